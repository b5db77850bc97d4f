//! What each instruction and intrinsic means.

use inkwell::llvm_sys::LLVMOpcode::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMGEPFlagInBounds, LLVMGEPFlagNUSW, LLVMGEPFlagNUW, LLVMTailCallKind};
use pegopt_peg::model::{Attributes, Call, Contract, FastMath, Inst, Meaning, Scalar, Uses};
use pegopt_peg::{Flags, Op};

use super::constants::{bits, element_type};
use super::{Describer, attributes, shim};
use crate::read::{OPCODES, flags, value_slots};
use crate::shim::{message, name, pegopt_gep_step, pegopt_is_effect, pegopt_reads_memory};
use crate::types::read_predicate;

/// Intrinsics that are functions of their floating-point operands alone.
const FLOAT_INTRINSICS: [&str; 18] = [
    "fabs",
    "copysign",
    "sqrt",
    "floor",
    "ceil",
    "trunc",
    "rint",
    "nearbyint",
    "round",
    "roundeven",
    "fma",
    "fmuladd",
    "minnum",
    "maxnum",
    "minimum",
    "maximum",
    "pow",
    "is.fpclass",
];

fn operand(inst: LLVMValueRef, slot: u32) -> LLVMValueRef {
    unsafe { LLVMGetOperand(inst, slot) }
}

/// Memory is one space, so an access to any other has no model.
fn is_in_main_space(value: LLVMValueRef) -> bool {
    unsafe {
        let ty = LLVMTypeOf(value);
        LLVMGetTypeKind(ty) != inkwell::llvm_sys::LLVMTypeKind::LLVMPointerTypeKind
            || LLVMGetPointerAddressSpace(ty) == 0
    }
}

fn is_tail(inst: LLVMValueRef) -> bool {
    use LLVMTailCallKind::{LLVMTailCallKindMustTail, LLVMTailCallKindTail};
    unsafe {
        !LLVMIsACallInst(inst).is_null()
            && matches!(LLVMGetTailCallKind(inst), LLVMTailCallKindTail | LLVMTailCallKindMustTail)
    }
}

fn arithmetic(name: &str) -> Option<(Op, bool)> {
    let (sign, name) = name.split_at_checked(1)?;
    let op = [Op::Add, Op::Sub, Op::Mul, Op::Shl].into_iter().find(|op| op.to_string() == name)?;
    Some((op, sign == "s"))
}

impl Describer<'_> {
    pub(super) fn instruction(&mut self, inst: LLVMValueRef) -> Inst {
        let is_call =
            unsafe { matches!(LLVMGetInstructionOpcode(inst), LLVMCall | LLVMInvoke | LLVMCallBr) };
        let callee = is_call
            .then(|| unsafe { LLVMIsAFunction(LLVMGetCalledValue(inst)) })
            .filter(|f| !f.is_null());
        let callee_name = callee.map(|callee| unsafe { name(callee) }.escape_ascii().to_string());
        let is_c = is_call && unsafe { LLVMGetInstructionCallConv(inst) } == 0;
        let twin = callee
            .filter(|_| is_c)
            .map(|_| unsafe { shim::pegopt_library_twin(inst, &mut self.scratch) })
            .filter(|twin| !twin.is_null());
        let contract = is_call.then(|| self.contract_of_call(inst, callee, twin));
        let mut result =
            contract.as_ref().map_or_else(Attributes::default, |contract| contract.result.clone());
        self.add_result_metadata(inst, &mut result);

        let types = value_slots(inst).map(|slot| operand(inst, slot)).chain([inst]);
        let has_lanes =
            types.map(|value| unsafe { LLVMTypeOf(value) }).all(|ty| self.lanes(ty).is_some());
        let modelled =
            match (&contract, callee_name.as_deref().and_then(|name| name.strip_prefix("llvm."))) {
                (_, Some(name)) if name.starts_with("dbg.") => Some(Meaning::Nothing),
                _ if !has_lanes || !result.promises.is_empty() => None,
                (Some(contract), Some(name)) if is_c && attributes::keeps_to(contract, callee) => {
                    self.intrinsic(inst, name, contract)
                }
                (Some(_), _) => None,
                (None, _) => self.operation(inst),
            };
        let is_float = |meaning: &Meaning| match meaning {
            Meaning::Float(name) => !matches!(name.as_str(), "fneg" | "fabs" | "copysign"),
            other => matches!(other, Meaning::FloatCompare(_)),
        };
        let modelled = modelled
            .filter(|meaning| !(self.has_loose_floats && is_float(meaning)))
            .filter(|_| self.own_metadata(inst).is_empty());
        let what = match &callee_name {
            Some(name) => format!("call of @{name}"),
            None => unsafe { message(shim::pegopt_opcode_name(inst)) },
        };
        let title = match unsafe { name(inst) } {
            [] => what,
            own => format!("{what} %{}", own.escape_ascii()),
        };
        let fast = FastMath::from_bits_retain(unsafe { shim::pegopt_fast_math(inst) } as u8);
        match modelled {
            Some(meaning) => Inst {
                meaning,
                result: (result != Attributes::default()).then(|| result.into()),
                fast,
                title,
            },
            None => {
                let is_library =
                    contract.as_ref().is_some_and(|own| attributes::keeps_to(own, twin));
                let mut contract = Contract { result, ..self.call_contract(inst, contract) };
                if !has_lanes && is_call && unsafe { LLVMGetNumArgOperands(inst) } > 0 {
                    // Pointers may be among the values without a model.
                    contract.other_memory |= contract.argument_memory;
                }
                let has_body = callee.is_some_and(|f| unsafe { shim::pegopt_has_body(f) });
                let call = Call {
                    contract,
                    is_known: has_body
                        || twin.is_some()
                        || !is_call
                        || unsafe { !LLVMIsAInlineAsm(LLVMGetCalledValue(inst)).is_null() },
                    is_library,
                    is_tail: is_tail(inst),
                    name: callee_name,
                };
                Inst { meaning: Meaning::Call(call.into()), result: None, fast, title }
            }
        }
    }

    fn contract_of_call(
        &self,
        call: LLVMValueRef,
        callee: Option<LLVMValueRef>,
        twin: Option<LLVMValueRef>,
    ) -> Contract {
        let callee = callee.filter(|&callee| unsafe {
            LLVMGlobalGetValueType(callee) == LLVMGetCalledFunctionType(call)
        });
        let stand_in = callee.and_then(|callee| self.callees.0.get(&callee));
        let declaration = stand_in.map_or(callee, |stand_in| Some(stand_in.declaration));
        let mut sources: Vec<LLVMValueRef> =
            [call].into_iter().chain(declaration).chain(twin).collect();
        let mut contract = attributes::contract(&sources, unsafe { LLVMGetNumArgOperands(call) });
        if let Some(proved) = stand_in.and_then(|stand_in| stand_in.proved) {
            sources.push(proved);
            contract.result = attributes::result(&sources);
        }
        if self.never_unwinds && unsafe { !LLVMIsACallInst(call).is_null() } {
            contract.promises.insert("nounwind".into());
        }
        // Only what the declaration promises is sure to hold wherever the call is made.
        if contract.has("speculatable") && !attributes::keeps_to(&contract, declaration) {
            contract.promises.remove("speculatable");
        }
        // It ends the lives of dynamic stack objects.
        if callee.is_some_and(|callee| unsafe { name(callee) }.starts_with(b"llvm.stackrestore")) {
            contract.promises.remove("nofree");
        }
        let is_assumption = callee.is_some_and(|callee| unsafe { name(callee) } == b"llvm.assume");
        if !is_assumption && unsafe { LLVMGetNumOperandBundles(call) } > 0 {
            (contract.argument_memory, contract.hidden_memory, contract.other_memory) =
                (Uses::all(), Uses::all(), Uses::all());
        }
        contract
    }

    /// Completes a call's contract, or makes one for an instruction without a model.
    fn call_contract(&mut self, inst: LLVMValueRef, of_call: Option<Contract>) -> Contract {
        let mut contract = of_call.unwrap_or_else(|| {
            let (uses, promises): (Uses, &[&str]) =
                match unsafe { (pegopt_is_effect(inst), pegopt_reads_memory(inst)) } {
                    (true, _) => (Uses::all(), &[]),
                    (false, true) => (Uses::READ, &["nounwind", "willreturn"]),
                    _ if OPCODES.iter().any(|&(code, op)| {
                        op.is_division() && code == unsafe { LLVMGetInstructionOpcode(inst) }
                    }) =>
                    {
                        (Uses::empty(), &["nounwind", "willreturn"])
                    }
                    _ => (Uses::empty(), &["nounwind", "willreturn", "speculatable"]),
                };
            Contract {
                params: Vec::new(),
                result: Attributes::default(),
                argument_memory: uses,
                hidden_memory: uses,
                other_memory: uses,
                promises: promises.iter().map(|&promise| promise.into()).collect(),
                abi: Default::default(),
            }
        });
        contract.abi.insert(unsafe { message(shim::pegopt_operation_text(inst)) });
        contract.abi.extend(self.own_metadata(inst));
        if unsafe { LLVMGetInstructionOpcode(inst) } == LLVMFreeze {
            // Each one makes a choice of its own.
            contract.hidden_memory = Uses::all();
        }
        if unsafe { !LLVMIsAAllocaInst(inst).is_null() } {
            contract.promises.insert("allockind(\"alloc\")".into());
        }
        let access = self.access(inst, 1);
        contract.promises.extend(
            access.promises.into_iter().chain(access.tag.map(|tag| format!("!tbaa {tag:?}"))),
        );
        contract
    }

    fn lane_count(&self, ty: LLVMTypeRef) -> u32 {
        self.lanes(ty).map_or(0, |lanes| lanes.len() as u32)
    }

    /// The lanes of the part of an aggregate that an instruction's indices name.
    fn part(&self, inst: LLVMValueRef) -> std::ops::Range<u32> {
        let indices = unsafe {
            std::slice::from_raw_parts(LLVMGetIndices(inst), LLVMGetNumIndices(inst) as usize)
        };
        let (mut ty, mut start) = (unsafe { LLVMTypeOf(operand(inst, 0)) }, 0);
        for &index in indices {
            start +=
                (0..index).map(|earlier| self.lane_count(element_type(ty, earlier))).sum::<u32>();
            ty = element_type(ty, index);
        }
        start..start + self.lane_count(ty)
    }

    /// Whether each lane of a type has bytes of its own in memory.
    fn is_addressable(&self, value: LLVMValueRef) -> bool {
        let lanes = self.lanes(unsafe { LLVMTypeOf(value) }).unwrap_or_default();
        let is_vector = unsafe { LLVMGetTypeKind(LLVMTypeOf(value)) }
            == inkwell::llvm_sys::LLVMTypeKind::LLVMVectorTypeKind;
        lanes.iter().all(|&(lane, at)| at % 8 == 0 && (!is_vector || lane.width() % 8 == 0))
    }

    fn operation(&mut self, inst: LLVMValueRef) -> Option<Meaning> {
        let opcode = unsafe { LLVMGetInstructionOpcode(inst) };
        let integer = |op| Meaning::Integer(op, flags(inst, op) - Flags::OTHER);
        if let Some(&(_, op)) = OPCODES.iter().find(|known| known.0 == opcode) {
            return Some(integer(op));
        }
        let own_lanes = self.lane_count(unsafe { LLVMTypeOf(inst) });
        Some(unsafe {
            let is_simple = |value, slot| {
                crate::shim::pegopt_is_plain(inst)
                    && self.is_addressable(value)
                    && is_in_main_space(operand(inst, slot))
            };
            match opcode {
                LLVMICmp => integer(Op::Cmp(read_predicate(LLVMGetICmpPredicate(inst)))),
                LLVMSelect => Meaning::Integer(Op::Phi, Flags::empty()),
                LLVMFCmp => Meaning::FloatCompare(LLVMGetFCmpPredicate(inst) as u8),
                LLVMFNeg | LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMFRem | LLVMFPToUI
                | LLVMFPToSI | LLVMSIToFP | LLVMFPTrunc | LLVMFPExt => {
                    Meaning::Float(message(shim::pegopt_opcode_name(inst)))
                }
                LLVMUIToFP => Meaning::Float(
                    if LLVMGetNNeg(inst) == 0 { "uitofp" } else { "uitofp nneg" }.into(),
                ),
                LLVMBitCast => Meaning::Bitcast,
                LLVMPtrToInt => Meaning::PtrToInt,
                LLVMIntToPtr => Meaning::IntToPtr,
                LLVMFreeze => Meaning::Freeze,
                LLVMGetElementPtr => self.gep(inst)?,
                LLVMExtractElement => Meaning::ExtractElement,
                LLVMInsertElement => Meaning::InsertElement,
                LLVMShuffleVector => Meaning::Lanes(
                    (0..own_lanes)
                        .map(|lane| LLVMGetMaskValue(inst, lane).try_into().ok())
                        .collect(),
                ),
                LLVMExtractValue => Meaning::Lanes(self.part(inst).map(Some).collect()),
                LLVMInsertValue => {
                    let part = self.part(inst);
                    let source = |lane| {
                        if part.contains(&lane) { own_lanes + lane - part.start } else { lane }
                    };
                    Meaning::Lanes((0..own_lanes).map(source).map(Some).collect())
                }
                LLVMAlloca => {
                    let mut bytes = 0;
                    shim::pegopt_static_size(inst, &mut bytes).then_some(())?;
                    Meaning::Alloca { bytes, align: LLVMGetAlignment(inst).into() }
                }
                LLVMLoad if is_simple(inst, 0) => {
                    Meaning::Load(self.access(inst, LLVMGetAlignment(inst).into()))
                }
                LLVMStore if is_simple(operand(inst, 0), 1) => {
                    Meaning::Store(self.access(inst, LLVMGetAlignment(inst).into()))
                }
                LLVMIndirectBr => {
                    let label = |index| shim::pegopt_label_number(LLVMGetSuccessor(inst, index));
                    Meaning::IndirectJump((0..LLVMGetNumSuccessors(inst)).map(label).collect())
                }
                _ => return None,
            }
        })
    }

    fn gep(&self, inst: LLVMValueRef) -> Option<Meaning> {
        let step = |slot| {
            let (mut bytes, mut is_field) = (0, false);
            unsafe { pegopt_gep_step(inst, slot, &mut bytes, &mut is_field) }
                .then_some((bytes, is_field))
        };
        let steps =
            (1..unsafe { LLVMGetNumOperands(inst) } as u32).map(step).collect::<Option<_>>()?;
        let (promised, mut flags) = (unsafe { LLVMGEPGetNoWrapFlags(inst) }, Flags::empty());
        flags.set(Flags::NUW, promised & LLVMGEPFlagNUW != 0);
        flags.set(Flags::NSW, promised & LLVMGEPFlagNUSW != 0);
        Some(Meaning::Gep { steps, inbounds: promised & LLVMGEPFlagInBounds != 0, flags })
    }

    fn intrinsic(
        &mut self,
        call: LLVMValueRef,
        name: &str,
        contract: &Contract,
    ) -> Option<Meaning> {
        let bundles = 0..unsafe { LLVMGetNumOperandBundles(call) };
        let words: Vec<&str> = name.split('.').collect();
        if words[0] == "assume" {
            let bundle = |index| unsafe {
                let (bundle, mut length) = (LLVMGetOperandBundleAtIndex(call, index), 0);
                let tag = LLVMGetOperandBundleTag(bundle, &raw mut length);
                let tag =
                    String::from_utf8_lossy(std::slice::from_raw_parts(tag.cast(), length)).into();
                let count = LLVMGetNumOperandBundleArgs(bundle) as usize;
                LLVMDisposeOperandBundle(bundle);
                (tag, count)
            };
            let bundles: Vec<(String, usize)> = bundles.map(bundle).collect();
            // Whether memory can be read changes with time, so such an assumption must stay where it is.
            let is_timeless = !bundles.iter().any(|(tag, _)| tag.starts_with("dereferenceable"));
            let is_plain = contract.params[0].ranges.is_empty();
            return (is_timeless && is_plain).then_some(Meaning::Assume(bundles));
        }
        let is_transfer =
            matches!(words[0], "memcpy" | "memmove" | "memset") && !words[1].starts_with("element");
        let promises = |param: &Attributes| {
            param.noundef || !param.ranges.is_empty() || !param.promises.is_empty()
        };
        let is_plain = bundles.is_empty() && unsafe { !LLVMIsACallInst(call).is_null() };
        // A transfer's model covers the attributes of its pointers, and a marker has its declaration's.
        let pointers = match words[0] {
            "memcpy" | "memmove" if is_transfer => 2,
            "memset" if is_transfer => 1,
            "lifetime" => 1,
            _ => 0,
        };
        if !is_plain || contract.params[pointers..].iter().any(promises) {
            return None;
        }
        let integer =
            |name: &str| Op::INTEGER.iter().find(|known| known.1 == name).map(|known| known.0);
        let on_floats = self
            .lanes(unsafe { LLVMTypeOf(operand(call, 0)) })?
            .iter()
            .any(|lane| matches!(lane.0, Scalar::Float(_)));
        Some(match words[..] {
            _ if is_transfer => {
                let is_main = |slot| is_in_main_space(operand(call, slot));
                (bits(operand(call, 3)) == Some(0) && is_main(0) && is_main(1)).then_some(())?;
                let mut access = |index: usize| {
                    let mut access = self.access(call, contract.params[index].align);
                    access.pointer = Some(contract.params[index].clone().into());
                    access.is_tail = is_tail(call);
                    access
                };
                match words[0] {
                    "memset" => Meaning::Fill(access(0)),
                    kind => Meaning::Copy([access(0), access(1)], kind == "memmove"),
                }
            }
            ["lifetime", which, ..] => {
                let (object, own) = (operand(call, 0), &contract.params[0]);
                let is_static = unsafe {
                    LLVMIsAAllocaInst(object).is_null() || shim::pegopt_static_size(object, &mut 0)
                };
                let demands = own.noundef
                    || own.align > 1
                    || own.dereferenceable > 0
                    || own.dereferenceable_or_null > 0;
                (is_static && !demands).then(|| Meaning::Lifetime(which == "start"))?
            }
            ["donothing"] => Meaning::Nothing,
            ["expect", ..] => Meaning::Lanes(
                (0..self.lane_count(unsafe { LLVMTypeOf(call) })).map(Some).collect(),
            ),
            [op, "with", "overflow", _] => {
                arithmetic(op).map(|(op, signed)| Meaning::Checked(op, signed))?
            }
            [op, "sat", _] => arithmetic(op).map(|(op, signed)| Meaning::Saturating(op, signed))?,
            [op @ ("scmp" | "ucmp"), ..] => Meaning::Order(op == "scmp"),
            ["vector", "reduce", op, _] => Meaning::Reduce(integer(op)?),
            [op, _] if !on_floats => {
                integer(op).map(|op| Meaning::Integer(op, flags(call, op) - Flags::OTHER))?
            }
            [.., _] => Meaning::Float(
                Some(words[..words.len() - 1].join("."))
                    .filter(|op| FLOAT_INTRINSICS.contains(&&**op))?,
            ),
            [] => return None,
        })
    }
}
