//! What joins lead back to.

use cranelift_entity::SecondaryMap;

use crate::{Cfg, Op, Value};

/// What has been seen to flow into a join.
#[derive(Clone, Copy, Default, PartialEq)]
enum Flow {
    #[default]
    Nothing,
    Like(Value),
    Several,
}

impl Cfg {
    /// The joins into which, through any others, only instructions flow that are all `alike`; each with one of those.
    /// If they compute one function of the same operands, then so does the join.
    pub fn uniform_joins(&self, alike: impl Fn(Value, Value) -> bool) -> Vec<(Value, Value)> {
        let joins = || self.blocks.values().flat_map(|block| &block.joins).copied();
        let mut users = SecondaryMap::<Value, Vec<Value>>::new();
        let mut pending: Vec<(Value, Flow)> = Vec::new();
        for join in joins() {
            for &arm in &self.values[join].args {
                match self.values[arm].op {
                    Op::Join => users[arm].push(join),
                    _ => pending.push((
                        join,
                        if alike(arm, arm) { Flow::Like(arm) } else { Flow::Several },
                    )),
                }
            }
        }
        let mut flows = SecondaryMap::<Value, Flow>::new();
        while let Some((join, flow)) = pending.pop() {
            let both = match (flows[join], flow) {
                (Flow::Nothing, _) => flow,
                (Flow::Like(a), Flow::Like(b)) if alike(a, b) => continue,
                _ => Flow::Several,
            };
            if std::mem::replace(&mut flows[join], both) != both {
                pending.extend(users[join].iter().map(|&user| (user, both)));
            }
        }
        joins()
            .filter_map(|join| {
                if let Flow::Like(model) = flows[join] { Some((join, model)) } else { None }
            })
            .collect()
    }

    /// Whether an arm of a join is that join, moved on by a few sums or offsets.
    pub fn steps(&self, join: Value, arm: Value) -> bool {
        let moves = |&value: &Value| {
            matches!(self.values[value].op, Op::Add | Op::Sub | Op::Gep)
                .then(|| self.values[value].args[0])
        };
        std::iter::successors(moves(&arm), moves).take(4).any(|value| value == join)
    }
}
