//! Memory as a chain of writes, and loads as a search along it.
//!
//! A pointer is an address and a *base*, the object that it may access. What is known of which accesses
//! overlap is in [`alias`], and holds only in runs without undefined behaviour: the source's are assumed to
//! be such, and the target's are proved to be.

mod alias;
mod objects;

use std::cell::RefCell;

pub use alias::Overlap;
pub use objects::{Conflict, Object, Storage};
use pegopt_peg::model::{Constant, Scalar};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::meaning::{Lane, varying};
use crate::term::{BASE_WIDTH, Cases, Content, Kind, Node, Part, Symbol, Tag, Term, Terms};

/// Some bytes of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Area {
    pub base: Term,
    /// The address and the length; without them, it is anywhere in the object.
    pub range: Option<(Term, Term)>,
    pub tag: Tag,
}

impl Area {
    pub fn whole(base: Term) -> Area {
        Area { base, range: None, tag: Tag::NONE }
    }

    /// The same bytes and type, as a load that was not resolved has them.
    pub fn unaligned(self) -> Area {
        Area { tag: Tag { is_aligned: false, ..self.tag }, ..self }
    }

    pub fn of_write(write: &Node) -> Option<Area> {
        let Kind::Write(_, tag) = write.kind else { return None };
        Some(Area { base: write.args[2], range: Some((write.args[1], write.args[3])), tag })
    }
}

/// The unknown writes of a call or a loop.
#[derive(Clone, Default)]
pub struct Clobber {
    /// Where they may go.
    pub areas: Vec<Area>,
    /// The local objects that have escaped afterwards.
    pub escaped: u128,
    /// For a call that sees and may change all that it can reach, those local objects.
    pub resets: Option<u128>,
}

pub struct Memory<'a> {
    pub terms: &'a Terms,
    pub big_endian: bool,
    /// Whether bytes whose writer is unknown may be undef.
    pub may_be_undef: bool,
    objects: objects::Objects,
    aliases: alias::Aliases,
    /// By time.
    clobbers: RefCell<FxHashMap<u32, Clobber>>,
    loads: RefCell<FxHashMap<(Term, Area), Lane>>,
}

impl<'a> Memory<'a> {
    pub fn new(terms: &'a Terms, big_endian: bool, may_be_undef: bool) -> Memory<'a> {
        let (objects, aliases, clobbers, loads) = Default::default();
        Memory { terms, big_endian, may_be_undef, objects, aliases, clobbers, loads }
    }

    /// Forgets what depends on the clobbers, before they are set anew.
    pub fn reset(&self) {
        self.clobbers.borrow_mut().clear();
        self.forget_lookups();
    }

    /// The same before some of them are.
    pub fn forget_lookups(&self) {
        self.loads.borrow_mut().clear();
        self.aliases.reset();
    }

    pub fn origin(&self, time: u32) -> Term {
        self.terms.make(Kind::Origin(time), 0, [])
    }

    /// The start of a chain other than the first. It differs from every other's, as a proof tells chains apart by their terms.
    pub fn chain_start(&self, chain: usize) -> Term {
        self.terms.make(Kind::Origin(0), 0, [self.terms.constant(32, chain as u128)])
    }

    pub fn set_clobber(&self, time: u32, clobber: Clobber) {
        self.clobbers.borrow_mut().insert(time, clobber);
    }

    pub fn clobber(&self, time: u32) -> Clobber {
        self.clobbers.borrow()[&time].clone()
    }

    pub fn clobbered(&self, memory: Term, time: u32) -> Term {
        self.terms.make(Kind::Clobber(time), 0, [memory])
    }

    pub fn area(&self, pointer: Lane, bytes: u64, tag: Tag) -> Area {
        Area {
            base: pointer.base,
            range: Some((pointer.bits, self.terms.length(pointer.bits, bytes))),
            tag,
        }
    }

    /// The bytes that a node reads, if it is a load.
    pub fn area_of_load(&self, load: &Node) -> Option<Area> {
        let Kind::Load(_, bytes, tag) = load.kind else { return None };
        Some(self.area(Lane { base: load.args[2], ..Lane::plain(load.args[1]) }, bytes.into(), tag))
    }

    /// The constant length of an area.
    pub fn length(&self, area: Area) -> Option<u128> {
        self.terms.number(area.range?.1)
    }

    /// Some of the bytes of an area that has an address.
    pub fn part(&self, area: Area, offset: u128, bytes: u128) -> Area {
        let range = area.range.map(|(address, _)| {
            (self.terms.offset(address, offset), self.terms.like(address, bytes))
        });
        Area {
            range,
            tag: Tag { is_aligned: area.tag.is_aligned && range == area.range, ..area.tag },
            ..area
        }
    }

    pub fn write(&self, memory: Term, area: Area, content: Content, operands: &[Term]) -> Term {
        let (address, length) = area.range.expect("a write has an address");
        if self.terms.number(length) == Some(0) {
            return memory;
        }
        let args = [memory, address, area.base, length].into_iter().chain(operands.iter().copied());
        self.terms.make(Kind::Write(content, area.tag), 0, args)
    }

    /// A value as the bytes that a store of it writes. LLVM leaves the padding unspecified.
    pub fn padded(&self, lane: Lane) -> Lane {
        let width = self.terms.width(lane.bits);
        match width.next_multiple_of(8) - width {
            0 => lane,
            more => Lane {
                bits: self.terms.concat(self.terms.named("padding", more, [lane.bits]), lane.bits),
                ..lane
            },
        }
    }

    /// Bytes as the value that a load of them gives.
    pub fn typed(&self, bytes: Lane, scalar: Scalar) -> Lane {
        let bits = self.terms.resize(bytes.bits, scalar.width(), false);
        let base = if matches!(scalar, Scalar::Ptr(_)) {
            self.pointer_base(bytes.base, bits, 8)
        } else {
            Term::NO_BASE
        };
        Lane { bits, base, ..bytes }
    }

    /// Bytes that were stored as an integer point to whatever is at that address.
    fn pointer_base(&self, base: Term, address: Term, depth: u32) -> Term {
        match self.terms.as_choice(base) {
            _ if base == Term::NO_BASE => self.terms.wild(address),
            Some(_) if !self.may_lack_base(base) => base,
            Some(_) if depth == 0 => self.terms.wild(address),
            Some((cases, then, otherwise)) => {
                let arm = |base, care| {
                    self.pointer_base(base, self.terms.decided(address, care), depth - 1)
                };
                self.terms.choose(
                    cases,
                    arm(then, cases),
                    arm(otherwise, self.terms.cases.not(cases)),
                )
            }
            None => base,
        }
    }

    /// So many bytes of a value, from an offset in memory.
    pub fn slice(&self, lane: Lane, offset: u32, bytes: u32) -> Lane {
        let total = self.terms.width(lane.bits) / 8;
        let low = if self.big_endian { total - offset - bytes } else { offset };
        match self.terms.kind(lane.bits) {
            _ if bytes == total => lane,
            Kind::Apply(Symbol::Undef) => {
                Lane { bits: self.terms.apply(Symbol::Undef, 8 * bytes, []), ..lane }
            }
            _ => {
                let (terms, part) = (self.terms, self.terms.extract(lane.bits, 8 * low, 8 * bytes));
                let is_tied = terms.has_undef(part) && !terms.is_bare_undef(lane.bits);
                lane.derived(terms, if is_tied { terms.used_once(part) } else { part })
            }
        }
    }

    /// Two runs of bytes, one after the other in memory.
    pub fn join(&self, first: Lane, second: Lane) -> Lane {
        let terms = self.terms;
        let (high, low) = if self.big_endian { (first, second) } else { (second, first) };
        let width = terms.width(first.bits) + terms.width(second.bits);
        let is_undef = |lane: Lane| terms.kind(lane.bits) == Kind::Apply(Symbol::Undef);
        let shares = |a, b| {
            crate::meaning::undef_sources(terms, a)
                .iter()
                .any(|s| crate::meaning::undef_sources(terms, b).contains(s))
        };
        let bits = match () {
            () if is_undef(first) && is_undef(second) => terms.apply(Symbol::Undef, width, []),
            () if shares(first.undef, second.undef) => {
                terms.named("bytes of undefs", width, [high.bits, low.bits])
            }
            () => terms.concat(high.bits, low.bits),
        };
        let base = if first.base == second.base { first.base } else { Term::NO_BASE };
        let undef = terms.any([first.undef, second.undef]);
        Lane { bits, poison: terms.any([first.poison, second.poison]), base, undef }
    }

    /// The bytes of an area of constant length, of 16 at most.
    pub fn load(&self, mut memory: Term, area: Area) -> Lane {
        if let Some(lane) = self.load_constant(area) {
            return lane;
        }
        let (terms, mut passed) = (self.terms, SmallVec::<[Term; 8]>::new());
        let lane = loop {
            if let Some(&known) = self.loads.borrow().get(&(memory, area)) {
                break known;
            }
            terms.budget.spend(1);
            let node = terms.node(memory);
            if passed.is_empty() || !matches!(node.kind, Kind::Write(..)) {
                passed.push(memory);
            }
            match node.kind {
                Kind::Choice => {
                    let [then, otherwise] = [1, 2].map(|arm| self.load(node.args[arm], area));
                    break Lane::choose(terms, terms.cases_of(node.args[0]), then, otherwise);
                }
                Kind::Write(content, _) => {
                    match self.overlap(Area::of_write(&node).expect("a write"), area) {
                        Overlap::None => {}
                        Overlap::At(offset) => break self.load_from(memory, content, offset, area),
                        Overlap::Unknown if self.rewrites(&node, area) => {}
                        Overlap::Unknown => break self.unresolved(memory, area),
                    }
                }
                Kind::Clobber(time) => match self.clobbers.borrow().get(&time) {
                    Some(Clobber { resets: Some(seen), .. })
                        if self.is_reachable(area.base, *seen) =>
                    {
                        break self.unresolved(self.origin(time), area);
                    }
                    Some(clobber)
                        if !clobber
                            .areas
                            .iter()
                            .any(|&written| self.may_overlap(written, area)) => {}
                    _ => break self.unresolved(memory, area),
                },
                Kind::Origin(0) => {
                    break self.initial(area).unwrap_or_else(|| self.unresolved(memory, area));
                }
                _ => break self.unresolved(memory, area),
            }
            memory = node.args[0];
        };
        self.loads.borrow_mut().extend(passed.into_iter().map(|memory| ((memory, area), lane)));
        lane
    }

    /// Whether every byte of an area passes a test.
    pub fn is_uniform(&self, memory: Term, area: Area, test: impl Fn(Lane) -> bool) -> bool {
        let length = self.length(area).unwrap_or(0);
        (0..length).all(|byte| test(self.load(memory, self.part(area, byte, 1))))
    }

    /// Whether a write leaves an area as it is even if it hits it, as it writes what was loaded from there.
    fn rewrites(&self, write: &Node, area: Area) -> bool {
        let Kind::Write(Content::Scalar, Tag { is_aligned: true, .. }) = write.kind else {
            return false;
        };
        let is_load = matches!(self.terms.kind(write.args[4]), Kind::Load(..) | Kind::Choice);
        is_load
            && area.tag.is_aligned
            && area.range.is_some_and(|range| range.1 == write.args[3])
            && {
                let before = self.load(write.args[0], area);
                [before.bits, before.poison] == write.args[4..6]
                    && [before.base, Term::NO_BASE].contains(&write.args[6])
            }
    }

    /// Memory without the newest writes that none of some areas can see.
    pub fn visible(&self, mut memory: Term, areas: &[Area]) -> Term {
        let terms = self.terms;
        let is_seen = |written: &Area| areas.iter().any(|&area| self.may_overlap(*written, area));
        loop {
            terms.budget.spend(1);
            let node = terms.node(memory);
            match node.kind {
                Kind::Write(..) if !Area::of_write(&node).iter().any(is_seen) => {}
                Kind::Clobber(time) if !self.clobber(time).areas.iter().any(is_seen) => {}
                _ => return memory,
            }
            memory = node.args[0];
        }
    }

    fn unresolved(&self, memory: Term, area: Area) -> Lane {
        let ((address, _), bytes) = (
            area.range.expect("a load has an address"),
            self.length(area).expect("a length") as u32,
        );
        // No write is left for a tag to pass.
        let tag = Tag {
            ty: area.tag.ty.filter(|_| !matches!(self.terms.kind(memory), Kind::Origin(_))),
            is_aligned: false,
        };
        let part = |part, width| {
            self.terms.make(Kind::Load(part, bytes, tag), width, [memory, address, area.base])
        };
        let undef = if self.may_be_undef { part(Part::Undef, 1) } else { Term::FALSE };
        Lane {
            bits: part(Part::Bits, 8 * bytes),
            poison: part(Part::Poison, 1),
            base: part(Part::Base, BASE_WIDTH),
            undef,
        }
    }

    /// What a stack object holds before it is written.
    fn initial(&self, area: Area) -> Option<Lane> {
        let Storage::Stack { starts_dead, .. } = self.object(area.base)?.storage else {
            return None;
        };
        let scalar = Scalar::Int(8 * self.length(area)? as u32);
        Some(if starts_dead {
            Lane::poison(self.terms, scalar)
        } else {
            Lane::undef(self.terms, scalar)
        })
    }

    /// Loads an area that starts at an offset from the write at the head of the chain, and overlaps it.
    fn load_from(&self, memory: Term, content: Content, offset: i128, area: Area) -> Lane {
        let (terms, write) = (self.terms, self.terms.node(memory));
        let (bytes, written) =
            (self.length(area).expect("a length"), terms.number(write.args[3]).expect("a length"));
        let split =
            if offset < 0 { offset.unsigned_abs() } else { written - offset.unsigned_abs() };
        if split < bytes {
            let [first, second] = [(0, split), (split, bytes - split)]
                .map(|(at, bytes)| self.load(memory, self.part(area, at, bytes)));
            return self.join(first, second);
        }
        if content == Content::Copy {
            let source = Area {
                base: write.args[6],
                range: Some((write.args[5], write.args[3])),
                tag: Tag::NONE,
            };
            return self.load(write.args[4], self.part(source, offset.unsigned_abs(), bytes));
        }
        let lane = Lane::from_parts([4, 5, 6, 7].map(|index| write.args[index]));
        match content {
            Content::Fill => (1..bytes).fold(lane, |all, _| self.join(all, lane)),
            _ => self.slice(lane, offset as u32, bytes as u32),
        }
    }

    /// The bytes of a constant object, which no chain has a say in.
    pub(crate) fn load_constant(&self, area: Area) -> Option<Lane> {
        let (terms, object) = (self.terms, self.object(area.base)?);
        let Storage::Global(global) = &object.storage else { return None };
        let (bytes, (address, _)) = (self.length(area)? as u32, area.range?);
        if !global.is_constant || terms.width(address) != terms.width(object.start) {
            return None;
        }
        let Some(contents) = &global.contents else {
            return Some(self.unresolved(self.origin(0), area));
        };
        let offset = terms.sub(address, object.start);
        let Some(at) = terms.number(offset) else {
            let size = |(_, size, value): &(u64, u32, Constant)| {
                matches!(value, Constant::Bits(_)).then_some(u64::from(*size))
            };
            if contents.iter().map(size).sum::<Option<u64>>() != Some(global.bytes) {
                return Some(self.unresolved(self.origin(0), area));
            }
            return Some(Lane::plain(terms.apply(
                Symbol::Table(object.number),
                8 * bytes,
                [offset],
            )));
        };
        let index =
            contents.partition_point(|&(start, ..)| u128::from(start) <= at).checked_sub(1)?;
        let (start, size, value) = &contents[index];
        let within = u32::try_from(at - u128::from(*start)).ok().filter(|within| within < size)?;
        let scalar = match value {
            Constant::Bits(_) | Constant::Undef | Constant::Poison => Scalar::Int(8 * size),
            _ if 8 * size == terms.width(address) => Scalar::Ptr(8 * size),
            _ => return None,
        };
        let taken = bytes.min(size - within);
        let first = self.slice(self.constant(value, scalar).ok()?, within, taken);
        match bytes - taken {
            0 => Some(first),
            rest => Some(
                self.join(first, self.load_constant(self.part(area, taken.into(), rest.into()))?),
            ),
        }
    }

    /// A term with others in place of some of its parts, and its loads searched for anew. `replace` may give
    /// a final answer for a term; choices that `care` decides are made. Below `depth`, terms stay as they are.
    pub fn rewrite(&self, term: Term, care: Cases, depth: u32, replace: &mut Rewrite) -> Term {
        let terms = self.terms;
        if let Some(&known) = replace.done.get(&term) {
            return known;
        } else if terms.latest(term) < replace.from_time
            || (care != Cases::ALL && terms.subject_limit(term) == 0)
            || depth == 0
        {
            return term;
        }
        terms.budget.spend(2);
        let chosen = if care == Cases::ALL { term } else { terms.decided(term, care) };
        let node = terms.node(chosen);
        let result = match node.kind {
            _ if chosen != term => self.rewrite(chosen, care, depth, replace),
            Kind::Load(..) | Kind::Apply(_) if replace.stops_at_loads => term,
            // Bits that are fixed in each outcome of a test still vary if the test does, and an operation that reads an
            // undef twice may see both outcomes.
            kind if (kind == Kind::Apply(Symbol::Varies) || terms.is_spread(kind))
                && terms.tests_undef(care) =>
            {
                self.rewrite(term, terms.steady(care), depth, &mut Rewrite::default())
            }
            Kind::Among(cases) if care == Cases::ALL => {
                terms.among(terms.substitute_subjects(cases, &mut |subject| {
                    self.rewrite(subject, care, depth - 1, replace)
                }))
            }
            Kind::Among(cases) => terms.among(terms.cases.simplify(cases, care)),
            Kind::Write(..) | Kind::Clobber(_) if care != Cases::ALL => term,
            _ => {
                let args: SmallVec<[Term; 4]> = node
                    .args
                    .iter()
                    .map(|&arg| self.rewrite(arg, care, depth - 1, replace))
                    .collect();
                match node.kind {
                    _ if args == node.args => term,
                    Kind::Load(part, bytes, tag) => {
                        let area = Area {
                            base: args[2],
                            range: Some((args[1], terms.like(args[1], bytes.into()))),
                            tag,
                        };
                        let lane = self.load(args[0], area);
                        match part {
                            Part::Base => self.pointer_base(lane.base, lane.bits, 8),
                            // The load may stand in several places for one use.
                            Part::Bits => terms.used_once(lane.bits),
                            _ => lane.parts()[part as usize],
                        }
                    }
                    Kind::Apply(Symbol::Varies) => varying(terms, args[0], Term::TRUE),
                    _ => terms.rebuild(&node, &args),
                }
            }
        };
        replace.done.insert(term, result);
        result
    }

    /// A term with these bits for each literal undef near its top.
    pub fn resolve_undef(&self, term: Term, bits: u128) -> Term {
        let terms = self.terms;
        let undefs = terms
            .leaves(term)
            .iter()
            .copied()
            .filter(|&leaf| terms.kind(leaf) == Kind::Apply(Symbol::Undef))
            .collect::<Vec<_>>();
        let done = undefs.iter().map(|&undef| (undef, terms.like(undef, bits))).collect();
        if undefs.is_empty() {
            term
        } else {
            self.rewrite(
                term,
                Cases::ALL,
                u32::MAX,
                &mut Rewrite { done, stops_at_loads: true, ..Rewrite::default() },
            )
        }
    }

    /// A term as it is within some cases.
    pub fn specialize(&self, term: Term, care: Cases) -> Term {
        if care == Cases::ALL { term } else { self.rewrite(term, care, 8, &mut Rewrite::default()) }
    }
}

/// The replacements of a [`Memory::rewrite`], and its results so far.
#[derive(Clone, Default)]
pub struct Rewrite {
    pub done: FxHashMap<Term, Term>,
    /// Terms that depend only on earlier events stay as they are.
    pub from_time: u32,
    /// Loads and unknown functions stay as they are.
    pub stops_at_loads: bool,
}
