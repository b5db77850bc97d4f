//! One graph of terms for both functions. Constructors normalize and share, so most of what a
//! transformation leaves alone is the same term on both sides, and needs no proof.

mod arithmetic;
mod cases;
mod conditions;
mod print;
mod samples;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub use cases::{Cases, Diagrams};
use pegopt_peg::model::Uses;
use pegopt_peg::semantics::{self, Domain, Primitive};
use pegopt_peg::{Flags, Known, Op, Word};
use rustc_hash::{FxHashMap, FxHashSet};
pub use samples::Values;
use smallvec::SmallVec;

use crate::budget::Budget;

/// The width of the terms that name objects.
pub const BASE_WIDTH: u32 = 16;

const ONE_USE: &str = "one use";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
    /// The base of a value that is no pointer.
    pub const NO_BASE: Term = Term(2);
    /// The base of the null pointer.
    pub const NULL_BASE: Term = Term(3);
    /// That a value may vary because a literal undef went into it.
    pub const LITERAL_UNDEF: Term = Term(4);
    /// A base that stands for all objects.
    pub const EVERY_BASE: Term = Term(5);
}

/// One of the terms that make up a [`Lane`](crate::meaning::Lane).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Bits,
    Poison,
    Base,
    Undef,
}

/// A function, or without operands a value, of which nothing is known but that it is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A part of a value that arrives at an event, or at time 0 as a parameter, by its index there.
    Input { time: u32, index: u32, part: Part },
    /// An operation or a constant without a model, by the number of its name.
    Named(u32),
    /// What a literal undef resolves to.
    Undef,
    /// The base of an object, by its number.
    Object(u32),
    /// An object's address, divided by its alignment.
    Slot(u32),
    /// `(offset)`: the contents of a constant object.
    Table(u32),
    /// A base that may be any object that is not local, or one of these local ones.
    Reachable(u128),
    /// `(address)`: the base of a pointer that was made from an integer.
    Wild,
    /// `(base)`: the object has been freed.
    Dead,
    /// `(base, address, length)`: the source does not write all of these bytes between the calls that may
    /// synchronize with another thread before and after this point.
    Unwritten,
    /// `(base, address, length)`: the source never uses all of these bytes so.
    Untouched(Uses),
    /// `(bits)`: the bits depend on how undef is resolved.
    Varies,
}

/// What a write puts into memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    /// `(bits, poison, base, undef)`.
    Scalar,
    /// `(bits, poison, base, undef)` of each byte.
    Fill,
    /// `(memory, address, base)` of the source.
    Copy,
}

/// What an access promises, beside its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag {
    /// The number of its tag of type-based alias analysis.
    pub ty: Option<u32>,
    /// Its address is a multiple of its size, so it overlaps another such of that size wholly or not at all.
    pub is_aligned: bool,
}

impl Tag {
    pub const NONE: Tag = Tag { ty: None, is_aligned: false };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Const(u128),
    /// `(constant, factor, term, factor, term, …)`, with constant factors and the terms in order.
    Sum,
    /// An integer operator. `and`, `or`, `xor` and `mul` take any number of operands.
    Op(Op),
    /// Whether an operator with this flag, or a shift without one, gives poison of so many bits.
    Breaks(Op, Flags, u32),
    /// Whether the case is one of these.
    Among(Cases),
    /// `(among, then, otherwise)`.
    Choice,
    /// Whether any operand holds. Unlike `or`, this is taken apart by proofs about poison.
    Any,
    Apply(Symbol),
    /// `(base, address, length)`: whether those bytes, or for no bytes that address, are outside the object.
    Outside,
    /// `(memory, address, base)`: a part of so many bytes, where no single write is known to give them.
    Load(Part, u32, Tag),
    /// `(memory, address, base, length, content…)`: memory after a write.
    Write(Content, Tag),
    /// `(memory)`: memory after the unknown writes of the event at this time.
    Clobber(u32),
    /// The memory that everyone can reach, as the event at this time left it.
    Origin(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    /// 0 for memory.
    pub width: u32,
    pub args: SmallVec<[Term; 4]>,
}

struct Entry {
    node: Rc<Node>,
    known: Known,
    /// The time of the latest event that it depends on.
    latest: u32,
    /// One more than the greatest subject that it depends on.
    subjects: u32,
    /// Whether a literal undef is among the values that it is computed from.
    has_undef: bool,
}

pub struct Terms {
    entries: RefCell<Vec<Entry>>,
    shared: RefCell<FxHashMap<Rc<Node>, Term>>,
    names: RefCell<Numbering<Rc<str>>>,
    truncated: RefCell<FxHashMap<(Term, u32), Term>>,
    tests: conditions::Tests,
    samples: samples::Samples,
    /// For the base of an object, its address, the size that it has at least, and whether exactly.
    extents: RefCell<FxHashMap<Term, (Term, u64, bool)>>,
    /// Whether an object may lie at address zero.
    pub null_is_valid: Cell<bool>,
    pub cases: Diagrams,
    pub budget: Rc<Budget>,
}

/// The value of a node that is an operator, in any domain.
pub fn evaluate<D: Domain>(node: &Node, args: &[D]) -> Option<D> {
    let fold =
        |op: Primitive| args[1..].iter().fold(args[0].clone(), |all, arg| all.apply(op, arg));
    Some(match node.kind {
        Kind::Const(bits) => D::constant(node.width, bits),
        Kind::Sum => (args[1..].chunks(2).zip(node.args[1..].chunks(2)))
            .fold(args[0].clone(), |sum, (term, _)| {
                sum.apply(Primitive::Add, &term[1].apply(Primitive::Mul, &term[0]))
            }),
        Kind::Op(Op::And) => fold(Primitive::And),
        Kind::Op(Op::Or) | Kind::Any => fold(Primitive::Or),
        Kind::Op(Op::Xor) => fold(Primitive::Xor),
        Kind::Op(Op::Mul) => fold(Primitive::Mul),
        Kind::Op(op) => semantics::bits(op, node.width, args),
        Kind::Breaks(op, flag, width) => semantics::poison(op, flag, width, args),
        Kind::Choice => args[0].choose(&args[1], &args[2]),
        _ => return None,
    })
}

impl Terms {
    pub fn new(budget: Rc<Budget>) -> Terms {
        let (entries, shared, names, truncated, tests, samples, extents, null_is_valid) =
            Default::default();
        let cases = Diagrams::new(budget.clone());
        let terms = Terms {
            entries,
            shared,
            names,
            truncated,
            tests,
            samples,
            extents,
            null_is_valid,
            cases,
            budget,
        };
        let fixed = [
            terms.constant(1, 0),
            terms.constant(1, 1),
            terms.named("no base", BASE_WIDTH, []),
            terms.named("null", BASE_WIDTH, []),
            terms.named("literal undef", 1, []),
            terms.named("every base", BASE_WIDTH, []),
        ];
        assert_eq!(
            fixed,
            [
                Term::FALSE,
                Term::TRUE,
                Term::NO_BASE,
                Term::NULL_BASE,
                Term::LITERAL_UNDEF,
                Term::EVERY_BASE
            ]
        );
        terms
    }

    /// A term that is greater than all so far.
    pub fn next(&self) -> Term {
        Term(self.entries.borrow().len() as u32)
    }

    pub fn node(&self, term: Term) -> Rc<Node> {
        self.entries.borrow()[term.0 as usize].node.clone()
    }

    pub fn kind(&self, term: Term) -> Kind {
        self.entries.borrow()[term.0 as usize].node.kind
    }

    pub fn width(&self, term: Term) -> u32 {
        self.entries.borrow()[term.0 as usize].node.width
    }

    pub fn known(&self, term: Term) -> Known {
        self.entries.borrow()[term.0 as usize].known
    }

    /// The time of the latest event that a term depends on.
    pub fn latest(&self, term: Term) -> u32 {
        self.entries.borrow()[term.0 as usize].latest
    }

    /// One more than the greatest subject that a term depends on.
    pub fn subject_limit(&self, term: Term) -> u32 {
        self.entries.borrow()[term.0 as usize].subjects
    }

    /// Whether a literal undef is among the values that a term is computed from.
    pub fn has_undef(&self, term: Term) -> bool {
        self.entries.borrow()[term.0 as usize].has_undef
    }

    /// The terms that one is computed from directly. For a set of cases, those are what it tests.
    pub fn inputs(&self, term: Term) -> SmallVec<[Term; 4]> {
        match self.kind(term) {
            Kind::Among(cases) => {
                self.cases.subjects(cases).into_iter().map(|it| self.subject(it)).collect()
            }
            _ => self.node(term).args.clone(),
        }
    }

    /// Whether a term is a function of one unknown alone.
    pub fn depends_only_on(&self, term: Term, unknown: Term) -> bool {
        let (mut pending, mut seen) = (vec![term], FxHashSet::from_iter([unknown]));
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                self.budget.spend(1);
                let inputs = self.inputs(term);
                if inputs.is_empty() && self.word(term).is_none() {
                    return false;
                }
                pending.extend(inputs);
            }
        }
        true
    }

    /// Whether each bit of a term is a literal undef's own, or else is the same whatever the literal undefs are.
    pub fn is_bare_undef(&self, term: Term) -> bool {
        let node = self.node(term);
        self.budget.spend(1);
        match node.kind {
            Kind::Apply(Symbol::Undef) => true,
            _ if !self.has_undef(term) => true,
            Kind::Choice => {
                node.args[1..].iter().all(|&arm| self.is_bare_undef(arm))
                    && !self.has_undef(node.args[0])
            }
            Kind::Op(Op::Trunc | Op::Zext | Op::Lshr) => {
                self.is_bare_undef(node.args[0])
                    && !node.args[1..].iter().any(|&arg| self.has_undef(arg))
            }
            _ => false,
        }
    }

    /// Bits that several lanes or bytes take from one use. All literal undefs of a width are one term, which a proof may
    /// resolve anew wherever it meets it, so any that went into these bits are hidden from that.
    pub fn used_once(&self, bits: Term) -> Term {
        self.lane_used_once(&[bits], 0)
    }

    /// The same for one lane of an operand. Equal bits in two lanes may come from two undefs, so the term is like none of
    /// the operand's lanes, nor like what another of them becomes.
    pub fn lane_used_once(&self, lanes: &[Term], lane: usize) -> Term {
        if !self.has_undef(lanes[lane]) {
            return lanes[lane];
        }
        let loose = lanes.iter().copied().filter(|&bits| self.has_undef(bits));
        self.named(
            ONE_USE,
            self.width(lanes[lane]),
            loose.chain([self.constant(32, lane as u128), lanes[lane]]),
        )
    }

    /// Whether a term is [such a use](Self::used_once).
    pub fn is_used_once(&self, term: Term) -> bool {
        self.is_named(term, ONE_USE)
    }

    pub fn word(&self, term: Term) -> Option<Word> {
        match self.kind(term) {
            Kind::Const(bits) => Some(Word::new(self.width(term), bits)),
            _ => None,
        }
    }

    pub fn number(&self, term: Term) -> Option<u128> {
        self.word(term).map(Word::unsigned)
    }

    /// Adds a node as it is, or the constant that its known bits make it.
    pub fn make(&self, kind: Kind, width: u32, args: impl IntoIterator<Item = Term>) -> Term {
        let node = Node { kind, width, args: args.into_iter().collect() };
        if let Some(&term) = self.shared.borrow().get(&node) {
            return term;
        }
        self.budget.spend(4);
        let args: SmallVec<[Known; 4]> = node.args.iter().map(|&arg| self.known(arg)).collect();
        let known = (width > 0)
            .then(|| evaluate(&node, &args))
            .flatten()
            .unwrap_or(Known::nothing(width.max(1)));
        let mut has_undef = kind == Kind::Apply(Symbol::Undef)
            || (width > 0 && node.args.iter().any(|&arg| self.has_undef(arg)));
        let (mut latest, mut subjects) = match kind {
            Kind::Apply(Symbol::Input { time, .. }) | Kind::Clobber(time) | Kind::Origin(time) => {
                (time, 0)
            }
            Kind::Among(cases) => {
                let subjects = self.cases.subjects(cases);
                has_undef = subjects.iter().any(|&subject| self.has_undef(self.subject(subject)));
                let latest =
                    subjects.iter().map(|&subject| self.latest(self.subject(subject))).max();
                (latest.unwrap_or(0), subjects.last().map_or(0, |last| last + 1))
            }
            _ => (0, 0),
        };
        for &arg in &node.args {
            (latest, subjects) =
                (latest.max(self.latest(arg)), subjects.max(self.subject_limit(arg)));
        }
        let node = Rc::new(node);
        let term = match known.value() {
            Some(word) if !matches!(kind, Kind::Const(_)) => self.constant(width, word.unsigned()),
            _ => {
                let term = self.next();
                self.entries.borrow_mut().push(Entry {
                    node: node.clone(),
                    known,
                    latest,
                    subjects,
                    has_undef,
                });
                term
            }
        };
        self.shared.borrow_mut().insert(node, term);
        term
    }

    pub fn constant(&self, width: u32, bits: u128) -> Term {
        self.make(Kind::Const(Word::new(width, bits).unsigned()), width, [])
    }

    /// A constant as wide as a term.
    pub fn like(&self, term: Term, bits: u128) -> Term {
        self.constant(self.width(term), bits)
    }

    /// A number of bytes, as wide as an address. One that does not fit is more than any object has.
    pub fn length(&self, address: Term, bytes: u64) -> Term {
        self.like(address, u128::from(bytes).min(u128::MAX >> (128 - self.width(address))))
    }

    pub fn apply(&self, symbol: Symbol, width: u32, args: impl IntoIterator<Item = Term>) -> Term {
        self.make(Kind::Apply(symbol), width, args)
    }

    /// The function with this name, of which nothing is known.
    pub fn named(&self, name: &str, width: u32, args: impl IntoIterator<Item = Term>) -> Term {
        let number = {
            let (numbers, names) = &mut *self.names.borrow_mut();
            numbers.get(name).copied().unwrap_or_else(|| {
                names.push(name.into());
                *numbers.entry(name.into()).or_insert(names.len() as u32 - 1)
            })
        };
        self.apply(Symbol::Named(number), width, args)
    }

    /// Records where an object lies, and that it has so many bytes at least or exactly.
    pub fn set_extent(&self, base: Term, start: Term, bytes: u64, exact: bool) {
        self.extents.borrow_mut().insert(base, (start, bytes, exact));
    }

    pub fn extent(&self, base: Term) -> Option<(Term, u64, bool)> {
        self.extents.borrow().get(&base).copied()
    }

    /// Whether so many bytes at an address are not all in the object; for none, the end counts as inside.
    pub fn outside(&self, base: Term, address: Term, length: Term) -> Term {
        if base == Term::NULL_BASE && !self.null_is_valid.get() {
            let [address, length] = [address, length].map(|term| self.is_nonzero(term));
            return self.any([address, length]);
        }
        if let Some((start, bytes, exact)) =
            self.extent(base).filter(|e| self.width(e.0) == self.width(address))
        {
            let offset = self.sub(address, start);
            let greatest =
                self.known(offset).greatest().saturating_add(self.known(length).greatest());
            if greatest <= bytes.into() {
                return Term::FALSE;
            } else if exact && self.word(offset).is_some() && self.word(length).is_some() {
                return Term::TRUE;
            }
        }
        self.make(Kind::Outside, 1, [base, address, length])
    }

    /// The base of a constant address, or of bytes that were stored as an integer.
    pub fn wild(&self, address: Term) -> Term {
        if self.number(address) == Some(0) {
            Term::NULL_BASE
        } else {
            self.apply(Symbol::Wild, BASE_WIDTH, [address])
        }
    }

    /// A node that is no load, on other operands.
    pub fn rebuild(&self, node: &Node, args: &[Term]) -> Term {
        match node.kind {
            Kind::Sum => self.sum(
                args[0],
                args[1..].chunks(2).map(|pair| (self.number(pair[0]).unwrap_or(0), pair[1])),
            ),
            Kind::Op(op @ (Op::And | Op::Or | Op::Xor | Op::Mul)) => {
                args[1..].iter().fold(args[0], |all, &arg| self.op(op, node.width, &[all, arg]))
            }
            Kind::Op(op) => self.op(op, node.width, args),
            Kind::Choice => self.choose(self.cases_of(args[0]), args[1], args[2]),
            Kind::Any => self.any(args.iter().copied()),
            Kind::Outside => self.outside(args[0], args[1], args[2]),
            kind => self.make(kind, node.width, args.iter().copied()),
        }
    }
}

/// The numbers of some things, and the things by number.
pub type Numbering<T> = (FxHashMap<T, u32>, Vec<T>);
