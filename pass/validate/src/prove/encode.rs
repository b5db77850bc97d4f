//! Encodes claims for a solver. A term that lies too deep becomes a free variable, which can only lose proofs.

use std::collections::VecDeque;

use pegopt_peg::model::Constant;
use pegopt_peg::semantics::{Domain, Primitive};
use pegopt_peg::{Op, Predicate};
use rustc_hash::FxHashMap;

use super::solver::LEVELS;
use crate::memory::{Area, Memory, Overlap, Storage};
use crate::term::{Content, Kind, Part, Symbol, Tag, Term, Terms, evaluate};

/// The most applications of one unknown function that are related to each other.
const MAX_RELATED: usize = 10;

pub(super) struct Encoder<'a, D> {
    terms: &'a Terms,
    memory: &'a Memory<'a>,
    variable: fn(Term, u32) -> D,
    /// For each term that is looked into, a simpler one that defines it, or itself.
    opened: FxHashMap<Term, Term>,
    pub encoded: FxHashMap<Term, D>,
    pub free: Vec<Term>,
    axioms: Vec<D>,
    /// Whether nothing was left out.
    pub complete: bool,
    /// Whether there is a product or a quotient of two variables.
    pub is_nonlinear: bool,
}

impl<'a, D: Domain> Encoder<'a, D> {
    pub fn new(memory: &'a Memory<'a>, variable: fn(Term, u32) -> D) -> Encoder<'a, D> {
        let (opened, encoded, free, axioms) = Default::default();
        Encoder {
            terms: memory.terms,
            memory,
            variable,
            opened,
            encoded,
            free,
            axioms,
            complete: true,
            is_nonlinear: false,
        }
    }

    /// That all claims hold, with what is known of the unknowns in them.
    pub fn all(&mut self, claims: &[Term], level: usize, loads_agree: bool) -> D {
        self.open(claims, level, loads_agree);
        let all = claims.iter().fold(D::constant(1, 1), |all, &claim| all.and(&self.encode(claim)));
        self.relate(loads_agree);
        self.axioms.iter().fold(all, |all, axiom| all.and(axiom))
    }

    /// Decides which terms are looked into, breadth first.
    fn open(&mut self, roots: &[Term], level: usize, loads_agree: bool) {
        let (terms, limits) = (self.terms, &LEVELS[level]);
        let mut queue: VecDeque<(Term, u32)> = roots.iter().map(|&root| (root, 0)).collect();
        while let Some((term, depth)) = queue.pop_front() {
            let node = terms.node(term);
            if node.width == 0 || self.opened.contains_key(&term) || terms.word(term).is_some() {
                continue;
            }
            let is_hard = matches!(node.kind, Kind::Op(op) if op == Op::Mul || op.is_division() && terms.word(node.args[1]).is_none());
            let definition = self.definition(term, loads_agree);
            let is_costly = (is_hard && node.width > 16)
                || matches!(node.kind, Kind::Load(..)) && definition.is_some();
            let is_deep = depth > limits.depth || self.opened.len() > limits.nodes;
            self.complete &= !(is_deep || is_costly && level < 2);
            if is_deep {
                continue;
            }
            match (node.kind, definition) {
                _ if is_costly && level < 2 => {
                    queue.extend(node.args.iter().map(|&arg| (arg, depth + 1)))
                }
                (Kind::Among(cases), _) => {
                    self.opened.insert(term, term);
                    queue.extend(
                        terms
                            .cases
                            .subjects(cases)
                            .into_iter()
                            .map(|subject| (terms.subject(subject), depth + 1)),
                    );
                }
                (_, Some(definition)) => {
                    self.opened.insert(term, definition);
                    queue.push_back((definition, depth + 4 * u32::from(is_costly)));
                }
                (kind, None) => {
                    self.is_nonlinear |= is_hard;
                    self.opened.insert(term, term);
                    // What a load or a function is applied to matters only if there is another like it.
                    let step = if matches!(kind, Kind::Load(..)) {
                        4
                    } else {
                        u32::from(
                            node.width > 1 || node.args.iter().any(|&arg| terms.width(arg) > 1),
                        )
                    };
                    queue.extend(node.args.iter().map(|&arg| (arg, depth + step)));
                }
            }
        }
    }

    /// The first address of an object and the one past its end.
    fn bounds(&self, base: Term, width: u32) -> [Term; 2] {
        let terms = self.terms;
        match (terms.extent(base), terms.as_choice(base)) {
            (Some((start, bytes, true)), _) if terms.width(start) == width => {
                [start, terms.offset(start, bytes.into())]
            }
            (Some((start, ..)), _) if terms.width(start) == width => {
                [start, terms.named("end", width, [base])]
            }
            _ if base == Term::NULL_BASE && !terms.null_is_valid.get() => {
                [terms.constant(width, 0); 2]
            }
            (_, Some((cases, then, otherwise)))
                if terms.as_choice(then).is_none() || terms.as_choice(otherwise).is_none() =>
            {
                let [then, otherwise] = [then, otherwise].map(|arm| self.bounds(arm, width));
                [0, 1].map(|end| terms.choose(cases, then[end], otherwise[end]))
            }
            _ => ["start", "end"].map(|name| terms.named(name, width, [base])),
        }
    }

    /// A term without choices of its own, for use where a test would only clutter the diagrams.
    fn select(&self, test: Term, then: Term, otherwise: Term) -> Term {
        self.terms.make(Kind::Op(Op::Phi), self.terms.width(then), [test, then, otherwise])
    }

    fn definition(&self, term: Term, loads_agree: bool) -> Option<Term> {
        let (terms, memory, node) = (self.terms, self.memory, self.terms.node(term));
        let below = |a, b| terms.compare(Predicate::Ult, a, b);
        match (node.kind, &node.args[..]) {
            // A function may have data before its entry.
            (Kind::Outside, &[base, ..])
                if memory.object(base).is_some_and(|object| object.is_code()) =>
            {
                None
            }
            (Kind::Outside, &[base, address, length]) => {
                let [start, end] = self.bounds(base, terms.width(address));
                let (offset, size) = (terms.sub(address, start), terms.sub(end, start));
                // An object that LLVM did not allocate may grow, and `inbounds` goes by the size that it could have.
                let is_beyond = (terms.extent(base).is_none() && terms.number(length) != Some(0))
                    .then(|| {
                        below(
                            terms.named("accessible bytes", terms.width(size), [base]),
                            terms.add(offset, length),
                        )
                    });
                Some(
                    terms.any(
                        [below(size, offset), below(terms.sub(end, address), length)]
                            .into_iter()
                            .chain(is_beyond),
                    ),
                )
            }
            (Kind::Apply(Symbol::Table(number)), &[offset]) => {
                let object = memory.object_by_number(number);
                let Storage::Global(global) = &object.storage else { return None };
                let contents = global.contents.as_ref().filter(|contents| contents.len() <= 256)?;
                Some(contents.iter().fold(
                    terms.named(&format!("rest of table {number}"), node.width, [offset]),
                    |rest, part| match part {
                        (at, bytes, Constant::Bits(bits)) if 8 * bytes == node.width => {
                            self.select(
                                terms.equal(offset, terms.like(offset, (*at).into())),
                                terms.constant(node.width, *bits),
                                rest,
                            )
                        }
                        _ => rest,
                    },
                ))
            }
            (Kind::Load(part, bytes, tag), &[chain, address, base])
                if loads_agree && part != Part::Base =>
            {
                let write = terms.node(chain);
                let written = Area::of_write(&write)
                    .filter(|_| terms.width(write.args[1]) == terms.width(address))?;
                let (length, at) = (terms.like(address, bytes.into()), write.args[1]);
                let area = Area { base, range: Some((address, length)), tag };
                let apart = terms.not(terms.or(
                    below(terms.sub(address, at), write.args[3]),
                    below(terms.sub(at, address), length),
                ));
                let object = (part == Part::Poison).then_some(base);
                let mixed = terms.named(
                    &format!("{part:?} of {bytes} mixed bytes"),
                    node.width,
                    [chain, address].into_iter().chain(object),
                );
                let same_space = if terms.null_is_valid.get() {
                    terms.equal(base, written.base)
                } else {
                    Term::TRUE
                };
                // A dead object loads as poison, whatever is written to a live one at its address.
                let same_object =
                    if part == Part::Poison { terms.equal(base, written.base) } else { same_space };
                let hit = match write.kind {
                    Kind::Write(Content::Scalar, _) if write.args[3] == length => self.select(
                        terms.and(terms.equal(address, at), same_object),
                        write.args[4 + part as usize],
                        mixed,
                    ),
                    _ => mixed,
                };
                let older = memory.load(write.args[0], area).parts()[part as usize];
                Some(self.select(terms.and(apart, same_space), older, hit))
            }
            _ => None,
        }
    }

    fn encode(&mut self, term: Term) -> D {
        if let Some(known) = self.encoded.get(&term) {
            return known.clone();
        }
        let (terms, node) = (self.terms, self.terms.node(term));
        let value = match (node.kind, self.opened.get(&term).copied()) {
            (Kind::Const(bits), _) => Some(D::constant(node.width, bits)),
            (_, Some(definition)) if definition != term => Some(self.encode(definition)),
            (Kind::Among(cases), Some(_)) => {
                let ends = [0, 1].map(|truth| D::constant(1, truth));
                Some(terms.cases.fold(cases, ends, &mut |test, below, other| {
                    let subject = self.encode(terms.subject(test.subject));
                    subject.below(&subject.like(test.bound), false).choose(&below, &other)
                }))
            }
            (Kind::Apply(_) | Kind::Load(..), _) | (_, None) => None,
            _ => {
                evaluate(&node, &node.args.iter().map(|&arg| self.encode(arg)).collect::<Vec<_>>())
            }
        };
        let value = value.unwrap_or_else(|| {
            let (variable, greatest) =
                ((self.variable)(term, node.width), terms.known(term).greatest());
            self.free.push(term);
            if greatest.count_ones() == node.width {
                variable
            } else {
                variable.and(&variable.like(greatest))
            }
        });
        self.encoded.insert(term, value.clone());
        value
    }

    fn assume(&mut self, truth: Term) {
        self.open_all(truth);
        let truth = self.encode(truth);
        self.axioms.push(truth);
    }

    /// Looks into the operators of a term that this module made, down to terms that are encoded already.
    fn open_all(&mut self, term: Term) {
        let node = self.terms.node(term);
        if !self.encoded.contains_key(&term)
            && matches!(node.kind, Kind::Sum | Kind::Op(_) | Kind::Any)
            && self.opened.insert(term, term).is_none()
        {
            node.args.iter().for_each(|&arg| self.open_all(arg));
        }
    }

    /// States what is known of the free variables: objects lie apart and off zero, and functions are functions.
    fn relate(&mut self, loads_agree: bool) {
        let (terms, memory) = (self.terms, self.memory);
        let at_most = |a, b| terms.compare(Predicate::Ule, a, b);
        let (mut objects, mut bounded) = (Vec::new(), Vec::new());
        let mut groups: FxHashMap<(Kind, u32, Vec<Term>), Vec<Term>> = FxHashMap::default();
        let mut next = 0;
        while let Some(&term) = self.free.get(next).filter(|_| next < 400) {
            next += 1;
            let node = terms.node(term);
            let is_bound = |base: &&Term| {
                ["start", "end"].iter().any(|name| terms.named(name, node.width, [**base]) == term)
            };
            let base = match node.kind {
                Kind::Apply(Symbol::Slot(number)) => Some(memory.object_by_number(number).base),
                Kind::Apply(Symbol::Named(_)) => node.args.first().filter(is_bound).copied(),
                _ => None,
            };
            if let Some(base) = base.filter(|&base| !bounded.contains(&(base, node.width))) {
                bounded.push((base, node.width));
                let ([start, end], extent) = (self.bounds(base, node.width), terms.extent(base));
                let (size, zero) = (terms.sub(end, start), terms.like(start, 0));
                self.assume(
                    terms.and(at_most(start, end), terms.compare(Predicate::Sge, size, zero)),
                );
                self.assume(at_most(
                    terms.like(size, extent.map_or(0, |(_, bytes, _)| bytes).into()),
                    size,
                ));
                if !terms.null_is_valid.get() {
                    self.assume(terms.or(
                        terms.is_nonzero(start),
                        if extent.is_some() { Term::FALSE } else { terms.equal(end, zero) },
                    ));
                }
                let stays_apart = memory.object(base).is_some_and(|object| match &object.storage {
                    Storage::Global(global) => !global.may_merge && global.bytes > 0,
                    storage => {
                        matches!(storage, Storage::Stack { life: None, .. })
                            && extent.is_some_and(|(_, bytes, _)| bytes > 0)
                    }
                });
                if stays_apart && objects.len() < MAX_RELATED {
                    for &[other_start, other_end] in objects
                        .iter()
                        .filter(|other: &&[Term; 2]| terms.width(other[0]) == node.width)
                    {
                        self.assume(terms.or(at_most(end, other_start), at_most(other_end, start)));
                    }
                    objects.push([start, end]);
                }
            }
            let (memories, values): (Vec<Term>, Vec<Term>) =
                node.args.iter().partition(|&&arg| terms.width(arg) == 0);
            let kind = match node.kind {
                Kind::Load(part, ..) if loads_agree => Kind::Load(part, 0, Tag::NONE),
                Kind::Apply(_) | Kind::Op(_)
                    if !values.is_empty() && !terms.is_spread(node.kind) =>
                {
                    node.kind
                }
                _ => continue,
            };
            let group = groups
                .entry((
                    kind,
                    if matches!(kind, Kind::Load(..)) { 0 } else { node.width },
                    memories,
                ))
                .or_default();
            if group.len() < MAX_RELATED {
                group.iter().for_each(|&other| self.relate_pair(term, other));
                group.push(term);
            }
        }
    }

    fn relate_pair(&mut self, a: Term, b: Term) {
        let (terms, x, y) = (self.terms, self.terms.node(a), self.terms.node(b));
        let mut operands = x
            .args
            .iter()
            .zip(&y.args)
            .filter(|&(&arg, _)| terms.width(arg) > 0)
            .collect::<Vec<_>>();
        if let (Kind::Load(part, bytes, _), Kind::Load(_, others, _)) = (x.kind, y.kind) {
            let area = |args: &[Term], bytes: u32| Area {
                base: args[2],
                range: Some((args[1], terms.like(args[1], bytes.into()))),
                tag: Tag::NONE,
            };
            match self.memory.overlap(area(&x.args, bytes), area(&y.args, others)) {
                Overlap::None => return,
                Overlap::At(offset) if bytes != others => {
                    return self.relate_parts(part, [a, b], offset, [bytes, others]);
                }
                _ if bytes != others => return,
                // A dead object, which loads as poison, may share its address with a live one.
                _ if part == Part::Poison || terms.null_is_valid.get() => {}
                _ => operands.truncate(1),
            }
        }
        if x.args.len() != y.args.len()
            || operands.iter().any(|&(&p, &q)| {
                terms.width(p) != terms.width(q) || terms.equal(p, q) == Term::FALSE
            })
        {
            return;
        }
        let differ = operands.into_iter().fold(D::constant(1, 0), |any, (&p, &q)| {
            any.or(&self.encode(p).differs(&self.encode(q)))
        });
        let same = self.encode(a).equals(&self.encode(b));
        self.axioms.push(differ.or(&same));
    }

    /// Two loads of different sizes, the second of which starts at an offset from the first.
    fn relate_parts(&mut self, part: Part, loads: [Term; 2], offset: i128, sizes: [u32; 2]) {
        let (large, offset) = if sizes[0] > sizes[1] { (0, offset) } else { (1, -offset) };
        let Some(offset) =
            u32::try_from(offset).ok().filter(|offset| offset + sizes[1 - large] <= sizes[large])
        else {
            return;
        };
        let (whole, piece) = (self.encode(loads[large]), self.encode(loads[1 - large]));
        let low =
            if self.memory.big_endian { sizes[large] - offset - sizes[1 - large] } else { offset };
        self.axioms.extend(match part {
            Part::Bits => Some(
                whole
                    .apply(Primitive::Lshr, &whole.like((8 * low).into()))
                    .resize(piece.width(), false)
                    .equals(&piece),
            ),
            Part::Poison => Some(whole.or(&piece.not())),
            _ => None,
        });
    }
}
