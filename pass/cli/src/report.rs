//! `pegopt report`: merges the records of validated compiles into a table.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use pegopt::{Finding, Validation};

use crate::{Error, Status, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of records, or folders to search for .jsonl files
    #[arg(required = true)]
    paths: Vec<PathBuf>,
}

#[derive(Default)]
struct Row {
    counts: [usize; 4],
    ms: f64,
}

impl Row {
    fn add(&mut self, record: &Validation) {
        self.counts[record.verdict as usize] += 1;
        self.ms += record.ms;
    }

    fn print(&self, out: &mut impl Write, title: &str, width: usize) -> std::io::Result<()> {
        let [_, proved, unknown, refuted] = self.counts;
        let steps = proved + unknown + refuted;
        let (share, mean) =
            (100.0 * proved as f64 / steps.max(1) as f64, self.ms / steps.max(1) as f64);
        writeln!(
            out,
            "{title:width$} {steps:>7} {proved:>7} {unknown:>7} {refuted:>7} {share:>6.1}% {mean:>8.1}"
        )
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
        found.insert(path.canonicalize().map_err(failed)?, path.into());
    }
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let mut paths = BTreeMap::new();
    arguments.paths.iter().try_for_each(|path| collect(path, true, &mut paths))?;
    let (mut passes, mut totals, mut refuted) =
        (BTreeMap::<(bool, String), Row>::new(), [(); 2].map(|()| Row::default()), Vec::new());
    for path in paths.values() {
        let text =
            std::fs::read_to_string(path).map_err(|error| files::Error::Io(path.clone(), error))?;
        for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty()) {
            let record: Validation = serde_json::from_str(text)
                .map_err(|error| Error::Record(path.clone(), line, error))?;
            passes
                .entry((record.interprocedural, record.pass.clone().unwrap_or("(no pass)".into())))
                .or_default()
                .add(&record);
            totals[usize::from(record.interprocedural)].add(&record);
            if record.verdict == Finding::Refuted {
                refuted.push((record.pair.as_ref().map(|name| path.with_file_name(name)), record));
            }
        }
    }

    let titles = ["all function and loop passes", "all interprocedural passes"];
    let width =
        passes.keys().map(|(_, pass)| pass.len()).chain(titles.map(str::len)).max().unwrap_or(0);
    let mut out = std::io::stdout().lock();
    writeln!(out, "{:width$}   steps  proved unknown refuted   share  mean ms", "pass")?;
    for (group, total) in
        totals.iter().enumerate().filter(|(group, total)| *group == 0 || total.counts != [0; 4])
    {
        for ((_, pass), row) in
            passes.iter().filter(|((interprocedural, _), _)| usize::from(*interprocedural) == group)
        {
            row.print(&mut out, pass, width)?;
        }
        total.print(&mut out, titles[group], width)?;
    }
    for (pair, record) in &refuted {
        let (pass, module) = (
            record.pass.as_deref().unwrap_or("a change"),
            record.module.as_deref().unwrap_or("a module"),
        );
        let saved = pair.as_ref().map_or(String::new(), |pair| format!(" ({})", pair.display()));
        writeln!(
            out,
            "refuted: {pass} on {} in {module}{saved}: {}",
            record.function,
            record.reason.as_deref().unwrap_or("")
        )?;
    }
    Ok(Status::Fine)
}
