//! Which functions the pass takes on.

use inkwell::values::FunctionValue;
use pegopt_driver::MAX_INSTRUCTIONS;

use crate::Options;

/// Why a function is not taken on.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Excluded {
    #[error("`only` names other functions")]
    NotNamed,
    #[error("the function is past the `limit`")]
    PastLimit,
    #[error("the function has more than {MAX_INSTRUCTIONS} instructions")]
    TooLarge,
}

pub(crate) struct Scope {
    only: Vec<String>,
    limit: Option<usize>,
    /// How many of the named functions have come so far.
    count: usize,
}

impl Scope {
    pub fn new(options: &Options) -> Scope {
        Scope { only: options.only.clone(), limit: options.limit, count: 0 }
    }

    pub fn admit(&mut self, function: FunctionValue) -> Result<(), Excluded> {
        self.admit_name(&function.get_name().to_string_lossy())?;
        (instruction_count(function) <= MAX_INSTRUCTIONS).then_some(()).ok_or(Excluded::TooLarge)
    }

    /// Counts a function. The last one within the limit is named on standard error, for whoever bisects.
    pub fn admit_name(&mut self, name: &str) -> Result<(), Excluded> {
        if !self.only.is_empty() && !self.only.iter().any(|only| *only == name) {
            return Err(Excluded::NotNamed);
        }
        self.count += 1;
        match self.limit {
            Some(limit) if self.count > limit => return Err(Excluded::PastLimit),
            Some(limit) if self.count == limit => {
                eprintln!("pegopt: note: function {limit} is `{name}`")
            }
            _ => {}
        }
        Ok(())
    }
}

pub(crate) fn instruction_count(function: FunctionValue) -> usize {
    function.get_basic_block_iter().flat_map(|block| block.get_instructions()).count()
}
