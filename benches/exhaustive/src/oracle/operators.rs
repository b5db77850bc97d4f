//! The meaning of each instruction that only computes, on one choice of operand values.

use super::Stop;
use super::set::{POISON, Value};
use crate::ir::{Flag, Flags, Instruction, Op, Type, signed};

/// Evaluates an instruction. Operands beyond its own number are ignored.
pub fn evaluate(instruction: &Instruction, [a, b, c]: [Value; 3]) -> Result<Value, Stop> {
    let Instruction { op, ty, flags, ref operands, ref immediates, .. } = *instruction;
    let from = operands[0].ty();
    let width = from.width();
    let poison = [POISON, if ty.lanes() == 2 { POISON } else { 0 }];
    let reduce = |op| Ok([lane(op, flags, width, width, [a[0], a[1], 0])?, 0]);
    let checked = |op, flag| {
        if a[0] == POISON || b[0] == POISON {
            return Ok(poison);
        }
        // An operation overflows exactly when the matching flag would make it poison.
        let mut strict = Flags::default();
        strict.toggle(flag);
        let run = |flags| lane(op, flags, width, width, [a[0], b[0], 0]);
        Ok([run(Flags::default())?, u32::from(run(strict)? == POISON)])
    };
    match op {
        Op::Select => {
            let pick = |index: usize| match a[index.min(from.lanes() - 1)] {
                POISON => poison[index],
                0 => c[index],
                _ => b[index],
            };
            Ok([pick(0), pick(1)])
        }
        Op::ExtractValue => Ok([a[immediates[0]], 0]),
        Op::Extract => Ok([*a.get(b[0] as usize).unwrap_or(&POISON), 0]),
        Op::Insert => Ok(match c[0] {
            0 => [b[0], a[1]],
            1 => [a[0], b[0]],
            _ => poison,
        }),
        Op::Shuffle => {
            let both = [a[0], a[1], b[0], b[1]];
            Ok([0, 1].map(|index| *both.get(immediates[index]).unwrap_or(&POISON)))
        }
        // The modules have the default data layout, which is little-endian.
        Op::Bitcast => Ok(match ty {
            _ if a.contains(&POISON) => poison,
            Type::Vector(half) => [a[0] & ty.mask(), a[0] >> half],
            _ => [a[0] | a[1] << width, 0],
        }),
        Op::ReduceAdd => reduce(Op::Add),
        Op::ReduceMul => reduce(Op::Mul),
        Op::ReduceAnd => reduce(Op::And),
        Op::ReduceOr => reduce(Op::Or),
        Op::ReduceXor => reduce(Op::Xor),
        Op::ReduceUMin => reduce(Op::UMin),
        Op::ReduceUMax => reduce(Op::UMax),
        Op::ReduceSMin => reduce(Op::SMin),
        Op::ReduceSMax => reduce(Op::SMax),
        Op::UAddOverflow => checked(Op::Add, Flag::Nuw),
        Op::SAddOverflow => checked(Op::Add, Flag::Nsw),
        Op::USubOverflow => checked(Op::Sub, Flag::Nuw),
        Op::SSubOverflow => checked(Op::Sub, Flag::Nsw),
        Op::UMulOverflow => checked(Op::Mul, Flag::Nuw),
        Op::SMulOverflow => checked(Op::Mul, Flag::Nsw),
        _ => {
            let mut result = [0; 2];
            for index in 0..ty.lanes() {
                result[index] = lane(op, flags, width, ty.width(), [a[index], b[index], c[index]])?;
            }
            Ok(result)
        }
    }
}

/// Evaluates one lane, with operands of `width` bits and a result of `result_width` bits.
fn lane(op: Op, flags: Flags, width: u32, result_width: u32, lanes: [u32; 3]) -> Result<u32, Stop> {
    // The operands are `a`, `b` and `c` when read as unsigned, and `x` and `y` as signed.
    let [a, b, c] = lanes.map(i64::from);
    let [x, y] = [signed(lanes[0], width), signed(lanes[1], width)];
    let (mask, min, max) =
        ((1 << result_width) - 1, -(1 << (result_width - 1)), (1 << (result_width - 1)) - 1);
    if matches!(op, Op::UDiv | Op::URem | Op::SDiv | Op::SRem) {
        // A poison dividend could be replaced by the minimum, and so can overflow too.
        let overflows =
            matches!(op, Op::SDiv | Op::SRem) && y == -1 && (x == min || lanes[0] == POISON);
        if b == 0 || lanes[1] == POISON || overflows {
            return Err(Stop::Undefined);
        }
    }
    let is_shift = matches!(op, Op::Shl | Op::LShr | Op::AShr | Op::UShlSat | Op::SShlSat);
    if lanes.contains(&POISON) || is_shift && b >= i64::from(width) {
        return Ok(POISON);
    }
    let unless =
        |flag, is_violated: bool, value| (!flags.has(flag) || !is_violated).then_some(value);
    let wrapping = |unsigned: i64, signed: i64| {
        unless(Flag::Nsw, !(min..=max).contains(&signed), unsigned)?;
        unless(Flag::Nuw, !(0..=mask).contains(&unsigned), unsigned)
    };
    let compare = |holds: bool| unless(Flag::SameSign, (x < 0) != (y < 0), i64::from(holds));
    let width = i64::from(width);
    let bit = |index: i64| a >> index & 1;
    let result = match op {
        Op::Add => wrapping(a + b, x + y),
        Op::Sub => wrapping(a - b, x - y),
        Op::Mul => wrapping(a * b, x * y),
        Op::Shl => wrapping(a << b, x << b),
        Op::Trunc => wrapping(a, x),
        Op::And => Some(a & b),
        Op::Or => unless(Flag::Disjoint, a & b != 0, a | b),
        Op::Xor => Some(a ^ b),
        Op::LShr => unless(Flag::Exact, a >> b << b != a, a >> b),
        Op::AShr => unless(Flag::Exact, a >> b << b != a, x >> b),
        Op::UDiv => unless(Flag::Exact, a % b != 0, a / b),
        Op::SDiv => unless(Flag::Exact, x % y != 0, x / y),
        Op::URem => Some(a % b),
        Op::SRem => Some(x % y),
        Op::UMin => Some(a.min(b)),
        Op::UMax => Some(a.max(b)),
        Op::SMin => Some(x.min(y)),
        Op::SMax => Some(x.max(y)),
        Op::UAddSat => Some((a + b).min(mask)),
        Op::USubSat => Some((a - b).max(0)),
        Op::UShlSat => Some((a << b).min(mask)),
        Op::SAddSat => Some((x + y).clamp(min, max)),
        Op::SSubSat => Some((x - y).clamp(min, max)),
        Op::SShlSat => Some((x << b).clamp(min, max)),
        Op::Abs => unless(Flag::EdgeIsPoison, x == min, x.abs()),
        Op::Ctlz => {
            let zeros = (0..width).rev().take_while(|&index| bit(index) == 0).count();
            unless(Flag::EdgeIsPoison, a == 0, zeros as i64)
        }
        Op::Cttz => unless(Flag::EdgeIsPoison, a == 0, i64::from(a.trailing_zeros()).min(width)),
        Op::Ctpop => Some(a.count_ones().into()),
        Op::BitReverse => Some((0..width).fold(0, |reversed, index| reversed << 1 | bit(index))),
        Op::Fshl => Some((a << width | b) << (c % width) >> width),
        Op::Fshr => Some((a << width | b) >> (c % width)),
        Op::UCmp => Some((a - b).signum()),
        Op::SCmp => Some((x - y).signum()),
        Op::ZExt => unless(Flag::Nneg, x < 0, a),
        Op::SExt => Some(x),
        Op::Eq => compare(a == b),
        Op::Ne => compare(a != b),
        Op::Ult => compare(a < b),
        Op::Ule => compare(a <= b),
        Op::Ugt => compare(a > b),
        Op::Uge => compare(a >= b),
        Op::Slt => compare(x < y),
        Op::Sle => compare(x <= y),
        Op::Sgt => compare(x > y),
        Op::Sge => compare(x >= y),
        _ => unreachable!("{op:?} does not work lane by lane"),
    };
    Ok(result.map_or(POISON, |value| (value & mask) as u32))
}
