//! Finds expressions of the target that a loop variable of the source could stand for.
//!
//! If the target keeps a sum and multiplies it after the loop, where the source sums products, then the
//! source's variable is that product of the target's in every iteration.

use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use pegopt_peg::model::{Function, Meaning};
use pegopt_peg::{Block, Dominators, Op, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::inst;
use super::samples::{ROUNDS, Sample, compute};

/// How many values are looked at for one loop.
const MAX_VISITS: usize = 96;

/// An expression in the variables of one of the target's loops.
pub enum Expression {
    /// A join of the header.
    Variable(Value),
    /// A value from before the loop.
    Fixed(Value),
    /// The operator of this instruction, without its flags.
    Apply(Value, Vec<Rc<Expression>>),
}

/// What is known of the target's values, for all of its loops.
pub struct Mirrors<'a> {
    target: &'a Function,
    users: SecondaryMap<Value, SmallVec<[Value; 4]>>,
    homes: SecondaryMap<Value, Option<Block>>,
    dominators: Dominators,
}

impl<'a> Mirrors<'a> {
    pub fn new(target: &'a Function) -> Mirrors<'a> {
        let cfg = &target.cfg;
        Mirrors { target, users: cfg.users(), homes: cfg.homes(), dominators: Dominators::of(cfg) }
    }

    /// What the target computes from the variables of a loop, or from their next values, with a value of the
    /// same type and the expression's samples.
    pub fn of(
        &self,
        header: Block,
        samples: &SecondaryMap<Value, Sample>,
    ) -> Vec<(Value, Rc<Expression>, Sample)> {
        let (values, data) = (&self.target.cfg.values, &self.target.cfg.blocks[header]);
        let is_fixed = |value: Value| {
            self.homes[value]
                .is_none_or(|home| home != header && self.dominators.dominates(home, header))
        };
        let mut found = Vec::new();
        for is_next in [false, true] {
            let mut known: FxHashMap<Value, (Rc<Expression>, Sample)> = FxHashMap::default();
            let mut order = Vec::new();
            for &join in &data.joins {
                let next = values[join].args.iter().copied().find(|&arm| !is_fixed(arm));
                let start = if is_next { next } else { Some(join) };
                known.extend(
                    start.map(|at| (at, (Expression::Variable(join).into(), samples[join]))),
                );
                order.extend(start);
            }
            let mut next = 0;
            while let Some(&value) = order.get(next).filter(|_| next < MAX_VISITS) {
                next += 1;
                for &user in &self.users[value] {
                    let part = |&arg: &Value| {
                        let fixed =
                            || is_fixed(arg).then(|| (Expression::Fixed(arg).into(), samples[arg]));
                        known.get(&arg).cloned().or_else(fixed)
                    };
                    let parts: Option<Vec<_>> = values[user].args.iter().map(part).collect();
                    let meaning = inst(self.target, user).map(|inst| &inst.meaning);
                    let entry = match (meaning, parts) {
                        _ if known.contains_key(&user)
                            || self.homes[user] == Some(header) && values[user].op == Op::Join =>
                        {
                            continue;
                        }
                        _ if values[user].op == Op::Join => known[&value].clone(),
                        (Some(Meaning::Integer(op, _)), Some(parts)) if !op.is_division() => {
                            let sample = std::array::from_fn::<_, ROUNDS, _>(|round| {
                                let args: Vec<u64> =
                                    parts.iter().map(|part| part.1[round]).collect();
                                compute(self.target, user, &args).unwrap_or(0)
                            });
                            (
                                Expression::Apply(user, parts.into_iter().map(|p| p.0).collect())
                                    .into(),
                                sample,
                            )
                        }
                        _ => continue,
                    };
                    known.insert(user, entry);
                    order.push(user);
                }
            }
            found.extend(
                order.into_iter().map(|value| (value, known[&value].0.clone(), known[&value].1)),
            );
        }
        found
    }
}

impl Expression {
    /// Whether a join occurs in it.
    pub fn mentions(&self, join: Value) -> bool {
        match self {
            Expression::Variable(variable) => *variable == join,
            Expression::Fixed(_) => false,
            Expression::Apply(_, parts) => parts.iter().any(|part| part.mentions(join)),
        }
    }

    /// Whether it has no more than so many parts, counting a shared one each time.
    pub fn fits(&self, room: &mut u32) -> bool {
        room.checked_sub(1).map(|left| *room = left).is_some()
            && !matches!(self, Expression::Apply(_, parts) if !parts.iter().all(|part| part.fits(room)))
    }
}
