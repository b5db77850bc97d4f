//! What is known of each class: its bits, whether it can be undef, and the loops that it varies in.

use cranelift_entity::SecondaryMap;
use egg::{Analysis, DidMerge, EGraph, Id};
use pegopt_peg::semantics;
use pegopt_peg::{Facts, Known, Loop, Nesting, NodeId, Op, Peg, Scaffold, Type, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ENode;
use super::rules::kind;

/// The loops that a class may vary in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Varies {
    /// This loop and those around it.
    In(Option<Loop>),
    /// Loops that do not nest.
    Anywhere,
}

#[derive(Clone, Debug)]
pub struct Knowledge {
    pub ty: Type,
    /// For an integer, its known bits.
    pub known: Option<Known>,
    /// All uses see the same bits: it is never undef.
    pub definite: bool,
    /// It is the address of an object of its own.
    pub is_object: bool,
    pub varies: Varies,
    /// The kinds of operators among its nodes.
    pub kinds: u64,
    /// It is a compound condition that only gates use, and not worth rewriting.
    pub gate_only: bool,
    /// The round in which any of this, or its nodes, last changed.
    pub changed: u32,
}

impl Knowledge {
    /// Whether it takes an instruction to have it in a register, though none to access memory there.
    pub fn is_address(&self) -> bool {
        self.is_object || self.kinds & kind(Op::Gep) != 0
    }

    pub fn constant(&self) -> Option<Word> {
        self.known?.value()
    }
}

/// What cannot be derived from the operands of a node.
#[derive(Clone, Copy)]
struct Given {
    definite: bool,
    is_object: bool,
    /// The loop that it varies in, unless its operands say.
    within: Option<Option<Loop>>,
}

pub struct Analyzer {
    nesting: Nesting,
    given: FxHashMap<Op, Given>,
    pub round: u32,
}

/// An opaque leaf that stands for a theta until its cycle is closed.
pub fn placeholder(theta: NodeId) -> Op {
    Op::Pure(u32::MAX - theta.as_u32())
}

/// Whether an operator's value is definite if all its operands are, and only then.
fn passes_undef(op: Op) -> bool {
    op.is_integer() || matches!(op, Op::Gep | Op::Phi | Op::Theta(_) | Op::Eval(_) | Op::Result)
}

/// For an operator that is neither given nor passes undef. A test that control depends on is
/// definite wherever it matters.
fn is_definite(op: Op) -> bool {
    !matches!(op, Op::Undef | Op::Load)
}

impl Analyzer {
    pub fn new(scaffold: &Scaffold, peg: &Peg, rules: &super::Rules) -> Analyzer {
        let mut given = FxHashMap::default();
        for (value, def) in &scaffold.cfg.values {
            if let Op::Param(_)
            | Op::Symbol(_)
            | Op::Pure(_)
            | Op::Read(_)
            | Op::Effect(_)
            | Op::Freeze(_) = def.op
            {
                let within = scaffold.place(value).and_then(|place| scaffold.loop_of(place.block));
                // Each run of one that is like no other may give another result. The others follow their operands.
                let within = def.facts.contains(Facts::UNIQUE).then_some(within);
                let [definite, is_object] =
                    [Facts::DEFINED, Facts::OBJECT].map(|f| def.facts.contains(f));
                let definite = definite || rules.is_declared(def.op);
                given.entry(def.op).or_insert(Given { definite, is_object, within }).definite &=
                    definite;
            }
        }
        // A theta is definite unless an undef reaches it, which no bottom-up analysis can see.
        let mut users = SecondaryMap::<NodeId, SmallVec<[NodeId; 4]>>::new();
        let mut reached = Vec::new();
        for (id, node) in &peg.nodes {
            if passes_undef(node.op) {
                node.args.iter().for_each(|&arg| users[arg].push(id));
            } else if !given.get(&node.op).map_or(is_definite(node.op), |given| given.definite) {
                reached.push(id);
            }
        }
        let mut indefinite = SecondaryMap::<NodeId, bool>::new();
        while let Some(id) = reached.pop() {
            if !std::mem::replace(&mut indefinite[id], true) {
                reached.extend(&users[id]);
            }
        }
        for (id, node) in &peg.nodes {
            if let Op::Theta(label) = node.op {
                let theta = Given {
                    definite: !indefinite[id],
                    is_object: false,
                    within: Some(Some(label)),
                };
                given.insert(placeholder(id), theta);
            }
        }
        Analyzer { nesting: scaffold.nesting.clone(), given, round: 1 }
    }

    /// A leaf for a new theta, by a number that no node of the PEG has.
    pub fn add_placeholder(&mut self, number: usize, label: Loop, definite: bool) -> Op {
        let op = placeholder(NodeId::from_u32(number as u32));
        self.given.insert(op, Given { definite, is_object: false, within: Some(Some(label)) });
        op
    }

    /// Whether something is the same in every iteration of a loop and of those inside it.
    pub fn is_invariant(&self, varies: Varies, label: Loop) -> bool {
        matches!(varies, Varies::In(inner) if self.nesting.encloses(inner, self.nesting.parent(label)))
    }

    fn union(&self, a: Varies, b: Varies) -> Varies {
        match (a, b) {
            (Varies::In(x), Varies::In(y)) if self.nesting.encloses(x, y) => b,
            (Varies::In(x), Varies::In(y)) if self.nesting.encloses(y, x) => a,
            _ => Varies::Anywhere,
        }
    }

    fn varies(&self, op: Op, args: &[&Knowledge]) -> Varies {
        let all = args.iter().fold(Varies::In(None), |all, arg| self.union(all, arg.varies));
        match op {
            Op::Theta(label) => self.union(all, Varies::In(Some(label))),
            Op::Eval(label) | Op::Pass(label) if all == Varies::In(Some(label)) => {
                Varies::In(self.nesting.parent(label))
            }
            _ => all,
        }
    }
}

fn known_bits(op: Op, width: u32, args: &[&Knowledge]) -> Option<Known> {
    let either =
        |arms: &[&Knowledge]| arms.iter().flat_map(|arm| arm.known).reduce(|a, b| a.either(&b));
    match op {
        Op::Int(bits) => Some(Word::new(width, bits.get()).into()),
        Op::Phi if args[0].ty == Type::Index => either(&args[1..]),
        Op::Theta(_) => either(args),
        Op::Eval(_) => args[0].known,
        _ if op.is_integer() || matches!(op, Op::Phi | Op::Among) => {
            let args: Option<SmallVec<[Known; 3]>> = args.iter().map(|arg| arg.known).collect();
            Some(semantics::bits(op, width, &args?))
        }
        _ => None,
    }
}

impl Analysis<ENode> for Analyzer {
    type Data = Knowledge;

    fn make(graph: &mut EGraph<ENode, Self>, node: &ENode, _: Id) -> Knowledge {
        let (this, op) = (&graph.analysis, node.op);
        let args: SmallVec<[&Knowledge; 4]> =
            node.args.iter().map(|&arg| &graph[arg].data).collect();
        let known = node
            .ty
            .int_width()
            .map(|width| known_bits(op, width, &args).unwrap_or(Known::nothing(width)));
        let (definite, is_object, varies) = match this.given.get(&op) {
            Some(given) => (
                given.definite,
                given.is_object,
                given.within.map_or_else(|| this.varies(op, &args), Varies::In),
            ),
            None if passes_undef(op) => (
                args.iter().all(|arg| arg.definite),
                op == Op::Result && args[0].is_object,
                this.varies(op, &args),
            ),
            None => (is_definite(op), false, this.varies(op, &args)),
        };
        let (ty, kinds, changed) = (node.ty, kind(op), this.round);
        Knowledge { ty, known, definite, is_object, varies, kinds, gate_only: false, changed }
    }

    fn remake(graph: &mut EGraph<ENode, Self>, node: &ENode, id: Id) -> Knowledge {
        Knowledge { gate_only: true, changed: 0, ..Self::make(graph, node, id) }
    }

    fn merge(&mut self, a: &mut Knowledge, b: Knowledge) -> DidMerge {
        assert_eq!(a.ty, b.ty, "equal values have one type");
        let facts = |k: &Knowledge| (k.known, k.definite, k.is_object, k.varies);
        let before = facts(a);
        a.known = a.known.zip(b.known).map(|(x, y)| x.both(&y).expect("the axioms are consistent"));
        a.definite |= b.definite;
        a.is_object |= b.is_object;
        a.varies = match (a.varies, b.varies) {
            (Varies::In(x), Varies::In(y)) => Varies::In(self.nesting.common(x, y)),
            (Varies::Anywhere, other) | (other, Varies::Anywhere) => other,
        };
        a.kinds |= b.kinds;
        a.gate_only &= b.gate_only;
        let did = DidMerge(facts(a) != before, facts(a) != facts(&b));
        // `remake` gives round 0, and adds no node.
        if did.0 || b.changed > 0 {
            a.changed = self.round;
        }
        did
    }

    fn modify(graph: &mut EGraph<ENode, Self>, class: Id) {
        let knowledge = &graph[class].data;
        if let Some(word) = knowledge.constant()
            && knowledge.kinds & kind(Op::int(0)) == 0
        {
            let constant = graph.add(ENode::new(Op::int(word.unsigned()), knowledge.ty, []));
            graph.union(class, constant);
        }
    }
}
