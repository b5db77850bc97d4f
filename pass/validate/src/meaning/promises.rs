//! What attributes, metadata and assumptions do to the values that they are about.

use pegopt_peg::model::Attributes;
use pegopt_peg::{Predicate, Word};

use super::{Lane, Lanes, Machine, Operand};
use crate::term::{Term, Terms};

/// Whether an address is no multiple of a power of two. Constant offsets are reduced, so that the same
/// question about two fields is the same term.
pub fn misaligned(terms: &Terms, address: Term, align: u64) -> Term {
    match align.ilog2().min(terms.width(address)) {
        0 => Term::FALSE,
        low => terms.is_nonzero(terms.resize(address, low, false)),
    }
}

/// Whether a promise without a model is about the value alone, and makes poison of one that breaks it.
fn makes_poison(promise: &str) -> bool {
    ["align ", "nofpclass", "nonnull", "range", "!range"]
        .iter()
        .any(|name| promise.starts_with(name))
}

/// The value as it is after the promises about it, each of which makes poison or undefined behaviour.
pub fn apply_attributes(
    machine: &mut impl Machine,
    attributes: &Attributes,
    mut lanes: Lanes,
) -> Lanes {
    for lane in &mut lanes {
        let terms = machine.terms();
        let mut causes = vec![lane.poison];
        if lane.base != Term::NO_BASE {
            causes.extend(attributes.nonnull.then(|| terms.not(terms.is_nonzero(lane.bits))));
            causes.push(misaligned(terms, lane.bits, attributes.align));
        }
        let outside = |(low, high): &(Word, Word)| {
            let size = terms.like(lane.bits, high.unsigned().wrapping_sub(low.unsigned()));
            terms.compare(
                Predicate::Uge,
                terms.offset(lane.bits, low.unsigned().wrapping_neg()),
                size,
            )
        };
        causes.extend(
            attributes
                .ranges
                .iter()
                .filter_map(|list| list.iter().map(outside).reduce(|all, one| terms.and(all, one))),
        );
        let spoiling = attributes.promises.iter().filter(|promise| makes_poison(promise));
        causes.extend(
            spoiling.map(|promise| terms.named(&format!("breaks {promise}"), 1, [lane.bits])),
        );
        lane.poison = terms.any(causes);

        let is_set = terms.is_nonzero(lane.bits);
        let needs = [
            (attributes.dereferenceable, Term::TRUE),
            (attributes.dereferenceable_or_null, is_set),
        ];
        if attributes.noundef || needs.iter().any(|&(bytes, _)| bytes > 0) {
            machine.require_definite(
                *lane,
                "a value may be poison, or break a promise, where it is `noundef`",
            );
            *lane = Lane { poison: Term::FALSE, undef: Term::FALSE, ..*lane };
        }
        for (bytes, when) in needs.into_iter().filter(|&(bytes, _)| bytes > 0) {
            machine.dereferenceable(*lane, bytes, when);
        }
    }
    lanes
}

/// `llvm.assume`, whose operands are the condition, those of the bundles, and the callee.
pub fn assume(machine: &mut impl Machine, bundles: &[(String, usize)], args: &[Operand]) {
    const WHY: &str = "an assumption may not hold";
    let condition = args[0].0[0];
    machine.require_definite(condition, WHY);
    machine.undefined(machine.terms().not(condition.bits), WHY);
    let mut rest = &args[1..];
    for (name, count) in bundles {
        let operands: Vec<Lane> =
            rest[..*count].iter().flat_map(|(lanes, _)| lanes.iter().copied()).collect();
        rest = &rest[*count..];
        let terms = machine.terms();
        let number = operands
            .get(1)
            .and_then(|lane| terms.number(lane.bits))
            .and_then(|n| u64::try_from(n).ok());
        // The reference does not say how a narrow offset is extended.
        let is_plain = |offset: &Lane| {
            let width = terms.width(offset.bits);
            width >= terms.width(operands[0].bits)
                || terms.known(offset.bits).greatest() >> (width - 1) == 0
        };
        let broken = match (name.as_str(), &operands[..], number) {
            ("ignore" | "cold", ..) => continue,
            ("nonnull", [pointer], _) => {
                terms.any([pointer.poison, terms.not(terms.is_nonzero(pointer.bits))])
            }
            ("noundef", [value], _) => terms.any([value.poison, value.undef]),
            ("align", [pointer, _, offset @ ..], Some(align))
                if align.is_power_of_two() && offset.iter().all(is_plain) =>
            {
                let less = |at, lane: &Lane| {
                    terms.sub(at, terms.resize(lane.bits, terms.width(at), false))
                };
                let broken = misaligned(terms, offset.iter().fold(pointer.bits, less), align);
                terms.any(operands.iter().map(|lane| lane.poison).chain([broken]))
            }
            _ => terms.named(
                &format!("assumption {name} fails"),
                1,
                operands.iter().flat_map(|lane| lane.parts()),
            ),
        };
        machine.undefined(broken, WHY);
    }
}
