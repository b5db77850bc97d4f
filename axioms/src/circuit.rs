//! Bit-vectors as circuits for CaDiCaL, the first solver that a query goes to.
//!
//! Most queries are a few adders and comparators. Debian's Z3 takes some hundred milliseconds to satisfy one
//! of 64 bits, where this takes a few, so Z3 gets only those that need reasoning on whole words.

use std::cell::RefCell;
use std::ops::Not;

use pegopt_peg::Word;
use pegopt_peg::semantics::{Domain, Primitive};
use rustc_hash::FxHashMap;
use rustsat::solvers::{GetInternalStats, LimitConflicts, Solve, SolverResult};
use rustsat::types::{Clause, Lit, TernaryVal};
use rustsat_cadical::{CaDiCaL, Config};

/// A gate's output or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Wire(u32);

const LOW: Wire = Wire(0);
const HIGH: Wire = Wire(1);

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        Wire(self.0 ^ 1)
    }
}

/// Every gate is a multiplexer, `(test, then, otherwise)`, or without wires an input.
#[derive(Default)]
struct Board {
    gates: Vec<Option<[Wire; 3]>>,
    shared: FxHashMap<[Wire; 3], Wire>,
}

thread_local! {
    /// The operations of a [`Domain`] take no context.
    static BOARD: RefCell<Board> = RefCell::default();
}

fn mux(test: Wire, then: Wire, otherwise: Wire) -> Wire {
    let fixed = |wire: Wire, value: Wire| {
        if wire == test {
            value
        } else if wire == !test {
            !value
        } else {
            wire
        }
    };
    let (then, otherwise) = (fixed(then, HIGH), fixed(otherwise, LOW));
    match (test, then, otherwise) {
        _ if test.0 & 1 == 1 => mux(!test, otherwise, then),
        (LOW, ..) => otherwise,
        _ if then == otherwise => then,
        (_, HIGH, LOW) => test,
        _ if otherwise.0 & 1 == 1 => !mux(test, !then, !otherwise),
        // Of the two ways to write an and or an exclusive or, the one that tests the older wire is kept.
        (_, _, LOW) if then > HIGH && then < test => mux(then, test, LOW),
        (_, LOW, _) if otherwise < test => mux(otherwise, !test, LOW),
        _ if then == !otherwise && otherwise > HIGH && otherwise < test => {
            mux(otherwise, !test, test)
        }
        _ => BOARD.with_borrow_mut(|Board { gates, shared }| {
            *shared.entry([test, then, otherwise]).or_insert_with(|| {
                gates.push(Some([test, then, otherwise]));
                Wire(2 * gates.len() as u32)
            })
        }),
    }
}

fn xor(a: Wire, b: Wire) -> Wire {
    mux(a, !b, b)
}

/// An integer as wires, the least significant first.
#[derive(Clone)]
pub struct Circuit(Vec<Wire>);

/// The inputs that were found.
pub struct Inputs(FxHashMap<u32, bool>);

impl Inputs {
    /// The value of a variable.
    pub fn value(&self, variable: &Circuit) -> Word {
        let is_set =
            |wire: &Wire| self.0.get(&(wire.0 / 2)).copied().unwrap_or(false) != (wire.0 & 1 == 1);
        Word::new(
            variable.width(),
            variable.0.iter().rev().fold(0, |bits, wire| bits << 1 | u128::from(is_set(wire))),
        )
    }
}

impl Circuit {
    /// Forgets all circuits of this thread.
    pub fn clear() {
        BOARD.take();
    }

    /// The number of gates of all circuits of this thread.
    pub fn gates() -> usize {
        BOARD.with_borrow(|board| board.gates.len())
    }

    /// An integer of new inputs.
    pub fn variable(width: u32) -> Circuit {
        BOARD.with_borrow_mut(|board| {
            let input = |_| {
                board.gates.push(None);
                Wire(2 * board.gates.len() as u32)
            };
            Circuit((0..width).map(input).collect())
        })
    }

    /// The sum, and the carry out of it.
    fn sum(&self, other: &Circuit, mut carry: Wire) -> (Circuit, Wire) {
        let bit = |(&a, &b): (&Wire, &Wire)| {
            let (differ, incoming) = (xor(a, b), carry);
            carry = mux(differ, incoming, a.min(b));
            xor(differ, incoming)
        };
        (Circuit(self.0.iter().zip(&other.0).map(bit).collect()), carry)
    }

    fn shifted_left(&self, by: usize) -> Circuit {
        Circuit(
            std::iter::repeat_n(LOW, by).chain(self.0.iter().copied()).take(self.0.len()).collect(),
        )
    }

    fn product(&self, other: &Circuit) -> Circuit {
        let is_constant = |x: &Circuit| x.0.iter().all(|&wire| wire <= HIGH);
        if is_constant(self) && !is_constant(other) {
            return other.product(self);
        }
        let (mut total, mut previous) = (self.like(0), LOW);
        for (index, &bit) in other.0.iter().enumerate() {
            let row = self.shifted_left(index);
            // A run of ones in a constant is one subtraction and one addition.
            let starts_run = is_constant(other)
                && bit == HIGH
                && other.0.get(index + 1).is_none_or(|&next| next == HIGH);
            total = match (previous, bit) {
                (HIGH, HIGH) | (LOW, LOW) => total,
                (HIGH, _) => total.apply(Primitive::Add, &row),
                _ if starts_run => total.apply(Primitive::Sub, &row),
                _ => total.apply(Primitive::Add, &Circuit(vec![bit]).choose(&row, &self.like(0))),
            };
            previous = if starts_run || (previous, bit) == (HIGH, HIGH) { HIGH } else { LOW };
        }
        total
    }

    /// The quotient and the remainder, by long division.
    fn divided(&self, divisor: &Circuit) -> [Circuit; 2] {
        let (mut quotient, mut rest) = (self.like(0), self.like(0));
        for index in (0..self.0.len()).rev() {
            let overflows = rest.0[self.0.len() - 1];
            rest = rest.shifted_left(1);
            rest.0[0] = self.0[index];
            let (less, fits) = rest.sum(&divisor.not(), HIGH);
            quotient.0[index] = mux(overflows, HIGH, fits);
            rest = Circuit(vec![quotient.0[index]]).choose(&less, &rest);
        }
        [quotient, rest]
    }

    fn shifted(&self, op: Primitive, amount: &Circuit) -> Circuit {
        let (width, fill) =
            (self.0.len(), if op == Primitive::Ashr { self.0[self.0.len() - 1] } else { LOW });
        amount.0.iter().enumerate().fold(self.clone(), |value, (stage, &bit)| {
            let by = if stage < 16 { (1 << stage).min(width) } else { width };
            let right = || {
                Circuit(
                    value.0[by..].iter().copied().chain(std::iter::repeat_n(fill, by)).collect(),
                )
            };
            Circuit(vec![bit]).choose(
                &if op == Primitive::Shl { value.shifted_left(by) } else { right() },
                &value,
            )
        })
    }

    /// Looks for inputs that make this truth value hold. Returns `None` past the limits, `Some(None)` if there
    /// are no such inputs, and beside that the work that it took. Only [`Circuit::clear`] may follow.
    pub fn solve(&self, max_gates: usize, conflicts: u32) -> (Option<Option<Inputs>>, u64) {
        let (gates, root) =
            (BOARD.with_borrow_mut(|board| std::mem::take(&mut board.gates)), self.0[0]);
        let mut numbers = vec![None; gates.len() + 1];
        let (mut pending, mut used) = (vec![0, root.0 / 2], Vec::new());
        while let Some(gate) = pending.pop() {
            if numbers[gate as usize].is_none() {
                numbers[gate as usize] = Some(0);
                used.push(gate);
                pending.extend(
                    gate.checked_sub(1)
                        .and_then(|index| gates[index as usize])
                        .into_iter()
                        .flatten()
                        .map(|wire| wire.0 / 2),
                );
            }
        }
        if root == LOW || used.len() > max_gates {
            return ((root == LOW).then_some(None), gates.len() as u64 / 4);
        }
        // The solver decides the highest variables first, and those are to be the inputs.
        used.sort_unstable_by_key(|&gate| std::cmp::Reverse(gate));
        (0..).zip(&used).for_each(|(number, &gate)| numbers[gate as usize] = Some(number));
        let literal = |wire: Wire| {
            Lit::new(numbers[wire.0 as usize / 2].expect("a used gate"), wire.0 & 1 == 1)
        };
        let mut solver = CaDiCaL::default();
        let mut search = || -> Result<_, Box<dyn std::error::Error>> {
            solver.set_configuration(Config::Plain)?;
            solver.set_option("profile", 0)?;
            solver.set_option("phase", 0)?;
            // The search for lucky phases can take quadratic time, which no limit bounds.
            solver.set_option("lucky", 0)?;
            solver.add_unit(literal(HIGH))?;
            solver.add_unit(literal(root))?;
            for &gate in used.iter().filter(|&&gate| gate > 0) {
                let (Some([test, then, otherwise]), out) =
                    (gates[gate as usize - 1], Wire(2 * gate))
                else {
                    continue;
                };
                let clauses = match (then, otherwise) {
                    (_, LOW) => vec![vec![!out, test], vec![!out, then], vec![out, !test, !then]],
                    (LOW | HIGH, _) => {
                        let (out, otherwise) =
                            if then == LOW { (out, otherwise) } else { (!out, !otherwise) };
                        vec![vec![!out, !test], vec![!out, otherwise], vec![out, test, !otherwise]]
                    }
                    _ => vec![
                        vec![!test, !then, out],
                        vec![!test, then, !out],
                        vec![test, !otherwise, out],
                        vec![test, otherwise, !out],
                    ],
                };
                clauses.into_iter().try_for_each(|wires| {
                    solver.add_clause(wires.into_iter().map(literal).collect::<Clause>())
                })?;
            }
            solver.limit_conflicts(Some(conflicts))?;
            Ok(solver.solve()?)
        };
        let answer = match search().expect("the solver has memory") {
            SolverResult::Unsat => Some(None),
            SolverResult::Interrupted => None,
            SolverResult::Sat => {
                let value = |&gate: &u32| {
                    (
                        gate,
                        solver
                            .lit_val(literal(Wire(2 * gate)))
                            .is_ok_and(|value| value == TernaryVal::True),
                    )
                };
                Some(Some(Inputs(used.iter().map(value).collect())))
            }
        };
        (answer, (gates.len() / 4 + 8 * used.len() + solver.propagations()) as u64)
    }
}

impl Domain for Circuit {
    fn constant(width: u32, bits: u128) -> Circuit {
        Circuit((0..width).map(|index| Wire((bits.unbounded_shr(index) & 1) as u32)).collect())
    }

    fn width(&self) -> u32 {
        self.0.len() as u32
    }

    fn apply(&self, op: Primitive, other: &Circuit) -> Circuit {
        let each = |gate: fn(Wire, Wire) -> Wire| {
            Circuit(self.0.iter().zip(&other.0).map(|(&a, &b)| gate(a, b)).collect())
        };
        let negated_if =
            |sign: &Circuit, x: &Circuit| sign.choose(&x.like(0).apply(Primitive::Sub, x), x);
        match op {
            Primitive::And => each(|a, b| mux(a, b, LOW)),
            Primitive::Or => each(|a, b| !mux(!a, !b, LOW)),
            Primitive::Xor => each(xor),
            Primitive::Add => self.sum(other, LOW).0,
            Primitive::Sub => self.sum(&other.not(), HIGH).0,
            Primitive::Mul => self.product(other),
            Primitive::Udiv | Primitive::Urem => {
                self.divided(other)[usize::from(op == Primitive::Urem)].clone()
            }
            Primitive::Sdiv | Primitive::Srem => {
                let (sign, other_sign) = (self.is_negative(), other.is_negative());
                let [quotient, rest] =
                    negated_if(&sign, self).divided(&negated_if(&other_sign, other));
                if op == Primitive::Sdiv {
                    negated_if(&sign.differs(&other_sign), &quotient)
                } else {
                    negated_if(&sign, &rest)
                }
            }
            Primitive::Shl | Primitive::Lshr | Primitive::Ashr => self.shifted(op, other),
        }
    }

    fn equals(&self, other: &Circuit) -> Circuit {
        Circuit(vec![
            self.0.iter().zip(&other.0).fold(HIGH, |all, (&a, &b)| mux(xor(a, b), LOW, all)),
        ])
    }

    fn below(&self, other: &Circuit, signed: bool) -> Circuit {
        let last = self.0.len() - 1;
        let step = |below, (index, (&a, &b)): (usize, (&Wire, &Wire))| {
            mux(xor(a, b), if signed && index == last { a } else { b }, below)
        };
        Circuit(vec![self.0.iter().zip(&other.0).enumerate().fold(LOW, step)])
    }

    fn choose(&self, then: &Circuit, otherwise: &Circuit) -> Circuit {
        Circuit(then.0.iter().zip(&otherwise.0).map(|(&a, &b)| mux(self.0[0], a, b)).collect())
    }

    fn resize(&self, width: u32, signed: bool) -> Circuit {
        let fill = if signed { self.0[self.0.len() - 1] } else { LOW };
        Circuit(
            self.0.iter().copied().chain(std::iter::repeat(fill)).take(width as usize).collect(),
        )
    }

    fn product_overflows(&self, other: &Circuit, signed: bool) -> Circuit {
        let product =
            self.resize(2 * self.width(), signed).product(&other.resize(2 * self.width(), signed));
        product.differs(&product.resize(self.width(), false).resize(2 * self.width(), signed))
    }

    fn not(&self) -> Circuit {
        Circuit(self.0.iter().map(|&wire| !wire).collect())
    }
}

#[cfg(test)]
mod tests {
    use pegopt_peg::semantics::{allowed_flags, bits, poison};
    use pegopt_peg::{Op, Predicate, Type, generate};

    use super::*;

    #[test]
    fn circuits_compute_what_words_do() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut ops: Vec<_> = Op::INTEGER.iter().map(|&(op, _, arity)| (op, arity)).collect();
        ops.extend(Predicate::ALL.map(|predicate| (Op::Cmp(predicate), 2)));
        for _ in 0..6000 {
            let ((op, arity), from) = (ops[rng.usize(..ops.len())], [1, 5, 8, 16][rng.usize(..4)]);
            let to = if matches!(op, Op::Cmp(_)) {
                1
            } else if op.is_cast() {
                7
            } else {
                from
            };
            if !op.fits(Type::Int(from), Type::Int(to)) {
                continue;
            }
            Circuit::clear();
            let words: Vec<Word> = (0..arity).map(|_| generate::word(&mut rng, from)).collect();
            let fixed = |word: &Word| Circuit::constant(word.width(), word.unsigned());
            let args: Vec<Circuit> = words
                .iter()
                .map(|word| if rng.bool() { fixed(word) } else { Circuit::variable(from) })
                .collect();
            let given =
                args.iter().zip(&words).fold(Circuit::constant(1, 1), |all, (arg, word)| {
                    all.and(&arg.equals(&fixed(word)))
                });
            let flags = allowed_flags(op);
            let same = bits(op, to, &args)
                .equals(&fixed(&bits(op, to, &words)))
                .and(&poison(op, flags, to, &args).equals(&fixed(&poison(op, flags, to, &words))));
            let wants_same = rng.bool();
            let found = given
                .and(&if wants_same { same } else { same.not() })
                .solve(usize::MAX, 1000)
                .0
                .unwrap();
            let values =
                found.map(|inputs| args.iter().map(|arg| inputs.value(arg)).collect::<Vec<_>>());
            assert_eq!(values, wants_same.then_some(words), "{op}");
        }
    }
}
