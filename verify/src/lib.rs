//! Properties and contracts: checked while a program runs, and proved under the semantics that is compiled.
//!
//! It depends on the front end, the reference, traces and `sheen-process`, and on nothing of the compiler.
//!
//! ```
//! use sheen_semantics::{Machine, Reference};
//! use sheen_verify::{Monitor, Sight};
//!
//! let program = sheen_frontend::parse("node f() returns (n: int) let n = 0 -> pre n + 1; check n < 2; tel")?;
//! let (mut reference, mut monitor) = (Reference::new(&program, program.main), Monitor::new(&program));
//! let broken = (0..).find(|_| {
//!     reference.step(&[], &mut Vec::new()).unwrap();
//!     monitor.look(&reference).iter().any(|(_, sight)| *sight == Sight::False)
//! });
//! assert_eq!(broken, Some(2));
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```
//!
//! [`Monitor`] is the checked semantics of the Pipit paper (§3.2), and [`System`] its transition system (§4). A
//! [`Prover`] gives the system to an SMT solver, and replays on the reference whatever counterexample comes back. It also
//! says whether one program [refines](Prover::refines) another. A [`Simulator`] runs the system in search of inputs.

mod faults;
mod inputs;
mod monitor;
mod place;
mod prove;
mod rivals;
mod smt;
mod specification;
mod system;
mod watch;
mod watched;

pub use faults::{faulty_output, stuck_at};
pub use inputs::random_inputs;
pub use monitor::{Monitor, Sight, doubts_of_trust};
pub use place::Place;
pub use prove::{
    Analysis, Circular, Counterexample, Doubt, Engine, Outcome, Prover, Reach, Refinement, Report, Status, Verdict,
    roots,
};
pub use rivals::{Rivals, rival_programs};
pub use smt::{Mishap, Solver};
pub use specification::{Instrumented, assumes, claims, instrumented, with_subranges};
pub use system::{Divergence, Fitness, Goal, Run, Simulation, Simulator, Slip, System, marked};
pub use watched::Watched;

/// Why a program could not be analysed. None of these is a verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The solver is not installed.
    #[error("cannot run `{0}`: {1}; install Z3 (`apt install z3`, `brew install z3`) or cvc5")]
    NoSolver(Solver, std::io::Error),
    /// The solver does not work at all.
    #[error("`{0}` fails: {1}")]
    Solver(Solver, String),
    /// The node has no transition system.
    #[error("`{0}` cannot be analysed: {1}")]
    Unsupported(sheen_language::Name, String),
}
