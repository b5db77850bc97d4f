//! Random functions behave the same before and after.

use pegopt_engine::{Budget, Rules, Settings, optimize};
use pegopt_peg::interpret::{Ending, run_cfg};
use pegopt_peg::{Costs, Goal, generate};

/// Checks the seeds, or as many as `PEGOPT_TEST_SEEDS` says, and counts the functions that got cheaper.
fn campaign(first_seed: u64, count: u64, budget: Budget) -> u64 {
    let count = std::env::var("PEGOPT_TEST_SEEDS").map_or(count, |count| count.parse().unwrap());
    let rules = Rules::new(pegopt_axioms::built_in());
    let (mut cheaper, mut returned) = (0, 0);
    for seed in first_seed..first_seed + count {
        let source = generate::function(seed);
        let costs = Costs::uniform(if seed % 2 == 0 { Goal::Size } else { Goal::Speed });
        let (unit, settings) = (source.clone().into(), || Settings::new(&rules, &costs, budget));
        let result =
            std::panic::catch_unwind(|| optimize(&unit, settings()).unwrap().changes.pop());
        let result = result.unwrap_or_else(|_| panic!("seed {seed}\n{source}"));
        let result = result.map_or(source.clone(), |change| change.cfg);
        cheaper += u64::from(costs.price(&result) < costs.price(&source));
        for input in 0..24 {
            let args = generate::arguments(&source, input);
            let [before, after] = [&source, &result].map(|cfg| run_cfg(cfg, &args, input, 100));
            returned += u64::from(before.ending == Ending::Returned);
            assert!(
                after.refines(&before),
                "seed {seed} {args:?}\n{source}\n{result}\n{before:?}\n{after:?}"
            );
        }
    }
    assert!(returned > 8 * count, "{returned} runs returned");
    100 * cheaper / count
}

#[test]
fn a_roundtrip_refines_the_source() {
    campaign(0, 5000, Budget::ROUNDTRIP);
}

#[test]
fn fast_effort_refines_the_source() {
    assert!(campaign(1 << 32, 5000, Budget::FAST) > 80);
}

#[test]
fn default_effort_refines_the_source() {
    assert!(campaign(2 << 32, 5000, Budget::DEFAULT) > 80);
}

#[test]
fn max_effort_refines_the_source() {
    assert!(campaign(3 << 32, 200, Budget::MAX) > 80);
}
