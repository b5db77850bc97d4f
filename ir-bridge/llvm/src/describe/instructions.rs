//! What each instruction means.

use inkwell::llvm_sys::LLVMOpcode::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMGEPFlagInBounds, LLVMGEPFlagNUSW, LLVMGEPFlagNUW};
use pegopt_peg::model::{Attributes, FastMath, Inst, Meaning};
use pegopt_peg::{Flags, Op};

use super::calls::Site;
use super::classes::{Class, IntrinsicClass};
use super::constants::element_type;
use super::constants::is_foreign_pointer;
use super::{Describer, attributes, operand, shim, stack};
use crate::read::{OPCODES, flags, value_slots};
use crate::shim::{message, name, pegopt_gep_step};
use crate::types::read_predicate;

/// Memory is one space, so an access to any other has no model.
pub fn is_in_main_space(value: LLVMValueRef) -> bool {
    unsafe {
        let ty = LLVMTypeOf(value);
        LLVMGetTypeKind(ty) != inkwell::llvm_sys::LLVMTypeKind::LLVMPointerTypeKind
            || LLVMGetPointerAddressSpace(ty) == 0
    }
}

/// Whether an operation depends on how the function treats denormal numbers, NaNs and the rounding mode.
fn depends_on_float_mode(meaning: &Meaning) -> bool {
    match meaning {
        Meaning::Float(name) => !matches!(name.as_str(), "fneg" | "fabs" | "copysign"),
        other => matches!(other, Meaning::FloatCompare(_)),
    }
}

impl Describer<'_> {
    pub(super) fn instruction(&mut self, inst: LLVMValueRef) -> Inst {
        let site = self.site(inst);
        let mut result =
            site.as_ref().map_or_else(Attributes::default, |site| site.contract.result.clone());
        self.add_result_metadata(inst, &mut result);
        let ty = unsafe { LLVMTypeOf(inst) };
        let may_be_null = site.as_ref().is_some_and(|site| site.may_use_null);
        if self.lanes(ty).is_none() || is_foreign_pointer(ty) || may_be_null {
            attributes::without_model(&mut result);
        }
        let what = match site.as_ref().and_then(|site| site.callee) {
            Some(callee) => format!("call of @{}", self.global_name(callee)),
            None => unsafe { message(shim::pegopt_opcode_name(inst)) },
        };
        let title = match unsafe { name(inst) } {
            [] => what,
            own => format!("{what} %{}", own.escape_ascii()),
        };
        let fast = FastMath::from_bits_retain(unsafe { shim::pegopt_fast_math(inst) } as u8);
        let Some(meaning) =
            self.meaning(inst, site.as_ref()).filter(|_| result.promises.is_empty())
        else {
            let meaning = Meaning::Call(self.opaque(inst, site, result).into());
            return Inst { meaning, result: None, fast, title };
        };
        // An access carries the promises of its metadata itself.
        if !matches!(
            meaning,
            Meaning::Load(_) | Meaning::Store(_) | Meaning::Fill(_) | Meaning::Copy(..)
        ) {
            result.promises = self.metadata_promises(inst);
        }
        if let Meaning::Alloca { .. } = meaning {
            result.promises.extend(stack::promises(inst));
        }
        Inst {
            meaning,
            result: (result != Attributes::default()).then(|| result.into()),
            fast,
            title,
        }
    }

    /// `None` if any part of the instruction has no model.
    fn meaning(&mut self, inst: LLVMValueRef, site: Option<&Site>) -> Option<Meaning> {
        if let Some(Site { intrinsic: Some((_, IntrinsicClass::Harmless)), .. }) = site {
            return Some(Meaning::Nothing);
        }
        (self.has_lanes(inst) && self.metadata_of(inst, Class::MustMatch).is_empty())
            .then_some(())?;
        let meaning = match site {
            Some(site) => self.intrinsic(inst, site)?,
            None => self.operation(inst)?,
        };
        (!(self.has_loose_floats && depends_on_float_mode(&meaning))).then_some(meaning)
    }

    /// Whether the types of an instruction's result and operands have a model.
    pub(super) fn has_lanes(&self, inst: LLVMValueRef) -> bool {
        let mut values = value_slots(inst).map(|slot| operand(inst, slot)).chain([inst]);
        values.all(|value| self.lanes(unsafe { LLVMTypeOf(value) }).is_some())
    }

    pub(super) fn lane_count(&self, ty: LLVMTypeRef) -> u32 {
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
                LLVMAlloca => Meaning::Alloca {
                    bytes: self.stack_object(inst)?,
                    align: LLVMGetAlignment(inst).into(),
                },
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
}
