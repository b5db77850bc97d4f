//! Proofs that rest on the way that control came: on the branches that dominate a point, and if need be on the
//! edge by which it entered each of a few blocks.

use pegopt_peg::{Block, Op, Value};

use super::{Lockstep, SOURCE, TARGET};
use crate::meaning::{Lane, Lanes};
use crate::prove::Context;
use crate::term::{Cases, Term};

/// The dominating edges that are looked at, the nearest that count in any case, and the most that count.
const MAX_GUARDS: usize = 300;
const NEAR_GUARDS: usize = 4;
const MAX_FACTS: usize = 20;
/// The ways to a point that one proof tells apart.
const MAX_PATHS: usize = 48;
/// How many of the values that the source needs to be definite are offered to one proof, and how many of the
/// nearest are worked out again for its path.
const MAX_DEFINITE: usize = 200;
const NEAR_DEFINITE: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Claim {
    /// A value of the target refines one of the source.
    Refines(Value, Value),
    /// A value of the target is neither poison nor undef; with `true`, it also holds.
    Definite(Value, bool),
    /// Control never comes here.
    Unreached,
}

/// A block that control has been in, and perhaps the one that it went on to.
pub type Leg = (Block, Option<Block>);

/// Something that is known at a point: an edge was taken, or the source assumed a value.
#[derive(Clone, Copy, PartialEq)]
enum Fact {
    Edge(Block, Block),
    Assumed(Value),
}

impl Lockstep<'_> {
    /// Proves a claim after the anchors of a block so far, or on an edge from it.
    /// Only a `thorough` proof asks the solver.
    pub(super) fn holds(&mut self, claim: Claim, site: Leg, thorough: bool) -> bool {
        let mut paths = if thorough { MAX_PATHS / 8 } else { MAX_PATHS };
        self.by_cases(claim, &mut vec![site], thorough, &mut paths)
    }

    /// Proves a claim after the anchors of a block so far, with as little as it takes.
    pub(super) fn proves(&mut self, claim: Claim, block: Block) -> bool {
        [false, true].into_iter().any(|thorough| self.holds(claim, (block, None), thorough))
    }

    fn by_cases(
        &mut self,
        claim: Claim,
        legs: &mut Vec<Leg>,
        thorough: bool,
        paths: &mut usize,
    ) -> bool {
        let (holds, open) = self.on_path(claim, legs, thorough);
        let Some(block) = open.filter(|_| !holds) else { return holds };
        let preds = &self.sides[SOURCE].cfg.blocks[block].preds;
        let Some(left) = paths.checked_sub(preds.len() - 1) else { return false };
        *paths = left;
        preds.iter().all(|&pred| {
            legs.push((pred, Some(block)));
            let holds = self.by_cases(claim, legs, thorough, paths);
            legs.pop();
            holds
        })
    }

    /// What is known on a leg, nearest first.
    fn facts(&self, (block, to): Leg) -> impl Iterator<Item = Fact> {
        let first = to.map(|to| (block, to)).or(self.blocks.guard(block));
        let edges = std::iter::successors(first, |&(from, _)| self.blocks.guard(from));
        let assumed = self.assumed.iter().rev().take(MAX_GUARDS);
        let assumed =
            assumed.filter(move |&&(home, _)| self.blocks.dominators.dominates(home, block));
        let edges = edges.take(MAX_GUARDS).filter(|&(from, _)| self.values.subject(from).is_some());
        edges
            .map(|(from, to)| Fact::Edge(from, to))
            .chain(assumed.map(|&(_, value)| Fact::Assumed(value)))
    }

    fn subject(&mut self, fact: Fact) -> Lane {
        let (side, value) = match fact {
            Fact::Edge(from, _) => self.values.subject(from).expect("a branch or switch"),
            Fact::Assumed(value) => (SOURCE, value),
        };
        self.values.lanes(side, value)[0]
    }

    fn lanes_of(&mut self, claim: Claim) -> [Lanes; 2] {
        let (ours, theirs) = match claim {
            Claim::Refines(ours, theirs) => (Some(ours), Some(theirs)),
            Claim::Definite(theirs, _) => (None, Some(theirs)),
            Claim::Unreached => (None, None),
        };
        let theirs = theirs.map(|value| self.values.lanes(TARGET, value)).unwrap_or_default();
        [ours.map(|value| self.values.lanes(SOURCE, value)).unwrap_or_default(), theirs]
    }

    /// The facts that bear on a claim, the farthest first.
    fn relevant(&mut self, claim: Claim, legs: &[Leg]) -> Vec<Fact> {
        let terms = self.prover.terms;
        let mut parts: Vec<Term> =
            self.lanes_of(claim).iter().flatten().map(|lane| lane.bits).collect();
        let (mut kept, mut others) = (Vec::new(), Vec::new());
        for &leg in legs {
            let mut facts = self.facts(leg);
            kept.extend(facts.by_ref().take(NEAR_GUARDS));
            others.extend(facts);
        }
        if let Claim::Unreached = claim {
            parts.extend(kept.clone().into_iter().take(2).map(|fact| self.subject(fact).bits));
        }
        let mut leaves: Vec<Term> =
            parts.iter().flat_map(|&part| terms.leaves(part).to_vec()).collect();
        leaves.sort_unstable();
        terms.budget.spend(others.len() as u64 / 4);
        for fact in others {
            let (side, value) = match fact {
                Fact::Edge(from, _) => self.values.subject(from).expect("a branch or switch"),
                Fact::Assumed(value) => (SOURCE, value),
            };
            let bits = self.values.anywhere(side, value)[0].bits;
            let shares = terms.leaves(bits).iter().any(|leaf| leaves.binary_search(leaf).is_ok());
            kept.extend(
                (shares && kept.len() < MAX_FACTS && !kept.contains(&fact)).then_some(fact),
            );
        }
        kept.reverse();
        kept
    }

    /// What the target tests about here, each with what the source has tested on the way if that is the same operation.
    fn tested_alike(&mut self, claim: Claim, leg: Leg) -> Vec<(Value, Value)> {
        let subject =
            |fact| if let Fact::Edge(from, _) = fact { self.values.subject(from) } else { None };
        let tests: Vec<(usize, Value)> =
            self.facts(leg).take(2 * NEAR_GUARDS).filter_map(subject).collect();
        let own = if let Claim::Definite(theirs, _) = claim { Some(theirs) } else { None };
        let theirs = tests.iter().filter(|test| test.0 == TARGET).map(|test| test.1).chain(own);
        let ours: Vec<Value> = self
            .demands(leg.0)
            .take(NEAR_DEFINITE)
            .chain(tests.iter().filter(|t| t.0 == SOURCE).map(|t| t.1))
            .collect();
        let alike = |theirs: Value| {
            let theirs = self.values.resolve(TARGET, theirs);
            let is_alike = |&own: &Value| {
                let own = self.values.resolve(SOURCE, own);
                self.same_type(own, theirs)
                    && (self.verdicts.get(&(own, theirs)) == Some(&true)
                        || self.is_congruent(own, theirs))
            };
            Some((theirs, ours.iter().copied().find(is_alike)?))
        };
        theirs.filter_map(alike).collect()
    }

    /// Whether a claim holds on a path, and else the latest block whose joins were in the way.
    fn on_path(&mut self, claim: Claim, legs: &[Leg], thorough: bool) -> (bool, Option<Block>) {
        let terms = self.prover.terms;
        let equal = self.tested_alike(claim, legs[0]);
        let mut near: Vec<Value> = equal.iter().map(|pair| pair.1).collect();
        self.values.enter(
            legs[1..].iter().map(|&(pred, to)| (pred, to.expect("an edge"))).collect(),
            equal,
        );
        let facts = self.relevant(claim, legs);
        near.extend(legs.iter().flat_map(|leg| self.demands(leg.0).take(NEAR_DEFINITE)));
        let mut broken: Vec<Term> = Vec::new();
        for lane in near.into_iter().flat_map(|value| self.values.lanes(SOURCE, value)) {
            broken.extend([lane.poison, lane.undef]);
        }
        // That control never comes here is the claim that the last step towards here is not taken.
        let last = facts.last().copied().filter(|_| matches!(claim, Claim::Unreached));
        let mut denied = Cases::ALL;
        for &fact in &facts {
            let cases = match fact {
                Fact::Edge(from, to) => self.values.taken(from, to),
                Fact::Assumed(_) => terms.cases_of(self.subject(fact).bits),
            };
            if Some(fact) == last { denied = cases } else { self.values.narrow(cases) }
        }
        let [ours, theirs] = self.lanes_of(claim);
        let (mut care, open) = self.values.leave();

        let mut owed: Vec<Term> =
            theirs.iter().flat_map(|lane| [lane.poison, lane.undef]).collect();
        owed.extend(ours.iter().chain(&theirs).map(|lane| lane.bits).chain([terms.among(denied)]));
        broken.extend(legs.iter().flat_map(|leg| self.broken(leg.0, &owed)));
        for doubt in self.values.frozen.clone() {
            let assumed = self.prover.quickly(|p| p.never(doubt, &context(p.terms, care, &broken)));
            care = if assumed { terms.cases.without(care, terms.cases_of(doubt)) } else { care };
        }
        let context = context(terms, care, &broken);
        let prove = |prover: &mut crate::prove::Prover| match claim {
            Claim::Refines(..) => prover.refines_all(&ours, &theirs, &context),
            Claim::Definite(_, is_true) => {
                let Lane { bits, poison, undef, .. } = theirs[0];
                let fails = if is_true { terms.not(bits) } else { Term::FALSE };
                [poison, undef, fails].into_iter().all(|part| prover.never(part, &context))
            }
            Claim::Unreached => {
                !terms.cases.meet(care, denied) || prover.never(terms.among(denied), &context)
            }
        };
        let holds = if thorough { prove(&mut self.prover) } else { self.prover.quickly(prove) };
        if !holds {
            let show = |lanes: &Lanes| {
                lanes
                    .iter()
                    .flat_map(|lane| lane.parts())
                    .map(|part| terms.show(part, 4))
                    .collect::<Vec<_>>()
            };
            log::trace!(
                "not {claim:?} at {legs:?}: {:#?} given {}",
                [&ours, &theirs].map(show),
                terms.show(terms.among(care), 4)
            );
        }
        (holds, open)
    }

    /// The values that the source has needed to be definite on its way to a block, the latest first.
    fn demands(&self, block: Block) -> impl Iterator<Item = Value> {
        let above = self.blocks.dominators.ancestors(block).take(4 * MAX_DEFINITE);
        above.flat_map(|block| self.definite[block].iter().rev().copied())
    }

    /// Conditions under which the source has had undefined behaviour by now, and that bear on some terms.
    pub(super) fn broken(&mut self, block: Block, owed: &[Term]) -> Vec<Term> {
        let terms = self.prover.terms;
        let definite: Vec<Value> = self.demands(block).take(MAX_DEFINITE).collect();
        let lanes = definite.into_iter().flat_map(|value| self.values.lanes(SOURCE, value));
        let matters = |part: &Term| owed.iter().any(|&owed| terms.overlap(*part, owed) > 0);
        lanes.flat_map(|lane| [lane.poison, lane.undef]).filter(matters).collect()
    }

    /// Whether a block is one that the product of the two functions takes to be out of reach.
    pub(super) fn is_nowhere(&self, block: Block) -> bool {
        let cfg = &self.sides[SOURCE].cfg;
        cfg.blocks[block].targets.is_empty() && cfg.values[cfg.blocks[block].exit()].op == Op::Jump
    }
}

/// A context in which no time passes, and nothing is owed where one of `broken` holds.
pub fn context(terms: &crate::term::Terms, care: Cases, broken: &[Term]) -> Context {
    let (start, unless) = (terms.constant(32, 0), terms.any(broken.iter().copied()));
    Context { care, last: start, free: start, unless, focus: Default::default(), loads_agree: true }
}
