//! Guesses which values of two functions in lockstep are equal, by running both for a few made-up iterations.
//!
//! A join is a mix of its arms with weights that sum to one, which keeps linear relations whichever edge is
//! taken. At a loop's header, the first round mixes the edges that enter and each later one those that go round.

use std::hash::{BuildHasher, Hash};

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Constant, Function, Meaning};
use pegopt_peg::{Block, Op, Value, Word, semantics};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::blocks::Blocks;
use super::{SOURCE, TARGET, inst, is_computed};

pub const ROUNDS: usize = 5;

/// A value's bits in each round.
pub type Sample = [u64; ROUNDS];

fn random(of: impl Hash) -> u64 {
    let mixed = FxBuildHasher.hash_one(of).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ mixed >> 17
}

fn width(function: &Function, value: Value) -> u32 {
    function.cfg.values[value].ty.int_width().unwrap_or(64)
}

/// What an instruction gives for these operands, if that is all that it depends on.
pub fn compute(function: &Function, value: Value, args: &[u64]) -> Option<u64> {
    let def = &function.cfg.values[value];
    Some(match &inst(function, value)?.meaning {
        &Meaning::Integer(op, _) if def.ty.int_width().is_some() || op == Op::Phi => {
            let word = |(&arg, &bits): (&Value, &u64)| Word::new(width(function, arg), bits.into());
            let words: SmallVec<[Word; 4]> = def.args.iter().zip(args).map(word).collect();
            semantics::bits(op, width(function, value), &words).unsigned() as u64
        }
        Meaning::Gep { steps, .. } => {
            let indices = steps.iter().zip(def.args[1..].iter().zip(&args[1..]));
            indices.fold(args[0], |sum, (&(bytes, is_field), (&index, &bits))| {
                let count = Word::new(width(function, index), bits.into()).signed() as u64;
                sum.wrapping_add(if is_field { bytes } else { count.wrapping_mul(bytes) })
            })
        }
        Meaning::Freeze | Meaning::PtrToInt | Meaning::IntToPtr => args[0],
        Meaning::Float(name) => {
            random((name, args.iter().fold(0u64, |sum, arg| sum.wrapping_add(random(arg)))))
        }
        meaning if is_computed(meaning) || matches!(meaning, Meaning::Load(_)) => {
            random((std::mem::discriminant(meaning), args))
        }
        _ => return None,
    })
}

pub fn samples(sides: [&Function; 2], blocks: &Blocks) -> [SecondaryMap<Value, Sample>; 2] {
    [SOURCE, TARGET].map(|side| {
        let (function, cfg) = (sides[side], &sides[side].cfg);
        let mut all = SecondaryMap::<Value, Sample>::with_capacity(cfg.values.len());
        let cut = |value: Value, bits: u64| {
            Word::new(width(function, value), bits.into()).unsigned() as u64
        };
        for (value, def) in cfg.values.iter().filter(|(_, def)| def.op.is_leaf()) {
            let bits = match def.op {
                Op::Int(bits) => bits.get() as u64,
                Op::Symbol(id) => match &function.symbols[id as usize][..] {
                    &[Constant::Bits(bits)] => bits as u64,
                    [Constant::Address(global, at)] => {
                        random(&global.name).wrapping_add_signed(*at)
                    }
                    _ => 0,
                },
                op => random(op),
            };
            all[value] = [cut(value, bits); ROUNDS];
        }
        for (round, &block) in
            (0..ROUNDS).flat_map(|round| blocks.order.iter().map(move |b| (round, b)))
        {
            let data = &cfg.blocks[if side == SOURCE { block } else { blocks.partner[block] }];
            let repeats = round > 0 && blocks.is_header(block) && !blocks.unlooped[block];
            let is_taken =
                |&(_, &pred): &(usize, &Block)| blocks.goes_round(pred, block) == repeats;
            let preds = sides[SOURCE].cfg.blocks[block].preds.iter().enumerate().filter(is_taken);
            let arm = |(arm, &pred): (usize, &Block)| {
                (
                    if side == SOURCE { arm } else { blocks.arm(cfg, pred, block) },
                    random((pred, block)),
                )
            };
            let arms: SmallVec<[(usize, u64); 4]> =
                preds.filter(|_| !data.joins.is_empty()).map(arm).collect();
            for &join in &data.joins {
                let bits =
                    |arm: usize| all[cfg.values[join].args[arm]][round - usize::from(repeats)];
                let first = bits(arms[0].0);
                let more = arms
                    .iter()
                    .map(|&(arm, weight)| bits(arm).wrapping_sub(first).wrapping_mul(weight | 1));
                all[join][round] = cut(join, more.fold(first, u64::wrapping_add));
            }
            let mut effects = 0;
            for &value in &data.insts {
                let args: SmallVec<[u64; 4]> =
                    cfg.values[value].args.iter().map(|&a| all[a][round]).collect();
                let bits = compute(function, value, &args).unwrap_or_else(|| {
                    effects += 1;
                    random((block, effects))
                });
                all[value][round] = cut(value, bits);
            }
        }
        all
    })
}
