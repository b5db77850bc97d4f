//! Numbers the instructions without a model, so that those that are the same but for their operands share a number.
//!
//! Every `unsafe` block here passes LLVM only instructions that were read.

use std::ffi::CStr;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::values::AsValueRef;
use pegopt_axioms::{Declared, Sort};
use pegopt_peg::{Facts, Kind, Type};
use rustc_hash::FxHashMap;

use crate::read::value_slots;
use crate::{Lifted, shim};

/// The most numbers that an instruction is compared with.
const MAX_ALIKE: usize = 32;

pub(crate) struct Kinds<'a> {
    /// The functions that axioms call. They have the first numbers, and no instruction.
    pub declared: &'a [Declared],
    /// The first instruction of each later number.
    pub examples: Vec<LLVMValueRef>,
    pub kinds: Vec<Kind>,
    by_hash: FxHashMap<u64, Vec<u32>>,
}

impl<'a> Kinds<'a> {
    /// `may_call` says whether a call of a declared function may be added.
    pub fn new(declared: &'a [Declared], may_call: impl Fn(&Declared) -> bool) -> Kinds<'a> {
        let kinds = (0..).zip(declared).map(|(family, function)| Kind {
            family,
            is_call: true,
            is_barred: !may_call(function),
            ..Kind::default()
        });
        Kinds {
            declared,
            examples: Vec::new(),
            kinds: kinds.collect(),
            by_hash: FxHashMap::default(),
        }
    }

    /// An instruction with this number, unless it is that of a declared function.
    pub fn example(&self, id: u32) -> Option<LLVMValueRef> {
        Some(self.examples[(id as usize).checked_sub(self.declared.len())?])
    }

    /// Gives an instruction a number that no other has.
    pub fn apart(&mut self, inst: LLVMValueRef) -> u32 {
        let id = self.kinds.len() as u32;
        self.examples.push(inst);
        let may_stop = unsafe { shim::pegopt_may_stop(inst) };
        self.kinds.push(Kind { family: id, fixed: u64::MAX, may_stop, ..Kind::default() });
        id
    }

    /// `types` are those of the instruction's result and of its operands.
    pub fn number(&mut self, inst: LLVMValueRef, types: impl FnOnce() -> Vec<Type>) -> u32 {
        if unsafe { shim::pegopt_is_unique(inst) } {
            return self.apart(inst);
        }
        let (hash, mut family) = (unsafe { shim::pegopt_operation_hash(inst) }, None);
        let is_fixed =
            |(_, slot): &(u32, u32)| unsafe { shim::pegopt_operand_is_fixed(inst, *slot) };
        let fixed = (0..)
            .zip(value_slots(inst))
            .filter(is_fixed)
            .fold(0, |all, (index, _)| all | 1 << index.min(63));
        for &id in self.by_hash.get(&hash).into_iter().flatten().take(MAX_ALIKE) {
            let other = self.example(id).expect("an instruction");
            // An operand that is metadata is no operand of the neutral form.
            let is_whole =
                value_slots(inst).count() == unsafe { LLVMGetNumOperands(inst) } as usize;
            match unsafe { shim::pegopt_likeness(inst, other) } * u32::from(is_whole) {
                0 => {}
                1 => _ = family.get_or_insert(self.kinds[id as usize].family),
                _ => {
                    self.kinds[id as usize].fixed |= fixed;
                    self.kinds[id as usize].may_stop |= unsafe { shim::pegopt_may_stop(inst) };
                    return id;
                }
            }
        }
        let (id, callee) = (self.apart(inst), unsafe { shim::pegopt_plain_callee(inst) });
        let name = if callee.is_null() { &[] } else { unsafe { shim::name(callee) } };
        let is_call = unsafe { !LLVMIsACallInst(inst).is_null() };
        let index = self.declared.iter().position(|function| function.name.as_bytes() == name);
        self.by_hash.entry(hash).or_default().push(id);
        self.kinds[id as usize] = Kind {
            family: family.unwrap_or(id),
            fixed,
            is_call: is_call && (!name.starts_with(b"llvm.") || name.starts_with(b"llvm.mem")),
            may_stop: self.kinds[id as usize].may_stop,
            is_assumption: name == b"llvm.assume",
            declared: index
                .filter(|&index| fits(&self.declared[index], &types()))
                .map(|i| self.declared[i].op(i)),
            call_facts: index.map_or(Facts::empty(), |_| call_facts(inst)),
            ..Kind::default()
        };
        id
    }
}

impl Lifted<'_> {
    /// Why the function must not be optimized, if it depends on more than its values and effects. For example, it
    /// may call `setjmp`, or be the routine that the back end calls to multiply.
    pub fn reason_to_skip(&self) -> Option<&'static str> {
        let reason = unsafe { shim::pegopt_reason_to_skip(self.function.as_value_ref()) };
        // SAFETY: a reason is a string literal.
        (!reason.is_null()).then(|| unsafe { CStr::from_ptr(reason) }.to_str().expect("ASCII"))
    }
}

fn call_facts(call: LLVMValueRef) -> Facts {
    let mut facts = Facts::empty();
    facts.set(Facts::STRICT, unsafe { shim::pegopt_call_is_strict(call) });
    facts.set(Facts::PROMISING, unsafe { shim::pegopt_call_promises(call) });
    facts
}

/// Whether a call with these types of result, arguments and callee is one of a declared function.
fn fits(function: &Declared, types: &[Type]) -> bool {
    let admits =
        |sort: Sort, ty: Type| sort.admits(ty) && !matches!(ty, Type::Ptr { space: 1.., .. });
    types.len() == function.params.len() + 2
        && function.result.map_or(types[0] == Type::Void, |sort| admits(sort, types[0]))
        && function.params.iter().zip(&types[1..]).all(|(&sort, &ty)| admits(sort, ty))
}
