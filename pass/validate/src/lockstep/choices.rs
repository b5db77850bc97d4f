//! Tags the floating-point operations that make a choice, such as that of a NaN's bits.
//!
//! The idea is that of [the walk's tags](crate::walk): each operation of the target has a tag of its own, and an
//! operation of the source may copy the choice of one of them. Here the tags are given to instructions rather than to
//! executions, so the source's must not run once where the target's runs again and again. That holds if the target's
//! is in the same block, or dominates the source's, or is in no loop.

use cranelift_entity::{EntityRef, SecondaryMap};
use pegopt_peg::model::Function;
use pegopt_peg::{Block, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Blocks;
use super::samples::{Sample, samples};
use super::{SOURCE, TARGET, inst};
use crate::meaning::makes_choice;
use crate::walk::prepare::cyclic_blocks;

/// How many of the target's operations with the same samples are looked at.
const MAX_CANDIDATES: usize = 32;

/// For each side, the tag of each value that makes a choice.
pub type Tags = [SecondaryMap<Value, Option<u32>>; 2];

pub fn tags(sides: [&Function; 2], blocks: &Blocks) -> Tags {
    // Each side's operations, with the source's block.
    let [ours, theirs]: [Vec<(Value, Block)>; 2] = [SOURCE, TARGET].map(|side| {
        let of_block = |&block: &Block| {
            let own = if side == SOURCE { block } else { blocks.partner[block] };
            let chooses =
                move |&&value: &&Value| inst(sides[side], value).is_some_and(makes_choice);
            sides[side].cfg.blocks[own]
                .insts
                .iter()
                .filter(chooses)
                .map(move |&value| (value, block))
        };
        blocks.order.iter().flat_map(of_block).collect()
    });
    let mut tags = Tags::default();
    let tag = |side: usize, value: Value| Some(2 * value.index() as u32 + side as u32);
    ours.iter().for_each(|&(value, _)| tags[SOURCE][value] = tag(SOURCE, value));
    theirs.iter().for_each(|&(value, _)| tags[TARGET][value] = tag(TARGET, value));
    if ours.is_empty() || theirs.is_empty() {
        return tags;
    }

    let (all, cyclic) = (samples(sides, blocks), cyclic_blocks(&sides[SOURCE].cfg));
    let mut by_sample = FxHashMap::<Sample, Vec<(Value, Block)>>::default();
    let mut by_block = FxHashMap::<Block, Vec<Value>>::default();
    for &(value, block) in &theirs {
        by_sample.entry(all[TARGET][value]).or_default().push((value, block));
        by_block.entry(block).or_default().push(value);
    }
    let is_alike = |own: Value, other: Value| {
        let [a, b] = [(SOURCE, own), (TARGET, other)]
            .map(|(side, value)| inst(sides[side], value).map(|inst| &inst.meaning));
        a == b
    };
    let (mut taken, mut left) = (FxHashSet::default(), Vec::new());
    for &(own, block) in &ours {
        let fits = |&&(other, home): &&(Value, Block)| {
            is_alike(own, other) && (!cyclic[home] || blocks.dominators.dominates(home, block))
        };
        let candidates = by_sample
            .get(&all[SOURCE][own])
            .into_iter()
            .flatten()
            .take(MAX_CANDIDATES)
            .filter(fits);
        let rank = |&&(other, home): &&(Value, Block)| {
            (home != block, !blocks.dominators.dominates(home, block), taken.contains(&other))
        };
        match candidates.min_by_key(rank) {
            Some(&(other, _)) => {
                tags[SOURCE][own] = tag(TARGET, other);
                taken.insert(other);
            }
            None => left.push((own, block)),
        }
    }
    // The samples of an operation differ if its operands were exchanged or rewritten, so the rest go in order.
    for (own, block) in left {
        let Some(others) = by_block.get_mut(&block) else { continue };
        let position =
            others.iter().position(|other| !taken.contains(other) && is_alike(own, *other));
        if let Some(position) = position {
            tags[SOURCE][own] = tag(TARGET, others.remove(position));
        }
    }
    tags
}
