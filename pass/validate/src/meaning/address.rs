//! `getelementptr`: the address that it computes, and when its flags make that poison.

use pegopt_peg::{Flags, Op, Predicate};

use super::undef::{Mapping, strict};
use super::{Lane, Machine};
use crate::term::Term;

pub(super) fn gep(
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
    Lane {
        base: pointer.base,
        ..strict(machine, &name, args, address, own, Mapping::injective_if(exact))
    }
}
