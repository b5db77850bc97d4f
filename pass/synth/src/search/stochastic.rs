//! Stochastic search: a Metropolis walk over programs with a fixed number of slots.
//!
//! A program's energy is its wrong bits on a few tests, plus a little for each instruction that its result
//! needs. Walks start in turn from the best program known, which they may shorten, and from nothing.

use fastrand::Rng;
use pegopt_peg::{Flags, Op, Predicate, Type, Word};

use super::judge::{Judge, Outcome};
use crate::program::{Builder, Program, mask, quick};
use crate::samples;

/// The tests that guide a walk.
const LANES: usize = 12;
/// The moves of one walk.
const MOVES: u32 = 40_000;
/// The energy of an instruction, and the rise that is taken with a chance of one half.
const INSTRUCTION: u64 = 6;
const TEMPERATURES: [u64; 3] = [3, 6, 14];
/// A walk starts from no longer program than this.
const MAX_SLOTS: usize = 40;

#[derive(Clone, Copy)]
enum Operand {
    /// A leaf or an earlier slot.
    Value(usize),
    Constant(u128),
}

#[derive(Clone, Copy)]
struct Slot {
    /// `None` passes the first operand on.
    op: Option<Op>,
    width: u32,
    /// The width of the operands, but for a select's first.
    from: u32,
    args: [Operand; 3],
}

struct Walk<'a, 'b> {
    judge: &'a mut Judge<'b>,
    rng: Rng,
    ops: Vec<Op>,
    constants: Vec<u128>,
    lanes: Vec<usize>,
    /// The leaves, which never change, and then the instructions. The last is the result.
    slots: Vec<Slot>,
    leaves: usize,
}

impl Slot {
    fn copy(width: u32, of: Operand) -> Slot {
        Slot { op: None, width, from: width, args: [of; 3] }
    }

    fn arity(&self) -> usize {
        match self.op {
            Some(Op::Phi | Op::Fshl | Op::Fshr) => 3,
            None | Some(Op::Abs | Op::Ctpop | Op::Ctlz | Op::Cttz | Op::Bswap) => 1,
            Some(op) => 2 - usize::from(op.is_cast()),
        }
    }

    fn operand_width(&self, index: usize) -> u32 {
        if self.op == Some(Op::Phi) && index == 0 { 1 } else { self.from }
    }
}

impl Walk<'_, '_> {
    fn operand(&mut self, before: usize, width: u32) -> Operand {
        let fitting = (0..before).filter(|&slot| self.slots[slot].width == width);
        match fitting.clone().count() {
            count if count > 0 && self.rng.u8(..4) > 0 => {
                Operand::Value(fitting.clone().nth(self.rng.usize(..count)).expect("one of them"))
            }
            _ if self.rng.bool() => {
                Operand::Constant([0, 1, mask(width), (width - 1).into()][self.rng.usize(..4)])
            }
            _ => Operand::Constant(samples::number(&mut self.rng, width, &self.constants)),
        }
    }

    /// Another instruction for a slot: with a new operand, a new operator, or both.
    fn mutant(&mut self, at: usize) -> Option<Slot> {
        let (old, kind) = (self.slots[at], self.rng.u8(..8));
        let mut slot = old;
        if kind < 3 {
            let index = self.rng.usize(..slot.arity());
            slot.args[index] = match slot.args[index] {
                Operand::Constant(bits) if kind == 0 => {
                    Operand::Constant(bits ^ 1 << self.rng.u32(..slot.operand_width(index)))
                }
                _ => self.operand(at, slot.operand_width(index)),
            };
            return Some(slot);
        }
        slot.op = Some(self.ops[self.rng.usize(..self.ops.len())]).filter(|_| kind != 3);
        let is_test = matches!(slot.op, Some(Op::Cmp(_)));
        slot.from = match is_test || slot.op.is_some_and(Op::is_cast) {
            true => self.slots[self.rng.usize(..at)].width,
            false => slot.width,
        };
        let fits = slot.op.is_none_or(|op| op.fits(Type::Int(slot.from), Type::Int(slot.width)));
        for index in 0..slot.arity() {
            let can_stay =
                index < old.arity() && old.operand_width(index) == slot.operand_width(index);
            if !can_stay || kind >= 6 || kind == 3 && self.rng.bool() {
                slot.args[index] = self.operand(at, slot.operand_width(index));
            }
        }
        (fits && (!is_test || slot.width == 1)).then_some(slot)
    }

    /// A bit for each slot that the result needs.
    fn live(&self) -> u64 {
        (self.leaves..self.slots.len()).rev().fold(1 << (self.slots.len() - 1), |live, at| {
            let slot = &self.slots[at];
            slot.args[..slot.arity()].iter().fold(live, |live, arg| match arg {
                Operand::Value(value) => live | (live >> at & 1) << value,
                Operand::Constant(_) => live,
            })
        })
    }

    /// The energy and whether all tests pass, unless the energy exceeds the bound.
    fn energy(&mut self, live: u64, bound: u64) -> Option<(u64, bool)> {
        let needed = || (self.leaves..self.slots.len()).filter(|at| live >> at & 1 == 1);
        let length = needed().filter(|&at| self.slots[at].op.is_some()).count() as u64;
        let (mut values, mut wrong, last) = ([0; 64], 0, self.slots.len() - 1);
        // A wrong truth value counts as several bits.
        let weight = if self.slots[last].width == 1 { 8 } else { 1 };
        for test in self.lanes.iter().map(|&test| &self.judge.tests[test]) {
            values[..self.leaves].copy_from_slice(&test.leaves);
            self.judge.spent += 4 + 3 * length;
            let mut poisons = 0;
            for at in needed() {
                let slot = &self.slots[at];
                let args = slot.args.map(|arg| match arg {
                    Operand::Value(value) => values[value],
                    Operand::Constant(bits) => bits,
                });
                let value =
                    slot.op.map_or(Some(args[0]), |op| quick(op, slot.from, slot.width, args));
                poisons += u64::from(value.is_none());
                values[at] = value.unwrap_or(0);
            }
            let bits = u64::from((values[last] ^ test.output).count_ones());
            wrong += weight * bits + 3 * u64::from(bits > 0) + 8 * poisons;
            (wrong + INSTRUCTION * length <= bound).then_some(())?;
        }
        Some((wrong + INSTRUCTION * length, wrong == 0))
    }

    fn program(&self, live: u64) -> Program {
        let (mut builder, mut nodes) = (Builder::default(), Vec::new());
        for (at, slot) in self.slots.iter().enumerate() {
            if at < self.leaves || live >> at & 1 == 0 {
                nodes.push(builder.leaf(at, slot.width));
                continue;
            }
            let operand = |index: usize| match slot.args[index] {
                Operand::Value(value) => nodes[value],
                Operand::Constant(bits) => builder.int(slot.operand_width(index), bits),
            };
            let args: Vec<usize> = (0..slot.arity()).map(operand).collect();
            nodes.push(
                slot.op.map_or(args[0], |op| builder.add(op, slot.width, Flags::empty(), &args)),
            );
        }
        builder.finish(nodes[self.slots.len() - 1])
    }

    /// Fills the slots with a program, and a spare one before some instructions.
    fn load(&mut self, program: &Program, root: usize, leaf_of: impl Fn(usize) -> Option<usize>) {
        let mut operands = Vec::<Operand>::new();
        for (index, node) in program.nodes.iter().enumerate() {
            let given =
                leaf_of(index).map(Operand::Value).or(node.op.as_int().map(Operand::Constant));
            operands.push(given.unwrap_or_else(|| {
                let from = program.nodes[node.args[node.args.len() - 1]].width;
                if self.rng.u8(..3) == 0 && self.slots.len() + program.nodes.len() - index < 60 {
                    self.slots.push(Slot::copy(from, operands[node.args[node.args.len() - 1]]));
                }
                let args = [0, 1, 2].map(|i| operands[node.args[i.min(node.args.len() - 1)]]);
                self.slots.push(Slot { op: Some(node.op), width: node.width, from, args });
                Operand::Value(self.slots.len() - 1)
            }));
        }
        self.slots.push(Slot::copy(program.nodes[root].width, operands[root]));
    }

    fn start(&mut self, is_fresh: bool, limit: usize) {
        let fragment = self.judge.fragment;
        self.slots.truncate(self.leaves);
        match self.judge.best.as_ref().map(|(best, _)| best.program.clone()) {
            Some(best) if !is_fresh => {
                self.load(&best, best.root(), |node| match best.nodes[node].op {
                    Op::Param(leaf) => Some(leaf as usize),
                    _ => None,
                })
            }
            None if !is_fresh && fragment.program.length() <= MAX_SLOTS => {
                let leaf_of = |node| fragment.leaves.iter().position(|&leaf| leaf == node);
                self.load(&fragment.program, fragment.root, leaf_of);
            }
            _ => {
                for _ in 0..self.rng.usize(2..=limit.min(8) + 2) {
                    let width = fragment.width(self.rng.usize(..fragment.program.nodes.len()));
                    let width = if self.rng.bool() { width } else { self.slots[0].width };
                    let operand = self.operand(self.slots.len(), width);
                    self.slots.push(Slot::copy(width, operand));
                }
                self.slots.push(Slot::copy(fragment.width(fragment.root), Operand::Constant(0)));
            }
        }
    }

    fn walk(&mut self, temperature: u64) {
        let (mut live, mut energy) = (self.live(), u64::MAX / 2);
        for _ in 0..MOVES {
            self.judge.spent += 20;
            let at = self.rng.usize(self.leaves..self.slots.len());
            let Some(mutant) = self.mutant(at) else { continue };
            let old = std::mem::replace(&mut self.slots[at], mutant);
            if live >> at & 1 == 0 {
                continue;
            }
            let (needed, slack) =
                (self.live(), u64::from(self.rng.u32(..).leading_zeros()) * temperature);
            let Some((lower, passes)) = self.energy(needed, energy + slack) else {
                self.slots[at] = old;
                continue;
            };
            (live, energy) = (needed, lower);
            let Some(limit) = self.judge.limit().filter(|_| !self.judge.is_tired()) else { return };
            if passes
                && energy <= INSTRUCTION * limit as u64
                && let Outcome::Fails(test) = self.judge.propose(self.program(live))
            {
                self.lanes.insert(0, test);
                self.lanes.truncate(3 * LANES);
                energy = u64::MAX / 2;
            }
        }
    }
}

pub(super) fn search(judge: &mut Judge) {
    let fragment = judge.fragment;
    let own = fragment.program.nodes.iter().map(|node| node.op).take(MAX_SLOTS);
    let mut ops: Vec<Op> = own.filter(|op| !op.is_leaf()).collect();
    ops.extend(Op::INTEGER.iter().map(|known| known.0).filter(|op| !op.is_division()));
    ops.extend([Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor].repeat(3));
    ops.extend(Predicate::ALL.map(Op::Cmp).into_iter().chain([Op::Phi]));
    ops.retain(|&op| judge.allows(op));
    let leaf = |&leaf: &usize| Slot::copy(fragment.width(leaf), Operand::Constant(0));
    let slots: Vec<Slot> = fragment.leaves.iter().map(leaf).collect();
    let constants = fragment.constants().map(Word::unsigned).take(16).collect();
    let (lanes, leaves) = ((0..LANES.min(judge.tests.len())).collect(), slots.len());
    let mut walk = Walk { judge, rng: Rng::with_seed(1), ops, constants, lanes, slots, leaves };
    for round in 0.. {
        let can_walk = !walk.judge.is_tired() && !walk.ops.is_empty() && leaves > 0;
        let Some(limit) = walk.judge.limit().filter(|_| can_walk) else { return };
        walk.start(round % 2 == 1, limit);
        walk.walk(TEMPERATURES[round % TEMPERATURES.len()]);
    }
}
