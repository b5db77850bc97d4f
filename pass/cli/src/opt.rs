//! `pegopt opt`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::targets::{InitializationConfig, Target};
use pegopt::{Effort, Goal, Options, Pass};

use crate::{Error, Status, clif, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// LLVM text or bitcode, or Cranelift's IR in a .clif file; `-` is standard input
    input: PathBuf,
    /// Where to write the result: bitcode if it ends in .bc, else text
    #[arg(short, long, default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    tuning: Tuning,
}

/// The parameters of the pass.
#[derive(clap::Args)]
pub struct Tuning {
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
    /// Allow new branches on values that the source uses only as data
    #[arg(long)]
    data_branches: bool,
    /// Switch off an axiom, a family of axioms or a transformation
    #[arg(long, value_name = "NAME")]
    disable: Vec<String>,
    /// Optimize only the functions with these names
    #[arg(long, value_name = "FUNCTION")]
    only: Vec<String>,
    /// Optimize only the first N functions, and name the last of them
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// The most threads that work at once
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Put each improved function's code, before and after, in the statistics
    #[arg(long, requires = "stats")]
    listings: bool,
    /// Append a line of JSON for each function
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
}

impl Tuning {
    pub fn options(self) -> Options {
        let mut options = Options::default();
        options.goal = self.speed.then_some(Goal::Speed).or(self.size.then_some(Goal::Size));
        options.effort = self.effort;
        options.axioms = self.axioms;
        options.roundtrip = self.roundtrip;
        options.unchecked = self.unchecked;
        options.data_branches = self.data_branches;
        options.disabled = self.disable;
        options.only = self.only;
        options.limit = self.limit;
        options.threads = self.threads;
        options.listings = self.listings;
        options.stats = self.stats;
        options
    }
}

/// The pass, with the costs of every target at hand.
pub fn pass(options: &Options) -> Result<Pass, Error> {
    Target::initialize_all(&InitializationConfig::default());
    Ok(Pass::new(options)?)
}

/// Fails if `--only` names a function that the module does not define.
pub fn require_named(module: &Module, options: &Options, path: &Path) -> Result<(), Error> {
    options
        .only
        .iter()
        .try_for_each(|name| crate::functions::required(module, name, path).map(drop))
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    if clif::is_clif([&*arguments.input, &arguments.output])? {
        clif::opt(&arguments.input, &arguments.output, &arguments.tuning.options())?;
        return Ok(Status::Fine);
    }
    let context = Context::create();
    let module = files::read(&context, &arguments.input)?;
    let options = arguments.tuning.options();
    require_named(&module, &options, &arguments.input)?;
    pass(&options)?.run(&module);
    files::write(&module, &arguments.output)?;
    Ok(Status::Fine)
}
