//! Small innermost loops, their invariants and their counters.

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Def, Dominators, Facts, Loose, Op, Predicate, Value, Word};
use rustc_hash::FxHashSet;

/// The most instructions in a loop that is reshaped.
const MAX_SIZE: usize = 160;

/// A loop with one way in and one way round.
pub struct SmallLoop {
    pub header: Block,
    /// The header's predecessor outside the loop.
    pub entry: Block,
    pub latch: Block,
    /// In the order of the layout.
    pub blocks: Vec<Block>,
    values: FxHashSet<Value>,
    /// The number of edges that go round it or round some cycle within it.
    pub rounds: usize,
    pub is_innermost: bool,
}

/// A join of the header that goes up or down by a constant.
#[derive(Clone, Copy)]
pub struct Counter {
    pub join: Value,
    pub first: Value,
    pub next: Value,
    pub step: Word,
}

/// The loops that may be copied and edited.
pub fn small_loops(cfg: &Cfg) -> Vec<SmallLoop> {
    let dominators = Dominators::of(cfg);
    let mut position = SecondaryMap::<Block, usize>::new();
    cfg.reverse_postorder()
        .into_iter()
        .enumerate()
        .for_each(|(index, block)| position[block] = index);
    let found = |(header, data): (Block, &pegopt_peg::BlockData)| {
        let [a, b] = data.preds[..] else { return None };
        let (entry, latch) = if dominators.dominates(header, a) { (b, a) } else { (a, b) };
        (dominators.dominates(header, latch)
            && !cfg.values[cfg.blocks[entry].exit()].op.is_effect())
        .then_some(())?;
        let (mut blocks, mut values, mut pending) =
            (Vec::new(), FxHashSet::default(), vec![header, latch]);
        while let Some(block) = pending.pop() {
            if !blocks.contains(&block) {
                blocks.push(block);
                values.extend(cfg.blocks[block].values());
                (values.len() <= MAX_SIZE && can_copy(cfg, block)).then_some(())?;
                pending.extend(cfg.blocks[block].preds.iter().filter(|_| block != header));
            }
        }
        blocks.sort_unstable();
        let edges =
            blocks.iter().flat_map(|&to| cfg.blocks[to].preds.iter().map(move |&from| (from, to)));
        let rounds = edges.filter(|&(from, to)| position[from] >= position[to]).count();
        Some(SmallLoop { header, entry, latch, blocks, values, rounds, is_innermost: rounds == 1 })
    };
    cfg.blocks.iter().filter_map(found).collect()
}

/// Whether a block may exist twice.
pub fn can_copy(cfg: &Cfg, block: Block) -> bool {
    let data = &cfg.blocks[block];
    !data.is_label
        && !data.is_pad
        && !matches!(cfg.values[data.exit()].op, Op::Effect(_))
        && data.values().all(|value| !cfg.values[value].facts.contains(Facts::UNIQUE))
}

impl SmallLoop {
    pub fn is_invariant(&self, value: Value) -> bool {
        !self.values.contains(&value)
    }

    pub fn defs<'a>(&'a self, cfg: &'a Cfg) -> impl Iterator<Item = (Value, &'a Def)> {
        self.blocks
            .iter()
            .flat_map(|&block| cfg.blocks[block].values())
            .map(|value| (value, &cfg.values[value]))
    }

    /// A join's arm on entry, and the one that goes round.
    pub fn arms(&self, cfg: &Cfg, join: Value) -> (Value, Value) {
        let (args, first) =
            (&cfg.values[join].args, usize::from(cfg.blocks[self.header].preds[0] != self.entry));
        (args[first], args[1 - first])
    }

    /// The edges that leave.
    pub fn exits(&self, cfg: &Cfg) -> Vec<(Block, Block)> {
        let edges = self
            .blocks
            .iter()
            .flat_map(|&from| cfg.blocks[from].targets.iter().map(move |&to| (from, to)));
        let mut exits: Vec<_> =
            edges.filter(|(_, to)| self.blocks.binary_search(to).is_err()).collect();
        exits.sort_unstable();
        exits.dedup();
        exits
    }

    pub fn counter(&self, cfg: &Cfg, join: Value) -> Option<Counter> {
        cfg.blocks[self.header].joins.contains(&join).then_some(())?;
        let (first, next) = self.arms(cfg, join);
        match (cfg.values[next].op, &cfg.values[next].args[..]) {
            (Op::Add, &[a, step]) if a == join => {
                Some(Counter { join, first, next, step: cfg.values[step].constant()? })
            }
            _ => None,
        }
    }

    /// If the loop ends only at its latch, when a counter that steps by one either way reaches an invariant: the
    /// counter, the invariant, and whether it is the counter's next value that is compared. The trip count is
    /// their distance.
    pub fn bound(&self, cfg: &Cfg) -> Option<(Counter, Value, bool)> {
        let (latch, exit) = (&cfg.blocks[self.latch], &cfg.values[cfg.blocks[self.latch].exit()]);
        (exit.op == Op::Branch && matches!(self.exits(cfg)[..], [(from, _)] if from == self.latch))
            .then_some(())?;
        let test = &cfg.values[exit.args[0]];
        let ending = if latch.targets[0] == self.header { Predicate::Ne } else { Predicate::Eq };
        (test.op == Op::Cmp(ending)).then_some(())?;
        let (a, b) = (test.args[0], test.args[1]);
        let (tested, limit) = if self.is_invariant(b) { (a, b) } else { (b, a) };
        let mut counters =
            cfg.blocks[self.header].joins.iter().filter_map(|&join| self.counter(cfg, join));
        let counter = counters.find(|c| {
            (c.join == tested || c.next == tested) && c.step.signed().unsigned_abs() == 1
        })?;
        self.is_invariant(limit).then_some((counter, limit, counter.next == tested))
    }

    /// A block on the way in, after the assignments to the header's joins. It lacks only its jump there.
    pub fn preheader(&self, cfg: &Cfg, loose: &mut Loose) -> Block {
        let block = loose.add_block(self.entry);
        loose.blocks[block].data.frequency = cfg.edge_frequency(self.entry, self.header);
        loose.retarget(self.entry, self.header, block);
        block
    }

    /// The header's first instruction, for its source location.
    pub fn near<'a>(&self, cfg: &'a Cfg) -> &'a Def {
        &cfg.values[cfg.blocks[self.header].insts[0]]
    }
}
