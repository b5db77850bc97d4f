//! The pass's parameters, and the axioms that they name.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use pegopt_axioms::{Axiom, ParseError, Theory, Verdict};
use pegopt_engine::Strategy;
use pegopt_peg::Goal;

/// How hard to try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// Two rounds of axioms, no solver and no inlining.
    Fast,
    /// For every build.
    #[default]
    Default,
    /// For builds that can wait.
    Max,
}

/// What the pass is to do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Without one, it is size for `optsize` and `minsize` functions, and else speed.
    pub goal: Option<Goal>,
    /// How hard to try.
    pub effort: Effort,
    /// Files of axioms to use beside the built-in ones.
    pub axioms: Vec<PathBuf>,
    /// Apply no axioms, and emit every function again.
    pub roundtrip: bool,
    /// Keep a change without proving that it refines the source.
    pub unchecked: bool,
    /// Allow new branches, selects and addresses that depend on values which the source uses only as data.
    pub data_branches: bool,
    /// Axioms, families of axioms and transformations to leave out.
    pub disabled: Vec<String>,
    /// If there are any, the names of the only functions to optimize.
    pub only: Vec<String>,
    /// How many functions to optimize, from the first on.
    pub limit: Option<usize>,
    /// Put the code of each improved function, before and after, in the statistics.
    pub listings: bool,
    /// How much of the method to use.
    pub strategy: Strategy,
    /// The most threads that work at once. Without a number, it is that of the processors, up to four.
    pub threads: Option<NonZeroUsize>,
    /// The file that gets a line of JSON for each function.
    pub stats: Option<PathBuf>,
}

/// Why the pass cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum SetupError {
    #[error(
        "unknown parameter `{0}`; the valid ones are speed, size, effort=fast|default|max, axioms=FILE, roundtrip, unchecked, data-branches, disable=NAME, only=FUNCTION, limit=N, listings, threads=N and strategy=rewrite|greedy|solver"
    )]
    Parameter(String),
    #[error("unknown effort `{0}`; the valid ones are fast, default and max")]
    Effort(String),
    #[error("unknown verdict `{0}` to fail on; the valid ones are refuted and unknown")]
    FailOn(String),
    #[error("there is no axiom or transformation named `{0}` to disable")]
    Disabled(String),
    #[error("{0}")]
    Pipeline(String),
    #[error("{}: {error}", .path.display())]
    File { path: PathBuf, error: std::io::Error },
    #[error("{}:{error}", .path.display())]
    Syntax { path: PathBuf, error: ParseError },
    #[error("{}:{line}: the axiom `{name}` is false: {counterexample}", .path.display())]
    FalseAxiom { path: PathBuf, line: usize, name: String, counterexample: String },
    #[error("{}:{line}: the axiom `{name}` is not proved, as {reason}; write `trusted` before its name to use it anyway", .path.display())]
    UnprovedAxiom { path: PathBuf, line: usize, name: String, reason: String },
}

impl FromStr for Effort {
    type Err = SetupError;

    fn from_str(word: &str) -> Result<Effort, SetupError> {
        match word {
            "fast" => Ok(Effort::Fast),
            "default" => Ok(Effort::Default),
            "max" => Ok(Effort::Max),
            _ => Err(SetupError::Effort(word.into())),
        }
    }
}

impl Options {
    /// Applies one of the parameters in `pegopt<…>`.
    pub fn set(&mut self, parameter: &str) -> Result<(), SetupError> {
        match (parameter, parameter.split_once('=')) {
            ("", _) => {}
            ("speed", _) => self.goal = Some(Goal::Speed),
            ("size", _) => self.goal = Some(Goal::Size),
            ("roundtrip", _) => self.roundtrip = true,
            ("unchecked", _) => self.unchecked = true,
            ("data-branches", _) => self.data_branches = true,
            (_, Some(("effort", effort))) => self.effort = effort.parse()?,
            (_, Some(("axioms", path))) if !path.is_empty() => self.axioms.push(path.into()),
            (_, Some(("disable", name))) => self.disabled.push(name.into()),
            (_, Some(("only", name))) if !name.is_empty() => self.only.push(name.into()),
            (_, Some(("limit", count))) if let Ok(count) = count.parse() => {
                self.limit = Some(count)
            }
            ("listings", _) => self.listings = true,
            (_, Some(("threads", count))) if let Ok(count) = count.parse() => {
                self.threads = Some(count)
            }
            ("strategy=rewrite", _) => self.strategy = Strategy::Rewrite,
            ("strategy=greedy", _) => self.strategy = Strategy::Greedy,
            ("strategy=solver", _) => self.strategy = Strategy::Solver,
            _ => return Err(SetupError::Parameter(parameter.into())),
        }
        Ok(())
    }
}

/// Adds a file to a theory, and returns its axioms, which are not checked.
pub fn load_axioms<'a>(theory: &'a mut Theory, path: &Path) -> Result<&'a [Axiom], SetupError> {
    let text = std::fs::read(path)
        .and_then(crate::decode_text)
        .map_err(|error| SetupError::File { path: path.into(), error })?;
    theory.read(&text).map_err(|error| SetupError::Syntax { path: path.into(), error })
}

/// Reads files of axioms, each of which is proved, or else trusted and not found false. One that is proved needs no trust.
pub fn checked_theory(paths: &[PathBuf]) -> Result<Theory, SetupError> {
    let mut theory = Theory::default();
    for path in paths {
        let first = theory.axioms.len();
        load_axioms(&mut theory, path)?;
        for axiom in &mut theory.axioms[first..] {
            let (path, line, name) = (path.into(), axiom.line, axiom.name.clone());
            let reason = match pegopt_axioms::check(axiom) {
                Verdict::False(counterexample) => {
                    return Err(SetupError::FalseAxiom { path, line, name, counterexample });
                }
                Verdict::Proved => {
                    axiom.trusted = false;
                    continue;
                }
                _ if axiom.trusted => continue,
                Verdict::Tested => "loops and memory can only be tested".into(),
                Verdict::Unknown(reason) => reason,
            };
            return Err(SetupError::UnprovedAxiom { path, line, name, reason });
        }
    }
    Ok(theory)
}
