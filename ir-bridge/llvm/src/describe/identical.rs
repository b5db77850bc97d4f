//! Whether two functions are the same IR, but for the names of values and types and for debug information.
//!
//! This looks at no model and at no class: a hint counts, and so does a block that cannot be reached.

use inkwell::llvm_sys::LLVMAttributeFunctionIndex;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::values::{AsValueRef, FunctionValue};
use rustc_hash::FxHashMap;

use super::calls::is_metadata;
use super::constants::type_text;
use super::{Callees, Describer, attributes, operand, shim};
use crate::read::instructions;
use crate::shim::{list, message};

/// The kinds of metadata that are debug information.
const DEBUG_KINDS: [&str; 3] = ["dbg", "DIAssignID", "heapallocsite"];

impl Describer<'_> {
    /// Every attribute of a function or a call with so many parameters.
    fn add_attributes(&self, value: LLVMValueRef, params: u32, fields: &mut Vec<String>) {
        let indices = (0..=params).chain([LLVMAttributeFunctionIndex]);
        fields.extend(indices.map(|index| attributes::lines(value, index).join("\n")));
        fields.push(unsafe { shim::pegopt_memory_uses(value) }.to_string());
    }

    fn add_attachments(&mut self, value: LLVMValueRef, fields: &mut Vec<String>) {
        for (kind, node) in self.attachments(value) {
            fields.extend(
                (!DEBUG_KINDS.contains(&kind.as_str())).then(|| self.spell_metadata(&kind, node)),
            );
        }
    }

    /// The fields of the function itself, and then those of each instruction.
    fn fields(&mut self) -> Vec<Vec<String>> {
        let function = self.function;
        let blocks: Vec<_> = list(unsafe { LLVMGetFirstBasicBlock(function) }, |b| unsafe {
            LLVMGetNextBasicBlock(b)
        })
        .collect();
        let params =
            list(unsafe { LLVMGetFirstParam(function) }, |p| unsafe { LLVMGetNextParam(p) });
        let insts = || blocks.iter().flat_map(|&block| instructions(block));
        let locals = params
            .chain(blocks.iter().map(|&block| unsafe { LLVMBasicBlockAsValue(block) }))
            .chain(insts());
        let numbers: FxHashMap<LLVMValueRef, usize> = locals.zip(0..).collect();

        let mut header = vec![type_text(unsafe { LLVMGlobalGetValueType(function) })];
        header.extend(self.properties_of(function));
        self.add_attributes(function, unsafe { LLVMCountParams(function) }, &mut header);
        self.add_attachments(function, &mut header);
        let of_instruction = |inst: LLVMValueRef| unsafe {
            let mut fields = vec![
                message(shim::pegopt_opcode_name(inst)),
                message(shim::pegopt_operation_text(inst)),
            ];
            let mut operands: Vec<_> =
                (0..LLVMGetNumOperands(inst) as u32).map(|slot| operand(inst, slot)).collect();
            if !LLVMIsAPHINode(inst).is_null() {
                operands.extend(
                    (0..LLVMCountIncoming(inst))
                        .map(|arm| LLVMBasicBlockAsValue(LLVMGetIncomingBlock(inst, arm))),
                );
            } else if [LLVMIsACallInst, LLVMIsAInvokeInst, LLVMIsACallBrInst]
                .iter()
                .any(|is| !is(inst).is_null())
            {
                self.add_attributes(inst, LLVMGetNumArgOperands(inst), &mut fields);
                fields.push(shim::pegopt_fast_math(inst).to_string());
                fields.extend(
                    (!LLVMIsACallInst(inst).is_null())
                        .then(|| format!("{:?}", LLVMGetTailCallKind(inst))),
                );
            }
            fields.extend(operands.into_iter().map(|value| match numbers.get(&value) {
                Some(number) => format!("%{number}"),
                None if is_metadata(value) => self.spell_metadata_operand("operand", value),
                None => self.spell(value),
            }));
            self.add_attachments(inst, &mut fields);
            fields
        };
        [header].into_iter().chain(insts().map(of_instruction)).collect()
    }
}

/// Whether two functions are the same but for names and debug information. Each refers to itself by `own_name`.
pub fn is_same_ir(pair: [FunctionValue; 2], own_name: &str) -> bool {
    let callees = Callees::default();
    let [ours, theirs] =
        pair.map(|function| Describer::of(function.as_value_ref(), own_name, &callees).fields());
    ours == theirs
}
