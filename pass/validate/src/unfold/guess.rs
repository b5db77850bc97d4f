//! Cheap guesses at which values are equal and which way tests go, along one path of both functions.

use std::hash::{BuildHasher, Hash};

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Constant, Function, Meaning};
use pegopt_peg::{Op, Predicate, Range, Value, Word, semantics};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::walk::prepare::{inst, may_write};

/// How deep conjunctions are taken apart.
const MAX_DEPTH: u32 = 8;

/// How many accesses back a load looks for its value.
const MAX_RECENT: usize = 32;

/// How many of the latest ranges of a value decide a test. The work is their square.
const MAX_RANGES: usize = 64;

/// A hash that is linear in sums, plus a constant.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Guess {
    /// 0 for a constant.
    base: u64,
    offset: u128,
    test: Option<Literal>,
}

/// A test or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Literal {
    pub key: u64,
    pub holds: bool,
}

#[derive(Clone, Copy)]
enum Test {
    Known(bool),
    Within(u64, Range),
    Both(Literal, Literal),
}

enum Undo {
    Value(usize, Value, Guess),
    Fact(u64, Option<bool>),
    Range(u64),
    Place((u64, u128, u32), Option<Guess>),
    Epoch(u32),
    Access,
}

pub struct Guesses<'a> {
    sides: [&'a Function; 2],
    values: [SecondaryMap<Value, Guess>; 2],
    tests: FxHashMap<u64, Test>,
    facts: FxHashMap<u64, bool>,
    ranges: FxHashMap<u64, Vec<Range>>,
    /// What was last stored or loaded at an address since the last call that may write. Aliasing is ignored.
    places: FxHashMap<(u64, u128, u32), Guess>,
    epoch: u32,
    /// The places of the accesses on the way, and whether each was a store.
    accesses: Vec<((u64, u128, u32), bool)>,
    fresh: u32,
    trail: Vec<Undo>,
}

pub fn hash(of: impl Hash) -> u64 {
    let mixed = FxBuildHasher.hash_one(of).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29) | 1
}

impl Literal {
    pub fn when(self, holds: bool) -> Literal {
        Literal { holds: self.holds == holds, ..self }
    }
}

impl Guess {
    fn of(base: u64) -> Guess {
        Guess { base, ..Guess::default() }
    }

    fn plus(self, other: Guess, times: u128, width: u32) -> Guess {
        let offset = Word::new(width, self.offset.wrapping_add(other.offset.wrapping_mul(times)));
        let base = self.base.wrapping_add(other.base.wrapping_mul(times as u64));
        Guess { base, offset: offset.unsigned(), test: None }
    }

    pub fn number(self) -> Option<u128> {
        (self.base == 0 && self.test.is_none()).then_some(self.offset)
    }
}

impl<'a> Guesses<'a> {
    pub fn new(sides: [&'a Function; 2]) -> Guesses<'a> {
        let (mut values, tests, facts, ranges, places, trail): (
            [SecondaryMap<_, _>; 2],
            _,
            _,
            _,
            _,
            _,
        ) = Default::default();
        for (function, values) in sides.iter().zip(&mut values) {
            for (value, def) in function.cfg.values.iter().filter(|(_, def)| def.op.is_leaf()) {
                values[value] = match def.op {
                    Op::Int(bits) => Guess { offset: bits.get(), ..Guess::default() },
                    Op::Symbol(id) => match &function.symbols[id as usize][..] {
                        &[Constant::Bits(offset)] => Guess { offset, ..Guess::default() },
                        [Constant::Address(global, offset)] => Guess {
                            offset: offset.cast_unsigned().into(),
                            ..Guess::of(hash(&global.name))
                        },
                        lanes => Guess::of(hash(lanes.len())),
                    },
                    op => Guess::of(hash(op)),
                };
            }
        }
        Guesses {
            sides,
            values,
            tests,
            facts,
            ranges,
            places,
            epoch: 0,
            accesses: Vec::new(),
            fresh: 0,
            trail,
        }
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Value(side, value, old) => self.values[side][value] = old,
                Undo::Fact(key, Some(old)) => _ = self.facts.insert(key, old),
                Undo::Fact(key, None) => _ = self.facts.remove(&key),
                Undo::Range(base) => _ = self.ranges.get_mut(&base).and_then(Vec::pop),
                Undo::Place(place, Some(old)) => _ = self.places.insert(place, old),
                Undo::Place(place, None) => _ = self.places.remove(&place),
                Undo::Access => _ = self.accesses.pop(),
                Undo::Epoch(old) => self.epoch = old,
            }
        }
    }

    pub fn get(&self, side: usize, value: Value) -> Guess {
        self.values[side][value]
    }

    pub fn set(&mut self, side: usize, value: Value, guess: Guess) {
        self.trail.push(Undo::Value(
            side,
            value,
            std::mem::replace(&mut self.values[side][value], guess),
        ));
    }

    fn place(&self, side: usize, address: Value) -> (u64, u128, u32) {
        let address = self.get(side, address);
        (address.base, address.offset, self.epoch)
    }

    /// Whether something has lately been stored or loaded at an address, and is plainly still there.
    pub fn has_seen(&self, side: usize, address: Value) -> bool {
        let place = self.place(side, address);
        let mut recent = self.accesses.iter().rev().take(MAX_RECENT);
        recent
            .find(|&&(other, is_store)| other == place || (is_store && other.0 != place.0))
            .is_some_and(|a| a.0 == place)
    }

    fn width(&self, side: usize, value: Value) -> u32 {
        self.sides[side].cfg.values[value].ty.int_width().unwrap_or(64)
    }

    /// Runs an instruction.
    pub fn run(&mut self, side: usize, value: Value) {
        let function = self.sides[side];
        let (def, Some(inst)) = (&function.cfg.values[value], inst(function, value)) else {
            return;
        };
        let args: SmallVec<[Guess; 4]> = def.args.iter().map(|&arg| self.get(side, arg)).collect();
        let guess = match &inst.meaning {
            &Meaning::Integer(op, _) => {
                let widths = [def.args[0], value].map(|value| self.width(side, value));
                self.integer(op, widths, &args)
            }
            Meaning::Gep { steps, .. } => {
                steps.iter().zip(&args[1..]).fold(args[0], |sum, (&(bytes, is_field), &index)| {
                    let one = Guess { offset: 1, ..Guess::default() };
                    sum.plus(if is_field { one } else { index }, bytes.into(), 64)
                })
            }
            Meaning::Freeze | Meaning::PtrToInt | Meaning::IntToPtr => args[0],
            meaning @ (Meaning::Load(_) | Meaning::Store(_)) => {
                let place = self.place(side, def.args[args.len() - 1]);
                let guess = match meaning {
                    Meaning::Store(_) => args[0],
                    _ => self.places.get(&place).copied().unwrap_or(Guess::of(hash(place))),
                };
                self.trail.push(Undo::Place(place, self.places.insert(place, guess)));
                self.accesses.push((place, matches!(meaning, Meaning::Store(_))));
                self.trail.push(Undo::Access);
                guess
            }
            Meaning::Assume(_) => {
                let test = self.test(args[0]);
                return self.assume(test);
            }
            meaning if crate::lockstep::is_computed(meaning) => {
                Guess::of(hash((std::mem::discriminant(meaning), &args[..])))
            }
            meaning => {
                self.fresh += 1;
                if !matches!(meaning, Meaning::Call(call) if !may_write(&call.contract)) {
                    self.trail.push(Undo::Epoch(std::mem::replace(&mut self.epoch, self.fresh)));
                }
                Guess::of(hash(self.fresh))
            }
        };
        self.set(side, value, guess);
    }

    fn integer(&mut self, op: Op, [from, width]: [u32; 2], args: &[Guess]) -> Guess {
        let (a, b) = (args[0], args[args.len().min(2) - 1]);
        let zero = Guess::default();
        if let Some(literal) = self.logic(op, [from, width], args) {
            return Guess { test: Some(literal), ..Guess::of(hash(literal)) };
        }
        let word = |guess: Guess| guess.number().map(|bits| Word::new(from, bits));
        match (op, word(a), word(b)) {
            (Op::Phi, ..) => {
                let test = self.test(a);
                let arms = if test.holds { [args[1], args[2]] } else { [args[2], args[1]] };
                let open = Guess::of(hash((test.key, arms)));
                self.decide(test).map_or(open, |holds| args[2 - usize::from(holds)])
            }
            (_, Some(x), Some(y)) if !matches!(op, Op::Fshl | Op::Fshr) => {
                Guess { offset: semantics::bits(op, width, &[x, y]).unsigned(), ..zero }
            }
            (Op::Add, ..) => a.plus(b, 1, width),
            (Op::Sub, ..) => a.plus(b, u128::MAX, width),
            (Op::Mul, _, Some(factor)) => zero.plus(a, factor.unsigned(), width),
            (Op::Shl, _, Some(n)) if n.unsigned() < 32 => zero.plus(a, 1 << n.unsigned(), width),
            (Op::Zext | Op::Sext | Op::Trunc, ..) => {
                let offset = Word::new(width, Word::new(from, a.offset).signed().cast_unsigned());
                Guess { offset: offset.unsigned(), ..a }
            }
            _ if op.is_commutative() => Guess::of(hash((op, hash(a).wrapping_add(hash(b))))),
            _ => Guess::of(hash((op, a, b))),
        }
    }

    /// The test that an operator on or to truth values is.
    fn logic(&mut self, op: Op, [from, width]: [u32; 2], args: &[Guess]) -> Option<Literal> {
        (width == 1).then_some(())?;
        let mut test = |index: usize| self.test(args[index]);
        let (a, b, outer) = match (op, args.last()?.number()) {
            (Op::Cmp(predicate), _) => {
                return Some(self.compare(predicate, from, args[0], args[1]));
            }
            (Op::Xor, Some(1)) => return Some(test(0).when(false)),
            (Op::And, _) | (Op::Phi, Some(0)) => (test(0), test(1), true),
            (Op::Or, _) => (test(0).when(false), test(1).when(false), false),
            (Op::Phi, Some(_)) => (test(0), test(1).when(false), false),
            (Op::Phi, _) => match args[1].number()? {
                0 => (test(0).when(false), test(2), true),
                _ => (test(0).when(false), test(2).when(false), false),
            },
            _ => return None,
        };
        Some(self.name(hash(a).wrapping_add(hash(b)), Test::Both(a, b)).when(outer))
    }

    fn name(&mut self, key: u64, test: Test) -> Literal {
        self.tests.insert(key, test);
        Literal { key, holds: true }
    }

    fn within(&mut self, base: u64, range: Range) -> Literal {
        let holds = range.contains(0);
        let range = if holds { range } else { range.complement() };
        self.name(hash((base, range)), Test::Within(base, range)).when(holds)
    }

    fn compare(&mut self, predicate: Predicate, width: u32, a: Guess, b: Guess) -> Literal {
        use Predicate::*;
        match (predicate, a.number(), b.number()) {
            (Ne, ..) => self.compare(Eq, width, a, b).when(false),
            (Eq, _, Some(0)) if a.test.is_some() => self.test(a).when(false),
            (_, Some(_), None) => self.compare(predicate.swapped(), width, b, a),
            (_, None, Some(bound)) => {
                let range = Range::satisfying(predicate, Word::new(width, bound));
                self.within(a.base, range.shifted(a.offset.wrapping_neg()))
            }
            (Ugt | Sgt, ..) => self.compare(predicate.swapped(), width, b, a),
            (Ule | Sle | Uge | Sge, ..) => {
                self.compare(predicate.negated(), width, a, b).when(false)
            }
            (_, Some(x), Some(y)) => {
                let words = [x, y].map(|bits| Word::new(width, bits));
                let holds = semantics::bits(Op::Cmp(predicate), 1, &words).unsigned() == 1;
                self.name(hash((predicate, x, y)), Test::Known(holds))
            }
            _ if a == b => self.name(hash((predicate, a)), Test::Known(predicate == Eq)),
            (Eq, ..) => Literal { key: hash(hash(a).wrapping_add(hash(b))), holds: true },
            _ => Literal { key: hash((predicate, a, b)), holds: true },
        }
    }

    /// The test that a truth value holds.
    pub fn test(&mut self, guess: Guess) -> Literal {
        match (guess.test, guess.number()) {
            (Some(literal), _) => literal,
            (_, Some(bits)) => self.name(0, Test::Known(true)).when(bits == 1),
            _ => Literal { key: hash(guess), holds: true },
        }
    }

    /// The test that the subject of a switch is one of its cases.
    pub fn is_case(&mut self, side: usize, subject: Value, case: u128) -> Literal {
        let case = Guess { offset: case, ..Guess::default() };
        self.compare(Predicate::Eq, self.width(side, subject), self.get(side, subject), case)
    }

    /// Whether a test is among the parts of another.
    pub fn is_part(&self, part: Literal, whole: Literal) -> bool {
        let parts = |literal: Literal| {
            let (mut all, mut next) = (vec![literal.key], 0);
            while let Some(key) = all.get(next).filter(|_| next < 4 * MAX_DEPTH as usize) {
                if let Some(Test::Both(a, b)) = self.tests.get(key) {
                    all.extend([a.key, b.key]);
                }
                next += 1;
            }
            all
        };
        parts(whole)[1..].contains(&part.key)
    }

    pub fn decide(&self, literal: Literal) -> Option<bool> {
        self.decide_within(literal, MAX_DEPTH)
    }

    fn decide_within(&self, literal: Literal, depth: u32) -> Option<bool> {
        let derived = || match *self.tests.get(&literal.key)? {
            Test::Known(holds) => Some(holds),
            Test::Within(base, range) => {
                range.is_implied_by(self.ranges.get(&base)?.rchunks(MAX_RANGES).next()?)
            }
            Test::Both(a, b) => {
                match [a, b].map(|x| self.decide_within(x, depth.checked_sub(1)?)) {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [a, b] => a.and(b),
                }
            }
        };
        let fact = self.facts.get(&literal.key).copied().filter(|_| literal.key != 0);
        fact.or_else(derived).map(|holds| holds == literal.holds)
    }

    pub fn assume(&mut self, literal: Literal) {
        let mut pending = vec![literal];
        for _ in 0..4 * MAX_DEPTH {
            let Some(Literal { key, holds }) = pending.pop() else { break };
            self.trail.push(Undo::Fact(key, self.facts.insert(key, holds)));
            match self.tests.get(&key) {
                Some(&Test::Within(base, range)) => {
                    let ranges = self.ranges.entry(base).or_default();
                    ranges.push(if holds { range } else { range.complement() });
                    self.trail.push(Undo::Range(base));
                }
                Some(&Test::Both(a, b)) if holds => pending.extend([a, b]),
                Some(&Test::Both(a, b)) => {
                    let other = |(x, y): (Literal, Literal)| self.decide(x)?.then(|| y.when(false));
                    pending.extend([(a, b), (b, a)].into_iter().find_map(other));
                }
                _ => {}
            }
        }
    }
}
