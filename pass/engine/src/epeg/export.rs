//! A saturated graph as plain data, for searches other than selection.

use egg::Id;
use pegopt_peg::{Facts, Op, Peg, Scaffold, Type, Unit};
use rustc_hash::FxHashMap;

use super::{EPeg, Rules, Standing};
use crate::Budget;

/// A node of a [`Saturated`] graph.
#[derive(Clone, Debug)]
pub struct Member {
    /// The class that it belongs to.
    pub class: usize,
    /// Its operator. The number of a `Pure` is that of a declared function.
    pub op: Op,
    /// Its type.
    pub ty: Type,
    /// The classes of its operands.
    pub args: Vec<usize>,
}

/// The ways to compute the bits of a function's result from its parameters.
#[derive(Clone, Debug)]
pub struct Saturated {
    /// The nodes: parameters, constants, integer operators, selects and calls of declared pure functions.
    pub nodes: Vec<Member>,
    /// The number of classes.
    pub classes: usize,
    /// The class of the result.
    pub result: usize,
    /// No axiom had anything left to add.
    pub is_complete: bool,
}

impl Saturated {
    /// Applies all the rules, trusted or not, with no parameter undef. `None` unless the function has no
    /// effect and no loop, and returns a value in one place.
    pub fn new(unit: &Unit, rules: &Rules, budget: Budget) -> Option<Saturated> {
        let mut cfg = rules.declare(unit, &unit.cfg);
        cfg.params.clone().into_iter().for_each(|param| cfg.values[param].facts |= Facts::DEFINED);
        let scaffold = Scaffold::new(&cfg).ok().filter(|scaffold| scaffold.loops.is_empty())?;
        let peg = Peg::new(&scaffold);
        let last = &peg.nodes[peg.root()];
        let (Op::Return, &[state, result]) = (last.op, &last.args[..]) else { return None };
        (peg.nodes[state].op == Op::Start).then_some(())?;
        let mut epeg = EPeg::new(&scaffold, &peg, rules);
        let is_complete = epeg.saturate(budget, Some(Standing::User));

        let (mut classes, mut nodes) = (vec![epeg.find(epeg.classes[result])], Vec::new());
        let (mut numbers, mut class) = (FxHashMap::<Id, usize>::from_iter([(classes[0], 0)]), 0);
        while let Some(&id) = classes.get(class) {
            for node in epeg.nodes(id) {
                let is_call = matches!(node.op, Op::Pure(_)) && epeg.is_declared(node.op);
                if is_call
                    || node.op.is_integer()
                    || matches!(node.op, Op::Int(_) | Op::Param(_) | Op::Phi)
                {
                    let number = |&arg: &Id| {
                        *numbers.entry(epeg.find(arg)).or_insert_with_key(|&arg| {
                            classes.push(arg);
                            classes.len() - 1
                        })
                    };
                    nodes.push(Member {
                        class,
                        op: node.op,
                        ty: node.ty,
                        args: node.args.iter().map(number).collect(),
                    });
                }
            }
            class += 1;
        }
        Some(Saturated { nodes, classes: classes.len(), result: 0, is_complete })
    }
}
