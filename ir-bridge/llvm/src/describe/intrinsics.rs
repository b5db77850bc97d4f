//! What the intrinsics that have a model mean.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use pegopt_peg::model::{Attributes, Contract, Meaning};
use pegopt_peg::{Flags, Op};

use super::calls::{Site, is_metadata, is_tail};
use super::classes::{Class, IntrinsicClass};
use super::constants::{bits, holds_float};
use super::instructions::is_in_main_space;
use super::{Describer, attributes, operand};
use crate::read::flags;
use crate::shim::name;

/// The operator of a name such as `sadd`, and whether it is signed.
fn arithmetic(name: &str) -> Option<(Op, bool)> {
    let (sign, name) = name.split_at_checked(1)?;
    let op = [Op::Add, Op::Sub, Op::Mul, Op::Shl].into_iter().find(|op| op.to_string() == name)?;
    Some((op, sign == "s"))
}

fn assumption(call: LLVMValueRef, contract: &Contract) -> Option<Meaning> {
    let bundle = |index| unsafe {
        let (bundle, mut length) = (LLVMGetOperandBundleAtIndex(call, index), 0);
        let tag = LLVMGetOperandBundleTag(bundle, &raw mut length);
        let tag = std::slice::from_raw_parts(tag.cast::<u8>(), length).escape_ascii().to_string();
        let count = LLVMGetNumOperandBundleArgs(bundle) as usize;
        LLVMDisposeOperandBundle(bundle);
        (tag, count)
    };
    let bundles: Vec<(String, usize)> =
        (0..unsafe { LLVMGetNumOperandBundles(call) }).map(bundle).collect();
    // An assumption about memory or about the place of the call, rather than about values, must stay where it is.
    let is_of_values = |(tag, _): &(String, usize)| {
        matches!(
            tag.as_str(),
            "align" | "cold" | "ignore" | "nonnull" | "noundef" | "separate_storage"
        )
    };
    let has_metadata = (0..unsafe { LLVMGetNumOperands(call) } as u32)
        .any(|slot| is_metadata(operand(call, slot)));
    (bundles.iter().all(is_of_values) && !has_metadata && contract.params[0].ranges.is_empty())
        .then_some(Meaning::Assume(bundles))
}

impl Describer<'_> {
    /// Whether a call of an intrinsic says no more than LLVM's declaration does, leaving aside promises about values.
    pub(super) fn is_plain_intrinsic(&mut self, call: LLVMValueRef, site: &Site) -> bool {
        let is_c_call =
            unsafe { !LLVMIsACallInst(call).is_null() && LLVMGetInstructionCallConv(call) == 0 };
        is_c_call
            && site
                .callee
                .is_some_and(|callee| attributes::has_conventions_of(&site.contract, callee))
            && attributes::keeps_to(&site.contract, site.callee)
            && self.metadata_of(call, Class::MustMatch).is_empty()
    }

    pub(super) fn intrinsic(&mut self, call: LLVMValueRef, site: &Site) -> Option<Meaning> {
        let (Some((name, IntrinsicClass::Modelled)), contract) = (&site.intrinsic, &site.contract)
        else {
            return None;
        };
        self.is_plain_intrinsic(call, site).then_some(())?;
        let words: Vec<&str> = name.split('.').collect();
        // A transfer's model covers the attributes of its pointers, and a marker has its declaration's.
        let pointers = match words[0] {
            "assume" => return assumption(call, contract),
            "memcpy" | "memmove" => 2,
            "memset" | "lifetime" => 1,
            _ => 0,
        };
        let promises = |param: &Attributes| {
            param.noundef || !param.ranges.is_empty() || !param.promises.is_empty()
        };
        if unsafe { LLVMGetNumOperandBundles(call) } > 0
            || contract.params[pointers..].iter().any(promises)
        {
            return None;
        }
        let integer =
            |name: &str| Op::INTEGER.iter().find(|known| known.1 == name).map(|known| known.0);
        Some(match words[..] {
            ["memcpy" | "memmove" | "memset"] => self.transfer(call, name, contract)?,
            ["lifetime", which] => {
                let object = operand(call, 0);
                let is_modelled = match unsafe { LLVMIsAAllocaInst(object) }.is_null() {
                    true => self.is_plain_marker(call),
                    false => self.stack_object(object).is_some(),
                };
                is_modelled.then_some(Meaning::Lifetime(which == "start"))?
            }
            ["donothing"] => Meaning::Nothing,
            ["expect", ..] => Meaning::Lanes(
                (0..self.lane_count(unsafe { LLVMTypeOf(call) })).map(Some).collect(),
            ),
            [op, "with", "overflow"] => {
                arithmetic(op).map(|(op, signed)| Meaning::Checked(op, signed))?
            }
            [op, "sat"] => arithmetic(op).map(|(op, signed)| Meaning::Saturating(op, signed))?,
            [op @ ("scmp" | "ucmp")] => Meaning::Order(op == "scmp"),
            ["vector", "reduce", op] => Meaning::Reduce(integer(op)?),
            _ if holds_float(unsafe { LLVMTypeOf(operand(call, 0)) }) => {
                Meaning::Float(name.clone())
            }
            _ => integer(name).map(|op| Meaning::Integer(op, flags(call, op) - Flags::OTHER))?,
        })
    }

    /// `memcpy`, `memmove` or `memset`.
    fn transfer(&mut self, call: LLVMValueRef, kind: &str, contract: &Contract) -> Option<Meaning> {
        // Within the library's own function of such a name, the intrinsic may be lowered to a call of that function.
        let is_within =
            matches!(unsafe { name(self.function) }, b"memcpy" | b"memmove" | b"memset");
        let is_main = |slot| is_in_main_space(operand(call, slot));
        (!is_within && bits(operand(call, 3)) == Some(0) && is_main(0) && is_main(1))
            .then_some(())?;
        let mut access = |index: usize| {
            let mut access = self.access(call, contract.params[index].align);
            access.pointer = Some(contract.params[index].clone().into());
            access.is_tail = is_tail(call);
            access
        };
        Some(match kind {
            "memset" => Meaning::Fill(access(0)),
            _ => Meaning::Copy([access(0), access(1)], kind == "memmove"),
        })
    }
}
