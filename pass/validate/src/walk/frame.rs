//! What the two functions start with: the same parameters, constants and memory, and stack objects in pairs.
//!
//! Any pairing of stack objects of one size is sound, since the source may place its own as the target does.

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Attributes, Contract, Meaning, Scalar};
use pegopt_peg::{Op, Type, Value};

use super::prepare::Prepared;
use crate::meaning::{Lane, Lanes, tied};
use crate::memory::{Area, Conflict, Memory, Storage};
use crate::term::{Content, Symbol, Tag, Term};

/// The start of one function.
#[derive(Clone, Default)]
pub struct Frame {
    /// The constants, parameters and stack objects.
    pub values: SecondaryMap<Value, Lanes>,
    pub chains: Vec<Term>,
    /// Which chains it has a use for.
    pub owns: Vec<bool>,
    /// The stack objects of both functions whose addresses can be seen, and which have markers in the target.
    pub marked: Vec<Term>,
    /// For the target, those of them whose lifetime a marker starts in either function.
    pub unstarted: Vec<Term>,
}

/// The byte that says whether a stack object is alive: it is poison if not.
pub fn life_area(memory: &Memory, start: Term, base: Term) -> Area {
    memory.area(Lane { base, ..Lane::plain(start) }, 1, Tag::NONE)
}

/// The chain of such a byte, with the object alive or dead.
pub fn life(memory: &Memory, area: Area, alive: bool) -> Term {
    let byte = if alive {
        Lane::constant(memory.terms, Scalar::Int(8), 1)
    } else {
        Lane::poison(memory.terms, Scalar::Int(8))
    };
    memory.write(memory.origin(0), area, Content::Scalar, &byte.parts())
}

/// A promise that the target makes and the source does not, or a convention in which they differ. Those
/// about values are not listed, since the walk gives them their meaning.
fn new_promise(source: &Attributes, target: &Attributes) -> Option<String> {
    let added = target
        .promises
        .difference(&source.promises)
        .chain(target.abi.symmetric_difference(&source.abi))
        .next();
    added.cloned().or((target.returned && !source.returned).then(|| "returned".into()))
}

/// The same for a function or a call. With `memory`, how memory is used counts too.
pub fn new_promise_in(source: &Contract, target: &Contract, memory: bool) -> Option<String> {
    let uses = |contract: &Contract| {
        [contract.argument_memory, contract.hidden_memory, contract.other_memory]
            .into_iter()
            .chain(contract.params.iter().map(|p| p.uses))
            .collect::<Vec<_>>()
    };
    let narrower = memory
        && uses(source)
            .into_iter()
            .zip(uses(target))
            .any(|(source, target)| !target.contains(source));
    let added = target
        .promises
        .difference(&source.promises)
        .chain(target.abi.symmetric_difference(&source.abi))
        .next()
        .cloned();
    let mut values =
        source.params.iter().zip(&target.params).chain([(&source.result, &target.result)]);
    added
        .or(narrower.then(|| "less use of memory".into()))
        .or_else(|| values.find_map(|(source, target)| new_promise(source, target)))
}

/// For each of the source's stack objects, the index of the target's that is most like it.
fn pair_allocas(source: &Prepared, target: &Prepared) -> Vec<Option<usize>> {
    let (ours, theirs) = (source.allocas(), target.allocas());
    let fits = |a: usize, b: usize| ours[a].1 == theirs[b].1 && ours[a].2 <= theirs[b].2;
    let title = |side: &Prepared, alloca| side.inst(alloca).map(|inst| inst.title.clone());
    let alike = |a: usize| {
        fits(a, a)
            && title(source, ours[a].0) == title(target, theirs[a].0)
            && source.users[ours[a].0].len().abs_diff(target.users[theirs[a].0].len()) < 64
    };
    if ours.len() == theirs.len() && (0..ours.len()).all(alike) {
        return (0..ours.len()).map(Some).collect();
    }
    // Transformations keep the order of the objects that stay, so this is a best common subsequence.
    let traits = |side: &Prepared, all: &[(Value, u64, u64)]| -> Vec<_> {
        all.iter()
            .map(|&(alloca, ..)| (side.uses(alloca), side.is_private(alloca), title(side, alloca)))
            .collect()
    };
    let (our_traits, their_traits) = (traits(source, &ours), traits(target, &theirs));
    let likeness = |a: usize, b: usize| {
        let (x, y) = (&our_traits[a], &their_traits[b]);
        let shared = 1 + 100 * x.0.intersection(&y.0).count() / x.0.union(&y.0).count().max(1);
        if fits(a, b) {
            shared + 200 * usize::from(x.1 == y.1) + 400 * usize::from(x.2 == y.2)
        } else {
            0
        }
    };
    let mut best = vec![vec![0; theirs.len() + 1]; ours.len() + 1];
    for (a, b) in (0..ours.len()).rev().flat_map(|a| (0..theirs.len()).rev().map(move |b| (a, b))) {
        best[a][b] = (likeness(a, b) + best[a + 1][b + 1]).max(best[a + 1][b]).max(best[a][b + 1]);
    }
    let (mut pairs, mut a, mut b) = (vec![None; ours.len()], 0, 0);
    while a < ours.len() && b < theirs.len() {
        if fits(a, b) && best[a][b] == likeness(a, b) + best[a + 1][b + 1] {
            (pairs[a], a, b) = (Some(b), a + 1, b + 1);
        } else if best[a][b] == best[a + 1][b] {
            a += 1;
        } else {
            b += 1;
        }
    }
    pairs
}

/// The frames of the source and the target.
pub fn frames(memory: &Memory, sides: [&Prepared; 2]) -> Result<[Frame; 2], Conflict> {
    let terms = memory.terms;
    let mut frames = [(); 2].map(|()| Frame {
        chains: vec![memory.origin(0)],
        owns: vec![true],
        ..Frame::default()
    });
    for (side, frame) in sides.iter().zip(&mut frames).rev() {
        for (value, def) in &side.scaffold.cfg.values {
            let scalars =
                || side.function.layout(def.ty).lanes.into_iter().map(|(scalar, _)| scalar);
            frame.values[value] = match def.op {
                Op::Int(bits) => {
                    scalars().map(|scalar| Lane::constant(terms, scalar, bits.get())).collect()
                }
                Op::Poison => scalars().map(|scalar| Lane::poison(terms, scalar)).collect(),
                Op::Symbol(id) => {
                    let lanes = side.function.symbols[id as usize].iter().zip(scalars());
                    lanes
                        .map(|(constant, scalar)| memory.constant(constant, scalar))
                        .collect::<Result<_, _>>()?
                }
                _ => continue,
            };
        }
    }

    let mut index = 0;
    for (position, attributes) in sides[0].function.contract.params.iter().enumerate() {
        let params = sides.map(|side| side.function.cfg.params[position]);
        let layout = sides[0].function.layout(sides[0].function.cfg.values[params[0]].ty);
        let unknown = |&(scalar, _): &(Scalar, u64)| {
            index += 1;
            Lane::unknown(scalar, memory.may_be_undef, |part, width| {
                terms.apply(Symbol::Input { time: 0, index: index - 1, part }, width, [])
            })
        };
        let lanes = tied(terms, layout.lanes.iter().map(unknown).collect());
        if let (&[pointer], true) = (&lanes[..], attributes.noalias || attributes.byval.is_some()) {
            let tracked = sides[0].is_tracked(params[0]) && sides[1].is_tracked(params[1]);
            memory.declare(
                pointer.base,
                pointer.bits,
                Storage::Parameter(attributes.byval.is_some()),
                tracked,
            );
        }
        frames
            .iter_mut()
            .zip(params)
            .for_each(|(frame, param)| frame.values[param].clone_from(&lanes));
    }

    let (ours, theirs, pairs) =
        (sides[0].allocas(), sides[1].allocas(), pair_allocas(sides[0], sides[1]));
    let paired =
        ours.iter().zip(&pairs).map(|(&own, other)| [Some(own), other.map(|other| theirs[other])]);
    let unpaired = (0..theirs.len())
        .filter(|&other| !pairs.contains(&Some(other)))
        .map(|other| [None, Some(theirs[other])]);
    for pair in paired.chain(unpaired) {
        add_stack_object(memory, sides, &mut frames, pair);
    }
    Ok(frames)
}

fn add_stack_object(
    memory: &Memory,
    sides: [&Prepared; 2],
    frames: &mut [Frame; 2],
    pair: [Option<(Value, u64, u64)>; 2],
) {
    let present =
        || sides.into_iter().zip(pair).filter_map(|(side, alloca)| Some((side, alloca?.0)));
    let (side, alloca) = present().next_back().expect("one of the two has it");
    let (Some(&Meaning::Alloca { bytes, align }), Type::Ptr { bits, .. }) =
        (side.meaning(alloca), side.function.cfg.values[alloca].ty)
    else {
        unreachable!("a stack object has a model")
    };
    let mut add_chain = || {
        for (frame, alloca) in frames.iter_mut().zip(pair) {
            frame.chains.push(memory.chain_start(frame.chains.len()));
            frame.owns.push(alloca.is_some());
        }
        frames[0].chains.len() - 1
    };
    let chain =
        if present().all(|(side, alloca)| side.is_private(alloca)) { add_chain() } else { 0 };
    let life_chain =
        present().any(|(side, alloca)| side.lifetime(alloca).is_some()).then(add_chain);
    let starts_dead = present().all(|(side, alloca)| side.lifetime(alloca) == Some(true));
    let tracked = chain == 0 && present().all(|(side, alloca)| side.is_tracked(alloca));
    let pointer = memory.allocate(
        bits,
        align,
        (bytes, true),
        Storage::Stack { starts_dead, chain, life: life_chain },
        tracked,
    );
    if let (0, [Some(_), Some((theirs, ..))]) = (chain, pair)
        && sides[1].lifetime(theirs).is_some()
    {
        frames.iter_mut().for_each(|frame| frame.marked.push(pointer.base));
        let has_start = present().any(|(side, alloca)| side.lifetime(alloca) == Some(true));
        frames[1].unstarted.extend(has_start.then_some(pointer.base));
    }
    for ((side, frame), alloca) in sides.iter().zip(frames).zip(pair) {
        let Some((alloca, ..)) = alloca else { continue };
        frame.values[alloca] = [pointer].into_iter().collect();
        let is_dead = side.lifetime(alloca) == Some(true);
        if let Some(life_chain) = life_chain {
            frame.chains[life_chain] =
                life(memory, life_area(memory, pointer.bits, pointer.base), !is_dead);
        }
        if is_dead && !starts_dead {
            let dead = Lane::poison(memory.terms, Scalar::Int(8)).parts();
            frame.chains[chain] = memory.write(
                frame.chains[chain],
                memory.area(pointer, bytes, Tag::NONE),
                Content::Fill,
                &dead,
            );
        }
    }
}
