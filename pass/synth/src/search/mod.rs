//! Three searches for a shorter program, behind one interface.
//!
//! A search only proposes. The [`Judge`] tests each proposal, proves it, keeps the best, and turns each
//! failed proof into one more test.

mod alphabet;
mod cegis;
mod enumerate;
mod finish;
mod judge;
mod stochastic;

use pegopt_peg::{Costs, Op};

use crate::Fragment;
use crate::program::Program;
use judge::Judge;

/// A way to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// Programs in order of length, one for each behaviour on the tests.
    Enumerate,
    /// A SAT solver picks operators, operands and constants that fit the counterexamples so far.
    Cegis,
    /// A random walk over programs, which prefers those with fewer wrong bits.
    Stochastic,
}

impl Method {
    /// All, in the order in which they are best tried.
    pub const ALL: [Method; 3] = [Method::Enumerate, Method::Cegis, Method::Stochastic];

    /// The word for it.
    pub fn name(self) -> &'static str {
        ["enumerate", "cegis", "stochastic"][self as usize]
    }
}

/// How to search.
#[derive(Clone, Debug, Hash)]
pub struct Search {
    /// The methods, which run in this order and share the work.
    pub methods: Vec<Method>,
    /// The limit on the work for one fragment, in steps of about one operator on one test.
    pub work: u64,
    /// Operators that a result may not have.
    pub without: Vec<Op>,
}

/// A proved replacement for a fragment.
#[derive(Clone, Debug)]
pub struct Replacement {
    /// Its parameters are the fragment's leaves.
    pub(crate) program: Program,
    /// The search that found it.
    pub method: Method,
}

impl Replacement {
    /// The number of its instructions.
    pub fn length(&self) -> usize {
        self.program.length()
    }
}

impl Search {
    /// The shortest replacement that was found. The result depends on the arguments alone.
    pub fn run(&self, fragment: &Fragment) -> Option<Replacement> {
        self.priced(fragment, None).0
    }

    /// The same, but with costs it must also be cheaper; and the work that was spent.
    pub(crate) fn priced(
        &self,
        fragment: &Fragment,
        costs: Option<&Costs>,
    ) -> (Option<Replacement>, u64) {
        let mut judge = Judge::new(fragment, costs, self);
        let share = |method: &Method| if *method == Method::Enumerate { 3 } else { 1 };
        for (index, &method) in self.methods.iter().enumerate() {
            let shares: u64 = self.methods[index..].iter().map(share).sum();
            judge.begin(method, self.work.saturating_sub(judge.spent) / shares * share(&method));
            match method {
                _ if judge.tests.is_empty() => break,
                Method::Enumerate => enumerate::search(&mut judge),
                Method::Cegis => cegis::search(&mut judge),
                Method::Stochastic => stochastic::search(&mut judge),
            }
            // Enumeration solves the constant of a single instruction, so it leaves the others nothing.
            if method == Method::Enumerate && judge.limit().is_none_or(|limit| limit <= 1) {
                break;
            }
        }
        (judge.best.map(|(best, _)| best), judge.spent)
    }
}
