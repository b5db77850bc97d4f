//! What a refinement of values does not show, and which provers may therefore be used on a pair.
//!
//! The provers show that each run of the target is a run of the source. Some instructions mean more than their part
//! in one run. A `convergent` call also depends on which other threads come to it together, so copying it into both
//! arms of a branch changes its result, though each run still makes the same calls. For such a pair the freedom of the
//! target is narrowed to what is known to be safe.

use pegopt_peg::Op;
use pegopt_peg::model::{Constant, Function, Inst, Meaning, PARALLEL_LOOP};

use crate::pointers::{Captures, Components, flow};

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

/// Whether a function has a value that the target could replace by any pointer.
fn has_free_value(function: &Function) -> bool {
    function.symbols.iter().flatten().any(|lane| matches!(lane, Constant::Undef | Constant::Poison))
        || function.cfg.values.values().any(|def| def.op == Op::Poison)
        || function.insts.iter().any(|inst| inst.meaning == Meaning::Freeze)
}

/// The parameter that the target may capture further than it promises, where the source does not.
///
/// A use that breaks `captures` is fine on a path that no defined run takes, so one that the source has too is no
/// fault. But a refinement can turn poison into the pointer, so the target may have more such uses only if the source
/// has no poison to offer. More uses that leak provenance alone do no harm: an access through poison was undefined.
fn newly_captured(sides: [&Function; 2]) -> Option<usize> {
    let users = sides.map(|side| std::cell::LazyCell::new(move || side.cfg.users()));
    sides[1].contract.params.iter().enumerate().position(|(index, param)| {
        let allowed = Captures::of(param);
        let breaches = |side: usize| -> Vec<Components> {
            let leaks = flow(sides[side], &users[side], sides[side].cfg.params[index]).leaks;
            let beyond = leaks
                .iter()
                .map(|leak| (leak.result - allowed.result) | (leak.other - allowed.other));
            beyond.filter(|components| !components.is_empty()).collect()
        };
        let theirs = if allowed == Captures::ALL { Vec::new() } else { breaches(1) };
        !theirs.is_empty() && {
            let ours = breaches(0);
            let of_address = |all: &[Components]| {
                all.iter().filter(|each| each.intersects(Components::ADDRESS)).count()
            };
            ours.is_empty() || (of_address(&theirs) > of_address(&ours) && has_free_value(sides[0]))
        }
    })
}

/// Whether a parameter with `initializes` may be found equal to another pointer. That promise is about accesses through
/// the parameter alone, and the walk would take an access through the other pointer for one of them.
fn compares_initialized(sides: [&Function; 2]) -> bool {
    let mut params = sides[1].contract.params.iter().enumerate();
    params.any(|(index, param)| {
        param.promises.iter().any(|promise| promise.starts_with("initializes"))
            && !param.noalias
            && sides
                .iter()
                .any(|side| flow(side, &side.cfg.users(), side.cfg.params[index]).is_compared)
    })
}

pub fn freedom(sides: [&Function; 2]) -> Freedom {
    let target = sides[1];
    let either_calls = |convention| sides.iter().any(|side| calls_with(side, convention));
    let branches = sides.iter().any(|side| side.cfg.blocks.len() > 1);
    if let Some(index) = newly_captured(sides) {
        let name = target.param_names.get(index).map_or("a parameter", |name| name);
        Freedom::None(format!("the target may capture more of {name} than it promises"))
    } else if branches && (either_calls("convergent") || either_calls("noduplicate")) {
        Freedom::SameBlocks("a call is `convergent` or `noduplicate`")
    } else if promises(target, PARALLEL_LOOP) {
        Freedom::SameBlocks("a loop promises that its iterations are independent")
    } else if either_calls("returns_twice") {
        Freedom::SameAccesses("a call may return twice")
    } else if promises(target, "!invariant.group") {
        Freedom::SameAccesses("an access has `!invariant.group`")
    } else if compares_initialized(sides) {
        Freedom::SameAccesses("a parameter with `initializes` is compared with another pointer")
    } else {
        Freedom::Any
    }
}
