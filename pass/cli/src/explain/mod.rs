//! `pegopt explain`: what the optimizer does to functions, and why.

mod dot;

use std::io::Write;
use std::path::PathBuf;

use inkwell::context::Context;
use pegopt::{Explanation, Graph, Saturation};

use crate::opt::Tuning;
use crate::{Error, Status, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// LLVM text or bitcode; `-` is standard input
    input: PathBuf,
    /// Write each function's PEG to this file, for Graphviz
    #[arg(long, value_name = "FILE")]
    peg: Option<PathBuf>,
    /// Write each function's E-PEG to this file, for Graphviz, with the selection marked
    #[arg(long, value_name = "FILE")]
    epeg: Option<PathBuf>,
    /// Make the E-PEG with only the axioms that the change needs
    #[arg(long, requires = "epeg")]
    pruned: bool,
    #[command(flatten)]
    tuning: Tuning,
}

/// An axiom as its file has it, on one line and without its name.
fn statement(name: &str, files: &[String]) -> Option<String> {
    let start = format!("{}:", name.split('/').next()?);
    files.iter().find_map(|text| {
        let mut lines = text.lines().map(|line| line.split(['#', ';']).next().unwrap_or(""));
        let first =
            lines.find_map(|line| line.trim_start_matches("trusted ").strip_prefix(&start))?;
        let lines =
            [first].into_iter().chain(lines.take_while(|line| line.starts_with([' ', '\t'])));
        let words = lines.flat_map(str::split_whitespace).take_while(|&word| word != "for");
        Some(words.collect::<Vec<_>>().join(" "))
    })
}

fn narrate(
    explanation: &Explanation,
    axioms: &[String],
    out: &mut impl Write,
) -> std::io::Result<()> {
    writeln!(out, "{}: {}", explanation.function, explanation.outcome)?;
    let mut cost = explanation.cost;
    for &(step, ref names, after) in &explanation.steps {
        // A transformation goes by the name that `--disable` takes.
        let is_saturation = explanation.saturations.iter().any(|it| it.step == step);
        let title = if is_saturation || names.is_empty() { step.into() } else { names.join(", ") };
        writeln!(out, "  {title}: cost {} -> {after}", std::mem::replace(&mut cost, after))?;
        let saturations = explanation.saturations.iter().filter(|it| it.step == step);
        for (number, (name, count)) in (1..).zip(saturations.flat_map(|it| &it.chain)) {
            let times = if *count > 1 { format!(", {count} times") } else { String::new() };
            writeln!(out, "    {number}. {name}{times}")?;
            statement(name, axioms).iter().try_for_each(|text| writeln!(out, "       {text}"))?;
        }
    }
    Ok(())
}

/// The last saturation that was kept, or else the first that was tried.
fn shown(explanation: &Explanation) -> Option<&Saturation> {
    let is_kept = |it: &&Saturation| explanation.steps.iter().any(|step| step.0 == it.step);
    explanation.saturations.iter().rfind(is_kept).or(explanation.saturations.first())
}

fn drawn(explanations: &[Explanation], graph: impl Fn(&Saturation) -> &Graph) -> String {
    let draw = |it| Some(dot::Dot(it, graph(shown(it)?)).to_string());
    explanations.iter().filter_map(draw).collect()
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    let (context, options) = (Context::create(), arguments.tuning.options());
    let module = files::read(&context, &arguments.input)?;
    crate::opt::require_named(&module, &options, &arguments.input)?;
    let mut explanations = crate::opt::pass(&options)?.explain(&module);
    explanations.retain(|it| options.only.is_empty() || options.only.contains(&it.function));

    if let Some(path) = &arguments.peg {
        files::write_bytes(path, drawn(&explanations, |it| &it.peg).as_bytes())?;
    }
    if let Some(path) = &arguments.epeg {
        let text = drawn(&explanations, |it| if arguments.pruned { &it.pruned } else { &it.epeg });
        files::write_bytes(path, text.as_bytes())?;
    }
    // A graph on standard output is for a pipe.
    if ![arguments.peg, arguments.epeg].contains(&Some("-".into())) {
        let own = options.axioms.iter().map(|path| files::read_text(path));
        let built_in = pegopt_axioms::BUILT_IN.iter().map(|(_, text)| Ok(text.to_string()));
        let axioms = own.chain(built_in).collect::<Result<Vec<_>, _>>()?;
        explanations.iter().try_for_each(|it| narrate(it, &axioms, &mut std::io::stdout()))?;
    }
    Ok(Status::Fine)
}
