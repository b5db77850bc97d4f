//! The instructions whose timing may depend on a value, once a back end has lowered them.
//!
//! The list does not depend on the target. RV32 and Thumb-1 have no conditional move, and x86 turns some conditional
//! moves back into branches.

use pegopt_peg::{Cfg, Def, Op, Type, Value};
use smallvec::{SmallVec, smallvec};

/// Wider values may take two registers, and a shift of a pair branches on its amount.
const REGISTER_BITS: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    /// A branch or a switch.
    Branch,
    /// A load or a store.
    Access,
    /// A truth value made from wider ones. The back end may branch to extend it, or fold its users into a select.
    Test,
    /// A select, a minimum or a maximum. One with a constant arm is often lowered to a mask, and others to a branch.
    Choice { constant_arms: usize },
    /// A division, whose time depends on its operands in hardware as in software.
    Division,
    /// A shift of a wide value by a variable amount.
    WideShift,
    /// An operator that is expanded with a test or a table where the target lacks it.
    Expanded(Op),
}

impl Sink {
    pub fn of(cfg: &Cfg, def: &Def) -> Option<Sink> {
        let is_constant = |&&arg: &&Value| cfg.values[arg].constant().is_some();
        let choice = |arms: &[Value]| Sink::Choice {
            constant_arms: arms.iter().filter(is_constant).count(),
        };
        Some(match def.op {
            Op::Branch | Op::Switch => Sink::Branch,
            Op::Load | Op::Store => Sink::Access,
            Op::Cmp(_) => Sink::Test,
            Op::Trunc if def.ty == Type::BOOL => Sink::Test,
            Op::Phi => choice(&def.args[1..]),
            Op::Umin | Op::Umax | Op::Smin | Op::Smax => choice(&def.args),
            Op::Udiv | Op::Sdiv | Op::Urem | Op::Srem => Sink::Division,
            Op::Shl | Op::Lshr | Op::Ashr | Op::Fshl | Op::Fshr
                if def.ty.int_width() > Some(REGISTER_BITS)
                    && def.args.last().filter(is_constant).is_none() =>
            {
                Sink::WideShift
            }
            Op::Abs | Op::Ctlz | Op::Cttz => Sink::Expanded(def.op),
            _ => return None,
        })
    }

    /// The values that an instruction of this kind may show.
    pub fn shown(self, inst: Value, def: &Def) -> SmallVec<[Value; 4]> {
        match self {
            Sink::Branch | Sink::Access => smallvec![def.args[0]],
            Sink::Choice { .. } if def.op == Op::Phi => smallvec![def.args[0]],
            Sink::WideShift => smallvec![def.args[def.args.len() - 1]],
            Sink::Choice { .. } | Sink::Division => def.args.clone(),
            Sink::Test | Sink::Expanded(_) => smallvec![inst],
        }
    }

    /// Whether a sink with the same result as this one is no more likely to become a branch.
    pub fn covers(self, new: Sink) -> bool {
        match (self, new) {
            (Sink::Choice { constant_arms: old }, Sink::Choice { constant_arms: new }) => {
                old <= new
            }
            _ => self == new,
        }
    }
}
