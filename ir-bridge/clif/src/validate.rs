//! Validates a pair of functions.

use cranelift_codegen::ir::{
    ArgumentPurpose, ExternalName, FuncRef, Function, GlobalValueData, UserFuncName,
};
use cranelift_codegen::isa::TargetIsa;
use pegopt_validate::{Options, Verdict};

use crate::describe::{Purpose, describe, inexact};
use crate::identical::is_identical;
use crate::lift::check;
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
    options: Options,
) -> Verdict {
    validate_in_module(source, target, isa, options, &[])
}

/// Like [`validate_with`], for functions that may call those named in `defined`.
///
/// A counterexample makes up what each callee does, so it would blame a target into which a callee was rightly
/// inlined. No counterexample rests on a call of a function in `defined`, or of the source or the target.
pub fn validate_in_module(
    source: &Function,
    target: &Function,
    isa: &dyn TargetIsa,
    mut options: Options,
    defined: &[&UserFuncName],
) -> Verdict {
    options.assume_no_undef = true;
    if let Err(error) = check(source, isa).and_then(|()| check(target, isa)) {
        return Verdict::Unknown(error.to_string());
    }
    let renamed = with_name_of(source, target);
    let target = renamed.as_ref().unwrap_or(target);
    if is_identical(source, target) {
        return Verdict::Identical;
    }
    let verdict = |[ours, theirs]: [Purpose; 2], inexact: [&inexact::Loads; 2]| match [
        describe(source, isa, ours, inexact[0]),
        describe(target, isa, theirs, inexact[1]),
    ] {
        [Ok(source), Ok(target)] => pegopt_validate::validate(&source, &target, options),
        [Err(error), _] | [_, Err(error)] => Verdict::Unknown(error.to_string()),
    };
    let (wrong, exact) = (inexact::all(target), inexact::Loads::default());
    let [first, second] = inexact::guesses(source, target);
    let mut attempt = verdict([Purpose::Proof; 2], [&first, &wrong]);
    if first != second && !matches!(attempt, Verdict::Identical | Verdict::Proved(_)) {
        attempt = verdict([Purpose::Proof; 2], [&second, &wrong]);
    }
    let reason = match attempt {
        Verdict::Identical => {
            let step = options.explain.then(|| "both functions have the same model".into());
            return Verdict::Proved(step.into_iter().collect());
        }
        proved @ Verdict::Proved(_) => return proved,
        // The description for a proof has runs that the function does not, so this is no counterexample yet.
        Verdict::Refuted(found) => format!("it may be that {}", found.difference),
        Verdict::Unknown(reason) => reason,
    };
    let defined = &[defined, &[&source.name, &target.name]].concat();
    if !(options.prove_only || copies_structs(source) || copies_structs(target))
        && let found @ Verdict::Refuted(_) = verdict(
            [true, false].map(|is_source| Purpose::Refutation { is_source, defined }),
            [&exact; 2],
        )
    {
        return found;
    }
    Verdict::Unknown(reason)
}

/// Whether a function takes or passes a struct by value. The interpreter would mistake the address of the copy
/// for an arbitrary integer, and its bytes for the caller's.
fn copies_structs(function: &Function) -> bool {
    let signatures = function.dfg.signatures.values().chain([&function.signature]);
    signatures.flat_map(|signature| &signature.params).any(|param| match param.purpose {
        ArgumentPurpose::StructArgument(_) => true,
        ArgumentPurpose::Normal | ArgumentPurpose::StructReturn | ArgumentPurpose::VMContext => {
            false
        }
    })
}

/// Whether a function declares a callee or a symbol with some name.
fn mentions(function: &Function, name: &UserFuncName) -> bool {
    let symbols = function.global_values.values().filter_map(|value| match value {
        GlobalValueData::Symbol { name, .. } => Some(name),
        _ => None,
    });
    let callees = function.dfg.ext_funcs.values().map(|callee| &callee.name);
    callees.chain(symbols).any(|declared| text::names(function, declared, name))
}

/// A recursive target that calls itself by the source's name. By induction on the depth of calls, that is
/// the same function. `None` if nothing is to be renamed, or if the source tells the two apart.
///
/// The two functions still have different addresses, so a symbol keeps its name, and so does a callee whose address is taken.
fn with_name_of(source: &Function, target: &Function) -> Option<Function> {
    if !mentions(target, &target.name)
        || mentions(source, &target.name)
        || source.name == target.name
    {
        return None;
    }
    let mut renamed = target.clone();
    let new = match &source.name {
        UserFuncName::User(name) => {
            ExternalName::User(renamed.declare_imported_user_function(name.clone()))
        }
        UserFuncName::Testcase(name) => ExternalName::TestCase(name.clone()),
    };
    let addressed: Vec<FuncRef> = (target.layout.blocks())
        .flat_map(|block| target.layout.block_insts(block))
        .filter(|&inst| !target.dfg.insts[inst].opcode().is_call())
        .filter_map(|inst| text::func_ref(target, inst))
        .collect();
    for (reference, callee) in renamed.dfg.ext_funcs.iter_mut() {
        if text::names(target, &callee.name, &target.name) && !addressed.contains(&reference) {
            callee.name = new.clone();
        }
    }
    Some(renamed)
}
