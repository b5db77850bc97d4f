//! `pegopt axioms check`.

use std::io::Write;
use std::path::PathBuf;

use pegopt_axioms::Verdict;

use crate::{Error, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of axioms; without one, the built-in axioms
    files: Vec<PathBuf>,
}

pub fn check(arguments: &Arguments) -> Result<Status, Error> {
    let mut theory = pegopt_axioms::Theory::default();
    for path in &arguments.files {
        pegopt::load_axioms(&mut theory, path)?;
    }
    let axioms = if arguments.files.is_empty() { pegopt_axioms::built_in() } else { theory.axioms };
    let mut worst = Status::Fine;
    for axiom in &axioms {
        let (status, text) = match pegopt_axioms::check(axiom) {
            Verdict::Proved => (Status::Fine, "proved".into()),
            Verdict::Tested => (Status::Fine, "tested on random inputs".into()),
            Verdict::False(counterexample) => (Status::Refuted, format!("false: {counterexample}")),
            Verdict::Unknown(reason) => (Status::Unknown, format!("unknown: {reason}")),
        };
        writeln!(std::io::stdout(), "{}: {text}", axiom.name)?;
        worst = worst.max(status);
    }
    Ok(worst)
}
