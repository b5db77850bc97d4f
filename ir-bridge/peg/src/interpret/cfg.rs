//! The interpreter of CFGs.

use cranelift_entity::SecondaryMap;

use super::world::{Ending, Run, Scalar, State};
use crate::{Cfg, Op, Type, Value};

/// Runs a function from a bridge or from reversion for at most `fuel` blocks.
pub fn run_cfg(cfg: &Cfg, params: &[Scalar], seed: u64, fuel: u32) -> Run {
    let mut state = State::new(seed);
    let ending = run(cfg, params, &mut state, fuel).err().unwrap_or(Ending::Returned);
    state.end(ending)
}

fn run(cfg: &Cfg, params: &[Scalar], state: &mut State, fuel: u32) -> Result<(), Ending> {
    let mut values = SecondaryMap::<Value, Option<Scalar>>::new();
    for (value, def) in cfg.values.iter().filter(|(_, def)| def.op.is_leaf()) {
        values[value] = Some(state.compute((def.op, def.flags, def.ty), &[], params)?);
    }
    let mut block = cfg.entry();
    for _ in 0..fuel {
        let data = &cfg.blocks[block];
        let mut target = 0;
        for &inst in &data.insts {
            let def = &cfg.values[inst];
            let operand = |&arg: &Value| values[arg].expect("a definition precedes its uses");
            let args: Vec<Scalar> = def.args.iter().map(operand).collect();
            match def.op {
                Op::Jump => target = 0,
                Op::Branch | Op::Switch => {
                    target = cfg.taken(def, args[0].ok_or(Ending::Undefined)?.unsigned());
                }
                op if op.is_effect() => {
                    let stored = def.args.last().map_or(Type::Void, |&arg| cfg.values[arg].ty);
                    state.perform(op, &args, stored)?;
                    values[inst] = Some(state.result(def.ty));
                    target = state.target(data.targets.len().max(1));
                }
                op => values[inst] = Some(state.compute((op, def.flags, def.ty), &args, params)?),
            }
        }
        let Some(&next) = data.targets.get(target) else { return Ok(()) };
        let joins = &cfg.blocks[next].joins;
        let arm = cfg.blocks[next].preds.iter().position(|&pred| pred == block).expect("an edge");
        let incoming: Vec<_> =
            joins.iter().map(|&join| values[cfg.values[join].args[arm]]).collect();
        joins.iter().zip(incoming).for_each(|(&join, value)| values[join] = value);
        block = next;
    }
    Err(Ending::Unfinished)
}
