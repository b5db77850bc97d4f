//! LLVM's types and comparison predicates, and their neutral forms.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMTypeRef};
use inkwell::llvm_sys::{LLVMIntPredicate, LLVMTypeKind};
use pegopt_peg::{Predicate, Type};
use rustc_hash::FxHashMap;

use crate::shim;

/// In the order of [`Predicate::ALL`].
const PREDICATES: [LLVMIntPredicate; 10] = {
    use LLVMIntPredicate::*;
    [
        LLVMIntEQ, LLVMIntNE, LLVMIntULT, LLVMIntULE, LLVMIntUGT, LLVMIntUGE, LLVMIntSLT,
        LLVMIntSLE, LLVMIntSGT, LLVMIntSGE,
    ]
};

pub fn read_predicate(predicate: LLVMIntPredicate) -> Predicate {
    Predicate::ALL[PREDICATES.iter().position(|&other| other == predicate).expect("all are listed")]
}

pub fn write_predicate(predicate: Predicate) -> LLVMIntPredicate {
    PREDICATES[predicate as usize]
}

/// The types that one function uses.
pub struct Types {
    module: LLVMModuleRef,
    known: FxHashMap<LLVMTypeRef, Type>,
    pub others: Vec<LLVMTypeRef>,
}

impl Types {
    pub fn new(module: LLVMModuleRef) -> Types {
        let mut types = Types { module, known: FxHashMap::default(), others: Vec::new() };
        // SAFETY: the types are of the module's context. Axioms know these two by their numbers.
        unsafe {
            let context = LLVMGetModuleContext(module);
            types.read(LLVMFloatTypeInContext(context));
            types.read(LLVMDoubleTypeInContext(context));
        }
        types
    }

    /// # Safety
    /// The type is of the module's context.
    pub unsafe fn read(&mut self, ty: LLVMTypeRef) -> Type {
        *self.known.entry(ty).or_insert_with(|| unsafe {
            let modelled = match LLVMGetTypeKind(ty) {
                LLVMTypeKind::LLVMVoidTypeKind => Some(Type::Void),
                LLVMTypeKind::LLVMIntegerTypeKind => Some(LLVMGetIntTypeWidth(ty))
                    .filter(|&width| width <= Type::MAX_WIDTH)
                    .map(Type::Int),
                LLVMTypeKind::LLVMPointerTypeKind => {
                    let space = LLVMGetPointerAddressSpace(ty);
                    let bits = shim::pegopt_address_bits(self.module, space);
                    ((1..=64).contains(&bits) && bits.is_multiple_of(8))
                        .then_some(Type::Ptr { space, bits })
                }
                _ => None,
            };
            modelled.unwrap_or_else(|| {
                let bytes = shim::pegopt_store_bytes(self.module, ty).try_into().unwrap_or(0);
                self.others.push(ty);
                Type::Other { id: self.others.len() as u32 - 1, bytes }
            })
        })
    }

    /// Whether there are pointers outside the default address space.
    pub fn has_other_spaces(&self) -> bool {
        self.known.values().any(|ty| matches!(ty, Type::Ptr { space: 1.., .. }))
    }

    pub fn write(&self, ty: Type) -> LLVMTypeRef {
        // SAFETY: the module outlives the function that was read from it.
        unsafe {
            let context = LLVMGetModuleContext(self.module);
            match ty {
                Type::Int(width) => LLVMIntTypeInContext(context, width),
                Type::Ptr { space, .. } => LLVMPointerTypeInContext(context, space),
                Type::Other { id, .. } => self.others[id as usize],
                Type::Void => LLVMVoidTypeInContext(context),
                Type::State | Type::Index => panic!("no value has type {ty}"),
            }
        }
    }
}
