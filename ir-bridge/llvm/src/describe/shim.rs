//! The functions of `cxx/describe.cpp` and `cxx/text.cpp`. Those that return text pass on a message of LLVM's.

use std::ffi::c_char;

use inkwell::llvm_sys::prelude::{
    LLVMBasicBlockRef, LLVMContextRef, LLVMModuleRef, LLVMTypeRef, LLVMValueRef,
};

/// What a piece of metadata is.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
#[expect(dead_code, reason = "the C++ side makes these")]
pub enum NodeKind {
    /// A list that is the same node as any other with its contents.
    Tuple,
    /// A list with an identity of its own.
    DistinctTuple,
    String,
    /// A source location.
    Location,
    Other,
}

unsafe extern "C" {
    /// `llvm-sys` declares this with the wrong type for `length`.
    pub fn LLVMGetRawDataValues(data: LLVMValueRef, length: &mut usize) -> *const u8;
    /// A type's structure, without the names of structs.
    pub fn pegopt_type_text(ty: LLVMTypeRef) -> *mut c_char;
    pub fn pegopt_opcode_name(inst: LLVMValueRef) -> *mut c_char;
    /// A line for each attribute at an index of a function or a call. One with a type
    /// reads `name(bytes, type)`. One that is a string reads `"name"=value`.
    pub fn pegopt_attributes(value: LLVMValueRef, index: u32) -> *mut c_char;
    /// Two bits each, from the lowest, for argument, hidden and other memory.
    pub fn pegopt_memory_uses(value: LLVMValueRef) -> u32;
    /// Whether LLVM knows what a function does: it is defined here or, for a saved pair, where it came from.
    pub fn pegopt_has_body(function: LLVMValueRef) -> bool;
    /// For a function of the C library or a call of one, a declaration with the attributes that LLVM knows the function to have,
    /// in a module that is made if need be; else null.
    pub fn pegopt_library_twin(value: LLVMValueRef, scratch: &mut LLVMModuleRef) -> LLVMValueRef;
    /// All of an instruction but its operands, attributes and metadata.
    pub fn pegopt_operation_text(inst: LLVMValueRef) -> *mut c_char;
    /// All of a constant or of inline assembly but its operands.
    pub fn pegopt_constant_head(constant: LLVMValueRef) -> *mut c_char;
    /// All of a global but its name, contents, alignment, `unnamed_addr` and metadata. For a function, only what
    /// it has as a symbol.
    pub fn pegopt_symbol_text(global: LLVMValueRef) -> *mut c_char;
    /// A module's target, data layout and assembly.
    pub fn pegopt_module_text(module: LLVMModuleRef) -> *mut c_char;
    /// The name of a kind of metadata, which is empty past the last kind.
    pub fn pegopt_metadata_kind(context: LLVMContextRef, kind: u32) -> *mut c_char;
    pub fn pegopt_attribute_name(kind: u32) -> *mut c_char;
    /// An intrinsic's name without the suffixes for its types. It is empty for 0 and past the last intrinsic.
    pub fn pegopt_intrinsic_name(id: u32) -> *mut c_char;
    /// Whether the back end may take a call of this function for one of the C library.
    pub fn pegopt_has_library_name(function: LLVMValueRef) -> bool;
    /// Whether the target's C library has a function of this name and type.
    pub fn pegopt_is_in_library(function: LLVMValueRef) -> bool;
    /// Whether a call passes its arguments and takes its result in the way that its callee expects.
    pub fn pegopt_agrees_with_callee(call: LLVMValueRef, callee: LLVMValueRef) -> bool;
    /// Whether a call may go to a block other than its first even if it is `nounwind`, as under SEH.
    pub fn pegopt_leaves_despite_nounwind(call: LLVMValueRef) -> bool;
    /// Whether a call must reuse its caller's frame, by `musttail` or by its calling convention.
    pub fn pegopt_is_guaranteed_tail(call: LLVMValueRef) -> bool;
    pub fn pegopt_node_kind(metadata: LLVMValueRef) -> NodeKind;
    /// Whether a function has a body, for which neither the linker nor the loader may take another.
    pub fn pegopt_is_exact(function: LLVMValueRef) -> bool;
    /// The position of a global among those without a name. Functions with bodies are counted apart from the rest.
    pub fn pegopt_global_number(global: LLVMValueRef) -> u32;
    /// Whether the module neither compares a global's address nor lets it escape.
    pub fn pegopt_address_is_unobserved(global: LLVMValueRef) -> bool;
    pub fn pegopt_fast_math(inst: LLVMValueRef) -> u32;
    /// The size of an alloca that runs once, on entry.
    pub fn pegopt_static_size(alloca: LLVMValueRef, bytes: &mut u64) -> bool;
    /// A block's number among those that an indirect jump or inline assembly could go to.
    pub fn pegopt_label_number(block: LLVMBasicBlockRef) -> u32;
    /// LLVM's folder refines, so this leaves a constant as it is unless the result is sure to be equal.
    pub fn pegopt_fold_constant(module: LLVMModuleRef, constant: LLVMValueRef) -> LLVMValueRef;
    /// The bits of a scalar integer or float of up to 128, low half first.
    pub fn pegopt_constant_bits(constant: LLVMValueRef, words: &mut [u64; 2]) -> bool;
    /// The variable or function that a constant pointer or address lies a fixed distance from, or null.
    pub fn pegopt_constant_base(
        module: LLVMModuleRef,
        constant: LLVMValueRef,
        offset: &mut i64,
    ) -> LLVMValueRef;
    pub fn pegopt_global_align(global: LLVMValueRef) -> u64;
    /// Whether nothing else can replace a variable's initializer.
    pub fn pegopt_is_final(variable: LLVMValueRef) -> bool;
    /// Whether the object format lets a variable's alignment be raised.
    pub fn pegopt_may_realign(variable: LLVMValueRef) -> bool;
    /// Whether an instruction has metadata, such as `!range`, that makes poison of some results.
    pub fn pegopt_has_poison_metadata(inst: LLVMValueRef) -> bool;
    /// Whether a function has a use other than as the callee of a call.
    pub fn pegopt_is_address_taken(function: LLVMValueRef) -> bool;
}
