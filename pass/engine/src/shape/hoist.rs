//! Shares across a branch what both of its arms begin with, and what all of them give to a join.

use pegopt_peg::{Cfg, Def, Loose, Op, Step, Unit, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{floats, is_alike, merged};

/// The instructions at the start of an arm that are looked at.
const MAX_INSTS: usize = 48;

/// Pairs of instructions, one from each arm, that can be one before the branch.
fn common_start(unit: &Unit, cfg: &Cfg, arms: [&[Value]; 2]) -> Vec<[Value; 2]> {
    let (mut pairs, mut partner) = (Vec::<[Value; 2]>::new(), FxHashMap::default());
    let is_pure = |def: &Def| floats(def) || def.op == Op::Load;
    for &a in arms[0] {
        let x = &cfg.values[a];
        let is_ready = x.args.iter().all(|arg| !arms[0].contains(arg) || partner.contains_key(arg));
        let is_same = |y: &Def| {
            is_alike(unit, cfg, x, y)
                && x.args.iter().zip(&y.args).all(|(p, q)| partner.get(p).unwrap_or(p) == q)
        };
        // A load may pass other loads. Anything else that cannot move must be the first that is left.
        let passes = |y: &Def| floats(x) || floats(y) || (is_pure(x) && is_pure(y));
        let done = &pairs;
        let left = |side: usize| {
            arms[side].iter().copied().filter(move |&v| !done.iter().any(|pair| pair[side] == v))
        };
        let is_free =
            left(0).take_while(|&other| other != a).all(|other| passes(&cfg.values[other]));
        let found = left(1).find(|&b| is_same(&cfg.values[b]) || !passes(&cfg.values[b]));
        if let Some(b) = found.filter(|&b| is_ready && is_free && is_same(&cfg.values[b])) {
            pairs.push([a, b]);
            partner.insert(a, b);
        }
    }
    pairs
}

pub fn hoist(unit: &Unit, cfg: &Cfg) -> Option<Cfg> {
    let (mut loose, mut touched) = (None, FxHashSet::default());
    for (block, data) in &cfg.blocks {
        let (Op::Branch, &[then, otherwise]) = (cfg.values[data.exit()].op, &data.targets[..])
        else {
            continue;
        };
        let is_own = |arm| {
            cfg.blocks[arm].preds.len() == 1
                && cfg.blocks[arm].joins.is_empty()
                && !touched.contains(&arm)
        };
        if then == otherwise || !is_own(then) || !is_own(otherwise) || touched.contains(&block) {
            continue;
        }
        let arms = [then, otherwise]
            .map(|arm| &cfg.blocks[arm].insts)
            .map(|all| &all[..(all.len() - 1).min(MAX_INSTS)]);
        let pairs = common_start(unit, cfg, arms);
        let is_call =
            |pair: &[Value; 2]| unit.kind(&cfg.values[pair[0]]).is_some_and(|kind| kind.is_call);
        // The test must then live through a call.
        let least = if pairs.iter().any(is_call) { 2 } else { 1 };
        if pairs
            .iter()
            .filter(|pair| {
                !matches!(cfg.values[pair[0]].op, Op::Gep | Op::Cmp(_) | Op::Trunc | Op::Zext)
            })
            .count()
            < least
        {
            continue;
        }
        touched.extend([block, then, otherwise]);
        let loose = loose.get_or_insert_with(|| Loose::new(cfg));
        let exit = loose.blocks[block].steps.pop();
        for &[a, b] in &pairs {
            let def =
                Def { args: cfg.values[a].args.clone(), ..merged(&cfg.values[a], &cfg.values[b]) };
            loose.blocks[block].steps.extend([Step::Compute(a, def), Step::Assign(vec![(b, a)])]);
        }
        loose.blocks[block].steps.extend(exit);
        for arm in [then, otherwise] {
            let is_hoisted = |value: &Value| pairs.iter().any(|pair| pair.contains(value));
            loose.blocks[arm]
                .steps
                .retain(|step| !matches!(step, Step::Compute(value, _) if is_hoisted(value)));
        }
    }
    loose.map(super::finish)
}

/// Computes an address after a join, where all paths to it have computed that one.
pub fn recompute_joins(cfg: &Cfg) -> Option<Cfg> {
    let alike = |a: Value, b: Value| {
        cfg.values[a].op == Op::Gep
            && cfg.values[b].op == Op::Gep
            && cfg.values[a].args == cfg.values[b].args
    };
    let mut joins = cfg.uniform_joins(alike);
    joins.retain(|&(_, model)| cfg.values[model].args.len() == 2);
    let (homes, mut loose) = (!joins.is_empty()).then(|| (cfg.homes(), Loose::new(cfg)))?;
    for (join, model) in joins {
        let (block, def) = (homes[join]?, &cfg.values[model]);
        let (data, again) = (&cfg.blocks[block], Def::new(def.op, def.ty, def.args.clone()));
        if !data.is_pad {
            loose.blocks[block]
                .steps
                .insert(0, Step::Compute(join, again.beside(&cfg.values[data.insts[0]])));
        }
    }
    Some(super::finish(loose))
}
