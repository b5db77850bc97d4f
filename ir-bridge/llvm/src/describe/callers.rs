//! What the calls in a module add to a verdict on the function that they call, which is reached without them.

use std::marker::PhantomData;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::model::Attributes;

use super::constants::is_local;
use super::{attributes, shim};
use crate::read::instructions;
use crate::shim::list;

/// Whether only the module's own calls can reach a function, so that it may never get some inputs, and some of its
/// results may go unused.
pub fn has_only_known_callers(function: FunctionValue) -> bool {
    let raw = function.as_value_ref();
    is_local(raw) && unsafe { !shim::pegopt_is_address_taken(raw) }
}

/// What is promised of a parameter that one function may keep and a refinement of it break.
fn fragile_promises(param: &Attributes) -> impl Iterator<Item = &str> {
    let is_fragile = |text: &&str| text.starts_with("initializes") || text.starts_with("captures(");
    let marks = [(param.returned, "returned"), (param.uncaptured, "captures")];
    let marks = marks.into_iter().filter_map(|(is_set, name)| is_set.then_some(name));
    param.promises.iter().map(String::as_str).filter(is_fragile).chain(marks)
}

/// The calls of a module that make promises of their own about their callees' parameters.
pub struct PromisingCalls<'m>(Vec<LLVMValueRef>, PhantomData<&'m ()>);

impl<'m> PromisingCalls<'m> {
    /// Finds them.
    pub fn of(module: &'m Module) -> Self {
        let blocks = module.get_functions().flat_map(|function| unsafe {
            list(LLVMGetFirstBasicBlock(function.as_value_ref()), |each| {
                LLVMGetNextBasicBlock(each)
            })
        });
        let promises = |&inst: &LLVMValueRef| unsafe {
            (!LLVMIsACallInst(inst).is_null() || !LLVMIsAInvokeInst(inst).is_null())
                && (attributes::contract(&[inst], LLVMGetNumArgOperands(inst)).params.iter())
                    .any(|param| fragile_promises(param).next().is_some())
        };
        PromisingCalls(blocks.flat_map(instructions).filter(promises).collect(), PhantomData)
    }

    /// Whether a call that may go to a function promises more than the function does. No proof of its body covers that.
    pub fn exceed(&self, function: FunctionValue) -> bool {
        let (raw, count) = (function.as_value_ref(), function.count_params());
        let own = attributes::contract(&[raw], count).params;
        let may_reach = |&&call: &&LLVMValueRef| unsafe {
            let callee = LLVMGetCalledValue(call);
            LLVMGetCalledFunctionType(call) == LLVMGlobalGetValueType(raw)
                && (callee == raw
                    || (LLVMIsAFunction(callee).is_null() && !has_only_known_callers(function)))
        };
        self.0.iter().filter(may_reach).any(|&call| {
            let both = attributes::contract(&[raw, call], count).params;
            own.iter()
                .zip(&both)
                .any(|(own, both)| !fragile_promises(own).eq(fragile_promises(both)))
        })
    }
}
