//! Decides by brute force whether a target refines a source, following LLVM's language reference.
//!
//! # Values
//!
//! A register holds a *set* of values, and each use of it picks one anew. An instruction's result
//! is the set of results over all picks. If `%x` is undef, then at width 2:
//!
//! ```text
//! %a = mul i2 %x, 2     ; {0, 2}
//! %b = add i2 %x, %x    ; {0, 1, 2, 3}, so %b may not replace %a
//! %c = freeze i2 %a     ; {0} in one run, and {2} in another
//! ```
//!
//! An instruction has undefined behaviour if any pick gives it that. So a divisor may vary as long
//! as it cannot be zero or poison. A condition, an address, a length or a `noundef` value must be
//! one value that is not poison.
//!
//! # Refinement
//!
//! On each input, every run of the target must be allowed by some run of the source. The two runs
//! must make the same external calls, and each set that the target passes, returns or leaves in
//! memory must be within the source's. A run of the source with undefined behaviour allows
//! anything after its last call, but not before, since a callee need not return.
//!
//! # Inputs
//!
//! An integer input takes every value, poison and undef. Up to width 2 a scalar also takes every
//! partly undef set; wider scalars and vectors take a fixed selection of those. A pointer takes
//! the places in [`memory::Pointer::ARGUMENTS`], or is poison. When the inputs are too many for the
//! budget they are sampled, which can still find a counterexample.
//!
//! # What is left undecided
//!
//! The oracle does not guess where the reference is silent. An input is undecided if a run:
//!
//! - loads a byte with another type than it was stored with, where either has under eight bits;
//! - stores or fills several bytes whose values vary together;
//! - reads memory that a `memory` attribute marks `none`;
//! - reads write-only memory that another pointer wrote, or that may be a constant;
//! - copies from a stack object outside its lifetime;
//! - accesses memory through a pointer that has one address but several provenances;
//! - compares pointers whose equality depends on where objects lie, or orders two pointers.
//!
//! The reference says that a `shufflevector` which selects an undef element gives an undef element,
//! but not whether two copies of one element vary together. Both readings are tried, and an input
//! is undecided if they disagree.
//!
//! An input is also undecided if it exceeds a limit in [`run`], as an endless loop does, or if a
//! function's attributes restrict what a callee, or a pointer that leaves or enters it, may access.

mod escapes;
mod inputs;
mod memory;
mod operators;
mod run;
mod set;
#[cfg(test)]
mod tests;

use crate::ir::Pair;
use inputs::{Inputs, Order};
use run::{Behaviour, Call, behaviours};

/// Why a run stops early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    /// The program has undefined behaviour.
    Undefined,
    /// The reference does not say what happens, or the run is too large to follow.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The target refines the source on every input.
    Refines,
    /// The target does not refine the source on the input that these lines describe.
    Wrong(Vec<String>),
    /// No counterexample was found, but the budget did not cover every input.
    Sampled,
    /// Every input was tried and none is a counterexample, but some are undecided.
    Undecided,
}

/// Whether one run of the source allows one run of the target.
fn allows(source: &Behaviour, target: &Behaviour, inputs: &mut Inputs) -> Result<bool, Stop> {
    inputs.steps += 1;
    if target.calls.len() < source.calls.len() {
        return Ok(false);
    }
    for calls in source.calls.iter().zip(&target.calls) {
        let is_refined = match calls {
            (Call::Observe(a, ours), Call::Observe(b, theirs)) => {
                a == b && ours.is_refined_by(theirs)
            }
            (Call::Input(a), Call::Input(b)) => a == b,
            (Call::Clobber(a, passed, ours), Call::Clobber(b, passes, theirs)) if a == b => {
                let pointers = passed.as_ref().zip(passes.as_ref());
                pointers.map_or(Ok(true), |(a, b)| escapes::is_refined_by(a, b))?
                    && ours.is_refined_by(theirs, inputs)?
            }
            _ => false,
        };
        if !is_refined {
            return Ok(false);
        }
    }
    Ok(match (&source.end, &target.end) {
        (None, _) => true,
        (_, None) => false,
        (Some((result, memory)), Some((their_result, their_memory))) => {
            source.calls.len() == target.calls.len()
                && result.is_refined_by(their_result)
                && memory.is_refined_by(their_memory, inputs)?
        }
    })
}

/// Whether the target refines the source on the current input.
fn refines(pair: &Pair, inputs: &mut Inputs) -> Result<bool, Stop> {
    let sources = behaviours(&pair.source, inputs)?;
    if sources[0].end.is_none() && sources[0].calls.is_empty() {
        return Ok(true);
    }
    'targets: for target in behaviours(&pair.target, inputs)? {
        for source in &sources {
            if allows(source, &target, inputs)? {
                continue 'targets;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// As [`refines`], but undecided if the two readings of `shufflevector` disagree.
fn refines_in_each_reading(pair: &Pair, inputs: &mut Inputs) -> Result<bool, Stop> {
    (inputs.splat_picks_twice, inputs.has_varying_splat) = (false, false);
    let first = refines(pair, inputs)?;
    inputs.splat_picks_twice = true;
    if inputs.has_varying_splat && refines(pair, inputs)? != first {
        return Err(Stop::Undecided);
    }
    Ok(first)
}

/// Tries inputs in the given order until they run out or `budget` steps are spent.
fn search(pair: &Pair, order: Order, budget: usize) -> Answer {
    let (mut inputs, mut answer) = (Inputs::new(order), Answer::Refines);
    while inputs.steps < budget {
        match refines_in_each_reading(pair, &mut inputs) {
            Ok(true) => {}
            Ok(false) => return Answer::Wrong(inputs.describe()),
            Err(_) => answer = Answer::Undecided,
        }
        if !inputs.advance() {
            return answer;
        }
    }
    Answer::Sampled
}

/// Judges a pair in about `budget` steps. Half go to enumeration, and if that does not finish, the
/// rest go to sampling.
pub fn judge(pair: &Pair, budget: usize) -> Answer {
    match search(pair, Order::Exhaustive, budget / 2) {
        Answer::Sampled => search(pair, Order::Random, budget / 2),
        answer => answer,
    }
}

/// Whether the pair survives a few inputs without poison or undef, as a tempting rewrite would.
pub fn is_plausible(pair: &Pair) -> bool {
    !matches!(search(pair, Order::RandomDefined, 600), Answer::Wrong(_))
}
