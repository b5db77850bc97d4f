//! Spells out the intrinsics that are functions of integers but no operators of a PEG, so that a search can
//! replace them. It never writes one.

use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Cfg, Def, Op, Predicate, Type, Value};
use rustc_hash::FxHashMap;

use crate::program::{Builder, mask};

/// What some of a function's instructions without a model compute.
#[derive(Debug, Default)]
pub struct Intrinsics(FxHashMap<Op, Meaning>);

/// The wrapped result, and whether it overflowed.
fn checked(builder: &mut Builder, op: Op, signed: bool, [a, b]: [usize; 2]) -> Option<[usize; 2]> {
    let (width, result) = (builder.width(a), builder.apply(op, &[a, b]));
    let (below, zero) =
        (if signed { Predicate::Slt } else { Predicate::Ult }, builder.int(width, 0));
    let overflows = match op {
        Op::Add | Op::Sub => {
            let [less, more] = if op == Op::Add { [result, a] } else { [a, result] };
            let args =
                [builder.compare(below, less, more), builder.compare(Predicate::Slt, b, zero)];
            if signed { builder.apply(Op::Xor, &args) } else { args[0] }
        }
        Op::Mul if 2 * width <= Type::MAX_WIDTH => {
            let extension = if signed { Op::Sext } else { Op::Zext };
            let [a, b, wrapped] =
                [a, b, result].map(|node| builder.resize(node, 2 * width, extension));
            let product = builder.apply(Op::Mul, &[a, b]);
            builder.compare(Predicate::Ne, product, wrapped)
        }
        _ => return None,
    };
    Some([result, overflows])
}

impl Intrinsics {
    /// From the optimizer's and the validator's views of one function.
    pub fn new(cfg: &Cfg, described: &Function) -> Intrinsics {
        let meaning = |def: &Def| match def.op {
            Op::Pure(id) | Op::Read(id) | Op::Effect(id) => {
                Some((def.origin?, &described.insts.get(id as usize)?.meaning))
            }
            _ => None,
        };
        let meanings: FxHashMap<_, _> = described.cfg.values.values().filter_map(meaning).collect();
        let wanted = |def: &Def| match (def.op, *meanings.get(&def.origin?)?) {
            (
                Op::Pure(_),
                known @ (Meaning::Checked(..)
                | Meaning::Saturating(..)
                | Meaning::Order(_)
                | Meaning::Lanes(_)),
            )
            | (Op::Effect(_), known @ Meaning::Assume(_)) => Some((def.op, known.clone())),
            _ => None,
        };
        Intrinsics(cfg.values.values().filter_map(wanted).collect())
    }

    pub(super) fn is_assumption(&self, def: &Def) -> bool {
        matches!(self.0.get(&def.op), Some(Meaning::Assume(_)))
    }

    /// The checked operation of which an instruction takes a part.
    pub(super) fn behind(&self, cfg: &Cfg, def: &Def) -> Option<Value> {
        let (Meaning::Lanes(_), Type::Int(_), &[call]) =
            (self.0.get(&def.op)?, def.ty, &def.args[..])
        else {
            return None;
        };
        matches!(self.0.get(&cfg.values[call].op)?, Meaning::Checked(..)).then_some(call)
    }

    pub(super) fn operands<'a>(&self, cfg: &'a Cfg, def: &'a Def) -> Option<&'a [Value]> {
        match self.0.get(&def.op)? {
            Meaning::Checked(..)
            | Meaning::Saturating(Op::Add | Op::Sub, _)
            | Meaning::Order(_) => def.args.get(..2),
            _ => cfg.values[self.behind(cfg, def)?].args.get(..2),
        }
    }

    pub(super) fn lower(
        &self,
        builder: &mut Builder,
        cfg: &Cfg,
        def: &Def,
        args: [usize; 2],
    ) -> Option<usize> {
        let (width, [a, b]) = (def.ty.int_width()?, args);
        let call = self.behind(cfg, def).and_then(|call| self.0.get(&cfg.values[call].op));
        match (self.0.get(&def.op)?, call) {
            (Meaning::Lanes(lanes), Some(&Meaning::Checked(op, signed))) => {
                checked(builder, op, signed, args)?.get((*lanes.first()?)? as usize).copied()
            }
            (&Meaning::Saturating(op, signed), _) => {
                let [result, overflows] = checked(builder, op, signed, args)?;
                let end = if signed {
                    let [zero, least, most] = [0, !(mask(width) >> 1), mask(width) >> 1]
                        .map(|bits| builder.int(width, bits));
                    let is_negative = builder.compare(Predicate::Slt, a, zero);
                    builder.apply(Op::Phi, &[is_negative, least, most])
                } else {
                    builder.int(width, if op == Op::Add { u128::MAX } else { 0 })
                };
                Some(builder.apply(Op::Phi, &[overflows, end, result]))
            }
            (&Meaning::Order(signed), _) => {
                let below = if signed { Predicate::Slt } else { Predicate::Ult };
                let tests = [builder.compare(below, b, a), builder.compare(below, a, b)];
                let bits = tests.map(|test| builder.resize(test, width, Op::Zext));
                Some(builder.apply(Op::Sub, &bits))
            }
            _ => None,
        }
    }
}
