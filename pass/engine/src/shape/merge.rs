//! Merges like arms: two blocks that end in the same steps and go on to the same places share those steps.
//! Operands that differ become joins. Each round merges pairs, so that repeated rounds merge whole regions.

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Costs, Def, Dominators, Facts, Loose, Op, Step, Type, Unit, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{floats, is_alike, merged};

/// The blocks that each is compared with, the most steps that two share in one round, and the most lengths tried.
const MAX_PARTNERS: usize = 12;
const MAX_STEPS: usize = 64;
const MAX_TRIES: usize = 10;
/// How deep operands are computed again after the merge.
const MAX_DEPTH: u32 = 12;

type Pair = [Value; 2];

struct Merger<'a> {
    unit: &'a Unit,
    cfg: &'a Cfg,
    costs: &'a Costs,
    users: SecondaryMap<Value, SmallVec<[Value; 4]>>,
    homes: SecondaryMap<Value, Option<Block>>,
}

/// The shared end of two blocks.
#[derive(Default)]
struct Tail {
    /// The instructions, each after its operands; the last ends the block.
    steps: Vec<Pair>,
    /// The operands that differ.
    joins: Vec<Pair>,
    /// What leaves the two blocks: the steps that cannot move, and all that depends on them.
    late: FxHashSet<Value>,
    calls: u32,
    gain: i64,
}

impl Merger<'_> {
    fn def(&self, value: Value) -> &Def {
        &self.cfg.values[value]
    }

    /// The instructions of a block that cannot move, from its end.
    fn pinned(&self, block: Block) -> impl Iterator<Item = Value> {
        self.cfg.blocks[block].insts.iter().rev().copied().filter(|&inst| !floats(self.def(inst)))
    }

    fn is_alike(&self, [a, b]: Pair) -> bool {
        let (x, y) = (self.def(a), self.def(b));
        let fixed = [x, y]
            .iter()
            .filter_map(|def| self.unit.kind(def))
            .fold(0, |all, kind| all | kind.fixed);
        let may_differ = |index: usize, args: Pair| match x.op {
            Op::Gep => index.is_multiple_of(2),
            Op::Switch => index == 0,
            // A select with a constant arm is often lowered to a mask. With a join there, it may become a branch.
            Op::Phi => args.iter().all(|&arg| self.def(arg).constant().is_none()),
            op if op.is_division() || op.is_shift() || op == Op::Mul => {
                args.iter().all(|&arg| self.def(arg).constant().is_none())
            }
            _ => fixed.unbounded_shr(index.min(63) as u32) & 1 == 0,
        };
        let mut args = x.args.iter().zip(&y.args).enumerate();
        is_alike(self.unit, self.cfg, x, y)
            && args.all(|(index, (&a, &b))| a == b || may_differ(index, [a, b]))
    }

    fn cost(&self, value: Value) -> i64 {
        (self.costs.cost_of(self.cfg, self.homes[value].expect("no leaf"), value) / Costs::ONCE)
            as i64
    }

    /// How many joins it would take to compute two values again after the merge, if that can be done.
    fn joins_for(&self, tail: &Tail, [a, b]: Pair, depth: u32) -> Option<usize> {
        let is_free = |value: Value| self.def(value).op == Op::Gep || self.users[value].len() == 1;
        (depth < MAX_DEPTH
            && floats(self.def(a))
            && is_free(a)
            && is_free(b)
            && self.is_alike([a, b]))
        .then_some(())?;
        let args = self.def(a).args.iter().zip(&self.def(b).args).map(|(&a, &b)| [a, b]);
        let is_new = |pair: &Pair| {
            pair[0] != pair[1] && !tail.steps.contains(pair) && !tail.joins.contains(pair)
        };
        let each =
            |pair: Pair| self.joins_for(tail, pair, depth + 3).map_or(1, |joins| joins.min(1));
        Some(args.filter(is_new).map(each).sum())
    }

    /// Provides a pair of operands to the shared end. `spare` is what moving them into place costs in any case.
    fn provide(&self, tail: &mut Tail, pair: Pair, spare: i64, depth: u32) -> Option<()> {
        let [a, b] = pair;
        let is_late = tail.late.contains(&a) || tail.late.contains(&b);
        if (a == b && !is_late) || tail.steps.contains(&pair) || tail.joins.contains(&pair) {
            return Some(());
        } else if is_late || self.joins_for(tail, pair, depth).is_some_and(|joins| joins <= 1) {
            (depth < 2 * MAX_DEPTH && floats(self.def(a)) && self.is_alike(pair)).then_some(())?;
            return self.add(tail, pair, depth + 1);
        }
        let can_join = |value: Value| {
            !self.def(value).facts.contains(Facts::UNIQUE)
                || matches!(self.def(value).ty, Type::Ptr { .. })
        };
        (can_join(a) && can_join(b)).then_some(())?;
        let simple = i64::from(Costs::SIMPLE);
        let cost = |value: Value| match self.def(value) {
            Def { ty: Type::BOOL, .. } => 2 * simple,
            Def { op: Op::Int(_) | Op::Symbol(_) | Op::Gep, .. } => simple,
            def if def.facts.contains(Facts::OBJECT) => simple,
            _ => simple / 2,
        };
        // To live through a call it takes a register that the function must save, or a slot.
        let kept = if tail.calls > 0 { 2 * simple } else { 0 };
        tail.gain -= (cost(a) + cost(b) - spare).max(spare.min(simple)) + kept;
        tail.joins.push(pair);
        Some(())
    }

    fn add(&self, tail: &mut Tail, [a, b]: Pair, depth: u32) -> Option<()> {
        let is_call = self.unit.kind(self.def(a)).is_some_and(|kind| kind.is_call);
        let spare =
            if is_call || self.def(a).op == Op::Return { i64::from(Costs::SIMPLE) } else { 0 };
        for (&x, &y) in self.def(a).args.iter().zip(&self.def(b).args) {
            self.provide(tail, [x, y], spare, depth)?;
        }
        tail.gain +=
            if self.def(a).op == Op::Gep || self.def(a).op == Op::Jump { 0 } else { self.cost(a) };
        tail.calls += u32::from(is_call);
        tail.steps.push([a, b]);
        Some(())
    }

    /// The arms that two blocks give to the joins of a block after them.
    fn arms(&self, blocks: [Block; 2], to: Block) -> impl Iterator<Item = (Value, Pair)> {
        let data = &self.cfg.blocks[to];
        let arms = blocks.map(|block| data.preds.binary_search(&block).expect("an edge"));
        data.joins.iter().map(move |&join| (join, arms.map(|arm| self.def(join).args[arm])))
    }

    /// The end that begins with some pinned instructions, given from the last to the first.
    fn tail(&self, blocks: [Block; 2], pinned: &[Pair]) -> Option<Tail> {
        let mut tail = Tail::default();
        for (side, block) in blocks.into_iter().enumerate() {
            let (data, first) = (&self.cfg.blocks[block], pinned.last()?[side]);
            let start = data.insts.iter().rposition(|&inst| inst == first)?;
            for &inst in &data.insts[start..] {
                if !floats(self.def(inst))
                    || self.def(inst).args.iter().any(|arg| tail.late.contains(arg))
                {
                    let is_near = |&user: &Value| match (self.def(user).op, self.homes[user]) {
                        (Op::Join, Some(home)) => {
                            let arms = self.def(user).args.iter().zip(&self.cfg.blocks[home].preds);
                            arms.into_iter().all(|(&arm, &pred)| arm != inst || pred == block)
                        }
                        (_, home) => home == Some(block),
                    };
                    self.users[inst].iter().all(is_near).then_some(())?;
                    tail.late.insert(inst);
                }
            }
        }
        pinned[1..].iter().rev().try_for_each(|&pair| self.add(&mut tail, pair, 0))?;
        let targets = &self.cfg.blocks[blocks[0]].targets;
        for (_, pair) in targets.iter().flat_map(|&to| self.arms(blocks, to)) {
            let (gain, joins) = (tail.gain, tail.joins.len());
            self.provide(&mut tail, pair, 0, 0)?;
            // The arms had to be moved into place anyway, though perhaps not before a call or a branch.
            if tail.joins[joins..] == [pair] && tail.calls == 0 {
                tail.gain = gain - i64::from(targets.len() > 1);
            }
        }
        self.add(&mut tail, pinned[0], 0)?;
        tail.gain -= if targets.len() == 1 { 0 } else { i64::from(Costs::SIMPLE) / 2 };
        Some(tail)
    }

    fn best_tail(&self, blocks: [Block; 2]) -> Option<Tail> {
        let pairs = self.pinned(blocks[0]).zip(self.pinned(blocks[1])).map(<Pair>::from);
        let pinned: Vec<Pair> =
            pairs.take(MAX_STEPS).take_while(|&pair| self.is_alike(pair)).collect();
        let lengths = (1..=pinned.len()).rev().step_by(pinned.len().div_ceil(MAX_TRIES).max(1));
        lengths
            .filter_map(|length| self.tail(blocks, &pinned[..length]))
            .reduce(|a, b| if b.gain > a.gain { b } else { a })
    }

    fn apply(&self, loose: &mut Loose, blocks: [Block; 2], tail: &Tail) {
        let shared = loose.add_block(blocks[1]);
        loose.blocks[shared].data.frequency += self.cfg.blocks[blocks[0]].frequency;
        loose.blocks[shared].data.must_progress &= self.cfg.blocks[blocks[0]].must_progress;
        let all = tail.joins.iter().chain(&tail.steps);
        let variables: FxHashMap<Pair, Value> =
            all.map(|&pair| (pair, loose.add_variable(self.def(pair[0]).ty))).collect();
        let variable = |pair: Pair| variables.get(&pair).copied().unwrap_or(pair[0]);
        for &[a, b] in &tail.steps {
            let args =
                self.def(a).args.iter().zip(&self.def(b).args).map(|(&a, &b)| variable([a, b]));
            let def = Def { args: args.collect(), ..merged(self.def(a), self.def(b)) };
            loose.blocks[shared].steps.push(Step::Compute(variable([a, b]), def));
        }
        let mut edges = FxHashMap::default();
        for &to in &self.cfg.blocks[blocks[0]].targets {
            let moves =
                || self.arms(blocks, to).map(|(join, pair)| (join, variable(pair))).collect();
            let edge = *edges.entry(to).or_insert_with(|| loose.add_edge(shared, moves(), to));
            loose.blocks[shared].data.targets.push(edge);
        }
        for (side, block) in blocks.into_iter().enumerate() {
            let steps = &mut loose.blocks[block].steps;
            steps.retain(
                |step| !matches!(step, Step::Compute(value, _) if tail.late.contains(value)),
            );
            steps.push(Step::Assign(
                tail.joins.iter().map(|&pair| (variable(pair), pair[side])).collect(),
            ));
            loose.jump(block, shared, self.def(self.cfg.blocks[block].exit()));
        }
    }
}

/// The function after one round of the merges that save more than `margin`.
pub fn merge(unit: &Unit, cfg: &Cfg, costs: &Costs, margin: i64) -> Option<Cfg> {
    let mut groups = Vec::new();
    let this = Merger { unit, cfg, costs, users: cfg.users(), homes: cfg.homes() };
    for (block, data) in cfg.blocks.iter().filter(|(_, data)| !data.is_pad) {
        let is_plain = !matches!(this.def(data.exit()).op, Op::Effect(_))
            && data.targets.iter().all(|&to| !cfg.blocks[to].is_pad);
        let last = this.pinned(block).nth(1).map(|last| {
            (unit.kind(this.def(last)).map_or(u32::MAX, |k| k.family), this.def(last).ty)
        });
        // Some calls must be followed by their own return.
        let is_bound = data.targets.is_empty()
            && this
                .pinned(block)
                .nth(1)
                .is_some_and(|last| this.def(last).facts.contains(Facts::UNIQUE));
        groups.extend((is_plain && !is_bound).then_some((&data.targets[..], last, block)));
    }
    groups.sort_unstable();
    let mut offers = Vec::new();
    for (index, &(targets, _, first)) in groups.iter().enumerate() {
        for &(_, _, second) in
            groups[index + 1..].iter().take(MAX_PARTNERS).take_while(|other| other.0 == targets)
        {
            let blocks = [first.min(second), first.max(second)];
            offers.extend(
                this.best_tail(blocks).filter(|tail| tail.gain > margin).map(|tail| (blocks, tail)),
            );
        }
    }
    offers.sort_by_key(|(_, tail)| -tail.gain);
    let (mut loose, mut taken) =
        ((!offers.is_empty()).then(|| Loose::new(cfg))?, FxHashSet::default());
    for (blocks, tail) in offers {
        if !blocks.iter().any(|block| taken.contains(block)) {
            taken.extend(blocks);
            this.apply(&mut loose, blocks, &tail);
        }
    }
    let cfg = super::finish(loose);
    let (dominators, mut loose) = (Dominators::of(&cfg), Loose::new(&cfg));
    // Without its header, a loop would become one with the loop inside it.
    let is_header = |block| {
        cfg.blocks
            .get(block)
            .is_some_and(|data| data.preds.iter().any(|&pred| dominators.dominates(block, pred)))
    };
    loose.bypass_empty_blocks(is_header);
    Some(super::finish(loose))
}
