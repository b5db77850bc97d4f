//! What the compiles of a build wrote, and its sums.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use pegopt::{Finding, Validation};
use serde::Deserialize;

use crate::{Error, files};

/// A line of the optimizer's statistics.
#[derive(Deserialize)]
pub struct Function {
    pub function: String,
    pub module: Option<String>,
    pub outcome: String,
    pub reason: Option<String>,
    pub cost_before: Option<u64>,
    pub cost_after: Option<u64>,
    #[serde(default)]
    pub used: Vec<String>,
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Function {
    pub fn saved(&self) -> u64 {
        self.cost_before.zip(self.cost_after).map_or(0, |(old, new)| old.saturating_sub(new))
    }
}

#[derive(Default)]
pub struct Build {
    pub functions: Vec<Function>,
    /// The steps that were validated. Their pairs are paths from the current folder.
    pub steps: Vec<Validation>,
}

/// The verdicts on one pass, or on a group of them.
#[derive(Default)]
pub struct Row<'a> {
    pub title: &'a str,
    pub is_total: bool,
    pub counts: [usize; 4],
    ms: f64,
}

impl Row<'_> {
    fn add(&mut self, record: &Validation) {
        self.counts[record.verdict as usize] += 1;
        self.ms += record.ms;
    }

    pub fn steps(&self) -> usize {
        self.counts[Finding::Proved as usize..].iter().sum()
    }

    /// The percentage that is proved.
    pub fn share(&self) -> f64 {
        100.0 * self.counts[Finding::Proved as usize] as f64 / self.steps().max(1) as f64
    }

    pub fn mean_ms(&self) -> f64 {
        self.ms / self.steps().max(1) as f64
    }
}

/// Adds the files of records at a path. One that is named twice counts once.
fn collect(
    path: &Path,
    named: bool,
    found: &mut BTreeMap<PathBuf, PathBuf>,
) -> Result<(), files::Error> {
    let failed = |error| files::Error::Io(path.into(), error);
    if path.is_dir() && (named || !path.is_symlink()) {
        for entry in std::fs::read_dir(path).map_err(failed)? {
            collect(&entry.map_err(failed)?.path(), false, found)?;
        }
    } else if named || path.extension().is_some_and(|extension| extension == "jsonl") {
        found.insert(path.canonicalize().unwrap_or(path.into()), path.into());
    }
    Ok(())
}

impl Build {
    pub fn read(paths: &[PathBuf]) -> Result<Build, Error> {
        let (mut found, mut build) = (BTreeMap::new(), Build::default());
        paths.iter().try_for_each(|path| collect(path, true, &mut found))?;
        for path in found.values() {
            let text = files::read_text(path)?;
            for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty())
            {
                build.add(text, path).map_err(|error| Error::Record(path.clone(), line, error))?;
            }
        }
        // The order of the files, and of the lines in a shared one, is an accident of the build.
        build.functions.sort_by(|a, b| (&a.module, &a.function).cmp(&(&b.module, &b.function)));
        build.steps.sort_by(|a, b| a.module.cmp(&b.module));
        Ok(build)
    }

    fn add(&mut self, line: &str, path: &Path) -> serde_json::Result<()> {
        let value: serde_json::Value = serde_json::from_str(line)?;
        if value.get("outcome").is_some() {
            self.functions.push(serde_json::from_value(value)?);
        } else {
            let mut step: Validation = serde_json::from_value(value)?;
            step.pair = step.pair.map(|name| path.with_file_name(name).display().to_string());
            self.steps.push(step);
        }
        Ok(())
    }

    pub fn with_verdict(&self, verdict: Finding) -> impl Iterator<Item = &Validation> {
        self.steps.iter().filter(move |step| step.verdict == verdict)
    }

    /// Function and loop passes with their total, and then any interprocedural ones with theirs.
    pub fn verdicts_by_pass(&self) -> Vec<Row<'_>> {
        let mut rows = Vec::new();
        for (group, title) in
            [(false, "all function and loop passes"), (true, "all interprocedural passes")]
        {
            let (mut passes, mut total) =
                (BTreeMap::new(), Row { title, is_total: true, ..Row::default() });
            for step in self.steps.iter().filter(|step| step.interprocedural == group) {
                let title = step.pass.as_deref().unwrap_or("(no pass)");
                passes.entry(title).or_insert(Row { title, ..Row::default() }).add(step);
                total.add(step);
            }
            if !group || !passes.is_empty() {
                rows.extend(passes.into_values().chain([total]));
            }
        }
        rows
    }

    /// What the optimizer did, in a sentence.
    pub fn savings(&self) -> String {
        let count = |outcome| self.functions.iter().filter(|it| it.outcome == outcome).count();
        let shares = self
            .functions
            .iter()
            .filter(|it| it.outcome == "improved")
            .map(|it| 100.0 * it.saved() as f64 / it.cost_before.unwrap_or(0).max(1) as f64);
        let (improved, skipped, all) = (count("improved"), count("skipped"), self.functions.len());
        // Costs are per call, so a sum over functions would weigh them by their loops and not by their use.
        let mean = shares.fold(0.0, |sum, share| sum + share) / improved.max(1) as f64;
        format!(
            "pegopt improved {improved} of {all} functions, by {mean:.1}% of their estimated cost on average, and skipped {skipped}"
        )
    }
}
