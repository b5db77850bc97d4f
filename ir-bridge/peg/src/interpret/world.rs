//! What both interpreters share: values, the state behind a witness, and single operators.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::semantics::{self, Domain};
use crate::{Flags, Op, Type, Word};

/// An integer, an address or a stand-in for a value without a model; `None` is poison.
pub type Scalar = Option<Word>;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The function returned, or an effect left it.
    Returned,
    /// It had undefined behaviour.
    Undefined,
    /// It ran out of fuel.
    Unfinished,
}

/// An effect without a model, or the return.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Event {
    op: Op,
    args: Vec<Scalar>,
    /// The bytes stored since the event before; `None` is poison.
    stored: BTreeMap<u128, Option<u8>>,
}

/// Everything that a run showed to the world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// How it ended.
    pub ending: Ending,
    state: State,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct State {
    seed: u64,
    events: Vec<Event>,
    stored: BTreeMap<u128, Option<u8>>,
}

fn refines<T: PartialEq>(new: &Option<T>, old: &Option<T>) -> bool {
    old.is_none() || new == old
}

impl Run {
    /// Whether this run shows nothing that `source` rules out. Of a run that is unfinished, only
    /// the effects that both have reached are compared.
    pub fn refines(&self, source: &Run) -> bool {
        let (new, old) = (&self.state.events, &source.state.events);
        let lengths_fit = match (&source.ending, &self.ending) {
            (Ending::Undefined, _) => return true,
            (Ending::Unfinished, _) => true,
            (Ending::Returned, ending) => *ending == Ending::Returned && new.len() == old.len(),
        };
        lengths_fit
            && new.iter().zip(old).enumerate().all(|(epoch, (new, old))| {
                let byte = |event: &Event, at| self.state.byte(&event.stored, epoch, at);
                let mut touched = new.stored.keys().chain(old.stored.keys());
                new.op == old.op
                    && new.args.iter().zip(&old.args).all(|(new, old)| refines(new, old))
                    && touched.all(|&at| refines(&byte(new, at), &byte(old, at)))
            })
    }
}

/// The width of the word that stands for a value of this type.
fn width(ty: Type) -> u32 {
    match ty {
        Type::Int(bits) | Type::Ptr { bits, .. } => bits,
        _ => 8 * ty.bytes().unwrap_or(8).min(16),
    }
}

impl State {
    pub fn new(seed: u64) -> State {
        State { seed, ..State::default() }
    }

    pub fn end(self, ending: Ending) -> Run {
        Run { ending, state: self }
    }

    fn noise(&self, ty: Type, key: impl Hash) -> Word {
        let hash = |half: u8| FxBuildHasher.hash_one((self.seed, &key, half));
        Word::new(width(ty), u128::from(hash(0)) << 64 | u128::from(hash(1)))
    }

    fn byte(&self, stored: &BTreeMap<u128, Option<u8>>, epoch: usize, at: u128) -> Option<u8> {
        let noise = || Some(self.noise(Type::Int(8), (epoch, at)).unsigned() as u8);
        stored.get(&at).copied().unwrap_or_else(noise)
    }

    /// The value that the latest effect produced.
    pub fn result(&self, ty: Type) -> Scalar {
        Some(self.noise(ty, self.events.len()))
    }

    /// Which of its `count` targets the latest effect went to.
    pub fn target(&self, count: usize) -> usize {
        self.noise(Type::Int(16), (self.events.len(), Op::Jump)).unsigned() as usize % count
    }

    /// Performs an effect.
    pub fn perform(&mut self, op: Op, args: &[Scalar], stored: Type) -> Result<(), Ending> {
        match op {
            Op::Unreachable => return Err(Ending::Undefined),
            Op::Store => {
                let address = args[0].ok_or(Ending::Undefined)?.unsigned();
                for index in 0..width(stored).div_ceil(8) {
                    let byte = args[1].map(|value| (value.unsigned() >> (8 * index)) as u8);
                    self.stored.insert(address + u128::from(index), byte);
                }
            }
            _ => {
                let stored = std::mem::take(&mut self.stored);
                self.events.push(Event { op, args: args.to_vec(), stored });
            }
        }
        Ok(())
    }

    /// The value of an operator that is no effect and no part of control flow.
    pub fn compute(
        &self,
        (op, flags, ty): (Op, Flags, Type),
        args: &[Scalar],
        params: &[Scalar],
    ) -> Result<Scalar, Ending> {
        let epoch = self.events.len();
        let words: Option<Vec<Word>> = args.iter().copied().collect();
        Ok(match op {
            Op::Int(bits) => Some(Word::new(width(ty), bits.get())),
            Op::Poison => None,
            Op::Undef => Some(Word::new(width(ty), 0)),
            Op::Symbol(_) => Some(self.noise(ty, op)),
            Op::Param(index) => params[index as usize],
            Op::Pure(_) => words.map(|words| self.noise(ty, (op, words))),
            Op::Read(_) => words.map(|words| self.noise(ty, (op, words, epoch))),
            Op::Freeze(_) => args[0].or(Some(Word::new(width(ty), 0))),
            Op::Phi => args[0].and_then(|test| args[2 - test.unsigned() as usize]),
            Op::Load => {
                let address = args[0].ok_or(Ending::Undefined)?.unsigned();
                let byte = |index| self.byte(&self.stored, epoch, address + u128::from(index));
                let mut bytes = (0..width(ty).div_ceil(8)).rev().map(byte);
                let bits = bytes.try_fold(0, |bits, byte| Some(bits << 8 | u128::from(byte?)));
                bits.map(|bits| Word::new(width(ty), bits))
            }
            _ => {
                if op.is_division() {
                    let divisor = args[1].ok_or(Ending::Undefined)?;
                    let worst = divisor.like(1 << (divisor.width() - 1));
                    if semantics::traps(op, &args[0].unwrap_or(worst), &divisor).unsigned() == 1 {
                        return Err(Ending::Undefined);
                    }
                }
                let sound = |words: &Vec<Word>| {
                    semantics::poison(op, flags, width(ty), words).unsigned() == 0
                };
                words.filter(sound).map(|words| semantics::bits(op, width(ty), &words))
            }
        })
    }
}
