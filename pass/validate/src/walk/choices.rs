//! Operations that may give another result each time they run: a call without effects, whose callee may freeze poison,
//! and floating point, which chooses the bits of a NaN and may round as its flags allow.
//!
//! Such a choice is ours in the source, and an adversary's in the target. So the target below does not refine the
//! source, although the two calls have the same operands:
//!
//! ```text
//! source:  %a = call @pick()                       use(%a, %a)
//! target:  %a = call @pick(); %b = call @pick()    use(%a, %b)
//! ```
//!
//! The result of each execution is an unknown function of its operands and of a *tag*. The source tags its executions
//! as it likes. An execution of the target takes a tag of the source's that no other on its path has taken, or else a
//! new one. So a tag stands for at most one choice of the adversary, and the source may be taken to copy that choice
//! wherever it has that tag. A tag is an unknown of the time at which it is first used, so what is chosen within a loop
//! never passes for the same in each iteration. Which tags are shared and taken is only a guess: a bad one loses the proof.

use rustc_hash::FxHashMap;

use super::{Role, Walker};
use crate::term::{Cases, Kind, Part, Symbol, Term};

/// How many of the source's tags for one operation are looked at.
const MAX_CANDIDATES: usize = 48;

/// The executions of the source that have one tag.
struct Choice {
    /// The first one's result without the tag, and the print of its instruction.
    result: Term,
    print: u64,
    /// The time of the first.
    time: u32,
    /// The cases in which any of them happens.
    reach: Cases,
}

#[derive(Default)]
pub struct Choices {
    /// By tag.
    all: Vec<Choice>,
    by_result: FxHashMap<Term, Vec<usize>>,
    by_operation: FxHashMap<(Kind, u32), Vec<usize>>,
    /// Whether two executions of the source could have had one tag, so that the other policy may do better.
    pub could_share: bool,
}

impl Walker<'_, '_> {
    fn print(&self) -> u64 {
        self.at.1.map_or(0, |value| self.side.prints[value])
    }

    /// Whether the source should make the same choice here as before: it should if the target has merged such operations.
    pub(super) fn shares_choices(&mut self) -> bool {
        let (Role::Source { shares_otherwise, .. }, Some(value)) = (&self.role, self.at.1) else {
            return false;
        };
        self.record.choices.could_share = true;
        let label = self.source.label(value);
        (self.source.count(label) > self.target.count(label)) != *shares_otherwise
    }

    pub(super) fn choice(&mut self, operation: &str, width: u32, operands: &[Term]) -> Term {
        let terms = self.terms;
        let result = terms.named(operation, width, operands.iter().copied());
        let time = if self.is_source() { self.source_tag(result) } else { self.target_tag(result) };
        let tag = terms.apply(Symbol::Input { time, index: 0, part: Part::Bits }, 32, []);
        terms.named(operation, width, operands.iter().copied().chain([tag]))
    }

    /// The time of the tag that an execution of the source gets.
    fn source_tag(&mut self, result: Term) -> u32 {
        let (terms, reach, print) = (self.terms, self.state.reach, self.print());
        let (choices, operation) =
            (&self.record.choices, (terms.kind(result), terms.width(result)));
        // The target may have one operation for a repeated one, or for those in the arms of a branch.
        let earlier = choices.by_result.get(&result).map(|tags| tags[0]).or_else(|| {
            let recent = choices.by_operation.get(&operation)?.iter().rev().take(MAX_CANDIDATES);
            let elsewhere = recent.filter(|&&tag| !terms.cases.meet(choices.all[tag].reach, reach));
            elsewhere.copied().max_by_key(|&tag| choices.all[tag].print == print)
        });
        let shared = earlier.filter(|_| self.shares_choices());
        let time = self.tick();
        let choices = &mut self.record.choices;
        let tag = shared.unwrap_or_else(|| {
            choices.by_operation.entry(operation).or_default().push(choices.all.len());
            choices.all.push(Choice { result, print, time, reach });
            choices.all.len() - 1
        });
        choices.all[tag].reach = terms.cases.or(choices.all[tag].reach, reach);
        let tags = choices.by_result.entry(result).or_default();
        tags.extend((!tags.contains(&tag)).then_some(tag));
        choices.all[tag].time
    }

    /// The same for the target.
    fn target_tag(&mut self, result: Term) -> u32 {
        if self.at.1.is_some_and(|value| self.side.users[value].is_empty()) {
            return self.tick();
        }
        let (terms, reach, choices) = (self.terms, self.state.reach, &self.record.choices);
        let is_free = |&&tag: &&usize| {
            terms.budget.spend(1);
            // An operation in a loop chooses anew in each iteration, so the source's must not be from before the loop.
            self.partners
                .last()
                .is_none_or(|&cut| self.record.cuts[cut].time <= choices.all[tag].time)
                && terms.cases.meet(choices.all[tag].reach, reach)
                && self
                    .adopted
                    .choices
                    .get(&tag)
                    .is_none_or(|&taken| !terms.cases.meet(taken, reach))
        };
        let likeness = |&&tag: &&usize| {
            let other = &choices.all[tag];
            let agrees =
                terms.samples_of_operands(other.result) == terms.samples_of_operands(result);
            (
                agrees,
                other.print == self.print(),
                terms.overlap(other.result, result),
                usize::MAX - tag,
            )
        };
        let found = choices
            .by_result
            .get(&result)
            .and_then(|tags| tags.iter().find(is_free))
            .or_else(|| {
                let tags = choices.by_operation.get(&(terms.kind(result), terms.width(result)))?;
                tags.iter().filter(is_free).take(MAX_CANDIDATES).max_by_key(likeness)
            });
        let Some(&tag) = found else { return self.tick() };
        let taken = self.adopted.choices.entry(tag).or_insert(Cases::NONE);
        *taken = terms.cases.or(*taken, reach);
        choices.all[tag].time
    }
}
