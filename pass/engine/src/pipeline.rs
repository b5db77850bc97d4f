//! The order in which other shapes of a function are offered, and the rule by which one is taken.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use pegopt_axioms::{Axiom, Behaviour};
use pegopt_peg::{Block, Cfg, Costs, Goal, Inlined, Peg, Scaffold, TooDeep, Unit};

use crate::epeg::{EPeg, Standing};
use crate::leaks::{self, LeakCheck};
use crate::shape::{
    counters, demanded, facts, fuse, hoist, inline, merge, pin, rebase, specialize, variables,
    widen,
};
use crate::{Budget, Rules, Saturation, explain, place};

/// The names of the steps that can change a function.
pub const TRANSFORMATIONS: [&str; 23] = [
    "saturation",
    "search",
    "tail-recursion",
    "inlining",
    "partial-inlining",
    "facts",
    "demanded-bits",
    "like-arms",
    "entire-loop",
    "inter-loop",
    "loop-fusion",
    "loop-factoring",
    "loop-distribution",
    "widening",
    "peeling",
    "unrolling",
    "branch-hoisting",
    "branch-fusion",
    "polynomials",
    "sharing",
    "merging",
    "rebasing",
    "pinning",
];

/// A version of a function, which refines the one before it.
#[derive(Debug)]
pub struct Change {
    /// The function.
    pub cfg: Cfg,
    /// The name by which [`Settings::declined`] leaves it out.
    pub step: &'static str,
    /// The axioms and [`TRANSFORMATIONS`] that led to it.
    pub names: Vec<String>,
    /// What a proof of the change needs to know.
    pub premise: Premise,
    /// Its cost, less what prices do not show of the savings.
    pub cost: u64,
    /// Whether it is worth having without the changes after it.
    pub stands: bool,
}

/// What a proof of a change needs to know.
#[derive(Debug, Default)]
pub enum Premise {
    /// Only the two functions.
    #[default]
    None,
    /// These calls of the source were inlined.
    Inlining(Vec<Inlined>),
    /// The source's calls of itself in tail position became jumps.
    Recursion,
    /// This block is two loops in one, and so many of its joins are the first's.
    Fusion(Block, usize),
    /// A solver found the change, and it is as hard for the next.
    Search,
    /// These axioms and declarations were taken on trust, so there may be no proof. With `true`, declared functions
    /// are called, so a run with made-up callees shows nothing either.
    Trust(Vec<String>, bool),
}

/// What was found for a function.
#[derive(Debug, Default)]
pub struct Optimized {
    /// The changes, each on the one before. There are none if nothing cheaper was found.
    pub changes: Vec<Change>,
    /// No axiom had anything left to add.
    pub saturated: bool,
    /// No selection among those that were considered is cheaper.
    pub optimal: bool,
    /// The function is too large for the budget, so little or nothing was tried.
    pub is_too_large: bool,
    /// The time that each phase took; a phase may be listed more than once.
    pub times: Vec<(&'static str, Duration)>,
    /// An account of each saturation, if the settings ask for that.
    pub saturations: Vec<Saturation>,
}

/// Gives the bytes of a function's machine code.
pub type BackEnd<'a> = &'a dyn Fn(&Cfg) -> Option<u64>;

/// What a search found for a function.
#[derive(Debug, Default)]
pub struct Discovery {
    /// The function with fragments replaced, if any were. It refines the source.
    pub rewritten: Option<Cfg>,
    /// The replacements that are equalities of bits, each proved at its own widths.
    pub axioms: Vec<Axiom>,
}

/// How to optimize.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// The axioms.
    pub rules: &'a Rules,
    /// The costs.
    pub costs: &'a Costs,
    /// How hard to try.
    pub budget: Budget,
    /// With this, each change for size is kept only if the machine code shrinks.
    pub back_end: Option<BackEnd<'a>>,
    /// Looks for what no axiom says.
    pub search: Option<&'a dyn Fn(&Cfg) -> Discovery>,
    /// The [steps](Change::step) to leave out.
    pub declined: &'a [&'static str],
    /// Whether to give an account of each saturation, which takes many more of them.
    pub explains: bool,
}

impl<'a> Settings<'a> {
    /// Every step, judged by its costs.
    pub fn new(rules: &'a Rules, costs: &'a Costs, budget: Budget) -> Settings<'a> {
        Settings {
            rules,
            costs,
            budget,
            back_end: None,
            search: None,
            declined: &[],
            explains: false,
        }
    }

    pub(crate) fn allows(&self, step: &str) -> bool {
        self.rules.allows(step) && !self.declined.contains(&step)
    }
}

struct Pipeline<'a, 'u> {
    unit: &'a Unit,
    settings: Settings<'a>,
    leaks: &'a LeakCheck<'u>,
    out: Optimized,
    /// The estimate for the best version so far, and its bytes once they have been asked for.
    worth: (u64, Option<u64>),
    /// What the changes save that prices do not show, such as the cost of the callees that were inlined.
    credit: u64,
    lap: Instant,
}

/// Optimizes a function. The result depends on the arguments alone.
pub fn optimize(unit: &Unit, settings: Settings) -> Result<Optimized, TooDeep> {
    // The check for leaks knows the source's instructions by their origins. A function that no bridge has read has
    // none, so it gets some for the time being.
    let Some(numbered) = leaks::with_origins(unit) else { return run(unit, settings) };
    let mut out = run(&numbered, settings)?;
    out.changes.iter_mut().for_each(|change| leaks::remove_origins(&mut change.cfg));
    Ok(out)
}

fn run(unit: &Unit, settings: Settings) -> Result<Optimized, TooDeep> {
    let leaks = LeakCheck::new(unit, !settings.rules.allows_data_branches);
    let mut this = Pipeline {
        unit,
        settings,
        leaks: &leaks,
        out: Optimized::default(),
        worth: (0, None),
        credit: 0,
        lap: Instant::now(),
    };
    if settings.budget == Budget::ROUNDTRIP {
        let (cfg, ..) = this.saturate_with(settings.rules, None)?;
        this.push("roundtrip", cfg, Vec::new(), Premise::None, true);
        return Ok(this.out);
    }
    this.worth.0 = this.estimate(&unit.cfg);
    this.out.is_too_large = unit.cfg.values.len() > settings.budget.largest;
    if this.out.is_too_large {
        if settings.costs.goal == Goal::Size {
            this.steer_back_end();
            this.lap("reshape");
        }
        return Ok(this.out);
    }
    this.replace_calls();
    let discovered = this.search();
    this.reshape();
    this.lap("reshape");
    if settings.allows("saturation") {
        let (cfg, names, _) = this.saturate_with(settings.rules, None)?;
        this.offer("saturation", cfg, names, Premise::None);
    }
    if !discovered.is_empty() {
        let (cfg, names, _) = this.saturate_with(&settings.rules.with(discovered), None)?;
        this.offer("search", cfg, names, Premise::Search);
    }
    if settings.costs.goal == Goal::Size {
        this.shrink();
        this.lap("reshape");
    }
    if settings.rules.has_trusted() && settings.allows("trust") {
        this.trust()?;
    }
    Ok(this.out)
}

impl Pipeline<'_, '_> {
    fn current(&self) -> &Cfg {
        self.out.changes.last().map_or(&self.unit.cfg, |change| &change.cfg)
    }

    fn lap(&mut self, phase: &'static str) {
        self.out.times.push((phase, std::mem::replace(&mut self.lap, Instant::now()).elapsed()));
    }

    /// Even for speed, code that is not needed costs something.
    fn estimate(&self, cfg: &Cfg) -> u64 {
        let costs = self.settings.costs;
        let growth = if costs.goal == Goal::Speed {
            cfg.blocks.keys().map(|block| crate::shape::growth(cfg, costs, block)).sum()
        } else {
            0
        };
        (costs.price(cfg) + growth).saturating_sub(self.credit)
    }

    fn push(
        &mut self,
        step: &'static str,
        cfg: Cfg,
        names: Vec<String>,
        premise: Premise,
        stands: bool,
    ) {
        let cost = self.settings.costs.price(&cfg).saturating_sub(self.credit);
        self.out.changes.push(Change { cfg, step, names, premise, cost, stands });
    }

    /// Takes a version if it is better than the best and leaks no data, and else drops it with the steps that only led
    /// up to it. Every change that stands comes through here.
    fn offer(
        &mut self,
        step: &'static str,
        cfg: Cfg,
        names: Vec<String>,
        premise: Premise,
    ) -> bool {
        let (estimate, mut bytes) = (self.estimate(&cfg), None);
        let mut is_better = estimate < self.worth.0;
        if is_better && let Some(leak) = self.leaks.version(&cfg).leaks().next() {
            log::debug!("{step} is declined: a new `{}` depends on data", cfg.values[leak].op);
            is_better = false;
        }
        if let Some(back_end) =
            self.settings.back_end.filter(|_| is_better && self.settings.costs.goal == Goal::Size)
        {
            let best = self
                .out
                .changes
                .iter()
                .rfind(|change| change.stands)
                .map_or(&self.unit.cfg, |change| &change.cfg);
            self.worth.1 = self.worth.1.or_else(|| back_end(best));
            bytes = self.worth.1.and_then(|_| back_end(&cfg));
            is_better = bytes < self.worth.1 && bytes.is_some() || self.worth.1.is_none();
        }
        if is_better {
            self.worth = (estimate, bytes);
            self.push(step, cfg, names, premise, true);
        }
        while self.out.changes.pop_if(|change| !change.stands).is_some() {}
        is_better
    }

    /// Offers another shape. A copy for speed is worth what the facts make of it.
    fn attempt(&mut self, step: &'static str, shape: impl FnOnce(&Cfg) -> Option<Cfg>) -> bool {
        self.settings.allows(step).then(|| shape(self.current())).flatten().is_some_and(|cfg| {
            let is_copied = self.settings.costs.goal == Goal::Speed && step != "facts";
            let simpler = is_copied.then(|| facts::simplify(self.unit, &cfg)).flatten();
            self.offer(step, simpler.unwrap_or(cfg), vec![step.into()], Premise::None)
        })
    }

    /// Offers a shape with a saving that its price does not show. What the facts make of it is no worse, although its
    /// price may rise, as a branch that is decided had its odds guessed.
    fn attempt_with_credit(
        &mut self,
        step: &'static str,
        shape: fn(&Cfg, &Costs) -> Option<(Cfg, u64)>,
    ) {
        let shaped = self.settings.allows(step).then(|| shape(self.current(), self.settings.costs));
        let Some((cfg, credit)) = shaped.flatten() else { return };
        let (plain, cfg) = (self.estimate(&cfg), facts::simplify(self.unit, &cfg).unwrap_or(cfg));
        let credit = (self.estimate(&cfg) + credit).saturating_sub(plain);
        self.credit += credit;
        if !self.offer(step, cfg, vec![step.into()], Premise::None) {
            self.credit -= credit;
        }
    }

    fn repeat(&mut self, step: &'static str, shape: impl Fn(&Cfg) -> Option<Cfg>) {
        (0..self.settings.budget.rounds.min(3)).all(|_| self.attempt(step, &shape));
    }

    /// Offers what the search makes of the function while it has all its flags, and returns the new axioms.
    fn search(&mut self) -> Vec<Axiom> {
        let Some(search) = self.settings.search.filter(|_| self.settings.allows("search")) else {
            return Vec::new();
        };
        let Discovery { rewritten, axioms } = search(self.current());
        if self.attempt("search", |_| rewritten) {
            self.out.changes.last_mut().expect("it was taken").premise = Premise::Search;
        }
        self.lap("search");
        axioms
    }

    fn replace_calls(&mut self) {
        let (unit, settings) = (self.unit, self.settings);
        if let Some(cfg) = settings.allows("tail-recursion").then(|| inline::recur(unit)).flatten()
        {
            self.offer("tail-recursion", cfg, vec!["tail-recursion".into()], Premise::Recursion);
        } else if let Some((cfg, calls, inherited)) = inline::inline(unit, settings) {
            let is_partial = |call: &Inlined| {
                unit.callees[call.callee].blocks.keys().any(|block| !call.kept[block])
            };
            let kinds = [("inlining", false), ("partial-inlining", true)].into_iter();
            let names = kinds
                .filter(|kind| calls.iter().any(|call| is_partial(call) == kind.1))
                .map(|kind| kind.0.into());
            self.credit = inherited;
            if !self.offer("calls", cfg, names.collect(), Premise::Inlining(calls)) {
                self.credit = 0;
            }
        }
    }

    fn reshape(&mut self) {
        let (unit, costs) = (self.unit, self.settings.costs);
        self.attempt("facts", |cfg| facts::simplify(unit, cfg));
        self.attempt("like-arms", hoist::recompute_joins);
        self.attempt("demanded-bits", |cfg| demanded::narrow(cfg, costs));
        if self.current().has_cycle() {
            self.reshape_loops();
        }
        if costs.goal == Goal::Speed {
            self.attempt("branch-fusion", |cfg| specialize::fuse_branches(unit, cfg, costs));
        }
    }

    fn reshape_loops(&mut self) {
        let (settings, costs, leaks) = (self.settings, self.settings.costs, self.leaks);
        if let Some(cfg) =
            settings.allows("entire-loop").then(|| counters::close(self.current())).flatten()
        {
            self.push("entire-loop", cfg, vec!["entire-loop".into()], Premise::None, false);
        }
        self.attempt("entire-loop", counters::skip_to_last);
        while self.out.changes.pop_if(|change| !change.stands).is_some() {}
        if let Some((cfg, block, first)) =
            settings.allows("loop-fusion").then(|| fuse::fuse(self.current())).flatten()
        {
            self.offer(
                "loop-fusion",
                cfg,
                vec!["loop-fusion".into()],
                Premise::Fusion(block, first),
            );
        }
        if costs.goal == Goal::Speed {
            self.attempt("inter-loop", counters::join_rows);
            self.repeat("loop-factoring", |cfg| variables::change(cfg, true));
            self.repeat("loop-distribution", |cfg| variables::change(cfg, false));
            self.attempt_with_credit("widening", widen::widen);
            self.attempt_with_credit("peeling", specialize::peel);
            self.attempt("branch-hoisting", |cfg| specialize::hoist_branches(cfg, costs, leaks));
            self.attempt_with_credit("unrolling", specialize::unroll);
        }
    }

    /// Applies what is trusted. Such a step may be kept without a proof, so it does as little else as it can: other
    /// axioms take part only for a gain that the checked saturations, before and after, cannot have.
    fn trust(&mut self) -> Result<(), TooDeep> {
        let (settings, rules) = (self.settings, self.settings.rules.within(self.unit));
        let plain = LazyCell::new(|| settings.rules.clone().with_functions(&[]));
        for standing in [Standing::Trusted, Standing::BuiltIn, Standing::User] {
            let is_helped = standing != Standing::Trusted;
            // The self-check may have rejected what the other axioms do to this function.
            if is_helped && !(settings.allows("saturation") && rules.has(standing)) {
                continue;
            }
            let (accounts, declared) =
                (self.out.saturations.len(), rules.declare(self.unit, self.current()));
            let (cfg, names, axioms) = self.saturate_with(&rules, Some((&declared, standing)))?;
            let called = rules.called([&declared, &cfg]);
            let promised = called.iter().filter(|function| function.behaviour != Behaviour::Effect);
            let trusted: Vec<String> =
                promised.map(|f| format!("@{}", f.name)).chain(axioms).collect();
            let cfg = rules.conceal(cfg);
            let mut gains = !trusted.is_empty() && self.estimate(&cfg) < self.worth.0;
            if gains && is_helped {
                let (checked, ..) = self.saturate_with(&plain, None)?;
                gains = self.estimate(&cfg) < self.estimate(&checked);
                self.out.saturations.truncate(accounts + 1);
            }
            if !(gains
                && self.offer("trust", cfg, names, Premise::Trust(trusted, !called.is_empty())))
            {
                self.out.saturations.truncate(accounts);
            } else if settings.allows("saturation") {
                let (cfg, names, _) = self.saturate_with(&plain, None)?;
                if !self.offer("saturation", cfg, names, Premise::None) {
                    self.out.saturations.truncate(accounts + 1);
                }
            }
        }
        Ok(())
    }

    /// The selected version, the axioms behind it, and those that fired and are not built in. Trusted ones apply only
    /// to a function whose calls are as `declared`, along with the others up to a standing.
    fn saturate_with(
        &mut self,
        rules: &Rules,
        declared: Option<(&Cfg, Standing)>,
    ) -> Result<(Cfg, Vec<String>, Vec<String>), TooDeep> {
        let (declared, trust) = declared.unzip();
        let Settings { costs, budget, .. } = self.settings;
        let mut laps = Vec::new();
        let mut lap = |phase| laps.push((phase, Instant::now()));
        let scaffold = Scaffold::new(declared.unwrap_or(self.current()))?;
        let peg = Peg::new(&scaffold);
        lap("build");
        let mut epeg = EPeg::new(&scaffold, &peg, rules);
        let saturated = epeg.saturate(budget, trust);
        lap("saturate");
        let selection = place::select(&epeg, costs, budget, self.leaks, false);
        let end = Instant::now();
        laps.extend([("select", end - selection.reversion), ("revert", end)]);
        let result = (selection.cfg, epeg.axioms_at(&selection.changed), epeg.trusted());
        let settings = Settings { rules, ..self.settings };
        let explain = || explain::saturation(&scaffold, &peg, settings, self.leaks, trust);
        self.out.saturations.extend(self.settings.explains.then(explain));
        (self.out.saturated, self.out.optimal) = (saturated, selection.is_optimal);
        for (phase, end) in laps {
            self.out.times.push((phase, end - std::mem::replace(&mut self.lap, end)));
        }
        Ok(result)
    }

    fn shrink(&mut self) {
        let (unit, Settings { costs, budget, back_end, .. }) = (self.unit, self.settings);
        self.attempt("facts", |cfg| facts::reuse_arms(unit, cfg));
        self.repeat("sharing", |cfg| hoist::hoist(unit, cfg));
        // A back end can be shown the more careful and the bolder choices too.
        let margins: &[i64] = if back_end.is_some() { &[16, 4, 0] } else { &[4] };
        for &margin in margins {
            let merge = |cfg: &Cfg| merge::merge(unit, cfg, costs, margin);
            self.attempt("merging", |cfg| {
                std::iter::successors(merge(cfg), merge).take(2 * budget.rounds as usize).last()
            });
        }
        self.steer_back_end();
    }

    /// The changes for size that keep the blocks as they are, and so are quick to find and to prove.
    fn steer_back_end(&mut self) {
        let Settings { costs, back_end, .. } = self.settings;
        let groups: &[usize] = if back_end.is_some() { &[16, 8, 4] } else { &[8] };
        groups.iter().for_each(|&least| {
            _ = self.attempt("rebasing", |cfg| rebase::rebase(cfg, costs, least))
        });
        self.attempt("pinning", |cfg| pin::pin(cfg, costs));
    }
}
