//! Keeps a loop's counters as they are.
//!
//! LLVM's back end gives addresses that follow a counter counters of their own, whatever the goal. That is faster, and
//! takes a register and instructions for each. It cannot follow a counter whose next value is frozen.

use pegopt_peg::{Cfg, Costs, Loose, Op, Step};

pub fn pin(cfg: &Cfg, costs: &Costs) -> Option<Cfg> {
    let (users, mut loose) = ((costs.counter > 0 && cfg.has_cycle()).then(|| cfg.users())?, None);
    for (data, &join) in
        cfg.blocks.values().flat_map(|data| data.joins.iter().map(move |join| (data, join)))
    {
        for (&pred, &arm) in data.preds.iter().zip(&cfg.values[join].args) {
            // A counter from which nothing is derived is best left to the back end, which may turn it round.
            let only_counts = |&user: &_| {
                let op = cfg.values[user].op;
                user == join || user == arm || matches!(op, Op::Cmp(_) | Op::Effect(_))
            };
            let exit = &cfg.values[cfg.blocks[pred].exit()];
            if !cfg.steps(join, arm)
                || exit.op.is_effect()
                || users[join].iter().chain(&users[arm]).all(only_counts)
            {
                continue;
            }
            let loose = loose.get_or_insert_with(|| Loose::new(cfg));
            let frozen = super::freeze(loose, arm).beside(exit);
            let frozen = loose.insert(pred, loose.blocks[pred].steps.len() - 1, frozen);
            for edge in loose.blocks[pred].data.targets.clone() {
                let block = &mut loose.blocks[edge];
                if let (true, Step::Assign(moves)) = (block.is_edge, &mut block.steps[0]) {
                    moves
                        .iter_mut()
                        .filter(|(to, _)| *to == join)
                        .for_each(|(_, from)| *from = frozen);
                }
            }
        }
    }
    loose.map(super::finish)
}
