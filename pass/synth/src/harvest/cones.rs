//! Cones: an instruction with some of the pure instructions that it builds on.

use pegopt_peg::{Flags, Op, Value};

use super::{Site, Source};
use crate::program::Builder;

/// Each cone of up to so many instructions is a fragment; of larger ones, only the largest is.
const SMALL: usize = 5;
/// The most instructions of a cone whose root is an operand of a larger one, and of any other.
const INNER: usize = 8;
pub(super) const LARGE: usize = 400;
/// The most instructions in a cone that others need too.
const MAX_SHARED: usize = 3;
/// The dominators and the instructions of each that are searched for premises, and the size of one.
const PREMISE_BLOCKS: usize = 6;
const PREMISE_REACH: usize = 32;
const PREMISE_SIZE: usize = 4;

impl Source<'_> {
    /// The operands of these instructions, other than constants and themselves, nearest first.
    pub(super) fn frontier(&self, members: &[Value]) -> Vec<Value> {
        let mut frontier = Vec::new();
        for &member in members {
            for &operand in self.operands(member).unwrap_or(&self.cfg.values[member].args) {
                let is_known = frontier.contains(&operand) || members.contains(&operand);
                if self.number(operand).is_none() && !is_known {
                    frontier.push(operand);
                }
            }
        }
        frontier
    }

    /// Adds the pure instructions that only the members need, nearest first.
    pub(super) fn absorb(&self, members: &mut Vec<Value>, limit: usize) {
        let mut done = 0;
        while let Some(&member) = members.get(done) {
            for &operand in self.operands(member).unwrap_or(&self.cfg.values[member].args) {
                if members.len() < limit
                    && self.is_pure(operand)
                    && !members.contains(&operand)
                    && self.is_only_for(operand, &|user| members.contains(&user))
                {
                    members.push(operand);
                }
            }
            done += 1;
        }
    }

    /// The cones of an instruction, the smaller first. With `uses_path`, the largest comes again with what
    /// branches and assumptions say of its inputs.
    pub fn cones(&self, root: Value, uses_path: bool) -> Vec<Site> {
        if !self.is_pure(root) || self.width(root).is_none() {
            return Vec::new();
        }
        let is_inner = matches!(self.users[root][..], [user] if self.is_pure(user));
        let mut members = vec![root];
        self.absorb(&mut members, if is_inner { INNER } else { LARGE });
        let own = members.len();
        let is_direct = |&&member: &&Value| self.cfg.values[root].args.contains(&member);
        let mut cuts: Vec<(Vec<Value>, usize)> = members
            .iter()
            .skip(2)
            .filter(is_direct)
            .map(|&member| (vec![root, member], 2))
            .collect();
        let sizes = (1..=own).filter(|&size| size <= SMALL || size == own || size == INNER);
        cuts.extend(sizes.map(|size| (members[..size].into(), size)));
        for _ in 0..MAX_SHARED * usize::from(own <= INNER) {
            // A promise without a model may make a value poison, which a replacement must not use then.
            let is_plain = |&value: &Value| {
                let def = &self.cfg.values[value];
                self.is_pure(value)
                    && !matches!(def.op, Op::Pure(_))
                    && !def.flags.contains(Flags::OTHER)
            };
            let Some(shared) =
                self.frontier(&members).into_iter().filter(is_plain).max_by_key(|&v| self.ranks[v])
            else {
                break;
            };
            // It is worth having only if it ties inputs together, or the root alone may be one of its parts.
            let inputs = self.frontier(&members).len();
            members.push(shared);
            if self.frontier(&members).len() < inputs || members.len() == 2 {
                cuts.push((members.clone(), own));
            }
        }
        let mut sites: Vec<Site> =
            cuts.iter().filter_map(|(members, own)| self.cone(members, *own, &[])).collect();
        if let Some((members, own)) = cuts.last().filter(|(_, own)| uses_path && *own > 1) {
            let site = self.cone(members, *own, &self.path(root));
            sites.extend(site.filter(|site| !site.fragment.premises.is_empty()));
        }
        sites
    }

    /// Truth values that are known where an instruction stands.
    fn path(&self, value: Value) -> Vec<(Value, bool)> {
        let (cfg, mut facts) = (self.cfg, Vec::new());
        let home = self.homes[value].expect("an instruction");
        for block in self.dominators.ancestors(home).take(PREMISE_BLOCKS) {
            let data = &cfg.blocks[block];
            let before = data.insts.partition_point(|&inst| self.ranks[inst] < self.ranks[value]);
            let earlier = data.insts[..before]
                .iter()
                .rev()
                .take(PREMISE_REACH)
                .map(|&inst| &cfg.values[inst]);
            facts.extend(
                earlier
                    .filter(|def| self.intrinsics.is_assumption(def))
                    .map(|def| (def.args[0], true)),
            );
            if let [pred] = data.preds[..]
                && let (exit, targets) =
                    (&cfg.values[cfg.blocks[pred].exit()], &cfg.blocks[pred].targets)
                && (exit.op == Op::Branch && targets[0] != targets[1])
            {
                facts.push((exit.args[0], targets[0] == block));
            }
        }
        facts
    }

    /// The node of a fact that speaks of nothing but a fragment's values.
    fn premise(
        &self,
        builder: &mut Builder,
        nodes: &mut super::Nodes,
        (test, holds): (Value, bool),
    ) -> Option<usize> {
        let (mut parts, mut pending) = (Vec::new(), vec![test]);
        while let Some(value) = pending.pop() {
            if !nodes.contains_key(&value) && self.number(value).is_none() {
                (parts.len() < PREMISE_SIZE).then_some(())?;
                pending.extend(self.operands(value)?);
                parts.push(value);
            }
        }
        parts.sort_by_key(|&part| self.ranks[part]);
        parts.into_iter().try_for_each(|part| self.lower(builder, nodes, part))?;
        let (test, one) = (self.node(builder, nodes, test)?, builder.int(1, 1));
        Some(if holds { test } else { builder.apply(Op::Xor, &[test, one]) })
    }

    /// The first `own` members die with the root.
    fn cone(&self, members: &[Value], own: usize, facts: &[(Value, bool)]) -> Option<Site> {
        let mut dead = members[..own].to_vec();
        for call in members[..own]
            .iter()
            .filter_map(|&m| self.intrinsics.behind(self.cfg, &self.cfg.values[m]))
        {
            if !dead.contains(&call) && self.is_only_for(call, &|user| dead.contains(&user)) {
                dead.push(call);
            }
        }
        if members.len() == 1 && dead.len() == 1 {
            return None;
        }
        let inputs = self.frontier(members);
        let (mut builder, mut nodes) = self.begin(&inputs)?;
        let mut ordered = members.to_vec();
        ordered.sort_by_key(|&member| self.ranks[member]);
        ordered.into_iter().try_for_each(|member| self.lower(&mut builder, &mut nodes, member))?;
        let premises =
            facts.iter().filter_map(|&fact| self.premise(&mut builder, &mut nodes, fact));
        let premises: Vec<usize> = premises.collect();
        let leaves: Vec<_> =
            inputs.iter().chain(&members[own..]).map(|leaf| (*leaf, nodes[leaf])).collect();
        Some(self.site(
            &builder,
            (members[0], nodes[&members[0]]),
            &leaves,
            [&premises, &[]],
            &dead,
        ))
    }
}
