//! Inputs that are drawn from the program itself: the values at which its comparisons flip and its arithmetic wraps, the
//! corners of each type, and values that are equal or opposite to one another.
//!
//! It depends on `sheen-trace` and on what that uses.
//!
//! ```
//! use sheen_inputs::Aimed;
//! use sheen_trace::Temper;
//!
//! let program = sheen_frontend::parse("node f(x: int) returns (y: bool) let y = 3 * x + 1 = 3703; tel")?;
//! let inputs = Aimed::new(&program, Temper::Wild).trace(1, 500);
//! assert!(inputs.rows().any(|row| row[0].value().and_then(|x| x.to_integer()) == Some(1234.into())));
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```

mod aimed;
mod hints;
pub mod numbers;

pub use aimed::Aimed;
