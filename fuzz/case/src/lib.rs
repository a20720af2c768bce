//! A test case, which is a program with its inputs, and what the shrinker, the mutator and the harness all do to one.
//!
//! It depends on the generator, and on what that uses.
//!
//! ```
//! use sheen_trace::{RandomInputs, Temper};
//!
//! let program = sheen_frontend::parse("node late(x: int) returns (y: int) let y = 0 fby x; tel")?;
//! let inputs = RandomInputs::new(&program.main().vars, 1, Temper::Mild).take(3).collect();
//! let case = sheen_case::Case { program, inputs, seed: 1 };
//! assert_eq!((case.equations(), case.inputs_csv().lines().count()), (1, 4));
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```

mod apart;
mod case;
mod needed;
pub mod panics;
mod site;

pub use apart::apart;
pub use case::{Case, first_fit};
pub use needed::needed;
pub use sheen_shapes::Taken;
pub use site::{Site, sites};
