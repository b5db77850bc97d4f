//! The class of each of Cranelift's opcodes, and the memory flags that the bridge knows.
//!
//! An instruction that is mistaken for a simpler one makes both the optimizer and the validator wrong in the
//! same way, so the self-check cannot catch it. Therefore nothing has a class by default. [`Class::of`] has no
//! wildcard, and a version of Cranelift with a new opcode does not compile until the opcode is listed there.
//! Memory flags are private bits, which no `match` can cover, so [`are_known`] checks them at run time.

use cranelift_codegen::ir::{Function, Inst, MemFlagsData, Opcode};

use crate::text;

/// How the instructions with some opcode are read.
///
/// An instruction that *must match* equals only one with the same [text](text::instruction) and equal operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// It does nothing, and is left out.
    Nop,
    /// A branch, a trap or a return, which becomes part of the CFG.
    Control,
    /// A function of its operands. It is modelled for some types, and must match for the others.
    Modelled,
    /// A function of its operands, which must match.
    Opaque,
    /// Floating-point arithmetic. If the result is a NaN, the machine chooses its sign and payload.
    Float,
    /// An address that depends on how the back end lays out the frame or the code.
    FrameAddress,
    /// A `select` whose condition the processor does not predict.
    SpectreGuard,
    /// Arithmetic that may trap, which is modelled.
    Trapping,
    /// A load or a store of one value, which is modelled.
    Access,
    /// An ordered effect, which must match.
    Effect,
    /// An ordered effect that the embedder finds by its place in the code. It must match.
    Site,
    /// A function that has it is not read.
    Unsupported,
}

impl Class {
    pub fn of(opcode: Opcode) -> Class {
        use Opcode::*;
        match opcode {
            Nop => Class::Nop,
            Jump | Brif | BrTable | Trap | Trapz | Trapnz | Return => Class::Control,
            Iconst | F16const | F32const | F64const | Select | Bitselect | Icmp | Fcmp | Iadd
            | Isub | Ineg | Iabs | Imul | Umulhi | Smulhi | Smin | Umin | Smax | Umax
            | UaddOverflow | SaddOverflow | UsubOverflow | SsubOverflow | UmulOverflow
            | SmulOverflow | Band | Bor | Bxor | Bnot | Rotl | Rotr | Ishl | Ushr | Sshr | Clz
            | Cls | Ctz | Bswap | Popcnt | Bmask | Ireduce | Uextend | Sextend | Isplit
            | Iconcat | Bitcast | Fneg | Fabs | Fcopysign | FcvtFromUint | FcvtFromSint => {
                Class::Modelled
            }
            FuncAddr | SymbolValue | TlsValue | F128const | Vconst | Splat | Swizzle | Shuffle
            | Insertlane | Extractlane | ScalarToVector | Blendv | VanyTrue | VallTrue
            | VhighBits | AvgRound | UaddSat | SaddSat | UsubSat | SsubSat | SqmulRoundSat
            | SaddOverflowCin | UaddOverflowCin | SsubOverflowBin | UsubOverflowBin | Bitrev
            | Snarrow | Unarrow | Uunarrow | SwidenLow | SwidenHigh | UwidenLow | UwidenHigh
            | IaddPairwise | FcvtToUintSat | FcvtToSintSat | X86Pshufb | X86Pmulhrsw
            | X86Pmaddubsw | X86Cvtt2dq => Class::Opaque,
            Fadd | Fsub | Fmul | Fdiv | Sqrt | Fma | Fmin | Fmax | Ceil | Floor | Trunc
            | Nearest | Fpromote | Fdemote | Fvdemote | FvpromoteLow => Class::Float,
            StackAddr | GetFramePointer | GetStackPointer | GetReturnAddress => Class::FrameAddress,
            SelectSpectreGuard => Class::SpectreGuard,
            Udiv | Sdiv | Urem | Srem | UaddOverflowTrap | FcvtToUint | FcvtToSint => {
                Class::Trapping
            }
            Load | Uload8 | Sload8 | Uload16 | Sload16 | Uload32 | Sload32 | Store | Istore8
            | Istore16 | Istore32 => Class::Access,
            Call | CallIndirect | ReturnCall | ReturnCallIndirect | Uload8x8 | Sload8x8
            | Uload16x4 | Sload16x4 | Uload32x2 | Sload32x2 | AtomicRmw | AtomicCas
            | AtomicLoad | AtomicStore | Fence | GetPinnedReg | SetPinnedReg => Class::Effect,
            TryCall | TryCallIndirect | StackSwitch | SequencePoint | Debugtrap => Class::Site,
            DynamicStackAddr | ExtractVector | GetExceptionHandlerAddress => Class::Unsupported,
        }
    }
}

/// Whether an instruction does more than give results.
pub fn has_effect(opcode: Opcode) -> bool {
    use Class::*;
    match Class::of(opcode) {
        Nop | Modelled | Opaque | Float | FrameAddress | SpectreGuard => false,
        Control | Trapping | Access | Effect | Site | Unsupported => true,
    }
}

/// Whether the optimizer may copy an instruction to another path, and merge it with one that has the same text.
pub fn is_duplicable(function: &Function, inst: Inst) -> bool {
    use Class::*;
    match Class::of(function.dfg.insts[inst].opcode()) {
        Nop | Control | Modelled | Opaque | Float | FrameAddress | SpectreGuard | Trapping
        | Access => true,
        // The embedder looks up a call with debug tags by its place, and patches a patchable one there.
        Effect => {
            let callee = text::func_ref(function, inst);
            !function.debug_tags.has(inst)
                && callee.is_none_or(|callee| !function.dfg.ext_funcs[callee].patchable)
        }
        Site | Unsupported => false,
    }
}

/// Whether the flags that the bridge models are all that an access has.
pub fn are_known(flags: MemFlagsData) -> bool {
    let mut known = MemFlagsData::new()
        .with_trap_code(flags.trap_code())
        .with_alias_region(flags.alias_region());
    if flags.aligned() {
        known.set_aligned();
    }
    if flags.readonly() {
        known.set_readonly();
    }
    if flags.can_move() {
        known.set_can_move();
    }
    if let Some(order) = flags.explicit_endianness() {
        known.set_endianness(order);
    }
    known == flags
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_agree_with_the_effects_that_cranelift_declares() {
        for &opcode in Opcode::all() {
            let touches_memory = opcode.can_load() || opcode.can_store();
            let is_opaque = opcode.is_call() || opcode.other_side_effects();
            let is_control = opcode.is_terminator() || opcode.can_trap();
            let agrees = match Class::of(opcode) {
                Class::Unsupported => true,
                Class::Effect | Class::Site => touches_memory || is_opaque,
                Class::Access => touches_memory && !is_opaque && !is_control,
                Class::Control | Class::Trapping => is_control && !touches_memory && !is_opaque,
                _ => !(has_effect(opcode) || touches_memory || is_opaque || is_control),
            };
            assert!(agrees, "{opcode} is of the class {:?}", Class::of(opcode));
        }
    }

    #[test]
    fn only_instructions_without_a_place_of_their_own_are_duplicable() {
        let text = "function %f() {
            sig0 = ()
            fn0 = %g sig0
            fn1 = patchable %h sig0
        block0:
            call fn0()
            fence
            call fn1()
            <1> call fn0()
            sequence_point
            debugtrap
            try_call fn0(), sig0, block1, []
        block1:
            return
        }";
        let function = cranelift_reader::parse_functions(text).unwrap().remove(0);
        let insts = function.layout.block_insts(function.layout.entry_block().unwrap());
        let found: Vec<bool> = insts.map(|inst| is_duplicable(&function, inst)).collect();
        assert_eq!(found, [true, true, false, false, false, false, false]);
    }
}
