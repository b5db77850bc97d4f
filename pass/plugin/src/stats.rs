//! The statistics file: a line of JSON for each function.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use inkwell::values::{AnyValue, FunctionValue};
use pegopt_driver::Improved;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Improved,
    Unchanged,
    Rebuilt,
    #[default]
    Skipped,
}

/// What became of one function.
#[derive(Debug, Default, Serialize)]
pub struct Record {
    pub function: String,
    pub outcome: Outcome,
    pub reason: Option<String>,
    pub cost_before: Option<u64>,
    pub cost_after: Option<u64>,
    pub saturated: bool,
    pub optimal: bool,
    /// Whether some change was found, but not proved.
    pub rejected: bool,
    /// The axioms and transformations behind the change.
    pub used: Vec<String>,
    /// What the change takes on trust.
    pub trusted: Vec<String>,
    pub ms: BTreeMap<&'static str, f64>,
    /// The source file of the function's module.
    pub module: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
}

/// A function's text, without comments and debug records.
pub fn listing(function: FunctionValue) -> String {
    let text = function.print_to_string();
    let text = text.to_string_lossy();
    let is_code = |line: &&str| {
        !line.is_empty() && !line.starts_with(';') && !line.trim_start().starts_with("#dbg_")
    };
    let lines = text.lines().filter(is_code).map(|line| match line.rsplit_once("; preds = ") {
        Some((label, _)) if !line.starts_with(' ') => label.trim_end(),
        _ => line,
    });
    lines.flat_map(|line| [line, "\n"]).collect()
}

impl Record {
    pub fn new(function: FunctionValue) -> Record {
        let module = crate::host::source_file(function);
        Record {
            function: function.get_name().to_string_lossy().into(),
            module,
            ..Record::default()
        }
    }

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
            (None, None) => (Outcome::Unchanged, Some("nothing cheaper was found".into())),
        };
    }
}

/// A file that gets a line of JSON at a time.
pub struct JsonLines(File);

impl JsonLines {
    pub fn open(path: &Path) -> std::io::Result<JsonLines> {
        File::options().create(true).append(true).open(path).map(JsonLines)
    }

    /// One write for each line, so that the lines of parallel compiles do not mix.
    pub fn append(&mut self, record: &impl Serialize) -> std::io::Result<()> {
        let mut line = serde_json::to_vec(record)?;
        line.push(b'\n');
        self.0.write_all(&line)
    }
}
