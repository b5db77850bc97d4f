//! The E-PEG: a PEG whose nodes are grouped into classes of equal ones.
//!
//! A class stands for *bits*: what the total, flag-free operators compute. Whether a value is poison is
//! no part of that, and is settled after selection. Undef is part of it: a class is the *set* of bits
//! that its uses may see. An axiom that reads a variable twice is an equality of sets only if that
//! variable is never undef. Otherwise it holds in one direction at most, towards fewer reads, and is
//! kept as a *replacement* between two classes that stay apart. So are axioms about witnesses, whose
//! classes thus remain the source's own states of memory.

mod alias;
mod analysis;
mod export;
mod matcher;
mod picture;
mod polynomial;
mod rules;
mod saturate;

use cranelift_entity::SecondaryMap;
use egg::{EGraph, Id, Language};
use pegopt_peg::{Block, Loop, NodeId, Op, Peg, Scaffold, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use alias::Content;
use analysis::Analyzer;
pub use analysis::Knowledge;
pub use export::{Member, Saturated};
pub use picture::Mark;
pub use rules::Rules;
pub(crate) use rules::Standing;

/// An operator applied to classes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ENode {
    pub op: Op,
    pub ty: Type,
    pub args: SmallVec<[Id; 4]>,
}

impl ENode {
    pub fn new(op: Op, ty: Type, args: impl IntoIterator<Item = Id>) -> ENode {
        ENode { op, ty, args: args.into_iter().collect() }
    }

    /// The same node with its operands exchanged, if they commute.
    fn twin(&self) -> Option<ENode> {
        self.op.is_commutative().then(|| ENode::new(self.op, self.ty, [self.args[1], self.args[0]]))
    }
}

impl Language for ENode {
    /// Rules are indexed by operator, so egg's index of classes would only cost time.
    type Discriminant = ();

    fn discriminant(&self) {}

    fn matches(&self, other: &ENode) -> bool {
        (self.op, self.ty, self.args.len()) == (other.op, other.ty, other.args.len())
    }

    fn children(&self) -> &[Id] {
        &self.args
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.args
    }
}

pub struct EPeg<'a> {
    pub scaffold: &'a Scaffold<'a>,
    peg: &'a Peg,
    rules: &'a Rules,
    graph: EGraph<ENode, Analyzer>,
    classes: SecondaryMap<NodeId, Id>,
    /// For a class, the classes that refine it without being equal to it.
    replacements: FxHashMap<Id, SmallVec<[Id; 2]>>,
    firings: Vec<Firing>,
    /// The thetas that rules made, by the address of their term, their loop and the classes of the variables.
    cycles: FxHashMap<(usize, Loop, Vec<Id>), Id>,
}

/// The name of an axiom that added something, the class that it added to, and its standing.
type Firing = (std::sync::Arc<str>, Id, Standing);

impl<'a> EPeg<'a> {
    pub fn new(scaffold: &'a Scaffold<'a>, peg: &'a Peg, rules: &'a Rules) -> EPeg<'a> {
        let graph = EGraph::new(Analyzer::new(scaffold, peg, rules));
        let (classes, replacements) = (SecondaryMap::new(), FxHashMap::default());
        let mut epeg = EPeg {
            scaffold,
            peg,
            rules,
            graph,
            classes,
            replacements,
            firings: Vec::new(),
            cycles: FxHashMap::default(),
        };
        let mut thetas = Vec::new();
        for (id, node) in &peg.nodes {
            epeg.classes[id] = if matches!(node.op, Op::Theta(_)) {
                thetas.push(id);
                epeg.add(ENode::new(analysis::placeholder(id), node.ty, []))
            } else {
                epeg.add(epeg.enode(id))
            };
        }
        for id in thetas {
            let theta = epeg.add(epeg.enode(id));
            epeg.graph.union(epeg.classes[id], theta);
        }
        epeg.graph.rebuild();
        epeg
    }

    /// A node of the PEG over classes, with `>` and `>=` turned round.
    fn enode(&self, id: NodeId) -> ENode {
        let node = &self.peg.nodes[id];
        let args = node.args.iter().map(|&arg| self.find(self.classes[arg]));
        match node.op {
            Op::Cmp(order) if order.is_greater() => {
                ENode::new(Op::Cmp(order.swapped()), node.ty, args.rev())
            }
            op => ENode::new(op, node.ty, args),
        }
    }

    /// Adds a node, unless it is there with its operands in either order.
    fn add(&mut self, node: ENode) -> Id {
        node.twin().and_then(|twin| self.lookup(twin)).unwrap_or_else(|| self.graph.add(node))
    }

    /// Whether a node is what the source has for a value.
    pub fn is_node_of(&self, value: Value, node: &ENode) -> bool {
        let own = self.peg.node_of(value).map(|id| self.enode(id));
        own.is_some_and(|own| own == *node || own.twin().as_ref() == Some(node))
    }

    /// Whether two values of the source apply one operator to equal operands.
    pub fn same_operation(&self, a: Value, b: Value) -> bool {
        self.peg.node_of(b).is_some_and(|id| self.is_node_of(a, &self.enode(id)))
            && self.scaffold.cfg.values[b].op != Op::Join
    }

    /// Whether an operator is a call of a function that axioms speak of.
    pub fn is_declared(&self, op: Op) -> bool {
        self.rules.is_declared(op)
    }

    /// Whether a new call of a declared function may stand in this function.
    pub fn may_call(&self, op: Op) -> bool {
        self.rules.may_call(op)
    }

    /// Whether two declared effects have the same type of result.
    pub fn results_agree(&self, a: Op, b: Op) -> bool {
        let result = |op| {
            self.rules
                .functions
                .iter()
                .enumerate()
                .find(|(index, f)| f.op(*index) == op)
                .map(|(_, f)| f.result)
        };
        result(a) == result(b)
    }

    pub fn is_invariant(&self, class: Id, label: Loop) -> bool {
        self.graph.analysis.is_invariant(self.knowledge(class).varies, label)
    }

    pub fn find(&self, class: Id) -> Id {
        self.graph.find(class)
    }

    pub fn lookup(&self, node: ENode) -> Option<Id> {
        self.graph.lookup(node)
    }

    pub fn nodes(&self, class: Id) -> &[ENode] {
        &self.graph[class].nodes
    }

    pub fn knowledge(&self, class: Id) -> &Knowledge {
        &self.graph[class].data
    }

    pub fn replacements(&self, class: Id) -> &[Id] {
        self.replacements.get(&class).map_or(&[], |classes| classes)
    }

    /// The class of a value, within the loops where it is defined.
    pub fn class_of(&self, value: Value) -> Id {
        self.find(self.classes[self.peg.node_of(value).expect("a value, not a branch")])
    }

    /// The class of a value as seen from a block, which may lie after the value's loops.
    pub fn class_at(&self, value: Value, user: Block) -> Id {
        let ty = self.scaffold.cfg.values[value].ty;
        self.scaffold.loops_left(value, user).fold(self.class_of(value), |class, label| {
            let eval = ENode::new(Op::Eval(label), ty, [class, self.pass(label)]);
            self.lookup(eval).expect("the PEG has this use")
        })
    }

    /// The class of a block's gate, and whether its phis' arms are in reverse.
    pub fn gate(&self, block: Block) -> Option<(Id, bool)> {
        self.peg.gate(block).map(|gate| (self.find(self.classes[gate.node]), gate.swapped))
    }

    /// The class of a loop's last iteration.
    pub fn pass(&self, label: Loop) -> Id {
        self.find(self.classes[self.peg.pass(label)])
    }
}
