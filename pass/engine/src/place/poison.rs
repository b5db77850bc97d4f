//! Makes sure that a selection is no more poisonous than the source.
//!
//! Classes promise equal bits only. For each site that stands for a value of the source and takes
//! another way, the checker assumes that the value is not poison, collects what else then cannot be, and
//! shows that the new way builds on those values alone. A site that stands for one of them is fine, by
//! induction on the run. Flags of the source's instructions that no longer follow are stripped; any
//! other gap is a fault, and that way is not taken.

use std::cell::OnceCell;

use egg::Id;
use pegopt_peg::{Block, Def, Facts, Flags, Op, Place, Scaffold, Type, Value};
use rustc_hash::FxHashSet;

use super::homes::{Homes, dominates};
use super::{Sites, Way};
use crate::epeg::{Content, EPeg};
use crate::select::{Item, Selector};

/// The most values that one assumption is followed to.
const MAX_CONE: usize = 48;
/// The most sites that one proof visits, which also bounds its recursion.
const MAX_STEPS: u32 = 300;

/// What is assumed not to be poison, each in its latest execution.
#[derive(Clone, Default)]
struct Sound {
    values: Vec<Value>,
    contents: Vec<Content>,
}

pub(super) struct Checker<'a> {
    epeg: &'a EPeg<'a>,
    scaffold: &'a Scaffold<'a>,
    sites: &'a Sites,
    /// The places after which a value is no poison, as the source would have had undefined behaviour.
    guards: OnceCell<Homes<'a, Value, ()>>,
}

struct Proof<'a, 'b> {
    checker: &'a Checker<'b>,
    selector: &'a Selector<'a>,
    stripped: Vec<Value>,
    /// The joins that are being proved, with their assumptions.
    open: Vec<(Item, Vec<Value>)>,
    steps: u32,
}

impl<'a> Checker<'a> {
    pub fn new(epeg: &'a EPeg<'a>, sites: &'a Sites) -> Checker<'a> {
        Checker { epeg, scaffold: epeg.scaffold, sites, guards: OnceCell::new() }
    }

    /// The instructions that lose their flags, or else the sites whose ways are at fault.
    pub fn check(&self, selector: &Selector, live: &[Item]) -> Result<FxHashSet<Value>, Vec<Item>> {
        let (mut stripped, mut faults) = (FxHashSet::default(), Vec::new());
        for &item in live.iter().filter(|&&item| !selector.keeps_incumbent(item)) {
            let site = self.sites.sites[item];
            let (Some(value), Some(place), Some(_)) = (site.stands_for, site.place, site.class)
            else {
                continue;
            };
            let mut proof =
                Proof { checker: self, selector, stripped: Vec::new(), open: Vec::new(), steps: 0 };
            let holds = match (self.def(value).ty, self.sites.way(selector, item).0) {
                (Type::State, Way::Alias) if self.def(value).op == Op::Store => {
                    self.stores_what_is_there(value)
                }
                (Type::State, _) => true,
                _ => proof.way(item, &self.assuming(Sound::default(), value), place),
            };
            if holds { stripped.extend(proof.stripped) } else { faults.push(item) }
        }
        if faults.is_empty() { Ok(stripped) } else { Err(faults) }
    }

    fn def(&self, value: Value) -> &'a Def {
        &self.scaffold.cfg.values[value]
    }

    /// Whether memory holds no poison where the store would have put none.
    fn stores_what_is_there(&self, store: Value) -> bool {
        let sound = self.assuming(Sound::default(), self.def(store).args[2]);
        sound.covers(self.epeg.content_before(store))
    }

    /// Adds a value, and those whose poison it would have taken on.
    fn assuming(&self, mut sound: Sound, value: Value) -> Sound {
        let (mut pending, limit) = (vec![value], sound.values.len() + MAX_CONE);
        let mut next = 0;
        while let Some(&value) = pending.get(next).filter(|_| sound.values.len() < limit) {
            next += 1;
            if sound.values.contains(&value) {
                continue;
            }
            sound.values.push(value);
            let def = self.def(value);
            match def.op {
                Op::Load => match self.epeg.content_before(value) {
                    Content::Stored(stored) => pending.push(stored),
                    content => sound.contents.push(content),
                },
                Op::Phi => pending.push(def.args[0]),
                Op::Join if def.args.len() == 1 => pending.push(def.args[0]),
                Op::Result if self.epeg.is_declared(self.def(def.args[0]).op) => {
                    pending.push(def.args[0])
                }
                // A function may ignore an argument, but not one that is `noundef`.
                op if op.is_integer()
                    || op == Op::Gep
                    || self.epeg.is_declared(op) && def.facts.contains(Facts::STRICT) =>
                {
                    pending.extend(&def.args)
                }
                _ => {}
            }
        }
        sound
    }

    /// Adds the arm that each assumed select or two-way join takes when its gate is `truth`.
    fn given(&self, mut sound: Sound, gate: Id, truth: bool) -> Sound {
        let mut next = 0;
        while let Some(&value) = sound.values.get(next).filter(|_| next < 4 * MAX_CONE) {
            next += 1;
            let (def, Some(place)) = (self.def(value), self.scaffold.place(value)) else {
                continue;
            };
            let arm = match (def.op, self.epeg.gate(place.block)) {
                (Op::Phi, _) if self.epeg.class_at(def.args[0], place.block) == gate => {
                    2 - usize::from(truth)
                }
                (Op::Join, Some((other, swapped))) if other == gate => {
                    usize::from(truth == swapped)
                }
                _ => continue,
            };
            sound = self.assuming(sound, def.args[arm]);
        }
        sound
    }

    /// What is assumed on an edge into a block, given what is assumed within the block.
    fn on_edge(&self, sound: &Sound, block: Block, arm: usize) -> Sound {
        let sound = match self.epeg.gate(block) {
            Some((gate, swapped)) if self.epeg.knowledge(gate).ty == Type::BOOL => {
                self.given(sound.clone(), gate, (arm == 0) != swapped)
            }
            _ => sound.clone(),
        };
        let head = Some(Place { block, index: 0 });
        let (joins, earlier): (Vec<Value>, Vec<Value>) = self
            .settled_at(&sound, block)
            .into_iter()
            .partition(|&value| self.scaffold.place(value) == head);
        let earlier = Sound { values: earlier, contents: Vec::new() };
        joins.iter().fold(earlier, |sound, &join| self.assuming(sound, self.def(join).args[arm]))
    }

    /// The assumed values that exist already at the joins of a block.
    fn settled_at(&self, sound: &Sound, block: Block) -> Vec<Value> {
        let head = Place { block, index: 0 };
        let exists = |value: &Value| {
            self.scaffold.place(*value).is_none_or(|at| dominates(self.scaffold, at, head))
        };
        sound.values.iter().copied().filter(exists).collect()
    }

    fn is_guarded(&self, value: Value, place: Place) -> bool {
        let guards = self.guards.get_or_init(|| {
            let mut guards = Vec::new();
            for (user, def) in &self.scaffold.cfg.values {
                let operand = match def.op {
                    Op::Branch | Op::Switch => def.args[0],
                    op if op.is_division() || matches!(op, Op::Load | Op::Store) => def.args[1],
                    _ => continue,
                };
                let Some(at) = self.scaffold.place(user) else { continue };
                let sound = self.assuming(Sound::default(), operand);
                guards.extend(sound.values.into_iter().map(|value| (value, at, ())));
            }
            Homes::new(self.scaffold, guards)
        });
        guards.above(value, place).next().is_some()
    }
}

impl Sound {
    fn covers(&self, content: Content) -> bool {
        match content {
            Content::Stored(value) => self.values.contains(&value),
            _ => self.contents.contains(&content),
        }
    }
}

impl Proof<'_, '_> {
    /// Whether a site is no poison when control is at `now`.
    fn site(&mut self, item: Item, sound: &Sound, now: Place) -> bool {
        let checker = self.checker;
        let fine = |value: Value| {
            let def = checker.def(value);
            matches!(def.op, Op::Int(_))
                || def.facts.contains(Facts::DEFINED)
                || sound.values.contains(&value)
                || checker.is_guarded(value, now)
        };
        self.steps += 1;
        checker.sites.sites[item].stands_for.is_some_and(fine)
            || (self.steps < MAX_STEPS && self.way(item, sound, now))
    }

    fn way(&mut self, item: Item, sound: &Sound, now: Place) -> bool {
        let checker = self.checker;
        let (way, operands) = checker.sites.way(self.selector, item);
        let class = |item: Item| checker.sites.sites[item].class.expect("a value");
        let (op, ty) = match way {
            Way::Alias => return self.site(operands[0], sound, now),
            Way::New(op, ty) => (op, ty),
            Way::Source(value) => {
                let def = checker.def(value);
                let promises_as_much = |&other: &Value| {
                    let flags = checker.def(other).flags - Flags::OTHER;
                    flags.contains(def.flags) && checker.epeg.same_operation(value, other)
                };
                if !def.flags.is_empty() && !sound.values.iter().any(promises_as_much) {
                    self.stripped.push(value);
                }
                if def.op == Op::Load {
                    return sound.covers(checker.epeg.content_before(value));
                } else if matches!(def.op, Op::Pure(_) | Op::Read(_))
                    && !checker.epeg.is_declared(def.op)
                {
                    // Instructions of one number promise the same, so they are poison for the same operands.
                    let is_twin = |&other: &Value| {
                        checker.def(other).args == def.args
                            && checker.def(other).twins.is_empty()
                            && promises_as_much(&other)
                    };
                    return sound.values.iter().any(is_twin);
                } else if def.facts.contains(Facts::PROMISING) {
                    // The other calls of a declared function need not promise what this one does.
                    return false;
                }
                (def.op, def.ty)
            }
            Way::Fold(_) | Way::Control => unreachable!("no value"),
        };
        match op {
            // A new load is there on the word of an axiom about a declared function.
            Op::Int(_) | Op::Undef | Op::Load => true,
            _ if checker.epeg.is_declared(op) => self.call(op, operands, sound, now),
            Op::Join => self.join(item, operands, sound),
            Op::Phi => {
                let arm = |truth| checker.given(sound.clone(), class(operands[0]), truth);
                self.site(operands[0], sound, now)
                    && self.site(operands[1], &arm(true), now)
                    && self.site(operands[2], &arm(false), now)
            }
            _ if op.is_shift() && !self.amount_fits(class(operands[1]), ty, sound) => false,
            _ if op.is_integer() || op == Op::Gep => {
                operands.iter().all(|&arg| self.site(arg, sound, now))
            }
            _ => false,
        }
    }

    /// A declared call is no poison if its arguments are none, or refine those of an assumed call of that function.
    fn call(&mut self, op: Op, operands: &[Item], sound: &Sound, now: Place) -> bool {
        let checker = self.checker;
        let is_alike = |&&other: &&Value| {
            let (def, place) = (checker.def(other), checker.scaffold.place(other));
            let is_equal = |(&arg, &operand): (&Value, &Item)| {
                place.map(|at| checker.epeg.class_at(arg, at.block))
                    == checker.sites.sites[operand].class
            };
            def.op == op && def.args.iter().zip(operands).all(is_equal)
        };
        let alike = sound.values.iter().find(is_alike).map(|&other| &checker.def(other).args);
        operands.iter().enumerate().skip(usize::from(op.takes_witness())).all(
            |(index, &operand)| {
                alike.is_some_and(|args| {
                    checker.sites.sites[operand].stands_for == Some(args[index])
                }) || self.site(operand, sound, now)
            },
        )
    }

    fn amount_fits(&self, amount: Id, ty: Type, sound: &Sound) -> bool {
        let Checker { epeg, scaffold, .. } = self.checker;
        let shifts_by_it = |&value: &Value| {
            let def = self.checker.def(value);
            let by = |place: Place| epeg.class_at(def.args[1], place.block);
            def.op.is_shift() && scaffold.place(value).map(by) == Some(amount)
        };
        let greatest = epeg.knowledge(amount).known.map(|known| known.greatest());
        greatest < ty.int_width().map(u128::from) || sound.values.iter().any(shifts_by_it)
    }

    /// Proves each arm. Met again across a back edge with no weaker assumptions, it holds by induction.
    fn join(&mut self, item: Item, arms: &[Item], sound: &Sound) -> bool {
        let checker = self.checker;
        let block = checker.sites.sites[item].place.expect("no leaf").block;
        let settled = Sound { values: checker.settled_at(sound, block), contents: Vec::new() };
        let implied = |(other, assumed): &(Item, Vec<Value>)| {
            *other == item && assumed.iter().all(|value| settled.values.contains(value))
        };
        if self.open.iter().any(implied) {
            return true;
        }
        // Only a header is met again, and there the later values say nothing about the edges.
        let is_header = checker.scaffold.headed_by(block).is_some();
        self.open.extend(is_header.then(|| (item, settled.values.clone())));
        let holds = arms.iter().zip(&checker.scaffold.cfg.blocks[block].preds).enumerate().all(
            |(index, (&arm, &pred))| {
                self.site(arm, &checker.on_edge(sound, block, index), checker.scaffold.end_of(pred))
            },
        );
        self.open.truncate(self.open.len() - usize::from(is_header));
        holds
    }
}
