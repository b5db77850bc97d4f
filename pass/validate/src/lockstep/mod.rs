//! A proof in linear time for two functions that have the same blocks and the same effects in each.
//!
//! Refinement is a congruence: an operand may be replaced by a value that refines it. So it is enough that each
//! operand of the target's *anchors*, the instructions that cannot move, refines that of the source's, for
//! arbitrary results of the anchors. The operands are thought of as replaced from the last to the first, so a
//! proof may rest on what the source's anchors before it demand. Nothing here looks at paths or at memory as
//! a whole; a pair that needs that is left to the walk.

mod blocks;
mod joins;
mod lanes;
mod loads;

use blocks::Blocks;
use cranelift_entity::SecondaryMap;
use lanes::{Derived, SOURCE, TARGET, Values};
use loads::Loads;
use pegopt_peg::model::{Function, Inst, Meaning};
use pegopt_peg::{Block, Op, Type, Value};
use rustc_hash::FxHashMap;

use crate::budget::{self, Budget};
use crate::meaning::Lanes;
use crate::memory::Memory;
use crate::prove::{Context, Prover};
use crate::term::{Cases, Term, Terms};
use crate::walk::place;
use crate::walk::prepare::{inst, is_pure};

/// How many of the values that the source needs to be definite are offered to one proof.
const MAX_DEFINITE: usize = 200;

struct Lockstep<'a> {
    sides: [&'a Function; 2],
    blocks: &'a Blocks,
    values: Values<'a>,
    prover: Prover<'a>,
    /// Whether a value of the target refines one of the source, wherever both are defined.
    verdicts: FxHashMap<(Value, Value), bool>,
    /// For each block of the source, the values that its anchors so far need to be neither poison nor undef.
    definite: SecondaryMap<Block, Vec<Value>>,
    /// The operations that the target may have moved into the arms of a join.
    moved: Vec<Derived>,
}

/// Proves that the second function refines the first, and returns the steps if they are wanted.
pub fn prove(sides: [&Function; 2], explain: bool, steps: u64) -> Option<Vec<String>> {
    let header = |side: &Function| (side.big_endian, side.null_is_valid);
    (header(sides[0]) == header(sides[1]) && sides[0].contract == sides[1].contract)
        .then_some(())?;
    let blocks = Blocks::pair(&sides[0].cfg, &sides[1].cfg)?;
    let terms = Terms::new(Budget::new(steps).into());
    terms.null_is_valid.set(sides[0].null_is_valid);
    // Any unknown here may stand for a literal undef, whatever is assumed of the inputs.
    let memory = Memory::new(&terms, sides[0].big_endian, true);
    let run = |moved| {
        let mut this = Lockstep {
            sides,
            blocks: &blocks,
            values: Values::new(sides, &blocks, &memory)?,
            prover: Prover::new(&memory, explain),
            verdicts: FxHashMap::default(),
            definite: SecondaryMap::new(),
            moved,
        };
        this.prover.note(|| "the blocks and their effects correspond one to one".into());
        this.run()?;
        this.prover.note(|| "each operand of an effect, branch or return is refined".into());
        Some(this.prover.steps.unwrap_or_default())
    };
    let retry =
        || Some(joins::moved(sides, &blocks)).filter(|moved| !moved.is_empty()).and_then(run);
    budget::within(|| run(Vec::new()).or_else(retry)).ok().flatten()
}

/// Whether an instruction's result is a function of its operands.
fn is_computed(meaning: &Meaning) -> bool {
    use Meaning::*;
    !matches!(
        meaning,
        Freeze
            | Alloca { .. }
            | Lifetime(_)
            | Load(_)
            | Store(_)
            | Fill(_)
            | Copy(..)
            | Assume(_)
            | Call(_)
            | IndirectJump(_)
    )
}

/// Whether an instruction has an effect, makes a choice, or may have undefined behaviour.
fn is_anchor(function: &Function, value: Value) -> bool {
    let Some(inst) = inst(function, value) else { return true };
    let values = &function.cfg.values;
    let may_trap = match inst.meaning {
        Meaning::Integer(op, _) if op.is_division() => values[values[value].args[1]]
            .constant()
            .is_none_or(|divisor| matches!(divisor.signed(), 0 | -1)),
        _ => false,
    };
    let demands = inst.result.as_ref().is_some_and(|result| {
        result.noundef || result.dereferenceable > 0 || result.dereferenceable_or_null > 0
    });
    may_trap || demands || !is_computed(&inst.meaning)
}

/// Whether the target may do without an anchor of the source.
fn is_optional(inst: &Inst) -> bool {
    match &inst.meaning {
        Meaning::Load(_) | Meaning::Freeze | Meaning::Assume(_) | Meaning::Alloca { .. } => true,
        Meaning::Call(call) => is_pure(&call.contract),
        meaning => is_computed(meaning),
    }
}

/// Whether two instructions are the same, but for promises that the target no longer makes.
fn is_weakened(source: &Inst, target: &Inst) -> bool {
    let meaning = match (&source.meaning, &target.meaning) {
        (Meaning::Integer(op, flags), Meaning::Integer(other, others)) => {
            op == other && flags.contains(*others)
        }
        (
            Meaning::Gep { steps, inbounds, flags },
            Meaning::Gep { steps: other, inbounds: also, flags: others },
        ) => steps == other && inbounds >= also && flags.contains(*others),
        (ours, theirs) => ours == theirs,
    };
    meaning
        && source.fast.contains(target.fast)
        && source.fast.loose() == target.fast.loose()
        && (target.result.is_none() || source.result == target.result)
}

impl Lockstep<'_> {
    fn run(&mut self) -> Option<()> {
        let mut loads = Loads::new(self.sides);
        let mut hypotheses = Vec::new();
        for &block in &self.blocks.order {
            hypotheses.extend(self.pair_joins(block)?);
            loads.enter(block, self.blocks);
            self.pair_anchors(block, &mut loads)?;
        }
        let broken = hypotheses.into_iter().find(|&pair| !self.arms_refined(pair, true));
        broken.map_or(Some(()), |pair| self.fail(pair.block, None))
    }

    fn fail(&self, block: Block, value: Option<Value>) -> Option<()> {
        let source = self.sides[SOURCE];
        log::debug!("{} is not in lockstep at {}", source.name, place(source, (block, value)));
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

    fn pair_anchors(&mut self, block: Block, loads: &mut Loads) -> Option<()> {
        let [source, target] = self.sides;
        let anchors = |side: &Function, block: Block| -> Vec<Value> {
            let all = side.cfg.blocks[block].insts.iter().copied();
            all.filter(|&value| is_anchor(side, value)).collect()
        };
        let (ours, theirs) = (anchors(source, block), anchors(target, self.blocks.partner[block]));
        if self.blocks.unlooped[block] {
            loads.leave(block);
            return (ours.len() == 1
                && theirs.len() == 1
                && target.cfg.values[theirs[0]].op == Op::Jump
                && source.cfg.values[ours[0]].op == Op::Branch)
                .then_some(());
        }
        let mut spare = ours.len().checked_sub(theirs.len())?;
        let mut theirs = theirs.into_iter().peekable();
        for (index, &own) in ours.iter().enumerate() {
            let other = *theirs.peek()?;
            let ends = (index + 1 == ours.len(), theirs.len() == 1);
            let optional = spare > 0 && !ends.0 && inst(source, own).is_some_and(is_optional);
            let mut operands =
                source.cfg.values[own].args.iter().zip(&target.cfg.values[other].args);
            let is_alike = ends.0 == ends.1 && is_like(self.sides, own, other);
            let refined = |(&a, &b): (&Value, &Value)| {
                self.refines(a, b) || (!optional && self.refines_in(block, a, b))
            };
            if is_alike && operands.all(refined) {
                self.same_type(own, other).then_some(())?;
                self.verdicts.insert((own, other), true);
                self.values.share(own, other);
                theirs.next();
            } else if optional {
                spare -= 1;
                loads.forward(own, &mut self.values);
            } else {
                return self.fail(block, Some(own));
            }
            loads.pass(own, &mut self.values);
            let def = &source.cfg.values[own];
            self.definite[block].extend(match (def.op, inst(source, own).map(|i| &i.meaning)) {
                (Op::Branch | Op::Switch, _) | (_, Some(Meaning::Load(_))) => Some(def.args[0]),
                (_, Some(Meaning::Store(_))) => Some(def.args[1]),
                _ => None,
            });
        }
        loads.leave(block);
        Some(())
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
                    && a.args.iter().zip(&b.args).all(|(&a, &b)| self.refines(a, b))
            }
        }
    }

    /// The same after the anchors of a block so far, and with all of the solver's help.
    fn refines_in(&mut self, block: Block, ours: Value, theirs: Value) -> bool {
        self.same_type(ours, theirs) && self.by_terms(ours, theirs, Some(block))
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
        let (terms, blocks) = (self.prover.terms, self.blocks);
        let above = || std::iter::successors(site, |&block| blocks.dominators.parent(block));
        let definite = above().flat_map(|block| self.definite[block].iter().rev().copied());
        let definite: Vec<Value> = definite.take(MAX_DEFINITE).collect();
        let lanes = definite.into_iter().flat_map(|value| self.values.lanes(SOURCE, value));
        let matters = |part: &Term| theirs.iter().any(|lane| terms.overlap(*part, lane.poison) > 0);
        let loose: Vec<Term> = lanes.map(|lane| lane.poison).filter(matters).collect();
        let (start, unless, focus) = (terms.constant(32, 0), terms.any(loose), Default::default());
        let context = Context {
            care: Cases::ALL,
            last: start,
            free: start,
            unless,
            focus,
            loads_agree: true,
        };
        ours.iter().zip(&theirs).all(|(&own, &other)| {
            let refines = |prover: &mut Prover| prover.refines(own, other, &context);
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

/// Whether two instructions do the same to their operands.
fn is_like([source, target]: [&Function; 2], ours: Value, theirs: Value) -> bool {
    let (a, b) = (&source.cfg.values[ours], &target.cfg.values[theirs]);
    // A marker does nothing with poison, so it does more with what refines that.
    let is_marker = inst(source, ours).is_some_and(|i| matches!(i.meaning, Meaning::Lifetime(_)));
    a.args.len() == b.args.len()
        && !(is_marker && inst(source, a.args[0]).is_none() && inst(target, b.args[0]).is_some())
        && match (inst(source, ours), inst(target, theirs)) {
            (Some(ours), Some(theirs)) => is_weakened(ours, theirs),
            (None, None) => a.op == b.op,
            _ => false,
        }
}
