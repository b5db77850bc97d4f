//! Explores the product of two functions, depth first. Each node is left with the guesses of the first path to it.

use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Op, Origin};
use rustc_hash::FxHashMap;

use super::Doubts;
use super::guess::Guesses;
use super::plan::{Plan, Planner, Stop};
use crate::lockstep::{SOURCE, TARGET};

/// The most steps in a row that one function takes alone without a choice, as through an unrolled loop.
const MAX_RUN: u32 = 400;
/// The instructions that may be written out, for each of the originals and beyond that.
const GROWTH: usize = 5;
const ALLOWANCE: usize = 4000;

/// A pair of stops. The first node is the start, at which neither function has begun.
pub struct Node {
    pub stops: [Stop; 2],
    pub plan: Plan,
    pub edges: Vec<Edge>,
    /// For each target of the node's end, its edge, unless control cannot go there.
    pub targets: Vec<Option<usize>>,
    /// Where both switch, the cases of either.
    pub cases: Vec<u128>,
    /// Whether each function may have moved on the way here.
    pub is_fresh: [bool; 2],
}

#[derive(Default)]
pub struct Edge {
    /// For each function that moves, the index of the target that it takes, and the blocks that it enters.
    pub moves: [Option<(usize, Vec<Block>)>; 2],
    pub to: usize,
}

struct Explorer<'a> {
    sides: [&'a Function; 2],
    guesses: Guesses<'a>,
    doubts: &'a Doubts,
    nodes: Vec<Node>,
    shared: FxHashMap<([Stop; 2], Plan), usize>,
    leader: usize,
    room: usize,
}

/// The origins by which lockstep names a pair of stops.
pub fn origins(sides: [&Function; 2], stops: [Stop; 2]) -> [Option<Origin>; 2] {
    [SOURCE, TARGET].map(|side| Some(Origin::from_u32(stops[side].value(sides[side]).as_u32())))
}

impl Plan {
    pub fn moves(self, side: usize) -> bool {
        match self {
            Plan::Both(_) => true,
            Plan::Alone(mover) | Plan::Decided(mover, _) => mover == side,
            Plan::Undefined | Plan::Impossible => false,
        }
    }
}

pub fn explore(sides: [&Function; 2], doubts: &Doubts) -> Option<Vec<Node>> {
    let tests = |side: &Function| side.cfg.blocks.values().filter(|b| b.targets.len() > 1).count();
    let mut this = Explorer {
        sides,
        guesses: Guesses::new(sides),
        doubts,
        nodes: Vec::new(),
        shared: FxHashMap::default(),
        leader: if tests(sides[TARGET]) > tests(sides[SOURCE]) { TARGET } else { SOURCE },
        room: ALLOWANCE + GROWTH * sides.iter().map(|side| side.cfg.values.len()).sum::<usize>(),
    };
    let (mut stops, mut edge) =
        ([Stop { block: Block::from_u32(0), index: 0 }; 2], Edge::default());
    for (side, function) in sides.into_iter().enumerate() {
        let (mut entered, entry) = (vec![function.cfg.entry()], stops[side].block);
        stops[side] = Stop::within(function, entry, 0).or_else(|| {
            let jump = Stop { block: entry, index: function.cfg.blocks[entry].insts.len() - 1 };
            jump.next(function, 0).map(|(stop, more)| (stop, entered.extend(more)).0)
        })?;
        this.travel(side, None, &entered, stops[side])?;
        edge.moves[side] = Some((0, entered));
    }
    let (targets, cases) = (vec![Some(0)], Vec::new());
    let (plan, edges, is_fresh) = (Plan::Both(false), vec![edge], [false; 2]);
    this.nodes.push(Node { stops, plan, edges, targets, cases, is_fresh });

    let mut pending = Vec::new();
    this.arrive((0, 0), stops, 0, &mut pending);
    while let Some((from, mark, run)) = pending.pop() {
        this.guesses.undo(mark);
        let stops = this.follow(from)?;
        this.arrive(from, stops, run, &mut pending);
    }
    Some(this.nodes)
}

/// An edge, by its node and its index there.
type EdgeId = (usize, usize);

impl Explorer<'_> {
    /// Guesses the values that one function computes on its way to a stop.
    fn travel(
        &mut self,
        side: usize,
        from: Option<Stop>,
        entered: &[Block],
        to: Stop,
    ) -> Option<()> {
        let cfg = &self.sides[side].cfg;
        for (block, range, pred) in super::emit::legs(cfg, from, entered, to, to.index) {
            let data = &cfg.blocks[block];
            self.room = self
                .room
                .checked_sub(1 + range.len() + pred.map_or(0, |_| data.joins.len() / 4))?;
            if let Some(arm) = pred.and_then(|pred| data.preds.binary_search(&pred).ok()) {
                let arms =
                    data.joins.iter().map(|&j| self.guesses.get(side, cfg.values[j].args[arm]));
                for (&join, guess) in data.joins.iter().zip(arms.collect::<Vec<_>>()) {
                    self.guesses.set(side, join, guess);
                }
            }
            data.insts[range].iter().for_each(|&value| self.guesses.run(side, value));
        }
        Some(())
    }

    fn follow(&mut self, (node, edge): EdgeId) -> Option<[Stop; 2]> {
        let Node { stops: old, plan, .. } = self.nodes[node];
        let mut stops = old;
        for side in [SOURCE, TARGET].into_iter().filter(|&side| plan.moves(side)) {
            let (function, stop) = (self.sides[side], old[side]);
            let (index, _) = self.nodes[node].edges[edge].moves[side].take()?;
            let (def, value) = (stop.def(function), stop.value(function));
            match def.op {
                Op::Branch => {
                    let test = self.guesses.test(self.guesses.get(side, def.args[0]));
                    self.guesses.assume(test.when(index == 0));
                }
                Op::Switch => self.assume_cases(side, stop, index),
                _ if side == TARGET && plan.moves(SOURCE) => {
                    let shared = self.guesses.get(SOURCE, old[SOURCE].value(self.sides[SOURCE]));
                    self.guesses.set(TARGET, value, shared);
                }
                _ => self.guesses.run(side, value),
            }
            let (next, entered) = stop.next(function, index)?;
            self.travel(side, Some(stop), &entered, next)?;
            (stops[side], self.nodes[node].edges[edge].moves[side]) =
                (next, Some((index, entered)));
        }
        Some(stops)
    }

    /// A switch went to a target, so its subject is none of the cases that go elsewhere.
    fn assume_cases(&mut self, side: usize, stop: Stop, taken: usize) {
        let (function, def) = (self.sides[side], stop.def(self.sides[side]));
        let targets = &function.cfg.blocks[stop.block].targets;
        let is_only = taken > 0 && targets.iter().filter(|&&to| to == targets[taken]).count() == 1;
        for (index, &case) in def.args.iter().enumerate().skip(1) {
            if if is_only { index == taken } else { targets[index] != targets[taken] } {
                let case = function.cfg.values[case].op.as_int().expect("a case is a number");
                let test = self.guesses.is_case(side, def.args[0], case);
                self.guesses.assume(test.when(is_only));
            }
        }
    }

    fn arrive(
        &mut self,
        from: EdgeId,
        stops: [Stop; 2],
        run: u32,
        pending: &mut Vec<(EdgeId, usize, u32)>,
    ) {
        let is_doubted = run > MAX_RUN
            || [origins(self.sides, stops), [None, stops[TARGET].def(self.sides[TARGET]).origin]]
                .iter()
                .any(|doubt| self.doubts.contains(doubt));
        let (sides, leader) = (self.sides, self.leader);
        let plan = Planner { sides, guesses: &mut self.guesses, stops, is_doubted, leader }.plan();
        // What one function does alone and without a choice rests on the path to it, so paths stay apart.
        let is_private = match plan {
            Plan::Alone(side) => {
                matches!(
                    stops[side].meaning(sides[side]),
                    Some(Meaning::Load(_) | Meaning::Assume(_))
                ) && run <= MAX_RUN
            }
            _ => matches!(plan, Plan::Decided(..) | Plan::Impossible),
        };
        if plan != Plan::Both(false) {
            let place = |side: usize| {
                crate::walk::place(
                    sides[side],
                    (stops[side].block, Some(stops[side].value(sides[side]))),
                )
            };
            log::trace!("{plan:?} at {} and {}", place(SOURCE), place(TARGET));
        }
        let new = self.nodes.len();
        let to = if is_private { new } else { *self.shared.entry((stops, plan)).or_insert(new) };
        if to == new {
            self.nodes.push(self.node(stops, plan));
            let (mark, run) = (self.guesses.mark(), if is_private { run + 1 } else { 0 });
            pending
                .extend((0..self.nodes[to].edges.len()).rev().map(|edge| ((to, edge), mark, run)));
        }
        self.nodes[from.0].edges[from.1].to = to;
        for side in [SOURCE, TARGET] {
            self.nodes[to].is_fresh[side] |= self.nodes[from.0].plan.moves(side);
        }
    }

    fn node(&self, stops: [Stop; 2], plan: Plan) -> Node {
        let sides = self.sides;
        let blocks = |side: usize| &sides[side].cfg.blocks[stops[side].block].targets;
        let count =
            |side: usize| if stops[side].is_exit(sides[side]) { blocks(side).len() } else { 1 };
        let mut cases = Vec::new();
        let ways: Vec<Option<[usize; 2]>> = match plan {
            Plan::Both(_) if stops[SOURCE].def(sides[SOURCE]).op == Op::Switch => {
                let indices = [SOURCE, TARGET].map(|side| -> FxHashMap<u128, usize> {
                    let own = stops[side].def(sides[side]).args[1..].iter();
                    own.filter_map(|&case| sides[side].cfg.values[case].op.as_int())
                        .zip(1..)
                        .collect()
                });
                cases.extend(indices.iter().flat_map(FxHashMap::keys));
                cases.sort_unstable();
                cases.dedup();
                let way = |case| [0, 1].map(|side| indices[side].get(case).copied().unwrap_or(0));
                [[0; 2]].into_iter().chain(cases.iter().map(way)).map(Some).collect()
            }
            Plan::Both(swapped) => {
                (0..count(SOURCE)).map(|i| Some([i, i ^ usize::from(swapped)])).collect()
            }
            Plan::Alone(side) => (0..count(side)).map(|index| Some([index; 2])).collect(),
            Plan::Decided(side, taken) => blocks(side)
                .iter()
                .map(|&to| (to == blocks(side)[taken]).then_some([taken; 2]))
                .collect(),
            Plan::Undefined | Plan::Impossible => Vec::new(),
        };
        let (mut edges, mut known) = (Vec::new(), FxHashMap::default());
        let mut edge = |way: [usize; 2]| {
            let moves =
                [SOURCE, TARGET].map(|side| plan.moves(side).then(|| (way[side], Vec::new())));
            let ends =
                [SOURCE, TARGET].map(|s| moves[s].as_ref().map(|m| blocks(s).get(m.0).copied()));
            *known.entry(ends).or_insert_with(|| (edges.len(), edges.push(Edge { moves, to: 0 })).0)
        };
        let targets = ways.into_iter().map(|way| way.map(&mut edge)).collect();
        Node { stops, plan, edges, targets, cases, is_fresh: [false; 2] }
    }
}
