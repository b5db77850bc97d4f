//! Finds the loops of any CFG. A loop is a strongly connected set of blocks; the loops inside it are
//! those that remain without the edges to its entries.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::{MAX_LOOP_DEPTH, Nesting, TooDeep};
use crate::components::strongly_connected;
use crate::{Block, Cfg, Loop};

#[derive(Default)]
pub(super) struct Nest {
    pub nesting: Nesting,
    /// For each loop, the blocks with a predecessor outside.
    pub entries: PrimaryMap<Loop, Vec<Block>>,
    pub loop_of: SecondaryMap<Block, Option<Loop>>,
    /// For an entry of its loop, its index in `entries`.
    pub entry_index: SecondaryMap<Block, Option<usize>>,
}

pub(super) fn find(cfg: &Cfg) -> Result<Nest, TooDeep> {
    let mut nest = Nest::default();
    let mut local = vec![0; cfg.blocks.len()];
    let mut regions: Vec<(Option<Loop>, Vec<Block>)> = vec![(None, cfg.blocks.keys().collect())];
    while let Some((parent, blocks)) = regions.pop() {
        for (index, block) in blocks.iter().enumerate() {
            local[block.index()] = index;
        }
        let components = strongly_connected(blocks.len(), |index| {
            let targets = cfg.blocks[blocks[index]].targets.iter();
            let inside = |to: &&Block| nest.loop_of[**to] == parent;
            let inner = targets.filter(inside).filter(|&&to| nest.entry_index[to].is_none());
            inner.map(|to| local[to.index()])
        });
        for cycle in components {
            if nest.nesting.left(parent, None).count() == MAX_LOOP_DEPTH {
                return Err(TooDeep);
            }
            let label = Some(nest.nesting.0.push(parent));
            let mut members: Vec<Block> = cycle.into_iter().map(|index| blocks[index]).collect();
            members.sort_unstable();
            for &block in &members {
                nest.loop_of[block] = label;
            }
            let outside = |pred: &Block| nest.loop_of[*pred] != label;
            let entered = |block: &Block| cfg.blocks[*block].preds.iter().any(outside);
            let entries: Vec<Block> = members.iter().copied().filter(entered).collect();
            for (index, &entry) in entries.iter().enumerate() {
                nest.entry_index[entry] = Some(index);
            }
            nest.entries.push(entries);
            regions.push((label, members));
        }
    }
    Ok(nest)
}
