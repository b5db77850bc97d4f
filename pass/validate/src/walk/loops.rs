//! Cuts loops open, and finds what stays the same in the source's.
//!
//! At a cut, whatever an iteration may change becomes unknown. The source is walked optimistically: nothing
//! is taken to change until a walk shows that it does, and walks are repeated until one confirms its own
//! assumptions. Where the target's iterations begin elsewhere, a [`Shape`] moves the source's cut to match.

use std::ops::Range;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Loop, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::record::{Action, Cut, Event};
use super::{Role, State, Walker};
use crate::meaning::{Lane, Lanes, tied};
use crate::memory::{Area, Clobber, Rewrite};
use crate::prove::{Fact, Induction, Lookahead};
use crate::term::{Cases, Kind, Part, Symbol, Tag, Term};

/// Where a loop of the source is cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// At its header.
    #[default]
    Plain,
    /// At a later block, so that the first part of the first iteration comes before.
    Rotated(Block),
    /// At its header, after so many iterations.
    Peeled(u32),
    /// At its header, with no events: only its last iteration is seen. It must be known to end.
    Silent,
    /// At its header twice, as the target has split it into two nested loops.
    Doubled,
}

/// What is known to change in a loop.
#[derive(Clone, Default)]
struct Plan {
    /// For each part of each variable: 0 if it stays the same, and else a number that it shares with those
    /// that it stays equal to if they start equal.
    colours: Vec<u32>,
    chains: FxHashSet<usize>,
    areas: Vec<Area>,
    escaped: u128,
    frees: bool,
}

#[derive(Clone, Default)]
pub struct Plans {
    pub shapes: SecondaryMap<Loop, Shape>,
    plans: SecondaryMap<Loop, Plan>,
    colours: u32,
    /// Whether the last walk found something that it had not assumed.
    pub changed: bool,
    /// Whether a loop that was to be silent has events.
    pub unfit: bool,
}

/// The values that an iteration left, with the cases in which it left the loop.
pub(super) type Exits = Vec<(Cases, Vec<Lanes>)>;

/// A cut of the source whose iteration is being walked.
struct Open {
    /// Its number in the record.
    number: usize,
    parts: Vec<Term>,
    first_fact: usize,
    entry: State,
}

fn lanes_of(parts: &[Term]) -> Vec<Lane> {
    parts.chunks(4).map(|lane| Lane::from_parts([lane[0], lane[1], lane[2], lane[3]])).collect()
}

impl Walker<'_, '_> {
    pub(super) fn walk_loop(&mut self, label: Loop) {
        let (side, terms) = (self.side, self.terms);
        let (span, header) = (side.span(label), side.scaffold.loops[label].header);
        let (live, mut exits) = (side.live_out(span.clone()), Exits::new());
        if !self.arrive(header) {
            return;
        }
        let mut pass =
            |this: &mut Self, part: Range<usize>| {
                let mark = this.sent.len();
                this.blocks(part);
                let left =
                    this.sent[mark..].iter().filter(|(to, _)| !span.contains(&side.position[*to]));
                let left = left.fold(Cases::NONE, |any, &(_, cases)| terms.cases.or(any, cases));
                exits.extend((left != Cases::NONE).then(|| {
                    (left, live.iter().map(|&value| this.values[value].clone()).collect())
                }));
            };
        match &self.role {
            Role::Source { plans, .. } => self.source_loop(label, plans.shapes[label], &mut pass),
            Role::Target(_) => self.target_loop(label, &mut pass),
        }
        let all = exits.iter().fold(Cases::NONE, |any, &(cases, _)| terms.cases.or(any, cases));
        for (index, &value) in live.iter().enumerate() {
            let known: Vec<_> =
                exits.iter().filter(|(_, values)| !values[index].is_empty()).collect();
            let arms = |lane: usize| {
                known
                    .iter()
                    .map(|(cases, values)| (*cases, values[index][lane]))
                    .collect::<Vec<_>>()
            };
            if let Some((_, first)) = known.first() {
                self.values[value] = (0..first[index].len())
                    .map(|lane| Lane::merge(terms, all, &arms(lane)))
                    .collect();
            }
        }
    }

    fn source_loop(
        &mut self,
        label: Loop,
        shape: Shape,
        pass: &mut dyn FnMut(&mut Self, Range<usize>),
    ) {
        let (side, header) = (self.side, self.side.scaffold.loops[label].header);
        let span = side.span(label);
        for _ in 0..if let Shape::Peeled(count) = shape { count } else { 0 } {
            pass(self, span.clone());
            if !self.arrive(header) {
                return;
            }
        }
        let start = if let Shape::Rotated(block) = shape { block } else { header };
        let prefix = span.start..side.position[start];
        let advance = |this: &mut Self, pass: &mut dyn FnMut(&mut Self, Range<usize>)| {
            prefix.is_empty() || {
                pass(this, prefix.clone());
                this.arrive(start)
            }
        };
        if !advance(self, pass) {
            return;
        }
        let mut variables: Vec<Value> =
            side.joins(start).chain(side.live_out(prefix.clone())).collect();
        variables.retain(|&value| !self.values[value].is_empty());
        let cuts: Vec<Open> = (0..1 + usize::from(shape == Shape::Doubled))
            .map(|_| self.open(label, &variables, shape == Shape::Silent))
            .collect();
        pass(self, prefix.end..span.end);
        let repeats = self.arrive(header) && advance(self, pass);
        for open in cuts.into_iter().rev() {
            self.close(open, &variables, repeats, shape == Shape::Silent);
        }
    }

    fn plans(&mut self) -> &mut Plans {
        let Role::Source { plans, .. } = &mut self.role else {
            unreachable!("only the source has plans")
        };
        plans
    }

    fn parts(&self, variables: &[Value]) -> Vec<Term> {
        variables
            .iter()
            .flat_map(|&value| &self.values[value])
            .flat_map(|lane| lane.parts())
            .collect()
    }

    fn open(&mut self, label: Loop, variables: &[Value], silent: bool) -> Open {
        let (terms, memory, time, number) =
            (self.terms, self.memory, self.tick(), self.record.cuts.len());
        let (entry, initial) = (self.state.clone(), self.parts(variables));
        let mut plan = self.plans().plans[label].clone();
        plan.colours.resize(initial.len(), 0);
        let mut first = Rewrite { from_time: time, ..Rewrite::default() };
        let (mut parts, mut unknowns) = (initial.clone(), FxHashMap::default());
        for (index, part) in parts.iter_mut().enumerate() {
            // A value that changes has undefs of its own. So it shares its bits with just those that it shares them with.
            let (kind, lane) = (Lane::PARTS[index % 4], index - index % 4);
            let peers = matches!(kind, Part::Bits | Part::Undef)
                .then(|| [lane, lane + 3].map(|index| (plan.colours[index], initial[index])));
            let peer_changes = peers.is_some_and(|[bits, undef]| {
                undef.0 != 0 || (bits.0 != 0 && undef.1 != Term::FALSE)
            });
            if plan.colours[index] != 0 || peer_changes {
                let symbol = Symbol::Input { time, index: index as u32 / 4, part: kind };
                let unknown = *unknowns
                    .entry((plan.colours[index], *part, index % 4, peers))
                    .or_insert_with(|| terms.apply(symbol, terms.width(*part), []));
                first.done.insert(unknown, std::mem::replace(part, unknown));
            }
        }
        let (mut rest, values) = (lanes_of(&parts).into_iter(), self.record.values.len());
        for &value in variables {
            let lanes: Lanes = rest.by_ref().take(self.values[value].len()).collect();
            self.define(
                value,
                if lanes == self.values[value] { lanes } else { tied(terms, lanes) },
            );
        }
        let escaped =
            entry.chains.iter().fold(plan.escaped, |all, &chain| all | memory.escaped(chain));
        memory.set_clobber(time, Clobber { areas: plan.areas.clone(), escaped, resets: None });
        for &chain in &plan.chains {
            let unknown = memory.clobbered(entry.chains[chain], time);
            Rc::make_mut(&mut self.state.chains)[chain] = unknown;
        }
        first.done.extend(
            self.state
                .chains
                .iter()
                .copied()
                .zip(entry.chains.iter().copied())
                .filter(|(a, b)| a != b),
        );
        if !silent {
            self.record.add_event(
                terms,
                Event {
                    time,
                    action: Action::Enter(number),
                    before: entry.clone(),
                    seen: Vec::new(),
                },
            );
            self.state.last = self.moment(time);
        }
        if plan.frees {
            self.state.free = self.moment(time);
        }
        let written = plan.areas.iter().copied().filter(|area| area.range.is_some()).collect();
        let (header, next) =
            (self.state.clone(), Rewrite { from_time: time, ..Rewrite::default() });
        self.record.cuts.push(Cut {
            label,
            time,
            header,
            first,
            next,
            first_value: values,
            written,
        });
        Open { number, parts, first_fact: self.prover.fact_count(), entry }
    }

    /// Holds the plan against what an iteration did, and records how the next one starts.
    fn close(&mut self, open: Open, variables: &[Value], repeats: bool, silent: bool) {
        let (terms, memory, facts) =
            (self.terms, self.memory, open.first_fact..self.prover.fact_count());
        let Cut { label, time, header, first, mut next, .. } =
            self.record.cuts[open.number].clone();
        if !silent {
            self.prover.add_lookahead(Lookahead {
                facts: facts.clone(),
                header: (time, header.stop),
                values: first.clone(),
                at: open.entry.fact(),
            });
        }
        if !repeats {
            return;
        }
        let (latch, mut plan) = (self.state.clone(), self.plans().plans[label].clone());
        let before =
            (plan.colours.clone(), plan.chains.len(), plan.areas.len(), plan.escaped, plan.frees);
        plan.colours.resize(open.parts.len(), 0);
        let mut splits = FxHashMap::default();
        for (index, (&part, after)) in open.parts.iter().zip(self.parts(variables)).enumerate() {
            let after = terms.decided(after, latch.reach);
            let is_unknown = first.done.contains_key(&part) && terms.latest(part) == time;
            let expected = if is_unknown { *next.done.entry(part).or_insert(after) } else { part };
            if !self.prover.agrees(expected, after, latch.reach) {
                let colours = &mut self.plans().colours;
                plan.colours[index] = *splits.entry((part, after)).or_insert_with(|| {
                    *colours += 1;
                    *colours
                });
            }
            if index % 4 == 2 && plan.colours[index] != 0 {
                plan.escaped |= memory.locals_of(first.done.get(&part).copied().unwrap_or(part))
                    | memory.locals_of(after);
            }
        }
        for (chain, (&start, &end)) in
            header.chains.iter().zip(latch.chains.iter()).enumerate().filter(|(_, (a, b))| a != b)
        {
            plan.chains.insert(chain);
            plan.escaped |= memory.escaped(end);
            self.collect_writes(start, end, time, &mut plan.areas);
        }
        next.done.extend(
            header
                .chains
                .iter()
                .copied()
                .zip(latch.chains.iter().copied())
                .filter(|&(start, _)| terms.kind(start) == Kind::Clobber(time)),
        );
        plan.frees |= latch.free != header.free;
        plan.escaped &= memory.tracked();
        let is_recoloured = plan
            .colours
            .iter()
            .enumerate()
            .any(|(index, &colour)| colour != before.0.get(index).copied().unwrap_or(0));
        let plans = self.plans();
        plans.changed |= is_recoloured
            || (plan.chains.len(), plan.areas.len(), plan.escaped, plan.frees)
                != (before.1, before.2, before.3, before.4);
        plans.plans[label] = plan;
        if silent {
            plans.unfit |= latch.last != header.last;
            self.prover.add_fact(self.state.fact());
            return;
        }
        self.prover.add_lookahead(Lookahead {
            facts,
            header: (time, header.stop),
            values: next.clone(),
            at: latch.fact(),
        });
        let edge = |state: &State, values: &Rewrite| (state.context(), values.clone());
        let variables = lanes_of(&open.parts);
        let start = Fact { from: header.last, ..header.fact() };
        self.prover.add_induction(Induction {
            time,
            header: start,
            edges: [edge(&open.entry, &first), edge(&latch, &next)],
            variables,
        });
        self.record.cuts[open.number].next = next;
        let event = Event {
            time: self.tick(),
            action: Action::Repeat(open.number),
            before: latch,
            seen: Vec::new(),
        };
        self.record.add_event(terms, event);
    }

    /// Adds where the writes between two states of memory may go in any iteration of the loop cut at `time`.
    fn collect_writes(&self, start: Term, end: Term, time: u32, areas: &mut Vec<Area>) {
        let (terms, memory) = (self.terms, self.memory);
        let (mut pending, mut seen) = (vec![end], FxHashSet::from_iter([start]));
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            terms.budget.spend(1 + areas.len() as u64 / 8);
            let node = terms.node(term);
            let written = match node.kind {
                Kind::Choice => {
                    pending.extend(&node.args[1..]);
                    continue;
                }
                Kind::Clobber(inner) => memory.clobber(inner).areas,
                _ => Area::of_write(&node).into_iter().collect(),
            };
            pending.extend(node.args.first());
            for area in written {
                let is_fixed = |term: Term| terms.latest(term) < time;
                let range =
                    area.range.filter(|&(address, length)| is_fixed(address) && is_fixed(length));
                let roots = memory.roots(area.base);
                let open = (roots.parameter || roots.unknown.is_some() || roots.objects.is_empty())
                    .then(|| memory.reachable(roots.unknown.unwrap_or(0) & memory.tracked()).base);
                let widened: Vec<Area> = match is_fixed(area.base) {
                    true => vec![Area { range, ..area }],
                    false => roots
                        .objects
                        .iter()
                        .copied()
                        .chain(open)
                        .map(|base| Area {
                            base,
                            range: None,
                            tag: Tag { is_aligned: false, ..area.tag },
                        })
                        .collect(),
                };
                for area in widened {
                    let covers = |known: &Area| {
                        known == &area
                            || (known.tag.ty.is_none()
                                && memory.contains(*known, area)
                                && known.range.is_none())
                    };
                    areas.extend((!areas.iter().any(covers)).then_some(area));
                }
            }
        }
    }
}
