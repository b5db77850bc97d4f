//! LLVM functions to the neutral CFG and back.
//!
//! [`Lifted::read`] models what the axioms can use and keeps every other instruction opaque, with its
//! true effects. [`Lifted::draft`] writes a reverted function beside the old body, which stays intact
//! until the [`Draft`] is committed.
#![expect(unsafe_code, reason = "this crate calls LLVM")]

mod callees;
mod costs;
mod declared;
mod describe;
mod kinds;
mod read;
mod records;
mod shim;
mod types;
mod write;

pub use costs::{Analyses, CostTables};
pub use describe::{
    Callees, PromisingCalls, changed_globals, changed_globals_of, describe, direct_callees,
    has_only_known_callers, is_same_ir, unclassified,
};
pub use read::{Lifted, Unsupported, has_attribute};
pub use write::{Draft, Invalid};
