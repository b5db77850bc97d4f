//! Integer operators, with the idioms that the reader spelled out folded back.

use cranelift_codegen::ir::{self, InstBuilder, Opcode, types};
use pegopt_peg::{Def, Op, Predicate, Type, Value};

use super::{Unwritable, Values, Writer, Written};
use crate::lift::{CONDITIONS, DIVISIONS, OPCODES, SHIFTS};

fn opcode(op: Op) -> Option<Opcode> {
    OPCODES.iter().chain(&SHIFTS).chain(&DIVISIONS).find(|known| known.1 == op).map(|known| known.0)
}

impl Writer<'_> {
    /// The other operand of a binary operator that has a constant one which passes a test.
    fn beside(&self, def: &Def, test: impl Fn(u128) -> bool) -> Option<Value> {
        let is_it = |index: &usize| self.def(def.args[*index]).op.as_int().is_some_and(&test);
        [1, 0].into_iter().find(is_it).map(|index| def.args[1 - index])
    }

    /// An integer that is zero just if a truth value is false or, with `true`, just if it is true.
    pub(super) fn test(&mut self, mut value: Value) -> Written<(ir::Value, bool)> {
        let mut is_inverted = false;
        loop {
            let def = self.def(value);
            match def.op {
                Op::Xor if let Some(inner) = self.beside(def, |bits| bits == 1) => {
                    (value, is_inverted) = (inner, !is_inverted);
                }
                Op::Cmp(Predicate::Ne) if let Some(inner) = self.beside(def, |bits| bits == 0) => {
                    return Ok((self.one(inner)?, is_inverted));
                }
                _ => return Ok((self.one(value)?, is_inverted)),
            }
        }
    }

    pub(super) fn select(&mut self, def: &Def) -> Written<Values> {
        let (test, is_inverted) = self.test(def.args[0])?;
        let arms = self.all(def.args[1])?.into_iter().zip(self.all(def.args[2])?);
        let ordered = arms.map(|(a, b)| if is_inverted { (b, a) } else { (a, b) });
        Ok(ordered.map(|(then, otherwise)| self.out.ins().select(test, then, otherwise)).collect())
    }

    /// A count with the same low bits, which are all that a shift of this width reads.
    fn count(&mut self, mut value: Value, width: u32) -> Written<ir::Value> {
        let (mask, cfg) = (u128::from(width - 1), self.cfg);
        loop {
            let def = self.def(value);
            let is_narrow = |value: Value| matches!(cfg.values[value].ty, Type::Int(8..=64));
            value = match def.op {
                Op::Int(bits) if width > 64 => return Ok(self.int(types::I32, bits.get() & mask)),
                Op::And if let Some(inner) = self.beside(def, |bits| bits & mask == mask) => inner,
                // An extension that is part of a load has no operand of its own.
                op if op.is_cast()
                    && is_narrow(def.args[0])
                    && !self.values[def.args[0]].is_empty() =>
                {
                    def.args[0]
                }
                _ => {
                    let count = self.one(value)?;
                    return Ok(if is_narrow(value) {
                        count
                    } else {
                        self.out.ins().ireduce(types::I32, count)
                    });
                }
            };
        }
    }

    fn binary(&mut self, opcode: Opcode, a: ir::Value, b: ir::Value) -> ir::Value {
        let ty = self.out.func.dfg.value_type(a);
        let (inst, dfg) = self.out.ins().Binary(opcode, ty, a, b);
        dfg.first_result(inst)
    }

    fn unary(&mut self, opcode: Opcode, ty: ir::Type, a: ir::Value) -> ir::Value {
        let (inst, dfg) = self.out.ins().Unary(opcode, ty, a);
        dfg.first_result(inst)
    }

    /// A funnel shift of two values. The inner shift by one makes a count of zero come out right.
    fn funnel(&mut self, def: &Def, width: u32) -> Written<ir::Value> {
        let (high, low) = (self.one(def.args[0])?, self.one(def.args[1])?);
        let count = self.count(def.args[2], width)?;
        let ((near, forth), (far, back)) = match def.op {
            Op::Fshl => ((high, Opcode::Ishl), (low, Opcode::Ushr)),
            _ => ((low, Opcode::Ushr), (high, Opcode::Ishl)),
        };
        let (one, rest) = (self.int(types::I8, 1), self.out.ins().bnot(count));
        let (near, far) = (self.binary(forth, near, count), self.binary(back, far, one));
        let far = self.binary(back, far, rest);
        Ok(self.out.ins().bor(near, far))
    }

    fn cast(&mut self, def: &Def, ty: ir::Type) -> Written<ir::Value> {
        let (operand, from) = (self.one(def.args[0])?, self.def(def.args[0]).ty);
        let resized = match def.op {
            Op::Sext if from == Type::BOOL => return Ok(self.out.ins().bmask(ty, operand)),
            _ if self.out.func.dfg.value_type(operand) == ty => operand,
            op => self.unary(opcode(op).expect("a cast"), ty, operand),
        };
        if def.ty != Type::BOOL {
            return Ok(resized);
        }
        let one = self.int(ty, 1);
        Ok(self.out.ins().band(resized, one))
    }

    fn gep(&mut self, def: &Def) -> Written<ir::Value> {
        let &[base, offset] = &def.args[..] else {
            return Err(Unwritable::Operator(def.op, def.ty));
        };
        let (base, offset) = (self.one(base)?, self.one(offset)?);
        Ok(self.out.ins().iadd(base, offset))
    }

    pub(super) fn integer(&mut self, def: &Def) -> Written<ir::Value> {
        let (ty, missing) = (self.types(def)?[0], || Unwritable::Operator(def.op, def.ty));
        let (first, is_truth) = (def.args[0], self.def(def.args[0]).ty == Type::BOOL);
        let op = match def.op {
            Op::Gep => return self.gep(def),
            op if op.is_cast() => return self.cast(def, ty),
            Op::Cmp(predicate) => {
                let (mut a, mut b) = (self.one(first)?, self.one(def.args[1])?);
                // As a signed number, true is less than false. Constants stand on the right.
                let is_swapped = self.def(first).constant().is_some();
                let is_reversed = is_truth && predicate >= Predicate::Slt;
                if is_swapped {
                    (a, b) = (b, a);
                }
                let predicate =
                    if is_swapped == is_reversed { predicate } else { predicate.swapped() };
                return Ok(self.out.ins().icmp(CONDITIONS[predicate as usize], a, b));
            }
            Op::Add | Op::Sub | Op::Xor if is_truth => Op::Xor,
            Op::Mul | Op::Umin | Op::Smax | Op::And if is_truth => Op::And,
            Op::Umax | Op::Smin | Op::Or if is_truth => Op::Or,
            _ if is_truth => return Err(missing()),
            Op::Fshl | Op::Fshr if first != def.args[1] => return self.funnel(def, ty.bits()),
            op => op,
        };
        let (opcode, last) = (opcode(op).ok_or_else(missing)?, def.args[def.args.len() - 1]);
        let all_ones = u128::MAX >> (128 - ty.bits());
        let (opcode, operand) = match op {
            _ if def.args.len() == 1 => (opcode, first),
            Op::Xor if let Some(inner) = self.beside(def, |bits| bits == all_ones) => {
                (Opcode::Bnot, inner)
            }
            Op::Sub if self.def(first).op == Op::int(0) => (Opcode::Ineg, last),
            _ => {
                let is_shift = op.is_shift() || def.args.len() == 3;
                let is_swapped = op.is_commutative() && self.def(first).constant().is_some();
                let (first, last) = if is_swapped { (last, first) } else { (first, last) };
                let a = self.one(first)?;
                let b = if is_shift { self.count(last, ty.bits())? } else { self.one(last)? };
                return Ok(self.binary(opcode, a, b));
            }
        };
        let operand = self.one(operand)?;
        Ok(self.unary(opcode, ty, operand))
    }
}
