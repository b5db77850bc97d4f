//! Strength reduction of entire loops, and across two loops.

use pegopt_peg::semantics::{Domain, Primitive};
use pegopt_peg::{Block, Cfg, Def, Dominators, Loose, Op, Step, Type, Value};

use super::loops::{Counter, SmallLoop, small_loops};
use super::{finish, floats, is_defined};

/// Whether a loop only computes, and must end.
fn is_pure(cfg: &Cfg, small: &SmallLoop) -> bool {
    let computes =
        |(_, def): (Value, &Def)| floats(def) || matches!(def.op, Op::Join | Op::Branch | Op::Jump);
    small.is_innermost && cfg.blocks[small.latch].must_progress && small.defs(cfg).all(computes)
}

/// The operator and the invariant that a join's next value applies to it, if it has a closed form in the counter.
fn recurrence(cfg: &Cfg, small: &SmallLoop, counter: Counter, join: Value) -> Option<(Op, Value)> {
    let (first, next) = small.arms(cfg, join);
    let (def, width) = (&cfg.values[next], cfg.values[join].ty.int_width()?);
    let by = match (def.op, &def.args[..]) {
        (Op::Add | Op::Sub | Op::Xor, &[a, by]) if a == join => by,
        (Op::Add | Op::Xor, &[by, a]) if a == join => by,
        (Op::Fshl, &[a, b, by])
            if (a, b) == (join, join) && width.is_power_of_two() && is_defined(cfg, first) =>
        {
            by
        }
        _ => return None,
    };
    // The counter may wrap round, which must not show.
    let fits = def.op == Op::Xor || width <= counter.step.width();
    (fits && small.is_invariant(by) && is_defined(cfg, by) && is_defined(cfg, counter.first))
        .then_some((def.op, by))
}

/// The function with the variables of counted loops that only compute in closed form, if then only the counter is left.
pub fn close(cfg: &Cfg) -> Option<Cfg> {
    let mut loose = None;
    for small in small_loops(cfg).iter().filter(|small| is_pure(cfg, small)) {
        let Some((counter, ..)) = small.bound(cfg) else { continue };
        let others = cfg.blocks[small.header].joins.iter().filter(|&&join| join != counter.join);
        let forms: Option<Vec<_>> =
            others.map(|&join| Some((join, recurrence(cfg, small, counter, join)?))).collect();
        for (join, (op, by)) in forms.into_iter().flatten() {
            let loose = loose.get_or_insert_with(|| Loose::new(cfg));
            let (ty, first) = (cfg.values[join].ty, small.arms(cfg, join).0);
            let (width, from) = (ty.int_width()?, counter.step.width());
            let (zero, one, mut position) = (loose.add_int(width, 0), loose.add_int(width, 1), 0);
            let mut add = |op: Op, ty: Type, args: &[Value]| {
                position += 1;
                loose.insert(
                    small.header,
                    position - 1,
                    Def::new(op, ty, args.iter().copied()).beside(small.near(cfg)),
                )
            };
            let ends = if counter.step.signed() > 0 {
                [counter.join, counter.first]
            } else {
                [counter.first, counter.join]
            };
            let mut count = add(Op::Sub, Type::Int(from), &ends);
            if from != width {
                count = add(if from > width { Op::Trunc } else { Op::Zext }, ty, &[count]);
            }
            let total = if op == Op::Xor {
                let parity = add(Op::And, ty, &[count, one]);
                let mask = add(Op::Sub, ty, &[zero, parity]);
                add(Op::And, ty, &[by, mask])
            } else {
                add(Op::Mul, ty, &[count, by])
            };
            let value = if op == Op::Fshl {
                add(op, ty, &[first, first, total])
            } else {
                add(op, ty, &[first, total])
            };
            loose.blocks[small.header].steps.insert(position, Step::Assign(vec![(join, value)]));
        }
    }
    loose.map(finish)
}

/// The function with only the last iteration of each loop that only computes, and carries only its counter.
pub fn skip_to_last(cfg: &Cfg) -> Option<Cfg> {
    let mut loose = None;
    for small in small_loops(cfg).iter().filter(|small| is_pure(cfg, small)) {
        let Some((counter, limit, is_next)) =
            small.bound(cfg).filter(|_| cfg.blocks[small.header].joins.len() == 1)
        else {
            continue;
        };
        let loose = loose.get_or_insert_with(|| Loose::new(cfg));
        let back =
            loose.add_int(counter.step.width(), if is_next { counter.step.unsigned() } else { 0 });
        let last = Def::new(Op::Sub, cfg.values[limit].ty, [limit, back]).beside(small.near(cfg));
        loose.blocks[small.header].steps.insert(0, Step::Compute(counter.join, last));
        let leaves = usize::from(cfg.blocks[small.latch].targets[0] == small.header);
        loose.redirect(small.latch, loose.blocks[small.latch].data.targets[leaves]);
        let share = cfg.edge_frequency(small.entry, small.header)
            / cfg.blocks[small.header].frequency.max(1e-9);
        small.blocks.iter().for_each(|&block| loose.blocks[block].data.frequency *= share);
    }
    loose.map(finish)
}

/// Where an inner loop counts through rows whose starts the outer loop computes, and each row begins where the last
/// one ended, one counter runs through both.
pub fn join_rows(cfg: &Cfg) -> Option<Cfg> {
    let loops = small_loops(cfg);
    let dominators = loops.iter().any(|small| !small.is_innermost).then(|| Dominators::of(cfg))?;
    let headed = |block: &Block| {
        loops.binary_search_by_key(block, |small| small.header).ok().map(|index| &loops[index])
    };
    for (outer, inner) in loops
        .iter()
        .filter(|l| l.rounds == 2)
        .flat_map(|o| o.blocks.iter().filter_map(&headed).map(move |i| (o, i)))
    {
        if !inner.is_innermost || !dominators.dominates(inner.latch, outer.latch) {
            continue;
        }
        let Some((column, limit, true)) =
            inner.bound(cfg).filter(|bound| bound.0.step.signed() == 1)
        else {
            continue;
        };
        let (Some(first), Some(limit)) =
            (cfg.values[column.first].constant(), cfg.values[limit].constant())
        else {
            continue;
        };
        let length = limit.apply(Primitive::Sub, &first);
        let start = |row: Value| {
            let def = &cfg.values[row];
            let factor = || cfg.values[def.args[1]].constant();
            let (counter, factor) = match def.op {
                Op::Mul => (outer.counter(cfg, def.args[0])?, factor()?),
                Op::Shl => (
                    outer.counter(cfg, def.args[0])?,
                    length.like(1).apply(Primitive::Shl, &factor()?),
                ),
                _ => (outer.counter(cfg, row)?, length.like(1)),
            };
            let begin = cfg.values[counter.first].constant()?.apply(Primitive::Mul, &factor);
            (counter.step.apply(Primitive::Mul, &factor) == length)
                .then(|| begin.apply(Primitive::Add, &first))
        };
        let found = cfg.blocks[inner.header].insts.iter().find_map(|&sum| {
            match (cfg.values[sum].op, &cfg.values[sum].args[..]) {
                (Op::Add, &[a, b]) if a == column.join || b == column.join => {
                    Some((sum, start(if a == column.join { b } else { a })?))
                }
                _ => None,
            }
        });
        let Some((sum, begin)) = found else { continue };
        let mut loose = Loose::new(cfg);
        let (ty, before) = (cfg.values[sum].ty, outer.preheader(cfg, &mut loose));
        let [begin, one] = [begin.unsigned(), 1].map(|bits| loose.add_int(begin.width(), bits));
        let (running, position) =
            (loose.add_variable(ty), loose.blocks[inner.header].position(sum)?);
        loose.blocks[before].steps.push(Step::Assign(vec![(running, begin)]));
        loose.jump(before, outer.header, outer.near(cfg));
        let step =
            Step::Compute(running, Def::new(Op::Add, ty, [running, one]).beside(&cfg.values[sum]));
        loose.blocks[inner.header]
            .steps
            .splice(position..=position, [Step::Assign(vec![(sum, running)]), step]);
        return Some(finish(loose));
    }
    None
}
