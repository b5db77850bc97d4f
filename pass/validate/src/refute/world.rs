//! A made-up world for one trial: arguments, objects, their contents, and what calls do. Each part is drawn
//! when one of the two runs first asks for it, and is then the same for both.

use std::sync::Arc;

use fastrand::Rng;
use pegopt_peg::Word;
use pegopt_peg::model::{Attributes, Constant, Function, Global, Scalar};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::meaning::{Lane, Lanes};
use crate::memory::Memory;
use crate::prove::Hint;
use crate::term::{BASE_WIDTH, Symbol, Term, Terms};

/// The most lines about memory and calls that a counterexample lists.
const MAX_LOG: usize = 40;
/// The size of an object that is not meant to be overrun.
const LARGE: u64 = 1 << 14;

/// Numbers that the two functions or the solver mention.
pub struct Pool(Vec<u128>);

impl Pool {
    pub fn new(sides: [&Function; 2], hints: &[Hint]) -> Pool {
        let constants =
            sides.iter().flat_map(|side| side.cfg.values.values().filter_map(|def| def.constant()));
        let hinted = hints.iter().rev().take(8).flat_map(|hint| hint.others.iter().copied());
        let mut numbers: Vec<u128> =
            constants.chain(hinted).map(|word| word.signed().cast_unsigned()).collect();
        for constant in sides.iter().flat_map(|side| side.symbols.iter().flatten()) {
            numbers.extend(if let Constant::Bits(bits) = constant { Some(*bits) } else { None });
        }
        numbers.sort_unstable();
        numbers.dedup();
        Pool(numbers)
    }
}

/// A parameter's attributes, with what `sret` and the like imply: it points to room for a value of their type.
fn with_convention(attributes: &Attributes) -> Attributes {
    let size = |text: &String| {
        let (name, rest) = text.split_once('(')?;
        matches!(name, "sret" | "byref" | "inalloca" | "preallocated")
            .then(|| rest.split(',').next()?.parse::<u64>().ok())?
    };
    let mut all = attributes.clone();
    if let Some(bytes) = attributes.abi.iter().find_map(size) {
        (all.noundef, all.noalias) = (true, true);
        (all.dereferenceable, all.align) = (all.dereferenceable.max(bytes), all.align.max(64));
    }
    all
}

#[derive(Clone, PartialEq)]
pub enum Owner {
    /// The caller; with `true`, only one parameter leads to it.
    Caller(bool),
    Global(Arc<Global>),
    /// One run's frame. The copy behind a `byval` parameter starts with the caller's bytes.
    Frame {
        is_copy: bool,
    },
}

#[derive(Clone)]
pub struct Block {
    pub name: String,
    pub owner: Owner,
    pub start: Term,
    pub bytes: u64,
    pub is_writable: bool,
}

pub struct World<'a> {
    pub memory: &'a Memory<'a>,
    pub terms: &'a Terms,
    pub options: Options,
    pub source: &'a Function,
    pool: &'a Pool,
    pub rng: Rng,
    /// Whether objects may be small, misaligned or read-only, and values poison.
    is_hostile: bool,
    /// Whether calls write to memory.
    pub calls_write: bool,
    pub blocks: Vec<Block>,
    /// For a base, its block, and the parameter that it comes from.
    pub bases: FxHashMap<Term, (usize, Option<usize>)>,
    pub params: Vec<Lanes>,
    /// The bytes that were there, by the call that put them, the block and the offset.
    pub bytes: FxHashMap<(u32, usize, u64), Lane>,
    /// The results of calls.
    pub results: FxHashMap<(String, Vec<Term>), Lanes>,
    recent: Vec<u128>,
    hinted: Vec<Word>,
    pub log: Vec<String>,
}

impl<'a> World<'a> {
    /// `None` if the function has promises whose breach the interpreter would not see.
    pub fn new(
        memory: &'a Memory<'a>,
        function: &'a Function,
        pool: &'a Pool,
        hint: Option<&Hint>,
        seed: u64,
        options: Options,
    ) -> Option<World<'a>> {
        let mut rng = Rng::with_seed(seed);
        let (blocks, bases, params, bytes, results, recent, log) = Default::default();
        let (terms, is_hostile, calls_write) = (memory.terms, rng.bool(), rng.bool());
        let hinted = hint.map_or(Vec::new(), |hint| hint.others.clone());
        let mut world = World {
            memory,
            terms,
            options,
            source: function,
            pool,
            rng,
            is_hostile,
            calls_write,
            blocks,
            bases,
            params,
            bytes,
            results,
            recent,
            hinted,
            log,
        };
        let mut index = 0;
        for (position, (&param, attributes)) in
            function.cfg.params.iter().zip(&function.contract.params).enumerate()
        {
            super::calls::is_understood(attributes).then_some(())?;
            let attributes = &with_convention(attributes);
            let mut lanes = Lanes::new();
            for (scalar, _) in function.layout(function.cfg.values[param].ty).lanes {
                let hinted = hint
                    .and_then(|hint| hint.params.get(&index))
                    .filter(|_| !matches!(scalar, Scalar::Ptr(_)));
                index += 1;
                lanes.push(match hinted {
                    Some(word) if seed % 8 < 4 || world.rng.bool() => {
                        Lane::constant(terms, scalar, word.unsigned())
                    }
                    _ => world.draw(scalar, attributes, Some(position))?,
                });
            }
            world.log.push(format!(
                "{} = {}",
                function.param_names[position],
                world.show_all(&lanes, &function.layout(function.cfg.values[param].ty).lanes)
            ));
            world.params.push(lanes);
        }
        Some(world)
    }

    pub fn note(&mut self, line: impl FnOnce(&World) -> String) {
        if self.log.len() < self.params.len() + MAX_LOG {
            self.log.push(line(self));
        }
    }

    /// A pointer to the start of a block.
    pub fn pointer(&mut self, block: usize, param: Option<usize>) -> Lane {
        let (terms, Block { start, bytes, .. }) = (self.terms, &self.blocks[block]);
        let key = [
            *start,
            terms.constant(64, (*bytes).into()),
            terms.constant(32, param.map_or(0, |index| index as u128 + 1)),
        ];
        let base = terms.apply(Symbol::Object(block as u32), BASE_WIDTH, key);
        let is_exact =
            !matches!(&self.blocks[block].owner, Owner::Global(global) if !global.is_exact);
        terms.set_extent(base, *start, *bytes, is_exact);
        self.bases.insert(base, (block, param));
        Lane { base, ..Lane::plain(*start) }
    }

    /// Adds a block. That of a frame has an address that stays unknown, as the source may choose any.
    pub fn add_block(
        &mut self,
        name: String,
        owner: Owner,
        width: u32,
        (bytes, align): (u64, u64),
    ) -> Option<usize> {
        let number = self.blocks.len() as u32;
        let start = match owner {
            Owner::Frame { .. } => {
                self.terms.scale(self.terms.apply(Symbol::Slot(number), width, []), align.into())
            }
            _ => {
                let step = 1 << (width / 2 + 1).min(26);
                (bytes.max(align) < step / 2
                    && u128::from(number + 2) * u128::from(step) < 1 << (width - 1))
                    .then_some(())?;
                let slack =
                    if self.is_hostile && self.rng.bool() { align * self.rng.u64(..4) } else { 0 };
                self.terms.constant(width, u128::from(u64::from(number + 1) * step + slack))
            }
        };
        let is_writable = match &owner {
            Owner::Global(global) => !global.is_constant,
            Owner::Caller(false) => !self.is_hostile || self.rng.u8(..6) > 0,
            _ => true,
        };
        self.blocks.push(Block { name, owner, start, bytes, is_writable });
        Some(number as usize)
    }

    pub fn constant(&mut self, constant: &Constant, scalar: Scalar) -> Option<Lane> {
        let Constant::Address(global, offset) = constant else {
            return self.memory.constant(constant, scalar).ok();
        };
        let known = self.blocks.iter().position(
            |block| matches!(&block.owner, Owner::Global(other) if other.name == global.name),
        );
        let block = match known {
            Some(block) => block,
            // Its alignment may have been raised, so it gets a large one.
            None => self.add_block(
                format!("@{}", global.name),
                Owner::Global(global.clone()),
                scalar.width(),
                (global.bytes, global.align.max(64)),
            )?,
        };
        let Owner::Global(first) = &self.blocks[block].owner else { return None };
        let agree = first.contents.is_none()
            || global.contents.is_none()
            || first.contents == global.contents;
        (agree && (first.bytes, first.is_constant) == (global.bytes, global.is_constant))
            .then_some(())?;
        let start = self.pointer(block, None);
        let base = if matches!(scalar, Scalar::Ptr(_)) { start.base } else { Term::NO_BASE };
        Some(Lane {
            base,
            ..Lane::plain(self.terms.offset(start.bits, i128::from(*offset).cast_unsigned()))
        })
    }

    fn number(&mut self, scalar: Scalar) -> u128 {
        let (rng, width) = (&mut self.rng, scalar.width());
        let hinted: Vec<u128> = self
            .hinted
            .iter()
            .filter(|word| pegopt_peg::semantics::Domain::width(*word) == width)
            .map(|word| word.unsigned())
            .collect();
        let near = [0, 0, 1, u128::MAX][rng.usize(..4)];
        let number = match rng.u8(..12) {
            0..6 if !hinted.is_empty() => hinted[rng.usize(..hinted.len())],
            0..8 if matches!(scalar, Scalar::Float(32 | 64)) => {
                let value = [
                    0.0,
                    -0.0,
                    1.0,
                    -1.0,
                    0.5,
                    2.5,
                    1e30,
                    -1e30,
                    f64::INFINITY,
                    f64::NEG_INFINITY,
                    f64::NAN,
                    3.0,
                ][rng.usize(..12)];
                if width == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() }
            }
            0..3 if !self.pool.0.is_empty() => {
                self.pool.0[rng.usize(..self.pool.0.len())].wrapping_add(near)
            }
            3 if !self.recent.is_empty() => {
                self.recent[rng.usize(..self.recent.len())].wrapping_add(near)
            }
            4 => (1u128 << (width - 1)).wrapping_add(near),
            5 => (1u128 << rng.u32(..width)).wrapping_add(near),
            6 => rng.u128(..),
            7 => rng.u128(..4).wrapping_neg(),
            8 | 9 => rng.u128(..2),
            _ => rng.u128(..8),
        };
        self.recent.push(number);
        number
    }

    /// A value that is likely to keep the promises about it. `None` for a type without a model.
    pub fn draw(
        &mut self,
        scalar: Scalar,
        attributes: &Attributes,
        param: Option<usize>,
    ) -> Option<Lane> {
        let terms = self.terms;
        let is_loose = self.is_hostile && !attributes.noundef && attributes.byval.is_none();
        match (scalar, self.rng.u8(..24)) {
            (Scalar::Opaque, _) => None,
            (_, 0 | 1) if is_loose => Some(Lane::poison(terms, scalar)),
            (_, 2) if is_loose && !self.options.assume_no_undef => Some(Lane::undef(terms, scalar)),
            (Scalar::Ptr(_), 3..7)
                if attributes.dereferenceable == 0 && attributes.byval.is_none() =>
            {
                Some(Lane::constant(terms, scalar, 0))
            }
            (Scalar::Ptr(width), _) => self.draw_pointer(width, attributes, param),
            _ => {
                let range =
                    attributes.ranges.iter().flatten().next().filter(|_| self.rng.u8(..4) > 0);
                let number = self.number(scalar);
                let within = |(low, high): &(Word, Word)| {
                    let size =
                        Word::new(scalar.width(), high.unsigned().wrapping_sub(low.unsigned()))
                            .unsigned();
                    low.unsigned().wrapping_add(number % size.max(1))
                };
                Some(Lane::constant(terms, scalar, range.map_or(number, within)))
            }
        }
    }

    fn draw_pointer(
        &mut self,
        width: u32,
        attributes: &Attributes,
        param: Option<usize>,
    ) -> Option<Lane> {
        let is_shared = |block: &Block| match &block.owner {
            Owner::Global(global) => !global.is_local && !global.is_function,
            owner => *owner == Owner::Caller(false),
        } && self.terms.width(block.start) == width;
        let shared: Vec<usize> =
            (0..self.blocks.len()).filter(|&block| is_shared(&self.blocks[block])).collect();
        let (least, is_alone) = (
            attributes.dereferenceable.max(attributes.dereferenceable_or_null),
            attributes.noalias || attributes.byval.is_some(),
        );
        if !is_alone && !shared.is_empty() && self.rng.u8(..4) == 0 {
            let (block, offset) =
                (shared[self.rng.usize(..shared.len())], [0, 0, 0, 1, 4, 8][self.rng.usize(..6)]);
            let start = self.pointer(block, param);
            let middle = if self.blocks[block].bytes == LARGE { LARGE / 2 } else { 0 };
            return Some(Lane {
                bits: self.terms.offset(start.bits, (middle + offset).into()),
                ..start
            });
        }
        let is_small = (self.is_hostile && self.rng.bool()) || width < 32;
        let bytes = attributes.byval.unwrap_or(if is_small || least > LARGE / 2 {
            least + [0, 1, 2, 3, 4, 8, 12, 16][self.rng.usize(..8)]
        } else {
            LARGE
        });
        let owner = if attributes.byval.is_some() {
            Owner::Frame { is_copy: true }
        } else {
            Owner::Caller(is_alone)
        };
        let block = self.add_block(
            format!("object{}", self.blocks.len()),
            owner,
            width,
            (bytes, attributes.align),
        )?;
        let start = self.pointer(block, param);
        Some(Lane {
            bits: self.terms.offset(
                start.bits,
                if bytes == LARGE && attributes.byval.is_none() {
                    u128::from(LARGE / 2)
                } else {
                    0
                },
            ),
            ..start
        })
    }

    /// The block that a pointer is to, and the offset in it.
    pub fn locate(&self, pointer: Lane) -> Option<(usize, i128)> {
        let &(block, _) = self.bases.get(&pointer.base)?;
        let start = Some(self.blocks[block].start)
            .filter(|&start| self.terms.width(start) == self.terms.width(pointer.bits))?;
        Some((block, self.terms.word(self.terms.sub(pointer.bits, start))?.signed()))
    }

    pub fn is_on_stack(&self, pointer: Lane) -> bool {
        self.locate(pointer)
            .is_some_and(|(block, _)| matches!(self.blocks[block].owner, Owner::Frame { .. }))
    }

    pub fn show_place(&self, block: usize, offset: i128) -> String {
        let Block { name, bytes, owner, is_writable, start } = &self.blocks[block];
        let details = match (owner, self.terms.number(*start)) {
            (Owner::Caller(_), Some(start)) => format!(
                " ({bytes} bytes at {start:#x}{})",
                if *is_writable { "" } else { ", read-only" }
            ),
            _ => String::new(),
        };
        format!("{name}{offset:+}{details}")
    }

    pub fn show(&self, lane: Lane, scalar: Scalar) -> String {
        match (self.terms.word(lane.bits), self.locate(lane), scalar) {
            _ if lane.poison == Term::TRUE => "poison".into(),
            _ if lane.undef == Term::LITERAL_UNDEF => "undef".into(),
            (_, Some((block, offset)), _) => self.show_place(block, offset),
            (Some(word), _, Scalar::Ptr(_)) if word.unsigned() == 0 => "null".into(),
            (Some(word), _, Scalar::Float(32)) => {
                format!("{:?}", f32::from_bits(word.unsigned() as u32))
            }
            (Some(word), _, Scalar::Float(64)) => {
                format!("{:?}", f64::from_bits(word.unsigned() as u64))
            }
            (Some(word), ..) => word.to_string(),
            (None, ..) => "some value".into(),
        }
    }

    pub fn show_all(&self, lanes: &[Lane], types: &[(Scalar, u64)]) -> String {
        let shown: Vec<String> =
            lanes.iter().zip(types).map(|(&lane, &(scalar, _))| self.show(lane, scalar)).collect();
        if shown.len() == 1 { shown.concat() } else { format!("<{}>", shown.join(", ")) }
    }
}
