//! Ties a loop of the target to one of the source.
//!
//! Each of the target's variables is guessed to be some value of the source at the start of an iteration: a
//! variable, something computed from those, or the contents of memory. Memory is guessed to be the source's,
//! but for *stale* areas that the target keeps in variables. A guess must hold on entry and, if it holds for
//! one iteration, for the next. One that fails is struck off, and the target is walked again.

use std::ops::Range;
use std::rc::Rc;

use pegopt_peg::{Loop, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::prepare::Progress;
use super::record::{Action, Cut, Event};
use super::{Role, State, Walker};
use crate::meaning::Lane;
use crate::memory::{Area, Clobber, Rewrite};
use crate::prove::{Context, Prover};
use crate::term::{Cases, Kind, Symbol, Term};

/// The most areas that may be stale in one loop.
const MAX_STALE: usize = 12;

/// What earlier walks of the target have ruled out.
#[derive(Default)]
pub struct Guesses {
    /// A variable, the lane of it, and the bits of the value that it is not.
    struck: FxHashSet<(Value, usize, Term)>,
    stale: FxHashMap<(Loop, usize), Vec<Area>>,
    /// The chains of a loop that are not the source's.
    apart: FxHashSet<(Loop, usize, usize)>,
    /// Whether the last walk ruled out more.
    pub changed: bool,
}

/// A variable's lane, the source's value that it is guessed to be, and whether others were as likely.
struct Binding {
    variable: Value,
    lane: usize,
    guess: Lane,
    has_rivals: bool,
}

/// Whether a guess holds at the start of an iteration in which it is `expected`, and the target's lane is `actual`.
fn holds(
    prover: &mut Prover,
    [guess, expected, actual]: [Lane; 3],
    has_other_lanes: bool,
    context: &Context,
) -> bool {
    let terms = prover.terms;
    // A variable of the source is what it seems at the loop's header. Other values may be computed later, or not at all.
    let is_variable = matches!(terms.kind(guess.bits), Kind::Apply(Symbol::Input { .. }));
    // A guess reads an undef once, even if it has the variable in several places or is the guess for several lanes. In the
    // variable's place, a literal undef could be resolved anew for each.
    let may_repeat = (has_other_lanes || !is_variable) && terms.has_undef(expected.bits);
    !may_repeat
        && prover.refines(expected, actual, context)
        && (is_variable || prover.covers_undef(expected, actual, context))
}

impl Walker<'_, '_> {
    fn guesses(&mut self) -> &mut Guesses {
        let Role::Target(guesses) = &mut self.role else {
            unreachable!("only the target is guessed at")
        };
        guesses
    }

    /// The source's loop that is about to be entered or repeated, or else that the target is in or has left.
    pub(super) fn nearest_loop(&self) -> Option<Loop> {
        let ahead = self.next_events().into_iter().find_map(|(index, _)| {
            match self.record.events[index].action {
                Action::Enter(number) => Some(number),
                _ => None,
            }
        });
        let behind =
            self.record.cuts.iter().rposition(|cut| cut.time <= self.terms.span(self.state.last).1);
        ahead
            .or(self.partners.last().copied())
            .or(behind)
            .map(|number| self.record.cuts[number].label)
    }

    fn rewritten(&self, lane: Lane, values: &mut Rewrite) -> Lane {
        Lane::from_parts(
            lane.parts().map(|part| self.memory.rewrite(part, Cases::ALL, u32::MAX, values)),
        )
    }

    pub(super) fn target_loop(
        &mut self,
        label: Loop,
        pass: &mut dyn FnMut(&mut Self, Range<usize>),
    ) {
        let (side, header, entry) =
            (self.side, self.side.scaffold.loops[label].header, self.state.clone());
        let initial: Vec<_> =
            side.joins(header).map(|join| (join, self.values[join].clone())).collect();
        for (event, cases) in self.match_events(
            &|action| matches!(action, Action::Enter(_)),
            "the source may not enter a loop next",
        ) {
            let Action::Enter(number) = event.action else { continue };
            (self.at, self.state) = ((header, None), State { reach: cases, ..entry.clone() });
            let (mut cut, context) = (self.record.cuts[number].clone(), self.context());
            let contract = &self.source.function.contract;
            let is_kept = contract.has("willreturn")
                || contract.has("mustprogress")
                || self.source.progress(cut.label, Progress::Partial)
                    >= side.progress(label, Progress::Promised);
            self.owe(
                is_kept,
                &context,
                format_args!("the loop promises to end, unlike the source's"),
            );
            let mut bindings = Vec::new();
            for (variable, lanes) in &initial {
                self.values[*variable].clone_from(lanes);
                lanes.iter().for_each(|&lane| self.require_started(lane));
                bindings.extend(
                    (0..lanes.len())
                        .filter_map(|lane| self.bind(*variable, lane, &mut cut, &context)),
                );
            }
            self.enter_memory(label, number, &event, &context);
            (self.state.last, self.state.free) = (
                cut.header.last,
                if cut.header.free == cut.header.last { cut.header.free } else { entry.free },
            );
            let start = self.state.clone();
            self.partners.push(number);
            pass(self, side.span(label));
            if self.arrive(header) {
                // Which object a variable points to is not known within the loop.
                let next: Vec<Lane> =
                    side.joins(header).flat_map(|join| self.values[join].clone()).collect();
                next.into_iter().for_each(|lane| self.require_started(lane));
                self.repeat(label, number, &start, &bindings);
            }
            self.partners.pop();
        }
    }

    /// Gives a lane of a variable its value for an arbitrary iteration.
    fn bind(
        &mut self,
        variable: Value,
        lane: usize,
        cut: &mut Cut,
        context: &Context,
    ) -> Option<Binding> {
        let (terms, side, initial) = (self.terms, self.side, self.values[variable][lane]);
        let scalar = side.function.layout(side.scaffold.cfg.values[variable].ty).lanes[lane].0;
        let uses = if side.function.cfg.values.is_valid(variable) {
            side.uses(variable)
        } else {
            FxHashSet::default()
        };
        let mut candidates = self.candidates(cut, scalar);
        candidates.sort_by_cached_key(|(_, other)| {
            std::cmp::Reverse(
                100 * uses.intersection(other).count() / uses.union(other).count().max(1),
            )
        });
        let mut fitting = Vec::new();
        for thorough in [false, true] {
            for (index, &(guess, _)) in
                candidates.iter().enumerate().take(if thorough { 2 } else { 64 })
            {
                if fitting.len() < if thorough { 1 } else { 2 }
                    && !self.guesses().struck.contains(&(variable, lane, guess.bits))
                {
                    let first = self.rewritten(guess, &mut cut.first);
                    let has_other_lanes = self.values[variable].len() > 1;
                    let fits = |prover: &mut Prover| {
                        holds(prover, [guess, first, initial], has_other_lanes, context)
                    };
                    let is_hopeless =
                        terms.word(first.bits).is_some() && terms.word(initial.bits).is_some();
                    if if thorough && !is_hopeless {
                        fits(self.prover)
                    } else {
                        self.prover.quickly(fits)
                    } {
                        fitting.push((index, guess));
                    }
                }
            }
        }
        let mut options: Vec<Lane> = fitting.into_iter().map(|(_, guess)| guess).collect();
        // It may not change at all, which is likelier than a match with a value that is used in other ways.
        if !self.guesses().struck.contains(&(variable, lane, initial.bits)) {
            let is_unlike = |guess: &Lane| {
                candidates.iter().any(|(other, theirs)| {
                    other == guess && !uses.is_empty() && theirs.is_disjoint(&uses)
                })
            };
            options.insert(options.iter().position(is_unlike).unwrap_or(options.len()), initial);
        }
        let time = self.tick();
        let unknown = Lane::unknown(scalar, true, |part, width| {
            terms.apply(Symbol::Input { time, index: 0, part }, width, [])
        });
        self.values[variable][lane] = options.first().copied().unwrap_or(unknown);
        let (&guess, place) = (options.first()?, self.place());
        self.prover.note(|| {
            format!("at {place}, a variable is {} in every iteration", terms.show(guess.bits, 3))
        });
        Some(Binding {
            variable,
            lane,
            guess,
            has_rivals: options.len() > 1 && options[1] != initial || guess == initial,
        })
    }

    /// Notes that an area is stale, unless that is no help.
    fn add_stale(&mut self, label: Loop, number: usize, area: Option<Area>) -> bool {
        let (terms, memory, time) = (self.terms, self.memory, self.record.cuts[number].time);
        let is_fixed = |area: &Area| {
            area.range.is_some_and(|(address, length)| {
                [address, length, area.base].iter().all(|&part| terms.latest(part) < time)
            })
        };
        let local = |area: Area| {
            memory
                .object(area.base)
                .filter(|object| object.bit != 0 || object.is_on_stack())
                .map(|_| Area::whole(area.base))
        };
        let Some(area) = area.and_then(|area| Some(area).filter(is_fixed).or(local(area))) else {
            return false;
        };
        let stale = self.guesses().stale.entry((label, number)).or_default();
        let is_new = stale.len() < MAX_STALE && !stale.contains(&area);
        stale.extend(is_new.then_some(area));
        is_new
    }

    /// Whether the target's chain refines the source's, but for the stale areas. Only chain 0 has any.
    fn same_chain(
        &mut self,
        (label, number, chain): (Loop, usize, usize),
        chains: [Term; 2],
        context: &Context,
    ) -> bool {
        let stale = self
            .guesses()
            .stale
            .get(&(label, number))
            .filter(|_| chain == 0)
            .cloned()
            .unwrap_or_default();
        (self.prover.mismatch, self.prover.open) = (None, None);
        self.prover.same_but_stale(chains, &stale, context)
    }

    fn enter_memory(&mut self, label: Loop, number: usize, event: &Event, context: &Context) {
        let (memory, cut, time) = (self.memory, self.record.cuts[number].clone(), self.tick());
        let mut chains = self.state.chains.to_vec();
        let mut unknown = Vec::new();
        for chain in (0..chains.len()).filter(|&chain| self.owns[chain]).collect::<Vec<_>>() {
            let (before, during) = (event.before.chains[chain], cut.header.chains[chain]);
            let is_apart = self.guesses().apart.contains(&(label, number, chain));
            let mut same = !is_apart
                && (before == during
                    || self.same_chain((label, number, chain), [before, chains[chain]], context));
            while !same
                && !is_apart
                && chain == 0
                && self.add_stale(label, number, self.prover.mismatch)
            {
                same = self.same_chain((label, number, chain), [before, chains[chain]], context);
            }
            if !same && chain == 0 {
                self.fail(format_args!("memory may differ on entry to the loop"));
            } else if !same {
                self.guesses().apart.insert((label, number, chain));
                unknown.push(chain);
            } else if before != during {
                chains[chain] = during;
            }
        }
        let areas = self.guesses().stale.get(&(label, number)).cloned().unwrap_or_default();
        unknown.extend((!areas.is_empty()).then_some(0));
        memory.set_clobber(
            time,
            Clobber { areas, escaped: memory.clobber(cut.time).escaped, resets: None },
        );
        let own = self.tick();
        memory.set_clobber(
            own,
            Clobber { areas: vec![memory.everything()], escaped: u128::MAX, resets: None },
        );
        unknown.into_iter().for_each(|chain| {
            chains[chain] = memory.clobbered(chains[chain], if chain == 0 { time } else { own })
        });
        self.state.chains = Rc::new(chains);
    }

    /// Proves the guesses for the next iteration.
    fn repeat(&mut self, label: Loop, number: usize, start: &State, bindings: &[Binding]) {
        let fits = |action: &Action| matches!(action, Action::Repeat(other) if *other == number);
        for (event, cases) in self.match_events(&fits, "the source may not repeat its loop next") {
            let (mut cut, context) =
                (self.record.cuts[number].clone(), self.context().within(cases));
            let mut wrong = Vec::new();
            for binding in bindings {
                let (expected, actual) = (
                    self.rewritten(binding.guess, &mut cut.next),
                    self.values[binding.variable][binding.lane],
                );
                self.prover.open = None;
                let has_other_lanes = self.values[binding.variable].len() > 1;
                if !holds(self.prover, [binding.guess, expected, actual], has_other_lanes, &context)
                {
                    self.owe(
                        false,
                        &context,
                        format_args!("a variable of the loop may differ in the next iteration"),
                    );
                    wrong.extend(self.failure.is_some().then_some(binding));
                }
            }
            // One wrong guess makes right ones fail too, so the doubtful ones go first.
            let doubtful = wrong.iter().any(|binding| binding.has_rivals);
            for binding in wrong.iter().filter(|binding| binding.has_rivals || !doubtful) {
                let guesses = self.guesses();
                guesses.changed |=
                    guesses.struck.insert((binding.variable, binding.lane, binding.guess.bits));
            }
            for chain in
                (0..start.chains.len()).filter(|&chain| self.owns[chain]).collect::<Vec<_>>()
            {
                // Where the source writes nothing, the target must leave its own memory as it was.
                let is_written =
                    self.terms.kind(cut.header.chains[chain]) == Kind::Clobber(cut.time);
                let expected =
                    if is_written { event.before.chains[chain] } else { start.chains[chain] };
                if self.guesses().apart.contains(&(label, number, chain))
                    || self.same_chain(
                        (label, number, chain),
                        [expected, self.state.chains[chain]],
                        &context,
                    )
                {
                    continue;
                }
                let mismatch = self.prover.mismatch;
                self.owe(false, &context, format_args!("memory may differ in the next iteration"));
                if self.failure.is_some() && !doubtful {
                    let learned = if chain == 0 {
                        self.add_stale(label, number, mismatch)
                    } else {
                        self.guesses().apart.insert((label, number, chain))
                    };
                    self.guesses().changed |= learned;
                }
            }
        }
    }
}
