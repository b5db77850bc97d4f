//! A proof in linear time for two functions that have the same blocks and the same effects in each.
//!
//! Refinement is a congruence: an operand may be replaced by a value that refines it. So it is enough that each
//! operand of the target's *anchors*, the instructions that cannot move, refines that of the source's, for
//! arbitrary results of the anchors. The operands are thought of as replaced from the last to the first, so a
//! proof may rest on what the source's anchors before it demand. Nothing here looks at long paths or at memory as
//! a whole; a pair that needs that is left to the walk. Functions of different shapes are [unfolded](crate::unfold).

mod anchors;
mod blocks;
mod choices;
mod joins;
mod lanes;
mod loads;
mod mirrors;
mod paths;
mod promises;
mod samples;

use std::cell::OnceCell;
use std::rc::Rc;

pub use anchors::{demanded, is_anchor, is_computed, is_optional};
use blocks::Blocks;
use cranelift_entity::SecondaryMap;
use lanes::{Derived, Values};
pub use lanes::{SOURCE, TARGET};
use loads::Loads;
use paths::{Claim, Leg, context};
use pegopt_peg::model::Function;
use pegopt_peg::{Block, Op, Origin, Type, Value};
use promises::is_like;
use rustc_hash::FxHashMap;

use crate::budget::{self, Budget};
use crate::meaning::Lanes;
use crate::memory::Memory;
use crate::prove::Prover;
use crate::term::{Cases, Term, Terms};
use crate::unfold::{Doubts, unfold};
use crate::walk::place;
use crate::walk::prepare::inst;

/// The most products that are tried for one pair.
const MAX_PRODUCTS: usize = 4;

struct Lockstep<'a> {
    sides: [&'a Function; 2],
    blocks: &'a Blocks,
    values: Values<'a>,
    prover: Prover<'a>,
    /// Whether a value of the target refines one of the source, wherever both are defined.
    verdicts: FxHashMap<(Value, Value), bool>,
    /// For each block of the source, the values that its anchors so far need to be neither poison nor undef.
    definite: SecondaryMap<Block, Vec<Value>>,
    /// The source's assumptions so far, with their blocks.
    assumed: Vec<(Block, Value)>,
    /// The operations that the target may have moved into the arms of a join.
    moved: Vec<Derived>,
    samples: OnceCell<[SecondaryMap<Value, samples::Sample>; 2]>,
    /// For a join of the source into which only one computation flows, an instance of that.
    uniform: OnceCell<FxHashMap<Value, Value>>,
    mirrors: OnceCell<mirrors::Mirrors<'a>>,
    /// How many freezes of each type the two functions have.
    freezes: OnceCell<FxHashMap<Type, [usize; 2]>>,
    /// The origins of the ends of blocks that could not be paired.
    doubts: Vec<[Option<Origin>; 2]>,
}

/// Proves that the second function refines the first, and returns the steps if they are wanted.
pub fn prove(
    sides: [&Function; 2],
    may_unfold: bool,
    explain: bool,
    steps: u64,
) -> Option<Vec<String>> {
    let header = |side: &Function| (side.big_endian, side.null_is_valid);
    (header(sides[0]) == header(sides[1])).then_some(())?;
    (sides[0].contract == sides[1].contract).then_some(())?;
    // All attempts share one budget.
    let steps = &Rc::new(Budget::new(steps));
    if let Ok(steps) = in_one_shape(sides, explain, steps) {
        return Some(steps);
    }
    may_unfold.then_some(())?;
    let mut doubts = Doubts::default();
    for _ in 0..MAX_PRODUCTS {
        let [source, target] = unfold(sides, &doubts)?;
        match in_one_shape([&source, &target], explain, steps) {
            Ok(mut steps) => {
                steps.splice(
                    ..0,
                    explain.then(|| "both functions are unfolded to one shape".into()),
                );
                return Some(steps);
            }
            Err(more) => {
                (more.into_iter().filter(|&doubt| doubts.insert(doubt)).count() > 0).then_some(())?
            }
        }
    }
    None
}

/// The steps of a proof, or else the ends of blocks that were in its way.
fn in_one_shape(
    sides: [&Function; 2],
    explain: bool,
    budget: &Rc<Budget>,
) -> Result<Vec<String>, Vec<[Option<Origin>; 2]>> {
    let blocks = Blocks::pair(&sides[0].cfg, &sides[1].cfg).ok_or(Vec::new())?;
    log::trace!(target: "pegopt_validate::functions", "\n{}\n{}", sides[0], sides[1]);
    let terms = budget::within(|| Terms::new(budget.clone())).map_err(|_| Vec::new())?;
    terms.null_is_valid.set(sides[0].null_is_valid);
    // Any unknown here may stand for a literal undef, whatever is assumed of the inputs.
    let memory = Memory::new(&terms, sides[0].big_endian, true);
    let run = |moved| {
        let (verdicts, definite, assumed, samples, uniform, mirrors, freezes, doubts) =
            Default::default();
        let mut this = Lockstep {
            sides,
            blocks: &blocks,
            values: Values::new(sides, &blocks, &memory).ok_or(Vec::new())?,
            prover: Prover::new(&memory, sides, explain),
            verdicts,
            definite,
            assumed,
            moved,
            samples,
            uniform,
            mirrors,
            freezes,
            doubts,
        };
        this.prover.note(|| "the blocks and their effects correspond one to one".into());
        if this.run().is_none() || !this.doubts.is_empty() {
            return Err(this.doubts);
        }
        this.prover.note(|| "each operand of an effect, branch or return is refined".into());
        Ok(this.prover.steps.unwrap_or_default())
    };
    let retry = |doubts| match joins::moved(sides, &blocks) {
        moved if moved.is_empty() => Err(doubts),
        moved => run(moved).map_err(|_| doubts),
    };
    budget::within(|| run(Vec::new()).or_else(retry)).unwrap_or_else(|_| {
        log::debug!("{} is too much for lockstep", sides[0].name);
        Err(Vec::new())
    })
}

impl Lockstep<'_> {
    fn run(&mut self) -> Option<()> {
        let mut loads = Loads::new(self.sides, self.blocks);
        let mut hypotheses = Vec::new();
        for &block in &self.blocks.order {
            hypotheses.extend(self.pair_joins(block));
            loads.enter(block, self.blocks);
            self.pair_anchors(block, &mut loads)?;
            loads.leave(block);
        }
        let broken = hypotheses.into_iter().find(|pair| !self.arms_refined(pair, true, true));
        broken.map_or(Some(()), |pair| self.fail(pair.block, Some(pair.ours)))
    }

    fn fail(&self, block: Block, value: Option<Value>) -> Option<()> {
        let source = self.sides[SOURCE];
        log::debug!(
            "{} is not in lockstep at {} ({block}, {value:?})",
            source.name,
            place(source, (block, value))
        );
        None
    }

    fn same_type(&self, ours: Value, theirs: Value) -> bool {
        let [source, target] = self.sides;
        match (source.cfg.values[ours].ty, target.cfg.values[theirs].ty) {
            (a @ Type::Other { .. }, b @ Type::Other { .. }) => {
                source.layout(a) == target.layout(b)
            }
            (a, b) => a == b,
        }
    }

    /// Whether a value of the target refines one of the source wherever both are defined.
    fn refines(&mut self, ours: Value, theirs: Value) -> bool {
        let (ours, theirs) =
            (self.values.resolve(SOURCE, ours), self.values.resolve(TARGET, theirs));
        if let Some(&known) = self.verdicts.get(&(ours, theirs)) {
            return known;
        }
        self.prover.terms.budget.spend(2);
        let verdict = self.same_type(ours, theirs)
            && (self.is_congruent(ours, theirs) || self.by_terms(ours, theirs, None));
        self.verdicts.insert((ours, theirs), verdict);
        verdict
    }

    fn is_congruent(&mut self, ours: Value, theirs: Value) -> bool {
        let [source, target] = self.sides;
        let (a, b) = (&source.cfg.values[ours], &target.cfg.values[theirs]);
        match (a.op, b.op) {
            (Op::Symbol(a), Op::Symbol(b)) => {
                source.symbols[a as usize] == target.symbols[b as usize]
            }
            (a, b) if a.is_leaf() => a == b,
            _ => {
                inst(source, ours).is_some_and(|inst| is_computed(&inst.meaning))
                    && is_like(self.sides, ours, theirs)
                    && self.values.choose_alike(ours, theirs)
                    && a.args.iter().zip(&b.args).all(|(&a, &b)| self.refines(a, b))
            }
        }
    }

    /// The same after the anchors of a block so far, and with all of the solver's help.
    fn refines_in(&mut self, site: Leg, ours: Value, theirs: Value) -> bool {
        self.same_type(ours, theirs)
            && (self.holds(Claim::Refines(ours, theirs), site, false)
                || self.by_terms(ours, theirs, Some(site.0))
                || self.holds(Claim::Refines(ours, theirs), site, true))
    }

    fn by_terms(&mut self, ours: Value, theirs: Value, site: Option<Block>) -> bool {
        // The target goes first, to show which operations on shared undefs it has.
        let (target, source) = (self.values.lanes(TARGET, theirs), self.values.lanes(SOURCE, ours));
        if source == target {
            return true;
        }
        // What the two have in common is left out at first, which keeps the terms small and their undefs apart.
        let common = self.common(ours, theirs);
        let is_small = !common.is_empty() && {
            let lanes = self.values.cut([ours, theirs], &common);
            self.lanes_refined(lanes, None)
        };
        is_small || self.lanes_refined([source, target], site)
    }

    /// Pairs of values that two are computed from, of which the target's is known to refine the source's.
    fn common(&mut self, ours: Value, theirs: Value) -> Vec<(Value, Value)> {
        let (cone, others) = (self.values.cone(SOURCE, ours), self.values.cone(TARGET, theirs));
        let partner = |other: Value| {
            let lanes = self.values.lanes(TARGET, other);
            let refines = |&&own: &&Value| {
                self.verdicts.get(&(own, other)) == Some(&true)
                    || (self.values.lanes(SOURCE, own) == lanes && self.same_type(own, other))
            };
            cone.iter().find(refines).map(|&own| (own, other))
        };
        others.into_iter().filter_map(partner).collect()
    }

    fn lanes_refined(&mut self, [ours, theirs]: [Lanes; 2], site: Option<Block>) -> bool {
        let terms = self.prover.terms;
        let owed: Vec<Term> = theirs.iter().map(|lane| lane.poison).collect();
        let broken = site.map_or(Vec::new(), |block| self.broken(block, &owed));
        let (context, is_whole) =
            (context(terms, Cases::ALL, &broken), self.prover.is_whole(&ours));
        ours.iter().zip(&theirs).all(|(&own, &other)| {
            let refines = |prover: &mut Prover| prover.refines_part(own, other, is_whole, &context);
            log::trace!(
                "{:#?}",
                [own, other].map(|lane| [lane.bits, lane.poison].map(|part| terms.show(part, 5)))
            );
            match site {
                Some(_) => refines(&mut self.prover),
                None if terms.samples(own.bits) == terms.samples(other.bits) => {
                    self.prover.lightly(refines)
                }
                None => self.prover.quickly(refines),
            }
        })
    }
}
