//! Tests, prices and proves what the searches propose, and keeps account of their work.

use pegopt_peg::{Costs, Op, Type};
use rustc_hash::FxHashSet;

use super::{Method, Replacement, Search};
use crate::fragment::{Fragment, Proof};
use crate::harvest::price;
use crate::program::{Program, quick};
use crate::samples::{self, Test};

/// The steps that a node counts as when a fragment runs.
const NODE_STEPS: u64 = 16;
/// A proposal that passes every test deserves so many steps, however small the budget.
const PROOF_STEPS: u64 = 10_000_000;
/// The longest replacement that is looked for.
const MAX_LENGTH: usize = 24;

/// What became of a proposal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    /// It is the best so far.
    Accepted,
    /// It fails this test.
    Fails(usize),
    /// It costs too much, is not allowed or was not proved.
    Refused,
}

pub(super) struct Judge<'a> {
    pub fragment: &'a Fragment,
    pub search: &'a Search,
    costs: Option<&'a Costs>,
    pub tests: Vec<Test>,
    pub best: Option<(Replacement, u64)>,
    refused: FxHashSet<Program>,
    method: Method,
    pub spent: u64,
    /// The method stops when it has spent this much.
    pub deadline: u64,
}

/// The result of a program on a test; `None` if any of its nodes is poison.
pub(super) fn output(program: &Program, test: &Test) -> Option<u128> {
    let mut values = smallvec::SmallVec::<[u128; 32]>::new();
    for node in &program.nodes {
        values.push(match node.op {
            Op::Param(index) => test.leaves[index as usize],
            Op::Int(bits) => bits.get(),
            op => {
                let args = [0, 1, 2].map(|i| node.args.get(i).map_or(0, |&arg| values[arg]));
                quick(op, program.nodes[node.args[0]].width, node.width, args)?
            }
        });
    }
    values.pop()
}

impl<'a> Judge<'a> {
    pub fn new(fragment: &'a Fragment, costs: Option<&'a Costs>, search: &'a Search) -> Judge<'a> {
        let (tests, runs) = samples::tests(fragment);
        let spent = (runs * fragment.program.nodes.len()) as u64 * NODE_STEPS;
        let (best, refused, method) = (None, FxHashSet::default(), Method::Enumerate);
        Judge { fragment, search, costs, tests, best, refused, method, spent, deadline: 0 }
    }

    pub fn begin(&mut self, method: Method, work: u64) {
        (self.method, self.deadline) = (method, self.spent + work);
    }

    pub fn is_tired(&self) -> bool {
        self.spent >= self.deadline
    }

    pub fn allows(&self, op: Op) -> bool {
        let is_same = |&other: &Op| other == op || matches!((other, op), (Op::Cmp(_), Op::Cmp(_)));
        !self.search.without.iter().any(is_same)
    }

    /// The greatest length at which a program can still be better.
    pub fn limit(&self) -> Option<usize> {
        match &self.best {
            Some((best, cost)) if *cost > best.length() as u64 * u64::from(Costs::SIMPLE) => {
                Some(best.length())
            }
            Some((best, _)) => best.length().checked_sub(1),
            None => self.fragment.length.checked_sub(1).map(|limit| limit.min(MAX_LENGTH)),
        }
    }

    /// Whether an instruction can stand anywhere: a division needs a positive constant divisor.
    fn is_harmless(&self, program: &Program) -> bool {
        program.nodes.iter().filter(|node| !node.op.is_leaf()).all(|node| {
            let divisor = || program.nodes[node.args[1]].constant();
            self.allows(node.op)
                && (!node.op.is_division() || divisor().is_some_and(|d| d.signed() > 0))
        })
    }

    pub fn propose(&mut self, program: Program) -> Outcome {
        let size = program.nodes.len() as u64;
        let failed = self.tests.iter().position(|test| output(&program, test) != Some(test.output));
        self.spent += 200 + 3 * size * failed.unwrap_or(self.tests.len()) as u64;
        if let Some(test) = failed {
            return Outcome::Fails(test);
        }
        let operand =
            |&arg: &usize| (Type::Int(program.nodes[arg].width), program.nodes[arg].constant());
        let instructions = program.nodes.iter().filter(|node| !node.op.is_leaf());
        let cost = instructions.map(|node| {
            let operands: Vec<_> = node.args.iter().map(operand).collect();
            price(self.costs, node.op, Type::Int(node.width), &operands)
        });
        let (cost, length) = (cost.sum::<u64>(), program.length());
        let bound =
            self.best.as_ref().map_or((self.fragment.cost, 0), |(b, cost)| (*cost, b.length()));
        if (cost, length) >= bound
            || self.limit().is_none_or(|limit| length > limit)
            || !self.is_harmless(&program)
            || !self.fragment.allows_reads(&program)
            || self.refused.contains(&program)
            || self.spent > self.search.work
        {
            return Outcome::Refused;
        }
        let (proof, steps) = self.fragment.prove(&program, self.search.work.max(PROOF_STEPS));
        self.spent += 50_000 + steps;
        let test = match proof {
            Proof::Holds => {
                self.best = Some((Replacement { program, method: self.method }, cost));
                return Outcome::Accepted;
            }
            Proof::Fails(inputs) => Test::new(self.fragment, &inputs),
            Proof::Unknown => None,
        };
        if test.as_ref().is_some_and(|test| test.overruns) {
            self.spent = self.spent.max(self.search.work);
        } else if let Some(test) = test.filter(|test| output(&program, test) != Some(test.output)) {
            self.tests.push(test);
            return Outcome::Fails(self.tests.len() - 1);
        }
        self.refused.insert(program);
        Outcome::Refused
    }
}
