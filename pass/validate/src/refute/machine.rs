//! The interpreter. Values are terms, which are constants unless the source has a choice in them.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Call, Contract, Function, Meaning, Scalar};
use pegopt_peg::{Block, Def, Dominators, Op, Value};

use super::memory::Heap;
use super::world::{Owner, World};
use crate::meaning::{self, Lane, Lanes, Machine, Operand};
use crate::term::{Cases, Kind, Symbol, Term, Terms};
use crate::walk::prepare::{cycles, starts_dead};

/// A call that the world can see, or the return.
pub struct Event<'a> {
    pub call: Option<&'a Call>,
    pub args: Vec<Operand>,
    /// The memory just before it.
    pub heap: Heap,
    pub place: String,
}

/// Why a run stopped short.
pub enum Stop {
    Undefined(String),
    /// The interpreter cannot tell what happens next.
    Unclear,
}

pub struct Run<'a> {
    pub events: Vec<Event<'a>>,
    /// Whether it goes on for ever after its events.
    pub diverges: bool,
    pub stop: Option<Stop>,
    /// The number of truth values that it froze.
    pub choices: u32,
    pub is_source: bool,
}

pub struct Interpreter<'a, 'b, 'w> {
    pub function: &'a Function,
    pub world: &'b mut World<'w>,
    /// For the source, how it freezes truth values.
    pub choices: Option<u32>,
    pub run: Run<'a>,
    pub heap: Heap,
    values: SecondaryMap<Value, Lanes>,
    at: (Block, Option<Value>),
    /// The blocks of the globals whose addresses have been looked at.
    pub seen_globals: Vec<usize>,
    /// Goes up whenever a value or memory changes.
    pub changes: u64,
}

impl<'a> Run<'a> {
    /// Runs the source, with given outcomes of its freezes, or else the target.
    pub fn of(
        function: &'a Function,
        world: &mut World,
        choices: Option<u32>,
        fuel: u32,
    ) -> Run<'a> {
        let run = Run {
            events: Vec::new(),
            diverges: false,
            stop: None,
            choices: 0,
            is_source: choices.is_some(),
        };
        let (heap, values, at) =
            (Heap::default(), SecondaryMap::new(), (function.cfg.entry(), None));
        let mut this = Interpreter {
            function,
            world,
            choices,
            run,
            heap,
            values,
            at,
            seen_globals: Vec::new(),
            changes: 0,
        };
        if this.start().and_then(|()| this.blocks(fuel)).is_none() && this.run.stop.is_none() {
            this.run.stop = Some(Stop::Unclear);
        }
        let mut run = this.run;
        if choices.is_some() && run.stop.is_some() {
            let may_exit = |event: &Event| {
                event.call.is_some_and(|call| {
                    !call.contract.has("willreturn") && !function.contract.has("willreturn")
                })
            };
            run.events.truncate(run.events.iter().rposition(may_exit).map_or(0, |last| last + 1));
        }
        run
    }
}

impl Machine for Interpreter<'_, '_, '_> {
    fn terms(&self) -> &Terms {
        self.world.terms
    }

    fn undefined(&mut self, condition: Term, why: &'static str) {
        if condition != Term::FALSE && self.run.stop.is_none() {
            let why = || {
                why.replace("may be", "is")
                    .replace("may not", "does not")
                    .replace("may trap", "traps")
                    .replace("or break", "or breaks")
            };
            let is_sure = condition == Term::TRUE || condition == Term::LITERAL_UNDEF;
            self.run.stop = Some(if is_sure {
                Stop::Undefined(format!("at {}: {}", self.place(), why()))
            } else {
                Stop::Unclear
            });
        }
    }

    fn dereferenceable(&mut self, pointer: Lane, bytes: u64, when: Term) {
        let terms = self.world.terms;
        self.undefined(
            terms.and(
                when,
                terms.outside(pointer.base, pointer.bits, terms.length(pointer.bits, bytes)),
            ),
            "a pointer may be not dereferenceable",
        );
    }

    fn spreads(&mut self, _: Term, _: Term) -> bool {
        true
    }

    fn choose(&mut self, _: &str, width: u32, _: &[Term]) -> Term {
        self.arbitrary(Scalar::Int(width)).bits
    }

    fn select_cases(&mut self, condition: Lane) -> Cases {
        self.world.terms.cases_of(condition.bits)
    }

    fn freeze(&mut self, lane: Lane, scalar: Scalar) -> Lane {
        let terms = self.world.terms;
        if terms.any([lane.poison, lane.undef]) == Term::FALSE {
            return lane;
        }
        let Some(choices) = self.choices else {
            let resolved = self.resolve(lane, scalar);
            if resolved.is_none() {
                self.run.stop.get_or_insert(Stop::Unclear);
            }
            return resolved.unwrap_or(lane);
        };
        if scalar == Scalar::Int(1) {
            self.changes += 1;
            self.run.choices += 1;
            return Lane::constant(
                terms,
                scalar,
                choices.unbounded_shr(self.run.choices - 1).into(),
            );
        }
        self.arbitrary(scalar)
    }
}

impl<'a> Interpreter<'a, '_, '_> {
    pub fn place(&self) -> String {
        crate::walk::place(self.function, self.at)
    }

    /// `None` if the run has stopped.
    pub fn goes_on(&self) -> Option<()> {
        self.run.stop.is_none().then_some(())
    }

    /// A definite value of which nothing is known.
    pub fn arbitrary(&mut self, scalar: Scalar) -> Lane {
        self.changes += 1;
        let (terms, time, index) =
            (self.world.terms, self.changes as u32, u32::from(!self.run.is_source));
        Lane {
            poison: Term::FALSE,
            ..Lane::unknown(scalar, false, |part, width| {
                terms.apply(Symbol::Input { time, index, part }, width, [])
            })
        }
    }

    /// What the target makes of poison, or of a value with literal undefs in it, when it freezes that.
    fn resolve(&mut self, lane: Lane, scalar: Scalar) -> Option<Lane> {
        let terms = self.world.terms;
        if lane.poison == Term::TRUE || terms.kind(lane.bits) == Kind::Apply(Symbol::Undef) {
            return Some(self.pick(scalar));
        }
        let undefs = terms.number(self.pick(Scalar::Int(128)).bits)?;
        let bits = self.world.memory.resolve_undef(lane.bits, undefs);
        (lane.poison == Term::FALSE && terms.word(bits).is_some()).then_some(Lane {
            bits,
            undef: Term::FALSE,
            ..lane
        })
    }

    /// Any value, as the target's choice.
    fn pick(&mut self, scalar: Scalar) -> Lane {
        let bits = if matches!(scalar, Scalar::Ptr(_)) {
            0
        } else {
            [0, u128::MAX, self.world.rng.u128(..)][self.world.rng.usize(..3)]
        };
        self.changes += 1;
        Lane::constant(self.world.terms, scalar, bits)
    }

    fn start(&mut self) -> Option<()> {
        let function = self.function;
        let is_understood = |contract: &Contract| {
            super::calls::is_understood(&contract.result)
                && !contract.has("speculatable")
                && !contract.promises.iter().any(|promise| super::calls::is_special(promise))
        };
        (!self.run.is_source || is_understood(&function.contract)).then_some(())?;
        for (index, (&param, attributes)) in
            function.cfg.params.iter().zip(&function.contract.params).enumerate()
        {
            self.values[param] =
                meaning::apply_attributes(self, attributes, self.world.params[index].clone());
        }
        self.goes_on()
    }

    fn operand(&mut self, value: Value) -> Option<Operand> {
        let (def, terms) = (&self.function.cfg.values[value], self.world.terms);
        let layout = self.function.layout(def.ty);
        if self.values[value].is_empty() {
            let scalars = layout.lanes.iter().map(|&(scalar, _)| scalar);
            self.values[value] = match def.op {
                Op::Int(bits) => {
                    scalars.map(|scalar| Lane::constant(terms, scalar, bits.get())).collect()
                }
                Op::Symbol(id) => self.function.symbols[id as usize]
                    .iter()
                    .zip(scalars)
                    .map(|(c, scalar)| self.world.constant(c, scalar))
                    .collect::<Option<_>>()?,
                _ => Lanes::new(),
            };
        }
        Some((self.values[value].clone(), layout))
    }

    fn set(&mut self, value: Value, lanes: Lanes) {
        self.changes += u64::from(self.values[value] != lanes);
        self.values[value] = lanes;
    }

    fn blocks(&mut self, mut fuel: u32) -> Option<()> {
        let cfg = &self.function.cfg;
        let (mut block, mut entered) = (cfg.entry(), SecondaryMap::<Block, Option<u64>>::new());
        // The edges that were taken since anything last changed.
        let (mut edges, mut since) = (Vec::<(Block, Block)>::new(), self.changes);
        loop {
            // Nothing has changed since the run was last here, so it will come here for ever.
            if entered[block].replace(self.changes) == Some(self.changes) {
                let dominators = Dominators::of(cfg);
                let mut cycle = edges.iter().skip_while(|&&(from, _)| from != block);
                // LLVM wants the promise on every edge round a loop. For the source, one is enough to doubt the run.
                let promises = |&(from, to): &(Block, Block)| {
                    let is_back = |&&from: &&Block| dominators.dominates(to, from);
                    let mut others = cfg.blocks[to].preds.iter().filter(is_back);
                    is_back(&&from)
                        && cfg.blocks[from].must_progress
                        && (self.run.is_source
                            || others.all(|&from| cfg.blocks[from].must_progress))
                };
                let is_promised = self.function.contract.has("willreturn") || cycle.any(promises);
                self.undefined(
                    if is_promised { Term::TRUE } else { Term::FALSE },
                    "a loop that must make progress runs for ever",
                );
                // To stay in an inner loop is to stay in each loop around it, and one of those may have to end.
                let promises = |blocks: &Vec<Block>| {
                    blocks.contains(&block) && blocks.iter().any(|&b| cfg.blocks[b].must_progress)
                };
                (is_promised || !self.run.is_source || !cycles(cfg).iter().any(promises))
                    .then_some(())?;
                self.run.diverges = !is_promised;
                return self.goes_on();
            }
            let (data, mut target) = (&cfg.blocks[block], 0);
            for &inst in &data.insts {
                (fuel, self.at) = (fuel.checked_sub(1)?, (block, Some(inst)));
                self.world.terms.budget.spend(8);
                target = self.instruction(inst, &cfg.values[inst])?;
                self.goes_on()?;
            }
            let Some(&next) = data.targets.get(target) else { return Some(()) };
            let arm = cfg.blocks[next].preds.iter().position(|&pred| pred == block)?;
            let joins = &cfg.blocks[next].joins;
            let incoming = joins
                .iter()
                .map(|&join| self.operand(cfg.values[join].args[arm]))
                .collect::<Option<Vec<_>>>()?;
            joins.iter().zip(incoming).for_each(|(&join, (lanes, _))| self.set(join, lanes));
            if std::mem::replace(&mut since, self.changes) != self.changes {
                edges.clear();
            }
            edges.push((block, next));
            block = next;
        }
    }

    /// Returns the index of the target that it takes.
    fn instruction(&mut self, value: Value, def: &Def) -> Option<usize> {
        let (function, terms) = (self.function, self.world.terms);
        let count = if def.op == Op::Switch { 1 } else { def.args.len() };
        let mut args = def.args[..count]
            .iter()
            .map(|&arg| self.operand(arg))
            .collect::<Option<Vec<Operand>>>()?;
        let inst = match def.op {
            Op::Jump => return Some(0),
            Op::Branch | Op::Switch => {
                self.require_definite(args[0].0[0], "the condition may be poison");
                return Some(function.cfg.taken(
                    def,
                    terms.number(args[0].0[0].bits).filter(|_| self.run.stop.is_none())?,
                ));
            }
            Op::Unreachable => {
                self.undefined(Term::TRUE, "`unreachable` may be reached");
                return None;
            }
            Op::Return => return self.leave(args).map(|()| 0),
            Op::Pure(id) | Op::Read(id) | Op::Effect(id) => &function.insts[id as usize],
            _ => return None,
        };
        // The target may resolve an undef wherever it computes with one.
        let computes = matches!(inst.meaning, Meaning::Integer(op, _) if op != Op::Phi && !op.is_division())
            || matches!(inst.meaning, Meaning::Float(_) | Meaning::Gep { .. });
        for (lanes, layout) in
            args.iter_mut().filter(|_| computes && self.choices.is_none()).collect::<Vec<_>>()
        {
            for (lane, &(scalar, _)) in lanes
                .iter_mut()
                .zip(&layout.lanes)
                .filter(|(lane, _)| lane.undef == Term::LITERAL_UNDEF)
            {
                *lane = self
                    .resolve(*lane, scalar)
                    .filter(|_| lane.poison == Term::FALSE)
                    .unwrap_or(*lane);
            }
        }
        let layout = function.layout(def.ty);
        let is_compared = matches!(inst.meaning, Meaning::Integer(Op::Cmp(_), _))
            && args[0].0[0].base != args[1].0[0].base;
        if is_compared || inst.meaning == Meaning::PtrToInt {
            args.iter().try_for_each(|(lanes, _)| self.capture(lanes))?;
            args.iter()
                .flat_map(|(lanes, _)| lanes)
                .try_for_each(|&lane| self.see_address(lane))?;
        }
        let mut promises = inst.result.iter().flat_map(|result| &result.promises);
        (!promises.any(|promise| super::calls::is_special(promise))).then_some(())?;
        let mut lanes = match &inst.meaning {
            &Meaning::Alloca { bytes, align } => {
                let block = self.world.add_block(
                    "a stack object".into(),
                    Owner::Frame { is_copy: false },
                    layout.lanes[0].0.width(),
                    (bytes, align),
                )?;
                self.heap.dead.extend(starts_dead(inst).then_some(block));
                [self.world.pointer(block, None)].into_iter().collect()
            }
            // The flags may make poison of a call's result, or let it get other operands.
            Meaning::Call(_) if self.run.is_source && !inst.fast.is_empty() => return None,
            Meaning::Call(call) => self.call(call, args, &layout)?,
            meaning => match meaning::compute(self, inst, &args, &layout, function.big_endian) {
                Some(lanes) => lanes,
                None => self.access(meaning, &args, &layout, inst.result.as_deref())?,
            },
        };
        if let Some(attributes) = &inst.result {
            lanes = meaning::apply_attributes(self, attributes, lanes);
        }
        self.set(value, lanes);
        Some(0)
    }

    fn leave(&mut self, mut args: Vec<Operand>) -> Option<()> {
        let contract = &self.function.contract;
        for (lanes, _) in &mut args {
            *lanes = meaning::apply_attributes(self, &contract.result, lanes.clone());
            self.capture(lanes)?;
            // A pointer into the frame can no longer be read through.
            let dangles = |&lane: &Lane| self.world.is_on_stack(lane);
            let bytes =
                contract.result.dereferenceable.max(contract.result.dereferenceable_or_null);
            (bytes == 0 || !lanes.iter().any(dangles)).then_some(())?;
            // Whether the result is a new object is not known.
            let is_null = |lane: &Lane| lane.base == Term::NULL_BASE;
            (!(self.run.is_source && contract.result.noalias) || lanes.iter().all(is_null))
                .then_some(())?;
        }
        self.undefined(
            if contract.has("noreturn") { Term::TRUE } else { Term::FALSE },
            "a function that is `noreturn` returns",
        );
        self.goes_on()?;
        self.run.events.push(Event {
            call: None,
            args,
            heap: self.heap.clone(),
            place: self.place(),
        });
        Some(())
    }
}
