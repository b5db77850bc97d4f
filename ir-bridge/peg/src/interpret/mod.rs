//! Interpreters for CFGs and PEGs, over one model of the world.
//!
//! Memory is flat and starts out as noise drawn from a seed. An instruction without a model gives a
//! result that depends on the seed, its number and what it may read; an effect without a model is
//! recorded with the memory that it saw, and turns all memory into new noise. Undef reads as zero.

mod cfg;
mod peg;
mod world;

pub use cfg::run_cfg;
pub use peg::run_peg;
pub use world::{Ending, Run, Scalar};
