//! Takes one function through every stage, and leaves it as it was if any of them fails.

use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::Instant;

use inkwell::values::FunctionValue;
use pegopt_engine::{Budget, Rules, optimize};
use pegopt_llvm::{
    Analyses, Callees, CostTables, Invalid, Lifted, Unsupported, describe, has_attribute,
};
use pegopt_peg::{Goal, Peg, Scaffold, TooDeep};

use pegopt_validate::{Verdict, validate};

use crate::options::checked_axioms;
use crate::stats::{JsonLines, Outcome, Record};
use crate::{Effort, Options, SetupError};

/// The pass, configured.
pub struct Pass {
    goal: Option<Goal>,
    budget: Budget,
    checks: bool,
    rules: Rules,
    tables: CostTables,
    stats: Option<JsonLines>,
}

/// Why a function was skipped.
#[derive(Debug, thiserror::Error)]
enum Skip {
    #[error("the function is optnone")]
    OptNone,
    #[error("the bisection limit was reached")]
    Bisected,
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    #[error(transparent)]
    TooDeep(#[from] TooDeep),
    #[error("internal error: {0}")]
    Invalid(#[from] Invalid),
    #[error("internal error: {0}")]
    Panic(String),
}

thread_local! {
    /// Within [`guarded`], the message of the panic so far.
    static PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

/// Turns a panic into its message, which is not printed.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let default = panic::take_hook();
        panic::set_hook(Box::new(move |info| match PANIC.take() {
            Some(_) => PANIC.set(Some(info.to_string().replace('\n', " "))),
            None => default(info),
        }));
    });
    let outer = PANIC.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let message = PANIC.replace(outer).unwrap_or_default();
    result.map_err(|_| message)
}

/// Not through LLVM's diagnostics, which `-Werror` would turn into a failed compile.
pub(crate) fn warn(message: std::fmt::Arguments) {
    _ = writeln!(std::io::stderr(), "pegopt: warning: {message}");
}

impl Pass {
    /// Loads and checks the axioms, and opens the statistics file.
    pub fn new(options: &Options) -> Result<Pass, SetupError> {
        _ = env_logger::try_init();
        let mut axioms = pegopt_axioms::built_in();
        for path in &options.axioms {
            axioms.extend(checked_axioms(path)?);
        }
        let open = |path| {
            JsonLines::open(path).map_err(|error| SetupError::File { path: path.into(), error })
        };
        let budget = match options.effort {
            _ if options.roundtrip => Budget::ROUNDTRIP,
            Effort::Fast => Budget::FAST,
            Effort::Default => Budget::DEFAULT,
            Effort::Max => Budget::MAX,
        };
        let stats = options.stats.as_deref().map(open).transpose()?;
        Ok(Pass {
            goal: options.goal,
            budget,
            checks: !options.unchecked,
            rules: Rules::new(axioms),
            tables: CostTables::default(),
            stats,
        })
    }

    /// Returns whether LLVM's analyses of the function are out of date.
    pub(crate) fn run_on(
        &mut self,
        function: FunctionValue,
        analyses: Analyses,
        allowed: bool,
    ) -> bool {
        let mut record =
            Record { function: function.get_name().to_string_lossy().into(), ..Record::default() };
        let mut touched = false;
        let result = match allowed {
            true => guarded(|| self.rewrite(function, analyses, &mut record, &mut touched)),
            false => Ok(Err(Skip::Bisected)),
        };
        if let Err(skip) = result.unwrap_or_else(|message| Err(Skip::Panic(message))) {
            if matches!(skip, Skip::Invalid(_) | Skip::Panic(_)) {
                warn(format_args!("`{}` is left as it was: {skip}", record.function));
            }
            (record.reason, record.cost_after) = (Some(skip.to_string()), record.cost_before);
        }
        log::info!("{record:?}");
        if let Some(Err(error)) = self.stats.as_mut().map(|stats| stats.append(&record)) {
            warn(format_args!("no more statistics are written: {error}"));
            self.stats = None;
        }
        touched
    }

    fn rewrite(
        &mut self,
        function: FunctionValue,
        analyses: Analyses,
        record: &mut Record,
        touched: &mut bool,
    ) -> Result<(), Skip> {
        if has_attribute(function, "optnone") {
            return Err(Skip::OptNone);
        }
        let start = Instant::now();
        let small = has_attribute(function, "optsize") || has_attribute(function, "minsize");
        let goal = self.goal.unwrap_or(if small { Goal::Size } else { Goal::Speed });
        let mut lifted = Lifted::read(function)?;
        let costs = self.tables.costs(&mut lifted, analyses, goal);
        record.spent("read", start.elapsed());
        log::debug!(
            "PEG of {}:\n{}{}",
            record.function,
            Peg::new(&Scaffold::new(&lifted.cfg)?),
            lifted.legend()
        );

        let best = optimize(&lifted.cfg, &self.rules, &costs, self.budget)?;
        best.times.iter().for_each(|&(phase, time)| record.spent(phase, time));
        let (before, after) = (costs.price(&lifted.cfg), costs.price(&best.reverted.cfg));
        (record.cost_before, record.saturated, record.optimal) =
            (Some(before), best.saturated, best.optimal);
        let roundtrip = self.budget == Budget::ROUNDTRIP;
        if after >= before && !roundtrip {
            (record.outcome, record.cost_after) = (Outcome::Unchanged, Some(before));
            record.reason = Some("nothing cheaper was found".into());
            return Ok(());
        }

        let start = Instant::now();
        let source = self
            .checks
            .then(|| describe(function, &record.function, &Callees::default()))
            .transpose()?;
        let described = start.elapsed();
        // Even a draft that is dropped renumbers the blocks.
        *touched = true;
        let draft = lifted.draft(&best.reverted)?;
        let written = start.elapsed();
        record.spent("write", written - described);
        if let Some(source) = source {
            let mut options = pegopt_validate::Options::default();
            options.prove_only = true;
            let verdict = validate(
                &source,
                &describe(function, &record.function, &Callees::default())?,
                options,
            );
            record.spent("check", start.elapsed() - written + described);
            if let Verdict::Unknown(reason) = verdict {
                (record.outcome, record.cost_after, record.rejected) =
                    (Outcome::Unchanged, Some(before), true);
                record.reason = Some(format!("the change was not proved: {reason}"));
                return Ok(());
            }
        }
        draft.commit();
        record.outcome = if roundtrip { Outcome::Rebuilt } else { Outcome::Improved };
        record.cost_after = Some(after);
        Ok(())
    }
}
