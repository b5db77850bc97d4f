//! Loads, stores, copies, fills and lifetimes: what each requires, and what it does to memory.

use std::rc::Rc;

use pegopt_peg::model::{Access, Layout, Meaning, PADDING, Scalar, Uses};
use pegopt_peg::{Flags, Op};

use super::Walker;
use super::frame::{life, life_area};
use super::record::Visit;
use crate::meaning::{
    Lane, Lanes, Machine, Operand, across_lanes, apply_attributes, misaligned, varying,
};
use crate::memory::{Area, Object, Storage};
use crate::term::{Content, Kind, Symbol, Tag, Term};

impl Walker<'_, '_> {
    /// A condition on the object of a base, for each one that a choice is between.
    pub(super) fn per_base(
        &self,
        base: Term,
        depth: u32,
        condition: &dyn Fn(Term) -> Term,
    ) -> Term {
        match self.terms.as_choice(base).filter(|_| depth > 0) {
            Some((cases, then, otherwise)) => self.terms.choose(
                cases,
                self.per_base(then, depth - 1, condition),
                self.per_base(otherwise, depth - 1, condition),
            ),
            None => condition(base),
        }
    }

    pub(super) fn is_static(&self, base: Term) -> bool {
        (base == Term::NULL_BASE && !self.terms.null_is_valid.get())
            || self.memory.object(base).is_some_and(|object| {
                object.is_on_stack() || matches!(object.storage, Storage::Global(_))
            })
    }

    /// Where `when` holds, so many bytes at a pointer must lie in an object that has not been freed.
    pub(super) fn require_valid(&mut self, pointer: Lane, length: Term, when: Term) {
        let terms = self.terms;
        self.undefined_when(
            when,
            terms.outside(pointer.base, pointer.bits, length),
            "an access may be out of bounds",
        );
        let dead = self.per_base(pointer.base, 4, &|base| {
            if self.is_static(base) { Term::FALSE } else { terms.apply(Symbol::Dead, 1, [base]) }
        });
        self.undefined_when(when, dead, "an access may be to freed memory");
    }

    /// The byte that says whether a stack object is alive, in some state.
    pub(super) fn liveness(&self, object: &Object, chains: &[Term]) -> Option<Lane> {
        let Storage::Stack { life: Some(chain), .. } = object.storage else { return None };
        Some(self.memory.load(chains[chain], life_area(self.memory, object.start, object.base)))
    }

    /// Checks an access of `length` bytes, and returns its area.
    fn checked(&mut self, pointer: Lane, length: Term, access: &Access, usage: Uses) -> Area {
        let (terms, memory) = (self.terms, self.memory);
        let pointer = match &access.pointer {
            Some(attributes) => {
                apply_attributes(self, attributes, [pointer].into_iter().collect())[0]
            }
            None => pointer,
        };
        let pointer = self.align_pointer(pointer);
        let happens = terms.is_nonzero(length);
        self.undefined(terms.and(happens, pointer.poison), "an address may be poison");
        self.undefined(
            terms.and(
                happens,
                if self.is_source() {
                    pointer.undef
                } else {
                    varying(terms, pointer.bits, pointer.undef)
                },
            ),
            "an address may be undef",
        );
        if self.is_source() && happens == Term::TRUE {
            self.undefined(varying(terms, pointer.bits, pointer.undef), "");
        }
        self.require_valid(pointer, length, happens);
        self.undefined(
            terms.and(happens, misaligned(terms, pointer.bits, access.align)),
            "an address may be misaligned",
        );
        let area = Area { base: pointer.base, range: Some((pointer.bits, length)), tag: Tag::NONE };
        self.require_allowed(area, usage, happens);
        self.require_precedent(area, usage, happens);
        if usage == Uses::WRITE {
            let roots = memory.roots(pointer.base);
            let named = roots.objects.iter().filter_map(|&base| memory.object(base));
            for object in named
                .chain(roots.unknown.into_iter().flat_map(|escaped| memory.stack_objects(escaped)))
            {
                let dead = self
                    .liveness(&object, &self.state.chains)
                    .map_or(Term::FALSE, |byte| byte.poison);
                let hit = terms.and(happens, terms.equal(pointer.base, object.base));
                self.undefined(
                    terms.and(hit, dead),
                    "a stack object may be written outside its lifetime",
                );
            }
        }
        let ty = self.require_metadata(area, access, usage);
        let is_aligned = terms
            .number(length)
            .is_some_and(|bytes| bytes.is_power_of_two() && bytes <= access.align.into());
        if access.is_tail && self.shows_stack(&[area]) {
            self.undefined(terms.named("on the stack", 1, [pointer.base]), super::calls::TAIL);
        }
        Area { tag: Tag { ty, is_aligned }, ..area }
    }

    fn chain(&self, area: Area) -> usize {
        self.memory.object(area.base).map_or(0, |object| object.chain())
    }

    fn visit(&mut self, area: Area, loaded: Option<Lane>) {
        if let (true, Some(by), Some((address, _))) = (self.is_source(), self.at.1, area.range) {
            self.record
                .visited
                .entry((area.base, address))
                .or_default()
                .push(self.record.visits.len());
            self.record.visits.push(Visit {
                area,
                reach: self.state.reach,
                last: self.state.last,
                by,
                loaded,
            });
        }
    }

    /// Whether a store changes nothing. It would spread the poison of one byte to all, and it counts for `initializes`.
    fn holds_already(&self, chain: Term, area: Area, lane: Lane) -> bool {
        let is_alike = |byte: Lane| (byte.poison, byte.base) == (lane.poison, lane.base);
        !self.prover.tracks_initialization
            && self.memory.load(chain, area) == lane
            && self.memory.is_uniform(chain, area, is_alike)
    }

    fn write(&mut self, area: Area, content: Content, operands: &[Term]) {
        let chain = self.chain(area);
        let before = self.state.chains[chain];
        self.visit(area, None);
        let after = self.memory.write(before, area, content, operands);
        if after != before {
            Rc::make_mut(&mut self.state.chains)[chain] = self.align_write(before, after);
        }
    }

    /// A copy need not keep the bytes between the fields that its `!tbaa.struct` lists. The source may choose to.
    fn spoil_padding(&mut self, copy: Area, access: &Access) {
        let (terms, memory) = (self.terms, self.memory);
        let Some(list) = access.promises.iter().find_map(|text| text.strip_prefix(PADDING)) else {
            return;
        };
        if self.is_exact() {
            return;
        }
        let numbers: Vec<u128> = list.split_whitespace().flat_map(str::parse).collect();
        let (_, length) = copy.range.expect("an address");
        for gap in numbers.chunks(2) {
            let area = memory.part(copy, gap[0], gap[1]);
            let (address, most) = area.range.expect("an address");
            // A copy whose length is not known may end before the gap does.
            let (width, start) = (terms.width(length), terms.like(length, gap[0]));
            let rest = terms.sub(terms.op(Op::Umax, width, &[length, start]), start);
            let area =
                Area { range: Some((address, terms.op(Op::Umin, width, &[rest, most]))), ..area };
            let byte = Lane::unknown(Scalar::Int(8), true, |part, width| {
                terms.named(
                    &format!("padding {part:?}"),
                    width,
                    [address, self.stamp(self.state.last)],
                )
            });
            self.write(area, Content::Fill, &byte.parts());
        }
    }

    /// A length as wide as an address, which must be definite.
    fn length(&mut self, length: Lane, pointer: Lane) -> Term {
        let (terms, width) = (self.terms, self.terms.width(pointer.bits));
        self.require_definite(length, "a length may be poison");
        if terms.width(length.bits) > width {
            self.undefined(
                terms.breaks(Op::Trunc, Flags::NUW, width, &[length.bits]),
                "a length may be too great",
            );
        }
        terms.resize(length.bits, width, false)
    }

    pub(super) fn access(&mut self, meaning: &Meaning, args: &[Operand], result: &Layout) -> Lanes {
        let (terms, memory, first) = (self.terms, self.memory, |index: usize| args[index].0[0]);
        let lane_area = |whole: Area, &(scalar, at): &(Scalar, u64)| {
            memory.part(whole, (at / 8).into(), scalar.width().div_ceil(8).into())
        };
        match meaning {
            Meaning::Load(access) => {
                let whole = self.checked(
                    first(0),
                    terms.like(first(0).bits, result.bytes.into()),
                    access,
                    Uses::READ,
                );
                let load = |lane: &(Scalar, u64)| {
                    let area = lane_area(whole, lane);
                    let mut bytes = memory.load(self.state.chains[self.chain(area)], area);
                    if let Some(Some(read)) = self.write_only_read(area) {
                        bytes.poison =
                            terms.any([bytes.poison, terms.named("not written yet", 1, read)]);
                    }
                    self.visit(area, Some(bytes));
                    let bytes = if self.is_source() { bytes } else { self.align_load(area, bytes) };
                    if !matches!(lane.0, Scalar::Ptr(_)) {
                        self.require_alive_when_seen(bytes);
                    }
                    let typed = memory.typed(bytes, lane.0);
                    // A value that does not fill its bytes can only be read as it was stored.
                    let is_intact = terms.equal(memory.padded(typed).bits, bytes.bits);
                    if is_intact == Term::TRUE {
                        return typed;
                    }
                    let other = terms.named("misread", lane.0.width(), [bytes.bits]);
                    let varies = if memory.may_be_undef {
                        terms.named("misread varies", 1, [bytes.bits])
                    } else {
                        Term::FALSE
                    };
                    let misread =
                        Lane { bits: other, undef: terms.any([typed.undef, varies]), ..typed };
                    Lane::choose(terms, terms.cases_of(is_intact), typed, misread)
                };
                // The lanes may have been stored one by one.
                let lanes: Lanes = result.lanes.iter().map(load).collect();
                return across_lanes(
                    self,
                    &|| "load".into(),
                    &lanes.chunks(1).collect::<Vec<_>>(),
                    lanes.clone(),
                );
            }
            Meaning::Store(access) => {
                let (lanes, layout) = &args[0];
                let whole = self.checked(
                    first(1),
                    terms.like(first(1).bits, layout.bytes.into()),
                    access,
                    Uses::WRITE,
                );
                if layout
                    .lanes
                    .iter()
                    .map(|(scalar, _)| u64::from(scalar.width().div_ceil(8)))
                    .sum::<u64>()
                    < layout.bytes
                {
                    self.write(whole, Content::Fill, &Lane::undef(terms, Scalar::Int(8)).parts());
                }
                for (&lane, shape) in lanes.iter().zip(&layout.lanes) {
                    self.require_started(lane);
                    let (area, lane) = (lane_area(whole, shape), memory.padded(lane));
                    // What is there already need not be written, which lets a loop leave memory as it is.
                    let before = self.state.chains[self.chain(area)];
                    if terms.word(lane.bits).is_none() || !self.holds_already(before, area, lane) {
                        self.write(area, Content::Scalar, &lane.parts());
                    }
                }
            }
            Meaning::Fill(access) => {
                let length = self.length(first(2), first(0));
                let area = self.checked(first(0), length, access, Uses::WRITE);
                // All the bytes come from one use, unlike those of as many stores.
                let mut byte = first(1);
                if byte.undef != Term::FALSE && terms.kind(byte.bits) != Kind::Apply(Symbol::Undef)
                {
                    byte.bits = terms.named("fill of undefs", 8, [terms.used_once(byte.bits)]);
                }
                self.write(area, Content::Fill, &byte.parts());
            }
            Meaning::Copy([to, from], may_overlap) => {
                let lengths = [0, 1].map(|pointer| self.length(first(2), first(pointer)));
                let (read, written) = (
                    self.checked(first(1), lengths[1], from, Uses::READ),
                    self.checked(first(0), lengths[0], to, Uses::WRITE),
                );
                let [source, target] =
                    [read, written].map(|area| area.range.expect("an address").0);
                if !may_overlap
                    && memory.may_overlap(
                        Area { tag: Tag::NONE, ..read },
                        Area { tag: Tag::NONE, ..written },
                    )
                    && source != target
                {
                    self.undefined(
                        terms.named("overlaps", 1, [target, source, lengths[0]]),
                        "the two sides of a memcpy may overlap",
                    );
                }
                self.visit(read, None);
                let origin = memory.visible(self.state.chains[self.chain(read)], &[read]);
                self.write(written, Content::Copy, &[origin, source, read.base]);
                self.spoil_padding(written, to);
            }
            &Meaning::Lifetime(starts) => {
                let object = memory.object(first(0).base);
                if let Some((object, &Storage::Stack { life: Some(chain), .. })) =
                    object.as_ref().map(|object| (object, &object.storage))
                {
                    if starts {
                        self.require_same_neighbours(object);
                        self.note_start(object);
                    }
                    let bytes = terms.extent(object.base).map_or(0, |(_, bytes, _)| bytes);
                    let byte = if starts {
                        Lane::undef(terms, Scalar::Int(8))
                    } else {
                        Lane::poison(terms, Scalar::Int(8))
                    };
                    self.write(
                        memory.area(first(0), bytes, Tag::NONE),
                        Content::Fill,
                        &byte.parts(),
                    );
                    Rc::make_mut(&mut self.state.chains)[chain] =
                        life(memory, life_area(memory, object.start, object.base), starts);
                }
            }
            _ => unreachable!("{meaning:?} touches no memory"),
        }
        Lanes::new()
    }
}
