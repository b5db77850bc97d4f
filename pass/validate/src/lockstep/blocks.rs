//! The correspondence between the blocks of two functions whose control flow has one shape.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::ReservedValue;
use pegopt_peg::{Block, Cfg, Dominators};

pub struct Blocks {
    /// The source's blocks in reverse postorder.
    pub order: Vec<Block>,
    /// For each of them, the target's.
    pub partner: SecondaryMap<Block, Block>,
    pub dominators: Dominators,
    /// The blocks that are loops of their own, which must end, and that the target runs through once.
    pub unlooped: SecondaryMap<Block, bool>,
    position: SecondaryMap<Block, usize>,
    headers: SecondaryMap<Block, bool>,
    guards: SecondaryMap<Block, Option<(Block, Block)>>,
}

impl Blocks {
    /// Pairs the blocks so that the edges correspond, each in its place among a block's targets.
    pub fn pair(source: &Cfg, target: &Cfg) -> Option<Blocks> {
        (source.blocks.len() == target.blocks.len()).then_some(())?;
        let mut partner = SecondaryMap::with_default(Block::reserved_value());
        let (mut order, mut stack) = (Vec::new(), vec![(source.entry(), 0)]);
        let mut unlooped = SecondaryMap::new();
        partner[source.entry()] = target.entry();
        // Every block of the target is reachable, so it gets a partner; with equal counts, just one.
        while let Some((block, next)) = stack.pop() {
            let (ours, theirs) = (&source.blocks[block], &target.blocks[partner[block]]);
            let targets = match ours.targets[..] {
                [a, b]
                    if theirs.targets.len() == 1
                        && ours.must_progress
                        && (a == block) != (b == block) =>
                {
                    unlooped[block] = true;
                    &ours.targets[usize::from(a == block)..][..1]
                }
                _ => &ours.targets[..],
            };
            let fits =
                targets.len() == theirs.targets.len() && ours.must_progress >= theirs.must_progress;
            fits.then_some(())?;
            let Some(&to) = targets.get(next) else {
                order.push(block);
                continue;
            };
            stack.push((block, next + 1));
            if partner[to].is_reserved_value() {
                partner[to] = theirs.targets[next];
                stack.push((to, 0));
            }
            (partner[to] == theirs.targets[next]).then_some(())?;
        }
        order.reverse();
        let (position, headers, dominators) =
            (SecondaryMap::new(), SecondaryMap::new(), Dominators::of(source));
        let guards = SecondaryMap::new();
        let mut this = Blocks { order, partner, dominators, unlooped, position, headers, guards };
        for (position, &block) in this.order.iter().enumerate() {
            this.position[block] = position;
            this.guards[block] = match source.blocks[block].preds[..] {
                [pred] if source.blocks[pred].targets.len() > 1 => Some((pred, block)),
                _ => this.dominators.parent(block).and_then(|up| this.guards[up]),
            };
        }
        for (block, data) in &source.blocks {
            this.headers[block] = data.preds.iter().any(|&pred| this.goes_round(pred, block));
        }
        // A loop must end only if every edge round it says so.
        let must_end = |(block, data): (Block, &pegopt_peg::BlockData)| {
            data.preds
                .iter()
                .all(|&pred| !this.goes_round(pred, block) || source.blocks[pred].must_progress)
        };
        source
            .blocks
            .iter()
            .filter(|&(block, _)| this.unlooped[block])
            .all(must_end)
            .then_some(())?;
        Some(this)
    }

    /// Whether an edge goes against the order.
    pub fn goes_round(&self, from: Block, to: Block) -> bool {
        self.position[from] >= self.position[to]
    }

    /// Whether such an edge comes to a block.
    pub fn is_header(&self, block: Block) -> bool {
        self.headers[block]
    }

    /// The nearest edge that is one of several from its block, and that every path to a block takes.
    pub fn guard(&self, block: Block) -> Option<(Block, Block)> {
        self.guards[block]
    }

    /// The one of two blocks that comes later in the order.
    pub fn later(&self, a: Block, b: Block) -> Block {
        if self.goes_round(a, b) { a } else { b }
    }

    /// Which arm of the target's joins belongs to an edge of the source.
    pub fn arm(&self, target: &Cfg, from: Block, to: Block) -> usize {
        let preds = &target.blocks[self.partner[to]].preds;
        preds.binary_search(&self.partner[from]).expect("the edges correspond")
    }
}
