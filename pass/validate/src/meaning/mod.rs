//! What the instructions that touch no memory mean, as terms. The prover and the interpreter both come
//! here; with constant operands the terms fold to constants.
//!
//! Each use of an undef may resolve it differently. Terms resolve it once, which is the whole truth only
//! for a value that reads each possible undef at most once. So where an instruction's operands share one,
//! the [`Machine`] may make the result an unknown function of them, and every value stays linear.

mod float;
mod promises;

use std::borrow::Cow;

pub use float::{inexact, is_nan, makes_choice};
use pegopt_peg::model::{Inst, Layout, Meaning, Scalar};
use pegopt_peg::{Flags, Op, Predicate};
pub use promises::{apply_attributes, misaligned};
use smallvec::SmallVec;

use crate::term::{BASE_WIDTH, Cases, Kind, Part, Symbol, Term, Terms};

/// A scalar value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lane {
    /// The bits; for a pointer, the address.
    pub bits: Term,
    pub poison: Term,
    /// For a pointer, the object that it may access.
    pub base: Term,
    /// Holds at least if its uses may see different bits.
    pub undef: Term,
}

pub type Lanes = SmallVec<[Lane; 1]>;

impl Lane {
    pub const PARTS: [Part; 4] = [Part::Bits, Part::Poison, Part::Base, Part::Undef];

    pub fn plain(bits: Term) -> Lane {
        Lane { bits, poison: Term::FALSE, base: Term::NO_BASE, undef: Term::FALSE }
    }

    pub fn from_parts([bits, poison, base, undef]: [Term; 4]) -> Lane {
        Lane { bits, poison, base, undef }
    }

    pub fn parts(self) -> [Term; 4] {
        [self.bits, self.poison, self.base, self.undef]
    }

    fn typed(self, scalar: Scalar) -> Lane {
        Lane {
            base: if matches!(scalar, Scalar::Ptr(_)) { Term::NULL_BASE } else { Term::NO_BASE },
            ..self
        }
    }

    pub fn poison(terms: &Terms, scalar: Scalar) -> Lane {
        Lane { poison: Term::TRUE, ..Lane::plain(terms.constant(scalar.width(), 0)) }.typed(scalar)
    }

    pub fn undef(terms: &Terms, scalar: Scalar) -> Lane {
        Lane {
            undef: Term::LITERAL_UNDEF,
            ..Lane::plain(terms.apply(Symbol::Undef, scalar.width(), []))
        }
        .typed(scalar)
    }

    /// A constant, or a pointer to whatever is at that address.
    pub fn constant(terms: &Terms, scalar: Scalar, bits: u128) -> Lane {
        let bits = terms.constant(scalar.width(), bits);
        Lane {
            base: if matches!(scalar, Scalar::Ptr(_)) { terms.wild(bits) } else { Term::NO_BASE },
            ..Lane::plain(bits)
        }
    }

    /// A value of which nothing is known. `make` gives each part for its width.
    pub fn unknown(scalar: Scalar, may_be_undef: bool, make: impl Fn(Part, u32) -> Term) -> Lane {
        Lane {
            bits: make(Part::Bits, scalar.width()),
            // The bits of a value without a model stand for its poison too, and `undef` says that it has some.
            poison: if scalar == Scalar::Opaque { Term::FALSE } else { make(Part::Poison, 1) },
            base: if matches!(scalar, Scalar::Ptr(_)) {
                make(Part::Base, BASE_WIDTH)
            } else {
                Term::NO_BASE
            },
            undef: if may_be_undef || scalar == Scalar::Opaque {
                make(Part::Undef, 1)
            } else {
                Term::FALSE
            },
        }
    }

    pub fn choose(terms: &Terms, cases: Cases, then: Lane, otherwise: Lane) -> Lane {
        Lane::from_parts(
            [0, 1, 2, 3]
                .map(|part| terms.choose(cases, then.parts()[part], otherwise.parts()[part])),
        )
    }

    pub fn merge(terms: &Terms, all: Cases, arms: &[(Cases, Lane)]) -> Lane {
        Lane::from_parts([0, 1, 2, 3].map(|part| {
            terms.merge(all, arms.iter().map(|(cases, lane)| (*cases, lane.parts()[part])))
        }))
    }

    /// The same value with other bits, of which these are a function.
    pub fn derived(self, terms: &Terms, bits: Term) -> Lane {
        Lane { bits, undef: varying(terms, bits, self.undef), ..self }
    }
}

/// That some bits vary, given when their operands may.
pub fn varying(terms: &Terms, bits: Term, operands: Term) -> Term {
    match operands == Term::FALSE || terms.word(bits).is_some() {
        true => Term::FALSE,
        false => {
            terms.make(Kind::Op(Op::And), 1, [terms.apply(Symbol::Varies, 1, [bits]), operands])
        }
    }
}

const SOME_LANE_IS_UNDEF: &str = "some lane is undef";

/// The lanes of a value that was computed elsewhere. If several are undef, they may come from one undef and vary
/// together, so each is marked with a possible undef that all of them share.
pub fn tied(terms: &Terms, mut lanes: Lanes) -> Lanes {
    let mut loose: Vec<&mut Lane> =
        lanes.iter_mut().filter(|lane| lane.undef != Term::FALSE).collect();
    if loose.len() > 1 {
        let shared = terms.named(SOME_LANE_IS_UNDEF, 1, [loose[0].undef]);
        loose
            .iter_mut()
            .for_each(|lane| lane.undef = terms.make(Kind::Op(Op::And), 1, [lane.undef, shared]));
    }
    lanes
}

/// The possible undefs that went into a value, in order.
pub fn undef_sources(terms: &Terms, undef: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut sources) =
        (vec![undef], rustc_hash::FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().filter(|_| undef != Term::FALSE) {
        let node = terms.node(term);
        match node.kind {
            _ if !seen.insert(term) => {}
            Kind::Const(_) | Kind::Among(_) | Kind::Apply(Symbol::Varies) => {}
            Kind::Op(Op::And) | Kind::Any | Kind::Choice => pending.extend(&node.args),
            _ => sources.push(term),
        }
    }
    terms.budget.spend(seen.len() as u64);
    sources.sort_unstable();
    sources
}

/// What instructions run on.
pub trait Machine {
    fn terms(&self) -> &Terms;

    /// The present instruction has undefined behaviour if `condition` holds.
    fn undefined(&mut self, condition: Term, why: &'static str);

    /// The same, unless so many bytes can be read at a pointer.
    fn dereferenceable(&mut self, pointer: Lane, bytes: u64, when: Term);

    /// Whether the present instruction's result is to be `unknown`, as its operands share undefs where `shared` holds.
    fn spreads(&mut self, unknown: Term, shared: Term) -> bool;

    /// Whether the present instruction gives its exact result, though it could give another. Only the source may choose so.
    fn is_exact(&mut self) -> bool {
        false
    }

    /// The result of an operation that may give another one each time it runs, even on the same operands. It is an
    /// unknown function of the operands and of one more, which tells this execution from others.
    fn choose(&mut self, operation: &str, width: u32, operands: &[Term]) -> Term;

    /// The cases in which the condition of a select holds.
    fn select_cases(&mut self, condition: Lane) -> Cases;

    /// Picks between two terms for the present instruction. The other must be equal to the usual one
    /// wherever that is no poison, or else be a choice that the source has.
    fn prefer(&self, usual: Term, _other: impl FnOnce(&Terms) -> Term) -> Term {
        usual
    }

    fn freeze(&mut self, lane: Lane, scalar: Scalar) -> Lane;

    /// The present instruction has undefined behaviour if a value is poison or undef.
    fn require_definite(&mut self, lane: Lane, why: &'static str) {
        self.undefined(lane.poison, why);
        self.undefined(lane.undef, "a value that may be undef is used where it must not be");
    }
}

/// An operand, with the types of its lanes.
pub type Operand = (Lanes, Layout);

/// The possible undefs that more than one of these reads.
fn shared_undef(terms: &Terms, undefs: impl Iterator<Item = Term>) -> Term {
    let undefs: SmallVec<[Term; 3]> = undefs.filter(|&undef| undef != Term::FALSE).collect();
    if undefs.len() < 2 {
        return Term::FALSE;
    }
    let mut all: Vec<Term> = undefs.iter().flat_map(|&undef| undef_sources(terms, undef)).collect();
    all.sort_unstable();
    terms.any(all.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).map(|same| same[0]))
}

/// The causes of a lane's poison that may depend on how an undef is resolved. An input that is poison at some use is as
/// bad as poison, unless which of its lanes is poison can vary.
fn varying_poison(terms: &Terms, lane: Lane) -> Term {
    let sources = undef_sources(terms, lane.undef);
    let is_tied = sources.iter().any(|&source| terms.is_named(source, SOME_LANE_IS_UNDEF));
    let may_vary = |&part: &Term| {
        let is_input =
            matches!(terms.kind(part), Kind::Apply(Symbol::Input { .. }) | Kind::Load(..));
        lane.undef != Term::FALSE && (is_tied || !is_input)
    };
    terms.any(terms.operands(Kind::Any, lane.poison).into_iter().filter(may_vary))
}

/// The result of an operation that is poison if an operand is, or if `own` holds. `name` tells it from
/// other operations, and an `exact` one shows any change in one operand.
fn strict(
    machine: &mut impl Machine,
    name: &dyn Fn() -> String,
    args: &[Lane],
    bits: Term,
    own: Term,
    exact: bool,
) -> Lane {
    let terms = machine.terms();
    let (poison, undef) = (
        terms.any(args.iter().map(|a| a.poison).chain([own])),
        terms.any(args.iter().map(|a| a.undef)),
    );
    let shared = shared_undef(terms, args.iter().map(|arg| arg.undef));
    let lane = Lane { bits, poison, base: Term::NO_BASE, undef };
    match shared {
        Term::FALSE if exact => lane,
        // The bits are fixed, but whether they are poison may still depend on how an undef is resolved.
        Term::FALSE if terms.word(bits).is_some() => {
            Lane { undef: varying(terms, varying_poison(terms, lane), undef), ..lane }
        }
        Term::FALSE => lane.derived(terms, bits),
        _ => spread(machine, name, args, lane, shared),
    }
}

/// A result whose operands share undefs.
fn spread(
    machine: &mut impl Machine,
    name: &dyn Fn() -> String,
    args: &[Lane],
    lane: Lane,
    shared: Term,
) -> Lane {
    let (name, terms) = (name(), machine.terms());
    let (operation, flags) = name.split_once('!').unwrap_or((&name, ""));
    // The usual bits hold any fast-math flags, and the choices that they and floating point bring.
    let chosen =
        ["Float", "lane"].iter().any(|kind| operation.starts_with(kind)).then_some(lane.bits);
    let unknown = |terms: &Terms, name: &str, width, chosen: Option<Term>| {
        let mut operands: SmallVec<[Term; 3]> = args.iter().map(|arg| arg.bits).collect();
        if operation.starts_with('~') {
            operands.sort_unstable();
        }
        terms.named(
            &format!("{operation}{name} of undefs"),
            width,
            operands.into_iter().chain(chosen),
        )
    };
    let bits = unknown(terms, "", terms.width(lane.bits), chosen);
    if !machine.spreads(bits, shared) {
        return lane.derived(machine.terms(), lane.bits);
    }
    let terms = machine.terms();
    let broken = flags.split_whitespace().map(|flag| unknown(terms, flag, 1, None));
    let base = match lane.base {
        base if args.iter().all(|arg| arg.base == base || arg.base == Term::NO_BASE) => base,
        _ => terms.wild(bits),
    };
    Lane { poison: terms.any(broken.chain([lane.poison])), base, ..lane }.derived(terms, bits)
}

/// Makes unknowns of the lanes of a result that read one undef through several uses, each of which resolves it anew.
/// Their terms would say that they agree, as lanes do that come from one use.
pub fn across_lanes(
    machine: &mut impl Machine,
    name: &dyn Fn() -> String,
    uses: &[&[Lane]],
    mut lanes: Lanes,
) -> Lanes {
    if lanes.len() < 2 {
        return lanes;
    }
    let terms = machine.terms();
    // A lane that is undef through and through has nothing to agree on.
    let undef = |lane: &Lane| {
        if terms.kind(lane.bits) == Kind::Apply(Symbol::Undef) { Term::FALSE } else { lane.undef }
    };
    let shared = shared_undef(terms, uses.iter().map(|lanes| terms.any(lanes.iter().map(undef))));
    let sources = undef_sources(terms, shared);
    let reads =
        |source: &Term, index: usize| undef_sources(terms, undef(&lanes[index])).contains(source);
    let readers = sources
        .iter()
        .map(|source| (0..lanes.len()).filter(|&index| reads(source, index)).collect::<Vec<_>>());
    let tied: std::collections::BTreeSet<usize> =
        readers.filter(|readers| readers.len() > 1).flatten().collect();
    let args: Vec<Lane> =
        uses.iter().flat_map(|lanes| lanes.iter().map(|lane| Lane::plain(lane.bits))).collect();
    for index in tied {
        let name = || format!("lane {index} of {}", name());
        let (lane, terms) = (spread(machine, &name, &args, lanes[index], shared), machine.terms());
        // Which lanes are poison may depend on the undef too, and so differ between the uses.
        let poisons: Vec<Term> =
            uses.iter().copied().flatten().map(|&lane| varying_poison(terms, lane)).collect();
        let may_move =
            lane.bits != lanes[index].bits && poisons.iter().any(|&poison| poison != Term::FALSE);
        let moved = may_move
            .then(|| terms.named("poison of undefs", 1, [lane.bits].into_iter().chain(poisons)));
        lanes[index] = Lane { poison: terms.any(moved.into_iter().chain([lane.poison])), ..lane };
    }
    lanes
}

/// Has undefined behaviour if a division may trap. An undef counts only if it can be resolved so that it does.
fn require_divisible(machine: &mut impl Machine, is_signed: bool, [dividend, divisor]: [Lane; 2]) {
    machine.undefined(divisor.poison, "a divisor may be poison");
    let terms = machine.terms();
    let is = |lane: Lane, bits| match terms.kind(lane.bits) {
        Kind::Apply(Symbol::Undef) => Term::TRUE,
        _ => terms.equal(lane.bits, terms.like(lane.bits, bits)),
    };
    let mut traps = vec![is(divisor, 0)];
    if is_signed {
        let least =
            terms.any([is(dividend, 1 << (terms.width(dividend.bits) - 1)), dividend.poison]);
        traps.push(terms.and(least, is(divisor, u128::MAX)));
        // The two operands resolve an undef that they share each in its own way.
        let shared = shared_undef(terms, [dividend.undef, divisor.undef].into_iter());
        if shared != Term::FALSE && least != Term::FALSE && is(divisor, u128::MAX) != Term::FALSE {
            traps.push(
                terms.and(
                    shared,
                    terms.named("overflow of undefs", 1, [dividend.bits, divisor.bits]),
                ),
            );
        }
    }
    machine.undefined(terms.any(traps), "a division may trap");
}

/// `name` tells a `select` from the steps of an operation on an element, which all read one use of its index.
fn select(machine: &mut impl Machine, name: &str, [test, then, otherwise]: [Lane; 3]) -> Lane {
    let cases = machine.select_cases(test);
    let terms = machine.terms();
    let chosen = Lane::choose(terms, cases, then, otherwise);
    let lane = Lane { poison: terms.any([test.poison, chosen.poison]), ..chosen };
    if test.undef == Term::FALSE {
        return lane;
    }
    terms.mark_unsteady(cases);
    let lane = Lane { undef: terms.any([test.undef, chosen.undef]), ..lane };
    match shared_undef(terms, [test.undef, terms.any([then.undef, otherwise.undef])].into_iter()) {
        Term::FALSE => lane.derived(terms, lane.bits),
        shared => {
            // A condition that varies may pick either arm, however that arm resolves the undef.
            let either = terms.and(test.undef, terms.any([then.poison, otherwise.poison]));
            let spread = spread(machine, &|| name.into(), &[test, then, otherwise], lane, shared);
            let is_spread = machine.terms().is_spread(machine.terms().kind(spread.bits));
            Lane {
                poison: machine
                    .terms()
                    .any([spread.poison, if is_spread { either } else { Term::FALSE }]),
                ..spread
            }
        }
    }
}

fn integer(machine: &mut impl Machine, op: Op, flags: Flags, width: u32, args: &[Lane]) -> Lane {
    if op == Op::Phi {
        return select(machine, "select", [args[0], args[1], args[2]]);
    }
    if op.is_division() {
        require_divisible(machine, matches!(op, Op::Sdiv | Op::Srem), [args[0], args[1]]);
    }
    let terms = machine.terms();
    let operands: SmallVec<[Term; 3]> = args.iter().map(|arg| arg.bits).collect();
    let other = match op {
        Op::Zext if flags.contains(Flags::NNEG) => Some(Op::Sext),
        Op::Or if flags.contains(Flags::DISJOINT) => Some(Op::Add),
        Op::Cmp(order) if flags.contains(Flags::SAMESIGN) && order >= Predicate::Ult => {
            Some(Op::Cmp(Predicate::ALL[(order as usize + 2) % 8 + 2]))
        }
        _ => None,
    };
    let usual = terms.op(op, width, &operands);
    let bits = other
        .map_or(usual, |other| machine.prefer(usual, |terms| terms.op(other, width, &operands)));
    let own = terms.breaks(op, flags, width, &operands);
    let name = || {
        let flags: Vec<&str> = flags
            .iter_names()
            .map(|(name, _)| name)
            .chain(op.is_shift().then_some("amount"))
            .collect();
        format!("{}{op}!{}", if op.is_commutative() { "~" } else { "" }, flags.join(" "))
    };
    strict(
        machine,
        &name,
        args,
        bits,
        own,
        matches!(op, Op::Add | Op::Sub | Op::Xor | Op::Zext | Op::Sext),
    )
}

fn saturating(machine: &mut impl Machine, op: Op, signed: bool, [a, b]: [Lane; 2]) -> Lane {
    let (terms, flag) = (machine.terms(), if signed { Flags::NSW } else { Flags::NUW });
    let (width, operands) = (terms.width(a.bits), [a.bits, b.bits]);
    let limit = match signed {
        true => {
            let sign = terms.op(Op::Ashr, width, &[a.bits, terms.like(a.bits, (width - 1).into())]);
            terms.op(Op::Xor, width, &[sign, terms.like(sign, (1 << (width - 1)) - 1)])
        }
        false => terms.like(a.bits, if op == Op::Sub { 0 } else { u128::MAX }),
    };
    let overflows = terms.breaks(op, flag, width, &operands);
    let bits = terms.op(Op::Phi, width, &[overflows, limit, terms.op(op, width, &operands)]);
    let own = terms.breaks(op, Flags::empty(), width, &operands);
    strict(machine, &|| format!("{op} saturating {signed}!amount"), &[a, b], bits, own, false)
}

fn gep(
    machine: &mut impl Machine,
    steps: &[(u64, bool)],
    inbounds: bool,
    flags: Flags,
    args: &[Lane],
) -> Lane {
    let (terms, pointer) = (machine.terms(), args[0]);
    let width = terms.width(pointer.bits);
    let (mut address, mut total) = (pointer.bits, terms.constant(width, 0));
    let (mut broken, mut moves, mut visited) = (Vec::new(), Vec::new(), vec![address]);
    for (&(bytes, is_field), index) in steps.iter().zip(&args[1..]) {
        let size = terms.constant(width, bytes.into());
        let count =
            if is_field { terms.constant(width, 1) } else { terms.resize(index.bits, width, true) };
        let offset = terms.scale(count, bytes.into());
        if terms.number(index.bits) == Some(0) {
            continue;
        }
        if terms.width(index.bits) > width {
            broken.push(terms.breaks(Op::Trunc, flags, width, &[index.bits]));
        }
        // Within an object, a step forwards cannot wrap.
        let forwards =
            [count, offset].iter().all(|&term| terms.known(term).greatest() >> (width - 1) == 0);
        let checked = if inbounds && forwards { flags - Flags::NUW } else { flags };
        broken.extend((bytes > 1).then(|| terms.breaks(Op::Mul, checked, width, &[count, size])));
        broken.push(terms.breaks(Op::Add, checked & Flags::NUW, width, &[address, offset]));
        let next = terms.add(address, offset);
        if flags.contains(Flags::NSW) && !inbounds {
            let backwards = terms.compare(Predicate::Slt, offset, terms.like(offset, 0));
            broken.push(
                terms.not(terms.equal(backwards, terms.compare(Predicate::Ult, next, address))),
            );
            broken.push(terms.breaks(Op::Add, Flags::NSW, width, &[total, offset]));
        }
        moves.push(terms.is_nonzero(count));
        (address, total) = (next, terms.add(total, offset));
        visited.push(address);
    }
    if inbounds {
        let (moves, none) = (terms.any(moves), terms.constant(width, 0));
        broken.extend(
            visited.iter().map(|&at| terms.and(moves, terms.outside(pointer.base, at, none))),
        );
    }
    let (own, exact) =
        (terms.any(broken), args[1..].iter().all(|index| index.undef == Term::FALSE));
    let name = || {
        let flags = flags.iter_names().map(|(name, _)| name).chain(inbounds.then_some("inbounds"));
        format!("gep {steps:?}!{}", flags.collect::<Vec<_>>().join(" "))
    };
    Lane { base: pointer.base, ..strict(machine, &name, args, address, own, exact) }
}

/// The lanes of one type from those of another of the same size.
fn bitcast(machine: &mut impl Machine, from: &[Lane], to: &Layout, big_endian: bool) -> Lanes {
    let width = from.first().map_or(1, |lane| machine.terms().width(lane.bits));
    let position =
        |index: usize, count: usize| if big_endian { count - 1 - index } else { index } as u32;
    let lane = |(index, &(scalar, _)): (usize, &(Scalar, u64))| {
        let (terms, size) = (machine.terms(), scalar.width());
        if size == width {
            return from[index];
        }
        let (low, mut bits, mut parts) =
            (position(index, to.lanes.len()) * size, terms.constant(size, 0), Vec::new());
        for (source, &part) in from.iter().enumerate() {
            let start = position(source, from.len()) * width;
            let (first, end) = (start.max(low), (start + width).min(low + size));
            if first < end {
                let piece =
                    terms.resize(terms.extract(part.bits, first - start, end - first), size, false);
                bits = terms.add(bits, terms.scale(piece, 1 << (first - low)));
                parts.push(part);
            }
        }
        strict(machine, &|| format!("bitcast {index}"), &parts, bits, Term::FALSE, false)
    };
    to.lanes.iter().enumerate().map(lane).collect()
}

/// An index that is poison unless it is that of one of so many lanes.
fn within(terms: &Terms, index: Lane, count: usize) -> Lane {
    let wide = terms.resize(index.bits, 128, false);
    let outside = terms.compare(Predicate::Uge, wide, terms.like(wide, count as u128));
    Lane { poison: terms.any([index.poison, outside]), ..index }
}

/// A select on whether an index is `position`.
fn if_index(
    machine: &mut impl Machine,
    index: Lane,
    position: usize,
    then: Lane,
    otherwise: Lane,
) -> Lane {
    let terms = machine.terms();
    let fits = terms.number(terms.like(index.bits, position as u128)) == Some(position as u128);
    let bits = if fits {
        terms.equal(index.bits, terms.like(index.bits, position as u128))
    } else {
        Term::FALSE
    };
    select(machine, "element", [index.derived(terms, bits), then, otherwise])
}

/// The operands of an instruction, with those lanes [marked](Terms::used_once) that go into several lanes of its
/// result, or into several places of its term.
fn with_shared_lanes<'a>(
    terms: &Terms,
    meaning: &Meaning,
    args: &'a [Operand],
    count: usize,
) -> Cow<'a, [Operand]> {
    let is_repeated = matches!(
        meaning,
        Meaning::Checked(..)
            | Meaning::Saturating(..)
            | Meaning::Order(_)
            | Meaning::Float(_)
            | Meaning::FloatCompare(_)
            | Meaning::ExtractElement
    );
    let mut args = Cow::Borrowed(args);
    if count < 2 && !is_repeated {
        return args;
    }
    let places: Vec<(usize, usize)> = (0..args.len())
        .flat_map(|arg| (0..args[arg].0.len()).map(move |lane| (arg, lane)))
        .collect();
    for (position, (arg, lane)) in (0..).zip(places) {
        let (bits, is_scalar) = (args[arg].0[lane].bits, args[arg].0.len() == 1);
        let is_shared = || match meaning {
            // A copy or a part of a plain undef is a plain undef.
            Meaning::Bitcast => args[0].0.len() != count && !terms.is_bare_undef(bits),
            Meaning::Lanes(sources) => {
                sources.iter().filter(|&&at| at == Some(position)).count() > 1
                    && !terms.is_bare_undef(bits)
            }
            Meaning::InsertElement => arg == 2,
            Meaning::ExtractElement => arg == 1,
            _ => is_scalar || is_repeated,
        };
        if terms.has_undef(bits) && is_shared() {
            args.to_mut()[arg].0[lane].bits = terms.used_once(bits);
        }
    }
    args
}

/// The result of an instruction that touches no memory, or `None` for any other.
pub fn compute(
    machine: &mut impl Machine,
    inst: &Inst,
    args: &[Operand],
    result: &Layout,
    big_endian: bool,
) -> Option<Lanes> {
    let count = result.lanes.len();
    let args = &*with_shared_lanes(machine.terms(), &inst.meaning, args, count);
    // A scalar operand serves every lane.
    let across = |lane: usize| -> SmallVec<[Lane; 3]> {
        args.iter().map(|(lanes, _)| lanes[lane % lanes.len()]).collect()
    };
    let each = result.lanes.iter().enumerate().map(|(lane, &(scalar, _))| (lane, scalar));
    let lanes = match &inst.meaning {
        Meaning::Integer(Op::Phi, _) => {
            let chosen = each.map(|(lane, scalar)| {
                let chosen = integer(machine, Op::Phi, Flags::empty(), 0, &across(lane));
                float::passed_on(machine, inst.fast, chosen, scalar)
            });
            chosen.collect()
        }
        &Meaning::Integer(op, flags) => {
            let arity = Op::INTEGER.iter().find(|known| known.0 == op).map_or(2, |known| known.2);
            each.map(|(lane, scalar)| {
                integer(machine, op, flags, scalar.width(), &across(lane)[..arity])
            })
            .collect()
        }
        &Meaning::Checked(op, signed) => each
            .map(|(lane, scalar)| {
                let (pair, terms) = (&across(lane)[..2], machine.terms());
                if lane < count / 2 {
                    return integer(machine, op, Flags::empty(), scalar.width(), pair);
                }
                let flag = if signed { Flags::NSW } else { Flags::NUW };
                let bits = terms.breaks(
                    op,
                    flag,
                    terms.width(pair[0].bits),
                    &[pair[0].bits, pair[1].bits],
                );
                strict(
                    machine,
                    &|| format!("{op} overflows {signed}"),
                    pair,
                    bits,
                    Term::FALSE,
                    false,
                )
            })
            .collect(),
        &Meaning::Saturating(op, signed) => each
            .map(|(lane, _)| saturating(machine, op, signed, [0, 1].map(|i| across(lane)[i])))
            .collect(),
        &Meaning::Order(signed) => each
            .map(|(lane, scalar)| {
                let (pair, terms) = (&across(lane)[..2], machine.terms());
                let less = if signed { Predicate::Slt } else { Predicate::Ult };
                let below = |a: usize| {
                    terms.resize(
                        terms.compare(less, pair[a].bits, pair[1 - a].bits),
                        scalar.width(),
                        false,
                    )
                };
                let bits = terms.sub(below(1), below(0));
                strict(machine, &|| format!("order {signed}"), pair, bits, Term::FALSE, false)
            })
            .collect(),
        &Meaning::Reduce(op) => {
            let width = result.lanes[0].0.width();
            // It reads its lanes in one use, so it has less freedom with an undef than the same operation on each.
            let step = |all: Lane, lane: Lane| {
                let bits = machine.terms().op(op, width, &[all.bits, lane.bits]);
                strict(machine, &|| format!("reduce {op}"), &[all, lane], bits, Term::FALSE, false)
            };
            args[0].0.iter().copied().reduce(step).into_iter().collect()
        }
        Meaning::Float(_) | Meaning::FloatCompare(_) => {
            // An intrinsic's last operand is its callee.
            let arity = args
                .iter()
                .take_while(|(_, layout)| !matches!(layout.lanes[0].0, Scalar::Ptr(_)))
                .count();
            let types: SmallVec<[Scalar; 3]> =
                args.iter().map(|(_, layout)| layout.lanes[0].0).collect();
            each.map(|(lane, scalar)| {
                float::compute(machine, inst, &across(lane)[..arity], &types, scalar)
            })
            .collect()
        }
        Meaning::Bitcast => bitcast(machine, &args[0].0, result, big_endian),
        Meaning::PtrToInt | Meaning::IntToPtr => each
            .map(|(lane, scalar)| {
                let (from, terms) = (args[0].0[lane], machine.terms());
                let bits = terms.resize(from.bits, scalar.width(), false);
                // Even an address of zero is based on all the pointers that went into it.
                let base = if matches!(scalar, Scalar::Ptr(_)) {
                    terms.apply(Symbol::Wild, BASE_WIDTH, [bits])
                } else {
                    Term::NO_BASE
                };
                Lane {
                    base,
                    ..if terms.width(from.bits) > scalar.width() {
                        from.derived(terms, bits)
                    } else {
                        Lane { bits, ..from }
                    }
                }
            })
            .collect(),
        Meaning::Gep { steps, inbounds, flags } => {
            each.map(|(lane, _)| gep(machine, steps, *inbounds, *flags, &across(lane))).collect()
        }
        Meaning::Freeze => {
            each.map(|(lane, scalar)| machine.freeze(args[0].0[lane], scalar)).collect()
        }
        Meaning::Lanes(sources) => {
            let all: Vec<Lane> = args.iter().flat_map(|(lanes, _)| lanes.iter().copied()).collect();
            each.map(|(lane, scalar)| {
                let lane = sources[lane]
                    .map_or_else(|| Lane::poison(machine.terms(), scalar), |at| all[at as usize]);
                float::passed_on(machine, inst.fast, lane, scalar)
            })
            .collect()
        }
        Meaning::ExtractElement => {
            let (&last, others) = args[0].0.split_last()?;
            let index = within(machine.terms(), args[1].0[0], others.len() + 1);
            let pick = |rest, (position, &lane)| if_index(machine, index, position, lane, rest);
            let mut lane = others.iter().enumerate().rev().fold(last, pick);
            lane.poison = machine.terms().any([lane.poison, index.poison]);
            [lane].into_iter().collect()
        }
        Meaning::InsertElement => {
            let index = within(machine.terms(), args[2].0[0], count);
            each.map(|(lane, _)| if_index(machine, index, lane, args[1].0[0], args[0].0[lane]))
                .collect()
        }
        Meaning::Assume(bundles) => {
            promises::assume(machine, bundles, args);
            Lanes::new()
        }
        Meaning::Nothing => Lanes::new(),
        _ => return None,
    };
    let uses: SmallVec<[&[Lane]; 3]> = args.iter().map(|(lanes, _)| &lanes[..]).collect();
    // The arms of a select are never read together.
    let is_select = matches!(inst.meaning, Meaning::Integer(Op::Phi, _)) && args[0].0.len() == 1;
    Some(if is_select {
        lanes
    } else {
        across_lanes(machine, &|| format!("{:?}", inst.meaning), &uses, lanes)
    })
}
