//! An account of one saturation for people: its graphs as plain data, and the axioms that it needs.
//!
//! Most axioms that fire add nothing that is selected, and those that matter may do so only by leading to
//! others. So the chain is found by trial: each axiom is left out in turn, and stays out if the result is
//! no dearer.

use pegopt_peg::{Op, Peg, Scaffold, Type};

use crate::epeg::{EPeg, Standing};
use crate::leaks::LeakCheck;
use crate::{Rules, Settings, place};

/// A node of a [`Graph`].
#[derive(Clone, Debug)]
pub struct GraphNode {
    /// The operator.
    pub op: Op,
    /// The type of its result.
    pub ty: Type,
    /// The class that it is in.
    pub class: usize,
    /// The classes of its operands.
    pub args: Vec<usize>,
    /// Whether the source has it.
    pub is_source: bool,
    /// Whether the selected program has it.
    pub is_selected: bool,
}

/// A PEG or an E-PEG, as far as the root, which is class 0, depends on it.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The nodes, by class.
    pub nodes: Vec<GraphNode>,
    /// A class, one that refines it without being equal to it, and whether the selection takes that.
    pub replacements: Vec<(usize, usize, bool)>,
}

/// What one saturation did.
#[derive(Clone, Debug)]
pub struct Saturation {
    /// The [step](crate::Change::step) that it belongs to.
    pub step: &'static str,
    /// The PEG that it started from.
    pub peg: Graph,
    /// The E-PEG that it made.
    pub epeg: Graph,
    /// Axioms that suffice for as cheap a result, in the order in which they first fire, and how often each does.
    pub chain: Vec<(String, usize)>,
    /// The E-PEG that those alone make.
    pub pruned: Graph,
}

struct Trial {
    cost: u64,
    fired: Vec<(String, usize)>,
    graph: Graph,
}

/// Saturates as the pipeline does, and again with fewer axioms.
pub(crate) fn saturation(
    scaffold: &Scaffold,
    peg: &Peg,
    settings: Settings,
    leaks: &LeakCheck,
    trust: Option<Standing>,
) -> Saturation {
    let run = |rules: &Rules| {
        let mut epeg = EPeg::new(scaffold, peg, rules);
        epeg.saturate(settings.budget, trust);
        let selection = place::select(&epeg, settings.costs, settings.budget, leaks, true);
        let cost = settings.costs.price(&selection.cfg);
        Trial { cost, fired: epeg.fired(), graph: epeg.picture(&selection.marks) }
    };
    let mut best = run(settings.rules);
    let (cost, epeg) = (best.cost, best.graph.clone());
    let names: Vec<String> = best.fired.iter().rev().map(|(name, _)| name.clone()).collect();
    // First all at once, which settles it if the axioms gained nothing.
    for left_out in [&names[..]].into_iter().chain(names.chunks(1)) {
        let kept = best.fired.iter().map(|(name, _)| name).filter(|name| !left_out.contains(name));
        let kept: Vec<&str> = kept.map(String::as_str).collect();
        let trial = (kept.len() < best.fired.len()).then(|| run(&settings.rules.only(&kept)));
        best = trial.filter(|trial| trial.cost <= cost).unwrap_or(best);
    }
    let peg = EPeg::new(scaffold, peg, settings.rules).picture(&[]);
    let step = if trust.is_some() { "trust" } else { "saturation" };
    Saturation { step, peg, epeg, chain: best.fired, pruned: best.graph }
}
