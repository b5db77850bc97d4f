//! Shrinks a problem without changing its optimum, and splits it into components.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pegopt_peg::strongly_connected;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Choice, Item, Problem};

/// Rounds of pruning. Each can force more items, which lets the next prune more.
const ROUNDS: usize = 4;
/// How far below a choice the costs that it alone causes are added up.
const PRIVATE_DEPTH: u32 = 3;

pub struct Reduced<'a> {
    pub problem: &'a Problem,
    /// The choices that are still in play.
    pub alive: Vec<bool>,
    /// A solution for any set of items: the incumbent, or else a cheap choice.
    pub defaults: Vec<Choice>,
    /// The items that some solution needs.
    reachable: Vec<bool>,
    /// The items that every solution needs.
    forced: Vec<bool>,
    /// For an item that could lie on a cycle of ordered needs, a number that the others on it share.
    tangle: Vec<Option<usize>>,
    /// The choices that need each item, once for each time, and whether the need is ordered.
    users: Vec<SmallVec<[(u32, bool); 3]>>,
}

/// A component as a problem of its own, whose roots are its forced items.
pub struct Part {
    pub problem: Problem,
    pub defaults: Vec<Choice>,
    /// The choice of the whole that each choice is.
    pub originals: Vec<Choice>,
}

impl<'a> Reduced<'a> {
    pub fn new(problem: &'a Problem) -> Reduced<'a> {
        let items = problem.items();
        let mut users = vec![SmallVec::new(); items];
        for choice in 0..problem.choice_count() {
            problem
                .edges(choice)
                .for_each(|(need, ordered)| users[need].push((choice as u32, ordered)));
        }
        let mut this = Reduced {
            problem,
            alive: vec![true; problem.choice_count()],
            defaults: Vec::new(),
            reachable: vec![true; items],
            forced: vec![false; items],
            tangle: vec![None; items],
            users,
        };
        this.drop_infeasible();
        for round in 0..=ROUNDS {
            this.survey();
            if round == ROUNDS || !this.drop_dominated() {
                break;
            }
            this.drop_infeasible();
        }
        let cheapest =
            this.cheapest(|_, need, ordered| ordered && problem.incumbent(need).is_none());
        let default = |item| problem.incumbent(item).or(cheapest[item].map(|(_, choice)| choice));
        this.defaults = (0..items).map(|item| default(item).unwrap_or(Choice::MAX)).collect();
        this
    }

    fn choices(&self, item: Item) -> impl Iterator<Item = Choice> {
        self.problem.choices(item).filter(|&choice| self.alive[choice])
    }

    /// Whether a need of an item costs nothing and can close no cycle.
    fn is_free(&self, item: Item, need: Item) -> bool {
        self.forced[need] && (self.tangle[item].is_none() || self.tangle[item] != self.tangle[need])
    }

    /// For each item, the cost of its cheapest tree and the choice at its top, by Knuth's generalization
    /// of Dijkstra's algorithm. The trees hold the needs that `counts`.
    fn cheapest(&self, counts: impl Fn(Item, Item, bool) -> bool) -> Vec<Option<(u64, Choice)>> {
        let problem = self.problem;
        let mut best = vec![None; problem.items()];
        let mut waiting = vec![(0, 0); problem.choice_count()];
        // An item whose choices are all ready need not wait in the queue, as no cheaper one can come.
        let mut unready = vec![0u32; problem.items()];
        let mut leading = vec![(u64::MAX, Choice::MAX); problem.items()];
        let (mut settled, mut queue) = (Vec::new(), BinaryHeap::new());
        for item in (0..problem.items()).filter(|&item| self.reachable[item]) {
            for choice in self.choices(item) {
                let needs =
                    problem.edges(choice).filter(|&(need, ordered)| counts(item, need, ordered));
                waiting[choice] = (needs.count(), problem.cost(choice));
                match waiting[choice] {
                    (0, cost) => leading[item] = leading[item].min((cost, choice)),
                    _ => unready[item] += 1,
                }
            }
            match (leading[item].1, unready[item]) {
                (Choice::MAX, _) => {}
                (_, 0) => settled.push(leading[item]),
                _ => queue.push(Reverse(leading[item])),
            }
        }
        while let Some((cost, choice)) = settled.pop().or_else(|| queue.pop().map(|next| next.0)) {
            let item = problem.owner(choice);
            if best[item].is_some() {
                continue;
            }
            best[item] = Some((cost, choice));
            for &(user, ordered) in &self.users[item] {
                let (user, (count, total)) = (user as usize, &mut waiting[user as usize]);
                let owner = problem.owner(user);
                if *count == 0 || best[owner].is_some() || !counts(owner, item, ordered) {
                    continue;
                }
                (*count, *total) = (*count - 1, total.saturating_add(cost));
                if *count == 0 {
                    unready[owner] -= 1;
                    leading[owner] = leading[owner].min((*total, user));
                    if unready[owner] == 0 {
                        settled.push(leading[owner]);
                    } else if leading[owner].1 == user {
                        queue.push(Reverse(leading[owner]));
                    }
                }
            }
        }
        best
    }

    /// Drops the choices that need an item which has none, or which only a cycle could provide.
    fn drop_infeasible(&mut self) {
        let problem = self.problem;
        loop {
            let grounded =
                self.cheapest(|_, need, ordered| ordered && problem.incumbent(need).is_none());
            let hopeless = |&item: &Item| self.reachable[item] && grounded[item].is_none();
            let mut dead: Vec<Item> = (0..problem.items()).filter(hopeless).collect();
            if dead.is_empty() {
                return;
            }
            while let Some(item) = dead.pop() {
                self.reachable[item] = false;
                problem.choices(item).for_each(|choice| self.alive[choice] = false);
                for &(user, _) in &self.users[item] {
                    let owner = problem.owner(user as usize);
                    if std::mem::take(&mut self.alive[user as usize])
                        && self.choices(owner).next().is_none()
                    {
                        dead.push(owner);
                    }
                }
            }
        }
    }

    /// Finds the reachable, the forced and the tangled items.
    fn survey(&mut self) {
        let problem = self.problem;
        let closure = |needs: &dyn Fn(Item, &mut Vec<Item>)| {
            let (mut seen, mut pending) = (vec![false; problem.items()], problem.roots().to_vec());
            while let Some(item) = pending.pop() {
                if !std::mem::replace(&mut seen[item], true) {
                    needs(item, &mut pending);
                }
            }
            seen
        };
        let reachable =
            closure(&|item, out| out.extend(self.choices(item).flat_map(|c| problem.needs(c))));
        let forced = closure(&|item, out| {
            let first = self.choices(item).next().expect("a needed item has a choice");
            let by_all =
                |need: &&Item| self.choices(item).skip(1).all(|c| problem.needs(c).contains(need));
            out.extend(problem.needs(first).iter().filter(by_all));
        });
        let cycles = strongly_connected(problem.items(), |item| {
            let edges = self.choices(item).flat_map(|choice| problem.edges(choice));
            edges.filter_map(|(need, ordered)| ordered.then_some(need))
        });
        self.tangle.fill(None);
        for (number, items) in cycles.into_iter().enumerate() {
            items.into_iter().for_each(|item| self.tangle[item] = Some(number));
        }
        (self.reachable, self.forced) = (reachable, forced);
    }

    /// What a solution saves at least by giving up a choice, apart from the needs in `kept`.
    fn private_cost(&self, choice: Choice, kept: &[Item], depth: u32) -> u64 {
        let (problem, item) = (self.problem, self.problem.owner(choice));
        let needs = problem.needs(choice);
        let is_private = |&(index, &need): &(usize, &Item)| {
            let elsewhere = |&(user, _): &(u32, bool)| {
                let owner = problem.owner(user as usize);
                owner != item && self.alive[user as usize] && self.reachable[owner]
            };
            !self.forced[need]
                && !needs[..index].contains(&need)
                && !kept.contains(&need)
                && !self.users[need].iter().any(elsewhere)
        };
        let least =
            |(_, &need)| self.choices(need).map(|c| self.private_cost(c, &[], depth - 1)).min();
        let below =
            needs.iter().enumerate().filter(|_| depth > 0).filter(is_private).filter_map(least);
        problem.cost(choice) + below.sum::<u64>()
    }

    /// Drops a choice if another can always take its place at no more cost. Incumbents stay.
    fn drop_dominated(&mut self) -> bool {
        let problem = self.problem;
        let trees = self.cheapest(|item, need, _| !self.is_free(item, need));
        let mut dropped = false;
        for item in 0..problem.items() {
            if !self.reachable[item] || self.choices(item).nth(1).is_none() {
                continue;
            }
            for choice in problem.choices(item).filter(|&c| Some(c) != problem.incumbent(item)) {
                // Trees were measured with the choices at their tops, so those stay too.
                if !self.alive[choice] || trees[item].is_some_and(|(_, top)| top == choice) {
                    continue;
                }
                let beats = |other: Choice| {
                    // What `other` needs beyond `choice` is built afresh, as its cheapest tree.
                    let mut extra = problem.edges(other).filter(|&(need, ordered)| {
                        let shared =
                            problem.edges(choice).any(|edge| edge.0 == need && edge.1 >= ordered);
                        !shared && !self.is_free(item, need)
                    });
                    let fresh = |(need, _): (Item, bool)| {
                        let safe = self.tangle[item].is_none()
                            && trees[need].map(|t| t.0) < trees[item].map(|t| t.0);
                        trees[need].filter(|_| safe).map(|(cost, _)| cost)
                    };
                    let cost = extra.try_fold(problem.cost(other), |sum, edge| {
                        Some(sum.saturating_add(fresh(edge)?))
                    });
                    cost.is_some_and(|cost| {
                        cost <= self.private_cost(choice, problem.needs(other), PRIVATE_DEPTH)
                    })
                };
                if trees[item]
                    .is_some_and(|(cost, _)| cost <= self.private_cost(choice, &[], PRIVATE_DEPTH))
                    || self.choices(item).any(|other| other != choice && beats(other))
                {
                    (self.alive[choice], dropped) = (false, true);
                }
            }
        }
        dropped
    }

    /// The groups of items that are linked by needs that are not free, and have something to decide.
    pub fn components(&self) -> Vec<Vec<Item>> {
        let problem = self.problem;
        let mut seen: Vec<bool> = self.reachable.iter().map(|reachable| !reachable).collect();
        let mut components = Vec::new();
        for start in (0..problem.items()).filter(|&item| self.choices(item).nth(1).is_some()) {
            let (mut items, mut pending) = (Vec::new(), vec![start]);
            while let Some(item) = pending.pop() {
                if std::mem::replace(&mut seen[item], true) {
                    continue;
                }
                items.push(item);
                let needs = self.choices(item).flat_map(|choice| problem.needs(choice));
                pending.extend(needs.filter(|&&need| !self.is_free(item, need)));
                let users = self.users[item].iter().map(|&(user, _)| user as usize);
                let users = users.filter(|&user| self.alive[user]).map(|user| problem.owner(user));
                pending.extend(users.filter(|&user| !self.is_free(user, item)));
            }
            items.sort_unstable();
            components.extend((!items.is_empty()).then_some(items));
        }
        components
    }

    pub fn part(&self, items: &[Item]) -> Part {
        let whole = self.problem;
        let local: FxHashMap<Item, Item> = items.iter().copied().zip(0..).collect();
        let mut part =
            Part { problem: Problem::default(), defaults: Vec::new(), originals: Vec::new() };
        for &item in items {
            let own = part.problem.add_item(whole.incumbent(item).is_some());
            if self.forced[item] {
                part.problem.add_root(own);
            }
            for choice in self.choices(item) {
                let edges = whole.edges(choice).filter(|&(need, _)| !self.is_free(item, need));
                let edges = edges.map(|(need, ordered)| (local[&need], ordered));
                let added = part.problem.add_choice(own, whole.cost(choice), edges);
                part.originals.push(choice);
                part.defaults.extend((choice == self.defaults[item]).then_some(added));
            }
        }
        part
    }
}
