//! The neutral control-flow graph in SSA form, which bridges read and write.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use crate::{Flags, Op, Type, Word};

/// A constant, parameter or instruction of a [`Cfg`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// A block of a [`Cfg`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "b");

/// The bridge's number for one of the instructions that it read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u32);
entity_impl!(Origin, "origin");

bitflags::bitflags! {
    /// What the bridge knows of a parameter, a symbol or an instruction without a model.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Facts: u8 {
        /// It is neither undef nor poison.
        const DEFINED = 1;
        /// It points to an object of its own, which no other such value points to.
        const OBJECT = 1 << 1;
        /// The instruction may be neither copied nor merged with another, and its result not be joined.
        const UNIQUE = 1 << 2;
        /// It is the null pointer, with the address 0.
        const NULL = 1 << 3;
        /// It calls a declared function, and the behaviour is undefined if an argument is poison.
        const STRICT = 1 << 4;
        /// It calls a declared function, and may be poison where another call on the same arguments is not.
        const PROMISING = 1 << 5;
    }
}

/// The definition of a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Def {
    /// The operator.
    pub op: Op,
    /// The type of the result.
    pub ty: Type,
    /// The operands.
    pub args: SmallVec<[Value; 4]>,
    /// The promises that hold.
    pub flags: Flags,
    /// What is known of the result.
    pub facts: Facts,
    /// The instruction that this is, but for its operands and perhaps its flags.
    pub origin: Option<Origin>,
    /// For a new instruction, the one whose place and source location it takes.
    pub near: Option<Origin>,
    /// The instructions that were merged into this one. It may promise only what all of them do.
    pub twins: Vec<Origin>,
    /// If `origin` and `near` are a callee's, the call that was inlined.
    pub via: Option<Origin>,
}

impl Def {
    /// A definition without flags, facts or origin.
    pub fn new(op: Op, ty: Type, args: impl IntoIterator<Item = Value>) -> Def {
        let args = args.into_iter().collect();
        let (flags, facts, origin, near, twins, via) = Default::default();
        Def { op, ty, args, flags, facts, origin, near, twins, via }
    }

    /// An integer constant.
    pub fn int(width: u32, bits: u128) -> Def {
        Def::new(Op::int(Word::new(width, bits).unsigned()), Type::Int(width), [])
    }

    /// The same, at the place and source location of another instruction.
    pub fn beside(self, other: &Def) -> Def {
        Def { near: other.near.or(other.origin), via: other.via, ..self }
    }

    /// The value, if this is an integer constant.
    pub fn constant(&self) -> Option<Word> {
        Some(Word::new(self.ty.int_width()?, self.op.as_int()?))
    }
}

/// The contents of a block.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BlockData {
    /// The blocks that go here, each once, in the order of the operands of `joins`.
    pub preds: Vec<Block>,
    /// The SSA phis.
    pub joins: Vec<Value>,
    /// The instructions, the last of which ends the block.
    pub insts: Vec<Value>,
    /// Where the last instruction can go; a block may appear more than once.
    pub targets: Vec<Block>,
    /// How often the block runs for each call.
    pub frequency: f64,
    /// Nothing may stand between the joins and the first instruction, as in a landing pad.
    pub is_pad: bool,
    /// A loop that goes round from here, and has no effect, may be assumed to end.
    pub must_progress: bool,
    /// Its address is known elsewhere, so it may be neither copied nor merged.
    pub is_label: bool,
    /// The block that the bridge read, of which this is a version.
    pub origin: Option<Block>,
}

impl BlockData {
    /// The block without its edges and values.
    pub fn marks(&self) -> BlockData {
        let &BlockData { frequency, is_pad, must_progress, is_label, origin, .. } = self;
        BlockData { frequency, is_pad, must_progress, is_label, origin, ..BlockData::default() }
    }

    /// The instruction that ends the block.
    pub fn exit(&self) -> Value {
        *self.insts.last().expect("a block ends in an instruction")
    }

    /// The joins, then the instructions.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.joins.iter().chain(&self.insts).copied()
    }
}

/// A function. Every block is reachable from the first, to which nothing goes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cfg {
    /// Every value. Those for which [`Op::is_leaf`] holds are in no block.
    pub values: PrimaryMap<Value, Def>,
    /// The blocks, in the order of their layout.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// The parameters.
    pub params: Vec<Value>,
    /// Instructions that the bridge read and that are gone, each with a value that equals it.
    pub stand_ins: Vec<(Origin, Value)>,
}

impl Cfg {
    /// The first block.
    pub fn entry(&self) -> Block {
        Block::new(0)
    }

    /// Appends an empty block that runs once for each call.
    pub fn add_block(&mut self) -> Block {
        self.blocks.push(BlockData { frequency: 1.0, ..BlockData::default() })
    }

    /// Appends a parameter.
    pub fn add_param(&mut self, ty: Type) -> Value {
        let param = self.values.push(Def::new(Op::Param(self.params.len() as u32), ty, []));
        self.params.push(param);
        param
    }

    /// Adds an integer constant.
    pub fn add_int(&mut self, width: u32, bits: u128) -> Value {
        self.values.push(Def::int(width, bits))
    }

    /// Appends a join or an instruction to a block.
    pub fn push(&mut self, block: Block, def: Def) -> Value {
        let block = &mut self.blocks[block];
        let list = if def.op == Op::Join { &mut block.joins } else { &mut block.insts };
        let value = self.values.push(def);
        list.push(value);
        value
    }

    /// Ends a block, and appends it to the predecessors of its targets.
    pub fn finish(&mut self, block: Block, def: Def, targets: impl Into<Vec<Block>>) -> Value {
        self.link(block, targets.into());
        self.push(block, def)
    }

    /// Sets a block's targets, and appends it to their predecessors.
    pub fn link(&mut self, block: Block, targets: Vec<Block>) {
        for &target in &targets {
            let preds = &mut self.blocks[target].preds;
            if preds.last() != Some(&block) {
                preds.push(block);
            }
        }
        self.blocks[block].targets = targets;
    }

    /// Whether some block can be reached from itself.
    pub fn has_cycle(&self) -> bool {
        let targets =
            |block| self.blocks[Block::new(block)].targets.iter().map(|target| target.index());
        !crate::strongly_connected(self.blocks.len(), targets).is_empty()
    }

    /// An estimate of how often control goes from one block to another.
    pub fn edge_frequency(&self, from: Block, to: Block) -> f64 {
        let (source, target) = (&self.blocks[from], &self.blocks[to]);
        let is_own = |other: &&Block| **other != to && self.blocks[**other].preds.len() == 1;
        let elsewhere = source.targets.iter().filter(is_own).map(|&b| self.blocks[b].frequency);
        (source.frequency - elsewhere.sum::<f64>()).clamp(0.0, target.frequency)
    }

    /// The block of each value that is no leaf.
    pub fn homes(&self) -> SecondaryMap<Value, Option<Block>> {
        let mut homes = SecondaryMap::with_capacity(self.values.len());
        for (block, data) in &self.blocks {
            data.values().for_each(|value| homes[value] = Some(block));
        }
        homes
    }

    /// The users of each value, once for each use.
    pub fn users(&self) -> SecondaryMap<Value, SmallVec<[Value; 4]>> {
        let mut users = SecondaryMap::<_, SmallVec<_>>::with_capacity(self.values.len());
        for user in self.blocks.values().flat_map(BlockData::values) {
            self.values[user].args.iter().for_each(|&arg| users[arg].push(user));
        }
        users
    }

    /// The blocks, each after its predecessors but for those that come round a cycle.
    pub fn reverse_postorder(&self) -> Vec<Block> {
        let (mut seen, mut order) = (SecondaryMap::<Block, bool>::new(), Vec::new());
        let mut path = vec![(self.entry(), 0)];
        while let Some((block, next)) = path.pop() {
            let Some(&to) = self.blocks[block].targets.get(next) else {
                order.push(block);
                continue;
            };
            path.push((block, next + 1));
            path.extend((!std::mem::replace(&mut seen[to], true)).then_some((to, 0)));
        }
        order.reverse();
        order
    }

    /// The index among a block's targets that a branch or switch takes for this operand.
    pub fn taken(&self, exit: &Def, operand: u128) -> usize {
        if exit.op == Op::Branch {
            return usize::from(operand == 0);
        }
        let mut cases = exit.args[1..].iter().map(|&case| self.values[case].op);
        cases.position(|case| case == Op::int(operand)).map_or(0, |index| index + 1)
    }
}
