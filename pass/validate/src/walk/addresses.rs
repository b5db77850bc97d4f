//! Keeps the target's stack objects as far apart as the source's.
//!
//! Two objects whose lifetimes do not overlap may be given one address, and so may a dead object and one of a callee's.
//! Where objects lie is our choice in the source, but an adversary's in the target. The walk gives each pair of objects
//! one unknown address, which is sound only if the source could have placed its own as the target does. So an object
//! whose address can be seen must be alive in the target wherever it is in the source at an event or at a look at its
//! address, and must start its lifetime beside the same others, which must be the same at each of the source's starts.
//! Only a start keeps an object apart from those that are alive, so the target shows no address before one.

use super::record::Event;
use super::{State, Walker};
use crate::meaning::{Lane, Lanes, Machine};
use crate::memory::Object;
use crate::prove::Context;
use crate::term::{Cases, Term};

impl Walker<'_, '_> {
    fn is_dead(&self, base: Term) -> Term {
        let byte =
            self.memory.object(base).and_then(|object| self.liveness(&object, &self.state.chains));
        byte.map_or(Term::FALSE, |byte| byte.poison)
    }

    /// A marker starts an object's lifetime.
    pub(super) fn require_same_neighbours(&mut self, object: &Object) {
        if self.marked.len() < 2 || !self.marked.contains(&object.base) {
            return;
        }
        const WHY: &str = "two stack objects may share an address, unlike the source's";
        let others = self.marked.iter().filter(|&&base| base != object.base);
        let dead: Vec<Term> = others.map(|&base| self.is_dead(base)).collect();
        if self.is_source() {
            let (terms, may_repeat) = (self.terms, !self.record.cuts.is_empty());
            let varies = may_repeat && dead.iter().any(|&dead| terms.word(dead).is_none());
            let known =
                self.record.neighbours.entry(object.base).or_insert_with(|| Some(dead.clone()));
            known.take_if(|known| varies || *known != dead);
        } else if self.record.neighbours.get(&object.base).is_some_and(Option::is_none) {
            // The target might leave out the one lifetime that keeps two objects apart.
            self.undefined(self.terms.named("skips a lifetime", 1, [object.base]), WHY);
        }
        let operands = [object.base, self.stamp(self.state.last)].into_iter().chain(dead);
        self.undefined(self.terms.named("starts beside others", 1, operands), WHY);
    }

    /// From here on, an object's lifetime has started at least once.
    pub(super) fn note_start(&mut self, object: &Object) {
        if let Some(cases) = self.unstarted.get_mut(&object.base) {
            *cases = self.terms.cases.without(*cases, self.state.reach);
        }
    }

    /// An address is looked at, or goes where others can look at it.
    pub(super) fn require_started(&mut self, pointer: Lane) {
        if pointer.base == Term::NO_BASE || self.unstarted.is_empty() {
            return;
        }
        let terms = self.terms;
        for base in &self.memory.roots(pointer.base).objects {
            let cases = self.unstarted.get(base).copied().unwrap_or(Cases::NONE);
            if terms.cases.meet(cases, self.state.reach) {
                self.undefined(
                    terms.and(terms.among(cases), terms.equal(pointer.base, *base)),
                    "the address of a stack object may be seen before its lifetime starts",
                );
            }
        }
    }

    /// A callee without effects runs, which may have stack objects of its own.
    pub(super) fn require_alive_during(&mut self, call: Term) {
        for &base in self.marked {
            let shares = self.terms.named("shares with a callee", 1, [base, call]);
            self.undefined(
                self.terms.and(self.is_dead(base), shares),
                "a stack object may be dead during the call",
            );
        }
    }

    /// A pointer is compared, or turned into an integer, or loaded as one.
    pub(super) fn require_alive_when_seen(&mut self, pointer: Lane) {
        if pointer.base == Term::NO_BASE || self.marked.is_empty() {
            return;
        }
        self.require_started(pointer);
        for &base in
            self.memory.roots(pointer.base).objects.iter().filter(|base| self.marked.contains(base))
        {
            let is_seen_dead =
                self.terms.and(self.is_dead(base), self.terms.named("address is seen", 1, [base]));
            self.undefined(
                is_seen_dead,
                "the address of a stack object may be taken while it is dead, unlike the source's",
            );
        }
    }

    /// The target makes one of the source's calls.
    pub(super) fn owe_liveness(&mut self, event: &Event, state: &State, context: &Context) {
        let mut objects = self.stack_in(&event.seen);
        objects.retain(|object| !self.marked.contains(&object.base));
        objects.extend(self.marked.iter().filter_map(|&base| self.memory.object(base)));
        for object in objects {
            let [ours, theirs] = [&event.before, state]
                .map(|state| self.liveness(&object, &state.chains).into_iter().collect::<Lanes>());
            if ours != theirs {
                self.owe_lanes(
                    &ours,
                    &theirs,
                    context,
                    format_args!("a stack object may be dead during the call"),
                );
            }
        }
    }
}
