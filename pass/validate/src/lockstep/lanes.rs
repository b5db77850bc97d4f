//! The terms of values, built when they are asked for. The result of an anchor is an unknown, which stands
//! for what it gave when it last ran.

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use pegopt_peg::model::{Function, Inst, Meaning, Scalar};
use pegopt_peg::{Block, Flags, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Blocks;
use super::{inst, is_computed};
use crate::meaning::{self, Lane, Lanes, Machine, Operand};
use crate::memory::Memory;
use crate::term::{Cases, Part, Symbol, Term, Terms};

pub const SOURCE: usize = 0;
pub const TARGET: usize = 1;

/// How many of the values that one is computed from are looked at for a cut.
const MAX_CONE: usize = 24;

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
    /// The source's loads that give an earlier value.
    forwarded: FxHashMap<Value, Value>,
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
}

impl<'a> Values<'a> {
    /// Fails if the two disagree about a global.
    pub fn new(
        sides: [&'a Function; 2],
        blocks: &'a Blocks,
        memory: &'a Memory<'a>,
    ) -> Option<Values<'a>> {
        let (known, fixed, forwarded, partners, opened, gates, spread) = Default::default();
        let mut this = Values {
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
        };
        for (side, function) in sides.into_iter().enumerate() {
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
    }

    /// Takes a load of the source to give an earlier value.
    pub fn forward(&mut self, load: Value, value: Value) {
        self.forwarded.insert(load, value);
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
        match (def.op, &def.args[..], self.forwarded.get(&value)) {
            (Op::Join, &[arm], _) => self.resolve(side, arm),
            (_, _, Some(&earlier)) if side == SOURCE => self.resolve(side, earlier),
            _ => value,
        }
    }

    /// Takes a join of the target to refine an operation on a join of the source.
    pub fn derive(&mut self, theirs: Value, derived: Derived) {
        let lanes = self.apply(derived, derived.join);
        self.fixed[TARGET][theirs] = Some(lanes);
    }

    /// The operation without its flags, on a value of the source in place of the join.
    pub fn apply(&mut self, derived: Derived, operand: Value) -> Lanes {
        let (source, def) = (self.sides[SOURCE], &self.sides[SOURCE].cfg.values[derived.user]);
        let meaning = Meaning::Integer(derived.op, Flags::empty());
        let bare = Inst { meaning, result: None, fast: Default::default(), title: String::new() };
        let operand = |&arg: &Value| {
            let lanes = self.lanes(SOURCE, if arg == derived.join { operand } else { arg });
            (lanes, source.layout(source.cfg.values[arg].ty))
        };
        let args: Vec<Operand> = def.args.iter().map(operand).collect();
        // For the join itself this stands for the target's value, so it must leave out no way to read undefs.
        self.side = TARGET;
        meaning::compute(self, &bare, &args, &source.layout(def.ty), source.big_endian)
            .expect("arithmetic")
    }

    pub fn lanes(&mut self, side: usize, value: Value) -> Lanes {
        let value = self.resolve(side, value);
        if let Some(known) = self.fixed[side][value].as_ref().or(self.known[side].get(&value)) {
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
                self.side = side;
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
        let lanes = (0..).zip(function.layout(def.ty).lanes).map(lane).collect();
        let attributes = match def.op {
            Op::Param(index) => Some(&function.contract.params[index as usize]),
            _ => inst.and_then(|inst| inst.result.as_deref()),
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

    /// The cases in which a block of the source went to another when it last ran.
    fn taken(&mut self, from: Block, to: Block) -> Cases {
        let (terms, cfg) = (self.memory.terms, &self.sides[SOURCE].cfg);
        let (targets, exit) = (&cfg.blocks[from].targets, &cfg.values[cfg.blocks[from].exit()]);
        if targets.iter().all(|&target| target == to) {
            return Cases::ALL;
        }
        let (subject, numbers): (Term, Vec<u128>) = match exit.op {
            Op::Branch => {
                let holds = terms.cases_of(self.lanes(SOURCE, exit.args[0])[0].bits);
                return if targets[0] == to { holds } else { terms.cases.not(holds) };
            }
            Op::Switch => {
                let numbers =
                    exit.args[1..].iter().filter_map(|&case| cfg.values[case].op.as_int());
                (self.lanes(SOURCE, exit.args[0])[0].bits, numbers.collect())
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

    fn spreads(&mut self, unknown: Term, shared: Term) -> bool {
        // An inexact result is chosen once for all of its uses, and another use may need it as it is.
        if self.side == TARGET || shared == Term::TRUE {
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
