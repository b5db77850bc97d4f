//! Finds new rules: by searching for shorter forms of a program's fragments, and by learning from examples.
//!
//! ```
//! use pegopt_peg::{Cfg, Def, Op, Type};
//! use pegopt_synth::{Intrinsics, Method, Search, whole};
//!
//! let mut cfg = Cfg::default();
//! let (entry, ty) = (cfg.add_block(), Type::Int(32));
//! let (x, y) = (cfg.add_param(ty), cfg.add_param(ty));
//! let [or, xor] = [Op::Or, Op::Xor].map(|op| cfg.push(entry, Def::new(op, ty, [x, y])));
//! let both = cfg.push(entry, Def::new(Op::Sub, ty, [or, xor]));
//! cfg.finish(entry, Def::new(Op::Return, Type::Void, [both]), []);
//!
//! let fragment = whole(&cfg, &Intrinsics::default()).unwrap();
//! let search = Search { methods: Method::ALL.into(), work: 1_000_000, without: Vec::new() };
//! let rule = search.run(&fragment).unwrap().rule(&fragment, true).unwrap();
//! assert_eq!(rule, "(sub (or ?x ?y) (xor ?x ?y)) => (and ?x ?y)");
//! ```

mod discover;
mod fragment;
mod harvest;
mod learn;
mod program;
mod rules;
mod samples;
mod schedule;
mod search;

pub use discover::Discoverer;
pub use fragment::Fragment;
pub use harvest::{Intrinsics, harvest, whole};
pub use learn::learn;
pub use rules::RuleFile;
pub use schedule::{Launch, Machine, Objective, Schedule, ScheduleError, schedule};
pub use search::{Method, Replacement, Search};
