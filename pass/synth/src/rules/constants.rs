//! Replaces a rule's constants by variables.
//!
//! Each constant on the left becomes a *symbol*, and each on the right a *hole*, to be filled with a term over
//! the symbols that has the example's value. For each filling, samples of the symbols are tested, and facts of
//! the example are picked that rule out the failures. The filling that keeps most samples goes to the solver,
//! whose counterexamples are more failures.

use fastrand::Rng;
use pegopt_axioms::Allowance;
use pegopt_axioms::circuit::Circuit;
use pegopt_peg::semantics::Domain;
use pegopt_peg::{Op, Predicate, Word};
use rustc_hash::FxHashSet;

use super::{Draft, Head, Role, Tree};
use crate::samples;

const MAX_SYMBOLS: usize = 4;
const MAX_HOLES: usize = 4;
/// The terms that are tried for one hole, and the fillings of all.
const MAX_TERMS: usize = 24;
const MAX_FILLINGS: usize = 80;
const SAMPLES: usize = 200;
/// The inputs on which a sample is tested.
const TRIALS: usize = 24;
/// The fillings that go to the solver, the counterexamples for each, and its limits.
const FINALISTS: usize = 4;
const ROUNDS: usize = 10;
const MAX_GATES: usize = 60_000;
const CONFLICTS: u32 = 2_000;
/// A rule with more conditions than this says little more than its example.
const MAX_CONDITIONS: usize = 3;

const OPS: [Op; 9] =
    [Op::Mul, Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor, Op::Shl, Op::Lshr, Op::Udiv];

/// A value for each variable. Those that are no symbols have arbitrary ones.
type Sample = Vec<Word>;

struct Problem {
    /// With symbols on the left, and the example's right side.
    draft: Draft,
    symbols: Vec<Tree>,
    /// The first is the example.
    samples: Vec<Sample>,
    /// What holds of the example, the weaker first.
    facts: Vec<Tree>,
}

fn value(tree: &Tree, sample: &Sample) -> Word {
    tree.value(0, &|variable, _| sample[variable])
}

fn compare(predicate: Predicate, a: &Tree, b: &Tree) -> Tree {
    Tree::apply(Op::Cmp(predicate), [a, b])
}

/// Whether a fact equates a symbol with a number or another symbol.
fn is_plain(fact: &Tree) -> bool {
    fact.head == Head::Op(Op::Cmp(Predicate::Eq)) && fact.args.iter().all(|arg| arg.args.is_empty())
}

/// The terms of one operator over these two lists.
fn combinations<'a>(first: &'a [Tree], second: &'a [Tree]) -> impl Iterator<Item = Tree> {
    let pairs = first.iter().flat_map(move |a| second.iter().map(move |b| (a, b)));
    pairs.flat_map(|(a, b)| {
        let turned = OPS
            .into_iter()
            .filter(|op| !op.is_commutative())
            .map(move |op| Tree::apply(op, [b, a]));
        OPS.into_iter().map(move |op| Tree::apply(op, [a, b])).chain(turned)
    })
}

/// The terms of a width over some variables: those of no operator, and those of one.
fn terms(variables: &[Tree], width: u32) -> [Vec<Tree>; 2] {
    let mut leaves = Vec::new();
    for variable in variables {
        let casts: &[Op] = match variable.width.cmp(&width) {
            std::cmp::Ordering::Less => &[Op::Zext, Op::Sext],
            std::cmp::Ordering::Greater => &[Op::Trunc],
            std::cmp::Ordering::Equal => &[],
        };
        leaves.extend(casts.is_empty().then(|| variable.clone()));
        leaves.extend(casts.iter().map(|&op| Tree {
            head: Head::Op(op),
            width,
            args: vec![variable.clone()],
        }));
    }
    let literals = [
        Tree::number(width, 1),
        Tree::number(width, u128::MAX),
        Tree::number(width, 0),
        Tree::leaf(Head::Width, width),
    ];
    let mut simple: Vec<Tree> =
        combinations(&leaves, &leaves).chain(combinations(&leaves, &literals)).collect();
    simple.extend(
        leaves.iter().flat_map(|leaf| [Op::Cttz, Op::Ctlz].map(|op| Tree::apply(op, [leaf]))),
    );
    let last = Tree::apply(Op::Sub, [&literals[3], &literals[0]]);
    simple.extend([
        Tree::apply(Op::Shl, [&literals[0], &last]),
        Tree::apply(Op::Lshr, [&literals[1], &literals[0]]),
        last,
    ]);
    leaves.extend(literals);
    [leaves, simple]
}

impl Problem {
    fn new(example: &Draft) -> Option<Problem> {
        let (mut draft, mut rng) = (example.clone(), Rng::with_seed(1));
        let mut own: Sample =
            draft.variables.iter().map(|&(width, _)| Word::new(width, rng.u128(..) | 1)).collect();
        let mut symbols: Vec<Tree> = Vec::new();
        draft.left = example.left.map(&mut |tree| {
            let Head::Number(bits) = tree.head else { return None };
            let word = Word::new(tree.width, bits);
            // In a loop, a start and a step are often equal by chance.
            let same =
                symbols.iter().find(|symbol| value(symbol, &own) == word && !example.has_loop());
            same.cloned().or_else(|| {
                (tree.width > 1 && symbols.len() < MAX_SYMBOLS).then_some(())?;
                symbols.push(Tree::leaf(Head::Variable(own.len()), tree.width));
                draft.variables.push((tree.width, Role::Constant));
                own.push(word);
                symbols.last().cloned()
            })
        });
        (!symbols.is_empty()).then_some(())?;
        let mut problem = Problem { draft, symbols, samples: vec![own], facts: Vec::new() };
        problem.find_facts();
        problem.draw_samples(&mut rng);
        Some(problem)
    }

    fn find_facts(&mut self) {
        use Predicate::*;
        let mut equations = Vec::new();
        for a in &self.symbols {
            let [zero, one, all] = [0, 1, u128::MAX].map(|bits| Tree::number(a.width, bits));
            let (width, not) = (Tree::leaf(Head::Width, a.width), Tree::apply(Op::Xor, [a, &all]));
            let apart = |a: &Tree, b: &Tree| compare(Eq, &Tree::apply(Op::And, [a, b]), &zero);
            self.facts.extend([
                compare(Ne, a, &zero),
                compare(Ult, a, &width),
                compare(Sge, a, &zero),
                compare(Slt, a, &zero),
            ]);
            self.facts.extend([
                compare(Ne, a, &all),
                compare(Sgt, a, &zero),
                compare(Ne, &Tree::apply(Op::And, [a, &one]), &zero),
            ]);
            for (term, step) in [(a, &all), (a, &one), (&not, &one)] {
                self.facts.push(apart(term, &Tree::apply(Op::Add, [term, step])));
            }
            let others: Vec<Tree> =
                self.symbols.iter().filter(|&other| other != a).cloned().collect();
            for b in others.iter().filter(|b| b.width == a.width) {
                let sum = Tree::apply(Op::Add, [a, b]);
                self.facts.extend([Ne, Ule, Ult, Sle, Slt].map(|order| compare(order, a, b)));
                self.facts.extend([
                    apart(a, b),
                    apart(b, &not),
                    compare(Uge, &sum, a),
                    compare(Ult, &sum, &width),
                ]);
                let [above, below] = [Op::Lshr, Op::Shl].map(|op| Tree::apply(op, [a, b]));
                self.facts.extend([
                    compare(Eq, &Tree::apply(Op::Shl, [&above, b]), a),
                    compare(Eq, &Tree::apply(Op::Lshr, [&below, b]), a),
                ]);
                self.facts.extend(
                    [above, below, Tree::apply(Op::Urem, [a, b])]
                        .map(|term| compare(Eq, &term, &zero)),
                );
            }
            let own = value(a, &self.samples[0]);
            let literal = Tree::number(a.width, own.unsigned());
            // 0, 1 and -1 mean the same at every width, and other numbers may not.
            let plain = [&zero, &one, &all].contains(&&literal).then(|| literal.clone());
            let equal = terms(&others, a.width)
                .into_iter()
                .flatten()
                .filter(|term| value(term, &self.samples[0]) == own);
            equations.extend(
                plain
                    .into_iter()
                    .chain(equal.take(8))
                    .chain([literal])
                    .map(|term| compare(Eq, a, &term)),
            );
        }
        self.facts.extend(equations);
        self.facts.retain(|fact| value(fact, &self.samples[0]).unsigned() == 1);
    }

    fn draw_samples(&mut self, rng: &mut Rng) {
        let symbols = self.samples[0].len() - self.symbols.len()..self.samples[0].len();
        for _ in 0..4 * SAMPLES {
            let mut sample = self.samples[0].clone();
            for symbol in symbols.clone() {
                let near: Vec<u128> =
                    sample[symbols.clone()].iter().map(|word| word.unsigned()).collect();
                if rng.u8(..4) > 0 {
                    sample[symbol] =
                        sample[symbol].like(samples::number(rng, sample[symbol].width(), &near));
                }
            }
            // An equation between symbols rarely holds by chance.
            for _ in 0..3 {
                let fact = &self.facts[rng.usize(..self.facts.len())];
                if let (Head::Op(Op::Cmp(Predicate::Eq)), Head::Variable(symbol)) =
                    (fact.head, fact.args[0].head)
                {
                    sample[symbol] = value(&fact.args[1], &sample);
                }
            }
            if self.samples.len() < SAMPLES && !self.samples.contains(&sample) {
                self.samples.push(sample);
            }
        }
    }

    /// In a loop, an invariant on the right may hide a start of 0 or a step of 1.
    fn is_hole(&self, tree: &Tree) -> bool {
        match tree.head {
            Head::Number(_) => tree.width > 1,
            Head::Variable(variable) => {
                self.draft.has_loop() && self.draft.variables[variable].1 == Role::Invariant
            }
            _ => false,
        }
    }

    /// Terms with a hole's value in the example, no two of which are alike on the samples.
    fn candidates(&self, hole: &Tree) -> Vec<Tree> {
        let invariants = self
            .draft
            .left
            .walk()
            .into_iter()
            .filter(|tree| self.is_hole(tree) && tree.variables().count() == 1);
        let variables: Vec<Tree> = self.symbols.iter().chain(invariants).cloned().collect();
        let ([leaves, mut simple], wanted) =
            (terms(&variables, hole.width), value(hole, &self.samples[0]));
        // Constants are most often combined by an operator of the left side.
        let heads: Vec<Head> = self.draft.left.walk().iter().map(|tree| tree.head).collect();
        simple.sort_by_key(|term| {
            (term.args.get(1) == term.args.first(), !heads.contains(&term.head))
        });
        let all = leaves
            .iter()
            .chain([hole])
            .chain(&simple)
            .cloned()
            .chain(combinations(&simple, &leaves));
        let mut seen = FxHashSet::default();
        let is_new = |term: &Tree| {
            seen.insert(
                self.samples.iter().take(40).map(|sample| value(term, sample)).collect::<Vec<_>>(),
            )
        };
        all.filter(|term| value(term, &self.samples[0]) == wanted)
            .filter(is_new)
            .take(MAX_TERMS)
            .collect()
    }

    /// The right sides to try, the simpler first.
    fn fillings(&self) -> Vec<Tree> {
        let holes =
            self.draft.right.walk().into_iter().filter(|tree| self.is_hole(tree)).take(MAX_HOLES);
        let candidates: Vec<Vec<Tree>> = holes.map(|hole| self.candidates(hole)).collect();
        let mut choices: Vec<Vec<usize>> = vec![Vec::new()];
        for terms in &candidates {
            let extended = |choice: &Vec<usize>| {
                (0..terms.len()).map(|index| [&choice[..], &[index]].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(extended).collect();
            choices.sort_by_key(|choice| choice.iter().map(|index| index + 1).product::<usize>());
            choices.truncate(MAX_FILLINGS);
        }
        let fill = |choice: &Vec<usize>| {
            let mut terms =
                candidates.iter().zip(choice).map(|(terms, &index)| terms[index].clone());
            self.draft.right.map(&mut |tree| self.is_hole(tree).then(|| terms.next()).flatten())
        };
        choices.iter().map(fill).collect()
    }

    fn truths(&self, sample: &Sample) -> Vec<bool> {
        self.facts.iter().map(|fact| value(fact, sample).unsigned() == 1).collect()
    }

    /// Facts that no failure has all of, and the number of other samples that have. Each sample is its truths
    /// and whether it passed.
    fn separate(&self, samples: &[(&[bool], bool)]) -> Option<(Vec<usize>, usize)> {
        // A condition must admit a good deal more than leaving a constant as it was.
        let plain = self.separate_by(samples, is_plain);
        let any = self.separate_by(samples, |_| true);
        any.filter(|any| plain.as_ref().is_none_or(|plain| 2 * any.1 > 3 * plain.1)).or(plain)
    }

    fn separate_by(
        &self,
        samples: &[(&[bool], bool)],
        allows: fn(&Tree) -> bool,
    ) -> Option<(Vec<usize>, usize)> {
        let count = |facts: &[usize], passed: bool| {
            samples
                .iter()
                .filter(|(truths, own)| *own == passed && facts.iter().all(|&fact| truths[fact]))
                .count()
        };
        let mut chosen: Vec<usize> = Vec::new();
        while let (good, bad @ 1..) = (count(&chosen, true), count(&chosen, false)) {
            let gain = |&fact: &usize| {
                let with = [&chosen[..], &[fact]].concat();
                (bad - count(&with, false)) * 1000 / (2 * (good - count(&with, true)) + 1)
            };
            let allowed = (0..self.facts.len()).rev().filter(|&fact| allows(&self.facts[fact]));
            chosen.push(allowed.max_by_key(gain).filter(|fact| gain(fact) > 0)?);
        }
        for index in (0..chosen.len()).rev() {
            let without = [&chosen[..index], &chosen[index + 1..]].concat();
            chosen = if count(&without, false) == 0 { without } else { chosen };
        }
        chosen.sort_unstable();
        let kept = count(&chosen, true);
        (kept > 2).then_some((chosen, kept))
    }

    /// The rule under these facts. The plain ones are substituted.
    fn rule(&self, right: &Tree, facts: &[usize]) -> Draft {
        let conditions = facts.iter().map(|&fact| self.facts[fact].clone()).collect();
        let mut draft = Draft { right: right.clone(), conditions, ..self.draft.clone() };
        while let Some(index) = draft.conditions.iter().position(is_plain) {
            let fact = draft.conditions.remove(index);
            let replace = |tree: &mut Tree| {
                *tree = tree
                    .map(&mut |part| (*part == fact.args[0]).then(|| fact.args[1].clone()))
                    .map(&mut |part| {
                        let is_number = |leaf: &&Tree| {
                            matches!(leaf.head, Head::Number(_) | Head::Op(_)) && !leaf.is_theta()
                        };
                        part.walk().iter().all(is_number).then(|| {
                            Tree::number(part.width, value(part, &self.samples[0]).unsigned())
                        })
                    });
            };
            [&mut draft.left, &mut draft.right]
                .into_iter()
                .chain(&mut draft.conditions)
                .for_each(replace);
        }
        draft.conditions.retain(|condition| condition.variables().count() > 0);
        draft
    }

    /// Values of the symbols for which a rule about values fails under these facts.
    fn counterexample(
        &self,
        right: &Tree,
        facts: &[usize],
        allowance: &Allowance,
    ) -> Option<Sample> {
        let conditions = facts.iter().map(|&fact| self.facts[fact].clone()).collect();
        let draft = Draft { right: right.clone(), conditions, ..self.draft.clone() };
        Circuit::clear();
        let inputs: Vec<Circuit> =
            draft.variables.iter().map(|&(width, _)| Circuit::variable(width)).collect();
        let fails = draft.fails(0, &|variable, _| inputs[variable].clone());
        let model = allowance.solve(&fails, MAX_GATES, CONFLICTS)??;
        Some(inputs.iter().map(|input| model.value(input)).collect())
    }
}

impl Draft {
    /// A proved rule of which this one is an instance, if one is found.
    pub(super) fn with_symbolic_constants(&self, allowance: &Allowance) -> Option<Draft> {
        let problem = Problem::new(self).filter(|_| self.conditions.is_empty())?;
        let truths: Vec<Vec<bool>> =
            problem.samples.iter().map(|sample| problem.truths(sample)).collect();
        let mut ranked = Vec::new();
        for right in problem.fillings() {
            let (draft, mut rng) = (Draft { right, ..problem.draft.clone() }, Rng::with_seed(1));
            let passes = |sample: &Sample| {
                let given = (self.variables.len()..sample.len())
                    .map(|symbol| (symbol, sample[symbol].unsigned()));
                draft.passes(&mut rng, TRIALS, &given.collect::<Vec<_>>())
            };
            let tested: Vec<(&[bool], bool)> =
                truths.iter().map(Vec::as_slice).zip(problem.samples.iter().map(passes)).collect();
            let Some((facts, kept)) = problem.separate(&tested).filter(|_| tested[0].1) else {
                continue;
            };
            // A condition must earn its place.
            ranked.push((kept * 8 / (8 + facts.len()), draft.right, tested));
            if facts.is_empty()
                && problem.rule(&ranked[ranked.len() - 1].1, &[]).is_proved_within(allowance)
            {
                break;
            }
        }
        ranked.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        ranked.into_iter().take(FINALISTS).find_map(|(_, right, tested)| {
            let mut failures: Vec<Vec<bool>> = Vec::new();
            for _ in 0..ROUNDS {
                let all: Vec<_> = tested
                    .iter()
                    .copied()
                    .chain(failures.iter().map(|truths| (&truths[..], false)))
                    .collect();
                let (facts, _) = problem.separate(&all)?;
                match (!self.has_loop())
                    .then(|| problem.counterexample(&right, &facts, allowance))
                    .flatten()
                {
                    Some(sample) => failures.push(problem.truths(&sample)),
                    None => {
                        return Some(problem.rule(&right, &facts)).filter(|rule| {
                            rule.conditions.len() <= MAX_CONDITIONS
                                && rule.is_proved_within(allowance)
                        });
                    }
                }
            }
            None
        })
    }
}
