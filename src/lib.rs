//! An executable reference semantics for Lustre, and a differential test harness that holds compiler passes to it.
//!
//! Give a [`Pass`] a function on the language of a [`Stage`], or one that [replaces](Pass::replacing) a pass of Sheen's. Sheen generates well-clocked
//! programs, compares what your function makes of them with the reference, and shrinks the first that goes wrong.
//!
//! ```
//! use sheen::lustre::{ExprKind, Program};
//! use sheen::{Pass, Stage};
//!
//! // `a -> b` is not `a fby b`.
//! fn careless(mut program: Program) -> Program {
//!     for node in &mut program.nodes {
//!         node.walk_mut(&mut |expr| {
//!             if let ExprKind::Arrow(first, then) = &expr.kind {
//!                 expr.kind = ExprKind::Fby(first.clone(), then.clone());
//!             }
//!         });
//!     }
//!     program
//! }
//!
//! let finding = Pass::new("careless", Stage::Source, careless).fuzz(100).unwrap_err();
//! assert_eq!(finding.failure.blamed(), "careless");
//! assert!(finding.case.equations() <= 2);
//! ```
//!
//! A [`Case`] is also `Arbitrary`, for cargo-fuzz, and `cases` is a strategy for proptest. The modules have the trees
//! that passes work on.
//!
//! # Compatibility
//!
//! The names that the manual and these examples show keep working from release to release, unless the changelog says what
//! to write instead. The trees are Sheen's own, and exhaustive, so that a pass can be sure to cover them; they grow with the
//! language. Names are those of `smol_str` 0.3 and large numbers those of `dashu` 0.4; the traits are those of `arbitrary` 1
//! and `proptest` 1.

mod pass;
#[cfg(feature = "proptest")]
mod strategy;

pub use pass::{Finding, Language, Pass};
pub use sheen_backend::Stage;
pub use sheen_case::Case;
pub use sheen_generate::{Config, Feature, Features, Size, Source};
pub use sheen_harness::{Failure, Theorem};
pub use sheen_shrink::shrink;
#[cfg(feature = "proptest")]
pub use strategy::cases;

/// What the languages have in common: variables, clocks, types, values and operators.
pub mod common {
    pub use sheen_language::{
        ArrayType, BigInt, BigRational, Cases, Cause, Clock, Dialect, EnumType, Field, FloatType, Fresh, IntType, Name,
        Numbers, Op, Range, RecordType, Role, Span, Tag, Type, TypeAlias, Undefined, Value, Var, VarId, Vars, View,
        Width,
    };
    pub use sheen_semantics::Sample;
    pub use sheen_trace::Trace;
}

/// Lustre, from the stage `source` to `init`. A program is [parsed](lustre::parse) from text, and displays as text.
pub mod lustre {
    pub use sheen_frontend::{Rejected, parse};
    pub use sheen_language::lustre::*;
}

/// NLustre, from the stage `nlustre` to `select`.
pub mod nlustre {
    pub use sheen_normalize::nlustre::{Control, Equation, Expr, Function, Kernel, Node, Operator, Program, Term};
}

/// Stc, at the stages `stc` and `schedule`. Its expressions are those of [`nlustre`].
pub mod stc {
    pub use sheen_backend::stc::{Constraint, Instance, Program, System};
}

/// Obc, from the stage `obc` to `arginit`.
pub mod obc {
    pub use sheen_backend::obc::{Block, Class, Expr, Program, Stmt};
}
