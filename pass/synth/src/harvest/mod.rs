//! Cuts fragments out of a function: cones of pure instructions, and regions of pure blocks.

mod cones;
mod intrinsics;
mod regions;
mod replace;

use cranelift_entity::SecondaryMap;
use pegopt_peg::semantics;
use pegopt_peg::{
    Block, Cfg, Costs, Def, Dominators, Facts, Known, Op, Operand, Type, Value, Word,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use intrinsics::Intrinsics;
pub(crate) use regions::Region;
pub(crate) use replace::Editor;

use crate::fragment::{Fragment, Input};
use crate::program::{Builder, mask};

/// The most inputs of a fragment.
const MAX_INPUTS: usize = 4;
/// A value with more users than this is taken to be needed elsewhere.
const MAX_USERS: usize = 256;

/// A fragment where it stands.
pub(crate) struct Site {
    pub fragment: Fragment,
    /// The value that it computes, and those of its leaves.
    pub root: Value,
    pub leaves: Vec<Value>,
    /// The instructions that only it needs.
    pub dead: Vec<Value>,
}

/// A function, and what is known of its values.
pub(crate) struct Source<'a> {
    pub cfg: &'a Cfg,
    intrinsics: &'a Intrinsics,
    costs: Option<&'a Costs>,
    dominators: Dominators,
    homes: SecondaryMap<Value, Option<Block>>,
    users: SecondaryMap<Value, SmallVec<[Value; 4]>>,
    /// The blocks in reverse postorder, and the position of each value in that order; 0 for a leaf.
    pub order: Vec<Block>,
    ranks: SecondaryMap<Value, u32>,
    known: SecondaryMap<Value, Option<Known>>,
    may_be_undef: SecondaryMap<Value, bool>,
}

/// The nodes of some values.
type Nodes = FxHashMap<Value, usize>;

/// Without costs, all instructions are alike.
pub(crate) fn price(
    costs: Option<&Costs>,
    op: Op,
    ty: Type,
    operands: &[(Type, Option<Word>)],
) -> u64 {
    let operands: Vec<_> = operands
        .iter()
        .map(|&(ty, constant)| Operand { ty, constant, is_address: false })
        .collect();
    costs.map_or(Costs::SIMPLE, |costs| costs.instruction(op, ty, &operands)).into()
}

/// The fragments of a function, once for each place where they stand. No input counts as undef, which is
/// how axioms see them.
pub fn harvest(cfg: &Cfg, intrinsics: &Intrinsics) -> Vec<Fragment> {
    let mut source = Source::new(cfg, intrinsics, None);
    source.may_be_undef.clear();
    let regions = source.order.iter().filter_map(|&block| source.region(block));
    let values = cfg.blocks.values().flat_map(|block| &block.insts);
    let cones = values.flat_map(|&value| source.cones(value, false));
    regions.flat_map(|region| region.sites).chain(cones).map(|site| site.fragment).collect()
}

/// All that a pure function computes, if it returns an integer .
pub fn whole(cfg: &Cfg, intrinsics: &Intrinsics) -> Option<Fragment> {
    let mut source = Source::new(cfg, intrinsics, None);
    source.may_be_undef.clear();
    let is_pure =
        cfg.blocks[cfg.entry()].insts.iter().rev().skip(1).all(|&inst| source.is_pure(inst));
    Some(source.region_to(cfg.entry(), None).filter(|_| is_pure)?.sites.pop()?.fragment)
}

impl<'a> Source<'a> {
    pub fn new(cfg: &'a Cfg, intrinsics: &'a Intrinsics, costs: Option<&'a Costs>) -> Source<'a> {
        let (order, users) = (cfg.reverse_postorder(), cfg.users());
        let (mut ranks, mut known) = (SecondaryMap::new(), SecondaryMap::<_, Option<Known>>::new());
        for (value, def) in &cfg.values {
            known[value] =
                def.constant().map(Known::from).or(def.ty.int_width().map(Known::nothing));
        }
        for (rank, value) in (1..).zip(order.iter().flat_map(|&block| cfg.blocks[block].values())) {
            let def = &cfg.values[value];
            let args: Option<SmallVec<[Known; 3]>> =
                def.args.iter().map(|&arg| known[arg]).collect();
            ranks[value] = rank;
            known[value] = match (args, def.ty) {
                (Some(args), Type::Int(width)) if def.op.is_integer() || def.op == Op::Phi => {
                    Some(semantics::bits(def.op, width, &args))
                }
                (Some(args), _) if def.op == Op::Join => {
                    args.into_iter().reduce(|a, b| a.either(&b))
                }
                _ => known[value],
            };
        }
        let passes_undef =
            |def: &Def| def.op.is_integer() || matches!(def.op, Op::Phi | Op::Join | Op::Gep);
        let is_source = |def: &Def| {
            !passes_undef(def) && def.constant().is_none() && !def.facts.contains(Facts::DEFINED)
        };
        let mut pending: Vec<Value> =
            cfg.values.keys().filter(|&v| is_source(&cfg.values[v])).collect();
        let mut may_be_undef = SecondaryMap::<Value, bool>::new();
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut may_be_undef[value], true) {
                pending
                    .extend(users[value].iter().filter(|&&user| passes_undef(&cfg.values[user])));
            }
        }
        let (dominators, homes) = (Dominators::of(cfg), cfg.homes());
        Source {
            cfg,
            intrinsics,
            costs,
            dominators,
            homes,
            users,
            order,
            ranks,
            known,
            may_be_undef,
        }
    }

    fn width(&self, value: Value) -> Option<u32> {
        self.cfg.values[value].ty.int_width()
    }

    /// Whether a value is an instruction that has a model as a function of integers.
    fn is_pure(&self, value: Value) -> bool {
        self.operands(value).is_some()
    }

    fn operands(&self, value: Value) -> Option<&'a [Value]> {
        let def = &self.cfg.values[value];
        let operands = match def.op {
            op if op.is_integer() || op == Op::Phi => &def.args[..],
            _ => self.intrinsics.operands(self.cfg, def)?,
        };
        operands.iter().all(|&operand| self.width(operand).is_some()).then_some(operands)
    }

    /// Whether only these need a value. A checked operation stands behind those that take its parts.
    fn is_only_for(&self, value: Value, is_member: &impl Fn(Value) -> bool) -> bool {
        let is_covered = |&user: &Value| {
            is_member(user)
                || self.width(user).is_none()
                    && self.is_pure(user)
                    && self.users[user].iter().all(|&part| is_member(part))
        };
        self.users[value].len() <= MAX_USERS && self.users[value].iter().all(is_covered)
    }

    fn node(&self, builder: &mut Builder, nodes: &Nodes, value: Value) -> Option<usize> {
        let def = &self.cfg.values[value];
        nodes
            .get(&value)
            .copied()
            .or_else(|| Some(builder.int(def.ty.int_width()?, self.number(value)?)))
    }

    /// A constant's bits. Undef and poison may be any, so what refines 0 there refines them.
    fn number(&self, value: Value) -> Option<u128> {
        let op = self.cfg.values[value].op;
        op.as_int().or(matches!(op, Op::Undef | Op::Poison).then_some(0))
    }

    /// Adds a pure instruction of integer type, if its operands are there.
    fn lower(&self, builder: &mut Builder, nodes: &mut Nodes, value: Value) -> Option<()> {
        let (def, width) = (&self.cfg.values[value], self.width(value)?);
        let args = self.operands(value)?.iter().map(|&operand| self.node(builder, nodes, operand));
        let args: SmallVec<[usize; 3]> = args.collect::<Option<_>>()?;
        let node = match def.op {
            Op::Pure(_) => self.intrinsics.lower(builder, self.cfg, def, [args[0], args[1]])?,
            op => builder.add(op, width, def.flags, &args),
        };
        nodes.insert(value, node);
        Some(())
    }

    /// A program that begins with these inputs.
    fn begin(&self, inputs: &[Value]) -> Option<(Builder, Nodes)> {
        let mut builder = Builder::default();
        let leaf = |(index, &input): (usize, &Value)| {
            Some((input, builder.leaf(index, self.width(input)?)))
        };
        let nodes = inputs.iter().enumerate().map(leaf).collect::<Option<_>>()?;
        (inputs.len() <= MAX_INPUTS).then_some((builder, nodes))
    }

    fn cost(&self, value: Value) -> u64 {
        let def = &self.cfg.values[value];
        let operand = |&arg: &Value| (self.cfg.values[arg].ty, self.cfg.values[arg].constant());
        price(self.costs, def.op, def.ty, &def.args.iter().map(operand).collect::<Vec<_>>())
    }

    /// `leaves` begins with the inputs.
    fn site(
        &self,
        builder: &Builder,
        root: (Value, usize),
        leaves: &[(Value, usize)],
        [premises, overruns]: [&[usize]; 2],
        dead: &[Value],
    ) -> Site {
        let roots =
            leaves.iter().map(|leaf| leaf.1).chain([root.1]).chain([premises, overruns].concat());
        let (program, numbers) = builder.program.retained(&builder.program.needed(roots));
        let count = program.nodes.iter().take_while(|node| matches!(node.op, Op::Param(_))).count();
        let input = |(&(value, _), node): (&(Value, usize), &crate::program::Node)| {
            let bits = self.known[value].expect("an integer");
            Input {
                width: node.width,
                known: !(bits.least() ^ bits.greatest()) & mask(node.width),
                ones: bits.least(),
                may_be_poison: !self.cfg.values[value].facts.contains(Facts::DEFINED),
                may_be_undef: self.may_be_undef[value],
            }
        };
        let is_plain = |&value: &Value| {
            let def = &self.cfg.values[value];
            let is_vague = |&arg: &Value| matches!(self.cfg.values[arg].op, Op::Undef | Op::Poison);
            (def.op.is_integer() || def.op == Op::Phi) && !def.args.iter().any(is_vague)
        };
        let fragment = Fragment {
            inputs: leaves[..count].iter().zip(&program.nodes).map(input).collect(),
            root: numbers[root.1],
            leaves: leaves.iter().map(|leaf| numbers[leaf.1]).collect(),
            premises: premises.iter().map(|&node| numbers[node]).collect(),
            overruns: overruns.iter().map(|&node| numbers[node]).collect(),
            length: dead.len(),
            cost: dead.iter().map(|&value| self.cost(value)).sum(),
            is_literal: dead.iter().all(is_plain),
            program,
        };
        Site {
            fragment,
            root: root.0,
            leaves: leaves.iter().map(|leaf| leaf.0).collect(),
            dead: dead.into(),
        }
    }
}
