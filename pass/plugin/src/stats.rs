//! The statistics file: a line of JSON for each function.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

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
    /// Whether a cheaper function was found, but not proved to refine the source.
    pub rejected: bool,
    pub ms: BTreeMap<&'static str, f64>,
}

impl Record {
    pub fn spent(&mut self, phase: &'static str, time: Duration) {
        self.ms.insert(phase, time.as_micros() as f64 / 1000.0);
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
