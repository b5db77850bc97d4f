//! Equalities between control-flow graphs.
//!
//! Saturation keeps to the blocks that it is given. What adds, copies or shares blocks, or holds only on some
//! paths, is here: each module offers another shape of the same function, and [`crate::optimize`] may decline it.

pub mod counters;
pub mod demanded;
pub mod facts;
pub mod fuse;
pub mod hoist;
pub mod inline;
mod loops;
pub mod merge;
pub mod pin;
pub mod rebase;
pub mod specialize;
pub mod variables;
pub mod widen;

use pegopt_peg::{Block, Cfg, Costs, Def, Facts, Loose, Op, Value};

/// Brings an edited function back into SSA form, without what it no longer needs.
fn finish(mut loose: Loose) -> Cfg {
    loose.concatenate();
    let mut cfg = loose.tighten();
    cfg.sweep();
    cfg
}

/// Whether an instruction only computes, so that it may run anywhere after its operands.
fn floats(def: &Def) -> bool {
    (def.op.is_integer() && !def.op.is_division()) || matches!(def.op, Op::Gep | Op::Phi)
}

/// Whether a value is seen to be neither poison nor undef.
fn is_defined(cfg: &Cfg, value: Value) -> bool {
    let mut pending = vec![value];
    for _ in 0..16 {
        let Some(def) = pending.pop().map(|value| &cfg.values[value]) else { return true };
        if floats(def) && def.flags.is_empty() && !def.op.is_shift() {
            pending.extend(&def.args);
        } else if def.constant().is_none() && !def.facts.contains(Facts::DEFINED) {
            return false;
        }
    }
    false
}

/// A freeze that is like no other.
fn freeze(loose: &mut Loose, value: Value) -> Def {
    let op = loose.new_freeze();
    Def {
        facts: Facts::DEFINED | Facts::UNIQUE,
        ..Def::new(op, loose.variables[value].ty, [value])
    }
}

/// Whether two instructions could be one, if they had the same operands.
fn is_alike(unit: &pegopt_peg::Unit, cfg: &Cfg, a: &Def, b: &Def) -> bool {
    let same_types =
        || a.args.iter().zip(&b.args).all(|(&x, &y)| cfg.values[x].ty == cfg.values[y].ty);
    let same_family = || match (unit.kind(a), unit.kind(b)) {
        (Some(x), Some(y)) => {
            x.family == y.family && std::mem::discriminant(&a.op) == std::mem::discriminant(&b.op)
        }
        _ => false,
    };
    (a.op == b.op || same_family())
        && (a.ty, a.args.len(), a.via) == (b.ty, b.args.len(), b.via)
        && !(a.facts | b.facts).contains(Facts::UNIQUE)
        && same_types()
}

/// One instruction for two that are alike, which promises what both do. Its operands are those of either.
fn merged(a: &Def, b: &Def) -> Def {
    let (a, b) = if a.origin.is_some() { (a, b) } else { (b, a) };
    if a.op == Op::Gep || (b.origin.is_none() && floats(a)) {
        return Def::new(a.op, a.ty, a.args.clone()).beside(a);
    }
    let twins = a.twins.iter().chain(&b.twins).copied().chain(b.origin).collect();
    Def { flags: a.flags & b.flags, facts: a.facts & b.facts, twins, ..a.clone() }
}

/// For speed, what it costs that a block is there at all. One that ends the program is out of the way.
pub fn growth(cfg: &Cfg, costs: &Costs, block: Block) -> u64 {
    let is_cold = cfg.values[cfg.blocks[block].exit()].op == Op::Unreachable;
    if is_cold { 0 } else { costs.size_of(cfg, block) * Costs::GROWTH }
}
