//! Straight-line programs over integers, and their meaning with poison.

use pegopt_peg::semantics::{self, Domain};
use pegopt_peg::{Flags, Op, Predicate, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A leaf ([`Op::Param`]), a constant, an integer operator or a select.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub op: Op,
    pub width: u32,
    pub flags: Flags,
    /// Earlier nodes.
    pub args: SmallVec<[usize; 3]>,
}

/// The bits of a value, and whether it is poison.
#[derive(Clone)]
pub(crate) struct Lane<D> {
    pub bits: D,
    pub poison: D,
}

/// Nodes, each after its operands. The last is the result.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Program {
    pub nodes: Vec<Node>,
}

pub(crate) fn mask(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

impl Node {
    pub fn constant(&self) -> Option<Word> {
        Some(Word::new(self.width, self.op.as_int()?))
    }
}

impl Program {
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The number of instructions.
    pub fn length(&self) -> usize {
        self.nodes.iter().filter(|node| !node.op.is_leaf()).count()
    }

    /// Whether any of the roots needs each node.
    pub fn needed(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| needed[root] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if needed[index] {
                node.args.iter().for_each(|&arg| needed[arg] = true);
            }
        }
        needed
    }

    /// The marked nodes, which include their operands, and the new index of each.
    pub fn retained(&self, marked: &[bool]) -> (Program, Vec<usize>) {
        let (mut nodes, mut numbers) = (Vec::new(), Vec::<usize>::new());
        for (node, &is_marked) in self.nodes.iter().zip(marked) {
            numbers.push(nodes.len());
            if is_marked {
                let args = node.args.iter().map(|&arg| numbers[arg]).collect();
                nodes.push(Node { args, ..*node });
            }
        }
        (Program { nodes }, numbers)
    }

    /// A total for each node of a tree that repeats what the program shares.
    pub fn sums(&self, own: impl Fn(&Node) -> usize) -> Vec<usize> {
        let mut sums = Vec::<usize>::new();
        for node in &self.nodes {
            sums.push(node.args.iter().fold(own(node), |sum, &arg| sum.saturating_add(sums[arg])));
        }
        sums
    }

    /// The value of every node. A division that traps counts as poison.
    pub fn run<D: Domain>(&self, leaves: &[Lane<D>]) -> Vec<Lane<D>> {
        let mut values: Vec<Lane<D>> = Vec::with_capacity(self.nodes.len());
        for &Node { op, width, flags, ref args } in &self.nodes {
            values.push(match op {
                Op::Param(index) => leaves[index as usize].clone(),
                Op::Int(bits) => {
                    Lane { bits: D::constant(width, bits.get()), poison: D::constant(1, 0) }
                }
                _ => {
                    let words: SmallVec<[D; 3]> =
                        args.iter().map(|&arg| values[arg].bits.clone()).collect();
                    let of = |index: usize| &values[args[index]].poison;
                    let mut poison = match op {
                        Op::Phi => of(0).or(&words[0].choose(of(1), of(2))),
                        _ => (0..args.len())
                            .fold(semantics::poison(op, flags, width, &words), |any, index| {
                                any.or(of(index))
                            }),
                    };
                    if op.is_division() {
                        poison = poison.or(&semantics::traps(op, &words[0], &words[1]));
                    }
                    Lane { bits: semantics::bits(op, width, &words), poison }
                }
            });
        }
        values
    }
}

/// Builds a program, sharing equal nodes and folding constants. A fold may lose poison, and never adds it.
#[derive(Default)]
pub(crate) struct Builder {
    pub program: Program,
    shared: FxHashMap<Node, usize>,
}

impl Builder {
    fn intern(&mut self, node: Node) -> usize {
        *self.shared.entry(node).or_insert_with_key(|node| {
            self.program.nodes.push(node.clone());
            self.program.root()
        })
    }

    pub fn leaf(&mut self, index: usize, width: u32) -> usize {
        let op = Op::Param(index as u32);
        self.intern(Node { op, width, flags: Flags::empty(), args: SmallVec::new() })
    }

    pub fn int(&mut self, width: u32, bits: u128) -> usize {
        let op = Op::int(bits & mask(width));
        self.intern(Node { op, width, flags: Flags::empty(), args: SmallVec::new() })
    }

    pub fn constant(&self, node: usize) -> Option<Word> {
        self.program.nodes[node].constant()
    }

    pub fn width(&self, node: usize) -> u32 {
        self.program.nodes[node].width
    }

    /// An operator other than a cast, without flags.
    pub fn apply(&mut self, op: Op, args: &[usize]) -> usize {
        let width = if matches!(op, Op::Cmp(_)) { 1 } else { self.width(args[args.len() - 1]) };
        self.add(op, width, Flags::empty(), args)
    }

    pub fn compare(&mut self, predicate: Predicate, a: usize, b: usize) -> usize {
        self.apply(Op::Cmp(predicate), &[a, b])
    }

    /// Truncates or extends, if need be.
    pub fn resize(&mut self, node: usize, width: u32, extension: Op) -> usize {
        match self.width(node).cmp(&width) {
            std::cmp::Ordering::Equal => node,
            std::cmp::Ordering::Less => self.add(extension, width, Flags::empty(), &[node]),
            std::cmp::Ordering::Greater => self.add(Op::Trunc, width, Flags::empty(), &[node]),
        }
    }

    pub fn add(&mut self, op: Op, width: u32, flags: Flags, args: &[usize]) -> usize {
        let words: SmallVec<[_; 3]> = args.iter().map(|&arg| self.constant(arg)).collect();
        let bits = |index: usize| words[index].map(Word::unsigned);
        match op {
            Op::Phi if bits(0).is_some() => return args[if bits(0) == Some(1) { 1 } else { 2 }],
            Op::Phi if args[1] == args[2] => return args[1],
            Op::Phi if (width, bits(1), bits(2)) == (1, Some(1), Some(0)) => return args[0],
            _ => {}
        }
        if let Some(words) = words.iter().copied().collect::<Option<SmallVec<[Word; 3]>>>() {
            return self.int(width, semantics::bits(op, width, &words).unsigned());
        }
        let mut args: SmallVec<[usize; 3]> = args.into();
        let (op, is_turned) = match op {
            Op::Cmp(order) if order.is_greater() => (Op::Cmp(order.swapped()), true),
            _ if !op.is_commutative() => (op, false),
            _ => (op, (bits(0).is_some(), args[0]) > (bits(1).is_some(), args[1])),
        };
        if is_turned {
            args.reverse();
        }
        self.intern(Node { op, width, flags: flags - Flags::OTHER, args })
    }

    /// Adds another program over the given leaves, and returns its result.
    pub fn include(&mut self, other: &Program, leaves: &[usize]) -> usize {
        let mut numbers = Vec::<usize>::new();
        for node in &other.nodes {
            let args: SmallVec<[usize; 3]> = node.args.iter().map(|&arg| numbers[arg]).collect();
            numbers.push(match node.op {
                Op::Param(index) => leaves[index as usize],
                Op::Int(bits) => self.int(node.width, bits.get()),
                op => self.add(op, node.width, node.flags, &args),
            });
        }
        numbers[other.root()]
    }

    /// The program of one node.
    pub fn finish(&self, root: usize) -> Program {
        self.program.retained(&self.program.needed([root])).0
    }
}

/// [`semantics::bits`] on plain numbers, for the inner loops of the searches; `None` where the result is
/// poison or traps. `from` is the width of the first operand. Nothing is proved with this.
#[inline(always)]
pub(crate) fn quick(op: Op, from: u32, to: u32, [a, b, c]: [u128; 3]) -> Option<u128> {
    let signed = |x: u128| (x << (128 - from)).cast_signed() >> (128 - from);
    let amount = || (b < u128::from(from)).then_some(b as u32);
    let bits = match op {
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => a << amount()?,
        Op::Lshr => a >> amount()?,
        Op::Ashr => (signed(a) >> amount()?).cast_unsigned(),
        Op::Udiv => a.checked_div(b)?,
        Op::Urem => a.checked_rem(b)?,
        Op::Sdiv | Op::Srem if a == 1 << (from - 1) && b == mask(from) => return None,
        Op::Sdiv => signed(a).checked_div(signed(b))?.cast_unsigned(),
        Op::Srem => signed(a).checked_rem(signed(b))?.cast_unsigned(),
        Op::Umin => a.min(b),
        Op::Umax => a.max(b),
        Op::Smin => signed(a).min(signed(b)).cast_unsigned(),
        Op::Smax => signed(a).max(signed(b)).cast_unsigned(),
        Op::Abs => signed(a).unsigned_abs(),
        Op::Ctpop => a.count_ones().into(),
        Op::Ctlz => (a.leading_zeros() - (128 - from)).into(),
        Op::Cttz => a.trailing_zeros().min(from).into(),
        Op::Bswap => a.swap_bytes() >> (128 - from),
        Op::Fshl | Op::Fshr => {
            let by = u32::try_from(c).map_or_else(|_| (c % u128::from(from)) as u32, |c| c % from);
            let left = if op == Op::Fshl { by } else { from - by };
            a.unbounded_shl(left) | b.unbounded_shr(from - left)
        }
        Op::Zext | Op::Trunc => a,
        Op::Sext => signed(a).cast_unsigned(),
        Op::Phi => [c, b][a as usize],
        Op::Cmp(predicate) => u128::from(match predicate {
            Predicate::Eq => a == b,
            Predicate::Ne => a != b,
            Predicate::Ult => a < b,
            Predicate::Ule => a <= b,
            Predicate::Ugt => a > b,
            Predicate::Uge => a >= b,
            Predicate::Slt => signed(a) < signed(b),
            Predicate::Sle => signed(a) <= signed(b),
            Predicate::Sgt => signed(a) > signed(b),
            Predicate::Sge => signed(a) >= signed(b),
        }),
        _ => unreachable!("{op:?} is no integer operator"),
    };
    Some(bits & mask(to))
}

#[cfg(test)]
mod tests {
    use pegopt_peg::{Type, generate};

    use super::*;

    #[test]
    fn the_quick_operators_compute_what_the_semantics_do() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut ops: Vec<_> = Op::INTEGER.iter().map(|&(op, _, arity)| (op, arity)).collect();
        ops.extend(Predicate::ALL.map(|predicate| (Op::Cmp(predicate), 2)));
        for _ in 0..50_000 {
            let (op, arity) = ops[rng.usize(..ops.len())];
            let from = [1, 5, 16, 48, 64, 128][rng.usize(..6)];
            let cast = if op.is_cast() { rng.u32(1..=128) } else { from };
            let to = if matches!(op, Op::Cmp(_)) { 1 } else { cast };
            if op.fits(Type::Int(from), Type::Int(to)) {
                let words = [(); 3].map(|()| generate::word(&mut rng, from));
                let mut builder = Builder::default();
                let args: Vec<usize> = (0..arity).map(|index| builder.leaf(index, from)).collect();
                let root = builder.add(op, to, Flags::empty(), &args);
                let leaves = words.map(|bits| Lane { bits, poison: Word::new(1, 0) });
                let Lane { bits, poison } = builder.program.run(&leaves)[root];
                let expected = (poison.unsigned() == 0).then_some(bits.unsigned());
                assert_eq!(quick(op, from, to, words.map(Word::unsigned)), expected, "{op}");
            }
        }
    }
}
