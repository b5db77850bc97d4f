//! `pegopt schedule`.

use std::fmt::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use inkwell::context::Context;
use pegopt_axioms::Declared;
use pegopt_engine::{Budget, Rules, Saturated};
use pegopt_llvm::Lifted;
use pegopt_peg::Op;
use pegopt_synth::{Machine, Objective, Schedule, schedule};

use crate::functions::required;
use crate::{Error, Status, files, superopt};

#[derive(clap::Args)]
pub struct Arguments {
    /// LLVM text or bitcode
    input: PathBuf,
    /// A function without loops or effects that returns an integer
    function: String,
    /// Find the fewest cycles, if N instructions can start in each, and not the fewest instructions
    #[arg(long, value_name = "N")]
    issue_width: Option<NonZeroUsize>,
    /// The cycles of an operator or a declared @function; 1 unless given or declared as its cost
    #[arg(long, value_name = "NAME=N", value_delimiter = ',', value_parser = latency, requires = "issue_width")]
    latency: Vec<(String, usize)>,
    /// Operators and declared @functions that the machine lacks
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    without: Vec<String>,
    /// Use the axioms of this file too; its pure functions are instructions of the machine
    #[arg(long, value_name = "FILE")]
    axioms: Vec<PathBuf>,
    /// The solver's limit for each budget
    #[arg(long, value_name = "N", default_value_t = 200_000, value_parser = clap::value_parser!(u32).range(1..1 << 31))]
    conflicts: u32,
}

fn latency(text: &str) -> Result<(String, usize), &'static str> {
    let parsed =
        text.split_once('=').and_then(|(name, cycles)| Some((name.into(), cycles.parse().ok()?)));
    parsed
        .filter(|(_, cycles)| (1..=100).contains(cycles))
        .ok_or("expected NAME=N, with N from 1 to 100")
}

/// All comparisons go by one name in options.
fn name(op: Op, functions: &[Declared]) -> String {
    match op {
        Op::Pure(index) => format!("@{}", functions[index as usize].name),
        Op::Phi => "select".into(),
        _ => op.to_string(),
    }
}

fn report(
    found: &Schedule,
    graph: &Saturated,
    objective: Objective,
    functions: &[Declared],
) -> Result<String, std::fmt::Error> {
    let mut text = String::new();
    for (index, launch) in found.launches.iter().enumerate() {
        if objective != Objective::Operations {
            write!(text, "cycle {}: ", launch.cycle)?;
        }
        writeln!(
            text,
            "%{index} = {} {} {}",
            name(launch.op, functions),
            launch.ty,
            launch.args.join(", ")
        )?;
    }
    let (unit, budget) =
        (if objective == Objective::Operations { "instructions" } else { "cycles" }, found.budget);
    write!(text, "ret {}\n{unit}: {budget}", found.result)?;
    match found.least.checked_sub(1) {
        Some(less) if found.least == budget => {
            writeln!(text, ", which is optimal: {less} is refuted")?
        }
        _ if found.least == budget => writeln!(text, ", which is optimal")?,
        _ => writeln!(text, "; the solver could not decide {} to {}", found.least, budget - 1)?,
    }
    let extent = if graph.is_complete {
        "all that the axioms give"
    } else {
        "as far as the axioms were applied"
    };
    writeln!(
        text,
        "relative to: a graph of {} nodes in {} classes, {extent}",
        graph.nodes.len(),
        graph.classes
    )?;
    Ok(text)
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let theory = pegopt::checked_theory(&arguments.axioms)?;
    let functions = &theory.functions;
    let is_declared = |name: &str| {
        functions.iter().any(|function| name.strip_prefix('@') == Some(&function.name))
    };
    let mut names = arguments.without.iter().chain(arguments.latency.iter().map(|given| &given.0));
    if let Some(unknown) =
        names.find(|name| superopt::operator(name).is_err() && !is_declared(name))
    {
        return Err(Error::NoOperator(unknown.clone()));
    }
    let context = Context::create();
    let module = files::read(&context, &arguments.input)?;
    let function = required(&module, arguments.function.trim_start_matches('@'), &arguments.input)?;
    let rules = Rules::new(pegopt_axioms::built_in().into_iter().chain(theory.axioms))
        .with_functions(functions);
    let lifted = Lifted::read_declared(function, functions).ok();
    let graph = lifted.and_then(|lifted| Saturated::new(&lifted.unit, &rules, Budget::MAX));
    let graph = graph.ok_or(Error::Usage(
        "the function must return a value in one place, and have no loop or effect",
    ))?;

    let latency = |op: Op| {
        let name = name(op, functions);
        let is_named = |other: &String| name.split(' ').next() == Some(other);
        let declared = if let Op::Pure(index) = op { functions[index as usize].cost } else { None };
        let given = arguments.latency.iter().rfind(|given| is_named(&given.0)).map(|given| given.1);
        (!arguments.without.iter().any(is_named))
            .then(|| given.unwrap_or(declared.unwrap_or(1).max(1) as usize))
    };
    let objective =
        arguments.issue_width.map_or(Objective::Operations, |width| Objective::Cycles(width.get()));
    let found = schedule(
        &graph,
        &Machine { objective, latency: &latency, conflicts: arguments.conflicts },
    )?;
    crate::print(
        report(&found, &graph, objective, functions).expect("a string takes any text").as_bytes(),
    )?;
    Ok(if found.least == found.budget { Status::Fine } else { Status::Unknown })
}
