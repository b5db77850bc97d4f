//! Concrete integers of up to 128 bits.

use crate::semantics::{Domain, Primitive};

/// An integer of a given width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    width: u32,
    bits: u128,
}

/// The lowest `width` bits.
pub(crate) fn mask(width: u32) -> u128 {
    u128::MAX.checked_shr(128 - width).unwrap_or(0)
}

impl Word {
    /// The low `width` bits of `bits`.
    pub fn new(width: u32, bits: u128) -> Word {
        Word { width, bits: bits & mask(width) }
    }

    /// The value, read as unsigned.
    pub fn unsigned(self) -> u128 {
        self.bits
    }

    /// The value, read as two's complement.
    pub fn signed(self) -> i128 {
        let unused = 128 - self.width;
        (self.bits << unused).cast_signed() >> unused
    }
}

impl Domain for Word {
    fn constant(width: u32, bits: u128) -> Word {
        Word::new(width, bits)
    }

    fn width(&self) -> u32 {
        self.width
    }

    fn apply(&self, op: Primitive, other: &Word) -> Word {
        let (a, b) = (self.bits, other.bits);
        let (sa, sb) = (self.signed(), other.signed());
        let amount = b.min(128) as u32;
        let bits = match op {
            Primitive::Add => a.wrapping_add(b),
            Primitive::Sub => a.wrapping_sub(b),
            Primitive::Mul => a.wrapping_mul(b),
            Primitive::Udiv => a.checked_div(b).unwrap_or(u128::MAX),
            Primitive::Urem => a.checked_rem(b).unwrap_or(a),
            Primitive::Sdiv if b == 0 && sa < 0 => 1,
            Primitive::Sdiv if b == 0 => u128::MAX,
            Primitive::Sdiv => sa.wrapping_div(sb).cast_unsigned(),
            Primitive::Srem if b == 0 => a,
            Primitive::Srem => sa.wrapping_rem(sb).cast_unsigned(),
            Primitive::And => a & b,
            Primitive::Or => a | b,
            Primitive::Xor => a ^ b,
            Primitive::Shl => a.unbounded_shl(amount),
            Primitive::Lshr => a.unbounded_shr(amount),
            Primitive::Ashr => sa.unbounded_shr(amount).cast_unsigned(),
        };
        Word::new(self.width, bits)
    }

    fn equals(&self, other: &Word) -> Word {
        Word::new(1, u128::from(self.bits == other.bits))
    }

    fn below(&self, other: &Word, signed: bool) -> Word {
        let below = if signed { self.signed() < other.signed() } else { self.bits < other.bits };
        Word::new(1, u128::from(below))
    }

    fn choose(&self, then: &Word, otherwise: &Word) -> Word {
        if self.bits == 1 { *then } else { *otherwise }
    }

    fn resize(&self, width: u32, signed: bool) -> Word {
        Word::new(width, if signed { self.signed().cast_unsigned() } else { self.bits })
    }

    fn product_overflows(&self, other: &Word, signed: bool) -> Word {
        let wrapped = self.apply(Primitive::Mul, other);
        let exact = if signed {
            self.signed().checked_mul(other.signed()) == Some(wrapped.signed())
        } else {
            self.bits.checked_mul(other.bits) == Some(wrapped.bits)
        };
        Word::new(1, u128::from(!exact))
    }
}
