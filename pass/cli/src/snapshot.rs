//! `pegopt snapshot`: compares the optimizer's output with what was recorded.

use std::io::Write;
use std::path::{Path, PathBuf};

use inkwell::context::Context;
use inkwell::module::Module;
use pegopt::{Finding, Pass};
use similar::TextDiff;

use crate::opt::Tuning;
use crate::{Error, Status, files, validate};

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules of LLVM text or bitcode; the snapshot of FILE is FILE.snap
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Record the snapshots that are missing or differ, unless the new output is refuted
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    tuning: Tuning,
}

/// Says whether the output refines the input, and returns the worst verdict.
fn prove<'ctx>(input: &Module<'ctx>, output: &Module<'ctx>) -> std::io::Result<Finding> {
    let mut doubts = Vec::new();
    validate::two_modules(input, output, None, Default::default(), |record| {
        doubts.extend((record.verdict > Finding::Proved).then(|| record.clone()));
    });
    let worst = doubts.iter().map(|record| record.verdict).max().unwrap_or(Finding::Proved);
    let summary = match worst {
        Finding::Refuted => "is REFUTED: it does not refine the input",
        Finding::Unknown => "is not proved to refine the input",
        _ => "is proved to refine the input",
    };
    writeln!(std::io::stdout(), "the new output {summary}")?;
    doubts.iter().try_for_each(|record| writeln!(std::io::stdout(), "{record}"))?;
    Ok(worst)
}

fn check(path: &Path, pass: &mut Pass, update: bool) -> Result<Status, Error> {
    let context = Context::create();
    let input = files::read(&context, path)?;
    let output = input.clone();
    pass.run(&output);
    // The pass gives a module without a layout that of its target.
    input.set_data_layout(&output.get_data_layout());
    let new = pegopt_snapshot::normal_form(&output)?;

    let stored = path.with_added_extension("snap");
    let old = stored.exists().then(|| files::read_text(&stored)).transpose()?;
    let (mut out, name) = (std::io::stdout(), stored.display());
    match &old {
        Some(old) if old.trim_end() == new.trim_end() => {
            writeln!(out, "{name}: matches")?;
            return Ok(Status::Fine);
        }
        Some(old) => {
            let diff = TextDiff::from_lines(old, &new);
            write!(out, "{}", diff.unified_diff().header(&name.to_string(), "new output"))?;
        }
        None => {}
    }
    let is_refuted = prove(&input, &output)? == Finding::Refuted;
    let (status, ending) = match (update, old) {
        (true, _) if is_refuted => (Status::Refuted, "not recorded"),
        (true, old) => {
            files::write_bytes(&stored, new.as_bytes())?;
            (Status::Fine, if old.is_some() { "updated" } else { "recorded" })
        }
        (false, Some(_)) => (Status::Refuted, "differs; accept the new output with --update"),
        (false, None) => (Status::Refuted, "missing; record it with --update"),
    };
    writeln!(out, "{name}: {ending}")?;
    Ok(status)
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    if arguments.files.iter().any(|path| path == Path::new("-")) {
        return Err(Error::Usage("a snapshot is kept beside its input, which must be a file"));
    }
    let mut pass = crate::opt::pass(&arguments.tuning.options())?;
    let mut statuses = arguments.files.iter().map(|path| check(path, &mut pass, arguments.update));
    statuses.try_fold(Status::Fine, |worst, status| Ok(worst.max(status?)))
}
