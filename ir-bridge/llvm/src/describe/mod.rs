//! Describes a function for the validator.
//!
//! The validator sees only this description, so whatever it leaves out could differ between two functions that are
//! then "proved". Hence every field of the IR takes one of three ways: it has a meaning in the model, or `classes`
//! lists it as harmless, or it is spelled out as text that the two functions must agree on.
//!
//! Every `unsafe` block here and below passes LLVM only values of the function or its module.

mod attributes;
mod callers;
mod calls;
mod classes;
mod constants;
mod control;
mod globals;
mod identical;
mod instructions;
mod intrinsics;
mod metadata;
mod shim;
mod stack;

use std::ffi::{CStr, c_char};
use std::marker::PhantomData;
use std::sync::Arc;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::target::{LLVMByteOrder, LLVMByteOrdering, LLVMGetModuleDataLayout};
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::model::{Contract, Function, Global, Inst, Meaning, TypeTag};
use rustc_hash::FxHashMap;

pub use self::callers::{PromisingCalls, has_only_known_callers};
use self::classes::Class;
pub use self::classes::unclassified;
pub use self::globals::{changed_globals, changed_globals_of};
pub use self::identical::is_same_ir;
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
        let proved = proved && unsafe { shim::pegopt_is_exact(target.as_value_ref()) };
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
    /// Whether the function has `sanitize_memory`.
    is_sanitized: bool,
    /// Whether it has a `catchpad` or a `cleanuppad`.
    has_funclets: bool,
    /// Whether the function's attributes relax floating point, as by treating denormal numbers as zero.
    has_loose_floats: bool,
    /// Whether floating point depends on a mode, or sets flags, that calls may change or read.
    floats_have_state: bool,
    null_is_valid: bool,
    globals: FxHashMap<(LLVMValueRef, bool), Arc<Global>>,
    tags: FxHashMap<LLVMValueRef, Option<Arc<TypeTag>>>,
    /// For each `alloca` that was asked about, its size if it has a model.
    stack_objects: FxHashMap<LLVMValueRef, Option<u64>>,
    kind_names: FxHashMap<u32, String>,
    fingerprints: FxHashMap<LLVMValueRef, u64>,
    /// For the contents of a distinct metadata node, the number of the last node that had them.
    distinct: FxHashMap<u64, u64>,
}

impl<'a> Describer<'a> {
    fn new(module: LLVMModuleRef, callees: &'a Callees<'a>) -> Describer<'a> {
        let (own_name, globals, tags, stack_objects, kind_names, fingerprints, distinct) =
            Default::default();
        Describer {
            callees,
            module,
            function: std::ptr::null_mut(),
            scratch: std::ptr::null_mut(),
            own_name,
            never_unwinds: false,
            is_sanitized: false,
            has_funclets: false,
            has_loose_floats: false,
            floats_have_state: false,
            null_is_valid: false,
            globals,
            tags,
            stack_objects,
            kind_names,
            fingerprints,
            distinct,
        }
    }

    /// A describer of one function, which refers to itself by `own_name`.
    fn of(function: LLVMValueRef, own_name: &str, callees: &'a Callees<'a>) -> Describer<'a> {
        let mut describer = Describer::new(unsafe { LLVMGetGlobalParent(function) }, callees);
        (describer.function, describer.own_name) = (function, own_name.into());
        describer
    }

    /// What a function's header says beside its type, attributes, metadata and symbol.
    fn properties_of(&self, function: LLVMValueRef) -> Vec<String> {
        unsafe {
            let text = |title: &str, start: *const c_char| {
                let bytes = start
                    .as_ref()
                    .map(|start| CStr::from_ptr(start).to_bytes())
                    .filter(|bytes| !bytes.is_empty())?;
                Some(format!("{title} {}", bytes.escape_ascii()))
            };
            let properties = [
                Some(format!("cc{}", LLVMGetFunctionCallConv(function))),
                Some(format!("addrspace({})", LLVMGetPointerAddressSpace(LLVMTypeOf(function)))),
                Some(format!("align {}", LLVMGetAlignment(function))),
                text("gc", LLVMGetGC(function)),
                text("section", LLVMGetSection(function)),
                (LLVMHasPersonalityFn(function) != 0)
                    .then(|| format!("personality {}", self.spell(LLVMGetPersonalityFn(function)))),
                (LLVMHasPrefixData(function) != 0)
                    .then(|| format!("prefix {}", self.spell(LLVMGetPrefixData(function)))),
                (LLVMHasPrologueData(function) != 0)
                    .then(|| format!("prologue {}", self.spell(LLVMGetPrologueData(function)))),
            ];
            properties.into_iter().flatten().collect()
        }
    }

    /// What the function promises of itself, its parameters and its result, and what its two versions must agree on.
    fn own_contract(&mut self) -> Contract {
        let function = self.function;
        let mut contract = attributes::contract(&[function], unsafe { LLVMCountParams(function) });
        let types = (0..contract.params.len() as u32)
            .map(|index| unsafe { LLVMTypeOf(LLVMGetParam(function, index)) });
        let types = types.chain([unsafe { LLVMGetReturnType(LLVMGlobalGetValueType(function)) }]);
        for (value, ty) in contract.params.iter_mut().chain([&mut contract.result]).zip(types) {
            if self.lanes(ty).is_none() || constants::is_foreign_pointer(ty) {
                attributes::without_model(value);
            }
        }
        if contract.abi.contains("sanitize_memory") {
            attributes::sanitize(&mut contract);
        }
        contract.abi.extend(self.properties_of(function));
        contract.abi.extend(self.metadata_of(function, Class::MustMatch));
        contract.abi.extend(self.metadata_of(function, Class::Modelled));
        contract.promises.extend(self.metadata_of(function, Class::Promise));
        contract
    }
}

fn operand(user: LLVMValueRef, slot: u32) -> LLVMValueRef {
    unsafe { LLVMGetOperand(user, slot) }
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
    let mut lifted = Lifted::read_with(function, Detail::ControlOnly, &[])?;
    let raw = function.as_value_ref();
    let mut describer = Describer::of(raw, own_name, callees);
    let (module, mut contract) = (describer.module, describer.own_contract());
    let modes = || contract.abi.iter().filter(|text| text.contains("-fp-math"));
    describer.floats_have_state =
        contract.abi.contains("strictfp") || modes().any(|text| text.contains("dynamic"));
    describer.has_loose_floats = describer.floats_have_state || modes().next().is_some();
    describer.never_unwinds = contract.has("nounwind");
    describer.is_sanitized = contract.abi.contains("sanitize_memory");
    let is_pad = |&inst: &LLVMValueRef| unsafe { !LLVMIsAFuncletPadInst(inst).is_null() };
    describer.has_funclets = lifted.kinds.examples.iter().any(is_pad);
    describer.null_is_valid = has_attribute(function, "null_pointer_is_valid");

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
    let mut described = Function {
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
        null_is_valid: describer.null_is_valid || lifted.types.has_other_spaces(),
        is_local: constants::is_local(raw),
        cfg: std::mem::take(&mut lifted.unit.cfg),
    };
    describer.add_control(&lifted, &mut described);
    Ok(described)
}
