//! A pure piece of a function, with what is known of its inputs: the problem that a search gets.

use pegopt_axioms::circuit::{Circuit, Inputs};
use pegopt_axioms::{Polynomial, Ring};
use pegopt_peg::semantics::Domain;
use pegopt_peg::{Op, Word};

use crate::program::{Lane, Program};

/// A larger circuit is not solved.
const MAX_GATES: usize = 400_000;
/// The steps that a unit of the solver's work counts as.
const SOLVER_STEPS: u64 = 24;

/// Looks for inputs that make a truth value hold, in about so many steps; and the steps that it took.
pub(crate) fn solve(claim: &Circuit, steps: u64) -> (Option<Option<Inputs>>, u64) {
    // A conflict takes the longer, the larger the circuit is.
    let conflicts = steps / (3000 + 2 * Circuit::gates() as u64);
    let (answer, work) = claim.solve(MAX_GATES, conflicts.clamp(100, 1 << 30) as u32);
    (answer, work * SOLVER_STEPS)
}

/// A value that a fragment reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Input {
    pub width: u32,
    /// The bits that are known, and their values.
    pub known: u128,
    pub ones: u128,
    pub may_be_poison: bool,
    pub may_be_undef: bool,
}

/// A pure computation of one integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fragment {
    /// Its first nodes are the inputs.
    pub(crate) program: Program,
    pub(crate) inputs: Vec<Input>,
    pub(crate) root: usize,
    /// The nodes that a replacement gets for nothing: the inputs, then what others need anyway.
    pub(crate) leaves: Vec<usize>,
    /// Nodes that are true and not poison.
    pub(crate) premises: Vec<usize>,
    /// Truth values that hold if a loop goes on beyond its unrolling, which a proof must rule out.
    pub(crate) overruns: Vec<usize>,
    /// The instructions that a replacement makes dead, and their cost.
    pub(crate) length: usize,
    pub(crate) cost: u64,
    /// It has a node for each instruction, so that a pattern can match it.
    pub(crate) is_literal: bool,
}

/// What the solver says of a replacement.
pub(crate) enum Proof {
    Holds,
    /// It fails for these inputs, perhaps only if some of them are poison.
    Fails(Vec<u128>),
    Unknown,
}

impl Fragment {
    /// The instructions that a replacement makes dead.
    pub fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn width(&self, node: usize) -> u32 {
        self.program.nodes[node].width
    }

    /// Whether the premises hold and the result is no poison.
    pub(crate) fn is_defined<D: Domain>(&self, values: &[Lane<D>]) -> D {
        let holds =
            |all: D, &node: &usize| all.and(&values[node].bits).and(&values[node].poison.not());
        self.premises.iter().fold(values[self.root].poison.not(), holds)
    }

    /// Whether a loop goes on beyond its unrolling.
    pub(crate) fn overruns<D: Domain>(&self, values: &[Lane<D>]) -> D {
        let holds =
            |any: D, &node: &usize| any.or(&values[node].bits.and(&values[node].poison.not()));
        self.overruns.iter().fold(D::constant(1, 0), holds)
    }

    /// The inputs as new variables of a circuit.
    fn variables(&self) -> Vec<Lane<Circuit>> {
        Circuit::clear();
        let variable = |input: &Input| {
            let free = Circuit::variable(input.width);
            let bits = free.and(&free.like(!input.known)).or(&free.like(input.ones));
            let poison =
                Circuit::variable(1).and(&Circuit::constant(1, input.may_be_poison.into()));
            Lane { bits, poison }
        };
        self.inputs.iter().map(variable).collect()
    }

    /// Whether a replacement reads no input twice that may be undef, as each read may differ.
    pub(crate) fn allows_reads(&self, replacement: &Program) -> bool {
        (0..).zip(&self.inputs).filter(|(_, input)| input.may_be_undef).all(|(index, _)| {
            let within = self.program.sums(|node| usize::from(node.op == Op::Param(index)));
            let reads = replacement.sums(|node| match node.op {
                Op::Param(leaf) => within[self.leaves[leaf as usize]],
                _ => 0,
            });
            reads[replacement.root()] <= 1
        })
    }

    /// Whether a replacement has the fragment's bits and is no poison wherever the fragment is none; and
    /// the steps that it took.
    pub(crate) fn prove(&self, replacement: &Program, steps: u64) -> (Proof, u64) {
        let inputs = self.variables();
        let values = self.program.run(&inputs);
        let leaves: Vec<_> = self.leaves.iter().map(|&leaf| values[leaf].clone()).collect();
        let result = replacement.run(&leaves).swap_remove(replacement.root());
        let wrong = match self.has_normal_form_of(replacement) {
            true => result.poison,
            false => result.poison.or(&result.bits.differs(&values[self.root].bits)),
        };
        let (answer, work) =
            solve(&self.is_defined(&values).and(&wrong).or(&self.overruns(&values)), steps);
        let proof = match answer {
            Some(None) => Proof::Holds,
            Some(Some(model)) => Proof::Fails(
                inputs.iter().map(|input| model.value(&input.bits).unsigned()).collect(),
            ),
            None => Proof::Unknown,
        };
        (proof, work)
    }

    fn has_normal_form_of(&self, replacement: &Program) -> bool {
        fn forms(ring: &mut Ring, program: &Program, leaves: &[Polynomial]) -> Vec<Polynomial> {
            let mut forms = Vec::<Polynomial>::new();
            for node in &program.nodes {
                let args: Vec<_> = node.args.iter().map(|&arg| forms[arg].clone()).collect();
                forms.push(match node.op {
                    Op::Param(index) => leaves[index as usize].clone(),
                    Op::Int(bits) => Polynomial::constant(node.width, bits.get()),
                    op => ring.apply(op, node.width, &args),
                });
            }
            forms
        }
        self.is_literal && {
            let mut ring = Ring::default();
            let inputs = (0..).zip(&self.inputs).map(|(i, input)| ring.variable(i, input.width));
            let inputs: Vec<_> = inputs.collect();
            let own = forms(&mut ring, &self.program, &inputs);
            let leaves: Vec<_> = self.leaves.iter().map(|&leaf| own[leaf].clone()).collect();
            forms(&mut ring, replacement, &leaves)[replacement.root()] == own[self.root]
        }
    }

    /// The constants, each once, in the order of the program.
    pub(crate) fn constants(&self) -> impl Iterator<Item = Word> {
        self.program.nodes.iter().filter_map(|node| node.constant())
    }
}
