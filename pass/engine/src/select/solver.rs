//! The pseudo-boolean encoding of a component, solved by CaDiCaL.
//!
//! A variable for each item says that it is needed, and one for each choice that it is taken; the
//! objective is the weighted sum of the latter. The bound is tightened from below, by unsatisfiable
//! cores (the OLL algorithm), heaviest weights first. Bounding the sum from above needs an adder over
//! weights that span many bits, and could not close even ten-instruction functions in 200 conflicts.
//! Cycles are forbidden as they turn up.

use rustsat::encodings::card::{BoundUpper, BoundUpperIncremental, Totalizer};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{GetInternalStats, LimitConflicts, Solve, SolveIncremental, SolverResult};
use rustsat::types::{Clause, Lit, TernaryVal};
use rustsat_cadical::{CaDiCaL, Config};

use super::{Choice, Problem};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// A term of the objective: `weight` is due unless `unless` holds.
struct Term {
    unless: Lit,
    weight: u64,
    /// If it says that at most so many terms of a core are due: the core's number, and how many.
    bounds: Option<(usize, usize)>,
}

struct Search<'a> {
    problem: &'a Problem,
    solver: CaDiCaL<'static, 'static>,
    variables: BasicVarManager,
    taken: Vec<Lit>,
    terms: Vec<Term>,
    /// The counters of the cores, with their sizes.
    cores: Vec<(Totalizer, usize)>,
    /// Counts whose terms wait until the present ones have no more cores: core, bound and weight.
    deferred: Vec<(usize, usize, u64)>,
    /// What every solution costs at least.
    floor: u64,
}

/// Improves a solution, and returns whether the result is optimal. A call counts as a conflict.
pub fn improve(problem: &Problem, best: &mut Vec<Choice>, conflicts: usize) -> bool {
    Search::new(problem)
        .and_then(|mut search| search.run(best, conflicts))
        .expect("the solver has memory")
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem) -> Fallible<Search<'a>> {
        let (mut solver, mut variables) = (CaDiCaL::default(), BasicVarManager::default());
        // On problems this small, preprocessing takes longer than the search that it saves.
        solver.set_configuration(Config::Plain)?;
        solver.set_option("phase", 0)?;
        solver.set_option("lucky", 0)?;
        solver.set_option("profile", 0)?;
        let needed: Vec<Lit> = (0..problem.items()).map(|_| variables.new_lit()).collect();
        let taken: Vec<Lit> = (0..problem.choice_count()).map(|_| variables.new_lit()).collect();
        let mut terms = Vec::new();
        let mut charge = |lit: Lit, weight| {
            terms.extend((weight > 0).then_some(Term { unless: !lit, weight, bounds: None }))
        };
        for item in 0..problem.items() {
            solver.add_clause(
                problem.choices(item).map(|c| taken[c]).chain([!needed[item]]).collect(),
            )?;
            // What all choices cost is the item's, which spares the solver a core for each item.
            let least = problem.choices(item).map(|choice| problem.cost(choice)).min().unwrap_or(0);
            charge(needed[item], least);
            for choice in problem.choices(item) {
                charge(taken[choice], problem.cost(choice) - least);
                for &need in problem.needs(choice) {
                    solver.add_binary(!taken[choice], needed[need])?;
                }
            }
        }
        let mut floor = 0;
        for &root in problem.roots() {
            solver.add_unit(needed[root])?;
            let term = terms.iter_mut().find(|term| term.unless == !needed[root]);
            floor += term.map_or(0, |term| std::mem::take(&mut term.weight));
        }
        Ok(Search {
            problem,
            solver,
            variables,
            taken,
            terms,
            cores: Vec::new(),
            deferred: Vec::new(),
            floor,
        })
    }

    fn run(&mut self, best: &mut Vec<Choice>, conflicts: usize) -> Fallible<bool> {
        let mut cost = self.problem.total(best).expect("a solution");
        let mut threshold = self.next_threshold(u64::MAX);
        let mut calls = 0;
        while self.floor < cost {
            calls += 1;
            let Some(left) = conflicts.checked_sub(self.solver.conflicts() + calls) else {
                return Ok(false);
            };
            self.solver.limit_conflicts(Some(left as u32))?;
            let heavy = self.terms.iter().filter(|term| term.weight >= threshold);
            match self.solver.solve_assumps(&heavy.map(|term| term.unless).collect::<Vec<_>>())? {
                SolverResult::Interrupted => return Ok(false),
                SolverResult::Unsat => self.relax()?,
                SolverResult::Sat => {
                    let found = self.solution(best);
                    match self.problem.total(&found) {
                        Err(cycle) => {
                            self.solver.add_clause(
                                cycle.iter().map(|&c| !self.taken[c]).collect::<Clause>(),
                            )?;
                            continue;
                        }
                        Ok(total) if total < cost => (cost, *best) = (total, found),
                        Ok(_) => {}
                    }
                    if self.deferred.is_empty() {
                        threshold = self.next_threshold(threshold);
                    }
                    self.add_deferred()?;
                }
            }
        }
        Ok(true)
    }

    /// Takes in the weights down to an eighth of the heaviest below `present`.
    fn next_threshold(&self, present: u64) -> u64 {
        let weights = self.terms.iter().map(|term| term.weight);
        (weights.filter(|&weight| weight < present).max().unwrap_or(0) / 8).max(1)
    }

    fn solution(&self, otherwise: &[Choice]) -> Vec<Choice> {
        let is_taken =
            |&c: &Choice| self.solver.lit_val(self.taken[c]).is_ok_and(|v| v == TernaryVal::True);
        let choice = |item| self.problem.choices(item).find(is_taken).unwrap_or(otherwise[item]);
        (0..self.problem.items()).map(choice).collect()
    }

    /// One term of the core is due in any case; a new term charges for a second.
    fn relax(&mut self) -> Fallible<()> {
        let mut core = self.solver.core()?;
        core.sort_unstable();
        let in_core =
            |term: &&mut Term| term.weight > 0 && core.binary_search(&!term.unless).is_ok();
        let members: Vec<&mut Term> = self.terms.iter_mut().filter(in_core).collect();
        let least =
            members.iter().map(|term| term.weight).min().expect("the incumbents are a solution");
        for term in members {
            term.weight -= least;
            self.deferred.extend(term.bounds.map(|(core, bound)| (core, bound + 1, least)));
        }
        self.floor += least;
        self.deferred.push((self.cores.len(), 1, least));
        self.cores.push((core.iter().copied().collect(), core.len()));
        Ok(())
    }

    fn add_deferred(&mut self) -> Fallible<()> {
        for (core, bound, weight) in std::mem::take(&mut self.deferred) {
            let (counter, size) = &mut self.cores[core];
            if let Some(term) =
                self.terms.iter_mut().find(|term| term.bounds == Some((core, bound)))
            {
                term.weight += weight;
            } else if bound < *size {
                counter.encode_ub_change(bound..=bound, &mut self.solver, &mut self.variables)?;
                let unless = counter.enforce_ub(bound)?[0];
                self.terms.push(Term { unless, weight, bounds: Some((core, bound)) });
            }
        }
        Ok(())
    }
}
