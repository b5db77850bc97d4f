//! The rule language, the built-in axioms and, with the feature `prove`, their prover. That feature also has the
//! two solvers for bit-vectors, which the validator and the searches use too.
//!
//! ```
//! let axioms = pegopt_axioms::parse("carry-free: (add (and ?x ?y) (or ?x ?y)) = (add ?x ?y)")?;
//! assert_eq!(axioms[0].rules.len(), 2, "one rule for each direction");
//! # Ok::<(), pegopt_axioms::ParseError>(())
//! ```

#[cfg(feature = "prove")]
mod check;
#[cfg(feature = "prove")]
pub mod circuit;
mod elaborate;
#[cfg(feature = "prove")]
mod induction;
#[cfg(feature = "prove")]
mod meaning;
mod ring;
mod rule;
#[cfg(feature = "prove")]
pub mod smt;
mod syntax;
mod theory;

#[cfg(feature = "prove")]
pub use check::{Allowance, Verdict, check, is_soon_proved};
pub use ring::{Polynomial, Ring};
pub use rule::{Axiom, Condition, Form, Rule, Sort, Term, Variable, WIDTHS};
pub use syntax::{Cause, ParseError};
pub use theory::{Behaviour, Declared, Theory};

/// The files of built-in axioms, by name.
pub const BUILT_IN: [(&str, &str); 8] = [
    ("arithmetic", include_str!("../rules/arithmetic.axioms")),
    ("bitwise", include_str!("../rules/bitwise.axioms")),
    ("casts", include_str!("../rules/casts.axioms")),
    ("comparison", include_str!("../rules/comparison.axioms")),
    ("loops", include_str!("../rules/loops.axioms")),
    ("memory", include_str!("../rules/memory.axioms")),
    ("mined", include_str!("../rules/mined.axioms")),
    ("phi", include_str!("../rules/phi.axioms")),
];

/// Reads a file of axioms that declares no function. [`Theory::read`] takes any file.
pub fn parse(text: &str) -> Result<Vec<Axiom>, ParseError> {
    let file = syntax::file(text)?;
    if let Some(items) = file.declarations.first() {
        return Err(items[0].error(Cause::Misplaced("this file may not declare functions")));
    }
    file.statements.iter().map(|statement| elaborate::axiom(statement, &[])).collect()
}

/// The axioms of [`BUILT_IN`], which the tests hold to [`check`].
pub fn built_in() -> Vec<Axiom> {
    let axioms = |(name, text)| parse(text).unwrap_or_else(|error| panic!("{name}:{error}"));
    BUILT_IN.into_iter().flat_map(axioms).collect()
}
