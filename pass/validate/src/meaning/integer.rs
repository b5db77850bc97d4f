//! Integer operators and `select`.

use pegopt_peg::{Flags, Op, Predicate};
use smallvec::SmallVec;

use super::undef::{Mapping, shared_undef, spread, strict};
use super::{Lane, Machine};
use crate::term::{Kind, Symbol, Term};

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
pub(super) fn select(
    machine: &mut impl Machine,
    name: &str,
    [test, then, otherwise]: [Lane; 3],
) -> Lane {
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
            let spread = spread(
                machine,
                &|| name.into(),
                &[test, then, otherwise],
                lane,
                shared,
                Mapping::Function,
            );
            let terms = machine.terms();
            if !terms.is_spread(terms.kind(spread.bits)) {
                return spread;
            }
            // A condition that varies may pick the other arm too, however that arm resolves the undef. It need not, so this
            // does not excuse poison in the target.
            let arms = [then.poison, otherwise.poison];
            let picked = terms.named("poison of undefs", 1, [spread.bits].into_iter().chain(arms));
            let either = terms.and(terms.and(test.undef, terms.any(arms)), picked);
            Lane { poison: terms.any([spread.poison, either]), ..spread }
        }
    }
}

pub(super) fn integer(
    machine: &mut impl Machine,
    op: Op,
    flags: Flags,
    width: u32,
    args: &[Lane],
) -> Lane {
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
        Mapping::injective_if(matches!(op, Op::Add | Op::Sub | Op::Xor | Op::Zext | Op::Sext)),
    )
}

pub(super) fn saturating(
    machine: &mut impl Machine,
    op: Op,
    signed: bool,
    [a, b]: [Lane; 2],
) -> Lane {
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
    strict(
        machine,
        &|| format!("{op} saturating {signed}!amount"),
        &[a, b],
        bits,
        own,
        Mapping::Function,
    )
}
