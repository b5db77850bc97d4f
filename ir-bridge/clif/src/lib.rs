//! Optimizes and validates Cranelift functions, with the engine and the validator that serve LLVM.
//!
//! ```
//! use cranelift_codegen::settings::{self, Flags};
//! use pegopt_clif::{Verdict, optimize, validate};
//!
//! let isa = cranelift_native::builder()?.finish(Flags::new(settings::builder()))?;
//! let source = cranelift_reader::parse_functions(
//!     "function %f(i32, i32) -> i32 {
//!      block0(v0: i32, v1: i32):
//!          v2 = band v0, v1
//!          v3 = bor v0, v1
//!          v4 = iadd v2, v3
//!          return v4
//!      }",
//! )?;
//! let mut function = source[0].clone();
//! optimize(&mut function, &*isa);
//! assert!(function.to_string().contains("iadd v0, v1"));
//! assert!(matches!(validate(&source[0], &function, &*isa), Verdict::Proved(_)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod access;
mod costs;
mod describe;
mod identical;
mod lift;
mod loops;
mod opcodes;
mod optimize;
mod read;
mod slice;
mod text;
mod validate;
mod write;

pub use optimize::{Optimizer, optimize};
pub use pegopt_driver::{Outcome, Record};
pub use pegopt_engine::{Budget, Rules};
pub use pegopt_peg::Goal;
pub use pegopt_validate::{Counterexample, Options as ValidateOptions, Verdict};
pub use validate::{validate, validate_in_module, validate_with};

/// Why a function is not read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Unsupported {
    #[error("the function has no body")]
    Declaration,
    #[error("Cranelift's verifier says: {0}")]
    Invalid(String),
    #[error("the function has a vector that is dynamic or wider than 128 bits")]
    Vector,
    #[error("the function has the instruction {0}")]
    Opcode(cranelift_codegen::ir::Opcode),
    #[error("an access has a flag that is not known")]
    MemoryFlag,
    #[error("the function has more than {} instructions", pegopt_driver::MAX_INSTRUCTIONS)]
    TooLarge,
    /// They would be lost.
    #[error("the function has labels on its values for a debugger")]
    ValueLabels,
}
