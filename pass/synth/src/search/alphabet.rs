//! The instructions from which programs are enumerated. A smaller set reaches a greater length.

use pegopt_peg::semantics::Domain;
use pegopt_peg::{Op, Predicate, Type, Word};

use super::Judge;

/// The most constants and steps that are taken from a fragment.
const MAX_CONSTANTS: usize = 6;
const MAX_OWN_STEPS: usize = 12;

const BASIC: [Op; 5] = [Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor];
const SHIFTS: [Op; 3] = [Op::Shl, Op::Lshr, Op::Ashr];
const EXTREMES: [Op; 4] = [Op::Umin, Op::Umax, Op::Smin, Op::Smax];
const TESTS: [Predicate; 6] = {
    use Predicate::*;
    [Eq, Ne, Ult, Ule, Slt, Sle]
};

/// An instruction with one operand that is no constant.
#[derive(Clone, PartialEq)]
pub(super) struct Step {
    pub op: Op,
    /// The widths of that operand and of the result.
    pub from: u32,
    pub to: u32,
    /// `None` is that operand.
    pub args: Vec<Option<Word>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Size {
    /// The fragment's own instructions, and a few with 1 and -1.
    Own,
    /// Sums, bitwise operators and comparisons, without the fragment's constants.
    Basic,
    /// Every operator, with the fragment's constants and their neighbours.
    Full,
}

#[derive(Default)]
pub(super) struct Alphabet {
    pub steps: Vec<Step>,
    pub binary: Vec<Op>,
}

impl Alphabet {
    fn step(&mut self, op: Op, from: u32, to: u32, args: &[Option<Word>]) {
        let step = Step { op, from, to, args: args.into() };
        let is_idle = args.last().is_some_and(|k| k.is_some_and(|k| k.unsigned() == 0))
            && (BASIC.contains(&op) || op.is_shift());
        if op.fits(Type::Int(from), Type::Int(to)) && !is_idle && !self.steps.contains(&step) {
            self.steps.push(step);
        }
    }

    fn with_constant(&mut self, op: Op, constant: Word) {
        let width = constant.width();
        let to = if matches!(op, Op::Cmp(_)) { 1 } else { width };
        match op {
            Op::Sub => self.step(op, width, to, &[Some(constant), None]),
            _ if op.is_shift() && constant.unsigned() >= width.into() => {}
            _ => self.step(op, width, to, &[None, Some(constant)]),
        }
    }

    fn own(&mut self, judge: &Judge) {
        let nodes = &judge.fragment.program.nodes;
        for node in nodes.iter().filter(|node| !node.op.is_leaf()) {
            let args: Vec<_> = node.args.iter().map(|&arg| nodes[arg].constant()).collect();
            let mut variable = node.args.iter().filter(|&&arg| nodes[arg].constant().is_none());
            let first = *variable.next().expect("constants are folded");
            if variable.all(|&arg| arg == first) && self.steps.len() < MAX_OWN_STEPS {
                self.step(node.op, nodes[first].width, node.width, &args);
            }
            if args.len() == 2 && args.iter().all(Option::is_none) && !node.op.is_division() {
                self.binary.push(node.op);
            }
        }
    }

    fn full(&mut self, judge: &Judge, width: u32) {
        let own = judge.fragment.constants().take(MAX_CONSTANTS);
        let own: Vec<u128> = own.map(|word| word.resize(width, true).unsigned()).collect();
        let word = |bits: u128| Word::new(width, bits);
        for op in [Op::Abs, Op::Ctpop, Op::Ctlz, Op::Cttz, Op::Bswap] {
            self.step(op, width, width, &[None]);
        }
        let orders = [Predicate::Eq, Predicate::Ne, Predicate::Ult, Predicate::Ugt];
        let orders = orders.into_iter().chain([Predicate::Slt, Predicate::Sgt]).map(Op::Cmp);
        for &bits in [0, 1, u128::MAX, width.into()].iter().chain(&own) {
            let ops = BASIC.into_iter().chain(SHIFTS).chain(EXTREMES).chain(orders.clone());
            ops.for_each(|op| self.with_constant(op, word(bits)));
            for op in SHIFTS.into_iter().filter(|_| bits != 0) {
                self.step(op, width, width, &[Some(word(bits)), None]);
            }
        }
        for (index, &bits) in own.iter().enumerate() {
            self.with_constant(Op::Add, word(bits.wrapping_neg()));
            self.with_constant(Op::Mul, word(bits));
            self.with_constant(Op::And, word(bits.wrapping_sub(1)));
            [Op::And, Op::Or, Op::Xor]
                .into_iter()
                .for_each(|op| self.with_constant(op, word(!bits)));
            for op in SHIFTS.into_iter().filter(|_| bits.is_power_of_two()) {
                self.with_constant(op, word(bits.trailing_zeros().into()));
            }
            if bits > 0 && bits < width.into() {
                self.step(Op::Fshl, width, width, &[None, None, Some(word(bits))]);
                self.with_constant(Op::And, word((1 << bits) - 1));
            }
            for &other in own[..index].iter().filter(|_| own.len() <= 4) {
                self.with_constant(Op::Add, word(bits.wrapping_add(other)));
                self.with_constant(Op::And, word(bits | other));
                self.with_constant(Op::And, word(!(bits ^ other)));
            }
        }
        for bits in [2, 3] {
            self.step(Op::Shl, width, width, &[Some(word(bits)), None]);
        }
    }

    pub fn new(judge: &Judge, size: Size) -> Alphabet {
        let mut this = Alphabet::default();
        let mut widths: Vec<u32> = judge.fragment.program.nodes.iter().map(|n| n.width).collect();
        widths.extend((size != Size::Own).then_some(1));
        widths.sort_unstable();
        widths.dedup();
        if size != Size::Basic {
            this.own(judge);
        }
        for &width in &widths {
            let word = |bits: u128| Word::new(width, bits);
            this.with_constant(Op::Xor, word(u128::MAX));
            if width > 1 {
                [Op::Add, Op::Or, Op::And]
                    .into_iter()
                    .for_each(|op| this.with_constant(op, word(1)));
                this.with_constant(Op::Add, word(u128::MAX));
                this.with_constant(Op::Sub, word(0));
            }
            if width > 1 && size != Size::Own {
                for op in SHIFTS {
                    [1, width - 1]
                        .into_iter()
                        .for_each(|by| this.with_constant(op, word(by.into())));
                }
                this.with_constant(Op::Cmp(Predicate::Eq), word(0));
                this.with_constant(Op::Cmp(Predicate::Ne), word(0));
            }
            if width > 1 && size == Size::Full {
                this.full(judge, width);
            }
            for &to in widths.iter().filter(|_| size != Size::Own) {
                [Op::Zext, Op::Sext, Op::Trunc]
                    .into_iter()
                    .for_each(|op| this.step(op, width, to, &[None]));
            }
        }
        if size != Size::Own {
            this.binary.extend(BASIC.into_iter().chain(TESTS.map(Op::Cmp)));
        }
        if size == Size::Full {
            this.binary.extend(SHIFTS.into_iter().chain(EXTREMES).chain([Op::Mul]));
        }
        this.binary.sort_unstable();
        this.binary.dedup();
        this.binary.retain(|&op| judge.allows(op));
        this.steps.retain(|step| judge.allows(step.op));
        this
    }
}
