//! Makes a proved rule more general, one step at a time. A step is kept if the rule can be proved again, so
//! what remains of the example is what its proof needs.

use pegopt_axioms::Allowance;

use super::{Draft, Head, Role, Tree, Widths};

/// A variable that occurs more often than this is not split.
const MAX_OCCURRENCES: usize = 6;
/// The steps of all the queries for one generalization.
const STEPS: u64 = 20_000_000;

impl Draft {
    /// The text of the most general rule that was found, or of this one if the steps run out.
    pub fn generalized(self) -> String {
        let allowance = &Allowance::new(STEPS);
        let draft = self.clone().with_free_operands(allowance).with_split_variables(allowance);
        let general =
            draft.with_symbolic_constants(allowance).unwrap_or(draft).with_loose_roles(allowance);
        if allowance.is_spent() {
            return self.text(Widths::Own);
        }
        let mut widths: Vec<u32> =
            general.left.walk().iter().map(|tree| tree.width).filter(|&w| w > 1).collect();
        widths.sort_unstable();
        widths.dedup();
        // A rule without types would no longer match an unusual width.
        let is_usual = widths.iter().all(|width| pegopt_axioms::WIDTHS.contains(width));
        let wider = is_usual
            .then_some(Widths::All)
            .into_iter()
            .chain(widths.iter().map(|&w| Widths::Family(w)));
        let mut wider =
            wider.filter(|&widths| general.proved_at("draft", widths, allowance).is_some());
        general.text(wider.next().unwrap_or(Widths::Own))
    }

    fn adopt(&mut self, other: Draft, allowance: &Allowance) -> bool {
        other.is_proved_within(allowance) && {
            *self = other;
            true
        }
    }

    /// Keeps only the known bits that matter.
    pub(super) fn with_fewest_conditions(mut self) -> Draft {
        let allowance = &Allowance::new(STEPS);
        for index in (0..self.conditions.len()).rev() {
            let mut without = self.clone();
            let condition = without.conditions.remove(index);
            let (Head::Number(mut known), Head::Number(ones)) =
                (condition.args[0].args[1].head, condition.args[1].head)
            else {
                continue;
            };
            let term = &condition.args[0].args[0];
            for bit in 0..if self.adopt(without, allowance) { 0 } else { term.width } {
                let (fewer, mut weaker) = (known & !(1 << bit), self.clone());
                weaker.conditions[index] = Draft::known_bits(term, fewer, ones);
                if fewer != known && self.adopt(weaker, allowance) {
                    known = fewer;
                }
            }
        }
        self
    }

    /// Replaces the terms whose insides do not matter by variables, the outer ones first.
    fn with_free_operands(mut self, allowance: &Allowance) -> Draft {
        let mut index = 1;
        while let Some(part) = self.left.walk().get(index).map(|&part| part.clone()) {
            index += 1;
            if part.args.is_empty() || part.is_open() {
                continue;
            }
            let role = |tree: &Tree| match tree.head {
                Head::Variable(variable) => self.variables[variable].1,
                _ if tree.is_theta() => Role::Any,
                _ => Role::Invariant,
            };
            let role = part.walk().into_iter().map(role).fold(Role::Invariant, Role::max);
            let variable = Tree::leaf(Head::Variable(self.variables.len()), part.width);
            let [left, right] = [&self.left, &self.right]
                .map(|side| side.map(&mut |tree| (*tree == part).then(|| variable.clone())));
            let mut freed = Draft { left, right, ..self.clone() };
            freed.variables.push((part.width, role));
            let bound: Vec<usize> = freed.left.variables().collect();
            freed.conditions.retain(|condition| condition.variables().all(|v| bound.contains(&v)));
            self.adopt(freed, allowance);
        }
        self
    }

    /// Tells apart the occurrences of a variable that were equal only by chance.
    fn with_split_variables(mut self, allowance: &Allowance) -> Draft {
        for variable in 0..self.variables.len() {
            let count = self
                .left
                .variables()
                .chain(self.right.variables())
                .filter(|&v| v == variable)
                .count();
            let split = |chosen: u32| {
                let (mut split, mut occurrence) = (self.clone(), 0);
                let mut other = |tree: &Tree| {
                    (tree.head == Head::Variable(variable)).then_some(())?;
                    occurrence += 1;
                    (chosen << 2 >> occurrence & 1 == 1)
                        .then(|| Tree::leaf(Head::Variable(self.variables.len()), tree.width))
                };
                (split.left, split.right) = (self.left.map(&mut other), self.right.map(&mut other));
                split.variables.push(self.variables[variable]);
                split
            };
            let choices = if (2..=MAX_OCCURRENCES).contains(&count) { 1 << (count - 1) } else { 0 };
            self = (1..choices)
                .map(split)
                .find(|split| split.is_proved_within(allowance))
                .unwrap_or(self);
        }
        self
    }

    /// Lets a constant be any invariant, and an invariant anything, where the right side then computes no more.
    fn with_loose_roles(mut self, allowance: &Allowance) -> Draft {
        for variable in 0..self.variables.len() {
            let is_fixed = |tree: &Tree| {
                let mut all = tree.walk().into_iter();
                all.all(|part| part.head != Head::Itself && !part.is_theta())
                    && tree.variables().all(|v| self.variables[v].1 != Role::Any)
            };
            let is_folded = |tree: &&Tree| !tree.args.is_empty() && is_fixed(tree);
            let mut folded =
                self.right.walk().into_iter().filter(is_folded).chain(&self.conditions);
            let is_computed = folded.any(|tree| tree.variables().any(|v| v == variable));
            let is_tested =
                self.conditions.iter().any(|tree| tree.variables().any(|v| v == variable));
            // What is computed from invariants leaves the loop.
            let roles =
                [(Role::Any, !is_computed), (Role::Invariant, self.has_loop() && !is_tested)];
            for (role, is_free) in roles {
                let mut looser = self.clone();
                looser.variables[variable].1 = role;
                if is_free && role > self.variables[variable].1 {
                    self.adopt(looser, allowance);
                }
            }
        }
        self
    }
}
