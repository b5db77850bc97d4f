//! Validates a pair of functions.

use cranelift_codegen::ir::{ExternalName, Function, GlobalValueData, UserFuncName};
use cranelift_codegen::isa::TargetIsa;
use pegopt_validate::{Options, Verdict};

use crate::describe::{Purpose, describe};
use crate::text;

/// Decides whether `target` does just what `source` does, on every input on which the source keeps the
/// promises of its memory flags: the same calls, traps and results, with the same memory at each.
///
/// `isa` gives the width of addresses and the byte order. The verdict on a function that Cranelift's
/// verifier rejects is [`Verdict::Unknown`].
pub fn validate(source: &Function, target: &Function, isa: &dyn TargetIsa) -> Verdict {
    validate_with(source, target, isa, Options::default())
}

/// Like [`validate`], with options. Cranelift has no undef, so `assume_no_undef` changes nothing.
pub fn validate_with(
    source: &Function,
    target: &Function,
    isa: &dyn TargetIsa,
    mut options: Options,
) -> Verdict {
    options.assume_no_undef = true;
    let renamed = with_name_of(source, target);
    let target = renamed.as_ref().unwrap_or(target);
    let verdict = |[ours, theirs]: [Purpose; 2]| match [
        describe(source, isa, ours),
        describe(target, isa, theirs),
    ] {
        [Ok(source), Ok(target)] => pegopt_validate::validate(&source, &target, options),
        [Err(error), _] | [_, Err(error)] => Verdict::Unknown(error.to_string()),
    };
    let refutation = [true, false].map(|is_source| Purpose::Refutation { is_source });
    match verdict([Purpose::Proof; 2]) {
        Verdict::Unknown(_)
            if !options.prove_only
                && let found @ Verdict::Refuted(_) = verdict(refutation) =>
        {
            found
        }
        verdict => verdict,
    }
}

/// Whether a function declares a callee or a symbol with some name.
fn mentions(function: &Function, name: &UserFuncName) -> bool {
    let symbols = function.global_values.values().filter_map(|value| match value {
        GlobalValueData::Symbol { name, .. } => Some(name),
        _ => None,
    });
    let (name, callees) = (name.to_string(), function.dfg.ext_funcs.values());
    callees.map(|callee| &callee.name).chain(symbols).any(|it| text::external(function, it) == name)
}

/// A recursive target that calls itself by the source's name. By induction on the depth of calls, that is
/// the same function. `None` if nothing is to be renamed, or if the source tells the two apart.
fn with_name_of(source: &Function, target: &Function) -> Option<Function> {
    if !mentions(target, &target.name)
        || mentions(source, &target.name)
        || source.name == target.name
    {
        return None;
    }
    let (mut renamed, old) = (target.clone(), target.name.to_string());
    let new = match &source.name {
        UserFuncName::User(name) => {
            ExternalName::User(renamed.declare_imported_user_function(name.clone()))
        }
        UserFuncName::Testcase(name) => ExternalName::TestCase(name.clone()),
    };
    let stencil = &mut renamed.stencil;
    let symbols = stencil.global_values.values_mut().filter_map(|value| match value {
        GlobalValueData::Symbol { name, .. } => Some(name),
        _ => None,
    });
    let names = stencil.dfg.ext_funcs.values_mut().map(|callee| &mut callee.name).chain(symbols);
    names.filter(|name| text::external(target, name) == old).for_each(|name| *name = new.clone());
    Some(renamed)
}
