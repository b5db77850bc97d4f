//! Finds the instructions of a changed function whose timing depends on data that the source keeps to itself.
//!
//! Cryptographic code computes with masks so that neither its branches nor its addresses depend on a secret. Refinement
//! does not preserve that. Loop unswitching, for example, would turn the loop on the left into those on the right:
//!
//! ```text
//! for (…) a[i] ^= bit ? b[i] : 0;        if (bit) for (…) a[i] ^= b[i]; else for (…) {}
//! ```
//!
//! Nothing says which values are secret, so every parameter, loaded value and result of a call is taken to be, until
//! the source *reveals* it as the condition of a branch or as an address. A value is *public* if it is revealed, or is
//! computed from public values alone. Sharing an input is not enough: a branch on `x & 1` does not make `x & 2` public.
//!
//! The instructions whose timing may depend on a value are its *sinks*; [`sink`] lists them. A sink is accepted if
//!
//! 1. it is a copy of one of the source's. Every transformation gives such a copy operands that equal the source's, and
//!    runs it only where the source does, so it shows nothing new;
//! 2. it computes the same result as one of the source's, and is of the same kind; or
//! 3. all that it shows is public.
//!
//! Each version is compared with the source, and not with the version before it.

mod revealed;
mod sink;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Def, Op, Origin, Type, Unit, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use revealed::{Revealed, determined_by};
use sink::Sink;

/// The most values that are visited to show that one is public.
const MAX_VISITS: usize = 256;

/// What is known of the source.
pub struct LeakCheck<'a> {
    unit: &'a Unit,
    is_enabled: bool,
    /// The instructions and joins of the source and of its callees, each with its function and its block.
    by_origin: SecondaryMap<Origin, Option<(&'a Cfg, Block, Value)>>,
    revealed: OnceCell<Revealed<'a>>,
}

/// A version of the function. Most have no new sink, so its tables are built on demand.
pub struct Version<'v, 'a> {
    source: &'v LeakCheck<'a>,
    cfg: &'v Cfg,
    tables: OnceCell<Tables>,
}

struct Tables {
    homes: SecondaryMap<Value, Option<Block>>,
    /// For a value, the source's instructions whose results determine it.
    counterparts: FxHashMap<Value, SmallVec<[Origin; 2]>>,
    /// The values that the condition of one of the source's branches or selects determines.
    conditions: FxHashSet<Value>,
}

impl<'a> LeakCheck<'a> {
    /// A check that is not enabled accepts everything.
    pub fn new(unit: &'a Unit, is_enabled: bool) -> LeakCheck<'a> {
        let mut by_origin = SecondaryMap::new();
        for cfg in [&unit.cfg].into_iter().chain(&unit.callees) {
            for (block, data) in &cfg.blocks {
                for value in data.values() {
                    if let Some(origin) = cfg.values[value].origin {
                        by_origin[origin] = Some((cfg, block, value));
                    }
                }
            }
        }
        LeakCheck { unit, is_enabled, by_origin, revealed: OnceCell::new() }
    }

    pub fn version<'v>(&'v self, cfg: &'v Cfg) -> Version<'v, 'a> {
        Version { source: self, cfg, tables: OnceCell::new() }
    }

    fn sink(&self, origin: Origin) -> Option<Sink> {
        let (cfg, _, value) = self.by_origin[origin]?;
        Sink::of(cfg, &cfg.values[value])
    }

    /// The block and the value of an origin, unless it is a callee's.
    fn locate(&self, origin: Origin) -> Option<(Block, Value)> {
        let (cfg, block, value) = self.by_origin[origin]?;
        std::ptr::eq(cfg, &self.unit.cfg).then_some((block, value))
    }

    /// The block of the source at which an instruction of a version runs. If that is not known it is the entry, where
    /// only the values that every run reveals are public.
    fn block_of(&self, def: &Def) -> Block {
        let place = def.via.or(def.origin).or(def.near).and_then(|origin| self.locate(origin));
        place.map_or(self.unit.cfg.entry(), |(block, _)| block)
    }

    fn reveals(&self, value: Value, block: Block) -> bool {
        self.revealed.get_or_init(|| Revealed::new(self.unit)).at(value, block)
    }
}

impl Version<'_, '_> {
    /// The instructions that may show more than the source does.
    pub fn leaks(&self) -> impl Iterator<Item = Value> {
        let insts = self.cfg.blocks.values().flat_map(|block| &block.insts).copied();
        insts.take_while(|_| self.source.is_enabled).filter(|&inst| !self.accepts(inst))
    }

    /// Whether a new branch on a value may stand beside an instruction.
    pub fn may_branch_on(&self, condition: Value, near: &Def) -> bool {
        !self.source.is_enabled || self.is_public(condition, self.source.block_of(near))
    }

    fn accepts(&self, inst: Value) -> bool {
        let def = &self.cfg.values[inst];
        let Some(sink) = Sink::of(self.cfg, def) else { return true };
        let block = self.source.block_of(def);
        self.is_copy(def, sink)
            || self.replaces_its_like(inst, sink)
            || sink.shown(inst, def).into_iter().all(|value| self.is_public(value, block))
    }

    /// Whether an instruction is one of the source's, or several merged, and is no more likely to become a branch.
    fn is_copy(&self, def: &Def, sink: Sink) -> bool {
        let is_covered = |origin| self.source.sink(origin).is_some_and(|old| old.covers(sink));
        def.origin.is_some_and(is_covered) && def.twins.iter().copied().all(is_covered)
    }

    /// Whether the source gets the same result from a sink of the same kind.
    fn replaces_its_like(&self, inst: Value, sink: Sink) -> bool {
        let Tables { counterparts, conditions, .. } = self.tables();
        let is_like = |&origin: &Origin| match self.source.by_origin[origin] {
            // However the source computes a truth value, it has it as a truth value and not as a mask.
            Some((cfg, _, value)) if sink == Sink::Test => cfg.values[value].ty == Type::BOOL,
            _ => self.source.sink(origin).is_some_and(|old| old.covers(sink)),
        };
        match sink {
            // What these show is not a function of their results.
            Sink::Branch | Sink::Access => false,
            Sink::Test if conditions.contains(&inst) => true,
            _ => counterparts.get(&inst).is_some_and(|origins| origins.iter().any(is_like)),
        }
    }

    /// Whether a value is computed only from constants and from values that the source reveals at a block.
    fn is_public(&self, value: Value, block: Block) -> bool {
        let (cfg, source) = (self.cfg, self.source);
        let (mut pending, mut seen) = (vec![(value, block)], FxHashSet::default());
        while let Some((value, block)) = pending.pop() {
            // A value that is met again is public by induction on the run, if all else is.
            if !seen.insert((value, block)) || self.is_revealed(value, block) {
                continue;
            }
            let def = &cfg.values[value];
            match def.op {
                _ if seen.len() > MAX_VISITS => return false,
                Op::Int(_) | Op::Symbol(_) | Op::Poison | Op::Undef => {}
                // The branches show which arm is taken.
                Op::Join => {
                    let home = self.tables().homes[value].expect("a join is in a block");
                    let exits = cfg.blocks[home].preds.iter().map(|&pred| cfg.blocks[pred].exit());
                    let blocks = exits.map(|exit| source.block_of(&cfg.values[exit]));
                    pending.extend(def.args.iter().copied().zip(blocks));
                }
                op if op.is_integer() || matches!(op, Op::Gep | Op::Phi | Op::Freeze(_)) => {
                    pending.extend(def.args.iter().map(|&arg| (arg, block)));
                }
                _ => return false,
            }
        }
        true
    }

    fn is_revealed(&self, value: Value, block: Block) -> bool {
        let source = self.source;
        if let Op::Param(index) = self.cfg.values[value].op {
            return source.reveals(source.unit.cfg.params[index as usize], block);
        }
        let origins = self.tables().counterparts.get(&value).into_iter().flatten();
        origins
            .filter_map(|&origin| source.locate(origin))
            .any(|(_, old)| source.reveals(old, block))
    }

    fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| {
            let (cfg, mut conditions) = (self.cfg, FxHashSet::default());
            let mut equals = cfg.stand_ins.clone();
            for value in cfg.blocks.values().flat_map(|block| block.values()) {
                let def = &cfg.values[value];
                // An instruction that stands for several equals each of them only on some paths.
                equals.extend(def.origin.filter(|_| def.twins.is_empty()).map(|old| (old, value)));
                if matches!(def.op, Op::Branch | Op::Phi) && def.origin.is_some() {
                    conditions.extend(determined_by(cfg, def.args[0]));
                }
            }
            let mut counterparts = FxHashMap::<Value, SmallVec<_>>::default();
            for (origin, equal) in equals {
                determined_by(cfg, equal)
                    .for_each(|value| counterparts.entry(value).or_default().push(origin));
            }
            Tables { homes: cfg.homes(), counterparts, conditions }
        })
    }
}

/// A copy of a unit in which each instruction and join has an origin, if none has one yet.
pub fn with_origins(unit: &Unit) -> Option<Unit> {
    let is_bare = |cfg: &Cfg| cfg.values.values().all(|def| def.origin.is_none());
    let mut unit = (is_bare(&unit.cfg) && unit.callees.is_empty()).then(|| unit.clone())?;
    for (value, def) in unit.cfg.values.iter_mut().filter(|(_, def)| !def.op.is_leaf()) {
        def.origin = Some(Origin::from_u32(value.as_u32()));
    }
    Some(unit)
}

/// Undoes [`with_origins`].
pub fn remove_origins(cfg: &mut Cfg) {
    cfg.stand_ins.clear();
    for def in cfg.values.values_mut() {
        (def.origin, def.near, def.twins) = (None, None, Vec::new());
    }
}
