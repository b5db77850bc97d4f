//! Calls, and instructions without a model, which are calls with a contract and no callee.

use std::rc::Rc;

use pegopt_peg::Value;
use pegopt_peg::model::{Attributes, Call, Contract, Layout, Meaning, Scalar, Uses};

use super::Walker;
use super::frame::new_promise_in;
use super::prepare::is_pure;
use super::record::{Action, Event};
use crate::meaning::{Lane, Lanes, Machine, Operand, apply_attributes, varying};
use crate::memory::{Area, Clobber, Storage};
use crate::term::{BASE_WIDTH, Cases, Part, Symbol, Term};

/// Functions of the C library, each with the arguments that it always reads or writes a byte through, and
/// the argument that gives the number of bytes instead, if there is one.
const LIBRARY: [(&str, &[usize], Option<usize>); 20] = [
    ("strlen", &[0], None),
    ("strchr", &[0], None),
    ("strrchr", &[0], None),
    ("strcmp", &[0, 1], None),
    ("strcpy", &[0, 1], None),
    ("stpcpy", &[0, 1], None),
    ("strcat", &[0, 1], None),
    ("strstr", &[0, 1], None),
    ("printf", &[0], None),
    ("puts", &[0], None),
    ("sprintf", &[0, 1], None),
    ("strncmp", &[0, 1], Some(2)),
    ("strncpy", &[0, 1], Some(2)),
    ("strncat", &[0, 1], Some(2)),
    ("snprintf", &[0], Some(1)),
    ("memchr", &[0], Some(2)),
    ("memrchr", &[0], Some(2)),
    ("memcmp", &[0, 1], Some(2)),
    ("bcmp", &[0, 1], Some(2)),
    ("strnlen", &[0], Some(1)),
];

/// How a call can touch the caller's memory.
struct Footprint {
    seen: Vec<Area>,
    clobber: Clobber,
    captures: bool,
}

impl Walker<'_, '_> {
    fn footprint(&self, contract: &Contract, args: &[Lanes]) -> Footprint {
        let (memory, plain) = (self.memory, Attributes::default());
        let before = memory.escaped(self.state.chains[0]);
        let (mut seen, mut clobber) =
            (Vec::new(), Clobber { escaped: before, ..Clobber::default() });
        let mut writable = before;
        for (index, lanes) in args.iter().enumerate() {
            let attributes = contract.params.get(index).unwrap_or(&plain);
            let uses = if attributes.byval.is_some() {
                Uses::READ
            } else {
                attributes.uses & contract.argument_memory
            };
            for lane in lanes.iter().filter(|lane| lane.base != Term::NO_BASE) {
                let is_code = memory.object(lane.base).is_some_and(
                    |object| matches!(&object.storage, Storage::Global(g) if g.is_function),
                );
                seen.extend((!uses.is_empty() && !is_code).then_some(Area::whole(lane.base)));
                if uses.contains(Uses::WRITE) && !is_code {
                    clobber.areas.push(Area::whole(lane.base));
                    writable |= memory.locals_of(lane.base);
                }
                if !attributes.uncaptured && attributes.byval.is_none() {
                    clobber.escaped |= memory.locals_of(lane.base);
                }
            }
        }
        if contract.other_memory.contains(Uses::WRITE) {
            (clobber.areas, clobber.resets) = (vec![memory.reachable(writable)], Some(writable));
        }
        // An exception shows the caller whatever outlives this function.
        let outliving = if contract.has("nounwind") { 0 } else { memory.outliving() };
        if !contract.other_memory.is_empty() || !contract.has("nounwind") {
            seen.retain(|area| !memory.is_reachable(area.base, writable));
            seen.push(memory.reachable(writable | outliving));
        }
        Footprint { seen, captures: clobber.escaped != before, clobber }
    }

    /// What the C standard requires of the pointers that a library function gets.
    fn library_requirements(&mut self, call: &Call, args: &[Lanes]) {
        let terms = self.terms;
        let entry =
            LIBRARY.iter().find(|entry| call.is_library && call.name.as_deref() == Some(entry.0));
        let Some(&(name, pointers, count)) = entry else { return };
        let when = count.map_or(Term::TRUE, |count| terms.is_nonzero(args[count][0].bits));
        for &index in pointers {
            let pointer = args[index][0];
            self.undefined(
                terms.and(when, terms.any([pointer.poison, pointer.undef])),
                "a library function may get poison",
            );
            let count = count
                .filter(|_| matches!(name, "memcmp" | "bcmp"))
                .map(|count| args[count][0].bits);
            let length = count.map_or(terms.like(pointer.bits, 1), |count| {
                terms.resize(count, terms.width(pointer.bits), false)
            });
            self.require_valid(pointer, length, when);
        }
    }

    /// The result, and the cases for each target.
    pub(super) fn call(
        &mut self,
        value: Value,
        call: &Call,
        operands: &[Operand],
        layout: &Layout,
        targets: usize,
    ) -> (Lanes, Vec<Cases>) {
        let (terms, contract) = (self.terms, &call.contract);
        let mut args: Vec<Lanes> = operands.iter().map(|(lanes, _)| lanes.clone()).collect();
        for (lanes, attributes) in args.iter_mut().zip(&contract.params) {
            *lanes = apply_attributes(self, attributes, std::mem::take(lanes));
            attributes.byval.inspect(|&bytes| self.dereferenceable(lanes[0], bytes, Term::TRUE));
        }
        self.library_requirements(call, &args);
        if let Some(&[callee]) = args
            .last()
            .filter(|_| contract.abi.iter().any(|text| text.starts_with("call ")))
            .map(|lanes| &lanes[..])
        {
            self.require_definite(callee, "the callee may be poison");
        }
        let returned = contract
            .params
            .iter()
            .position(|param| param.returned)
            .map(|index| args[index].clone());
        let result = match is_pure(contract) && !self.is_last(value) {
            true => self.pure_call(call, &args, layout),
            false if self.is_source() => self.source_call(value, call, args, layout),
            false => self.target_call(call, &args, layout),
        };
        let mut ways = Vec::new();
        if self.is_last(value) {
            let choice = terms.named("target taken", 32, [self.state.last]);
            ways = (0..targets as u128)
                .map(|index| {
                    terms.within(
                        choice,
                        index,
                        if index + 1 == targets as u128 { 0 } else { index + 1 },
                    )
                })
                .collect();
            if targets == 1 || (contract.has("nounwind") && call.name.is_some()) {
                ways = vec![Cases::ALL];
            }
        } else if contract.has("noreturn") {
            self.undefined(Term::TRUE, "a call that is `noreturn` may return");
        }
        let result = returned.filter(|lanes| lanes.len() == result.len()).unwrap_or(result);
        // What is promised of the result holds only if there is one.
        let reach = self.state.reach;
        self.state.reach = terms.cases.and(reach, ways.first().copied().unwrap_or(Cases::ALL));
        let result = apply_attributes(self, &contract.result, result);
        self.state.reach = terms.cases.or(
            self.state.reach,
            terms.cases.without(reach, ways.first().copied().unwrap_or(Cases::ALL)),
        );
        (result, ways)
    }

    fn is_last(&self, value: Value) -> bool {
        self.side.function.cfg.blocks[self.at.0].exit() == value
    }

    /// A function of the arguments and of the memory that the call can read.
    fn pure_call(&mut self, call: &Call, args: &[Lanes], layout: &Layout) -> Lanes {
        let (terms, memory, contract) = (self.terms, self.memory, &call.contract);
        let (seen, lanes) = (self.footprint(contract, args).seen, || args.iter().flatten());
        let mut operands: Vec<Term> =
            lanes().flat_map(|lane| [lane.bits, lane.poison, lane.base]).collect();
        operands.extend((!seen.is_empty()).then(|| memory.visible(self.state.chains[0], &seen)));
        operands.extend((!contract.hidden_memory.is_empty()).then_some(self.state.last));
        let conventions =
            contract.params.iter().chain([&contract.result]).map(|attributes| &attributes.abi);
        let name = format!("{:?} {:?}", contract.abi, conventions.collect::<Vec<_>>());
        let call_term = terms.named(&name, 64, operands);
        let undef = terms.any(lanes().map(|lane| lane.undef));

        let of_values = contract.params.iter().chain([&contract.result]).enumerate();
        let mut promises: Vec<String> = of_values
            .flat_map(|(index, a)| {
                a.promises.iter().map(move |promise| format!("{promise} of {index}"))
            })
            .collect();
        promises
            .extend(contract.promises.iter().filter(|_| !contract.has("speculatable")).cloned());
        promises.extend(
            (!contract.has("speculatable"))
                .then(|| format!("{:?}", (contract.argument_memory, contract.other_memory))),
        );
        promises.extend(
            (call.is_tail && !seen.is_empty() && self.shows_stack(&seen)).then(|| "tail".into()),
        );
        promises.extend(
            (2..8)
                .chain(0..2)
                .filter(|bit| self.fast_math() >> bit & 1 == 1)
                .map(|bit| format!("fast-math flag {bit}")),
        );
        for promise in promises {
            self.undefined(
                terms.named(&format!("call breaks {promise}"), 1, [call_term]),
                "a call without effects may be undefined",
            );
        }
        let lane = |(index, &(scalar, _)): (usize, &(Scalar, u64))| {
            let lane = Lane::unknown(scalar, memory.may_be_undef, |part, width| {
                terms.named(&format!("result {index} {part:?}"), width, [call_term])
            });
            Lane { undef: terms.any([lane.undef, varying(terms, lane.bits, undef)]), ..lane }
        };
        layout.lanes.iter().enumerate().map(lane).collect()
    }

    fn fast_math(&self) -> u8 {
        self.at.1.and_then(|value| self.side.inst(value)).map_or(0, |inst| inst.fast.bits())
    }

    /// The objects of the frame that may be among some areas.
    fn stack_in(&self, seen: &[Area]) -> Vec<Rc<crate::memory::Object>> {
        let mut objects = self.memory.stack_objects(u128::MAX);
        objects.retain(|object| {
            seen.iter().any(|&area| self.memory.may_overlap(area, Area::whole(object.base)))
        });
        objects
    }

    fn shows_stack(&self, seen: &[Area]) -> bool {
        !self.stack_in(seen).is_empty()
    }

    /// The run after the call at a time, given the run before it.
    fn after_call(
        &self,
        mut state: super::State,
        time: u32,
        contract: &Contract,
        clobbers: bool,
    ) -> super::State {
        let now = self.moment(time);
        state.last = now;
        if !(contract.has("nounwind") && contract.has("willreturn")) {
            state.stop = now;
        }
        if !contract.has("nofree") && !self.memory.clobber(time).areas.is_empty() {
            state.free = now;
        }
        if clobbers {
            let after = self.memory.clobbered(state.chains[0], time);
            Rc::make_mut(&mut state.chains)[0] = after;
        }
        state
    }

    fn source_call(
        &mut self,
        value: Value,
        call: &Call,
        args: Vec<Lanes>,
        layout: &Layout,
    ) -> Lanes {
        let (terms, memory, time) = (self.terms, self.memory, self.tick());
        let Footprint { seen, clobber, captures } = self.footprint(&call.contract, &args);
        let clobbers = captures || !clobber.areas.is_empty();
        memory.set_clobber(time, clobber);
        let unknown = |(index, &(scalar, _)): (u32, &(Scalar, u64))| {
            Lane::unknown(scalar, memory.may_be_undef, |part, width| {
                terms.apply(Symbol::Input { time, index, part }, width, [])
            })
        };
        let mut result: Lanes = (0..).zip(&layout.lanes).map(unknown).collect();
        if let ([pointer], true) = (&mut result[..], call.contract.result.noalias) {
            let tracked = self.side.is_tracked(value);
            pointer.base = terms.apply(
                Symbol::Input { time, index: u32::MAX - u32::from(tracked), part: Part::Base },
                BASE_WIDTH,
                [],
            );
            memory.declare(pointer.base, pointer.bits, Storage::Fresh, tracked);
        }
        let action = Action::Call { call: value, args, result: result.clone(), clobbers };
        self.record.add_event(terms, Event { time, action, before: self.state.clone(), seen });
        self.state = self.after_call(self.state.clone(), time, &call.contract, clobbers);
        result
    }

    fn target_call(&mut self, call: &Call, args: &[Lanes], layout: &Layout) -> Lanes {
        let (terms, source) = (self.terms, self.source);
        let counterpart = |action: &Action| match action {
            Action::Call { call, .. } => source.inst(*call).and_then(|inst| {
                if let Meaning::Call(call) = &inst.meaning { Some((inst, call)) } else { None }
            }),
            _ => None,
        };
        let fits = |action: &Action| {
            counterpart(action).is_some_and(|(_, other)| {
                other.contract.abi == call.contract.abi
                    && (other.name == call.name || other.name.is_none() || call.name.is_none())
            })
        };
        let (mut states, mut results) = (Vec::new(), Vec::new());
        for (event, cases) in self.match_events(&fits, "the source may not make this call next") {
            let (Action::Call { args: expected, result, clobbers, .. }, Some((inst, other))) =
                (&event.action, counterpart(&event.action))
            else {
                continue;
            };
            let context = self.context().within(cases);
            let adds_tail = call.is_tail && !other.is_tail && self.shows_stack(&event.seen);
            let adds_math = self.fast_math() & !inst.fast.bits() != 0;
            let promise = new_promise_in(&other.contract, &call.contract, true)
                .or(adds_tail.then(|| "tail".into()))
                .or(adds_math.then(|| "fast-math".into()));
            if let Some(promise) = promise {
                self.owe(
                    false,
                    &context,
                    format_args!("the call promises `{promise}`, unlike the source's"),
                );
            }
            for (index, (ours, theirs)) in expected.iter().zip(args).enumerate() {
                // A callee has no provenance to speak of.
                let is_callee = index + 1 == args.len() && call.name != other.name;
                let ours: Lanes = ours
                    .iter()
                    .map(
                        |&lane| if is_callee { Lane { base: Term::NO_BASE, ..lane } } else { lane },
                    )
                    .collect();
                self.owe_lanes(
                    &ours,
                    theirs,
                    &context,
                    format_args!("operand {} may differ", index + 1),
                );
            }
            let mut state = super::State { reach: cases, ..self.state.clone() };
            self.owe_memory(&event, &mut state, &context);
            for object in self.stack_in(&event.seen) {
                let [ours, theirs] = [&event.before, &state].map(|state| {
                    self.liveness(&object, &state.chains).into_iter().collect::<Lanes>()
                });
                self.owe_lanes(
                    &ours,
                    &theirs,
                    &context,
                    format_args!("a stack object that the callee can reach may be dead"),
                );
            }
            states.push(self.after_call(state, event.time, &other.contract, *clobbers));
            results.push((cases, result.clone()));
        }
        self.state = self.merge_states(&states);
        let arms = |lane: usize| {
            results.iter().map(|(cases, lanes)| (*cases, lanes[lane])).collect::<Vec<_>>()
        };
        let lane = |(index, &(scalar, _)): (usize, &(Scalar, u64))| match results.is_empty() {
            true => Lane::poison(terms, scalar),
            false => Lane::merge(terms, self.state.reach, &arms(index)),
        };
        layout.lanes.iter().enumerate().map(lane).collect()
    }
}
