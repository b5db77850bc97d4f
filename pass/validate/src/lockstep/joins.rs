//! Relates the joins of the target to those of the source.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Op, Value};

use super::blocks::Blocks;
use super::lanes::{Derived, SOURCE, TARGET};
use super::{Lockstep, inst};

/// That a join of the target refines one of the source, or an operation on it.
#[derive(Clone, Copy)]
pub struct Pair {
    pub block: Block,
    ours: Value,
    theirs: Value,
    derived: Option<Derived>,
}

/// The operations on joins of loops' headers that only the source has.
pub fn moved([source, target]: [&Function; 2], blocks: &Blocks) -> Vec<Derived> {
    let mut homes: [SecondaryMap<Value, Option<Block>>; 2] = Default::default();
    for &block in &blocks.order {
        source.cfg.blocks[block].values().for_each(|value| homes[SOURCE][value] = Some(block));
        let theirs = target.cfg.blocks[blocks.partner[block]].values();
        theirs.for_each(|value| homes[TARGET][value] = Some(block));
    }
    let operations = |side: usize| {
        let (function, homes) = ([source, target][side], &homes[side]);
        let values = &function.cfg.values;
        values.iter().filter_map(move |(user, def)| {
            let &Meaning::Integer(op, _) = &inst(function, user)?.meaning else { return None };
            let heads = |&&arg: &&Value| {
                values[arg].op == Op::Join && homes[arg].is_some_and(|home| blocks.is_header(home))
            };
            let joins = def.args.iter().filter(heads);
            let &join =
                joins.max_by_key(|&&arg| homes[arg].map(|home| blocks.dominators.rank(home)))?;
            let header = homes[join]?;
            let is_earlier = |&arg: &Value| {
                homes[arg]
                    .is_none_or(|home| home != header && blocks.dominators.dominates(home, header))
            };
            let others: Vec<Value> = def.args.iter().copied().filter(|&arg| arg != join).collect();
            let fits = !op.is_division()
                && others.len() + 1 == def.args.len()
                && others.iter().all(is_earlier);
            let constant = others.first().and_then(|&other| values[other].op.as_int());
            fits.then_some(((header, op, constant), Derived { user, op, join }))
        })
    };
    let kept: Vec<_> = operations(TARGET).map(|(key, _)| key).collect();
    let is_gone = |(key, _): &(_, Derived)| !kept.contains(key);
    let mut gone: Vec<Derived> =
        operations(SOURCE).filter(is_gone).map(|(_, derived)| derived).collect();
    // A step goes along with the scaling that moved, and is seldom what the new join stands for.
    gone.sort_by_key(|derived| derived.op == Op::Add);
    gone
}

impl Lockstep<'_> {
    /// Gives each join of the target something of the source that it refines, if there is any. At a loop's
    /// header that is a hypothesis, which is returned, as the edges that go round must keep it.
    pub(super) fn pair_joins(&mut self, block: Block) -> Option<Vec<Pair>> {
        let [source, target] = self.sides;
        let (ours, joins) =
            (&source.cfg.blocks[block], &target.cfg.blocks[self.blocks.partner[block]].joins);
        joins.iter().all(|&join| target.cfg.values[join].flags.is_empty()).then_some(())?;
        if ours.preds.len() < 2 || self.blocks.unlooped[block] {
            return Some(Vec::new());
        }
        let moved = self.moved.iter().filter(|derived| ours.joins.contains(&derived.join));
        let mut left: Vec<(Value, Option<Derived>)> = moved.map(|&d| (d.join, Some(d))).collect();
        left.extend(ours.joins.iter().map(|&join| (join, None)));
        let mut pairs: Vec<Pair> = Vec::new();
        for &theirs in joins {
            let pair = |&(ours, derived): &(Value, _)| Pair { block, ours, theirs, derived };
            let Some(index) = left.iter().map(pair).position(|pair| self.arms_refined(pair, false))
            else {
                continue;
            };
            let found = pair(&left.remove(index));
            left.retain(|&(join, derived)| derived.is_none() || join != found.ours);
            pairs.push(found);
        }
        let is_header = self.blocks.is_header(block);
        let has_unpaired = !left.is_empty() || pairs.len() < joins.len();
        if has_unpaired && !is_header {
            self.values.open(block);
        }
        for &Pair { ours, theirs, derived, .. } in &pairs {
            if let Some(derived) = derived {
                self.values.derive(theirs, derived);
            } else {
                self.verdicts.insert((ours, theirs), true);
                self.values.share(ours, theirs);
            }
        }
        Some(if is_header { pairs } else { Vec::new() })
    }

    /// Compares the arms for the edges that go round a loop, or for the others.
    pub(super) fn arms_refined(&mut self, pair: Pair, round: bool) -> bool {
        let ([source, target], blocks) = (self.sides, self.blocks);
        let Pair { block, ours, theirs, derived } = pair;
        let arms = source.cfg.blocks[block].preds.iter().zip(&source.cfg.values[ours].args);
        let mut arms = arms.filter(|&(&pred, _)| blocks.goes_round(pred, block) == round);
        self.same_type(derived.map_or(ours, |derived| derived.user), theirs)
            && arms.all(|(&pred, &arm)| {
                let other = target.cfg.values[theirs].args[blocks.arm(&target.cfg, pred, block)];
                let Some(derived) = derived else {
                    return self.refines(arm, other)
                        || (round && self.refines_in(pred, arm, other));
                };
                let lanes = [self.values.apply(derived, arm), self.values.lanes(TARGET, other)];
                self.lanes_refined(lanes, round.then_some(pred))
            })
    }
}
