//! `pegopt validate`.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::Write;
use std::path::PathBuf;

use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::targets::{InitializationConfig, Target};
use inkwell::values::FunctionValue;
use pegopt::{Finding, Validation, Watcher};
use pegopt_llvm::{
    Callees, PromisingCalls, changed_globals, changed_globals_of, direct_callees,
    has_only_known_callers,
};
use pegopt_validate::Options;

use crate::functions::{definitions, required};
use crate::{Error, Status, clif, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// The source module; alone, one that holds @src and @tgt
    source: PathBuf,
    /// The target module, whose functions are paired with the source's by name
    #[arg(conflicts_with = "passes")]
    target: Option<PathBuf>,
    /// Run this pipeline of LLVM's on the module, and check each step; for .clif, an opt_level such as speed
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
    /// Look for no counterexample, so that a pair without a proof is unknown sooner
    #[arg(long)]
    no_counterexample: bool,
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

/// Withdraws a verdict on a function alone that its callers may overturn. One that was `asked_for` by name is judged on
/// every input.
fn weigh_callers(
    record: &mut Validation,
    [source, target]: [FunctionValue; 2],
    calls: &PromisingCalls,
    asked_for: bool,
) {
    const UNSEEN: &str = "the function is local, and its callers may not see this difference";
    let reason = match record.verdict {
        Finding::Proved if calls.exceed(source, target) => {
            record.details.clear();
            "a call promises more than the function does"
        }
        Finding::Refuted if !asked_for && has_only_known_callers(source) => {
            record.details.insert(0, UNSEEN.into());
            UNSEEN
        }
        _ => return,
    };
    (record.verdict, record.reason) = (Finding::Unknown, Some(reason.into()));
}

/// Callees go before their callers, which can then rely on what was proved of their results.
pub fn two_modules<'ctx>(
    source: &Module<'ctx>,
    target: &Module<'ctx>,
    only: Option<&str>,
    mut options: Options,
    mut report: impl FnMut(&Validation),
) {
    options.interprocedural = true;
    let (ours, theirs) = (definitions(source), BTreeMap::from_iter(definitions(target)));
    let names: HashMap<FunctionValue, &str> =
        ours.iter().map(|(name, function)| (*function, name.as_str())).collect();
    let mut callees = Callees::default();
    for (name, function) in &ours {
        theirs.get(name).inspect(|&&other| callees.pair(*function, other, false));
    }
    let calls = PromisingCalls::of(target);
    let (mut entered, mut records) = (HashSet::new(), HashMap::new());
    let is_wanted = |name: &str| only.is_none_or(|only| only == name);
    for (name, function) in ours.iter().filter(|(name, _)| is_wanted(name)) {
        let mut pending = vec![(*function, false)];
        while let Some((function, is_ready)) = pending.pop() {
            let Some((&name, &other)) =
                names.get(&function).and_then(|name| Some((name, theirs.get(*name)?)))
            else {
                continue;
            };
            if is_ready {
                let mut record = Validation::of(name, [function, other], &callees, options);
                weigh_callers(&mut record, [function, other], &calls, only.is_some());
                callees.pair(function, other, record.verdict <= Finding::Proved);
                records.insert(name, record);
            } else if entered.insert(function) {
                pending.push((function, true));
                let promises =
                    |function: FunctionValue<'ctx>| function.attributes(AttributeLoc::Return);
                let promises_more = |callee: &FunctionValue<'ctx>| {
                    names
                        .get(callee)
                        .and_then(|name| theirs.get(*name))
                        .is_some_and(|&other| promises(other) != promises(*callee))
                };
                pending.extend(
                    direct_callees(function)
                        .into_iter()
                        .filter(promises_more)
                        .map(|callee| (callee, false)),
                );
            }
        }
        report(
            &records
                .remove(name.as_str())
                .unwrap_or_else(|| Validation::unknown(name, "the target does not define it")),
        );
    }
    let known: HashSet<&str> = names.into_values().collect();
    for name in theirs.keys().filter(|name| is_wanted(name) && !known.contains(name.as_str())) {
        report(&Validation::unknown(name, "the source does not define it"));
    }
    let changed = match only {
        None => changed_globals(source, target),
        Some(only) => {
            let all = ours.iter().map(|(name, function)| (name, function)).chain(&theirs);
            let versions: Vec<FunctionValue> =
                all.filter(|(name, _)| *name == only).map(|(_, &function)| function).collect();
            changed_globals_of(source, target, &versions)
        }
    };
    for name in changed {
        report(&Validation::unknown(&format!("@{name}"), "the definitions differ"));
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let mut options = Options::default();
    (options.assume_no_undef, options.explain) = (arguments.assume_no_undef, arguments.steps);
    options.no_counterexample = arguments.no_counterexample;
    let mut printer = Printer { json: arguments.json, counts: [0; 4], failure: None };
    if clif::is_clif(arguments.target.iter().chain([&arguments.source]).map(PathBuf::as_path))? {
        let (source, print) = (&*arguments.source, |record: &Validation| printer.print(record));
        match (&arguments.passes, &arguments.target) {
            _ if arguments.save.is_some() => return Err(clif::Error::Save.into()),
            (Some(level), _) => clif::validate_level(source, level, options, print)?,
            (_, Some(target)) => {
                clif::validate_two([source, target], arguments.function.as_deref(), options, print)?
            }
            _ => printer.print(&clif::validate_one(source, options)?),
        }
        return printer.finish();
    }
    let context = Context::create();
    let source = files::read(&context, &arguments.source)?;
    if let Some(pipeline) = &arguments.passes {
        Target::initialize_all(&InitializationConfig::default());
        let print = |record: &Validation| {
            printer.print(record);
            true
        };
        crate::fatal::blame_passes(&arguments.source.to_string_lossy());
        Watcher::new(options, arguments.save.as_deref(), print)?.run(&source, pipeline)?;
    } else if let Some(path) = &arguments.target {
        let target = files::read(&context, path)?;
        if let Some(name) = &arguments.function {
            required(&source, name, &arguments.source)
                .or_else(|_| required(&target, name, path))?;
        }
        two_modules(&source, &target, arguments.function.as_deref(), options, |record| {
            printer.print(record)
        });
    } else {
        let [ours, theirs] = ["src", "tgt"].map(|name| required(&source, name, &arguments.source));
        printer.print(&Validation::of("src", [ours?, theirs?], &Callees::default(), options));
    }
    printer.finish()
}
