//! Learns rules from a function before and after a change.
//!
//! Both PEGs run on the same random inputs, with every call and load an arbitrary function of its operands.
//! Nodes that always agree *correspond*. Where two correspond but are computed differently, the terms down to
//! the next corresponding nodes are a rule, so independent rewrites come apart by themselves. If that rule
//! cannot be proved, the terms grow until one can. The runs only guide; each rule has a proof of its own.

use std::collections::{BTreeSet, VecDeque};
use std::hash::BuildHasher;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use fastrand::Rng;
use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{Cfg, Loop, Node, NodeId, Op, Peg, Scaffold, TooDeep, Type, Word};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::rules::{Draft, Head, MAX_SIDE, Role, Tree};
use crate::samples;

/// Each run has so many iterations of each loop, down to this depth of nesting.
const ITERATIONS: usize = 3;
const DEPTH: usize = 3;
const RUNS: u64 = 48;
/// The ways to cut a pair of terms off that are tried, and the partners of one node.
const MAX_CUTS: usize = 100;
const MAX_PARTNERS: usize = 3;
/// The most nodes that are guessed for one graph.
const MAX_GUESSES: usize = 256;

/// A hash of a node's values.
type Signature = u64;

struct Graph {
    /// The PEG's nodes, and after `own` of them, guesses.
    nodes: PrimaryMap<NodeId, Node>,
    own: usize,
    /// From 0.
    depths: SecondaryMap<Loop, usize>,
    signatures: SecondaryMap<NodeId, Signature>,
    /// A bit for each depth of loop in which a node was seen to vary.
    varies: SecondaryMap<NodeId, u8>,
}

fn width(ty: Type) -> u32 {
    match ty {
        Type::Int(bits) | Type::Ptr { bits, .. } => bits,
        _ => 64,
    }
}

impl Graph {
    fn new(cfg: &Cfg) -> Result<Graph, TooDeep> {
        let (scaffold, mut depths) = (Scaffold::new(cfg)?, SecondaryMap::new());
        for label in scaffold.loops.keys() {
            depths[label] = scaffold.nesting.parent(label).map_or(0, |parent| depths[parent] + 1);
        }
        let nodes = Peg::new(&scaffold).nodes;
        Ok(Graph {
            own: nodes.len(),
            nodes,
            depths,
            signatures: SecondaryMap::new(),
            varies: SecondaryMap::new(),
        })
    }

    /// Whether a rule can spell a node out.
    fn is_plain(&self, id: NodeId) -> bool {
        let node = &self.nodes[id];
        let is_known = match node.op {
            Op::Theta(label) => self.depths[label] < DEPTH,
            op => op.is_integer() || op == Op::Phi,
        };
        is_known && node.args.iter().all(|&arg| self.nodes[arg].ty.int_width().is_some())
    }

    /// Adds each loop variable under each operation that the function applies to anything. The other function
    /// may have that as a variable, though this one computes it only after the loop or a step later.
    fn guess(&mut self) {
        let plain: Vec<NodeId> = self.nodes.keys().filter(|&id| self.is_plain(id)).collect();
        for &theta in plain
            .iter()
            .filter(|&&id| matches!(self.nodes[id].op, Op::Theta(_)))
            .collect::<Vec<_>>()
        {
            for &id in &plain {
                let node = self.nodes[id].clone();
                let is_scaling = matches!(node.op, Op::Add | Op::Mul | Op::Shl)
                    && node.ty == self.nodes[theta].ty;
                for index in
                    0..2 * usize::from(is_scaling && self.nodes.len() < self.own + MAX_GUESSES)
                {
                    let mut guess = node.clone();
                    guess.args[index] = theta;
                    self.nodes.push(guess);
                }
            }
        }
    }

    /// The values at one point of a run, given those that are known so far at all. A point's digits are the
    /// iterations of the loops by depth, and each loop ends in its last.
    fn step(&self, values: &mut [Vec<Word>], point: usize, (seed, near): (u64, &[u128])) {
        let mut effects = 0;
        for (id, node) in &self.nodes {
            let at = |point: usize, arg: usize| values[point][node.args[arg].index()];
            let place = |label: Loop| ITERATIONS.pow(self.depths[label].min(DEPTH) as u32);
            let iteration = |label: Loop| point / place(label) % ITERATIONS;
            let is_value = |&arg: &usize| {
                self.nodes[node.args[arg]].ty != Type::State || node.op == Op::Result
            };
            let args = || {
                (0..node.args.len()).filter(is_value).map(|arg| at(point, arg)).collect::<Vec<_>>()
            };
            let arbitrary = |key: u64| {
                let mut rng = Rng::with_seed(FxBuildHasher.hash_one((seed, key, args())));
                Word::new(width(node.ty), samples::number(&mut rng, width(node.ty), near))
            };
            effects += u64::from(matches!(node.op, Op::Effect(_)));
            values[point][id.index()] = match node.op {
                Op::Int(bits) => Word::new(width(node.ty), bits.get()),
                Op::Theta(label) if iteration(label) == 0 => at(point, 0),
                Op::Theta(label) => at(point - place(label), 1),
                Op::Eval(label) if place(label) < values.len() => {
                    at(point + (ITERATIONS - 1 - iteration(label)) * place(label), 0)
                }
                Op::Phi if self.nodes[node.args[0]].ty == Type::BOOL => {
                    at(point, 0).choose(&at(point, 1), &at(point, 2))
                }
                op if op.is_integer() || matches!(op, Op::Gep | Op::Among) => {
                    semantics::bits(op, width(node.ty), &args())
                }
                Op::Param(index) => arbitrary(u64::from(index) << 32),
                Op::Symbol(index) => arbitrary(u64::from(index) << 32 | 1),
                Op::Effect(_) => {
                    Word::new(64, FxBuildHasher.hash_one((seed, effects, args())).into())
                }
                _ => arbitrary(2),
            };
        }
    }

    fn run(&mut self, depth: usize, near: &[u128]) {
        let points = ITERATIONS.pow(depth as u32);
        for seed in 0..RUNS {
            let mut values = vec![
                self.nodes
                    .values()
                    .map(|node| Word::new(width(node.ty), 0))
                    .collect::<Vec<_>>();
                points
            ];
            // Each sweep settles what follows one more loop.
            for _ in 0..=self.depths.values().count().min(8) {
                (0..points).for_each(|point| self.step(&mut values, point, (seed, near)));
            }
            for id in self.nodes.keys() {
                let own: Vec<Word> = values.iter().map(|values| values[id.index()]).collect();
                self.signatures[id] = FxBuildHasher.hash_one((
                    self.signatures[id],
                    &own,
                    self.nodes[id].ty.int_width(),
                ));
                for (level, place) in (0..depth).map(|level| (level, ITERATIONS.pow(level as u32)))
                {
                    let changes = |point: usize| {
                        !(point / place).is_multiple_of(ITERATIONS)
                            && own[point] != own[point - place]
                    };
                    self.varies[id] |= u8::from((0..points).any(changes)) << level;
                }
            }
        }
    }

    /// A node's operator and what its operands correspond to.
    fn shape(&self, id: NodeId) -> (Op, Vec<Signature>) {
        let mut args: Vec<Signature> =
            self.nodes[id].args.iter().map(|&arg| self.signatures[arg]).collect();
        let op = match self.nodes[id].op {
            Op::Theta(_) => Op::Theta(Loop::new(0)),
            Op::Cmp(order) if order.is_greater() => {
                args.reverse();
                Op::Cmp(order.swapped())
            }
            op => op,
        };
        if op.is_commutative() {
            args.sort_unstable();
        }
        (op, args)
    }
}

/// Reads the two sides of a rule off the graphs.
struct Cutter<'a> {
    /// What both graphs compute, and what of that is spelled out all the same.
    common: &'a BTreeSet<Signature>,
    opened: &'a BTreeSet<Signature>,
    /// Each with its width and the depths at which it varies.
    variables: Vec<(Signature, u32, u8)>,
    /// The loop of the side so far, and the thetas around the current term.
    label: Option<Loop>,
    thetas: Vec<NodeId>,
    size: usize,
}

impl Cutter<'_> {
    fn tree(&mut self, graph: &Graph, id: NodeId, is_open: bool) -> Option<Tree> {
        let (node, signature) = (&graph.nodes[id], graph.signatures[id]);
        let width = node.ty.int_width()?;
        self.size = Some(self.size + 1).filter(|&size| size <= MAX_SIDE)?;
        let label = if let Op::Theta(label) = node.op { Some(label) } else { None };
        let is_foreign = label.zip(self.label).is_some_and(|(own, other)| own != other);
        if let Some(bits) = node.op.as_int() {
            return Some(Tree::number(width, bits));
        } else if self.thetas.contains(&id) {
            return (self.thetas.last() == Some(&id)).then(|| Tree::leaf(Head::Itself, width));
        } else if !graph.is_plain(id)
            || is_foreign
            || !is_open && self.common.contains(&signature) && !self.opened.contains(&signature)
        {
            let known = self.variables.iter().position(|variable| variable.0 == signature);
            self.variables.extend(known.is_none().then_some((signature, width, graph.varies[id])));
            return Some(Tree::leaf(
                Head::Variable(known.unwrap_or(self.variables.len() - 1)),
                width,
            ));
        }
        self.label = self.label.or(label);
        let mut args = Vec::new();
        for (index, &arg) in node.args.iter().enumerate() {
            self.thetas.extend(label.filter(|_| index == 1).map(|_| id));
            args.push(self.tree(graph, arg, false)?);
        }
        self.thetas.pop_if(|theta| *theta == id);
        Some(Tree { head: Head::Op(node.op), width, args })
    }
}

/// The smallest proved rule that turns a node into one that corresponds to it.
fn rule(
    graphs: &[Graph; 2],
    common: &BTreeSet<Signature>,
    [from, to]: [NodeId; 2],
) -> Option<Draft> {
    let (mut pending, mut seen) = (VecDeque::from([BTreeSet::new()]), BTreeSet::new());
    while let Some(opened) = pending.pop_front().filter(|_| seen.len() < MAX_CUTS) {
        if !seen.insert(opened.clone()) {
            continue;
        }
        let mut cutter = Cutter {
            common,
            opened: &opened,
            variables: Vec::new(),
            label: None,
            thetas: Vec::new(),
            size: 0,
        };
        let Some(left) = cutter.tree(&graphs[0], from, true) else { continue };
        let depth = cutter.label.take().map(|label| graphs[0].depths[label]);
        // The result may be an operand of the left side.
        let is_there =
            cutter.variables.iter().any(|variable| variable.0 == graphs[1].signatures[to]);
        cutter.size = 0;
        let Some(right) = cutter.tree(&graphs[1], to, !is_there) else { continue };
        let role = |varies: u8| {
            if depth.is_some_and(|depth| varies >> depth == 0) {
                Role::Invariant
            } else {
                Role::Any
            }
        };
        let variables =
            cutter.variables.iter().map(|&(_, width, varies)| (width, role(varies))).collect();
        let draft = Draft { left, right, conditions: Vec::new(), variables };
        if draft.left != draft.right && draft.is_proved() {
            return Some(draft);
        }
        pending.extend(
            cutter
                .variables
                .iter()
                .map(|variable| opened.iter().copied().chain([variable.0]).collect()),
        );
    }
    None
}

/// The general rules behind a change, each proved and without a name.
pub fn learn(before: &Cfg, after: &Cfg) -> Result<Vec<String>, TooDeep> {
    let mut graphs = [Graph::new(before)?, Graph::new(after)?];
    let depth = graphs.iter().flat_map(|graph| graph.depths.values()).map(|depth| depth + 1).max();
    let near: Vec<u128> = [before, after]
        .iter()
        .flat_map(|cfg| cfg.values.values().flat_map(|def| def.op.as_int()))
        .collect();
    let mut by_signature = [(); 2].map(|()| FxHashMap::<Signature, Vec<NodeId>>::default());
    for (graph, nodes) in graphs.iter_mut().zip(&mut by_signature) {
        graph.guess();
        graph.run(depth.unwrap_or(0).min(DEPTH), &near);
        graph.nodes.keys().for_each(|id| nodes.entry(graph.signatures[id]).or_default().push(id));
    }
    let is_own = |side: usize, signature: &Signature| {
        by_signature[side].get(signature).is_some_and(|ids| ids[0].index() < graphs[side].own)
    };
    let common = by_signature[0]
        .keys()
        .copied()
        .filter(|own| is_own(0, own) && is_own(1, own))
        .collect::<BTreeSet<_>>();
    let mut rules = Vec::new();
    for from in graphs[0].nodes.keys().filter(|&id| graphs[0].is_plain(id)) {
        let signature = graphs[0].signatures[from];
        let partners = by_signature[1].get(&signature).map_or(&[][..], Vec::as_slice);
        // A guess counts only against a loop variable that has no partner of its own.
        let is_lone = |side: usize, id: NodeId| {
            matches!(graphs[side].nodes[id].op, Op::Theta(_)) && !common.contains(&signature)
        };
        let counts =
            |&&to: &&NodeId| match (from.index() < graphs[0].own, to.index() < graphs[1].own) {
                (true, true) => true,
                (true, false) => is_lone(0, from),
                (false, is_own) => is_own && is_lone(1, to),
            };
        if partners.iter().filter(counts).all(|&to| graphs[1].shape(to) != graphs[0].shape(from)) {
            let found = partners
                .iter()
                .filter(counts)
                .take(MAX_PARTNERS)
                .find_map(|&to| rule(&graphs, &common, [from, to]));
            rules.extend(found.map(Draft::generalized).filter(|rule| !rules.contains(rule)));
        }
    }
    Ok(rules)
}
