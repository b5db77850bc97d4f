//! The meaning of the integer operators, written once for every [`Domain`].
//!
//! An operator's meaning has three parts. [`bits`] is total and ignores flags, so the ring and
//! Boolean laws hold for it; it is what axioms speak of. [`poison`] says when the instruction
//! makes poison from operands that are not, and [`traps`] when it has undefined behaviour.

use crate::{Flags, Op, Predicate};

/// The two-operand operators that a domain provides. They are total as in SMT-LIB: a long shift
/// leaves only the fill, a remainder by zero is the dividend, and a quotient by zero is all ones,
/// negated for a negative dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "named as in `Op`")]
pub enum Primitive {
    Add,
    Sub,
    Mul,
    Udiv,
    Sdiv,
    Urem,
    Srem,
    And,
    Or,
    Xor,
    Shl,
    Lshr,
    Ashr,
}

/// Something that stands for an integer: a number, what is known of one, or a solver's term.
/// Truth values have width 1.
pub trait Domain: Clone {
    /// The low `width` bits of `bits`.
    fn constant(width: u32, bits: u128) -> Self;
    /// The number of bits.
    fn width(&self) -> u32;
    /// `self op other`.
    fn apply(&self, op: Primitive, other: &Self) -> Self;
    /// `self == other`.
    fn equals(&self, other: &Self) -> Self;
    /// `self < other`.
    fn below(&self, other: &Self, signed: bool) -> Self;
    /// `if self { then } else { otherwise }`.
    fn choose(&self, then: &Self, otherwise: &Self) -> Self;
    /// Extends or truncates.
    fn resize(&self, width: u32, signed: bool) -> Self;
    /// Whether `self * other` does not fit.
    fn product_overflows(&self, other: &Self, signed: bool) -> Self;

    /// A constant as wide as `self`.
    fn like(&self, bits: u128) -> Self {
        Self::constant(self.width(), bits)
    }
    /// The complement.
    fn not(&self) -> Self {
        self.apply(Primitive::Xor, &self.like(u128::MAX))
    }
    /// `self & other`.
    fn and(&self, other: &Self) -> Self {
        self.apply(Primitive::And, other)
    }
    /// `self | other`.
    fn or(&self, other: &Self) -> Self {
        self.apply(Primitive::Or, other)
    }
    /// `self != other`.
    fn differs(&self, other: &Self) -> Self {
        self.equals(other).not()
    }
    /// `self < 0`.
    fn is_negative(&self) -> Self {
        self.below(&self.like(0), true)
    }
}

fn primitive(op: Op) -> Option<Primitive> {
    Some(match op {
        Op::Add => Primitive::Add,
        Op::Sub => Primitive::Sub,
        Op::Mul => Primitive::Mul,
        Op::Udiv => Primitive::Udiv,
        Op::Sdiv => Primitive::Sdiv,
        Op::Urem => Primitive::Urem,
        Op::Srem => Primitive::Srem,
        Op::And => Primitive::And,
        Op::Or => Primitive::Or,
        Op::Xor => Primitive::Xor,
        Op::Shl => Primitive::Shl,
        Op::Lshr => Primitive::Lshr,
        Op::Ashr => Primitive::Ashr,
        _ => return None,
    })
}

fn bit<D: Domain>(x: &D, index: u32) -> D {
    x.apply(Primitive::Lshr, &x.like(index.into())).resize(1, false)
}

fn least<D: Domain>(x: &D) -> D {
    x.like(1 << (x.width() - 1))
}

fn compare<D: Domain>(predicate: Predicate, a: &D, b: &D) -> D {
    match predicate {
        Predicate::Eq => a.equals(b),
        Predicate::Ne => a.differs(b),
        Predicate::Ult => a.below(b, false),
        Predicate::Ule => b.below(a, false).not(),
        Predicate::Slt => a.below(b, true),
        Predicate::Sle => b.below(a, true).not(),
        greater => compare(greater.swapped(), b, a),
    }
}

/// The result, `width` bits wide, of an operator for which [`Op::is_integer`] holds, of an
/// [`Op::Gep`] on addresses, of an [`Op::Among`] or of a two-way [`Op::Phi`].
///
/// # Panics
/// For any other operator.
pub fn bits<D: Domain>(op: Op, width: u32, args: &[D]) -> D {
    let a = &args[0];
    if let Some(op) = primitive(op) {
        return a.apply(op, &args[1]);
    }
    match op {
        Op::Cmp(predicate) => compare(predicate, a, &args[1]),
        Op::Umin | Op::Smin => a.below(&args[1], op == Op::Smin).choose(a, &args[1]),
        Op::Umax | Op::Smax => a.below(&args[1], op == Op::Smax).choose(&args[1], a),
        Op::Abs => a.is_negative().choose(&a.like(0).apply(Primitive::Sub, a), a),
        Op::Ctpop => (0..width)
            .fold(a.like(0), |sum, i| sum.apply(Primitive::Add, &bit(a, i).resize(width, false))),
        Op::Ctlz => (0..width).fold(a.like(width.into()), |count, i| {
            bit(a, i).choose(&a.like((width - 1 - i).into()), &count)
        }),
        Op::Cttz => (0..width)
            .rev()
            .fold(a.like(width.into()), |count, i| bit(a, i).choose(&a.like(i.into()), &count)),
        Op::Bswap => (0..u128::from(width / 8)).fold(a.like(0), |swapped, i| {
            let byte = a.apply(Primitive::Lshr, &a.like(8 * i)).and(&a.like(0xff));
            swapped.apply(Primitive::Shl, &a.like(8)).or(&byte)
        }),
        Op::Fshl | Op::Fshr => {
            let amount = args[2].apply(Primitive::Urem, &a.like(width.into()));
            let rest = a.like(width.into()).apply(Primitive::Sub, &amount);
            let (left, right) = if op == Op::Fshl { (amount, rest) } else { (rest, amount) };
            a.apply(Primitive::Shl, &left).or(&args[1].apply(Primitive::Lshr, &right))
        }
        Op::Zext | Op::Sext | Op::Trunc => a.resize(width, op == Op::Sext),
        Op::Gep => args[2..].chunks(2).fold(a.apply(Primitive::Add, &args[1]), |sum, term| {
            sum.apply(Primitive::Add, &term[0].resize(width, true).apply(Primitive::Mul, &term[1]))
        }),
        Op::Among => args[1..].iter().fold(D::constant(1, 0), |any, k| any.or(&a.equals(k))),
        Op::Phi => a.choose(&args[1], &args[2]),
        _ => panic!("{op:?} is no integer operator"),
    }
}

/// Whether the instruction gives poison although no operand is. [`Flags::OTHER`] is not counted.
pub fn poison<D: Domain>(op: Op, flags: Flags, width: u32, args: &[D]) -> D {
    let a = &args[0];
    let mut any = match op.is_shift() {
        true => args[1].below(&a.like(width.into()), false).not(),
        false => D::constant(1, 0),
    };
    for flag in (flags - Flags::OTHER).iter() {
        any = any.or(&broken(op, flag, &bits(op, width, args), args));
    }
    any
}

fn broken<D: Domain>(op: Op, flag: Flags, result: &D, args: &[D]) -> D {
    let (a, b) = (&args[0], &args[args.len() - 1]);
    let signed = flag == Flags::NSW;
    let zero = a.like(0);
    match op {
        Op::Add if signed => result.below(a, true).differs(&b.is_negative()),
        Op::Add => result.below(a, false),
        Op::Sub if signed => a.below(result, true).differs(&b.is_negative()),
        Op::Sub => a.below(b, false),
        Op::Mul => a.product_overflows(b, signed),
        Op::Shl if signed => result.apply(Primitive::Ashr, b).differs(a),
        Op::Shl => result.apply(Primitive::Lshr, b).differs(a),
        Op::Lshr | Op::Ashr => result.apply(Primitive::Shl, b).differs(a),
        Op::Udiv => a.apply(Primitive::Urem, b).differs(&zero),
        Op::Sdiv => a.apply(Primitive::Srem, b).differs(&zero),
        Op::Or => a.and(b).differs(&zero),
        Op::Zext => a.is_negative(),
        Op::Trunc => result.resize(a.width(), signed).differs(a),
        Op::Cmp(_) => a.is_negative().differs(&b.is_negative()),
        Op::Ctlz | Op::Cttz => a.equals(&zero),
        Op::Abs => a.equals(&least(a)),
        _ => panic!("{op:?} has no flag {flag:?}"),
    }
}

/// Whether a division has undefined behaviour for operands that are not poison.
pub fn traps<D: Domain>(op: Op, dividend: &D, divisor: &D) -> D {
    let by_zero = divisor.equals(&divisor.like(0));
    if matches!(op, Op::Udiv | Op::Urem) {
        return by_zero;
    }
    by_zero.or(&dividend.equals(&least(dividend)).and(&divisor.equals(&divisor.like(u128::MAX))))
}

/// The flags with a model that an operator can carry.
pub fn allowed_flags(op: Op) -> Flags {
    match op {
        Op::Add | Op::Sub | Op::Mul | Op::Shl | Op::Trunc => Flags::NUW | Flags::NSW,
        Op::Udiv | Op::Sdiv | Op::Lshr | Op::Ashr => Flags::EXACT,
        Op::Or => Flags::DISJOINT,
        Op::Zext => Flags::NNEG,
        Op::Cmp(_) => Flags::SAMESIGN,
        Op::Ctlz | Op::Cttz | Op::Abs => Flags::NO_EDGE,
        _ => Flags::empty(),
    }
}
