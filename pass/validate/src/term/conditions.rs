//! Between truth values and sets of cases: tests, choices and merges.

use std::cell::RefCell;

use pegopt_peg::{Op, Predicate, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cases::Test;
use super::{Cases, Kind, Part, Symbol, Term, Terms};

/// A test of a choice between more values than this stays a test of the choice.
const MAX_LIFTED: usize = 12;

#[derive(Default)]
pub(super) struct Tests {
    subjects: RefCell<Vec<Term>>,
    numbers: RefCell<FxHashMap<Term, u32>>,
    of_term: RefCell<FxHashMap<Term, Cases>>,
    times: RefCell<FxHashMap<(Term, Term, bool), Cases>>,
    bounded: RefCell<FxHashMap<(Term, u128), Cases>>,
    unsteady: RefCell<FxHashSet<u32>>,
    spans: RefCell<FxHashMap<Term, (u32, u32)>>,
}

impl Terms {
    pub fn subject(&self, number: u32) -> Term {
        self.tests.subjects.borrow()[number as usize]
    }

    /// The number of subjects so far.
    pub fn subject_count(&self) -> u32 {
        self.tests.subjects.borrow().len() as u32
    }

    /// Records that a select tests these cases on a value that may be undef.
    pub fn mark_unsteady(&self, cases: Cases) {
        self.tests.unsteady.borrow_mut().extend(self.cases.subjects(cases));
    }

    fn is_unsteady(&self, subject: u32) -> bool {
        self.tests.unsteady.borrow().contains(&subject)
    }

    /// Whether a set of cases depends on a test that may come out differently at each use.
    pub fn tests_undef(&self, cases: Cases) -> bool {
        self.cases.subjects(cases).into_iter().any(|subject| self.is_unsteady(subject))
    }

    /// A set of cases without such tests.
    pub fn steady(&self, cases: Cases) -> Cases {
        self.cases.project(cases, |subject| !self.is_unsteady(subject))
    }

    /// Whether this is the unknown result of an operation that reads an undef more than once.
    pub fn is_spread(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Apply(Symbol::Named(name)) if self.names.borrow().1[name as usize].ends_with("of undefs"))
    }

    /// Whether a term is an application of the unknown function of this name.
    pub fn is_named(&self, term: Term, text: &str) -> bool {
        matches!(self.kind(term), Kind::Apply(Symbol::Named(name)) if *self.names.borrow().1[name as usize] == *text)
    }

    /// Whether a term says that some input is undef. An unknown function that says so has a name that ends so.
    pub fn is_undef_flag(&self, term: Term) -> bool {
        match self.kind(term) {
            Kind::Apply(Symbol::Input { part, .. }) | Kind::Load(part, ..) => part == Part::Undef,
            Kind::Apply(Symbol::Named(name)) => {
                let name = &self.names.borrow().1[name as usize];
                [" undef", " Undef", " varies"].iter().any(|end| name.ends_with(end))
            }
            _ => false,
        }
    }

    /// The truth value of a set of cases.
    pub fn among(&self, cases: Cases) -> Term {
        match cases {
            Cases::NONE => Term::FALSE,
            Cases::ALL => Term::TRUE,
            _ => self.make(Kind::Among(cases), 1, []),
        }
    }

    /// The cases and the two arms of a choice.
    pub fn as_choice(&self, term: Term) -> Option<(Cases, Term, Term)> {
        let node = self.node(term);
        (node.kind == Kind::Choice)
            .then(|| (self.cases_of(node.args[0]), node.args[1], node.args[2]))
    }

    pub fn choose(&self, cases: Cases, then: Term, otherwise: Term) -> Term {
        let opposite = self.cases.not(cases);
        let arm = |term: Term, taken: Cases, other: Cases| match self.as_choice(term) {
            Some((inner, then, _)) if inner == taken => then,
            Some((inner, _, otherwise)) if inner == other => otherwise,
            _ => term,
        };
        let (then, otherwise) = (arm(then, cases, opposite), arm(otherwise, opposite, cases));
        match cases {
            Cases::ALL => then,
            Cases::NONE => otherwise,
            _ if then == otherwise => then,
            _ if opposite < cases => {
                self.make(Kind::Choice, self.width(then), [self.among(opposite), otherwise, then])
            }
            _ => self.make(Kind::Choice, self.width(then), [self.among(cases), then, otherwise]),
        }
    }

    /// The term that is each arm's in that arm's cases, which are disjoint and together make `all`.
    pub fn merge(&self, all: Cases, arms: impl IntoIterator<Item = (Cases, Term)>) -> Term {
        let mut arms: SmallVec<[(Cases, Term); 4]> = arms.into_iter().collect();
        if arms.iter().all(|arm| arm.1 == arms[0].1) {
            return arms[0].1;
        }
        arms.sort_by_key(|&(_, term)| term);
        let (mut left, mut tests) = (all, SmallVec::<[(Cases, Term); 4]>::new());
        let last = arms[arms.len() - 1].1;
        for same in arms.chunk_by(|a, b| a.1 == b.1).filter(|same| same[0].1 != last) {
            let cases = same.iter().fold(Cases::NONE, |any, &(cases, _)| self.cases.or(any, cases));
            tests.push((self.cases.simplify(cases, left), same[0].1));
            left = self.cases.without(left, cases);
        }
        tests.into_iter().rev().fold(last, |rest, (cases, term)| self.choose(cases, term, rest))
    }

    /// Goes down the choices that the cases decide.
    pub fn decided(&self, mut term: Term, care: Cases) -> Term {
        while let Some((cases, then, otherwise)) = self.as_choice(term) {
            match self.cases.and(care, cases) {
                Cases::NONE => term = otherwise,
                both if both == care => term = then,
                _ => break,
            }
        }
        term
    }

    /// Whether any of these truth values holds.
    pub fn any(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        let terms = terms.into_iter().filter(|&term| term != Term::FALSE);
        let mut all: SmallVec<[Term; 4]> = terms.collect();
        if all.len() > 1 {
            all = all.iter().flat_map(|&term| self.operands(Kind::Any, term)).collect();
            all.sort_unstable();
            all.dedup();
        }
        match all[..] {
            [] => Term::FALSE,
            [only] | [only @ Term::TRUE, ..] => only,
            _ => self.make(Kind::Any, 1, all),
        }
    }

    /// The cases in which a truth value holds.
    pub fn cases_of(&self, term: Term) -> Cases {
        let node = match self.kind(term) {
            Kind::Const(0) => return Cases::NONE,
            Kind::Const(_) => return Cases::ALL,
            Kind::Among(cases) => return cases,
            _ => self.node(term),
        };
        if let Some(&known) = self.tests.of_term.borrow().get(&term) {
            return known;
        }
        let (sets, args) = (&self.cases, node.args.iter().map(|&arg| self.cases_of(arg)));
        let cases = match node.kind {
            Kind::Op(Op::And) => args.fold(Cases::ALL, |all, arg| sets.and(all, arg)),
            Kind::Op(Op::Or) | Kind::Any => args.fold(Cases::NONE, |any, arg| sets.or(any, arg)),
            Kind::Op(Op::Xor) => args.fold(Cases::NONE, |odd, arg| sets.xor(odd, arg)),
            Kind::Choice => {
                let [test, then, otherwise] =
                    [0, 1, 2].map(|index| self.cases_of(node.args[index]));
                sets.choose(test, then, otherwise)
            }
            Kind::Op(Op::Trunc) => {
                self.cases_of(self.is_nonzero(self.and(node.args[0], self.like(node.args[0], 1))))
            }
            Kind::Op(Op::Cmp(predicate)) => {
                self.comparison(term, predicate, node.args[0], node.args[1])
            }
            _ => sets.not(self.below(term, 1)),
        };
        self.tests.of_term.borrow_mut().insert(term, cases);
        cases
    }

    /// The cases in which a truth value holds, as one test whatever it is made of.
    pub fn opaque_cases(&self, term: Term) -> Cases {
        if self.word(term).is_some() {
            self.cases_of(term)
        } else {
            self.cases.not(self.below(term, 1))
        }
    }

    fn comparison(&self, whole: Term, predicate: Predicate, a: Term, b: Term) -> Cases {
        let least = if predicate == Predicate::Slt { 1 << (self.width(a) - 1) } else { 0 };
        match (self.number(a), self.number(b)) {
            (_, Some(number)) if predicate == Predicate::Eq => {
                self.within(a, number, number.wrapping_add(1))
            }
            (_, Some(number)) => self.within(a, least, number),
            (Some(number), _) => self.within(b, number.wrapping_add(1), least),
            _ => self.cases.not(self.below(whole, 1)),
        }
    }

    /// The cases in which a term is among the numbers from `low` up to `high`, which may wrap round.
    /// There are none if those are equal.
    pub fn within(&self, term: Term, low: u128, high: u128) -> Cases {
        let width = self.width(term);
        let [low, high] = [low, high].map(|number| Word::new(width, number).unsigned());
        let (constant, addends) = self.addends(term);
        if addends.is_empty() {
            let distance = |number: u128| Word::new(width, number.wrapping_sub(low)).unsigned();
            return if distance(constant) < distance(high) { Cases::ALL } else { Cases::NONE };
        } else if constant != 0 {
            let rest = self.sum(self.like(term, 0), addends);
            return self.within(rest, low.wrapping_sub(constant), high.wrapping_sub(constant));
        }
        let (under_low, under_high) = (self.less_than(term, low), self.less_than(term, high));
        match low <= high {
            true => self.cases.without(under_high, under_low),
            false => self.cases.or(under_high, self.cases.not(under_low)),
        }
    }

    /// The cases in which a term without a constant addend is below a bound.
    fn less_than(&self, term: Term, bound: u128) -> Cases {
        let (node, known) = (self.node(term), self.known(term));
        if bound == 0 || known.greatest() < bound {
            return if bound == 0 { Cases::NONE } else { Cases::ALL };
        }
        if node.width == 1 {
            return self.cases.not(self.cases_of(term));
        } else if !matches!(node.kind, Kind::Op(Op::Zext | Op::Sext) | Kind::Choice) {
            return self.below(term, bound);
        } else if let Some(&known) = self.tests.bounded.borrow().get(&(term, bound)) {
            return known;
        }
        self.budget.spend(1);
        let cases = match node.kind {
            Kind::Op(Op::Zext) => self.within(node.args[0], 0, bound),
            Kind::Op(Op::Sext) => {
                let half = 1 << (self.width(node.args[0]) - 1);
                let is_negative = Word::new(node.width, bound.wrapping_add(half)).unsigned() < half;
                self.within(node.args[0], 0, if is_negative { bound } else { bound.min(half) })
            }
            Kind::Choice if self.is_worth_lifting(term) => {
                let [then, otherwise] = [1, 2].map(|arm| self.within(node.args[arm], 0, bound));
                self.cases.choose(self.cases_of(node.args[0]), then, otherwise)
            }
            _ => self.below(term, bound),
        };
        self.tests.bounded.borrow_mut().insert((term, bound), cases);
        cases
    }

    /// Whether a choice is between few values, one of them constant, as a flag or a status code is.
    fn is_worth_lifting(&self, choice: Term) -> bool {
        let (mut pending, mut seen, mut has_constant) = (vec![choice], Vec::new(), false);
        while let Some(term) = pending.pop() {
            if !seen.contains(&term) {
                seen.push(term);
                has_constant |= self.word(term).is_some();
                pending.extend(self.as_choice(term).into_iter().flat_map(|(_, a, b)| [a, b]));
            }
            if seen.len() > 2 * MAX_LIFTED {
                return false;
            }
        }
        has_constant
    }

    fn below(&self, term: Term, bound: u128) -> Cases {
        let subject = *self.tests.numbers.borrow_mut().entry(term).or_insert_with(|| {
            self.tests.subjects.borrow_mut().push(term);
            self.subject_count() - 1
        });
        self.cases.test(Test { subject, bound })
    }

    /// A set of cases, with other terms for its subjects.
    pub fn substitute_subjects(&self, cases: Cases, new: &mut dyn FnMut(Term) -> Term) -> Cases {
        self.cases.fold(cases, [Cases::NONE, Cases::ALL], &mut |test, below, other| {
            let old = self.subject(test.subject);
            let test = match new(old) {
                same if same == old => self.cases.test(test),
                term => self.within(term, 0, test.bound),
            };
            self.cases.choose(test, below, other)
        })
    }

    /// The times that a choice is between.
    pub fn times(&self, time: Term) -> Vec<u32> {
        let (mut pending, mut seen, mut times) = (vec![time], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.as_choice(term) {
                _ if !seen.insert(term) => {}
                Some((_, then, otherwise)) => pending.extend([then, otherwise]),
                None => times.push(self.span(term).0),
            }
        }
        self.budget.spend(seen.len() as u64);
        times
    }

    /// The earliest and the latest of a choice between times.
    pub fn span(&self, time: Term) -> (u32, u32) {
        let Some((_, then, otherwise)) = self.as_choice(time) else {
            let time = self.number(time).expect("a time") as u32;
            return (time, time);
        };
        if let Some(&known) = self.tests.spans.borrow().get(&time) {
            return known;
        }
        let (a, b) = (self.span(then), self.span(otherwise));
        *self.tests.spans.borrow_mut().entry(time).or_insert((a.0.min(b.0), a.1.max(b.1)))
    }

    /// The cases in which one choice between times is the same as another or, unless `exactly`, earlier.
    pub fn no_later(&self, a: Term, b: Term, exactly: bool) -> Cases {
        let (x, y) = (self.span(a), self.span(b));
        if a == b || (!exactly && x.1 <= y.0) {
            return Cases::ALL;
        } else if x.0 > y.1 || x.1 < y.0 {
            return Cases::NONE;
        } else if let Some(&known) = self.tests.times.borrow().get(&(a, b, exactly)) {
            return known;
        }
        self.budget.spend(2);
        let cases = match (self.as_choice(a), self.as_choice(b)) {
            (Some((cases, then, otherwise)), other) if other.is_none() || a > b => {
                self.cases.choose(
                    cases,
                    self.no_later(then, b, exactly),
                    self.no_later(otherwise, b, exactly),
                )
            }
            (_, other) => {
                let (cases, then, otherwise) =
                    other.expect("two single times are told apart by their spans");
                self.cases.choose(
                    cases,
                    self.no_later(a, then, exactly),
                    self.no_later(a, otherwise, exactly),
                )
            }
        };
        self.tests.times.borrow_mut().insert((a, b, exactly), cases);
        cases
    }
}
