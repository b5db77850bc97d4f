//! Writes each function out along the product.

use std::ops::Range;

use cranelift_entity::EntityRef;
use pegopt_peg::model::{Function, Inst, Meaning};
use pegopt_peg::{Block, Cfg, Def, Flags, Loose, LooseBlock, Op, Step, Type};

use super::plan::{Plan, Stop};
use super::product::{Node, origins};
use crate::lockstep::{SOURCE, TARGET};

/// The way from after one stop to an index in the block of the next. Each leg is a block, the instructions of it
/// that run, and the block from which it is entered.
pub fn legs<'a>(
    cfg: &'a Cfg,
    from: Option<Stop>,
    entered: &'a [Block],
    to: Stop,
    end: usize,
) -> impl Iterator<Item = (Block, Range<usize>, Option<Block>)> {
    let first = from.map(|stop| (stop.block, stop.index + 1));
    let all = first.into_iter().chain(entered.iter().map(|&block| (block, 0)));
    let (count, mut pred) = (entered.len() + usize::from(from.is_some()), None);
    debug_assert_eq!(entered.last().or(from.as_ref().map(|stop| &stop.block)), Some(&to.block));
    all.enumerate().map(move |(leg, (block, start))| {
        let end = if leg + 1 == count { end } else { cfg.blocks[block].insts.len() - 1 };
        (block, start.min(end)..end, pred.replace(block))
    })
}

pub fn functions(sides: [&Function; 2], nodes: &[Node]) -> [Function; 2] {
    [SOURCE, TARGET].map(|side| {
        let mut writer =
            Writer { sides, side, nodes, out: Loose::without_blocks(&sides[side].cfg) };
        nodes.iter().for_each(|_| _ = writer.out.blocks.push(LooseBlock::default()));
        (0..nodes.len()).for_each(|node| writer.node(node));
        writer.out.concatenate();
        let mut function = sides[side].with_cfg(writer.out.tighten());
        function.insts.push(Inst::plain(Meaning::Integer(Op::Xor, Flags::empty())));
        function
    })
}

struct Writer<'a> {
    sides: [&'a Function; 2],
    side: usize,
    nodes: &'a [Node],
    out: Loose,
}

impl Writer<'_> {
    fn run(&mut self, into: Block, block: Block, range: Range<usize>) {
        let cfg = &self.sides[self.side].cfg;
        let insts = cfg.blocks[block].insts[range].iter();
        self.out.blocks[into].steps.extend(insts.map(|&v| Step::Compute(v, cfg.values[v].clone())));
    }

    /// The instructions before a stop are written at its node, so that they follow the joins there. They only
    /// compute, so it does no harm to run them again while the function waits.
    fn node(&mut self, number: usize) {
        let (side, function, node) = (self.side, self.sides[self.side], &self.nodes[number]);
        let (block, stop) = (Block::new(number), node.stops[side]);
        if node.is_fresh[side] {
            self.run(block, stop.block, stop.start(function)..stop.index);
        }
        let origin = origins(self.sides, node.stops)[side];
        let ghost = Def { origin, ..Def::new(Op::Jump, Type::Void, []) };
        let mut targets: Vec<Option<usize>> = node.targets.clone();
        let (moves, mut exit) = (number > 0 && node.plan.moves(side), stop.def(function).clone());
        match (node.plan, exit.op) {
            (Plan::Undefined, _) => exit = Def::new(Op::Unreachable, Type::Void, []),
            _ if !moves => {
                // What the source is about to demand of a value, the target's branch may rely on.
                let demanded = (number > 0 && side == SOURCE && targets.len() > 1)
                    .then(|| crate::lockstep::demanded(function, stop.value(function)));
                exit = Def { args: demanded.flatten().into_iter().collect(), ..ghost.clone() };
            }
            _ if !stop.is_exit(function) => {
                self.run(block, stop.block, stop.index..stop.index + 1);
                exit = ghost.clone();
            }
            (Plan::Both(true), _) if side == TARGET => {
                let (id, one) = (function.insts.len() as u32, self.out.add_int(1, 1));
                exit.args[0] =
                    self.out.push(block, Def::new(Op::Pure(id), Type::BOOL, [exit.args[0], one]));
            }
            (Plan::Both(_), Op::Switch) => {
                let width = function.cfg.values[exit.args[0]].ty.int_width().expect("an integer");
                exit.args.truncate(1);
                exit.args.extend(node.cases.iter().map(|&case| self.out.add_int(width, case)));
            }
            _ => {}
        }
        exit.origin = origin;
        if moves && stop.is_exit(function) {
            self.out.blocks[block].steps.push(Step::Compute(stop.value(function), exit));
        } else {
            self.out.push(block, exit);
        }

        let first = self.out.blocks.len();
        (0..node.edges.len()).for_each(|edge| self.edge(number, edge));
        if targets.contains(&None) {
            let nowhere = self.out.blocks.push(LooseBlock::default());
            self.out.push(nowhere, ghost);
            targets.iter_mut().for_each(|target| _ = target.get_or_insert(node.edges.len()));
        }
        let targets = targets.into_iter().flatten().map(|edge| Block::new(first + edge));
        self.out.blocks[block].data.targets = targets.collect();
    }

    fn edge(&mut self, number: usize, index: usize) {
        let (function, node) = (self.sides[self.side], &self.nodes[number]);
        let (cfg, edge) = (&function.cfg, &node.edges[index]);
        let into = self.out.blocks.push(LooseBlock::default());
        if let Some((_, entered)) = &edge.moves[self.side] {
            let (from, to) = (node.stops[self.side], self.nodes[edge.to].stops[self.side]);
            let from = Some(from).filter(|_| number > 0);
            for (block, range, pred) in legs(cfg, from, entered, to, to.start(function)) {
                if let Some(pred) = pred {
                    let data = &cfg.blocks[block];
                    let arm = data.preds.binary_search(&pred).expect("predecessors are in order");
                    let moves = data.joins.iter().map(|&join| (join, cfg.values[join].args[arm]));
                    self.out.blocks[into].steps.push(Step::Assign(moves.collect()));
                }
                self.run(into, block, range);
            }
        }
        self.out.jump(into, Block::new(edge.to), &Def::new(Op::Jump, Type::Void, []));
    }
}
