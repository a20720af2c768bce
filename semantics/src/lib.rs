//! The reference semantics of Lustre: programs as lazy streams, with presence and absence explicit.
//!
//! It depends on `sheen-language` alone: no parser, no file format, and nothing of the compiler.
//!
//! ```
//! use sheen_language::Value;
//! use sheen_semantics::{Machine, Reference, Sample};
//!
//! let program = sheen_frontend::parse("node odd(c: bool) returns (y: bool when c) let y = true fby not y; tel")?;
//! let forever = [true, false].into_iter().cycle().map(|c| vec![Sample::Present(Value::from(c))]);
//! let rows = Reference::new(&program, program.main).run(forever).take(3).collect::<Result<Vec<_>, _>>()?;
//! let y: Vec<_> = rows.iter().map(|row| row[1].value()).collect();
//! assert_eq!(y, [Some(&Value::TRUE), None, Some(&Value::FALSE)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The definition is three files. [`operators`] has the operators on streams, one for each of the paper's. `denote`
//! says which streams an expression and a node stand for, and `blocks` does so for equations and control blocks. Nothing is
//! sorted or scheduled, and no clock annotation is consulted: presence flows from the inputs and from sampled constants.
//! What only makes them quick is in `tuning`, `in_place`, `operand` and `shared`.

mod blocks;
mod denote;
mod in_place;
mod instance;
mod machine;
mod operand;
pub mod operators;
mod reference;
mod sample;
mod shared;
mod tuning;

pub use instance::Instance;
pub use machine::{Machine, Stuck};
pub use reference::Reference;
pub use sample::{Sample, misaligned};
