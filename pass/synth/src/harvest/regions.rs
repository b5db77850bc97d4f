//! Regions: pure blocks with one way in and one way out, as straight-line programs.
//!
//! A region is run symbolically, all paths at once, and its loops are unrolled until no path goes on. If
//! that is not plain to see, the proof of a replacement must show it. A branch on poison, which is undefined, becomes a
//! select on poison.

use pegopt_peg::{Block, Goal, Op, Predicate, Value};

use super::cones::LARGE;
use super::{Nodes, Site, Source};
use crate::program::Builder;

/// The most blocks and instructions of a region, and the most nodes that it is unrolled to.
const MAX_BLOCKS: usize = 12;
const MAX_VALUES: usize = 48;
const MAX_NODES: usize = 3000;

/// For speed, the rounds that a loop is taken to make.
const ROUNDS: u64 = 4;

/// Blocks that can go once each of the sites is replaced.
pub(crate) struct Region {
    /// The block before them, and the one after; without that, the function returns.
    pub before: Block,
    pub after: Option<Block>,
    pub blocks: Vec<Block>,
    /// The values that are needed later. Without a block after, the one root is a return.
    pub sites: Vec<Site>,
}

/// Control on its way: when it is there, and the values.
type Path = (usize, Nodes);

/// The paths, of which at most one is taken, as one.
fn merged(builder: &mut Builder, paths: Vec<Path>) -> Option<Path> {
    paths.into_iter().rev().reduce(|(later, others), (guard, own)| {
        let mut values: Vec<Value> =
            own.keys().copied().filter(|value| others.contains_key(value)).collect();
        values.sort_unstable();
        let choose = |value| (value, builder.apply(Op::Phi, &[guard, own[&value], others[&value]]));
        let (nodes, one) = (values.into_iter().map(choose).collect(), builder.int(1, 1));
        (builder.apply(Op::Phi, &[guard, one, later]), nodes)
    })
}

impl Source<'_> {
    /// The largest region after a block that branches or enters a loop.
    pub fn region(&self, before: Block) -> Option<Region> {
        let blocks = &self.cfg.blocks;
        let enters_loop = |&header: &Block| {
            blocks[header].preds.iter().any(|&pred| self.dominators.dominates(header, pred))
        };
        let targets = &blocks[before].targets;
        (targets.len() > 1 || targets.iter().any(enters_loop)).then_some(())?;
        let (mut near, mut done) = (vec![before], 0);
        while let Some(&block) = near.get(done).filter(|_| near.len() <= MAX_BLOCKS) {
            for &target in blocks[block].targets.iter().take(MAX_BLOCKS) {
                near.extend((!near.contains(&target)).then_some(target));
            }
            done += 1;
        }
        let ends = near[1..].iter().rev().copied().map(Some);
        [None].into_iter().chain(ends).find_map(|after| self.region_to(before, after))
    }

    /// The blocks between two, if they are few and pure and nothing else leads to them or past them.
    fn between(&self, before: Block, after: Option<Block>) -> Option<Vec<Block>> {
        let (cfg, mut blocks, mut done) = (self.cfg, vec![before], 0);
        while let Some(data) = blocks.get(done).map(|&block| &cfg.blocks[block]) {
            let exit = &cfg.values[data.exit()];
            let is_plain = match exit.op {
                Op::Unreachable => done > 0,
                Op::Return => after.is_none() && exit.args.len() == 1,
                op => {
                    matches!(op, Op::Jump | Op::Branch | Op::Switch)
                        && data.targets.len() <= MAX_BLOCKS
                }
            };
            let is_pure = || {
                data.joins.len() + data.insts.len() <= MAX_VALUES
                    && data.insts.iter().rev().skip(1).all(|&inst| self.is_pure(inst))
                    && data.joins.iter().all(|&join| self.width(join).is_some())
                    && !data.is_label
            };
            (is_plain && blocks.len() <= MAX_BLOCKS && (done == 0 || is_pure())).then_some(())?;
            (!data.targets.contains(&before)).then_some(())?;
            for &target in data.targets.iter().filter(|&&target| Some(target) != after) {
                blocks.extend((!blocks.contains(&target)).then_some(target));
            }
            done += 1;
        }
        let is_closed =
            |&block: &Block| cfg.blocks[block].preds.iter().all(|pred| blocks.contains(pred));
        blocks[1..].iter().chain(&after).all(is_closed).then(|| blocks.split_off(1))
    }

    pub(super) fn region_to(&self, before: Block, after: Option<Block>) -> Option<Region> {
        let (cfg, mut blocks) = (self.cfg, self.between(before, after)?);
        // A loop's blocks come before all that follows it, since they reach more.
        let all = blocks.clone();
        blocks.sort_by_cached_key(|&block| {
            let mut reached = vec![block];
            for index in 0..all.len() {
                for &target in reached.get(index).map_or(&[][..], |&from| &cfg.blocks[from].targets)
                {
                    reached.extend(
                        (all.contains(&target) && !reached.contains(&target)).then_some(target),
                    );
                }
            }
            (std::cmp::Reverse(reached.len()), self.ranks[cfg.blocks[block].exit()])
        });
        let (exit, joins) =
            (cfg.blocks[before].exit(), after.map_or(&[][..], |block| &cfg.blocks[block].joins));
        let mut members: Vec<Value> =
            blocks.iter().flat_map(|&block| cfg.blocks[block].values()).collect();
        members.extend(joins.iter().take(MAX_VALUES).chain([&exit]));
        let own = Some(members.len()).filter(|&own| own <= MAX_VALUES)?;
        let is_needed = |value: &Value| {
            joins.contains(value) || !self.is_only_for(*value, &|user| members.contains(&user))
        };
        let roots: Vec<Value> = if after.is_some() {
            members.iter().copied().filter(is_needed).collect()
        } else {
            vec![exit]
        };
        (1..=2).contains(&roots.len()).then_some(())?;
        self.absorb(&mut members, LARGE);
        let mut inputs = self.frontier(&members);
        inputs.retain(|&input| !self.is_pure(input) || self.width(input).is_some());
        inputs.sort_by_key(|&input| (self.ranks[input], input));
        let (mut builder, mut nodes) = self.begin(&inputs)?;
        let leaves: Vec<_> = inputs.iter().map(|input| (*input, nodes[input])).collect();
        let mut prelude = members[own..].to_vec();
        prelude.sort_by_key(|&value| self.ranks[value]);
        prelude.into_iter().try_for_each(|value| self.lower(&mut builder, &mut nodes, value))?;

        let widest = members.iter().chain(&inputs).filter_map(|&value| self.width(value)).max()?;
        let mut run = Run {
            source: self,
            builder,
            before,
            blocks: &blocks,
            waiting: vec![Vec::new(); blocks.len() + 1],
        };
        let (overruns, has_loop) = run.all_paths(nodes, widest + 2)?;
        let (_, results) = merged(&mut run.builder, run.waiting.pop()?)?;
        // Without a loop, a branch and its join are no worse than a select.
        let counts = |value: &Value| match cfg.values[*value].op {
            Op::Jump | Op::Unreachable => false,
            Op::Branch => has_loop,
            _ => true,
        };
        let mut dead: Vec<Value> = members.into_iter().filter(counts).collect();
        if let Some(last) = dead.iter().position(|&value| cfg.values[value].op == Op::Return) {
            dead.remove(last);
        }
        let site = |root: &Value| {
            let mut site = self.site(
                &run.builder,
                (*root, *results.get(root)?),
                &leaves,
                [&[], &overruns],
                &dead,
            );
            let is_hot = has_loop && self.costs.is_some_and(|costs| costs.goal == Goal::Speed);
            site.fragment.cost *= if is_hot { ROUNDS } else { 1 };
            site.fragment.is_literal &= blocks.is_empty();
            Some(site)
        };
        let sites: Vec<Site> = roots.iter().map(site).collect::<Option<_>>()?;
        Some(Region { before, after, blocks, sites })
    }
}

struct Run<'a> {
    source: &'a Source<'a>,
    builder: Builder,
    before: Block,
    blocks: &'a [Block],
    /// The paths that have come to each of the blocks, and then those that have left.
    waiting: Vec<Vec<Path>>,
}

impl Run<'_> {
    /// Runs each block at most so many times. Returns the guards of the paths that were cut off, and whether
    /// there is a loop.
    fn all_paths(&mut self, nodes: Nodes, rounds: u32) -> Option<(Vec<usize>, bool)> {
        let (always, mut visits, mut cut) =
            (self.builder.int(1, 1), vec![0; self.blocks.len()], Vec::new());
        self.leave(self.before, (always, nodes))?;
        while let Some(index) =
            (0..self.blocks.len()).find(|&index| !self.waiting[index].is_empty())
        {
            let (guard, mut nodes) =
                merged(&mut self.builder, std::mem::take(&mut self.waiting[index]))?;
            visits[index] += 1;
            if visits[index] > rounds {
                cut.push(guard);
                continue;
            }
            let insts = self.source.cfg.blocks[self.blocks[index]].insts.iter();
            for &inst in insts
                .filter(|&&inst| self.source.is_pure(inst) && self.source.width(inst).is_some())
            {
                self.source.lower(&mut self.builder, &mut nodes, inst)?;
            }
            self.leave(self.blocks[index], (guard, nodes))?;
            (self.builder.program.nodes.len() <= MAX_NODES).then_some(())?;
        }
        Some((cut, visits.iter().any(|&count| count > 1)))
    }

    fn leave(&mut self, block: Block, (mut guard, nodes): Path) -> Option<()> {
        let (source, builder) = (self.source, &mut self.builder);
        let (cfg, never) = (source.cfg, builder.int(1, 0));
        let (exit, targets) = (&cfg.values[cfg.blocks[block].exit()], &cfg.blocks[block].targets);
        let args: Vec<usize> = exit
            .args
            .iter()
            .map(|&arg| source.node(builder, &nodes, arg))
            .collect::<Option<_>>()?;
        let mut edges = Vec::new();
        let tests = match exit.op {
            Op::Unreachable => return Some(()),
            Op::Return => {
                let result = Nodes::from_iter([(cfg.blocks[self.before].exit(), args[0])]);
                self.waiting[self.blocks.len()].push((guard, result));
                return Some(());
            }
            Op::Branch => vec![(args[0], targets[0])],
            _ => (1..targets.len())
                .map(|case| (builder.compare(Predicate::Eq, args[0], args[case]), targets[case]))
                .collect(),
        };
        for (test, target) in tests {
            let one = builder.int(1, 1);
            let fails = builder.apply(Op::Xor, &[test, one]);
            edges.push((builder.apply(Op::Phi, &[guard, test, never]), target));
            guard = builder.apply(Op::Phi, &[guard, fails, never]);
        }
        edges.push((guard, targets[usize::from(exit.op == Op::Branch)]));
        for (guard, target) in edges.into_iter().filter(|&(guard, _)| guard != never) {
            let (data, mut arrived) = (&cfg.blocks[target], nodes.clone());
            let arm = data.preds.iter().position(|&pred| pred == block)?;
            for &join in &data.joins {
                arrived.insert(join, source.node(builder, &nodes, cfg.values[join].args[arm])?);
            }
            let index = self.blocks.iter().position(|&other| other == target);
            self.waiting[index.unwrap_or(self.blocks.len())].push((guard, arrived));
        }
        Some(())
    }
}
