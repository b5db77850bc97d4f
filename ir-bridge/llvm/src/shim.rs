//! The functions of `cxx/`, and small conveniences over the C API.

use std::ffi::{CStr, c_char, c_void};

use inkwell::llvm_sys::core::{LLVMDisposeMessage, LLVMGetValueName2, LLVMPrintValueToString};
use inkwell::llvm_sys::prelude::{LLVMBasicBlockRef, LLVMModuleRef, LLVMTypeRef, LLVMValueRef};

unsafe extern "C" {
    /// Whether an instruction must run, and in its turn, even if its value is not used.
    pub fn pegopt_is_effect(inst: LLVMValueRef) -> bool;
    pub fn pegopt_reads_memory(inst: LLVMValueRef) -> bool;
    pub fn pegopt_is_pad(inst: LLVMValueRef) -> bool;
    /// Whether an instruction does what its opcode says and no more: it is not volatile or atomic,
    /// and has no fast-math flags, bundles or promises about its arguments.
    pub fn pegopt_is_plain(inst: LLVMValueRef) -> bool;
    /// Whether it has promises that `Flags::OTHER` stands for.
    pub fn pegopt_has_other_promises(inst: LLVMValueRef) -> bool;
    /// Whether a value is neither undef nor poison by its own nature, whatever its operands are.
    pub fn pegopt_is_defined(value: LLVMValueRef) -> bool;
    /// Whether an instruction is a call that is not known to be `willreturn` and `nounwind`.
    pub fn pegopt_may_stop(inst: LLVMValueRef) -> bool;
    pub fn pegopt_must_progress(exit: LLVMValueRef) -> bool;
    /// The width of an address, or 0 if pointers of that space are more than an address.
    pub fn pegopt_address_bits(module: LLVMModuleRef, space: u32) -> u32;
    /// 0 if the size is not fixed.
    pub fn pegopt_store_bytes(module: LLVMModuleRef, ty: LLVMTypeRef) -> u64;
    /// The offset of the field, or the size of the element, that an operand picks; false if scalable.
    pub fn pegopt_gep_step(
        gep: LLVMValueRef,
        operand: u32,
        bytes: &mut u64,
        is_field: &mut bool,
    ) -> bool;
    /// A constant of up to 128 bits, low half first.
    pub fn pegopt_int_words(constant: LLVMValueRef, words: &mut [u64; 2]);

    /// Whether its address is taken.
    pub fn pegopt_is_label(block: LLVMBasicBlockRef) -> bool;
    /// A static phrase that says why a function must not be optimized, or null if it may be.
    pub fn pegopt_reason_to_skip(function: LLVMValueRef) -> *const c_char;
    /// False only if it is known that the instruction may be copied, and merged with one like it.
    pub fn pegopt_is_unique(inst: LLVMValueRef) -> bool;
    /// The same for instructions that are alike.
    pub fn pegopt_operation_hash(inst: LLVMValueRef) -> u64;
    /// 2 if only their operands differ, 1 if their promises do too, and else 0.
    pub fn pegopt_likeness(a: LLVMValueRef, b: LLVMValueRef) -> u32;
    /// False only if it is known that the operand may become a phi.
    pub fn pegopt_operand_is_fixed(inst: LLVMValueRef, slot: u32) -> bool;
    /// The function that an instruction calls with nothing but its arguments, or null.
    pub fn pegopt_plain_callee(inst: LLVMValueRef) -> LLVMValueRef;
    /// Whether it is known that running a function's body in the caller's frame has the effect of calling it.
    pub fn pegopt_needs_no_frame(function: LLVMValueRef) -> bool;
    /// Whether a function has `noalias` scopes, which hold only within one call of it.
    pub fn pegopt_has_scopes(function: LLVMValueRef) -> bool;
    /// Whether the attributes of a plain call, its caller and its callee allow inlining.
    pub fn pegopt_can_inline(analyses: *mut c_void, call: LLVMValueRef) -> bool;
    /// Whether every argument of a call is `noundef`.
    pub fn pegopt_call_is_strict(call: LLVMValueRef) -> bool;
    /// Whether a call has attributes, metadata or flags of its own that can make its result or an argument poison.
    pub fn pegopt_call_promises(call: LLVMValueRef) -> bool;
    /// Whether the global of this name is a function, or may lead to a call of it within its module.
    pub fn pegopt_reaches(name: *const c_char, function: LLVMValueRef) -> bool;
    /// Whether the caller's module has a function of this name and type, or else the name is free and the type says
    /// all that the ABI needs.
    pub fn pegopt_is_callable(name: *const c_char, ty: LLVMTypeRef, caller: LLVMValueRef) -> bool;

    /// The bytes of a function's machine code, or 0 if it cannot be compiled alone.
    pub fn pegopt_code_bytes(function: LLVMValueRef) -> u64;
    /// How far either way the offset of an access has a shorter encoding, or 0.
    pub fn pegopt_short_offset(function: LLVMValueRef) -> u32;
    /// Relative to the entry.
    pub fn pegopt_frequency(analyses: *mut c_void, block: LLVMBasicBlockRef) -> f64;
    pub fn pegopt_instruction_cost(analyses: *mut c_void, inst: LLVMValueRef, size: bool) -> u32;
    /// `name` is that of an instruction or an intrinsic.
    pub fn pegopt_operator_cost(
        analyses: *mut c_void,
        function: LLVMValueRef,
        size: bool,
        name: *const c_char,
        from: u32,
        to: u32,
        constant: bool,
    ) -> u32;
    pub fn pegopt_immediate_cost(
        analyses: *mut c_void,
        function: LLVMValueRef,
        size: bool,
        number: i64,
    ) -> u32;

    /// Sets the function's blocks aside and leaves it empty.
    pub fn pegopt_draft_begin(function: LLVMValueRef) -> *mut c_void;
    /// Appends a copy that has the old operands or, for a phi, none. `strip` drops every promise.
    pub fn pegopt_draft_copy(
        source: LLVMValueRef,
        block: LLVMBasicBlockRef,
        strip: bool,
    ) -> LLVMValueRef;
    /// Leaves a copy only the promises and the source location that it shares with another instruction.
    pub fn pegopt_draft_merge(copy: LLVMValueRef, twin: LLVMValueRef);
    /// Adapts an instruction that has the metadata of a callee's to the place of the call.
    pub fn pegopt_draft_inline(draft: *mut c_void, new: LLVMValueRef, call: LLVMValueRef);
    /// Gives a new call its callee's convention, and the attributes of its parameters and result.
    pub fn pegopt_draft_follow_callee(call: LLVMValueRef);
    /// Gives a new instruction the source location of an old one.
    pub fn pegopt_draft_locate(new: LLVMValueRef, near: LLVMValueRef);
    /// Gives a new select the weights of an old select or branch.
    pub fn pegopt_draft_weigh(select: LLVMValueRef, test: LLVMValueRef);
    /// Lets debug records, and the name, pass from an old value to a new one, or to none.
    pub fn pegopt_draft_stand_in(draft: *mut c_void, old: LLVMValueRef, new: LLVMValueRef);
    pub fn pegopt_draft_copy_records(draft: *mut c_void, from: LLVMValueRef, before: LLVMValueRef);
    /// The verifier's message, or null.
    pub fn pegopt_draft_finish(draft: *mut c_void) -> *mut c_char;
    pub fn pegopt_draft_take_address(old: LLVMBasicBlockRef, new: LLVMBasicBlockRef);
    /// Drops the old body or the new one, and the draft.
    pub fn pegopt_draft_end(draft: *mut c_void, keep: bool);
    /// Merges each block into a sole predecessor that goes nowhere else.
    pub fn pegopt_merge_blocks(function: LLVMValueRef);
}

/// The members of one of LLVM's lists.
pub fn list<T>(first: *mut T, next: impl Fn(*mut T) -> *mut T) -> impl Iterator<Item = *mut T> {
    let present = |item: *mut T| (!item.is_null()).then_some(item);
    std::iter::successors(present(first), move |&item| present(next(item)))
}

/// Takes over a message that LLVM allocated.
pub unsafe fn message(text: *mut c_char) -> String {
    // SAFETY: the caller passes a live message.
    unsafe {
        let owned = CStr::from_ptr(text).to_string_lossy().trim().to_owned();
        LLVMDisposeMessage(text);
        owned
    }
}

/// A value as LLVM prints it.
pub unsafe fn text(value: LLVMValueRef) -> String {
    // SAFETY: the caller passes a live value.
    unsafe { message(LLVMPrintValueToString(value)) }
}

/// A value's name, which lives until the value is renamed or deleted.
pub unsafe fn name<'a>(value: LLVMValueRef) -> &'a [u8] {
    let mut length = 0;
    // SAFETY: the caller passes a live value.
    unsafe {
        let start = LLVMGetValueName2(value, &raw mut length);
        if length == 0 { &[] } else { std::slice::from_raw_parts(start.cast(), length) }
    }
}
