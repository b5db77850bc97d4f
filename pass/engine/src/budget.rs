//! Limits on the work for one function. They count nodes and conflicts, never seconds, so that the same
//! input gives the same output.

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// Rounds of matching.
    pub(crate) rounds: u32,
    /// New e-nodes, and new sites, for each node of the PEG.
    growth: usize,
    /// The same for the function as a whole, so that small ones saturate.
    allowance: usize,
    /// The most choices in a component that the solver gets.
    pub(crate) component: usize,
    /// Conflicts for each component.
    pub(crate) conflicts: usize,
    /// Whether rules that do not shrink a term apply.
    pub(crate) grows: bool,
    /// The most values in a function that gets more than rebasing and pinning.
    pub(crate) largest: usize,
}

/// How much of the method to use, so that the worth of each part can be measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Only the rules that shrink a term, and local search.
    Rewrite,
    /// Saturation, and local search.
    Greedy,
    /// Saturation, local search and the pseudo-boolean solver.
    #[default]
    Solver,
}

impl Budget {
    /// No axioms and no alternatives: the source goes through its PEG and comes back.
    pub const ROUNDTRIP: Budget = Budget {
        rounds: 0,
        growth: 0,
        allowance: 0,
        component: 0,
        conflicts: 0,
        ..Budget::DEFAULT
    };
    /// A few rounds on small functions, and selection without the solver.
    pub const FAST: Budget = Budget {
        rounds: 2,
        allowance: 50,
        component: 0,
        conflicts: 0,
        largest: 200,
        ..Budget::DEFAULT
    };
    /// For every build.
    pub const DEFAULT: Budget = Budget {
        rounds: 6,
        growth: 1,
        allowance: 300,
        component: 400,
        conflicts: 400,
        grows: true,
        largest: usize::MAX,
    };
    /// For release builds that can wait.
    pub const MAX: Budget = Budget {
        rounds: 12,
        growth: 6,
        allowance: 3000,
        component: 4000,
        conflicts: 10_000,
        ..Budget::DEFAULT
    };

    /// The same limits, for a part of the method.
    pub fn with(self, strategy: Strategy) -> Budget {
        let component = if strategy == Strategy::Solver { self.component } else { 0 };
        Budget { component, grows: strategy != Strategy::Rewrite, ..self }
    }

    /// Whether there is time to read callees, and for proofs that take more than linear time.
    pub fn is_ample(self) -> bool {
        self.rounds != Budget::FAST.rounds
    }

    /// How much may be added to something of this size.
    pub(crate) fn room(self, size: usize) -> usize {
        self.allowance + self.growth * size
    }
}
