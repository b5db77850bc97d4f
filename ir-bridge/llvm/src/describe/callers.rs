//! What the calls in a module add to a verdict on the function that they call, which is reached without them.

use std::collections::HashSet;
use std::marker::PhantomData;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::model::{Attributes, Contract, Uses};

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

/// What is promised of each parameter that one function may keep and a refinement of it break.
fn fragile_promises(contract: &Contract) -> Vec<(usize, &str)> {
    let is_fragile = |text: &&str| {
        ["captures(", "initializes", "writable"].iter().any(|start| text.starts_with(start))
    };
    let mut all = Vec::new();
    for (index, param) in contract.params.iter().enumerate() {
        // A function may write its `byval` copy as it likes, unless it is told not to.
        let may_write = (param.uses & contract.argument_memory).contains(Uses::WRITE);
        let marks = [
            (param.returned, "returned"),
            (param.uncaptured, "captures"),
            (param.byval.is_some() && !may_write, "readonly"),
        ];
        let marks = marks.into_iter().filter_map(|(is_set, name)| is_set.then_some(name));
        let texts = param.promises.iter().map(String::as_str).filter(is_fragile);
        all.extend(texts.chain(marks).map(|text| (index, text)));
    }
    all
}

/// Whether a call makes poison of some results, beyond what the attributes of its callee, if one is given, do.
fn spoils_result(call: LLVMValueRef, callee: Option<LLVMValueRef>) -> bool {
    let own = attributes::result(callee.as_slice());
    let both = attributes::result(&Vec::from_iter(callee.into_iter().chain([call])));
    let key =
        |it: Attributes| (it.nonnull, it.align, HashSet::<_>::from_iter(it.ranges), it.promises);
    key(own) != key(both)
        || unsafe { shim::pegopt_fast_math(call) != 0 || shim::pegopt_has_poison_metadata(call) }
}

/// Whether a function is undefined if its result is poison.
fn needs_definite_result(function: FunctionValue) -> bool {
    let result = attributes::result(&[function.as_value_ref()]);
    result.noundef || result.dereferenceable.max(result.dereferenceable_or_null) > 0
}

/// The calls of a module that make promises of their own about their callees' parameters or results.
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
                && (spoils_result(inst, None)
                    || !fragile_promises(&attributes::contract(
                        &[inst],
                        LLVMGetNumArgOperands(inst),
                    ))
                    .is_empty())
        };
        PromisingCalls(blocks.flat_map(instructions).filter(promises).collect(), PhantomData)
    }

    /// Whether a call that may go to the target `function` promises more than that does, in a way that may matter since it
    /// was the `source`. No proof of its body covers that.
    pub fn exceed(&self, source: FunctionValue, function: FunctionValue) -> bool {
        let gains_noundef = needs_definite_result(function) && !needs_definite_result(source);
        let (raw, count) = (function.as_value_ref(), function.count_params());
        let own = attributes::contract(&[raw], count);
        let may_reach = |&&call: &&LLVMValueRef| unsafe {
            let callee = LLVMGetCalledValue(call);
            LLVMGetCalledFunctionType(call) == LLVMGlobalGetValueType(raw)
                && (callee == raw
                    || (LLVMIsAFunction(callee).is_null() && !has_only_known_callers(function)))
        };
        self.0.iter().filter(may_reach).any(|&call| {
            let both = attributes::contract(&[raw, call], count);
            (gains_noundef && spoils_result(call, Some(raw)))
                || fragile_promises(&own) != fragile_promises(&both)
        })
    }
}
