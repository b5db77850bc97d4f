//! Keeps terms truthful about undef.
//!
//! Each use of an undef may resolve it differently. A term resolves it once, which is the whole truth only
//! for a value that reads each possible undef at most once. If `%x` may be undef, `sub %x, %x` is any number,
//! though its term would fold to zero. So where an instruction's operands share a possible undef, the
//! [`Machine`] may make the result an unknown function of them, and every value stays linear.

use std::borrow::Cow;

use pegopt_peg::Op;
use pegopt_peg::model::Meaning;
use smallvec::SmallVec;

use super::{Lane, Lanes, Machine, Operand};
use crate::term::{BASE_WIDTH, Kind, Symbol, Term, Terms};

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

/// The possible undefs that more than one of these reads.
pub fn shared_undef(terms: &Terms, undefs: impl Iterator<Item = Term>) -> Term {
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
pub(super) fn varying_poison(terms: &Terms, lane: Lane) -> Term {
    if lane.undef == Term::FALSE {
        return Term::FALSE;
    }
    let sources = undef_sources(terms, lane.undef);
    let is_tied = sources.iter().any(|&source| terms.is_named(source, SOME_LANE_IS_UNDEF));
    let may_vary = |&part: &Term| {
        let is_input =
            matches!(terms.kind(part), Kind::Apply(Symbol::Input { .. }) | Kind::Load(..));
        is_tied || !is_input
    };
    terms.any(terms.operands(Kind::Any, lane.poison).into_iter().filter(may_vary))
}

/// How the bits of an operation's result depend on those of its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mapping {
    /// Any change in one operand changes the result, as in `add`.
    Injective,
    /// The operands decide the result.
    Function,
    /// The result also depends on fast-math flags or on a choice, such as the payload of a NaN.
    Choosing,
}

impl Mapping {
    pub(super) fn injective_if(condition: bool) -> Mapping {
        if condition { Mapping::Injective } else { Mapping::Function }
    }
}

/// The result of an operation that is poison if an operand is, or if `own` holds. `name` is as for [`spread`].
pub(super) fn strict(
    machine: &mut impl Machine,
    name: &dyn Fn() -> String,
    args: &[Lane],
    bits: Term,
    own: Term,
    mapping: Mapping,
) -> Lane {
    let terms = machine.terms();
    let (poison, undef) = (
        terms.any(args.iter().map(|a| a.poison).chain([own])),
        terms.any(args.iter().map(|a| a.undef)),
    );
    let shared = shared_undef(terms, args.iter().map(|arg| arg.undef));
    let lane = Lane { bits, poison, base: Term::NO_BASE, undef };
    match shared {
        Term::FALSE if mapping == Mapping::Injective => lane,
        Term::FALSE => lane.derived(terms, bits),
        _ => spread(machine, name, args, lane, shared, mapping),
    }
}

/// A result whose operands share undefs, as an unknown function of those operands.
///
/// `name` tells the operation from others. It starts with `~` if the operands commute, and may end in `!` and the
/// flags that can make poison.
pub(super) fn spread(
    machine: &mut impl Machine,
    name: &dyn Fn() -> String,
    args: &[Lane],
    lane: Lane,
    shared: Term,
    mapping: Mapping,
) -> Lane {
    let (name, terms) = (name(), machine.terms());
    let (operation, flags) = name.split_once('!').unwrap_or((&name, ""));
    // The usual bits hold any fast-math flags, and the choices that they and floating point bring.
    let chosen = (mapping == Mapping::Choosing).then_some(lane.bits);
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
        // The term now has one undef in several places.
        return lane.derived(machine.terms(), machine.terms().used_once(lane.bits));
    }
    let terms = machine.terms();
    let broken = flags.split_whitespace().map(|flag| unknown(terms, flag, 1, None));
    let base = match lane.base {
        base if args.iter().all(|arg| arg.base == base || arg.base == Term::NO_BASE) => base,
        _ => {
            let bases = args.iter().map(|arg| arg.base);
            terms.named("base of undefs", BASE_WIDTH, [bits].into_iter().chain(bases))
        }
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
        let is_bare = terms.kind(lane.bits) == Kind::Apply(Symbol::Undef)
            && varying_poison(terms, *lane) == Term::FALSE;
        if is_bare { Term::FALSE } else { lane.undef }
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
        let (lane, terms) = (
            spread(machine, &name, &args, lanes[index], shared, Mapping::Choosing),
            machine.terms(),
        );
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

/// The operands of an instruction, with those lanes [marked](Terms::used_once) that go into several lanes of its
/// result, or into several places of its term.
pub(super) fn with_shared_lanes<'a>(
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
    let (original, mut args) = (args, Cow::Borrowed(args));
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
                    && terms.kind(bits) != Kind::Apply(Symbol::Undef)
            }
            Meaning::InsertElement => arg == 2,
            Meaning::ExtractElement => arg == 1,
            _ => is_scalar || is_repeated,
        };
        if terms.has_undef(bits) && is_shared() {
            let lanes: Vec<Term> = original[arg].0.iter().map(|lane| lane.bits).collect();
            args.to_mut()[arg].0[lane].bits = terms.lane_used_once(&lanes, lane);
        }
    }
    args
}
