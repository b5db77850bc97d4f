//! Matches the target's events with the source's, and states what is owed at each.

use std::fmt::Arguments;
use std::rc::Rc;

use super::record::{Action, Event};
use super::{State, Walker};
use crate::meaning::{Lane, Lanes, Machine, apply_attributes};
use crate::memory::Area;
use crate::prove::Context;
use crate::term::{Cases, Kind, Tag, Term};

impl Walker<'_, '_> {
    /// The source's events that may come next, each with the cases here in which it does.
    pub(super) fn next_events(&self) -> Vec<(usize, Cases)> {
        let (terms, sets) = (self.terms, &self.terms.cases);
        let times = terms.times(self.state.last);
        let mut indices: Vec<usize> = times
            .iter()
            .filter_map(|time| self.record.following.get(time))
            .flatten()
            .copied()
            .collect();
        indices.sort_unstable();
        indices.dedup();
        let cases = |index: usize| {
            let before = &self.record.events[index].before;
            let both = sets.and(self.state.reach, before.reach);
            (both != Cases::NONE).then(|| {
                (index, sets.and(both, terms.no_later(before.last, self.state.last, true)))
            })
        };
        indices.into_iter().filter_map(cases).filter(|&(_, cases)| cases != Cases::NONE).collect()
    }

    /// A context of some of the cases here, with a focus on what sets them apart.
    fn apart(&self, cases: Cases) -> Context {
        let sets = &self.terms.cases;
        let own = sets.project(self.state.reach, |subject| subject >= self.record.subjects);
        Context {
            care: cases,
            focus: [sets.simplify(cases, self.state.reach), own].into_iter().collect(),
            ..self.context()
        }
    }

    /// The events that the source does next where the target is here. All of them must fit.
    pub(super) fn match_events(
        &mut self,
        fits: &dyn Fn(&Action) -> bool,
        why: &str,
    ) -> Vec<(Event, Cases)> {
        let sets = &self.terms.cases;
        let mut matches = self.next_events();
        matches.retain(|&(index, _)| fits(&self.record.events[index].action));
        let missed =
            matches.iter().fold(self.state.reach, |left, &(_, cases)| sets.without(left, cases));
        if missed != Cases::NONE
            && self.failure.is_none()
            && !self.prover.is_unreachable(&self.apart(missed))
        {
            self.fail(format_args!("{why}"));
        }
        let place = self.prover.steps.is_some().then(|| self.place());
        let found = |(index, cases): (usize, Cases)| (self.record.events[index].clone(), cases);
        let matches: Vec<(Event, Cases)> = matches.into_iter().map(found).collect();
        let times: Vec<String> =
            place.iter().flat_map(|_| &matches).map(|(event, _)| event.time.to_string()).collect();
        self.prover.note(|| {
            format!("{} is the source's event {}", place.unwrap_or_default(), times.join(" or "))
        });
        matches
    }

    /// Fails unless something was proved, or is owed only where no run gets to.
    pub(super) fn owe(&mut self, proved: bool, context: &Context, why: Arguments) {
        if !proved && self.failure.is_none() {
            let open = self.prover.open;
            if context.care == self.state.reach
                || !self.prover.is_unreachable(&self.apart(context.care))
            {
                self.prover.open = open;
                self.fail(why);
            }
        }
    }

    pub(super) fn owe_lanes(
        &mut self,
        source: &[Lane],
        target: &[Lane],
        context: &Context,
        why: Arguments,
    ) {
        let (context, is_whole) = (&self.apart(context.care), self.prover.is_whole(source));
        for (&source, &target) in
            source.iter().zip(target).filter(|(source, target)| source != target)
        {
            self.prover.open = None;
            let proved = self.failure.is_some()
                || self.prover.refines_part(source, target, is_whole, context)
                || self.settle_freeze(source, target, context);
            self.owe(proved, context, why);
        }
    }

    /// Lets a freeze of the source, whose choice is still open, choose the target's value.
    fn settle_freeze(&mut self, source: Lane, target: Lane, context: &Context) -> bool {
        let terms = self.terms;
        let open = |&index: &usize| {
            self.record.freezes[index].frozen == source && !self.adopted.freezes.contains(&index)
        };
        let Some(index) = (0..self.record.freezes.len()).find(open) else { return false };
        // Nothing may have depended on the choice so far, so it is the last event that makes it.
        let is_last = self.at.1.is_some_and(|value| self.side.inst(value).is_none())
            && self.partners.is_empty();
        let pick = terms.latest(source.bits);
        let untouched =
            self.record.events.iter().all(|event| matches!(event.action, Action::Return(_)))
                && self
                    .record
                    .decisions
                    .iter()
                    .all(|decision| terms.latest(terms.among(decision.cases)) < pick)
                && terms.latest(self.record.events[0].before.chains[0]) < pick;
        let is_steady = self.prover.never(terms.any([target.poison, target.undef]), context);
        let settled = is_last
            && untouched
            && is_steady
            && self.prover.refines(self.record.freezes[index].operand, target, context);
        self.adopted.freezes.extend(settled.then_some(index));
        settled
    }

    /// Compares the memory that an event shows. If nothing else is in it, the target takes the source's.
    pub(super) fn owe_memory(&mut self, event: &Event, state: &mut State, context: &Context) {
        let (memory, ours, theirs) = (self.memory, event.before.chains[0], state.chains[0]);
        if ours == theirs || self.failure.is_some() {
            return;
        }
        let context = &self.apart(context.care);
        self.prover.open = None;
        // The frame is gone after the return.
        let frame = if matches!(event.action, Action::Return(_)) {
            memory.stack_objects(0)
        } else {
            Vec::new()
        };
        let mut gone: Vec<Area> = frame.iter().map(|object| Area::whole(object.base)).collect();
        for (&param, attributes) in
            self.side.function.cfg.params.iter().zip(&self.source.function.contract.params)
        {
            // Another pointer may lead to the same object, and bytes before this one stay alive.
            let is_dead = attributes.promises.contains("dead_on_return")
                && matches!(event.action, Action::Return(_));
            gone.extend(self.values[param].iter().filter(|_| is_dead).map(|&pointer| {
                memory.area(pointer, 1 << (self.terms.width(pointer.bits) - 3), Tag::NONE)
            }));
        }
        let proved = self.prover.same_memory(ours, theirs, &event.seen, &gone, context);
        self.owe(proved, context, format_args!("memory may differ"));
        let all = memory.reachable(u128::MAX);
        if proved && !matches!(event.action, Action::Return(_)) {
            let is_all = event.seen.iter().any(|&seen| memory.contains(seen, all));
            if is_all
                || self.prover.quickly(|prover| {
                    prover.same_memory(ours, theirs, &[all], &event.seen, context)
                })
            {
                Rc::make_mut(&mut state.chains)[0] = ours;
            }
        }
    }

    /// Whether a base is of an object of the frame. One that a call or a load gave may be, if there is a frame.
    fn dangles(&self, base: Term) -> Term {
        let (terms, memory) = (self.terms, self.memory);
        if let Some(object) = memory.object(base) {
            return terms.constant(1, object.is_on_stack().into());
        }
        let has_frame = self.side.has_loose_stack || !memory.stack_objects(u128::MAX).is_empty();
        let is_unknown = memory.roots(base).unknown.is_some() || terms.kind(base) == Kind::Choice;
        if is_unknown && (has_frame || self.is_source()) {
            terms.named("dangles", 1, [base])
        } else {
            Term::FALSE
        }
    }

    /// The return.
    pub(super) fn leave(&mut self, result: Lanes) {
        let (terms, memory, contract) = (self.terms, self.memory, &self.side.function.contract);
        let result = apply_attributes(self, &contract.result, result);
        self.require_lasting(&contract.result, &result, true);
        result.iter().for_each(|&lane| self.require_started(lane));
        if contract.has("noreturn") {
            self.undefined(Term::TRUE, "a function that is `noreturn` may return");
        }
        if contract.result.dereferenceable.max(contract.result.dereferenceable_or_null) > 0 {
            let dangles = terms.any(
                result.iter().map(|lane| self.per_base(lane.base, 4, &|base| self.dangles(base))),
            );
            self.undefined(dangles, "the result is not dereferenceable once the frame is gone");
        }
        if self.state.reach == Cases::NONE {
            return;
        } else if self.is_source() {
            let returned = result
                .iter()
                .filter(|lane| lane.base != Term::NO_BASE)
                .fold(0, |set, lane| set | memory.locals_of(lane.base));
            let frame =
                memory.stack_objects(u128::MAX).iter().fold(0, |set, object| set | object.bit);
            let seen = vec![memory.reachable(
                (memory.escaped(self.state.chains[0]) | returned | memory.outliving()) & !frame,
            )];
            let event = Event {
                time: self.tick(),
                action: Action::Return(result),
                before: self.state.clone(),
                seen,
            };
            return self.record.add_event(terms, event);
        }
        for (event, cases) in self.match_events(
            &|action| matches!(action, Action::Return(_)),
            "the source may not return next",
        ) {
            let (Action::Return(expected), context) = (&event.action, self.context().within(cases))
            else {
                continue;
            };
            self.owe_lanes(expected, &result, &context, format_args!("the result may differ"));
            self.owe_memory(&event, &mut self.state.clone(), &context);
        }
    }
}
