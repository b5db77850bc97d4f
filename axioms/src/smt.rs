//! Z3's bit-vector terms as a [`Domain`].

use pegopt_peg::Word;
use pegopt_peg::semantics::{Domain, Primitive};
use z3::ast::{BV, Bool};
use z3::{Params, SatResult, Solver, StatisticsValue};

/// A term of the solver.
#[derive(Clone, Debug)]
pub struct Symbolic(BV);

/// What the solver found out about a condition.
pub enum Answer {
    /// It never holds.
    Impossible,
    /// It holds for these values.
    Possible(Model),
    /// The solver ran out of resources.
    Unknown,
}

/// Values for the variables of a query.
pub struct Model(z3::Model);

impl Model {
    /// The value of a term of up to 128 bits.
    pub fn value(&self, term: &Symbolic) -> Word {
        let half = |shift: u128| {
            let part = term.resize(128, false);
            let part = part.apply(Primitive::Lshr, &part.like(shift)).resize(64, false);
            let value = self.0.eval(&part.0, true).and_then(|value| value.as_u64());
            u128::from(value.expect("a completed model gives a number")) << shift
        };
        Word::new(term.width(), half(64) | half(0))
    }
}

impl Symbolic {
    /// The variable with this name.
    pub fn variable(name: &str, width: u32) -> Symbolic {
        Symbolic(BV::new_const(name, width))
    }

    /// Asks whether this truth value can hold. `resources` counts the solver's steps, not seconds.
    pub fn solve(&self, resources: u32) -> Answer {
        self.solve_counting(resources).0
    }

    /// The same, with the resources that it took.
    pub fn solve_counting(&self, resources: u32) -> (Answer, u64) {
        let solver = Solver::new_for_logic("QF_BV").expect("Z3 knows bit-vectors");
        let mut params = Params::new();
        params.set_u32("rlimit", resources);
        solver.set_params(&params);
        solver.assert(self.truth());
        let count = || match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count,
            _ => 0,
        };
        let before = count();
        let answer = match solver.check() {
            SatResult::Unsat => Answer::Impossible,
            SatResult::Sat => {
                solver.get_model().map_or(Answer::Unknown, |m| Answer::Possible(Model(m)))
            }
            SatResult::Unknown => Answer::Unknown,
        };
        (answer, count().wrapping_sub(before).min(resources).into())
    }

    fn truth(&self) -> Bool {
        self.0.eq(BV::from_u64(1, 1))
    }

    fn of(truth: &Bool) -> Symbolic {
        Symbolic(truth.ite(&BV::from_u64(1, 1), &BV::from_u64(0, 1)))
    }
}

impl Domain for Symbolic {
    fn constant(width: u32, bits: u128) -> Symbolic {
        let bits = Word::new(width, bits).unsigned();
        Symbolic(match u64::try_from(bits) {
            Ok(small) => BV::from_u64(small, width),
            Err(_) => BV::from_str(width, &bits.to_string()).expect("a decimal number"),
        })
    }

    fn width(&self) -> u32 {
        self.0.get_size()
    }

    fn apply(&self, op: Primitive, other: &Symbolic) -> Symbolic {
        let (a, b) = (&self.0, &other.0);
        Symbolic(match op {
            Primitive::Add => a.bvadd(b),
            Primitive::Sub => a.bvsub(b),
            Primitive::Mul => a.bvmul(b),
            Primitive::Udiv => a.bvudiv(b),
            Primitive::Sdiv => a.bvsdiv(b),
            Primitive::Urem => a.bvurem(b),
            Primitive::Srem => a.bvsrem(b),
            Primitive::And => a.bvand(b),
            Primitive::Or => a.bvor(b),
            Primitive::Xor => a.bvxor(b),
            Primitive::Shl => a.bvshl(b),
            Primitive::Lshr => a.bvlshr(b),
            Primitive::Ashr => a.bvashr(b),
        })
    }

    fn equals(&self, other: &Symbolic) -> Symbolic {
        Symbolic::of(&self.0.eq(&other.0))
    }

    fn below(&self, other: &Symbolic, signed: bool) -> Symbolic {
        Symbolic::of(&if signed { self.0.bvslt(&other.0) } else { self.0.bvult(&other.0) })
    }

    fn choose(&self, then: &Symbolic, otherwise: &Symbolic) -> Symbolic {
        Symbolic(self.truth().ite(&then.0, &otherwise.0))
    }

    fn resize(&self, width: u32, signed: bool) -> Symbolic {
        Symbolic(match width.checked_sub(self.width()) {
            None => self.0.extract(width - 1, 0),
            Some(extra) if signed => self.0.sign_ext(extra),
            Some(extra) => self.0.zero_ext(extra),
        })
    }

    fn product_overflows(&self, other: &Symbolic, signed: bool) -> Symbolic {
        let wide = |x: &Symbolic| x.resize(2 * self.width(), signed);
        let product = wide(self).apply(Primitive::Mul, &wide(other));
        Symbolic::of(&product.0.ne(wide(&self.apply(Primitive::Mul, other)).0))
    }
}
