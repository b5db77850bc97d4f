//! The E-PEG as plain data, with a selection marked.

use egg::Id;
use pegopt_peg::{Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ENode, EPeg, analysis};
use crate::explain::{Graph, GraphNode};

/// One way in which a selection comes by a class.
pub enum Mark {
    /// As the source does for this value.
    Source(Value),
    /// By this operator on these classes. A join stands for a phi or a theta.
    New(Op, Vec<Id>),
    /// As another class: one that replaces it, or that it evaluates after a loop.
    Other(Id),
}

impl EPeg<'_> {
    /// The axioms that added something, in the order in which they first did, and how often.
    pub fn fired(&self) -> Vec<(String, usize)> {
        let mut fired: Vec<(String, usize)> = Vec::new();
        for (name, ..) in &self.firings {
            match fired.iter_mut().find(|known| known.0 == **name) {
                Some(known) => known.1 += 1,
                None => fired.push((name.to_string(), 1)),
            }
        }
        fired
    }

    fn is_marked(&self, node: &ENode, mark: &Mark) -> bool {
        let joins = matches!(node.op, Op::Phi | Op::Theta(_));
        match mark {
            &Mark::Source(value) => {
                (joins || self.scaffold.cfg.values[value].op != Op::Join)
                    && self.is_node_of(value, node)
            }
            Mark::New(op, args) => {
                (node.op == *op || (joins && *op == Op::Join))
                    && args.iter().all(|arg| node.args.contains(arg))
            }
            Mark::Other(class) => matches!(node.op, Op::Eval(_)) && node.args[0] == *class,
        }
    }

    /// What the root depends on. Without marks, nothing is shown as selected.
    pub fn picture(&self, marks: &[(Id, Mark)]) -> Graph {
        let nodes = || self.peg.nodes.keys();
        let source: FxHashSet<ENode> = nodes()
            .map(|id| self.enode(id))
            .flat_map(|node| node.twin().into_iter().chain([node]))
            .collect();
        let placeholders: FxHashSet<Op> = nodes().map(analysis::placeholder).collect();
        let mut marks_of = FxHashMap::<Id, Vec<&Mark>>::default();
        marks.iter().for_each(|(class, mark)| marks_of.entry(*class).or_default().push(mark));

        let root = self.find(self.classes[self.peg.root()]);
        let (mut graph, mut classes) = (Graph::default(), vec![root]);
        let mut numbers = FxHashMap::from_iter([(root, 0)]);
        let mut next = 0;
        while let Some(&class) = classes.get(next) {
            let mut number = |class: Id| {
                *numbers.entry(class).or_insert_with(|| {
                    classes.push(class);
                    classes.len() - 1
                })
            };
            let (first, marks) = (graph.nodes.len(), marks_of.remove(&class).unwrap_or_default());
            for node in self.nodes(class).iter().filter(|node| !placeholders.contains(&node.op)) {
                graph.nodes.push(GraphNode {
                    op: node.op,
                    ty: node.ty,
                    class: next,
                    args: node.args.iter().map(|&arg| number(self.find(arg))).collect(),
                    is_source: source.contains(node),
                    is_selected: marks.iter().any(|mark| self.is_marked(node, mark)),
                });
            }
            let mut is_settled = graph.nodes[first..].iter().any(|node| node.is_selected);
            for &other in self.replacements(class) {
                let is_taken =
                    marks.iter().any(|mark| matches!(mark, Mark::Other(it) if *it == other));
                graph.replacements.push((next, number(other), is_taken));
                is_settled |= is_taken;
            }
            // Gates, passes and evals are control flow, which is not selected node by node.
            let own = graph.nodes[first..]
                .iter_mut()
                .min_by_key(|node| (!node.op.is_leaf(), !node.is_source));
            own.into_iter().for_each(|node| node.is_selected |= !is_settled);
            next += 1;
        }
        unmark_unneeded(&mut graph, classes.len(), !marks.is_empty());
        graph
    }
}

/// Leaves only the marks that a path of marked nodes leads to from the root.
fn unmark_unneeded(graph: &mut Graph, classes: usize, root_is_needed: bool) {
    let mut needs = vec![Vec::new(); classes];
    for node in graph.nodes.iter().filter(|node| node.is_selected) {
        needs[node.class].extend(&node.args);
    }
    for &(class, other, _) in graph.replacements.iter().filter(|replacement| replacement.2) {
        needs[class].push(other);
    }
    let (mut is_needed, mut pending) =
        (vec![false; classes], Vec::from_iter(root_is_needed.then_some(0)));
    while let Some(class) = pending.pop() {
        is_needed[class] = true;
        pending.append(&mut needs[class]);
    }
    graph.nodes.iter_mut().for_each(|node| node.is_selected &= is_needed[node.class]);
    graph.replacements.iter_mut().for_each(|(class, _, is_taken)| *is_taken &= is_needed[*class]);
}
