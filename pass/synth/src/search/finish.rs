//! Works back from the wanted values: finds the last instruction of a program without enumerating it.
//!
//! Its other operand is a constant that is solved for, a term that is looked up, or one of the few terms
//! that can take part at all.

use pegopt_peg::{Flags, Op, Predicate};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::enumerate::{Bank, Id, MAX_LANES, hash};
use super::judge::{Judge, output};
use crate::program::{mask, quick};

/// The most terms in each list of possible operands.
const MAX_LISTED: usize = 1500;

/// The wanted values, and the terms that may help to get them.
pub(super) struct Goal {
    pub width: u32,
    pub values: Vec<u128>,
    /// Operators whose constant follows from the wanted values alone.
    clamps: Vec<(Op, u128)>,
    /// Terms with all the wanted bits, and terms with no others.
    factors: [Vec<Id>; 2],
    /// Terms with the lanes in which they are right, and truth values with those in which they hold.
    arms: Vec<(u64, Id)>,
    tests: Vec<(u64, Id)>,
    seen: FxHashSet<u64>,
}

/// An instruction with a constant, and whether that is its first operand.
type Last = (Op, u128, bool);

fn lanes_where(holds: impl Iterator<Item = bool>) -> u64 {
    holds.enumerate().fold(0, |lanes, (lane, holds)| lanes | u64::from(holds) << lane)
}

impl Goal {
    pub fn new(judge: &Judge, lanes: &[usize]) -> Goal {
        let width = judge.fragment.width(judge.fragment.root);
        let all = || judge.tests.iter().map(|test| test.output);
        let fold =
            |op| all().reduce(|a, b| quick(op, width, width, [a, b, 0]).unwrap_or(0)).unwrap_or(0);
        let duals = [(Op::And, Op::Or), (Op::Umin, Op::Umax), (Op::Smin, Op::Smax)];
        let clamps = duals.into_iter().flat_map(|(a, b)| [(a, fold(b)), (b, fold(a))]).collect();
        let values = lanes.iter().map(|&test| judge.tests[test].output).collect();
        let (factors, arms, tests, seen) = Default::default();
        Goal { width, values, clamps, factors, arms, tests, seen }
    }

    /// The instructions with a constant that turn `have`, of this width, into `want`.
    fn solve(
        &self,
        width: u32,
        have: &[u128],
        want: &[u128],
        is_short: bool,
    ) -> SmallVec<[Last; 2]> {
        let mut found = SmallVec::new();
        let mut try_out = |op, constant: u128, is_first| {
            let constant = constant & mask(width);
            let fits = |(&x, &y)| {
                let args = if is_first {
                    [constant, x, x]
                } else if op == Op::Fshl {
                    [x, x, constant]
                } else {
                    [x, constant, 0]
                };
                quick(op, width, self.width, args) == Some(y)
            };
            found.extend(have.iter().zip(want).all(fits).then_some((op, constant, is_first)));
        };
        if width == self.width {
            let (x, y) = (have[0], want[0]);
            try_out(Op::Add, y.wrapping_sub(x), false);
            try_out(Op::Xor, y ^ x, false);
            try_out(Op::Sub, y.wrapping_add(x), true);
            self.clamps.iter().for_each(|&(op, constant)| try_out(op, constant, false));
            let pairs = || have.iter().copied().zip(want.iter().copied());
            if let Some((x, y)) = pairs().find(|&(x, y)| x != 0 && y != 0 && y != mask(width)) {
                let signs = |v: u128| {
                    (v << (128 - width)).leading_zeros().max((v << (128 - width)).leading_ones())
                };
                let gap = |a: u32, b: u32| u128::from(a.wrapping_sub(b));
                try_out(Op::Shl, gap(y.trailing_zeros(), x.trailing_zeros()), false);
                try_out(Op::Lshr, gap(y.leading_zeros(), x.leading_zeros()), false);
                try_out(Op::Ashr, gap(signs(y), signs(x)), false);
            }
            if is_short {
                for by in 1..width {
                    [Op::Fshl, Op::Ashr].into_iter().for_each(|op| try_out(op, by.into(), false));
                }
                if let Some((x, y)) =
                    pairs().filter(|p| p.0 != 0).min_by_key(|p| p.0.trailing_zeros())
                {
                    // Newton's iteration doubles the right bits of an odd number's inverse.
                    let odd = x >> x.trailing_zeros();
                    let better =
                        |i: u128, _| i.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(i)));
                    try_out(
                        Op::Mul,
                        (y >> x.trailing_zeros()).wrapping_mul((0..6).fold(odd, better)),
                        false,
                    );
                }
                let (x, y) = pairs().min().expect("a test");
                try_out(Op::Shl, y.unbounded_shr(x.min(128) as u32), true);
                [Op::Lshr, Op::Ashr]
                    .into_iter()
                    .for_each(|op| try_out(op, y.unbounded_shl(x.min(128) as u32), true));
                try_out(Op::Urem, self.clamps[2].1.wrapping_add(1), false);
                if let Some((x, y)) = pairs().max().filter(|&(_, y)| y > 0) {
                    try_out(Op::Udiv, x / y, false);
                }
            }
        } else if self.width == 1 {
            let having =
                |truth| have.iter().zip(want).filter(move |(_, y)| **y == truth).map(|p| *p.0);
            having(1).take(1).for_each(|x| try_out(Op::Cmp(Predicate::Eq), x, false));
            having(0).take(1).for_each(|x| try_out(Op::Cmp(Predicate::Ne), x, false));
            for (order, bias) in [(Predicate::Ult, 0), (Predicate::Slt, 1 << (width - 1))] {
                if let Some(least) = having(0).map(|x| x ^ bias).min() {
                    try_out(Op::Cmp(order), least ^ bias, false);
                }
                if let Some(most) = having(0).map(|x| x ^ bias).max() {
                    try_out(Op::Cmp(order), most ^ bias, true);
                }
            }
        }
        found
    }
}

/// The first and the number of the values for which `want` holds, if they are one run round the circle.
fn interval(have: &[u128], want: &[u128]) -> Option<(u128, u128)> {
    let mut pairs: Vec<(u128, u128)> = have.iter().copied().zip(want.iter().copied()).collect();
    pairs.sort_unstable();
    let changes =
        (0..pairs.len()).filter(|&i| pairs[i].1 != pairs[(i + pairs.len() - 1) % pairs.len()].1);
    let [a, b] = changes.map(|i| pairs[i]).collect::<Vec<_>>()[..] else { return None };
    let (first, end) = if a.1 == 1 { (a.0, b.0) } else { (b.0, a.0) };
    Some((first, end.wrapping_sub(first)))
}

impl Bank<'_, '_> {
    fn fits(&self, terms: &[Id], more: usize) -> bool {
        let length = terms.iter().map(|&id| self.term(id).length).sum::<usize>() + more;
        self.judge.limit().is_some_and(|limit| length <= limit)
    }

    fn propose_pair(&mut self, op: Op, args: [Id; 2]) {
        self.propose(|bank, builder| {
            let args = args.map(|arg| bank.build(builder, arg));
            builder.apply(op, &args)
        });
    }

    /// A term's values on all tests, and the wanted ones.
    fn on_all_tests(&mut self, id: Id) -> Option<(Vec<u128>, Vec<u128>)> {
        let program = self.program(|bank, builder| bank.build(builder, id));
        self.judge.spent += 200 + 3 * (program.nodes.len() * self.judge.tests.len()) as u64;
        self.judge.tests.iter().map(|test| Some((output(&program, test)?, test.output))).collect()
    }

    /// Proposes the programs that end in this term or soon after it.
    pub(super) fn finish(&mut self, id: Id, is_kept: bool) {
        let (width, wanted) = (self.term(id).width, self.goal.width);
        if width == wanted && self.values(id) == self.goal.values {
            self.propose(|bank, builder| bank.build(builder, id));
        }
        if !self.fits(&[id], 1) {
            return;
        }
        self.with_constant(id);
        if width == wanted {
            self.with_term(id, is_kept);
        }
        for op in [Op::Zext, Op::Sext]
            .into_iter()
            .take(usize::from(width != wanted) + usize::from(width < wanted))
        {
            let cast = |&x: &u128| quick(op, width, wanted, [x, 0, 0]).unwrap_or(0);
            if self.values(id).iter().map(cast).eq(self.goal.values.iter().copied()) {
                self.propose(|bank, builder| {
                    let term = bank.build(builder, id);
                    builder.resize(term, wanted, op)
                });
            }
        }
        if is_kept && width == 1 && self.goal.tests.len() < MAX_LISTED {
            let lanes = lanes_where(self.values(id).iter().map(|&x| x == 1));
            self.goal.tests.push((lanes, id));
        }
        if is_kept && width == wanted && self.goal.arms.len() < MAX_LISTED {
            let lanes =
                lanes_where(self.values(id).iter().zip(&self.goal.values).map(|(x, y)| x == y));
            if lanes != 0 && self.goal.seen.insert(lanes) {
                self.goal.arms.push((lanes, id));
            }
        }
    }

    fn with_constant(&mut self, id: Id) {
        let (width, length) = (self.term(id).width, self.term(id).length);
        let is_short = length <= 1;
        self.judge.spent += if is_short { 100 + 4 * u64::from(width) } else { 70 };
        let found = self.goal.solve(width, self.values(id), &self.goal.values, is_short);
        let is_range = is_short && self.goal.width == 1 && width > 1 && self.fits(&[id], 2);
        let is_range = is_range && interval(self.values(id), &self.goal.values).is_some();
        if found.is_empty() && !is_range {
            return;
        }
        // More tests give a better constant. If they give none, the failure of the first tells which to add.
        let Some((have, want)) = self.on_all_tests(id) else { return };
        let better = self.goal.solve(width, &have, &want, is_short);
        for (op, constant, is_first) in if better.is_empty() { found } else { better } {
            self.propose(|bank, builder| {
                let (term, constant) = (bank.build(builder, id), builder.int(width, constant));
                match op {
                    Op::Fshl => builder.apply(op, &[term, term, constant]),
                    _ if is_first => builder.apply(op, &[constant, term]),
                    _ => builder.apply(op, &[term, constant]),
                }
            });
        }
        if let Some((first, count)) = interval(&have, &want).filter(|_| is_range) {
            self.propose(|bank, builder| {
                let args = [bank.build(builder, id), builder.int(width, first.wrapping_neg())];
                let (moved, count) = (builder.apply(Op::Add, &args), builder.int(width, count));
                builder.compare(Predicate::Ult, moved, count)
            });
        }
    }

    fn with_term(&mut self, id: Id, is_kept: bool) {
        let width = self.goal.width;
        self.judge.spent += 40;
        for (op, is_first) in [(Op::Xor, true), (Op::Add, true), (Op::Sub, true), (Op::Sub, false)]
        {
            let other = |(&x, &y): (&u128, &u128)| match op {
                Op::Xor => x ^ y,
                Op::Add => y.wrapping_sub(x) & mask(width),
                _ if is_first => x.wrapping_sub(y) & mask(width),
                _ => x.wrapping_add(y) & mask(width),
            };
            let others = || self.values(id).iter().zip(&self.goal.values).map(other);
            if self
                .beginnings
                .contains(&hash(width, &others().take(2).collect::<SmallVec<[_; 2]>>()))
            {
                let found = self.find(width, &others().collect::<SmallVec<[_; MAX_LANES]>>());
                self.judge.spent += 40;
                if let Some(other) = found.filter(|&other| self.fits(&[id, other], 1)) {
                    self.propose_pair(op, if is_first { [id, other] } else { [other, id] });
                }
            }
        }
        for (list, op) in [Op::And, Op::Or].into_iter().enumerate() {
            let gives = |bank: &Self, other: &[u128]| {
                let both = |(x, y): (&u128, &u128)| if op == Op::And { x & y } else { x | y };
                bank.values(id).iter().zip(other).map(both).eq(bank.goal.values.iter().copied())
            };
            if gives(self, &self.goal.values) {
                let others = self.goal.factors[list].iter().copied();
                let others: Vec<Id> =
                    others.take_while(|&other| self.fits(&[id, other], 1)).collect();
                self.judge.spent += 3 * others.len() as u64;
                let others: Vec<Id> = others
                    .into_iter()
                    .filter(|&other| gives(self, self.values(other)))
                    .take(4)
                    .collect();
                others.into_iter().for_each(|other| self.propose_pair(op, [id, other]));
                if is_kept && self.goal.factors[list].len() < MAX_LISTED {
                    self.goal.factors[list].push(id);
                }
            }
        }
    }

    /// Proposes the selects of the terms so far.
    pub(super) fn finish_selects(&mut self) {
        let (width, count) = (self.goal.width, self.goal.values.len());
        for index in 0..self.goal.tests.len() {
            let (holds, test) = self.goal.tests[index];
            if !self.fits(&[test], 1) || self.judge.is_tired() || !self.judge.allows(Op::Phi) {
                break;
            }
            self.judge.spent += 30 + self.goal.arms.len() as u64 / 2;
            let arm = |lanes: u64| {
                let mut wanted = (0..count)
                    .filter(|lane| lanes >> lane & 1 == 1)
                    .map(|lane| self.goal.values[lane]);
                let first = wanted.next()?;
                match wanted.all(|value| value == first) {
                    true => Some(Err(first)),
                    false => self
                        .goal
                        .arms
                        .iter()
                        .find(|(right, _)| lanes & !right == 0)
                        .map(|arm| Ok(arm.1)),
                }
            };
            let Some(arms) = arm(holds).zip(arm(!holds & mask(count as u32) as u64)) else {
                continue;
            };
            let terms: Vec<Id> = [Ok(test), arms.0, arms.1].into_iter().flatten().collect();
            // The test and an arm often share an instruction.
            if self.fits(&terms, 0) {
                self.propose(|bank, builder| {
                    let args = [Ok(test), arms.0, arms.1].map(|arg| match arg {
                        Ok(id) => bank.build(builder, id),
                        Err(bits) => builder.int(width, bits),
                    });
                    builder.add(Op::Phi, width, Flags::empty(), &args)
                });
            }
        }
    }
}
