//! Translation validation: whether a target function refines a source function.
//!
//! The two are first compared in lockstep, unfolded to one shape if their blocks differ. Failing that, both are
//! walked symbolically into one graph of terms, and held together event by event. If that fails too, an
//! interpreter looks for an input that tells them apart. `docs/trust.md` says what a proof trusts.

mod attempts;
mod budget;
mod lockstep;
mod meaning;
mod memory;
mod pointers;
mod prove;
mod refute;
mod restrictions;
pub mod rewrite;
mod term;
mod unfold;
mod walk;

use attempts::NoProof;
use pegopt_peg::model::Function;
pub use refute::Counterexample;
use restrictions::Freedom;
use walk::prepare::Prepared;

/// Functions with more values than this are not looked at.
const MAX_VALUES: usize = 200_000;
/// The budget of a walk that a compile waits for, and the most values that one within it has.
const CHECK_STEPS: u64 = 200_000;
const CHECK_VALUES: usize = 500;
/// The budget of a patient walk that looks for no counterexample.
const PATIENT_STEPS: u64 = 3_200_000;
/// What the budgets are multiplied by for [`Options::is_patient`].
const PATIENCE: u64 = 8;
/// Proofs recurse on terms, so they run on a stack of their own, which takes memory only as it is used.
const STACK_BYTES: usize = 256 << 20;
const STACK_BYTES_PER_VALUE: usize = 4 << 10;

/// How to validate.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Take no parameter, result of a call or unknown byte of memory to be undef.
    pub assume_no_undef: bool,
    /// Keep the steps of a proof.
    pub explain: bool,
    /// Look for no counterexample, and give up on a proof sooner.
    pub prove_only: bool,
    /// Spend several times the usual work.
    pub is_patient: bool,
    /// Give up unless the proof takes about linear time.
    pub lockstep_only: bool,
    /// The two functions come from modules between which more than this function may have changed.
    pub interprocedural: bool,
    /// Look for no counterexample, but as hard for a proof as usual.
    pub no_counterexample: bool,
}

/// What is known of a pair of functions.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// They are the same but for names. [`validate`] says this of the two models, and a bridge of the IR itself.
    Identical,
    /// The target refines the source on every input. The steps are listed if they were asked for.
    Proved(Vec<String>),
    /// The interpreter shows that it does not.
    Refuted(Counterexample),
    /// Neither could be shown; this obligation was left.
    Unknown(String),
}

fn is_identical(source: &Function, target: &Function) -> bool {
    let same_inst = |(a, b): (&pegopt_peg::model::Inst, &pegopt_peg::model::Inst)| {
        (&a.meaning, &a.result, a.fast) == (&b.meaning, &b.result, b.fast)
    };
    source.cfg == target.cfg
        && source.insts.len() == target.insts.len()
        && source.insts.iter().zip(&target.insts).all(same_inst)
        && (&source.symbols, &source.layouts, &source.contract)
            == (&target.symbols, &target.layouts, &target.contract)
        && (source.big_endian, source.null_is_valid) == (target.big_endian, target.null_is_valid)
}

/// Decides whether every behaviour of `target` is one of `source`. The verdict depends on the arguments alone.
pub fn validate(source: &Function, target: &Function, options: Options) -> Verdict {
    if source.signature != target.signature {
        return Verdict::Unknown(format!(
            "the signatures differ: {} and {}",
            source.signature, target.signature
        ));
    } else if is_identical(source, target) {
        return Verdict::Identical;
    }
    let size = source.cfg.values.len().max(target.cfg.values.len());
    if size > MAX_VALUES {
        return Verdict::Unknown(format!("the function has more than {MAX_VALUES} values"));
    }
    stacker::grow(STACK_BYTES + STACK_BYTES_PER_VALUE * size, || {
        let bound = options
            .interprocedural
            .then(|| restrictions::with_promises_to_callers([source, target]))
            .flatten();
        let failure = match prove([source, bound.as_ref().unwrap_or(target)], size, options) {
            Ok(steps) => return Verdict::Proved(steps),
            Err(failure) => failure,
        };
        let searches = !(options.prove_only
            || options.no_counterexample
            || options.lockstep_only
            || failure.needs_no_undef);
        let found =
            searches.then(|| refute::search([source, target], &failure.hints, options)).flatten();
        found.map_or(Verdict::Unknown(failure.reason), Verdict::Refuted)
    })
}

/// Tries each prover that may be used on a pair of so many values, and returns the steps of a proof.
fn prove(pair: [&Function; 2], size: usize, options: Options) -> Result<Vec<String>, NoProof> {
    let refuse = |reason: String| Err(NoProof { reason, ..NoProof::default() });
    let freedom = restrictions::freedom(pair);
    if let Freedom::None(reason) = freedom {
        return refuse(reason);
    }
    let patience = if options.is_patient { PATIENCE } else { 1 };
    let is_hurried = options.prove_only && !options.is_patient;
    let steps = patience * (700_000 + 400 * size as u64);
    let lockstep_steps = if is_hurried { 30_000 + 100 * size as u64 } else { steps / 2 };
    let may_unfold = !matches!(freedom, Freedom::SameBlocks(_));
    if let Some(steps) = lockstep::prove(pair, may_unfold, options.explain, lockstep_steps) {
        return Ok(steps);
    } else if let Freedom::SameBlocks(why) | Freedom::SameAccesses(why) = freedom {
        return refuse(format!("{why}, and the functions are not in lockstep"));
    } else if options.lockstep_only || (is_hurried && size > CHECK_VALUES) {
        return refuse("the functions are not in lockstep".into());
    }
    let steps = match (options.prove_only, options.is_patient) {
        (true, true) => PATIENT_STEPS,
        (true, false) => CHECK_STEPS,
        (false, _) => steps,
    };
    let [source, target] = match pair.map(Prepared::new) {
        [Ok(source), Ok(target)] => [source, target],
        [Err(error), _] | [_, Err(error)] => return refuse(error.to_string()),
    };
    let walk = |source: &Prepared, may_be_undef| {
        attempts::prove([source, &target], may_be_undef, options.explain, steps)
    };
    let mut failure = match walk(&source, !options.assume_no_undef) {
        Ok(steps) => return Ok(steps),
        Err(failure) => failure,
    };
    // A loop that gave way to a closed form may have no invariant, but a bound.
    if !is_hurried
        && let Some(peeled) = rewrite::peel(pair[0], pair[1])
        && let Ok(peeled) = Prepared::new(&peeled)
        && let Ok(mut proof) = walk(&peeled, !options.assume_no_undef)
    {
        proof.splice(
            ..0,
            options.explain.then(|| "the source's small loops are peeled until they end".into()),
        );
        return Ok(proof);
    }
    if !options.assume_no_undef
        && !options.prove_only
        && failure.met_undef
        && walk(&source, false).is_ok()
    {
        failure.needs_no_undef = true;
        failure.reason = format!(
            "the proof needs some value not to be undef; see --assume-no-undef ({})",
            failure.reason
        );
    }
    Err(failure)
}
