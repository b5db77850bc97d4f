//! The search within the pass.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::sync::Mutex;

use cranelift_entity::SecondaryMap;
use pegopt_axioms::Axiom;
use pegopt_engine::Discovery;
use pegopt_peg::{Cfg, Costs, Op, Predicate, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::harvest::{Editor, Site, Source};
use crate::rules::Draft;
use crate::{Fragment, Intrinsics, Method, Replacement, Search};

/// The steps for a fragment in the first sweep over a function, and in the second.
const SWEEPS: [u64; 2] = [400_000, 40_000_000];
/// The steps for a function in the first sweep: so many, and so many more for each of its values.
const ALLOWANCE: u64 = 5_000_000;
const STEPS_PER_VALUE: u64 = 10_000;
/// Only a function of at most so many instructions, which are mostly arithmetic, gets a second sweep, of so
/// many steps.
const SMALL: usize = 20;
const SECOND_ALLOWANCE: u64 = 120_000_000;
/// The steps that each fragment counts as, beside its search.
const OVERHEAD: u64 = 5_000;
/// The answers that are remembered.
const MAX_REMEMBERED: usize = 200_000;

type Answer = (Option<Replacement>, u64);

/// Searches functions, from any number of threads. It remembers its answers, but charges for them each time,
/// so a result depends on its function and costs alone.
#[derive(Debug, Default)]
pub struct Discoverer {
    /// By fragment, limit of work, and a hash of the costs.
    answers: Mutex<FxHashMap<(Fragment, u64, u64), Answer>>,
    is_branch_free: bool,
}

struct Session<'a> {
    discoverer: &'a Discoverer,
    costs: &'a Costs,
    fingerprint: u64,
    left: u64,
    axioms: Vec<Axiom>,
}

impl Discoverer {
    /// One that adds no operator which a back end may lower to a branch. The engine declines a version with such an
    /// operator on data, and with it every other replacement in the function.
    pub fn branch_free() -> Discoverer {
        Discoverer { is_branch_free: true, ..Discoverer::default() }
    }

    /// The operators that a fragment's replacement may not have.
    fn barred_operators(&self, fragment: &Fragment) -> Vec<Op> {
        use Op::*;
        if !self.is_branch_free {
            return Vec::new();
        }
        let mut barred = vec![Phi, Umin, Umax, Smin, Smax, Abs, Ctlz, Cttz];
        // A comparison may only take the place of a truth value of the source.
        if fragment.program.nodes.iter().all(|node| node.width > 1) {
            barred.push(Cmp(Predicate::Eq));
        }
        barred
    }

    /// Looks for cheaper forms of a function's pure fragments and small pure loops, within a budget of work.
    pub fn discover(&self, cfg: &Cfg, intrinsics: &Intrinsics, costs: &Costs) -> Discovery {
        let table =
            costs.operators.iter().fold(0, |all, entry| all ^ FxBuildHasher.hash_one(entry));
        let fingerprint = FxBuildHasher.hash_one((table, costs.goal, &costs.immediates));
        let ops: Vec<Op> = cfg
            .blocks
            .values()
            .flat_map(|block| block.values())
            .map(|value| cfg.values[value].op)
            .collect();
        let others = ops.iter().filter(|op| {
            matches!(op, Op::Load | Op::Store | Op::Gep | Op::Read(_) | Op::Effect(_))
        });
        let is_small = ops.len() <= SMALL && 3 * others.count() <= ops.len();
        let allowances = [
            ALLOWANCE + STEPS_PER_VALUE * ops.len() as u64,
            SECOND_ALLOWANCE * u64::from(is_small),
        ];
        let mut session =
            Session { discoverer: self, costs, fingerprint, left: 0, axioms: Vec::new() };
        let mut rewritten: Option<Cfg> = None;
        for (work, allowance) in SWEEPS.into_iter().zip(allowances).filter(|sweep| sweep.1 > 0) {
            session.left = allowance;
            // What is replaced may make way for more.
            for _ in 0..3 {
                let source =
                    Source::new(rewritten.as_ref().unwrap_or(cfg), intrinsics, Some(costs));
                let Some(next) =
                    session.regions(&source, work).or_else(|| session.cones(&source, work))
                else {
                    break;
                };
                rewritten = Some(next);
            }
        }
        Discovery { rewritten, axioms: session.axioms }
    }
}

impl Session<'_> {
    fn search(&mut self, fragment: &Fragment, work: u64) -> Option<Replacement> {
        // An unrolled loop takes that much longer to test and to prove.
        let work = work.max(10_000 * fragment.program.nodes.len() as u64);
        (self.left > 0).then_some(())?;
        let answers = || self.discoverer.answers.lock().unwrap_or_else(|error| error.into_inner());
        let key = (fragment.clone(), work, self.fingerprint);
        let known = answers().get(&key).cloned();
        let (replacement, spent) = known.unwrap_or_else(|| {
            let methods = Method::ALL[..if work == SWEEPS[1] { 3 } else { 1 }].into();
            let without = self.discoverer.barred_operators(fragment);
            let answer = Search { methods, work, without }.priced(fragment, Some(self.costs));
            let mut answers = answers();
            if answers.len() < MAX_REMEMBERED {
                answers.insert(key, answer.clone());
            }
            answer
        });
        self.left = self.left.saturating_sub(spent + OVERHEAD);
        replacement
    }

    fn regions(&mut self, source: &Source, work: u64) -> Option<Cfg> {
        let (mut editor, mut is_taken) = (Editor::new(source), SecondaryMap::<_, bool>::new());
        for &block in &source.order {
            let region =
                (!is_taken[block] && self.left > 0).then(|| source.region(block)).flatten();
            let Some(region) = region else { continue };
            let found = region.sites.iter().map(|site| self.search(&site.fragment, work));
            let Some(found) = found.collect::<Option<Vec<_>>>() else { continue };
            if found.iter().map(Replacement::length).sum::<usize>() < region.sites[0].dead.len() {
                editor.replace_region(&region, &found);
                region.blocks.iter().chain(&region.after).for_each(|&block| is_taken[block] = true);
            }
        }
        editor.finish()
    }

    fn cones(&mut self, source: &Source, work: u64) -> Option<Cfg> {
        let (mut editor, mut is_dead) = (Editor::new(source), SecondaryMap::<Value, bool>::new());
        let blocks = source.order.iter().rev().map(|&block| &source.cfg.blocks[block]);
        for &root in blocks.flat_map(|block| block.insts.iter().rev()) {
            if is_dead[root] || self.left == 0 {
                continue;
            }
            let (mut sites, mut best) =
                (source.cones(root, true), None::<(usize, Site, Replacement)>);
            sites.sort_by_key(|site| Reverse(site.dead.len()));
            for site in sites {
                let most = best.as_ref().map_or(0, |best| best.0);
                let found =
                    (site.dead.len() > most).then(|| self.search(&site.fragment, work)).flatten();
                let found = found.map(|found| (site.dead.len() - found.length(), site, found));
                best = found.filter(|found| found.0 > most).or(best);
            }
            if let Some((_, site, replacement)) = best {
                let axiom =
                    Draft::of(&site.fragment, &replacement).and_then(|draft| draft.axiom("search"));
                self.axioms.extend(axiom);
                editor.replace_cone(&site, &replacement);
                site.dead.iter().for_each(|&value| is_dead[value] = true);
            }
        }
        editor.finish()
    }
}
