//! Calls, and instructions without a model, which are calls with a contract and no callee.

use std::rc::Rc;

use pegopt_peg::Value;
use pegopt_peg::model::{
    Attributes, Call, Contract, DETERMINISTIC, FastMath, IDEMPOTENT, Layout, Meaning, Scalar, Uses,
};

use super::Walker;
use super::frame::new_promise_in;
use super::prepare::{has_callee, is_pure, may_free, may_write, must_stay};
use super::record::{Action, Event};
use crate::meaning::{
    Lane, Lanes, Machine, Operand, apply_attributes, inexact, shared_undef, tied, varying,
};
use crate::memory::{Area, Clobber, Storage};
use crate::pointers::Captures;
use crate::term::{BASE_WIDTH, Cases, Part, Symbol, Term, Terms};

pub(super) const TAIL: &str = "a `tail` call may use the caller's stack";

/// How a call can touch the caller's memory.
struct Footprint {
    seen: Vec<Area>,
    clobber: Clobber,
    captures: bool,
}

/// How a call may use what an argument points to. For `byval`, the call itself reads it to make the copy.
fn argument_uses(contract: &Contract, param: &Attributes) -> Uses {
    if param.byval.is_some() { Uses::READ } else { param.uses & contract.argument_memory }
}

/// The possible undefs that a call may read more than once. An instruction or an intrinsic uses each operand once, but
/// another callee may use one again and again.
fn repeated_undef(terms: &Terms, call: &Call, args: &[Lanes]) -> Term {
    let undefs = args.iter().map(|arg| terms.any(arg.iter().map(|lane| lane.undef)));
    let is_intrinsic = call.name.as_ref().is_some_and(|name| name.starts_with("llvm."));
    if is_intrinsic || !has_callee(&call.contract) {
        shared_undef(terms, undefs)
    } else {
        terms.any(undefs)
    }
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
            let uses = argument_uses(contract, attributes);
            for lane in lanes.iter().filter(|lane| lane.base != Term::NO_BASE) {
                let is_code = memory.object(lane.base).is_some_and(|object| object.is_code());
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
        // An exception shows the caller whatever outlives this function, and so does a `longjmp`.
        let may_leave = !contract.has("nounwind") || contract.has("noreturn");
        let outliving = if may_leave { memory.outliving() } else { 0 };
        if !contract.other_memory.is_empty() || may_leave {
            seen.retain(|area| !memory.is_reachable(area.base, writable));
            seen.push(memory.reachable(writable | outliving));
        }
        Footprint { seen, captures: clobber.escaped != before, clobber }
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
        args.iter().flatten().for_each(|&lane| self.require_started(lane));
        self.library_requirements(call, &args);
        if let Some(&[callee]) =
            args.last().filter(|_| has_callee(contract)).map(|lanes| &lanes[..])
        {
            self.require_definite(callee, "the callee may be poison");
        }
        self.require_within_contract(contract, &args);
        let returned = contract
            .returned()
            .filter(|&index| Captures::of(&contract.params[index]).result.is_all())
            .filter(|&index| contract.params[index].byval.is_none())
            .map(|index| args[index].clone());
        let is_dropped = matches!(&self.role, super::Role::Source { spreading, .. }
            if !spreading.contains(&self.side.prints[value]));
        let is_idle = is_dropped
            && self.side.users[value].is_empty()
            && contract.promises.iter().any(|p| p.starts_with("allockind(\"alloc"));
        let passed: Vec<Lane> = args.iter().flatten().copied().collect();
        let result = match self.library_result(call, &args, layout) {
            _ if self.side.ends_block(value) => self.event(value, call, args, layout),
            Some(result) => {
                if call.is_tail && self.shows_stack(&self.footprint(contract, &args).seen) {
                    let bases = args.iter().flatten().map(|lane| lane.base).take(args.len() - 1);
                    self.undefined(terms.named("on the stack", 1, bases), TAIL);
                }
                if contract.promises.iter().any(|promise| promise.starts_with('!')) {
                    // The model knows nothing of metadata.
                    self.pure_call(call, &args, layout);
                }
                [result].into_iter().collect()
            }
            // As in LLVM, an allocation that is not used need not happen.
            None if is_idle => return (Lanes::new(), Vec::new()),
            None if is_pure(contract) => self.pure_call(call, &args, layout),
            None => self.event(value, call, args, layout),
        };
        let mut ways = Vec::new();
        if self.side.ends_block(value) {
            let choice = terms.named("target taken", 32, [self.stamp(self.state.last)]);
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
        let result = self.with_call_flags(&passed, result, layout);
        // What is promised of the result holds only if there is one, which a `callbr` has on each of its ways.
        let is_callbr = contract.abi.iter().any(|text| text.starts_with("labels "));
        let returns = ways.first().copied().filter(|_| !is_callbr).unwrap_or(Cases::ALL);
        let reach = self.state.reach;
        self.state.reach = terms.cases.and(reach, returns);
        let result = apply_attributes(self, &contract.result, result);
        self.require_lasting(&contract.result, &result, self.side.may_free);
        self.state.reach = terms.cases.or(self.state.reach, terms.cases.without(reach, returns));
        (result, ways)
    }

    /// Where the target promises to use less memory than the source, its calls must keep that promise.
    fn require_within_contract(&mut self, contract: &Contract, args: &[Lanes]) {
        let own = &self.side.function.contract;
        if self.is_source() || new_promise_in(&self.source.function.contract, own, true).is_none() {
            return;
        }
        let limits = own
            .params
            .iter()
            .fold(own.argument_memory & own.other_memory, |all, param| all & param.uses);
        let is_wider = !limits.contains(contract.other_memory)
            || !own.hidden_memory.contains(contract.hidden_memory);
        self.undefined(
            self.terms.constant(1, is_wider.into()),
            "a call may use memory that the function promises not to",
        );
        for (lanes, attributes) in args.iter().zip(&contract.params) {
            for (lane, usage) in
                lanes.iter().filter(|lane| lane.base != Term::NO_BASE).flat_map(|lane| {
                    argument_uses(contract, attributes).iter().map(move |usage| (lane, usage))
                })
            {
                let is_constant = self.memory.object(lane.base).is_some_and(|object| matches!(&object.storage, Storage::Global(global) if global.is_constant));
                let forbidden =
                    if is_constant { Term::FALSE } else { self.forbidden(lane.base, usage) };
                self.undefined(
                    forbidden,
                    "a call may use memory that the function promises not to",
                );
            }
        }
        let has_extras =
            args.len() > contract.params.len() + usize::from(!contract.params.is_empty());
        self.undefined(
            self.terms
                .constant(1, (has_extras && !limits.contains(contract.argument_memory)).into()),
            "a call may use memory that the function promises not to",
        );
    }

    /// A call that is an event, in the cases in which it does anything.
    fn event(&mut self, value: Value, call: &Call, args: Vec<Lanes>, layout: &Layout) -> Lanes {
        let (sets, cases, before) =
            (&self.terms.cases, self.library_cases(call, &args), self.state.clone());
        let key = self.repeatable(call, &args).filter(|_| !self.side.ends_block(value));
        let earlier = key
            .and_then(|key| self.repeated.get(&key))
            .filter(|(reach, _)| sets.implies(before.reach, *reach));
        // The callee may end otherwise the second time. The source may choose that it does not, but the target may not.
        if let Some((_, result)) = earlier.cloned()
            && (call.contract.has(IDEMPOTENT)
                || call.contract.has(DETERMINISTIC)
                || self.shares_choices())
        {
            return result;
        }
        let writer = self.last_writer();
        self.state.reach = sets.and(before.reach, cases);
        let result = match self.state.reach {
            Cases::NONE => Lanes::new(),
            _ if self.is_source() => self.source_call(value, call, args.clone(), layout),
            _ => self.target_call(call, &args, layout),
        };
        self.allocated(call, &args, &result);
        self.quiet.extend(key.map(|_| (self.state.last, writer)));
        self.repeated.extend(key.map(|key| (key, (self.state.reach, result.clone()))));
        if cases != Cases::ALL {
            let states = [
                self.state.clone(),
                super::State { reach: sets.without(before.reach, cases), ..before },
            ];
            self.state = self.merge_states(
                &states.into_iter().filter(|state| state.reach != Cases::NONE).collect::<Vec<_>>(),
            );
        }
        result
    }

    /// For a call that writes nothing, a term that it shares with those that can end as it does.
    fn repeatable(&self, call: &Call, args: &[Lanes]) -> Option<Term> {
        let (terms, contract) = (self.terms, &call.contract);
        let is_unique = must_stay(contract) || contract.result.noalias;
        let name = (!may_write(contract) && call.name.is_some() && !is_unique)
            .then(|| format!("{contract:?} {}", call.is_tail))?;
        let state = match contract.has(IDEMPOTENT) {
            true => [self.state.free; 2],
            false => [self.state.chains[0], self.last_writer()],
        };
        Some(terms.named(
            &name,
            1,
            args.iter().flatten().flat_map(|lane| lane.parts()).chain(state),
        ))
    }

    /// The time of the last event, or of the one before it if it is a repeatable call.
    fn last_writer(&self) -> Term {
        self.quiet.get(&self.state.last).copied().unwrap_or(self.state.last)
    }

    /// A function of the arguments, of the memory that the call can read, and of the callee's choices.
    fn pure_call(&mut self, call: &Call, args: &[Lanes], layout: &Layout) -> Lanes {
        let (terms, memory, contract) = (self.terms, self.memory, &call.contract);
        let (seen, lanes) = (self.footprint(contract, args).seen, || args.iter().flatten());
        let bits: Vec<Term> = lanes().map(|lane| lane.bits).collect();
        let parts = |(index, lane): (usize, &Lane)| {
            [terms.lane_used_once(&bits, index), lane.poison, lane.base]
        };
        let mut operands: Vec<Term> = lanes().enumerate().flat_map(parts).collect();
        operands.extend((!seen.is_empty()).then(|| memory.visible(self.state.chains[0], &seen)));
        operands.extend((!contract.hidden_memory.is_empty()).then(|| self.stamp(self.state.last)));
        let conventions =
            contract.params.iter().chain([&contract.result]).map(|attributes| &attributes.abi);
        let mut name = format!("{:?} {:?}", contract.abi, conventions.collect::<Vec<_>>());
        let undef = terms.any(lanes().map(|lane| lane.undef));
        let repeated = repeated_undef(terms, call, args);
        if repeated != Term::FALSE {
            let spread = format!("{name} of undefs");
            if self.spreads(terms.named(&spread, 64, operands.iter().copied()), repeated) {
                name = spread;
            }
        }
        let call_term = terms.named(&name, 64, operands.iter().copied());

        let of_values = contract.params.iter().chain([&contract.result]).enumerate();
        let mut promises: Vec<String> = of_values
            .flat_map(|(index, a)| {
                let unused = (!a.uses).iter_names().map(|(usage, _)| format!("no {usage}"));
                let all = a.promises.iter().cloned().chain(unused);
                all.chain(a.returned.then(|| "returned".into()))
                    .map(move |promise| format!("{promise} of {index}"))
            })
            .collect();
        // A new read may break a promise of the function, however safe the callee is.
        let is_speculatable =
            contract.has("speculatable") && seen.is_empty() && contract.hidden_memory.is_empty();
        let may_break = |text: &&String| text.starts_with('!') || !is_speculatable;
        promises.extend(contract.promises.iter().filter(may_break).cloned());
        promises.extend((!is_speculatable).then(|| {
            format!(
                "{:?}",
                (contract.argument_memory, contract.hidden_memory, contract.other_memory)
            )
        }));
        promises.extend(
            (call.is_tail && !seen.is_empty() && self.shows_stack(&seen)).then(|| "tail".into()),
        );
        for promise in promises {
            self.undefined(
                terms.named(
                    &format!("call breaks {promise}"),
                    1,
                    [call_term].into_iter().chain(self.scope_time(&promise)),
                ),
                "a call without effects may be undefined",
            );
        }
        let is_fixed = contract.has(DETERMINISTIC) || layout.lanes.is_empty();
        if !is_fixed && has_callee(contract) {
            self.require_alive_during(call_term);
        }
        let outcome = if is_fixed { call_term } else { self.choice(&name, 64, &operands) };
        let lane = |(index, &(scalar, _)): (usize, &(Scalar, u64))| {
            let lane = Lane::unknown(scalar, memory.may_be_undef, |part, width| {
                terms.named(&format!("result {index} {part:?}"), width, [outcome])
            });
            Lane { undef: terms.any([lane.undef, varying(terms, lane.bits, undef)]), ..lane }
        };
        tied(terms, layout.lanes.iter().enumerate().map(lane).collect())
    }

    fn fast_math(&self) -> FastMath {
        let inst = self.at.1.and_then(|value| self.side.inst(value));
        inst.map_or(FastMath::empty(), |inst| inst.fast)
    }

    /// A result after the call's fast-math flags. Whether one makes poison depends on the operands and the result.
    fn with_call_flags(&mut self, operands: &[Lane], mut lanes: Lanes, layout: &Layout) -> Lanes {
        let (terms, fast) = (self.terms, self.fast_math());
        if fast.is_empty() {
            return lanes;
        }
        let undef = terms.any(operands.iter().map(|lane| lane.undef));
        for (lane, &(scalar, _)) in lanes.iter_mut().zip(&layout.lanes) {
            let values: Vec<Term> = operands.iter().chain([&*lane]).map(|lane| lane.bits).collect();
            let breaks =
                |flag| terms.named(&format!("call breaks {flag:?}"), 1, values.iter().copied());
            let broken = terms.any((fast - fast.loose()).iter().map(breaks));
            let bits = inexact(self, "call", fast, scalar.width(), &values).unwrap_or(lane.bits);
            *lane = Lane { bits, ..lane.poisoned(terms, broken, undef) };
        }
        lanes
    }

    /// The objects of the frame that may be among some areas.
    pub(super) fn stack_in(&self, seen: &[Area]) -> Vec<Rc<crate::memory::Object>> {
        let mut objects = self.memory.stack_objects(u128::MAX);
        objects.retain(|object| {
            seen.iter().any(|&area| self.memory.may_overlap(area, Area::whole(object.base)))
        });
        objects
    }

    pub(super) fn shows_stack(&self, seen: &[Area]) -> bool {
        let is_loose = self.source.has_loose_stack || self.side.has_loose_stack;
        let is_local = |&base: &Term| self.memory.object(base).is_some_and(|o| o.is_on_stack());
        seen.iter()
            .any(|area| is_loose || self.memory.roots(area.base).objects.iter().any(is_local))
            || !self.stack_in(seen).is_empty()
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
        // Even a call that frees nothing may allocate, end a lifetime, or make memory constant.
        if !self.memory.clobber(time).areas.is_empty() {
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
        let Footprint { seen, mut clobber, captures } = self.footprint(&call.contract, &args);
        let unknown = |(index, &(scalar, _)): (u32, &(Scalar, u64))| {
            Lane::unknown(scalar, memory.may_be_undef, |part, width| {
                terms.apply(Symbol::Input { time, index, part }, width, [])
            })
        };
        let mut result = tied(terms, (0..).zip(&layout.lanes).map(unknown).collect());
        if let ([pointer], true) = (&mut result[..], call.contract.result.noalias) {
            let tracked = self.side.is_tracked(value);
            pointer.base = terms.apply(
                Symbol::Input { time, index: u32::MAX - u32::from(tracked), part: Part::Base },
                BASE_WIDTH,
                [],
            );
            memory.declare(pointer.base, pointer.bits, Storage::Fresh, tracked);
            // The callee may have filled it, with any pointer that it knows.
            clobber.areas.push(Area::whole(pointer.base));
        }
        let clobbers = captures || !clobber.areas.is_empty();
        memory.set_clobber(time, clobber);
        let action = Action::Call { call: value, args, result: result.clone(), clobbers };
        self.record.add_event(terms, Event { time, action, before: self.state.clone(), seen });
        if !may_free(&call.contract) {
            self.prover.add_nofree(self.moment(time), self.state.free);
        }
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
            let adds_math = !inst.fast.contains(self.fast_math());
            let promise = new_promise_in(&other.contract, &call.contract, true)
                .or(adds_tail.then(|| "tail".into()))
                .or(adds_math.then(|| "fast-math".into()));
            // The walk follows no exception out of a plain call, so the source has no way that a handler could match.
            let is_plain =
                matches!(event.action, Action::Call { call, .. } if !source.ends_block(call));
            if is_plain
                && !other.contract.has("nounwind")
                && self.at.1.is_some_and(|value| self.side.ends_block(value))
            {
                self.owe(
                    false,
                    &context,
                    format_args!("the call may catch an exception that the source lets out"),
                );
            }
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
                let [ours, theirs]: [Lanes; 2] =
                    [ours, theirs].map(|lanes| {
                        lanes
                            .iter()
                            .map(|&lane| {
                                if is_callee { Lane { base: Term::NO_BASE, ..lane } } else { lane }
                            })
                            .collect()
                    });
                self.owe_lanes(
                    &ours,
                    &theirs,
                    &context,
                    format_args!("operand {} may differ", index + 1),
                );
            }
            let mut state = super::State { reach: cases, ..self.state.clone() };
            self.owe_memory(&event, &mut state, &context);
            self.owe_liveness(&event, &state, &context);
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
