//! Checks that a run round a cycle of the product is as endless, and as defined, in both functions.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::Function;
use pegopt_peg::{Block, Loop, Scaffold, strongly_connected};

use super::product::{Edge, Node};
use crate::lockstep::{SOURCE, TARGET};

pub fn ends_alike(sides: [&Function; 2], nodes: &[Node]) -> bool {
    let cycles = |keeps: &dyn Fn(&Node, &Edge) -> bool| {
        strongly_connected(nodes.len(), |number| {
            let node = &nodes[number];
            node.edges.iter().filter(move |edge| keeps(node, edge)).map(|edge| edge.to)
        })
    };
    if !cycles(&|node, _| !node.plan.moves(SOURCE)).is_empty() {
        return false;
    }
    let all = |side: &Function| side.cfg.blocks.values().all(|block| block.must_progress);
    if sides[SOURCE].contract.has("mustprogress") || cycles(&|_, _| true).is_empty() {
        return true;
    }
    let [Ok(source), Ok(target)] = sides.map(|side| Scaffold::new(&side.cfg)) else { return false };
    let scaffolds = [&source, &target];
    // The innermost loop that a function stays in along an edge.
    let around = |side: usize, node: &Node, edge: &Edge| {
        let (scaffold, home) = (scaffolds[side], node.stops[side].block);
        let entered = edge.moves[side].iter().flat_map(|(_, entered)| entered);
        entered.fold(scaffold.loop_of(home), |all, &b| {
            scaffold.nesting.common(all, scaffold.loop_of(b))
        })
    };
    // Whether to stay for ever among these nodes and edges, with no effect, is undefined in the source.
    // LLVM wants the promise on every edge round a loop. If the target has it only on some, so may the source.
    let [ours, theirs] = scaffolds.map(promised_loops);
    let is_undefined = |is_partial: bool, keeps: &dyn Fn(&Node, &Edge) -> bool| {
        cycles(keeps).into_iter().all(|mut cycle| {
            cycle.sort_unstable();
            let edges =
                cycle.iter().flat_map(|&n| nodes[n].edges.iter().map(move |e| (&nodes[n], e)));
            let edges = edges
                .filter(|(node, edge)| keeps(node, edge) && cycle.binary_search(&edge.to).is_ok());
            let loops = edges.map(|(node, edge)| around(SOURCE, node, edge));
            let common = loops.reduce(|a, b| source.nesting.common(a, b)).flatten();
            source
                .nesting
                .left(common, None)
                .any(|label| source.loops[label].must_progress || (is_partial && ours[label]))
        })
    };
    if all(sides[TARGET]) {
        return is_undefined(false, &|_, _| true);
    }
    is_undefined(false, &|node, _| !node.plan.moves(TARGET))
        && target.loops.iter().filter(|&(label, _)| theirs[label]).all(|(label, data)| {
            let mut back =
                target.source.blocks.get(data.header).into_iter().flat_map(|header| &header.preds);
            let is_partial = back.any(|&from| {
                target.dominators.dominates(data.header, from)
                    && !target.source.blocks[from].must_progress
            });
            is_undefined(is_partial, &|node, edge| {
                target.nesting.encloses(Some(label), around(TARGET, node, edge))
            })
        })
}

/// The loops that some edge round them promises to leave.
fn promised_loops(scaffold: &Scaffold) -> SecondaryMap<Loop, bool> {
    let mut promised = SecondaryMap::new();
    for (block, data) in scaffold.source.blocks.iter().filter(|(_, data)| data.must_progress) {
        let goes_round = |&&to: &&Block| scaffold.dominators.dominates(to, block);
        for &to in data.targets.iter().filter(goes_round) {
            scaffold.loop_of(to).inspect(|&label| promised[label] = true);
        }
    }
    promised
}
