//! Copies blocks so that each copy knows more: peeling, unrolling, branch hoisting and branch fusion.

use pegopt_peg::{Block, Cfg, Costs, Def, Dominators, Loose, Op, Step, Type, Unit, Value};
use rustc_hash::FxHashSet;

use super::loops::{SmallLoop, can_copy, small_loops};
use super::{facts, finish, freeze, is_defined};
use crate::leaks::LeakCheck;

/// The share of a loop's iterations that are the first.
fn first_share(cfg: &Cfg, small: &SmallLoop) -> f64 {
    (cfg.edge_frequency(small.entry, small.header) / cfg.blocks[small.header].frequency.max(1e-9))
        .min(1.0)
}

fn growth(cfg: &Cfg, costs: &Costs, blocks: &[Block]) -> u64 {
    blocks.iter().map(|&block| super::growth(cfg, costs, block)).sum()
}

/// Applies an edit to innermost loops that do not touch each other.
fn each_loop(
    cfg: &Cfg,
    mut edit: impl FnMut(&SmallLoop, &mut Option<Loose>) -> bool,
) -> Option<Cfg> {
    let (mut loose, mut touched) = (None, FxHashSet::default());
    for small in small_loops(cfg).iter().filter(|small| small.is_innermost) {
        let blocks = || small.blocks.iter().copied().chain([small.entry]);
        if !blocks().any(|block| touched.contains(&block)) && edit(small, &mut loose) {
            touched.extend(blocks());
        }
    }
    loose.map(finish)
}

/// What it saves to know a value of a loop: the tests of it, and the arms that only selects on them need.
fn worth_knowing(cfg: &Cfg, costs: &Costs, small: &SmallLoop, value: Value) -> u64 {
    let is_test = |test: Value| {
        let def = &cfg.values[test];
        let is_fixed = |&arg: &Value| arg == value || cfg.values[arg].op.is_leaf();
        test == value
            || (matches!(def.op, Op::Cmp(_))
                && def.args.contains(&value)
                && def.args.iter().all(is_fixed))
    };
    let insts = small
        .blocks
        .iter()
        .flat_map(|&block| cfg.blocks[block].insts.iter().map(move |&inst| (block, inst)));
    let decided = insts.filter(|&(_, inst)| {
        matches!(cfg.values[inst].op, Op::Branch | Op::Phi) && is_test(cfg.values[inst].args[0])
    });
    // The test is made anew in each iteration, even if its operands do not change.
    decided
        .map(|(block, inst)| {
            costs.cost_of(cfg, block, inst) + costs.weight(cfg, block) * u64::from(Costs::SIMPLE)
        })
        .sum()
}

/// Takes the first iteration out of each loop with a variable that is constant from the second on.
/// Returns also what that will save once the facts are applied.
pub fn peel(cfg: &Cfg, costs: &Costs) -> Option<(Cfg, u64)> {
    let mut credit = 0;
    let peeled = each_loop(cfg, |small, loose| {
        let settles = |&&join: &&Value| cfg.values[small.arms(cfg, join).1].constant().is_some();
        let joins = cfg.blocks[small.header].joins.iter().filter(settles);
        let gain: u64 = joins.map(|&join| worth_knowing(cfg, costs, small, join)).sum();
        let is_worth = gain > growth(cfg, costs, &small.blocks);
        if is_worth {
            let loose = loose.get_or_insert_with(|| Loose::new(cfg));
            let copies = loose.copy(&small.blocks, first_share(cfg, small));
            loose.retarget(copies[&small.latch], copies[&small.header], small.header);
            loose.retarget(small.entry, small.header, copies[&small.header]);
            forget_loop(loose, copies[&small.latch]);
            credit += gain;
        }
        is_worth
    });
    Some((peeled?, credit))
}

/// Runs two iterations of a tight loop at a time, if that halves the steps of its counters or the copies that its other
/// variables need. Returns also what that saves beyond its price.
pub fn unroll(cfg: &Cfg, costs: &Costs) -> Option<(Cfg, u64)> {
    const MAX_INSTRUCTIONS: u64 = 12;
    let (users, mut credit) = (cfg.users(), 0);
    let unrolled = each_loop(cfg, |small, loose| {
        let size: u64 = small.blocks.iter().map(|&block| costs.size_of(cfg, block)).sum::<u64>()
            / u64::from(Costs::SIMPLE);
        let saves = |&&join: &&Value| {
            let next = small.arms(cfg, join).1;
            let def = &cfg.values[next];
            let inside = |value: Value| {
                users[value].iter().copied().filter(|&user| !small.is_invariant(user))
            };
            let is_access = |user: Value| {
                matches!(cfg.values[user].op, Op::Load | Op::Store | Op::Gep | Op::Join)
            };
            match cfg.steps(join, next)
                && cfg.values[def.args[1]].constant().is_some()
                && def.args.len() == 2
            {
                // The step folds into the offsets of the accesses.
                true => {
                    inside(join).chain(inside(next)).all(|user| user == next || is_access(user))
                }
                // The old value is needed after the new one is there.
                false => {
                    def.op == Op::Load
                        && !small.is_invariant(next)
                        && inside(join).any(|user| user > next)
                }
            }
        };
        let saved = cfg.blocks[small.header].joins.iter().filter(saves).count() as u64;
        let gain = saved * u64::from(Costs::SIMPLE) * costs.weight(cfg, small.header) / 2;
        let is_plain = |(_, def): (Value, &Def)| {
            matches!(def.ty, Type::Int(_) | Type::Ptr { .. } | Type::Void)
                && !matches!(def.op, Op::Effect(_) | Op::Read(_))
        };
        let is_worth = size <= MAX_INSTRUCTIONS
            && gain > growth(cfg, costs, &small.blocks)
            && small.defs(cfg).all(is_plain);
        if is_worth {
            let loose = loose.get_or_insert_with(|| Loose::new(cfg));
            let copies = loose.copy(&small.blocks, 0.5);
            loose.retarget(small.latch, small.header, copies[&small.header]);
            loose.retarget(copies[&small.latch], copies[&small.header], small.header);
            forget_loop(loose, small.latch);
            credit += gain;
        }
        is_worth
    });
    Some((unrolled?, credit))
}

/// The end of a block no longer goes round a loop, and must not say that it does.
fn forget_loop(loose: &mut Loose, latch: Block) {
    if let Some(Step::Compute(_, exit @ Def { op: Op::Jump | Op::Branch, .. })) =
        loose.blocks[latch].steps.last_mut()
    {
        *exit = Def::new(exit.op, exit.ty, exit.args.clone()).beside(exit);
    }
}

/// Tests an invariant condition before a loop, and runs one of two loops that know the answer.
pub fn hoist_branches(cfg: &Cfg, costs: &Costs, leaks: &LeakCheck) -> Option<Cfg> {
    let version = leaks.version(cfg);
    each_loop(cfg, |small, loose| {
        let tests = small
            .defs(cfg)
            .filter(|(_, def)| matches!(def.op, Op::Branch | Op::Phi))
            .map(|(_, def)| def.args[0]);
        let tests = tests.filter(|&test| {
            small.is_invariant(test)
                && cfg.values[test].constant().is_none()
                && version.may_branch_on(test, small.near(cfg))
        });
        let best = tests.map(|test| (worth_knowing(cfg, costs, small, test), test)).max();
        let once = costs.weight(cfg, small.entry) * u64::from(2 * Costs::SIMPLE);
        let Some((_, test)) = best.filter(|best| best.0 > once + growth(cfg, costs, &small.blocks))
        else {
            return false;
        };
        let loose = loose.get_or_insert_with(|| Loose::new(cfg));
        let (copies, before) = (loose.copy(&small.blocks, 0.5), small.preheader(cfg, loose));
        for (block, holds) in
            small.blocks.iter().flat_map(|block| [(*block, 0), (copies[block], 1)])
        {
            let answer = loose.add_int(1, holds);
            for step in &mut loose.blocks[block].steps {
                if let Step::Compute(_, def @ Def { op: Op::Branch | Op::Phi, .. }) = step
                    && def.args[0] == test
                {
                    def.args[0] = answer;
                }
            }
        }
        // The loop may never come to the test, so a branch here must not be undefined.
        let frozen = (!is_defined(cfg, test)).then(|| freeze(loose, test).beside(small.near(cfg)));
        let test = frozen.map_or(test, |frozen| loose.push(before, frozen));
        loose.push(before, Def::new(Op::Branch, Type::Void, [test]).beside(small.near(cfg)));
        loose.blocks[before].data.targets = vec![copies[&small.header], small.header];
        true
    })
}

/// Gives an edge its own copy of the next block, if that decides the block's branch.
pub fn fuse_branches(unit: &Unit, cfg: &Cfg, costs: &Costs) -> Option<Cfg> {
    let threads = Some(facts::find(unit, cfg).threads).filter(|threads| !threads.is_empty())?;
    let (dominators, mut loose, mut touched) = (Dominators::of(cfg), None, FxHashSet::default());
    let is_header = |block: Block| {
        cfg.blocks[block].preds.iter().any(|&pred| dominators.dominates(block, pred))
    };
    for (from, to) in threads {
        let share = (cfg.edge_frequency(from, to) / cfg.blocks[to].frequency.max(1e-9)).min(1.0);
        let saved = share * (costs.weight(cfg, to) * u64::from(2 * Costs::SIMPLE)) as f64;
        if saved > growth(cfg, costs, &[to]) as f64
            && can_copy(cfg, to)
            && !cfg.values[cfg.blocks[from].exit()].op.is_effect()
            && !cfg.blocks[to].targets.iter().chain([&to]).any(|&block| is_header(block))
            && !touched.contains(&from)
            && !touched.contains(&to)
        {
            let loose = loose.get_or_insert_with(|| Loose::new(cfg));
            let copy = loose.copy(&[to], share)[&to];
            loose.retarget(from, to, copy);
            touched.extend([from, to]);
        }
    }
    loose.map(finish)
}
