//! What the caller and the callees decide, chosen only when a run first needs it.
//!
//! A pair that never reads a byte of memory is not run once for each of that byte's values. The
//! decisions that were needed form a path in a tree, which is either walked in full or sampled.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;

use super::memory::{Location, Object, Pointer};
use super::set::{POISON, Set, Typed};
use crate::ir::{BYTE, Element, Type};

/// Names one input. The source and the target get the same answer for the same key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Parameter(usize, Type),
    /// The result of the external call at this position in the run.
    CallResult(usize, Type),
    /// A byte of memory as it is after this many external calls.
    Byte(usize, Location),
    /// The pointer in `@slot` after this many external calls.
    Slot(usize),
    /// Whether a pointer that comes from outside after this many calls is to this stack object.
    PointsTo(usize, Object),
    /// Whether one of the caller's objects has this byte, given that it reaches that far.
    Allocated(Location),
    /// Whether one of the caller's objects may be written.
    Writable(Object),
}

/// The sets that an input of one type is drawn from.
struct Domain {
    sets: Vec<Set>,
    /// This many sets at the front are well defined. Poison and undef come next.
    defined: usize,
}

impl Domain {
    fn new(ty: Type) -> Domain {
        let mask = ty.mask();
        let mut sets: Vec<Set> = match ty {
            Type::Ptr => Pointer::ARGUMENTS.iter().map(|to| Set::scalar(to.encode())).collect(),
            _ => Set::undef(ty).values().iter().copied().map(Set::One).collect(),
        };
        let defined = sets.len();
        sets.push(Set::poison(ty));
        let mut add = |set: Set| {
            if !sets.contains(&set) {
                sets.push(set);
            }
        };
        let such_that = |keep: &dyn Fn(u32) -> bool| {
            Set::new(ty, (0..=mask).filter(|&bits| keep(bits)).map(|bits| [bits, 0]).collect())
        };
        match ty {
            Type::Int(..=2) => {
                (1..1 << (mask + 1)).rev().for_each(|set| add(such_that(&|x| set >> x & 1 == 1)))
            }
            Type::Int(width) => {
                let sign = 1 << (width - 1);
                add(Set::undef(ty));
                for bits in [1, 2, sign, 3, mask >> 1] {
                    add(such_that(&|x| x & !bits == 0));
                    add(such_that(&|x| x | bits == mask));
                }
                for pair in [[1, 2], [1, 3], [0, mask], [sign - 1, sign]] {
                    add(such_that(&|x| pair.contains(&x)));
                }
                add(such_that(&|x| x != 0));
            }
            Type::Vector(_) => {
                add(Set::undef(ty));
                for lane in (0..=mask).map(Element::Int).chain([Element::Undef]) {
                    for other in [Element::Poison, Element::Undef] {
                        add(Set::constant(ty, [lane, other]));
                        add(Set::constant(ty, [other, lane]));
                    }
                }
                add(Set::new(ty, (0..=mask).map(|x| [x, x]).collect()));
                add(Set::new(ty, (0..=mask).map(|x| [x, mask - x]).collect()));
                add(Set::new(ty, vec![[0, 0], [1, 1]]));
                add(Set::new(ty, vec![[POISON, 1], [1, POISON]]));
            }
            // No generated instruction can tell an undef pointer from a poison one.
            _ => {}
        }
        Domain { sets, defined }
    }

    fn of(ty: Type) -> Rc<Domain> {
        thread_local!(static CACHE: RefCell<Vec<(Type, Rc<Domain>)>> = RefCell::default());
        CACHE.with_borrow_mut(|cache| {
            let index = cache.iter().position(|entry| entry.0 == ty).unwrap_or_else(|| {
                cache.push((ty, Rc::new(Domain::new(ty))));
                cache.len() - 1
            });
            cache[index].1.clone()
        })
    }

    /// Picks a set, with a bias towards poison, undef and small numbers.
    fn sample(&self, rng: &mut Rng, only_defined: bool) -> usize {
        match rng.u8(if only_defined { 3..10 } else { 0..10 }) {
            0 | 1 => rng.usize(self.defined..self.sets.len().min(self.defined + 2)),
            2 => rng.usize(self.defined..self.sets.len()),
            3..6 => rng.usize(..self.defined.min(4)),
            _ => rng.usize(..self.defined),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Every input, one after another.
    Exhaustive,
    /// Random inputs.
    Random,
    /// Random inputs without poison or undef.
    RandomDefined,
}

struct Decision {
    key: Key,
    choice: usize,
    /// The number of possible choices.
    count: usize,
}

pub struct Inputs {
    order: Order,
    rng: Rng,
    decisions: Vec<Decision>,
    /// Roughly the number of values that runs have computed, which budgets are measured in.
    pub steps: usize,
    /// Whether a shuffle that copies one lane twice picks that lane's value once for each copy.
    /// The reference can be read either way.
    pub splat_picks_twice: bool,
    /// Whether a run has depended on `splat_picks_twice`.
    pub has_varying_splat: bool,
}

impl Inputs {
    pub fn new(order: Order) -> Inputs {
        Inputs {
            order,
            rng: Rng::with_seed(order as u64),
            decisions: Vec::new(),
            steps: 0,
            splat_picks_twice: false,
            has_varying_splat: false,
        }
    }

    fn decide(&mut self, key: Key, count: usize, sample: impl FnOnce(&mut Rng) -> usize) -> usize {
        if let Some(decision) = self.decisions.iter().find(|decision| decision.key == key) {
            return decision.choice;
        }
        let choice = if self.order == Order::Exhaustive { 0 } else { sample(&mut self.rng) };
        self.decisions.push(Decision { key, choice, count });
        choice
    }

    /// Answers a question about memory. A sample mostly says yes, so that most runs go on.
    pub fn holds(&mut self, key: Key) -> bool {
        self.decide(key, 2, |rng| usize::from(rng.u8(..6) == 0)) == 0
    }

    pub fn set(&mut self, key: Key, ty: Type) -> Set {
        let (domain, only_defined) = (Domain::of(ty), self.order == Order::RandomDefined);
        let choice = self.decide(key, domain.sets.len(), |rng| domain.sample(rng, only_defined));
        domain.sets[choice].clone()
    }

    /// Moves to the next input, and returns false if there is none.
    pub fn advance(&mut self) -> bool {
        if self.order != Order::Exhaustive {
            self.decisions.clear();
            return true;
        }
        while let Some(last) = self.decisions.last_mut() {
            last.choice += 1;
            if last.choice < last.count {
                return true;
            }
            self.decisions.pop();
        }
        false
    }

    /// The current input in words, with one entry for each decision.
    pub fn describe(&self) -> Vec<String> {
        let describe = |&Decision { key, choice, .. }: &Decision| {
            let set = |ty| match Pointer::ARGUMENTS.get(choice) {
                Some(pointer) if ty == Type::Ptr => pointer.location.to_string(),
                _ => Typed(ty, &Domain::of(ty).sets[choice]).to_string(),
            };
            let not = if choice == 0 { "" } else { "not " };
            match key {
                Key::Slot(calls) => format!("after {calls} calls, @slot = {}", set(Type::Ptr)),
                Key::PointsTo(calls, object) => {
                    format!("after {calls} calls, a pointer from outside is {not}to {object}")
                }
                Key::Parameter(index, ty) => format!("parameter {index} = {}", set(ty)),
                Key::CallResult(index, ty) => format!("call {index} returns {}", set(ty)),
                Key::Byte(0, location) => format!("{location} holds {}", set(BYTE)),
                Key::Byte(calls, at) => format!("call {} leaves {} at {at}", calls - 1, set(BYTE)),
                Key::Allocated(location) => format!("{location} is {not}allocated"),
                Key::Writable(object) => format!("{object} is {not}writable"),
            }
        };
        self.decisions.iter().map(describe).collect()
    }
}
