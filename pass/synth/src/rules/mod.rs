//! Turns finds into axioms. Whatever leaves here as a rule has been read back from its text and proved by the
//! checker of axioms, which the pass will ask again.

mod constants;
mod file;
mod generalize;
mod tree;

use fastrand::Rng;
use pegopt_axioms::{Allowance, Axiom, is_soon_proved};
use pegopt_peg::semantics::Domain;
use pegopt_peg::{Op, Predicate, Word};

pub use file::RuleFile;
use tree::Printer;
pub(crate) use tree::{Head, Tree};

use crate::{Fragment, Replacement, samples};

/// The most nodes of a side of a rule.
pub(crate) const MAX_SIDE: usize = 64;
/// The iterations in which a rule about a loop is tested.
const ITERATIONS: usize = 3;

/// What a variable may stand for, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Constant,
    Invariant,
    Any,
}

/// At which widths a rule is stated.
#[derive(Clone, Copy, PartialEq)]
enum Widths {
    /// Those of its terms.
    Own,
    /// The usual ones in place of this one, and its own.
    Family(u32),
    /// All, but that truth values stay.
    All,
}

/// A rule at fixed widths, which may be false.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draft {
    pub left: Tree,
    pub right: Tree,
    pub conditions: Vec<Tree>,
    /// The width and the role of each variable. Some may not occur.
    pub variables: Vec<(u32, Role)>,
}

impl Replacement {
    /// The replacement as a rule without a name, if it is an equality of bits that a pattern can match. With
    /// `generalize`, it is made as general as can be proved.
    pub fn rule(&self, fragment: &Fragment, generalize: bool) -> Option<String> {
        let draft = Draft::of(fragment, self).filter(Draft::is_proved)?.with_fewest_conditions();
        Some(if generalize { draft.generalized() } else { draft.text(Widths::Own) })
    }

    /// The instructions, one to a line; `%0` is the fragment's first input.
    pub fn listing(&self, fragment: &Fragment) -> Vec<String> {
        let mut builder = crate::program::Builder::default();
        let inputs: Vec<usize> =
            (0..fragment.inputs.len()).map(|i| builder.leaf(i, fragment.width(i))).collect();
        let leaf = |&leaf: &usize| {
            let (own, _) = fragment.program.retained(&fragment.program.needed([leaf]));
            builder.include(&own, &inputs)
        };
        let leaves: Vec<usize> = fragment.leaves.iter().map(leaf).collect();
        let root = builder.include(&self.program, &leaves);
        let (program, mut names, mut lines) =
            (builder.finish(root), Vec::<String>::new(), Vec::new());
        for node in &program.nodes {
            names.push(match (node.op, node.constant()) {
                (Op::Param(index), _) => format!("%{index}"),
                (_, Some(word)) => word.to_string(),
                (op, _) => {
                    let args: Vec<&str> = node.args.iter().map(|&arg| &names[arg][..]).collect();
                    let name = format!("%{}", inputs.len() + lines.len());
                    let width = if matches!(op, Op::Cmp(_)) {
                        program.nodes[node.args[0]].width
                    } else {
                        node.width
                    };
                    let op = if op == Op::Phi { "select".into() } else { op.to_string() };
                    lines.push(format!("{name} = {op} i{width} {}", args.join(", ")));
                    name
                }
            });
        }
        lines.push(format!("ret {}", names[program.root()]));
        lines
    }
}

impl Draft {
    /// A replacement with the known bits of the inputs as conditions, if it is small enough for a pattern.
    pub fn of(fragment: &Fragment, replacement: &Replacement) -> Option<Draft> {
        let (source, target) = (&fragment.program, &replacement.program);
        let sizes = source.sums(|_| 1);
        let size = |node: &crate::program::Node| match node.op {
            Op::Param(leaf) => sizes[fragment.leaves[leaf as usize]],
            _ => 1,
        };
        let size = sizes[fragment.root].max(target.sums(size)[target.root()]);
        (fragment.is_literal && size <= MAX_SIDE).then_some(())?;
        let variable = |index, width| Tree::leaf(Head::Variable(index), width);
        let left = Tree::of(source, fragment.root, &variable);
        let right = Tree::of(target, target.root(), &|leaf, _| {
            Tree::of(source, fragment.leaves[leaf], &variable)
        });
        let known = fragment.inputs.iter().enumerate().filter(|(_, input)| input.known != 0);
        let conditions = known.map(|(index, input)| {
            Draft::known_bits(&variable(index, input.width), input.known, input.ones)
        });
        let variables = fragment.inputs.iter().map(|input| (input.width, Role::Any)).collect();
        Some(Draft { left, right, conditions: conditions.collect(), variables })
    }

    fn known_bits(term: &Tree, known: u128, ones: u128) -> Tree {
        let [known, ones] = [known, ones & known].map(|bits| Tree::number(term.width, bits));
        Tree::apply(Op::Cmp(Predicate::Eq), [&Tree::apply(Op::And, [term, &known]), &ones])
    }

    /// The axiom at its own widths, if it is proved.
    pub fn axiom(&self, name: &str) -> Option<Axiom> {
        self.proved_at(name, Widths::Own, &Allowance::unlimited())?.pop()
    }

    fn proved_at(&self, name: &str, widths: Widths, allowance: &Allowance) -> Option<Vec<Axiom>> {
        let axioms = pegopt_axioms::parse(&format!("{name}: {}", self.text(widths))).ok()?;
        axioms.iter().all(|axiom| is_soon_proved(axiom, allowance)).then_some(axioms)
    }

    pub fn is_proved(&self) -> bool {
        self.is_proved_within(&Allowance::unlimited())
    }

    fn is_proved_within(&self, allowance: &Allowance) -> bool {
        let is_bound = |variable| self.left.variables().any(|other| other == variable);
        !allowance.is_spent()
            && self.right.variables().all(is_bound)
            && self.passes(&mut Rng::with_seed(1), 100, &[])
            && self.proved_at("draft", Widths::Own, allowance).is_some()
    }

    pub fn has_loop(&self) -> bool {
        self.left.walk().into_iter().any(Tree::is_theta)
    }

    /// Whether the rule is wrong for these values of the variables, by iteration.
    fn fails<D: Domain>(&self, iteration: usize, leaf: &dyn Fn(usize, usize) -> D) -> D {
        let differs = self.left.value(iteration, leaf).differs(&self.right.value(iteration, leaf));
        self.conditions
            .iter()
            .fold(differs, |all, condition| all.and(&condition.value(iteration, leaf)))
    }

    /// Whether it holds on random inputs, of which some are given.
    fn passes(&self, rng: &mut Rng, trials: usize, given: &[(usize, u128)]) -> bool {
        let numbers = self.left.walk().into_iter().chain(self.right.walk()).filter_map(|tree| {
            match tree.head {
                Head::Number(bits) => Some(bits),
                _ => None,
            }
        });
        let constants: Vec<u128> = numbers.chain(given.iter().map(|given| given.1)).collect();
        let iterations = if self.has_loop() { ITERATIONS } else { 1 };
        (0..trials).all(|trial| {
            let mut near = constants.clone();
            for (variable, &(width, role)) in self.variables.iter().enumerate() {
                let mut bits = given.iter().find(|given| given.0 == variable).map(|given| given.1);
                for _ in 0..iterations {
                    near.push(bits.unwrap_or_else(|| samples::number(rng, width, &near)));
                    bits = near.last().copied().filter(|_| role != Role::Any);
                }
            }
            let leaf = |variable: usize, iteration| {
                Word::new(
                    self.variables[variable].0,
                    near[constants.len() + variable * iterations + iteration],
                )
            };
            self.fails(iterations - 1 - trial % iterations, &leaf).unsigned() == 0
        })
    }

    fn text(&self, widths: Widths) -> String {
        let type_of = |width: u32| match widths {
            Widths::All if width > 1 => None,
            Widths::Family(member) if width == member => Some("$t".into()),
            _ => Some(format!("i{width}")),
        };
        let is_constant = |variable: usize| self.variables[variable].1 == Role::Constant;
        let mut printer =
            Printer { type_of: &type_of, is_constant: &is_constant, seen: Vec::new() };
        let mut text =
            format!("{} => {}", printer.text(&self.left, true), printer.text(&self.right, false));
        let role = |&variable: &usize| match self.variables[variable].1 {
            Role::Constant => Some(format!("(const {})", printer.name(variable))),
            Role::Invariant => {
                self.has_loop().then(|| format!("(invariant {})", printer.name(variable)))
            }
            Role::Any => None,
        };
        let mut conditions: Vec<String> = printer.seen.iter().filter_map(role).collect();
        conditions.extend(self.conditions.iter().map(|condition| printer.text(condition, false)));
        if !conditions.is_empty() {
            text = format!("{text} if {}", conditions.join(" "));
        }
        if let Widths::Family(own) = widths {
            let odd =
                if [8, 16, 32, 64].contains(&own) { String::new() } else { format!(" i{own}") };
            text = format!("{text} for $t in i8 i16 i32 i64{odd}");
        }
        text
    }
}
