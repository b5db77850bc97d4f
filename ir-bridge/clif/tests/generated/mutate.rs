//! Small changes to a function, most of which change what it does.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Function, InstructionData, Opcode, TrapCode};
use fastrand::Rng;

/// Opcodes that take the same operands.
const FAMILIES: [&[Opcode]; 10] = {
    use Opcode::*;
    [
        &[Iadd, Isub, Band, Bor, Bxor, Umin, Smin],
        &[Ishl, Ushr, Sshr, Rotl, Rotr],
        &[Udiv, Sdiv, Urem, Srem],
        &[Uextend, Sextend],
        &[Clz, Cls, Ctz, Iabs, Ineg],
        &[UaddOverflow, SaddOverflow, UsubOverflow, SsubOverflow, UmulOverflow, SmulOverflow],
        &[Umulhi, Smulhi],
        &[Uload8, Sload8, Uload16, Sload16],
        &[Trapz, Trapnz],
        &[Fadd, Fsub, Fmul],
    ]
};

/// Makes one change that keeps every access within its slot, or does nothing.
fn attempt(function: &mut Function, rng: &mut Rng) -> Option<()> {
    let layout = &function.layout;
    let insts: Vec<_> = layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    let inst = insts[rng.usize(..insts.len())];
    let (own, next) = (function.dfg.insts[inst].opcode(), layout.next_inst(inst));
    let is_ordered = |opcode: Opcode| {
        opcode.can_trap() || opcode.can_load() || opcode.can_store() || opcode.is_call()
    };
    if is_ordered(own) && rng.bool() {
        // Drop it, or let it sink a little. The verifier says if its result is still needed earlier.
        let later =
            next.map(|next| std::iter::successors(Some(next), |&at| layout.next_inst(at)))?;
        let place = later.take(rng.usize(2..12)).last()?;
        function.layout.remove_inst(inst);
        if rng.bool() {
            function.layout.insert_inst(inst, place);
        }
        return Some(());
    }
    let other = FAMILIES
        .iter()
        .find(|family| family.contains(&own))
        .map(|family| family[rng.usize(..family.len())]);
    use InstructionData::*;
    match &mut function.dfg.insts[inst] {
        IntCompare { cond, .. } if rng.bool() => *cond = cond.complement(),
        IntCompare { cond, .. } => *cond = IntCC::all()[rng.usize(..10)],
        Trap { code, .. } | IntAddTrap { code, .. } => *code = TrapCode::unwrap_user(9),
        CondTrap { code, .. } if rng.bool() => *code = TrapCode::unwrap_user(9),
        Brif { blocks, .. } => blocks.swap(0, 1),
        Ternary { args, .. } => args.swap(1, 2),
        Load { offset, .. } | Store { offset, .. } if other.is_none() => {
            *offset = rng.i32(0..9).into()
        }
        Binary { opcode, .. }
        | Unary { opcode, .. }
        | Load { opcode, .. }
        | CondTrap { opcode, .. } => *opcode = other?,
        _ => return None,
    }
    Some(())
}

pub fn mutate(function: &Function, seed: u64) -> Option<Function> {
    let (mut rng, mut mutant) = (Rng::with_seed(seed), function.clone());
    (0..50).find_map(|_| attempt(&mut mutant, &mut rng)).map(|()| mutant)
}
