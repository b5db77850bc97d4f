//! Optimizes a function of any IR, and keeps the changes that the validator proves.

mod check;
mod guard;
mod record;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use pegopt_engine::{Saturation, Settings, optimize};
use pegopt_peg::model::Function;
use pegopt_peg::{Cfg, TooDeep, Unit};

pub use guard::guarded;
pub use record::{Outcome, Record};

/// The most instructions in a function. Larger ones take gigabytes, and the self-check refuses them.
pub const MAX_INSTRUCTIONS: usize = 200_000;

/// How often the optimizer runs, each time without the changes that were not proved before.
const MAX_RUNS: usize = 2;

/// What a bridge does for the self-check. An error is the cause, in words.
pub trait Host {
    /// Describes the function as it was read or, given a new body, as it reads back after that is written. The
    /// blocks, joins and origins of the first keep their numbers, and the blocks and joins of the second their order.
    fn describe(&self, body: Option<&Cfg>) -> Result<Function, String>;

    /// Describes one of the unit's callees, whose blocks keep their numbers.
    fn describe_callee(&self, index: usize) -> Result<Function, String> {
        Err(format!("there is no callee {index}"))
    }
}

/// What became of a function.
#[derive(Debug, Default)]
pub struct Improved {
    /// The new body and its cost, if there is a better one.
    pub body: Option<(Cfg, u64)>,
    /// The axioms and transformations behind it.
    pub used: BTreeSet<String>,
    /// The axioms and declarations that it takes on trust.
    pub trusted: Vec<String>,
    /// Why a change was not proved, if one was not.
    pub rejection: Option<String>,
    /// No axiom had anything left to add.
    pub saturated: bool,
    /// No selection among those that were considered is cheaper.
    pub optimal: bool,
    /// The function is too large for the budget, so little or nothing was tried.
    pub is_too_large: bool,
    /// The time that each phase took; a phase may be listed more than once.
    pub times: Vec<(&'static str, Duration)>,
    /// The steps that led to the new body, each with what it used and the cost after it.
    pub steps: Vec<(&'static str, Vec<String>, u64)>,
    /// An account of each saturation, if the settings ask for that.
    pub saturations: Vec<Saturation>,
}

/// Optimizes a function. Without a host, nothing is checked.
pub fn improve(
    unit: &Unit,
    settings: Settings,
    host: Option<&dyn Host>,
) -> Result<Improved, TooDeep> {
    let (mut out, mut declined) = (Improved::default(), Vec::new());
    for run in 1..=MAX_RUNS {
        let mut found = optimize(unit, Settings { declined: &declined, ..settings })?;
        out.times.append(&mut found.times);
        (out.saturated, out.optimal) = (found.saturated, found.optimal);
        out.is_too_large = found.is_too_large;
        let (start, mut changes) = (Instant::now(), found.changes);
        let checked = check::check(
            host.filter(|_| !changes.is_empty()),
            &changes,
            settings.budget.is_ample(),
        );
        out.times.extend(host.filter(|_| !changes.is_empty()).map(|_| ("check", start.elapsed())));
        if let Some((index, reason)) = checked.failure {
            log::debug!("{} is not proved: {reason}", changes[index].step);
            out.rejection.get_or_insert(reason);
            declined.push(changes[index].step);
            let has_more =
                changes[index + 1..].iter().any(|change| change.step != changes[index].step);
            if has_more && run < MAX_RUNS && settings.budget.is_ample() {
                continue;
            }
            changes.truncate(index);
            while changes.pop_if(|change| !change.stands).is_some() {}
        }
        out.used = changes.iter().flat_map(|change| change.names.iter().cloned()).collect();
        out.steps =
            changes.iter().map(|change| (change.step, change.names.clone(), change.cost)).collect();
        out.saturations = found.saturations;
        let mut named = BTreeSet::new();
        out.trusted = checked.trusted;
        out.trusted.retain(|name| named.insert(name.clone()));
        out.body = changes.pop().map(|change| (change.cfg, change.cost));
        break;
    }
    Ok(out)
}
