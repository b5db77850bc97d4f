//! Attributes, sorted by their [class](super::classes) into a contract.

use std::collections::BTreeSet;

use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex};
use pegopt_peg::Word;
use pegopt_peg::model::{Attributes, Contract, Uses};

use super::classes::{Class, attribute_class};
use super::shim;
use crate::shim::message;

/// A line for each attribute that a function or a call has at an index.
pub fn lines(value: LLVMValueRef, index: u32) -> Vec<String> {
    unsafe { message(shim::pegopt_attributes(value, index)) }.lines().map(String::from).collect()
}

/// An attribute's name, with its quotes if it is a string, and its argument.
fn parts(line: &str) -> (&str, &str) {
    let separators: &[char] = if line.starts_with('"') { &['='] } else { &['(', ' '] };
    let (name, argument) = line.split_once(separators).unwrap_or((line, ""));
    (name, argument.strip_suffix(')').unwrap_or(argument))
}

/// Files an attribute that has no model. `is_inherited` says that a call has it from its callee.
fn sort(
    line: String,
    is_inherited: bool,
    promises: &mut BTreeSet<String>,
    abi: &mut BTreeSet<String>,
) {
    match attribute_class(parts(&line).0) {
        Some(Class::Harmless) => {}
        Some(Class::Body) if is_inherited => {}
        Some(Class::Promise) => _ = promises.insert(line),
        Some(Class::Body | Class::MustMatch | Class::Modelled) | None => _ = abi.insert(line),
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
    for line in values.iter().flat_map(|&value| lines(value, index)) {
        let (name, argument) = parts(&line);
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
                Some(range) if all.ranges.contains(&vec![range]) => {}
                Some(range) => all.ranges.push(vec![range]),
                _ => _ = all.promises.insert(line),
            },
            _ => {
                all.noalias |= name == "noalias";
                all.uncaptured |= name == "captures" && !argument.contains("provenance");
                all.byval = all.byval.or((name == "byval").then_some(number));
                sort(line, false, &mut all.promises, &mut all.abi);
            }
        }
    }
    // The bytes that `writable` is about are the dereferenceable ones.
    if all.promises.contains("writable") && all.dereferenceable.max(all.dereferenceable_or_null) > 0
    {
        all.promises
            .insert(format!("writable {} or {}", all.dereferenceable, all.dereferenceable_or_null));
    }
    // Where an argument is passed in memory, its alignment is that of its slot on the stack.
    if is_passed_as(&all, &["byval", "byref", "inalloca", "preallocated"]) {
        all.abi.insert(format!("align {}", all.align));
    }
    all
}

/// Turns what is promised of the bits of a value into text, for a value whose bits have no model.
pub fn without_model(all: &mut Attributes) {
    let nothing = Attributes::default();
    let (align, ranges) =
        (std::mem::replace(&mut all.align, nothing.align), std::mem::take(&mut all.ranges));
    let sizes = [
        ("dereferenceable", std::mem::take(&mut all.dereferenceable)),
        ("dereferenceable_or_null", std::mem::take(&mut all.dereferenceable_or_null)),
    ];
    all.promises.extend(std::mem::take(&mut all.nonnull).then(|| "nonnull".into()));
    all.promises.extend((align > 1).then(|| format!("align {align}")));
    all.promises.extend(ranges.iter().map(|list| format!("range {list:?}")));
    all.promises.extend(
        sizes.iter().filter(|size| size.1 > 0).map(|(name, bytes)| format!("{name}({bytes})")),
    );
    all.promises.extend((!all.uses.is_all()).then(|| format!("only {:?}", all.uses)));
}

/// Whether a parameter has one of some conventions.
pub fn is_passed_as(param: &Attributes, names: &[&str]) -> bool {
    param.abi.iter().any(|line| names.contains(&parts(line).0))
}

/// Under MemorySanitizer, `noundef` is part of the calling convention.
pub fn sanitize(contract: &mut Contract) {
    for value in contract.params.iter_mut().chain([&mut contract.result]) {
        value.abi.extend(value.noundef.then(|| "noundef".into()));
    }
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
    for (position, &value) in values.iter().enumerate() {
        for line in lines(value, LLVMAttributeFunctionIndex) {
            sort(line, position > 0, &mut promises, &mut abi);
        }
    }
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
        && uses(call) == uses(&known)
        && call.params.iter().zip(&known.params).all(keeps)
}

/// Whether a call has no convention but the extensions of integers that the C of some targets needs.
pub fn has_c_conventions(call: &Contract) -> bool {
    let mut of_values = call.params.iter().chain([&call.result]).flat_map(|value| &value.abi);
    call.abi.is_empty()
        && of_values.all(|text| matches!(text.as_str(), "noext" | "signext" | "zeroext"))
}

/// Whether a call has no convention that its callee's declaration lacks.
pub fn has_conventions_of(call: &Contract, declaration: LLVMValueRef) -> bool {
    let known = contract(&[declaration], call.params.len() as u32);
    let mut values = call.params.iter().zip(&known.params).chain([(&call.result, &known.result)]);
    call.abi == known.abi && values.all(|(own, known)| own.abi == known.abi)
}
