//! Axioms, indexed for matching.

use pegopt_axioms::{Axiom, Condition, Form, Rule, Term};
use pegopt_peg::{Loop, Op};
use rustc_hash::FxHashMap;

/// A set of axioms, ready to be applied to any number of functions.
#[derive(Debug, Default)]
pub struct Rules {
    by_root: FxHashMap<Op, Vec<Prepared>>,
}

#[derive(Debug)]
pub(crate) struct Prepared {
    pub name: String,
    pub rule: Rule,
    /// The kinds of operator that the root's first two operands must have among their nodes.
    pub operand_kinds: [u64; 2],
    /// The variables that the left side reads more than once.
    pub repeated_left: Vec<usize>,
    /// The variables that the right side reads more than once.
    pub repeated_right: Vec<usize>,
    /// Whether it can add more nodes than it matches.
    pub grows: bool,
}

/// The operator with the loop label that patterns have.
pub(crate) fn unlabelled(op: Op) -> (Op, Option<Loop>) {
    let any = Loop::from_u32(0);
    match op {
        Op::Theta(label) => (Op::Theta(any), Some(label)),
        Op::Eval(label) => (Op::Eval(any), Some(label)),
        Op::Pass(label) => (Op::Pass(any), Some(label)),
        _ => (op, None),
    }
}

/// A bit for the operators of one kind; the last is for those that no pattern tells apart.
pub(crate) fn kind(op: Op) -> u64 {
    1 << match op {
        Op::Int(_) => 32,
        Op::Cmp(_) => 33,
        Op::Phi => 34,
        Op::Theta(_) => 35,
        Op::Eval(_) => 36,
        Op::Gep => 37,
        Op::Load => 38,
        Op::Store => 39,
        _ if op.is_integer() => Op::INTEGER.partition_point(|&(other, ..)| other < op),
        _ => 63,
    }
}

impl Rules {
    /// Indexes every direction of the axioms, which the caller has checked.
    pub fn new(axioms: impl IntoIterator<Item = Axiom>) -> Rules {
        let mut rules = Rules::default();
        for axiom in axioms {
            for rule in axiom.rules {
                let root = rule.from.op().expect("a pattern has an operator at its root");
                rules
                    .by_root
                    .entry(root)
                    .or_default()
                    .push(Prepared::new(axiom.name.clone(), rule));
            }
        }
        rules
    }

    pub(crate) fn for_root(&self, op: Op) -> &[Prepared] {
        self.by_root.get(&unlabelled(op).0).map_or(&[], |rules| rules)
    }
}

impl Prepared {
    fn new(name: String, rule: Rule) -> Prepared {
        let is_constant = |term: &Term| {
            term.walk().iter().all(|part| match part.form {
                Form::Variable(variable) => rule
                    .conditions
                    .iter()
                    .any(|c| matches!(c, Condition::Constant(v) if *v == variable)),
                _ => !matches!(part.form, Form::Itself) && part.op().is_none_or(Op::is_integer),
            })
        };
        let operand_kinds = [0, 1].map(|index| match rule.from.children().get(index) {
            Some(term) if term.op().is_none() && is_constant(term) => kind(Op::int(0)),
            term => term.and_then(Term::op).map_or(0, kind),
        });
        let size = |side: &Term| {
            let nodes =
                side.walk().into_iter().filter(|term| term.op().is_some() && !is_constant(term));
            nodes
                .map(|term| if matches!(term.form, Form::EachArm(_)) { 3 } else { 1 })
                .sum::<usize>()
        };
        let repeated =
            |side: &Term| (0..rule.variables.len()).filter(|&v| side.reads(v) > 1).collect();
        Prepared {
            name,
            operand_kinds,
            repeated_left: repeated(&rule.from),
            repeated_right: repeated(&rule.to),
            grows: size(&rule.to) >= size(&rule.from),
            rule,
        }
    }
}
