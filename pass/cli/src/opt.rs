//! `pegopt opt`.

use std::path::PathBuf;

use inkwell::context::Context;
use inkwell::targets::{InitializationConfig, Target};
use pegopt::{Effort, Goal, Options, Pass};

use crate::{Error, Status, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// LLVM text or bitcode; `-` is standard input
    input: PathBuf,
    /// Where to write the result: bitcode if it ends in .bc, else text
    #[arg(short, long, default_value = "-")]
    output: PathBuf,
    /// Optimize every function for speed
    #[arg(long, conflicts_with = "size")]
    speed: bool,
    /// Optimize every function for size, not only optsize and minsize ones
    #[arg(long)]
    size: bool,
    /// How hard to try
    #[arg(long, value_name = "fast|default|max", default_value = "default")]
    effort: Effort,
    /// Use the axioms of this file too
    #[arg(long, value_name = "FILE")]
    axioms: Vec<PathBuf>,
    /// Apply no axioms, and emit every function again
    #[arg(long)]
    roundtrip: bool,
    /// Keep changes without proving them
    #[arg(long)]
    unchecked: bool,
    /// Append a line of JSON for each function
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    let mut options = Options::default();
    options.goal = arguments.speed.then_some(Goal::Speed).or(arguments.size.then_some(Goal::Size));
    options.effort = arguments.effort;
    options.axioms = arguments.axioms;
    options.roundtrip = arguments.roundtrip;
    options.unchecked = arguments.unchecked;
    options.stats = arguments.stats;

    let context = Context::create();
    let module = files::read(&context, &arguments.input)?;
    Target::initialize_all(&InitializationConfig::default());
    Pass::new(&options)?.run(&module);
    files::write(&module, &arguments.output)?;
    Ok(Status::Fine)
}
