//! Describes a function for the validator.
//!
//! Every `unsafe` block here and below passes LLVM only values of the function or its module.

mod attributes;
mod constants;
mod globals;
mod instructions;
mod shim;

use std::marker::PhantomData;
use std::sync::Arc;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::target::{LLVMByteOrder, LLVMByteOrdering, LLVMGetModuleDataLayout};
use inkwell::module::Linkage;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::model::{Function, Global, Inst, Meaning, TypeTag};
use rustc_hash::FxHashMap;

pub use self::globals::changed_globals;
use crate::read::{Detail, instructions};
use crate::shim::{list, name};
use crate::{Lifted, Unsupported, has_attribute};

struct StandIn {
    declaration: LLVMValueRef,
    proved: Option<LLVMValueRef>,
}

/// How calls of functions that exist in two versions are described, so that both versions of a caller see
/// the same callee. Each version of the callee answers for its own promises when it is validated.
#[derive(Default)]
pub struct Callees<'ctx>(FxHashMap<LLVMValueRef, StandIn>, PhantomData<FunctionValue<'ctx>>);

impl<'ctx> Callees<'ctx> {
    /// Calls of either function get the source's contract. Once the target is `proved` to refine the source,
    /// what it promises of its result is true of both.
    pub fn pair(&mut self, source: FunctionValue<'ctx>, target: FunctionValue<'ctx>, proved: bool) {
        // The linker may take another body for a function with any other linkage.
        let proved = proved
            && matches!(
                target.get_linkage(),
                Linkage::External | Linkage::Internal | Linkage::Private
            );
        let [declaration, target] = [source, target].map(|function| function.as_value_ref());
        if unsafe {
            constants::type_text(LLVMGlobalGetValueType(declaration))
                == constants::type_text(LLVMGlobalGetValueType(target))
        } {
            self.0.extend(
                [declaration, target].map(|callee| {
                    (callee, StandIn { declaration, proved: proved.then_some(target) })
                }),
            );
        }
    }
}

/// The functions that a function calls by name.
pub fn direct_callees(function: FunctionValue) -> Vec<FunctionValue> {
    let blocks = list(unsafe { LLVMGetFirstBasicBlock(function.as_value_ref()) }, |block| unsafe {
        LLVMGetNextBasicBlock(block)
    });
    let calls = blocks.flat_map(instructions).filter(|&inst| unsafe {
        !LLVMIsACallInst(inst).is_null() || !LLVMIsAInvokeInst(inst).is_null()
    });
    calls
        .filter_map(|call| unsafe { FunctionValue::new(LLVMIsAFunction(LLVMGetCalledValue(call))) })
        .collect()
}

struct Describer<'a> {
    callees: &'a Callees<'a>,
    module: LLVMModuleRef,
    function: LLVMValueRef,
    /// Holds declarations of library functions, once there are any.
    scratch: LLVMModuleRef,
    own_name: String,
    /// Whether an exception may not leave the function, and so none of its plain calls.
    never_unwinds: bool,
    /// Whether the function's attributes relax floating point, as by treating denormal numbers as zero.
    has_loose_floats: bool,
    globals: FxHashMap<(LLVMValueRef, bool), Arc<Global>>,
    tags: FxHashMap<LLVMValueRef, Option<Arc<TypeTag>>>,
    fingerprints: FxHashMap<LLVMValueRef, u64>,
    /// The number of distinct metadata nodes so far.
    distinct: u64,
}

impl<'a> Describer<'a> {
    fn new(module: LLVMModuleRef, callees: &'a Callees<'a>) -> Describer<'a> {
        let (own_name, globals, tags, fingerprints) = Default::default();
        Describer {
            callees,
            module,
            function: std::ptr::null_mut(),
            scratch: std::ptr::null_mut(),
            own_name,
            never_unwinds: false,
            has_loose_floats: false,
            globals,
            tags,
            fingerprints,
            distinct: 1,
        }
    }
}

impl Drop for Describer<'_> {
    fn drop(&mut self) {
        if !self.scratch.is_null() {
            unsafe { LLVMDisposeModule(self.scratch) };
        }
    }
}

/// The name of a value, or its position among its kind.
fn title(value: LLVMValueRef, prefix: &str, index: usize) -> String {
    match unsafe { name(value) } {
        [] => format!("{prefix}{index}"),
        name => format!("%{}", name.escape_ascii()),
    }
}

/// Describes a function that LLVM's verifier accepts. Where it refers to itself, it does so by `own_name`,
/// so that two versions of a recursive function can be compared.
pub fn describe(
    function: FunctionValue,
    own_name: &str,
    callees: &Callees,
) -> Result<Function, Unsupported> {
    let lifted = Lifted::read_with(function, Detail::ControlOnly, &[])?;
    let raw = function.as_value_ref();
    let module = unsafe { LLVMGetGlobalParent(raw) };
    let mut contract = attributes::contract(&[raw], function.count_params());
    let mut describer = Describer::new(module, callees);
    describer.function = raw;
    describer.own_name = own_name.as_bytes().escape_ascii().to_string();
    describer.never_unwinds = has_attribute(function, "nounwind");
    describer.has_loose_floats = contract.abi.iter().any(|text| text.contains("-fp-math"));

    let exits = lifted.blocks.values().map(|&block| unsafe { LLVMGetBasicBlockTerminator(block) });
    let parallel = exits.enumerate().filter(|&(_, exit)| describer.is_parallel(exit));
    contract.promises.extend(parallel.map(|(index, _)| format!("parallel loop at block {index}")));
    contract.abi.insert(format!("cc{}", function.get_call_conventions()));
    if let Some(personality) = function.get_personality_function() {
        contract.abi.insert(format!("personality {}", personality.get_name().to_string_lossy()));
    }
    let params =
        list(unsafe { LLVMGetFirstParam(raw) }, |param| unsafe { LLVMGetNextParam(param) });
    let blocks = lifted.blocks.values().map(|&block| unsafe { LLVMBasicBlockAsValue(block) });
    let insts: Vec<Inst> =
        lifted.kinds.examples.iter().map(|&inst| describer.instruction(inst)).collect();
    // Only calls can break a promise about memory that the module cannot name.
    let is_hidden = |inst: &Inst| matches!(&inst.meaning, Meaning::Call(call) if !call.contract.hidden_memory.is_empty());
    if !insts.iter().any(is_hidden) {
        contract.promises.retain(|promise| !promise.starts_with("hiddenmemory"));
    }
    Ok(Function {
        name: function.get_name().to_string_lossy().into(),
        signature: constants::type_text(unsafe { LLVMGlobalGetValueType(raw) }),
        insts,
        symbols: lifted.symbols.iter().map(|&symbol| describer.constant(symbol)).collect(),
        layouts: lifted.types.others.iter().map(|&ty| describer.layout(ty)).collect(),
        contract,
        param_names: params.enumerate().map(|(index, param)| title(param, "%", index)).collect(),
        block_names: blocks
            .enumerate()
            .map(|(index, block)| title(block, "block ", index))
            .collect(),
        big_endian: unsafe { LLVMByteOrder(LLVMGetModuleDataLayout(module)) }
            == LLVMByteOrdering::LLVMBigEndian,
        null_is_valid: has_attribute(function, "null_pointer_is_valid")
            || lifted.types.has_other_spaces(),
        is_local: constants::is_local(raw),
        cfg: lifted.unit.cfg,
    })
}
