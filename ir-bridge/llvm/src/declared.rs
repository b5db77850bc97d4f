//! New calls of the functions that axioms speak of: where one may stand, and how it is written.
//!
//! Every `unsafe` block here passes LLVM only a function that is being read, and values and types of its module.

use std::ffi::CString;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMBuilderRef, LLVMTypeRef, LLVMValueRef};
use pegopt_axioms::{Declared, Sort};
use pegopt_peg::Type;

use crate::shim;
use crate::types::Types;

fn symbol(function: &Declared) -> Option<CString> {
    CString::new(&*function.name).ok()
}

fn signature(function: &Declared, caller: LLVMValueRef) -> LLVMTypeRef {
    let types = Types::new(unsafe { LLVMGetGlobalParent(caller) });
    let write =
        |sort: Sort| types.write(sort.only_type().unwrap_or(Type::Ptr { space: 0, bits: 0 }));
    let mut params: Vec<_> = function.params.iter().copied().map(write).collect();
    let result = function.result.map_or_else(|| types.write(Type::Void), write);
    unsafe { LLVMFunctionType(result, params.as_mut_ptr(), params.len() as u32, 0) }
}

/// Whether a function is declared, or may run as part of one that is. An axiom may describe its very body, so a new
/// call there could recur without end, if only by way of another function that gets one too.
pub(crate) fn implements(caller: LLVMValueRef, declared: &[Declared]) -> bool {
    let reaches = |name: CString| unsafe { shim::pegopt_reaches(name.as_ptr(), caller) };
    declared.iter().filter_map(symbol).any(reaches)
}

/// Whether it is known how to call a function from this one's module.
pub(crate) fn is_callable(function: &Declared, caller: LLVMValueRef) -> bool {
    symbol(function).is_some_and(|name| unsafe {
        shim::pegopt_is_callable(name.as_ptr(), signature(function, caller), caller)
    })
}

/// A call of a function that [`is_callable`], which is declared if the module lacks it.
pub(crate) fn build_call(
    builder: LLVMBuilderRef,
    function: &Declared,
    caller: LLVMValueRef,
    mut args: Vec<LLVMValueRef>,
) -> LLVMValueRef {
    assert!(is_callable(function, caller), "@{} can be called", function.name);
    let (name, signature) = (symbol(function).expect("callable"), signature(function, caller));
    unsafe {
        let (module, count) = (LLVMGetGlobalParent(caller), args.len() as u32);
        let known = Some(LLVMGetNamedFunction(module, name.as_ptr())).filter(|f| !f.is_null());
        let callee = known.unwrap_or_else(|| LLVMAddFunction(module, name.as_ptr(), signature));
        let call =
            LLVMBuildCall2(builder, signature, callee, args.as_mut_ptr(), count, c"".as_ptr());
        shim::pegopt_draft_follow_callee(call);
        call
    }
}
