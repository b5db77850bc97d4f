//! Equality saturation: rounds of matching near what changed, within a budget of nodes.

use std::collections::BTreeSet;

use egg::Id;
use pegopt_peg::{Op, Type};
use rustc_hash::FxHashSet;

use super::matcher::{Bindings, Scope};
use super::rules::{Prepared, kind};
use super::{EPeg, Rules, Standing};
use crate::Budget;

/// How far below a pattern's root a change can bring about a new match.
const PATTERN_DEPTH: usize = 2;

struct Match<'a> {
    prepared: &'a Prepared,
    root: Id,
    bindings: Bindings,
}

impl EPeg<'_> {
    /// The names of the axioms that added something to some classes.
    pub fn axioms_at(&self, classes: &FxHashSet<Id>) -> Vec<String> {
        self.names(|&(_, class, _)| classes.contains(&self.find(class)))
    }

    /// The names of the axioms that added anything, other than the built-in ones.
    pub fn trusted(&self) -> Vec<String> {
        self.names(|&(.., standing)| standing != Standing::BuiltIn)
    }

    fn names(&self, keeps: impl Fn(&super::Firing) -> bool) -> Vec<String> {
        let names: BTreeSet<&str> =
            self.firings.iter().filter(|firing| keeps(firing)).map(|firing| &*firing.0).collect();
        names.into_iter().map(String::from).collect()
    }

    /// Applies the rules, and returns whether they ran out of things to add. With `trust`, those are the rules up to
    /// that standing, and else all but the trusted ones.
    pub fn saturate(&mut self, budget: Budget, trust: Option<Standing>) -> bool {
        let admits =
            |standing| trust.map_or(standing != Standing::Trusted, |last| standing <= last);
        let rules = self.rules;
        self.mark_gates();
        let size = self.graph.nodes().len();
        if budget.rounds > 0
            && budget.grows
            && admits(Standing::BuiltIn)
            && rules.allows("polynomials")
        {
            self.factor_polynomials();
        }
        let room = budget.room(size);
        let mut replacements = Vec::new();
        let (mut saturated, mut complete) = (false, true);
        for _ in 0..budget.rounds {
            let (mut matches, twins) = self.find_matches(rules);
            matches.retain(|found| {
                admits(found.prepared.standing) && (budget.grows || !found.prepared.grows)
            });
            self.graph.analysis.round += 1;
            // Rules that simplify go first, and may overdraw the budget.
            matches.sort_by_key(|found| found.prepared.grows);
            let nodes = self.graph.nodes().len();
            let mut merged =
                twins.into_iter().fold(false, |any, (a, b)| self.graph.union(a, b) | any);
            for found in &matches {
                if self.graph.nodes().len()
                    > size + if found.prepared.grows { room } else { 2 * room }
                {
                    complete = false;
                    break;
                }
                merged |= self.apply(found, &mut replacements);
            }
            self.graph.rebuild();
            if !merged && self.graph.nodes().len() == nodes {
                saturated = complete;
                break;
            }
        }
        for (from, to) in replacements {
            let (from, to) = (self.find(from), self.find(to));
            let known = self.replacements.entry(from).or_default();
            known.extend((from != to && !known.contains(&to)).then_some(to));
        }
        saturated
    }

    fn mark_gates(&mut self) {
        let values = self.scaffold.cfg.values.keys().filter_map(|value| self.peg.node_of(value));
        let values: FxHashSet<Id> = values.map(|node| self.find(self.classes[node])).collect();
        for class in self.graph.classes_mut() {
            class.data.gate_only = class.data.ty == Type::BOOL && !values.contains(&class.id);
        }
    }

    /// The classes at which the last round may have made new matches possible.
    fn near_changes(&self) -> Vec<Id> {
        let round = self.graph.analysis.round;
        let is_constant = |class: Id| self.knowledge(class).kinds & kind(Op::int(0)) != 0;
        let changed = self.graph.classes().filter(|class| class.data.changed == round);
        let mut near: Vec<Id> = changed.map(|class| class.id).collect();
        let mut seen = vec![false; self.graph.nodes().len()];
        near.iter().for_each(|&class| seen[usize::from(class)] = true);
        let mut done = 0;
        for _ in 0..PATTERN_DEPTH {
            for index in std::mem::replace(&mut done, near.len())..near.len() {
                for parent in self.graph[near[index]].parents().map(|parent| self.find(parent)) {
                    if !std::mem::replace(&mut seen[usize::from(parent)], true) {
                        near.push(parent);
                    }
                }
            }
        }
        near.retain(|&class| !is_constant(class) && !self.knowledge(class).gate_only);
        near.sort_unstable();
        near
    }

    /// The matches, and the pairs of classes that differ only in the order of two operands.
    fn find_matches<'r>(&self, rules: &'r Rules) -> (Vec<Match<'r>>, Vec<(Id, Id)>) {
        let (mut matches, mut twins) = (Vec::new(), Vec::new());
        for root in self.near_changes() {
            for node in self.nodes(root) {
                let kinds =
                    [0, 1].map(|i| node.args.get(i).map_or(0, |&arg| self.knowledge(arg).kinds));
                let commutes = node.op.is_commutative();
                twins.extend(
                    node.twin().and_then(|twin| self.lookup(twin)).map(|twin| (root, twin)),
                );
                for prepared in rules.for_root(node.op) {
                    let [a, b] = prepared.operand_kinds;
                    let offers = |x: u64, y: u64| x & a == a && y & b == b;
                    if offers(kinds[0], kinds[1]) || (commutes && offers(kinds[1], kinds[0])) {
                        self.search(&prepared.rule, root, node, &mut |bindings| {
                            matches.push(Match { prepared, root, bindings: bindings.clone() });
                        });
                    }
                }
            }
        }
        (matches, twins)
    }

    /// Returns whether two classes were merged.
    fn apply(&mut self, found: &Match, replacements: &mut Vec<(Id, Id)>) -> bool {
        let Match { prepared, root, bindings } = found;
        let definite = |variables: &[usize]| {
            variables.iter().flat_map(|&v| bindings.all(v)).all(|class| {
                let knowledge = self.knowledge(class);
                knowledge.definite || knowledge.ty == Type::State
            })
        };
        if !definite(&prepared.repeated_right) {
            return false;
        }
        let equal = definite(&prepared.repeated_left) && self.knowledge(*root).ty != Type::State;
        let result = self.build(&prepared.rule, &prepared.rule.to, bindings, Scope::default());
        if self.find(*root) != self.find(result) {
            self.firings.push((prepared.name.clone(), *root, prepared.standing));
        }
        if !equal {
            replacements.push((*root, result));
            return false;
        }
        let merged = self.graph.union(*root, result);
        if merged {
            log::trace!("{} at class {root}", prepared.name);
        }
        merged
    }
}
