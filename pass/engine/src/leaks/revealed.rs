//! The values that a function's branches and addresses reveal, and on which paths.

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Dominators, Op, Type, Unit, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The most operators that are undone to get from one value to another.
const MAX_INVERSIONS: usize = 8;
/// The most blocks that are searched for a path on which a value stays hidden.
const MAX_BLOCKS: usize = 128;

/// A value, and the operands that can be worked out from it. Knowing `zext(x) + 1` is knowing `x`.
pub fn determined_by(cfg: &Cfg, value: Value) -> impl Iterator<Item = Value> {
    let operand = |&value: &Value| {
        let def = &cfg.values[value];
        let mut variables = def.args.iter().filter(|&&arg| cfg.values[arg].constant().is_none());
        let is_injective = match def.op {
            Op::Zext | Op::Sext | Op::Bswap | Op::Add | Op::Sub | Op::Xor => true,
            Op::Gep => def.args.len() == 2,
            _ => false,
        };
        variables.next().copied().filter(|_| is_injective && variables.next().is_none())
    };
    std::iter::successors(Some(value), operand).take(MAX_INVERSIONS)
}

pub struct Revealed<'a> {
    cfg: &'a Cfg,
    dominators: Dominators,
    homes: SecondaryMap<Value, Option<Block>>,
    /// For each value, the places that reveal it.
    places: FxHashMap<Value, SmallVec<[Place; 2]>>,
    /// The number of *stops* in each block. A stop is an instruction that a run may not get past, such as a call of `exit`.
    stops: SecondaryMap<Block, u32>,
    /// For each value, how many stops of its own block a run must get past before the value can be computed.
    stops_before: SecondaryMap<Value, u32>,
}

/// A place in a block, after a number of the block's stops.
struct Place {
    block: Block,
    stops: u32,
}

impl<'a> Revealed<'a> {
    pub fn new(unit: &'a Unit) -> Revealed<'a> {
        let (cfg, homes) = (&unit.cfg, unit.cfg.homes());
        let mut places = FxHashMap::<Value, SmallVec<_>>::default();
        let mut stops = SecondaryMap::<Block, u32>::new();
        let mut stops_before = SecondaryMap::<Value, u32>::new();
        for (block, data) in &cfg.blocks {
            let forks = data.targets.iter().any(|&target| target != data.targets[0]);
            for &inst in &data.insts {
                let (def, kind) = (&cfg.values[inst], unit.kind(&cfg.values[inst]));
                // A user's axiom may replace a call of a declared function by the accesses that the function makes.
                let is_declared = kind.is_some_and(|kind| kind.declared.is_some());
                let is_revealed = |&(index, &arg): &(usize, &Value)| match def.op {
                    Op::Load | Op::Store => index == 0,
                    // A switch does not count, since it does not tell apart the values that go to one block.
                    Op::Branch => forks,
                    _ => is_declared && matches!(cfg.values[arg].ty, Type::Ptr { .. }),
                };
                for (_, &arg) in def.args.iter().enumerate().filter(is_revealed) {
                    for value in determined_by(cfg, arg) {
                        places.entry(value).or_default().push(Place { block, stops: stops[block] });
                    }
                }
                stops[block] += u32::from(kind.is_some_and(|kind| kind.may_stop));
                stops_before[inst] = match def.op {
                    Op::Load | Op::Read(_) | Op::Effect(_) => stops[block],
                    // Arithmetic may move up as far as its operands.
                    _ => {
                        let local = def.args.iter().filter(|&&arg| homes[arg] == Some(block));
                        local.map(|&arg| stops_before[arg]).max().unwrap_or(0)
                    }
                };
            }
        }
        Revealed { cfg, dominators: Dominators::of(cfg), homes, places, stops, stops_before }
    }

    /// Whether every run that comes to a block has revealed a value, or goes on to reveal it. A function that branches on
    /// a value in a debugging mode may still have to hide it in the other mode.
    ///
    /// A new instruction may be scheduled anywhere in its block, so runs count from the first place that can have the value.
    pub fn at(&self, value: Value, block: Block) -> bool {
        let Some(places) = self.places.get(&value) else { return false };
        let is_past =
            |place: &Place| place.block != block && self.dominators.dominates(place.block, block);
        if places.iter().any(is_past) {
            return true;
        }
        let home = self.homes[value];
        let (mut pending, mut hiding) = (vec![block], FxHashSet::default());
        while let Some(at) = pending.pop() {
            let passed = if home == Some(at) { self.stops_before[value] } else { 0 };
            let reveals = places.iter().any(|place| place.block == at && place.stops <= passed);
            if reveals || !hiding.insert(at) {
                continue;
            }
            // The value stays hidden if the run may stop or the function ends, or if a loop computes the next one in its place.
            let targets = &self.cfg.blocks[at].targets;
            let may_end = self.stops[at] > passed || targets.is_empty();
            let is_replaced = home.is_some_and(|home| targets.contains(&home));
            if may_end || is_replaced || hiding.len() > MAX_BLOCKS {
                return false;
            }
            pending.extend(targets);
        }
        hiding.iter().all(|&at| !self.may_stay(at, &hiding))
    }

    /// Whether a run may come back to a block for ever without leaving a region. Only a loop that has a way out, must
    /// make progress and has no effect that counts as progress is bound to end.
    fn may_stay(&self, block: Block, region: &FxHashSet<Block>) -> bool {
        let (blocks, values) = (&self.cfg.blocks, &self.cfg.values);
        let reached = self.reached(block, |from, _| region.contains(&from));
        if !reached.contains(&block) {
            return false;
        }
        let has_effect =
            blocks[block].insts.iter().any(|&inst| matches!(values[inst].op, Op::Effect(_)));
        let is_bound =
            |from: Block, to| blocks[from].must_progress && self.dominators.dominates(to, from);
        has_effect
            || reached.is_subset(region)
            || self
                .reached(block, |from, to| region.contains(&from) && !is_bound(from, to))
                .contains(&block)
    }

    /// The blocks at the ends of the paths of one or more allowed edges from a block.
    fn reached(&self, start: Block, allows: impl Fn(Block, Block) -> bool) -> FxHashSet<Block> {
        let (mut pending, mut reached) = (vec![start], FxHashSet::default());
        while let Some(from) = pending.pop() {
            let targets = self.cfg.blocks[from].targets.iter().copied();
            pending.extend(targets.filter(|&to| allows(from, to) && reached.insert(to)));
        }
        reached
    }
}
