//! Program Expression Graphs and the neutral control-flow graph they come from and return to.
//!
//! A bridge reads a function into a [`Cfg`]. [`Scaffold::new`] gives it a regular loop structure
//! and explicit effect witnesses, [`Peg::new`] turns that into a graph of pure operators, and
//! [`Selected::revert`] turns a selection from that graph into a `Cfg` again.
//!
//! ```
//! use pegopt_peg::{Cfg, Def, Op, Peg, Scaffold, Type};
//!
//! let mut cfg = Cfg::default();
//! let entry = cfg.add_block();
//! let x = cfg.add_param(Type::Int(8));
//! let twice = cfg.push(entry, Def::new(Op::Add, Type::Int(8), [x, x]));
//! cfg.finish(entry, Def::new(Op::Return, Type::Void, [twice]), []);
//!
//! let peg = Peg::new(&Scaffold::new(&cfg)?);
//! assert_eq!(peg.to_string(), "%0 = add i8 arg0, arg0\n%1 = ret start, %0\nroot %1\n");
//! # Ok::<(), pegopt_peg::TooDeep>(())
//! ```

mod cfg;
mod components;
mod cost;
mod dominators;
mod gating;
#[cfg(feature = "generate")]
pub mod generate;
pub mod interpret;
mod known;
mod loose;
pub mod model;
mod op;
mod peg;
mod print;
mod range;
mod revert;
mod scaffold;
pub mod semantics;
mod sweep;
mod unit;
mod webs;
mod word;

pub use cfg::{Block, BlockData, Cfg, Def, Facts, Origin, Value};
pub use components::strongly_connected;
pub use cost::{Costs, Goal, Operand};
pub use dominators::Dominators;
pub use known::Known;
pub use loose::{Loose, LooseBlock, Step};
pub use op::{Flags, Loop, Op, Predicate, Type, Wide};
pub use peg::{Gate, Node, NodeId, Peg};
pub use range::Range;
pub use revert::{Exit, Pick, Placed, Selected};
pub use scaffold::{LoopData, Nesting, Place, Scaffold, TooDeep};
pub use unit::{Inlined, Kind, Unit};
pub use word::Word;
