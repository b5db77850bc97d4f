//! `pegopt report`: merges the records and statistics of compiles.

mod build;
mod html;

use std::io::Write;
use std::path::PathBuf;

use crate::{Error, Status, files};
use build::Build;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of records or statistics, or folders to search for .jsonl files
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Write one self-contained page to this file, in place of the table
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn print_verdicts(build: &Build, out: &mut impl Write) -> std::io::Result<()> {
    let rows = build.verdicts_by_pass();
    let width = rows.iter().map(|row| row.title.len()).max().unwrap_or(0);
    writeln!(out, "{:width$}   steps  proved unknown refuted   share  mean ms", "pass")?;
    for row in rows {
        let [_, proved, unknown, refuted] = row.counts;
        let (title, steps, share, mean) = (row.title, row.steps(), row.share(), row.mean_ms());
        writeln!(
            out,
            "{title:width$} {steps:>7} {proved:>7} {unknown:>7} {refuted:>7} {share:>6.1}% {mean:>8.1}"
        )?;
    }
    for record in build.with_verdict(pegopt::Finding::Refuted) {
        let pass = record.pass.as_deref().unwrap_or("a change");
        let module = record.module.as_deref().unwrap_or("a module");
        let saved = record.pair.as_ref().map_or(String::new(), |pair| format!(" ({pair})"));
        let reason = record.reason.as_deref().unwrap_or("");
        writeln!(out, "refuted: {pass} on {} in {module}{saved}: {reason}", record.function)?;
    }
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let build = Build::read(&arguments.paths)?;
    if let Some(path) = &arguments.html {
        files::write_bytes(path, html::Page(&build).to_string().as_bytes())?;
        return Ok(Status::Fine);
    }
    let mut out = std::io::stdout().lock();
    if !build.steps.is_empty() || build.functions.is_empty() {
        print_verdicts(&build, &mut out)?;
    }
    if !build.functions.is_empty() {
        writeln!(out, "{}", build.savings())?;
    }
    Ok(Status::Fine)
}
