//! What the C standard says of some library functions, beyond their attributes.

use pegopt_peg::Op;
use pegopt_peg::model::{Call, Layout, Scalar, Uses};

use super::Walker;
use crate::meaning::{Lane, Lanes, Machine};
use crate::memory::Area;
use crate::term::{Cases, Tag, Term};

/// Functions with the arguments that they always read or write a byte through, unless the argument that
/// is given last, a count of bytes, is zero.
const POINTERS: [(&str, &[usize], Option<usize>); 20] = [
    ("strlen", &[0], None),
    ("strchr", &[0], None),
    ("strrchr", &[0], None),
    ("strcmp", &[0, 1], None),
    ("strcpy", &[0, 1], None),
    ("stpcpy", &[0, 1], None),
    ("strcat", &[0, 1], None),
    ("strstr", &[0, 1], None),
    ("printf", &[0], None),
    ("puts", &[0], None),
    ("sprintf", &[0, 1], None),
    ("strncmp", &[0, 1], Some(2)),
    ("strncpy", &[0, 1], Some(2)),
    ("strncat", &[0, 1], Some(2)),
    ("snprintf", &[0], Some(1)),
    ("memchr", &[0], Some(2)),
    ("memrchr", &[0], Some(2)),
    ("memcmp", &[0, 1], Some(2)),
    ("bcmp", &[0, 1], Some(2)),
    ("strnlen", &[0], Some(1)),
];

/// The longest constant string whose length is worked out.
const MAX_STRING: u64 = 1024;

fn library_name(call: &Call) -> Option<&str> {
    call.name.as_deref().filter(|_| call.is_library)
}

impl Walker<'_, '_> {
    /// Requires what the function does of its pointers.
    pub(super) fn library_requirements(&mut self, call: &Call, args: &[Lanes]) {
        let terms = self.terms;
        let Some(&(name, pointers, count)) =
            POINTERS.iter().find(|entry| library_name(call) == Some(entry.0))
        else {
            return;
        };
        count.inspect(|&count| self.require_definite(args[count][0], "a count may be poison"));
        let when = count.map_or(Term::TRUE, |count| terms.is_nonzero(args[count][0].bits));
        for &index in pointers {
            let pointer = args[index][0];
            self.undefined(
                terms.and(when, terms.any([pointer.poison, pointer.undef])),
                "a library function may get poison",
            );
            let count = count
                .filter(|_| matches!(name, "memcmp" | "bcmp"))
                .map(|count| args[count][0].bits);
            let length = count.map_or(terms.like(pointer.bits, 1), |count| {
                terms.resize(count, terms.width(pointer.bits), false)
            });
            self.require_valid(pointer, length, when);
            // These two are not held to a call of the source, so their reads are checked as loads are.
            if count.is_some() {
                let area = Area {
                    base: pointer.base,
                    range: Some((pointer.bits, length)),
                    tag: Tag::NONE,
                };
                self.require_allowed(area, Uses::READ, when);
                self.require_precedent(area, Uses::READ, when);
            }
        }
    }

    /// The cases in which a call does anything: `free` ignores null.
    pub(super) fn library_cases(&mut self, call: &Call, args: &[Lanes]) -> Cases {
        match library_name(call) {
            Some("free") => self.decide(
                self.terms.cases_of(self.terms.is_nonzero(args[0][0].bits)),
                Term::FALSE,
                false,
            ),
            _ => Cases::ALL,
        }
    }

    /// The result of a function that has a model.
    pub(super) fn library_result(
        &mut self,
        call: &Call,
        args: &[Lanes],
        layout: &Layout,
    ) -> Option<Lane> {
        let (terms, memory, name) = (self.terms, self.memory, library_name(call)?);
        let (width, first) = (layout.lanes.first()?.0.width(), *args.first()?.first()?);
        // LLVM takes any integer for a `long`, though the callee reads one as wide as a pointer.
        let is_long = terms.width(first.bits) == terms.width(args.last()?.first()?.bits);
        match name {
            "ffs" | "ffsl" | "ffsll"
                if first.undef == Term::FALSE && (is_long || name != "ffsl") =>
            {
                let position = terms.offset(
                    terms.resize(
                        terms.op(Op::Cttz, terms.width(first.bits), &[first.bits]),
                        width,
                        false,
                    ),
                    1,
                );
                Some(Lane {
                    bits: terms.op(
                        Op::Phi,
                        width,
                        &[terms.is_nonzero(first.bits), position, terms.constant(width, 0)],
                    ),
                    ..first
                })
            }
            "strlen" => {
                let byte = |at: u64| {
                    memory.load_constant(memory.part(
                        memory.area(first, 1, Tag::NONE),
                        at.into(),
                        1,
                    ))
                };
                let mut bytes = (0..MAX_STRING).map_while(|at| {
                    byte(at)
                        .filter(|byte| byte.poison == Term::FALSE)
                        .and_then(|byte| terms.number(byte.bits))
                });
                bytes
                    .position(|byte| byte == 0)
                    .map(|length| Lane::constant(terms, Scalar::Int(width), length as u128))
            }
            "memcmp" | "bcmp" => {
                let (second, count) = (args[1][0], args[2][0]);
                // Bytes that are poison do not even equal themselves, so only the source may say that they do.
                let is_same = (first.bits, first.base) == (second.bits, second.base);
                if terms.number(count.bits) == Some(0) || (is_same && self.is_source()) {
                    return Some(Lane::constant(terms, Scalar::Int(width), 0));
                }
                let length = terms.resize(count.bits, terms.width(first.bits), false);
                let seen = [first, second].map(|at| Area {
                    base: at.base,
                    range: Some((at.bits, length)),
                    tag: Tag::NONE,
                });
                let visible = memory.visible(self.state.chains[0], &seen);
                let operands = [first.bits, first.base, second.bits, second.base, length, visible];
                let order =
                    Lane::unknown(Scalar::Int(width), memory.may_be_undef, |part, width| {
                        terms.named(&format!("memcmp {part:?}"), width, operands)
                    });
                // All that `bcmp` tells is whether that is zero.
                let other = terms.named("bcmp", width, operands);
                let nonzero = terms.op(
                    Op::Phi,
                    width,
                    &[terms.is_nonzero(other), other, terms.constant(width, 1)],
                );
                let bits = if name == "bcmp" {
                    terms.op(
                        Op::Phi,
                        width,
                        &[terms.is_nonzero(order.bits), nonzero, terms.constant(width, 0)],
                    )
                } else {
                    order.bits
                };
                Some(Lane { bits, ..order })
            }
            _ => None,
        }
    }

    /// An allocator that returns an object gives as many bytes as it was asked for.
    pub(super) fn allocated(&mut self, call: &Call, args: &[Lanes], result: &[Lane]) {
        let terms = self.terms;
        let listed = call
            .contract
            .promises
            .iter()
            .find_map(|promise| promise.strip_prefix("allocsize(")?.strip_suffix(')'));
        let (Some(listed), &[pointer], true) = (listed, result, self.is_source()) else { return };
        let factor = |index: &str| {
            terms.number(args.get(index.trim().parse::<usize>().ok()?)?.first()?.bits)
        };
        let bytes =
            listed.split(',').try_fold(1u128, |product, index| product.checked_mul(factor(index)?));
        if let Some(bytes) =
            bytes.filter(|&bytes| bytes > 0 && bytes >> (terms.width(pointer.bits) - 1) == 0)
        {
            self.require_valid(
                pointer,
                terms.like(pointer.bits, bytes),
                terms.is_nonzero(pointer.bits),
            );
        }
    }
}
