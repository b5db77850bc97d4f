//! Metadata, sorted by its [class](super::classes): promises about results and accesses, and what must match.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use pegopt_peg::Word;
use pegopt_peg::model::{
    Access, Attributes, CONFLICTS_WITH_ITSELF, PADDING, PARALLEL_LOOP, TypeTag,
};

use super::classes::{Class, metadata_class};
use super::globals::globals;
use super::shim::NodeKind;
use super::{Describer, operand, shim};
use crate::shim::message;

/// Nodes that lie deeper than this are equal only to themselves.
const MAX_DEPTH: u32 = 64;
/// The intrinsics that ask whether a global has a type identifier.
const TYPE_TESTS: [&CStr; 4] = [
    c"llvm.type.test",
    c"llvm.public.type.test",
    c"llvm.type.checked.load",
    c"llvm.type.checked.load.relative",
];

pub fn operands(node: LLVMValueRef) -> Vec<LLVMValueRef> {
    let mut operands =
        vec![std::ptr::null_mut(); unsafe { LLVMGetMDNodeNumOperands(node) } as usize];
    unsafe { LLVMGetMDNodeOperands(node, operands.as_mut_ptr()) };
    operands
}

fn number(operand: LLVMValueRef) -> Option<u64> {
    let is_number = !operand.is_null() && unsafe { !LLVMIsAConstantInt(operand).is_null() };
    is_number.then(|| unsafe { LLVMConstIntGetZExtValue(operand) })
}

fn is_node(operand: LLVMValueRef) -> bool {
    !operand.is_null()
        && matches!(kind_of(operand), Some(NodeKind::Tuple | NodeKind::DistinctTuple))
}

/// `None` for an operand that is a constant.
fn kind_of(operand: LLVMValueRef) -> Option<NodeKind> {
    unsafe { LLVMIsAConstant(operand).is_null().then(|| shim::pegopt_node_kind(operand)) }
}

/// The text of an operand that is a string.
pub fn string<'a>(operand: LLVMValueRef) -> Option<&'a [u8]> {
    (!operand.is_null() && kind_of(operand) == Some(NodeKind::String)).then(|| unsafe {
        let mut length = 0;
        let start = LLVMGetMDString(operand, &raw mut length);
        std::slice::from_raw_parts(start.cast(), length as usize)
    })
}

fn hash(value: impl std::hash::Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

impl Describer<'_> {
    fn metadata(&self, inst: LLVMValueRef, kind: &str) -> Option<LLVMValueRef> {
        unsafe {
            if LLVMHasMetadata(inst) == 0 {
                return None;
            }
            let context = LLVMGetModuleContext(self.module);
            let kind = LLVMGetMDKindIDInContext(context, kind.as_ptr().cast(), kind.len() as u32);
            Some(LLVMGetMetadata(inst, kind)).filter(|node| !node.is_null())
        }
    }

    /// All that is attached to an instruction or a global, with the name of each kind. Source locations are left out.
    pub(super) fn attachments(&mut self, value: LLVMValueRef) -> Vec<(String, LLVMValueRef)> {
        unsafe {
            let (context, mut count) = (LLVMGetModuleContext(self.module), 0);
            let entries = if LLVMIsAInstruction(value).is_null() {
                LLVMGlobalCopyAllMetadata(value, &raw mut count)
            } else if LLVMHasMetadata(value) != 0 {
                LLVMInstructionGetAllMetadataOtherThanDebugLoc(value, &raw mut count)
            } else {
                return Vec::new();
            };
            let entry = |index| {
                let kind = LLVMValueMetadataEntriesGetKind(entries, index);
                let name = self
                    .kind_names
                    .entry(kind)
                    .or_insert_with(|| message(shim::pegopt_metadata_kind(context, kind)));
                (
                    name.clone(),
                    LLVMMetadataAsValue(
                        context,
                        LLVMValueMetadataEntriesGetMetadata(entries, index),
                    ),
                )
            };
            let all = (0..count as u32).map(entry).collect();
            LLVMDisposeValueMetadataEntries(entries);
            all
        }
    }

    /// A number that two pieces of metadata share if they mean the same, though they be of two modules.
    ///
    /// A distinct node, such as an alias scope or an access group, means something only by being the same node as
    /// another or not. So distinct nodes with equal contents are numbered in the order in which they are met. But
    /// a node that `is_type` for alias analysis means the same in every function, so a distinct one is equal only to itself.
    fn fingerprint(&mut self, node: LLVMValueRef, is_type: bool, depth: u32) -> u64 {
        if node.is_null() {
            return 0;
        } else if let Some(&known) = self.fingerprints.get(&node) {
            return known;
        }
        let print = match kind_of(node) {
            None => hash(("constant", self.spell(node))),
            Some(NodeKind::String) => hash(("string", string(node))),
            Some(NodeKind::DistinctTuple) if is_type => hash(("address", node)),
            Some(kind @ (NodeKind::Tuple | NodeKind::DistinctTuple)) if depth < MAX_DEPTH => {
                // This stands for the node within itself, and keeps a longer cycle from being followed for ever.
                self.fingerprints.insert(node, hash(("enclosing node", depth)));
                let mut parts = operands(node);
                parts.retain(|&part| part.is_null() || kind_of(part) != Some(NodeKind::Location));
                let part = |part| {
                    if part == node { 1 } else { self.fingerprint(part, is_type, depth + 1) }
                };
                let contents = hash(parts.into_iter().map(part).collect::<Vec<u64>>());
                if kind == NodeKind::DistinctTuple {
                    hash((
                        contents,
                        *self.distinct.entry(contents).and_modify(|count| *count += 1).or_default(),
                    ))
                } else {
                    contents
                }
            }
            Some(_) => hash(("address", node)),
        };
        self.fingerprints.insert(node, print);
        print
    }

    pub(super) fn spell_metadata(&mut self, kind: &str, node: LLVMValueRef) -> String {
        format!("!{kind} {:x}", self.fingerprint(node, kind.starts_with("tbaa"), 0))
    }

    /// An operand of a call. It may be a type identifier, whose meaning is the globals that have it.
    pub(super) fn spell_metadata_operand(&mut self, place: &str, node: LLVMValueRef) -> String {
        let mut members = Vec::new();
        let is_declared =
            |name: &&CStr| unsafe { !LLVMGetNamedFunction(self.module, name.as_ptr()).is_null() };
        if is_node(node) && TYPE_TESTS.iter().any(is_declared) {
            let is_object =
                |&global: &LLVMValueRef| unsafe { !LLVMIsAGlobalObject(global).is_null() };
            for global in globals(self.module).filter(is_object) {
                for (kind, entry) in self.attachments(global) {
                    let parts = if kind == "type" { operands(entry) } else { Vec::new() };
                    if parts.get(1) == Some(&node) {
                        members.push((self.global_name(global), number(parts[0])));
                    }
                }
            }
        }
        members.sort_unstable();
        let own = self.spell_metadata(place, node);
        if members.is_empty() { own } else { format!("{own} of {members:?}") }
    }

    /// Whether an access is `!noalias` with one of its own scopes, so that it conflicts with a copy of itself.
    fn conflicts_with_itself(&self, inst: LLVMValueRef) -> bool {
        let [own, others] = ["alias.scope", "noalias"]
            .map(|kind| self.metadata(inst, kind).map_or(Vec::new(), operands));
        own.iter().any(|scope| others.contains(scope))
    }

    /// What a `!noalias` list promises. To stay out of each scope is a promise of its own. To stay out of several of one
    /// domain at once is a further one, as only that excludes an access which is in all of them.
    fn scope_promises(&mut self, value: LLVMValueRef, list: LLVMValueRef) -> Vec<String> {
        let mut domains: BTreeMap<Option<LLVMValueRef>, BTreeSet<String>> = BTreeMap::new();
        for scope in operands(list) {
            let domain = is_node(scope).then(|| operands(scope).get(1).copied()).flatten();
            domains.entry(domain).or_default().insert(self.spell_metadata("noalias", scope));
        }
        let mut all = Vec::new();
        for scopes in domains.into_values().map(Vec::from_iter) {
            all.extend((scopes.len() > 1).then(|| scopes.join(" and ")));
            all.extend(scopes);
        }
        if unsafe { !LLVMIsAInstruction(value).is_null() } && self.conflicts_with_itself(value) {
            all.push(CONFLICTS_WITH_ITSELF.into());
        }
        all
    }

    /// The bytes of a copy that its `!tbaa.struct` leaves out, as a promise.
    fn padding(&self, copy: LLVMValueRef) -> Option<String> {
        let fields = operands(self.metadata(copy, "tbaa.struct")?);
        let is_copy = unsafe { !LLVMIsAMemIntrinsic(copy).is_null() };
        let length = is_copy.then(|| number(operand(copy, 2)))?;
        let span = |field: &[LLVMValueRef]| number(field[0]).zip(number(*field.get(1)?));
        let mut spans: Vec<(u64, u64)> = fields.chunks(3).filter_map(span).collect();
        // If the length is not known, all that follows the last field may be padding.
        let length = length.unwrap_or(u32::MAX.into());
        spans.sort_unstable();
        spans.push((length, 0));
        let (mut end, mut gaps) = (0, Vec::new());
        for (start, bytes) in spans {
            let start = start.min(length);
            gaps.extend((end < start).then(|| format!("{end} {}", start - end)));
            end = end.max(start.saturating_add(bytes));
        }
        (!gaps.is_empty()).then(|| format!("{PADDING} {}", gaps.join(" ")))
    }

    /// The metadata of one class on an instruction or a global. That of an unknown kind must match.
    pub(super) fn metadata_of(&mut self, value: LLVMValueRef, class: Class) -> BTreeSet<String> {
        let mut all = BTreeSet::new();
        for (kind, node) in self.attachments(value) {
            if metadata_class(&kind).unwrap_or(Class::MustMatch) == class {
                match kind.as_str() {
                    "noalias" => all.extend(self.scope_promises(value, node)),
                    _ => _ = all.insert(self.spell_metadata(&kind, node)),
                }
            }
        }
        all
    }

    /// All that an instruction's metadata promises, as text, but for what it promises of the result.
    pub(super) fn metadata_promises(&mut self, inst: LLVMValueRef) -> BTreeSet<String> {
        let mut promises = self.metadata_of(inst, Class::Promise);
        promises.extend(self.metadata(inst, "tbaa").map(|tag| self.spell_metadata("tbaa", tag)));
        promises
    }

    /// The promises of a branch that its loop carries no dependence among some groups of accesses.
    pub(super) fn parallel_accesses(&mut self, exit: LLVMValueRef) -> BTreeSet<String> {
        let options = self.metadata(exit, "llvm.loop").map_or(Vec::new(), operands);
        let is_parallel = |&option: &LLVMValueRef| {
            is_node(option)
                && operands(option).first().and_then(|&name| string(name))
                    == Some(&PARALLEL_LOOP.as_bytes()[1..])
        };
        options
            .into_iter()
            .filter(is_parallel)
            .map(|option| self.spell_metadata(&PARALLEL_LOOP[1..], option))
            .collect()
    }

    /// What metadata promises of a result.
    pub(super) fn add_result_metadata(&mut self, inst: LLVMValueRef, all: &mut Attributes) {
        let size = |kind| {
            self.metadata(inst, kind).and_then(|node| number(*operands(node).first()?)).unwrap_or(0)
        };
        all.noundef |= self.metadata(inst, "noundef").is_some();
        all.nonnull |= self.metadata(inst, "nonnull").is_some();
        all.align = all.align.max(size("align"));
        all.dereferenceable = all.dereferenceable.max(size("dereferenceable"));
        all.dereferenceable_or_null =
            all.dereferenceable_or_null.max(size("dereferenceable_or_null"));
        if let Some(node) = self.metadata(inst, "range") {
            let word = |&end: &LLVMValueRef| {
                super::constants::bits(end)
                    .map(|bits| Word::new(unsafe { LLVMGetIntTypeWidth(LLVMTypeOf(end)) }, bits))
            };
            let ranges =
                operands(node).chunks(2).map(|ends| word(&ends[0]).zip(word(&ends[1]))).collect();
            match ranges {
                Some(ranges) => all.ranges.push(ranges),
                None => _ = all.promises.insert(self.spell_metadata("range", node)),
            }
        }
    }

    /// Follows a struct-path tag down its fields to the accessed type, and up from there to the root.
    fn type_tag(&mut self, tag: LLVMValueRef) -> Option<TypeTag> {
        let &[mut node, accessed, offset] = &operands(tag)[..] else { return None };
        let (mut offset, mut path, mut index) = (number(offset)?, Vec::new(), None);
        while is_node(node) && path.len() < 64 {
            index = index.or((node == accessed).then_some(path.len()));
            path.push((self.fingerprint(node, true, 0), offset));
            let fields = operands(node);
            if fields.first().is_none_or(|&name| is_node(name)) {
                return None;
            }
            let start =
                |field: &[LLVMValueRef]| field.get(1).and_then(|&start| number(start)).unwrap_or(0);
            let Some(field) = fields[1..].chunks(2).rfind(|field| start(field) <= offset) else {
                return Some(TypeTag { path, accessed: index? });
            };
            (node, offset) = (field[0], offset - start(field));
        }
        None
    }

    pub(super) fn access(&mut self, inst: LLVMValueRef, align: u64) -> Access {
        let mut access =
            Access { align, promises: self.metadata_of(inst, Class::Promise), ..Access::default() };
        if let Some(node) = self.metadata(inst, "tbaa") {
            if !self.tags.contains_key(&node) {
                let tag = self.type_tag(node).map(Arc::new);
                self.tags.insert(node, tag);
            }
            access.tag.clone_from(&self.tags[&node]);
            if access.tag.is_none() {
                access.promises.insert(self.spell_metadata("tbaa", node));
                // Its last field may say that the memory is constant.
                let is_constant =
                    operands(node).last().is_some_and(|&last| number(last) == Some(1));
                access.promises.extend(is_constant.then(|| "!invariant.load by its type".into()));
            }
        }
        if unsafe { LLVMIsALoadInst(inst).is_null() } {
            // Elsewhere than on a load it means nothing, so it must not excuse a load that has it.
            let rename = |text: String| {
                if text.starts_with("!invariant.load") { text + " of no load" } else { text }
            };
            access.promises = access.promises.into_iter().map(rename).collect();
        }
        access.promises.extend(self.padding(inst));
        access
    }
}
