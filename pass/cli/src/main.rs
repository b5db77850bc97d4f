//! The `pegopt` command.

mod axioms;
mod clif;
mod doctor;
mod explain;
mod fatal;
mod files;
mod functions;
mod help;
mod learn;
mod opt;
mod report;
mod rule_files;
mod schedule;
mod snapshot;
mod superopt;
mod validate;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// An equality-saturation optimizer and translation validator for LLVM 22.
#[derive(Parser)]
#[command(name = "pegopt", version, after_help = help::PEGOPT)]
#[command(arg_required_else_help = true, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// Print the path of the plugin for clang, opt and lld
    #[arg(long)]
    plugin_path: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Optimize a module, as the plugin does in opt
    #[command(after_help = help::OPT)]
    Opt(opt::Arguments),
    /// Say which steps and axioms improve each function, and draw its graphs
    #[command(after_help = help::EXPLAIN)]
    Explain(explain::Arguments),
    /// Check that transformed functions refine the originals
    #[command(after_help = help::VALIDATE)]
    Validate(validate::Arguments),
    /// Merge the records and statistics of a build into a table or a page
    #[command(after_help = help::REPORT)]
    Report(report::Arguments),
    /// Check optimized modules against their recorded snapshots
    #[command(after_help = help::SNAPSHOT)]
    Snapshot(snapshot::Arguments),
    /// Search modules for shorter forms of their fragments, and write proved rules
    #[command(after_help = help::SUPEROPT)]
    Superopt(superopt::Arguments),
    /// Prove a change, and write the general rules behind it
    #[command(after_help = help::LEARN)]
    Learn(learn::Arguments),
    /// Find the fewest instructions or cycles for a function that the axioms allow
    #[command(after_help = help::SCHEDULE)]
    Schedule(schedule::Arguments),
    /// Check the installation, and say how to mend it
    Doctor,
    /// Print completions for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
    /// Work with files of axioms
    #[command(subcommand)]
    Axioms(AxiomsCommand),
}

#[derive(Subcommand)]
enum AxiomsCommand {
    /// Prove axioms about values, and test those about loops and memory
    #[command(after_help = help::AXIOMS_CHECK)]
    Check(axioms::Arguments),
}

/// How a command ended, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine,
    Unknown,
    /// Or any other check failed.
    Refuted,
}

/// Bad usage or input.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Setup(#[from] pegopt::SetupError),
    #[error(transparent)]
    File(#[from] files::Error),
    #[error(transparent)]
    Clif(#[from] clif::Error),
    #[error("{}: there is no definition of @{}", .0.display(), .1)]
    NoFunction(PathBuf, String),
    #[error("{}:{}: this is no record of a validation and no line of statistics: {}", .0.display(), .1, .2)]
    Record(PathBuf, usize, serde_json::Error),
    #[error(transparent)]
    Snapshot(#[from] pegopt_snapshot::Error),
    #[error("there is no plugin beside {}; install both with `{}`", .0.display(), doctor::REINSTALL)]
    NoPlugin(PathBuf),
    #[error("`{0}` is no integer operator and no declared @function")]
    NoOperator(String),
    #[error(transparent)]
    Schedule(#[from] pegopt_synth::ScheduleError),
    #[error("{0}")]
    Usage(&'static str),
    #[error("standard output: {0}")]
    Output(#[from] std::io::Error),
}

fn print(bytes: &[u8]) -> Result<Status, Error> {
    std::io::stdout().write_all(bytes)?;
    Ok(Status::Fine)
}

fn run(arguments: Arguments) -> Result<Status, Error> {
    let Some(command) = arguments.command else {
        if !arguments.plugin_path {
            return Err(Error::Usage("a command is missing; see `pegopt --help`"));
        }
        return print(&[doctor::plugin_path()?.as_os_str().as_encoded_bytes(), b"\n"].concat());
    };
    match command {
        Command::Opt(arguments) => opt::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Snapshot(arguments) => snapshot::run(arguments),
        Command::Superopt(arguments) => superopt::run(&arguments),
        Command::Learn(arguments) => learn::run(&arguments),
        Command::Schedule(arguments) => schedule::run(&arguments),
        Command::Doctor => doctor::run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "pegopt", &mut script);
            print(&script)
        }
        Command::Axioms(AxiomsCommand::Check(arguments)) => axioms::check(&arguments),
    }
}

fn main() -> ExitCode {
    _ = env_logger::try_init();
    ExitCode::from(match run(Arguments::parse()) {
        Ok(Status::Fine) => 0,
        Ok(Status::Refuted) => 1,
        Ok(Status::Unknown) => 3,
        Err(error) => {
            eprintln!("pegopt: error: {error}");
            2
        }
    })
}
