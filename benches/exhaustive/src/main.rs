//! Holds the verdicts of `pegopt validate` on small functions against a brute-force oracle.
//!
//! [`generate`] makes the pairs, [`validator`] gets their verdicts from a `pegopt` binary, and
//! [`oracle`] judges them without any of pegopt's code. The exit status is 1 if a verdict
//! contradicts the oracle or the validator crashes, and 2 if the campaign could not run.

mod generate;
mod ir;
mod oracle;
mod print;
mod validator;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Parser;

use ir::Pair;
use oracle::Answer;
use validator::{Error, Verdict};

/// The number of pairs in one run of the validator.
const BATCH: usize = 250;
/// The oracle's budget for a pair, in steps.
const BUDGET: usize = 100_000;
/// The budget for a refuted pair for which [`BUDGET`] found no counterexample. Only a complete
/// enumeration can show that a refutation is false.
const REFUTATION_BUDGET: usize = 20_000_000;

/// Hold the verdicts of `pegopt validate` on small functions against a brute-force oracle
#[derive(Parser)]
struct Arguments {
    /// The pegopt binary to test
    #[arg(long, value_name = "PATH", default_value = "target/release/pegopt")]
    pegopt: PathBuf,
    /// The number of pairs
    #[arg(long, default_value = "2000")]
    count: NonZeroUsize,
    /// The seed, which fixes the pairs whatever the number of jobs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of batches to work on at once
    #[arg(long, default_value = "1")]
    jobs: NonZeroUsize,
    /// Save each faulty pair in this folder, as a file with @src and @tgt
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
}

/// The outcome for one pair.
struct Case {
    index: usize,
    answer: Answer,
    verdict: Verdict,
}

impl Case {
    const ANSWERS: [&str; 4] = ["refines", "does not refine", "sampled only", "undecided"];

    fn judge(index: usize, pair: &Pair, verdict: Verdict) -> Case {
        let mut answer = oracle::judge(pair, BUDGET);
        if (verdict, &answer) == (Verdict::Refuted, &Answer::Sampled) {
            answer = oracle::judge(pair, REFUTATION_BUDGET);
        }
        Case { index, answer, verdict }
    }

    fn answer_name(&self) -> &'static str {
        Case::ANSWERS[match self.answer {
            Answer::Refines => 0,
            Answer::Wrong(_) => 1,
            Answer::Sampled => 2,
            Answer::Undecided => 3,
        }]
    }

    /// What is wrong with the verdict, if anything.
    fn fault(&self) -> Option<String> {
        let verdict = Verdict::NAMES[self.verdict as usize];
        match (self.verdict, &self.answer) {
            (Verdict::Identical | Verdict::Proved, Answer::Wrong(input)) => {
                Some(match &input[..] {
                    [] => format!("{verdict}, but wrong on every input"),
                    _ => format!("{verdict}, but wrong when {}", input.join("; ")),
                })
            }
            (Verdict::Refuted, Answer::Refines) => Some("refuted, but the target refines".into()),
            (Verdict::Crashed, _) => Some("the validator crashed".into()),
            _ => None,
        }
    }
}

/// Takes batches until none is left. `next` is the index of the first pair that no job has taken.
fn work(arguments: &Arguments, next: &AtomicUsize) -> Result<Vec<Case>, Error> {
    let mut cases = Vec::new();
    loop {
        let start = next.fetch_add(BATCH, Ordering::Relaxed);
        let indices = start..arguments.count.get().min(start + BATCH);
        if indices.is_empty() {
            return Ok(cases);
        }
        let pairs =
            Vec::from_iter(indices.clone().map(|index| generate::pair(arguments.seed, index)));
        let verdicts = validator::validate(&arguments.pegopt, &pairs)?;
        for ((index, pair), verdict) in indices.zip(&pairs).zip(verdicts) {
            let case = Case::judge(index, pair, verdict);
            if let Some(fault) = case.fault() {
                report(arguments, &case, pair, &fault)?;
            }
            cases.push(case);
        }
    }
}

/// Prints a fault as soon as it is found, and saves its pair.
fn report(arguments: &Arguments, case: &Case, pair: &Pair, fault: &str) -> Result<(), Error> {
    println!("pair {}: {fault}", case.index);
    if let Some(folder) = &arguments.save {
        let module = print::module(&[("src".into(), &pair.source), ("tgt".into(), &pair.target)]);
        let verdict = Verdict::NAMES[case.verdict as usize];
        let path = folder.join(format!("{verdict}-{}-{}.ll", arguments.seed, case.index));
        std::fs::create_dir_all(folder)?;
        std::fs::write(path, format!("; {fault}\n{module}"))?;
    }
    Ok(())
}

fn print_table(cases: &[Case]) {
    println!("{:<16}{}", "oracle", Verdict::NAMES.map(|name| format!("{name:>10}")).concat());
    for answer in Case::ANSWERS {
        let mut counts = [0; Verdict::NAMES.len()];
        for case in cases.iter().filter(|case| case.answer_name() == answer) {
            counts[case.verdict as usize] += 1;
        }
        println!("{answer:<16}{}", counts.map(|count| format!("{count:>10}")).concat());
    }
}

fn main() -> ExitCode {
    let (arguments, next) = (Arguments::parse(), AtomicUsize::new(0));
    let results: Result<Vec<_>, _> = std::thread::scope(|scope| {
        let jobs = (0..arguments.jobs.get()).map(|_| scope.spawn(|| work(&arguments, &next)));
        Vec::from_iter(jobs).into_iter().map(|job| job.join().expect("no job panics")).collect()
    });
    let cases = match results {
        Ok(cases) => Vec::from_iter(cases.into_iter().flatten()),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    print_table(&cases);
    let faults = cases.iter().filter_map(Case::fault).count();
    println!("{faults} faults in {} pairs", cases.len());
    ExitCode::from(u8::from(faults > 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_contradiction_or_a_crash_is_a_fault() {
        use Verdict::{Crashed, Identical, Proved, Refuted, Unknown};
        let faulty = |answer: Answer| {
            let mut verdicts = vec![Identical, Proved, Unknown, Refuted, Crashed];
            let case = |verdict| Case { index: 0, answer: answer.clone(), verdict };
            verdicts.retain(|&verdict| case(verdict).fault().is_some());
            verdicts
        };
        assert_eq!(faulty(Answer::Wrong(Vec::new())), [Identical, Proved, Crashed]);
        assert_eq!(faulty(Answer::Refines), [Refuted, Crashed]);
        assert_eq!(faulty(Answer::Sampled), [Crashed]);
        assert_eq!(faulty(Answer::Undecided), [Crashed]);
    }
}
