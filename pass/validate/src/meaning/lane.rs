//! One scalar of a value, as terms for its bits, its poison, its provenance and its undef.

use pegopt_peg::model::Scalar;
use smallvec::SmallVec;

use super::undef::{undef_sources, varying, varying_poison};
use crate::term::{BASE_WIDTH, Cases, Part, Symbol, Term, Terms};

/// A scalar value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lane {
    /// The bits; for a pointer, the address.
    pub bits: Term,
    pub poison: Term,
    /// For a pointer, the object that it may access.
    pub base: Term,
    /// Holds at least if its uses may differ, in their bits or in whether they are poison.
    pub undef: Term,
}

pub type Lanes = SmallVec<[Lane; 1]>;

impl Lane {
    pub const PARTS: [Part; 4] = [Part::Bits, Part::Poison, Part::Base, Part::Undef];

    pub fn plain(bits: Term) -> Lane {
        Lane { bits, poison: Term::FALSE, base: Term::NO_BASE, undef: Term::FALSE }
    }

    pub fn from_parts([bits, poison, base, undef]: [Term; 4]) -> Lane {
        Lane { bits, poison, base, undef }
    }

    pub fn parts(self) -> [Term; 4] {
        [self.bits, self.poison, self.base, self.undef]
    }

    fn typed(self, scalar: Scalar) -> Lane {
        Lane {
            base: if matches!(scalar, Scalar::Ptr(_)) { Term::NULL_BASE } else { Term::NO_BASE },
            ..self
        }
    }

    pub fn poison(terms: &Terms, scalar: Scalar) -> Lane {
        Lane { poison: Term::TRUE, ..Lane::plain(terms.constant(scalar.width(), 0)) }.typed(scalar)
    }

    pub fn undef(terms: &Terms, scalar: Scalar) -> Lane {
        Lane {
            undef: Term::LITERAL_UNDEF,
            ..Lane::plain(terms.apply(Symbol::Undef, scalar.width(), []))
        }
        .typed(scalar)
    }

    /// A constant, or a pointer to whatever is at that address.
    pub fn constant(terms: &Terms, scalar: Scalar, bits: u128) -> Lane {
        let bits = terms.constant(scalar.width(), bits);
        Lane {
            base: if matches!(scalar, Scalar::Ptr(_)) { terms.wild(bits) } else { Term::NO_BASE },
            ..Lane::plain(bits)
        }
    }

    /// A value of which nothing is known. `make` gives each part for its width.
    pub fn unknown(scalar: Scalar, may_be_undef: bool, make: impl Fn(Part, u32) -> Term) -> Lane {
        Lane {
            bits: make(Part::Bits, scalar.width()),
            // The bits of a value without a model stand for its poison too, and `undef` says that it has some.
            poison: if scalar == Scalar::Opaque { Term::FALSE } else { make(Part::Poison, 1) },
            base: if matches!(scalar, Scalar::Ptr(_)) {
                make(Part::Base, BASE_WIDTH)
            } else {
                Term::NO_BASE
            },
            undef: if may_be_undef || scalar == Scalar::Opaque {
                make(Part::Undef, 1)
            } else {
                Term::FALSE
            },
        }
    }

    pub fn choose(terms: &Terms, cases: Cases, then: Lane, otherwise: Lane) -> Lane {
        Lane::from_parts(
            [0, 1, 2, 3]
                .map(|part| terms.choose(cases, then.parts()[part], otherwise.parts()[part])),
        )
    }

    pub fn merge(terms: &Terms, all: Cases, arms: &[(Cases, Lane)]) -> Lane {
        Lane::from_parts([0, 1, 2, 3].map(|part| {
            terms.merge(all, arms.iter().map(|(cases, lane)| (*cases, lane.parts()[part])))
        }))
    }

    /// The same value with other bits, of which these are a function.
    pub fn derived(self, terms: &Terms, bits: Term) -> Lane {
        // Even if the bits are fixed, whether they are poison may depend on how an undef is resolved.
        let may_vary = if terms.word(bits).is_some() { varying_poison(terms, self) } else { bits };
        Lane { bits, undef: varying(terms, may_vary, self.undef), ..self }
    }

    /// The same value, but poison also where `cause` holds, which is computed from values with the possible `undef`.
    pub fn poisoned(self, terms: &Terms, cause: Term, undef: Term) -> Lane {
        let known = undef_sources(terms, self.undef);
        let is_new = undef_sources(terms, undef).iter().any(|source| !known.contains(source));
        let added = if is_new { varying(terms, cause, undef) } else { Term::FALSE };
        Lane {
            poison: terms.any([self.poison, cause]),
            undef: terms.any([self.undef, added]),
            ..self
        }
    }
}
