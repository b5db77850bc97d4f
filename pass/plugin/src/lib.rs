//! The pegopt pass: a plugin for opt, clang and lld, and the library behind `pegopt opt`.

mod host;
mod options;
mod pass;
mod stats;

pub use options::{Effort, Options, SetupError, load_axioms};
pub use pass::Pass;
pub use pegopt_peg::Goal;
