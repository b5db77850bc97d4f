//! Runs the optimizer and the validator on several functions at once.
//!
//! They work on plain data. An LLVM context is not for two threads at a time, so whatever needs it takes a lock and
//! leaves the module as it found it. The output therefore does not depend on the number of threads.
#![expect(unsafe_code, reason = "LLVM's values go to other threads, under a lock")]

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use pegopt_driver::Host;
use pegopt_llvm::{Callees, Lifted, describe};
use pegopt_peg::model::Function;
use pegopt_peg::{Cfg, Costs, Unit};

/// More threads than this mostly wait for the lock, and a build has other jobs.
const MAX_DEFAULT_THREADS: usize = 4;
/// The values that make another thread worth its start.
const VALUES_PER_THREAD: usize = 2000;
/// As much as LLVM's tools have, for its back end.
const STACK_BYTES: usize = 8 << 20;

/// A function that any thread may ask LLVM about.
pub(crate) struct Shared<'a> {
    lifted: &'a Lifted<'a>,
    lock: &'a Mutex<()>,
}

// SAFETY: every use of LLVM's values holds the lock, and the thread that owns the context only waits or works likewise.
unsafe impl Sync for Shared<'_> {}

impl Shared<'_> {
    /// Runs something while the function has a new body, or its own.
    fn with<T>(&self, body: Option<&Cfg>, work: impl FnOnce() -> T) -> Result<T, String> {
        let _guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        let draft = body.map(|cfg| self.lifted.draft(cfg)).transpose();
        draft.map(|_draft| work()).map_err(|error| format!("internal error: {error}"))
    }

    pub fn code_bytes(&self, body: &Cfg) -> Option<u64> {
        self.with(Some(body), || self.lifted.code_bytes()).ok()?
    }
}

fn described(function: inkwell::values::FunctionValue) -> Result<Function, String> {
    describe(function, &function.get_name().to_string_lossy(), &Callees::default())
        .map_err(|error| error.to_string())
}

impl Host for Shared<'_> {
    fn describe(&self, body: Option<&Cfg>) -> Result<Function, String> {
        self.with(body, || described(self.lifted.function()))?
    }

    fn describe_callee(&self, index: usize) -> Result<Function, String> {
        self.with(None, || described(self.lifted.callees()[index]))?
    }
}

pub(crate) fn default_count() -> usize {
    std::thread::available_parallelism().map_or(1, |count| count.get().min(MAX_DEFAULT_THREADS))
}

/// The results of some work on each function, in their order. The largest are begun first.
pub(crate) fn run<T: Send>(
    jobs: &[(&Lifted, &Costs)],
    threads: usize,
    work: impl Fn(&Unit, &Costs, &Shared) -> T + Sync,
) -> Vec<T> {
    let lock = Mutex::new(());
    let jobs = jobs
        .iter()
        .enumerate()
        .map(|(i, &(lifted, costs))| (i, &lifted.unit, costs, Shared { lifted, lock: &lock }));
    let mut jobs: Vec<_> = jobs.collect();
    jobs.sort_by_key(|job| std::cmp::Reverse(job.1.cfg.values.len()));
    let others: usize = jobs.iter().skip(1).map(|job| job.1.cfg.values.len()).sum();
    let next = AtomicUsize::new(0);
    let serve = || {
        let taken = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Ordering::Relaxed)));
        taken
            .map(|(index, unit, costs, host)| (*index, work(unit, costs, host)))
            .collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // A host that gives no more threads gets the work done on its own.
        let spawn =
            |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve).ok();
        let helpers: Vec<_> =
            (1..threads.min(1 + others / VALUES_PER_THREAD)).filter_map(spawn).collect();
        let mut results = serve();
        results.extend(
            helpers.into_iter().flat_map(|helper| helper.join().expect("the work is guarded")),
        );
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
