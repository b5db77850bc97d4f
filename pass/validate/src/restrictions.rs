//! What a refinement of values does not show, and which provers may therefore be used on a pair.
//!
//! The provers show that each run of the target is a run of the source. Some instructions mean more than their part
//! in one run. A `convergent` call also depends on which other threads come to it together, so copying it into both
//! arms of a branch changes its result, though each run still makes the same calls. For such a pair the freedom of the
//! target is narrowed to what is known to be safe.

use pegopt_peg::model::{CONFLICTS_WITH_ITSELF, Function, Inst, Meaning, PARALLEL_LOOP};
use pegopt_peg::{Op, Value};

use crate::pointers::{Captures, Components, flow, initializes};
use crate::walk::prepare::inst;

/// How far the target may be from the source, from least to most. Each limit comes with its reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// No proof would show that the target keeps its promises.
    None(String),
    /// The blocks must correspond one to one as they stand, and so must the effects and accesses in each.
    SameBlocks(&'static str),
    /// The two must make the same accesses in the same order, though their blocks may be arranged otherwise.
    SameAccesses(&'static str),
    Any,
}

fn calls_with(function: &Function, convention: &str) -> bool {
    let has = |inst: &Inst| matches!(&inst.meaning, Meaning::Call(call) if call.contract.abi.contains(convention));
    function.insts.iter().any(has)
}

/// Whether some instruction makes a promise that starts so.
fn promises(function: &Function, start: &str) -> bool {
    function.insts.iter().any(|inst| {
        let own = match &inst.meaning {
            Meaning::Load(access) | Meaning::Store(access) => Some(&access.promises),
            Meaning::Call(call) => Some(&call.contract.promises),
            _ => None,
        };
        let of_result = inst.result.as_ref().map(|result| &result.promises);
        own.into_iter().chain(of_result).flatten().any(|promise| promise.starts_with(start))
    })
}

/// The parameter that the target may capture further than it promises.
///
/// A use that lets out the address counts even if the source has it too. There it may be given poison, which a
/// refinement can turn into the pointer. A use that lets out only provenance does no harm in the place of poison, as an
/// access through either is undefined, so it counts only if the source has none.
fn newly_captured(sides: [&Function; 2]) -> Option<usize> {
    let users = sides.map(|side| std::cell::LazyCell::new(move || side.cfg.users()));
    sides[1].contract.params.iter().enumerate().position(|(index, param)| {
        let allowed = Captures::of(param);
        // That a pointer is not null is no news if its attributes say so.
        let is_known = param.nonnull || (param.dereferenceable > 0 && !sides[1].null_is_valid);
        let known = if is_known { Components::ADDRESS_IS_NULL } else { Components::empty() };
        let breach = |side: usize| -> Components {
            let leaks = flow(sides[side], &users[side], sides[side].cfg.params[index]).leaks;
            leaks
                .iter()
                .map(|leak| ((leak.result - allowed.result) | (leak.other - allowed.other)) - known)
                .collect()
        };
        let theirs = if allowed == Captures::ALL { Components::empty() } else { breach(1) };
        theirs.intersects(Components::ADDRESS)
            || (!theirs.is_empty() && !breach(0).contains(theirs))
    })
}

/// Whether a function writes to memory, and promises that some stays as it is. The walk lets the target write what it
/// likes, if it writes the right value last.
fn writes_beside_invariants(function: &Function) -> bool {
    let meanings = || function.insts.iter().map(|inst| &inst.meaning);
    let starts = |meaning: &Meaning| {
        matches!(meaning, Meaning::Call(call)
            if call.name.as_ref().is_some_and(|name| name.starts_with("llvm.invariant.start")))
    };
    meanings()
        .any(|meaning| matches!(meaning, Meaning::Store(_) | Meaning::Fill(_) | Meaning::Copy(..)))
        && (promises(function, "!invariant.load") || meanings().any(starts))
}

/// Whether a parameter with `initializes` may be found equal to another pointer. That promise is about accesses through
/// the parameter alone, and the walk would take an access through the other pointer for one of them.
fn compares_initialized(sides: [&Function; 2]) -> bool {
    let mut params = sides[1].contract.params.iter().enumerate();
    params.any(|(index, param)| {
        initializes(param)
            && !param.noalias
            && sides
                .iter()
                .any(|side| flow(side, &side.cfg.users(), side.cfg.params[index]).is_compared)
    })
}

/// Whether a function with a `returned` parameter may return something else, as a refinement of poison or undef can.
fn may_break_returned(function: &Function) -> bool {
    let values = &function.cfg.values;
    let Some(index) = function.contract.returned() else { return false };
    let is_argument = |mut value: Value| {
        while let Some(Meaning::Call(call)) = inst(function, value).map(|inst| &inst.meaning)
            && let Some(index) = call.contract.returned()
        {
            value = values[value].args[index];
        }
        value == function.cfg.params[index]
    };
    values.values().any(|def| def.op == Op::Return && !def.args.iter().all(|&arg| is_argument(arg)))
}

/// The target with those promises of the source that it has dropped and that a refinement can break, if there are any.
///
/// Both modules' callers are proved under the source's attributes, and may make promises of their own that rest on them.
/// A new read that has no effect, or a pointer in the place of poison, would then make a caller undefined.
pub fn with_promises_to_callers([source, target]: [&Function; 2]) -> Option<Function> {
    let (ours, mut kept) = (&source.contract, target.contract.clone());
    let is_breakable = |promise: &&String| {
        ["captures(", "initializes", "!memory", "only "]
            .iter()
            .any(|start| promise.starts_with(start))
    };
    kept.argument_memory &= ours.argument_memory;
    kept.hidden_memory &= ours.hidden_memory;
    kept.other_memory &= ours.other_memory;
    kept.promises.extend(ours.promises.iter().filter(is_breakable).cloned());
    for (param, own) in kept.params.iter_mut().zip(&ours.params) {
        // A call may say `noundef`, under which a new promise that makes poison is undefined behaviour.
        param.noundef |= (param.nonnull && !own.nonnull)
            || param.align > own.align
            || param.ranges.iter().any(|range| !own.ranges.contains(range));
        param.uses &= own.uses;
        param.returned |= own.returned;
        param.uncaptured |= own.uncaptured;
        param.promises.extend(own.promises.iter().filter(is_breakable).cloned());
    }
    (kept != target.contract).then(|| Function { contract: kept, ..target.clone() })
}

pub fn freedom(sides: [&Function; 2]) -> Freedom {
    let target = sides[1];
    let either_calls = |convention| sides.iter().any(|side| calls_with(side, convention));
    let branches = sides.iter().any(|side| side.cfg.blocks.len() > 1);
    if let Some(index) = newly_captured(sides) {
        let name = target.param_names.get(index).map_or("a parameter", |name| name);
        Freedom::None(format!("the target may capture more of {name} than it promises"))
    } else if may_break_returned(target) {
        Freedom::None("the target may not return the argument that is `returned`".into())
    } else if promises(sides[0], CONFLICTS_WITH_ITSELF) {
        Freedom::None("an access is `!noalias` with one of its own scopes".into())
    } else if branches && (either_calls("convergent") || either_calls("noduplicate")) {
        Freedom::SameBlocks("a call is `convergent` or `noduplicate`")
    } else if promises(target, PARALLEL_LOOP) {
        Freedom::SameBlocks("a loop promises that its iterations are independent")
    } else if either_calls("returns_twice") {
        Freedom::SameAccesses("a call may return twice")
    } else if promises(target, "!invariant.group") {
        Freedom::SameAccesses("an access has `!invariant.group`")
    } else if writes_beside_invariants(target) {
        Freedom::SameAccesses("some memory is promised not to change")
    } else if compares_initialized(sides) {
        Freedom::SameAccesses("a parameter with `initializes` is compared with another pointer")
    } else {
        Freedom::Any
    }
}
