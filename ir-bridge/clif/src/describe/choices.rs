//! Results that Cranelift leaves open: the bits of a NaN, and the addresses of the frame.
//!
//! In the source such a choice is ours to make, and in the target it is an adversary's. A *proof* lets the
//! source choose whatever the target does at the same instruction on the same operands, by making the result
//! one unknown function on both sides. That function must not have laws which the machine lacks. On x86-64,
//!
//! ```text
//! v2 = fadd v0, v1
//! v3 = fadd v1, v0
//! ```
//!
//! gives two different NaNs if both operands are NaNs, so only a sum that is no NaN commutes. A repetition of
//! one instruction on the same operands is taken to give the same bits. Cranelift's e-graph pass relies on
//! that, since it computes a value again in each block that an earlier copy does not dominate.
//!
//! A *refutation* must hold whatever the source chooses. There each side has unknown functions of its own, so
//! that no difference follows from, say, the target negating a NaN whose sign was open anyway.

use cranelift_codegen::ir::{Function, Inst, InstructionData, StackSlot};
use pegopt_peg::{Op, Value};

use super::{Describer, Purpose};
use crate::lift::Lifter;
use crate::text;

/// Cranelift requires the offset of a `stack_addr` to lie within the slot, but does not verify that.
fn is_within(function: &Function, slot: StackSlot, offset: i32) -> bool {
    let size = function.sized_stack_slots[slot].size;
    u32::try_from(offset).is_ok_and(|offset| offset == 0 || offset < size)
}

impl Describer<'_> {
    /// A result that is open, as an unknown function of the instruction's operands.
    fn choice(&mut self, lifter: &mut Lifter, inst: Inst, name: &str) -> Value {
        let side = match self.purpose {
            Purpose::Proof => "",
            Purpose::Refutation { is_source: true, .. } => " in the source",
            Purpose::Refutation { is_source: false, .. } => " in the target",
        };
        self.opaque(lifter, inst, &format!("{name}{side}"))[0]
    }

    /// The result of floating-point arithmetic.
    pub(super) fn float(&mut self, lifter: &mut Lifter, inst: Inst) -> Value {
        let open = self.choice(lifter, inst, &text::instruction(lifter.function, inst));
        let Some(&[exact]) = self.operation(lifter, inst, &lifter.operands(inst)).as_deref() else {
            return open;
        };
        let is_nan = self.test_nan(lifter, exact);
        lifter.push(Op::Phi, lifter.type_of(exact), [is_nan, open, exact])
    }

    /// An address in the frame, or the return address. Those within one slot differ by their offsets.
    pub(super) fn frame_address(&mut self, lifter: &mut Lifter, inst: Inst) -> Value {
        let function = lifter.function;
        match function.dfg.insts[inst] {
            InstructionData::StackAddr { opcode: _, stack_slot, offset }
                if is_within(function, stack_slot, offset.into()) =>
            {
                let start = self.choice(lifter, inst, &text::slot(function, stack_slot));
                lifter.with(Op::Add, start, i32::from(offset) as u128)
            }
            _ => self.choice(lifter, inst, &text::instruction(function, inst)),
        }
    }
}
