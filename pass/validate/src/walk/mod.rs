//! Walks a function symbolically, all paths at once: first the source, which leaves a [`Record`], and then
//! the target, which is held to it.
//!
//! A run is a sequence of *events*: calls and other effects, the entries and repetitions of loops, and the
//! return. Each event of the target must be the one that the source does next, on refined operands and
//! memory, and then both get the same results. A loop is walked once, for an arbitrary iteration, so the
//! proof is an induction over the run, and holds for every trip count.

mod access;
mod addresses;
mod align;
mod calls;
mod candidates;
mod choices;
mod events;
pub mod frame;
mod induction;
mod library;
mod loops;
mod permissions;
pub mod prepare;
mod record;

use std::ops::Range;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use frame::Frame;
pub use induction::Guesses;
pub use loops::{Plans, Shape};
use pegopt_peg::model::{Function, Meaning, Scalar};
use pegopt_peg::{Block, Def, Op, Value};
use prepare::Prepared;
pub use record::Record;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::meaning::{self, Lane, Lanes, Machine, Operand};
use crate::memory::Memory;
use crate::prove::{ALWAYS, Context, Fact, Prover};
use crate::term::{Cases, Part, Symbol, Term, Terms};

/// The target's own unknowns have times from here on, apart from all of the source's.
const TARGET_TIME: u32 = 1 << 30;

/// A point of the run.
#[derive(Clone)]
pub struct State {
    /// The cases in which the run gets here.
    pub reach: Cases,
    /// The times of the last event, the last that may not have returned, and the last that may have freed,
    /// allocated or protected memory.
    pub last: Term,
    pub stop: Term,
    pub free: Term,
    pub chains: Rc<Vec<Term>>,
}

impl State {
    fn context(&self) -> Context {
        let &State { reach, last, free, .. } = self;
        Context {
            care: reach,
            last,
            free,
            unless: Term::FALSE,
            focus: Default::default(),
            loads_agree: true,
        }
    }

    /// That the source does not get here.
    fn fact(&self) -> Fact {
        Fact { never: Term::TRUE, when: self.reach, from: self.stop, free: self.free }
    }
}

/// An obligation that was left.
#[derive(Clone, Debug)]
pub struct Failure {
    pub reason: String,
    /// The source's loop that is most likely to be out of step with the target.
    pub near: Option<pegopt_peg::Loop>,
    /// How far the walk of the target had come.
    pub progress: usize,
}

/// Which function is being walked, with what is learned from one walk for the next.
pub enum Role<'a> {
    Source {
        plans: &'a mut Plans,
        /// The instructions, by their prints, whose results are unknown if their operands share undefs.
        spreading: &'a FxHashSet<u64>,
        /// Whether to go against the first guess of which choices the target has merged.
        shares_otherwise: bool,
    },
    Target(&'a mut Guesses),
}

pub struct Walker<'a, 'b> {
    side: &'b Prepared<'b>,
    source: &'b Prepared<'b>,
    target: &'b Prepared<'b>,
    terms: &'a Terms,
    memory: &'a Memory<'a>,
    prover: &'b mut Prover<'a>,
    record: &'b mut Record,
    role: Role<'b>,
    owns: Vec<bool>,
    marked: &'b [Term],
    /// For each of those that needs a start, the cases in which the target may not have come to one yet.
    unstarted: FxHashMap<Term, Cases>,
    values: SecondaryMap<Value, Lanes>,
    /// For each block, the edges that have come to it so far, with the values of its joins.
    inbox: SecondaryMap<Block, Vec<(State, Vec<Lanes>)>>,
    /// Every edge that was taken.
    sent: Vec<(Block, Cases)>,
    state: State,
    time: u32,
    /// The number of instructions so far.
    progress: usize,
    /// The block and the instruction at hand.
    at: (Block, Option<Value>),
    /// For each loop of the target around here, the number of the source's in the record.
    partners: Vec<usize>,
    adopted: align::Adopted,
    /// The results of calls that write nothing, with the cases in which they were made.
    repeated: FxHashMap<Term, (Cases, Lanes)>,
    /// For the time of such a call, that of the last event before it that is none.
    quiet: FxHashMap<Term, Term>,
    failure: Option<Failure>,
}

/// An instruction, or the start of a block, in words.
pub fn place(function: &Function, (block, value): (Block, Option<Value>)) -> String {
    let block =
        function.block_names.get(block.as_u32() as usize).map_or("a loop's edge", |name| name);
    match value.map(|value| function.cfg.values[value].op) {
        Some(Op::Pure(id) | Op::Read(id) | Op::Effect(id)) => {
            format!("the {} in {block}", function.insts[id as usize].title)
        }
        Some(op) => format!("the {op} in {block}"),
        None => format!("the start of {block}"),
    }
}

/// Walks one function. For the target, returns the first obligation that was left.
pub fn walk<'a>(
    sides: [&Prepared; 2],
    frame: &Frame,
    prover: &mut Prover<'a>,
    record: &mut Record,
    role: Role,
) -> Option<Failure> {
    let (terms, memory, is_source) =
        (prover.terms, prover.memory, matches!(role, Role::Source { .. }));
    let (side, start) = (sides[usize::from(!is_source)], terms.constant(32, 0));
    let mut walker = Walker {
        side,
        source: sides[0],
        target: sides[1],
        terms,
        memory,
        prover,
        record,
        role: match role {
            Role::Source { plans, spreading, shares_otherwise } => {
                Role::Source { plans, spreading, shares_otherwise }
            }
            Role::Target(guesses) => Role::Target(guesses),
        },
        owns: frame.owns.clone(),
        marked: &frame.marked,
        unstarted: frame.unstarted.iter().map(|&base| (base, Cases::ALL)).collect(),
        values: frame.values.clone(),
        inbox: SecondaryMap::new(),
        sent: Vec::new(),
        state: State {
            reach: Cases::ALL,
            last: start,
            stop: start,
            free: start,
            chains: Rc::new(frame.chains.clone()),
        },
        time: if is_source { 0 } else { TARGET_TIME },
        progress: 0,
        at: (side.function.cfg.entry(), None),
        partners: Vec::new(),
        adopted: align::Adopted::default(),
        repeated: FxHashMap::default(),
        quiet: FxHashMap::default(),
        failure: None,
    };
    walker.parameters();
    walker.blocks(0..side.scaffold.order.len());
    if is_source {
        walker.record.close(terms);
    }
    walker.prover.thorough = true;
    walker.failure
}

impl Machine for Walker<'_, '_> {
    fn terms(&self) -> &Terms {
        self.terms
    }

    fn undefined(&mut self, condition: Term, why: &'static str) {
        if condition == Term::FALSE || self.state.reach == Cases::NONE {
            return;
        }
        if self.is_source() {
            self.prover.add_fact(Fact { never: condition, ..self.state.fact() });
        } else if self.failure.is_none() {
            let mut context = self.context().reading(self.terms, self.operand_undefs());
            context.focus.extend((condition == Term::TRUE).then_some(self.state.reach));
            if !self.prover.never(condition, &context) {
                self.fail(format_args!("{why}"));
            }
        }
        if condition == Term::TRUE {
            self.state.reach = Cases::NONE;
        }
    }

    fn dereferenceable(&mut self, pointer: Lane, bytes: u64, when: Term) {
        self.require_valid(pointer, self.terms.length(pointer.bits, bytes), when);
    }

    fn spreads(&mut self, unknown: Term, shared: Term) -> bool {
        self.record.met_undef = true;
        match &self.role {
            Role::Source { spreading, .. } => {
                self.at.1.is_some_and(|value| spreading.contains(&self.side.prints[value])) && {
                    self.record.spread.insert(unknown);
                    true
                }
            }
            Role::Target(_) => {
                let context = self.context();
                self.record.spread.contains(&unknown)
                    || !self.prover.quickly(|prover| prover.never(shared, &context))
            }
        }
    }

    fn is_exact(&mut self) -> bool {
        // This makes the search try the source's other choices too.
        self.record.met_undef = true;
        matches!((&self.role, self.at.1), (Role::Source { spreading, .. }, Some(value)) if !spreading.contains(&self.side.prints[value]))
    }

    fn choose(&mut self, operation: &str, width: u32, operands: &[Term]) -> Term {
        self.choice(operation, width, operands)
    }

    fn select_cases(&mut self, condition: Lane) -> Cases {
        self.decide(self.terms.cases_of(condition.bits), condition.poison, false)
    }

    fn prefer(&self, usual: Term, other: impl FnOnce(&Terms) -> Term) -> Term {
        let is_known = |term| self.record.has_value(term);
        if self.is_source() || is_known(usual) {
            usual
        } else {
            Some(other(self.terms)).filter(|&other| is_known(other)).unwrap_or(usual)
        }
    }

    fn freeze(&mut self, lane: Lane, scalar: Scalar) -> Lane {
        let terms = self.terms;
        let loose = terms.any([lane.poison, lane.undef]);
        if loose == Term::FALSE && scalar != Scalar::Opaque {
            return lane;
        } else if let Some(frozen) = self.frozen_by_source(lane, loose, scalar) {
            return frozen;
        }
        let time = self.tick();
        let mut pick = Lane::unknown(scalar, false, |part, width| {
            terms.apply(Symbol::Input { time, index: 0, part }, width, [])
        });
        pick.poison = Term::FALSE;
        let is_loose = if scalar == Scalar::Opaque || lane.undef == Term::LITERAL_UNDEF {
            Cases::ALL
        } else {
            terms.opaque_cases(loose)
        };
        let frozen = Lane::choose(
            terms,
            is_loose,
            pick,
            Lane { poison: Term::FALSE, undef: Term::FALSE, ..lane },
        );
        if self.is_source() {
            let (reach, step) = (self.state.reach, self.progress);
            self.record.freezes.push(record::Freeze { operand: lane, frozen, reach, time, step });
        }
        frozen
    }
}

impl Walker<'_, '_> {
    fn is_source(&self) -> bool {
        matches!(self.role, Role::Source { .. })
    }

    /// The present instruction has undefined behaviour if both `when` and a condition hold.
    fn undefined_when(&mut self, when: Term, condition: Term, why: &'static str) {
        // Only a plain condition is tied to the time at which it holds, so `when` narrows the cases instead.
        let (sets, reach) = (&self.terms.cases, self.state.reach);
        if condition != Term::FALSE {
            let cases = self.terms.cases_of(when);
            self.state.reach = sets.and(reach, cases);
            self.undefined(condition, why);
            self.state.reach = sets.or(self.state.reach, sets.without(reach, cases));
        }
    }

    /// A new time, later than all before it.
    fn tick(&mut self) -> u32 {
        self.time += 1;
        self.time
    }

    fn moment(&self, time: u32) -> Term {
        self.terms.constant(32, time.into())
    }

    /// A moment as the operand of an unknown function. The bare number would pass for the same in each iteration of a loop,
    /// so this counts as later than the event, or the start of the iteration, that it names.
    fn stamp(&self, moment: Term) -> Term {
        self.per_base(moment, 4, &|moment| {
            let time = self.terms.span(moment).1.saturating_add(1);
            self.terms.apply(
                Symbol::Input { time, index: u32::MAX, part: Part::Bits },
                32,
                [moment],
            )
        })
    }

    fn context(&self) -> Context {
        self.state.context()
    }

    /// The possible undefs that the present instruction reads.
    fn operand_undefs(&self) -> Term {
        let values = &self.side.function.cfg.values;
        let args =
            self.at.1.and_then(|value| values.get(value)).into_iter().flat_map(|def| &def.args);
        self.terms.any(args.flat_map(|&arg| &self.values[arg]).map(|lane| lane.undef))
    }

    fn place(&self) -> String {
        place(self.side.function, self.at)
    }

    /// Keeps the first failure. The walk goes on without the solver, as far as it can still learn something.
    fn fail(&mut self, why: std::fmt::Arguments) {
        if self.failure.is_none() {
            let open = self.prover.open.take().filter(|&open| open != Term::TRUE);
            let detail = open.map_or(String::new(), |open| {
                format!("; not ruled out: {}", self.terms.show(open, 3))
            });
            let reason = format!("at {}: {why}{detail}", self.place());
            log::debug!("{reason}; reach {}", self.terms.show_cases(self.state.reach, 6));
            self.failure =
                Some(Failure { reason, near: self.nearest_loop(), progress: self.progress });
            self.prover.thorough = false;
        }
    }

    fn parameters(&mut self) {
        let function = self.side.function;
        // As in LLVM, a parameter that is dereferenceable stays so throughout the call.
        let start = self.state.free;
        if self.is_source() {
            self.state.free = self.moment(ALWAYS);
        }
        for (&param, attributes) in function.cfg.params.iter().zip(&function.contract.params) {
            let mut attributes = attributes.clone();
            attributes.dereferenceable =
                attributes.dereferenceable.max(attributes.byval.unwrap_or(0));
            self.values[param] =
                meaning::apply_attributes(self, &attributes, self.values[param].clone());
        }
        self.state.free = start;
        for (&param, attributes) in function.cfg.params.iter().zip(&function.contract.params) {
            let lanes = self.values[param].clone();
            self.require_lasting(attributes, &lanes, self.side.may_free);
            lanes.first().inspect(|&&pointer| self.assume_writable(attributes, pointer));
        }
    }

    /// Walks the blocks at some positions. The run is at the start of the first already.
    fn blocks(&mut self, span: Range<usize>) {
        let (side, mut position) = (self.side, span.start);
        while position < span.end && (self.failure.is_none() || !self.partners.is_empty()) {
            let block = side.scaffold.order[position];
            match side.scaffold.headed_by(block).filter(|_| position > span.start) {
                Some(label) => {
                    self.walk_loop(label);
                    position = side.span(label).end;
                }
                None => {
                    if position > span.start {
                        self.arrive(block);
                    }
                    self.block(block);
                    position += 1;
                }
            }
        }
    }

    /// The run that is each of these in its cases; without any, it gets nowhere.
    fn merge_states(&self, states: &[State]) -> State {
        let terms = self.terms;
        let Some(first) = states.first() else {
            return State { reach: Cases::NONE, ..self.state.clone() };
        };
        let reach = states.iter().fold(Cases::NONE, |any, state| terms.cases.or(any, state.reach));
        let merge = |part: &dyn Fn(&State) -> Term| {
            terms.merge(reach, states.iter().map(|state| (state.reach, part(state))))
        };
        let chains = match states.iter().all(|state| Rc::ptr_eq(&state.chains, &first.chains)) {
            true => first.chains.clone(),
            false => Rc::new(
                (0..first.chains.len()).map(|chain| merge(&|state| state.chains[chain])).collect(),
            ),
        };
        State {
            reach,
            last: merge(&|s| s.last),
            stop: merge(&|s| s.stop),
            free: merge(&|s| s.free),
            chains,
        }
    }

    /// Merges the edges into a block, and returns whether there are any.
    fn arrive(&mut self, block: Block) -> bool {
        let (terms, edges) = (self.terms, std::mem::take(&mut self.inbox[block]));
        self.at = (block, None);
        self.state =
            self.merge_states(&edges.iter().map(|(state, _)| state.clone()).collect::<Vec<_>>());
        let reach = self.state.reach;
        if edges.is_empty() {
            return false;
        }
        for (index, join) in self.side.joins(block).enumerate() {
            let arms = |lane: usize| {
                edges
                    .iter()
                    .map(|(state, joins)| (state.reach, joins[index][lane]))
                    .collect::<Vec<_>>()
            };
            let lanes =
                (0..edges[0].1[index].len()).map(|lane| Lane::merge(terms, reach, &arms(lane)));
            self.define(join, lanes.collect());
        }
        true
    }

    fn define(&mut self, value: Value, mut lanes: Lanes) {
        for lane in &mut lanes {
            match self.role {
                Role::Source { .. } => self.record.add_value(value, *lane, self.state.reach),
                Role::Target(_) => {
                    lane.bits = self.align_sign(*lane);
                    lane.bits = self.align_value(lane.bits);
                    lane.poison = self.align_poison(*lane);
                }
            }
        }
        self.values[value] = lanes;
    }

    fn send(&mut self, from: Block, to: Block, cases: Cases) {
        let (cfg, reach) = (&self.side.scaffold.cfg, self.terms.cases.and(self.state.reach, cases));
        if reach != Cases::NONE && to != self.side.scaffold.end {
            let arm = cfg.blocks[to].preds.iter().position(|&pred| pred == from).expect("an edge");
            let joins =
                self.side.joins(to).map(|join| self.values[cfg.values[join].args[arm]].clone());
            self.inbox[to].push((State { reach, ..self.state.clone() }, joins.collect()));
            self.sent.push((to, reach));
        }
    }

    fn block(&mut self, block: Block) {
        let side = self.side;
        // The scaffold's witnesses are of no use here, so the source's own blocks are read where there are any.
        let cfg =
            if side.scaffold.is_virtual(block) { &side.scaffold.cfg } else { &side.function.cfg };
        let mut ways = Vec::new();
        for &value in &cfg.blocks[block].insts {
            if self.state.reach == Cases::NONE {
                return;
            }
            self.terms.budget.spend(10);
            self.progress += 1;
            self.at = (block, side.function.cfg.values.is_valid(value).then_some(value));
            ways = self.instruction(value, &cfg.values[value], cfg.blocks[block].targets.len());
        }
        let mut edges: Vec<(Block, Cases)> =
            side.scaffold.cfg.blocks[block].targets.iter().copied().zip(ways).collect();
        edges.sort_by_key(|&(target, _)| target);
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            self.send(
                block,
                same[0].0,
                same.iter().fold(Cases::NONE, |any, &(_, cases)| self.terms.cases.or(any, cases)),
            );
        }
    }

    /// The cases for a default, and for a subject being each of some numbers.
    fn switch(&mut self, subject: Lane, numbers: impl Iterator<Item = u128>) -> Vec<Cases> {
        let (terms, bits) = (self.terms, self.decide_switch(subject));
        let mut ways: Vec<Cases> =
            numbers.map(|number| terms.within(bits, number, number.wrapping_add(1))).collect();
        // From the greatest number down, each is added at the top of the diagram.
        let mut sorted = ways.clone();
        sorted
            .sort_by_key(|&cases| std::cmp::Reverse(terms.cases.top(cases).map(|node| node.test)));
        ways.insert(
            0,
            terms
                .cases
                .not(sorted.into_iter().fold(Cases::NONE, |any, cases| terms.cases.or(any, cases))),
        );
        ways
    }

    /// Returns the cases for each of its targets.
    fn instruction(&mut self, value: Value, def: &Def, targets: usize) -> Vec<Cases> {
        let (terms, function, all) =
            (self.terms, self.side.function, &self.side.scaffold.cfg.values);
        match def.op {
            Op::Jump => return vec![Cases::ALL],
            Op::Branch => {
                let taken = self.decide_branch(self.values[def.args[0]][0]);
                return vec![taken, terms.cases.not(taken)];
            }
            Op::Switch => {
                return self.switch(
                    self.values[def.args[0]][0],
                    def.args[1..].iter().filter_map(|&case| all[case].op.as_int()),
                );
            }
            Op::Unreachable => self.undefined(Term::TRUE, "`unreachable` may be reached"),
            Op::Return => self.leave(
                def.args.first().map_or_else(Lanes::new, |&result| self.values[result].clone()),
            ),
            _ => {}
        }
        let Some(inst) = self.side.inst(value) else { return Vec::new() };
        let operand =
            |&arg: &Value| (self.values[arg].clone(), function.layout(function.cfg.values[arg].ty));
        let (args, layout): (Vec<Operand>, _) =
            (def.args.iter().map(operand).collect(), function.layout(def.ty));
        let (mut lanes, mut ways) = (Lanes::new(), Vec::new());
        if matches!(inst.meaning, Meaning::PtrToInt | Meaning::Integer(Op::Cmp(_), _)) {
            args.iter()
                .flat_map(|(lanes, _)| lanes)
                .for_each(|&lane| self.require_alive_when_seen(lane));
        }
        // The promises of metadata without a model are about the instruction on these operands.
        let promises = inst.result.iter().flat_map(|result| &result.promises);
        for promise in promises.filter(|promise| promise.starts_with('!')) {
            let since = promise.starts_with("!nofree").then(|| self.stamp(self.state.free));
            let operands =
                args.iter().flat_map(|(lanes, _)| lanes).map(|lane| lane.bits).chain(since);
            let broken =
                terms.named(&format!("{} breaks {promise}", self.side.label(value)), 1, operands);
            self.undefined(broken, "a promise of the instruction's metadata may not hold");
        }
        match &inst.meaning {
            Meaning::Alloca { .. } => return ways,
            Meaning::Call(call) => (lanes, ways) = self.call(value, call, &args, &layout, targets),
            Meaning::IndirectJump(labels) => {
                let address = args[0].0[0];
                ways = self.switch(
                    address.derived(terms, terms.named("label number", 32, [address.bits])),
                    labels.iter().map(|&label| label.into()),
                );
                self.undefined(
                    terms.among(ways.remove(0)),
                    "an indirect jump may go to a label that it does not list",
                );
            }
            meaning => {
                lanes = meaning::compute(self, inst, &args, &layout, function.big_endian)
                    .unwrap_or_else(|| self.access(meaning, &args, &layout));
            }
        }
        if let Some(attributes) = &inst.result {
            lanes = meaning::apply_attributes(self, attributes, lanes);
            self.require_lasting(attributes, &lanes, self.side.may_free);
        }
        self.define(value, lanes);
        ways
    }
}
