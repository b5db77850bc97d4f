//! The values of the source that a variable of the target's loop may be guessed to be.
//!
//! A candidate is a function of the unknowns at the start of an iteration, and of nothing later: one of the source's
//! variables, a value that is computed from them, or the contents of memory at a fixed address.

use pegopt_peg::Value;
use pegopt_peg::model::Scalar;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Walker;
use super::record::{Cut, Visit};
use crate::meaning::Lane;
use crate::memory::Area;
use crate::term::{Kind, Symbol, Tag, Term};

impl Walker<'_, '_> {
    /// The source's values that a variable might be, with how each is used.
    pub(super) fn candidates(&self, cut: &Cut, scalar: Scalar) -> Vec<(Lane, FxHashSet<u64>)> {
        let (terms, memory) = (self.terms, self.memory);
        let mut all: Vec<(Lane, FxHashSet<u64>)> = Vec::new();
        let (sure, mut known) = (self.typed_accesses(cut), FxHashMap::default());
        let mut add = |lane: Lane, uses: &mut dyn Iterator<Item = Value>| {
            let is_pointer = matches!(scalar, Scalar::Ptr(_));
            let starts = lane.parts().iter().all(|&part| terms.latest(part) <= cut.time)
                && terms.latest(lane.bits) == cut.time;
            if starts
                && terms.width(lane.bits) == scalar.width()
                && is_pointer == (lane.base != Term::NO_BASE)
                && !self.has_idle_type(lane.bits, &sure, &mut known)
            {
                let index = all
                    .iter()
                    .position(|(other, _)| other.bits == lane.bits)
                    .unwrap_or_else(|| {
                        all.push((lane, FxHashSet::default()));
                        all.len() - 1
                    });
                let named = uses.filter(|&value| self.source.function.cfg.values.is_valid(value));
                all[index].1.extend(named.take(16).flat_map(|value| self.source.uses(value)));
            }
        };
        let later = &self.record.values[cut.first_value..];
        terms.budget.spend(later.len() as u64 / 4);
        for &(value, lane, _) in
            later.iter().filter(|(_, lane, _)| terms.latest(lane.bits) == cut.time)
        {
            add(lane, &mut [value].into_iter());
            // A counter may have been given another width.
            if matches!(terms.kind(lane.bits), Kind::Apply(Symbol::Input { .. }))
                && terms.width(lane.bits) != scalar.width()
                && lane.base == Term::NO_BASE
            {
                for signed in [true, false] {
                    add(
                        lane.derived(terms, terms.resize(lane.bits, scalar.width(), signed)),
                        &mut [value].into_iter(),
                    );
                }
            }
        }
        let fixed = self
            .record
            .visits
            .iter()
            .map(|visit| visit.area)
            .filter(|area| area.range.is_some_and(|range| terms.latest(range.0) < cut.time));
        let mut seen = FxHashSet::default();
        for area in cut.written.iter().copied().chain(fixed) {
            let Some((address, _)) = area
                .range
                .filter(|_| memory.length(area) == Some(scalar.width().div_ceil(8).into()))
            else {
                continue;
            };
            let chain =
                cut.header.chains[memory.object(area.base).map_or(0, |object| object.chain())];
            if terms.kind(chain) == Kind::Clobber(cut.time) && seen.insert((area.base, address)) {
                let visits = self
                    .record
                    .visited
                    .get(&(area.base, address))
                    .into_iter()
                    .flatten()
                    .map(|&visit| self.record.visits[visit]);
                let ty = area.tag.ty.filter(|_| sure.contains(&area.unaligned()));
                let area = Area { tag: Tag { ty, ..area.tag }, ..area };
                add(
                    memory.typed(memory.load(chain, area), scalar),
                    &mut visits.filter(|visit| visit.loaded.is_some()).map(|visit| visit.by),
                );
            }
        }
        all
    }

    /// The typed accesses that the source is bound to make by the start of an iteration, or before its first event.
    fn typed_accesses(&self, cut: &Cut) -> FxHashSet<Area> {
        let terms = self.terms;
        let happens = |visit: &&Visit| {
            let when = terms.no_later(visit.last, cut.header.last, false);
            terms.cases.implies(cut.header.reach, terms.cases.and(visit.reach, when))
        };
        let typed = self.record.visits.iter().filter(|visit| visit.area.tag.ty.is_some());
        typed.filter(happens).map(|visit| visit.area.unaligned()).collect()
    }

    /// Whether a term has a load whose type is no promise, as it is not among the accesses that are `sure` to happen.
    fn has_idle_type(
        &self,
        term: Term,
        sure: &FxHashSet<Area>,
        known: &mut FxHashMap<Term, bool>,
    ) -> bool {
        let (terms, node) = (self.terms, self.terms.node(term));
        if node.width == 0 {
            return false;
        } else if let Some(&known) = known.get(&term) {
            return known;
        }
        let is_idle = |area: Area| area.tag.ty.is_some() && !sure.contains(&area);
        let found = self.memory.area_of_load(&node).is_some_and(is_idle)
            || terms.inputs(term).into_iter().any(|part| self.has_idle_type(part, sure, known));
        known.insert(term, found);
        found
    }
}
