//! Finds what a load gives that only the source has, from an earlier access to the same place.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Value};

use super::blocks::Blocks;
use super::inst;
use super::lanes::{SOURCE, Values};
use crate::meaning::{Lane, Machine};
use crate::walk::prepare::may_write;

/// How many places are remembered.
const MAX_PLACES: usize = 48;

/// A place in memory that holds a value of the source.
#[derive(Clone, Copy, PartialEq)]
struct Held {
    address: Value,
    value: Value,
    /// Whether the value is what was loaded, rather than stored.
    is_loaded: bool,
}

pub struct Loads<'a> {
    source: &'a Function,
    /// Whether the target has fewer loads.
    is_needed: bool,
    held: Vec<Held>,
    at_exit: SecondaryMap<Block, Vec<Held>>,
}

impl<'a> Loads<'a> {
    pub fn new([source, target]: [&'a Function; 2]) -> Loads<'a> {
        let count = |side: &Function| {
            side.insts.iter().filter(|inst| matches!(inst.meaning, Meaning::Load(_))).count()
        };
        let is_needed = count(target) < count(source);
        Loads { source, is_needed, held: Vec::new(), at_exit: SecondaryMap::new() }
    }

    /// Keeps what holds on every edge to a block.
    pub fn enter(&mut self, block: Block, blocks: &Blocks) {
        let preds = &self.source.cfg.blocks[block].preds;
        let first = preds.first().filter(|_| !blocks.is_header(block));
        self.held = first.map_or(Vec::new(), |&pred| self.at_exit[pred].clone());
        self.held.retain(|held| preds.iter().all(|&pred| self.at_exit[pred].contains(held)));
    }

    pub fn leave(&mut self, block: Block) {
        self.at_exit[block] = std::mem::take(&mut self.held);
    }

    fn bytes(&self, value: Value) -> u64 {
        self.source.layout(self.source.cfg.values[value].ty).bytes
    }

    /// If an anchor is a load from a place that holds a known value, makes it that value.
    pub fn forward(&self, anchor: Value, values: &mut Values) {
        let (source, def) = (self.source, &self.source.cfg.values[anchor]);
        let Some(load) =
            inst(source, anchor).filter(|inst| matches!(inst.meaning, Meaning::Load(_)))
        else {
            return;
        };
        let address = values.lanes(SOURCE, def.args[0])[0];
        let fits = |held: &&Held| {
            // A promise about a load may have made poison of what is in memory.
            let promises = inst(source, held.value).and_then(|inst| inst.result.as_ref());
            let is_true = !held.is_loaded
                || promises.is_none_or(|made| made.noundef || Some(made) == load.result.as_ref());
            is_true && source.cfg.values[held.value].ty == def.ty && {
                let other = values.lanes(SOURCE, held.address)[0];
                (other.bits, other.base) == (address.bits, address.base)
            }
        };
        if let Some(held) = self.held.iter().find(fits) {
            values.forward(anchor, held.value);
        }
    }

    /// Takes account of an anchor of the source.
    pub fn pass(&mut self, anchor: Value, values: &mut Values) {
        let args = &self.source.cfg.values[anchor].args;
        let Some(inst) = inst(self.source, anchor).filter(|_| self.is_needed) else { return };
        match &inst.meaning {
            Meaning::Load(_) => {
                self.held.push(Held { address: args[0], value: anchor, is_loaded: true })
            }
            Meaning::Store(_) => {
                let stored = Held { address: args[1], value: args[0], is_loaded: false };
                let mut held = std::mem::take(&mut self.held);
                held.retain(|other| self.is_apart([stored, *other], values));
                held.push(stored);
                self.held = held;
            }
            Meaning::Call(call) if may_write(&call.contract) => self.held.clear(),
            Meaning::Lifetime(_) | Meaning::Fill(_) | Meaning::Copy(..) => self.held.clear(),
            _ => {}
        }
        self.held.drain(..self.held.len().saturating_sub(MAX_PLACES));
    }

    /// Whether two places are at a constant distance that keeps them apart, or in two stack objects.
    fn is_apart(&self, places: [Held; 2], values: &mut Values) -> bool {
        let (source, defs) = (self.source, &self.source.cfg.values);
        let object = |mut address: Value| loop {
            match inst(source, address).map(|inst| &inst.meaning) {
                Some(Meaning::Gep { .. }) => address = defs[address].args[0],
                meaning => {
                    break matches!(meaning, Some(Meaning::Alloca { .. })).then_some(address);
                }
            }
        };
        if let [Some(a), Some(b)] = places.map(|held| object(held.address))
            && a != b
        {
            return true;
        } else if defs[places[0].address].ty != defs[places[1].address].ty {
            return false;
        }
        let [a, b]: [Lane; 2] = places.map(|held| values.lanes(SOURCE, held.address)[0]);
        let terms = values.terms();
        let clears = |from: Lane, to: Lane, held: Held| {
            let distance = terms.number(terms.sub(to.bits, from.bits));
            distance.is_some_and(|distance| distance >= self.bytes(held.value).into())
        };
        clears(a, b, places[0]) && clears(b, a, places[1])
    }
}
