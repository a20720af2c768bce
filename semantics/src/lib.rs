//! The reference semantics of Lustre: programs as lazy streams, with presence and absence explicit.
//!
//! ```
//! use sheen_frontend::{Value, lustre::Program};
//! use sheen_semantics::{Machine, Reference, Sample};
//!
//! let program: Program = "node odd(c: bool) returns (y: bool when c) let y = true fby not y; tel".parse()?;
//! let forever = [true, false].into_iter().cycle().map(|c| vec![Sample::Present(Value::from(c))]);
//! let rows = Reference::new(&program, program.main).run(forever).take(3).collect::<Result<Vec<_>, _>>()?;
//! let y: Vec<_> = rows.iter().map(|row| row[1].value()).collect();
//! assert_eq!(y, [Some(&Value::TRUE), None, Some(&Value::FALSE)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The definition is two files. [`operators`] has the operators on streams, one for each of the paper's. `denote`
//! says which streams an expression, an equation and a node stand for. Nothing is sorted or scheduled, and no clock
//! annotation is consulted: presence flows from the inputs and from sampled constants.

mod denote;
mod inputs;
mod instance;
mod machine;
mod operand;
pub mod operators;
mod rivals;
mod sample;
mod shared;
pub mod trace;

pub use inputs::{RandomInputs, Temper, random_value};
pub use instance::{Instance, Reference};
pub use machine::{Machine, Stuck, faulty_output};
pub use rivals::Rivals;
pub use sample::{Sample, misaligned};
