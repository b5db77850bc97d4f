//! The record of one validation: a line of JSON.

use std::time::Instant;

use inkwell::values::FunctionValue;
use pegopt_driver::{MAX_INSTRUCTIONS, guarded};
use pegopt_llvm::{Callees, describe, is_same_ir};
use pegopt_validate::{Options, Verdict, validate};
use serde::{Deserialize, Serialize};

use crate::scope::{Excluded, instruction_count};

/// A verdict without its evidence, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Finding {
    /// The two functions are the same but for names.
    Identical,
    /// The target refines the source.
    Proved,
    /// Neither of the two could be shown.
    Unknown,
    /// It does not.
    Refuted,
}

/// What was found of one function.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Validation {
    /// The function's name.
    pub function: String,
    /// The verdict.
    pub verdict: Finding,
    /// The obligation that was left, or the first difference.
    pub reason: Option<String>,
    /// The time that it took.
    pub ms: f64,
    /// Whether the source has a loop.
    #[serde(default)]
    pub loops: bool,
    /// The steps of the proof, if they were asked for, or the counterexample.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<String>,
    /// The pass that made the change.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pass: Option<String>,
    /// Whether that pass works on more than one function at a time.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub interprocedural: bool,
    /// The module that was being compiled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub module: Option<String>,
    /// The name of the file beside the records that holds the pair.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pair: Option<String>,
}

impl Finding {
    /// The word for it.
    pub fn name(self) -> &'static str {
        ["identical", "proved", "unknown", "refuted"][self as usize]
    }
}

impl Validation {
    /// A function that was not compared.
    pub fn unknown(function: &str, reason: &str) -> Validation {
        let (function, verdict, reason) = (function.into(), Finding::Unknown, Some(reason.into()));
        let (ms, loops, details, pass, interprocedural, module, pair) = Default::default();
        Validation {
            function,
            verdict,
            reason,
            ms,
            loops,
            details,
            pass,
            interprocedural,
            module,
            pair,
        }
    }

    /// Compares two valid functions under one name. An internal failure is an unknown verdict.
    pub fn of(
        name: &str,
        pair: [FunctionValue; 2],
        callees: &Callees,
        options: Options,
    ) -> Validation {
        // Functions of one size are read even so, as they may be identical.
        let [ours, theirs] = pair.map(instruction_count);
        if ours != theirs && ours.max(theirs) > MAX_INSTRUCTIONS {
            return Validation::unknown(name, &Excluded::TooLarge.to_string());
        }
        Validation::with(name, |loops| {
            match pair.map(|function| describe(function, name, callees)) {
                [Ok(source), Ok(target)] => {
                    *loops = source.cfg.has_cycle();
                    match validate(&source, &target, options) {
                        // Equal models are a proof, but `identical` is a claim about the IR.
                        Verdict::Identical if !is_same_ir(pair, name) => Verdict::Proved(
                            options
                                .explain
                                .then(|| "the two differ in nothing that affects behaviour".into())
                                .into_iter()
                                .collect(),
                        ),
                        verdict => verdict,
                    }
                }
                [Err(error), _] | [_, Err(error)] => Verdict::Unknown(error.to_string()),
            }
        })
    }

    /// The same for functions of any IR. The comparison also says whether the source has a loop.
    pub fn with(name: &str, compare: impl FnOnce(&mut bool) -> Verdict) -> Validation {
        let (start, mut record) = (Instant::now(), Validation::unknown(name, ""));
        let verdict = guarded(|| compare(&mut record.loops))
            .unwrap_or_else(|message| Verdict::Unknown(format!("internal error: {message}")));
        (record.verdict, record.reason, record.details) = match verdict {
            Verdict::Identical => (Finding::Identical, None, Vec::new()),
            Verdict::Proved(steps) => (Finding::Proved, None, steps),
            Verdict::Unknown(reason) => (Finding::Unknown, Some(reason), Vec::new()),
            Verdict::Refuted(found) => (
                Finding::Refuted,
                Some(found.difference.clone()),
                found.to_string().lines().map(String::from).collect(),
            ),
        };
        record.ms = start.elapsed().as_micros() as f64 / 1000.0;
        record
    }
}

/// The verdict in a line, and the details below it.
impl std::fmt::Display for Validation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.pass.iter().try_for_each(|pass| write!(f, "{pass} on "))?;
        write!(f, "{}: {}", self.function, self.verdict.name())?;
        self.reason
            .iter()
            .filter(|_| self.details.is_empty())
            .try_for_each(|reason| write!(f, ": {reason}"))?;
        self.details.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}
