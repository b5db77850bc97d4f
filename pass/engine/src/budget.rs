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
}

impl Budget {
    /// No axioms and no alternatives: the source goes through its PEG and comes back.
    pub const ROUNDTRIP: Budget =
        Budget { rounds: 0, growth: 0, allowance: 0, component: 0, conflicts: 0 };
    /// A few rounds, and selection without the solver.
    pub const FAST: Budget =
        Budget { rounds: 2, growth: 1, allowance: 50, component: 0, conflicts: 0 };
    /// For every build.
    pub const DEFAULT: Budget =
        Budget { rounds: 6, growth: 1, allowance: 300, component: 400, conflicts: 400 };
    /// For release builds that can wait.
    pub const MAX: Budget =
        Budget { rounds: 12, growth: 6, allowance: 3000, component: 4000, conflicts: 10_000 };

    /// How much may be added to something of this size.
    pub(crate) fn room(self, size: usize) -> usize {
        self.allowance + self.growth * size
    }
}
