//! Sets of cases, as decision diagrams over tests of the form `subject < bound`.
//!
//! Conditions for control are kept in this form because it is canonical: however two functions arrange
//! their branches, the same condition is the same diagram. Tests on one subject are ordered by bound and
//! know of each other, so all comparisons of a value with constants, switches included, are canonical too.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;

/// A set of cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cases(u32);

impl Cases {
    pub const NONE: Cases = Cases(0);
    pub const ALL: Cases = Cases(1);
}

/// `subject < bound`, unsigned. Subjects are numbered in the order in which they were first tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Test {
    pub subject: u32,
    pub bound: u128,
}

/// `below` has no test on the same subject, and `other` only those with greater bounds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Decision {
    pub test: Test,
    pub below: Cases,
    pub other: Cases,
}

pub struct Diagrams {
    nodes: RefCell<Vec<Decision>>,
    unique: RefCell<FxHashMap<Decision, Cases>>,
    choices: RefCell<FxHashMap<[Cases; 3], Cases>>,
    simplified: RefCell<FxHashMap<[Cases; 2], Cases>>,
    budget: Rc<Budget>,
}

impl Diagrams {
    pub fn new(budget: Rc<Budget>) -> Diagrams {
        let test = Test { subject: u32::MAX, bound: 0 };
        let nodes = [Cases::NONE, Cases::ALL].map(|end| Decision { test, below: end, other: end });
        let (unique, choices, simplified) = Default::default();
        Diagrams { nodes: RefCell::new(nodes.into()), unique, choices, simplified, budget }
    }

    fn node(&self, cases: Cases) -> Decision {
        self.nodes.borrow()[cases.0 as usize]
    }

    /// The first decision, unless the set is all cases or none.
    pub fn top(&self, cases: Cases) -> Option<Decision> {
        (cases > Cases::ALL).then(|| self.node(cases))
    }

    fn decide(&self, test: Test, below: Cases, other: Cases) -> Cases {
        if below == self.split(other, test).0 {
            return other;
        }
        let node = Decision { test, below, other };
        *self.unique.borrow_mut().entry(node).or_insert_with(|| {
            let mut nodes = self.nodes.borrow_mut();
            nodes.push(node);
            Cases(nodes.len() as u32 - 1)
        })
    }

    /// The cases in which a test with a bound above zero holds.
    pub fn test(&self, test: Test) -> Cases {
        self.decide(test, Cases::ALL, Cases::NONE)
    }

    /// What is left if a test holds and if it fails. No test of `cases` comes before it.
    fn split(&self, cases: Cases, test: Test) -> (Cases, Cases) {
        match self.node(cases) {
            node if node.test == test => (node.below, node.other),
            node if node.test.subject == test.subject => (node.below, cases),
            _ => (cases, cases),
        }
    }

    pub fn choose(&self, test: Cases, then: Cases, otherwise: Cases) -> Cases {
        let then = if then == test { Cases::ALL } else { then };
        let otherwise = if otherwise == test { Cases::NONE } else { otherwise };
        match (test, then, otherwise) {
            (Cases::ALL, ..) => return then,
            (Cases::NONE, ..) => return otherwise,
            (_, Cases::ALL, Cases::NONE) => return test,
            _ if then == otherwise => return then,
            _ => {}
        }
        let key = [test, then, otherwise];
        if let Some(&known) = self.choices.borrow().get(&key) {
            return known;
        }
        self.budget.spend(1);
        let first = self.node(test).test.min(self.node(then).test).min(self.node(otherwise).test);
        let [a, b, c] = key.map(|cases| self.split(cases, first));
        let result = self.decide(first, self.choose(a.0, b.0, c.0), self.choose(a.1, b.1, c.1));
        self.choices.borrow_mut().insert(key, result);
        result
    }

    pub fn and(&self, a: Cases, b: Cases) -> Cases {
        self.choose(a.min(b), a.max(b), Cases::NONE)
    }

    pub fn or(&self, a: Cases, b: Cases) -> Cases {
        self.choose(a.min(b), Cases::ALL, a.max(b))
    }

    pub fn not(&self, a: Cases) -> Cases {
        self.choose(a, Cases::NONE, Cases::ALL)
    }

    pub fn without(&self, a: Cases, b: Cases) -> Cases {
        if a == b { Cases::NONE } else { self.choose(b, Cases::NONE, a) }
    }

    pub fn xor(&self, a: Cases, b: Cases) -> Cases {
        self.choose(a, self.not(b), b)
    }

    pub fn implies(&self, a: Cases, b: Cases) -> bool {
        self.without(a, b) == Cases::NONE
    }

    pub fn meet(&self, a: Cases, b: Cases) -> bool {
        self.and(a, b) != Cases::NONE
    }

    /// A small set that agrees with `cases` within `care` (Coudert and Madre's restriction).
    pub fn simplify(&self, cases: Cases, care: Cases) -> Cases {
        if cases <= Cases::ALL || care <= Cases::ALL {
            return cases;
        } else if cases == care {
            return Cases::ALL;
        } else if let Some(&known) = self.simplified.borrow().get(&[cases, care]) {
            return known;
        }
        self.budget.spend(1);
        let (own, outer) = (self.node(cases), self.node(care));
        let first = own.test.min(outer.test);
        let ((below, other), (care_below, care_other)) =
            (self.split(cases, first), self.split(care, first));
        let result = match (care_below, care_other) {
            _ if outer.test.subject < own.test.subject => {
                self.simplify(cases, self.or(care_below, care_other))
            }
            (Cases::NONE, _) => self.simplify(other, care_other),
            (_, Cases::NONE) => self.simplify(below, care_below),
            _ => self.decide(
                first,
                self.simplify(below, care_below),
                self.simplify(other, care_other),
            ),
        };
        self.simplified.borrow_mut().insert([cases, care], result);
        result
    }

    /// The subjects that a set depends on, in order.
    pub fn subjects(&self, cases: Cases) -> Vec<u32> {
        let (mut seen, mut pending, mut subjects) = (FxHashSet::default(), vec![cases], Vec::new());
        while let Some(cases) = pending.pop() {
            if let Some(node) = self.top(cases).filter(|_| seen.insert(cases)) {
                subjects.push(node.test.subject);
                pending.extend([node.below, node.other]);
            }
        }
        self.budget.spend(seen.len() as u64 / 4);
        subjects.sort_unstable();
        subjects.dedup();
        subjects
    }

    /// Rebuilds a set from the bottom up. `step` gets each test and the results for its two sides.
    pub fn fold<T: Clone>(
        &self,
        cases: Cases,
        ends: [T; 2],
        step: &mut dyn FnMut(Test, T, T) -> T,
    ) -> T {
        let mut done: FxHashMap<Cases, T> =
            [Cases::NONE, Cases::ALL].into_iter().zip(ends).collect();
        let mut pending = vec![cases];
        while let Some(&top) = pending.last() {
            let node = self.node(top);
            match (done.get(&node.below), done.get(&node.other)) {
                _ if done.contains_key(&top) => _ = pending.pop(),
                (Some(below), Some(other)) => {
                    self.budget.spend(1);
                    let result = step(node.test, below.clone(), other.clone());
                    done.insert(top, result);
                }
                _ => pending.extend([node.below, node.other]),
            }
        }
        done[&cases].clone()
    }

    /// The least superset that depends on the kept subjects alone.
    pub fn project(&self, cases: Cases, keep: impl Fn(u32) -> bool) -> Cases {
        self.fold(cases, [Cases::NONE, Cases::ALL], &mut |test, below, other| match keep(
            test.subject,
        ) {
            true => self.decide(test, below, other),
            false => self.or(below, other),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The truth table over two subjects of four values each.
    fn table(diagrams: &Diagrams, cases: Cases) -> u16 {
        let holds = |test: Test| {
            (0..16)
                .filter(|row| (row >> (2 * test.subject)) & 3 < test.bound)
                .fold(0, |t, row| t | 1 << row)
        };
        diagrams.fold(cases, [0, u16::MAX], &mut |test, below, other| {
            holds(test) & below | !holds(test) & other
        })
    }

    #[test]
    fn diagrams_are_canonical_and_follow_truth_tables() {
        let diagrams = Diagrams::new(Rc::new(Budget::new(u64::MAX)));
        let tests = (0..2).flat_map(|subject| (1..4).map(move |bound| Test { subject, bound }));
        let mut sets: Vec<Cases> = tests.map(|test| diagrams.test(test)).collect();
        let (mut rng, mut by_table) = (fastrand::Rng::with_seed(1), FxHashMap::default());
        for _ in 0..20_000 {
            let [a, b, c] = [(); 3].map(|()| sets[rng.usize(..sets.len())]);
            let [x, y, z] = [a, b, c].map(|cases| table(&diagrams, cases));
            let chosen = diagrams.choose(a, diagrams.not(b), c);
            assert_eq!(table(&diagrams, chosen), x & !y | !x & z);
            assert_eq!(*by_table.entry(x & !y | !x & z).or_insert(chosen), chosen);
            assert_eq!(table(&diagrams, diagrams.simplify(a, b)) & y, x & y);
            assert_eq!(table(&diagrams, diagrams.project(a, |subject| subject == 0)) & x, x);
            sets.push(chosen);
        }
        assert!(by_table.len() > 1000);
    }
}
