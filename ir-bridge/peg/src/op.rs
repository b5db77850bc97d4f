//! Types, operators and flags: the vocabulary shared by CFGs, PEGs and axioms.

use cranelift_entity::entity_impl;

/// A loop of the [`Scaffold`](crate::Scaffold); the label of theta, eval and pass.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// No value.
    Void,
    /// An effect witness.
    State,
    /// The number of an arm of a phi, or of an iteration of a loop.
    Index,
    /// An integer of 1 to [`Type::MAX_WIDTH`] bits.
    Int(u32),
    /// A pointer whose offsets are as wide as its address.
    Ptr {
        /// The address space.
        space: u32,
        /// The width of an address.
        bits: u32,
    },
    /// A type without a model, which only the bridge can name.
    Other {
        /// The bridge's number for it.
        id: u32,
        /// The bytes that a store of it writes, or 0 if that is no fixed number.
        bytes: u32,
    },
}

impl Type {
    /// The type of a condition.
    pub const BOOL: Type = Type::Int(1);
    /// Wider integers are [`Type::Other`].
    pub const MAX_WIDTH: u32 = 128;

    /// The width, if this is an integer.
    pub fn int_width(self) -> Option<u32> {
        match self {
            Type::Int(width) => Some(width),
            _ => None,
        }
    }

    /// The bytes that a load or store of this type touches, if that is known.
    pub fn bytes(self) -> Option<u32> {
        match self {
            Type::Int(bits) | Type::Ptr { bits, .. } => Some(bits.div_ceil(8)),
            Type::Other { bytes, .. } if bytes > 0 => Some(bytes),
            _ => None,
        }
    }
}

/// A `u128` with the alignment of a `u64`, which keeps nodes small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wide([u64; 2]);

impl Wide {
    /// The number.
    pub fn get(self) -> u128 {
        u128::from(self.0[0]) << 64 | u128::from(self.0[1])
    }
}

/// How [`Op::Cmp`] compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "LLVM's names")]
pub enum Predicate {
    Eq,
    Ne,
    Ult,
    Ule,
    Ugt,
    Uge,
    Slt,
    Sle,
    Sgt,
    Sge,
}

impl Predicate {
    /// Every predicate.
    pub const ALL: [Predicate; 10] = {
        use Predicate::*;
        [Eq, Ne, Ult, Ule, Ugt, Uge, Slt, Sle, Sgt, Sge]
    };

    /// LLVM's name.
    pub fn name(self) -> &'static str {
        ["eq", "ne", "ult", "ule", "ugt", "uge", "slt", "sle", "sgt", "sge"][self as usize]
    }

    /// The predicate that gives the same answer for exchanged operands.
    pub fn swapped(self) -> Predicate {
        use Predicate::*;
        [Eq, Ne, Ugt, Uge, Ult, Ule, Sgt, Sge, Slt, Sle][self as usize]
    }

    /// The predicate that gives the opposite answer.
    pub fn negated(self) -> Predicate {
        use Predicate::*;
        [Ne, Eq, Uge, Ugt, Ule, Ult, Sge, Sgt, Sle, Slt][self as usize]
    }

    /// Whether this reads its operands as signed.
    pub fn is_signed(self) -> bool {
        self >= Predicate::Slt
    }

    /// Whether this is `>` or `>=`, which graphs and axioms write the other way round.
    pub fn is_greater(self) -> bool {
        matches!(self, Predicate::Ugt | Predicate::Uge | Predicate::Sgt | Predicate::Sge)
    }
}

/// An operator. Where operands are listed with a witness `σ`, a [`Cfg`](crate::Cfg) from or for
/// a bridge leaves it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// An integer constant, zero-extended.
    Int(Wide),
    /// The poison value.
    Poison,
    /// The undef value.
    Undef,
    /// A constant without a model, such as a global's address, by the bridge's number.
    Symbol(u32),
    /// A parameter, by position.
    Param(u32),
    /// The witness on entry.
    Start,

    /// Wrapping sum.
    Add,
    /// Wrapping difference.
    Sub,
    /// Wrapping product.
    Mul,
    /// Unsigned quotient.
    Udiv,
    /// Signed quotient.
    Sdiv,
    /// Unsigned remainder.
    Urem,
    /// Signed remainder.
    Srem,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Left shift.
    Shl,
    /// Right shift that fills with zeros.
    Lshr,
    /// Right shift that fills with the sign.
    Ashr,
    /// Unsigned minimum.
    Umin,
    /// Unsigned maximum.
    Umax,
    /// Signed minimum.
    Smin,
    /// Signed maximum.
    Smax,
    /// Absolute value.
    Abs,
    /// The number of set bits.
    Ctpop,
    /// The number of leading zeros.
    Ctlz,
    /// The number of trailing zeros.
    Cttz,
    /// Reverses the bytes.
    Bswap,
    /// `(high, low, amount)`: the upper half of the pair, shifted left.
    Fshl,
    /// `(high, low, amount)`: the lower half of the pair, shifted right.
    Fshr,
    /// Widens with zeros.
    Zext,
    /// Widens with the sign.
    Sext,
    /// Narrows.
    Trunc,
    /// Compares two integers or two addresses.
    Cmp(Predicate),
    /// `(base, offset, index, scale, …)`: `base + offset + index * scale + …`, in bytes.
    Gep,

    /// The operand, with any one value for poison or undef. The number tells one that the optimizer adds from another.
    Freeze(u32),
    /// `(σ, address)`: a plain load. It leaves the witness as it is.
    Load,
    /// `(σ, address, value)`: a plain store; the next witness.
    Store,
    /// An instruction without a model that depends on its operands alone, by the bridge's number.
    Pure(u32),
    /// `(σ, …)`: an instruction without a model that reads memory and has no effect.
    Read(u32),
    /// `(σ, …)`: any other instruction without a model; the next witness. It may end a block.
    Effect(u32),
    /// `(effect)`: the value that an effect produced.
    Result,
    /// `(σ, value?)`: leaves the function; the last witness.
    Return,
    /// `(σ)`: undefined behaviour; the last witness.
    Unreachable,

    /// `(gate, arms…)`: the arm that the gate names; a condition names the first of two if true.
    /// In a CFG this is a `select`.
    Phi,
    /// `(conditions…)`: the index of the first that holds, or their number if none does.
    Gate,
    /// `(value, constants…)`: whether the value is one of the constants.
    Among,
    /// `(effect)`: whether an effect that ends a block went to this target.
    Taken(u32),
    /// `(first, next)`: `first` in iteration 0, then `next` of the iteration before.
    Theta(Loop),
    /// `(sequence, iteration)`: the value in that iteration.
    Eval(Loop),
    /// `(condition)`: the first iteration in which it holds.
    Pass(Loop),

    /// CFG only: an SSA phi, with one operand for each predecessor.
    Join,
    /// CFG only: goes to the one target.
    Jump,
    /// CFG only, `(condition)`: goes to the first of two targets if true.
    Branch,
    /// CFG only, `(value, cases…)`: the first target is the default.
    Switch,
}

impl Op {
    /// The integer operators other than comparisons, with LLVM's names and their arities.
    pub const INTEGER: [(Op, &'static str, usize); 27] = [
        (Op::Add, "add", 2),
        (Op::Sub, "sub", 2),
        (Op::Mul, "mul", 2),
        (Op::Udiv, "udiv", 2),
        (Op::Sdiv, "sdiv", 2),
        (Op::Urem, "urem", 2),
        (Op::Srem, "srem", 2),
        (Op::And, "and", 2),
        (Op::Or, "or", 2),
        (Op::Xor, "xor", 2),
        (Op::Shl, "shl", 2),
        (Op::Lshr, "lshr", 2),
        (Op::Ashr, "ashr", 2),
        (Op::Umin, "umin", 2),
        (Op::Umax, "umax", 2),
        (Op::Smin, "smin", 2),
        (Op::Smax, "smax", 2),
        (Op::Abs, "abs", 1),
        (Op::Ctpop, "ctpop", 1),
        (Op::Ctlz, "ctlz", 1),
        (Op::Cttz, "cttz", 1),
        (Op::Bswap, "bswap", 1),
        (Op::Fshl, "fshl", 3),
        (Op::Fshr, "fshr", 3),
        (Op::Zext, "zext", 1),
        (Op::Sext, "sext", 1),
        (Op::Trunc, "trunc", 1),
    ];

    /// The constant with these bits, which must fit the node's type.
    pub fn int(bits: u128) -> Op {
        Op::Int(Wide([(bits >> 64) as u64, bits as u64]))
    }

    /// The bits, if this is an integer constant.
    pub fn as_int(self) -> Option<u128> {
        match self {
            Op::Int(bits) => Some(bits.get()),
            _ => None,
        }
    }

    /// Whether this is one of [`Op::INTEGER`] or a comparison.
    pub fn is_integer(self) -> bool {
        (Op::Add..Op::Gep).contains(&self)
    }

    /// Whether this has the same value everywhere in the function and belongs to no block.
    pub fn is_leaf(self) -> bool {
        self <= Op::Start
    }

    /// Whether the order of the two operands does not matter.
    pub fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | And | Or | Xor | Umin | Umax | Smin | Smax)
            || matches!(self, Cmp(Predicate::Eq | Predicate::Ne))
    }

    /// Whether this divides, and so can trap.
    pub fn is_division(self) -> bool {
        matches!(self, Op::Udiv | Op::Sdiv | Op::Urem | Op::Srem)
    }

    /// Whether this is poison for an amount of the width or more.
    pub fn is_shift(self) -> bool {
        matches!(self, Op::Shl | Op::Lshr | Op::Ashr)
    }

    /// Whether this changes the width.
    pub fn is_cast(self) -> bool {
        matches!(self, Op::Zext | Op::Sext | Op::Trunc)
    }

    /// Whether this consumes a witness and yields the next.
    pub fn is_effect(self) -> bool {
        matches!(self, Op::Store | Op::Effect(_) | Op::Return | Op::Unreachable)
    }

    /// Whether the first operand is a witness.
    pub fn takes_witness(self) -> bool {
        self.is_effect() || matches!(self, Op::Load | Op::Read(_))
    }

    /// Whether this exists for a result of type `ty` and a first operand of type `from`.
    pub fn fits(self, from: Type, ty: Type) -> bool {
        match (self, from, ty) {
            (Op::Zext | Op::Sext, Type::Int(from), Type::Int(to)) => from < to,
            (Op::Trunc, Type::Int(from), Type::Int(to)) => from > to,
            (Op::Bswap, _, Type::Int(width)) => width % 16 == 0,
            _ => true,
        }
    }
}

bitflags::bitflags! {
    /// Promises on an instruction. A broken one makes its result poison; dropping one is sound.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Flags: u8 {
        /// No unsigned wrap.
        const NUW = 1;
        /// No signed wrap.
        const NSW = 1 << 1;
        /// A division or right shift loses nothing.
        const EXACT = 1 << 2;
        /// The operands of an `or` share no bit.
        const DISJOINT = 1 << 3;
        /// The operand of a `zext` is not negative.
        const NNEG = 1 << 4;
        /// The operands of a comparison have the same sign.
        const SAMESIGN = 1 << 5;
        /// `ctlz` and `cttz` do not see zero; `abs` does not see the least value.
        const NO_EDGE = 1 << 6;
        /// A promise without a model, such as `inbounds` or a range.
        const OTHER = 1 << 7;
    }
}
