//! And-or graphs, in flat arrays.

/// The number of an item.
pub type Item = usize;
/// The number of a choice, among those of all items.
pub type Choice = usize;

#[derive(Default)]
struct ItemData {
    first: Option<Choice>,
    last: Option<Choice>,
    has_incumbent: bool,
}

struct ChoiceData {
    item: Item,
    cost: u64,
    needs: (usize, usize),
    next: Option<Choice>,
}

#[derive(Default)]
pub struct Problem {
    items: Vec<ItemData>,
    choices: Vec<ChoiceData>,
    needs: Vec<Item>,
    ordered: Vec<bool>,
    roots: Vec<Item>,
}

impl Problem {
    pub fn add_item(&mut self, has_incumbent: bool) -> Item {
        self.items.push(ItemData { has_incumbent, ..ItemData::default() });
        self.items.len() - 1
    }

    /// Every solution needs this item.
    pub fn add_root(&mut self, item: Item) {
        self.roots.push(item);
    }

    /// Each need comes with whether it is ordered.
    pub fn add_choice(
        &mut self,
        item: Item,
        cost: u64,
        needs: impl IntoIterator<Item = (Item, bool)>,
    ) -> Choice {
        let (choice, start) = (self.choices.len(), self.needs.len());
        for (need, ordered) in needs {
            self.needs.push(need);
            self.ordered.push(ordered);
        }
        self.choices.push(ChoiceData { item, cost, needs: (start, self.needs.len()), next: None });
        match self.items[item].last.replace(choice) {
            Some(last) => self.choices[last].next = Some(choice),
            None => self.items[item].first = Some(choice),
        }
        choice
    }

    pub fn items(&self) -> usize {
        self.items.len()
    }

    pub fn choice_count(&self) -> usize {
        self.choices.len()
    }

    pub fn roots(&self) -> &[Item] {
        &self.roots
    }

    pub fn incumbent(&self, item: Item) -> Option<Choice> {
        self.items[item].first.filter(|_| self.items[item].has_incumbent)
    }

    pub fn choices(&self, item: Item) -> impl Iterator<Item = Choice> {
        std::iter::successors(self.items[item].first, |&choice| self.choices[choice].next)
    }

    pub fn owner(&self, choice: Choice) -> Item {
        self.choices[choice].item
    }

    pub fn cost(&self, choice: Choice) -> u64 {
        self.choices[choice].cost
    }

    pub fn needs(&self, choice: Choice) -> &[Item] {
        let (start, end) = self.choices[choice].needs;
        &self.needs[start..end]
    }

    /// The needs, each with whether it is ordered.
    pub fn edges(&self, choice: Choice) -> impl Iterator<Item = (Item, bool)> {
        let (start, end) = self.choices[choice].needs;
        self.needs[start..end].iter().copied().zip(self.ordered[start..end].iter().copied())
    }

    /// The items that a solution needs, each after its ordered needs, or else the choices on a cycle.
    pub fn needed(&self, chosen: &[Choice]) -> Result<Vec<Item>, Vec<Choice>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            Open,
            Done,
        }
        let mut marks = vec![Mark::New; self.items()];
        let (mut pending, mut path, mut order) = (self.roots.clone(), Vec::new(), Vec::new());
        while let Some(start) = pending.pop() {
            let mut enter = Some(start).filter(|&start| marks[start] == Mark::New);
            loop {
                if let Some(item) = enter.take() {
                    marks[item] = Mark::Open;
                    path.push((item, self.edges(chosen[item])));
                }
                let Some((item, edges)) = path.last_mut() else { break };
                match edges.next() {
                    Some((need, _)) if marks[need] == Mark::Done => {}
                    Some((need, false)) => pending.push(need),
                    Some((need, true)) if marks[need] == Mark::New => enter = Some(need),
                    Some((need, true)) => {
                        let cycle =
                            path.iter().map(|&(item, _)| item).skip_while(|&item| item != need);
                        return Err(cycle.map(|item| chosen[item]).collect());
                    }
                    None => {
                        marks[*item] = Mark::Done;
                        order.push(*item);
                        path.pop();
                    }
                }
            }
        }
        Ok(order)
    }

    /// The cost of a solution, or the choices on a cycle.
    pub fn total(&self, chosen: &[Choice]) -> Result<u64, Vec<Choice>> {
        Ok(self.needed(chosen)?.iter().map(|&item| self.cost(chosen[item])).sum())
    }
}
