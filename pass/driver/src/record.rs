//! The account of one function, which is a line of the statistics.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;

use crate::Improved;

/// What was done with a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// It was replaced by a cheaper one.
    Improved,
    /// Nothing cheaper was both found and proved.
    Unchanged,
    /// It was written again, as a round trip.
    Rebuilt,
    /// It could not be taken through every stage.
    #[default]
    Skipped,
}

/// What became of one function.
#[derive(Debug, Default, Serialize)]
pub struct Record {
    /// Its name.
    pub function: String,
    /// What was done.
    pub outcome: Outcome,
    /// Why no more was done.
    pub reason: Option<String>,
    /// Its estimated cost, if it was read.
    pub cost_before: Option<u64>,
    /// The same afterwards.
    pub cost_after: Option<u64>,
    /// No axiom had anything left to add.
    pub saturated: bool,
    /// No selection among those that were considered is cheaper.
    pub optimal: bool,
    /// Whether some change was found, but not proved.
    pub rejected: bool,
    /// The axioms and transformations behind the change.
    pub used: Vec<String>,
    /// What the change takes on trust.
    pub trusted: Vec<String>,
    /// The milliseconds of each phase.
    pub ms: BTreeMap<&'static str, f64>,
    /// The source file of the function's module.
    pub module: String,
    /// Its code before, if listings were asked for and it changed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<String>,
    /// The same afterwards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
}

impl Record {
    /// Adds to the time of a phase.
    pub fn spent(&mut self, phase: &'static str, time: Duration) {
        let ms = self.ms.entry(phase).or_default();
        *ms = ((*ms * 1000.0).round() + time.as_micros() as f64) / 1000.0;
    }

    /// Takes account of what the optimizer found.
    pub fn take(&mut self, improved: &Improved, is_roundtrip: bool) {
        improved.times.iter().for_each(|&(phase, time)| self.spent(phase, time));
        (self.saturated, self.optimal) = (improved.saturated, improved.optimal);
        (self.used, self.trusted) =
            (improved.used.iter().cloned().collect(), improved.trusted.clone());
        self.rejected = improved.rejection.is_some();
        self.cost_after = improved.body.as_ref().map(|body| body.1).or(self.cost_before);
        (self.outcome, self.reason) = match (&improved.body, &improved.rejection) {
            (Some(_), _) if is_roundtrip => (Outcome::Rebuilt, None),
            (Some(_), reason) => (
                Outcome::Improved,
                reason.as_ref().map(|reason| format!("a further change was not proved: {reason}")),
            ),
            (None, Some(reason)) => {
                (Outcome::Unchanged, Some(format!("the change was not proved: {reason}")))
            }
            (None, None) if improved.is_too_large => {
                (Outcome::Unchanged, Some("the function is too large for this effort".into()))
            }
            (None, None) => (Outcome::Unchanged, Some("nothing cheaper was found".into())),
        };
    }
}
