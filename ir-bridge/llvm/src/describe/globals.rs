//! Compares what two modules hold beside the bodies of their functions: variables, aliases, ifuncs, the symbols of
//! functions, and the properties of the module itself.

use std::collections::{BTreeMap, BTreeSet};

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMLinkage, LLVMUnnamedAddr};
use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use rustc_hash::FxHashSet;

use super::classes::Class;
use super::constants::is_local;
use super::{Callees, Describer, attributes, metadata, operand, shim};
use crate::read::instructions;
use crate::shim::{list, message};

/// The name under which a change of the module's own properties is listed. No global has it, as it is not escaped.
const MODULE: &str = "\"the module\"";

/// Named metadata and flags of a module that hold debug information, a profile, or the name of a tool.
const HARMLESS_NAMES: [&[u8]; 9] = [
    b"llvm.commandline",
    b"llvm.dbg.cu",
    b"llvm.ident",
    b"CG Profile",
    b"CodeView",
    b"Debug Info Version",
    b"Dwarf Version",
    b"ProfileSummary",
    b"debug-info-assignment-tracking",
];

/// One global of one module.
struct Symbol {
    raw: LLVMValueRef,
    /// All that must be equal, as text.
    fixed: Vec<String>,
    /// What the target may drop.
    promises: BTreeSet<String>,
    /// The alignment of a variable.
    align: u64,
}

impl Symbol {
    fn is_function(&self) -> bool {
        unsafe { !LLVMIsAFunction(self.raw).is_null() }
    }

    /// Whether a program can tell that the other module lacks it only if one of this module's functions names it.
    fn is_optional(&self) -> bool {
        use LLVMLinkage::{
            LLVMAvailableExternallyLinkage, LLVMLinkOnceAnyLinkage, LLVMLinkOnceODRLinkage,
        };
        unsafe {
            let is_placed = !LLVMIsAGlobalVariable(self.raw).is_null()
                && LLVMGetSection(self.raw).as_ref().is_some_and(|&first| first != 0);
            let is_discardable = is_local(self.raw)
                || matches!(
                    LLVMGetLinkage(self.raw),
                    LLVMAvailableExternallyLinkage
                        | LLVMLinkOnceAnyLinkage
                        | LLVMLinkOnceODRLinkage
                );
            LLVMIsDeclaration(self.raw) != 0 || (is_discardable && !is_placed)
        }
    }

    /// Whether the target's version is this one, or differs only in what no program can rely on.
    fn is_kept_by(&self, target: &Symbol) -> bool {
        let is_final =
            |raw| unsafe { !LLVMIsAGlobalVariable(raw).is_null() && shim::pegopt_is_final(raw) };
        let [ours, theirs] =
            [self, target].map(|symbol| unsafe { LLVMGetUnnamedAddress(symbol.raw) });
        let is_unobserved = || {
            (theirs == LLVMUnnamedAddr::LLVMLocalUnnamedAddr || is_local(target.raw))
                && unsafe { shim::pegopt_address_is_unobserved(target.raw) }
        };
        self.fixed == target.fixed
            && self.promises.is_superset(&target.promises)
            && (self.align == target.align || (self.align < target.align && is_final(self.raw)))
            && (ours as u32 >= theirs as u32 || is_unobserved())
    }
}

fn globals(module: LLVMModuleRef) -> impl Iterator<Item = LLVMValueRef> {
    unsafe {
        (list(LLVMGetFirstGlobal(module), |each| LLVMGetNextGlobal(each)))
            .chain(list(LLVMGetFirstGlobalAlias(module), |each| LLVMGetNextGlobalAlias(each)))
            .chain(list(LLVMGetFirstGlobalIFunc(module), |each| LLVMGetNextGlobalIFunc(each)))
            .chain(list(LLVMGetFirstFunction(module), |each| LLVMGetNextFunction(each)))
    }
}

impl Describer<'_> {
    fn symbol(&mut self, raw: LLVMValueRef) -> Symbol {
        let mut symbol = Symbol {
            raw,
            fixed: vec![unsafe { message(shim::pegopt_symbol_text(raw)) }],
            promises: BTreeSet::new(),
            align: 1,
        };
        // Distinct nodes are numbered for each global apart, so that one which is missing does not shift the numbers.
        (self.fingerprints, self.distinct) = Default::default();
        unsafe {
            if !symbol.is_function() {
                // The one operand is the initial value, what an alias stands for, or the resolver of an ifunc.
                symbol.fixed.extend(
                    (0..LLVMGetNumOperands(raw) as u32).map(|slot| self.spell(operand(raw, slot))),
                );
            } else if LLVMIsDeclaration(raw) != 0 {
                // What a declaration promises is compared at its calls, and a definition's header with its body.
                let contract = attributes::contract(&[raw], LLVMCountParams(raw));
                let values = contract.params.iter().chain([&contract.result]);
                symbol.fixed.extend(
                    values
                        .map(|value| &value.abi)
                        .chain([&contract.abi])
                        .map(|abi| format!("{abi:?}")),
                );
                symbol.fixed.extend(self.properties_of(raw));
            } else {
                return symbol;
            }
            if !LLVMIsAGlobalVariable(raw).is_null() {
                symbol.align = shim::pegopt_global_align(raw);
            }
            if LLVMIsAGlobalAlias(raw).is_null() {
                symbol.fixed.extend(self.metadata_of(raw, Class::MustMatch));
                symbol.fixed.extend(self.metadata_of(raw, Class::Modelled));
                symbol.promises = self.metadata_of(raw, Class::Promise);
            }
        }
        symbol
    }

    /// The module's target, data layout, assembly, flags and named metadata.
    fn module_properties(&mut self) -> BTreeSet<String> {
        let module = self.module;
        let mut all = BTreeSet::from([unsafe { message(shim::pegopt_module_text(module)) }]);
        for named in list(unsafe { LLVMGetFirstNamedMetadata(module) }, |each| unsafe {
            LLVMGetNextNamedMetadata(each)
        }) {
            let (title, mut nodes) = unsafe {
                let mut length = 0;
                let start = LLVMGetNamedMetadataName(named, &raw mut length);
                let mut nodes = vec![
                    std::ptr::null_mut();
                    LLVMGetNamedMetadataNumOperands(module, start) as usize
                ];
                LLVMGetNamedMetadataOperands(module, start, nodes.as_mut_ptr());
                (std::slice::from_raw_parts(start.cast::<u8>(), length), nodes)
            };
            let are_flags = title == b"llvm.module.flags";
            nodes.retain(|&node| {
                let key = if are_flags {
                    metadata::string(metadata::operands(node)[1])
                } else {
                    Some(title)
                };
                !key.is_some_and(|key| HARMLESS_NAMES.contains(&key))
            });
            for (index, node) in nodes.into_iter().enumerate() {
                let place =
                    format!("{} {}", title.escape_ascii(), if are_flags { 0 } else { index });
                all.insert(self.spell_metadata(&place, node));
            }
        }
        all
    }
}

/// The globals that a function names, also through the initial values of variables and through aliases.
fn named_by(function: LLVMValueRef) -> FxHashSet<LLVMValueRef> {
    let operands =
        |user| (0..unsafe { LLVMGetNumOperands(user) } as u32).map(move |slot| operand(user, slot));
    let blocks = list(unsafe { LLVMGetFirstBasicBlock(function) }, |block| unsafe {
        LLVMGetNextBasicBlock(block)
    });
    let mut pending: Vec<LLVMValueRef> =
        blocks.flat_map(instructions).chain([function]).flat_map(operands).collect();
    let mut seen = FxHashSet::from_iter([function]);
    while let Some(value) = pending.pop() {
        if unsafe { !LLVMIsAConstant(value).is_null() } && seen.insert(value) {
            pending.extend(operands(value));
        }
    }
    seen
}

fn changed(modules: [LLVMModuleRef; 2], is_wanted: impl Fn(LLVMValueRef) -> bool) -> Vec<String> {
    let callees = Callees::default();
    let [(our_properties, ours), (their_properties, theirs)] = modules.map(|module| {
        let mut describer = Describer::new(module, &callees);
        let properties = describer.module_properties();
        let symbols = globals(describer.module)
            .map(|raw| (describer.global_name(raw), describer.symbol(raw)));
        (properties, symbols.collect::<BTreeMap<String, Symbol>>())
    });
    let has_body =
        |symbol: &Symbol| symbol.is_function() && unsafe { LLVMIsDeclaration(symbol.raw) } == 0;
    let differs = |name: &&String| {
        let versions = [ours.get(*name), theirs.get(*name)];
        versions.iter().flatten().any(|symbol| is_wanted(symbol.raw))
            && match versions {
                // A function that only one module defines gets a verdict of its own.
                _ if versions.iter().flatten().filter(|symbol| has_body(symbol)).count() == 1 => {
                    false
                }
                [Some(own), Some(other)] => !own.is_kept_by(other),
                _ => !versions.iter().flatten().all(|symbol| symbol.is_optional()),
            }
    };
    let names: BTreeSet<&String> = ours.keys().chain(theirs.keys()).filter(differs).collect();
    names
        .into_iter()
        .cloned()
        .chain((our_properties != their_properties).then(|| MODULE.into()))
        .collect()
}

/// The names of the globals that differ between two modules, apart from the bodies of functions, in a way that a
/// program could tell. If the modules' own properties differ, the last name is `"the module"`, with its quotes.
pub fn changed_globals(source: &Module, target: &Module) -> Vec<String> {
    changed([source.as_mut_ptr(), target.as_mut_ptr()], |_| true)
}

/// The same, among the globals that some functions name.
pub fn changed_globals_of(
    source: &Module,
    target: &Module,
    functions: &[FunctionValue],
) -> Vec<String> {
    let wanted: FxHashSet<LLVMValueRef> =
        functions.iter().flat_map(|function| named_by(function.as_value_ref())).collect();
    changed([source.as_mut_ptr(), target.as_mut_ptr()], |global| wanted.contains(&global))
}
