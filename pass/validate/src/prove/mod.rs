//! Discharges obligations about the target, given that the source has no undefined behaviour.
//!
//! Each proof climbs: the same term; the same structure, case by case; a fact of the source; and last a
//! small query for the solver on just the parts that differ.

mod encode;
mod facts;
mod invariants;
mod memory;
mod query;
mod solver;
mod values;

use std::rc::Rc;

use facts::Facts;
pub use facts::{ALWAYS, Fact, Lookahead};
pub use invariants::Induction;
use pegopt_peg::Word;
use pegopt_peg::model::Function;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::meaning::{Lane, undef_sources};
use crate::memory::{Area, Memory, Overlap};
use crate::pointers::initializes;
use crate::term::{Cases, Kind, Symbol, Term, Terms};
use crate::walk::prepare::keeps_lanes_apart;

/// Where in the target's run an obligation arises, and what may be assumed there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Context {
    /// The cases that matter.
    pub care: Cases,
    /// The time of the last event.
    pub last: Term,
    /// The time of the last event that may have freed, allocated or protected memory.
    pub free: Term,
    /// Nothing is owed where this holds: the source's value is poison.
    pub unless: Term,
    /// Tests that the proof has split on, whose meaning may matter.
    pub focus: SmallVec<[Cases; 2]>,
    /// Two loads may be taken to see the same bits of the same bytes, as no undef is read twice.
    pub loads_agree: bool,
}

impl Context {
    /// For a claim about a value that these possible undefs went into. If one was loaded, it may be another of them,
    /// which the two uses resolve each in its own way.
    pub fn reading(&self, terms: &Terms, undef: Term) -> Context {
        let undefs = undef_sources(terms, undef);
        let is_loaded = |&undef: &Term| matches!(terms.kind(undef), Kind::Load(..));
        let may_repeat = undefs.len() > 1 && undefs.iter().any(is_loaded);
        Context { loads_agree: self.loads_agree && !may_repeat, ..self.clone() }
    }

    pub fn within(&self, care: Cases) -> Context {
        Context { care, ..self.clone() }
    }

    fn split(&self, terms: &Terms, cases: Cases) -> [Context; 2] {
        [terms.cases.and(self.care, cases), terms.cases.without(self.care, cases)].map(|care| {
            let mut context = self.within(care);
            context.focus.insert(0, cases);
            context.focus.truncate(3);
            context
        })
    }
}

/// Values that the solver found for a query, which may help in finding a counterexample.
#[derive(Clone, Default)]
pub struct Hint {
    /// By the number of the parameter's lane.
    pub params: FxHashMap<u32, Word>,
    pub others: Vec<Word>,
}

/// Two memories, and the areas in which they are compared.
type Comparison = (Term, Term, Rc<[Area]>);

pub struct Prover<'a> {
    pub terms: &'a Terms,
    pub memory: &'a Memory<'a>,
    facts: Facts,
    /// Whether the solver may be asked.
    pub thorough: bool,
    /// Whether no lane of a vector of the source has anything to do with another.
    lanes_are_apart: bool,
    /// Whether a parameter of the target has `initializes`, under which even a store that changes nothing counts.
    pub tracks_initialization: bool,
    /// How many of the levels of queries are used.
    levels: usize,
    inductions: Vec<Induction>,
    /// The variables and conditions that invariants have been sought for.
    strengthened: FxHashSet<Term>,
    is_inducting: bool,
    /// For a pair of terms, cases in which they are known to be equal, and those that were looked at.
    agreements: FxHashMap<(Term, Term), (Cases, Cases)>,
    memories: FxHashMap<Comparison, Vec<memory::Proved>>,
    /// The pairs of memories for which a proof under fewer conditions has failed.
    widened: FxHashSet<(Term, Term)>,
    answers: FxHashMap<(Vec<Term>, usize, bool), solver::Outcome>,
    /// Where the latest comparison of memories failed.
    pub mismatch: Option<Area>,
    /// The latest claim that was left unproved.
    pub open: Option<Term>,
    pub hints: Vec<Hint>,
    /// The steps of the proof, if they are wanted.
    pub steps: Option<Vec<String>>,
}

impl<'a> Prover<'a> {
    pub fn new(
        memory: &'a Memory<'a>,
        [source, target]: [&Function; 2],
        explain: bool,
    ) -> Prover<'a> {
        let (facts, agreements, memories, widened, answers, mismatch, open, hints) =
            Default::default();
        let (terms, steps) = (memory.terms, explain.then(Vec::new));
        Prover {
            terms,
            memory,
            facts,
            thorough: true,
            lanes_are_apart: keeps_lanes_apart(source),
            tracks_initialization: target.contract.params.iter().any(initializes),
            levels: solver::LEVELS.len(),
            inductions: Vec::new(),
            strengthened: FxHashSet::default(),
            is_inducting: false,
            agreements,
            memories,
            widened,
            answers,
            mismatch,
            open,
            hints,
            steps,
        }
    }

    /// Forgets all that rests on one run of the source.
    pub fn reset(&mut self) {
        self.forget_target();
        (self.facts, self.inductions, self.strengthened) = Default::default();
    }

    /// Forgets all that rests on one run of the target, as the next may clobber other areas at the same times.
    pub fn forget_target(&mut self) {
        self.memory.forget_lookups();
        (self.agreements, self.memories, self.widened, self.answers) = Default::default();
    }

    pub fn note(&mut self, step: impl FnOnce() -> String) {
        if let Some(steps) = &mut self.steps {
            steps.push(step());
        }
    }

    /// Tries something without the solver.
    pub fn quickly<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let thorough = std::mem::replace(&mut self.thorough, false);
        let result = attempt(self);
        self.thorough = thorough;
        result
    }

    /// Tries something with small queries only.
    pub fn lightly<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let levels = std::mem::replace(&mut self.levels, 1);
        let result = attempt(self);
        self.levels = levels;
        result
    }

    /// Whether the target's lane, or bytes, may stand for the source's.
    pub fn refines(&mut self, source: Lane, target: Lane, context: &Context) -> bool {
        self.refines_part(source, target, false, context)
    }

    /// Whether a lane of the source admits to each undef that one of the target may read, so that it may take that one's place.
    ///
    /// A promise such as `noundef` clears a lane's undef, which is true only from where the source makes that promise.
    pub fn covers_undef(&mut self, source: Lane, target: Lane, context: &Context) -> bool {
        let (terms, known) = (self.terms, undef_sources(self.terms, source.undef));
        let mut others = undef_sources(terms, target.undef);
        others.retain(|undef| !known.contains(undef));
        others.is_empty() || self.never(terms.any(others), context)
    }

    /// Whether each lane of a value [refines](Self::refines) the source's.
    pub fn refines_all(&mut self, source: &[Lane], target: &[Lane], context: &Context) -> bool {
        let is_whole = self.is_whole(source);
        source.iter().zip(target).all(|(&a, &b)| self.refines_part(a, b, is_whole, context))
    }

    /// Whether each lane of a value of the source counts as a value of its own.
    pub fn is_whole(&self, source: &[Lane]) -> bool {
        source.len() == 1 || self.lanes_are_apart
    }

    /// Unless it is a whole value, the other parts may come from the same undef, which is then not resolved for this one alone.
    pub fn refines_part(
        &mut self,
        source: Lane,
        target: Lane,
        is_whole: bool,
        context: &Context,
    ) -> bool {
        if source == target || source.poison == Term::TRUE {
            return true;
        }
        let terms = self.terms;
        let unless = terms.any([context.unless, source.poison]);
        let context = Context { unless, ..context.reading(terms, target.undef) };
        // The source may resolve its literal undefs as it likes, if that makes it no more poisonous.
        let is_free = source.undef != Term::FALSE
            && (is_whole || terms.is_bare_undef(source.bits))
            && !terms.has_undef(source.poison);
        let resolved = |this: &mut Self, bits| {
            let chosen = this.memory.resolve_undef(source.bits, bits);
            chosen != source.bits && this.same(chosen, target.bits, &context)
        };
        (self.same(source.bits, target.bits, &context)
            || (is_free && (resolved(self, 0) || resolved(self, u128::MAX))))
            && (source.poison == target.poison || self.never(target.poison, &context))
            && self.same_base(source, target, &context)
    }

    /// Whether the target's bytes may stand for those of an integer. Loaded as a pointer, the source's may access
    /// whatever is at their address, so the target's must not be tied to one object.
    fn stands_for_integer(&mut self, source: Lane, target: Lane, context: &Context) -> bool {
        let terms = self.terms;
        let [bits, base] = [source.bits, target.base].map(|term| terms.decided(term, context.care));
        let is_loose = match terms.kind(base) {
            Kind::Load(..) => self.is_read_from(bits, base, context),
            Kind::Apply(Symbol::Wild) => {
                terms.node(base).args[0] == terms.decided(target.bits, context.care)
            }
            _ => {
                base == Term::NO_BASE || (base == Term::NULL_BASE && terms.number(bits) == Some(0))
            }
        };
        if is_loose || context.care == Cases::NONE || terms.kind(bits) == Kind::Apply(Symbol::Undef)
        {
            return true;
        }
        match terms.as_choice(base).or(terms.as_choice(bits)) {
            Some((cases, ..)) => context
                .split(terms, cases)
                .iter()
                .all(|side| self.stands_for_integer(source, target, side)),
            None => self.is_unreachable(context),
        }
    }

    /// Whether the source has read an integer from the bytes that the target has loaded as they are.
    fn is_read_from(&mut self, bits: Term, load: Term, context: &Context) -> bool {
        let (terms, memory) = (self.terms, self.memory);
        let place = |load: Term| {
            memory.area_of_load(&terms.node(load)).zip(terms.node(load).args.first().copied())
        };
        let Some((area, theirs)) = place(load) else { return false };
        terms.leaves(bits).iter().filter_map(|&leaf| place(leaf)).any(|(read, ours)| {
            let addresses = [read, area].map(|area| area.range.map_or(area.base, |range| range.0));
            let is_there = matches!(memory.overlap(read, area), Overlap::At(_))
                || (self.same(read.base, area.base, context)
                    && self.same(addresses[0], addresses[1], context));
            is_there && self.same_memory(ours, theirs, &[area], &[], context)
        })
    }

    /// Whether the target's pointer may access all that the source's may. An undef and a null pointer may access nothing.
    fn same_base(&mut self, source: Lane, target: Lane, context: &Context) -> bool {
        let terms = self.terms;
        let base = terms.decided(source.base, context.care);
        if base == target.base || (base == Term::NULL_BASE && !terms.null_is_valid.get()) {
            return true;
        } else if base == Term::NO_BASE {
            return self.stands_for_integer(source, target, context);
        }
        if let Some((cases, ..)) =
            terms.as_choice(base).filter(|_| !self.agrees(base, target.base, context.care))
        {
            return context
                .split(terms, cases)
                .iter()
                .all(|side| self.same_base(source, target, side));
        }
        let is_null = if terms.null_is_valid.get() {
            Term::FALSE
        } else {
            terms.not(terms.is_nonzero(source.bits))
        };
        self.quickly(|this| this.same(base, target.base, context))
            || self.same(
                base,
                target.base,
                &Context { unless: terms.any([context.unless, is_null]), ..context.clone() },
            )
    }
}
