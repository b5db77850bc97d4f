//! Facts about the variables of the source's loops, found by induction when an obligation needs them.

use pegopt_peg::Predicate;

use super::{Context, Fact, Prover};
use crate::meaning::Lane;
use crate::memory::Rewrite;
use crate::term::{Cases, Kind, Part, Symbol, Term};

/// One cut of a loop of the source.
#[derive(Clone)]
pub struct Induction {
    pub time: u32,
    /// The start of an arbitrary iteration, from which an invariant counts.
    pub header: Fact,
    /// The way in and the way round, each with the values that it gives the unknowns.
    pub edges: [(Context, Rewrite); 2],
    /// Each lane of each variable, at the start of an arbitrary iteration.
    pub variables: Vec<Lane>,
}

impl Prover<'_> {
    pub fn add_induction(&mut self, induction: Induction) {
        self.inductions.push(induction);
    }

    /// Tries likely invariants of the variables in a condition that have not been looked at, and that the
    /// condition itself never holds. Returns whether anything was learned.
    pub(super) fn strengthen(&mut self, condition: Term, context: &Context) -> bool {
        let terms = self.terms;
        if std::mem::replace(&mut self.is_inducting, true) {
            return false;
        }
        let mut leaves = terms.leaves(condition).to_vec();
        for subject in context
            .focus
            .iter()
            .flat_map(|&cases| terms.cases.subjects(cases).into_iter().rev().take(2))
        {
            leaves.extend(terms.leaves(terms.subject(subject)).iter());
        }
        let mut learned = false;
        for leaf in leaves {
            let Kind::Apply(Symbol::Input { time, part: Part::Bits, .. }) = terms.kind(leaf) else {
                continue;
            };
            let Some(mut induction) =
                self.inductions.iter().find(|induction| induction.time == time).cloned()
            else {
                continue;
            };
            let Some(&variable) = induction.variables.iter().find(|variable| variable.bits == leaf)
            else {
                continue;
            };
            let mut breaches = if self.strengthened.insert(leaf) {
                self.likely_breaches(leaf, &induction)
            } else {
                Vec::new()
            };
            breaches.extend(
                (terms.leaves(condition)[..] == [leaf]
                    && terms.depends_only_on(condition, leaf)
                    && self.strengthened.insert(condition))
                .then_some(condition),
            );
            for breach in breaches {
                learned |= self.induct(breach, variable, &mut induction);
            }
        }
        self.is_inducting = false;
        learned
    }

    /// Conditions on a variable that may never hold: that it passes its start, or a bound that the loop tests.
    fn likely_breaches(&self, variable: Term, induction: &Induction) -> Vec<Term> {
        let terms = self.terms;
        let [Some(&first), Some(&next)] =
            [0, 1].map(|edge| induction.edges[edge].1.done.get(&variable))
        else {
            return Vec::new();
        };
        let (mut pending, mut bits, mut steps) = (vec![first, next], 0, Vec::new());
        while let Some(term) = pending.pop().filter(|_| steps.len() < 16) {
            match (terms.as_choice(term), terms.word(terms.sub(term, variable))) {
                (Some((_, then, otherwise)), _) => pending.extend([then, otherwise]),
                (_, Some(step)) => steps.push(step.signed()),
                _ => {
                    bits |= terms.known(term).greatest();
                    steps.push(0);
                }
            }
        }
        let aligned = steps
            .iter()
            .fold(bits, |all, step| all | step.cast_unsigned())
            .trailing_zeros()
            .min(terms.width(variable) - 1);
        let is_counter = steps.iter().any(|&step| step != 0);
        let mask = if is_counter { u128::MAX << aligned } else { bits };
        let mut breaches = vec![terms.is_nonzero(terms.and(variable, terms.like(variable, !mask)))];
        let order = if steps.iter().all(|&step| step <= 0) && is_counter {
            Predicate::Sgt
        } else {
            Predicate::Slt
        };
        breaches.push(terms.compare(
            order,
            variable,
            if is_counter || terms.word(first).is_some_and(|word| word.signed() < 0) {
                first
            } else {
                terms.like(variable, 0)
            },
        ));
        breaches.extend(
            (is_counter && order == Predicate::Slt)
                .then(|| terms.compare(Predicate::Slt, variable, terms.like(variable, 0))),
        );

        // What must hold of the next value for the loop to go round may hold of the first too.
        let (sets, round) = (&terms.cases, &induction.edges[1].0);
        let is_near = |subject: u32| {
            terms.latest(terms.subject(subject)) == induction.time
                && terms.leaves(terms.subject(subject)).contains(&variable)
        };
        let stays = terms.not(terms.among(sets.project(round.care, is_near)));
        let step = terms.sub(next, variable);
        if stays != Term::FALSE && terms.latest(step) < induction.time {
            let mut back = Rewrite { from_time: induction.time, ..Rewrite::default() };
            back.done.insert(variable, terms.sub(variable, step));
            let earlier = self.memory.rewrite(stays, Cases::ALL, u32::MAX, &mut back);
            breaches.push(terms.and(earlier, terms.not(terms.equal(variable, first))));
        }
        // A counter that stops at a constant stays on its side of it.
        let tests = sets.fold(
            sets.project(round.care, |subject| terms.subject(subject) == variable),
            [None, None],
            &mut |test, below, other| {
                Some(test.bound)
                    .filter(|&bound| bound >> (terms.width(variable) - 1) == 0)
                    .or(below)
                    .or(other)
            },
        );
        let limit = tests.map(|bound| {
            terms.like(
                variable,
                bound.wrapping_add(steps.iter().copied().max().unwrap_or(0).cast_unsigned()),
            )
        });
        breaches.extend(limit.filter(|_| is_counter).map(|limit| {
            terms.compare(
                if order == Predicate::Slt { Predicate::Ugt } else { Predicate::Ult },
                variable,
                limit,
            )
        }));
        breaches.retain(|&breach| terms.word(breach).is_none());
        breaches.dedup();
        breaches
    }

    /// Makes it a fact that a variable is poison or free of a breach, if that holds on both edges.
    fn induct(&mut self, breach: Term, variable: Lane, induction: &mut Induction) -> bool {
        let (terms, memory, poison) = (self.terms, self.memory, variable.poison);
        // What comes later in an iteration is another unknown in the next.
        if terms.latest(breach) > induction.time {
            return false;
        }
        let never = terms.and(breach, terms.not(poison));
        for (edge, (context, values)) in induction.edges.iter_mut().enumerate() {
            let [breach, poison] =
                [breach, poison].map(|term| memory.rewrite(term, Cases::ALL, u32::MAX, values));
            let unless = terms.any([poison, if edge == 0 { Term::FALSE } else { never }]);
            let (depth, open) = (std::mem::replace(&mut self.levels, 2), self.open);
            let holds = self.never(breach, &Context { unless, ..context.clone() });
            (self.levels, self.open) = (depth, open);
            if !holds {
                return false;
            }
        }
        self.note(|| format!("by induction, {} never holds", terms.show(breach, 4)));
        // A variable resolves an undef in another way than its first value or its step does, and is then not related to them.
        let undefs = induction.edges.iter().filter_map(|edge| edge.1.done.get(&variable.undef));
        let undef = undefs.copied().reduce(|first, next| terms.any([first, next]));
        let is_alone = terms.depends_only_on(breach, variable.bits);
        let never = if is_alone {
            never
        } else {
            terms.and(never, terms.not(undef.unwrap_or(variable.undef)))
        };
        self.add_fact(Fact { never, ..induction.header });
        true
    }
}
