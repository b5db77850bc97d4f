//! A target's costs as plain data, and the price of a function.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Block, Cfg, Def, Facts, Op, Type, Value, Word};

/// What to make small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The time that a call takes.
    Speed,
    /// The machine code.
    Size,
}

/// Costs, in quarters of a simple instruction.
#[derive(Clone, Debug)]
pub struct Costs {
    /// What the costs measure.
    pub goal: Goal,
    /// By operator, the widths of its first operand and result as [`Costs::WIDTHS`] rounds them,
    /// and whether its last operand is constant. One that is missing is a simple instruction.
    pub operators: FxHashMap<(Op, u32, u32, bool), u32>,
    /// The extra cost of a constant operand that needs up to so many bits, in ascending order.
    pub immediates: Vec<(u32, u32)>,
    /// The costs of the instructions without a model, by their numbers.
    pub opaque: Vec<u32>,
    /// The offsets of an access that are cheaper than others: from minus this up to it.
    pub short_offset: Option<u32>,
    /// What the back end adds, on average, for a counter that it can follow.
    pub counter: u32,
    /// How much cheaper than one of the source's another instruction must seem, since costs are estimates.
    pub doubt: u64,
}

/// An operand, as far as its cost depends on it.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    /// Its type.
    pub ty: Type,
    /// Its value, if it is an integer constant.
    pub constant: Option<Word>,
    /// It is an object or an offset from a pointer, which is free in an access and else takes an instruction.
    pub is_address: bool,
}

impl Costs {
    /// The cost of a simple instruction.
    pub const SIMPLE: u32 = 4;
    /// The weight of a block that runs once for each call.
    pub const ONCE: u64 = 16;
    /// For speed, the weight of code for being there at all.
    pub const GROWTH: u64 = 3;
    /// A width counts as the least of these that is no smaller.
    pub const WIDTHS: [u32; 6] = [1, 8, 16, 32, 64, 128];

    /// The costs of a machine on which every instruction is simple.
    pub fn uniform(goal: Goal) -> Costs {
        let (operators, immediates, opaque) = Default::default();
        Costs { goal, operators, immediates, opaque, short_offset: None, counter: 0, doubt: 0 }
    }

    /// What a cost in this block is multiplied by.
    pub fn weight(&self, cfg: &Cfg, block: Block) -> u64 {
        match self.goal {
            Goal::Size => Costs::ONCE,
            Goal::Speed => {
                ((cfg.blocks[block].frequency * Costs::ONCE as f64) as u64).clamp(1, 1 << 24)
            }
        }
    }

    /// The weighted cost of an instruction or join in a block.
    pub fn of(&self, cfg: &Cfg, block: Block, op: Op, ty: Type, operands: &[Operand]) -> u64 {
        let weight = self.weight(cfg, block);
        if op != Op::Join {
            return weight * u64::from(self.instruction(op, ty, operands));
        }
        if ty == Type::State || operands.len() == 1 {
            return 0;
        }
        // A constant is moved into the join's register; another value is often there already.
        let copy = |(arm, &pred): (&Operand, &Block)| {
            let other = if arm.is_address { Costs::SIMPLE - 1 } else { 1 };
            let cost = arm.constant.map_or(other, |word| Costs::SIMPLE + self.immediate(word));
            u64::from(cost) * weight.min(self.weight(cfg, pred))
        };
        operands.iter().zip(&cfg.blocks[block].preds).map(copy).sum()
    }

    /// The extra cost of a constant operand.
    pub fn immediate(&self, word: Word) -> u32 {
        let number = word.signed();
        let bits = 129 - (number ^ (number >> 127)).leading_zeros();
        self.immediates.iter().find(|&&(limit, _)| bits <= limit).map_or(0, |&(_, cost)| cost)
    }

    /// The cost of an instruction, wherever it stands.
    pub fn instruction(&self, op: Op, ty: Type, operands: &[Operand]) -> u32 {
        let constants = operands.iter().filter_map(|operand| operand.constant);
        let rounded = |ty: Type| {
            let width = ty.int_width().unwrap_or(64);
            Costs::WIDTHS.into_iter().find(|&limit| width <= limit).unwrap_or(Type::MAX_WIDTH)
        };
        let base = match op {
            Op::Jump | Op::Result | Op::Unreachable => return 0,
            Op::Freeze(_) => return 1,
            Op::Pure(id) | Op::Read(id) | Op::Effect(id) => {
                self.opaque.get(id as usize).copied().unwrap_or(Costs::SIMPLE)
            }
            // Mostly part of an addressing mode.
            Op::Gep => return operands.len() as u32 - 1,
            Op::Switch => return Costs::SIMPLE * 2,
            // A conditional move takes no immediate.
            Op::Phi => Costs::SIMPLE * (2 + constants.clone().count() as u32 / 2),
            _ if op.is_integer() => {
                let (first, last) = (operands[0], operands[operands.len() - 1]);
                let constant =
                    last.constant.is_some() || (op.is_commutative() && first.constant.is_some());
                let listed = self.operators.get(&(op, rounded(first.ty), rounded(ty), constant));
                let needs_register =
                    first.constant.is_some() && !op.is_commutative() && !matches!(op, Op::Cmp(_));
                listed.copied().unwrap_or(Costs::SIMPLE) + Costs::SIMPLE * u32::from(needs_register)
            }
            _ => Costs::SIMPLE,
        };
        base + constants.map(|word| self.immediate(word)).sum::<u32>()
    }

    fn operands(cfg: &Cfg, value: Value) -> SmallVec<[Operand; 4]> {
        let operand = |def: &Def| Operand {
            ty: def.ty,
            constant: def.constant(),
            is_address: def.op == Op::Gep || def.facts.contains(Facts::OBJECT),
        };
        cfg.values[value].args.iter().map(|&arg| operand(&cfg.values[arg])).collect()
    }

    /// The weighted cost of a join or an instruction of a block.
    pub fn cost_of(&self, cfg: &Cfg, block: Block, value: Value) -> u64 {
        let def = &cfg.values[value];
        let is_far = |reach: u32| {
            let address = &cfg.values[def.args[0]];
            let offset =
                (address.op == Op::Gep).then(|| cfg.values[address.args[1]].constant()).flatten();
            offset.is_some_and(|offset| {
                !(-i128::from(reach)..reach.into()).contains(&offset.signed())
            })
        };
        let extra = match def.op {
            Op::Load | Op::Store if self.short_offset.is_some_and(is_far) => Costs::SIMPLE,
            Op::Join if self.counter > 0 => {
                self.counter * def.args.iter().filter(|&&arm| cfg.steps(value, arm)).count() as u32
            }
            _ => 0,
        };
        self.of(cfg, block, def.op, def.ty, &Costs::operands(cfg, value))
            + u64::from(extra) * Costs::ONCE
    }

    /// The weighted cost of a block.
    pub fn price_of(&self, cfg: &Cfg, block: Block) -> u64 {
        cfg.blocks[block].values().map(|value| self.cost_of(cfg, block, value)).sum()
    }

    /// The weighted cost of a whole function.
    pub fn price(&self, cfg: &Cfg) -> u64 {
        cfg.blocks.keys().map(|block| self.price_of(cfg, block)).sum()
    }

    /// Roughly the size of a block's code, whatever the goal.
    pub fn size_of(&self, cfg: &Cfg, block: Block) -> u64 {
        let size = |def: &Def| match def.op {
            Op::Gep
            | Op::Jump
            | Op::Return
            | Op::Unreachable
            | Op::Trunc
            | Op::Zext
            | Op::Freeze(_) => 0,
            Op::Read(_) | Op::Effect(_) | Op::Switch => def.args.len().max(1) as u64,
            _ => 1,
        };
        cfg.blocks[block]
            .insts
            .iter()
            .map(|&inst| size(&cfg.values[inst]) * u64::from(Costs::SIMPLE))
            .sum()
    }

    /// Roughly the size of a function's code, whatever the goal.
    pub fn size(&self, cfg: &Cfg) -> u64 {
        cfg.blocks.keys().map(|block| self.size_of(cfg, block)).sum()
    }
}
