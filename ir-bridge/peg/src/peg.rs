//! The Program Expression Graph, and its construction from a [`Scaffold`].

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::gating::Gating;
use crate::{Block, Loop, Op, Scaffold, Type, Value};

/// A node of a [`Peg`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);
entity_impl!(NodeId, "n");

/// An operator applied to nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The operator.
    pub op: Op,
    /// The type of its value.
    pub ty: Type,
    /// The operands. They precede the node, but for the second of a theta.
    pub args: SmallVec<[NodeId; 4]>,
}

/// What tells the predecessors of a block apart.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    /// The first operand of the block's phis.
    pub node: NodeId,
    /// The phis' two arms are in the opposite order of the predecessors.
    pub swapped: bool,
}

/// A function as a graph of pure operators. It is complete: the meaning of [`Peg::root`] is the
/// meaning of the function, but for flags, which the bits of a value do not depend on.
#[derive(Debug, Default)]
pub struct Peg {
    /// The nodes. Equal ones are shared, except for thetas.
    pub nodes: PrimaryMap<NodeId, Node>,
    shared: FxHashMap<Node, NodeId>,
    root: Option<NodeId>,
    of_value: SecondaryMap<Value, Option<NodeId>>,
    gates: SecondaryMap<Block, Option<Gate>>,
    passes: SecondaryMap<Loop, Option<NodeId>>,
}

impl Peg {
    /// Builds the graph, in time and space of about `n log n`.
    pub fn new(scaffold: &Scaffold) -> Peg {
        let cfg = &scaffold.cfg;
        let mut peg = Peg::default();
        let mut results = FxHashMap::default();
        for (value, def) in &cfg.values {
            if def.op.is_leaf() {
                peg.of_value[value] = Some(peg.add(def.op, def.ty, []));
            } else if def.op == Op::Result {
                results.insert(def.args[0], value);
            }
        }
        let mut gating = Gating::new(scaffold, &mut peg);
        for &block in &scaffold.order {
            peg.gates[block] = gating.enter(&mut peg, block);
            for &join in &cfg.blocks[block].joins {
                peg.of_value[join] = Some(peg.add_join(scaffold, block, join));
            }
            for &inst in &cfg.blocks[block].insts {
                let def = &cfg.values[inst];
                let args = def.args.iter().map(|&arg| peg.add_use(scaffold, arg, block));
                let args: SmallVec<[NodeId; 4]> = args.collect();
                if matches!(def.op, Op::Jump | Op::Branch | Op::Switch) {
                    gating.leave(&mut peg, block, def.op, &args);
                    continue;
                }
                let node = peg.add(def.op, def.ty, args);
                peg.of_value[inst] = Some(node);
                if let Some(&result) = results.get(&inst) {
                    peg.of_value[result] = Some(peg.add(Op::Result, cfg.values[result].ty, [node]));
                }
                if inst == cfg.blocks[block].exit() {
                    gating.leave(&mut peg, block, def.op, &[node]);
                }
            }
            let label = scaffold.loop_of(block);
            if let Some(label) = label.filter(|&label| scaffold.loops[label].latch == block) {
                peg.close_loop(scaffold, &mut gating, label);
            }
        }
        peg.root = Some(peg.add_use(scaffold, scaffold.last_witness, scaffold.end));
        peg.shared = FxHashMap::default();
        peg
    }

    /// The last witness.
    pub fn root(&self) -> NodeId {
        self.root.expect("the graph is built")
    }

    /// The node of a value of the scaffold, within the loops where it is defined. Jumps, branches
    /// and switches have none.
    pub fn node_of(&self, value: Value) -> Option<NodeId> {
        self.of_value[value]
    }

    /// The gate of a block with several predecessors that is no header.
    pub fn gate(&self, block: Block) -> Option<Gate> {
        self.gates[block]
    }

    /// The last iteration of a loop.
    pub fn pass(&self, label: Loop) -> NodeId {
        self.passes[label].expect("a loop is closed before it is left")
    }

    pub(crate) fn add(
        &mut self,
        op: Op,
        ty: Type,
        args: impl IntoIterator<Item = NodeId>,
    ) -> NodeId {
        let node = Node { op, ty, args: args.into_iter().collect() };
        *self.shared.entry(node).or_insert_with_key(|node| self.nodes.push(node.clone()))
    }

    /// The value in the last iteration of a loop.
    pub(crate) fn add_eval(&mut self, label: Loop, node: NodeId) -> NodeId {
        self.add(Op::Eval(label), self.nodes[node].ty, [node, self.pass(label)])
    }

    fn add_use(&mut self, scaffold: &Scaffold, value: Value, user: Block) -> NodeId {
        let node = self.of_value[value].expect("a definition precedes its uses");
        scaffold.loops_left(value, user).fold(node, |node, label| self.add_eval(label, node))
    }

    fn add_join(&mut self, scaffold: &Scaffold, block: Block, join: Value) -> NodeId {
        let (def, preds) = (&scaffold.cfg.values[join], &scaffold.cfg.blocks[block].preds);
        let Some(gate) = self.gates[block] else {
            let first = self.add_use(scaffold, def.args[0], preds[0]);
            let Some(label) = scaffold.headed_by(block) else { return first };
            let args = [first].into_iter().collect();
            return self.nodes.push(Node { op: Op::Theta(label), ty: def.ty, args });
        };
        let mut args = vec![gate.node];
        args.extend(def.args.iter().zip(preds).map(|(&arm, &at)| self.add_use(scaffold, arm, at)));
        if gate.swapped {
            args.swap(1, 2);
        }
        self.add(Op::Phi, def.ty, args)
    }

    fn close_loop(&mut self, scaffold: &Scaffold, gating: &mut Gating, label: Loop) {
        let data = &scaffold.loops[label];
        for &join in &scaffold.cfg.blocks[data.header].joins {
            let next = self.add_use(scaffold, scaffold.cfg.values[join].args[1], data.latch);
            self.nodes[self.of_value[join].expect("a theta")].args.push(next);
        }
        let leaves = gating.leaves(self, label);
        self.passes[label] = Some(self.add(Op::Pass(label), Type::Index, [leaves]));
    }
}
