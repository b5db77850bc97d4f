//! Asks the solvers whether some claims can all hold.

use pegopt_axioms::circuit::{Circuit, Inputs};
use pegopt_axioms::smt::{Answer, Symbolic};

use super::encode::Encoder;
use super::{Hint, Prover};
use crate::term::{Kind, Part, Symbol, Term};

/// How much goes into a query.
pub(super) struct Level {
    /// The depth of terms.
    pub depth: u32,
    /// The rounds of adding what shares unknowns with the query so far.
    pub rounds: u32,
    /// The tests and the facts that each round adds.
    pub tests: usize,
    pub facts: usize,
    pub nodes: usize,
    conflicts: u32,
}

pub(super) const LEVELS: [Level; 3] = [
    Level { depth: 6, rounds: 1, tests: 6, facts: 8, nodes: 120, conflicts: 2000 },
    Level { depth: 12, rounds: 2, tests: 8, facts: 10, nodes: 300, conflicts: 3000 },
    Level { depth: 64, rounds: 2, tests: 12, facts: 12, nodes: 800, conflicts: 5000 },
];

/// A larger circuit is not solved.
const MAX_GATES: usize = 40_000;
/// Z3's resources for one query.
const RESOURCES: u32 = 400_000;
/// The work of a solver that counts as one step of the budget.
const WORK_PER_STEP: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    Impossible,
    /// The claims can hold, and nothing of them was left out.
    Possible,
    Unknown,
}

impl Prover<'_> {
    /// Whether these truth values can all hold.
    pub(super) fn ask(&mut self, claims: Vec<Term>, level: usize, loads_agree: bool) -> Outcome {
        let (terms, key) = (self.terms, (claims, level, loads_agree));
        if key.0.iter().all(|&claim| claim == Term::TRUE) {
            return Outcome::Possible;
        } else if let Some(&known) = self.answers.get(&key) {
            return known;
        }
        Circuit::clear();
        let mut encoder = Encoder::new(self.memory, |_, width| Circuit::variable(width));
        let (answer, mut work) =
            encoder.all(&key.0, level, loads_agree).solve(MAX_GATES, LEVELS[level].conflicts);
        let outcome = match answer {
            Some(None) => Outcome::Impossible,
            Some(Some(inputs)) => {
                self.hints.push(self.hint(&encoder, &inputs));
                if encoder.complete { Outcome::Possible } else { Outcome::Unknown }
            }
            None if encoder.is_nonlinear || level == 0 => {
                let mut encoder = Encoder::new(self.memory, |term, width| {
                    Symbolic::variable(&format!("{term:?}"), width)
                });
                let (answer, resources) =
                    encoder.all(&key.0, level, loads_agree).solve_counting(RESOURCES);
                work += 8 * resources;
                if matches!(answer, Answer::Impossible) {
                    Outcome::Impossible
                } else {
                    Outcome::Unknown
                }
            }
            None => Outcome::Unknown,
        };
        let text = || key.0.iter().map(|&claim| terms.show(claim, 5)).collect::<Vec<_>>();
        log::trace!("level {level}, work {work}, {outcome:?}: {:#?}", text());
        if outcome == Outcome::Impossible {
            self.note(|| {
                format!(
                    "the solver rules out {}, given {} other facts",
                    terms.show(key.0[0], 4),
                    key.0.len() - 1
                )
            });
        }
        self.answers.insert(key, outcome);
        terms.budget.spend(1000 + work / WORK_PER_STEP);
        outcome
    }

    fn hint(&self, encoder: &Encoder<Circuit>, inputs: &Inputs) -> Hint {
        let mut hint = Hint::default();
        for term in encoder.free.iter().take(32) {
            let value = inputs.value(&encoder.encoded[term]);
            match self.terms.kind(*term) {
                Kind::Apply(Symbol::Input { time: 0, index, part: Part::Bits }) => {
                    _ = hint.params.insert(index, value)
                }
                Kind::Apply(Symbol::Input { part: Part::Bits, .. })
                | Kind::Load(Part::Bits, ..) => hint.others.push(value),
                _ => {}
            }
        }
        hint
    }
}
