//! Takes one function through the driver, and leaves it as it was if any stage fails.

use std::sync::LazyLock;
use std::time::Instant;

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use pegopt_driver::{Host, Outcome, Record, guarded, improve};
use pegopt_engine::{Budget, Rules, Settings};
use pegopt_peg::{Cfg, Goal, TooDeep, model};

use crate::Unsupported;
use crate::describe::{Purpose, describe, inexact};
use crate::read::Lifted;
use crate::write::Unwritable;

/// The optimizer, configured. One serves any number of functions and threads.
///
/// ```
/// use pegopt_clif::{Budget, Goal, Optimizer};
///
/// let optimizer = Optimizer { goal: Goal::Size, budget: Budget::MAX, ..Optimizer::default() };
/// ```
#[derive(Clone, Copy)]
pub struct Optimizer<'a> {
    /// The axioms; by default, the built-in ones.
    pub rules: &'a Rules,
    /// What to make small; by default, the time that a call takes.
    pub goal: Goal,
    /// How hard to try.
    pub budget: Budget,
    /// Whether each change for size is compiled, and kept only if the code shrinks; by default, not.
    pub compiles: bool,
    /// Whether a change is kept only if it is proved; by default, it is.
    pub checks: bool,
}

/// Why a function was skipped.
#[derive(Debug, thiserror::Error)]
enum Skip {
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    #[error(transparent)]
    TooDeep(#[from] TooDeep),
    #[error(transparent)]
    Unwritable(#[from] Unwritable),
    #[error("internal error: {0}")]
    Panic(String),
}

/// Optimizes a function in place, for speed. Only changes that the validator proves are kept.
///
/// Call it on a finished function, before that is compiled. A function that Cranelift's verifier rejects, or
/// on which any stage fails, stays as it is, and the record says why. Otherwise its blocks, instructions
/// and values may be numbered anew.
pub fn optimize(function: &mut Function, isa: &dyn TargetIsa) -> Record {
    Optimizer::default().optimize(function, isa)
}

impl Default for Optimizer<'_> {
    fn default() -> Self {
        static RULES: LazyLock<Rules> = LazyLock::new(|| Rules::new(pegopt_axioms::built_in()));
        Optimizer {
            rules: &RULES,
            goal: Goal::Speed,
            budget: Budget::DEFAULT,
            compiles: false,
            checks: true,
        }
    }
}

impl Optimizer<'_> {
    /// Like [`optimize`], with these settings.
    pub fn optimize(&self, function: &mut Function, isa: &dyn TargetIsa) -> Record {
        let mut record = Record { function: function.name.to_string(), ..Record::default() };
        match guarded(|| self.rewrite(function, isa, &mut record))
            .unwrap_or_else(|text| Err(Skip::Panic(text)))
        {
            Ok(Some(better)) => *function = better,
            Ok(None) => {}
            Err(skip) => {
                (record.outcome, record.used) = (Outcome::Skipped, Vec::new());
                (record.reason, record.cost_after) = (Some(skip.to_string()), record.cost_before);
            }
        }
        record
    }

    fn rewrite(
        &self,
        function: &Function,
        isa: &dyn TargetIsa,
        record: &mut Record,
    ) -> Result<Option<Function>, Skip> {
        let start = Instant::now();
        let mut lifted = Lifted::read(function, isa)?;
        if self.goal == Goal::Speed && self.budget != Budget::ROUNDTRIP {
            lifted.weigh();
        }
        let costs = lifted.costs(self.goal);
        record.cost_before = Some(costs.price(&lifted.unit.cfg));
        record.spent("read", start.elapsed());

        let back_end = |cfg: &Cfg| lifted.code_bytes(cfg);
        let mut settings = Settings::new(self.rules, &costs, self.budget);
        settings.back_end = self.compiles.then_some(&back_end);
        let improved = improve(&lifted.unit, settings, self.checks.then_some(&lifted))?;
        record.take(&improved, self.budget == Budget::ROUNDTRIP);

        let start = Instant::now();
        let better = improved.body.map(|(cfg, _)| lifted.write(&cfg)).transpose()?;
        better.iter().for_each(|_| record.spent("write", start.elapsed()));
        Ok(better)
    }
}

impl Lifted<'_> {
    fn code_bytes(&self, cfg: &Cfg) -> Option<u64> {
        let mut context = Context::for_function(self.write(cfg).ok()?);
        let code = context.compile(self.isa, &mut Default::default()).ok()?;
        Some(code.code_buffer().len() as u64)
    }
}

/// Blocks do not keep their numbers. Only inlining and the fusion of loops need that, and neither applies:
/// there are no callees, and no loop promises to end.
impl Host for Lifted<'_> {
    fn describe(&self, body: Option<&Cfg>) -> Result<model::Function, String> {
        let written =
            body.map(|cfg| self.write(cfg)).transpose().map_err(|error| error.to_string())?;
        let function = written.as_ref().unwrap_or(self.function);
        // The optimizer keeps these loads opaque, so no change depends on their giving the right result.
        describe(function, self.isa, Purpose::Proof, &inexact::all(function))
            .map_err(|error| error.to_string())
    }
}
