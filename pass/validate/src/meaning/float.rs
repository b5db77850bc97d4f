//! Floating point. Comparisons and operations on the sign are exact. Any other operation is an unknown
//! function of its operands and of a [choice](super::Machine::choose), except on constants of 32 or 64 bits.

use pegopt_peg::model::{FastMath, Inst, Meaning, Scalar};
use pegopt_peg::{Op, Predicate, Word};
use smallvec::SmallVec;

use super::undef::{Mapping, strict};
use super::{Lane, Machine};
use crate::term::{Term, Terms};

fn sign_bit(terms: &Terms, x: Term) -> Term {
    terms.like(x, 1 << (terms.width(x) - 1))
}

fn magnitude(terms: &Terms, x: Term) -> Term {
    terms.and(x, terms.not(sign_bit(terms, x)))
}

fn infinity(terms: &Terms, x: Term) -> Term {
    let fraction = match terms.width(x) {
        16 => 10,
        32 => 23,
        64 => 52,
        _ => 112,
    };
    magnitude(terms, terms.like(x, u128::MAX << fraction))
}

pub fn is_nan(terms: &Terms, x: Term) -> Term {
    terms.compare(Predicate::Ugt, magnitude(terms, x), infinity(terms, x))
}

/// A signed integer with the same order, in which both zeros are zero.
fn rank(terms: &Terms, x: Term) -> Term {
    let width = terms.width(x);
    let sign = terms.op(Op::Ashr, width, &[x, terms.like(x, (width - 1).into())]);
    terms.sub(terms.op(Op::Xor, width, &[magnitude(terms, x), sign]), sign)
}

fn compare(terms: &Terms, outcomes: u8, a: Term, b: Term) -> Term {
    let unordered = terms.or(is_nan(terms, a), is_nan(terms, b));
    let (x, y) = (rank(terms, a), rank(terms, b));
    let ordered = match outcomes & 7 {
        0 => Term::FALSE,
        7 => Term::TRUE,
        order => {
            use Predicate::{Eq, Ne, Sge, Sgt, Sle, Slt};
            terms.compare([Eq, Sgt, Sge, Slt, Sle, Ne][usize::from(order) - 1], x, y)
        }
    };
    if outcomes & 8 == 0 {
        terms.and(terms.not(unordered), ordered)
    } else {
        terms.or(unordered, ordered)
    }
}

fn decode(word: Word, scalar: Scalar) -> Option<f64> {
    match scalar {
        Scalar::Float(16) => {
            let (bits, sign) =
                (word.unsigned() as u32 & 0x7fff, if word.signed() < 0 { -1.0 } else { 1.0 });
            (bits < 0x7c00).then(|| sign * f64::from(f32::from_bits(bits << 13)) * 2f64.powi(112))
        }
        Scalar::Float(32) => Some(f32::from_bits(word.unsigned() as u32).into()),
        Scalar::Float(64) => Some(f64::from_bits(word.unsigned() as u64)),
        _ => None,
    }
}

/// The result for constants, with `None` inside for poison. A NaN has no fixed bits, and is not folded.
fn fold(name: &str, words: &[Word], types: &[Scalar], to: Scalar) -> Option<Option<u128>> {
    let float = |index: usize| decode(words[index], types[index]);
    let single = to == Scalar::Float(32);
    // A double holds the exact sum, product, quotient or root of floats closely enough to round again.
    let value = match name {
        "fadd" => float(0)? + float(1)?,
        "fsub" => float(0)? - float(1)?,
        "fmul" => float(0)? * float(1)?,
        "fdiv" => float(0)? / float(1)?,
        "frem" => float(0)? % float(1)?,
        "sqrt" => float(0)?.sqrt(),
        "floor" => float(0)?.floor(),
        "ceil" => float(0)?.ceil(),
        "trunc" => float(0)?.trunc(),
        "fpext" | "fptrunc" => float(0)?,
        "sitofp" if single => (words[0].signed() as f32).into(),
        "sitofp" => words[0].signed() as f64,
        "uitofp" if single => (words[0].unsigned() as f32).into(),
        "uitofp" => words[0].unsigned() as f64,
        "fptosi" | "fptoui" => {
            let (whole, range) = (float(0)?.trunc(), 2f64.powi(to.width() as i32));
            let least = if name == "fptosi" { -range / 2.0 } else { 0.0 };
            let bits = if whole < 0.0 { (whole as i128).cast_unsigned() } else { whole as u128 };
            return Some((least..least + range).contains(&whole).then_some(bits));
        }
        _ => return None,
    };
    match to {
        _ if value.is_nan() => None,
        Scalar::Float(32) => Some(Some((value as f32).to_bits().into())),
        Scalar::Float(64) => Some(Some(value.to_bits().into())),
        _ => None,
    }
}

/// Whether an operation on floats may give another result each time, though it has no fast-math flags. Most choose the
/// bits of a NaN, and `fmuladd` also how often it rounds.
fn chooses(name: &str) -> bool {
    !matches!(
        name,
        "fneg"
            | "fabs"
            | "copysign"
            | "is.fpclass"
            | "fptosi"
            | "fptoui"
            | "sitofp"
            | "uitofp"
            | "uitofp nneg"
    )
}

/// Whether an instruction that only computes may give another result each time it runs.
pub fn makes_choice(inst: &Inst) -> bool {
    !inst.fast.loose().is_empty() || matches!(&inst.meaning, Meaning::Float(name) if chooses(name))
}

/// The result that the flags beside `nnan` and `ninf` allow, unless there are none or the source chooses the exact one.
/// How it may vary has no model, so it is an unknown function of the operation, the flags and the operands.
pub fn inexact(
    machine: &mut impl Machine,
    operation: &str,
    fast: FastMath,
    width: u32,
    operands: &[Term],
) -> Option<Term> {
    (!fast.loose().is_empty() && !machine.is_exact())
        .then(|| machine.choose(&format!("{operation} {:?}", fast.loose()), width, operands))
}

/// A value that a `select` or a phi with fast-math flags passes on.
pub fn passed_on(machine: &mut impl Machine, fast: FastMath, lane: Lane, scalar: Scalar) -> Lane {
    let bits = inexact(machine, "copy", fast, scalar.width(), &[lane.bits]).unwrap_or(lane.bits);
    let floats = matches!(scalar, Scalar::Float(_)).then_some(lane);
    let mut lane =
        with_poison_flags(machine, fast, floats.as_slice(), Lane { bits, ..lane }, scalar);
    if scalar == Scalar::Opaque && !fast.is_empty() {
        // The bits of a value without a model stand for its poison too.
        let terms = machine.terms();
        let part = |name: &str, width| terms.named(&format!("{name} {fast:?}"), width, [lane.bits]);
        (lane.bits, lane.undef) =
            (part("copy", scalar.width()), terms.any([lane.undef, part("breaks", 1)]));
    }
    lane
}

/// Adds the poison of `nnan` and `ninf`.
fn with_poison_flags(
    machine: &mut impl Machine,
    fast: FastMath,
    operands: &[Lane],
    lane: Lane,
    scalar: Scalar,
) -> Lane {
    if fast.is_empty() {
        return lane;
    }
    let (terms, mut causes) = (machine.terms(), Vec::new());
    let result = matches!(scalar, Scalar::Float(_)).then_some(&lane);
    for x in operands.iter().chain(result).map(|lane| lane.bits) {
        causes.extend(fast.contains(FastMath::NO_NAN).then(|| is_nan(terms, x)));
        causes.extend(
            fast.contains(FastMath::NO_INF)
                .then(|| terms.equal(magnitude(terms, x), infinity(terms, x))),
        );
    }
    lane.poisoned(terms, terms.any(causes), terms.any(operands.iter().map(|lane| lane.undef)))
}

pub fn compute(
    machine: &mut impl Machine,
    inst: &Inst,
    args: &[Lane],
    types: &[Scalar],
    to: Scalar,
) -> Lane {
    let terms = machine.terms();
    let mut operands: SmallVec<[Term; 3]> = args.iter().map(|arg| arg.bits).collect();
    let floats = args.iter().zip(types).filter(|(_, ty)| matches!(ty, Scalar::Float(_)));
    let floats: SmallVec<[Lane; 3]> = floats.map(|(&x, _)| x).collect();
    let (a, b, width) = (operands[0], operands[operands.len() - 1], to.width());
    let name = if let Meaning::Float(name) = &inst.meaning {
        name.trim_end_matches(" nneg")
    } else {
        "fcmp"
    };
    let mut own = match &inst.meaning {
        Meaning::Float(full) if full != name => {
            terms.breaks(Op::Zext, pegopt_peg::Flags::NNEG, terms.width(a), &[a])
        }
        _ => Term::FALSE,
    };
    if matches!(name, "fadd" | "fmul" | "fma" | "fmuladd") {
        operands[..2].sort_unstable();
    }
    let words: Option<SmallVec<[Word; 3]>> = args.iter().map(|arg| terms.word(arg.bits)).collect();
    let folded = words.and_then(|words| fold(name, &words, types, to));
    if name.starts_with("fpto") {
        own = match folded {
            Some(folded) => terms.constant(1, folded.is_none().into()),
            None => terms.named(&format!("{name} to i{width} overflows"), 1, [a]),
        };
    }
    // What `fpext` widened, if this narrows it again. The way there and back may change a NaN, though it need not.
    let widened = match terms.node(a).args[..] {
        [x, tag] if name == "fptrunc" && terms.width(x) == width => {
            (terms.named("fpext", terms.width(a), [x, tag]) == a).then_some(x)
        }
        _ => None,
    };
    let exact = match (&inst.meaning, name, folded) {
        (&Meaning::FloatCompare(outcomes), ..) => Some(compare(terms, outcomes, a, b)),
        (_, "fneg", _) => Some(terms.op(Op::Xor, width, &[a, sign_bit(terms, a)])),
        (_, "fabs", _) => Some(magnitude(terms, a)),
        (_, "copysign", _) => Some(terms.or(magnitude(terms, a), terms.and(b, sign_bit(terms, b)))),
        (.., Some(folded)) => Some(terms.constant(width, folded.unwrap_or(0))),
        _ if !chooses(name) => Some(terms.named(name, width, operands.iter().copied())),
        _ => widened.filter(|_| machine.is_exact()),
    };
    let operation = if let Meaning::FloatCompare(outcomes) = inst.meaning {
        format!("fcmp {outcomes}")
    } else {
        name.into()
    };
    let bits = inexact(machine, &operation, inst.fast, width, &operands).or(exact);
    let bits = bits.unwrap_or_else(|| machine.choose(name, width, &operands));
    let lane = strict(
        machine,
        &|| format!("{:?}!range", inst.meaning),
        args,
        bits,
        own,
        Mapping::Choosing,
    );
    with_poison_flags(machine, inst.fast, &floats, lane, to)
}
