//! The `pegopt` command.

mod axioms;
mod files;
mod opt;
mod report;
mod validate;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// An equality-saturation optimizer and translation validator for LLVM 22.
#[derive(Parser)]
#[command(name = "pegopt", version)]
enum Command {
    /// Optimize a module, as the plugin does in opt
    Opt(opt::Arguments),
    /// Check that transformed functions refine the originals
    Validate(validate::Arguments),
    /// Merge the records of validated compiles into a table
    Report(report::Arguments),
    /// Work with files of axioms
    #[command(subcommand)]
    Axioms(AxiomsCommand),
}

#[derive(Subcommand)]
enum AxiomsCommand {
    /// Prove axioms about values, and test those about loops and memory
    Check(axioms::Arguments),
}

/// How a command ended, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine,
    Unknown,
    Refuted,
}

/// Bad usage or input.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Setup(#[from] pegopt::SetupError),
    #[error(transparent)]
    File(#[from] files::Error),
    #[error("{}: there is no definition of @{}", .0.display(), .1)]
    NoFunction(PathBuf, String),
    #[error("{}:{}: this is no record of a validation: {}", .0.display(), .1, .2)]
    Record(PathBuf, usize, serde_json::Error),
    #[error("standard output: {0}")]
    Output(#[from] std::io::Error),
}

fn main() -> ExitCode {
    _ = env_logger::try_init();
    let result = match Command::parse() {
        Command::Opt(arguments) => opt::run(arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Axioms(AxiomsCommand::Check(arguments)) => axioms::check(&arguments),
    };
    ExitCode::from(match result {
        Ok(Status::Fine) => 0,
        Ok(Status::Refuted) => 1,
        Ok(Status::Unknown) => 3,
        Err(error) => {
            eprintln!("pegopt: error: {error}");
            2
        }
    })
}
