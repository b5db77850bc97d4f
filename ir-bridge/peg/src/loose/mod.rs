//! Functions out of SSA form, in which control flow is easy to edit.
//!
//! In a [`Loose`] function each value of a [`Cfg`] is a variable that any number of steps may set, and joins
//! are assignments on edges. So a block can be copied, split or shared with no thought for dominance.
//! [`Loose::tighten`] finds the joins again.

mod calls;
mod ssa;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::{Block, BlockData, Cfg, Def, Op, Origin, Type, Value};

/// Something that a block does.
#[derive(Clone, Debug)]
pub enum Step {
    /// Runs an instruction on variables, and sets one to its result.
    Compute(Value, Def),
    /// Sets the first of each pair to the second, all at once.
    Assign(Vec<(Value, Value)>),
}

/// A block of a [`Loose`] function.
#[derive(Clone, Debug, Default)]
pub struct LooseBlock {
    /// What it does. The last step ends the block.
    pub steps: Vec<Step>,
    /// Its targets, frequency and marks. The lists of predecessors and values are empty.
    pub data: BlockData,
    /// It stands for an edge, and leaves no trace if it computes nothing.
    pub is_edge: bool,
    /// Blocks are laid out by rank, and then by number.
    pub rank: u32,
}

/// A function whose values are variables.
#[derive(Clone, Debug, Default)]
pub struct Loose {
    /// The leaves, which never change, and the types and origins of the variables.
    pub variables: PrimaryMap<Value, Def>,
    /// The blocks. The first is the entry, and those that it does not reach are ignored.
    pub blocks: PrimaryMap<Block, LooseBlock>,
    params: Vec<Value>,
    stand_ins: Vec<(Origin, Value)>,
    /// The least tag that no freeze has, nor any after it.
    next_freeze: u32,
}

impl LooseBlock {
    /// The instruction that ends the block.
    pub fn exit(&self) -> &Def {
        match self.steps.last() {
            Some(Step::Compute(_, def)) => def,
            _ => panic!("a block ends in an instruction"),
        }
    }

    /// The one target, if the block ends in a plain jump.
    fn jumps_to(&self) -> Option<Block> {
        match self.data.targets[..] {
            [target] if self.exit().op == Op::Jump => Some(target),
            _ => None,
        }
    }

    /// The index of the last step that computes a variable.
    pub fn position(&self, variable: Value) -> Option<usize> {
        self.steps.iter().rposition(|step| matches!(step, Step::Compute(v, _) if *v == variable))
    }

    fn only_assigns(&self) -> bool {
        self.steps.iter().rev().skip(1).all(|step| matches!(step, Step::Assign(_)))
    }
}

impl Loose {
    /// A function with the values of another, and no blocks yet.
    pub fn without_blocks(cfg: &Cfg) -> Loose {
        let (variables, params) = (cfg.values.clone(), cfg.params.clone());
        let after = |def: &Def| if let Op::Freeze(tag) = def.op { tag + 1 } else { 0 };
        let next_freeze = variables.values().map(after).max().unwrap_or(0);
        let stand_ins = cfg.stand_ins.clone();
        Loose { variables, blocks: PrimaryMap::new(), params, stand_ins, next_freeze }
    }

    /// The operator of a freeze that is like no other.
    pub fn new_freeze(&mut self) -> Op {
        self.next_freeze += 1;
        Op::Freeze(self.next_freeze - 1)
    }

    /// Blocks and values keep their numbers. Each edge to a block with joins gets a block of its own.
    pub fn new(cfg: &Cfg) -> Loose {
        let mut loose = Loose::without_blocks(cfg);
        for (block, data) in &cfg.blocks {
            let steps = data.insts.iter().map(|&v| Step::Compute(v, cfg.values[v].clone()));
            loose.blocks.push(LooseBlock {
                steps: steps.collect(),
                data: BlockData { targets: data.targets.clone(), ..data.marks() },
                is_edge: false,
                rank: block.as_u32(),
            });
        }
        let mut edges = FxHashMap::default();
        for (block, data) in cfg.blocks.iter().filter(|(_, data)| !data.joins.is_empty()) {
            for (arm, &pred) in data.preds.iter().enumerate() {
                let moves = data.joins.iter().map(|&join| (join, cfg.values[join].args[arm]));
                edges.insert((pred, block), loose.add_edge(pred, moves.collect(), block));
            }
        }
        for block in cfg.blocks.keys() {
            for target in &mut loose.blocks[block].data.targets {
                *target = edges.get(&(block, *target)).copied().unwrap_or(*target);
            }
        }
        loose
    }

    /// A new variable.
    pub fn add_variable(&mut self, ty: Type) -> Value {
        self.variables.push(Def::new(Op::Join, ty, []))
    }

    /// A constant.
    pub fn add_int(&mut self, width: u32, bits: u128) -> Value {
        self.variables.push(Def::int(width, bits))
    }

    /// Adds an instruction with a variable of its own at a position in a block.
    pub fn insert(&mut self, block: Block, position: usize, def: Def) -> Value {
        let variable = self.add_variable(def.ty);
        self.blocks[block].steps.insert(position, Step::Compute(variable, def));
        variable
    }

    /// Adds an instruction at the end of a block's steps so far.
    pub fn push(&mut self, block: Block, def: Def) -> Value {
        self.insert(block, self.blocks[block].steps.len(), def)
    }

    /// An empty block that runs as often as another and follows it in the layout.
    pub fn add_block(&mut self, after: Block) -> Block {
        let LooseBlock { data, rank, .. } = &self.blocks[after];
        let &BlockData { frequency, must_progress, .. } = data;
        let data = BlockData { frequency, must_progress, ..BlockData::default() };
        self.blocks.push(LooseBlock { data, rank: *rank, ..LooseBlock::default() })
    }

    /// Ends a block with a jump, which has the source location of an instruction.
    pub fn jump(&mut self, block: Block, to: Block, near: &Def) {
        self.push(block, Def::new(Op::Jump, Type::Void, []).beside(near));
        self.blocks[block].data.targets = vec![to];
    }

    /// Replaces the end of a block by a jump.
    pub fn redirect(&mut self, block: Block, to: Block) {
        let exit = self.blocks[block].exit().clone();
        self.blocks[block].steps.pop();
        self.jump(block, to, &exit);
    }

    /// A block for an edge, which assigns and jumps. Nothing goes to it yet.
    pub fn add_edge(&mut self, from: Block, moves: Vec<(Value, Value)>, to: Block) -> Block {
        let (edge, frequency) = (self.add_block(from), self.blocks[to].data.frequency);
        let block = &mut self.blocks[edge];
        (block.is_edge, block.data.frequency) = (true, block.data.frequency.min(frequency));
        block.steps.push(Step::Assign(moves));
        self.jump(edge, to, &Def::new(Op::Jump, Type::Void, []));
        edge
    }

    /// Moves the steps from a position on, and the targets, to a new block. The old one is left without an end.
    pub fn split(&mut self, block: Block, position: usize) -> Block {
        let rest = self.add_block(block);
        self.blocks[rest].steps = self.blocks[block].steps.split_off(position);
        self.blocks[rest].data.targets = std::mem::take(&mut self.blocks[block].data.targets);
        rest
    }

    /// Copies some blocks and the edges that leave them. The copies take a share of the runs, and go to each
    /// other where the originals do. Returns the copy of each.
    pub fn copy(&mut self, blocks: &[Block], share: f64) -> FxHashMap<Block, Block> {
        let targets = blocks.iter().flat_map(|&block| &self.blocks[block].data.targets);
        let edges = targets.filter(|&&target| self.blocks[target].is_edge);
        let all: Vec<Block> = blocks.iter().chain(edges).copied().collect();
        let rank = blocks.iter().map(|&block| self.blocks[block].rank).max().unwrap_or(0);
        let mut copies = FxHashMap::default();
        for block in all {
            copies.entry(block).or_insert_with(|| {
                let mut copy = LooseBlock { rank, ..self.blocks[block].clone() };
                copy.data.frequency *= share;
                self.blocks[block].data.frequency *= 1.0 - share;
                self.blocks.push(copy)
            });
        }
        for &copy in copies.values() {
            for target in &mut self.blocks[copy].data.targets {
                *target = copies.get(target).copied().unwrap_or(*target);
            }
        }
        copies
    }

    /// The block that an edge leads to, past the block that may stand for the edge.
    pub fn arrival(&self, target: Block) -> Block {
        let block = &self.blocks[target];
        if block.is_edge { block.data.targets[0] } else { target }
    }

    /// Lets the edges from a block to another end at a third, with the same assignments.
    pub fn retarget(&mut self, from: Block, old: Block, new: Block) {
        for index in 0..self.blocks[from].data.targets.len() {
            let target = self.blocks[from].data.targets[index];
            if target == old {
                self.blocks[from].data.targets[index] = new;
            } else if self.arrival(target) == old {
                self.blocks[target].data.targets[0] = new;
            }
        }
    }

    /// For each block, the number of edges to it from the entry and the blocks that it reaches.
    fn arrivals(&self) -> SecondaryMap<Block, u32> {
        let (mut arrivals, mut pending) = (SecondaryMap::new(), vec![Block::from_u32(0)]);
        while let Some(block) = pending.pop() {
            arrivals[block] += 1;
            if arrivals[block] == 1 {
                pending.extend(&self.blocks[block].data.targets);
            }
        }
        arrivals
    }

    /// Appends each block to the one before it, if that is all that goes there and it goes nowhere else.
    pub fn concatenate(&mut self) {
        let mut arrivals = self.arrivals();
        for block in self.blocks.keys() {
            while arrivals[block] > 0
                && let Some(next) = self.blocks[block].jumps_to()
                && next != block
                && arrivals[next] == 1
                && !self.blocks[next].data.is_label
                && !self.blocks[next].data.is_pad
            {
                arrivals[next] = 0;
                let mut next = std::mem::take(&mut self.blocks[next]);
                let this = &mut self.blocks[block];
                let jump = this.steps.pop();
                if next.is_edge && next.only_assigns() {
                    next.steps.pop();
                    next.steps.extend(jump);
                    next.data.must_progress = this.data.must_progress;
                }
                if this.is_edge {
                    (this.is_edge, this.rank) = (next.is_edge, next.rank);
                    (this.data.origin, this.data.frequency) =
                        (next.data.origin, next.data.frequency);
                }
                this.steps.append(&mut next.steps);
                this.data.targets = next.data.targets;
                this.data.must_progress = next.data.must_progress;
            }
        }
    }

    /// Lets control go round the blocks that compute nothing, but for some that must stay.
    pub fn bypass_empty_blocks(&mut self, stays: impl Fn(Block) -> bool) {
        const MAX_CHAIN: usize = 8;
        let arrivals = self.arrivals();
        let is_empty = |block: &LooseBlock| {
            block.jumps_to().is_some() && block.only_assigns() && !block.data.is_label
        };
        let mut detours = Vec::new();
        for (block, data) in self.blocks.iter().filter(|&(block, _)| arrivals[block] > 0) {
            if data.exit().op.is_effect() || data.is_edge {
                continue;
            }
            for (index, &first) in data.data.targets.iter().enumerate() {
                let next = |&at: &Block| self.blocks[at].jumps_to();
                let chain = std::iter::successors(Some(first), next).take(MAX_CHAIN);
                let chain: Vec<Block> =
                    chain.take_while(|&at| is_empty(&self.blocks[at]) && !stays(at)).collect();
                // The edge may become one round another loop, to which the block's promise must not pass.
                let is_promised = chain
                    .iter()
                    .all(|&at| self.blocks[at].data.must_progress >= data.data.must_progress);
                if chain.len() < MAX_CHAIN
                    && is_promised
                    && chain.iter().any(|&at| !self.blocks[at].is_edge)
                {
                    let steps = chain.iter().map(|&at| &self.blocks[at].steps);
                    let steps: Vec<Step> =
                        steps.flat_map(|steps| &steps[..steps.len() - 1]).cloned().collect();
                    let end = self.blocks[chain[chain.len() - 1]].data.targets[0];
                    detours.push((block, index, steps, end));
                }
            }
        }
        for (block, index, steps, end) in detours {
            let edge = self.add_edge(block, Vec::new(), end);
            self.blocks[edge].steps.splice(..1, steps);
            self.blocks[block].data.targets[index] = edge;
        }
    }
}
