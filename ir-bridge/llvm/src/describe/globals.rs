//! Compares what two modules hold beside the bodies of their functions: variables, aliases, ifuncs, the symbols of
//! functions, and the properties of the module itself.

use std::collections::{BTreeMap, BTreeSet};

use inkwell::llvm_sys::comdat::LLVMGetComdat;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMComdatRef, LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMDLLStorageClass, LLVMLinkage, LLVMUnnamedAddr, LLVMVisibility};
use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use pegopt_peg::model::Contract;
use rustc_hash::FxHashSet;

use super::classes::Class;
use super::constants::{has_body, is_local};
use super::{Callees, Describer, attributes, metadata, operand, shim};
use crate::read::instructions;
use crate::shim::{list, message, name};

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

fn has_section(global: LLVMValueRef) -> bool {
    unsafe {
        !LLVMIsAGlobalVariable(global).is_null()
            && LLVMGetSection(global).as_ref().is_some_and(|&first| first != 0)
    }
}

fn comdat(global: LLVMValueRef) -> Option<LLVMComdatRef> {
    unsafe { (!LLVMIsAGlobalObject(global).is_null()).then(|| LLVMGetComdat(global)) }
        .filter(|comdat| !comdat.is_null())
}

/// Whether the target may lack a global of the source that its functions do not name. `is_kept` says that of a comdat,
/// whose members the linker takes or discards together.
fn may_be_dropped(global: LLVMValueRef, is_kept: impl Fn(LLVMComdatRef) -> bool) -> bool {
    use LLVMLinkage::{
        LLVMAvailableExternallyLinkage, LLVMLinkOnceAnyLinkage, LLVMLinkOnceODRLinkage,
    };
    let is_discardable = is_local(global)
        || matches!(
            unsafe { LLVMGetLinkage(global) },
            LLVMAvailableExternallyLinkage | LLVMLinkOnceAnyLinkage | LLVMLinkOnceODRLinkage
        );
    (is_discardable && !has_section(global) && !comdat(global).is_some_and(is_kept))
        || unsafe { LLVMIsDeclaration(global) } != 0
}

/// Whether the target may have a global that the source lacks.
fn may_be_added(global: LLVMValueRef) -> bool {
    if unsafe { LLVMIsDeclaration(global) } == 0 {
        let is_variable = unsafe { !LLVMIsAGlobalVariable(global).is_null() };
        // Any other name could capture a reference that assembly or the back end makes. So could one that starts
        // with byte 1, which goes to the assembler without the prefix of private names.
        let is_private = unsafe { LLVMGetLinkage(global) } == LLVMLinkage::LLVMPrivateLinkage
            && !unsafe { name(global) }.starts_with(&[1]);
        return is_variable && is_private && !has_section(global) && comdat(global).is_none();
    }
    // Even one without a use changes the calls that the back end makes to its name, if it is weak or hidden.
    let is_plain = unsafe {
        LLVMGetLinkage(global) == LLVMLinkage::LLVMExternalLinkage
            && LLVMGetVisibility(global) == LLVMVisibility::LLVMDefaultVisibility
            && LLVMGetDLLStorageClass(global) == LLVMDLLStorageClass::LLVMDefaultStorageClass
    };
    is_plain && (!is_used(global) || may_gain_uses(global))
}

fn is_used(global: LLVMValueRef) -> bool {
    unsafe { !LLVMGetFirstUse(global).is_null() }
}

/// Whether the target may use a declaration that the source does not.
fn may_gain_uses(global: LLVMValueRef) -> bool {
    if unsafe { LLVMIsAFunction(global).is_null() } {
        return false;
    }
    // The linker need not find any other. `bcmp` may stand for `memcmp`, unless the module has its own under that symbol.
    unsafe {
        LLVMGetIntrinsicID(global) != 0
            || (name(global) == b"bcmp"
                && shim::pegopt_is_in_library(global)
                && !globals(LLVMGetGlobalParent(global)).any(|other| name(other) == b"\x01bcmp"))
    }
}

impl Symbol {
    /// Whether the target's version is this one, or differs only in what no program can rely on.
    fn is_kept_by(&self, target: &Symbol) -> bool {
        let may_be_aligned = |raw| unsafe {
            !LLVMIsAGlobalVariable(raw).is_null()
                && shim::pegopt_is_final(raw)
                && shim::pegopt_may_realign(raw)
                && (is_local(raw) || LLVMGetLinkage(raw) == LLVMLinkage::LLVMExternalLinkage)
                && comdat(raw).is_none()
                && !has_section(raw)
                && LLVMIsThreadLocal(raw) == 0
        };
        let [ours, theirs] =
            [self, target].map(|symbol| unsafe { LLVMGetUnnamedAddress(symbol.raw) });
        let is_unobserved = || {
            (theirs == LLVMUnnamedAddr::LLVMLocalUnnamedAddr || is_local(target.raw))
                && unsafe { shim::pegopt_address_is_unobserved(target.raw) }
        };
        let is_newly_needed = unsafe { LLVMIsDeclaration(self.raw) } != 0
            && !is_used(self.raw)
            && is_used(target.raw);
        self.fixed == target.fixed
            && (!is_newly_needed || may_gain_uses(target.raw))
            && self.promises.is_superset(&target.promises)
            && (self.align == target.align
                || (self.align < target.align && may_be_aligned(self.raw)))
            && (ours as u32 >= theirs as u32 || is_unobserved())
    }
}

pub(super) fn globals(module: LLVMModuleRef) -> impl Iterator<Item = LLVMValueRef> {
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
            if LLVMIsAFunction(raw).is_null() {
                // The one operand is the initial value, what an alias stands for, or the resolver of an ifunc.
                symbol.fixed.extend(
                    (0..LLVMGetNumOperands(raw) as u32).map(|slot| self.spell(operand(raw, slot))),
                );
            } else if LLVMIsDeclaration(raw) != 0 {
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
                // The rest of a definition's header is compared with its body.
                return symbol;
            }
            if !LLVMIsAGlobalVariable(raw).is_null() {
                symbol.align = shim::pegopt_global_align(raw);
                // Without an alignment of its own, it may get a greater one, which pads its section.
                symbol
                    .fixed
                    .extend(has_section(raw).then(|| format!("align {}", LLVMGetAlignment(raw))));
            }
            if LLVMIsAGlobalAlias(raw).is_null() {
                symbol.fixed.extend(self.metadata_of(raw, Class::MustMatch));
                symbol.fixed.extend(self.metadata_of(raw, Class::Modelled));
                symbol.promises = self.metadata_of(raw, Class::Promise);
            }
        }
        symbol
    }

    /// Whether the target promises more than the source of a function whose body either may not have. No proof about a
    /// body could show that, though LLVM knows it of the C library.
    fn promises_more(&mut self, ours: LLVMValueRef, theirs: LLVMValueRef) -> bool {
        if unsafe { LLVMIsAFunction(ours).is_null() || shim::pegopt_is_exact(ours) } {
            return false;
        }
        let twin = Some(unsafe { shim::pegopt_library_twin(ours, &mut self.scratch) })
            .filter(|twin| !twin.is_null());
        let (mut sources, count): (Vec<_>, _) =
            ([ours].into_iter().chain(twin).collect(), unsafe { LLVMCountParams(ours) });
        let known = attributes::contract(&sources, count);
        sources.push(theirs);
        let both = attributes::contract(&sources, count);
        // A convention that differs is reported with the function's body or as part of its symbol.
        known != Contract { abi: known.abi.clone(), ..both }
    }

    /// The module's target, data layout, assembly, flags and named metadata, and the order of the variables in sections.
    fn module_properties(&mut self) -> BTreeSet<String> {
        let module = self.module;
        let mut all = BTreeSet::from([unsafe { message(shim::pegopt_module_text(module)) }]);
        let placed: Vec<String> = globals(module)
            .filter(|&global| has_section(global))
            .map(|global| self.global_name(global))
            .collect();
        all.insert(format!("in sections: {placed:?}"));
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
    let kept: FxHashSet<LLVMComdatRef> = ours
        .iter()
        .filter(|(name, _)| theirs.contains_key(*name))
        .filter_map(|(_, own)| comdat(own.raw))
        .collect();
    let mut describer = Describer::new(modules[0], &callees);
    let differs = |name: &&String| {
        let versions = [ours.get(*name), theirs.get(*name)];
        versions.iter().flatten().any(|symbol| is_wanted(symbol.raw))
            && match versions {
                // A function that only one module defines gets a verdict of its own.
                _ if versions.iter().flatten().filter(|symbol| has_body(symbol.raw)).count()
                    == 1 =>
                {
                    false
                }
                [Some(own), Some(other)] => {
                    !own.is_kept_by(other) || describer.promises_more(own.raw, other.raw)
                }
                [Some(own), None] => !may_be_dropped(own.raw, |comdat| kept.contains(&comdat)),
                [None, other] => !other.is_some_and(|other| may_be_added(other.raw)),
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
