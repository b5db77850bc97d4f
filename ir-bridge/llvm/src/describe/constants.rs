//! Types as lanes, and constants lane by lane.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use inkwell::llvm_sys::LLVMTypeKind::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use inkwell::llvm_sys::target::{LLVMABISizeOfType, LLVMGetModuleDataLayout, LLVMOffsetOfElement};
use inkwell::llvm_sys::{LLVMLinkage, LLVMTypeKind, LLVMUnnamedAddr};
use pegopt_peg::Type;
use pegopt_peg::model::{Constant, Global, Layout, Scalar};

use super::{Describer, operand, shim};
use crate::shim::{message, name, pegopt_address_bits, pegopt_store_bytes};

/// A value with more lanes than this has no model.
const MAX_LANES: usize = 256;
/// A constant with more parts than this is not looked into.
const MAX_CONTENTS: usize = 1024;

pub fn bits(constant: LLVMValueRef) -> Option<u128> {
    let mut words = [0; 2];
    unsafe { shim::pegopt_constant_bits(constant, &mut words) }
        .then(|| u128::from(words[1]) << 64 | u128::from(words[0]))
}

pub fn is_local(global: LLVMValueRef) -> bool {
    matches!(
        unsafe { LLVMGetLinkage(global) },
        LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage
    )
}

/// Whether the linker may replace a definition by anything else, even by an alias of another global.
fn is_weak(global: LLVMValueRef) -> bool {
    use LLVMLinkage::{LLVMCommonLinkage, LLVMLinkOnceAnyLinkage, LLVMWeakAnyLinkage};
    matches!(
        unsafe { LLVMGetLinkage(global) },
        LLVMCommonLinkage | LLVMLinkOnceAnyLinkage | LLVMWeakAnyLinkage
    )
}

/// Whether a global is a function with a body.
pub fn has_body(global: LLVMValueRef) -> bool {
    unsafe { !LLVMIsAFunction(global).is_null() && LLVMIsDeclaration(global) == 0 }
}

fn spell_name(name: &[u8]) -> String {
    let escaped = name.escape_ascii();
    if name.iter().all(u8::is_ascii_digit) { format!("\"{escaped}\"") } else { escaped.to_string() }
}

/// Whether a type is of floating point, or has a part that is.
pub fn holds_float(ty: LLVMTypeRef) -> bool {
    let floats = [
        LLVMHalfTypeKind,
        LLVMBFloatTypeKind,
        LLVMFloatTypeKind,
        LLVMDoubleTypeKind,
        LLVMX86_FP80TypeKind,
        LLVMFP128TypeKind,
        LLVMPPC_FP128TypeKind,
    ];
    holds(ty, &floats)
}

/// Whether a value is a pointer into another address space than 0, of whose memory the model knows nothing.
pub fn is_foreign_pointer(ty: LLVMTypeRef) -> bool {
    unsafe { LLVMGetTypeKind(ty) == LLVMPointerTypeKind && LLVMGetPointerAddressSpace(ty) != 0 }
}

/// Whether a type is of one of some kinds, or has a part that is.
pub fn holds(ty: LLVMTypeRef, kinds: &[LLVMTypeKind]) -> bool {
    match unsafe { LLVMGetTypeKind(ty) } {
        LLVMArrayTypeKind | LLVMVectorTypeKind | LLVMScalableVectorTypeKind => {
            holds(element_type(ty, 0), kinds)
        }
        LLVMStructTypeKind => (0..element_count(ty).unwrap_or(0) as u32)
            .any(|index| holds(element_type(ty, index), kinds)),
        kind => kinds.contains(&kind),
    }
}

/// The number of elements of an aggregate or a fixed vector.
fn element_count(ty: LLVMTypeRef) -> Option<u64> {
    unsafe {
        match LLVMGetTypeKind(ty) {
            LLVMStructTypeKind if LLVMIsOpaqueStruct(ty) == 0 => {
                Some(LLVMCountStructElementTypes(ty).into())
            }
            LLVMArrayTypeKind => Some(LLVMGetArrayLength2(ty)),
            LLVMVectorTypeKind => Some(LLVMGetVectorSize(ty).into()),
            _ => None,
        }
    }
}

pub fn element_type(ty: LLVMTypeRef, index: u32) -> LLVMTypeRef {
    unsafe {
        if LLVMGetTypeKind(ty) == LLVMStructTypeKind {
            LLVMStructGetTypeAtIndex(ty, index)
        } else {
            LLVMGetElementType(ty)
        }
    }
}

impl Describer<'_> {
    fn scalar(&self, ty: LLVMTypeRef) -> Option<Scalar> {
        unsafe {
            match LLVMGetTypeKind(ty) {
                LLVMIntegerTypeKind => {
                    Some(LLVMGetIntTypeWidth(ty)).filter(|&w| w <= Type::MAX_WIDTH).map(Scalar::Int)
                }
                LLVMPointerTypeKind => {
                    Some(pegopt_address_bits(self.module, LLVMGetPointerAddressSpace(ty)))
                        .filter(|bits| (1..=64).contains(bits) && bits % 8 == 0)
                        .map(Scalar::Ptr)
                }
                LLVMHalfTypeKind => Some(Scalar::Float(16)),
                LLVMFloatTypeKind => Some(Scalar::Float(32)),
                LLVMDoubleTypeKind => Some(Scalar::Float(64)),
                LLVMFP128TypeKind => Some(Scalar::Float(128)),
                _ => None,
            }
        }
    }

    fn add_lanes(
        &self,
        ty: LLVMTypeRef,
        offset: u64,
        lanes: &mut Vec<(Scalar, u64)>,
        limit: usize,
    ) -> Option<()> {
        let Some(count) = element_count(ty) else {
            lanes.push((self.scalar(ty)?, offset));
            return (lanes.len() <= limit).then_some(());
        };
        let layout = unsafe { LLVMGetModuleDataLayout(self.module) };
        (count <= limit as u64
            && (count == 0 || unsafe { pegopt_store_bytes(self.module, ty) } > 0))
            .then_some(())?;
        for index in 0..count as u32 {
            let element = element_type(ty, index);
            // A lane does not say which address space it points into.
            unsafe {
                LLVMGetTypeKind(element) != LLVMPointerTypeKind
                    || LLVMGetPointerAddressSpace(element) == 0
            }
            .then_some(())?;
            let start = match unsafe { LLVMGetTypeKind(ty) } {
                LLVMStructTypeKind => 8 * unsafe { LLVMOffsetOfElement(layout, ty, index) },
                LLVMArrayTypeKind => {
                    8 * unsafe { LLVMABISizeOfType(layout, element) } * u64::from(index)
                }
                _ => u64::from(self.scalar(element)?.width() * index),
            };
            self.add_lanes(element, offset + start, lanes, limit)?;
        }
        Some(())
    }

    /// The lanes of a type that has a model.
    pub(super) fn lanes(&self, ty: LLVMTypeRef) -> Option<Vec<(Scalar, u64)>> {
        let mut lanes = Vec::new();
        let is_void = unsafe { LLVMGetTypeKind(ty) } == LLVMVoidTypeKind;
        if is_void {
            Some(lanes)
        } else {
            self.add_lanes(ty, 0, &mut lanes, MAX_LANES).map(|()| lanes)
        }
    }

    pub(super) fn layout(&self, ty: LLVMTypeRef) -> Layout {
        let lanes = self.lanes(ty).unwrap_or(vec![(Scalar::Opaque, 0)]);
        Layout { lanes, bytes: unsafe { pegopt_store_bytes(self.module, ty) } }
    }

    /// A global's name without the `@`. One that has none goes by its number, and a name that is a number is quoted.
    pub(super) fn global_name(&self, global: LLVMValueRef) -> String {
        match unsafe { name(global) } {
            [] => {
                let number = unsafe { shim::pegopt_global_number(global) };
                if has_body(global) { format!("\"function {number}\"") } else { number.to_string() }
            }
            name if self.is_other_version(global) => {
                format!("\"the other version, {}\"", name.escape_ascii())
            }
            // A function may call itself under either of its two names.
            _ if global == self.function && !self.own_name.starts_with('"') => {
                spell_name(self.own_name.as_bytes())
            }
            name => spell_name(name),
        }
    }

    /// Whether this is `@src` as `@tgt` sees it, or the other way round. The two go by one name where each names itself.
    fn is_other_version(&self, global: LLVMValueRef) -> bool {
        self.own_name == "src"
            && global != self.function
            && matches!(unsafe { name(global) }, b"src" | b"tgt")
            && has_body(global)
    }

    /// A constant, or inline assembly, as text that is the same in any module.
    pub(super) fn spell(&self, constant: LLVMValueRef) -> String {
        unsafe {
            if !LLVMIsAGlobalValue(constant).is_null() {
                return format!("@{}", self.global_name(constant));
            } else if !LLVMIsABlockAddress(constant).is_null() {
                let number = shim::pegopt_label_number(LLVMGetBlockAddressBasicBlock(constant));
                return format!(
                    "label {number} of {}",
                    self.global_name(LLVMGetBlockAddressFunction(constant))
                );
            }
            let count = if LLVMIsAConstant(constant).is_null() {
                0
            } else {
                LLVMGetNumOperands(constant) as u32
            };
            let operands: Vec<String> =
                (0..count).map(|slot| self.spell(operand(constant, slot))).collect();
            format!("{} ({})", message(shim::pegopt_constant_head(constant)), operands.join(", "))
        }
    }

    fn unknown(&self, constant: LLVMValueRef) -> Constant {
        Constant::Unknown(self.spell(constant))
    }

    fn add_constant(
        &mut self,
        constant: LLVMValueRef,
        with_contents: bool,
        lanes: &mut Vec<Constant>,
    ) {
        let (ty, mut offset) = (unsafe { LLVMTypeOf(constant) }, 0);
        let constant = match unsafe { LLVMIsAConstantExpr(constant).is_null() } {
            false if element_count(ty).is_some() => unsafe {
                shim::pegopt_fold_constant(self.module, constant)
            },
            _ => constant,
        };
        if let Some(count) = element_count(ty) {
            for index in 0..count as u32 {
                match unsafe { LLVMGetAggregateElement(constant, index) } {
                    element if !element.is_null() => {
                        self.add_constant(element, with_contents, lanes)
                    }
                    _ => lanes.push(Constant::Unknown(format!(
                        "lane {index} of {}",
                        self.spell(constant)
                    ))),
                }
            }
            return;
        }
        lanes.push(unsafe {
            let base = || shim::pegopt_constant_base(self.module, constant, &mut offset);
            match () {
                () if LLVMIsAConstant(constant).is_null() => self.unknown(constant),
                () if LLVMIsPoison(constant) != 0 => Constant::Poison,
                () if LLVMIsUndef(constant) != 0 => Constant::Undef,
                () if LLVMIsNull(constant) != 0 => Constant::Bits(0),
                () => match (bits(constant), { base }()) {
                    (Some(bits), _) => Constant::Bits(bits),
                    (_, base) if !base.is_null() && !self.is_other_version(base) => {
                        Constant::Address(self.global(base, with_contents), offset)
                    }
                    _ => match bits(shim::pegopt_fold_constant(self.module, constant)) {
                        Some(bits) => Constant::Bits(bits),
                        None => self.unknown(constant),
                    },
                },
            }
        });
    }

    pub(super) fn constant(&mut self, constant: LLVMValueRef) -> Vec<Constant> {
        let mut lanes = Vec::new();
        match self.lanes(unsafe { LLVMTypeOf(constant) }) {
            Some(_) => self.add_constant(constant, true, &mut lanes),
            None => lanes.push(self.unknown(constant)),
        }
        lanes
    }

    /// The globals that a constant's contents point to are described without theirs.
    fn global(&mut self, raw: LLVMValueRef, with_contents: bool) -> Arc<Global> {
        if let Some(known) = self.globals.get(&(raw, with_contents)) {
            return known.clone();
        }
        let global = unsafe {
            let is_function = LLVMIsAGlobalVariable(raw).is_null();
            let ty = LLVMGlobalGetValueType(raw);
            let is_exact = !is_function && shim::pegopt_is_final(raw);
            let is_constant = is_function || LLVMIsGlobalConstant(raw) != 0;
            let is_sized = !is_function && pegopt_store_bytes(self.module, ty) > 0;
            let mut layout = Vec::new();
            let is_readable = is_constant
                && is_exact
                && with_contents
                && self.add_lanes(ty, 0, &mut layout, MAX_CONTENTS).is_some();
            let contents = (is_readable
                && layout.iter().all(|(lane, at)| lane.width() % 8 == 0 && at % 8 == 0))
            .then(|| {
                let mut lanes = Vec::new();
                self.add_constant(LLVMGetInitializer(raw), false, &mut lanes);
                layout
                    .iter()
                    .zip(lanes)
                    .map(|(&(lane, at), value)| (at / 8, lane.width() / 8, value))
                    .collect()
            });
            let data = (is_constant && is_exact && contents.is_none() && with_contents)
                .then(|| LLVMIsAConstantDataSequential(LLVMGetInitializer(raw)));
            let digest = data.filter(|data| !data.is_null()).map(|data| {
                let mut length = 0;
                let start = shim::LLVMGetRawDataValues(data, &mut length);
                let bytes = std::slice::from_raw_parts(start, length);
                BuildHasherDefault::<DefaultHasher>::new().hash_one(bytes)
            });
            Global {
                digest,
                name: self.global_name(raw),
                bytes: if is_sized {
                    LLVMABISizeOfType(LLVMGetModuleDataLayout(self.module), ty)
                } else {
                    0
                },
                is_exact,
                align: shim::pegopt_global_align(raw),
                is_function,
                is_constant,
                is_local: is_local(raw),
                may_merge: is_weak(raw)
                    || (is_constant
                        && LLVMGetUnnamedAddress(raw) == LLVMUnnamedAddr::LLVMGlobalUnnamedAddr),
                contents,
            }
        };
        self.globals.entry((raw, with_contents)).or_insert(Arc::new(global)).clone()
    }
}

/// A type's structure as text.
pub fn type_text(ty: LLVMTypeRef) -> String {
    unsafe { message(shim::pegopt_type_text(ty)) }
}
