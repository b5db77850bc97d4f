//! Threads effect witnesses through a regular CFG.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{LoopData, Nesting};
use crate::{Block, Cfg, Def, Loop, Op, Type, Value};

/// Gives every effect and read its witness operand, and returns the witness at the end. The witness
/// passes through every loop that has an effect or may not end, and around the others.
pub(super) fn thread(
    cfg: &mut Cfg,
    order: &[Block],
    loops: &PrimaryMap<Loop, LoopData>,
    nesting: &Nesting,
    loop_of: &SecondaryMap<Block, Option<Loop>>,
) -> Value {
    let mut observable = SecondaryMap::<Loop, bool>::new();
    for (block, data) in &cfg.blocks {
        if let Some(label) = loop_of[block] {
            observable[label] |= data.insts.iter().any(|&inst| cfg.values[inst].op.is_effect());
        }
    }
    for (label, data) in loops.iter().rev() {
        observable[label] |= !data.must_progress;
        if let Some(parent) = nesting.parent(label) {
            observable[parent] |= observable[label];
        }
    }

    let start = cfg.values.push(Def::new(Op::Start, Type::State, []));
    let mut after = SecondaryMap::<Block, Value>::with_default(start);
    let mut thetas = Vec::new();
    let mut witness = start;
    for &block in order {
        let arms: Vec<Value> = cfg.blocks[block].preds.iter().map(|&pred| after[pred]).collect();
        witness = arms.first().copied().unwrap_or(start);
        match loop_of[block].filter(|&label| loops[label].header == block) {
            Some(label) if observable[label] => {
                witness = cfg.push(block, Def::new(Op::Join, Type::State, [witness]));
                thetas.push((witness, loops[label].latch));
            }
            None if arms.iter().any(|&arm| arm != witness) => {
                witness = cfg.push(block, Def::new(Op::Join, Type::State, arms));
            }
            _ => {}
        }
        for inst in &mut cfg.blocks[block].insts {
            let def = &mut cfg.values[*inst];
            if def.op.takes_witness() {
                def.args.insert(0, witness);
            }
            if def.op.is_effect() {
                if def.ty != Type::Void {
                    let effect = def.clone();
                    let (result, effect) = (*inst, cfg.values.push(effect));
                    cfg.values[result].op = Op::Result;
                    cfg.values[result].args = [effect].into_iter().collect();
                    *inst = effect;
                }
                cfg.values[*inst].ty = Type::State;
                witness = *inst;
            }
        }
        after[block] = witness;
    }
    for (theta, latch) in thetas {
        cfg.values[theta].args.push(after[latch]);
    }
    witness
}
