//! Selection against brute force.

use super::{Choice, Problem, Selector};
use crate::Budget;

/// The first half of the items have incumbents, whose ordered needs point backwards.
fn random_problem(rng: &mut fastrand::Rng) -> Problem {
    let mut problem = Problem::default();
    let items = rng.usize(2..10);
    let sources = items.div_ceil(2);
    for item in 0..items {
        problem.add_item(item < sources);
        if item < sources {
            let needs =
                (0..rng.usize(..3)).map(|_| rng.usize(..sources)).map(|need| (need, need < item));
            let needs: Vec<_> = needs.collect();
            problem.add_choice(item, rng.u64(..16), needs);
        }
        for _ in 0..rng.usize(..3) {
            let needs: Vec<_> =
                (0..rng.usize(..3)).map(|_| (rng.usize(..items), rng.u8(..3) > 0)).collect();
            problem.add_choice(item, rng.u64(..8), needs);
        }
    }
    problem.add_root(sources - 1);
    problem.add_root(rng.usize(..sources));
    problem
}

/// Tries every choice for every item that turns out to be needed.
fn brute_force(problem: &Problem, chosen: &mut Vec<Choice>) -> Option<u64> {
    let decided = chosen.iter().filter(|&&choice| choice != Choice::MAX);
    let mut needed =
        problem.roots().iter().chain(decided.flat_map(|&choice| problem.needs(choice)));
    let Some(&item) = needed.find(|&&item| chosen[item] == Choice::MAX) else {
        return problem.total(chosen).ok();
    };
    let totals = problem.choices(item).filter_map(|choice| {
        chosen[item] = choice;
        brute_force(problem, chosen)
    });
    let least = totals.min();
    chosen[item] = Choice::MAX;
    least
}

fn solve(problem: &Problem, budget: Budget) -> (u64, bool) {
    let mut selector = Selector::new(problem, budget);
    let cost = selector.solve().iter().map(|&item| problem.cost(selector.chosen(item))).sum();
    (cost, selector.is_optimal())
}

#[test]
fn selection_finds_the_optimum_and_claims_it_only_then() {
    let mut missed_without_solver = 0;
    for seed in 0..30_000 {
        let problem = random_problem(&mut fastrand::Rng::with_seed(seed));
        let optimum = brute_force(&problem, &mut vec![Choice::MAX; problem.items()]).unwrap();
        assert_eq!(solve(&problem, Budget::DEFAULT), (optimum, true), "seed {seed}");
        let (cost, optimal) = solve(&problem, Budget::FAST);
        assert!(cost == optimum || !optimal, "seed {seed}");
        missed_without_solver += usize::from(cost > optimum);
    }
    assert!(missed_without_solver > 100, "{missed_without_solver}");
}

#[test]
fn a_forbidden_choice_is_not_taken_again() {
    let mut problem = Problem::default();
    let item = problem.add_item(true);
    problem.add_root(item);
    let [incumbent, cheap] = [5, 1].map(|cost| problem.add_choice(item, cost, []));
    let mut selector = Selector::new(&problem, Budget::DEFAULT);
    selector.solve();
    assert_eq!((selector.chosen(item), selector.is_optimal()), (cheap, true));
    selector.forbid(item);
    selector.solve();
    assert_eq!((selector.chosen(item), selector.is_optimal()), (incumbent, false));
}
