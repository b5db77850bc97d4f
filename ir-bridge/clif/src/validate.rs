//! Validates a pair of functions.

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use pegopt_validate::{Options, Verdict};

use crate::describe::{Purpose, describe};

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
    let verdict = |purpose| match [source, target].map(|function| describe(function, isa, purpose))
    {
        [Ok(source), Ok(target)] => pegopt_validate::validate(&source, &target, options),
        [Err(error), _] | [_, Err(error)] => Verdict::Unknown(error.to_string()),
    };
    match verdict(Purpose::Proof) {
        Verdict::Unknown(_)
            if !options.prove_only
                && let found @ Verdict::Refuted(_) = verdict(Purpose::Refutation) =>
        {
            found
        }
        verdict => verdict,
    }
}
