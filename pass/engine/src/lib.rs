//! The optimizer: saturates a function's PEG with axioms, selects the cheapest program and reverts it.
//!
//! ```
//! use pegopt_engine::{Budget, Rules, optimize};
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
//! let best = optimize(&cfg, &rules, &costs, Budget::DEFAULT)?.reverted.cfg;
//! assert_eq!(best.blocks[entry].insts.len(), 2, "x + y, and the return");
//! # Ok::<(), pegopt_peg::TooDeep>(())
//! ```

mod budget;
mod epeg;
mod place;
mod select;

use std::time::{Duration, Instant};

use pegopt_peg::{Cfg, Costs, Peg, Reverted, Scaffold, TooDeep};

pub use budget::Budget;
use epeg::EPeg;
pub use epeg::Rules;

/// The best program that was found, which may be no cheaper than the source.
#[derive(Debug)]
pub struct Optimized {
    /// The program. It refines the source.
    pub reverted: Reverted,
    /// No axiom had anything left to add.
    pub saturated: bool,
    /// No program among those that were considered is cheaper.
    pub optimal: bool,
    /// The time that each phase took.
    pub times: Vec<(&'static str, Duration)>,
}

/// Optimizes a function. The result depends on the arguments alone.
pub fn optimize(
    cfg: &Cfg,
    rules: &Rules,
    costs: &Costs,
    budget: Budget,
) -> Result<Optimized, TooDeep> {
    let (mut times, mut start) = (Vec::new(), Instant::now());
    let mut lap =
        |phase| times.push((phase, std::mem::replace(&mut start, Instant::now()).elapsed()));

    let scaffold = Scaffold::new(cfg)?;
    let peg = Peg::new(&scaffold);
    lap("build");
    let mut epeg = EPeg::new(&scaffold, &peg);
    let saturated = epeg.saturate(rules, budget);
    lap("saturate");
    let (selected, optimal) = place::select(&epeg, costs, budget);
    lap("select");
    let reverted = selected.revert(&scaffold);
    lap("revert");

    Ok(Optimized { reverted, saturated, optimal, times })
}
