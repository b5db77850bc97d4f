//! The meanings of the instructions that the optimizer keeps opaque and the validator need not.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{self, Endianness, Inst, InstructionData, Opcode, TrapCode};
use pegopt_peg::model::Meaning;
use pegopt_peg::{Op, Predicate, Type, Value};

use super::{Describer, Purpose};
use crate::lift::{DIVISIONS, Lifter, OPCODES, operator};
use crate::text;

/// The operations on scalar floats that the model knows, by its names.
const FLOATS: [(Opcode, &str); 14] = [
    (Opcode::Fadd, "fadd"),
    (Opcode::Fsub, "fsub"),
    (Opcode::Fmul, "fmul"),
    (Opcode::Fdiv, "fdiv"),
    (Opcode::Fma, "fma"),
    (Opcode::Sqrt, "sqrt"),
    (Opcode::Fneg, "fneg"),
    (Opcode::Fabs, "fabs"),
    (Opcode::Fcopysign, "copysign"),
    (Opcode::Ceil, "ceil"),
    (Opcode::Floor, "floor"),
    (Opcode::Trunc, "trunc"),
    (Opcode::FcvtFromSint, "sitofp"),
    (Opcode::FcvtFromUint, "uitofp"),
];

/// A bit each for equal, greater, less and unordered.
fn outcomes(condition: FloatCC) -> u8 {
    match condition {
        FloatCC::Equal => 1,
        FloatCC::GreaterThan => 2,
        FloatCC::GreaterThanOrEqual => 3,
        FloatCC::LessThan => 4,
        FloatCC::LessThanOrEqual => 5,
        FloatCC::OrderedNotEqual => 6,
        FloatCC::Ordered => 7,
        FloatCC::Unordered => 8,
        FloatCC::UnorderedOrEqual => 9,
        FloatCC::UnorderedOrGreaterThan => 10,
        FloatCC::UnorderedOrGreaterThanOrEqual => 11,
        FloatCC::UnorderedOrLessThan => 12,
        FloatCC::UnorderedOrLessThanOrEqual => 13,
        FloatCC::NotEqual => 14,
    }
}

impl Describer<'_> {
    /// The remainder of the least number by -1 is 0, as it is by 1.
    fn divide(&mut self, lifter: &mut Lifter, op: Op, a: Value, mut b: Value) -> Value {
        let (width, is) = (lifter.width(a), Op::Cmp(Predicate::Eq));
        let by_zero = lifter.with(is, b, 0);
        lifter.trap_if(self, by_zero, true, TrapCode::INTEGER_DIVISION_BY_ZERO);
        if op == Op::Sdiv {
            let (least, negates) =
                (lifter.with(is, a, 1 << (width - 1)), lifter.with(is, b, u128::MAX));
            let overflows = lifter.binary(Op::And, least, negates);
            lifter.trap_if(self, overflows, true, TrapCode::INTEGER_OVERFLOW);
        } else if op == Op::Srem {
            let (negates, one) = (lifter.with(is, b, u128::MAX), lifter.int(width, 1));
            b = lifter.push(Op::Phi, Type::Int(width), [negates, one, b]);
        }
        lifter.binary(op, a, b)
    }

    /// An operator's result, and whether it overflows as a truth value.
    fn checked(
        &mut self,
        lifter: &mut Lifter,
        op: Op,
        signed: bool,
        [a, b]: [Value; 2],
    ) -> [Value; 2] {
        let (result, less) = (lifter.binary(op, a, b), Op::Cmp(Predicate::Ult));
        let overflows = match (op, signed) {
            (Op::Add, false) => lifter.binary(less, result, a),
            (Op::Sub, false) => lifter.binary(less, a, b),
            (Op::Mul, _) => {
                let width = 2 * lifter.width(a);
                let [a, b, narrow] =
                    [a, b, result].map(|value| lifter.resize(value, width, signed));
                let wide = lifter.binary(op, a, b);
                lifter.binary(Op::Cmp(Predicate::Ne), wide, narrow)
            }
            _ => {
                let went_down = lifter.binary(Op::Cmp(Predicate::Slt), result, a);
                let order = if op == Op::Add { Predicate::Slt } else { Predicate::Sgt };
                let should = lifter.with(Op::Cmp(order), b, 0);
                lifter.binary(Op::Xor, went_down, should)
            }
        };
        [result, overflows]
    }

    /// An instruction on scalar integers.
    fn integer(
        &mut self,
        lifter: &mut Lifter,
        data: InstructionData,
        args: &[Value],
    ) -> Option<Vec<Value>> {
        use Opcode::*;
        let (opcode, &a, &b) = (data.opcode(), args.first()?, args.last()?);
        let width = lifter.type_of(a).int_width()?;
        let mut checked = |op, signed| {
            let [result, overflows] = self.checked(lifter, op, signed, [a, b]);
            Some(vec![result, lifter.resize(overflows, 8, false)])
        };
        Some(vec![match opcode {
            UaddOverflow | SaddOverflow => return checked(Op::Add, opcode == SaddOverflow),
            UsubOverflow | SsubOverflow => return checked(Op::Sub, opcode == SsubOverflow),
            UmulOverflow | SmulOverflow if width <= 64 => {
                return checked(Op::Mul, opcode == SmulOverflow);
            }
            Udiv | Sdiv | Urem | Srem => self.divide(lifter, operator(&DIVISIONS, opcode)?, a, b),
            UaddOverflowTrap => {
                let [result, overflows] = self.checked(lifter, Op::Add, false, [a, b]);
                let InstructionData::IntAddTrap { opcode: _, args: _, code } = data else {
                    unreachable!("its format")
                };
                lifter.trap_if(self, overflows, true, code);
                result
            }
            Umulhi | Smulhi if width <= 64 => {
                let [a, b] = [a, b].map(|value| lifter.resize(value, 2 * width, opcode == Smulhi));
                let product = lifter.binary(Op::Mul, a, b);
                let high = lifter.with(Op::Lshr, product, width.into());
                lifter.resize(high, width, false)
            }
            Iconcat => {
                let [low, high] = [a, b].map(|half| lifter.resize(half, 2 * width, false));
                let high = lifter.with(Op::Shl, high, width.into());
                lifter.binary(Op::Or, low, high)
            }
            Isplit => {
                let high = lifter.with(Op::Lshr, a, (width / 2).into());
                return Some([a, high].map(|half| lifter.resize(half, width / 2, false)).into());
            }
            Cls => {
                let sign = lifter.with(Op::Ashr, a, (width - 1).into());
                let magnitude = lifter.binary(Op::Xor, a, sign);
                let zeros = lifter.push(Op::Ctlz, Type::Int(width), [magnitude]);
                lifter.with(Op::Sub, zeros, 1)
            }
            _ => return None,
        }])
    }

    /// A Spectre guard gives what a `select` does, but a `select` may become a branch. So in a proof a guard must
    /// match, unless it has no condition to predict or nothing to choose between.
    pub(super) fn guard(&mut self, lifter: &mut Lifter, inst: Inst, args: &[Value]) -> Value {
        let is_decided = lifter.cfg.values[args[0]].constant().is_some() || args[1] == args[2];
        let (ty, args) = (lifter.type_of(args[1]), [lifter.truth(args[0]), args[1], args[2]]);
        if is_decided || self.purpose != Purpose::Proof {
            return lifter.push(Op::Phi, ty, args);
        }
        self.unknown(lifter, format!("guard of {}", lifter.result_types(inst)[0]), ty, &args)
    }

    /// Whether a conversion is out of range is an unknown function of the operand, like its result.
    fn convert(&mut self, lifter: &mut Lifter, inst: Inst, ty: Type, operand: Value) -> Value {
        let name = text::instruction(lifter.function, inst);
        let unordered = Meaning::FloatCompare(outcomes(FloatCC::Unordered));
        let is_nan = self.push(lifter, unordered, Type::BOOL, [operand, operand]);
        lifter.trap_if(self, is_nan, true, TrapCode::BAD_CONVERSION_TO_INTEGER);
        let overflows = self.unknown(lifter, format!("{name} overflows"), Type::BOOL, &[operand]);
        lifter.trap_if(self, overflows, true, TrapCode::INTEGER_OVERFLOW);
        self.unknown(lifter, name, ty, &[operand])
    }

    /// The results, or `None` for an instruction that has no model.
    pub(super) fn operation(
        &mut self,
        lifter: &mut Lifter,
        inst: Inst,
        args: &[Value],
    ) -> Option<Vec<Value>> {
        let (dfg, data) = (&lifter.function.dfg, lifter.function.dfg.insts[inst]);
        if let Some(results) = self.integer(lifter, data, args) {
            return Some(results);
        }
        let (&[result], opcode) = (&lifter.result_types(inst)[..], data.opcode()) else {
            return None;
        };
        let (ty, is_scalar) = (lifter.ty(&[result]), !result.is_vector());
        let ones = |this: &mut Self, lifter: &mut Lifter| {
            this.constant(lifter, ty, u128::MAX >> (128 - result.bits()))
        };
        let float = FLOATS.iter().find(|known| known.0 == opcode && is_scalar);
        Some(vec![match (data, opcode) {
            (InstructionData::UnaryIeee16 { opcode: _, imm }, _) => {
                self.constant(lifter, ty, imm.bits().into())
            }
            (InstructionData::UnaryIeee32 { opcode: _, imm }, _) => {
                self.constant(lifter, ty, imm.bits().into())
            }
            (InstructionData::UnaryIeee64 { opcode: _, imm }, _) => {
                self.constant(lifter, ty, imm.bits().into())
            }
            (InstructionData::FloatCompare { opcode: _, args: _, cond }, _) if is_scalar => {
                let test = self.push(
                    lifter,
                    Meaning::FloatCompare(outcomes(cond)),
                    Type::BOOL,
                    args.to_vec(),
                );
                lifter.resize(test, 8, false)
            }
            _ if let Some((_, name)) = float => {
                self.push(lifter, Meaning::Float((*name).into()), ty, args.to_vec())
            }
            (_, Opcode::FcvtToSint | Opcode::FcvtToUint) if is_scalar => {
                self.convert(lifter, inst, ty, args[0])
            }
            (_, Opcode::Band | Opcode::Bor | Opcode::Bxor) => {
                lifter.binary(operator(&OPCODES, opcode)?, args[0], args[1])
            }
            (_, Opcode::Bnot) => {
                let ones = ones(self, lifter);
                lifter.binary(Op::Xor, args[0], ones)
            }
            (_, Opcode::Bitselect) => {
                let difference = lifter.binary(Op::Xor, args[1], args[2]);
                let taken = lifter.binary(Op::And, difference, args[0]);
                lifter.binary(Op::Xor, taken, args[2])
            }
            (_, Opcode::Bitcast) => {
                let from: ir::Type = dfg.value_type(dfg.inst_args(inst)[0]);
                let is_little = data.memflags_data(dfg)?.endianness(lifter.isa.endianness())
                    == Endianness::Little
                    && lifter.isa.endianness() == Endianness::Little;
                (is_little || from.lane_count() == result.lane_count()).then_some(())?;
                self.push(lifter, Meaning::Bitcast, ty, [args[0]])
            }
            _ => return None,
        }])
    }
}
