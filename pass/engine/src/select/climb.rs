//! Local search: changes one item's choice at a time, as long as that lowers the cost.

use super::reduce::Part;
use super::{Choice, Item, Problem};

const PASSES: usize = 3;
/// The most items that one change may add or free.
const MAX_STEPS: usize = 256;

/// Counts of the uses of each item. A loop that only needs itself is not seen to be free, so a gain
/// may be missed but is never made up.
struct Counts<'a> {
    problem: &'a Problem,
    uses: Vec<u32>,
    /// The earlier counts of what the present change touched.
    trail: Vec<(Item, u32)>,
}

impl Counts<'_> {
    /// Adds or removes one use of each item, and returns the cost of the items that this switches.
    fn shift(&mut self, items: &[Item], chosen: &[Choice], add: bool, limit: usize) -> Option<u64> {
        let (mut pending, mut cost) = (items.to_vec(), 0);
        while let Some(item) = pending.pop() {
            let before = self.uses[item];
            self.trail.push((item, before));
            self.uses[item] = if add { before + 1 } else { before - 1 };
            if before.min(self.uses[item]) == 0 {
                cost += self.problem.cost(chosen[item]);
                pending.extend(self.problem.needs(chosen[item]));
            }
            if self.trail.len() > limit {
                return None;
            }
        }
        Some(cost)
    }

    fn pays(&mut self, old: Choice, new: Choice, chosen: &[Choice]) -> Option<bool> {
        let problem = self.problem;
        let added = self.shift(problem.needs(new), chosen, true, MAX_STEPS)?;
        let freed = self.shift(problem.needs(old), chosen, false, MAX_STEPS)?;
        Some(problem.cost(new) + added < problem.cost(old) + freed)
    }
}

/// Whether an item's ordered needs lead back to it, or too far to tell.
fn may_cycle(problem: &Problem, chosen: &[Choice], start: Item) -> bool {
    let mut pending = vec![start];
    for _ in 0..MAX_STEPS {
        let Some(item) = pending.pop() else { return false };
        for (need, _) in problem.edges(chosen[item]).filter(|&(_, ordered)| ordered) {
            if need == start {
                return true;
            }
            pending.push(need);
        }
    }
    true
}

pub fn improve(part: &Part, chosen: &mut [Choice]) {
    let problem = &part.problem;
    for _ in 0..PASSES {
        let mut counts = Counts { problem, uses: vec![0; problem.items()], trail: Vec::new() };
        counts.shift(problem.roots(), chosen, true, usize::MAX);
        let mut improved = false;
        for item in 0..problem.items() {
            for new in problem.choices(item) {
                let old = chosen[item];
                if new == old || counts.uses[item] == 0 {
                    continue;
                }
                chosen[item] = new;
                counts.trail.clear();
                if !may_cycle(problem, chosen, item) && counts.pays(old, new, chosen) == Some(true)
                {
                    improved = true;
                } else {
                    chosen[item] = old;
                    counts.trail.iter().rev().for_each(|&(item, uses)| counts.uses[item] = uses);
                }
            }
        }
        if !improved {
            break;
        }
    }
}
