//! The pseudo-boolean encoding of a component, solved by CaDiCaL.
//!
//! A variable for each item says that it is needed, and one for each choice that it is taken. The sum
//! of the costs is bounded below the best solution so far until no solution is left. Cycles are
//! forbidden as they turn up.

use rustsat::encodings::pb::{BinaryAdder, BoundUpper, BoundUpperIncremental};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{GetInternalStats, LimitConflicts, Solve, SolveIncremental, SolverResult};
use rustsat::types::{Clause, Lit, TernaryVal};
use rustsat_cadical::{CaDiCaL, Config};

use super::{Choice, Problem};

/// Improves a solution, and returns whether the result is optimal.
pub fn improve(problem: &Problem, best: &mut Vec<Choice>, conflicts: usize) -> bool {
    search(problem, best, conflicts).expect("the solver has memory")
}

fn search(
    problem: &Problem,
    best: &mut Vec<Choice>,
    conflicts: usize,
) -> Result<bool, Box<dyn std::error::Error>> {
    let (mut solver, mut variables) = (CaDiCaL::default(), BasicVarManager::default());
    // On problems this small, preprocessing takes longer than the search that it saves.
    solver.set_configuration(Config::Plain)?;
    let needed: Vec<Lit> = (0..problem.items()).map(|_| variables.new_lit()).collect();
    let taken: Vec<Lit> = (0..problem.choice_count()).map(|_| variables.new_lit()).collect();
    for &root in problem.roots() {
        solver.add_unit(needed[root])?;
    }
    for item in 0..problem.items() {
        solver
            .add_clause(problem.choices(item).map(|c| taken[c]).chain([!needed[item]]).collect())?;
        for choice in problem.choices(item) {
            for &need in problem.needs(choice) {
                solver.add_binary(!taken[choice], needed[need])?;
            }
        }
    }
    let costs =
        (0..problem.choice_count()).map(|choice| (taken[choice], problem.cost(choice) as usize));
    let mut sum: BinaryAdder = costs.filter(|&(_, cost)| cost > 0).collect();
    let mut cost = problem.total(best).expect("a solution") as usize;
    let mut calls = 0;
    while cost > 0 {
        calls += 1;
        let Some(left) = conflicts.checked_sub(solver.conflicts() + calls) else {
            return Ok(false);
        };
        sum.encode_ub_change(cost - 1..cost, &mut solver, &mut variables)?;
        solver.limit_conflicts(Some(left as u32))?;
        match solver.solve_assumps(&sum.enforce_ub(cost - 1)?)? {
            SolverResult::Unsat => break,
            SolverResult::Interrupted => return Ok(false),
            SolverResult::Sat => {}
        }
        let is_taken =
            |&choice: &Choice| solver.lit_val(taken[choice]).is_ok_and(|v| v == TernaryVal::True);
        let choice = |item| problem.choices(item).find(is_taken).unwrap_or(best[item]);
        let found: Vec<Choice> = (0..problem.items()).map(choice).collect();
        match problem.total(&found) {
            Ok(total) => (cost, *best) = (total as usize, found),
            Err(cycle) => {
                solver.add_clause(cycle.into_iter().map(|c| !taken[c]).collect::<Clause>())?
            }
        }
    }
    Ok(true)
}
