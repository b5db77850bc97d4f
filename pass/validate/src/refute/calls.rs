//! Calls in the interpreter. The callee is made up, and does only what every contract in sight allows.

use pegopt_peg::model::{Attributes, Call, Contract, Inst, Layout, MISMATCHED, Meaning, Uses};

use super::library::is_modelled;
use super::machine::{Event, Interpreter};
use super::world::Owner;
use crate::meaning::{Lane, Lanes, Machine, Operand, apply_attributes};
use crate::pointers::{Captures, Components};
use crate::term::Term;
use crate::walk::prepare::{has_bundles, is_pure};

/// Whether the interpreter sees every breach of these promises.
pub fn is_understood(attributes: &Attributes) -> bool {
    attributes
        .promises
        .iter()
        .all(|promise| promise.starts_with("captures") || promise == "noalias")
        && !attributes.returned
}

/// Whether a promise of a function, a call or metadata is one whose breach the interpreter would not see.
pub fn is_special(promise: &str) -> bool {
    promise.starts_with('!') || promise.starts_with("alloc") || promise == "nocreateundeforpoison"
}

/// Whether a contract says more of a callee than a made-up one would keep to: that another function may stand for it,
/// or that it has no effect though it may write.
fn limits_callee(contract: &Contract) -> bool {
    let names_variant = |text: &String| {
        ["\"vector-function-abi-variant\"", "\"modular-format\"", "\"alloc-"]
            .iter()
            .any(|name| text.starts_with(name))
    };
    contract.promises.iter().chain(&contract.abi).any(names_variant)
        || (contract.has("speculatable") && !is_pure(contract))
}

/// Whether a callee's behaviour may depend on all the bits of an argument.
pub fn sees_address(contract: &Contract, index: usize) -> bool {
    let captures = contract.params.get(index).map_or(Captures::ALL, Captures::of);
    captures.other.contains(Components::ADDRESS)
}

/// Whether a made-up callee could do something under one contract that it could not under another.
fn allows_more(contract: &Contract, other: &Contract) -> bool {
    let uses = |of: &Contract| [of.argument_memory, of.hidden_memory, of.other_memory];
    let is_freer = |(own, other): (&Attributes, &Attributes)| {
        !other.uses.contains(own.uses) || (other.returned && !own.returned)
    };
    uses(contract).into_iter().zip(uses(other)).any(|(own, other)| !other.contains(own))
        || contract.params.iter().zip(&other.params).any(is_freer)
}

impl<'a> Interpreter<'a, '_, '_> {
    pub fn call(
        &mut self,
        call: &'a Call,
        mut args: Vec<Operand>,
        layout: &Layout,
    ) -> Option<Lanes> {
        let (terms, contract, own) = (self.world.terms, &call.contract, &self.function.contract);
        let returned = contract.returned();
        let understood = |param: &Attributes| {
            is_understood(&Attributes { returned: false, ..param.clone() })
                && !(param.noalias && args.len() > 2)
        };
        let is_mismatched = contract.abi.iter().any(|text| text.starts_with(MISMATCHED));
        if self.run.is_source && is_mismatched {
            return None;
        }
        ((!call.is_known || is_modelled(call))
            && !has_bundles(contract)
            && !limits_callee(contract)
            && !contract.promises.iter().any(|promise| is_special(promise))
            && contract.params.iter().all(understood)
            && is_understood(&contract.result))
        .then_some(())?;
        // One callee must behave alike for both, so the target's may not use a freedom that the source's call denies it.
        let is_freer = |other: &Inst| matches!(&other.meaning, Meaning::Call(other) if other.name == call.name && allows_more(contract, &other.contract));
        (self.run.is_source || !self.world.source.insts.iter().any(is_freer)).then_some(())?;
        for ((lanes, _), attributes) in args.iter_mut().zip(&contract.params) {
            *lanes = apply_attributes(self, attributes, lanes.clone());
            attributes.byval.inspect(|&bytes| self.dereferenceable(lanes[0], bytes, Term::TRUE));
            // These must point to an object of their type, which is sure only of one in the frame.
            if attributes
                .abi
                .iter()
                .any(|text| text.starts_with("sret") || text.starts_with("byref"))
            {
                let (block, _) = self.world.locate(lanes[0])?;
                matches!(self.world.blocks[block].owner, Owner::Frame { .. }).then_some(())?;
            }
            if !attributes.uncaptured {
                self.capture(lanes)?;
            }
        }
        // The interpreter cannot come back to a call.
        (!contract.abi.contains("returns_twice")).then_some(())?;
        let callee = args.last()?.0[0];
        self.require_definite(callee, "the callee may be poison");
        self.goes_on()?;
        let lanes: Vec<Lane> = args.iter().flat_map(|(lanes, _)| lanes.iter().copied()).collect();
        (!(call.is_tail && lanes.iter().any(|&lane| self.world.is_on_stack(lane)))).then_some(())?;
        if call.is_known {
            let result = self.library_result(call, &args, layout.lanes.first()?.0)?;
            return Some(apply_attributes(self, &contract.result, [result].into_iter().collect()));
        }
        // Through a pointer, only a function that this module names is known to be one.
        let is_function = |(block, _): (usize, i128)| matches!(&self.world.blocks[block].owner, Owner::Global(global) if global.is_function);
        (call.name.is_some()
            || self.world.locate(callee).is_some_and(|place| !is_function(place) && place.1 >= 0))
        .then_some(())?;

        // A call that could keep no record of itself may as well be a function of its arguments.
        let is_seen = (contract.hidden_memory & own.hidden_memory).is_all();
        let is_definite = |lane: &Lane| {
            terms.any([lane.poison, lane.undef]) == Term::FALSE && terms.word(lane.bits).is_some()
        };
        (is_seen || lanes.iter().all(is_definite)).then_some(())?;
        let number = self.run.events.len() as u32 + 1;
        let key = match is_seen {
            true => (
                format!("call {number}"),
                layout.lanes.iter().map(|lane| terms.constant(lane.0.width(), 0)).collect(),
            ),
            false => (
                format!("@{}", call.name.as_deref().unwrap_or("?")),
                (0..)
                    .zip(&args)
                    .flat_map(|(index, (lanes, _))| {
                        lanes.iter().filter(move |_| sees_address(contract, index))
                    })
                    .map(|lane| lane.bits)
                    .collect(),
            ),
        };
        // An argument of another type would be returned through a `bitcast`.
        returned.is_none_or(|index| args[index].1 == *layout).then_some(())?;
        let result = returned.map(|index| args[index].0.clone());
        if is_seen {
            self.changes += 1;
            self.run.events.push(Event {
                call: Some(call),
                args: args.clone(),
                heap: self.heap.clone(),
                place: self.place(),
            });
            self.overwrite(call, &args, number);
        }
        (!contract.has("noreturn")).then_some(())?;
        if result.is_none() && !self.world.results.contains_key(&key) {
            let drawn = layout
                .lanes
                .iter()
                .map(|&(scalar, _)| self.world.draw(scalar, &contract.result, None))
                .collect::<Option<Lanes>>()?;
            if !drawn.is_empty() {
                self.world.note(|world| {
                    format!("{} returns {}", key.0, world.show_all(&drawn, &layout.lanes))
                });
            }
            self.world.results.insert(key.clone(), drawn);
        }
        Some(apply_attributes(
            self,
            &contract.result,
            result.unwrap_or_else(|| self.world.results[&key].clone()),
        ))
    }

    /// Lets the callee write all over what it may, if calls do so in this world. What it leaves in a stack
    /// object that it is lent is not made up, since checkers disagree about that.
    fn overwrite(&mut self, call: &Call, args: &[Operand], number: u32) {
        let (contract, own) = (&call.contract, &self.function.contract);
        let is_free = |uses: Uses| uses.contains(Uses::WRITE);
        // Where the function limits the use of a parameter, what it points to may be anything shared.
        let is_unlimited = is_free(own.other_memory & own.argument_memory)
            && own.params.iter().all(|param| is_free(param.uses));
        if self.world.calls_write
            && is_free(contract.other_memory & contract.argument_memory)
            && is_unlimited
            && contract.params.iter().all(|param| is_free(param.uses))
        {
            self.heap.epoch = number;
            self.heap.written.retain(|&(block, _), _| !self.world.is_shared(block));
        }
        for ((lanes, _), attributes) in args.iter().zip(&contract.params) {
            let place = lanes.first().and_then(|&lane| self.world.locate(lane));
            let Some((block, _)) = place.filter(|&(block, _)| {
                self.world.blocks[block].owner == Owner::Frame { is_copy: false }
            }) else {
                continue;
            };
            if is_free(attributes.uses & contract.argument_memory)
                && attributes.byval.is_none()
                && !self.heap.dead.contains(&block)
            {
                self.heap.written.retain(|&(other, _), _| other != block);
                self.heap.lent.insert(block);
            }
        }
    }
}
