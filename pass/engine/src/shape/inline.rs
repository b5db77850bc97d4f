//! A call equals its callee's body. If the body often returns before it has any effect, the call also equals
//! that start of the body, followed by the call on the other paths.

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Costs, Inlined, Loose, Op, Unit, Value};

/// The most instructions in the start of a callee that is copied.
const MAX_HEAD: usize = 12;
/// The most instructions in a callee that is copied whole.
const MAX_WHOLE: u64 = 120;
/// A call is not worth saving if the callee costs more than so many times as much.
const MAX_RATIO: f64 = 10.0;
/// A function may grow by so many instructions, and by a quarter of its size.
const ALLOWANCE: u64 = 400;

/// Some of a callee's blocks, and what a copy of them is worth.
struct Part {
    kept: SecondaryMap<Block, bool>,
    /// The share of calls that return from them.
    hits: f64,
    /// Their cost for one call, and their size.
    cost: u64,
    size: u64,
}

fn part(callee: &Cfg, costs: &Costs, kept: SecondaryMap<Block, bool>) -> Part {
    let blocks = || callee.blocks.keys().filter(|&block| kept[block]);
    let leaving =
        blocks().flat_map(|from| callee.blocks[from].targets.iter().map(move |&to| (from, to)));
    let misses: f64 = leaving
        .filter(|&(_, to)| !kept[to])
        .map(|(from, to)| callee.edge_frequency(from, to))
        .sum();
    let cost = blocks().map(|block| costs.price_of(callee, block)).sum();
    let size =
        blocks().map(|block| super::growth(callee, costs, block)).sum::<u64>() / Costs::GROWTH;
    Part { kept, hits: 1.0 - misses.min(1.0), cost, size }
}

/// The blocks on the ways from the start to a return that have no effect and no loop, as far as they are few.
fn head(callee: &Cfg) -> SecondaryMap<Block, bool> {
    let (order, mut size) =
        (callee.reverse_postorder(), SecondaryMap::<Block, Option<usize>>::new());
    let mut position = SecondaryMap::<Block, usize>::new();
    order.iter().enumerate().for_each(|(index, &block)| position[block] = index);
    for &block in &order {
        let data = &callee.blocks[block];
        let ops = || data.insts.iter().map(|&inst| callee.values[inst].op);
        let before = data.preds.iter().filter_map(|&pred| size[pred]).min();
        let is_quiet = ops()
            .all(|op| op == Op::Return || !(op.is_effect() || matches!(op, Op::Read(_))))
            && data.preds.iter().all(|&pred| position[pred] < position[block])
            && super::loops::can_copy(callee, block);
        let total = before
            .or(data.preds.is_empty().then_some(0))
            .map(|n| n + ops().filter(|&op| op != Op::Gep).count());
        size[block] = total.filter(|&total| is_quiet && total <= MAX_HEAD);
    }
    let mut kept = SecondaryMap::new();
    for &block in order.iter().rev().filter(|&&block| size[block].is_some()) {
        let data = &callee.blocks[block];
        kept[block] =
            callee.values[data.exit()].op == Op::Return || data.targets.iter().any(|&to| kept[to]);
    }
    kept
}

/// The function with the calls inlined that are worth their growth, and the cost that it has
/// taken over from the callees.
pub fn inline(unit: &Unit, settings: crate::Settings) -> Option<(Cfg, Vec<Inlined>, u64)> {
    let (cfg, costs) = (&unit.cfg, settings.costs);
    (costs.goal == pegopt_peg::Goal::Speed && settings.allows("calls")).then_some(())?;
    let parts = |callee: &Cfg| {
        let is_whole = settings.allows("inlining")
            && callee.blocks.keys().all(|block| super::loops::can_copy(callee, block));
        let all = [
            is_whole.then(|| SecondaryMap::with_default(true)),
            settings.allows("partial-inlining").then(|| head(callee)),
        ];
        let all = all.into_iter().flatten().filter(|kept| kept[callee.entry()]);
        all.map(|kept| part(callee, costs, kept))
            .filter(|part| part.size <= MAX_WHOLE * u64::from(Costs::SIMPLE))
            .collect::<Vec<Part>>()
    };
    let parts: Vec<Vec<Part>> = unit.callees.iter().map(parts).collect();
    let mut offers: Vec<(f64, Block, Value, usize, &Part)> = Vec::new();
    for (block, data) in &cfg.blocks {
        for &call in &data.insts {
            let Some(callee) = unit.kind(&cfg.values[call]).and_then(|kind| kind.callee) else {
                continue;
            };
            let overhead = costs.cost_of(cfg, block, call) as f64;
            let gain = |part: &Part| {
                // A start that misses has run for nothing, and the odds of that are a guess.
                let waste = if part.hits < 1.0 {
                    (1.25 - part.hits) * part.cost as f64 * data.frequency
                } else {
                    0.0
                };
                part.hits * overhead - waste - (part.size * Costs::GROWTH) as f64
            };
            let best = parts[callee]
                .iter()
                .filter(|part| part.cost as f64 * data.frequency <= MAX_RATIO * overhead)
                .max_by(|a, b| gain(a).total_cmp(&gain(b)))
                .filter(|&part| gain(part) > 0.0);
            offers.extend(
                best.map(|part| (gain(part) / part.size.max(1) as f64, block, call, callee, part)),
            );
        }
    }
    offers.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut room = ALLOWANCE * u64::from(Costs::SIMPLE) + costs.size(cfg) / 4;
    offers.retain(|offer| room.checked_sub(offer.4.size).map(|left| room = left).is_some());
    // From the end of each block, so that the earlier calls stay in it.
    offers.sort_by_key(|offer| std::cmp::Reverse(offer.2));

    let mut loose = (!offers.is_empty()).then(|| Loose::new(cfg))?;
    let (mut inlined, mut moved) = (Vec::new(), 0.0);
    for (_, block, call, callee, part) in offers {
        loose.inline((block, call), &unit.callees[callee], &part.kept, |_| {});
        inlined.push(Inlined { call: cfg.values[call].origin?, callee, kept: part.kept.clone() });
        moved += part.hits * part.cost as f64 * cfg.blocks[block].frequency;
    }
    Some((super::finish(loose), inlined, moved as u64))
}

/// The function with its calls of itself in tail position as jumps.
pub fn recur(unit: &Unit) -> Option<Cfg> {
    let mut calls = unit.cfg.tail_positions();
    calls.retain(|&(_, call)| {
        unit.kind(&unit.cfg.values[call]).is_some_and(|kind| kind.is_recursive)
    });
    let mut loose = (!calls.is_empty()).then(|| Loose::new(&unit.cfg))?;
    loose.recur(&calls);
    Some(super::finish(loose))
}
