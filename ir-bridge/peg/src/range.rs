//! Ranges of integers, which may wrap round.

use crate::word::mask;
use crate::{Known, Predicate, Word};

/// The integers from one up to another, of some width. It may hold none, or all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    width: u32,
    first: u128,
    /// The distance from the first to the last, unless there are none.
    span: Option<u128>,
}

impl Range {
    /// From `first` to `last`, both included.
    pub fn new(width: u32, first: u128, last: u128) -> Range {
        let span = last.wrapping_sub(first) & mask(width);
        Range {
            width,
            first: if span == mask(width) { 0 } else { first & mask(width) },
            span: Some(span),
        }
    }

    /// Every integer of a width.
    pub fn all(width: u32) -> Range {
        Range::new(width, 0, u128::MAX)
    }

    /// The `x` for which `x predicate bound` holds.
    pub fn satisfying(predicate: Predicate, bound: Word) -> Range {
        let (width, bound) = (crate::semantics::Domain::width(&bound), bound.unsigned());
        let least = if predicate.is_signed() { 1 << (width - 1) } else { 0u128 };
        match predicate {
            Predicate::Eq => Range::new(width, bound, bound),
            Predicate::Ule | Predicate::Sle => Range::new(width, least, bound),
            Predicate::Uge | Predicate::Sge => Range::new(width, bound, least.wrapping_sub(1)),
            strict => Range::satisfying(strict.negated(), Word::new(width, bound)).complement(),
        }
    }

    /// The integers that are not in it.
    pub fn complement(self) -> Range {
        match self.bounds() {
            None => Range::all(self.width),
            Some(_) if self == Range::all(self.width) => Range { span: None, ..self },
            Some((first, last)) => {
                Range::new(self.width, last.wrapping_add(1), first.wrapping_sub(1))
            }
        }
    }

    /// The first and the last.
    pub fn bounds(self) -> Option<(u128, u128)> {
        Some((self.first, self.first.wrapping_add(self.span?) & mask(self.width)))
    }

    /// Whether it holds a number.
    pub fn contains(self, number: u128) -> bool {
        self.span.is_some_and(|span| number.wrapping_sub(self.first) & mask(self.width) <= span)
    }

    /// The sums of its members and a number.
    pub fn shifted(self, by: u128) -> Range {
        let moved =
            |(a, b): (u128, u128)| Range::new(self.width, a.wrapping_add(by), b.wrapping_add(by));
        self.bounds().map_or(self, moved)
    }

    /// Whether the numbers that are in all of some ranges are all in this one, or all outside it. If there is
    /// any number of either kind, then one of them is the first of some range, or the first after this one.
    pub fn is_implied_by(self, facts: &[Range]) -> Option<bool> {
        let facts = || facts.iter().filter(|fact| fact.width == self.width);
        let starts = [self, self.complement()].into_iter().chain(facts().copied()).map(|r| r.first);
        let mut answers =
            starts.filter(|&n| facts().all(|f| f.contains(n))).map(|n| self.contains(n));
        let first = answers.next()?;
        answers.all(|answer| answer == first).then_some(first)
    }
}

impl From<Known> for Range {
    fn from(known: Known) -> Range {
        Range::new(crate::semantics::Domain::width(&known), known.least(), known.greatest())
    }
}
