//! Known bits: the [`Domain`] that serves constant folding and the conditions of axioms.

use crate::Word;
use crate::semantics::{Domain, Primitive};
use crate::word::mask;

/// The bits of an integer that are known to be zero, and those known to be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Known {
    width: u32,
    zeros: u128,
    ones: u128,
}

impl Known {
    fn new(width: u32, zeros: u128, ones: u128) -> Known {
        Known { width, zeros: zeros & mask(width), ones: ones & mask(width) }
    }

    /// Any integer of this width.
    pub fn nothing(width: u32) -> Known {
        Known::new(width, 0, 0)
    }

    fn at_most(width: u32, greatest: u128) -> Known {
        Known::new(width, !mask(128 - greatest.leading_zeros()), 0)
    }

    /// The value, if every bit is known.
    pub fn value(&self) -> Option<Word> {
        (self.zeros | self.ones == mask(self.width)).then(|| Word::new(self.width, self.ones))
    }

    /// The least unsigned value that fits.
    pub fn least(&self) -> u128 {
        self.ones
    }

    /// The greatest unsigned value that fits.
    pub fn greatest(&self) -> u128 {
        !self.zeros & mask(self.width)
    }

    /// What is known of a value that fits one of the two.
    pub fn either(&self, other: &Known) -> Known {
        Known::new(self.width, self.zeros & other.zeros, self.ones & other.ones)
    }

    /// What is known of a value that fits both, unless there is none.
    pub fn both(&self, other: &Known) -> Option<Known> {
        let (zeros, ones) = (self.zeros | other.zeros, self.ones | other.ones);
        (zeros & ones == 0).then(|| Known::new(self.width, zeros, ones))
    }

    fn truth(holds: bool, fails: bool) -> Known {
        Known::new(1, fails.into(), holds.into())
    }

    /// A carry is known where it is the same for the least and the greatest operands.
    fn sum(&self, other: &Known, carry: u128) -> Known {
        let least = self.ones.wrapping_add(other.ones).wrapping_add(carry);
        let greatest = (!self.zeros).wrapping_add(!other.zeros).wrapping_add(carry);
        let known = (self.zeros | self.ones) & (other.zeros | other.ones) & !(least ^ greatest);
        Known::new(self.width, !least & known, least & known)
    }

    fn shifted(&self, op: Primitive, amount: &Known) -> Known {
        let width = self.width;
        let Some(amount) = amount.value() else {
            return match op {
                Primitive::Shl => Known::new(width, mask(self.zeros.trailing_ones()), 0),
                Primitive::Lshr => Known::at_most(width, self.greatest()),
                _ => Known::nothing(width),
            };
        };
        let shift = |bits| Word::new(width, bits).apply(op, &amount).unsigned();
        Known::new(width, !shift(!self.zeros), shift(self.ones))
    }

    fn sign_flipped(&self) -> Known {
        self.apply(Primitive::Xor, &self.like(1 << (self.width - 1)))
    }
}

impl From<Word> for Known {
    fn from(word: Word) -> Known {
        Known::constant(word.width(), word.unsigned())
    }
}

impl Domain for Known {
    fn constant(width: u32, bits: u128) -> Known {
        Known::new(width, !bits, bits)
    }

    fn width(&self) -> u32 {
        self.width
    }

    fn apply(&self, op: Primitive, other: &Known) -> Known {
        if let (Some(a), Some(b)) = (self.value(), other.value()) {
            return a.apply(op, &b).into();
        }
        let (a, b, width) = (self, other, self.width);
        match op {
            Primitive::And => Known::new(width, a.zeros | b.zeros, a.ones & b.ones),
            Primitive::Or => Known::new(width, a.zeros & b.zeros, a.ones | b.ones),
            Primitive::Xor => Known::new(
                width,
                a.zeros & b.zeros | a.ones & b.ones,
                a.zeros & b.ones | a.ones & b.zeros,
            ),
            Primitive::Add => a.sum(b, 0),
            Primitive::Sub => a.sum(&b.not(), 1),
            Primitive::Mul => {
                let low = (a.zeros.trailing_ones() + b.zeros.trailing_ones()).min(width);
                let high = Known::at_most(width, a.greatest().saturating_mul(b.greatest()));
                Known::new(width, high.zeros | mask(low), 0)
            }
            Primitive::Udiv if b.ones != 0 => Known::at_most(width, a.greatest() / b.ones),
            Primitive::Urem if b.ones != 0 => {
                Known::at_most(width, a.greatest().min(b.greatest() - 1))
            }
            Primitive::Shl | Primitive::Lshr | Primitive::Ashr => a.shifted(op, b),
            _ => Known::nothing(width),
        }
    }

    fn equals(&self, other: &Known) -> Known {
        Known::truth(self.value().is_some() && self == other, self.both(other).is_none())
    }

    fn below(&self, other: &Known, signed: bool) -> Known {
        if signed {
            return self.sign_flipped().below(&other.sign_flipped(), false);
        }
        Known::truth(self.greatest() < other.ones, self.ones >= other.greatest())
    }

    fn choose(&self, then: &Known, otherwise: &Known) -> Known {
        match self.value().map(Word::unsigned) {
            Some(0) => *otherwise,
            Some(_) => *then,
            None => then.either(otherwise),
        }
    }

    fn resize(&self, width: u32, signed: bool) -> Known {
        let resize = |bits| Word::new(self.width, bits).resize(width, signed).unsigned();
        Known::new(width, !resize(!self.zeros), resize(self.ones))
    }

    fn product_overflows(&self, other: &Known, signed: bool) -> Known {
        match (self.value(), other.value()) {
            (Some(a), Some(b)) => a.product_overflows(&b, signed).into(),
            _ => Known::nothing(1),
        }
    }
}
