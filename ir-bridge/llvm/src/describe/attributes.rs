//! Attributes and metadata, as promises.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex};
use pegopt_peg::Word;
use pegopt_peg::model::{Access, Attributes, Contract, TypeTag, Uses};

use super::{Describer, shim};
use crate::shim::message;

/// Attributes that say how to compile, and nothing about behaviour.
const HINTS: [&str; 15] = [
    "alwaysinline",
    "builtin",
    "cold",
    "hot",
    "immarg",
    "inlinehint",
    "minsize",
    "nobuiltin",
    "noduplicate",
    "noinline",
    "nomerge",
    "nonlazybind",
    "optnone",
    "optsize",
    "uwtable",
];

/// Attributes that may be dropped. Any other that has no model must stay as it is.
const PROMISES: [&str; 25] = [
    "!memory",
    "hiddenmemory",
    "nocreateundeforpoison",
    "allocalign",
    "allockind",
    "allocptr",
    "allocsize",
    "captures",
    "dead_on_return",
    "dead_on_unwind",
    "initializes",
    "mustprogress",
    "nocallback",
    "nodivergencesource",
    "nofpclass",
    "nofree",
    "norecurse",
    "noreturn",
    "nosync",
    "nounwind",
    "speculatable",
    "vscale_range",
    "willreturn",
    "writable",
    "noalias",
];

/// Metadata that makes a promise and has no model.
const OTHER_METADATA: [&str; 9] = [
    "llvm.access.group",
    "llvm.mem.parallel_loop_access",
    "alias.scope",
    "noalias",
    "invariant.load",
    "invariant.group",
    "callees",
    "noalias.addrspace",
    "tbaa.struct",
];

/// Metadata that changes what an instruction does, and must stay as it is.
const OWN_METADATA: [&str; 2] = ["fpmath", "captures"];

fn lines(values: &[LLVMValueRef], index: u32) -> Vec<String> {
    let text: Vec<String> = values
        .iter()
        .map(|&value| unsafe { message(shim::pegopt_attributes(value, index)) })
        .collect();
    text.iter().flat_map(|text| text.lines()).map(String::from).collect()
}

fn sort(line: String, promises: &mut BTreeSet<String>, abi: &mut BTreeSet<String>) {
    let name = line.split(['(', ' ']).next().unwrap_or("");
    if PROMISES.contains(&name) {
        promises.insert(line);
    } else if !HINTS.contains(&name) {
        abi.insert(line);
    }
}

/// `i32 0, 2`, if the type is modelled.
fn range(text: &str) -> Option<(Word, Word)> {
    let (ty, ends) = text.strip_prefix('i')?.split_once(' ')?;
    let (width, (low, high)) =
        (ty.parse().ok().filter(|&width| width <= 128)?, ends.split_once(", ")?);
    let word = |text: &str| Some(Word::new(width, text.parse::<i128>().ok()?.cast_unsigned()));
    word(low).zip(word(high)).filter(|(low, high)| low != high)
}

fn attributes(values: &[LLVMValueRef], index: u32) -> Attributes {
    let mut all = Attributes::default();
    for line in lines(values, index) {
        let (name, argument) = line.split_once(['(', ' ']).unwrap_or((&line, ""));
        let argument = argument.strip_suffix(')').unwrap_or(argument);
        let number =
            argument.split(',').next().and_then(|text| text.parse::<u64>().ok()).unwrap_or(0);
        match name {
            "noundef" => all.noundef = true,
            "nonnull" => all.nonnull = true,
            "returned" => all.returned = true,
            "align" => all.align = all.align.max(number),
            "dereferenceable" => all.dereferenceable = all.dereferenceable.max(number),
            "dereferenceable_or_null" => {
                all.dereferenceable_or_null = all.dereferenceable_or_null.max(number)
            }
            "readnone" => all.uses = Uses::empty(),
            "readonly" => all.uses &= Uses::READ,
            "writeonly" => all.uses &= Uses::WRITE,
            "range" => match range(argument) {
                Some(range) => all.ranges.push(vec![range]),
                _ => _ = all.promises.insert(line),
            },
            _ => {
                all.noalias |= name == "noalias";
                all.uncaptured |= name == "captures" && !argument.contains("provenance");
                all.byval = all.byval.or((name == "byval").then_some(number));
                sort(line, &mut all.promises, &mut all.abi);
            }
        }
    }
    all.abi.extend(all.byval.map(|_| format!("align {}", all.align)));
    all
}

/// What some calls and functions promise of one result.
pub fn result(values: &[LLVMValueRef]) -> Attributes {
    attributes(values, LLVMAttributeReturnIndex)
}

/// The contract that a function, or a call with so many arguments and any declarations of its callee, make.
pub fn contract(values: &[LLVMValueRef], params: u32) -> Contract {
    let all = values
        .iter()
        .fold(u32::MAX, |all, &value| all & unsafe { shim::pegopt_memory_uses(value) });
    let uses = |shift: u32| Uses::from_bits_truncate((all >> shift) as u8);
    let (mut promises, mut abi) = Default::default();
    lines(values, LLVMAttributeFunctionIndex)
        .into_iter()
        .for_each(|line| sort(line, &mut promises, &mut abi));
    Contract {
        params: (1..=params).map(|index| attributes(values, index)).collect(),
        result: result(values),
        argument_memory: uses(0),
        hidden_memory: uses(2),
        other_memory: uses(4),
        promises,
        abi,
    }
}

/// Whether a call promises no more of its callee than a trusted declaration does, leaving aside what the
/// walk checks of values.
pub fn keeps_to(call: &Contract, declaration: Option<LLVMValueRef>) -> bool {
    let Some(declaration) = declaration else { return false };
    let known = contract(&[declaration], call.params.len() as u32);
    let uses = |of: &Contract| (of.argument_memory, of.hidden_memory, of.other_memory);
    let keeps = |(own, known): (&Attributes, &Attributes)| {
        own.promises.is_subset(&known.promises)
            && (own.uses, own.returned) == (known.uses, known.returned)
    };
    let is_harmless = |promise: &String| matches!(promise.as_str(), "nounwind" | "mustprogress");
    call.promises.difference(&known.promises).all(is_harmless)
        && !call.abi.contains("strictfp")
        && uses(call) == uses(&known)
        && call.params.iter().zip(&known.params).all(keeps)
}

fn operands(node: LLVMValueRef) -> Vec<LLVMValueRef> {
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
    !operand.is_null() && unsafe { !LLVMIsAMDNode(operand).is_null() }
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

    /// A number for a node that depends on its contents alone. A node that names itself is distinct from
    /// all others, and is numbered by when the function first mentions it.
    fn fingerprint(&mut self, node: LLVMValueRef, depth: u32) -> u64 {
        if let Some(&known) = self.fingerprints.get(&node) {
            return known;
        }
        let part = |operand: LLVMValueRef| match () {
            () if operand.is_null() => (0, Vec::new()),
            () if operand == node || depth > 64 => {
                self.distinct += 1;
                (self.distinct, Vec::new())
            }
            () if is_node(operand) => (self.fingerprint(operand, depth + 1), Vec::new()),
            () if unsafe { LLVMIsAMDString(operand).is_null() } => {
                (number(operand).unwrap_or(0), unsafe { crate::shim::name(operand) }.to_vec())
            }
            () => unsafe {
                let mut length = 0;
                let start = LLVMGetMDString(operand, &raw mut length);
                (1, std::slice::from_raw_parts(start.cast(), length as usize).to_vec())
            },
        };
        let parts: Vec<(u64, Vec<u8>)> = operands(node).into_iter().map(part).collect();
        let print = BuildHasherDefault::<DefaultHasher>::new().hash_one(parts);
        self.fingerprints.insert(node, print);
        print
    }

    pub(super) fn own_metadata(&self, inst: LLVMValueRef) -> Vec<String> {
        let print = |kind| {
            let node = self.metadata(inst, kind)?;
            let parts = operands(node).into_iter().map(|part| unsafe { crate::shim::text(part) });
            Some(format!("!{kind} {}", parts.collect::<Vec<_>>().join(", ")))
        };
        OWN_METADATA.into_iter().filter_map(print).collect()
    }

    /// Whether a branch promises that the iterations of its loop are independent.
    pub(super) fn is_parallel(&self, exit: LLVMValueRef) -> bool {
        let options = self.metadata(exit, "llvm.loop").map_or(Vec::new(), operands);
        let names = options.into_iter().skip(1).filter(|&option| is_node(option));
        names.filter_map(|option| operands(option).first().copied()).any(|name| unsafe {
            !name.is_null()
                && !LLVMIsAMDString(name).is_null()
                && crate::shim::text(name).contains("llvm.loop.parallel_accesses")
        })
    }

    /// The promises of the metadata that has no model.
    pub(super) fn other_metadata(&mut self, inst: LLVMValueRef) -> BTreeSet<String> {
        let mut promises = BTreeSet::new();
        for kind in OTHER_METADATA {
            let Some(node) = self.metadata(inst, kind) else { continue };
            // Each scope is a promise of its own.
            let parts = if kind == "noalias" { operands(node) } else { vec![node] };
            promises.extend(
                parts.into_iter().map(|part| format!("!{kind} {:x}", self.fingerprint(part, 0))),
            );
        }
        promises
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
                None => {
                    _ = all
                        .promises
                        .insert(format!("!range {}", unsafe { crate::shim::text(node) }))
                }
            }
        }
    }

    /// Follows a struct-path tag down its fields to the accessed type, and up from there to the root.
    fn type_tag(&mut self, tag: LLVMValueRef) -> Option<TypeTag> {
        let &[mut node, accessed, offset] = &operands(tag)[..] else { return None };
        let (mut offset, mut path, mut index) = (number(offset)?, Vec::new(), None);
        while is_node(node) && path.len() < 64 {
            index = index.or((node == accessed).then_some(path.len()));
            path.push((self.fingerprint(node, 0), offset));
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
        let mut access = Access { align, promises: self.other_metadata(inst), ..Access::default() };
        if let Some(node) = self.metadata(inst, "tbaa") {
            if !self.tags.contains_key(&node) {
                let tag = self.type_tag(node).map(Arc::new);
                self.tags.insert(node, tag);
            }
            access.tag.clone_from(&self.tags[&node]);
            if access.tag.is_none() {
                access.promises.insert(format!("!tbaa {:x}", self.fingerprint(node, 0)));
            }
        }
        access
    }
}
