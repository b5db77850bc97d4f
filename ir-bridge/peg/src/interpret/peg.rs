//! The interpreter of PEGs: a node has a value for each choice of an iteration of its loops, which is
//! computed on demand. It reads the graph alone, so it shows that the graph is complete.

use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::world::{Ending, Run, Scalar, State};
use crate::{Flags, Loop, NodeId, Op, Peg, Type, Word};

/// A node in given iterations of the loops around it, from the outside in.
type Demand = (NodeId, Vec<(Loop, u32)>);

#[derive(Clone)]
enum Meaning {
    Scalar(Scalar),
    Index(u32),
    Witness(Rc<State>),
}

enum Stop {
    Needs(Demand),
    Ends(Ending),
}

struct Evaluator<'a> {
    peg: &'a Peg,
    params: &'a [Scalar],
    start: Rc<State>,
    /// The number of targets of each effect that ends a block.
    targets: SecondaryMap<NodeId, u32>,
    known: FxHashMap<Demand, Meaning>,
    /// How many operands of a gate, or iterations of a pass, were found to be false.
    searched: FxHashMap<Demand, u32>,
}

/// Evaluates the root in at most `fuel` steps. The run refines that of the CFG, which may have more
/// poison and undefined behaviour through its flags and its unused instructions.
pub fn run_peg(peg: &Peg, params: &[Scalar], seed: u64, fuel: u32) -> Run {
    let mut targets = SecondaryMap::<NodeId, u32>::new();
    for node in peg.nodes.values() {
        if let Op::Taken(index) = node.op {
            targets[node.args[0]] = targets[node.args[0]].max(index + 1);
        }
    }
    let (known, searched) = Default::default();
    let start = Rc::new(State::new(seed));
    let mut evaluator = Evaluator { peg, params, start, targets, known, searched };
    let mut stack = vec![(peg.root(), Vec::new())];
    for _ in 0..fuel {
        let demand = stack.pop().expect("the root is pending");
        match evaluator.step(&demand) {
            Ok(Meaning::Witness(last)) if stack.is_empty() => {
                return Rc::unwrap_or_clone(last).end(Ending::Returned);
            }
            Ok(meaning) => drop(evaluator.known.insert(demand, meaning)),
            Err(Stop::Needs(operand)) => stack.extend([demand, operand]),
            Err(Stop::Ends(ending)) => return State::new(seed).end(ending),
        }
    }
    State::new(seed).end(Ending::Unfinished)
}

impl Meaning {
    fn scalar(&self) -> Scalar {
        match self {
            Meaning::Scalar(scalar) => *scalar,
            _ => panic!("a scalar operand"),
        }
    }

    fn witness(&self) -> &State {
        match self {
            Meaning::Witness(state) => state,
            _ => panic!("a witness operand"),
        }
    }
}

impl Evaluator<'_> {
    fn get(&self, node: NodeId, iterations: &[(Loop, u32)]) -> Result<Meaning, Stop> {
        let demand = (node, iterations.to_vec());
        self.known.get(&demand).cloned().ok_or(Stop::Needs(demand))
    }

    /// The least number below `limit` whose condition holds, or `limit`.
    fn search(
        &mut self,
        demand: &Demand,
        limit: u32,
        condition: impl Fn(&Self, u32) -> Result<Meaning, Stop>,
    ) -> Result<Meaning, Stop> {
        for number in self.searched.get(demand).copied().unwrap_or(0)..limit {
            self.searched.insert(demand.clone(), number);
            if condition(self, number)?.scalar().ok_or(Stop::Ends(Ending::Undefined))?.unsigned()
                == 1
            {
                return Ok(Meaning::Index(number));
            }
        }
        Ok(Meaning::Index(limit))
    }

    fn step(&mut self, demand: &Demand) -> Result<Meaning, Stop> {
        let (node, now) = (&self.peg.nodes[demand.0], &demand.1[..]);
        let args = &node.args;
        let depth_of = |label| now.iter().position(|&(other, _)| other == label);
        let inside = |label, iteration| {
            [&now[..depth_of(label).unwrap_or(now.len())], &[(label, iteration)]].concat()
        };
        match node.op {
            Op::Start => Ok(Meaning::Witness(self.start.clone())),
            Op::Theta(label) => {
                let depth = depth_of(label).expect("a theta is used inside its loop");
                match now[depth].1 {
                    0 => self.get(args[0], &now[..depth]),
                    iteration => self.get(args[1], &inside(label, iteration - 1)),
                }
            }
            Op::Eval(label) => match self.get(args[1], now)? {
                Meaning::Index(last) => self.get(args[0], &inside(label, last)),
                _ => panic!("an iteration operand"),
            },
            Op::Pass(label) => self.search(demand, u32::MAX, |this, iteration| {
                this.get(args[0], &inside(label, iteration))
            }),
            Op::Gate => self.search(demand, args.len() as u32, |this, index| {
                this.get(args[index as usize], now)
            }),
            Op::Phi => match self.get(args[0], now)? {
                Meaning::Index(arm) => self.get(args[1 + arm as usize], now),
                Meaning::Scalar(Some(test)) => self.get(args[2 - test.unsigned() as usize], now),
                _ if node.ty == Type::State => Err(Stop::Ends(Ending::Undefined)),
                _ => Ok(Meaning::Scalar(None)),
            },
            Op::Result => Ok(Meaning::Scalar(self.get(args[0], now)?.witness().result(node.ty))),
            Op::Taken(index) => {
                let target =
                    self.get(args[0], now)?.witness().target(self.targets[args[0]] as usize);
                Ok(Meaning::Scalar(Some(Word::new(1, u128::from(target == index as usize)))))
            }
            op => {
                let meanings = args.iter().map(|&arg| self.get(arg, now));
                let meanings = meanings.collect::<Result<Vec<_>, _>>()?;
                let (witness, operands) = meanings.split_at(op.takes_witness().into());
                let state = witness.first().map_or(&*self.start, Meaning::witness);
                let operands: Vec<Scalar> = operands.iter().map(Meaning::scalar).collect();
                if !op.is_effect() {
                    let value =
                        state.compute((op, Flags::empty(), node.ty), &operands, self.params);
                    return value.map(Meaning::Scalar).map_err(Stop::Ends);
                }
                let (mut next, stored) = (state.clone(), self.peg.nodes[args[args.len() - 1]].ty);
                next.perform(op, &operands, stored).map_err(Stop::Ends)?;
                Ok(Meaning::Witness(Rc::new(next)))
            }
        }
    }
}
