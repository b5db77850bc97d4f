//! Conditions that cannot hold, because the source would have undefined behaviour if they did.
//!
//! Undefined behaviour excuses the target only if the source is bound to get there. So a fact counts from
//! the last event before it that might not have returned, and not earlier.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use pegopt_peg::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Prover};
use crate::meaning::undef_sources;
use crate::memory::{Memory, Rewrite};
use crate::term::{Cases, Kind, Symbol, Tag, Term, Terms};

/// How many choices deep a condition is taken apart.
const MAX_SPLITS: u32 = 6;
/// How many facts that look like an obligation are compared with it.
const MAX_SIMILAR: usize = 6;

#[derive(Clone, Copy)]
pub struct Fact {
    pub never: Term,
    /// The cases in which the source comes to it.
    pub when: Cases,
    /// The time of the event from which it counts.
    pub from: Term,
    /// The time of the last event before it that may have freed, allocated or protected memory.
    pub free: Term,
}

/// The facts of a loop's iteration hold of the iteration that is about to begin.
pub struct Lookahead {
    /// The numbers of the facts within the loop.
    pub facts: Range<usize>,
    /// The time of the loop's header, and of the event from which its first facts count.
    pub header: (u32, Term),
    /// The values with which that iteration begins.
    pub values: Rewrite,
    /// Where that is.
    pub at: Fact,
}

#[derive(Default)]
pub(super) struct Facts {
    all: Vec<Fact>,
    pending: Vec<Lookahead>,
    /// How many of `all` are in `atoms`.
    indexed: usize,
    /// The facts, taken apart.
    atoms: FxHashMap<Term, Vec<Fact>>,
    /// The atoms that each unknown occurs in, for the first so many of `order`.
    by_leaf: (FxHashMap<Term, Vec<Term>>, usize),
    order: Vec<Term>,
    assumed: FxHashMap<Term, Rc<FxHashMap<Term, Cases>>>,
    /// For the time of such an event that frees nothing, that of the last one before it that may.
    last_frees: FxHashMap<Term, Term>,
    validities: Validities,
}

/// The time of the last freeing event in a fact that holds whatever is freed.
pub const ALWAYS: u32 = u32::MAX;

/// How a fact depends on the calls that may free memory, map more of it, or synchronize with another thread.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Validity {
    Timeless,
    /// It holds from the last such call before it on.
    Onwards,
    /// The same, but only until one that may free memory.
    UntilFreed,
    /// It holds only between the two such calls around it.
    Between,
}

/// The validity of each condition that has been asked about.
#[derive(Default)]
struct Validities(RefCell<FxHashMap<Term, Validity>>);

impl Validities {
    /// A condition is valid no longer than any of its parts.
    fn of(&self, memory: &Memory, condition: Term) -> Validity {
        if let Some(&known) = self.0.borrow().get(&condition) {
            return known;
        }
        let (terms, node) = (memory.terms, memory.terms.node(condition));
        let validity = match node.kind {
            Kind::Apply(Symbol::Dead | Symbol::Unwritten) => Validity::Between,
            // Another object may come to lie at an address.
            Kind::Outside if memory.may_be_wild(node.args[0]) => Validity::Between,
            Kind::Outside if terms.number(node.args[2]) == Some(0) => Validity::Timeless,
            Kind::Outside if memory.object(node.args[0]).is_some() => Validity::Onwards,
            // A pointer from elsewhere may have been made from an integer too.
            Kind::Outside => Validity::UntilFreed,
            Kind::Any | Kind::Choice | Kind::Op(_) if node.width == 1 => node
                .args
                .iter()
                .map(|&part| self.of(memory, part))
                .max()
                .unwrap_or(Validity::Timeless),
            _ => Validity::Timeless,
        };
        self.0.borrow_mut().insert(condition, validity);
        validity
    }
}

/// Whether a truth value is made of nothing but claims that values are undef.
fn is_about_undef(terms: &Terms, term: Term) -> bool {
    undef_sources(terms, term).into_iter().all(|source| terms.is_undef_flag(source))
        && terms.node(term).args.iter().all(|&arg| !matches!(terms.kind(arg), Kind::Among(_)))
}

/// Calls `found` with conditions, each of which implies `term` within its cases.
fn take_apart(
    terms: &Terms,
    term: Term,
    when: Cases,
    splits: u32,
    found: &mut dyn FnMut(Term, Cases) -> bool,
) {
    if term == Term::FALSE || when == Cases::NONE || !found(term, when) {
        return;
    }
    let node = terms.node(term);
    match (node.kind, terms.as_choice(term)) {
        (Kind::Any | Kind::Op(Op::Or), _) => {
            node.args.iter().for_each(|&arg| take_apart(terms, arg, when, splits, found))
        }
        (_, Some((cases, then, otherwise))) if splits > 0 => {
            take_apart(terms, then, terms.cases.and(when, cases), splits - 1, found);
            take_apart(terms, otherwise, terms.cases.without(when, cases), splits - 1, found);
        }
        // Only what may vary does, so other operands that say no more than that add nothing.
        (Kind::Op(Op::And), _)
            if terms.kind(node.args[0]) == Kind::Apply(Symbol::Varies)
                && is_about_undef(terms, term) =>
        {
            _ = found(node.args[0], when)
        }
        _ if term == Term::LITERAL_UNDEF => _ = found(Term::TRUE, when),
        _ => {}
    }
}

impl Prover<'_> {
    pub fn add_fact(&mut self, fact: Fact) {
        self.facts.all.push(fact);
    }

    /// Records that the event at a moment frees nothing, so that whatever was alive after the `previous` one still is.
    pub fn add_nofree(&mut self, moment: Term, previous: Term) {
        let last = self.last_free(previous, MAX_SPLITS);
        self.facts.last_frees.insert(moment, last);
    }

    /// The time of the last event up to a moment that may have freed memory, or a later time.
    fn last_free(&self, moment: Term, splits: u32) -> Term {
        match self
            .terms
            .as_choice(moment)
            .filter(|_| splits > 0 && !self.facts.last_frees.is_empty())
        {
            Some((cases, then, otherwise)) => {
                let [then, otherwise] =
                    [then, otherwise].map(|arm| self.last_free(arm, splits - 1));
                self.terms.choose(cases, then, otherwise)
            }
            None => self.facts.last_frees.get(&moment).copied().unwrap_or(moment),
        }
    }

    pub fn fact_count(&self) -> usize {
        self.facts.all.len()
    }

    pub fn add_lookahead(&mut self, lookahead: Lookahead) {
        self.facts.pending.push(lookahead);
    }

    fn index(&mut self) {
        let (terms, memory) = (self.terms, self.memory);
        let Facts { all, indexed, atoms, order, validities, .. } = &mut self.facts;
        for fact in &all[std::mem::replace(indexed, all.len())..] {
            take_apart(terms, fact.never, fact.when, MAX_SPLITS, &mut |never, when| {
                terms.budget.spend(1);
                let known = atoms.entry(never).or_default();
                order.extend(known.is_empty().then_some(never));
                let says_as_much = |other: &Fact| {
                    let timely = other.from == fact.from
                        || terms.span(other.from).1 <= terms.span(fact.from).0;
                    timely
                        && (other.free == fact.free
                            || validities.of(memory, never) < Validity::UntilFreed)
                        && terms.cases.implies(when, other.when)
                };
                let is_new = !known.first().into_iter().chain(known.last()).any(says_as_much);
                known.extend(is_new.then_some(Fact { never, when, ..*fact }));
                is_new
            });
        }
    }

    /// Adds the facts of the iterations that may begin right after this point. Returns whether there are any.
    fn look_ahead(&mut self, context: &Context) -> bool {
        let (terms, memory, before) = (self.terms, self.memory, self.facts.all.len());
        let is_near = |ahead: &mut Lookahead| {
            terms.cases.meet(
                context.care,
                terms.cases.and(ahead.at.when, terms.no_later(ahead.at.from, context.last, false)),
            )
        };
        for mut ahead in self.facts.pending.extract_if(.., is_near).collect::<Vec<_>>() {
            for index in ahead.facts {
                let fact = self.facts.all[index];
                let parts = [fact.never, terms.among(fact.when)];
                if fact.from == ahead.header.1
                    && parts.iter().all(|&part| terms.latest(part) <= ahead.header.0)
                {
                    let [never, when] = parts
                        .map(|part| memory.rewrite(part, Cases::ALL, u32::MAX, &mut ahead.values));
                    // One use of a variable may now stand in several places, which a proof could resolve each on its own.
                    if terms.has_undef(never) || terms.has_undef(when) {
                        continue;
                    }
                    self.add_fact(Fact {
                        never,
                        when: terms.cases.and(terms.cases_of(when), ahead.at.when),
                        // A fact from after a call that may free memory keeps a time at which no context is.
                        free: if terms.span(fact.free).1 <= ahead.header.0 {
                            ahead.at.free
                        } else {
                            terms.constant(32, (ALWAYS - 1).into())
                        },
                        ..ahead.at
                    });
                }
            }
        }
        self.facts.all.len() > before
    }

    /// The parts of what a context assumes, with the cases in which each is excused.
    pub(super) fn assumed(&mut self, unless: Term) -> Rc<FxHashMap<Term, Cases>> {
        let terms = self.terms;
        let take = || {
            let mut all = FxHashMap::default();
            take_apart(terms, unless, Cases::ALL, MAX_SPLITS, &mut |atom, when| {
                terms.budget.spend(1);
                let known = all.entry(atom).or_insert(Cases::NONE);
                let both = terms.cases.or(*known, when);
                std::mem::replace(known, both) != both
            });
            Rc::new(all)
        };
        self.facts.assumed.entry(unless).or_insert_with(take).clone()
    }

    /// The cases of a context in which no fact or assumption rules out this very condition.
    pub(super) fn unexcused(&mut self, atom: Term, context: &Context) -> Cases {
        let (terms, sets) = (self.terms, &self.terms.cases);
        self.index();
        let assumed = self.assumed(context.unless).get(&atom).copied();
        let mut left = sets.without(context.care, assumed.unwrap_or(Cases::NONE));
        let facts = self.facts.atoms.get(&atom).map_or(&[][..], |facts| facts);
        let (before, after) = facts.split_at(
            facts.partition_point(|fact| terms.span(fact.from).0 <= terms.span(context.last).1),
        );
        let validity = self.facts.validities.of(self.memory, atom);
        let is_about_freeing = terms.kind(atom) == Kind::Apply(Symbol::Dead);
        for fact in before.iter().rev().chain(after) {
            if left == Cases::NONE {
                break;
            }
            terms.budget.spend(1);
            let mut usable = terms.no_later(fact.from, context.last, false);
            if usable != Cases::NONE
                && validity != Validity::Timeless
                && terms.number(fact.free) != Some(ALWAYS.into())
            {
                if validity == Validity::UntilFreed || is_about_freeing {
                    let [ours, theirs] =
                        [fact.free, context.free].map(|moment| self.last_free(moment, MAX_SPLITS));
                    usable = sets.and(usable, terms.no_later(ours, theirs, true));
                }
                if !is_about_freeing {
                    let is_exact = validity == Validity::Between;
                    usable = sets.and(usable, terms.no_later(fact.free, context.free, is_exact));
                }
            }
            left = sets.without(left, sets.and(usable, fact.when));
        }
        left
    }

    /// The unknowns of the last few facts.
    pub(super) fn latest_leaves(&self) -> Vec<Term> {
        self.facts
            .all
            .iter()
            .rev()
            .take(4)
            .flat_map(|fact| self.terms.leaves(fact.never).to_vec())
            .collect()
    }

    /// The atoms of facts and assumptions that share unknowns with these.
    pub(super) fn atoms_near(&mut self, leaves: &[Term], unless: Term) -> Vec<Term> {
        let terms = self.terms;
        self.index();
        let is_atom = |atom: &&Term| !matches!(terms.kind(**atom), Kind::Any | Kind::Op(Op::Or));
        let (by_leaf, done) = &mut self.facts.by_leaf;
        for &atom in self.facts.order[std::mem::replace(done, self.facts.order.len())..]
            .iter()
            .filter(is_atom)
        {
            terms.leaves(atom).iter().for_each(|&leaf| by_leaf.entry(leaf).or_default().push(atom));
        }
        let mut near: Vec<Term> =
            leaves.iter().filter_map(|leaf| by_leaf.get(leaf)).flatten().copied().collect();
        let shares = |atom: &&Term| terms.leaves(**atom).iter().any(|leaf| leaves.contains(leaf));
        near.extend(self.assumed(unless).keys().filter(is_atom).filter(shares));
        terms.budget.spend(near.len() as u64 / 4);
        near.sort_unstable();
        near.dedup();
        near
    }

    /// Whether a condition cannot hold in a context.
    pub fn never(&mut self, condition: Term, context: &Context) -> bool {
        self.rule_out(condition, context, &mut FxHashSet::default())
    }

    fn rule_out(
        &mut self,
        condition: Term,
        context: &Context,
        done: &mut FxHashSet<(Term, Cases)>,
    ) -> bool {
        if condition == Term::FALSE
            || context.care == Cases::NONE
            || !done.insert((condition, context.care))
        {
            return true;
        }
        let (terms, context) = (self.terms, &context.within(self.unexcused(condition, context)));
        let node = terms.node(condition);
        match (node.kind, terms.as_choice(condition)) {
            _ if context.care == Cases::NONE => true,
            (Kind::Any | Kind::Op(Op::Or), _) => {
                node.args.iter().all(|&arg| self.rule_out(arg, context, done))
            }
            (_, Some((cases, then, otherwise))) => {
                // Most conditions are ruled out whichever way the choice goes, and then there is no need to split.
                let [yes, no] = context.split(terms, cases);
                [(then, yes), (otherwise, no)].into_iter().all(|(arm, side)| {
                    done.contains(&(arm, context.care)) || self.rule_out(arm, &side, done)
                })
            }
            _ => self.rule_out_atom(condition, context, done),
        }
    }

    fn rule_out_atom(
        &mut self,
        atom: Term,
        context: &Context,
        done: &mut FxHashSet<(Term, Cases)>,
    ) -> bool {
        let (terms, node) = (self.terms, self.terms.node(atom));
        let context = &context.within(self.unexcused(Term::TRUE, context));
        let is_wrapper = node.kind == Kind::Op(Op::And)
            && terms.kind(node.args[0]) == Kind::Apply(Symbol::Varies);
        if is_wrapper {
            let context = &context.within(self.unexcused(node.args[0], context));
            return self.quickly(|this| this.never(node.args[0], context))
                || self.rule_out(node.args[1], context, done);
        }
        let conjuncts = if node.kind == Kind::Op(Op::And) { &node.args[..] } else { &[] };
        if context.care == Cases::NONE
            || conjuncts.iter().any(|&part| self.quickly(|this| this.never(part, context)))
        {
            return true;
        }
        // Bits that are fixed in each outcome of a test still vary if the test does.
        let is_choice = node.kind == Kind::Apply(Symbol::Varies) && terms.subject_limit(atom) > 0;
        let context =
            &context.within(if is_choice { terms.steady(context.care) } else { context.care });
        let special = self.memory.specialize(atom, context.care);
        if special != atom && self.quickly(|this| this.never(special, context)) {
            return true;
        }
        let context = &context.within(self.unexcused_by_similar(atom, context));
        if context.care == Cases::NONE
            || (self.thorough
                && atom != Term::TRUE
                && self.look_ahead(context)
                && self.quickly(|this| this.never(atom, context)))
        {
            return true;
        }
        // A fact about one arm of a choice among the operands says nothing of the whole.
        let inner = self
            .inner_choice(atom, context.care, 3)
            .filter(|_| !matches!(node.kind, Kind::Breaks(..) | Kind::Op(_)))
            .filter(|&cases| !(is_choice && terms.tests_undef(cases)));
        if let Some(cases) = inner {
            return context.split(terms, cases).iter().all(|side| {
                let special = self.memory.specialize(atom, side.care);
                if special == atom {
                    self.impossible(atom, side)
                } else {
                    self.rule_out(special, side, done)
                }
            });
        }
        self.impossible(special, context)
    }

    /// The cases of an undecided choice near the top of a term.
    pub(super) fn inner_choice(&self, term: Term, care: Cases, depth: u32) -> Option<Cases> {
        let (terms, term) = (self.terms, self.terms.decided(term, care));
        if let Some((cases, ..)) = terms.as_choice(term) {
            return Some(cases);
        }
        let node = terms.node(term);
        let mut values = node
            .args
            .iter()
            .filter(|&&arg| depth > 0 && terms.width(arg) > 0 && terms.subject_limit(arg) > 0);
        values.find_map(|&arg| self.inner_choice(arg, care, depth - 1))
    }

    /// For a condition on some bytes, the cases in which one of them is in no range that a fact among `near` is about.
    fn uncovered(&mut self, atom: Term, near: &[Term], context: &Context) -> Cases {
        let (terms, node) = (self.terms, self.terms.node(atom));
        let size = |length: Term| {
            terms.number(length).and_then(|bytes| i64::try_from(bytes).ok()).map(i128::from)
        };
        let Some(length) = size(node.args[2]) else { return context.care };
        let range = |&other: &Term| {
            let fact = terms.node(other);
            let is_beside = fact.args[0] == node.args[0]
                && terms.width(fact.args[1]) == terms.width(node.args[1]);
            let start =
                is_beside.then(|| terms.word(terms.sub(fact.args[1], node.args[1])))??.signed();
            Some((other, start..start.checked_add(size(fact.args[2])?)?))
        };
        let ranges: Vec<(Term, Range<i128>)> = near.iter().filter_map(range).collect();
        // If any byte is left out, so is the first byte or one just after a range.
        let ends =
            ranges.iter().map(|(_, range)| range.end).filter(|end| (1..length).contains(end));
        let mut left = Cases::NONE;
        for byte in ends.chain([0]).collect::<std::collections::BTreeSet<_>>() {
            let covering = ranges.iter().filter(|(_, range)| range.contains(&byte));
            let open = covering.fold(context.care, |open, &(other, _)| {
                self.unexcused(other, &context.within(open))
            });
            left = terms.cases.or(left, open);
        }
        left
    }

    /// What is left after the facts that are the same condition in these cases, or that bracket its bytes.
    fn unexcused_by_similar(&mut self, atom: Term, context: &Context) -> Cases {
        let (terms, sets, node) = (self.terms, &self.terms.cases, self.terms.node(atom));
        let mut near = self.atoms_near(&terms.leaves(atom), context.unless);
        let family = |kind| {
            if let Kind::Load(part, bytes, _) = kind {
                Kind::Load(part, bytes, Tag::NONE)
            } else {
                kind
            }
        };
        near.retain(|&other| other != atom && family(terms.kind(other)) == family(node.kind));
        let mut left = context.care;
        if let (Kind::Outside, Some(length)) =
            (node.kind, node.args.get(2).and_then(|&length| terms.number(length)))
        {
            // An object has no holes.
            let (mut open_below, mut open_above) = (left, left);
            for &other in &near {
                let fact = terms.node(other);
                let offset = (fact.args[0] == node.args[0])
                    .then(|| terms.word(terms.sub(fact.args[1], node.args[1])));
                let Some((offset, bytes)) =
                    offset.flatten().map(|word| word.signed()).zip(terms.number(fact.args[2]))
                else {
                    continue;
                };
                if offset.unsigned_abs().max(bytes).max(length) >> (terms.width(node.args[1]) - 3)
                    != 0
                {
                    continue;
                }
                if offset <= 0 {
                    open_below = self.unexcused(other, &context.within(open_below));
                }
                // To be `inbounds` is not to be accessible.
                if offset + bytes.cast_signed() >= length.cast_signed()
                    && (bytes > 0 || length == 0)
                {
                    open_above = self.unexcused(other, &context.within(open_above));
                }
            }
            left = sets.or(open_below, open_above);
        } else if let Kind::Apply(Symbol::Unwritten | Symbol::Untouched(_)) = node.kind {
            left = self.uncovered(atom, &near, context);
        }
        near.sort_by_cached_key(|&other| {
            (
                terms.samples_of_operands(other) != terms.samples_of_operands(atom),
                usize::MAX - terms.overlap(other, atom),
            )
        });
        let mut tried = 0;
        for other in near {
            if left == Cases::NONE || tried == MAX_SIMILAR {
                break;
            }
            let excused = sets.without(left, self.unexcused(other, &context.within(left)));
            if excused != Cases::NONE {
                tried += 1;
                if self.quickly(|this| this.same_operands(other, atom, &context.within(excused))) {
                    left = sets.without(left, excused);
                }
            }
        }
        left
    }
}
