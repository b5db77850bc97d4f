//! Operations that move bits between lanes: `bitcast`, and access to an element at a variable index.

use pegopt_peg::Predicate;
use pegopt_peg::model::{Layout, Scalar};

use super::integer::select;
use super::undef::{Mapping, strict};
use super::{Lane, Lanes, Machine};
use crate::term::{Term, Terms};

/// The lanes of one type from those of another of the same size.
pub(super) fn bitcast(
    machine: &mut impl Machine,
    from: &[Lane],
    to: &Layout,
    big_endian: bool,
) -> Lanes {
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
        strict(
            machine,
            &|| format!("bitcast {index}"),
            &parts,
            bits,
            Term::FALSE,
            Mapping::Function,
        )
    };
    to.lanes.iter().enumerate().map(lane).collect()
}

/// An index that is poison unless it is that of one of so many lanes.
pub(super) fn within(terms: &Terms, index: Lane, count: usize) -> Lane {
    let wide = terms.resize(index.bits, 128, false);
    let outside = terms.compare(Predicate::Uge, wide, terms.like(wide, count as u128));
    Lane { poison: terms.any([index.poison, outside]), ..index }
}

/// A select on whether an index is `position`.
pub(super) fn if_index(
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
