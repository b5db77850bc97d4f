//! Cheaper addresses: where many accesses are too far from their base for a short offset, they get a nearer one.
//!
//! The new base is frozen, or the back end would fold it into the offsets again.

use std::collections::BTreeMap;

use pegopt_peg::{Block, Cfg, Costs, Def, Dominators, Facts, Loose, Op, Step, Type, Value};
use rustc_hash::FxHashMap;

use super::freeze;

/// The most new bases in a function.
const MAX_BASES: usize = 32;

/// An access at a constant distance from a base: the distance, the access and its block.
type Use = (i128, Value, Block);

/// The window of short offsets that holds the most of some accesses, which are in order.
fn densest(uses: &[Use], reach: i128) -> &[Use] {
    let from = |start: usize| {
        &uses[start..start + uses[start..].partition_point(|u| u.0 < uses[start].0 + 2 * reach)]
    };
    (0..uses.len())
        .map(from)
        .reduce(|best, next| if next.len() > best.len() { next } else { best })
        .unwrap_or(uses)
}

/// The function with a new base for each group of more than `least` far accesses.
pub fn rebase(cfg: &Cfg, costs: &Costs, least: usize) -> Option<Cfg> {
    let reach = i128::from(costs.short_offset?);
    let mut by_base = BTreeMap::<Value, Vec<Use>>::new();
    for (block, access) in
        cfg.blocks.iter().flat_map(|(block, data)| data.insts.iter().map(move |&v| (block, v)))
    {
        let def = &cfg.values[access];
        if matches!(def.op, Op::Load | Op::Store)
            && let Def { op: Op::Gep, args, .. } = &cfg.values[def.args[0]]
            && let &[base, offset] = &args[..]
            && let Some(offset) = cfg.values[offset].constant().map(|word| word.signed())
            && !(-reach..reach).contains(&offset)
            && !cfg.values[base].facts.contains(Facts::OBJECT)
        {
            by_base.entry(base).or_default().push((offset, access, block));
        }
    }
    by_base.retain(|_, uses| uses.len() > least);
    let (dominators, homes) = (!by_base.is_empty()).then(|| (Dominators::of(cfg), cfg.homes()))?;
    let (mut loose, mut moved, mut count) = (Loose::new(cfg), FxHashMap::default(), 0);
    for (base, mut uses) in by_base {
        let Type::Ptr { bits, .. } = cfg.values[base].ty else { continue };
        uses.sort_unstable();
        while count < MAX_BASES {
            let window = densest(&uses, reach).to_vec();
            let above = |top: Block, block: Block| {
                dominators.ancestors(top).find(|&top| dominators.dominates(top, block))
            };
            let Some(top) =
                window.iter().map(|u| u.2).reduce(|top, block| above(top, block).unwrap_or(top))
            else {
                break;
            };
            // In the block that computes it, the back end sees through the freeze.
            let is_shared = window.iter().any(|u| u.2 == top) && homes[base] != Some(top);
            let home = dominators.parent(top).filter(|_| is_shared).unwrap_or(top);
            let later: Vec<&Use> = window.iter().filter(|u| u.2 != home).collect();
            if later.len() <= least || cfg.values[cfg.blocks[home].exit()].op.is_effect() {
                break;
            }
            let (center, ty, near) =
                (window[0].0 + reach, cfg.values[base].ty, &cfg.values[cfg.blocks[home].exit()]);
            let (offset, end) =
                (loose.add_int(bits, center.cast_unsigned()), loose.blocks[home].steps.len() - 1);
            let nearer =
                loose.insert(home, end, Def::new(Op::Gep, ty, [base, offset]).beside(near));
            let nearer = freeze(&mut loose, nearer).beside(near);
            let nearer = loose.insert(home, end + 1, nearer);
            moved.extend(
                later
                    .iter()
                    .map(|u| (u.1, (nearer, loose.add_int(bits, (u.0 - center).cast_unsigned())))),
            );
            uses.retain(|u| !(center - reach..center + reach).contains(&u.0));
            count += 1;
        }
    }
    for block in cfg.blocks.keys().filter(|_| count > 0) {
        for mut step in std::mem::take(&mut loose.blocks[block].steps) {
            if let Step::Compute(access, def) = &mut step
                && let Some(&(base, offset)) = moved.get(access)
            {
                def.args[0] = loose.push(
                    block,
                    Def::new(Op::Gep, cfg.values[def.args[0]].ty, [base, offset]).beside(def),
                );
            }
            loose.blocks[block].steps.push(step);
        }
    }
    (count > 0).then(|| super::finish(loose))
}
