//! The limit on the work for one pair of functions. It counts steps, never seconds.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// The budget ran out.
pub struct Exhausted;

pub struct Budget(Cell<u64>);

impl Budget {
    pub fn new(steps: u64) -> Budget {
        Budget(Cell::new(steps))
    }

    /// Past the limit, this unwinds to [`within`]. Steps are spent deep inside recursions that have no
    /// answer to give without them.
    pub fn spend(&self, steps: u64) {
        match self.0.get().checked_sub(steps) {
            Some(left) => self.0.set(left),
            None => panic::resume_unwind(Box::new(Exhausted)),
        }
    }
}

/// Runs work that spends a budget.
pub fn within<T>(work: impl FnOnce() -> T) -> Result<T, Exhausted> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        match payload.downcast::<Exhausted>() {
            Ok(exhausted) => *exhausted,
            Err(other) => panic::resume_unwind(other),
        }
    })
}
