//! The interpreter's memory: bytes, each a small value.

use std::collections::{BTreeMap, BTreeSet};

use pegopt_peg::model::{Access, Attributes, Layout, MAY_TRAP, Meaning, READONLY, Scalar, Uses};

use super::machine::Interpreter;
use super::world::{Owner, World};
use crate::meaning::{Lane, Lanes, Machine, Operand, apply_attributes, misaligned};
use crate::term::Term;

/// A longer copy or fill is not carried out.
const MAX_BYTES: u128 = 1024;

/// One run's memory.
#[derive(Clone, Default)]
pub struct Heap {
    /// By block and offset.
    pub written: BTreeMap<(usize, u64), Lane>,
    /// The stack objects that a callee may have written.
    pub lent: BTreeSet<usize>,
    /// The number of the last call that overwrote all shared blocks.
    pub epoch: u32,
    pub dead: BTreeSet<usize>,
    /// The bytes that a load has promised never change.
    fixed: BTreeSet<(usize, u64)>,
    tags: BTreeMap<(usize, u64), Vec<u32>>,
}

impl World<'_> {
    /// Whether code outside the function can find a block without being told.
    pub fn is_shared(&self, block: usize) -> bool {
        match &self.blocks[block].owner {
            Owner::Global(global) => !global.is_local,
            owner => *owner == Owner::Caller(false),
        }
    }

    /// So many bytes. Those that nobody has asked for yet are drawn as part of a value of this type.
    pub fn read(
        &mut self,
        heap: &Heap,
        (block, offset): (usize, u64),
        scalar: Scalar,
        attributes: &Attributes,
    ) -> Option<Vec<Lane>> {
        let (terms, memory, count) = (self.terms, self.memory, scalar.width().div_ceil(8));
        let epoch =
            if self.is_shared(block) && self.blocks[block].is_writable { heap.epoch } else { 0 };
        let mut drawn = None;
        let mut byte = |this: &mut Self, index: u32| {
            let at = offset + u64::from(index);
            match (
                heap.written.get(&(block, at)),
                this.bytes.get(&(epoch, block, at)),
                this.blocks[block].owner.clone(),
            ) {
                _ if heap.dead.contains(&block) => Some(Lane::poison(terms, Scalar::Int(8))),
                (Some(&byte), ..) | (_, Some(&byte), _) => Some(byte),
                _ if heap.lent.contains(&block) => None,
                (.., Owner::Frame { is_copy: false }) => Some(Lane::undef(terms, Scalar::Int(8))),
                (.., Owner::Global(global))
                    if global.is_constant && (global.is_exact || global.is_function) =>
                {
                    let (start, size, value) =
                        global.contents.as_ref()?.iter().find(|(start, size, _)| {
                            (*start..start + u64::from(*size)).contains(&at)
                        })?;
                    let is_pointer = matches!(value, pegopt_peg::model::Constant::Address(..));
                    let value = this.constant(
                        value,
                        if is_pointer { Scalar::Ptr(8 * size) } else { Scalar::Int(8 * size) },
                    )?;
                    Some(memory.slice(value, (at - start) as u32, 1))
                }
                (.., Owner::Global(global)) if global.is_local && this.options.interprocedural => {
                    None
                }
                _ => {
                    if drawn.is_none() {
                        let value = this.draw(scalar, attributes, None)?;
                        let when =
                            if epoch == 0 { String::new() } else { format!(" after call {epoch}") };
                        this.note(|this| {
                            format!(
                                "{}{when} holds {}",
                                this.show_place(block, offset.into()),
                                this.show(value, scalar)
                            )
                        });
                        drawn = Some(Lane {
                            bits: terms.resize(value.bits, 8 * count, false),
                            ..value
                        });
                    }
                    Some(
                        *this
                            .bytes
                            .entry((epoch, block, at))
                            .or_insert(memory.slice(drawn?, index, 1)),
                    )
                }
            }
        };
        (0..count).map(|index| byte(self, index)).collect()
    }
}

impl Interpreter<'_, '_, '_> {
    /// The run is unclear if it lets a pointer go that it has promised not to capture.
    pub fn capture(&self, lanes: &[Lane]) -> Option<()> {
        let same = |lane: &Lane| {
            self.world
                .params
                .iter()
                .position(|param| param[..] == [*lane] && lane.base != Term::NO_BASE)
        };
        let param =
            |lane: &Lane| self.world.bases.get(&lane.base).map_or(same(lane), |&(_, param)| param);
        let is_bound = |index: usize| {
            self.function.contract.params[index]
                .promises
                .iter()
                .any(|promise| promise.starts_with("captures"))
        };
        (!lanes.iter().filter_map(param).any(is_bound)).then_some(())
    }

    /// The run is unclear once it has looked at the addresses of two globals that may lie at one.
    pub fn see_address(&mut self, lane: Lane) -> Option<()> {
        let world = &*self.world;
        let may_merge = |block: usize| match &world.blocks[block].owner {
            Owner::Global(global) => Some(global.may_merge || world.blocks[block].bytes == 0),
            _ => None,
        };
        let block = world.bases.get(&lane.base).map(|&(block, _)| block);
        let is_new =
            |&block: &usize| may_merge(block).is_some() && !self.seen_globals.contains(&block);
        self.seen_globals.extend(block.filter(is_new));
        let seen = &self.seen_globals;
        (seen.len() < 2 || seen.iter().all(|&block| may_merge(block) == Some(false))).then_some(())
    }

    /// Whether the function may use a pointer so, or `None` if the language reference does not settle that. A read that
    /// is not allowed is no undefined behaviour unless the parameter is `readnone`, but gives [poison](Self::hides).
    fn is_allowed(&self, base: Term, usage: Uses) -> Option<bool> {
        let (contract, &(block, param)) = (&self.function.contract, self.world.bases.get(&base)?);
        let (block, own) = (
            &self.world.blocks[block],
            param.map_or(Uses::all(), |index| contract.params[index].uses),
        );
        let is_promised = self.promised(base)?.contains(usage);
        match (&block.owner, usage) {
            _ if own.is_empty() => Some(false),
            (Owner::Frame { .. }, _) if own.contains(usage) => is_promised.then_some(true),
            (_, Uses::WRITE) => Some(is_promised && block.is_writable),
            // Memory that cannot be written may be a constant, which any function may read.
            _ => (is_promised || (block.is_writable && !self.run.is_source)).then_some(true),
        }
    }

    /// How the function has promised to use a pointer at most.
    fn promised(&self, base: Term) -> Option<Uses> {
        let (contract, &(block, param)) = (&self.function.contract, self.world.bases.get(&base)?);
        Some(match (&self.world.blocks[block].owner, param) {
            (Owner::Frame { .. }, None) => Uses::all(),
            (Owner::Global(global), _) if global.is_constant => Uses::READ,
            (_, Some(index)) => contract.params[index].uses & contract.argument_memory,
            _ => contract.other_memory,
        })
    }

    /// Whether a read through a pointer gives poison for a byte, as the function may not read it and has not written it.
    fn hides(&self, base: Term, place: (usize, u64)) -> bool {
        self.promised(base).is_some_and(|uses| !uses.contains(Uses::READ))
            && !self.heap.written.contains_key(&place)
    }

    /// Checks an access, and returns its block and offset.
    pub fn checked(
        &mut self,
        pointer: Lane,
        bytes: u64,
        access: &Access,
        usage: Uses,
    ) -> Option<(usize, u64)> {
        let terms = self.world.terms;
        self.require_definite(pointer, "an address may be poison");
        // A `tail` call may not touch the stack, but what happens if it does is not said.
        (!(access.is_tail && self.world.is_on_stack(pointer))).then_some(())?;
        let may_trap = access.promises.contains(MAY_TRAP);
        let outside =
            terms.outside(pointer.base, pointer.bits, terms.like(pointer.bits, bytes.into()));
        (!may_trap || outside == Term::FALSE).then_some(())?;
        self.undefined(outside, "an access may be out of bounds");
        self.undefined(
            misaligned(terms, pointer.bits, access.align),
            "an address may be misaligned",
        );
        self.goes_on()?;
        let is_fixed = access.promises.contains(READONLY) && !self.world.calls_write;
        let is_understood = access.promises.len() == usize::from(is_fixed) + usize::from(may_trap);
        let (block, offset) = self.world.locate(pointer).filter(|_| is_understood)?;
        for place in (offset as u64..).take(bytes as usize).map(|at| (block, at)) {
            self.heap.fixed.extend(is_fixed.then_some(place));
            let changes = usage == Uses::WRITE || self.heap.written.contains_key(&place);
            (!changes || !self.heap.fixed.contains(&place)).then_some(())?;
        }
        let is_allowed = self.is_allowed(pointer.base, usage)?
            && !(usage == Uses::WRITE && self.heap.dead.contains(&block));
        (!may_trap || is_allowed).then_some(())?;
        self.undefined(
            terms.constant(1, (!is_allowed).into()),
            "memory may be used in a way that is not allowed",
        );
        let tag = self.world.memory.tag(access.tag.as_ref());
        for at in (offset as u64..).take(bytes as usize).filter(|_| tag.is_some()) {
            let earlier = self.heap.tags.entry((block, at)).or_default();
            earlier
                .iter()
                .all(|&other| !self.world.memory.types_differ(Some(other), tag))
                .then_some(())?;
            earlier.extend(tag.filter(|tag| !earlier.contains(tag)));
        }
        self.goes_on().map(|()| (block, offset as u64))
    }

    fn write(&mut self, (block, offset): (usize, u64), bytes: impl IntoIterator<Item = Lane>) {
        for (at, byte) in (offset..).zip(bytes) {
            self.world.terms.budget.spend(1);
            self.changes += u64::from(self.heap.written.insert((block, at), byte) != Some(byte));
        }
    }

    /// The place of a copy or a fill, unless it is of no bytes.
    fn checked_span(
        &mut self,
        pointer: Lane,
        length: Lane,
        access: &Access,
        usage: Uses,
    ) -> Option<Option<((usize, u64), u64)>> {
        access.pointer.as_deref().is_none_or(super::calls::is_understood).then_some(())?;
        let pointer = apply_attributes(
            self,
            access.pointer.as_deref().unwrap_or(&Attributes::default()),
            [pointer].into_iter().collect(),
        )[0];
        self.require_definite(length, "a length may be poison");
        match self
            .world
            .terms
            .number(length.bits)
            .filter(|&bytes| bytes <= MAX_BYTES && self.run.stop.is_none())? as u64
        {
            0 => Some(None),
            bytes => Some(Some((self.checked(pointer, bytes, access, usage)?, bytes))),
        }
    }

    pub fn access(
        &mut self,
        meaning: &Meaning,
        args: &[Operand],
        result: &Layout,
        promised: Option<&Attributes>,
    ) -> Option<Lanes> {
        let (memory, first, plain) =
            (self.world.memory, |index: usize| args[index].0[0], Attributes::default());
        match meaning {
            Meaning::Load(access) => {
                let (block, offset) = self.checked(first(0), result.bytes, access, Uses::READ)?;
                let load = |&(scalar, at): &(Scalar, u64)| {
                    let mut places = (offset + at / 8..).take(scalar.width().div_ceil(8) as usize);
                    if places.any(|at| self.hides(first(0).base, (block, at))) {
                        return Some(Lane::poison(memory.terms, scalar));
                    }
                    let bytes = self.world.read(
                        &self.heap,
                        (block, offset + at / 8),
                        scalar,
                        promised.unwrap_or(&plain),
                    )?;
                    let bytes = bytes.into_iter().reduce(|all, byte| memory.join(all, byte))?;
                    // A value that does not fill its bytes can only be read as it was stored.
                    let is_stored = self.heap.written.contains_key(&(block, offset + at / 8));
                    let typed = memory.typed(bytes, scalar);
                    let is_intact =
                        memory.padded(typed).bits == bytes.bits || bytes.poison == Term::TRUE;
                    (is_intact || !is_stored || !self.run.is_source).then_some(typed)
                };
                return result.lanes.iter().map(load).collect();
            }
            Meaning::Store(access) => {
                let ((lanes, layout), undef) =
                    (&args[0], Lane::undef(memory.terms, Scalar::Int(8)));
                let (block, offset) = self.checked(first(1), layout.bytes, access, Uses::WRITE)?;
                if !matches!(self.world.blocks[block].owner, Owner::Frame { .. }) {
                    self.capture(lanes)?;
                }
                // Where the bits of an odd width go in the first byte is not settled.
                (!memory.big_endian || layout.lanes.iter().all(|lane| lane.0.width() % 8 == 0))
                    .then_some(())?;
                let mut bytes = vec![undef; layout.bytes as usize];
                for (&lane, &(scalar, at)) in lanes.iter().zip(&layout.lanes) {
                    (0..scalar.width().div_ceil(8)).for_each(|index| {
                        bytes[at as usize / 8 + index as usize] =
                            memory.slice(memory.padded(lane), index, 1)
                    });
                }
                self.write((block, offset), bytes);
            }
            Meaning::Fill(access) => {
                if let Some((place, bytes)) =
                    self.checked_span(first(0), first(2), access, Uses::WRITE)?
                {
                    self.write(place, (0..bytes).map(|_| first(1)));
                }
            }
            Meaning::Copy([to, from], may_overlap) => {
                let source = self.checked_span(first(1), first(2), from, Uses::READ)?;
                if let Some((((block, offset), bytes), (place, _))) =
                    source.zip(self.checked_span(first(0), first(2), to, Uses::WRITE)?)
                {
                    let overlaps = !may_overlap
                        && place.0 == block
                        && (1..bytes).contains(&place.1.abs_diff(offset));
                    self.undefined(
                        memory.terms.constant(1, overlaps.into()),
                        "the two sides of a memcpy overlap",
                    );
                    // Bytes that nobody has typed are drawn as definite ones.
                    let definite = Attributes { noundef: true, ..plain };
                    let read = |at: u64| match self.hides(first(1).base, (block, at)) {
                        true => Some(vec![Lane::poison(memory.terms, Scalar::Int(8))]),
                        false => {
                            self.world.read(&self.heap, (block, at), Scalar::Int(8), &definite)
                        }
                    };
                    let bytes = (offset..offset + bytes).map(read).collect::<Option<Vec<_>>>()?;
                    self.write(place, bytes.concat());
                }
            }
            &Meaning::Lifetime(starts) => {
                let (block, _) = self.world.locate(first(0))?;
                self.heap.written.retain(|&(other, _), _| other != block);
                self.heap.lent.remove(&block);
                self.changes += u64::from(if starts {
                    self.heap.dead.remove(&block)
                } else {
                    self.heap.dead.insert(block)
                });
            }
            _ => return None,
        }
        Some(Lanes::new())
    }
}
