//! Polynomials modulo a power of two: a normal form that proves the nonlinear laws on which a
//! bit-blasting solver does not finish.
//!
//! Whatever is no ring operation is an *atom*, an unknown that stands for one operator on given
//! polynomials. Equal polynomials thus have equal values; unequal ones may have too.

use std::collections::BTreeMap;

use pegopt_peg::semantics;
use pegopt_peg::{Op, Word};

/// A product with more terms than this becomes an atom.
const MAX_TERMS: usize = 4096;
/// So does one of a higher degree.
const MAX_DEGREE: usize = 64;

/// A sum of products of atoms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial {
    width: u32,
    /// The coefficients other than zero, by the sorted atoms of their products.
    terms: BTreeMap<Vec<usize>, u128>,
}

impl Polynomial {
    /// The low `width` bits of a number.
    pub fn constant(width: u32, bits: u128) -> Polynomial {
        let mut constant = Polynomial { width, terms: BTreeMap::new() };
        constant.add(Vec::new(), bits);
        constant
    }

    /// The value, if there is no atom.
    pub fn value(&self) -> Option<Word> {
        let bits = self.terms.values().next().copied().unwrap_or(0);
        self.terms.keys().all(Vec::is_empty).then(|| Word::new(self.width, bits))
    }

    fn add(&mut self, product: Vec<usize>, coefficient: u128) {
        let sum = self.terms.remove(&product).unwrap_or(0).wrapping_add(coefficient);
        let sum = Word::new(self.width, sum).unsigned();
        self.terms.extend((sum != 0).then_some((product, sum)));
    }

    /// `self + other * factor`.
    fn plus(&self, other: &Polynomial, factor: u128) -> Polynomial {
        let mut sum = self.clone();
        for (product, coefficient) in &other.terms {
            sum.add(product.clone(), coefficient.wrapping_mul(factor));
        }
        sum
    }
}

/// The atoms of polynomials that are to be compared.
#[derive(Debug, Default)]
pub struct Ring {
    atoms: BTreeMap<(Op, u32, Vec<Polynomial>), usize>,
    /// For each atom, whether it is 0 or 1, and so its own square.
    is_bit: Vec<bool>,
}

impl Ring {
    /// The unknown with this number.
    pub fn variable(&mut self, number: u32, width: u32) -> Polynomial {
        self.atom(Op::Param(number), width, Vec::new())
    }

    fn atom(&mut self, op: Op, width: u32, mut args: Vec<Polynomial>) -> Polynomial {
        if op.is_commutative() {
            args.sort();
        }
        let (is_bit, next) = (width == 1 || op == Op::Zext && args[0].width == 1, self.atoms.len());
        let atom = *self.atoms.entry((op, width, args)).or_insert(next);
        self.is_bit.extend((atom == next).then_some(is_bit));
        Polynomial { width, terms: BTreeMap::from([(vec![atom], 1)]) }
    }

    fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let degree = |p: &Polynomial| p.terms.keys().map(Vec::len).max().unwrap_or(0);
        if a.terms.len() * b.terms.len() > MAX_TERMS || degree(a) + degree(b) > MAX_DEGREE {
            return self.atom(Op::Mul, a.width, vec![a.clone(), b.clone()]);
        }
        let mut result = Polynomial::constant(a.width, 0);
        for (left, x) in &a.terms {
            for (right, y) in &b.terms {
                let mut product = [&left[..], right].concat();
                product.sort_unstable();
                product.dedup_by(|p, q| p == q && self.is_bit[*p]);
                result.add(product, x.wrapping_mul(*y));
            }
        }
        result
    }

    /// The normal form of [`semantics::bits`].
    pub fn apply(&mut self, op: Op, width: u32, args: &[Polynomial]) -> Polynomial {
        if let Some(words) = args.iter().map(Polynomial::value).collect::<Option<Vec<_>>>() {
            return Polynomial::constant(width, semantics::bits(op, width, &words).unsigned());
        }
        let [one, all] = [1, u128::MAX].map(|bits| Polynomial::constant(width, bits));
        match (op, args) {
            (Op::Add, [a, b]) => a.plus(b, 1),
            (Op::Sub, [a, b]) => a.plus(b, u128::MAX),
            (Op::Mul, [a, b]) => self.times(a, b),
            (Op::Xor, [a, b] | [b, a]) if *b == all => all.plus(a, u128::MAX),
            (Op::Shl, [a, amount]) if *a != one => {
                let power = self.apply(Op::Shl, width, &[one, amount.clone()]);
                self.times(a, &power)
            }
            (Op::Urem | Op::Srem, [a, b]) => {
                let divide = if op == Op::Urem { Op::Udiv } else { Op::Sdiv };
                let quotient = self.apply(divide, width, args);
                a.plus(&self.times(&quotient, b), u128::MAX)
            }
            (Op::Phi, [test, a, b]) => {
                let test = std::slice::from_ref(test);
                let bit =
                    if width == 1 { test[0].clone() } else { self.apply(Op::Zext, width, test) };
                b.plus(&self.times(&bit, &a.plus(b, u128::MAX)), 1)
            }
            _ => self.atom(op, width, args.to_vec()),
        }
    }
}
