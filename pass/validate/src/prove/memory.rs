//! Proves that the target's memory refines the source's, in the bytes that someone can see.
//!
//! Both chains are walked from the newest write down. A write is settled if the other chain holds the same
//! at its place; older writes under settled bytes no longer matter. That covers writes that were removed,
//! reordered, merged or moved across branches.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Context, Prover};
use crate::meaning::Lane;
use crate::memory::{Area, Storage};
use crate::term::{Cases, Content, Kind, Node, Tag, Term};

/// A longer write is compared only with one of the same shape.
const MAX_BYTES: u128 = 512;

/// That two memories agree in some cases, but for some areas.
pub(super) struct Proved {
    care: Cases,
    unless: Term,
    last: Term,
    /// The settled areas that it needs, each with whether it was stale.
    except: Vec<(Area, bool)>,
}

struct Comparison<'a> {
    seen: Rc<[Area]>,
    /// The areas that are known to agree, or that do not matter.
    settled: &'a mut Vec<Area>,
    /// How many of the first of those are stale areas, which the caller will take to be written.
    stale: usize,
    /// The indices in `settled` that were needed.
    used: Vec<usize>,
}

impl Prover<'_> {
    /// Compares the bytes in `seen`, except those in `except`.
    pub fn same_memory(
        &mut self,
        source: Term,
        target: Term,
        seen: &[Area],
        except: &[Area],
        context: &Context,
    ) -> bool {
        let (seen, settled) = (seen.into(), &mut except.to_vec());
        let mut comparison = Comparison { seen, settled, stale: 0, used: Vec::new() };
        source == target
            || comparison.seen.is_empty()
            || self.compare(source, target, &mut comparison, context)
    }

    /// Compares all bytes but those of the writes that are like one of `stale`, in place, size and type.
    pub fn same_but_stale(
        &mut self,
        [source, target]: [Term; 2],
        stale: &[Area],
        context: &Context,
    ) -> bool {
        let (seen, settled) = ([self.memory.everything()].into(), &mut stale.to_vec());
        let mut comparison = Comparison { seen, settled, stale: stale.len(), used: Vec::new() };
        source == target || self.compare(source, target, &mut comparison, context)
    }

    fn matters(&self, area: Area, comparison: &mut Comparison) -> bool {
        let memory = self.memory;
        self.terms.budget.spend(1 + comparison.settled.len() as u64 / 4);
        if !comparison.seen.iter().any(|&seen| memory.may_overlap(seen, area)) {
            return false;
        }
        // A type and a size tell what an area cannot overlap, but only of an access that has them.
        let is_like = |stale: Area| {
            stale.range.is_none_or(|range| area.range.is_some_and(|own| own.1 == range.1))
                && [Tag::NONE, area.tag].contains(&stale.tag)
        };
        let cover = comparison.settled.iter().enumerate().rposition(|(index, &settled)| {
            (index >= comparison.stale || is_like(settled)) && memory.contains(settled, area)
        });
        comparison.used.extend(cover);
        cover.is_none()
    }

    /// Goes down to the first write that matters, or to an open choice.
    fn skip(&self, mut memory: Term, comparison: &mut Comparison, care: Cases) -> Term {
        loop {
            memory = self.terms.decided(memory, care);
            let node = self.terms.node(memory);
            let areas = match node.kind {
                Kind::Write(..) => Area::of_write(&node).into_iter().collect(),
                Kind::Clobber(time) => self.memory.clobber(time).areas,
                _ => return memory,
            };
            if areas.into_iter().any(|area| self.matters(area, comparison)) {
                return memory;
            }
            memory = node.args[0];
        }
    }

    fn compare(
        &mut self,
        mut source: Term,
        mut target: Term,
        comparison: &mut Comparison,
        context: &Context,
    ) -> bool {
        let (terms, memory, depth) = (self.terms, self.memory, comparison.settled.len());
        let agree = loop {
            if source != target {
                source = self.skip(source, comparison, context.care);
                target = self.skip(target, comparison, context.care);
            }
            if source == target || context.care == Cases::NONE {
                break true;
            }
            let (ours, theirs) = (terms.node(source), terms.node(target));
            let reset = |node: &Node| match node.kind {
                Kind::Clobber(time) => memory.clobber(time).resets.map(|escaped| (time, escaped)),
                Kind::Origin(time) => Some((time, u128::MAX)),
                _ => None,
            };
            if let Some(((time, a), (other, b))) = reset(&ours).zip(reset(&theirs))
                && time == other
            {
                if comparison.seen.iter().all(|seen| memory.is_reachable(seen.base, a & b)) {
                    break true;
                }
                comparison.settled.push(memory.reachable(a & b));
            }
            if matches!(ours.kind, Kind::Clobber(_)) && ours.kind == theirs.kind {
                // Each byte is either written alike in both, or stays.
                (source, target) = (ours.args[0], theirs.args[0]);
            } else if self.quickly(|this| this.same_write(&ours, &theirs, context)) {
                comparison
                    .settled
                    .extend([&ours, &theirs].into_iter().flat_map(|node| Area::of_write(node)));
            } else if let Some((cases, ..)) =
                terms.as_choice(source.max(target)).or(terms.as_choice(source.min(target)))
            {
                break self.compare_cases(source, target, cases, comparison, context);
            } else if let Some(area) = self.quickly(|this| this.settle(source, target, context)) {
                comparison.settled.push(area);
            } else if self.thorough && self.same_write(&ours, &theirs, context) {
                comparison
                    .settled
                    .extend([&ours, &theirs].into_iter().flat_map(|node| Area::of_write(node)));
            } else if let Some(area) =
                self.thorough.then(|| self.settle(source, target, context)).flatten()
            {
                comparison.settled.push(area);
            } else {
                let clobbered = |node: &Node| {
                    if let Kind::Clobber(time) = node.kind {
                        memory.clobber(time).areas
                    } else {
                        Vec::new()
                    }
                };
                let mut areas = [&ours, &theirs]
                    .into_iter()
                    .flat_map(|node| Area::of_write(node).into_iter().chain(clobbered(node)));
                let mismatch = areas.find(|&area| self.matters(area, comparison));
                let is_dead_end = self.impossible(Term::TRUE, context);
                self.mismatch = mismatch;
                break is_dead_end;
            }
        };
        comparison.settled.truncate(depth);
        comparison.used.retain(|&index| index < depth);
        agree
    }

    /// Splits on a choice. The paths through later branches all lead here, so the proof is first tried
    /// without their conditions, and remembered.
    fn compare_cases(
        &mut self,
        source: Term,
        target: Term,
        cases: Cases,
        comparison: &mut Comparison,
        context: &Context,
    ) -> bool {
        let (terms, key) = (self.terms, (source, target, comparison.seen.clone()));
        for proved in self.memories.get(&key).into_iter().flatten() {
            let used: Option<Vec<usize>> = proved
                .except
                .iter()
                .map(|&(area, is_stale)| {
                    let index = comparison.settled.iter().rposition(|&other| other == area);
                    index.filter(|&index| is_stale || index >= comparison.stale)
                })
                .collect();
            let applies = (proved.unless, proved.last) == (context.unless, context.last)
                && terms.cases.implies(context.care, proved.care);
            if let Some(used) = used.filter(|_| applies) {
                comparison.used.extend(used);
                return true;
            }
        }
        let limit = terms.subject_limit(source).max(terms.subject_limit(target));
        let wide = terms.cases.project(context.care, |subject| subject < limit);
        let mut attempt = |this: &mut Self, care: Cases| {
            let mark = comparison.used.len();
            let agree = context
                .within(care)
                .split(terms, cases)
                .iter()
                .all(|side| this.compare(source, target, comparison, side));
            if agree {
                let mut used = comparison.used[mark..].to_vec();
                used.sort_unstable();
                used.dedup();
                let except = used
                    .into_iter()
                    .map(|index| (comparison.settled[index], index < comparison.stale))
                    .collect();
                this.memories.entry(key.clone()).or_default().push(Proved {
                    care,
                    unless: context.unless,
                    last: context.last,
                    except,
                });
            }
            agree
        };
        if wide != context.care
            && self.widened.insert((source, target))
            && self.quickly(|this| attempt(this, wide))
        {
            self.widened.remove(&(source, target));
            return true;
        }
        attempt(self, context.care)
    }

    /// Whether two nodes write the same to the same place.
    pub fn same_write(&mut self, ours: &Node, theirs: &Node, context: &Context) -> bool {
        let terms = self.terms;
        let (Kind::Write(content, _), Kind::Write(other, _)) = (ours.kind, theirs.kind) else {
            return false;
        };
        let apart = Area::of_write(ours)
            .zip(Area::of_write(theirs))
            .is_some_and(|(a, b)| !self.memory.may_overlap(a, b));
        let mut same_at = |index: usize| {
            terms.width(ours.args[index]) == terms.width(theirs.args[index])
                && self.same(ours.args[index], theirs.args[index], context)
        };
        if content != other
            || apart
            || !same_at(3)
            || !same_at(1)
            || (content == Content::Copy && !(same_at(5) && same_at(6)))
        {
            return false;
        }
        if content == Content::Copy {
            let read = Area {
                base: ours.args[6],
                range: Some((ours.args[5], ours.args[3])),
                tag: Tag::NONE,
            };
            return self.same_memory(ours.args[4], theirs.args[4], &[read], &[], context);
        }
        let [ours, theirs] =
            [ours, theirs].map(|node| Lane::from_parts([4, 5, 6, 7].map(|index| node.args[index])));
        self.refines(ours, theirs, context)
    }

    /// Finds a newest write, of either chain, at whose place both hold the same.
    fn settle(&mut self, source: Term, target: Term, context: &Context) -> Option<Area> {
        [source, target].into_iter().find_map(|memory| {
            let node = self.terms.node(memory);
            let whole = memory == source && matches!(node.kind, Kind::Write(Content::Scalar, _));
            Area::of_write(&node)
                .filter(|&area| self.same_bytes(source, target, area, whole, context))
        })
    }

    /// Compares one area. Only where the source wrote it as one value does poison in one byte excuse all.
    fn same_bytes(
        &mut self,
        source: Term,
        target: Term,
        area: Area,
        whole: bool,
        context: &Context,
    ) -> bool {
        let memory = self.memory;
        let Some(length) = memory.length(area).filter(|&length| length <= MAX_BYTES) else {
            return false;
        };
        let same = |this: &mut Self, area| {
            this.refines(memory.load(source, area), memory.load(target, area), context)
        };
        // A store of poison, or of what is there, still does what `initializes` promises.
        let is_local = memory
            .object(area.base)
            .is_some_and(|object| !matches!(object.storage, Storage::Parameter(_)));
        if self.tracks_initialization
            && !is_local
            && !self.is_initialized(target, area, context.care)
        {
            return false;
        }
        // A load forgets the provenance of bytes that do not all have the same.
        let keeps_base = || {
            let base = memory.load(target, area).base;
            base != Term::NO_BASE || memory.is_uniform(target, area, |byte| byte.base == base)
        };
        if whole && keeps_base() {
            return same(self, area);
        }
        let chunk = |this: &mut Self, offset: u128| {
            let area = memory.part(area, offset, (length - offset).min(8));
            let (ours, theirs) = (memory.load(source, area), memory.load(target, area));
            let is_whole = memory.is_uniform(source, area, |byte| {
                (byte.poison, byte.base) == (ours.poison, ours.base)
            }) && memory.is_uniform(target, area, |byte| byte.base == theirs.base);
            (is_whole && this.refines(ours, theirs, context))
                || (0..(length - offset).min(8)).all(|byte| same(this, memory.part(area, byte, 1)))
        };
        (0..length).step_by(8).all(|offset| chunk(self, offset))
    }

    /// Whether the function itself has surely written all of an area.
    fn is_initialized(&self, chain: Term, area: Area, care: Cases) -> bool {
        let (terms, memory) = (self.terms, self.memory);
        let is_written = |byte: u128| {
            let byte = memory.part(area, byte, 1);
            let (mut pending, mut seen) = (vec![chain], FxHashSet::default());
            while let Some(chain) = pending.pop() {
                terms.budget.spend(1);
                let node = terms.node(terms.decided(chain, care));
                let covers = |written| memory.contains(written, byte);
                match node.kind {
                    _ if !seen.insert(chain) => {}
                    Kind::Choice => pending.extend(&node.args[1..]),
                    Kind::Write(..) if Area::of_write(&node).is_some_and(covers) => {}
                    Kind::Write(..) | Kind::Clobber(_) => pending.push(node.args[0]),
                    _ => return false,
                }
            }
            true
        };
        memory.length(area).is_some_and(|length| (0..length).all(is_written))
    }
}
