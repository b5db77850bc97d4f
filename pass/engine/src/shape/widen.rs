//! Carries a variable at the width to which a loop extends it, where its other values are extended less often.

use pegopt_peg::{Block, Cfg, Costs, Def, Loose, Op, Step, Type, Value};
use rustc_hash::FxHashSet;

/// The most joins that carry one variable.
const MAX_WEB: usize = 12;

/// A join and all the joins that flow into it.
fn web(cfg: &Cfg, join: Value) -> Option<Vec<Value>> {
    let (mut all, mut next) = (vec![join], 0);
    while let Some(&join) = all.get(next).filter(|_| all.len() <= MAX_WEB) {
        for &arm in &cfg.values[join].args {
            all.extend((cfg.values[arm].op == Op::Join && !all.contains(&arm)).then_some(arm));
        }
        next += 1;
    }
    (all.len() <= MAX_WEB).then_some(all)
}

/// Whether the instruction that gives a value can give it extended at no cost.
fn is_free(costs: &Costs, def: &Def, op: Op, ty: Type) -> bool {
    let widths = def.ty.int_width().zip(ty.int_width());
    let is_implicit = widths.is_some_and(|(from, to)| {
        costs.operators.get(&(op, from, to, false)).is_some_and(|&c| c < Costs::SIMPLE)
    });
    matches!(def.op, Op::Int(_) | Op::Load | Op::Zext)
        || def.op == op
        || (is_implicit && def.op.is_integer() && def.op != Op::Trunc)
}

/// The function with some variables widened, and what that saves beyond its price.
pub fn widen(cfg: &Cfg, costs: &Costs) -> Option<(Cfg, u64)> {
    let (homes, mut loose, mut taken, mut credit) = (cfg.homes(), None, FxHashSet::default(), 0);
    let is_extension = |def: &Def| {
        matches!(def.op, Op::Zext | Op::Sext)
            && cfg.values[def.args[0]].op == Op::Join
            && def.ty == Type::Int(64)
    };
    let all: Vec<(Block, Value)> = cfg
        .values
        .iter()
        .filter(|(_, def)| is_extension(def))
        .filter_map(|(v, _)| Some((homes[v]?, v)))
        .collect();
    for &(_, first) in all.iter().take(200) {
        let Def { op, ty, ref args, .. } = cfg.values[first];
        let Some(web) =
            web(cfg, args[0]).filter(|web| !web.iter().any(|join| taken.contains(join)))
        else {
            continue;
        };
        let is_same = |&&(_, other): &&(Block, Value)| {
            cfg.values[other].op == op && web.contains(&cfg.values[other].args[0])
        };
        let saved: f64 =
            all.iter().filter(is_same).map(|&(block, _)| cfg.blocks[block].frequency).sum();
        let mut edges = Vec::new();
        for &join in &web {
            edges.extend(
                cfg.blocks[homes[join]?]
                    .preds
                    .iter()
                    .zip(&cfg.values[join].args)
                    .map(|(&from, &arm)| (from, homes[join], join, arm)),
            );
        }
        let is_paid = |edge: &&(Block, _, _, Value)| {
            !web.contains(&edge.3) && !is_free(costs, &cfg.values[edge.3], op, ty)
        };
        let paid: f64 = edges.iter().filter(is_paid).map(|edge| cfg.blocks[edge.0].frequency).sum();
        let is_plain = |&(from, to, ..): &(Block, Option<Block>, _, _)| {
            !cfg.values[cfg.blocks[from].exit()].op.is_effect()
                && to.is_some_and(|to| !cfg.blocks[to].is_pad)
        };
        if saved < 2.0 * paid + 1.0
            || cfg.values[args[0]].ty == Type::BOOL
            || !edges.iter().all(is_plain)
        {
            continue;
        }
        taken.extend(web.iter().copied());
        credit += ((saved - paid) * (Costs::ONCE * u64::from(Costs::SIMPLE)) as f64) as u64;
        let loose = loose.get_or_insert_with(|| Loose::new(cfg));
        let wide: Vec<Value> = web.iter().map(|_| loose.add_variable(ty)).collect();
        let widened =
            |value: Value| web.iter().position(|&join| join == value).map(|index| wide[index]);
        for (from, to, join, arm) in edges {
            let (def, near) = (&cfg.values[arm], &cfg.values[cfg.blocks[from].exit()]);
            let inner =
                if def.op == Op::Zext || def.op == op { (def.op, def.args[0]) } else { (op, arm) };
            let new = widened(arm).unwrap_or_else(|| match def.constant() {
                Some(word) => loose.add_int(
                    64,
                    if op == Op::Sext { word.signed().cast_unsigned() } else { word.unsigned() },
                ),
                None => loose.insert(
                    from,
                    loose.blocks[from].steps.len() - 1,
                    Def::new(inner.0, ty, [inner.1]).beside(near),
                ),
            });
            let edge = *loose.blocks[from]
                .data
                .targets
                .iter()
                .find(|&&edge| Some(loose.arrival(edge)) == to)?;
            let Step::Assign(moves) = &mut loose.blocks[edge].steps[0] else { return None };
            moves.push((widened(join)?, new));
        }
        for &(block, extension) in all.iter().filter(is_same) {
            let position = loose.blocks[block].position(extension)?;
            loose.blocks[block].steps[position] =
                Step::Assign(vec![(extension, widened(cfg.values[extension].args[0])?)]);
        }
        for (&join, &wide) in web.iter().zip(&wide) {
            let (home, narrow) = (homes[join]?, Def::new(Op::Trunc, cfg.values[join].ty, [wide]));
            loose.blocks[home].steps.insert(
                0,
                Step::Compute(join, narrow.beside(&cfg.values[cfg.blocks[home].insts[0]])),
            );
        }
    }
    Some((super::finish(loose?), credit))
}
