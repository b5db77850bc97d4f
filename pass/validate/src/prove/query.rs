//! Chooses what the solver is told: the claim, and the tests and facts that share unknowns with it. A query
//! starts small and shallow and grows only if it has to. Leaving something out never makes a claim provable.

use pegopt_peg::Op;
use rustc_hash::FxHashSet;

use super::solver::{LEVELS, Outcome};
use super::{Context, Prover};
use crate::term::{Cases, Kind, Symbol, Term};

impl Prover<'_> {
    /// Whether a condition can hold at all, with nothing assumed.
    pub(super) fn is_identity(&mut self, differs: Term) -> bool {
        differs == Term::FALSE || self.ask(vec![differs], 0, false) == Outcome::Impossible
    }

    /// Whether the solver finds that a condition cannot hold in a context.
    pub(super) fn impossible(&mut self, condition: Term, context: &Context) -> bool {
        if condition == Term::FALSE || context.care == Cases::NONE {
            return true;
        } else if !self.thorough {
            return false;
        }
        let mut previous = (Vec::new(), Outcome::Unknown);
        for level in 0..self.levels {
            if level == 1
                && self.strengthen(condition, context)
                && self.lightly(|this| this.impossible(condition, context))
            {
                return true;
            }
            let claims = self.claims(condition, context, level);
            if claims == previous.0 && previous.1 == Outcome::Possible {
                continue;
            }
            previous = (claims.clone(), self.ask(claims, level, context.loads_agree));
            if previous.1 == Outcome::Impossible {
                return true;
            }
        }
        self.open = Some(condition);
        false
    }

    /// Whether no run gets to a context.
    pub fn is_unreachable(&mut self, context: &Context) -> bool {
        let context = context.within(self.unexcused(Term::TRUE, context));
        self.impossible(Term::TRUE, &context)
    }

    /// Truth values that all hold if the condition does.
    fn claims(&mut self, condition: Term, context: &Context, level: usize) -> Vec<Term> {
        let (terms, sets, limits) = (self.terms, &self.terms.cases, &LEVELS[level]);
        let mut kept: FxHashSet<u32> = FxHashSet::default();
        for &cases in &context.focus {
            kept.extend(sets.subjects(cases).into_iter().rev().take(limits.tests));
        }
        let mut leaves = terms.leaves(condition).to_vec();
        let mut focus: Vec<u32> = kept.iter().copied().collect();
        focus.sort_unstable();
        leaves.extend(
            focus.iter().flat_map(|&subject| terms.leaves(terms.subject(subject)).to_vec()),
        );
        if condition == Term::TRUE && leaves.is_empty() {
            leaves.extend(self.latest_leaves());
        }
        let (subjects, families) = (sets.subjects(context.care), self.families(condition));
        let mut facts: Vec<Term> = Vec::new();
        for _ in 0..limits.rounds {
            let shared =
                |term: Term| terms.leaves(term).iter().filter(|leaf| leaves.contains(leaf)).count();
            let near = subjects
                .iter()
                .rev()
                .filter(|&&subject| !kept.contains(&subject) && shared(terms.subject(subject)) > 0);
            let near: Vec<u32> = near.copied().take(limits.tests).collect();

            let mut atoms = self.atoms_near(&leaves, context.unless);
            atoms.retain(|&atom| !facts.contains(&atom) && self.may_help(atom, &families, level));
            atoms.sort_by_cached_key(|&atom| {
                (terms.leaves(atom).len() - shared(atom), usize::MAX - shared(atom))
            });
            let mut usable =
                atoms.into_iter().filter(|&atom| self.unexcused(atom, context) != context.care);
            let usable: Vec<Term> = usable.by_ref().take(limits.facts).collect();

            let tests = near.iter().map(|&subject| terms.subject(subject));
            leaves.extend(
                tests.chain(usable.iter().copied()).flat_map(|term| terms.leaves(term).to_vec()),
            );
            leaves.sort_unstable();
            leaves.dedup();
            kept.extend(near);
            facts.extend(usable);
        }
        let mut claims = vec![condition];
        for atom in facts {
            let open = sets.simplify(self.unexcused(atom, context), context.care);
            claims.push(terms.make(Kind::Any, 1, [terms.among(open), terms.not(atom)]));
        }
        for claim in &claims {
            self.tested(*claim, limits.depth, &mut FxHashSet::default(), &mut kept);
        }
        claims.push(terms.among(sets.project(context.care, |subject| kept.contains(&subject))));
        claims
    }

    /// Adds the subjects that a term tests, down to some depth.
    fn tested(
        &self,
        term: Term,
        depth: u32,
        seen: &mut FxHashSet<Term>,
        subjects: &mut FxHashSet<u32>,
    ) {
        let (terms, node) = (self.terms, self.terms.node(term));
        if terms.subject_limit(term) == 0
            || node.width == 0
            || seen.len() > 200
            || !seen.insert(term)
        {
            return;
        }
        if let Kind::Among(cases) = node.kind {
            subjects.extend(terms.cases.subjects(cases));
        } else if depth > 0 {
            node.args.iter().for_each(|&arg| self.tested(arg, depth - 1, seen, subjects));
        }
    }

    /// The unknown truth values near the top of a condition.
    fn families(&self, condition: Term) -> Vec<Kind> {
        let (mut pending, mut kinds) = (vec![condition], Vec::new());
        while let Some(term) = pending.pop().filter(|_| kinds.len() < 64) {
            let node = self.terms.node(term);
            kinds.push(node.kind);
            pending.extend(node.args.iter().filter(|&&arg| self.terms.width(arg) == 1));
        }
        kinds
    }

    /// A fact that is an unknown function can only help a claim about the same function.
    fn may_help(&self, atom: Term, families: &[Kind], level: usize) -> bool {
        match self.terms.kind(atom) {
            Kind::Apply(Symbol::Varies) => false,
            Kind::Load(part, ..) => {
                families.iter().any(|kind| matches!(kind, Kind::Load(other, ..) if *other == part))
            }
            kind @ Kind::Apply(_) => {
                families.contains(&kind) || (self.terms.node(atom).args.is_empty() && level > 0)
            }
            Kind::Outside => level > 0 || families.contains(&Kind::Outside),
            Kind::Choice => level > 0,
            Kind::Op(Op::And) | Kind::Any => {
                let is_unknown =
                    |part: Term| matches!(self.terms.kind(part), Kind::Apply(Symbol::Input { .. }));
                self.terms
                    .node(atom)
                    .args
                    .iter()
                    .all(|&part| is_unknown(part) || self.may_help(part, families, level))
            }
            // The low bits of an address.
            Kind::Op(Op::Trunc) => level > 0 || families.contains(&Kind::Op(Op::Trunc)),
            _ => true,
        }
    }
}
