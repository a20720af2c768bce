//! SMT-LIB: terms as text, and a solver at the other end of a pipe.

mod encoding;
mod sexp;
mod solver;
mod text;
mod unroll;

pub(crate) use encoding::{Encoding, Formula};
pub(crate) use sexp::Sexp;
pub use solver::Solver;
pub(crate) use solver::{Answer, Crew, Halt, Session};
pub(crate) use text::{application, literal, sort};
pub(crate) use unroll::Unrolling;
