//! Relates the joins of the target to those of the source.

use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Op, Value};

use super::blocks::Blocks;
use super::lanes::{Derived, SOURCE, TARGET};
use super::mirrors::{Expression, Mirrors};
use super::paths::Claim;
use super::samples::{ROUNDS, Sample, samples};
use super::{Lockstep, inst};

/// The most joins of the source that one of the target is compared with.
const MAX_CANDIDATES: usize = 12;
/// The most parts of an expression that a join of the source stands for.
const MAX_PARTS: u32 = 48;

/// That something of the target refines something of the source on each edge to a block.
#[derive(Clone)]
pub struct Pair {
    pub block: Block,
    pub ours: Value,
    theirs: Value,
    relation: Relation,
}

#[derive(Clone)]
enum Relation {
    /// Two joins.
    Same,
    /// The target's join, and an operation on the source's.
    Derived(Derived),
    /// The target's join, and the source's with zeros or its sign before it.
    Extended(Op),
    /// An expression in the target's joins, and the source's join.
    Mirror(Rc<Expression>),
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
    fn sample(&self, side: usize, value: Value) -> Sample {
        self.samples.get_or_init(|| samples(self.sides, self.blocks))[side][value]
    }

    /// Relates the joins of a block as far as that can be done. At a loop's header each relation is a
    /// hypothesis, which is returned, as the edges that go round must keep it.
    pub(super) fn pair_joins(&mut self, block: Block) -> Vec<Pair> {
        let [source, target] = self.sides;
        let (ours, theirs) =
            (&source.cfg.blocks[block].joins, &target.cfg.blocks[self.blocks.partner[block]].joins);
        if source.cfg.blocks[block].preds.len() < 2 || self.blocks.unlooped[block] {
            return Vec::new();
        }
        let is_header = self.blocks.is_header(block);
        let mut pairs = self.sure_pairs(block, ours, theirs);
        let mut left: Vec<Value> =
            ours.iter().copied().filter(|&j| !pairs.iter().any(|p| p.ours == j)).collect();
        let wider = theirs.iter().filter(|&&join| !pairs.iter().any(|pair| pair.theirs == join));
        let wider: Vec<Pair> =
            wider.filter_map(|&join| self.extended_pair(block, ours, join)).collect();
        left.retain(|&join| !wider.iter().any(|pair| pair.ours == join) && !self.recompute(join));
        pairs.extend(wider);
        if is_header && !left.is_empty() && self.moved.is_empty() {
            // The source's join becomes an expression in the target's, so each of those must be just what it is
            // taken for: a value of its own, or the only one that stands for a join of the source.
            let is_exact = |pair: &&Pair| {
                matches!(pair.relation, Relation::Same)
                    && pairs.iter().filter(|other| other.ours == pair.ours).count() == 1
            };
            let inexact: Vec<Value> =
                pairs.iter().filter(|pair| !is_exact(pair)).map(|pair| pair.theirs).collect();
            pairs.extend(self.mirror_pairs(block, &mut left, &inexact));
        }
        let is_taken = |join: Value, pair: &Pair| match &pair.relation {
            Relation::Mirror(expression) => expression.mentions(join),
            _ => pair.theirs == join,
        };
        let open: Vec<Value> = theirs
            .iter()
            .copied()
            .filter(|&join| !pairs.iter().any(|p| is_taken(join, p)))
            .collect();
        let mut is_complete = true;
        for &join in &open {
            let found = self.likely_pair(block, &left, join, open.len() <= MAX_CANDIDATES);
            is_complete &= found.is_some();
            left.retain(|&own| !matches!(found, Some(Pair { ours, relation: Relation::Same, .. }) if ours == own));
            pairs.extend(found);
        }
        is_complete &= left.is_empty();
        if !is_header && !is_complete {
            self.values.open(block);
        }
        // An expression goes last, as it is in terms of the other joins.
        pairs.sort_by_key(|pair| matches!(pair.relation, Relation::Mirror(_)));
        for &Pair { ours, theirs, ref relation, .. } in &pairs {
            match relation {
                Relation::Same => {
                    self.verdicts.insert((ours, theirs), true);
                    self.values.share(ours, theirs);
                }
                &Relation::Derived(derived) => {
                    let lanes = self.values.apply(derived, ours);
                    self.values.fix(theirs, lanes);
                }
                &Relation::Extended(op) => {
                    let lanes = self.values.extend(op, ours, target.cfg.values[theirs].ty);
                    self.values.fix(theirs, lanes);
                }
                Relation::Mirror(expression) => self.values.mirror(ours, expression),
            }
        }
        if is_header { pairs } else { Vec::new() }
    }

    /// The join of the source of which a loop's variable in the target seems to be an extension.
    fn extended_pair(&mut self, block: Block, ours: &[Value], theirs: Value) -> Option<Pair> {
        let [source, target] = self.sides;
        let wide =
            target.cfg.values[theirs].ty.int_width().filter(|_| self.blocks.is_header(block))?;
        let narrow = ours.iter().filter_map(|&join| {
            Some((join, source.cfg.values[join].ty.int_width().filter(|&w| w < wide && w <= 64)?))
        });
        let sample = self.sample(TARGET, theirs);
        let agrees = |&(join, width): &(Value, u32)| {
            self.sample(SOURCE, join)
                .iter()
                .zip(sample)
                .all(|(own, other)| (own ^ other) << (64 - width) == 0)
        };
        let (ours, _) = narrow.into_iter().find(agrees)?;
        // Where both would do on entry, the source's own extensions say which is meant.
        let extends = |op: Op, of: &dyn Fn(Value) -> bool| {
            source.cfg.values.iter().any(|(value, def)| {
                matches!(inst(source, value).map(|inst| &inst.meaning), Some(&Meaning::Integer(own, _)) if own == op) && of(def.args[0])
            })
        };
        self.prover.terms.budget.spend(source.cfg.values.len() as u64 / 16);
        let is_signed = extends(Op::Sext, &|arg| arg == ours)
            || (!extends(Op::Zext, &|arg| arg == ours)
                && extends(Op::Sext, &|arg| source.cfg.values[arg].args.contains(&ours)));
        let ops = if is_signed { [Op::Sext, Op::Zext] } else { [Op::Zext, Op::Sext] };
        let pairs = ops.map(|op| Pair { block, ours, theirs, relation: Relation::Extended(op) });
        pairs.into_iter().find(|pair| self.arms_refined(pair, false, true))
    }

    /// If every value that can flow into a join of the source is the same address computation, makes it that.
    fn recompute(&mut self, join: Value) -> bool {
        let source = self.sides[SOURCE];
        let alike = |a: Value, b: Value| {
            let [x, y] = [a, b].map(|value| {
                inst(source, value).filter(|inst| inst.result.is_none()).map(|inst| &inst.meaning)
            });
            matches!(x, Some(Meaning::Gep { .. }))
                && x == y
                && source.cfg.values[a].args == source.cfg.values[b].args
        };
        let models =
            self.uniform.get_or_init(|| source.cfg.uniform_joins(alike).into_iter().collect());
        models.get(&join).map(|&model| self.values.forward(SOURCE, join, model)).is_some()
    }

    /// The joins whose samples agree throughout, and whose arms do as far as they can be compared yet.
    fn sure_pairs(&mut self, block: Block, ours: &[Value], theirs: &[Value]) -> Vec<Pair> {
        let mut alike = rustc_hash::FxHashMap::<Sample, Vec<Value>>::default();
        ours.iter()
            .for_each(|&join| alike.entry(self.sample(SOURCE, join)).or_default().push(join));
        let mut pairs = Vec::new();
        for &theirs in theirs {
            let Some(candidates) = alike.get_mut(&self.sample(TARGET, theirs)) else { continue };
            let pair = |&ours: &Value| Pair { block, ours, theirs, relation: Relation::Same };
            let mut tried = candidates.iter().take(MAX_CANDIDATES).map(pair);
            if let Some(index) = tried.position(|pair| self.arms_refined(&pair, false, false)) {
                pairs.push(pair(&candidates[index]));
                candidates[index..].rotate_left(1);
            }
        }
        pairs
    }

    /// Takes from `left` the source's joins that an expression of the target's seems to follow.
    fn mirror_pairs(
        &mut self,
        block: Block,
        left: &mut Vec<Value>,
        avoided: &[Value],
    ) -> Vec<Pair> {
        let mirrors = self.mirrors.get_or_init(|| Mirrors::new(self.sides[TARGET]));
        let all = self.samples.get_or_init(|| samples(self.sides, self.blocks));
        let (found, mut pairs) = (mirrors.of(self.blocks.partner[block], &all[TARGET]), Vec::new());
        left.retain(|&ours| {
            let sample = self.sample(SOURCE, ours);
            let candidates = found.iter().filter(|c| {
                c.2 == sample
                    && c.1.fits(&mut { MAX_PARTS })
                    && !avoided.iter().any(|&join| c.1.mentions(join))
            });
            let pair = |(theirs, expression, _): &(Value, Rc<Expression>, Sample)| Pair {
                block,
                ours,
                theirs: *theirs,
                relation: Relation::Mirror(expression.clone()),
            };
            let pair =
                candidates.take(4).map(pair).find(|pair| self.arms_refined(pair, false, true));
            pair.map(|pair| pairs.push(pair)).is_none()
        });
        pairs
    }

    /// The first of the source's joins, or of the operations on them, that one of the target's may refine.
    fn likely_pair(
        &mut self,
        block: Block,
        left: &[Value],
        theirs: Value,
        insists: bool,
    ) -> Option<Pair> {
        let sample = self.sample(TARGET, theirs);
        let joins = &self.sides[SOURCE].cfg.blocks[block].joins;
        let moved = self.moved.iter().filter(|derived| joins.contains(&derived.join));
        let mut candidates: Vec<(Value, Value, Relation)> =
            moved.map(|&d| (d.user, d.join, Relation::Derived(d))).collect();
        candidates.extend(left.iter().map(|&join| (join, join, Relation::Same)));
        candidates.retain(|candidate| self.same_type(candidate.0, theirs));
        candidates.sort_by_cached_key(|candidate| {
            let other = self.sample(SOURCE, candidate.0);
            (0..ROUNDS).filter(|&round| other[round] != sample[round]).count()
        });
        let pair =
            |(_, ours, relation): (Value, Value, Relation)| Pair { block, ours, theirs, relation };
        let pairs: Vec<Pair> = candidates.into_iter().take(MAX_CANDIDATES).map(pair).collect();
        let plainly = pairs.iter().find(|pair| self.arms_refined(pair, false, false));
        let on_paths =
            || pairs.iter().take(2).find(|pair| insists && self.arms_refined(pair, false, true));
        plainly.or_else(on_paths).cloned()
    }

    /// Compares the arms for the edges that go round a loop, or for the others; with `on_edges`, by what is known there.
    pub(super) fn arms_refined(&mut self, pair: &Pair, round: bool, on_edges: bool) -> bool {
        let ([source, target], blocks) = (self.sides, self.blocks);
        let &Pair { block, ours, theirs, ref relation } = pair;
        let arms = source.cfg.blocks[block].preds.iter().zip(&source.cfg.values[ours].args);
        let mut arms = arms.filter(|&(&pred, _)| blocks.goes_round(pred, block) == round);
        let typed = if let Relation::Derived(derived) = relation { derived.user } else { ours };
        (matches!(relation, Relation::Extended(_)) || self.same_type(typed, theirs))
            && arms.all(|(&pred, &arm)| {
                let index = blocks.arm(&target.cfg, pred, block);
                let other = || target.cfg.values[theirs].args[index];
                let lanes = match relation {
                    Relation::Same if self.refines(arm, other()) => return true,
                    Relation::Same if !on_edges => return false,
                    // A join that is not paired may still be opened, so only a header is worth the solver.
                    Relation::Same if !blocks.is_header(block) => {
                        return self.holds(
                            Claim::Refines(arm, other()),
                            (pred, Some(block)),
                            false,
                        );
                    }
                    Relation::Same => return self.refines_in((pred, Some(block)), arm, other()),
                    &Relation::Derived(derived) => {
                        [self.values.apply(derived, arm), self.values.lanes(TARGET, other())]
                    }
                    &Relation::Extended(op) => {
                        let theirs = self.values.lanes(TARGET, other());
                        [self.values.extend(op, arm, target.cfg.values[other()].ty), theirs]
                    }
                    Relation::Mirror(expression) => {
                        let theirs = self.values.express(expression, Some(index));
                        [self.values.lanes(SOURCE, arm), theirs]
                    }
                };
                self.lanes_refined(lanes, on_edges.then_some(pred))
            })
    }
}
