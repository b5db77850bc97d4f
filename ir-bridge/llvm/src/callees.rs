//! Reads the bodies of the functions that one calls, where they could be inlined.

use inkwell::llvm_sys::core::{LLVMGetFirstBasicBlock, LLVMGetNextBasicBlock};
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::Op;

use crate::read::instructions;
use crate::shim::{self, list};
use crate::{Analyses, Lifted};

/// The most instructions in a callee, and in all callees of one function.
const MAX_CALLEE: usize = 600;
const MAX_TOTAL: usize = 6000;

impl<'ctx> Lifted<'ctx> {
    /// Marks the function's calls of itself. With `analyses`, also reads the callees that could be inlined.
    pub fn read_callees(&mut self, analyses: Option<Analyses>) {
        let own = self.function.as_value_ref();
        let calls = self.unit.cfg.values.values().filter_map(|def| match def.op {
            Op::Pure(id) | Op::Read(id) | Op::Effect(id) => {
                Some((id as usize, self.sources[def.origin?].inst))
            }
            _ => None,
        });
        let (mut calls, mut room): (Vec<(usize, LLVMValueRef)>, _) = (calls.collect(), MAX_TOTAL);
        calls.sort_by_key(|&(id, _)| id);
        calls.dedup_by_key(|&mut (id, _)| id);
        // SAFETY: the calls are of the function that was read, and the callees of its module.
        for (id, call) in calls {
            let callee = unsafe { shim::pegopt_plain_callee(call) };
            self.kinds.kinds[id].is_recursive = callee == own
                && unsafe { shim::pegopt_needs_no_frame(own) && !shim::pegopt_has_scopes(own) };
            // Axioms must still find the calls that they speak of.
            let Some(analyses) =
                analyses.filter(|_| !callee.is_null() && self.kinds.kinds[id].declared.is_none())
            else {
                continue;
            };
            let blocks = list(unsafe { LLVMGetFirstBasicBlock(callee) }, |block| unsafe {
                LLVMGetNextBasicBlock(block)
            });
            let size = blocks.flat_map(instructions).take(MAX_CALLEE + 1).count();
            if size > MAX_CALLEE || !unsafe { shim::pegopt_can_inline(analyses.raw(), call) } {
                continue;
            }
            self.kinds.kinds[id].callee =
                self.callees.iter().position(|known| known.as_value_ref() == callee).or_else(
                    || {
                        let function = unsafe { FunctionValue::new(callee) }?;
                        (size <= room && unsafe { shim::pegopt_needs_no_frame(callee) })
                            .then_some(())?;
                        let (mut cfg, blocks) = self.read_body(function).ok()?;
                        analyses.fill_frequencies(&mut cfg, &blocks);
                        room -= size;
                        self.unit.callees.push(cfg);
                        self.callees.push(function);
                        Some(self.callees.len() - 1)
                    },
                );
        }
        self.unit.kinds.clone_from(&self.kinds.kinds);
    }

    /// The functions whose bodies are in the unit.
    pub fn callees(&self) -> &[FunctionValue<'ctx>] {
        &self.callees
    }
}
