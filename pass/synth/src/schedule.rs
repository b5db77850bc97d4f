//! Denali's budget search: asks a SAT solver whether some program in a saturated graph fits a budget.
//!
//! A variable says that a node is launched in a cycle, and another that a class is ready by one. A node needs
//! its operands ready, and a class is ready once one of its nodes has had its latency. Budgets rise until one
//! fits, so the one before it has been refuted.

use pegopt_engine::Saturated;
use pegopt_peg::{Op, Type, Word};
use rustsat::encodings::card::{BoundUpper, Totalizer};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{LimitConflicts, Solve, SolverResult};
use rustsat::types::{Clause, Lit, TernaryVal};
use rustsat_cadical::CaDiCaL;

/// The greatest budget that is tried.
const MAX_BUDGET: usize = 256;

/// What to make least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The number of instructions.
    Operations,
    /// The cycles until the result is ready, if so many instructions can start in each.
    Cycles(usize),
}

/// A processor.
pub struct Machine<'a> {
    /// What to make least.
    pub objective: Objective,
    /// The cycles that an operator takes, at least 1; `None` if there is no such instruction.
    pub latency: &'a dyn Fn(Op) -> Option<usize>,
    /// The solver's limit for each budget.
    pub conflicts: u32,
}

/// An instruction of a schedule.
#[derive(Clone, Debug)]
pub struct Launch {
    /// The cycle in which it starts.
    pub cycle: usize,
    /// Its operator.
    pub op: Op,
    /// The type of its result.
    pub ty: Type,
    /// Its operands: numbers, `argN`, or `%N` for the launch with that index.
    pub args: Vec<String>,
}

/// The best program that was found.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// Its instructions, by cycle.
    pub launches: Vec<Launch>,
    /// Its result, written as an operand.
    pub result: String,
    /// The budget that it fits.
    pub budget: usize,
    /// Every budget below this is refuted. The program is optimal if this is its own.
    pub least: usize,
}

/// Why there is no schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ScheduleError {
    /// Every way to the result needs what the machine lacks.
    #[error("the axioms give no way to compute the result with the machine's instructions")]
    Infeasible,
    /// The budgets ran out.
    #[error("no schedule was found within a budget of {MAX_BUDGET}")]
    TooLong,
}

struct Problem<'a> {
    graph: &'a Saturated,
    machine: &'a Machine<'a>,
    /// For each node that the machine has and the result may need: its index and its latency.
    nodes: Vec<(usize, usize)>,
    /// For each class, the first cycle in which it can be ready.
    earliest: Vec<Option<usize>>,
}

/// The cycle in which each of some nodes starts, by position in [`Problem::nodes`].
type Starts = Vec<(usize, usize)>;

impl<'a> Problem<'a> {
    fn new(graph: &'a Saturated, machine: &'a Machine<'a>) -> Problem<'a> {
        let mut earliest = vec![None; graph.classes];
        graph
            .nodes
            .iter()
            .filter(|node| node.op.is_leaf())
            .for_each(|node| earliest[node.class] = Some(0));
        let timed = |(index, node): (usize, &pegopt_engine::Member)| {
            let latency = (machine.latency)(node.op).filter(|_| earliest[node.class].is_none())?;
            Some((index, if machine.objective == Objective::Operations { 1 } else { latency }))
        };
        let mut nodes: Vec<_> = graph.nodes.iter().enumerate().filter_map(timed).collect();
        let (mut is_needed, mut has_changed) = (vec![false; graph.classes], true);
        is_needed[graph.result] = true;
        while std::mem::take(&mut has_changed) {
            for &(index, latency) in &nodes {
                let node = &graph.nodes[index];
                let start = node
                    .args
                    .iter()
                    .try_fold(0, |start, &arg| earliest[arg].map(|ready| ready.max(start)));
                if let Some(start) = start.filter(|start| {
                    earliest[node.class].is_none_or(|ready| start + latency < ready)
                }) {
                    (earliest[node.class], has_changed) = (Some(start + latency), true);
                }
                for &arg in node.args.iter().filter(|_| start.is_some()) {
                    has_changed |=
                        is_needed[node.class] && !std::mem::replace(&mut is_needed[arg], true);
                }
            }
        }
        nodes.retain(|&(index, _)| {
            is_needed[graph.nodes[index].class]
                && !graph.nodes[index].args.contains(&graph.nodes[index].class)
        });
        Problem { graph, machine, nodes, earliest }
    }

    /// `None` if the solver gave up, and `Some(None)` if nothing fits the budget.
    fn solve(&self, budget: usize) -> Result<Option<Option<Starts>>, Box<dyn std::error::Error>> {
        let (mut solver, mut variables) = (CaDiCaL::default(), BasicVarManager::default());
        let mut fresh =
            |count: usize| (0..count).map(|_| variables.new_lit()).collect::<Vec<Lit>>();
        let ready: Vec<Vec<Lit>> = (0..self.graph.classes).map(|_| fresh(budget + 1)).collect();
        let (mut ways, used) =
            (vec![vec![Vec::new(); budget + 1]; self.graph.classes], fresh(self.nodes.len()));
        let mut launches: Vec<Vec<(usize, Lit)>> = vec![Vec::new(); budget];
        for (position, &(index, latency)) in self.nodes.iter().enumerate() {
            let node = &self.graph.nodes[index];
            let can_start = |cycle: &usize| {
                node.args.iter().all(|&arg| self.earliest[arg].is_some_and(|first| first <= *cycle))
            };
            for cycle in (0..(budget + 1).saturating_sub(latency)).filter(can_start) {
                let launch = fresh(1)[0];
                node.args
                    .iter()
                    .try_for_each(|&arg| solver.add_binary(!launch, ready[arg][cycle]))?;
                solver.add_binary(!launch, used[position])?;
                ways[node.class][cycle + latency].push(launch);
                launches[cycle].push((position, launch));
            }
        }
        for class in (0..self.graph.classes).filter(|&class| self.earliest[class] != Some(0)) {
            for cycle in 0..=budget {
                let before = cycle.checked_sub(1).map(|before| ready[class][before]);
                let reasons = ways[class][cycle].iter().copied().chain(before);
                solver.add_clause(reasons.chain([!ready[class][cycle]]).collect::<Clause>())?;
            }
        }
        solver.add_unit(ready[self.graph.result][budget])?;
        let limits: Vec<(Vec<Lit>, usize)> = match self.machine.objective {
            Objective::Operations => vec![(used, budget)],
            Objective::Cycles(width) => {
                launches.iter().map(|all| (all.iter().map(|one| one.1).collect(), width)).collect()
            }
        };
        for (literals, most) in limits.into_iter().filter(|(literals, most)| literals.len() > *most)
        {
            let mut count = Totalizer::from(literals);
            count.encode_ub(most..=most, &mut solver, &mut variables)?;
            count.enforce_ub(most)?.into_iter().try_for_each(|literal| solver.add_unit(literal))?;
        }
        solver.limit_conflicts(Some(self.machine.conflicts))?;
        Ok(match solver.solve()? {
            SolverResult::Interrupted => None,
            SolverResult::Unsat => Some(None),
            SolverResult::Sat => {
                let is_set = |launch: Lit| {
                    solver.lit_val(launch).is_ok_and(|value| value == TernaryVal::True)
                };
                let all = launches
                    .iter()
                    .enumerate()
                    .flat_map(|(cycle, all)| all.iter().map(move |&one| (cycle, one)));
                Some(Some(
                    all.filter(|(_, one)| is_set(one.1))
                        .map(|(cycle, one)| (one.0, cycle))
                        .collect(),
                ))
            }
        })
    }

    /// Keeps the first launch to finish in each class that the result needs.
    fn launches(&self, starts: &Starts) -> (Vec<Launch>, String) {
        let member = |position: usize| &self.graph.nodes[self.nodes[position].0];
        let (mut needed, mut pending) = (Starts::new(), vec![self.graph.result]);
        while let Some(class) = pending.pop() {
            let own = starts.iter().filter(|start| member(start.0).class == class);
            if let Some(first) = own
                .min_by_key(|start| start.1 + self.nodes[start.0].1)
                .filter(|first| !needed.contains(first))
            {
                needed.push(*first);
                pending.extend(&member(first.0).args);
            }
        }
        needed.sort_by_key(|&(position, cycle)| (cycle, position));
        let name = |class: usize| {
            let leaf =
                self.graph.nodes.iter().find(|node| node.class == class && node.op.is_leaf());
            match (
                leaf.map(|leaf| (leaf.op, leaf.ty)),
                needed.iter().position(|start| member(start.0).class == class),
            ) {
                (Some((Op::Int(bits), Type::Int(width))), _) => {
                    Word::new(width, bits.get()).to_string()
                }
                (Some((op, _)), _) => op.to_string(),
                (None, index) => format!("%{}", index.expect("an operand is ready")),
            }
        };
        let launch = |&(position, cycle): &(usize, usize)| {
            let node = member(position);
            Launch {
                cycle,
                op: node.op,
                ty: node.ty,
                args: node.args.iter().map(|&arg| name(arg)).collect(),
            }
        };
        (needed.iter().map(launch).collect(), name(self.graph.result))
    }
}

/// The best program for a machine among those of a graph. Constants and parameters are at hand for nothing.
pub fn schedule(graph: &Saturated, machine: &Machine) -> Result<Schedule, ScheduleError> {
    let problem = Problem::new(graph, machine);
    let first = problem.earliest[graph.result].ok_or(ScheduleError::Infeasible)?;
    let mut least = first;
    for budget in first..=MAX_BUDGET {
        match problem.solve(budget).expect("the solver has memory") {
            Some(Some(starts)) => {
                let (launches, result) = problem.launches(&starts);
                return Ok(Schedule { launches, result, budget, least });
            }
            Some(None) => least = budget + 1,
            None => {}
        }
    }
    Err(ScheduleError::TooLong)
}
