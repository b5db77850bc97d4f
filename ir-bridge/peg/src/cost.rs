//! A target's costs as plain data, and the price of a function.

use rustc_hash::FxHashMap;

use crate::{Block, Cfg, Op, Type, Word};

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
}

/// An operand, as far as its cost depends on it.
pub type Operand = (Type, Option<Word>);

impl Costs {
    /// The cost of a simple instruction.
    pub const SIMPLE: u32 = 4;
    /// The weight of a block that runs once for each call.
    pub const ONCE: u64 = 16;
    /// A width counts as the least of these that is no smaller.
    pub const WIDTHS: [u32; 6] = [1, 8, 16, 32, 64, 128];

    /// The costs of a machine on which every instruction is simple.
    pub fn uniform(goal: Goal) -> Costs {
        Costs { goal, operators: FxHashMap::default(), immediates: Vec::new(), opaque: Vec::new() }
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
        let copy = |(&(_, constant), &pred): (&Operand, &Block)| {
            let cost = constant.map_or(1, |word| Costs::SIMPLE + self.immediate(word));
            u64::from(cost) * weight.min(self.weight(cfg, pred))
        };
        operands.iter().zip(&cfg.blocks[block].preds).map(copy).sum()
    }

    fn immediate(&self, word: Word) -> u32 {
        let number = word.signed();
        let bits = 129 - (number ^ (number >> 127)).leading_zeros();
        self.immediates.iter().find(|&&(limit, _)| bits <= limit).map_or(0, |&(_, cost)| cost)
    }

    fn instruction(&self, op: Op, ty: Type, operands: &[Operand]) -> u32 {
        let constants = operands.iter().filter_map(|&(_, constant)| constant);
        let rounded = |ty: Type| {
            let width = ty.int_width().unwrap_or(64);
            Costs::WIDTHS.into_iter().find(|&limit| width <= limit).unwrap_or(Type::MAX_WIDTH)
        };
        let base = match op {
            Op::Jump | Op::Result | Op::Unreachable => return 0,
            Op::Pure(id) | Op::Read(id) | Op::Effect(id) => {
                self.opaque.get(id as usize).copied().unwrap_or(Costs::SIMPLE)
            }
            // Mostly part of an addressing mode.
            Op::Gep => operands.len() as u32,
            Op::Switch => return Costs::SIMPLE * 2,
            // A conditional move takes no immediate.
            Op::Phi => Costs::SIMPLE * (2 + constants.clone().count() as u32 / 2),
            _ if op.is_integer() => {
                let (first, last) = (operands[0], operands[operands.len() - 1]);
                let constant = last.1.is_some() || (op.is_commutative() && first.1.is_some());
                let listed = self.operators.get(&(op, rounded(first.0), rounded(ty), constant));
                let needs_register =
                    first.1.is_some() && !op.is_commutative() && !matches!(op, Op::Cmp(_));
                listed.copied().unwrap_or(Costs::SIMPLE) + Costs::SIMPLE * u32::from(needs_register)
            }
            _ => Costs::SIMPLE,
        };
        base + constants.map(|word| self.immediate(word)).sum::<u32>()
    }

    /// The weighted cost of a whole function.
    pub fn price(&self, cfg: &Cfg) -> u64 {
        let mut operands = Vec::new();
        let mut total = 0;
        for (block, data) in &cfg.blocks {
            for def in data.values().map(|value| &cfg.values[value]) {
                operands.clear();
                operands.extend(
                    def.args.iter().map(|&arg| (cfg.values[arg].ty, cfg.values[arg].constant())),
                );
                total += self.of(cfg, block, def.op, def.ty, &operands);
            }
        }
        total
    }
}
