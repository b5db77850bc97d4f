//! Which accesses overlap: by their offsets, by the objects that their bases can be, and by their types.
//!
//! A local object is reached through a pointer of unknown origin only once it has *escaped*. Each state of
//! memory has a set of escaped objects, and a pointer that is loaded from it or returned by a call has that.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use pegopt_peg::Word;
use pegopt_peg::model::{Global, TypeTag};
use rustc_hash::FxHashMap;

use super::{Area, Memory, Storage};
use crate::term::{BASE_WIDTH, Content, Kind, Symbol, Term};

pub enum Overlap {
    None,
    /// Both have constant lengths and overlap, and the second starts so many bytes after the first.
    At(i128),
    Unknown,
}

/// What a base can be.
#[derive(Clone, Default)]
pub struct Roots {
    /// These objects.
    pub objects: Vec<Term>,
    /// What a parameter points to, which is nothing local.
    pub parameter: bool,
    /// Anything that is not local, or is among these escaped objects, or is not tracked.
    pub unknown: Option<u128>,
    /// Nothing: the bytes of an integer.
    integer: bool,
    /// Whatever object is at an address at the time of each access.
    wild: bool,
}

#[derive(Default)]
pub(super) struct Aliases {
    roots: RefCell<FxHashMap<Term, Rc<Roots>>>,
    escaped: RefCell<FxHashMap<Term, u128>>,
    tags: RefCell<crate::term::Numbering<Arc<TypeTag>>>,
    conflicts: RefCell<FxHashMap<(u32, u32), bool>>,
}

impl Aliases {
    pub fn reset(&self) {
        self.roots.borrow_mut().clear();
        self.escaped.borrow_mut().clear();
    }
}

/// Whether an access with the second tag may lie within the object of the first, if the first's path says.
fn may_contain(outer: &TypeTag, inner: &TypeTag, common: u64) -> Option<bool> {
    if outer.accessed == 0 && outer.path[0].0 == common {
        return Some(true);
    }
    let index = outer.path.iter().position(|step| step.0 == inner.path[0].0)?;
    Some(outer.path[index].1 == inner.path[0].1 || index == outer.accessed || inner.accessed == 0)
}

fn tags_may_alias(a: &TypeTag, b: &TypeTag) -> bool {
    let mut ancestors = a.path[a.accessed..].iter().map(|step| step.0);
    let Some(common) = ancestors.find(|&ty| b.path[b.accessed..].iter().any(|step| step.0 == ty))
    else {
        return true;
    };
    may_contain(a, b, common).or(may_contain(b, a, common)).unwrap_or(false)
}

impl Memory<'_> {
    /// The number of a tag. That of a root alone says nothing.
    pub fn tag(&self, tag: Option<&Arc<TypeTag>>) -> Option<u32> {
        let tag = tag.filter(|tag| tag.path.len() > 1)?;
        let (numbers, tags) = &mut *self.aliases.tags.borrow_mut();
        Some(*numbers.entry(tag.clone()).or_insert_with(|| {
            tags.push(tag.clone());
            tags.len() as u32 - 1
        }))
    }

    /// The tags that say less than this one: those of its scalar type and of the types above that.
    pub fn weaker_tags(&self, tag: u32) -> Vec<u32> {
        let tag = self.aliases.tags.borrow().1[tag as usize].clone();
        let scalar = |from: usize| Arc::new(TypeTag { path: tag.path[from..].into(), accessed: 0 });
        (tag.accessed..tag.path.len()).filter_map(|from| self.tag(Some(&scalar(from)))).collect()
    }

    pub fn types_differ(&self, a: Option<u32>, b: Option<u32>) -> bool {
        let Some((a, b)) = a.zip(b).filter(|(a, b)| a != b) else { return false };
        let tags = &self.aliases.tags.borrow().1;
        let differ = || !tags_may_alias(&tags[a as usize], &tags[b as usize]);
        *self.aliases.conflicts.borrow_mut().entry((a, b)).or_insert_with(differ)
    }

    /// A base that stands for everything that is not local, and for these local objects.
    pub fn reachable(&self, escaped: u128) -> Area {
        Area::whole(self.terms.apply(Symbol::Reachable(escaped), BASE_WIDTH, []))
    }

    /// All of memory, private objects included.
    pub fn everything(&self) -> Area {
        Area::whole(Term::EVERY_BASE)
    }

    pub fn roots(&self, base: Term) -> Rc<Roots> {
        if let Some(known) = self.aliases.roots.borrow().get(&base) {
            return known.clone();
        }
        let (node, unknown) =
            (self.terms.node(base), |escaped| Roots { unknown: Some(escaped), ..Roots::default() });
        let roots = match node.kind {
            _ if self.object(base).is_some() => Roots { objects: vec![base], ..Roots::default() },
            _ if base == Term::NO_BASE => Roots { integer: true, ..Roots::default() },
            _ if base == Term::NULL_BASE && !self.terms.null_is_valid.get() => Roots::default(),
            Kind::Choice => {
                let [a, b] = [1, 2].map(|arm| self.roots(node.args[arm]));
                let mut objects = [&a.objects[..], &b.objects].concat();
                objects.sort_unstable();
                objects.dedup();
                let unknown = [a.unknown, b.unknown].into_iter().flatten().reduce(|a, b| a | b);
                Roots {
                    objects,
                    parameter: a.parameter || b.parameter,
                    unknown,
                    integer: a.integer || b.integer,
                    wild: a.wild || b.wild,
                }
            }
            Kind::Apply(Symbol::Input { time: 0, .. }) => {
                Roots { parameter: true, ..Roots::default() }
            }
            Kind::Apply(Symbol::Input { time, .. }) => unknown(self.escaped_at(time)),
            Kind::Apply(Symbol::Reachable(escaped)) => unknown(escaped),
            // A private object may hold, as an integer, an address that escaped in another chain.
            Kind::Load(..) if self.object(node.args[2]).is_some_and(|it| it.chain() != 0) => {
                Roots { wild: true, ..unknown(u128::MAX) }
            }
            Kind::Apply(Symbol::Wild) => Roots { wild: true, ..unknown(u128::MAX) },
            Kind::Load(..) => unknown(self.escaped(node.args[0])),
            _ => unknown(u128::MAX),
        };
        self.aliases.roots.borrow_mut().entry(base).or_insert(Rc::new(roots)).clone()
    }

    pub(super) fn may_lack_base(&self, base: Term) -> bool {
        self.roots(base).integer
    }

    /// Whether a base may have been made from an integer, so that it need not stand for the same object at all times.
    pub fn may_be_wild(&self, base: Term) -> bool {
        self.roots(base).wild
    }

    fn escaped_at(&self, time: u32) -> u128 {
        self.clobbers
            .borrow()
            .get(&time)
            .map_or(if time == 0 { 0 } else { u128::MAX }, |clobber| clobber.escaped)
    }

    /// The tracked objects that a pointer may point to.
    pub fn locals_of(&self, base: Term) -> u128 {
        let roots = self.roots(base);
        let named = roots.objects.iter().filter_map(|&base| self.object(base));
        named.fold(roots.unknown.unwrap_or(0), |set, object| set | object.bit)
    }

    /// The tracked objects that have escaped in a state of memory.
    pub fn escaped(&self, memory: Term) -> u128 {
        if let Some(&known) = self.aliases.escaped.borrow().get(&memory) {
            return known;
        }
        let node = self.terms.node(memory);
        let escaped = match node.kind {
            Kind::Choice => self.escaped(node.args[1]) | self.escaped(node.args[2]),
            Kind::Write(Content::Scalar, _) => {
                self.escaped(node.args[0]) | self.locals_of(node.args[6])
            }
            Kind::Write(Content::Copy, _) => {
                self.escaped(node.args[0]) | self.escaped(node.args[4])
            }
            Kind::Write(..) => self.escaped(node.args[0]),
            Kind::Clobber(time) => self.escaped(node.args[0]) | self.escaped_at(time),
            Kind::Origin(time) => self.escaped_at(time),
            _ => u128::MAX,
        };
        self.aliases.escaped.borrow_mut().insert(memory, escaped);
        escaped
    }

    /// Whether all that a base can be is within reach of code that knows these local objects.
    pub fn is_reachable(&self, base: Term, escaped: u128) -> bool {
        self.locals_of(base) & self.tracked() & !escaped == 0
    }

    fn may_share_object(&self, a: Term, b: Term) -> bool {
        let (a, b) = (self.roots(a), self.roots(b));
        let is_open = |roots: &Roots| roots.parameter || roots.unknown.is_some() || roots.integer;
        let reaches = |roots: &Roots, base: &Term| {
            let object = self.object(*base).expect("an object");
            roots.objects.contains(base)
                || object.chain() == 0
                    && (roots.integer
                        || (roots.parameter && matches!(object.storage, Storage::Global(_)))
                        || roots.unknown.is_some_and(|escaped| escaped & object.bit == object.bit))
        };
        let globals = |roots: &Roots, is_wanted: fn(&Global) -> bool| {
            let mut objects = roots.objects.iter().filter_map(|&base| self.object(base));
            objects.any(|object| matches!(&object.storage, Storage::Global(it) if is_wanted(it)))
        };
        // A weak variable may turn out to be another global.
        let replaces = |one, other| {
            globals(one, |it| it.may_merge && !it.is_constant) && globals(other, |_| true)
        };
        (is_open(&a) && is_open(&b))
            || replaces(&a, &b)
            || replaces(&b, &a)
            || b.objects.iter().any(|base| reaches(&a, base))
            || a.objects.iter().any(|base| reaches(&b, base))
    }

    pub fn may_overlap(&self, a: Area, b: Area) -> bool {
        !matches!(self.overlap(a, b), Overlap::None)
    }

    pub fn overlap(&self, a: Area, b: Area) -> Overlap {
        if a.base == Term::EVERY_BASE || b.base == Term::EVERY_BASE {
            return Overlap::Unknown;
        } else if a.base != b.base && !self.may_share_object(a.base, b.base) {
            return Overlap::None;
        }
        match self.by_offsets(a, b) {
            Overlap::Unknown
                if self.types_differ(a.tag.ty, b.tag.ty)
                    || self.too_large(a, b)
                    || self.too_large(b, a) =>
            {
                Overlap::None
            }
            overlap => overlap,
        }
    }

    /// Whether an access is larger than the object that another is in.
    fn too_large(&self, access: Area, other: Area) -> bool {
        let size = self
            .terms
            .extent(other.base)
            .filter(|&(.., exact)| exact)
            .map(|(_, bytes, _)| u128::from(bytes));
        size.zip(self.length(access)).is_some_and(|(size, length)| length > size)
    }

    fn by_offsets(&self, a: Area, b: Area) -> Overlap {
        let terms = self.terms;
        let (Some((from, a_length)), Some((to, b_length))) = (a.range, b.range) else {
            return Overlap::Unknown;
        };
        let width = terms.width(from);
        if a.base != b.base || terms.width(to) != width {
            return Overlap::Unknown;
        }
        let [a_bytes, b_bytes] = [a_length, b_length].map(|length| terms.known(length).greatest());
        let distance = terms.sub(to, from);
        if let Some(offset) = terms.word(distance).map(Word::signed) {
            let apart = if offset < 0 {
                offset.unsigned_abs() >= b_bytes
            } else {
                offset.unsigned_abs() >= a_bytes
            };
            return match terms.word(a_length).and(terms.word(b_length)) {
                _ if apart => Overlap::None,
                Some(_) => Overlap::At(offset),
                None => Overlap::Unknown,
            };
        }
        // Modulo a power of two the distance may be constant, or lie in a range that keeps them apart.
        let apart_modulo = |distance: Term| {
            let (width, (constant, addends)) = (terms.width(distance), terms.addends(distance));
            let stride =
                addends.iter().map(|&(factor, _)| factor.trailing_zeros()).min().unwrap_or(width);
            let spread = addends
                .iter()
                .map(|&(factor, term)| factor.saturating_mul(terms.known(term).greatest()));
            let fits = |bits: u32, spread: u128| {
                let least = Word::new(bits, constant).unsigned();
                least >= a_bytes
                    && least.saturating_add(spread).saturating_add(b_bytes) <= 1 << bits
            };
            fits(stride, 0) || fits(width, spread.fold(0, u128::saturating_add))
        };
        let narrow = (width > 32).then(|| terms.resize(distance, 32, false));
        let flipped = || matches!(self.by_offsets(b, a), Overlap::None);
        if apart_modulo(distance) || narrow.is_some_and(apart_modulo) || (from < to && flipped()) {
            Overlap::None
        } else {
            Overlap::Unknown
        }
    }

    /// Whether every byte of `inner` is in `outer`.
    pub fn contains(&self, outer: Area, inner: Area) -> bool {
        match (self.terms.kind(outer.base), outer.range) {
            (Kind::Apply(Symbol::Reachable(escaped)), _) => {
                self.is_reachable(inner.base, escaped)
                    && self.object(inner.base).is_none_or(|object| object.chain() == 0)
            }
            (_, None) => outer.base == inner.base,
            _ if (outer.base, outer.range) == (inner.base, inner.range) => true,
            _ => match (self.by_offsets(outer, inner), self.length(outer), self.length(inner)) {
                (Overlap::At(offset @ 0..), Some(outer), Some(inner)) => {
                    offset.unsigned_abs() + inner <= outer
                }
                _ => false,
            },
        }
    }
}
