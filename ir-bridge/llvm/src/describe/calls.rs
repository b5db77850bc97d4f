//! Calls, and instructions without a model, which are described as calls with a contract and no callee.

use inkwell::llvm_sys::LLVMLinkage::LLVMExternalWeakLinkage;
use inkwell::llvm_sys::LLVMOpcode::*;
use inkwell::llvm_sys::LLVMTailCallKind::{
    LLVMTailCallKindMustTail, LLVMTailCallKindNoTail, LLVMTailCallKindTail,
};
use inkwell::llvm_sys::LLVMTypeKind::LLVMPointerTypeKind;
use inkwell::llvm_sys::LLVMValueKind::LLVMMetadataAsValueValueKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex};
use pegopt_peg::model::{
    Attributes, Call, Contract, DETERMINISTIC, MAY_BE_BUILTIN, MISMATCHED, USES_FRAME, Uses,
};

use super::classes::{Class, IntrinsicClass, intrinsic_class};
use super::constants::{holds, holds_float, is_foreign_pointer};
use super::{Describer, attributes, operand, shim};
use crate::read::{OPCODES, value_slots};
use crate::shim::{message, name, pegopt_is_effect, pegopt_reads_memory};

/// What is known of a `call`, `invoke` or `callbr` before its meaning is settled.
pub struct Site {
    /// The function that it names, if it names one.
    pub callee: Option<LLVMValueRef>,
    /// For a function of the C library, a declaration with the attributes that LLVM knows it to have.
    twin: Option<LLVMValueRef>,
    /// For an intrinsic, its name without `llvm.` and its types, and its class.
    pub intrinsic: Option<(String, IntrinsicClass)>,
    /// What the call and its callee promise together. There is a parameter for each argument, metadata included.
    pub contract: Contract,
    /// Whether the callee may access memory through null, though the caller may not.
    pub may_use_null: bool,
}

pub fn is_tail(inst: LLVMValueRef) -> bool {
    unsafe {
        !LLVMIsACallInst(inst).is_null()
            && matches!(LLVMGetTailCallKind(inst), LLVMTailCallKindTail | LLVMTailCallKindMustTail)
    }
}

pub fn is_metadata(value: LLVMValueRef) -> bool {
    unsafe { LLVMGetValueKind(value) == LLVMMetadataAsValueValueKind }
}

/// The name and the class of an intrinsic. One that is not listed gets the most careful class.
pub fn intrinsic(callee: LLVMValueRef) -> Option<(String, IntrinsicClass)> {
    unsafe { name(callee) }.starts_with(b"llvm.").then(|| {
        let name = unsafe { message(shim::pegopt_intrinsic_name(LLVMGetIntrinsicID(callee))) };
        let name = name.trim_start_matches("llvm.");
        (name.into(), intrinsic_class(name).unwrap_or(IntrinsicClass::Frame))
    })
}

/// Whether the language reference makes an intrinsic undefined on some operands, though LLVM declares it `speculatable`.
fn may_be_undefined(name: &str) -> bool {
    matches!(name, "experimental.cttz.elts" | "smul.fix" | "umul.fix")
        || ["experimental.vp.", "matrix.", "vp."].iter().any(|family| name.starts_with(family))
}

/// Lets a call make more use of its arguments' memory and of other memory, as it has pointers that the walk does not see.
fn widen(contract: &mut Contract, arguments: Uses, other: Uses) {
    let own = (contract.argument_memory, contract.other_memory);
    contract.argument_memory |= arguments;
    contract.other_memory |= other;
    if own != (contract.argument_memory, contract.other_memory) {
        // What the call says of itself is lost, so that must match.
        contract.abi.insert(format!("{own:?}"));
    }
}

impl Describer<'_> {
    /// `None` for an instruction that is no call.
    pub(super) fn site(&mut self, inst: LLVMValueRef) -> Option<Site> {
        matches!(unsafe { LLVMGetInstructionOpcode(inst) }, LLVMCall | LLVMInvoke | LLVMCallBr)
            .then_some(())?;
        let callee =
            Some(unsafe { LLVMIsAFunction(LLVMGetCalledValue(inst)) }).filter(|f| !f.is_null());
        let twin = callee
            .filter(|_| unsafe { LLVMGetInstructionCallConv(inst) } == 0)
            .map(|_| unsafe { shim::pegopt_library_twin(inst, &mut self.scratch) })
            .filter(|twin| !twin.is_null());
        let intrinsic = callee.and_then(intrinsic);
        let allows_null = |holder| {
            let lines = attributes::lines(holder, LLVMAttributeFunctionIndex);
            lines.iter().any(|line| line == "null_pointer_is_valid")
        };
        let may_use_null = !self.null_is_valid && [inst].into_iter().chain(callee).any(allows_null);
        let contract = self.contract_of_call(inst, callee, twin);
        let mut site = Site { callee, twin, intrinsic, contract, may_use_null };
        match site.intrinsic.as_ref().map(|(name, _)| name.as_str()) {
            Some("assume") => return Some(site),
            // These end the lives of dynamic stack objects.
            Some("stackrestore" | "call.preallocated.teardown") => {
                _ = site.contract.promises.remove("nofree")
            }
            // An operand may make it volatile.
            Some("matrix.column.major.load") => site.contract.hidden_memory = Uses::all(),
            Some("eh.sjlj.setjmp") => _ = site.contract.abi.insert("returns_twice".into()),
            _ => {}
        }
        if unsafe { LLVMGetNumOperandBundles(inst) } > 0 {
            // A bundle lets the call use any memory, unless the call itself says otherwise.
            let own = attributes::contract(&[inst], 0);
            let contract = &mut site.contract;
            (contract.argument_memory, contract.hidden_memory, contract.other_memory) =
                (Uses::all(), Uses::all(), Uses::all());
            contract.abi.insert(format!(
                "{:?}",
                (own.argument_memory, own.hidden_memory, own.other_memory)
            ));
        }
        Some(site)
    }

    fn contract_of_call(
        &mut self,
        call: LLVMValueRef,
        callee: Option<LLVMValueRef>,
        twin: Option<LLVMValueRef>,
    ) -> Contract {
        let count = unsafe { LLVMGetNumArgOperands(call) };
        let typed = callee.filter(|&callee| unsafe {
            LLVMGlobalGetValueType(callee) == LLVMGetCalledFunctionType(call)
        });
        let stand_in = typed.and_then(|callee| self.callees.0.get(&callee));
        let declaration = stand_in.map_or(typed, |stand_in| Some(stand_in.declaration));
        let mut sources: Vec<LLVMValueRef> =
            [call].into_iter().chain(declaration).chain(twin).collect();
        let mut contract = attributes::contract(&sources, count);
        if let Some(proved) = stand_in.and_then(|stand_in| stand_in.proved) {
            sources.push(proved);
            let (before, mut own) = (contract.result, attributes::result(&[call]));
            contract.result = attributes::result(&sources);
            self.add_result_metadata(call, &mut own);
            let makes_poison = unsafe { shim::pegopt_fast_math(call) } != 0
                || own
                    != Attributes {
                        abi: own.abi.clone(),
                        noundef: own.noundef,
                        ..Attributes::default()
                    };
            // That the result is no poison is not borrowed, as the source's promises about it may make some. The target
            // owes it where its own call does.
            if !(makes_poison && Some(proved) == callee) {
                let result = &mut contract.result;
                (result.noundef, result.dereferenceable, result.dereferenceable_or_null) =
                    (before.noundef, before.dereferenceable, before.dereferenceable_or_null);
            }
        }
        if self.never_unwinds && unsafe { !LLVMIsACallInst(call).is_null() } {
            contract.promises.insert("nounwind".into());
        }
        // Only what the declaration promises is sure to hold wherever the call is made, and a weak one may be null. A
        // function with a body keeps that promise only if its calls end, so a new call of it may not rest on the promise.
        let agrees =
            callee.is_none_or(|callee| unsafe { shim::pegopt_agrees_with_callee(call, callee) });
        let is_sure = |callee| unsafe {
            match intrinsic(callee).filter(|_| LLVMGetIntrinsicID(callee) != 0) {
                Some((name, _)) => !may_be_undefined(&name),
                None => {
                    !shim::pegopt_has_body(callee)
                        && LLVMGetLinkage(callee) != LLVMExternalWeakLinkage
                }
            }
        };
        if contract.has("speculatable")
            && !(agrees
                && callee.is_some_and(is_sure)
                && attributes::keeps_to(&contract, declaration))
        {
            contract.promises.remove("speculatable");
            contract.promises.insert("speculatable as declared".into());
        }
        if !agrees {
            let own = attributes::contract(&[call], count);
            let conventions: Vec<_> =
                own.params.iter().chain([&own.result]).map(|value| &value.abi).collect();
            contract.abi.insert(format!("{MISMATCHED}: {conventions:?}"));
        }
        if self.is_sanitized {
            let own = attributes::contract(&[call], count);
            let marks: Vec<bool> =
                own.params.iter().chain([&own.result]).map(|value| value.noundef).collect();
            contract.abi.extend(marks.contains(&true).then(|| format!("noundef {marks:?}")));
        }
        if unsafe { shim::pegopt_is_guaranteed_tail(call) } {
            contract.abi.insert("musttail".into());
        } else if unsafe {
            !LLVMIsACallInst(call).is_null() && LLVMGetTailCallKind(call) == LLVMTailCallKindNoTail
        } {
            contract.abi.insert("notail".into());
        }
        contract
    }

    /// Describes an instruction that has no model. `result` is what is promised of its result.
    pub(super) fn opaque(
        &mut self,
        inst: LLVMValueRef,
        site: Option<Site>,
        result: Attributes,
    ) -> Call {
        let mut call = match site {
            Some(site) => self.call(inst, site),
            None => Call {
                contract: self.contract_of_operation(inst),
                name: None,
                is_known: true,
                is_library: false,
                is_tail: false,
            },
        };
        let contract = &mut call.contract;
        contract.result = result;
        if self.is_sanitized {
            attributes::sanitize(contract);
        }
        contract.abi.insert(unsafe { message(shim::pegopt_operation_text(inst)) });
        contract.abi.extend(self.metadata_of(inst, Class::MustMatch));
        contract.promises.extend(self.metadata_promises(inst));
        let mut values = value_slots(inst).map(|slot| operand(inst, slot)).chain([inst]);
        if self.floats_have_state && values.any(|value| holds_float(unsafe { LLVMTypeOf(value) })) {
            // The mode of floating point, which a call may change, is state that the module cannot name.
            contract.hidden_memory |= Uses::READ;
            contract.promises.remove("speculatable");
        }
        call
    }

    fn call(&mut self, inst: LLVMValueRef, site: Site) -> Call {
        use IntrinsicClass::{Deterministic, Frame, Modelled, Pinned};
        let Site { callee, twin, intrinsic, mut contract, may_use_null } = site;
        let class = intrinsic.as_ref().map(|&(_, class)| class);
        // A call is undefined in a funclet that it does not name, so it must keep its place among the pads.
        let is_placed = self.has_funclets && class.is_none();
        if is_placed {
            contract.hidden_memory = Uses::all();
        }
        let mut types = value_slots(inst).map(|slot| unsafe { LLVMTypeOf(operand(inst, slot)) });
        let is_library = !is_placed
            && !types.any(is_foreign_pointer)
            && attributes::keeps_to(&contract, twin)
            && attributes::has_c_conventions(&contract)
            && self.metadata_of(inst, Class::MustMatch).is_empty();
        let is_assembly = unsafe { !LLVMIsAInlineAsm(LLVMGetCalledValue(inst)).is_null() };
        let has_body = callee.is_some_and(|callee| unsafe { shim::pegopt_has_body(callee) });

        let arguments = contract.params.len() as u32;
        for (slot, mut param) in (0..).zip(std::mem::take(&mut contract.params)) {
            let argument = operand(inst, slot);
            if is_metadata(argument) {
                contract.abi.extend(attributes::lines(inst, LLVMAttributeReturnIndex + 1 + slot));
                continue;
            } else if class.is_some() {
                // Where an intrinsic's pointer has no `align`, it may need that of the whole vector.
                let lines = attributes::lines(inst, LLVMAttributeReturnIndex + 1 + slot);
                param.abi.extend(lines.into_iter().filter(|line| line.starts_with("align")));
            }
            let ty = unsafe { LLVMTypeOf(argument) };
            if self.lanes(ty).is_none() || is_foreign_pointer(ty) || may_use_null {
                attributes::without_model(&mut param);
                let copied = param.byval.map_or(Uses::empty(), |_| Uses::READ);
                let uses = contract.argument_memory | copied;
                widen(&mut contract, Uses::empty(), uses);
            }
            // A pointer within a larger value may count as an argument or not.
            if unsafe { LLVMGetTypeKind(ty) } != LLVMPointerTypeKind
                && holds(ty, &[LLVMPointerTypeKind])
            {
                let uses = contract.argument_memory | contract.other_memory;
                widen(&mut contract, uses, uses);
            }
            let must_be_valid = attributes::is_passed_as(&param, &["byref", "sret"])
                || param.promises.iter().any(|promise| promise.starts_with("dereferenceable"));
            if attributes::is_passed_as(&param, &["inalloca", "preallocated"]) {
                // The call may free the argument.
                (contract.argument_memory, contract.other_memory, param.uses) =
                    (Uses::all(), Uses::all(), Uses::all());
                contract.promises.remove("nofree");
            } else if must_be_valid {
                // The walk does not check that, so the call must not cross one that may free the object.
                contract.hidden_memory |= Uses::READ;
            }
            contract.params.push(param);
        }
        // Such a call passes on its caller's unnamed arguments too.
        if contract.abi.contains("musttail")
            && unsafe { LLVMIsFunctionVarArg(LLVMGetCalledFunctionType(inst)) } != 0
        {
            let uses = contract.argument_memory;
            widen(&mut contract, Uses::empty(), uses);
        }
        for slot in 0..unsafe { LLVMGetNumOperands(inst) } as u32 {
            let value = operand(inst, slot);
            if is_metadata(value) {
                contract.abi.insert(self.spell_metadata_operand(&format!("operand {slot}"), value));
            } else if (is_assembly || matches!(class, Some(Pinned | Frame)))
                && slot < arguments
                && unsafe { LLVMIsAConstant(value).is_null() }
            {
                // To compute an operand is to promise that the back end does not need it as a constant.
                contract.promises.insert(format!("!operand {} need not be a constant", slot + 1));
            }
        }
        if (is_library || matches!(class, Some(Modelled | Deterministic)))
            && !holds_float(unsafe { LLVMTypeOf(inst) })
        {
            contract.promises.insert(DETERMINISTIC.into());
        }
        if class == Some(Frame) {
            contract.abi.insert(USES_FRAME.into());
        }
        if has_body
            && class.is_none()
            && callee.is_some_and(|callee| unsafe { shim::pegopt_has_library_name(callee) })
        {
            contract.abi.insert(MAY_BE_BUILTIN.into());
        }
        if unsafe { shim::pegopt_leaves_despite_nounwind(inst) } {
            let promised = contract.promises.remove("nounwind");
            contract.promises.extend(promised.then(|| "no synchronous exception".into()));
            contract.abi.insert("may go to any of its targets".into());
        }
        if unsafe { !LLVMIsACallBrInst(inst).is_null() } {
            // The assembly may jump to a label that it is given, so it matters which target has which.
            let label = |index| unsafe { shim::pegopt_label_number(LLVMGetSuccessor(inst, index)) };
            let labels: Vec<u32> = (0..unsafe { LLVMGetNumSuccessors(inst) }).map(label).collect();
            contract.abi.insert(format!("labels {labels:?}"));
        }
        Call {
            contract,
            name: callee.map(|callee| self.global_name(callee)),
            is_known: has_body || twin.is_some() || is_assembly,
            is_library,
            is_tail: is_tail(inst),
        }
    }

    fn contract_of_operation(&mut self, inst: LLVMValueRef) -> Contract {
        let opcode = unsafe { LLVMGetInstructionOpcode(inst) };
        let divides = OPCODES.iter().any(|&(code, op)| op.is_division() && code == opcode);
        let (uses, promises): (Uses, &[&str]) =
            match unsafe { (pegopt_is_effect(inst), pegopt_reads_memory(inst)) } {
                (true, _) => (Uses::all(), &[]),
                (false, true) => (Uses::READ, &["nounwind", "willreturn"]),
                _ if divides => (Uses::empty(), &["nounwind", "willreturn"]),
                _ => (Uses::empty(), &["nounwind", "willreturn", "speculatable"]),
            };
        let mut contract = Contract {
            params: Vec::new(),
            result: Attributes::default(),
            argument_memory: uses,
            hidden_memory: uses,
            other_memory: uses,
            promises: promises.iter().map(|&promise| promise.into()).collect(),
            abi: Default::default(),
        };
        match opcode {
            // Each one makes a choice of its own.
            LLVMFreeze => contract.hidden_memory = Uses::all(),
            LLVMAlloca => {
                contract.promises.insert("allockind(\"alloc\")".into());
                contract.promises.extend(super::stack::promises(inst));
                contract.abi.insert(USES_FRAME.into());
            }
            // The address of a pointer that has no model may change at any call, as under a moving collector.
            LLVMPtrToInt | LLVMIntToPtr | LLVMPtrToAddr if !self.has_lanes(inst) => {
                contract.hidden_memory = Uses::READ;
                contract.promises.remove("speculatable");
            }
            // These choose the bits of a NaN, or whether to flush a denormal number.
            LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMFRem | LLVMFPTrunc | LLVMFPExt => {}
            LLVMFCmp if self.has_loose_floats => {}
            _ if unsafe { shim::pegopt_fast_math(inst) } != 0 => {}
            _ => _ = contract.promises.insert(DETERMINISTIC.into()),
        }
        contract
    }
}
