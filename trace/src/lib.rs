//! Traces: a row of samples for each tick, random ones, those of a run, and the files that hold them.
//!
//! It depends on `sheen-language`, `sheen-semantics` and `sheen-files`.
//!
//! ```
//! use sheen_semantics::Reference;
//! use sheen_trace::{Reader, Trace};
//!
//! let program = sheen_frontend::parse("node late(x: int) returns (y: int) let y = 0 fby x; tel")?;
//! let vars = &program[program.main].vars;
//! let inputs = Reader::inputs("x\n4\n5\n".as_bytes(), "inputs.csv".as_ref(), vars)?.into_trace()?;
//! let (run, _) = Trace::record(&mut Reference::new(&program, program.main), &inputs);
//! assert_eq!(run.to_csv(vars, vars.output_ids()), "y\n0\n4\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod column;
mod history;
mod random;
mod read;
mod record;
mod stand_in;
mod stretch;
mod trace;
mod write;

pub use column::{Column, columns, undefined_outputs};
pub use history::History;
pub use random::{RandomInputs, Temper, random_value};
pub use read::{Cell, Reader, Stored, TraceError};
pub use stretch::shortest_csv;
pub use trace::Trace;
pub use write::{Excerpt, Format, Sheet, Writer, chronogram};
