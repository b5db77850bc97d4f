//! Describes a function for the validator.
//!
//! Every `unsafe` block here and below passes LLVM only values of the function or its module.

mod attributes;
mod constants;
mod instructions;
mod shim;

use std::sync::Arc;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::target::{LLVMByteOrder, LLVMByteOrdering, LLVMGetModuleDataLayout};
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::model::{Function, Global, TypeTag};
use rustc_hash::FxHashMap;

use crate::read::Detail;
use crate::shim::{list, name};
use crate::{Lifted, Unsupported, has_attribute};

struct Describer {
    module: LLVMModuleRef,
    function: LLVMValueRef,
    own_name: String,
    globals: FxHashMap<(LLVMValueRef, bool), Arc<Global>>,
    tags: FxHashMap<LLVMValueRef, Option<Arc<TypeTag>>>,
    fingerprints: FxHashMap<LLVMValueRef, u64>,
    /// The number of distinct metadata nodes so far.
    distinct: u64,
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
pub fn describe(function: FunctionValue, own_name: &str) -> Result<Function, Unsupported> {
    let lifted = Lifted::read_with(function, Detail::ControlOnly)?;
    let raw = function.as_value_ref();
    let module = unsafe { LLVMGetGlobalParent(raw) };
    let (globals, tags, fingerprints) = Default::default();
    let own_name = own_name.as_bytes().escape_ascii().to_string();
    let mut describer =
        Describer { module, function: raw, own_name, globals, tags, fingerprints, distinct: 1 };

    let mut contract = attributes::contract(raw, function.count_params());
    contract.abi.insert(format!("cc{}", function.get_call_conventions()));
    if let Some(personality) = function.get_personality_function() {
        contract.abi.insert(format!("personality {}", personality.get_name().to_string_lossy()));
    }
    let params =
        list(unsafe { LLVMGetFirstParam(raw) }, |param| unsafe { LLVMGetNextParam(param) });
    let blocks = lifted.blocks.values().map(|&block| unsafe { LLVMBasicBlockAsValue(block) });
    Ok(Function {
        name: function.get_name().to_string_lossy().into(),
        signature: constants::type_text(unsafe { LLVMGlobalGetValueType(raw) }),
        insts: lifted.opaque.iter().map(|&inst| describer.instruction(inst)).collect(),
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
        cfg: lifted.cfg,
    })
}
