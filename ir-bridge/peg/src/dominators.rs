//! Dominator trees, by Lengauer and Tarjan's algorithm with path compression.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::{Block, Cfg};

const NONE: usize = usize::MAX;

/// The dominator tree of a graph of blocks, all of which the root reaches.
#[derive(Clone, Debug)]
pub struct Dominators {
    parent: Vec<Option<Block>>,
    /// A subtree is the range `first[b]..first[b] + size[b]` of the preorder.
    first: Vec<u32>,
    size: Vec<u32>,
}

/// The forest of the vertices handled so far, by depth-first number.
struct Forest {
    ancestor: Vec<usize>,
    label: Vec<usize>,
    semi: Vec<usize>,
    path: Vec<usize>,
}

impl Forest {
    /// The vertex with the least semidominator on the way from `v` up to its root, exclusive.
    fn least(&mut self, v: usize) -> usize {
        let mut at = v;
        while self.ancestor[at] != NONE && self.ancestor[self.ancestor[at]] != NONE {
            self.path.push(at);
            at = self.ancestor[at];
        }
        while let Some(at) = self.path.pop() {
            let up = self.ancestor[at];
            if self.semi[self.label[up]] < self.semi[self.label[at]] {
                self.label[at] = self.label[up];
            }
            self.ancestor[at] = self.ancestor[up];
        }
        self.label[v]
    }
}

/// The graph with every edge turned round.
pub(crate) fn reversed(succs: &[Vec<Block>]) -> Vec<Vec<Block>> {
    let mut preds = vec![Vec::new(); succs.len()];
    for (from, targets) in succs.iter().enumerate() {
        for to in targets {
            preds[to.index()].push(Block::new(from));
        }
    }
    preds
}

impl Dominators {
    /// The dominators of a function's blocks.
    pub fn of(cfg: &Cfg) -> Dominators {
        let succs: Vec<_> = cfg.blocks.values().map(|block| block.targets.clone()).collect();
        Dominators::new(cfg.entry(), &succs)
    }

    pub(crate) fn new(root: Block, succs: &[Vec<Block>]) -> Dominators {
        let count = succs.len();
        let (mut number, mut vertex, mut tree) = (vec![NONE; count], Vec::new(), Vec::new());
        let mut stack = vec![(root, NONE)];
        while let Some((block, from)) = stack.pop() {
            if number[block.index()] == NONE {
                number[block.index()] = vertex.len();
                stack.extend(succs[block.index()].iter().map(|&succ| (succ, vertex.len())));
                vertex.push(block);
                tree.push(from);
            }
        }
        assert_eq!(vertex.len(), count, "every block is reachable");

        let preds = reversed(succs);
        let identity: Vec<usize> = (0..count).collect();
        let (label, semi) = (identity.clone(), identity);
        let mut forest = Forest { ancestor: vec![NONE; count], label, semi, path: Vec::new() };
        let (mut idom, mut buckets) = (vec![0; count], vec![Vec::new(); count]);
        for w in (1..count).rev() {
            for pred in &preds[vertex[w].index()] {
                let least = forest.least(number[pred.index()]);
                forest.semi[w] = forest.semi[w].min(forest.semi[least]);
            }
            buckets[forest.semi[w]].push(w);
            forest.ancestor[w] = tree[w];
            for v in std::mem::take(&mut buckets[tree[w]]) {
                let least = forest.least(v);
                idom[v] = if forest.semi[least] < forest.semi[v] { least } else { tree[w] };
            }
        }
        let mut parent = vec![None; count];
        for w in 1..count {
            if idom[w] != forest.semi[w] {
                idom[w] = idom[idom[w]];
            }
            parent[vertex[w].index()] = Some(vertex[idom[w]]);
        }
        Dominators::numbered(parent, &vertex)
    }

    /// `order` lists every block after its parent.
    fn numbered(parent: Vec<Option<Block>>, order: &[Block]) -> Dominators {
        let mut size = vec![1; order.len()];
        for block in order.iter().rev() {
            if let Some(up) = parent[block.index()] {
                size[up.index()] += size[block.index()];
            }
        }
        let (mut first, mut free) = (vec![0; order.len()], vec![1; order.len()]);
        for block in order {
            if let Some(up) = parent[block.index()] {
                first[block.index()] = free[up.index()];
                free[block.index()] = free[up.index()] + 1;
                free[up.index()] += size[block.index()];
            }
        }
        Dominators { parent, first, size }
    }

    /// The immediate dominator.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block.index()]
    }

    /// Whether every path from the root to `b` passes `a`. A block dominates itself.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.rank(b).wrapping_sub(self.rank(a)) < self.size[a.index()]
    }

    /// For each block, those that it does not strictly dominate although it dominates a predecessor.
    pub(crate) fn frontiers(&self, cfg: &Cfg) -> SecondaryMap<Block, Vec<Block>> {
        let mut frontiers = SecondaryMap::<Block, Vec<Block>>::new();
        for (block, data) in cfg.blocks.iter().filter(|(_, data)| data.preds.len() > 1) {
            for &pred in &data.preds {
                for at in self.ancestors(pred).take_while(|&at| Some(at) != self.parent(block)) {
                    if frontiers[at].last() == Some(&block) {
                        break;
                    }
                    frontiers[at].push(block);
                }
            }
        }
        frontiers
    }

    /// A block and its dominators, nearest first.
    pub fn ancestors(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(block), |&at| self.parent(at))
    }

    /// The block's number in a preorder of the tree.
    pub fn rank(&self, block: Block) -> u32 {
        self.first[block.index()]
    }
}
