//! Terms with a width at each node, their values, and their text.

use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{Op, Word};

use crate::program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Variable(usize),
    Number(u128),
    /// The term's own width.
    Width,
    /// The nearest theta around it.
    Itself,
    /// An integer operator, a select or a theta.
    Op(Op),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tree {
    pub head: Head,
    pub width: u32,
    pub args: Vec<Tree>,
}

impl Tree {
    pub fn leaf(head: Head, width: u32) -> Tree {
        Tree { head, width, args: Vec::new() }
    }

    pub fn number(width: u32, bits: u128) -> Tree {
        Tree::leaf(Head::Number(Word::new(width, bits).unsigned()), width)
    }

    /// An operator other than a cast.
    pub fn apply<const N: usize>(op: Op, args: [&Tree; N]) -> Tree {
        let width = if matches!(op, Op::Cmp(_)) { 1 } else { args[N - 1].width };
        Tree { head: Head::Op(op), width, args: args.map(Tree::clone).into() }
    }

    /// A node of a program whose tree is known to be small.
    pub fn of(program: &Program, node: usize, leaf: &dyn Fn(usize, u32) -> Tree) -> Tree {
        let node = &program.nodes[node];
        match node.op {
            Op::Param(index) => leaf(index as usize, node.width),
            Op::Int(bits) => Tree::number(node.width, bits.get()),
            op => {
                let args = node.args.iter().map(|&arg| Tree::of(program, arg, leaf)).collect();
                Tree { head: Head::Op(op), width: node.width, args }
            }
        }
    }

    /// This term and all within it, outer ones first.
    pub fn walk(&self) -> Vec<&Tree> {
        [self].into_iter().chain(self.args.iter().flat_map(Tree::walk)).collect()
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.walk().into_iter().filter_map(|tree| match tree.head {
            Head::Variable(variable) => Some(variable),
            _ => None,
        })
    }

    pub fn is_theta(&self) -> bool {
        matches!(self.head, Head::Op(Op::Theta(_)))
    }

    /// Whether it refers to a theta around it.
    pub fn is_open(&self) -> bool {
        self.head == Head::Itself || !self.is_theta() && self.args.iter().any(Tree::is_open)
    }

    /// Replaces the outermost terms for which there is another, from left to right.
    pub fn map(&self, other: &mut dyn FnMut(&Tree) -> Option<Tree>) -> Tree {
        other(self).unwrap_or_else(|| Tree {
            args: self.args.iter().map(|arg| arg.map(other)).collect(),
            ..*self
        })
    }

    /// The value in an iteration, given that of each variable in each.
    pub fn value<D: Domain>(&self, iteration: usize, leaf: &dyn Fn(usize, usize) -> D) -> D {
        self.value_within(self, iteration, leaf)
    }

    fn value_within<D: Domain>(
        &self,
        theta: &Tree,
        iteration: usize,
        leaf: &dyn Fn(usize, usize) -> D,
    ) -> D {
        match self.head {
            Head::Variable(variable) => leaf(variable, iteration),
            Head::Number(bits) => D::constant(self.width, bits),
            Head::Width => D::constant(self.width, self.width.into()),
            Head::Itself => theta.value(iteration, leaf),
            Head::Op(Op::Theta(_)) if iteration == 0 => self.args[0].value(0, leaf),
            Head::Op(Op::Theta(_)) => self.args[1].value_within(self, iteration - 1, leaf),
            Head::Op(op) => {
                let args = self.args.iter().map(|arg| arg.value_within(theta, iteration, leaf));
                semantics::bits(op, self.width, &args.collect::<smallvec::SmallVec<[D; 3]>>())
            }
        }
    }

    /// Whether its text tells its type, once variables and casts have theirs.
    fn is_typed(&self) -> bool {
        match self.head {
            Head::Variable(_) | Head::Op(Op::Cmp(_)) => true,
            Head::Op(op) if op.is_cast() => true,
            Head::Op(Op::Phi) => self.args[1..].iter().any(Tree::is_typed),
            _ => self.args.iter().any(Tree::is_typed),
        }
    }
}

/// Writes the terms of one rule.
pub(crate) struct Printer<'a> {
    /// The word for the type of each width, if it is to be stated.
    pub type_of: &'a dyn Fn(u32) -> Option<String>,
    /// Whether a variable stands for a constant.
    pub is_constant: &'a dyn Fn(usize) -> bool,
    /// The variables so far.
    pub seen: Vec<usize>,
}

impl Printer<'_> {
    /// Names go by the order of appearance, so that equal rules have equal texts.
    pub fn name(&self, variable: usize) -> String {
        let is_constant = (self.is_constant)(variable);
        let earlier = self.seen.iter().take_while(|&&other| other != variable);
        let index = earlier.filter(|&&other| (self.is_constant)(other) == is_constant).count();
        let letters = if is_constant { ["a", "b", "c", "d"] } else { ["x", "y", "z", "w"] };
        letters
            .get(index)
            .map_or_else(|| format!("?{}{index}", letters[0]), |letter| format!("?{letter}"))
    }

    /// With `needs_type`, nothing around the term tells its type.
    pub fn text(&mut self, tree: &Tree, needs_type: bool) -> String {
        let mut states_type = needs_type && !tree.is_typed();
        let text = match tree.head {
            Head::Variable(variable) => {
                states_type = !self.seen.contains(&variable);
                self.seen.extend(states_type.then_some(variable));
                self.name(variable)
            }
            Head::Number(bits) if tree.width == 1 => return (bits == 1).to_string(),
            Head::Number(bits) => match Word::new(tree.width, bits).signed() {
                small @ -4096..=4096 => small.to_string(),
                _ => format!("{bits:#x}"),
            },
            Head::Width => "width".into(),
            Head::Itself => "self".into(),
            Head::Op(op) => {
                let name = match op {
                    Op::Cmp(predicate) => format!("icmp {}", predicate.name()),
                    Op::Phi => "select".into(),
                    Op::Theta(_) => "theta".into(),
                    _ => op.to_string(),
                };
                states_type |= op.is_cast();
                let is_free = (op.is_cast() || matches!(op, Op::Cmp(_)))
                    && !tree.args.iter().any(Tree::is_typed);
                // Rules that differ only in the order of two known variables get one text.
                let rank = |arg: &Tree| {
                    self.seen.iter().position(|&seen| arg.head == Head::Variable(seen))
                };
                let mut args: Vec<&Tree> = tree.args.iter().collect();
                if op.is_commutative() && args.iter().all(|arg| rank(arg).is_some()) {
                    args.sort_by_key(|arg| rank(arg));
                }
                let args: Vec<String> =
                    args.into_iter().map(|arg| self.text(arg, is_free)).collect();
                format!("({name} {})", args.join(" "))
            }
        };
        match (self.type_of)(tree.width).filter(|_| states_type) {
            Some(ty) => format!("({ty} {text})"),
            None => text,
        }
    }
}
