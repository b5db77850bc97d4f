//! Finds what a load gives that only one function has, from an earlier access to the same place.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Type, Value};

use super::blocks::Blocks;
use super::inst;
use super::lanes::{SOURCE, TARGET, Values};
use super::promises::{is_weaker_access, is_weaker_result};
use crate::meaning::{Lane, Machine};
use crate::pointers::root;
use crate::walk::prepare::may_write;

/// How many places are remembered.
const MAX_PLACES: usize = 48;

/// A place in memory that holds a value of the source.
#[derive(Clone, Copy, PartialEq)]
pub struct Held {
    pub address: Value,
    pub value: Value,
    /// The source's load or store.
    access: Value,
    /// For a store, what the target stored.
    pub stored: Option<Value>,
}

pub struct Loads<'a> {
    source: &'a Function,
    target: &'a Function,
    /// Whether the two functions differ in their loads.
    is_needed: bool,
    held: Vec<Held>,
    at_exit: SecondaryMap<Block, Vec<Held>>,
}

impl<'a> Loads<'a> {
    pub fn new([source, target]: [&'a Function; 2], blocks: &Blocks) -> Loads<'a> {
        let loads = |side: &'a Function, block: Block| {
            let all = side.cfg.blocks[block].insts.iter().copied();
            let all = all.filter(move |&v| {
                inst(side, v).is_some_and(|i| matches!(i.meaning, Meaning::Load(_)))
            });
            all.map(|load| side.cfg.values[load].ty.bytes())
        };
        let is_unfolded = source.block_names.is_empty();
        let is_needed = is_unfolded
            || blocks
                .order
                .iter()
                .any(|&block| loads(source, block).ne(loads(target, blocks.partner[block])));
        Loads { source, target, is_needed, held: Vec::new(), at_exit: SecondaryMap::new() }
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

    /// The latest access of the source to an address, with the type of a load.
    fn find(&self, side: usize, load: Value, values: &mut Values) -> Option<Held> {
        let function = [self.source, self.target][side];
        let def = &function.cfg.values[load];
        let (address, layout) = (values.lanes(side, def.args[0])[0], function.layout(def.ty));
        self.held.iter().rev().copied().find(|held| {
            let (ty, other) =
                (self.source.cfg.values[held.value].ty, values.lanes(SOURCE, held.address)[0]);
            (other.bits, other.base) == (address.bits, address.base)
                && (ty == def.ty
                    || matches!((ty, def.ty), (Type::Other { .. }, Type::Other { .. })))
                && self.source.layout(ty) == layout
        })
    }

    /// An access of the source that makes a load of the target safe, and says what it gives.
    pub fn find_for_target(&self, load: Value, values: &mut Values) -> Option<Held> {
        let held = self.find(TARGET, load, values)?;
        let (ours, theirs) = (inst(self.source, held.access)?, inst(self.target, load)?);
        let (Meaning::Load(first) | Meaning::Store(first), Meaning::Load(again)) =
            (&ours.meaning, &theirs.meaning)
        else {
            return None;
        };
        // Whether memory can be read at a pointer changes with time.
        let is_timeless = theirs
            .result
            .as_ref()
            .is_none_or(|r| r.dereferenceable + r.dereferenceable_or_null == 0);
        (is_weaker_access(first, again)
            && is_timeless
            && is_weaker_result(ours.result.as_deref(), theirs.result.as_deref()))
        .then_some(held)
    }

    /// Takes account of an anchor of the source, and of the target's if it has one. A load that only the source
    /// has, from a place that holds a known value, becomes that value.
    pub fn pass(&mut self, anchor: Value, other: Option<Value>, values: &mut Values) {
        let args = &self.source.cfg.values[anchor].args;
        let Some(own) = inst(self.source, anchor).filter(|_| self.is_needed) else { return };
        match &own.meaning {
            Meaning::Load(_) => {
                // A promise about a load may have made poison of what is in memory.
                let is_true = |held: &Held| {
                    let promises =
                        inst(self.source, held.access).and_then(|inst| inst.result.as_ref());
                    promises.is_none_or(|made| made.noundef || Some(made) == own.result.as_ref())
                };
                let earlier = other.is_none().then(|| self.find(SOURCE, anchor, values)).flatten();
                match earlier.filter(is_true) {
                    Some(held) => values.forward(SOURCE, anchor, held.value),
                    None => self.held.push(Held {
                        address: args[0],
                        value: anchor,
                        access: anchor,
                        stored: None,
                    }),
                }
            }
            Meaning::Store(_) => {
                let theirs = other.map(|store| self.target.cfg.values[store].args[0]);
                let stored =
                    Held { address: args[1], value: args[0], access: anchor, stored: theirs };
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
        let object = |address: Value| {
            Some(root(source, address)).filter(|&root| {
                matches!(inst(source, root).map(|inst| &inst.meaning), Some(Meaning::Alloca { .. }))
            })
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
            distance.is_some_and(|distance| (1..=distance).contains(&self.bytes(held.value).into()))
        };
        clears(a, b, places[0]) && clears(b, a, places[1])
    }
}
