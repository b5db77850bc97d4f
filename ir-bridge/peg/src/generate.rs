//! Random functions for property tests: any control flow, irreducible cycles included, over a few
//! variables and a few bytes of memory, with patterns that axioms recognize.

use fastrand::Rng;

use crate::interpret::Scalar;
use crate::semantics::{Domain, allowed_flags};
use crate::{Block, Cfg, Def, Facts, Flags, Op, Predicate, Type, Value, Word};

const PTR: Type = Type::Ptr { space: 0, bits: 64 };
const VARIABLES: usize = 4;

struct Generator {
    rng: Rng,
    cfg: Cfg,
    width: u32,
    opaque: u32,
    block: Block,
    /// The values that dominate this point; the first are the variables.
    live: Vec<Value>,
    conditions: Vec<Value>,
}

/// A function of [`arguments`] that depends on the seed alone.
pub fn function(seed: u64) -> Cfg {
    let mut rng = Rng::with_seed(seed);
    let width = [8, 8, 16, 32][rng.usize(..4)];
    let mut cfg = Cfg::default();
    for ty in [Type::Int(width); VARIABLES].into_iter().chain([PTR, PTR]) {
        let param = cfg.add_param(ty);
        cfg.values[param].facts.set(Facts::DEFINED, ty == PTR || rng.bool());
    }
    let blocks: Vec<Block> = (0..rng.usize(1..10)).map(|_| cfg.add_block()).collect();
    for (index, &block) in blocks.iter().enumerate() {
        // Going on to the next block keeps every block reachable.
        let mut targets: Vec<Block> = blocks.get(index + 1).into_iter().copied().collect();
        let others = if blocks.len() == 1 { 0 } else { [0, 0, 1, 1, 1, 3][rng.usize(..6)] };
        for _ in 0..others {
            let least = if rng.bool() { 1 } else { (index + 1).min(blocks.len() - 1) };
            targets.push(blocks[rng.usize(least..blocks.len())]);
        }
        if index + 1 == blocks.len() && rng.u8(..8) > 0 {
            targets.clear();
        }
        rng.shuffle(&mut targets);
        cfg.link(block, targets);
        cfg.blocks[block].frequency = [0.25, 1.0, 1.0, 8.0][rng.usize(..4)];
    }
    let (live, conditions) = (Vec::new(), Vec::new());
    Generator { rng, cfg, width, opaque: 0, block: blocks[0], live, conditions }.fill(&blocks)
}

/// Arguments for a generated function: small and extreme numbers, poison where it is allowed, and
/// two pointers that may overlap.
pub fn arguments(cfg: &Cfg, seed: u64) -> Vec<Scalar> {
    let mut rng = Rng::with_seed(seed);
    let argument = |&param: &Value| match &cfg.values[param] {
        def if !def.facts.contains(Facts::DEFINED) && rng.u8(..8) == 0 => None,
        Def { ty: Type::Int(width), .. } => Some(word(&mut rng, *width)),
        _ => Some(Word::new(64, 4096 + rng.u128(..8))),
    };
    cfg.params.iter().map(argument).collect()
}

/// A number that is likely to be at an edge of some operator.
pub fn word(rng: &mut Rng, width: u32) -> Word {
    let bits = match rng.u8(..8) {
        0 => 1 << rng.u32(..width),
        1 => (1 << rng.u32(..width)) - 1,
        2 => rng.u128(..4).wrapping_neg(),
        3 => rng.u128(..),
        4 => rng.u128(..2),
        _ => rng.u128(..8),
    };
    Word::constant(width, bits)
}

impl Generator {
    fn fill(mut self, blocks: &[Block]) -> Cfg {
        let ty = Type::Int(self.width);
        let mut states: Vec<(Vec<Value>, Vec<Value>)> = Vec::new();
        for &block in blocks {
            self.block = block;
            match self.cfg.blocks[block].preds[..] {
                [] => self.live = self.cfg.params[..VARIABLES].to_vec(),
                [only] => (self.live, self.conditions) = states[only.as_u32() as usize].clone(),
                _ => {
                    (self.live, self.conditions) = states[0].clone();
                    for variable in 0..VARIABLES {
                        self.live[variable] = self.cfg.push(block, Def::new(Op::Join, ty, []));
                    }
                }
            }
            for _ in 0..self.rng.usize(..6) {
                self.statement();
            }
            self.exit();
            states.push((self.live.clone(), self.conditions.clone()));
        }
        for data in self.cfg.blocks.values() {
            for (variable, &join) in data.joins.iter().enumerate() {
                let arms = data.preds.iter().map(|pred| states[pred.as_u32() as usize].0[variable]);
                self.cfg.values[join].args = arms.collect();
            }
        }
        self.cfg
    }

    fn emit(&mut self, op: Op, ty: Type, args: impl IntoIterator<Item = Value>) -> Value {
        let flags = Flags::from_bits_truncate(self.rng.u8(..) & self.rng.u8(..));
        self.cfg
            .push(self.block, Def { flags: flags & allowed_flags(op), ..Def::new(op, ty, args) })
    }

    fn constant(&mut self) -> Value {
        self.cfg.add_int(self.width, word(&mut self.rng, self.width).unsigned())
    }

    fn operand(&mut self) -> Value {
        let recent = self.live.len().saturating_sub(3);
        match self.rng.u8(..4) {
            0 => self.constant(),
            1 => self.live[self.rng.usize(recent..self.live.len())],
            _ => self.live[self.rng.usize(..self.live.len())],
        }
    }

    fn condition(&mut self) -> Value {
        if let Some(&earlier) = self.conditions.get(self.rng.usize(..6)) {
            return earlier;
        }
        let op = Op::Cmp(Predicate::ALL[self.rng.usize(..Predicate::ALL.len())]);
        let args = [self.operand(), self.operand()];
        let condition = self.emit(op, Type::BOOL, args);
        self.conditions.push(condition);
        condition
    }

    fn address(&mut self) -> Value {
        let base = self.cfg.params[VARIABLES + usize::from(self.rng.u8(..4) == 0)];
        let offset = self.cfg.add_int(64, [0, 0, 1, 4][self.rng.usize(..4)]);
        self.emit(Op::Gep, PTR, [base, offset])
    }

    fn next_opaque(&mut self) -> u32 {
        self.opaque += 1;
        self.opaque
    }

    fn statement(&mut self) {
        let (ty, variable) = (Type::Int(self.width), self.rng.usize(..VARIABLES));
        let (op, args) = match self.rng.u8(..20) {
            0 | 1 => {
                let args = [self.address(), self.operand()];
                self.emit(Op::Store, Type::Void, args);
                return;
            }
            2 | 3 => (Op::Load, vec![self.address()]),
            4 => {
                let kind = [Op::Effect, Op::Effect, Op::Pure, Op::Read][self.rng.usize(..4)];
                (kind(self.next_opaque()), vec![self.operand()])
            }
            5 | 6 => (Op::Phi, vec![self.condition(), self.operand(), self.operand()]),
            7 => {
                let whole = self.operand();
                let narrow = match self.width > 8 && self.rng.bool() {
                    true => self.emit(Op::Trunc, Type::Int(8), [whole]),
                    false => self.condition(),
                };
                ([Op::Zext, Op::Sext][self.rng.usize(..2)], vec![narrow])
            }
            8 => {
                self.live[variable] = self.constant();
                return;
            }
            9 | 10 => (Op::Add, vec![self.live[variable], self.constant()]),
            11 | 12 => {
                let (op, _, arity) = Op::INTEGER[self.rng.usize(..Op::INTEGER.len())];
                if !op.fits(ty, ty) {
                    return;
                }
                (op, (0..arity).map(|_| self.operand()).collect())
            }
            _ => {
                let common = [Op::Add, Op::Sub, Op::Mul, Op::And, Op::Or, Op::Xor, Op::Shl];
                (common[self.rng.usize(..common.len())], vec![self.operand(), self.operand()])
            }
        };
        let value = self.emit(op, ty, args);
        self.live.push(value);
        if self.rng.u8(..3) > 0 {
            self.live[variable] = value;
        }
    }

    fn exit(&mut self) {
        let (op, args) = match self.cfg.blocks[self.block].targets.len() {
            0 => (Op::Return, vec![self.operand()]),
            1 => (Op::Jump, Vec::new()),
            2 if self.rng.u8(..8) == 0 => (Op::Effect(self.next_opaque()), vec![self.operand()]),
            2 => (Op::Branch, vec![self.condition()]),
            count => {
                let mut args = vec![self.operand()];
                args.extend((1..count).map(|case| self.cfg.add_int(self.width, case as u128 - 1)));
                (Op::Switch, args)
            }
        };
        self.emit(op, Type::Void, args);
    }
}
