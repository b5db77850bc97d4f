//! Stack objects and the markers of their lifetimes. An object and its markers have a model together, or not at all.

use std::collections::BTreeSet;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use pegopt_peg::model::STARTS_DEAD;

use super::classes::Class;
use super::{Describer, calls, shim};
use crate::shim::list;

/// The markers of an `alloca`, each with whether it starts the lifetime. Those that cannot be reached count too.
fn markers(alloca: LLVMValueRef) -> impl Iterator<Item = (LLVMValueRef, bool)> {
    let uses = list(unsafe { LLVMGetFirstUse(alloca) }, |each| unsafe { LLVMGetNextUse(each) });
    let calls = uses
        .map(|each| unsafe { LLVMIsAIntrinsicInst(LLVMGetUser(each)) })
        .filter(|call| !call.is_null());
    calls.filter_map(|call| {
        let (name, _) = calls::intrinsic(unsafe { LLVMGetCalledValue(call) })?;
        Some((call, name.strip_prefix("lifetime.")? == "start"))
    })
}

/// What an `alloca` promises by having markers.
pub fn promises(alloca: LLVMValueRef) -> BTreeSet<String> {
    markers(alloca).any(|(_, starts)| starts).then(|| STARTS_DEAD.into()).into_iter().collect()
}

impl Describer<'_> {
    /// The size of an `alloca` that has a model.
    pub(super) fn stack_object(&mut self, alloca: LLVMValueRef) -> Option<u64> {
        if let Some(&known) = self.stack_objects.get(&alloca) {
            return known;
        }
        let mut bytes = 0;
        let is_modelled = unsafe { shim::pegopt_static_size(alloca, &mut bytes) }
            && self.has_lanes(alloca)
            && self.metadata_of(alloca, Class::MustMatch).is_empty()
            && markers(alloca).all(|(marker, _)| self.is_plain_marker(marker));
        *self.stack_objects.entry(alloca).or_insert(is_modelled.then_some(bytes))
    }

    /// Whether a marker says no more than its declaration does.
    pub(super) fn is_plain_marker(&mut self, marker: LLVMValueRef) -> bool {
        let Some(site) = self.site(marker) else { return false };
        let own = &site.contract.params[0];
        let demands = calls::is_tail(marker)
            || own.noundef
            || own.align > 1
            || own.dereferenceable > 0
            || own.dereferenceable_or_null > 0
            || (own.nonnull && self.null_is_valid);
        !demands
            && unsafe { LLVMGetNumOperandBundles(marker) } == 0
            && self.is_plain_intrinsic(marker, &site)
    }
}
