//! SMT-LIB: terms as text, and a solver at the other end of a pipe.

mod conversion;
mod encoding;
mod process;
mod session;
mod sexp;
mod solver;
#[cfg(test)]
mod tests;
mod text;
mod unroll;

pub(crate) use encoding::{Encoding, Formula};
pub(crate) use session::{Answer, Crew, Halt, Session};
pub(crate) use sexp::Sexp;
pub use solver::{Mishap, Solver};
pub(crate) use text::{application, literal, sort};
pub(crate) use unroll::Unrolling;
