//! Leads each edge of the source through the virtual blocks that the scaffold's shape calls for, and
//! carries the operands of joins along.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::loops::Nest;
use super::{LoopData, Route};
use crate::{Block, Cfg, Def, Loop, Op, Type, Value};

pub(super) struct Routed {
    pub cfg: Cfg,
    pub loops: PrimaryMap<Loop, LoopData>,
    pub loop_of: SecondaryMap<Block, Option<Loop>>,
    pub routes: FxHashMap<(Block, Block), Route>,
    pub anchors: Vec<Block>,
    pub end: Block,
}

/// An edge of the source. `arm` is the index of `from` among the predecessors of `to`.
#[derive(Clone, Copy)]
struct Edge {
    from: Block,
    to: Block,
    arm: usize,
}

struct Router<'a> {
    source: &'a Cfg,
    nest: &'a Nest,
    out: Routed,
}

pub(super) fn insert_virtual_blocks(source: &Cfg, nest: &Nest) -> Routed {
    let mut cfg = source.clone();
    let end = cfg.add_block();
    cfg.push(end, Def::new(Op::Jump, Type::Void, []));
    let loop_of = nest.loop_of.clone();
    let out = Routed {
        cfg,
        loops: PrimaryMap::new(),
        loop_of,
        routes: FxHashMap::default(),
        anchors: Vec::new(),
        end,
    };
    let mut router = Router { source, nest, out };

    let mut has_exit = SecondaryMap::<Loop, bool>::new();
    for (to, data) in &source.blocks {
        for (arm, &from) in data.preds.iter().enumerate() {
            for label in nest.nesting.left(nest.loop_of[from], nest.loop_of[to]) {
                has_exit[label] = true;
            }
            if nest.entry_index[to].is_none() {
                let (pred, mut route) = router.leave(Edge { from, to, arm }, false);
                router.out.cfg.blocks[to].preds[arm] = pred;
                router.arrive(pred, to);
                route.push((to, arm as u32));
                router.out.routes.insert((from, to), route);
            }
        }
    }
    for label in nest.entries.keys() {
        router.shape_loop(label, has_exit[label]);
    }

    let mut out = router.out;
    for (from, data) in &source.blocks {
        let first_steps = data.targets.iter().map(|&to| out.routes[&(from, to)][0].0);
        out.cfg.blocks[from].targets = first_steps.collect();
        if data.targets.is_empty() {
            out.cfg.link(from, vec![end]);
        }
    }
    out
}

impl Router<'_> {
    fn around(&self, a: Block, b: Block) -> Option<Loop> {
        self.nest.nesting.common(self.nest.loop_of[a], self.nest.loop_of[b])
    }

    /// A virtual block that ends in a jump, whose target `arrive` sets.
    fn add_block(&mut self, within: Option<Loop>, preds: Vec<Block>) -> Block {
        let block = self.out.cfg.add_block();
        self.out.loop_of[block] = within;
        let blocks = &mut self.out.cfg.blocks;
        blocks[block].frequency = preds.iter().map(|&pred| blocks[pred].frequency).sum();
        self.out.cfg.push(block, Def::new(Op::Jump, Type::Void, []));
        for &pred in &preds {
            self.arrive(pred, block);
        }
        self.out.cfg.blocks[block].preds = preds;
        block
    }

    /// The source's own blocks get their targets from the routes, once those are complete.
    fn arrive(&mut self, pred: Block, block: Block) {
        if !self.source.blocks.is_valid(pred) {
            self.out.cfg.blocks[pred].targets.push(block);
        }
    }

    /// The start of an edge's route, and its last block so far.
    fn leave(&mut self, edge: Edge, always_split: bool) -> (Block, Route) {
        let within = self.around(edge.from, edge.to);
        if !always_split && within == self.nest.loop_of[edge.from] {
            return (edge.from, Route::new());
        }
        let block = self.add_block(within, vec![edge.from]);
        (block, [(block, 0)].into_iter().collect())
    }

    fn shape_loop(&mut self, label: Loop, has_exit: bool) {
        let (source, entries) = (self.source, &self.nest.entries[label]);
        let dispatches = entries.len() > 1;
        let edges_to = |&to: &Block| {
            let preds = source.blocks[to].preds.iter().enumerate();
            preds.map(move |(arm, &from)| Edge { from, to, arm })
        };
        let (back, entering): (Vec<Edge>, Vec<Edge>) = (entries.iter().flat_map(edges_to))
            .partition(|edge| self.around(edge.from, edge.to) == Some(label));

        let (header, slots) = match dispatches {
            true => self.add_dispatch(label),
            false => (entries[0], Slots::default()),
        };
        let joins = self.out.cfg.blocks[header].joins.clone();
        joins.iter().for_each(|&join| self.out.cfg.values[join].args.clear());
        self.out.cfg.blocks[header].preds.clear();

        for (side, edges) in [(0, &entering), (1, &back)] {
            let (preds, mut routes): (Vec<Block>, Vec<Route>) =
                edges.iter().map(|&edge| self.leave(edge, dispatches)).unzip();
            self.out.anchors.extend(preds.iter().filter(|_| dispatches));
            let mut pred = preds[0];
            let gathers = edges.len() > 1 || (side == 1 && !has_exit);
            if gathers {
                pred = self.add_block([self.nest.nesting.parent(label), Some(label)][side], preds);
                (0..).zip(&mut routes).for_each(|(arm, route)| route.push((pred, arm)));
            }
            for &join in &joins {
                let arms: Vec<Value> =
                    edges.iter().map(|&edge| self.operand(join, edge, &slots)).collect();
                let ty = self.out.cfg.values[join].ty;
                let operand = match arms.iter().all(|&arm| arm == arms[0]) {
                    true => arms[0],
                    false => self.out.cfg.push(pred, Def::new(Op::Join, ty, arms)),
                };
                self.out.cfg.values[join].args.push(operand);
            }
            self.out.cfg.blocks[header].preds.push(pred);
            self.arrive(pred, header);
            for (edge, mut route) in edges.iter().zip(routes) {
                route.push((header, side as u32));
                route.extend(dispatches.then_some((edge.to, 0)));
                self.out.routes.insert((edge.from, edge.to), route);
            }
        }

        let latch = self.out.cfg.blocks[header].preds[1];
        if !has_exit {
            self.add_unused_exit(latch);
        }
        let must_progress = has_exit
            && !dispatches
            && back.iter().all(|edge| source.blocks[edge.from].must_progress);
        self.out.anchors.extend((!must_progress).then_some(latch));
        self.out.loops.push(LoopData { header, latch, must_progress });
    }

    /// An endless loop gets an exit that is never taken, so that its effects reach the end.
    fn add_unused_exit(&mut self, latch: Block) {
        let exit = self.add_block(None, vec![latch]);
        let cfg = &mut self.out.cfg;
        cfg.link(exit, vec![self.out.end]);
        let always = cfg.add_int(1, 1);
        cfg.values[cfg.blocks[latch].exit()] = Def::new(Op::Branch, Type::Void, [always]);
    }

    /// The header of a cycle with several entries. Its first join names the entry. Entries share the
    /// other joins, since only one of them is meant at a time.
    fn add_dispatch(&mut self, label: Loop) -> (Block, Slots) {
        let entries = &self.nest.entries[label];
        let header = self.add_block(Some(label), Vec::new());
        let cfg = &mut self.out.cfg;
        let selector = cfg.push(header, Def::new(Op::Join, Type::Int(32), []));
        let mut slots = Slots { selector: Some(selector), ..Slots::default() };
        let mut by_type = FxHashMap::<Type, Vec<Value>>::default();
        for (number, &entry) in (0..).zip(entries) {
            slots.numbers.push(cfg.add_int(32, number));
            let mut used = FxHashMap::<Type, usize>::default();
            for &join in &self.source.blocks[entry].joins {
                let ty = cfg.values[join].ty;
                let (shared, used) = (by_type.entry(ty).or_default(), used.entry(ty).or_default());
                if shared.len() == *used {
                    let slot = cfg.push(header, Def::new(Op::Join, ty, []));
                    slots.unused.insert(slot, cfg.values.push(Def::new(Op::Poison, ty, [])));
                    shared.push(slot);
                }
                slots.carries.insert((shared[*used], entry), join);
                cfg.values[join].args = [shared[*used]].into_iter().collect();
                *used += 1;
            }
            cfg.blocks[entry].preds = vec![header];
        }
        let operands = [selector].into_iter().chain(slots.numbers[1..].iter().copied());
        cfg.values[cfg.blocks[header].exit()] = Def::new(Op::Switch, Type::Void, operands);
        cfg.blocks[header].targets.clone_from(entries);
        (header, slots)
    }

    /// The value that a join of a header takes along an edge.
    fn operand(&self, join: Value, edge: Edge, slots: &Slots) -> Value {
        let of_source = |join: Value| self.source.values[join].args[edge.arm];
        match slots.selector {
            None => of_source(join),
            Some(selector) if selector == join => {
                slots.numbers[self.nest.entry_index[edge.to].expect("an entry")]
            }
            Some(_) => match slots.carries.get(&(join, edge.to)) {
                Some(&carried) => of_source(carried),
                None => slots.unused[&join],
            },
        }
    }
}

/// The joins of a dispatching header.
#[derive(Default)]
struct Slots {
    selector: Option<Value>,
    /// The selector's value for each entry.
    numbers: Vec<Value>,
    /// The source's join that a slot carries to an entry.
    carries: FxHashMap<(Value, Block), Value>,
    /// What a slot holds on the way to an entry that has no use for it.
    unused: FxHashMap<Value, Value>,
}
