//! Whether an instruction of the target is one of the source, but for promises that it no longer makes.

use pegopt_peg::Value;
use pegopt_peg::model::{Access, Attributes, Call, Function, Inst, Meaning};

use super::inst;

/// Whether two instructions do the same to their operands.
pub fn is_like([source, target]: [&Function; 2], ours: Value, theirs: Value) -> bool {
    let (a, b) = (&source.cfg.values[ours], &target.cfg.values[theirs]);
    // A marker does nothing with poison, so it does more with what refines that.
    let is_marker = inst(source, ours).is_some_and(|i| matches!(i.meaning, Meaning::Lifetime(_)));
    a.args.len() == b.args.len()
        && !(is_marker && inst(source, a.args[0]).is_none() && inst(target, b.args[0]).is_some())
        && match (inst(source, ours), inst(target, theirs)) {
            (Some(ours), Some(theirs)) => is_weakened(ours, theirs),
            (None, None) => a.op == b.op,
            _ => false,
        }
}

fn is_weakened(source: &Inst, target: &Inst) -> bool {
    let meaning = match (&source.meaning, &target.meaning) {
        (Meaning::Integer(op, flags), Meaning::Integer(other, others)) => {
            op == other && flags.contains(*others)
        }
        (
            Meaning::Gep { steps, inbounds, flags },
            Meaning::Gep { steps: other, inbounds: also, flags: others },
        ) => steps == other && inbounds >= also && flags.contains(*others),
        (Meaning::Load(a), Meaning::Load(b))
        | (Meaning::Store(a), Meaning::Store(b))
        | (Meaning::Fill(a), Meaning::Fill(b)) => is_weaker_access(a, b),
        (Meaning::Copy(a, overlaps), Meaning::Copy(b, also)) => {
            overlaps <= also && a.iter().zip(b).all(|(a, b)| is_weaker_access(a, b))
        }
        (Meaning::Call(a), Meaning::Call(b)) => a == b || is_weaker_call(a, b),
        (ours, theirs) => ours == theirs,
    };
    meaning
        && source.fast.contains(target.fast)
        && source.fast.loose() == target.fast.loose()
        && is_weaker_result(source.result.as_deref(), target.result.as_deref())
}

pub fn is_weaker_result(source: Option<&Attributes>, target: Option<&Attributes>) -> bool {
    target.is_none_or(|target| source.is_some_and(|source| is_weaker(source, target)))
}

pub fn is_weaker_access(source: &Access, target: &Access) -> bool {
    source.align >= target.align
        && (target.tag.is_none() || source.tag == target.tag)
        && source.is_tail >= target.is_tail
        && source.promises.is_superset(&target.promises)
        && is_weaker_result(source.pointer.as_deref(), target.pointer.as_deref())
}

fn is_weaker(source: &Attributes, target: &Attributes) -> bool {
    let Attributes {
        noundef,
        nonnull,
        align,
        dereferenceable,
        dereferenceable_or_null,
        ranges,
        noalias,
        uncaptured,
        uses,
        byval,
        returned,
        promises,
        abi,
    } = source;
    (*noundef >= target.noundef && *nonnull >= target.nonnull && *returned >= target.returned)
        && (*noalias >= target.noalias && *uncaptured >= target.uncaptured)
        && (*align == target.align || (*align > target.align && byval.is_none()))
        && *dereferenceable >= target.dereferenceable
        && *dereferenceable_or_null >= target.dereferenceable_or_null
        && target.ranges.iter().all(|list| ranges.contains(list))
        && target.uses.contains(*uses)
        && promises.is_superset(&target.promises)
        && (byval, abi) == (&target.byval, &target.abi)
}

fn is_weaker_call(source: &Call, target: &Call) -> bool {
    let (ours, theirs) = (&source.contract, &target.contract);
    (&source.name, &ours.abi, ours.params.len()) == (&target.name, &theirs.abi, theirs.params.len())
        && source.is_tail >= target.is_tail
        && ours.promises.is_superset(&theirs.promises)
        && theirs.argument_memory.contains(ours.argument_memory)
        && theirs.hidden_memory.contains(ours.hidden_memory)
        && theirs.other_memory.contains(ours.other_memory)
        && is_weaker(&ours.result, &theirs.result)
        && ours.params.iter().zip(&theirs.params).all(|(ours, theirs)| is_weaker(ours, theirs))
}
