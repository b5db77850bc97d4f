//! Cheap views of a term that guide the search for a proof, and are no part of one: its values on a few
//! inputs, and the unknowns that it is made of.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use pegopt_peg::Word;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Cases, Kind, Tag, Term, Terms, evaluate};

const SAMPLES: usize = 6;
/// Only the newest of a term's unknowns are kept.
const MAX_LEAVES: usize = 12;

pub type Values = [u128; SAMPLES];

#[derive(Default)]
pub(super) struct Samples {
    values: RefCell<FxHashMap<Term, Values>>,
    leaves: RefCell<FxHashMap<Term, Rc<[Term]>>>,
}

impl Terms {
    /// The term's values. The first half of the inputs are small and positive, so that terms which are
    /// equal unless something overflows agree on those.
    pub fn samples(&self, term: Term) -> Values {
        if let Some(&known) = self.samples.values.borrow().get(&term) {
            return known;
        }
        self.budget.spend(4);
        let node = self.node(term);
        let args = node.args.iter().filter(|&&arg| self.width(arg) > 0);
        let args: SmallVec<[(u32, Values); 4]> =
            args.map(|&arg| (self.width(arg), self.samples(arg))).collect();
        let values = std::array::from_fn(|index| {
            let words: SmallVec<[Word; 4]> =
                args.iter().map(|&(width, values)| Word::new(width, values[index])).collect();
            let noise = |key: Kind, words: &[Word]| {
                let hash = FxBuildHasher.hash_one((key, words, index));
                Word::new(node.width, if 2 * index < SAMPLES { hash % 61 + 1 } else { hash }.into())
            };
            match node.kind {
                Kind::Among(cases) => self.holds_on(cases, index).into(),
                Kind::Load(part, ..) => {
                    noise(Kind::Load(part, 0, Tag::NONE), &words[..1]).unsigned()
                }
                kind => evaluate(&node, &words).unwrap_or_else(|| noise(kind, &words)).unsigned(),
            }
        });
        self.samples.values.borrow_mut().insert(term, values);
        values
    }

    /// The values of a term's operands on the small inputs, in an order that does not depend on theirs.
    pub fn samples_of_operands(&self, term: Term) -> u128 {
        let node = self.node(term);
        let values =
            node.args.iter().filter(|&&arg| self.width(arg) > 0).map(|&arg| self.samples(arg));
        values.fold(0, |sum, values| {
            sum.wrapping_add(FxBuildHasher.hash_one(&values[..SAMPLES / 2]).into())
        })
    }

    fn holds_on(&self, mut cases: Cases, index: usize) -> bool {
        while let Some(node) = self.cases.top(cases) {
            let below = self.samples(self.subject(node.test.subject))[index] < node.test.bound;
            cases = if below { node.below } else { node.other };
        }
        cases == Cases::ALL
    }

    /// Some of the unknowns that a term is computed from, in order. A load is one. This guides a search, and proves nothing.
    pub fn leaves(&self, term: Term) -> Rc<[Term]> {
        if let Some(known) = self.samples.leaves.borrow().get(&term) {
            return known.clone();
        }
        self.budget.spend(2);
        let node = self.node(term);
        let below: SmallVec<[Term; 4]> = match node.kind {
            Kind::Among(cases) => {
                self.cases.subjects(cases).iter().rev().take(2).map(|&s| self.subject(s)).collect()
            }
            Kind::Load(..) | Kind::Write(..) | Kind::Clobber(_) | Kind::Origin(_) => {
                SmallVec::new()
            }
            _ => node.args.clone(),
        };
        let mut leaves: Vec<Term> =
            below.iter().flat_map(|&arg| self.leaves(arg).to_vec()).collect();
        if matches!(node.kind, Kind::Load(..))
            || (matches!(node.kind, Kind::Apply(_)) && below.is_empty())
        {
            leaves.push(term);
        }
        leaves.sort_unstable();
        leaves.dedup();
        let leaves: Rc<[Term]> = leaves[leaves.len().saturating_sub(MAX_LEAVES)..].into();
        self.samples.leaves.borrow_mut().insert(term, leaves.clone());
        leaves
    }

    /// The number of unknowns that two terms have in common.
    pub fn overlap(&self, a: Term, b: Term) -> usize {
        let (a, b) = (self.leaves(a), self.leaves(b));
        a.iter().filter(|leaf| b.binary_search(leaf).is_ok()).count()
    }
}
