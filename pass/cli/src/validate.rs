//! `pegopt validate`.

use std::io::Write;
use std::path::{Path, PathBuf};

use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::targets::{InitializationConfig, Target};
use inkwell::values::FunctionValue;
use pegopt::{Finding, Validation, Watcher};
use pegopt_validate::Options;

use crate::{Error, Status, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// The source module; alone, one that holds @src and @tgt
    source: PathBuf,
    /// The target module, whose functions are paired with the source's by name
    #[arg(conflicts_with = "passes")]
    target: Option<PathBuf>,
    /// Run this pipeline of LLVM's on the module, and check each step
    #[arg(long, value_name = "PIPELINE")]
    passes: Option<String>,
    /// With --passes, keep records and the pairs that are not proved in this folder
    #[arg(long, value_name = "FOLDER", requires = "passes")]
    save: Option<PathBuf>,
    /// Check only this function of two modules
    #[arg(long, value_name = "NAME", requires = "target")]
    function: Option<String>,
    /// Take no parameter, result of a call or unknown byte of memory to be undef
    #[arg(long)]
    assume_no_undef: bool,
    /// Print the steps of each proof
    #[arg(long)]
    steps: bool,
    /// Print a line of JSON for each function
    #[arg(long)]
    json: bool,
}

/// Prints records, and keeps the worst verdict and the first failure to print.
struct Printer {
    json: bool,
    counts: [usize; 4],
    failure: Option<std::io::Error>,
}

impl Printer {
    fn print(&mut self, record: &Validation) {
        let line = if self.json {
            serde_json::to_string(record).expect("plain data")
        } else {
            record.to_string()
        };
        self.counts[record.verdict as usize] += 1;
        self.failure = self.failure.take().or_else(|| writeln!(std::io::stdout(), "{line}").err());
    }

    fn finish(self) -> Result<Status, Error> {
        self.failure.map_or(Ok(()), Err)?;
        let [identical, proved, unknown, refuted] = self.counts;
        if !self.json && self.counts.iter().sum::<usize>() != 1 {
            writeln!(
                std::io::stdout(),
                "{proved} proved, {identical} identical, {unknown} unknown, {refuted} refuted"
            )?;
        }
        Ok(match (self.counts[Finding::Refuted as usize], unknown) {
            (0, 0) => Status::Fine,
            (0, _) => Status::Unknown,
            _ => Status::Refuted,
        })
    }
}

/// The functions with bodies. One without a name goes by its number among such.
fn definitions<'ctx>(module: &Module<'ctx>) -> Vec<(String, FunctionValue<'ctx>)> {
    let mut unnamed = 0..;
    let name = |function: FunctionValue<'ctx>| match function.get_name().to_string_lossy() {
        name if name.is_empty() => (unnamed.next().unwrap_or(0).to_string(), function),
        name => (name.into(), function),
    };
    module.get_functions().filter(|function| function.count_basic_blocks() > 0).map(name).collect()
}

fn two_modules<'ctx>(
    source: &Module<'ctx>,
    target: &Module<'ctx>,
    only: Option<&str>,
    options: Options,
    printer: &mut Printer,
) {
    let wanted = |module| {
        definitions(module)
            .into_iter()
            .filter(|(name, _)| only.is_none_or(|only| only == name))
            .collect::<Vec<_>>()
    };
    let (ours, theirs) = (wanted(source), wanted(target));
    let mut unpaired: std::collections::BTreeMap<String, FunctionValue> =
        theirs.into_iter().collect();
    for (name, function) in ours {
        printer.print(&match unpaired.remove(&name) {
            Some(other) => Validation::of(&name, [function, other], options),
            None => Validation::unknown(&name, "the target does not define it"),
        });
    }
    unpaired.keys().for_each(|name| {
        printer.print(&Validation::unknown(name, "the source does not define it"))
    });
}

fn required<'ctx>(
    module: &Module<'ctx>,
    name: &str,
    path: &Path,
) -> Result<FunctionValue<'ctx>, Error> {
    let function = module.get_function(name).filter(|function| function.count_basic_blocks() > 0);
    function.ok_or_else(|| Error::NoFunction(path.into(), name.into()))
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let mut options = Options::default();
    (options.assume_no_undef, options.explain) = (arguments.assume_no_undef, arguments.steps);
    let mut printer = Printer { json: arguments.json, counts: [0; 4], failure: None };
    let context = Context::create();
    let source = files::read(&context, &arguments.source)?;
    if let Some(pipeline) = &arguments.passes {
        Target::initialize_all(&InitializationConfig::default());
        let print = |record: &Validation| {
            printer.print(record);
            true
        };
        Watcher::new(options, arguments.save.as_deref(), print)?.run(&source, pipeline)?;
    } else if let Some(path) = &arguments.target {
        let target = files::read(&context, path)?;
        if let Some(name) = &arguments.function {
            required(&source, name, &arguments.source)
                .or_else(|_| required(&target, name, path))?;
        }
        options.interprocedural = true;
        two_modules(&source, &target, arguments.function.as_deref(), options, &mut printer);
    } else {
        let [ours, theirs] = ["src", "tgt"].map(|name| required(&source, name, &arguments.source));
        printer.print(&Validation::of("src", [ours?, theirs?], options));
    }
    printer.finish()
}
