//! The objects that a function names: globals, stack objects, and those that only one pointer reaches.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use pegopt_peg::model::{Constant, Global, Scalar};
use rustc_hash::FxHashMap;

use super::Memory;
use crate::meaning::Lane;
use crate::term::{BASE_WIDTH, Part, Symbol, Term};

#[derive(Clone)]
pub enum Storage {
    Global(Arc<Global>),
    /// Memory is split into chains of writes. An object whose address goes nowhere has one of its own,
    /// and all else shares chain 0. Whether an object is alive is a byte in one more chain.
    Stack {
        starts_dead: bool,
        chain: usize,
        life: Option<usize>,
    },
    /// What a `noalias` parameter, or with `true` a `byval` one, points to.
    Parameter(bool),
    /// What a `noalias` call returned.
    Fresh,
}

#[derive(Clone)]
pub struct Object {
    pub number: u32,
    pub base: Term,
    /// The address, for a global or a stack object.
    pub start: Term,
    pub storage: Storage,
    /// For a local object whose every escape is seen, its bit in sets of escaped objects; else 0.
    pub bit: u128,
}

impl Object {
    pub fn chain(&self) -> usize {
        if let Storage::Stack { chain, .. } = self.storage { chain } else { 0 }
    }

    pub fn is_code(&self) -> bool {
        matches!(&self.storage, Storage::Global(global) if global.is_function)
    }

    /// Whether it is part of the function's frame.
    pub fn is_on_stack(&self) -> bool {
        matches!(self.storage, Storage::Stack { .. } | Storage::Parameter(true))
    }
}

#[derive(Default)]
pub(super) struct Objects {
    all: RefCell<Vec<Rc<Object>>>,
    by_base: RefCell<FxHashMap<Term, u32>>,
    by_name: RefCell<FxHashMap<String, Term>>,
    bits: Cell<u32>,
}

/// The two functions disagree about the global with this name.
pub struct Conflict(pub String);

impl Memory<'_> {
    pub fn object(&self, base: Term) -> Option<Rc<Object>> {
        self.objects.by_base.borrow().get(&base).map(|&number| self.object_by_number(number))
    }

    pub fn object_by_number(&self, number: u32) -> Rc<Object> {
        self.objects.all.borrow()[number as usize].clone()
    }

    /// The objects of the frame that share chain 0, and that are not tracked or are in a set.
    pub fn stack_objects(&self, set: u128) -> Vec<Rc<Object>> {
        let all = self.objects.all.borrow();
        all.iter()
            .filter(|o| o.is_on_stack() && o.chain() == 0 && set & o.bit == o.bit)
            .cloned()
            .collect()
    }

    /// The set of all local objects that have a bit.
    pub fn tracked(&self) -> u128 {
        u128::MAX.unbounded_shr(128 - self.objects.bits.get())
    }

    /// The set of the local objects that outlive the call of the function.
    pub fn outliving(&self) -> u128 {
        let all = self.objects.all.borrow();
        all.iter()
            .filter(|object| matches!(object.storage, Storage::Parameter(false)))
            .fold(0, |set, object| set | object.bit)
    }

    /// Declares that a base is an object of its own. One that is not `tracked` counts as escaped throughout.
    pub fn declare(&self, base: Term, start: Term, storage: Storage, tracked: bool) {
        if self.object(base).is_some() {
            return;
        }
        let bits = self.objects.bits.get();
        let bit = if tracked { 1u128.unbounded_shl(bits) } else { 0 };
        self.objects.bits.set(bits + u32::from(bit != 0));
        let number = self.objects.all.borrow().len() as u32;
        self.objects.all.borrow_mut().push(Rc::new(Object { number, base, start, storage, bit }));
        self.objects.by_base.borrow_mut().insert(base, number);
    }

    /// A pointer to a new object at an unknown address. `extent` is its least size, and whether it is exact.
    pub fn allocate(
        &self,
        width: u32,
        align: u64,
        extent: (u64, bool),
        storage: Storage,
        tracked: bool,
    ) -> Lane {
        let (terms, number) = (self.terms, self.objects.all.borrow().len() as u32);
        let base = terms.apply(Symbol::Object(number), BASE_WIDTH, []);
        let start = terms.scale(terms.apply(Symbol::Slot(number), width, []), align.into());
        terms.set_extent(base, start, extent.0, extent.1);
        self.declare(base, start, storage, tracked);
        Lane { base, ..Lane::plain(start) }
    }

    /// The first description of a global counts, so the target's, with any raised alignment, go first.
    fn global(&self, global: &Arc<Global>, width: u32) -> Result<Lane, Conflict> {
        let known =
            self.objects.by_name.borrow().get(&global.name).and_then(|&base| self.object(base));
        let Some(object) = known else {
            let storage = Storage::Global(global.clone());
            let pointer =
                self.allocate(width, global.align, (global.bytes, global.is_exact), storage, false);
            self.objects.by_name.borrow_mut().insert(global.name.clone(), pointer.base);
            return Ok(pointer);
        };
        let Storage::Global(first) = &object.storage else {
            unreachable!("only globals have names")
        };
        let key = |global: &Global| {
            (global.bytes, global.is_exact, global.is_constant, global.is_function)
        };
        let contents_differ = first.contents.is_some()
            && global.contents.is_some()
            && first.contents != global.contents;
        if key(first) != key(global)
            || first.align < global.align
            || (first.may_merge && !global.may_merge)
            || (first.align > global.align && !global.is_exact && !global.is_function)
            || first.digest.zip(global.digest).is_some_and(|(first, other)| first != other)
            || contents_differ
            || self.terms.width(object.start) != width
        {
            return Err(Conflict(global.name.clone()));
        }
        Ok(Lane { base: object.base, ..Lane::plain(object.start) })
    }

    pub fn constant(&self, constant: &Constant, scalar: Scalar) -> Result<Lane, Conflict> {
        let terms = self.terms;
        Ok(match constant {
            Constant::Bits(bits) => Lane::constant(terms, scalar, *bits),
            // Nothing else can refine a value without a model, so these are two more unknown constants.
            Constant::Undef | Constant::Poison if scalar == Scalar::Opaque => {
                Lane::unknown(scalar, true, |part, width| {
                    terms.named(&format!("{constant:?} {part:?}"), width, [])
                })
            }
            Constant::Undef => Lane::undef(terms, scalar),
            Constant::Poison => Lane::poison(terms, scalar),
            Constant::Address(global, offset) => {
                let start = self.global(global, scalar.width())?;
                let base =
                    if matches!(scalar, Scalar::Ptr(_)) { start.base } else { Term::NO_BASE };
                Lane {
                    base,
                    ..Lane::plain(terms.offset(start.bits, i128::from(*offset).cast_unsigned()))
                }
            }
            Constant::Unknown(text) => {
                let is_name = text.starts_with('@') || text.starts_with("label ");
                Lane::unknown(
                    scalar,
                    text.contains("undef") && !is_name,
                    |part, width| match part {
                        Part::Poison if is_name => Term::FALSE,
                        _ => terms.named(&format!("{text} {part:?}"), width, []),
                    },
                )
            }
        })
    }
}
