//! The `pegopt` command.

mod axioms;
mod files;
mod opt;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// An equality-saturation optimizer for LLVM 22.
#[derive(Parser)]
#[command(name = "pegopt", version)]
enum Command {
    /// Optimize a module, as the plugin does in opt
    Opt(opt::Arguments),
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
    #[error("standard output: {0}")]
    Output(#[from] std::io::Error),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Opt(arguments) => opt::run(arguments),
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
