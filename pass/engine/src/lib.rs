//! The optimizer: saturates a function's PEG with axioms, selects the cheapest program and reverts it.
//!
//! ```
//! use pegopt_engine::{Budget, Rules, Settings, optimize};
//! use pegopt_peg::{Cfg, Costs, Def, Goal, Op, Type};
//!
//! let mut cfg = Cfg::default();
//! let (entry, ty) = (cfg.add_block(), Type::Int(32));
//! let (x, y) = (cfg.add_param(ty), cfg.add_param(ty));
//! let [and, or] = [Op::And, Op::Or].map(|op| cfg.push(entry, Def::new(op, ty, [x, y])));
//! let sum = cfg.push(entry, Def::new(Op::Add, ty, [and, or]));
//! cfg.finish(entry, Def::new(Op::Return, Type::Void, [sum]), []);
//!
//! let (rules, costs) = (Rules::new(pegopt_axioms::built_in()), Costs::uniform(Goal::Size));
//! let best = optimize(&cfg.into(), Settings::new(&rules, &costs, Budget::DEFAULT))?.changes.remove(0).cfg;
//! assert_eq!(best.blocks[entry].insts.len(), 2, "x + y, and the return");
//! # Ok::<(), pegopt_peg::TooDeep>(())
//! ```

mod budget;
mod epeg;
mod explain;
mod leaks;
mod pipeline;
mod place;
mod select;
mod shape;

pub use budget::{Budget, Strategy};
pub use epeg::{Member, Rules, Saturated};
pub use explain::{Graph, GraphNode, Saturation};
pub use pipeline::{
    BackEnd, Change, Discovery, Optimized, Premise, Settings, TRANSFORMATIONS, optimize,
};
