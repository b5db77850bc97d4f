//! Finds the first place where a run of the target is none of the source's, and tells of both in words.

use pegopt_peg::model::{Attributes, Contract, Scalar, Uses};

use super::calls::sees_address;
use super::machine::{Event, Run, Stop};
use super::world::{Owner, World};
use crate::meaning::{Lane, is_nan};
use crate::term::Term;

/// Whether the target's value is surely none that the source's can be.
fn differs(world: &World, source: Lane, target: Lane, scalar: Scalar) -> bool {
    let terms = world.terms;
    let owner = |lane: Lane| {
        world.bases.get(&lane.base).map(|&(block, _)| (block, &world.blocks[block].owner))
    };
    match (owner(source), owner(target)) {
        _ if source.poison != Term::FALSE || scalar == Scalar::Opaque => false,
        _ if target.poison == Term::TRUE => true,
        _ if target.undef == Term::LITERAL_UNDEF => source.undef == Term::FALSE,
        _ if source.undef == Term::LITERAL_UNDEF => false,
        (Some((_, Owner::Frame { .. })), _) | (_, Some((_, Owner::Frame { .. }))) => false,
        (Some((_, Owner::Global(a))), Some((_, Owner::Global(b))))
            if a != b
                && (a.may_merge
                    || b.may_merge
                    || (a.is_local && b.is_local && world.options.interprocedural)) =>
        {
            false
        }
        (Some((a, _)), Some((b, _))) if a != b => true,
        _ if matches!(scalar, Scalar::Float(_))
            && [source, target].iter().all(|lane| is_nan(terms, lane.bits) != Term::FALSE) =>
        {
            false
        }
        _ => terms.equal(source.bits, target.bits) == Term::FALSE,
    }
}

/// The places that an event shows, in the source and in the target.
fn shown(world: &World, source: &Event, target: &Event) -> Vec<[(usize, u64); 2]> {
    let contract = source.call.map(|call| &call.contract);
    let sees = |block: usize| match (&world.blocks[block].owner, contract) {
        (_, Some(contract)) => {
            // A callee keeps to its caller's promises too.
            let reads_all = |contract: &Contract| {
                (contract.other_memory & contract.argument_memory).contains(Uses::READ)
                    && contract.params.iter().all(|p| p.uses.contains(Uses::READ))
            };
            world.is_shared(block) && reads_all(contract) && reads_all(&world.source.contract)
        }
        (Owner::Global(global), None) => !(global.is_local && world.options.interprocedural),
        (owner, None) => matches!(owner, Owner::Caller(_)),
    };
    let written = source.heap.written.keys().chain(target.heap.written.keys());
    let mut places: Vec<_> =
        written.filter(|place| sees(place.0)).map(|&place| [place; 2]).collect();
    for ((ours, theirs), attributes) in source
        .args
        .iter()
        .zip(&target.args)
        .zip(contract.iter().flat_map(|contract| &contract.params))
    {
        let [ours, theirs] =
            [ours, theirs].map(|(lanes, _)| lanes.first().and_then(|&lane| world.locate(lane)));
        let reads = contract.is_some_and(|contract| {
            (attributes.uses & contract.argument_memory).contains(Uses::READ)
        });
        if let Some(((a, from), (b, to))) =
            ours.zip(theirs).filter(|((_, from), (_, to))| reads && *from >= 0 && *to >= 0)
        {
            let room = (world.blocks[a].bytes.saturating_sub(from as u64))
                .min(world.blocks[b].bytes.saturating_sub(to as u64));
            let written = |index: &u64| {
                source.heap.written.contains_key(&(a, from as u64 + index))
                    || target.heap.written.contains_key(&(b, to as u64 + index))
            };
            places.extend(
                (0..room.min(attributes.byval.unwrap_or(64)))
                    .filter(written)
                    .map(|index| [(a, from as u64 + index), (b, to as u64 + index)]),
            );
        }
    }
    places
}

fn title(world: &World, event: &Event) -> String {
    let shown: Vec<String> =
        event.args.iter().map(|(lanes, layout)| world.show_all(lanes, &layout.lanes)).collect();
    match (event.call, shown.split_last()) {
        (Some(call), Some((callee, args))) => format!(
            "calls {}({})",
            call.name.as_ref().map_or(callee.clone(), |name| format!("@{name}")),
            args.join(", ")
        ),
        _ => format!("returns {}", shown.concat()).trim_end().into(),
    }
}

/// `None` if the events may be the same, and an empty text if it is unclear whether later ones count.
fn event_difference(world: &mut World, source: &Event, target: &Event) -> Option<String> {
    let contrast = |world: &World| {
        format!(
            "at {}, the target {} where the source {}",
            target.place,
            title(world, target),
            title(world, source)
        )
    };
    let name = |event: &Event| event.call.map(|call| call.name.clone());
    if name(source) != name(target) {
        let is_indirect = |event: &Event| name(event) == Some(None);
        return Some(if is_indirect(source) || is_indirect(target) {
            String::new()
        } else {
            contrast(world)
        });
    }
    let types = |event: &Event| {
        event.args.iter().map(|(_, layout)| layout.lanes.clone()).collect::<Vec<_>>()
    };
    if types(source) != types(target) {
        return Some(contrast(world));
    }
    for (index, ((ours, layout), (theirs, _))) in source.args.iter().zip(&target.args).enumerate() {
        let is_copied = source
            .call
            .and_then(|call| call.contract.params.get(index))
            .is_some_and(|param| param.byval.is_some());
        if !is_copied
            && (0..ours.len())
                .any(|lane| differs(world, ours[lane], theirs[lane], layout.lanes[lane].0))
        {
            // A callee that may neither look at a pointer nor write through it may be unable to tell two apart.
            let can_tell = source.call.is_none_or(|call| {
                let writes = |param: &Attributes| {
                    (param.uses & call.contract.argument_memory).contains(Uses::WRITE)
                };
                sees_address(&call.contract, index)
                    || call.contract.params.get(index).is_some_and(writes)
            });
            return Some(if can_tell { contrast(world) } else { String::new() });
        }
    }
    let (byte, definite) = (Scalar::Int(8), Attributes { noundef: true, ..Attributes::default() });
    for [here, there] in shown(world, source, target) {
        let Some((ours, theirs)) = world.read(&source.heap, here, byte, &definite).zip(world.read(
            &target.heap,
            there,
            byte,
            &definite,
        )) else {
            continue;
        };
        let [ours, theirs] = [ours[0], theirs[0]];
        let is_pointer = [ours, theirs]
            .iter()
            .any(|lane| lane.base != Term::NO_BASE && world.terms.word(lane.bits).is_none());
        if !is_pointer && differs(world, ours, theirs, byte) {
            let [ours, theirs] =
                [ours, theirs].map(|lane| world.show(Lane { base: Term::NO_BASE, ..lane }, byte));
            let place = world.show_place(there.0, there.1.into());
            return Some(format!(
                "at {}, the byte at {place} is {theirs} in the target and {ours} in the source",
                target.place
            ));
        }
    }
    None
}

pub fn difference(world: &mut World, source: &Run, target: &Run) -> Option<String> {
    for (ours, theirs) in source.events.iter().zip(&target.events) {
        if let Some(difference) = event_difference(world, ours, theirs) {
            return Some(difference).filter(|text| !text.is_empty());
        }
    }
    let instead = match source.events.get(target.events.len()) {
        Some(event) => title(world, event),
        None if source.diverges => "runs for ever".into(),
        None => return None,
    };
    match (&target.stop, target.events.get(source.events.len())) {
        (_, Some(event)) => Some(format!(
            "at {}, the target {} where the source {instead}",
            event.place,
            title(world, event)
        )),
        (Some(Stop::Undefined(why)), _) => {
            Some(format!("the target has undefined behaviour {why}; the source {instead}"))
        }
        _ if target.diverges && target.events.len() < source.events.len() => {
            Some(format!("the target runs for ever where the source {instead}"))
        }
        _ => None,
    }
}

pub fn describe(world: &World, run: &Run) -> Vec<String> {
    let ending = match &run.stop {
        _ if run.diverges => Some("runs for ever".into()),
        Some(Stop::Undefined(why)) if !run.is_source => {
            Some(format!("has undefined behaviour {why}"))
        }
        Some(_) if run.is_source => Some("(that call does not return)".into()),
        _ => None,
    };
    run.events.iter().map(|event| title(world, event)).chain(ending).collect()
}
