//! Integer operators in normal form: linear sums, flat and ordered bitwise operators, truncation pushed
//! to the leaves, and three comparisons. Every rewrite here is an identity on bits.

use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{Flags, Op, Predicate, Word};
use smallvec::SmallVec;

use super::{Kind, Term, Terms};

/// An operand with more parts than this is not flattened into its user.
const MAX_FLAT: usize = 16;

/// Factors and their terms.
pub type Addends = SmallVec<[(u128, Term); 4]>;

impl Terms {
    /// A term as a constant and addends.
    pub fn addends(&self, term: Term) -> (u128, Addends) {
        let node = self.node(term);
        let number = |term| self.number(term).expect("a constant");
        match node.kind {
            Kind::Const(bits) => (bits, Addends::new()),
            Kind::Sum => (
                number(node.args[0]),
                node.args[1..].chunks(2).map(|pair| (number(pair[0]), pair[1])).collect(),
            ),
            _ => (0, [(1, term)].into_iter().collect()),
        }
    }

    /// `constant + factor * term + …`.
    pub fn sum(&self, constant: Term, addends: impl IntoIterator<Item = (u128, Term)>) -> Term {
        let (width, mut total, mut flat) = (self.width(constant), 0u128, Addends::new());
        for (factor, term) in addends.into_iter().chain([(1, constant)]) {
            match self.addends(term) {
                (_, inner) if inner.len() > MAX_FLAT => flat.push((factor, term)),
                (number, inner) => {
                    total = total.wrapping_add(number.wrapping_mul(factor));
                    flat.extend(
                        inner.into_iter().map(|(inner, term)| (inner.wrapping_mul(factor), term)),
                    );
                }
            }
        }
        flat.sort_unstable_by_key(|&(_, term)| term);
        let merged = flat.chunk_by(|a, b| a.1 == b.1).map(|same| {
            let factor = same.iter().fold(0u128, |sum, &(factor, _)| sum.wrapping_add(factor));
            (Word::new(width, factor).unsigned(), same[0].1)
        });
        let merged: Addends = merged.filter(|&(factor, _)| factor != 0).collect();
        let total = self.constant(width, total);
        match merged[..] {
            [] => total,
            _ if width == 1 => {
                merged.iter().fold(total, |all, &(_, term)| self.bitwise(Op::Xor, all, term))
            }
            [(1, term)] if self.number(total) == Some(0) => term,
            _ => {
                let pairs =
                    merged.iter().flat_map(|&(factor, term)| [self.constant(width, factor), term]);
                self.make(Kind::Sum, width, [total].into_iter().chain(pairs))
            }
        }
    }

    pub fn add(&self, a: Term, b: Term) -> Term {
        self.sum(self.like(a, 0), [(1, a), (1, b)])
    }

    pub fn sub(&self, a: Term, b: Term) -> Term {
        self.sum(self.like(a, 0), [(1, a), (u128::MAX, b)])
    }

    pub fn offset(&self, a: Term, by: u128) -> Term {
        self.sum(self.like(a, by), [(1, a)])
    }

    pub fn scale(&self, a: Term, factor: u128) -> Term {
        self.sum(self.like(a, 0), [(factor, a)])
    }

    pub fn not(&self, a: Term) -> Term {
        self.bitwise(Op::Xor, a, self.like(a, u128::MAX))
    }

    pub fn and(&self, a: Term, b: Term) -> Term {
        self.bitwise(Op::And, a, b)
    }

    pub fn or(&self, a: Term, b: Term) -> Term {
        self.bitwise(Op::Or, a, b)
    }

    pub fn equal(&self, a: Term, b: Term) -> Term {
        self.compare(Predicate::Eq, a, b)
    }

    pub fn is_nonzero(&self, a: Term) -> Term {
        self.compare(Predicate::Ne, a, self.like(a, 0))
    }

    /// `width` bits, from bit `low` up.
    pub fn extract(&self, a: Term, low: u32, width: u32) -> Term {
        self.resize(self.op(Op::Lshr, self.width(a), &[a, self.like(a, low.into())]), width, false)
    }

    pub fn concat(&self, high: Term, low: Term) -> Term {
        let width = self.width(high) + self.width(low);
        self.add(
            self.scale(self.resize(high, width, false), 1 << self.width(low)),
            self.resize(low, width, false),
        )
    }

    /// The operands of a term if it has this operator, and else the term.
    pub fn operands(&self, kind: Kind, term: Term) -> SmallVec<[Term; 4]> {
        let node = self.node(term);
        if node.kind == kind && node.args.len() <= MAX_FLAT {
            node.args.clone()
        } else {
            [term].into_iter().collect()
        }
    }

    fn bitwise(&self, op: Op, a: Term, b: Term) -> Term {
        let width = self.width(a);
        let (ones, [x, y]) = (Word::new(width, u128::MAX), [a, b].map(|term| self.known(term)));
        if op != Op::And && width > 1 && x.greatest() & y.greatest() == 0 {
            return self.add(a, b);
        }
        let neutral = if op == Op::And { ones } else { Word::new(width, 0) };
        let (mut constant, mut terms) = (neutral, SmallVec::<[Term; 4]>::new());
        for term in [a, b].into_iter().flat_map(|term| self.operands(Kind::Op(op), term)) {
            match (self.word(term), terms.iter().position(|&other| other == term)) {
                (Some(word), _) => constant = semantics::bits(op, width, &[constant, word]),
                (None, Some(index)) if op == Op::Xor => _ = terms.remove(index),
                (None, Some(_)) => {}
                (None, None) => terms.push(term),
            }
        }
        terms.sort_unstable();
        if op == Op::And {
            // Bits that are zero anyway are no part of the mask.
            let possible =
                terms.iter().fold(u128::MAX, |all, &term| all & self.known(term).greatest());
            let mask = constant.unsigned() & possible;
            constant = if mask == possible { ones } else { Word::new(width, mask) };
        }
        match terms[..] {
            [] => self.constant(width, constant.unsigned()),
            [term] if constant == neutral => term,
            [term] if op == Op::Xor && constant == ones && width > 1 => {
                self.sub(self.like(term, u128::MAX), term)
            }
            _ => {
                terms.extend(
                    (constant != neutral).then(|| self.constant(width, constant.unsigned())),
                );
                self.make(Kind::Op(op), width, terms)
            }
        }
    }

    fn product(&self, a: Term, b: Term) -> Term {
        let (width, mut factor, mut terms) = (self.width(a), 1u128, SmallVec::<[Term; 4]>::new());
        for term in [a, b] {
            match self.addends(term) {
                (number, addends) if addends.is_empty() => factor = factor.wrapping_mul(number),
                (0, addends) if addends.len() == 1 => {
                    factor = factor.wrapping_mul(addends[0].0);
                    terms.extend(self.operands(Kind::Op(Op::Mul), addends[0].1));
                }
                _ => terms.push(term),
            }
        }
        terms.sort_unstable();
        match terms[..] {
            [] => self.constant(width, factor),
            [term] => self.scale(term, factor),
            _ => self.scale(self.make(Kind::Op(Op::Mul), width, terms), factor),
        }
    }

    /// A term with its products multiplied out, and `or` and `xor` as sums, as far as that keeps it small.
    pub fn expanded(&self, term: Term, depth: u32) -> Term {
        const MAX_TERMS: usize = 64;
        let (node, Some(depth)) = (self.node(term), depth.checked_sub(1)) else { return term };
        self.budget.spend(1);
        let times = |a: Term, b: Term| {
            let [x, y] =
                [a, b].map(|factor| self.addends(factor)).map(|(constant, mut addends)| {
                    addends.push((constant, self.like(a, 1)));
                    addends
                });
            if x.len() * y.len() > MAX_TERMS {
                return self.product(a, b);
            }
            let pairs = x.iter().flat_map(|&(m, p)| {
                y.iter().map(move |&(n, q)| (m.wrapping_mul(n), self.product(p, q)))
            });
            self.sum(self.like(a, 0), pairs)
        };
        let args = || node.args.iter().map(|&arg| self.expanded(arg, depth));
        match node.kind {
            Kind::Sum => self.rebuild(&node, &args().collect::<Vec<_>>()),
            Kind::Op(Op::Mul) => args().reduce(times).expect("factors"),
            Kind::Op(op @ (Op::Or | Op::Xor)) if node.args.len() == 2 && node.width > 1 => {
                let both = (
                    if op == Op::Or { u128::MAX } else { u128::MAX - 1 },
                    self.and(node.args[0], node.args[1]),
                );
                self.sum(self.like(term, 0), args().map(|arg| (1, arg)).chain([both]))
            }
            _ => term,
        }
    }

    /// Extends or truncates.
    pub fn resize(&self, a: Term, width: u32, signed: bool) -> Term {
        let node = self.node(a);
        if width == node.width {
            return a;
        } else if width < node.width {
            return self.truncate(a, width);
        }
        let signed = signed && self.known(a).greatest() >> (node.width - 1) != 0;
        match node.kind {
            Kind::Op(Op::Zext) => self.resize(node.args[0], width, false),
            Kind::Op(Op::Sext) if signed => self.resize(node.args[0], width, true),
            Kind::Op(Op::Trunc) if !signed && self.width(node.args[0]) == width => {
                self.and(node.args[0], self.constant(width, (1 << node.width) - 1))
            }
            _ => self.make(Kind::Op(if signed { Op::Sext } else { Op::Zext }), width, [a]),
        }
    }

    fn truncate(&self, a: Term, width: u32) -> Term {
        if let Some(&known) = self.truncated.borrow().get(&(a, width)) {
            return known;
        }
        let node = self.node(a);
        let result = match node.kind {
            Kind::Op(op @ (Op::Zext | Op::Sext | Op::Trunc)) => {
                self.resize(node.args[0], width, op == Op::Sext)
            }
            Kind::Sum => {
                let (constant, addends) = self.addends(a);
                let addends =
                    addends.into_iter().map(|(factor, term)| (factor, self.truncate(term, width)));
                self.sum(self.constant(width, constant), addends)
            }
            Kind::Op(op @ (Op::And | Op::Or | Op::Xor | Op::Mul)) => {
                let args = node.args.iter().map(|&arg| self.truncate(arg, width));
                args.reduce(|all, arg| self.op(op, width, &[all, arg])).expect("operands")
            }
            Kind::Choice => {
                let [then, otherwise] = [1, 2].map(|arm| self.truncate(node.args[arm], width));
                self.choose(self.cases_of(node.args[0]), then, otherwise)
            }
            _ => self.make(Kind::Op(Op::Trunc), width, [a]),
        };
        self.truncated.borrow_mut().insert((a, width), result);
        result
    }

    pub fn compare(&self, predicate: Predicate, a: Term, b: Term) -> Term {
        let (x, y) = (self.known(a), self.known(b));
        if let Some(word) = semantics::bits(Op::Cmp(predicate), 1, &[x, y]).value() {
            return self.constant(1, word.unsigned());
        }
        let natural = |term| self.known(term).is_negative().value() == Some(Word::new(1, 0));
        match predicate {
            Predicate::Eq => self.equality(a, b),
            Predicate::Ne => self.not(self.equality(a, b)),
            Predicate::Ule => self.not(self.compare(Predicate::Ult, b, a)),
            Predicate::Sle => self.not(self.compare(Predicate::Slt, b, a)),
            Predicate::Ult | Predicate::Slt if a == b => Term::FALSE,
            Predicate::Slt if natural(a) && natural(b) => self.compare(Predicate::Ult, a, b),
            Predicate::Ult | Predicate::Slt => match self.narrowed(a, b) {
                Some((op, a, b)) if op == Op::Sext || predicate == Predicate::Ult => {
                    self.compare(predicate, a, b)
                }
                _ => self.make(Kind::Op(Op::Cmp(predicate)), 1, [a, b]),
            },
            greater => self.compare(greater.swapped(), b, a),
        }
    }

    /// Two terms before the same extension.
    fn narrowed(&self, a: Term, b: Term) -> Option<(Op, Term, Term)> {
        let (x, y) = (self.node(a), self.node(b));
        let Kind::Op(op @ (Op::Zext | Op::Sext)) = x.kind else { return None };
        (y.kind == x.kind && self.width(x.args[0]) == self.width(y.args[0]))
            .then(|| (op, x.args[0], y.args[0]))
    }

    /// A sum with each `a % b` written as `a - b * (a / b)`, where that makes it shorter.
    fn without_remainders(&self, sum: Term) -> Term {
        self.addends(sum).1.into_iter().fold(sum, |sum, (factor, term)| {
            let node = self.node(term);
            let division = match node.kind {
                Kind::Op(Op::Urem) => Op::Udiv,
                Kind::Op(Op::Srem) => Op::Sdiv,
                _ => return sum,
            };
            let (a, b) = (node.args[0], node.args[1]);
            let quotient = self.op(division, node.width, &[a, b]);
            let expanded = self.sub(a, self.op(Op::Mul, node.width, &[quotient, b]));
            let other = self.sum(self.like(sum, 0), [(1, sum), (factor, self.sub(expanded, term))]);
            if self.addends(other).1.len() < self.addends(sum).1.len() { other } else { sum }
        })
    }

    /// The difference, with a positive first factor, against a constant.
    fn equality(&self, a: Term, b: Term) -> Term {
        let width = self.width(a);
        if let Some((_, a, b)) = self.narrowed(a, b) {
            return self.equal(a, b);
        } else if width == 1 {
            return self.not(self.bitwise(Op::Xor, a, b));
        }
        let (constant, addends) = self.addends(self.without_remainders(self.sub(a, b)));
        let Some(&(first, _)) = addends.first() else {
            return self.constant(1, (constant == 0).into());
        };
        let sign = if Word::new(width, first).signed() < 0 { u128::MAX } else { 1 };
        let left = self.sum(
            self.like(a, 0),
            addends.iter().map(|&(factor, term)| (factor.wrapping_mul(sign), term)),
        );
        let right = self.like(a, constant.wrapping_mul(sign).wrapping_neg());
        let only = self.known(left).greatest();
        if only.is_power_of_two() && self.number(right) == Some(only) {
            return self.is_nonzero(left);
        }
        self.make(Kind::Op(Op::Cmp(Predicate::Eq)), 1, [left, right])
    }

    /// The bits of an integer operator or a select.
    pub fn op(&self, op: Op, width: u32, args: &[Term]) -> Term {
        let words: Option<SmallVec<[Word; 3]>> = args.iter().map(|&arg| self.word(arg)).collect();
        if let Some(words) = words {
            return self.constant(width, semantics::bits(op, width, &words).unsigned());
        }
        let (a, b) = (args[0], args[args.len() - 1]);
        let natural = |term| self.known(term).greatest() >> (width - 1) == 0;
        let power = self.number(b).filter(|number| number.is_power_of_two());
        match (op, self.number(b)) {
            (Op::Add, _) => self.add(a, b),
            (Op::Sub, _) => self.sub(a, b),
            (Op::Mul, _) if width > 1 => self.product(a, b),
            (Op::Mul, _) => self.and(a, b),
            (Op::And | Op::Or | Op::Xor, _) => self.bitwise(op, a, b),
            (Op::Shl, Some(amount)) if amount < width.into() => self.scale(a, 1 << amount),
            (Op::Lshr | Op::Ashr, Some(0)) => a,
            (Op::Ashr, Some(_)) if natural(a) => self.op(Op::Lshr, width, args),
            (Op::Sdiv, _) if natural(a) && natural(b) => self.op(Op::Udiv, width, args),
            (Op::Srem, _) if natural(a) && natural(b) => self.op(Op::Urem, width, args),
            (Op::Udiv, Some(number)) if power.is_some() => {
                self.op(Op::Lshr, width, &[a, self.like(a, number.ilog2().into())])
            }
            (Op::Urem, Some(number)) if power.is_some() => self.and(a, self.like(a, number - 1)),
            (Op::Zext | Op::Sext | Op::Trunc, _) => self.resize(a, width, op == Op::Sext),
            (Op::Cmp(predicate), _) => self.compare(predicate, a, b),
            (Op::Phi, _) => self.choose(self.cases_of(a), args[1], b),
            _ if op.is_commutative() => self.make(Kind::Op(op), width, [a.min(b), a.max(b)]),
            _ => self.make(Kind::Op(op), width, args.iter().copied()),
        }
    }

    /// Whether an instruction gives poison although no operand is.
    pub fn breaks(&self, op: Op, flags: Flags, width: u32, args: &[Term]) -> Term {
        let mut args: SmallVec<[Term; 3]> = args.into();
        // Which comparison it is does not matter to `samesign`.
        let op = if matches!(op, Op::Cmp(_)) { Op::Cmp(Predicate::Eq) } else { op };
        if op.is_commutative() {
            args.sort_unstable();
        }
        let too_far = op
            .is_shift()
            .then(|| self.compare(Predicate::Uge, args[1], self.like(args[1], width.into())));
        let [a, b] = [args[0], args[args.len() - 1]].map(|arg| self.known(arg).greatest());
        let greatest = match op {
            Op::Add => a.checked_add(b),
            Op::Mul => a.checked_mul(b).map(|product| product.max(a).max(b)),
            Op::Shl => {
                u32::try_from(b).ok().filter(|&b| b <= a.leading_zeros().min(127)).map(|b| a << b)
            }
            _ => None,
        };
        let fits = |flag: &Flags| {
            greatest.is_some_and(|greatest| {
                greatest.unbounded_shr(width - u32::from(*flag == Flags::NSW)) == 0
            })
        };
        let broken = flags
            .iter()
            .filter(|flag| !fits(flag))
            .map(|flag| self.make(Kind::Breaks(op, flag, width), 1, args.iter().copied()));
        self.any(broken.chain(too_far))
    }
}
