//! Pairs the anchors of a block: the instructions that cannot move.

use pegopt_peg::model::{Function, Inst, Meaning};
use pegopt_peg::{Block, Op, Type, Value};
use rustc_hash::FxHashMap;

use super::loads::Loads;
use super::paths::Claim;
use super::promises::is_like;
use super::{Lockstep, SOURCE, TARGET, inst};
use crate::walk::prepare::is_pure;

/// Whether an instruction's result is a function of its operands.
pub fn is_computed(meaning: &Meaning) -> bool {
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
pub fn is_anchor(function: &Function, value: Value) -> bool {
    let Some(inst) = inst(function, value) else { return true };
    let values = &function.cfg.values;
    let may_trap = match inst.meaning {
        Meaning::Integer(op, _) if op.is_division() => values[values[value].args[1]]
            .constant()
            .is_none_or(|divisor| matches!(divisor.signed(), 0 | -1)),
        _ => false,
    };
    let demands = inst.result.as_ref().is_some_and(|result| {
        result.noundef
            || result.dereferenceable > 0
            || result.dereferenceable_or_null > 0
            || !result.promises.is_empty()
    });
    may_trap || demands || !is_computed(&inst.meaning)
}

/// Whether the target may do without an anchor of the source.
pub fn is_optional(inst: &Inst) -> bool {
    match &inst.meaning {
        Meaning::Load(_) | Meaning::Freeze | Meaning::Assume(_) | Meaning::Alloca { .. } => true,
        Meaning::Call(call) => is_pure(&call.contract),
        meaning => is_computed(meaning),
    }
}

/// The operand that an anchor has undefined behaviour for if it is poison or undef.
pub fn demanded(function: &Function, anchor: Value) -> Option<Value> {
    let def = &function.cfg.values[anchor];
    let sized = |value: Value| !function.layout(function.cfg.values[value].ty).lanes.is_empty();
    match (def.op, inst(function, anchor).map(|inst| &inst.meaning)) {
        (Op::Branch | Op::Switch | Op::Jump, _) | (_, Some(Meaning::Assume(_))) => {
            def.args.first().copied()
        }
        (_, Some(Meaning::Load(_))) => sized(anchor).then_some(def.args[0]),
        (_, Some(Meaning::Store(_))) => sized(def.args[0]).then_some(def.args[1]),
        _ => None,
    }
}

impl Lockstep<'_> {
    pub(super) fn pair_anchors(&mut self, block: Block, loads: &mut Loads) -> Option<()> {
        let ([source, target], partner) = (self.sides, self.blocks.partner[block]);
        let anchors = |side: &Function, block: Block| -> Vec<Value> {
            let (_, inner) = side.cfg.blocks[block].insts.split_last().expect("an end");
            inner.iter().copied().filter(|&value| is_anchor(side, value)).collect()
        };
        let (ours, theirs) = (anchors(source, block), anchors(target, partner));
        let exits = [source.cfg.blocks[block].exit(), target.cfg.blocks[partner].exit()];
        let ops = [source.cfg.values[exits[SOURCE]].op, target.cfg.values[exits[TARGET]].op];
        if self.blocks.unlooped[block] {
            return (ours.is_empty() && theirs.is_empty() && ops == [Op::Branch, Op::Jump])
                .then_some(());
        }
        let (mut ours, mut theirs) = (&ours[..], &theirs[..]);
        let can_go = |own: Value| inst(source, own).is_some_and(is_optional);
        while !ours.is_empty() || !theirs.is_empty() {
            let pair = ours.first().copied().zip(theirs.first().copied());
            let is_paired = match pair {
                Some((own, other)) if self.is_pair(own, other, None) => true,
                _ if theirs.first().is_some_and(|&other| self.is_harmless(other, loads)) => {
                    theirs = &theirs[1..];
                    continue;
                }
                Some((own, other)) => {
                    let mut later = ours[1..].iter().take_while(|&&later| can_go(later)).take(16);
                    let is_due = !can_go(own)
                        || (ours.len() <= theirs.len()
                            && !later.any(|&l| self.is_pair(l, other, None)));
                    is_due && self.is_pair(own, other, Some(block))
                }
                None => false,
            };
            match (ours.first(), theirs.first()) {
                (Some(&own), other) if is_paired || can_go(own) => {
                    let other = other.copied().filter(|_| is_paired);
                    self.pass(block, own, other, loads);
                    (ours, theirs) = (&ours[1..], &theirs[usize::from(is_paired)..]);
                }
                (_, Some(&other)) if self.is_known(block, other) => theirs = &theirs[1..],
                (own, other) => {
                    let is_load = |&&other: &&Value| {
                        matches!(inst(target, other).map(|i| &i.meaning), Some(Meaning::Load(_)))
                    };
                    self.doubts.extend(
                        other.filter(is_load).map(|&load| [None, target.cfg.values[load].origin]),
                    );
                    return self.fail(block, own.copied());
                }
            }
        }
        self.pair_exits(block, exits, ops, loads)
    }

    fn pair_exits(
        &mut self,
        block: Block,
        exits: [Value; 2],
        ops: [Op; 2],
        loads: &mut Loads,
    ) -> Option<()> {
        let [own, other] = exits;
        let holds = match ops {
            _ if self.is_nowhere(block) => self.proves(Claim::Unreached, block),
            [Op::Jump | Op::Branch | Op::Switch, Op::Jump] => true,
            [Op::Jump, Op::Branch | Op::Switch] => {
                self.definite[block].extend(demanded(self.sides[SOURCE], own));
                let subject = self.sides[TARGET].cfg.values[other].args[0];
                self.proves(Claim::Definite(subject, false), block)
            }
            _ => self.is_pair(own, other, Some(block)),
        };
        self.pass(block, own, Some(other).filter(|_| ops[SOURCE].is_effect()), loads);
        if !holds {
            self.fail(block, Some(own));
            let origins =
                [SOURCE, TARGET].map(|side| self.sides[side].cfg.values[exits[side]].origin);
            self.doubts.push(origins);
        }
        // Other wrong guesses are worth finding in the same run.
        (holds || (self.is_nowhere(block) && self.doubts.len() < 8)).then_some(())
    }

    /// Whether the target's anchor is the source's on refined operands. In a block, that may rest on the way there.
    fn is_pair(&mut self, own: Value, other: Value, site: Option<Block>) -> bool {
        let [source, target] = self.sides;
        let mut operands = source.cfg.values[own].args.iter().zip(&target.cfg.values[other].args);
        is_like(self.sides, own, other)
            && self.same_type(own, other)
            && self.values.choose_alike(own, other)
            && operands.all(|(&a, &b)| {
                self.refines(a, b) || site.is_some_and(|block| self.refines_in((block, None), a, b))
            })
    }

    /// Takes account of an anchor of the source, and of the target's if it has one.
    fn pass(&mut self, block: Block, own: Value, other: Option<Value>, loads: &mut Loads) {
        let source = self.sides[SOURCE];
        if let Some(other) = other {
            self.verdicts.insert((own, other), true);
            self.values.share(own, other);
        }
        loads.pass(own, other, &mut self.values);
        self.definite[block].extend(demanded(source, own));
        if let Some(Meaning::Assume(_)) = inst(source, own).map(|inst| &inst.meaning) {
            self.assumed.push((block, source.cfg.values[own].args[0]));
        }
    }

    /// Whether an anchor that only the target has is a freeze, or a load of what the source has at hand.
    fn is_harmless(&mut self, other: Value, loads: &Loads) -> bool {
        let (target, def) = (self.sides[TARGET], &self.sides[TARGET].cfg.values[other]);
        let Some(inst) = inst(target, other) else { return false };
        match inst.meaning {
            // A value refines itself with a freeze, so it is enough to prove the target without it. A branch needs more.
            Meaning::Freeze if inst.result.is_none() && !self.source_freezes(other) => {
                match def.ty {
                    Type::BOOL => self.values.freeze(other),
                    _ => self.values.forward(TARGET, other, def.args[0]),
                }
                true
            }
            Meaning::Load(_) => {
                let found = loads.find_for_target(other, &mut self.values);
                found.filter(|held| self.refines(held.address, def.args[0])).is_some_and(|held| {
                    match held.stored {
                        Some(stored) => self.values.forward(TARGET, other, stored),
                        None => {
                            self.verdicts.insert((held.value, other), true);
                            self.values.share(held.value, other);
                        }
                    }
                    true
                })
            }
            _ => false,
        }
    }

    /// Whether the source may yet come to a freeze that is this one of the target.
    fn source_freezes(&self, other: Value) -> bool {
        let counts = self.freezes.get_or_init(|| {
            let mut counts = FxHashMap::<Type, [usize; 2]>::default();
            for (side, function) in self.sides.into_iter().enumerate() {
                for (value, def) in &function.cfg.values {
                    if inst(function, value).is_some_and(|inst| inst.meaning == Meaning::Freeze) {
                        counts.entry(def.ty).or_default()[side] += 1;
                    }
                }
            }
            counts
        });
        let count = counts[&self.sides[TARGET].cfg.values[other].ty];
        count[SOURCE] >= count[TARGET]
    }

    /// Whether an anchor that only the target has is an assumption that holds.
    fn is_known(&mut self, block: Block, other: Value) -> bool {
        let target = self.sides[TARGET];
        matches!(inst(target, other), Some(Inst { meaning: Meaning::Assume(bundles), .. }) if bundles.is_empty())
            && self.proves(Claim::Definite(target.cfg.values[other].args[0], true), block)
    }
}
