//! Checks that a run round a cycle of the product is as endless, and as defined, in both functions.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::Function;
use pegopt_peg::{Block, Loop, Scaffold, strongly_connected};
use rustc_hash::FxHashMap;

use super::product::{Edge, Node};
use crate::lockstep::{SOURCE, TARGET};

/// An edge of the product, with the node that it leaves.
type Link<'a> = (usize, &'a Edge);

/// The strongly connected parts of the graph that these edges make, each as its edges.
fn cycles<'a>(links: impl Iterator<Item = Link<'a>>) -> Vec<Vec<Link<'a>>> {
    let (mut numbers, mut leaving) = (FxHashMap::default(), Vec::<Vec<Link>>::new());
    for link in links {
        let number = *numbers.entry(link.0).or_insert(leaving.len());
        leaving.resize(numbers.len(), Vec::new());
        leaving[number].push(link);
    }
    let head = |(_, edge): &Link| numbers.get(&edge.to).copied();
    let parts = strongly_connected(leaving.len(), |number| leaving[number].iter().filter_map(head));
    let inner = |mut part: Vec<usize>| {
        part.sort_unstable();
        let links = part.iter().flat_map(|&number| leaving[number].iter().copied());
        links.filter(|link| head(link).is_some_and(|to| part.binary_search(&to).is_ok())).collect()
    };
    parts.into_iter().map(inner).collect()
}

pub fn ends_alike(sides: [&Function; 2], nodes: &[Node]) -> bool {
    let links = || {
        let numbered = nodes.iter().enumerate();
        numbered.flat_map(|(number, node)| node.edges.iter().map(move |edge| (number, edge)))
    };
    let standing = |side: usize| links().filter(move |&(from, _)| !nodes[from].plan.moves(side));
    if !cycles(standing(SOURCE)).is_empty() {
        return false;
    }
    let all = |side: &Function| side.cfg.blocks.values().all(|block| block.must_progress);
    if sides[SOURCE].contract.has("mustprogress") || cycles(links()).is_empty() {
        return true;
    }
    let [Ok(source), Ok(target)] = sides.map(|side| Scaffold::new(&side.cfg)) else { return false };
    let scaffolds = [&source, &target];
    // The innermost loop that a function stays in along an edge.
    let around = |side: usize, (from, edge): Link| {
        let (scaffold, home) = (scaffolds[side], nodes[from].stops[side].block);
        let entered = edge.moves[side].iter().flat_map(|(_, entered)| entered);
        entered.fold(scaffold.loop_of(home), |all, &b| {
            scaffold.nesting.common(all, scaffold.loop_of(b))
        })
    };
    // Whether to stay for ever in any of these cycles, with no effect, is undefined in the source.
    // LLVM wants the promise on every edge round a loop. If the target has it only on some, so may the source.
    let [ours, theirs] = scaffolds.map(promised_loops);
    let is_undefined = |is_partial: bool, cycles: Vec<Vec<Link>>| {
        cycles.into_iter().all(|cycle| {
            let loops = cycle.into_iter().map(|link| around(SOURCE, link));
            let common = loops.reduce(|a, b| source.nesting.common(a, b)).flatten();
            source
                .nesting
                .left(common, None)
                .any(|label| source.loops[label].must_progress || (is_partial && ours[label]))
        })
    };
    if all(sides[TARGET]) {
        return is_undefined(false, cycles(links()));
    }
    let mut within = SecondaryMap::<Loop, Vec<Link>>::new();
    for link in links() {
        let labels = target.nesting.left(around(TARGET, link), None);
        labels.filter(|&label| theirs[label]).for_each(|label| within[label].push(link));
    }
    is_undefined(false, cycles(standing(TARGET)))
        && target.loops.iter().filter(|&(label, _)| theirs[label]).all(|(label, data)| {
            let mut back =
                target.source.blocks.get(data.header).into_iter().flat_map(|header| &header.preds);
            let is_partial = back.any(|&from| {
                target.dominators.dominates(data.header, from)
                    && !target.source.blocks[from].must_progress
            });
            is_undefined(is_partial, cycles(within[label].iter().copied()))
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
