//! Proves axioms about values and about single loops, and tests the others.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use pegopt_peg::semantics::Domain;
use pegopt_peg::{Op, Word};

use crate::circuit::{Circuit, Inputs};
use crate::meaning::{ITERATIONS, Meaning, Slot, instantiations};
use crate::smt::{Answer, Symbolic};
use crate::{Axiom, Condition, Form, Polynomial, Ring, Rule, Sort, Term, induction};

/// The solver's steps for one choice of widths.
const RESOURCES: u32 = 50_000_000;
/// The limits of a query as a circuit.
const MAX_GATES: usize = 100_000;
const CONFLICTS: u32 = 20_000;
/// The most cases that a proof is split into.
const MAX_CASES: usize = 65;
/// The random inputs for one choice of widths.
const TRIALS: u64 = 300;
/// The widths are tried in every combination, so a rule may not have more sorts than this.
const MAX_SORTS: usize = 7;

/// The values of some of the variables.
type Case = Vec<Option<Word>>;

/// A limit on the work of any number of queries, in the steps that [`Circuit::solve`] counts.
#[derive(Debug)]
pub struct Allowance(Cell<u64>);

impl Allowance {
    /// So many steps.
    pub fn new(steps: u64) -> Allowance {
        Allowance(Cell::new(steps))
    }

    /// Leaves each query its own limits alone.
    pub fn unlimited() -> Allowance {
        Allowance::new(u64::MAX)
    }

    /// Whether no more queries are answered.
    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }

    /// The answer of [`Circuit::solve`], or none if this is spent.
    pub fn solve(&self, query: &Circuit, gates: usize, conflicts: u32) -> Option<Option<Inputs>> {
        // The solver stops at a number of conflicts, each of which propagates through some part of the circuit.
        let affordable = self.0.get() / (1 + Circuit::gates() as u64 / 8);
        let conflicts = affordable.min(conflicts.into()) as u32;
        let (answer, steps) = (!self.is_spent()).then(|| query.solve(gates, conflicts))?;
        self.0.set(self.0.get().saturating_sub(steps));
        answer
    }
}

/// What became of an axiom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds at every width at which it fires.
    Proved,
    /// It speaks of loops or memory, was not proved by induction, and held on every random input.
    Tested,
    /// It is false, as this counterexample shows.
    False(String),
    /// It was neither proved nor refuted, for this reason.
    Unknown(String),
}

/// Checks an axiom at every combination of widths at which it fires. Both directions of an axiom
/// make the same claim.
pub fn check(axiom: &Axiom) -> Verdict {
    let rule = &axiom.rules[0];
    if rule.has_calls() {
        return Verdict::Unknown("it speaks of functions whose bodies are not known".into());
    }
    if rule.sorts.iter().filter(|sort| sort.only_type().is_none()).count() > MAX_SORTS {
        return Verdict::Unknown(format!("its terms have more than {MAX_SORTS} independent types"));
    }
    if !rule.is_about_values() && is_soon_proved(axiom, &Allowance::unlimited()) {
        return Verdict::Proved;
    }
    let mut verdict = Verdict::Unknown("it fires at no width".into());
    for widths in instantiations(rule) {
        match if rule.is_about_values() { Some(prove(rule, &widths)) } else { test(rule, &widths) }
        {
            Some(failed @ (Verdict::False(_) | Verdict::Unknown(_))) => return failed,
            Some(held) => verdict = held,
            None => {}
        }
    }
    verdict
}

/// Whether [`check`] proves an axiom by induction, normal forms and circuits alone, and so in little time.
pub fn is_soon_proved(axiom: &Axiom, allowance: &Allowance) -> bool {
    let rule = &axiom.rules[0];
    let free = rule.sorts.iter().filter(|sort| sort.only_type().is_none()).count();
    let all = if free > MAX_SORTS { Vec::new() } else { instantiations(rule) };
    let holds =
        |rule: &Rule| all.iter().all(|widths| is_identity(rule, widths, CONFLICTS, allowance));
    let by_induction = || induction::obligations(rule).is_some_and(|both| both.iter().all(holds));
    !all.is_empty() && if rule.is_about_values() { holds(rule) } else { by_induction() }
}

fn is_linear(rule: &Rule) -> bool {
    let multiplies = |op: Op| op.is_division() || matches!(op, Op::Mul | Op::Gep);
    !rule.terms().flat_map(Term::op).any(multiplies)
}

/// Whether normal forms and circuits show that a rule about values holds. Products and quotients are easy only
/// once their constants are known, so they are taken case by case where they can be.
fn is_identity(rule: &Rule, widths: &[u32], conflicts: u32, allowance: &Allowance) -> bool {
    let holds = |fixed: &Case| {
        is_polynomial_law(rule, widths, fixed) || {
            let fails = |meaning: &Meaning<Circuit>| {
                let [from, to] = [&rule.from, &rule.to].map(|side| meaning.value(side, 0, 0));
                meaning.applies(0).and(&from.differs(&to))
            };
            let query = circuit(rule, widths, fixed, fails);
            matches!(allowance.solve(&query, MAX_GATES, conflicts), Some(None))
        }
    };
    let whole = vec![None; rule.variables.len()];
    let is_easy = is_linear(rule) || is_polynomial_law(rule, widths, &whole);
    (!is_easy)
        .then(|| cases(rule, widths, allowance))
        .flatten()
        .unwrap_or(vec![whole])
        .iter()
        .all(holds)
}

/// Builds a circuit over the variables that are not fixed.
fn circuit(
    rule: &Rule,
    widths: &[u32],
    fixed: &Case,
    build: impl FnOnce(&Meaning<Circuit>) -> Circuit,
) -> Circuit {
    Circuit::clear();
    let inputs = RefCell::new(BTreeMap::new());
    let leaf = |slot: Slot, _: Option<&Circuit>| {
        let width = widths[rule.variables[slot.variable].sort];
        let fresh = || {
            fixed[slot.variable].map_or_else(
                || Circuit::variable(width),
                |word| Circuit::constant(width, word.unsigned()),
            )
        };
        inputs.borrow_mut().entry(slot).or_insert_with(fresh).clone()
    };
    build(&Meaning::new(rule, widths, &leaf))
}

fn counterexample(rule: &Rule, inputs: &BTreeMap<Slot, Word>, [left, right]: [Word; 2]) -> Verdict {
    let input = |(slot, word): (&Slot, &Word)| {
        let variable = &rule.variables[slot.variable];
        let arm = if variable.per_arm { format!(" in arm {}", slot.arm) } else { String::new() };
        let later = slot.iteration > 0;
        let when = if later { format!(" in iteration {}", slot.iteration) } else { String::new() };
        format!("{}{arm}{when} = i{} {word}", variable.name, word.width())
    };
    let inputs: Vec<String> = inputs.iter().map(input).collect();
    Verdict::False(format!(
        "for {}, the left is {left} and the right is {right}",
        inputs.join(", ")
    ))
}

/// Asks the solver outright, and if that is hard, once for each value of the rule's constants and
/// truth values, provided that the conditions leave few.
fn prove(rule: &Rule, widths: &[u32]) -> Verdict {
    let allowance = &Allowance::unlimited();
    // A circuit is much the sooner done with sums and bits, and Z3 with products.
    let is_limited =
        rule.conditions.iter().any(|condition| matches!(condition, Condition::Holds(_)));
    if (is_linear(rule) || is_limited) && is_identity(rule, widths, CONFLICTS / 20, allowance) {
        return Verdict::Proved;
    }
    let whole = vec![None; rule.variables.len()];
    if let Some(verdict) = prove_case(rule, widths, &whole, RESOURCES / 25) {
        return verdict;
    }
    for fixed in cases(rule, widths, allowance).unwrap_or(vec![whole]) {
        match prove_case(rule, widths, &fixed, RESOURCES) {
            Some(Verdict::Proved) => {}
            Some(refuted) => return refuted,
            None if is_identity(rule, widths, CONFLICTS, allowance) => break,
            None => {
                let width = widths.iter().max().unwrap_or(&1);
                return Verdict::Unknown(format!("the solver did not finish at width {width}"));
            }
        }
    }
    Verdict::Proved
}

fn symbol(rule: &Rule, widths: &[u32], slot: Slot) -> Symbolic {
    let variable = &rule.variables[slot.variable];
    Symbolic::variable(&format!("{}.{}", variable.name, slot.arm), widths[variable.sort])
}

/// All values of the constants and truth values that the conditions admit, unless there are many.
fn cases(rule: &Rule, widths: &[u32], allowance: &Allowance) -> Option<Vec<Case>> {
    let splits = |variable: usize| {
        let constant = |c: &Condition| matches!(c, Condition::Constant(v) if *v == variable);
        matches!(rule.sorts[rule.variables[variable].sort], Sort::Bool | Sort::Gate)
            && !rule.variables[variable].per_arm
            || rule.conditions.iter().any(constant)
    };
    let (whole, mut cases) = (vec![None; rule.variables.len()], Vec::<Case>::new());
    while cases.len() <= MAX_CASES {
        let mut terms = Vec::new();
        let open = circuit(rule, widths, &whole, |meaning| {
            let term = |variable| (meaning.leaf)(Slot { variable, iteration: 0, arm: 0 }, None);
            terms.extend((0..whole.len()).map(|variable| splits(variable).then(|| term(variable))));
            cases.iter().fold(meaning.applies(0), |open, case| {
                let pairs = terms.iter().flatten().zip(case.iter().flatten());
                let other = pairs.map(|(term, word)| term.differs(&term.like(word.unsigned())));
                open.and(&other.fold(Circuit::constant(1, 0), |any, differs| any.or(&differs)))
            })
        });
        let Some(model) = allowance.solve(&open, MAX_GATES, CONFLICTS / 20)? else {
            return Some(cases);
        };
        cases.push(terms.iter().map(|term| term.as_ref().map(|term| model.value(term))).collect());
    }
    None
}

/// The normal form of a term about values.
fn polynomial(
    ring: &mut Ring,
    case @ (rule, widths, fixed): (&Rule, &[u32], &[Option<Word>]),
    term: &Term,
    arm: usize,
) -> Polynomial {
    let width = widths[term.sort];
    let (op, args): (Op, Vec<(&Term, usize)>) = match &term.form {
        &Form::Variable(variable) => {
            let number = 2 * variable + arm * usize::from(rule.variables[variable].per_arm);
            let constant = fixed[variable].map(|word| Polynomial::constant(width, word.unsigned()));
            return constant.unwrap_or_else(|| ring.variable(number as u32, width));
        }
        Form::Literal(number) => return Polynomial::constant(width, number.cast_unsigned()),
        Form::Width => return Polynomial::constant(width, width.into()),
        Form::Itself => unreachable!("`self` belongs to a loop"),
        Form::EachArm(parts) => (Op::Phi, vec![(&parts[0], arm), (&parts[1], 0), (&parts[1], 1)]),
        Form::Apply(op, args) => (*op, args.iter().map(|arg| (arg, arm)).collect()),
    };
    let args: Vec<_> = args.iter().map(|&(arg, arm)| polynomial(ring, case, arg, arm)).collect();
    ring.apply(op, width, &args)
}

fn is_polynomial_law(rule: &Rule, widths: &[u32], fixed: &[Option<Word>]) -> bool {
    let mut ring = Ring::default();
    let mut normal = |side| polynomial(&mut ring, (rule, widths, fixed), side, 0);
    normal(&rule.from) == normal(&rule.to)
}

fn prove_case(rule: &Rule, widths: &[u32], fixed: &[Option<Word>], steps: u32) -> Option<Verdict> {
    if is_polynomial_law(rule, widths, fixed) {
        return Some(Verdict::Proved);
    }
    let inputs = RefCell::new(BTreeMap::new());
    let leaf = |slot: Slot, _: Option<&Symbolic>| {
        let term = match fixed[slot.variable] {
            Some(word) => Symbolic::constant(word.width(), word.unsigned()),
            None => symbol(rule, widths, slot),
        };
        inputs.borrow_mut().entry(slot).or_insert(term).clone()
    };
    let meaning = Meaning::new(rule, widths, &leaf);
    let sides = [&rule.from, &rule.to].map(|side| meaning.value(side, 0, 0));
    match meaning.applies(0).and(&sides[0].differs(&sides[1])).solve(steps) {
        Answer::Impossible => Some(Verdict::Proved),
        Answer::Unknown => None,
        Answer::Possible(model) => {
            let inputs = inputs.take().into_iter().map(|(slot, term)| (slot, model.value(&term)));
            Some(counterexample(rule, &inputs.collect(), sides.map(|side| model.value(&side))))
        }
    }
}

/// `None` if no input met the conditions.
fn test(rule: &Rule, widths: &[u32]) -> Option<Verdict> {
    let mut verdict = None;
    for trial in 0..TRIALS {
        let inputs = RefCell::new(BTreeMap::new());
        let leaf = |slot: Slot, address: Option<&Word>| {
            let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one((trial, slot, address));
            let sort = rule.variables[slot.variable].sort;
            // Near addresses overlap, and small numbers coincide.
            let small = rule.sorts[sort] == Sort::Ptr || (trial % 2 == 0 && address.is_none());
            let wide = u128::from(hash.rotate_left(29)) << 64 | u128::from(hash);
            let word = Word::new(widths[sort], if small { wide % 12 } else { wide });
            if address.is_none() {
                inputs.borrow_mut().insert(slot, word);
            }
            word
        };
        let meaning = Meaning::new(rule, widths, &leaf);
        for iteration in (0..ITERATIONS).filter(|&i| meaning.applies(i).unsigned() == 1) {
            let addresses = match rule.sorts[rule.from.sort] {
                Sort::State => meaning.addresses(iteration).into_iter().map(Some).collect(),
                _ => vec![None],
            };
            for address in addresses {
                let observe = |side| meaning.observe(side, iteration, 0, address.as_ref());
                let sides = [&rule.from, &rule.to].map(observe);
                if sides[0] != sides[1] {
                    return Some(counterexample(rule, &inputs.take(), sides));
                }
                verdict = Some(Verdict::Tested);
            }
        }
    }
    verdict
}
