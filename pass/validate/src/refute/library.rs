//! The library functions that the interpreter carries out.

use pegopt_peg::Op;
use pegopt_peg::model::{Access, Attributes, Call, Scalar, Uses};

use super::machine::Interpreter;
use crate::meaning::{Lane, Machine, Operand};
use crate::term::Term;

/// Longer strings are not read.
const MAX_BYTES: u128 = 256;

/// Whether this is a call of one of them that may read its arguments, and may return.
pub fn is_modelled(call: &Call) -> bool {
    let contract = &call.contract;
    call.is_library
        && matches!(call.name.as_deref(), Some("strlen" | "memcmp" | "bcmp"))
        && contract.argument_memory.contains(Uses::READ)
        && contract.params.iter().all(|param| param.uses.contains(Uses::READ))
        && contract.params.iter().all(|param| !param.returned && param.byval.is_none())
        && !contract.has("noreturn")
}

impl Interpreter<'_, '_, '_> {
    /// The result of a call that [`is_modelled`].
    pub fn library_result(&mut self, call: &Call, args: &[Operand], ty: Scalar) -> Option<Lane> {
        let (terms, first) = (self.world.terms, |index: usize| args[index].0[0]);
        if call.name.as_deref() == Some("strlen") {
            for length in 0..MAX_BYTES {
                if self.byte(first(0), length)? == 0 {
                    return Some(Lane::constant(terms, ty, length));
                }
            }
            return None;
        }
        self.require_definite(first(2), "a count may be poison");
        self.goes_on()?;
        let count = terms.number(first(2).bits).filter(|&count| count <= MAX_BYTES)?;
        let [ours, theirs] = [0, 1].map(|index| {
            (0..count).map(|at| self.byte(first(index), at)).collect::<Option<Vec<_>>>()
        });
        let order = ours?.cmp(&theirs?);
        if order.is_eq() || !self.run.is_source {
            return Some(Lane::constant(terms, ty, (order as i128).cast_unsigned()));
        }
        // The source may get any number of that sign, and from `bcmp` any but zero.
        let (any, sign) = (self.arbitrary(ty).bits, 1 << (ty.width() - 1));
        let nonzero = |bits| terms.op(Op::Umax, ty.width(), &[bits, terms.like(any, 1)]);
        Some(Lane::plain(match call.name.as_deref() {
            Some("bcmp") => nonzero(any),
            _ if order.is_lt() => terms.or(any, terms.like(any, sign)),
            _ => nonzero(terms.and(any, terms.like(any, sign - 1))),
        }))
    }

    /// A byte that is neither poison nor undef.
    fn byte(&mut self, pointer: Lane, offset: u128) -> Option<u128> {
        let terms = self.world.terms;
        terms.budget.spend(2);
        let pointer = Lane { bits: terms.offset(pointer.bits, offset), ..pointer };
        let place =
            self.checked(pointer, 1, &Access { align: 1, ..Access::default() }, Uses::READ)?;
        let definite = Attributes { noundef: true, ..Attributes::default() };
        let byte = self.world.read(&self.heap, place, Scalar::Int(8), &definite)?[0];
        terms.number(byte.bits).filter(|_| terms.any([byte.poison, byte.undef]) == Term::FALSE)
    }
}
