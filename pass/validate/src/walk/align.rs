//! Keeps the target in step with the source. Where one of its values, tests, addresses or writes is proved to
//! be one of the source's, it takes the source's term, so that all that builds on it is shared again.
//! Nothing here is owed: what is not aligned is left to the obligations.

use pegopt_peg::model::Scalar;
use pegopt_peg::{Op, Predicate};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Walker;
use super::record::{Decision, Freeze, Visit};
use crate::meaning::{Lane, Machine, varying};
use crate::memory::Area;
use crate::prove::Context;
use crate::term::{Cases, Content, Kind, Node, Term};

/// How many of the source's candidates are tried.
const TRIES: usize = 3;
/// How many of the source's decisions ahead are looked at.
const WINDOW: usize = 10;

#[derive(Default)]
pub(super) struct Adopted {
    values: FxHashMap<Term, Term>,
    /// The promises that were not shown to be kept where they are made.
    broken: FxHashSet<Term>,
    /// For a subject of the source, the target's that have been taken for it, and where.
    subjects: FxHashMap<Term, Vec<(Term, Cases)>>,
    /// The source's freezes whose choice is taken.
    pub freezes: FxHashSet<usize>,
    /// For the step of such a freeze, that of the target's which took it.
    freezers: FxHashMap<usize, usize>,
    /// For the tags of the source's other choices, the cases in which they are taken.
    pub choices: FxHashMap<usize, Cases>,
}

impl Walker<'_, '_> {
    pub(super) fn align_value(&mut self, bits: Term) -> Term {
        let terms = self.terms;
        if self.record.has_value(bits)
            || terms.width(bits) == 1
            || !matches!(terms.kind(bits), Kind::Sum | Kind::Op(_) | Kind::Choice)
        {
            return bits;
        } else if let Some(&known) = self.adopted.values.get(&bits) {
            return known;
        }
        let samples = terms.samples(bits);
        let varies = samples.iter().any(|&sample| sample != samples[0]);
        let mut candidates: Vec<Term> =
            if varies { self.record.lookalikes(terms, bits).into() } else { Vec::new() };
        candidates.retain(|&other| terms.leaves(other) == terms.leaves(bits));
        let found = candidates
            .into_iter()
            .take(2)
            .find(|&other| self.prover.always_same(other, bits))
            .unwrap_or(bits);
        self.adopted.values.insert(bits, found);
        found
    }

    /// An unsigned division as the source's signed one, if no operand is negative here.
    pub(super) fn align_sign(&mut self, lane: Lane) -> Term {
        let (terms, node) = (self.terms, self.terms.node(lane.bits));
        let signed = match node.kind {
            Kind::Op(Op::Udiv) => Op::Sdiv,
            Kind::Op(Op::Urem) => Op::Srem,
            _ => return lane.bits,
        };
        let other = terms.op(signed, node.width, &node.args);
        let context = Context { unless: lane.poison, ..self.context().reading(terms, lane.undef) };
        let is_natural = |&arg: &Term| {
            let is_negative = terms.compare(Predicate::Slt, arg, terms.like(arg, 0));
            self.prover.never(is_negative, &context)
        };
        let is_changed = !self.record.has_value(lane.bits) && self.record.has_value(other);
        if is_changed && node.args.iter().all(is_natural) { other } else { lane.bits }
    }

    /// A value's poison without the promises that only the target makes, as far as they are kept here. That
    /// is shown once, and not at each use.
    pub(super) fn align_poison(&mut self, lane: Lane) -> Term {
        let (terms, reach) = (self.terms, self.state.reach);
        if Some(lane.poison) < self.record.frontier || self.failure.is_some() {
            return lane.poison;
        }
        let is_new = |&part: &Term| {
            Some(part) >= self.record.frontier
                && matches!(terms.kind(part), Kind::Breaks(..) | Kind::Op(_) | Kind::Outside)
                && !self.adopted.broken.contains(&part)
        };
        let (new, rest): (Vec<Term>, Vec<Term>) =
            terms.operands(Kind::Any, lane.poison).into_iter().partition(is_new);
        if new.is_empty() {
            return lane.poison;
        }
        let twin =
            self.record.lanes_with(lane.bits).take(32).find(|&(other, when)| {
                other.poison != Term::TRUE && terms.cases.implies(reach, when)
            });
        let mut poison = terms.any(rest.into_iter().chain(twin.map(|(other, _)| other.poison)));
        let context = self.context().reading(terms, terms.any([lane.undef, self.operand_undefs()]));
        let (context, before) = (Context { unless: poison, ..context }, poison);
        for part in new {
            if !self.prover.lightly(|prover| prover.never(part, &context)) {
                self.adopted.broken.insert(part);
                poison = terms.any([poison, part]);
            }
        }
        if poison == before { poison } else { lane.poison }
    }

    /// The source's decisions that are still open here, nearest first, with their cases as they are here.
    fn decisions_ahead(&self) -> Vec<Decision> {
        let (terms, sets, reach) = (self.terms, &self.terms.cases, self.state.reach);
        let (since, all) = (terms.span(self.state.last).0, &self.record.decisions);
        let start = all
            .iter()
            .position(|decision| terms.span(decision.last).1 >= since)
            .unwrap_or(all.len());
        let open = |decision: &Decision| {
            terms.budget.spend(1);
            let here = sets.and(reach, decision.reach);
            let is_open = sets.meet(here, decision.cases) && !sets.implies(here, decision.cases);
            (is_open || (decision.subject.is_some() && here != Cases::NONE)).then(|| Decision {
                cases: sets.simplify(decision.cases, here),
                ..decision.clone()
            })
        };
        all[start..].iter().take(40 * WINDOW).filter_map(open).take(WINDOW).collect()
    }

    /// The source's subject that is equal to one of the target's here, or its negation. An undef in it may
    /// be resolved to fit, but only in one way.
    fn align_subject(&mut self, subject: Term, wanted: &[Term], context: &Context) -> Option<Term> {
        let terms = self.terms;
        let found = self.equal_subject(subject, wanted, context)?;
        let flips = terms.width(found) == 1 && terms.not(found) < found;
        let [key, own] = [found, subject].map(|term| if flips { terms.not(term) } else { term });
        let earlier = self.adopted.subjects.entry(key).or_default();
        let fits = earlier.iter().all(|&(other, when)| {
            let both = context.within(terms.cases.and(context.care, when));
            self.prover.lightly(|prover| prover.same(other, own, &both))
        });
        earlier.extend(fits.then_some((own, context.care)));
        fits.then_some(found)
    }

    fn equal_subject(&mut self, subject: Term, wanted: &[Term], context: &Context) -> Option<Term> {
        let terms = self.terms;
        let mut candidates: Vec<Term> = wanted
            .iter()
            .copied()
            .filter(|&other| terms.width(other) == terms.width(subject))
            .filter(|&other| !terms.has_undef(other))
            .collect();
        if terms.width(subject) == 1 {
            candidates = candidates.iter().flat_map(|&other| [other, terms.not(other)]).collect();
        }
        let quick = candidates
            .iter()
            .find(|&&other| self.prover.quickly(|prover| prover.same(other, subject, context)));
        if let Some(&found) = quick {
            return Some(found);
        }
        let small = |term: Term| terms.samples(term)[..3].to_vec();
        candidates
            .retain(|&other| terms.overlap(other, subject) > 0 && small(other) == small(subject));
        candidates
            .into_iter()
            .take(2)
            .find(|&other| self.prover.lightly(|prover| prover.same(other, subject, context)))
    }

    /// The cases of a test, in the source's terms where that can be shown.
    pub(super) fn decide(&mut self, cases: Cases, poison: Term, is_branch: bool) -> Cases {
        let (terms, sets, reach) = (self.terms, &self.terms.cases, self.state.reach);
        if self.is_source() {
            self.record.decisions.push(Decision {
                reach,
                last: self.state.last,
                cases,
                subject: None,
                is_branch,
            });
            return cases;
        }
        let own = sets.simplify(cases, reach);
        if sets.top(own).is_none()
            || (!is_branch
                && sets.subjects(own).iter().all(|&subject| subject < self.record.subjects))
        {
            return cases;
        }
        let ahead = self.decisions_ahead();
        let wanted: Vec<Term> = ahead
            .iter()
            .flat_map(|d| sets.subjects(d.cases))
            .map(|subject| terms.subject(subject))
            .collect();
        let ours: Vec<Term> =
            sets.subjects(own).into_iter().map(|subject| terms.subject(subject)).collect();
        let spare: Vec<Term> =
            wanted.iter().copied().filter(|other| !ours.contains(other)).collect();
        let context = Context { unless: poison, ..self.context() };
        let (mut aligned, mut strays) = (FxHashMap::default(), Vec::new());
        for &subject in ours.iter().filter(|subject| !wanted.contains(subject)) {
            match self.align_subject(subject, &spare, &context) {
                Some(other) => _ = aligned.insert(subject, other),
                None => strays.push(subject),
            }
        }
        if aligned.is_empty() && strays.is_empty() {
            return cases;
        }
        let own = terms.substitute_subjects(own, &mut |subject| {
            aligned.get(&subject).copied().unwrap_or(subject)
        });
        let is_related = |decision: &&Decision| {
            let related = |subject: u32| {
                strays.iter().any(|&stray| terms.overlap(stray, terms.subject(subject)) > 0)
            };
            decision.subject.is_none()
                && sets.implies(reach, decision.reach)
                && sets.subjects(decision.cases).into_iter().any(related)
        };
        for decision in ahead.iter().filter(is_related).take(2) {
            let [ours, theirs] =
                [own, decision.cases].map(|cases| terms.samples(terms.among(cases)));
            let agreeing = ours.iter().zip(theirs).filter(|&(&a, b)| a == b).count();
            let guess =
                if 2 * agreeing >= ours.len() { decision.cases } else { sets.not(decision.cases) };
            let differ = sets.xor(own, guess);
            let context = Context {
                care: sets.and(reach, differ),
                focus: [differ].into_iter().collect(),
                ..context.clone()
            };
            if self.prover.lightly(|prover| prover.is_unreachable(&context)) {
                return guess;
            }
        }
        own
    }

    /// A branch needs a definite condition. One that the source branches on here is definite.
    pub(super) fn decide_branch(&mut self, condition: Lane) -> Cases {
        let (terms, sets) = (self.terms, &self.terms.cases);
        let cases = self.decide(terms.cases_of(condition.bits), condition.poison, true);
        self.undefined(condition.poison, "the condition of a branch may be poison");
        if self.is_source()
            && crate::meaning::undef_sources(terms, condition.undef) == [Term::LITERAL_UNDEF]
        {
            let [low, high] =
                [0, u128::MAX].map(|bits| self.memory.resolve_undef(condition.bits, bits));
            self.undefined(terms.not(terms.equal(low, high)), "");
        }
        let (reach, mut open) = (self.state.reach, self.state.reach);
        if !self.is_source() && condition.undef != Term::FALSE {
            for decision in self.decisions_ahead().iter().filter(|decision| decision.is_branch) {
                let here = sets.and(
                    sets.and(open, decision.reach),
                    terms.no_later(decision.last, self.state.last, false),
                );
                let differ = sets.and(here, sets.xor(cases, decision.cases));
                open = if differ == Cases::NONE || differ == here {
                    sets.without(open, here)
                } else {
                    open
                };
            }
        }
        self.state.reach = open;
        self.undefined(condition.undef, "the condition of a branch may be undef");
        self.state.reach = sets.or(self.state.reach, sets.without(reach, open));
        cases
    }

    /// The subject of a switch, as the source's if that can be shown.
    pub(super) fn decide_switch(&mut self, subject: Lane) -> Term {
        let (terms, mut subject) = (self.terms, subject);
        if self.is_source() {
            let (reach, last) = (self.state.reach, self.state.last);
            self.record.decisions.push(Decision {
                reach,
                last,
                cases: Cases::NONE,
                subject: Some(subject.bits),
                is_branch: false,
            });
        } else if terms.word(subject.bits).is_none() {
            let wanted: Vec<Term> =
                self.decisions_ahead().iter().filter_map(|decision| decision.subject).collect();
            if !wanted.contains(&subject.bits) {
                // A switch may have been narrowed; its cases are unsigned, so they keep their meaning.
                let (own, context) = (subject.bits, self.context());
                let widest =
                    wanted.first().map_or(0, |&other| terms.width(other)).max(terms.width(own));
                let found = self.align_subject(own, &wanted, &context).or_else(|| {
                    let wide =
                        Some(terms.resize(own, widest, false)).filter(|&wide| wide != own)?;
                    self.align_subject(wide, &wanted, &context)
                });
                subject.bits = found.unwrap_or(own);
            }
        }
        let undef = terms.any([
            varying(terms, subject.bits, subject.undef),
            if self.is_source() { subject.undef } else { Term::FALSE },
        ]);
        self.require_definite(Lane { undef, ..subject }, "the subject of a switch may be poison");
        subject.bits
    }

    /// A pointer that is about to be used, as one that the source uses about here if that can be shown.
    pub(super) fn align_pointer(&mut self, pointer: Lane) -> Lane {
        let (terms, sets, reach) = (self.terms, &self.terms.cases, self.state.reach);
        let visits = self.record.visited.get(&(pointer.base, pointer.bits));
        if self.is_source()
            || visits.is_some_and(|visits| {
                visits.iter().any(|&visit| sets.meet(self.record.visits[visit].reach, reach))
            })
        {
            return pointer;
        }
        let (since, until) = terms.span(self.state.last);
        let small = |term: Term| terms.samples(term)[..3].to_vec();
        let is_near = |visit: &&Visit| {
            let ((first, last), address) =
                (terms.span(visit.last), visit.area.range.map_or(Term::FALSE, |range| range.0));
            first <= until
                && last >= since
                && terms.width(address) == terms.width(pointer.bits)
                && sets.implies(reach, visit.reach)
        };
        terms.budget.spend(self.record.visits.len() as u64 / 8);
        let mut candidates: Vec<(Term, Term)> = self
            .record
            .visits
            .iter()
            .filter(is_near)
            .filter_map(|v| Some((v.area.base, v.area.range?.0)))
            .collect();
        candidates.retain(|&(_, address)| {
            terms.overlap(address, pointer.bits) > 0
                && terms.word(terms.sub(address, pointer.bits)).is_none()
        });
        candidates.sort_by_cached_key(|&(_, address)| {
            (
                small(address) != small(pointer.bits),
                usize::MAX - terms.overlap(address, pointer.bits),
                address,
            )
        });
        candidates.dedup();
        let context = self.context();
        for (base, bits) in candidates.into_iter().take(TRIES) {
            let same = |prover: &mut crate::prove::Prover| {
                prover.same(bits, pointer.bits, &context)
                    && prover.same(base, pointer.base, &context)
            };
            if !terms.has_undef(bits)
                && if small(bits) == small(pointer.bits) {
                    self.prover.lightly(same)
                } else {
                    self.prover.quickly(same)
                }
            {
                return Lane { base, bits, ..pointer };
            }
        }
        pointer
    }

    /// What a load gives, as the source's load from there if that is as good.
    pub(super) fn align_load(&mut self, area: Area, lane: Lane) -> Lane {
        let (terms, reach) = (self.terms, self.state.reach);
        let Some(visits) =
            area.range.and_then(|range| self.record.visited.get(&(area.base, range.0)))
        else {
            return lane;
        };
        let loaded = |&visit: &usize| {
            self.record.visits[visit]
                .loaded
                .filter(|other| terms.width(other.bits) == terms.width(lane.bits))
        };
        if visits.iter().filter_map(loaded).any(|other| other == lane) {
            return lane;
        }
        let is_here = |visit: &&usize| {
            let visit = &self.record.visits[**visit];
            terms.cases.implies(
                reach,
                terms.cases.and(visit.reach, terms.no_later(visit.last, self.state.last, true)),
            )
        };
        let candidates: Vec<Lane> =
            visits.iter().filter(is_here).filter_map(loaded).take(TRIES).collect();
        let context = self.context();
        let is_plain =
            |other: &&Lane| other.poison != Term::TRUE && other.undef != Term::LITERAL_UNDEF;
        candidates
            .iter()
            .filter(is_plain)
            .copied()
            .find(|&other| self.prover.quickly(|prover| prover.refines(other, lane, &context)))
            .unwrap_or(lane)
    }

    /// Memory after a write, as the source's after the same write if that is as good.
    pub(super) fn align_write(&mut self, before: Term, after: Term) -> Term {
        let (terms, reach) = (self.terms, self.state.reach);
        if self.is_source() {
            self.record.writes.entry(before).or_default().push((after, reach));
            return after;
        }
        let writes = self.record.writes.get(&before).cloned().unwrap_or_default();
        if writes.iter().any(|&(other, _)| other == after) {
            return after;
        }
        let (own, context) = (terms.node(after), self.context());
        // The source's tag is a promise only where its write happens.
        let fits = |&(other, when): &(Term, Cases)| {
            terms.node(other).args[1..4] == own.args[1..4] && terms.cases.implies(reach, when)
        };
        let mut candidates = writes.into_iter().filter(fits).take(TRIES).map(|(other, _)| other);
        let value = |write: &Node| {
            matches!(write.kind, Kind::Write(Content::Scalar | Content::Fill, _))
                .then(|| Lane::from_parts([4, 5, 6, 7].map(|index| write.args[index])))
        };
        let is_as_good = |&other: &Term| {
            let other = terms.node(other);
            self.prover.lightly(|prover| {
                prover.same_write(&other, &own, &context)
                    && (value(&other).zip(value(&own)))
                        .is_none_or(|(ours, theirs)| prover.covers_undef(ours, theirs, &context))
            })
        };
        candidates.find(is_as_good).unwrap_or(after)
    }

    /// The result of a freeze of the target that needs no choice, or that makes the choice of the source's.
    pub(super) fn frozen_by_source(
        &mut self,
        lane: Lane,
        loose: Term,
        scalar: Scalar,
    ) -> Option<Lane> {
        let (context, sets) = (self.context(), &self.terms.cases);
        for index in (0..self.record.freezes.len())
            .filter(|_| !matches!(self.role, super::Role::Source { .. }))
            .collect::<Vec<_>>()
        {
            let Freeze { operand, frozen, reach, time, step } = self.record.freezes[index];
            // Lanes that may vary together are frozen together.
            let is_whole = operand.undef == Term::FALSE
                || self.adopted.freezers.get(&step).is_none_or(|&by| by == self.progress);
            // A freeze in a loop chooses anew in each iteration.
            let is_as_often =
                self.partners.last().is_none_or(|&cut| self.record.cuts[cut].time < time);
            let is_free = is_as_often
                && is_whole
                && !self.adopted.freezes.contains(&index)
                && sets.meet(reach, context.care);
            let fits = self.terms.width(operand.bits) == scalar.width()
                && (operand.base == Term::NO_BASE) == (lane.base == Term::NO_BASE);
            let is_same = |prover: &mut crate::prove::Prover| {
                prover.refines(operand, lane, &context)
                    && (operand.undef == Term::LITERAL_UNDEF
                        || prover.covers_undef(operand, lane, &context))
            };
            if is_free && fits && self.prover.quickly(is_same) {
                self.adopted.freezes.insert(index);
                self.adopted.freezers.insert(step, self.progress);
                return Some(frozen);
            }
        }
        let is_definite = !self.is_source()
            && scalar != Scalar::Opaque
            && self.prover.quickly(|prover| prover.never(loose, &context));
        is_definite.then_some(Lane { poison: Term::FALSE, undef: Term::FALSE, ..lane })
    }
}
