//! `pegopt superopt`.

mod journal;

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use inkwell::context::Context;
use inkwell::values::FunctionValue;
use pegopt_llvm::{Callees, Lifted, describe};
use pegopt_peg::{Cfg, Op, Predicate};
use pegopt_synth::{Fragment, Intrinsics, Method, RuleFile, Search};

use crate::rule_files::{existing_rules, merge};
use crate::{Error, Status, files};
use journal::{Entry, Find, Journal};

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules to search, and files of rules (.axioms) to merge
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The file of rules, which is added to; FILE.progress lets a run resume
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The searches to run, in this order
    #[arg(long, value_delimiter = ',', default_value = "enumerate,cegis,stochastic")]
    #[arg(value_parser = PossibleValuesParser::new(Method::ALL.map(Method::name)).map(method))]
    method: Vec<Method>,
    /// The work for each fragment, in millions of steps; 150 take about a second
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    work: u32,
    /// Search only so many of the best-ranked fragments
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Take each pure function as one fragment
    #[arg(long)]
    whole: bool,
    /// Operators that results may not have
    #[arg(long, value_name = "OPERATOR", value_delimiter = ',', value_parser = operator)]
    without: Vec<Op>,
    /// Keep each rule at the operands, constants and widths where it was found
    #[arg(long)]
    exact: bool,
    /// The number of threads; by default, one for each core
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn method(name: String) -> Method {
    Method::ALL.into_iter().find(|method| method.name() == name).expect("clap has checked it")
}

/// One comparison stands for all.
pub fn operator(name: &str) -> Result<Op, String> {
    let others = [(Op::Cmp(Predicate::Eq), "icmp"), (Op::Phi, "select")];
    let mut all = Op::INTEGER.into_iter().map(|(op, name, _)| (op, name)).chain(others);
    all.find(|known| known.1 == name)
        .map(|known| known.0)
        .ok_or_else(|| format!("`{name}` is no integer operator"))
}

/// A fragment, with the first function that has it and the number of its places.
struct Task {
    fragment: Fragment,
    function: String,
    count: usize,
    key: u64,
}

fn read(function: FunctionValue) -> Option<(Cfg, Intrinsics)> {
    let cfg = Lifted::read(function).ok()?.unit.cfg.clone();
    let intrinsics = Intrinsics::new(&cfg, &describe(function, "", &Callees::default()).ok()?);
    Some((cfg, intrinsics))
}

/// The distinct fragments, with those first that take most instructions in all.
fn tasks(
    modules: &[&PathBuf],
    is_whole: bool,
    settings: impl std::hash::Hash,
) -> Result<Vec<Task>, Error> {
    let (mut tasks, mut numbers) = (Vec::<Task>::new(), HashMap::new());
    for path in modules {
        let context = Context::create();
        for function in files::read(&context, path)?.get_functions() {
            let Some((cfg, intrinsics)) = read(function) else { continue };
            let name = function.get_name().to_bytes().escape_ascii().to_string();
            let fragments = match is_whole {
                true => pegopt_synth::whole(&cfg, &intrinsics).into_iter().collect(),
                false => pegopt_synth::harvest(&cfg, &intrinsics),
            };
            if is_whole && fragments.is_empty() {
                eprintln!("pegopt: warning: @{name} is no small pure function of integers ");
            }
            for fragment in fragments {
                let hasher = BuildHasherDefault::<DefaultHasher>::new();
                let key = hasher.hash_one((&fragment, &settings, is_whole.then_some(&name)));
                let number = *numbers.entry(key).or_insert_with(|| {
                    tasks.push(Task { fragment, function: name.clone(), count: 0, key });
                    tasks.len() - 1
                });
                tasks[number].count += 1;
            }
        }
    }
    tasks.sort_by_key(|task| std::cmp::Reverse(task.count * task.fragment.length()));
    Ok(tasks)
}

fn solve(task: &Task, search: &Search, is_exact: bool) -> Entry {
    let find = search.run(&task.fragment).map(|found| Find {
        method: found.method.name().into(),
        length: found.length(),
        rule: found.rule(&task.fragment, !is_exact),
        listing: found.listing(&task.fragment),
    });
    Entry { key: task.key, find }
}

/// The rules from before, then what was found by rank. What no rule can say is a comment.
fn text(mut rules: RuleFile, tasks: &[Task], journal: &Journal) -> String {
    let finds: Vec<(&Task, &Find)> =
        tasks.iter().filter_map(|task| Some((task, journal.get(task.key)??))).collect();
    for &(task, find) in &finds {
        let Task { function, count, .. } = task;
        let places = if *count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        let title = format!(
            "@{function}{places}: {} instructions to {}, by {}",
            task.fragment.length(),
            find.length,
            find.method
        );
        match &find.rule {
            Some(rule) => _ = rules.add("found", rule, &title),
            None => rules.note(
                &[format!("{title}; no rule can say it")]
                    .into_iter()
                    .chain(find.listing.iter().map(|line| format!("  {line}")))
                    .collect::<Vec<_>>(),
            ),
        }
    }
    rules.text()
}

/// One line on a terminal, and else a line now and then.
struct Progress {
    shown: Instant,
    is_terminal: bool,
}

impl Progress {
    fn show(&mut self, tasks: &[Task], journal: &Journal, is_last: bool) {
        if is_last
            || self.shown.elapsed()
                >= Duration::from_millis(if self.is_terminal { 200 } else { 10_000 })
        {
            let done: Vec<_> = tasks.iter().filter_map(|task| journal.get(task.key)).collect();
            let (found, end) = (
                done.iter().flatten().count(),
                if self.is_terminal && !is_last { '\r' } else { '\n' },
            );
            _ = write!(
                std::io::stderr(),
                "searched {} of {} fragments; {found} can be shorter{end}",
                done.len(),
                tasks.len()
            );
            self.shown = Instant::now();
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let is_rules =
        |path: &&PathBuf| path.extension().is_some_and(|extension| extension == "axioms");
    let (others, modules): (Vec<&PathBuf>, Vec<&PathBuf>) =
        arguments.files.iter().partition(is_rules);
    let (output, mut rules) = (&arguments.output, existing_rules(&arguments.output)?);
    others.into_iter().try_for_each(|path| merge(&mut rules, path))?;
    let (methods, without) = (arguments.method.clone(), arguments.without.clone());
    let search = Search { methods, work: u64::from(arguments.work) * 1_000_000, without };
    let mut tasks =
        tasks(&modules, arguments.whole, (&search, arguments.exact, env!("CARGO_PKG_VERSION")))?;
    tasks.truncate(arguments.top.unwrap_or(usize::MAX));

    let is_file = output != Path::new("-") && (output.is_file() || !output.exists());
    let mut journal =
        Journal::open(Some(output.as_path()).filter(|_| is_file && !modules.is_empty()))?;
    let pending: Vec<&Task> = tasks.iter().filter(|task| journal.get(task.key).is_none()).collect();
    if pending.len() < tasks.len() {
        eprintln!("resuming: {} fragments were searched before", tasks.len() - pending.len());
    }
    let jobs = arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let mut progress =
        Progress { shown: Instant::now(), is_terminal: std::io::stderr().is_terminal() };
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..jobs.min(pending.len()) {
            let (sender, next, pending, search) = (sender.clone(), &next, &pending, &search);
            let mut taken =
                std::iter::from_fn(move || pending.get(next.fetch_add(1, Ordering::Relaxed)));
            scope.spawn(move || {
                taken.try_for_each(|task| sender.send(solve(task, search, arguments.exact)).ok())
            });
        }
        drop(sender);
        results.into_iter().try_for_each(|entry| {
            let is_find = entry.find.is_some();
            journal.append(entry)?;
            if is_find && is_file {
                files::write_bytes(output, text(rules.clone(), &tasks, &journal).as_bytes())?;
            }
            progress.show(&tasks, &journal, false);
            Ok::<(), Error>(())
        })
    })?;
    if !modules.is_empty() {
        progress.show(&tasks, &journal, true);
    }
    files::write_bytes(output, text(rules, &tasks, &journal).as_bytes())?;
    Ok(Status::Fine)
}
