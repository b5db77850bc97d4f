//! Reversion: from a selected PEG back to a CFG.
//!
//! Rebuilding control flow from phis and thetas alone would duplicate code and invent tests. Instead,
//! selection gives every node a place on the [`Scaffold`], and reversion edits the scaffold to fit.
//! A branch that no selected node depends on becomes a jump towards the end, which is how branches
//! and whole loops go. Virtual blocks dissolve into the edges that pass through them. Effects keep
//! the source's order, so their witnesses are simply left out.

use std::collections::VecDeque;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use crate::{Block, Cfg, Def, Flags, Op, Place, Scaffold, Type, Value};

/// A node of a [`Selected`] PEG.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pick(u32);
entity_impl!(Pick, "pick");

/// A selected node with its place. A phi or theta that has a block for its home is an [`Op::Join`]
/// with its arms in the order of the block's predecessors; any other phi becomes a `select`.
#[derive(Clone, Debug)]
pub struct Placed {
    /// The operator.
    pub op: Op,
    /// The type of its value.
    pub ty: Type,
    /// The operands. Those at the same place precede the node, unless it is a join.
    pub args: SmallVec<[Pick; 4]>,
    /// Where it is computed; a leaf has no place.
    pub place: Option<Place>,
    /// The value of the scaffold that this is, but for its operands.
    pub source: Option<Value>,
    /// The flags that still hold.
    pub flags: Flags,
}

/// How a block of the scaffold ends.
#[derive(Clone, Copy, Debug, Default)]
pub enum Exit {
    /// Nothing depends on which way it goes.
    #[default]
    Any,
    /// It always goes to the target with this index.
    Always(usize),
    /// It ends in this node.
    Node(Pick),
}

/// The part of an E-PEG that was selected.
#[derive(Debug, Default)]
pub struct Selected {
    /// The nodes.
    pub nodes: PrimaryMap<Pick, Placed>,
    /// The ends of the blocks.
    pub exits: SecondaryMap<Block, Exit>,
    /// The nodes that stand for values of the scaffold.
    pub stand_ins: Vec<(Value, Pick)>,
}

struct Reversion<'a> {
    selected: &'a Selected,
    scaffold: &'a Scaffold<'a>,
    out: Cfg,
    blocks: SecondaryMap<Block, Option<Block>>,
    /// The source's block for each of the result's.
    sources: Vec<Block>,
    values: SecondaryMap<Pick, Option<Value>>,
    /// Nodes that have a value whose operands are still to be filled in.
    pending: Vec<Pick>,
}

impl Selected {
    /// Emits every node that the reachable effects and exits need.
    pub fn revert(&self, scaffold: &Scaffold) -> Cfg {
        let (blocks, values) = (SecondaryMap::new(), SecondaryMap::new());
        let out = Cfg::default();
        let (sources, pending) = (Vec::new(), Vec::new());
        let mut reversion =
            Reversion { selected: self, scaffold, out, blocks, sources, values, pending };
        reversion.emit_blocks();
        reversion.emit_nodes();
        reversion.lay_out();
        let source = scaffold.source;
        let mut emitted = SecondaryMap::<Value, Option<Value>>::new();
        for &(value, pick) in self.stand_ins.iter().filter(|s| source.values.is_valid(s.0)) {
            emitted[value] = reversion.values[self.without_result(pick)];
        }
        let own = source.values.iter().filter(|(_, def)| def.via.is_none());
        let own = own.filter_map(|(value, def)| Some((def.origin?, value)));
        let mut out = reversion.out;
        for (origin, old) in source.stand_ins.iter().copied().chain(own) {
            let leaf = match source.values[old].op {
                Op::Param(index) => Some(out.params[index as usize]),
                op => op.is_leaf().then(|| out.values.push(source.values[old].clone())),
            };
            let new = leaf.or(emitted[old]).filter(|&new| out.values[new].origin != Some(origin));
            out.stand_ins.extend(new.map(|new| (origin, new)));
        }
        out
    }

    /// In a CFG, an effect is its own result.
    fn without_result(&self, pick: Pick) -> Pick {
        if self.nodes[pick].op == Op::Result { self.nodes[pick].args[0] } else { pick }
    }
}

/// The number of edges from each block to the end.
fn distances_to_end(scaffold: &Scaffold) -> SecondaryMap<Block, u32> {
    let mut distances = SecondaryMap::with_default(u32::MAX);
    let mut queue = VecDeque::from([(scaffold.end, 0)]);
    while let Some((block, distance)) = queue.pop_front() {
        if distances[block] == u32::MAX {
            distances[block] = distance;
            queue.extend(scaffold.cfg.blocks[block].preds.iter().map(|&pred| (pred, distance + 1)));
        }
    }
    distances
}

impl Reversion<'_> {
    fn emit_blocks(&mut self) {
        let Scaffold { source, cfg, .. } = self.scaffold;
        let distances = distances_to_end(self.scaffold);
        let targets = |block: Block| {
            let all = &source.blocks[block].targets;
            let only = match self.selected.exits[block] {
                Exit::Node(_) => return &all[..],
                Exit::Always(index) => index,
                Exit::Any => (0..all.len())
                    .min_by_key(|&index| distances[cfg.blocks[block].targets[index]])
                    .expect("a block without targets ends in an effect"),
            };
            &all[only..=only]
        };
        let mut reached = SecondaryMap::<Block, bool>::new();
        let mut stack = vec![source.entry()];
        while let Some(block) = stack.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                stack.extend(targets(block));
            }
        }
        for (block, data) in source.blocks.iter().filter(|&(block, _)| reached[block]) {
            self.blocks[block] = Some(self.out.blocks.push(data.marks()));
            self.sources.push(block);
        }
        for (block, &new) in self.blocks.iter() {
            if let Some(new) = new {
                self.out.link(new, targets(block).iter().flat_map(|&to| self.blocks[to]).collect());
            }
        }
    }

    fn emit_nodes(&mut self) {
        let (selected, source) = (self.selected, self.scaffold.source);
        for &param in &source.params {
            let param = self.out.values.push(source.values[param].clone());
            self.out.params.push(param);
        }
        for (pick, node) in &selected.nodes {
            let runs = node.place.is_some_and(|place| self.blocks[place.block].is_some());
            if runs && (node.op.is_effect() || matches!(node.op, Op::Branch | Op::Switch)) {
                self.value(pick);
            }
        }
        while let Some(pick) = self.pending.pop() {
            let node = &selected.nodes[pick];
            let operands: Vec<Pick> = match (node.op, node.place) {
                (Op::Join, Some(place)) => self.arms(pick, place.block),
                _ => node.args[usize::from(node.op.takes_witness())..].to_vec(),
            };
            let args = operands.into_iter().map(|operand| self.value(operand)).collect();
            self.out.values[self.values[pick].expect("pending")].args = args;
        }
    }

    /// A join's operand for each edge that is left, found by following the edge's route backwards.
    fn arms(&self, join: Pick, block: Block) -> Vec<Pick> {
        let preds = &self.out.blocks[self.blocks[block].expect("a used join is reached")].preds;
        let arm = |&pred: &Block| {
            let from = self.sources[pred.as_u32() as usize];
            self.scaffold.routes[&(from, block)].iter().rev().fold(join, |pick, &(at, arm)| {
                let node = &self.selected.nodes[pick];
                let joins_here = node.op == Op::Join && node.place.map(|p| p.block) == Some(at);
                if joins_here { node.args[arm as usize] } else { pick }
            })
        };
        preds.iter().map(arm).collect()
    }

    fn value(&mut self, pick: Pick) -> Value {
        let pick = self.selected.without_result(pick);
        if let Some(value) = self.values[pick] {
            return value;
        }
        let (node, scaffold) = (&self.selected.nodes[pick], self.scaffold);
        let mut def = Def { flags: node.flags, ..Def::new(node.op, node.ty, []) };
        if let Some(source) = node.source {
            let old = &scaffold.cfg.values[source];
            (def.origin, def.facts, def.via) = (old.origin, old.facts, old.via);
            def.twins.clone_from(&old.twins);
        }
        if let Some(place) = node.place {
            assert!(!scaffold.is_virtual(place.block), "a virtual block leaves nothing behind");
            let insts = &scaffold.source.blocks[place.block].insts;
            let at = &scaffold.source.values[insts[place.index.saturating_sub(1) as usize]];
            if node.source.is_none() || def.via == at.via {
                def = def.beside(at);
            }
            if node.op.is_effect() {
                def.ty = at.ty;
            }
        }
        let value = match node.op {
            Op::Param(index) => self.out.params[index as usize],
            _ => self.out.values.push(def),
        };
        self.values[pick] = Some(value);
        self.pending.push(pick);
        value
    }

    fn lay_out(&mut self) {
        let mut placed = Vec::new();
        for (pick, node) in &self.selected.nodes {
            if let (Some(value), Some(place)) = (self.values[pick], node.place) {
                let ends =
                    matches!(self.selected.exits[place.block], Exit::Node(end) if end == pick);
                // The source's joins keep their order.
                let join = node.source.filter(|_| node.op == Op::Join);
                placed.push(((place.index, ends, join, pick), place.block, value));
            }
        }
        placed.sort_unstable();
        for (_, block, value) in placed {
            let block = &mut self.out.blocks[self.blocks[block].expect("a used value is reached")];
            let is_join = self.out.values[value].op == Op::Join;
            if is_join { &mut block.joins } else { &mut block.insts }.push(value);
        }
        let source = self.scaffold.source;
        for (block, data) in &source.blocks {
            if let Some(new) = self.blocks[block]
                && !matches!(self.selected.exits[block], Exit::Node(_))
            {
                let old = &source.values[data.exit()];
                let origin = old.origin.filter(|_| old.op == Op::Jump);
                let jump = Def { origin, ..Def::new(Op::Jump, Type::Void, []).beside(old) };
                self.out.push(new, jump);
            }
        }
    }
}
