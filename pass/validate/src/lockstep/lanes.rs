//! The terms of values, built when they are asked for. The result of an anchor is an unknown, which stands
//! for what it gave when it last ran.

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use pegopt_peg::model::{Function, Inst, Meaning, Scalar};
use pegopt_peg::{Block, Flags, Op, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Blocks;
use super::choices::{Tags, tags};
use super::mirrors::Expression;
use super::{inst, is_computed};
use crate::meaning::{self, Lane, Lanes, Machine, Operand};
use crate::memory::Memory;
use crate::term::{Cases, Part, Symbol, Term, Terms};

pub const SOURCE: usize = 0;
pub const TARGET: usize = 1;

/// How many of the values that one is computed from are looked at for a cut.
const MAX_CONE: usize = 24;

/// How deep the terms of values are built again for one path.
const MAX_PATH_DEPTH: u32 = 10;
/// The most freezes of the target's own that proofs are told of.
const MAX_FROZEN: usize = 16;

/// What is known on one way to a point. Values are worked out again under it.
#[derive(Default)]
struct Path {
    /// For some blocks that head no loop, the edge by which control last came.
    edges: Vec<(Block, Block)>,
    /// Values of the target, each with one of the source that it refines and that a branch on the way has tested.
    equal: Vec<(Value, Value)>,
    /// The cases that the branches on the way leave, however undefs are resolved.
    care: Option<Cases>,
    known: [FxHashMap<Value, Lanes>; 2],
    depth: u32,
    /// The latest block whose edge would have told more.
    open: Option<Block>,
}

/// An operation of the source on a join of a loop's header, whose other operands come from before the loop.
#[derive(Clone, Copy)]
pub struct Derived {
    pub user: Value,
    pub op: Op,
    pub join: Value,
}

pub struct Values<'a> {
    sides: [&'a Function; 2],
    blocks: &'a Blocks,
    memory: &'a Memory<'a>,
    known: [FxHashMap<Value, Lanes>; 2],
    /// The symbols and the derived joins, which no cut changes.
    fixed: [SecondaryMap<Value, Option<Lanes>>; 2],
    /// The loads and freezes that give an earlier value.
    forwarded: [FxHashMap<Value, Value>; 2],
    /// The source's joins that a join of the target refines.
    paired: FxHashSet<Value>,
    /// For each truth value that only the target freezes, that it is poison or undef.
    pub frozen: Vec<Term>,
    path: Option<Path>,
    /// For an anchor or join of the target, the source's that it refines.
    partners: FxHashMap<Value, Value>,
    /// The joins that are spelled out as choices, with the source's block.
    opened: [FxHashMap<Value, Block>; 2],
    /// For such a block, the cases for each of its edges.
    gates: FxHashMap<Block, Option<Rc<[Cases]>>>,
    /// The unknown results of the target's operations whose operands share undefs.
    spread: FxHashSet<Term>,
    /// Whose instruction is being computed.
    side: usize,
    tags: Tags,
    /// The tag of that instruction, and how many of its lanes have made their choice.
    choosing: (Option<u32>, u32),
}

impl<'a> Values<'a> {
    /// Fails if the two disagree about a global.
    pub fn new(
        sides: [&'a Function; 2],
        blocks: &'a Blocks,
        memory: &'a Memory<'a>,
    ) -> Option<Values<'a>> {
        let (known, fixed, forwarded, partners, opened, gates, spread) = Default::default();
        let (paired, frozen, path) = Default::default();
        let mut this = Values {
            paired,
            frozen,
            path,
            sides,
            blocks,
            memory,
            known,
            fixed,
            forwarded,
            partners,
            opened,
            gates,
            spread,
            side: 0,
            tags: tags(sides, blocks),
            choosing: (None, 0),
        };
        // The first description of a global counts, which must be the target's.
        for (side, function) in sides.into_iter().enumerate().rev() {
            for (value, def) in &function.cfg.values {
                let Op::Symbol(id) = def.op else { continue };
                let lanes = function.symbols[id as usize].iter().zip(function.layout(def.ty).lanes);
                let lanes =
                    lanes.map(|(constant, (scalar, _))| memory.constant(constant, scalar).ok());
                this.fixed[side][value] = Some(lanes.collect::<Option<_>>()?);
            }
        }
        for (&ours, &theirs) in sides[SOURCE].cfg.params.iter().zip(&sides[TARGET].cfg.params) {
            this.share(ours, theirs);
        }
        Some(this)
    }

    /// Lets the target's value, which refines the source's, be the same unknown.
    pub fn share(&mut self, ours: Value, theirs: Value) {
        self.partners.insert(theirs, ours);
        self.paired.insert(ours);
    }

    /// Whether a value of the source makes the same choice as one of the target, if either makes any.
    pub fn choose_alike(&self, ours: Value, theirs: Value) -> bool {
        self.tags[SOURCE][ours] == self.tags[TARGET][theirs]
    }

    /// Takes an anchor to give an earlier value of its own function.
    pub fn forward(&mut self, side: usize, anchor: Value, value: Value) {
        self.forwarded[side].insert(anchor, value);
    }

    /// Takes a freeze of a truth value, which only the target has, to give anything unless its operand is definite.
    pub fn freeze(&mut self, freeze: Value) {
        let terms = self.memory.terms;
        let operand = self.lanes(TARGET, self.sides[TARGET].cfg.values[freeze].args[0])[0];
        let (any, doubt) =
            (self.unknown(TARGET, freeze)[0], terms.any([operand.poison, operand.undef]));
        let bits = terms.choose(terms.cases_of(doubt), any.bits, operand.bits);
        self.frozen.extend((self.frozen.len() < MAX_FROZEN).then_some(doubt));
        self.fixed[TARGET][freeze] = Some([Lane { bits, ..any }].into_iter().collect());
    }

    /// Takes a join of the target to refine something of the source.
    pub fn fix(&mut self, theirs: Value, lanes: Lanes) {
        self.fixed[TARGET][theirs] = Some(lanes);
    }

    /// An integer of the source, extended to a type.
    pub fn extend(&mut self, op: Op, value: Value, ty: Type) -> Lanes {
        let (lane, width) = (self.lanes(SOURCE, value)[0], ty.int_width().expect("an integer"));
        [Lane { bits: self.memory.terms.op(op, width, &[lane.bits]), ..lane }].into_iter().collect()
    }

    /// Replaces a join of the source by an expression in the target's joins, which refines it.
    pub fn mirror(&mut self, ours: Value, expression: &Expression) {
        self.fixed[SOURCE][ours] = Some(self.express(expression, None));
    }

    /// An expression in the target's joins, or in their arms for one edge.
    pub fn express(&mut self, expression: &Expression, arm: Option<usize>) -> Lanes {
        let target = self.sides[TARGET];
        match *expression {
            Expression::Variable(join) => {
                self.lanes(TARGET, arm.map_or(join, |arm| target.cfg.values[join].args[arm]))
            }
            Expression::Fixed(value) => self.lanes(TARGET, value),
            Expression::Apply(user, ref parts) => {
                let args = parts.iter().map(|part| self.express(part, arm)).collect();
                self.bare(target, user, args)
            }
        }
    }

    /// An integer instruction without its flags, on other operands. It stands for a value of the target, so it
    /// leaves out no way to read undefs.
    fn bare(&mut self, function: &Function, user: Value, args: Vec<Lanes>) -> Lanes {
        let (def, meaning) = (&function.cfg.values[user], inst(function, user).map(|i| &i.meaning));
        let Some(&Meaning::Integer(op, _)) = meaning else { panic!("an integer instruction") };
        let layouts = def.args.iter().map(|&arg| function.layout(function.cfg.values[arg].ty));
        let args: Vec<Operand> = args.into_iter().zip(layouts).collect();
        let bare = Inst::plain(Meaning::Integer(op, Flags::empty()));
        self.side = TARGET;
        meaning::compute(self, &bare, &args, &function.layout(def.ty), function.big_endian)
            .expect("arithmetic")
    }

    /// Starts to work values out for a path that comes by these edges.
    pub fn enter(&mut self, edges: Vec<(Block, Block)>, equal: Vec<(Value, Value)>) {
        self.path = Some(Path { edges, equal, ..Path::default() });
    }

    /// Adds the outcome of a test that is the same however undefs are resolved.
    pub fn narrow(&mut self, cases: Cases) {
        let path = self.path.as_mut().expect("on a path");
        path.care = Some(self.memory.terms.cases.and(path.care.unwrap_or(Cases::ALL), cases));
        path.known.iter_mut().for_each(FxHashMap::clear);
    }

    /// The cases that the path leaves, and the latest block whose edge it does not say.
    pub fn leave(&mut self) -> (Cases, Option<Block>) {
        let path = self.path.take().expect("on a path");
        (path.care.unwrap_or(Cases::ALL), path.open)
    }

    /// The lanes of a value, whatever the path.
    pub fn anywhere(&mut self, side: usize, value: Value) -> Lanes {
        let path = self.path.take();
        let lanes = self.lanes(side, value);
        self.path = path;
        lanes
    }

    fn on_path(&mut self, side: usize, value: Value) -> Option<Lanes> {
        let (terms, function, blocks) = (self.memory.terms, self.sides[side], self.blocks);
        let path = self.path.as_mut()?;
        if let Some(known) = path.known[side].get(&value) {
            return Some(known.clone());
        } else if let Some(&(_, ours)) =
            path.equal.iter().find(|pair| (side, pair.0) == (TARGET, value))
        {
            return Some(self.lanes(SOURCE, ours));
        }
        terms.budget.spend(4);
        let is_paired = if side == SOURCE {
            self.paired.contains(&value)
        } else {
            self.partners.contains_key(&value)
        };
        let home = self.opened[side].get(&value).copied().filter(|_| !is_paired);
        let edge = path.edges.iter().copied().find(|&(_, to)| Some(to) == home);
        let is_near = path.depth < MAX_PATH_DEPTH && self.fixed[side][value].is_none();
        if let (Some(home), None) = (home, edge) {
            path.open = Some(path.open.map_or(home, |other| blocks.later(home, other)));
        }
        path.depth += 1;
        let again = match edge {
            Some((from, to)) => {
                let own = || {
                    self.sides[SOURCE].cfg.blocks[to].preds.binary_search(&from).expect("an edge")
                };
                let arm = if side == SOURCE { own() } else { blocks.arm(&function.cfg, from, to) };
                Some(self.lanes(side, function.cfg.values[value].args[arm]))
            }
            None if is_near && function.cfg.values[value].op != Op::Join => {
                self.compute(side, value)
            }
            None => None,
        };
        let mut lanes = again.unwrap_or_else(|| self.anywhere(side, value));
        let path = self.path.as_mut()?;
        path.depth -= 1;
        if let (Some(care), Type::BOOL) = (path.care, function.cfg.values[value].ty) {
            let holds = terms.cases.and(care, terms.cases_of(lanes[0].bits));
            if holds == care || holds == Cases::NONE {
                let bits = terms.constant(1, (holds == care).into());
                lanes[0] = Lane { bits, undef: Term::FALSE, ..lanes[0] };
            }
        }
        path.known[side].insert(value, lanes.clone());
        Some(lanes)
    }

    /// The function that decides where a block goes, and the value that it tests.
    pub fn subject(&self, block: Block) -> Option<(usize, Value)> {
        [(SOURCE, block), (TARGET, self.blocks.partner[block])].into_iter().find_map(
            |(side, own)| {
                let cfg = &self.sides[side].cfg;
                let exit = &cfg.values[cfg.blocks[own].exit()];
                matches!(exit.op, Op::Branch | Op::Switch).then(|| (side, exit.args[0]))
            },
        )
    }

    /// Makes the joins of a block, which heads no loop, choices among their arms. No arm can be computed anew
    /// between such a join and a use of it.
    pub fn open(&mut self, block: Block) {
        for (side, own) in [block, self.blocks.partner[block]].into_iter().enumerate() {
            let joins = &self.sides[side].cfg.blocks[own].joins;
            self.opened[side].extend(joins.iter().map(|&join| (join, block)));
        }
    }

    /// Looks through joins with one arm, and through forwarded loads.
    pub fn resolve(&self, side: usize, value: Value) -> Value {
        let def = &self.sides[side].cfg.values[value];
        match (def.op, &def.args[..], self.forwarded[side].get(&value)) {
            (Op::Join, &[arm], _) => self.resolve(side, arm),
            (_, _, Some(&earlier)) => self.resolve(side, earlier),
            _ => value,
        }
    }

    /// The operation without its flags, on a value of the source in place of the join.
    pub fn apply(&mut self, derived: Derived, operand: Value) -> Lanes {
        let source = self.sides[SOURCE];
        let args = source.cfg.values[derived.user].args.iter();
        let args =
            args.map(|&arg| self.lanes(SOURCE, if arg == derived.join { operand } else { arg }));
        let args = args.collect();
        self.bare(source, derived.user, args)
    }

    pub fn lanes(&mut self, side: usize, value: Value) -> Lanes {
        let value = self.resolve(side, value);
        if let Some(lanes) = self.on_path(side, value) {
            return lanes;
        } else if let Some(known) =
            self.fixed[side][value].as_ref().or(self.known[side].get(&value))
        {
            return known.clone();
        }
        self.memory.terms.budget.spend(10);
        let lanes = self.compute(side, value).unwrap_or_else(|| self.unknown(side, value));
        self.known[side].insert(value, lanes.clone());
        lanes
    }

    /// The values near one that it is computed from, nearest first.
    pub fn cone(&self, side: usize, value: Value) -> Vec<Value> {
        let function = self.sides[side];
        let is_inner = |value: &Value| {
            self.opened[side].contains_key(value)
                || inst(function, *value).is_some_and(|inst| is_computed(&inst.meaning))
        };
        let mut all: Vec<Value> =
            [self.resolve(side, value)].into_iter().filter(is_inner).collect();
        let mut next = 0;
        while let Some(&user) = all.get(next).filter(|_| all.len() < MAX_CONE) {
            for &arg in &function.cfg.values[user].args {
                let arg = self.resolve(side, arg);
                all.extend((is_inner(&arg) && !all.contains(&arg)).then_some(arg));
            }
            next += 1;
        }
        all
    }

    /// The lanes of a value of the source and one of the target, when each of some pairs of values, of which
    /// the target's refines the source's, is one new unknown. Each use of a value resolves its undefs anew,
    /// so the unknowns share none.
    pub fn cut(&mut self, roots: [Value; 2], pairs: &[(Value, Value)]) -> [Lanes; 2] {
        let whole = std::mem::take(&mut self.known);
        for &(ours, theirs) in pairs {
            let lanes = self.unknown(SOURCE, ours);
            self.known[SOURCE].insert(ours, lanes.clone());
            self.known[TARGET].insert(theirs, lanes);
        }
        let gates = std::mem::take(&mut self.gates);
        let theirs = self.lanes(TARGET, roots[TARGET]);
        let ours = self.lanes(SOURCE, roots[SOURCE]);
        (self.known, self.gates) = (whole, gates);
        [ours, theirs]
    }

    fn compute(&mut self, side: usize, value: Value) -> Option<Lanes> {
        let (terms, function) = (self.memory.terms, self.sides[side]);
        let def = &function.cfg.values[value];
        let layout = function.layout(def.ty);
        let scalars = layout.lanes.iter().map(|&(scalar, _)| scalar);
        match def.op {
            Op::Int(bits) => Some(scalars.map(|s| Lane::constant(terms, s, bits.get())).collect()),
            Op::Poison => Some(scalars.map(|scalar| Lane::poison(terms, scalar)).collect()),
            Op::Join => self.choice(side, value, *self.opened[side].get(&value)?),
            _ => {
                let inst = inst(function, value).filter(|inst| is_computed(&inst.meaning))?;
                let operand = |&arg: &Value| {
                    (self.lanes(side, arg), function.layout(function.cfg.values[arg].ty))
                };
                let args: Vec<Operand> = def.args.iter().map(operand).collect();
                (self.side, self.choosing) = (side, (self.tags[side][value], 0));
                let lanes = meaning::compute(self, inst, &args, &layout, function.big_endian)?;
                Some(match &inst.result {
                    Some(attributes) => meaning::apply_attributes(self, attributes, lanes),
                    None => lanes,
                })
            }
        }
    }

    fn unknown(&mut self, side: usize, value: Value) -> Lanes {
        if let Some(&ours) = self.partners.get(&value).filter(|_| side == TARGET) {
            return self.lanes(SOURCE, ours);
        }
        let (memory, function) = (self.memory, self.sides[side]);
        let (def, inst) = (&function.cfg.values[value], inst(function, value));
        let (time, meaning) =
            (2 * value.as_u32() + 1 + side as u32, inst.map(|inst| &inst.meaning));
        let lane = |(index, (scalar, _))| {
            let lane = Lane::unknown(scalar, true, |part, width| {
                memory.terms.apply(Symbol::Input { time, index, part }, width, [])
            });
            match meaning {
                Some(Meaning::Freeze | Meaning::Alloca { .. }) => {
                    Lane { poison: Term::FALSE, undef: Term::FALSE, ..lane }
                }
                _ => lane,
            }
        };
        let lanes = meaning::tied(
            memory.terms,
            (0..).zip(function.layout(def.ty).lanes).map(lane).collect(),
        );
        let attributes = match def.op {
            Op::Param(index) => Some(&function.contract.params[index as usize]),
            _ => match meaning {
                Some(Meaning::Call(call)) => Some(&call.contract.result),
                _ => inst.and_then(|inst| inst.result.as_deref()),
            },
        };
        match attributes {
            Some(attributes) => meaning::apply_attributes(self, attributes, lanes),
            None => lanes,
        }
    }

    fn choice(&mut self, side: usize, join: Value, block: Block) -> Option<Lanes> {
        let (terms, [source, target], gates) = (self.memory.terms, self.sides, self.gates(block)?);
        let (mut arms, mut rest) = (Vec::new(), Cases::ALL);
        for (index, &pred) in source.cfg.blocks[block].preds.iter().enumerate() {
            // The last arm takes the cases in which no edge is taken, so that both sides agree on them.
            let cases = if index + 1 == gates.len() { rest } else { gates[index] };
            let arm =
                if side == SOURCE { index } else { self.blocks.arm(&target.cfg, pred, block) };
            rest = terms.cases.without(rest, cases);
            arms.push((cases, self.lanes(side, self.sides[side].cfg.values[join].args[arm])));
        }
        // No run gets here by no edge, or by a branch on poison, so the source may be poison then.
        let taken = gates.iter().fold(Cases::NONE, |any, &cases| terms.cases.or(any, cases));
        let exit =
            &source.cfg.values[source.cfg.blocks[self.blocks.dominators.parent(block)?].exit()];
        let test =
            matches!(exit.op, Op::Branch | Op::Switch).then(|| self.lanes(SOURCE, exit.args[0])[0]);
        let lane = |lane: usize| {
            let arms: Vec<_> = arms.iter().map(|(cases, lanes)| (*cases, lanes[lane])).collect();
            let lane = Lane::merge(terms, Cases::ALL, &arms);
            let causes = [lane.poison, terms.choose(taken, Term::FALSE, Term::TRUE)];
            let poison = terms.any(causes.into_iter().chain(test.map(|test| test.poison)));
            if side == SOURCE { Lane { poison, ..lane } } else { lane }
        };
        Some((0..arms[0].1.len()).map(lane).collect())
    }

    /// For each edge to a block, the cases in which the run comes that way from the block's dominator.
    fn gates(&mut self, block: Block) -> Option<Rc<[Cases]>> {
        if !self.gates.contains_key(&block) {
            let mut reach = FxHashMap::default();
            reach.insert(self.blocks.dominators.parent(block)?, Cases::ALL);
            let preds = self.sides[SOURCE].cfg.blocks[block].preds.iter();
            let gates = preds.map(|&pred| self.edge(pred, block, &mut reach)).collect();
            self.gates.insert(block, gates);
        }
        self.gates[&block].clone()
    }

    /// The branches as they last went lead along the last iteration of each loop on the way. A cycle with
    /// several entries has no such order.
    fn edge(
        &mut self,
        from: Block,
        to: Block,
        reach: &mut FxHashMap<Block, Cases>,
    ) -> Option<Cases> {
        let (sets, cfg) = (&self.memory.terms.cases, &self.sides[SOURCE].cfg);
        if self.blocks.goes_round(from, to) {
            return self.blocks.dominators.dominates(to, from).then_some(Cases::NONE);
        }
        self.memory.terms.budget.spend(10);
        if !reach.contains_key(&from) {
            let mut any = Cases::NONE;
            for &pred in &cfg.blocks[from].preds {
                any = sets.or(any, self.edge(pred, from, reach)?);
            }
            reach.insert(from, any);
        }
        Some(sets.and(reach[&from], self.taken(from, to)))
    }

    /// The cases in which a block went to another when it last ran.
    pub fn taken(&mut self, from: Block, to: Block) -> Cases {
        let (terms, targets) = (self.memory.terms, &self.sides[SOURCE].cfg.blocks[from].targets);
        let side = self.subject(from).map_or(SOURCE, |(side, _)| side);
        let (cfg, own) =
            (&self.sides[side].cfg, if side == SOURCE { from } else { self.blocks.partner[from] });
        let exit = &cfg.values[cfg.blocks[own].exit()];
        if targets.iter().all(|&target| target == to) {
            return Cases::ALL;
        }
        let (subject, numbers): (Term, Vec<u128>) = match exit.op {
            Op::Branch => {
                let holds = terms.cases_of(self.lanes(side, exit.args[0])[0].bits);
                return if targets[0] == to { holds } else { terms.cases.not(holds) };
            }
            Op::Switch => {
                let numbers =
                    exit.args[1..].iter().filter_map(|&case| cfg.values[case].op.as_int());
                (self.lanes(side, exit.args[0])[0].bits, numbers.collect())
            }
            _ => {
                let way = Symbol::Input { time: 0, index: from.index() as u32, part: Part::Bits };
                (terms.apply(way, 32, []), (1..targets.len() as u128).collect())
            }
        };
        // The first target is the default.
        let is_default = targets[0] == to;
        let listed =
            numbers.into_iter().zip(&targets[1..]).filter(|&(_, &t)| (t == to) != is_default);
        let any = listed.fold(Cases::NONE, |any, (number, _)| {
            terms.cases.or(any, terms.within(subject, number, number.wrapping_add(1)))
        });
        if is_default { terms.cases.not(any) } else { any }
    }
}

/// Undefined behaviour is no concern here: what may have any is an anchor, and the source has it too.
impl Machine for Values<'_> {
    fn terms(&self) -> &Terms {
        self.memory.terms
    }

    fn undefined(&mut self, _: Term, _: &'static str) {}

    fn dereferenceable(&mut self, _: Lane, _: u64, _: Term) {}

    fn choose(&mut self, operation: &str, width: u32, operands: &[Term]) -> Term {
        let (terms, (tag, lane)) = (self.memory.terms, self.choosing);
        self.choosing.1 += 1;
        let tag = terms.constant(
            64,
            u128::from(tag.expect("an instruction that makes a choice")) << 32 | u128::from(lane),
        );
        terms.named(operation, width, operands.iter().copied().chain([tag]))
    }

    fn spreads(&mut self, unknown: Term, _: Term) -> bool {
        if self.side == TARGET {
            self.spread.insert(unknown);
        }
        self.spread.contains(&unknown)
    }

    fn select_cases(&mut self, condition: Lane) -> Cases {
        self.memory.terms.cases_of(condition.bits)
    }

    fn freeze(&mut self, _: Lane, _: Scalar) -> Lane {
        unreachable!("a freeze is an anchor")
    }
}
