//! The pegopt pass: a plugin for opt, clang and lld, and the library behind the `pegopt` command.

mod explanation;
mod host;
mod options;
mod pass;
mod record;
mod remark;
mod scope;
mod stats;
mod text;
mod watch;
mod workers;

pub use explanation::Explanation;
pub use options::{Effort, Options, SetupError, checked_theory, load_axioms};
pub use pass::Pass;
pub use pegopt_engine::{Graph, GraphNode, Saturation, Strategy};
pub use pegopt_peg::Goal;
pub use record::{Finding, Validation};
pub use text::{decode, decode_text};
pub use watch::Watcher;
