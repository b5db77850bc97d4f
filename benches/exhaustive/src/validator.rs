//! Runs `pegopt validate` on a batch of pairs.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::ir::{Function, Pair};
use crate::print;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Identical,
    Proved,
    Unknown,
    Refuted,
    /// The validator ended without giving a verdict.
    Crashed,
}

impl Verdict {
    /// The names of the verdicts, in the order of the variants.
    pub const NAMES: [&str; 5] = ["identical", "proved", "unknown", "refuted", "crashed"];
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot run {0}: {1}")]
    Start(PathBuf, std::io::Error),
    #[error("the validator rejected its input: {0}")]
    Rejected(String),
    #[error("the validator printed a line that is not a verdict: {0}")]
    Output(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The exit status with which `pegopt` reports bad usage or input.
const BAD_INPUT: i32 = 2;

/// The index of the pair that a line of JSON is about, and its verdict.
fn parse(line: &str, indices: Range<usize>) -> Option<(usize, Verdict)> {
    let record: serde_json::Value = serde_json::from_str(line).ok()?;
    let index = record["function"].as_str()?.strip_prefix('f')?.parse().ok()?;
    let verdict = [Verdict::Identical, Verdict::Proved, Verdict::Unknown, Verdict::Refuted]
        .into_iter()
        .find(|&verdict| record["verdict"] == Verdict::NAMES[verdict as usize])?;
    // No input of the oracle's has a pointer to `@slot`, so it cannot judge a refutation by one.
    let points_to_slot = |line: &serde_json::Value| {
        line.as_str().is_some_and(|line| line.contains("holds @slot") || line.contains("= @slot"))
    };
    let is_beyond_oracle =
        record["details"].as_array().is_some_and(|lines| lines.iter().any(points_to_slot));
    indices
        .contains(&index)
        .then_some((index, if is_beyond_oracle { Verdict::Unknown } else { verdict }))
}

/// The verdict on each pair, in order.
pub fn validate(pegopt: &Path, pairs: &[Pair]) -> Result<Vec<Verdict>, Error> {
    let folder = tempfile::tempdir()?;
    let write = |name: &str, side: fn(&Pair) -> &Function| {
        let named = pairs.iter().enumerate().map(|(index, pair)| (format!("f{index}"), side(pair)));
        let path = folder.path().join(name);
        std::fs::write(&path, print::module(&Vec::from_iter(named))).map(|()| path)
    };
    let output = Command::new(pegopt)
        .args(["validate", "--json"])
        .arg(write("source.ll", |pair| &pair.source)?)
        .arg(write("target.ll", |pair| &pair.target)?)
        .output()
        .map_err(|error| Error::Start(pegopt.into(), error))?;
    if output.status.code() == Some(BAD_INPUT) {
        return Err(Error::Rejected(String::from_utf8_lossy(&output.stderr).into()));
    }
    let mut verdicts = vec![Verdict::Crashed; pairs.len()];
    // A callee that only the targets use gets a line of its own, which is about no pair.
    let is_about_pair = |line: &&str| !line.starts_with(r#"{"function":"@"#);
    for line in String::from_utf8_lossy(&output.stdout).lines().filter(is_about_pair) {
        let (index, verdict) =
            parse(line, 0..pairs.len()).ok_or_else(|| Error::Output(line.into()))?;
        verdicts[index] = verdict;
    }
    // A crash loses the verdicts of innocent pairs too, so halve the batch to find the culprit.
    if pairs.len() > 1 && verdicts.contains(&Verdict::Crashed) {
        let (first, second) = pairs.split_at(pairs.len() / 2);
        return Ok([validate(pegopt, first)?, validate(pegopt, second)?].concat());
    }
    Ok(verdicts)
}
