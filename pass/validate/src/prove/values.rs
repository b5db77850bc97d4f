//! Proves that two terms have the same bits.

use pegopt_peg::{Op, Predicate};
use smallvec::SmallVec;

use super::{Context, Prover};
use crate::memory::Area;
use crate::term::{Cases, Kind, Node, Part, Symbol, Tag, Term};

/// How deep products and sums are multiplied out.
const MAX_NESTING: u32 = 16;

type Pairs = SmallVec<[(Term, Term); 4]>;

impl Prover<'_> {
    /// The operands that must be equal for two nodes to be, if they apply one function.
    fn operand_pairs(&self, source: &Node, target: &Node) -> Option<Pairs> {
        let terms = self.terms;
        let (mut ours, mut theirs) = (source.args.clone(), target.args.clone());
        let alike = match (source.kind, target.kind) {
            // A tag guides the search for a load's value, and is no part of it. The base tells only whether it is poison,
            // as a dead object and a live one may share an address.
            (Kind::Load(part, bytes, _), Kind::Load(other, others, _)) => {
                if part != Part::Poison {
                    ours.pop();
                    theirs.pop();
                }
                (part, bytes) == (other, others)
            }
            (ours, theirs) => ours == theirs,
        };
        (alike && source.width == target.width && ours.len() == theirs.len()).then_some(())?;
        let stride = match source.kind {
            Kind::Sum if ours.remove(0) != theirs.remove(0) => return None,
            Kind::Sum => 2,
            Kind::Op(op) | Kind::Breaks(op, ..) if op.is_commutative() => 1,
            Kind::Any => 1,
            _ => {
                let pairs: Pairs = ours.into_iter().zip(theirs).filter(|(a, b)| a != b).collect();
                return pairs
                    .iter()
                    .all(|&(a, b)| terms.width(a) == terms.width(b))
                    .then_some(pairs);
            }
        };
        let (mut ours, mut theirs): (Vec<&[Term]>, Vec<&[Term]>) =
            (ours.chunks(stride).collect(), theirs.chunks(stride).collect());
        ours.retain(|part| {
            theirs
                .iter()
                .position(|other| other == part)
                .map(|index| theirs.remove(index))
                .is_none()
        });
        let partner = |part: &[Term]| {
            let (factor, term) = (&part[..stride - 1], part[stride - 1]);
            let fit = |other: Term| {
                (
                    terms.samples(other) == terms.samples(term),
                    terms.kind(other) == terms.kind(term),
                    terms.overlap(other, term),
                )
            };
            let options =
                (0..theirs.len()).rev().filter(|&index| theirs[index].starts_with(factor));
            let best = options
                .max_by_key(|&index| (theirs.len() > 1).then(|| fit(theirs[index][stride - 1])))?;
            Some((term, theirs.remove(best)[stride - 1]))
                .filter(|&(a, b)| terms.width(a) == terms.width(b))
        };
        ours.into_iter().map(partner).collect()
    }

    /// Cases in which two terms are equal by their structure alone. Only those within `care` are sought, but
    /// the answer holds without it, so it serves every path that leads to the pair.
    fn agreement(&mut self, source: Term, target: Term, care: Cases) -> Cases {
        let (terms, sets) = (self.terms, &self.terms.cases);
        if source == target {
            return Cases::ALL;
        }
        let (known, tried) =
            self.agreements.get(&(source, target)).copied().unwrap_or((Cases::NONE, Cases::NONE));
        if sets.implies(care, sets.or(known, tried)) {
            return known;
        }
        terms.budget.spend(4);
        let found = match (terms.as_choice(source), terms.as_choice(target)) {
            (Some((cases, then, otherwise)), other)
                if other.is_none()
                    || terms.subject_limit(source) >= terms.subject_limit(target) =>
            {
                let [yes, no] = [sets.and(care, cases), sets.without(care, cases)];
                let then = self.agreement(then, terms.decided(target, cases), yes);
                let otherwise =
                    self.agreement(otherwise, terms.decided(target, sets.not(cases)), no);
                sets.choose(cases, then, otherwise)
            }
            (_, Some((cases, then, otherwise))) => {
                let [yes, no] = [sets.and(care, cases), sets.without(care, cases)];
                let then = self.agreement(terms.decided(source, cases), then, yes);
                let otherwise =
                    self.agreement(terms.decided(source, sets.not(cases)), otherwise, no);
                sets.choose(cases, then, otherwise)
            }
            _ => self.agreement_of_operands(source, target, care),
        };
        let known = sets.or(known, found);
        self.agreements.insert((source, target), (known, sets.or(tried, care)));
        known
    }

    fn agreement_of_operands(&mut self, source: Term, target: Term, care: Cases) -> Cases {
        let (terms, sets) = (self.terms, &self.terms.cases);
        let (ours, theirs) = (terms.node(source), terms.node(target));
        if let (Kind::Among(ours), Kind::Among(theirs)) = (ours.kind, theirs.kind) {
            return sets.not(sets.xor(ours, theirs));
        }
        let Some(pairs) = self.operand_pairs(&ours, &theirs) else { return Cases::NONE };
        let mut all = Cases::ALL;
        for &(ours, theirs) in pairs.iter().rev() {
            all = match sets.and(care, all) {
                Cases::NONE => return Cases::NONE,
                // Memories that differ are compared only for the bytes that are read.
                _ if terms.width(ours) == 0 => return Cases::NONE,
                care => sets.and(all, self.agreement(ours, theirs, care)),
            };
        }
        // An unknown function of undefs reads them apart from any test around it, so no test says anything.
        if all != Cases::ALL && terms.is_spread(ours.kind) && terms.tests_undef(all) {
            Cases::NONE
        } else {
            all
        }
    }

    pub fn agrees(&mut self, source: Term, target: Term, care: Cases) -> bool {
        let agreement = self.agreement(source, target, care);
        self.terms.cases.implies(care, agreement)
    }

    /// Whether two terms are equal in a context. An undef of the source is equal to anything.
    pub fn same(&mut self, source: Term, target: Term, context: &Context) -> bool {
        let (terms, sets) = (self.terms, &self.terms.cases);
        if source == target || context.care == Cases::NONE {
            return true;
        }
        terms.budget.spend(8);
        let care = sets.without(context.care, self.agreement(source, target, context.care));
        if care == Cases::NONE {
            return true;
        }
        let context = &context.within(self.unexcused(Term::TRUE, &context.within(care)));
        let (source, target) =
            (terms.decided(source, context.care), terms.decided(target, context.care));
        // A test of an undef may be of this very use, which is then no longer free.
        let is_free = || {
            sets.subjects(context.care)
                .into_iter()
                .all(|subject| !terms.has_undef(terms.subject(subject)))
        };
        if context.care == Cases::NONE
            || source == target
            || (terms.kind(source) == Kind::Apply(Symbol::Undef) && is_free())
        {
            return true;
        }
        let split = |this: &mut Self, cases| {
            context.split(terms, cases).iter().all(|side| this.same(source, target, side))
        };
        if let Some((cases, ..)) = terms.as_choice(source).or(terms.as_choice(target)) {
            return split(self, cases);
        }
        if terms.width(source) == 1
            && !sets.meet(context.care, sets.xor(terms.cases_of(source), terms.cases_of(target)))
        {
            return true;
        }
        if let Some((number, other)) = [(source, target), (target, source)]
            .into_iter()
            .find_map(|(a, b)| Some((terms.number(a)?, b)))
            && terms.word(other).is_none()
            && context.care != Cases::ALL
            && sets.implies(context.care, terms.within(other, number, number.wrapping_add(1)))
        {
            return true;
        }
        let [ours, theirs] =
            [source, target].map(|term| self.memory.specialize(term, context.care));
        if (ours, theirs) != (source, target) {
            return self.same(ours, theirs, context);
        }
        if terms.expanded(source, MAX_NESTING) == terms.expanded(target, MAX_NESTING) {
            return true;
        }
        let looks_up = |term| matches!(terms.kind(term), Kind::Load(..) | Kind::Apply(_));
        let thorough = self.thorough;
        if self.quickly(|this| this.same_operands(source, target, context))
            || (thorough && looks_up(source) && self.same_operands(source, target, context))
        {
            return true;
        }
        // With a choice in its address made, a load may find the write that it reads.
        let inner = |this: &Self, depth| {
            [source, target]
                .into_iter()
                .find_map(|term| this.inner_choice(term, context.care, depth))
        };
        if let Some(cases) = inner(self, 4)
            .filter(|_| context.focus.len() < 3 || looks_up(source) || looks_up(target))
            && self.quickly(|this| split(this, cases))
        {
            return true;
        }
        let [ours, theirs] = [source, target].map(|term| self.with_choices(term));
        if (ours, theirs) != (source, target)
            && self.quickly(|this| this.same(ours, theirs, context))
        {
            return true;
        }
        thorough
            && (self.impossible(terms.not(terms.equal(source, target)), context)
                || (!looks_up(source) && self.same_operands(source, target, context))
                || self.same_loads(source, target, context))
    }

    /// A sum with each minimum and maximum in it as a choice, which is easier to split on than to solve.
    fn with_choices(&self, term: Term) -> Term {
        let (terms, sum) = (self.terms, self.terms.node(term));
        let spell_out = |&part: &Term| {
            let node = terms.node(part);
            let (less, first) = match node.kind {
                Kind::Op(Op::Umin) => (Predicate::Ult, 0),
                Kind::Op(Op::Umax) => (Predicate::Ult, 1),
                Kind::Op(Op::Smin) => (Predicate::Slt, 0),
                Kind::Op(Op::Smax) => (Predicate::Slt, 1),
                _ => return part,
            };
            let cases = terms.cases_of(terms.compare(less, node.args[0], node.args[1]));
            terms.choose(cases, node.args[first], node.args[1 - first])
        };
        if sum.kind != Kind::Sum {
            return spell_out(&term);
        }
        terms.rebuild(&sum, &sum.args.iter().map(spell_out).collect::<Vec<_>>())
    }

    /// Whether two terms apply one function to equal operands.
    pub(super) fn same_operands(&mut self, source: Term, target: Term, context: &Context) -> bool {
        let (terms, memory) = (self.terms, self.memory);
        let (ours, theirs) = (terms.node(source), terms.node(target));
        let pairs = self.operand_pairs(&ours, &theirs).filter(|_| !terms.is_used_once(source));
        let Some(pairs) = pairs else { return false };
        let seen =
            |node: &Node| memory.area_of_load(node).unwrap_or_else(|| memory.reachable(u128::MAX));
        if terms.is_spread(ours.kind)
            && (terms.tests_undef(context.care) || context.unless != Term::FALSE)
        {
            let care = terms.steady(context.care);
            if care != context.care || context.unless != Term::FALSE {
                return self.same_operands(
                    source,
                    target,
                    &Context { care, unless: Term::FALSE, ..context.clone() },
                );
            }
        }
        pairs.iter().rev().all(|&(a, b)| match terms.width(a) {
            0 => {
                let area = Area {
                    tag: Tag { ty: seen(&ours).tag.ty.or(seen(&theirs).tag.ty), is_aligned: false },
                    ..seen(&ours)
                };
                self.same_memory(a, b, &[area], &[], context)
            }
            _ => self.same(a, b, context),
        })
    }

    /// Makes the target's loads the source's where they are equal, and tries again.
    fn same_loads(&mut self, source: Term, target: Term, context: &Context) -> bool {
        let terms = self.terms;
        let only = |own: Term, other: Term| -> Vec<Term> {
            let is_apart = |leaf: &&Term| {
                matches!(terms.kind(**leaf), Kind::Load(..)) && !terms.leaves(other).contains(leaf)
            };
            terms
                .leaves(own)
                .iter()
                .filter(is_apart)
                .filter(|&&leaf| leaf != own)
                .copied()
                .collect()
        };
        let (ours, mut rewrite) = (only(source, target), crate::memory::Rewrite::default());
        for load in only(target, source) {
            let equal = ours.iter().find(|&&own| {
                terms.width(own) == terms.width(load)
                    && self.quickly(|this| this.same(own, load, context))
            });
            rewrite.done.extend(equal.map(|&own| (load, own)));
        }
        let changed = (!rewrite.done.is_empty())
            .then(|| self.memory.rewrite(target, Cases::ALL, 12, &mut rewrite));
        changed.is_some_and(|changed| changed != target && self.same(source, changed, context))
    }

    /// Whether two terms are equal in every case, by their structure or by a small query.
    pub fn always_same(&mut self, source: Term, target: Term) -> bool {
        let is_arithmetic = |term| matches!(self.terms.kind(term), Kind::Sum | Kind::Op(_));
        let worth_asking = self.thorough && (is_arithmetic(source) || is_arithmetic(target));
        self.agrees(source, target, Cases::ALL)
            || (worth_asking && self.is_identity(self.terms.not(self.terms.equal(source, target))))
    }
}
