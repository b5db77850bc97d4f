//! Changes a loop's variables so that an operator leaves the loop: it is factored out of a sum, or is distributed
//! into the loop where it cancels with its inverse. An axiom cannot say this, as its right side is a new cycle.

use cranelift_entity::SecondaryMap;
use pegopt_peg::{Block, Cfg, Def, Loose, Op, Step, Value};
use smallvec::SmallVec;

use super::loops::{SmallLoop, small_loops};
use super::{finish, is_defined};

type Users = SecondaryMap<Value, SmallVec<[Value; 4]>>;

/// A term of a sum: whether it is subtracted, its invariant factor if it has one, and the rest.
type Term = (bool, Option<Value>, Value);

/// Adds the steps for a value of the loop, at the start of each edge out of it.
fn on_exits(
    cfg: &Cfg,
    small: &SmallLoop,
    loose: &mut Loose,
    mut steps: impl FnMut(&mut Loose, Block),
) {
    for (from, to) in small.exits(cfg) {
        let indices = (0..cfg.blocks[from].targets.len())
            .filter(|&index| cfg.blocks[from].targets[index] == to);
        let (indices, block): (Vec<usize>, _) = (indices.collect(), loose.add_block(from));
        loose.blocks[block].data.frequency =
            cfg.edge_frequency(from, to).min(cfg.edge_frequency(small.entry, small.header));
        steps(loose, block);
        loose.jump(block, loose.blocks[from].data.targets[indices[0]], small.near(cfg));
        indices.into_iter().for_each(|index| loose.blocks[from].data.targets[index] = block);
    }
}

/// The terms that a join's next value adds to it, if nothing else in the loop needs any of the partial sums.
fn terms(cfg: &Cfg, users: &Users, small: &SmallLoop, join: Value) -> Option<Vec<Term>> {
    let next = small.arms(cfg, join).1;
    let inside =
        |value: Value| users[value].iter().filter(|&&user| !small.is_invariant(user)).count();
    let is_own = |value: Value| {
        !small.is_invariant(value)
            && if value == next { inside(value) } else { users[value].len() } == 1
    };
    let (mut pending, mut terms, mut found) = (vec![(false, next)], Vec::new(), false);
    while let Some((negated, value)) = pending.pop() {
        let def = &cfg.values[value];
        let is_factor = |&index: &usize| {
            small.is_invariant(def.args[index]) && is_defined(cfg, def.args[index])
        };
        match def.op {
            _ if value == join && !negated => found = true,
            Op::Add | Op::Sub if is_own(value) => pending
                .extend([(negated, def.args[0]), (negated != (def.op == Op::Sub), def.args[1])]),
            Op::Mul
                if is_own(value)
                    && let Some(index) = [1, 0].into_iter().find(is_factor) =>
            {
                terms.push((negated, Some(def.args[index]), def.args[1 - index]))
            }
            _ => terms.push((negated, None, value)),
        }
    }
    (found && inside(join) == 1 && terms.iter().any(|term| term.1.is_some())).then_some(terms)
}

/// `x += m * e` becomes `y += e`, with `x = x0 + m * y` after the loop.
fn factor(
    cfg: &Cfg,
    small: &SmallLoop,
    loose: &mut Loose,
    (home, join): (Block, Value),
    terms: &[Term],
) {
    let ((first, next), ty) = (small.arms(cfg, join), cfg.values[join].ty);
    let new = |op: Op, args: [Value; 2]| Def::new(op, ty, args).beside(&cfg.values[next]);
    let mut factors: Vec<Option<Value>> = terms.iter().map(|term| term.1).collect();
    factors.sort_unstable();
    factors.dedup();
    // For each factor, its sum at the start of an iteration, and after the terms.
    let sums: Vec<(Option<Value>, [Value; 2])> = factors
        .into_iter()
        .map(|factor| (factor, [(); 2].map(|()| loose.add_variable(ty))))
        .collect();
    let zero = loose.add_int(ty.int_width().expect("a sum"), 0);
    let before = small.preheader(cfg, loose);
    loose.blocks[before]
        .steps
        .push(Step::Assign(sums.iter().map(|sum| (sum.1[1], zero)).collect()));
    loose.jump(before, small.header, small.near(cfg));

    let mut steps = Vec::new();
    for &(negated, factor, rest) in terms {
        let sum = sums.iter().find(|sum| sum.0 == factor).expect("listed").1[1];
        steps.push(Step::Compute(sum, new(if negated { Op::Sub } else { Op::Add }, [sum, rest])));
    }
    let position = loose.blocks[home].position(next).expect("in its block");
    loose.blocks[home].steps.splice(position..position, steps);
    loose.blocks[small.header]
        .steps
        .insert(0, Step::Assign(sums.iter().map(|sum| (sum.1[0], sum.1[1])).collect()));
    on_exits(cfg, small, loose, |loose, block| {
        for (index, value) in [join, next].into_iter().enumerate() {
            let total = sums.iter().fold(first, |total, &(factor, sum)| {
                let part = factor.map_or(sum[index], |factor| {
                    loose.push(block, new(Op::Mul, [sum[index], factor]))
                });
                loose.push(block, new(Op::Add, [total, part]))
            });
            loose.blocks[block].steps.push(Step::Assign(vec![(value, total)]));
        }
    });
}

/// The only use of a join in its loop, if that undoes the last operator of its next value.
fn inverse(cfg: &Cfg, users: &Users, small: &SmallLoop, join: Value) -> Option<Value> {
    let inside = |value: Value| {
        users[value].iter().copied().filter(|&user| !small.is_invariant(user)).collect::<Vec<_>>()
    };
    let next = small.arms(cfg, join).1;
    let ([user], [_]) = (&inside(join)[..], &inside(next)[..]) else { return None };
    let (undo, make) = (&cfg.values[*user], &cfg.values[next]);
    let undoes = match (undo.op, make.op) {
        (Op::Bswap, Op::Bswap) => true,
        (Op::Xor, Op::Xor) | (Op::Add, Op::Sub) | (Op::Sub, Op::Add) => {
            undo.args[1] == make.args[1]
        }
        (Op::Add, Op::Add) | (Op::Mul, Op::Mul) => {
            let words = [undo, make].map(|def| cfg.values[def.args[1]].constant());
            let both =
                pegopt_peg::semantics::bits(undo.op, undo.ty.int_width()?, &[words[0]?, words[1]?]);
            both.unsigned() == u128::from(undo.op == Op::Mul)
        }
        _ => false,
    };
    let is_fixed = |&arg: &Value| small.is_invariant(arg) && is_defined(cfg, arg);
    (undoes && *user != next && undo.args[0] == join && undo.args[1..].iter().all(is_fixed))
        .then_some(*user)
}

/// `x = f(h(g(x)))`, where `g` undoes `f`, becomes `y = h(y)`, with `y = g(x)` before the loop and `x = f(y)` after it.
fn distribute(
    cfg: &Cfg,
    small: &SmallLoop,
    loose: &mut Loose,
    join: Value,
    (home, user): (Block, Value),
) {
    let (first, next) = small.arms(cfg, join);
    let on = |model: Value, operand: Value| {
        let def = &cfg.values[model];
        Def::new(def.op, def.ty, [operand].into_iter().chain(def.args[1..].iter().copied()))
            .beside(def)
    };
    let [carried, current] = [(); 2].map(|()| loose.add_variable(cfg.values[join].ty));
    let before = small.preheader(cfg, loose);
    loose.blocks[before].steps.push(Step::Compute(carried, on(user, first)));
    loose.jump(before, small.header, small.near(cfg));
    let position = loose.blocks[home].position(user).expect("in its block");
    loose.blocks[home].steps[position] = Step::Assign(vec![(user, current)]);
    loose.blocks[small.header].steps.insert(0, Step::Assign(vec![(current, carried)]));
    let (inner, latch) = (cfg.values[next].args[0], &mut loose.blocks[small.latch].steps);
    latch.insert(latch.len() - 1, Step::Assign(vec![(carried, inner)]));
    on_exits(cfg, small, loose, |loose, block| {
        loose.blocks[block]
            .steps
            .extend([Step::Compute(join, on(next, current)), Step::Compute(next, on(next, inner))]);
    });
}

/// The function with one variable of each of some loops changed: sums if `factors`, and else the others.
pub fn change(cfg: &Cfg, factors: bool) -> Option<Cfg> {
    let loops = Some(small_loops(cfg)).filter(|loops| !loops.is_empty())?;
    let (users, homes, mut loose) = (cfg.users(), cfg.homes(), None);
    let mut touched = rustc_hash::FxHashSet::default();
    for small in loops.iter().filter(|small| small.is_innermost && small.exits(cfg).len() <= 4) {
        let blocks = || small.blocks.iter().copied().chain([small.entry]);
        for &join in &cfg.blocks[small.header].joins {
            if blocks().any(|block| touched.contains(&block)) {
                break;
            } else if factors && let Some(terms) = terms(cfg, &users, small, join) {
                let home = homes[small.arms(cfg, join).1]?;
                factor(
                    cfg,
                    small,
                    loose.get_or_insert_with(|| Loose::new(cfg)),
                    (home, join),
                    &terms,
                );
            } else if !factors && let Some(user) = inverse(cfg, &users, small, join) {
                distribute(
                    cfg,
                    small,
                    loose.get_or_insert_with(|| Loose::new(cfg)),
                    join,
                    (homes[user]?, user),
                );
            } else {
                continue;
            }
            touched.extend(blocks());
        }
    }
    loose.map(finish)
}
