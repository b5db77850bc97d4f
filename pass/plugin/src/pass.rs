//! Takes functions through every stage, and leaves each as it was if any of them fails.

use std::io::Write;
use std::time::Instant;

use inkwell::values::FunctionValue;
use pegopt_axioms::Declared;
use pegopt_driver::{Host, Improved, Outcome, Record, guarded, improve};
use pegopt_engine::{Budget, Rules, Settings};
use pegopt_llvm::{Analyses, CostTables, Invalid, Lifted, Unsupported, has_attribute};
use pegopt_peg::{Costs, Goal, Peg, Scaffold, TooDeep, Unit};
use pegopt_synth::{Discoverer, Intrinsics};

use crate::options::checked_theory;
use crate::remark::remark;
use crate::scope::{Excluded, Scope};
use crate::stats::{JsonLines, listing, new_record};
use crate::workers::{self, Shared};
use crate::{Effort, Explanation, Options, SetupError};

/// The pass, configured.
pub struct Pass {
    goal: Option<Goal>,
    budget: Budget,
    /// Whether candidates for size are compiled.
    compiles: bool,
    /// The search for rules, at the greatest effort.
    discoverer: Option<Discoverer>,
    checks: bool,
    threads: usize,
    rules: Rules,
    declared: Vec<Declared>,
    tables: CostTables,
    stats: Option<JsonLines>,
    scope: Scope,
    lists: bool,
    /// Present while they are asked for.
    pub(crate) explanations: Option<Vec<Explanation>>,
}

/// Why a function was skipped.
#[derive(Debug, thiserror::Error)]
enum Skip {
    #[error("the function is optnone")]
    OptNone,
    #[error("the bisection limit was reached")]
    Bisected,
    #[error("the function {0}")]
    Unsafe(&'static str),
    #[error(transparent)]
    Excluded(#[from] Excluded),
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    #[error(transparent)]
    TooDeep(#[from] TooDeep),
    #[error("internal error: {0}")]
    Invalid(#[from] Invalid),
    #[error("internal error: {0}")]
    Panic(String),
}

fn attempt<T>(work: impl FnOnce() -> Result<T, Skip>) -> Result<T, Skip> {
    guarded(work).unwrap_or_else(|message| Err(Skip::Panic(message)))
}

/// Not through LLVM's diagnostics, which `-Werror` would turn into a failed compile.
pub(crate) fn warn(message: std::fmt::Arguments) {
    _ = writeln!(std::io::stderr(), "pegopt: warning: {message}");
}

impl Pass {
    /// Loads and checks the axioms, and opens the statistics file.
    pub fn new(options: &Options) -> Result<Pass, SetupError> {
        _ = env_logger::try_init();
        let theory = checked_theory(&options.axioms)?;
        let open = |path| {
            JsonLines::open(path).map_err(|error| SetupError::File { path: path.into(), error })
        };
        let budget = match options.effort {
            Effort::Fast => Budget::FAST,
            Effort::Default => Budget::DEFAULT,
            Effort::Max => Budget::MAX,
        };
        let stats = options.stats.as_deref().map(open).transpose()?;
        let mut rules = Rules::new(pegopt_axioms::built_in()).with_theory(&theory);
        if let Some(name) = options.disabled.iter().find(|name| !rules.disable(name)) {
            return Err(SetupError::Disabled(name.clone()));
        }
        if options.data_branches {
            rules.allow_data_branches();
        }
        let discoverer =
            if options.data_branches { Discoverer::default } else { Discoverer::branch_free };
        Ok(Pass {
            goal: options.goal,
            budget: if options.roundtrip {
                Budget::ROUNDTRIP
            } else {
                budget.with(options.strategy)
            },
            compiles: options.effort == Effort::Max && !options.roundtrip,
            discoverer: (options.effort == Effort::Max).then(discoverer),
            checks: !options.unchecked,
            threads: options.threads.map_or_else(workers::default_count, usize::from),
            rules,
            declared: theory.functions,
            tables: CostTables::default(),
            stats,
            scope: Scope::new(options),
            lists: options.listings,
            explanations: None,
        })
    }

    /// Optimizes some functions of a module, each with whether bisection allows that. One may be inlined into another,
    /// so all are read before any is changed. Returns for each whether LLVM's analyses of it are out of date.
    pub(crate) fn run_on(
        &mut self,
        functions: &[(FunctionValue, bool)],
        analyses: Analyses,
    ) -> Vec<bool> {
        let mut records: Vec<Record> = functions.iter().map(|f| new_record(f.0)).collect();
        let admitted: Vec<_> = functions.iter().map(|f| self.scope.admit(f.0)).collect();
        let mut tables = std::mem::take(&mut self.tables);
        let read = functions.iter().zip(&mut records).zip(admitted).map(
            |((&(function, is_allowed), record), admitted)| {
                is_allowed.then_some(()).ok_or(Skip::Bisected)?;
                admitted?;
                attempt(|| self.read(function, analyses, &mut tables, record))
            },
        );
        let read: Vec<Result<(Lifted, Costs), Skip>> = read.collect();
        let jobs: Vec<(&Lifted, &Costs)> =
            read.iter().flatten().map(|(lifted, costs)| (lifted, costs)).collect();
        let found = workers::run(&jobs, self.threads, |unit, costs, host| {
            attempt(|| self.improve(unit, costs, host))
        });

        let (mut drafts, mut found) = (Vec::new(), found.iter());
        let (mut stale, mut explanations) = (vec![false; functions.len()], Vec::new());
        for (((read, record), stale), (function, _)) in
            read.iter().zip(&mut records).zip(&mut stale).zip(functions)
        {
            let skip =
                read.as_ref().map(|(lifted, _)| (lifted, found.next().expect("one for each job")));
            let result = skip.ok().and_then(|(lifted, found)| Some((lifted, found.as_ref().ok()?)));
            let (written, skip) = match skip {
                Ok((lifted, Ok(improved))) => {
                    record.before =
                        (self.lists && improved.body.is_some()).then(|| listing(*function));
                    let start = Instant::now();
                    let draft = improved
                        .body
                        .as_ref()
                        .map(|(cfg, _)| attempt(|| Ok(lifted.draft(cfg)?)))
                        .transpose();
                    // Even a draft that is dropped renumbers the blocks.
                    *stale =
                        improved.body.is_some() || improved.rejection.is_some() || self.compiles;
                    record.take(improved, self.budget == Budget::ROUNDTRIP);
                    improved.body.iter().for_each(|_| record.spent("write", start.elapsed()));
                    (draft.map(|draft| drafts.extend(draft)).err(), None)
                }
                Ok((_, Err(skip))) | Err(skip) => (None, Some(skip)),
            };
            if let Some(skip) = written.as_ref().or(skip) {
                if matches!(skip, Skip::Invalid(_) | Skip::Panic(_)) {
                    warn(format_args!("`{}` is left as it was: {skip}", record.function));
                    *stale = true;
                }
                (record.outcome, record.used) = (Outcome::Skipped, Vec::new());
                (record.reason, record.cost_after) = (Some(skip.to_string()), record.cost_before);
            }
            explanations
                .extend(self.explanations.is_some().then(|| Explanation::new(record, result)));
        }
        drafts.into_iter().for_each(|draft| draft.commit());
        drop(read);
        self.tables = tables;
        self.explanations.iter_mut().for_each(|all| all.append(&mut explanations));
        functions.iter().zip(records).for_each(|(f, record)| self.report(f.0, record));
        stale
    }

    fn report(&mut self, function: FunctionValue, mut record: Record) {
        log::info!("{record:?}");
        remark(function, &record);
        record.after = record.before.is_some().then(|| listing(function));
        self.append(&record);
    }

    /// For another IR: the axioms, the budget, and whether candidates for size are compiled.
    pub fn engine(&self) -> (&Rules, Budget, bool) {
        (&self.rules, self.budget, self.compiles)
    }

    /// For another IR: counts a function, and says why `only` or `limit` leaves it out, if one does.
    pub fn excludes(&mut self, name: &str) -> Option<String> {
        self.scope.admit_name(name).err().map(|excluded| excluded.to_string())
    }

    /// Appends a line to the statistics.
    pub fn append(&mut self, record: &Record) {
        if let Some(Err(error)) = self.stats.as_mut().map(|stats| stats.append(record)) {
            warn(format_args!("no more statistics are written: {error}"));
            self.stats = None;
        }
    }

    fn read<'a>(
        &'a self,
        function: FunctionValue<'a>,
        analyses: Analyses,
        tables: &mut CostTables,
        record: &mut Record,
    ) -> Result<(Lifted<'a>, Costs), Skip> {
        if has_attribute(function, "optnone") {
            return Err(Skip::OptNone);
        }
        let start = Instant::now();
        let small = has_attribute(function, "optsize") || has_attribute(function, "minsize");
        let goal = self.goal.unwrap_or(if small { Goal::Size } else { Goal::Speed });
        let mut lifted = Lifted::read_declared(function, &self.declared)?;
        // A round trip moves, copies and adds nothing.
        if let Some(reason) = lifted.reason_to_skip().filter(|_| self.budget != Budget::ROUNDTRIP) {
            return Err(Skip::Unsafe(reason));
        }
        let inlines =
            goal == Goal::Speed && self.budget.is_ample() && self.budget != Budget::ROUNDTRIP;
        lifted.read_callees(Some(analyses).filter(|_| inlines));
        let costs = tables.costs(&mut lifted, analyses, goal);
        record.cost_before = Some(costs.price(&lifted.unit.cfg));
        record.spent("read", start.elapsed());
        log::debug!(
            "PEG of {}:\n{}{}",
            record.function,
            Peg::new(&Scaffold::new(&lifted.unit.cfg)?),
            lifted.legend()
        );
        Ok((lifted, costs))
    }

    fn improve(&self, unit: &Unit, costs: &Costs, host: &Shared) -> Result<Improved, Skip> {
        let back_end = |cfg: &_| host.code_bytes(cfg);
        let mut settings = Settings::new(&self.rules, costs, self.budget);
        settings.back_end = self.compiles.then_some(&back_end);
        settings.explains = self.explanations.is_some();
        let search = self.discoverer.as_ref().map(|discoverer| {
            let described =
                host.describe(None).map(|described| Intrinsics::new(&unit.cfg, &described));
            let intrinsics = described.unwrap_or_default();
            move |cfg: &_| discoverer.discover(cfg, &intrinsics, costs)
        });
        settings.search = search.as_ref().map(|search| search as _);
        Ok(improve(unit, settings, self.checks.then_some(host as &dyn Host))?)
    }
}
