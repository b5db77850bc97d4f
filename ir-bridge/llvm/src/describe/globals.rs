//! Compares how two modules define their variables and aliases.

use std::collections::BTreeMap;

use inkwell::llvm_sys::core::*;
use inkwell::module::Module;
use pegopt_peg::model::Constant;

use super::constants::type_text;
use super::{Callees, Describer};
use crate::shim::{list, name};

/// What tells one definition from another.
#[derive(PartialEq)]
struct Definition {
    is_thread_local: bool,
    ty: String,
    /// The initial value, or what an alias stands for. An address is given by name.
    lanes: Vec<Constant>,
}

fn definitions(module: &Module) -> BTreeMap<String, Definition> {
    let (module, callees) = (module.as_mut_ptr(), Callees::default());
    let mut describer = Describer::new(module, &callees);
    let variables =
        list(unsafe { LLVMGetFirstGlobal(module) }, |g| unsafe { LLVMGetNextGlobal(g) })
            .map(|global| (global, unsafe { LLVMGetInitializer(global) }));
    let aliases =
        list(unsafe { LLVMGetFirstGlobalAlias(module) }, |a| unsafe { LLVMGetNextGlobalAlias(a) })
            .map(|alias| (alias, unsafe { LLVMAliasGetAliasee(alias) }));
    let by_name = |lane| match lane {
        Constant::Address(global, offset) => {
            Constant::Unknown(format!("@{}+{offset}", global.name))
        }
        other => other,
    };
    let mut all = BTreeMap::new();
    for (global, value) in variables.chain(aliases).filter(|(_, value)| !value.is_null()) {
        let mut lanes = Vec::new();
        if unsafe { LLVMIsNull(value) } == 0 {
            describer.add_constant(value, false, &mut lanes);
        }
        let definition = Definition {
            is_thread_local: unsafe { LLVMIsThreadLocal(global) } != 0,
            ty: type_text(unsafe { LLVMTypeOf(value) }),
            lanes: lanes.into_iter().map(by_name).collect(),
        };
        all.insert(unsafe { name(global) }.escape_ascii().to_string(), definition);
    }
    all
}

/// The names of the variables and aliases that both modules define, and define differently.
pub fn changed_globals(source: &Module, target: &Module) -> Vec<String> {
    let theirs = definitions(target);
    let differs = |(name, own): &(String, Definition)| {
        !name.is_empty() && theirs.get(name).is_some_and(|other| other != own)
    };
    definitions(source).into_iter().filter(differs).map(|(name, _)| name).collect()
}
