//! The cheapest solution of an and-or graph, as pseudo-boolean optimization.
//!
//! Each *item* that is needed takes one of its *choices*, which has a cost and needs other items; the
//! *ordered* needs may not form a cycle. Some items have an *incumbent*, their first choice, and the
//! incumbents are a solution. Most of a real problem never reaches the solver: choices that cannot work
//! or cannot win go, items that every solution needs become free to use, and what is left falls into
//! small components. Each is improved by local search, and then by the solver within its budget.

mod climb;
mod problem;
mod reduce;
mod solver;
#[cfg(test)]
mod tests;

pub use problem::{Choice, Item, Problem};
use reduce::Reduced;

use crate::Budget;

/// After so many forbidden choices, a component keeps its incumbents.
const MAX_RETRIES: u32 = 6;

/// Items whose choices bear on each other.
#[derive(Default)]
struct Component {
    items: Vec<Item>,
    solved: bool,
    optimal: bool,
    retries: u32,
}

pub struct Selector<'a> {
    reduced: Reduced<'a>,
    budget: Budget,
    components: Vec<Component>,
    component_of: Vec<usize>,
    chosen: Vec<Choice>,
}

impl<'a> Selector<'a> {
    pub fn new(problem: &'a Problem, budget: Budget) -> Selector<'a> {
        let reduced = Reduced::new(problem);
        let mut component_of = vec![usize::MAX; problem.items()];
        let mut components = Vec::new();
        for items in reduced.components() {
            items.iter().for_each(|&item| component_of[item] = components.len());
            components.push(Component { items, ..Component::default() });
        }
        let chosen = reduced.defaults.clone();
        Selector { reduced, budget, components, component_of, chosen }
    }

    /// The choice of an item that [`Selector::solve`] listed.
    pub fn chosen(&self, item: Item) -> Choice {
        self.chosen[item]
    }

    pub fn keeps_incumbent(&self, item: Item) -> bool {
        self.reduced.problem.incumbent(item) == Some(self.chosen[item])
    }

    /// Whether no solution is cheaper. Forbidding a choice forfeits that.
    pub fn is_optimal(&self) -> bool {
        self.components.iter().all(|component| component.optimal && component.retries == 0)
    }

    /// Rules out an item's present choice, which is not its incumbent.
    pub fn forbid(&mut self, item: Item) {
        self.reduced.alive[self.chosen[item]] = false;
        let component = &mut self.components[self.component_of[item]];
        component.retries += u32::from(std::mem::take(&mut component.solved));
    }

    /// The items that the best solution needs, each after its ordered needs.
    pub fn solve(&mut self) -> Vec<Item> {
        for component in self.components.iter_mut().filter(|component| !component.solved) {
            let part = self.reduced.part(&component.items);
            let mut best = part.defaults.clone();
            if component.retries <= MAX_RETRIES {
                climb::improve(&part, &mut best);
                component.optimal = part.problem.choice_count() <= self.budget.component
                    && solver::improve(&part.problem, &mut best, self.budget.conflicts);
            }
            for (&item, choice) in component.items.iter().zip(best) {
                self.chosen[item] = part.originals[choice];
            }
            component.solved = true;
        }
        self.reduced.problem.needed(&self.chosen).expect("the solution has no cycle")
    }
}
