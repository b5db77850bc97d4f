//! Gates: the conditions under which control takes each way into a block.
//!
//! Blocks form a tree like that of dominators, except that a loop's exits hang from its header. Each
//! block has a *local* condition: that it runs, given that its parent does. The condition for a
//! path down the tree is the conjunction of the local ones. Every block also keeps the conjunction
//! up to one farther ancestor, spaced as in a skew-binary list, so any path takes a logarithmic
//! number of nodes, and no condition is ever copied. Conjunctions and disjunctions are phis, so a
//! condition looks only at tests that the function itself would have made.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::dominators::reversed;
use crate::{Block, Dominators, Gate, Loop, NodeId, Op, Peg, Predicate, Scaffold, Type};

/// A condition or its negation.
#[derive(Clone, Copy, PartialEq)]
struct Literal {
    node: NodeId,
    holds: bool,
}

impl Literal {
    fn of(node: NodeId) -> Literal {
        Literal { node, holds: true }
    }

    fn negated(self) -> Literal {
        Literal { holds: !self.holds, ..self }
    }
}

/// An ancestor, and the condition for the path from it.
#[derive(Clone, Copy)]
struct Step {
    from: Block,
    when: Literal,
}

#[derive(Clone, Copy)]
struct Entry {
    depth: u32,
    parent: Step,
    far: Step,
}

pub(crate) struct Gating<'a> {
    scaffold: &'a Scaffold<'a>,
    /// Post-dominators within one iteration.
    always_follows: Dominators,
    tree: SecondaryMap<Block, Entry>,
    /// For an edge, the condition that it is taken, given that its source runs.
    edges: FxHashMap<(Block, Block), Literal>,
    always: Literal,
}

impl<'a> Gating<'a> {
    pub fn new(scaffold: &'a Scaffold<'a>, peg: &mut Peg) -> Gating<'a> {
        let always = Literal::of(peg.add(Op::int(1), Type::BOOL, []));
        let root = Step { from: scaffold.cfg.entry(), when: always };
        Gating {
            scaffold,
            always_follows: Dominators::new(scaffold.end, &reversed(&scaffold.forward)),
            tree: SecondaryMap::with_default(Entry { depth: 0, parent: root, far: root }),
            edges: FxHashMap::default(),
            always,
        }
    }

    /// Hangs a block into the tree, after all its forward predecessors, and returns its gate.
    pub fn enter(&mut self, peg: &mut Peg, block: Block) -> Option<Gate> {
        let scaffold = self.scaffold;
        let preds = &scaffold.cfg.blocks[block].preds;
        let &first = preds.first()?;
        if preds.len() == 1 || scaffold.headed_by(block).is_some() {
            let mut step = Step { from: first, when: self.edge(first, block) };
            for label in scaffold.nesting.left(scaffold.loop_of(first), scaffold.loop_of(block)) {
                let header = scaffold.loops[label].header;
                let within = self.path(peg, header, step.from, step.when);
                let when = Literal { node: peg.add_eval(label, within.node), ..within };
                step = Step { from: header, when };
            }
            self.hang(peg, block, step.from, &[step.when]);
            return None;
        }
        let top = preds.iter().fold(first, |top, &pred| self.common_ancestor(top, pred));
        let ways: Vec<Literal> =
            preds.iter().map(|&pred| self.path(peg, top, pred, self.edge(pred, block))).collect();
        self.hang(peg, block, top, &ways);
        if let [a, b] = ways[..] {
            // Either way tells them apart. The older node is the simpler test.
            let (way, swapped) = if b.node < a.node { (b, b.holds) } else { (a, !a.holds) };
            return Some(Gate { node: way.node, swapped });
        }
        let tests: Vec<NodeId> =
            ways[..ways.len() - 1].iter().map(|&w| self.node(peg, w)).collect();
        Some(Gate { node: peg.add(Op::Gate, Type::Index, tests), swapped: false })
    }

    /// Records how a block chooses its target. `args` are the nodes of the operands of a branch or
    /// switch, or the node of an effect.
    pub fn leave(&mut self, peg: &mut Peg, block: Block, op: Op, args: &[NodeId]) {
        let targets = &self.scaffold.cfg.blocks[block].targets;
        if targets.iter().all(|&target| target == targets[0]) {
            return;
        }
        let mut tests = Vec::new();
        match op {
            Op::Branch => {
                let test = Literal::of(args[0]);
                tests.extend([(targets[0], test), (targets[1], test.negated())]);
            }
            Op::Switch => {
                let mut cases: Vec<_> = targets.iter().zip(args).skip(1).collect();
                cases.retain(|&(&target, _)| target != targets[0]);
                cases.sort_by_key(|&(&target, _)| target);
                let mut among = |cases: &[(&Block, &NodeId)]| {
                    let op = if cases.len() == 1 { Op::Cmp(Predicate::Eq) } else { Op::Among };
                    let constants = cases.iter().map(|&(_, &constant)| constant);
                    Literal::of(peg.add(op, Type::BOOL, [args[0]].into_iter().chain(constants)))
                };
                tests.push((targets[0], among(&cases).negated()));
                tests.extend(
                    cases.chunk_by(|a, b| a.0 == b.0).map(|same| (*same[0].0, among(same))),
                );
            }
            _ => tests.extend((0..).zip(targets).map(|(index, &target)| {
                (target, Literal::of(peg.add(Op::Taken(index), Type::BOOL, [args[0]])))
            })),
        }
        for (target, test) in tests {
            let earlier = self.edges.get(&(block, target));
            let test = earlier.map_or(test, |&earlier| self.either(peg, earlier, test));
            self.edges.insert((block, target), test);
        }
    }

    /// The condition that an iteration is the loop's last.
    pub fn leaves(&mut self, peg: &mut Peg, label: Loop) -> NodeId {
        let data = &self.scaffold.loops[label];
        let repeats = self.path(peg, data.header, data.latch, self.edge(data.latch, data.header));
        self.node(peg, repeats.negated())
    }

    fn edge(&self, from: Block, to: Block) -> Literal {
        self.edges.get(&(from, to)).copied().unwrap_or(self.always)
    }

    fn hang(&mut self, peg: &mut Peg, block: Block, from: Block, ways: &[Literal]) {
        let when = match self.always_follows.dominates(block, from) {
            true => self.always,
            false => ways[1..].iter().fold(ways[0], |any, &way| self.either(peg, any, way)),
        };
        let (up, parent) = (self.tree[from], Step { from, when });
        let (middle, mut far) = (self.tree[up.far.from], parent);
        if up.depth > 0
            && up.depth - middle.depth == middle.depth - self.tree[middle.far.from].depth
        {
            let lower = self.both(peg, up.far.when, when);
            far = Step { from: middle.far.from, when: self.both(peg, middle.far.when, lower) };
        }
        self.tree[block] = Entry { depth: up.depth + 1, parent, far };
    }

    /// The longest step up from `block` that does not pass `depth`.
    fn step_towards(&self, block: Block, depth: u32) -> Step {
        let entry = &self.tree[block];
        if self.tree[entry.far.from].depth >= depth { entry.far } else { entry.parent }
    }

    /// That `block` runs and then `last` holds, given that its ancestor `top` runs.
    fn path(&self, peg: &mut Peg, top: Block, mut block: Block, mut last: Literal) -> Literal {
        while block != top {
            assert!(self.tree[block].depth > self.tree[top].depth, "a path starts at an ancestor");
            let step = self.step_towards(block, self.tree[top].depth);
            (block, last) = (step.from, self.both(peg, step.when, last));
        }
        last
    }

    fn common_ancestor(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let (x, y) = (&self.tree[a], &self.tree[b]);
            if x.depth > y.depth {
                a = self.step_towards(a, y.depth).from;
            } else if y.depth > x.depth {
                b = self.step_towards(b, x.depth).from;
            } else if x.far.from == y.far.from {
                (a, b) = (x.parent.from, y.parent.from);
            } else {
                (a, b) = (x.far.from, y.far.from);
            }
        }
        a
    }

    fn node(&self, peg: &mut Peg, literal: Literal) -> NodeId {
        match literal {
            Literal { node, holds: true } => node,
            _ if literal == self.always.negated() => peg.add(Op::int(0), Type::BOOL, []),
            Literal { node, .. } => peg.add(Op::Xor, Type::BOOL, [node, self.always.node]),
        }
    }

    /// `first`, and then `second`, which is not looked at otherwise.
    fn both(&self, peg: &mut Peg, first: Literal, second: Literal) -> Literal {
        if first == self.always {
            return second;
        }
        if second == self.always {
            return first;
        }
        let fails = self.node(peg, Literal { holds: !second.holds, ..self.always });
        let arms = if first.holds { [second.node, fails] } else { [fails, second.node] };
        Literal { node: peg.add(Op::Phi, Type::BOOL, [first.node, arms[0], arms[1]]), ..second }
    }

    fn either(&self, peg: &mut Peg, first: Literal, second: Literal) -> Literal {
        self.both(peg, first.negated(), second.negated()).negated()
    }
}
