//! What the searches put in the place of a fragment behaves as the fragment did.

use pegopt_axioms::{Verdict, check, parse};
use pegopt_peg::interpret::run_cfg;
use pegopt_peg::{Costs, Goal, generate};
use pegopt_synth::{Discoverer, Intrinsics, Method, Search, harvest};

#[test]
fn a_rewritten_function_refines_its_source() {
    let (discoverer, costs, mut rewritten) = (Discoverer::default(), Costs::uniform(Goal::Size), 0);
    let count = std::env::var("PEGOPT_TEST_SEEDS").map_or(200, |count| count.parse().unwrap());
    for seed in 0..count {
        let mut source = generate::function(seed);
        source.sweep();
        let Some(result) = discoverer.discover(&source, &Intrinsics::default(), &costs).rewritten
        else {
            continue;
        };
        for input in 0..40 {
            let args = generate::arguments(&source, input);
            let [before, after] = [&source, &result].map(|cfg| run_cfg(cfg, &args, input, 100));
            assert!(
                after.refines(&before),
                "seed {seed} {args:?}\n{source}\n{result}\n{before:?}\n{after:?}"
            );
        }
        if seed % 10 == 0 {
            let afresh = Discoverer::default().discover(&source, &Intrinsics::default(), &costs);
            assert_eq!(afresh.rewritten, Some(result), "what was remembered changes nothing");
        }
        rewritten += 1;
    }
    assert!(rewritten > count / 4, "{rewritten} functions were rewritten");
}

#[test]
fn every_method_finds_rules_that_the_checker_accepts() {
    let fragments =
        (0..40).flat_map(|seed| harvest(&generate::function(seed), &Intrinsics::default()));
    let fragments: Vec<_> = fragments.filter(|fragment| fragment.length() <= 4).take(60).collect();
    for method in Method::ALL {
        let search = Search { methods: vec![method], work: 3_000_000, without: Vec::new() };
        let rules =
            fragments.iter().filter_map(|fragment| search.run(fragment)?.rule(fragment, false));
        let rules: Vec<String> = rules.collect();
        assert!(rules.len() >= 10, "{method:?} found {} rules", rules.len());
        for rule in rules {
            assert_eq!(
                check(&parse(&format!("found: {rule}")).unwrap()[0]),
                Verdict::Proved,
                "{rule}"
            );
        }
    }
}
