//! `pegopt opt` and `pegopt validate` on Cranelift's IR.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_reader::{IsaSpec, ParseOptions, parse_test};
use pegopt::{Goal, Options, Pass, Validation};
use pegopt_clif::{Optimizer, Outcome, Record, ValidateOptions, validate_in_module};
use target_lexicon::Triple;

use crate::files;

/// The settings in which two files may differ. They decide only how hard Cranelift works, what it checks and
/// reports, and how it pads code. Any other, such as `enable_nan_canonicalization`, must match.
const HARMLESS_SETTINGS: [&str; 11] = [
    "opt_level",
    "enable_alias_analysis",
    "enable_licm",
    "enable_verifier",
    "enable_incremental_compilation_cache_checks",
    "regalloc_algorithm",
    "regalloc_checker",
    "regalloc_verbose_logs",
    "machine_code_cfg_info",
    "bb_padding_log2_minus_one",
    "log2_min_function_alignment",
];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{} is Cranelift's IR and {} is LLVM's; the two cannot be mixed", .0.display(), .1.display())]
    Mixed(PathBuf, PathBuf),
    #[error("{}:{}: {}", .0.display(), .1, .2)]
    Syntax(PathBuf, usize, String),
    #[error("{}: the function {} is invalid: {}", .0.display(), .1, .2)]
    Invalid(PathBuf, String, String),
    #[error("{}: there is more than one function {}", .0.display(), .1)]
    Twice(PathBuf, String),
    #[error("{}: there is no function {}", .0.display(), .1)]
    NoFunction(PathBuf, String),
    #[error("{} and {} are for machines with other addresses or another byte order", .0.display(), .1.display())]
    Machines(PathBuf, PathBuf),
    #[error("{}: this build has no target {}, and that differs from {} in its addresses or byte order", .0.display(), .1, .2)]
    Foreign(PathBuf, String, String),
    #[error("Cranelift cannot compile for this machine: {0}")]
    Host(String),
    #[error(
        "unknown pipeline `{0}`; for Cranelift, the valid ones are none, speed and speed_and_size"
    )]
    Pipeline(String),
    #[error("--save is for LLVM's pipelines only")]
    Save,
}

/// Whether files hold Cranelift's IR, going by their names. `-` goes with the others.
pub fn is_clif<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<bool, Error> {
    let paths: Vec<&Path> = paths.into_iter().collect();
    let find = |endings: &[&str]| {
        paths
            .iter()
            .copied()
            .find(|path| endings.iter().any(|&ending| path.extension() == Some(ending.as_ref())))
    };
    match (find(&["clif"]), find(&["ll", "bc"])) {
        (Some(clif), Some(llvm)) => Err(Error::Mixed(clif.into(), llvm.into())),
        (clif, _) => Ok(clif.is_some()),
    }
}

/// A file of functions that Cranelift's verifier accepts.
struct Module {
    /// The lines before the first function.
    preamble: String,
    /// The first target that the file names and this build knows, or else the host.
    isa: OwnedTargetIsa,
    functions: Vec<Function>,
}

/// The parser drops each `target` line that this build has no back end for. This finds one for which another
/// machine cannot stand in.
fn foreign_target<'a>(preamble: &'a str, machine: &Triple) -> Option<&'a str> {
    let shape = |triple: &Triple| triple.pointer_width().ok().zip(triple.endianness().ok());
    let mut names = preamble.lines().filter_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|&word| word == "target").and(words.next())
    });
    names.find(|name| name.parse().ok().and_then(|triple| shape(&triple)) != shape(machine))
}

/// With a level, the machine has that `opt_level`, whatever the file says.
fn read(path: &Path, level: Option<&str>) -> Result<Module, crate::Error> {
    let text = files::read_text(path)?;
    let file = parse_test(&text, ParseOptions::default())
        .map_err(|error| Error::Syntax(path.into(), error.location.line_number, error.message))?;
    let (builder, shared) = match &file.isa_spec {
        IsaSpec::Some(targets) if let Some(isa) = targets.first() => {
            (cranelift_codegen::isa::Builder::from_target_isa(&**isa), isa.flags().clone())
        }
        spec => {
            let shared = if let IsaSpec::None(flags) = spec {
                flags.clone()
            } else {
                Flags::new(settings::builder())
            };
            (cranelift_native::builder().map_err(|error| Error::Host(error.into()))?, shared)
        }
    };
    let mut flags = settings::builder();
    for setting in shared.iter() {
        flags.set(setting.name, &setting.value_string()).expect("a value that it had");
    }
    if let Some(level) = level {
        flags.set("opt_level", level).map_err(|_| Error::Pipeline(level.into()))?;
    }
    let isa = builder.finish(Flags::new(flags)).map_err(|error| Error::Host(error.to_string()))?;

    let first =
        file.functions.first().map_or(usize::MAX, |(_, details)| details.location.line_number - 1);
    let preamble: String = text.lines().take(first).map(|line| format!("{line}\n")).collect();
    if let Some(name) = foreign_target(&preamble, isa.triple()) {
        let machine = isa.triple().architecture.to_string();
        return Err(Error::Foreign(path.into(), name.into(), machine).into());
    }
    let functions: Vec<Function> =
        file.functions.into_iter().map(|(function, _)| function).collect();
    for function in &functions {
        cranelift_codegen::verify_function(function, &*isa).map_err(|errors| {
            Error::Invalid(
                path.into(),
                function.name.to_string(),
                errors.to_string().trim_matches(['-', ' ', '\n']).into(),
            )
        })?;
    }
    Ok(Module { preamble, isa, functions })
}

pub fn opt(input: &Path, output: &Path, options: &Options) -> Result<(), crate::Error> {
    let Module { preamble, isa, mut functions } = read(input, None)?;
    let mut pass = Pass::new(options)?;
    if let Some(only) =
        options.only.iter().find(|&only| functions.iter().all(|function| name(function) != *only))
    {
        return Err(Error::NoFunction(input.into(), only.clone()).into());
    }
    for function in &mut functions {
        let (before, reason) =
            (options.listings.then(|| function.to_string()), pass.excludes(&name(function)));
        let (rules, budget, compiles) = pass.engine();
        let (goal, checks) = (options.goal.unwrap_or(Goal::Speed), !options.unchecked);
        let mut record = match reason {
            Some(_) => Record { reason, ..Record::default() },
            None => Optimizer { rules, goal, budget, compiles, checks }.optimize(function, &*isa),
        };
        (record.function, record.module) = (name(function), input.display().to_string());
        record.before = before.filter(|_| record.outcome == Outcome::Improved);
        record.after = record.before.is_some().then(|| function.to_string());
        pass.append(&record);
    }
    let texts: Vec<String> = functions.iter().map(ToString::to_string).collect();
    Ok(files::write_bytes(output, (preamble + &texts.join("\n")).as_bytes())?)
}

impl Module {
    /// The functions by their names, without the `%`.
    fn by_name(&self, path: &Path) -> Result<BTreeMap<String, &Function>, Error> {
        let mut named = BTreeMap::new();
        for function in &self.functions {
            if named.insert(name(function), function).is_some() {
                return Err(Error::Twice(path.into(), function.name.to_string()));
            }
        }
        Ok(named)
    }

    /// Compares a function of this module with one of `other`, which may be this module too.
    fn compare(
        &self,
        other: &Module,
        [source, target]: [&Function; 2],
        options: ValidateOptions,
    ) -> Validation {
        if let Some(setting) = self.differing_setting(other) {
            let reason = format!("the files differ in the setting {setting}");
            return Validation::unknown(&name(source), &reason);
        }
        let functions = self.functions.iter().chain(&other.functions);
        let defined: Vec<_> = functions.map(|function| &function.name).collect();
        Validation::with(&name(source), |loops| {
            *loops = has_loop(source);
            validate_in_module(source, target, &*self.isa, options, &defined)
        })
    }

    /// A setting that has another value in `other`, and that may change what a function does.
    fn differing_setting(&self, other: &Module) -> Option<&'static str> {
        let settings = self.isa.flags().iter().zip(other.isa.flags().iter());
        settings
            .filter(|(ours, theirs)| ours.value_string() != theirs.value_string())
            .map(|(ours, _)| ours.name)
            .find(|name| !HARMLESS_SETTINGS.contains(name))
    }
}

fn name(function: &Function) -> String {
    function.name.to_string().trim_start_matches('%').into()
}

fn has_loop(function: &Function) -> bool {
    let blocks: Vec<_> = function.layout.blocks().collect();
    let numbers: BTreeMap<_, _> = blocks.iter().zip(0..).collect();
    let targets =
        |index: usize| function.block_successors(blocks[index]).map(|block| numbers[&block]);
    !pegopt_peg::strongly_connected(blocks.len(), targets).is_empty()
}

/// Checks `%src` against `%tgt`.
pub fn validate_one(path: &Path, options: ValidateOptions) -> Result<Validation, crate::Error> {
    let module = read(path, None)?;
    let named = module.by_name(path)?;
    let [source, target] = ["src", "tgt"].map(|name| {
        named.get(name).ok_or_else(|| Error::NoFunction(path.into(), format!("%{name}")))
    });
    Ok(module.compare(&module, [source?, target?], options))
}

/// Checks the functions of two files, paired by name.
pub fn validate_two(
    paths: [&Path; 2],
    only: Option<&str>,
    options: ValidateOptions,
    mut print: impl FnMut(&Validation),
) -> Result<(), crate::Error> {
    let (source, target) = (read(paths[0], None)?, read(paths[1], None)?);
    let machine = |module: &Module| (module.isa.pointer_bits(), module.isa.endianness());
    if machine(&source) != machine(&target) {
        return Err(Error::Machines(paths[0].into(), paths[1].into()).into());
    }
    let (ours, theirs) = (source.by_name(paths[0])?, target.by_name(paths[1])?);
    let (only, mut seen) = (only.map(|only| only.trim_start_matches('%')), BTreeSet::new());
    let names = source.functions.iter().chain(&target.functions).map(name);
    for name in
        names.filter(|name| only.is_none_or(|only| only == name) && seen.insert(name.clone()))
    {
        print(&match (ours.get(&name), theirs.get(&name)) {
            (Some(ours), Some(theirs)) => source.compare(&target, [ours, theirs], options),
            (Some(_), None) => Validation::unknown(&name, "the target does not define it"),
            (None, _) => Validation::unknown(&name, "the source does not define it"),
        });
    }
    only.filter(|_| seen.is_empty())
        .map_or(Ok(()), |only| Err(Error::NoFunction(paths[0].into(), only.into()).into()))
}

/// Checks what Cranelift's own optimizer makes of each function at an `opt_level`.
pub fn validate_level(
    path: &Path,
    level: &str,
    options: ValidateOptions,
    mut print: impl FnMut(&Validation),
) -> Result<(), crate::Error> {
    let module = read(path, Some(level))?;
    for source in &module.functions {
        let mut context = Context::for_function(source.clone());
        let mut record = match context.optimize(&*module.isa, &mut Default::default()) {
            Ok(()) => module.compare(&module, [source, &context.func], options),
            Err(error) => Validation::unknown(
                &name(source),
                &format!("Cranelift's optimizer failed: {error}"),
            ),
        };
        record.pass = Some(format!("opt_level={level}"));
        print(&record);
    }
    Ok(())
}
