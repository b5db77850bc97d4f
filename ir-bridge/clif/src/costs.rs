//! Estimates of costs. Cranelift has no model of them, so these are a 64-bit machine's in general.

use std::sync::LazyLock;

use cranelift_codegen::ir::Opcode;
use pegopt_peg::{Costs, Goal, Op, Predicate, Type};

use crate::read::{Lifted, Opaque};

fn operator(goal: Goal, op: Op, from: u32, to: u32, by_constant: bool) -> u32 {
    let by_goal = |speed, size| if goal == Goal::Speed { speed } else { size };
    let cost = match op {
        Op::Trunc if to > 1 => return 1,
        // The comparison has to set a register.
        Op::Zext if from == 1 => by_goal(4, 4) + 4 * u32::from(to > 8),
        Op::Sext if from == 1 => 12,
        Op::Zext | Op::Sext => 3,
        Op::And | Op::Or | Op::Xor if to == 1 => 12,
        Op::Mul => by_goal(12, 5),
        Op::Udiv | Op::Sdiv if by_constant => 28,
        Op::Urem | Op::Srem if by_constant => 44,
        _ if op.is_division() => by_goal(100, 24),
        Op::Umin | Op::Umax | Op::Smin | Op::Smax | Op::Abs => 11,
        Op::Ctpop | Op::Ctlz | Op::Cttz => by_goal(12, 8),
        Op::Fshl | Op::Fshr => 6,
        _ if op.is_shift() && !by_constant => 6,
        _ => Costs::SIMPLE,
    };
    if from.max(to) > 64 { 4 * cost } else { cost }
}

/// The costs of the operators.
fn table(goal: Goal) -> Costs {
    let mut costs = Costs::uniform(goal);
    let ops = Op::INTEGER.into_iter().map(|(op, ..)| op).chain(Predicate::ALL.map(Op::Cmp));
    for (op, from) in ops.flat_map(|op| Costs::WIDTHS.map(|from| (op, from))) {
        for (to, by_constant) in Costs::WIDTHS.into_iter().flat_map(|to| [(to, false), (to, true)])
        {
            costs
                .operators
                .insert((op, from, to, by_constant), operator(goal, op, from, to, by_constant));
        }
    }
    costs.doubt = 2;
    let size = u32::from(goal == Goal::Size);
    costs.immediates =
        vec![(8, 0), (32, 3 * size), (64, 4 + 6 * size), (Type::MAX_WIDTH, 8 + 12 * size)];
    costs
}

impl Lifted<'_> {
    pub fn costs(&self, goal: Goal) -> Costs {
        static TABLES: LazyLock<[Costs; 2]> =
            LazyLock::new(|| [Goal::Speed, Goal::Size].map(table));
        let dfg = &self.function.dfg;
        let cost = |opaque: &Opaque| match *opaque {
            Opaque::Like(inst) => match dfg.insts[inst].opcode() {
                opcode if opcode.is_call() => {
                    Costs::SIMPLE * (2 + dfg.inst_args(inst).len() as u32)
                }
                opcode if opcode.can_trap() || opcode == Opcode::SelectSpectreGuard => {
                    4 * Costs::SIMPLE
                }
                _ => Costs::SIMPLE,
            },
            Opaque::Access(_) => Costs::SIMPLE + 2,
            // Each conditional trap has its own in the end, so nothing is gained by sharing one.
            Opaque::Trap(_) | Opaque::Part(_) | Opaque::Landing { .. } | Opaque::Pointer => 0,
        };
        Costs {
            opaque: self.opaque.iter().map(cost).collect(),
            ..TABLES[usize::from(goal == Goal::Size)].clone()
        }
    }
}
