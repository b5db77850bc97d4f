//! What the instructions that touch no memory mean, as terms. The prover and the interpreter both come
//! here; with constant operands the terms fold to constants.

mod address;
mod float;
mod integer;
mod lane;
mod promises;
mod undef;
mod vector;

use address::gep;
pub use float::{inexact, is_nan, makes_choice};
use integer::{integer, saturating};
pub use lane::{Lane, Lanes};
use pegopt_peg::model::{Inst, Layout, Meaning, Scalar};
use pegopt_peg::{Flags, Op, Predicate};
pub use promises::{apply_attributes, misaligned};
use smallvec::SmallVec;
use undef::{Mapping, strict, with_shared_lanes};
pub use undef::{across_lanes, shared_undef, tied, undef_sources, varying};
use vector::{bitcast, if_index, within};

use crate::term::{BASE_WIDTH, Cases, Symbol, Term, Terms};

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
                    Mapping::Function,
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
                strict(
                    machine,
                    &|| format!("order {signed}"),
                    pair,
                    bits,
                    Term::FALSE,
                    Mapping::Function,
                )
            })
            .collect(),
        &Meaning::Reduce(op) => {
            let width = result.lanes[0].0.width();
            // It reads its lanes in one use, so it has less freedom with an undef than the same operation on each.
            let step = |all: Lane, lane: Lane| {
                let bits = machine.terms().op(op, width, &[all.bits, lane.bits]);
                strict(
                    machine,
                    &|| format!("reduce {op}"),
                    &[all, lane],
                    bits,
                    Term::FALSE,
                    Mapping::Function,
                )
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
            let lane = others.iter().enumerate().rev().fold(last, pick);
            [lane.poisoned(machine.terms(), index.poison, index.undef)].into_iter().collect()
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
