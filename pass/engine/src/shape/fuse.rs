//! Loop fusion: two loops in a row that have no effect and end after the same number of iterations are one.

use pegopt_peg::{Block, Cfg, Loose, Op, Step, Value};
use rustc_hash::FxHashMap;

use super::floats;
use super::loops::{SmallLoop, small_loops};

/// Finds, for values of the second loop, those of the first that are equal in each iteration.
struct Congruence<'a> {
    cfg: &'a Cfg,
    loops: [&'a SmallLoop; 2],
    equal: FxHashMap<Value, Value>,
}

impl Congruence<'_> {
    /// A pair of joins is taken to be equal while its next values are compared. The loops are small, which
    /// bounds the recursion.
    fn holds(&mut self, a: Value, b: Value) -> bool {
        let [first, second] = self.loops;
        if first.is_invariant(a) || second.is_invariant(b) {
            return a == b && first.is_invariant(a);
        } else if let Some(&known) = self.equal.get(&b) {
            return known == a;
        }
        self.equal.insert(b, a);
        let (x, y) = (&self.cfg.values[a], &self.cfg.values[b]);
        let is_alike =
            (x.op, x.ty, x.args.len()) == (y.op, y.ty, y.args.len()) && y.flags.contains(x.flags);
        if x.op != Op::Join {
            return is_alike && x.args.iter().zip(&y.args).all(|(&a, &b)| self.holds(a, b));
        }
        is_alike && {
            let (ours, theirs) = (first.arms(self.cfg, a), second.arms(self.cfg, b));
            ours.0 == theirs.0 && first.is_invariant(ours.0) && self.holds(ours.1, theirs.1)
        }
    }
}

/// The function with one pair of loops fused, the fused loop, and how many of its joins were the first's.
pub fn fuse(cfg: &Cfg) -> Option<(Cfg, Block, usize)> {
    let is_quiet = |small: &SmallLoop| {
        let (data, exit) = (&cfg.blocks[small.header], cfg.blocks[small.header].exit());
        let only_reads = |(value, def): (Value, &pegopt_peg::Def)| {
            floats(def)
                || matches!(def.op, Op::Load | Op::Join)
                || (value == exit && def.op == Op::Branch)
        };
        small.blocks.len() == 1
            && data.must_progress
            && small.exits(cfg).len() == 1
            && small.defs(cfg).all(only_reads)
    };
    let loops: FxHashMap<Block, SmallLoop> =
        small_loops(cfg).into_iter().filter(is_quiet).map(|small| (small.header, small)).collect();
    cfg.blocks.keys().find_map(|header| {
        let second = loops.get(&header)?;
        let between = &cfg.blocks[second.entry];
        let is_bare = between.insts.len() == 1 && between.targets.len() == 1;
        let first = loops.get(if is_bare && between.preds.len() == 1 {
            &between.preds[0]
        } else {
            &second.entry
        })?;
        let passed = if second.entry == first.header { &[][..] } else { &between.joins };
        let is_apart = second.defs(cfg).all(|(_, def)| {
            def.args.iter().all(|arg| first.is_invariant(*arg) && !passed.contains(arg))
        });
        let [a, b] = [first, second].map(|small| &cfg.blocks[small.header]);
        let mut congruence =
            Congruence { cfg, loops: [first, second], equal: FxHashMap::default() };
        let tests = [a, b].map(|data| cfg.values[data.exit()].args[0]);
        let stays = usize::from(a.targets[0] != first.header);
        (is_apart && b.targets[stays] == header && congruence.holds(tests[0], tests[1]))
            .then_some(())?;
        Some(join(cfg, [first, second], &congruence.equal, stays))
    })
}

fn join(
    cfg: &Cfg,
    [first, second]: [&SmallLoop; 2],
    equal: &FxHashMap<Value, Value>,
    stays: usize,
) -> (Cfg, Block, usize) {
    let mut loose = Loose::new(cfg);
    // New variables come after the first loop's, and so do their joins.
    let joins = cfg.blocks[second.header].joins.iter();
    let own: Vec<(Value, Value)> =
        joins.map(|&join| (join, loose.add_variable(cfg.values[join].ty))).collect();
    let moves = |arm: fn((Value, Value)) -> Value| {
        own.iter().map(|&(join, new)| (new, arm(second.arms(cfg, join)))).collect()
    };
    let before = first.preheader(cfg, &mut loose);
    loose.blocks[before].steps.push(Step::Assign(moves(|arms| arms.0)));
    loose.jump(before, first.header, first.near(cfg));

    let starts = own.iter().map(|&(join, new)| (join, equal.get(&join).copied().unwrap_or(new)));
    let mut steps = vec![Step::Assign(starts.collect())];
    let (_, insts) = cfg.blocks[second.header].insts.split_last().expect("an end");
    steps.extend(insts.iter().map(|&inst| match equal.get(&inst) {
        // One may promise more than the other does, in ways that are not seen here.
        Some(&same) if !cfg.values[same].flags.contains(pegopt_peg::Flags::OTHER) => {
            Step::Assign(vec![(inst, same)])
        }
        _ => Step::Compute(inst, cfg.values[inst].clone()),
    }));
    steps.push(Step::Assign(moves(|arms| arms.1)));
    let passed = cfg.blocks[second.entry].joins.iter().filter(|_| second.entry != first.header);
    steps.push(Step::Assign(passed.map(|&join| (join, cfg.values[join].args[0])).collect()));
    let (after, fused) =
        (loose.blocks[second.header].data.targets[1 - stays], &mut loose.blocks[first.header]);
    let end = fused.steps.len() - 1;
    fused.steps.splice(end..end, steps);
    fused.data.targets[1 - stays] = after;

    let out = super::finish(loose);
    let test = cfg.values[cfg.blocks[first.header].exit()].origin;
    let is_fused = |&block: &Block| {
        out.values[out.blocks[block].exit()].origin == test
            && out.blocks[block].targets.contains(&block)
    };
    let header = out.blocks.keys().find(is_fused).expect("the loop stays");
    (out, header, cfg.blocks[first.header].joins.len())
}
