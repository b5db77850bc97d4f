//! Finds, among the places where something is at hand, the nearest that dominates a given one.

use std::hash::Hash;

use pegopt_peg::{Place, Scaffold};
use rustc_hash::FxHashMap;

struct Home<T> {
    place: Place,
    value: T,
    /// The nearest other home that dominates this one.
    above: Option<usize>,
}

/// For each key, some places with a value each.
pub struct Homes<'a, K, T> {
    scaffold: &'a Scaffold<'a>,
    /// Grouped by key, and within a group in a preorder of the dominator tree.
    homes: Vec<Home<T>>,
    groups: FxHashMap<K, (usize, usize)>,
}

/// Whether control passes `a` on every path to `b`, or they are the same.
pub fn dominates(scaffold: &Scaffold, a: Place, b: Place) -> bool {
    if a.block == b.block {
        a.index <= b.index
    } else {
        scaffold.dominators.dominates(a.block, b.block)
    }
}

fn rank(scaffold: &Scaffold, place: Place) -> (u32, u32) {
    (scaffold.dominators.rank(place.block), place.index)
}

impl<'a, K: Copy + Ord + Hash, T: Copy> Homes<'a, K, T> {
    /// Of the entries for one key and place, the first counts.
    pub fn new(scaffold: &'a Scaffold<'a>, mut entries: Vec<(K, Place, T)>) -> Self {
        entries.sort_by_key(|&(key, place, _)| (key, rank(scaffold, place)));
        entries.dedup_by_key(|&mut (key, place, _)| (key, place));
        let mut this = Homes { scaffold, homes: Vec::new(), groups: FxHashMap::default() };
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            let start = this.homes.len();
            for &(_, place, value) in group {
                let above = this.climb((start..this.homes.len()).last(), place);
                this.homes.push(Home { place, value, above });
            }
            this.groups.insert(group[0].0, (start, this.homes.len()));
        }
        this
    }

    fn climb(&self, from: Option<usize>, place: Place) -> Option<usize> {
        let mut chain = std::iter::successors(from, |&index| self.homes[index].above);
        chain.find(|&index| dominates(self.scaffold, self.homes[index].place, place))
    }

    /// The homes of a key that dominate a place or are at it, nearest first.
    pub fn above(&self, key: K, place: Place) -> impl Iterator<Item = (Place, T)> {
        let (start, end) = self.groups.get(&key).copied().unwrap_or((0, 0));
        let before = |home: &Home<T>| rank(self.scaffold, home.place) <= rank(self.scaffold, place);
        let last = (start..start + self.homes[start..end].partition_point(before)).last();
        std::iter::successors(self.climb(last, place), |&index| self.homes[index].above)
            .map(|index| (self.homes[index].place, self.homes[index].value))
    }
}
