//! The functions of `cxx/describe.cpp`. Those that return text pass on a message of LLVM's.

use std::ffi::c_char;

use inkwell::llvm_sys::prelude::{LLVMBasicBlockRef, LLVMModuleRef, LLVMTypeRef, LLVMValueRef};

unsafe extern "C" {
    /// `llvm-sys` declares this with the wrong type for `length`.
    pub fn LLVMGetRawDataValues(data: LLVMValueRef, length: &mut usize) -> *const u8;
    /// A type's structure, without the names of structs.
    pub fn pegopt_type_text(ty: LLVMTypeRef) -> *mut c_char;
    pub fn pegopt_opcode_name(inst: LLVMValueRef) -> *mut c_char;
    /// A line for each attribute at an index of a function or a call. One with a type
    /// reads `name(bytes, type)`. Of the string attributes, only those about floats are listed.
    pub fn pegopt_attributes(value: LLVMValueRef, index: u32) -> *mut c_char;
    /// Two bits each, from the lowest, for argument, hidden and other memory.
    pub fn pegopt_memory_uses(value: LLVMValueRef) -> u32;
    /// Whether LLVM knows what a function does: it is defined here or, for a saved pair, where it came from.
    pub fn pegopt_has_body(function: LLVMValueRef) -> bool;
    /// For a call of the C library, a declaration with the attributes that LLVM knows the function to have,
    /// in a module that is made if need be; else null.
    pub fn pegopt_library_twin(call: LLVMValueRef, scratch: &mut LLVMModuleRef) -> LLVMValueRef;
    /// All of an instruction but its operands, attributes and metadata.
    pub fn pegopt_operation_text(inst: LLVMValueRef) -> *mut c_char;
    pub fn pegopt_fast_math(inst: LLVMValueRef) -> u32;
    /// The size of an alloca that runs once, on entry.
    pub fn pegopt_static_size(alloca: LLVMValueRef, bytes: &mut u64) -> bool;
    /// A block's number among those that an indirect jump could go to.
    pub fn pegopt_label_number(block: LLVMBasicBlockRef) -> u32;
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
}
