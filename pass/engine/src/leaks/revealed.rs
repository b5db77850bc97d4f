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
    /// For each value, the blocks that reveal it.
    blocks: FxHashMap<Value, SmallVec<[Block; 2]>>,
}

impl<'a> Revealed<'a> {
    pub fn new(unit: &'a Unit) -> Revealed<'a> {
        let (cfg, mut blocks) = (&unit.cfg, FxHashMap::<Value, SmallVec<_>>::default());
        for (block, data) in &cfg.blocks {
            let forks = data.targets.iter().any(|&target| target != data.targets[0]);
            for def in data.insts.iter().map(|&inst| &cfg.values[inst]) {
                // A user's axiom may replace a call of a declared function by the accesses that the function makes.
                let is_declared = unit.kind(def).is_some_and(|kind| kind.declared.is_some());
                let is_revealed = |&(index, &arg): &(usize, &Value)| match def.op {
                    Op::Load | Op::Store => index == 0,
                    // A switch does not count, since it does not tell apart the values that go to one block.
                    Op::Branch => forks,
                    _ => is_declared && matches!(cfg.values[arg].ty, Type::Ptr { .. }),
                };
                for (_, &arg) in def.args.iter().enumerate().filter(is_revealed) {
                    determined_by(cfg, arg)
                        .for_each(|value| blocks.entry(value).or_default().push(block));
                }
            }
        }
        Revealed { cfg, dominators: Dominators::of(cfg), homes: cfg.homes(), blocks }
    }

    /// Whether every run that comes to a block has revealed a value, or goes on to reveal it. A function that branches on
    /// a value in a debugging mode may still have to hide it in the other mode.
    pub fn at(&self, value: Value, block: Block) -> bool {
        let Some(revealing) = self.blocks.get(&value) else { return false };
        if revealing.iter().any(|&other| self.dominators.dominates(other, block)) {
            return true;
        }
        let (mut pending, mut seen) = (vec![block], FxHashSet::default());
        while let Some(at) = pending.pop() {
            if revealing.contains(&at) || !seen.insert(at) {
                continue;
            }
            // The value stays hidden if the function ends, or if a loop computes the next one in its place.
            let targets = &self.cfg.blocks[at].targets;
            let is_replaced = self.homes[value].is_some_and(|home| targets.contains(&home));
            if targets.is_empty() || is_replaced || seen.len() > MAX_BLOCKS {
                return false;
            }
            pending.extend(targets);
        }
        // A run that stays in an endless loop reveals nothing either.
        seen.iter().flat_map(|&at| &self.cfg.blocks[at].targets).any(|to| revealing.contains(to))
    }
}
