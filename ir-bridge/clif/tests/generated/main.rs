//! Holds the optimizer and the validator against Cranelift's interpreter, on random functions.
//! `PEGOPT_FUNCTIONS` sets how many; with `--nocapture`, each test prints its counts.

mod functions;
mod mutate;
mod run;

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Flags};
use functions::generate;
use pegopt_clif::{Goal, Optimizer, Verdict, validate};
use run::{Event, run};

const INPUTS: u64 = 24;

fn host() -> OwnedTargetIsa {
    cranelift_native::builder().unwrap().finish(Flags::new(settings::builder())).unwrap()
}

fn seeds(default: u64) -> Range<u64> {
    0..std::env::var("PEGOPT_FUNCTIONS").map_or(default, |count| count.parse().expect("a number"))
}

/// An input on which two functions part.
fn difference(source: &Function, target: &Function) -> Option<u64> {
    (0..INPUTS).find(|&input| run(source, input) != run(target, input))
}

#[test]
fn optimized_functions_give_the_same_results_and_traps() {
    let (isa, mut counts) = (host(), BTreeMap::<String, u64>::new());
    let (speed, goal) = (Optimizer::default(), Goal::Size);
    // Without the self-check, a fault of the engine or of the writer is not hidden.
    let optimizers = [speed, Optimizer { goal, ..speed }]
        .map(|checked| [checked, Optimizer { checks: false, ..checked }])
        .concat();
    for seed in seeds(200) {
        let source = generate(seed, &*isa);
        let mut target = source.clone();
        let record = optimizers[seed as usize % optimizers.len()].optimize(&mut target, &*isa);
        if let Some(input) = difference(&source, &target) {
            panic!("{source}\n{target}\n{:?}\n{:?}", run(&source, input), run(&target, input));
        }
        let traps = matches!(run(&source, 0).last(), Some((Event::Trap(_), _)));
        assert!(
            !record.reason.iter().any(|why| why.contains("internal") || why.contains("verifier")),
            "{record:?}\n{source}"
        );
        *counts.entry(format!("{:?}", record.outcome)).or_default() += 1;
        *counts.entry("had a change that was not proved".into()).or_default() +=
            u64::from(record.rejected);
        *counts.entry("trapped on the first input".into()).or_default() += u64::from(traps);
    }
    println!("{counts:?}");
    assert!(counts["Improved"] > seeds(200).end / 2, "{counts:?}");
}

#[test]
fn a_mutant_that_runs_differently_is_never_proved() {
    let (isa, mut counts) = (host(), BTreeMap::<_, u64>::new());
    for seed in seeds(200) {
        let source = generate(seed, &*isa);
        let is_valid =
            |mutant: &Function| cranelift_codegen::verify_function(mutant, &*isa).is_ok();
        let Some(mutant) = mutate::mutate(&source, seed).filter(is_valid) else { continue };
        let [source, mutant] = [source, mutant].map(functions::with_cleared_slots);
        // The interpreter knows only addresses that derive from a slot's.
        let Ok(input) = std::panic::catch_unwind(|| difference(&source, &mutant)) else { continue };
        let verdict = match validate(&source, &mutant, &*isa) {
            Verdict::Identical | Verdict::Proved(_) => "proved",
            Verdict::Refuted(found) => {
                if input.is_none() {
                    println!("{seed}: only the validator tells them apart:\n{found}");
                }
                "refuted"
            }
            Verdict::Unknown(_) => "unknown",
        };
        assert!(input.is_none() || verdict != "proved", "input {input:?} of\n{source}\n{mutant}");
        *counts
            .entry((if input.is_some() { "differs" } else { "agrees" }, verdict))
            .or_default() += 1;
    }
    println!("{counts:?}");
    assert!(counts[&("differs", "refuted")] > counts[&("differs", "unknown")] / 2, "{counts:?}");
}
