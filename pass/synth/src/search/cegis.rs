//! Counterexample-guided synthesis.
//!
//! A program of a given length has holes for its operators, operands and constants. The solver fills them so
//! that a few tests pass, and a test that the result fails joins those. If nothing fits, the length grows.

use pegopt_axioms::circuit::Circuit;
use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{Flags, Op, Predicate, Word};

use super::judge::{Judge, Outcome};
use crate::fragment::solve;
use crate::program::{Builder, Program};
use crate::samples::Test;

/// The bits of a hole that picks from a list.
const CHOICE_BITS: u32 = 5;

/// The holes of one instruction. The last choice of an operand is the constant.
struct Holes<T> {
    op: T,
    args: [T; 2],
    constant: T,
}

/// All instructions compute at one width; leaves and the result are cast if need be.
struct Sketch {
    width: u32,
    /// The choices of operator for each instruction.
    ops: Vec<Vec<Op>>,
}

/// A choice past the end is the last item.
fn pick(choice: &Circuit, items: &[Circuit]) -> Circuit {
    let (last, others) = items.split_last().expect("something to pick");
    let is = |index: usize| choice.equals(&choice.like(index as u128));
    others
        .iter()
        .enumerate()
        .fold(last.clone(), |rest, (index, item)| is(index).choose(item, &rest))
}

fn arity(op: Op) -> usize {
    Op::INTEGER.iter().find(|known| known.0 == op).map_or(2, |known| known.2)
}

impl Sketch {
    /// A plain sketch has only sums and bitwise operators, whose circuits are much the smallest.
    fn new(judge: &Judge, length: usize, is_plain: bool) -> Option<Sketch> {
        let fragment = judge.fragment;
        let wanted = fragment.width(fragment.root);
        let widest = fragment.leaves.iter().map(|&leaf| fragment.width(leaf)).max()?;
        let width = if wanted == 1 { widest } else { wanted };
        let mut ops = vec![Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor, Op::Shl, Op::Lshr, Op::Ashr];
        // The others make large circuits, so they are offered only where the fragment suggests them.
        let own =
            fragment.program.nodes.iter().filter(|node| node.width == width).map(|node| node.op);
        let is_offered =
            |op: &Op| op.is_integer() && !op.is_cast() && !op.is_division() && arity(*op) <= 2;
        ops.extend(own.filter(is_offered).filter(|op| !matches!(op, Op::Cmp(_))));
        ops.truncate(if is_plain { 5 } else { usize::MAX });
        ops.sort_unstable();
        ops.dedup();
        let mut ops = vec![ops; length];
        if wanted < width {
            ops[length - 1] =
                [Predicate::Eq, Predicate::Ne, Predicate::Ult, Predicate::Slt].map(Op::Cmp).into();
        }
        ops.iter_mut().for_each(|ops| ops.retain(|&op| judge.allows(op)));
        ops.iter().all(|ops| !ops.is_empty()).then_some(Sketch { width, ops })
    }

    fn passes(&self, holes: &[Holes<Circuit>], test: &Test) -> Circuit {
        let mut values: Vec<_> =
            test.leaves.iter().map(|&bits| Circuit::constant(self.width, bits)).collect();
        let mut is_sound = Circuit::constant(1, 1);
        for (holes, ops) in holes.iter().zip(&self.ops) {
            let choices = [&values[..], std::slice::from_ref(&holes.constant)].concat();
            let args = holes.args.each_ref().map(|choice| pick(choice, &choices));
            let each = |meaning: &dyn Fn(Op) -> Circuit| {
                pick(&holes.op, &ops.iter().map(|&op| meaning(op)).collect::<Vec<_>>())
            };
            let poison = each(&|op| semantics::poison(op, Flags::empty(), self.width, &args));
            is_sound = is_sound.and(&poison.not());
            values.push(each(&|op| semantics::bits(op, self.width, &args)));
        }
        let result = &values[values.len() - 1];
        is_sound.and(&result.equals(&result.like(test.output)))
    }

    fn program(&self, judge: &Judge, holes: &[Holes<Word>]) -> Program {
        let mut builder = Builder::default();
        let mut values = Vec::new();
        for (index, &leaf) in judge.fragment.leaves.iter().enumerate() {
            let leaf = builder.leaf(index, judge.fragment.width(leaf));
            values.push(builder.resize(leaf, self.width, Op::Zext));
        }
        for (holes, ops) in holes.iter().zip(&self.ops) {
            let op = ops[(holes.op.unsigned() as usize).min(ops.len() - 1)];
            let constant = builder.int(self.width, holes.constant.unsigned());
            let args = holes
                .args
                .map(|choice| values.get(choice.unsigned() as usize).copied().unwrap_or(constant));
            values.push(builder.apply(op, &args[..arity(op)]));
        }
        builder.finish(values[values.len() - 1])
    }

    /// A program that passes these tests, if the solver finds one.
    fn fill(&self, judge: &mut Judge, tests: &[usize]) -> Option<Program> {
        Circuit::clear();
        let choice = || Circuit::variable(CHOICE_BITS);
        let fresh = |_| Holes {
            op: choice(),
            args: [choice(), choice()],
            constant: Circuit::variable(self.width),
        };
        let holes: Vec<_> = self.ops.iter().map(fresh).collect();
        let passes =
            |all: Circuit, &test: &usize| all.and(&self.passes(&holes, &judge.tests[test]));

        let all = tests.iter().fold(Circuit::constant(1, 1), passes);
        let (answer, steps) = solve(&all, judge.deadline.saturating_sub(judge.spent) / 3);
        judge.spent += steps;
        let model = answer??;
        let read = |holes: &Holes<Circuit>| Holes {
            op: model.value(&holes.op),
            args: holes.args.each_ref().map(|arg| model.value(arg)),
            constant: model.value(&holes.constant),
        };
        Some(self.program(judge, &holes.iter().map(read).collect::<Vec<_>>()))
    }
}

pub(super) fn search(judge: &mut Judge) {
    let end = judge.deadline;
    for (is_plain, share) in [(true, 2), (false, 1)] {
        judge.deadline = judge.spent + end.saturating_sub(judge.spent) / share;
        grow(judge, is_plain);
    }
}

fn grow(judge: &mut Judge, is_plain: bool) {
    let (mut tests, mut length) = ((0..judge.tests.len().min(2)).collect::<Vec<_>>(), 1);
    while judge.limit().is_some_and(|limit| length <= limit) && !judge.is_tired() {
        let Some(sketch) = Sketch::new(judge, length, is_plain) else { return };
        match sketch.fill(judge, &tests).map(|program| judge.propose(program)) {
            Some(Outcome::Fails(test)) if !tests.contains(&test) => tests.push(test),
            _ => length += 1,
        }
    }
}
