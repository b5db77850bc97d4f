//! The scaffold: a function's CFG in the regular shape that PEGs are built from and reverted onto.
//!
//! It keeps the source's blocks and values under their numbers and adds *virtual* blocks, which
//! hold joins only and vanish on reversion. With them, every loop has one header with two
//! predecessors, the way in and the latch; every edge out of a loop has a block of its own; and all
//! paths end in one block. A cycle with several entries gets a virtual header that dispatches on the
//! entry that was meant, so irreducible control flow costs neither copies nor special operators.
//! Effects are threaded on explicit witnesses.

mod loops;
mod nesting;
mod route;
mod witness;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use nesting::Nesting;

use crate::dominators::reversed;
use crate::{Block, Cfg, Dominators, Loop, Value};

/// The deepest nest of loops that a function may have. Finding loops takes a pass for each level.
const MAX_LOOP_DEPTH: usize = 256;

/// A function's loops nest beyond the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("loops nest more than {MAX_LOOP_DEPTH} deep")]
pub struct TooDeep;

/// A loop of the scaffold.
#[derive(Clone, Debug)]
pub struct LoopData {
    /// The only block that is entered from outside.
    pub header: Block,
    /// The only block inside that goes to the header.
    pub latch: Block,
    /// Whether the loop may be assumed to end if it has no effect.
    pub must_progress: bool,
}

/// A point in a block: 0 is among the joins, and `i + 1` is at instruction `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The block.
    pub block: Block,
    /// The point within it.
    pub index: u32,
}

/// The blocks after the source of one of the source's edges, each with the index by which the
/// block before it is its predecessor. All but the last are virtual.
pub(crate) type Route = SmallVec<[(Block, u32); 2]>;

/// A function in regular shape.
#[derive(Debug)]
pub struct Scaffold<'a> {
    /// The function as it was read.
    pub source: &'a Cfg,
    /// The regular function. An effect of the source is a new value here, its witness; the source's
    /// value is the [`Op::Result`](crate::Op::Result) of that, and is listed in no block.
    pub cfg: Cfg,
    /// The loops, each after the one around it.
    pub loops: PrimaryMap<Loop, LoopData>,
    /// How they nest.
    pub nesting: Nesting,
    /// The dominators of `cfg`.
    pub dominators: Dominators,
    /// The blocks, each after its forward predecessors and a loop's exits after all of the loop.
    pub order: Vec<Block>,
    /// Blocks that must run exactly when they did in the source even if nothing in them is needed:
    /// the latch of a loop that may not end, and each edge that a dispatching header stands for.
    pub anchors: Vec<Block>,
    /// The block in which every path ends.
    pub end: Block,
    /// The witness there.
    pub last_witness: Value,
    loop_of: SecondaryMap<Block, Option<Loop>>,
    places: SecondaryMap<Value, Option<Place>>,
    pub(crate) routes: FxHashMap<(Block, Block), Route>,
    /// The edges of one iteration: a latch goes to its loop's exits in place of the header.
    pub(crate) forward: Vec<Vec<Block>>,
}

impl<'a> Scaffold<'a> {
    /// Brings a function into regular shape.
    pub fn new(source: &'a Cfg) -> Result<Scaffold<'a>, TooDeep> {
        let nest = loops::find(source)?;
        let route::Routed { mut cfg, loops, loop_of, routes, anchors, end } =
            route::insert_virtual_blocks(source, &nest);
        let nesting = nest.nesting;
        let succs: Vec<_> = cfg.blocks.values().map(|block| block.targets.clone()).collect();
        let dominators = Dominators::new(cfg.entry(), &succs);
        let forward = forward_edges(succs, &loops, &nesting, &loop_of);
        let order = topological_order(cfg.entry(), &forward);
        let last_witness = witness::thread(&mut cfg, &order, &loops, &nesting, &loop_of);

        let mut places = SecondaryMap::with_capacity(cfg.values.len());
        for (block, data) in &cfg.blocks {
            for &join in &data.joins {
                places[join] = Some(Place { block, index: 0 });
            }
            for (index, &inst) in (1..).zip(&data.insts) {
                places[inst] = Some(Place { block, index });
            }
        }
        for (value, def) in cfg.values.iter().filter(|(_, def)| def.op == crate::Op::Result) {
            places[value] = places[def.args[0]];
        }
        Ok(Scaffold {
            source,
            cfg,
            loops,
            nesting,
            dominators,
            order,
            anchors,
            end,
            last_witness,
            loop_of,
            places,
            routes,
            forward,
        })
    }

    /// Whether the scaffold added this block.
    pub fn is_virtual(&self, block: Block) -> bool {
        block.index() >= self.source.blocks.len()
    }

    /// Where a value is defined; a leaf has no place.
    pub fn place(&self, value: Value) -> Option<Place> {
        self.places[value]
    }

    /// The place of the instruction that ends a block.
    pub fn end_of(&self, block: Block) -> Place {
        Place { block, index: self.cfg.blocks[block].insts.len() as u32 }
    }

    /// The innermost loop around a block.
    pub fn loop_of(&self, block: Block) -> Option<Loop> {
        self.loop_of[block]
    }

    /// The loop of which this block is the header.
    pub fn headed_by(&self, block: Block) -> Option<Loop> {
        self.loop_of[block].filter(|&label| self.loops[label].header == block)
    }

    /// The loops that a value leaves on its way to a use in `user`, from the inside out.
    pub fn loops_left(&self, value: Value, user: Block) -> impl Iterator<Item = Loop> {
        let home = self.place(value).and_then(|place| self.loop_of(place.block));
        self.nesting.left(home, self.loop_of(user))
    }

    /// The tree of post-dominators, whose root is [`Scaffold::end`].
    pub fn post_dominators(&self) -> Dominators {
        let preds: Vec<_> = self.cfg.blocks.values().map(|block| block.preds.clone()).collect();
        Dominators::new(self.end, &preds)
    }
}

fn forward_edges(
    mut succs: Vec<Vec<Block>>,
    loops: &PrimaryMap<Loop, LoopData>,
    nesting: &Nesting,
    loop_of: &SecondaryMap<Block, Option<Loop>>,
) -> Vec<Vec<Block>> {
    let mut exits = Vec::new();
    for (from, targets) in succs.iter().enumerate() {
        for &to in targets {
            let left = nesting.left(loop_of[Block::new(from)], loop_of[to]);
            exits.extend(left.map(|label| (loops[label].latch, to)));
        }
    }
    for data in loops.values() {
        succs[data.latch.index()].retain(|&to| to != data.header);
    }
    for (latch, to) in exits {
        succs[latch.index()].push(to);
    }
    succs
}

fn topological_order(entry: Block, succs: &[Vec<Block>]) -> Vec<Block> {
    let mut waiting: Vec<usize> = reversed(succs).iter().map(Vec::len).collect();
    let (mut ready, mut order) = (vec![entry], Vec::with_capacity(succs.len()));
    while let Some(block) = ready.pop() {
        order.push(block);
        for &succ in succs[block.index()].iter().rev() {
            waiting[succ.index()] -= 1;
            if waiting[succ.index()] == 0 {
                ready.push(succ);
            }
        }
    }
    assert_eq!(order.len(), succs.len(), "every cycle passes a latch");
    order
}
