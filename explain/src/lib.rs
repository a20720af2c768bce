//! Why a variable has its value at a tick: a dynamic slice of a run of the reference.
//!
//! Each subexpression gets a variable of its own, a *probe*, and the reference runs the program with those. So the branch
//! that was chosen and the tick at which a delay started again are read from the run, and never worked out a second time.
//!
//! It depends on the reference, on `sheen-trace`, and on `sheen-normalize` to expand iterators.
//!
//! ```
//! use sheen_frontend::{Options, load};
//!
//! let text = "node f(x: int) returns (y: int) let y = 0 fby x; tel";
//! let loaded = load("f.lus".as_ref(), text.as_bytes(), &Options::default())?;
//! let inputs = sheen_trace::Reader::inputs("x\n4\n5\n".as_bytes(), "-".as_ref(), &loaded.program.main().vars)?;
//! let run = sheen_explain::Run::new(&loaded.program, &loaded.sources, &inputs.into_trace()?);
//! assert!(run.why(run.fact("y", 1)?, 1).contains("from x@0 = 4"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod causes;
mod instances;
mod probes;
mod run;
mod tell;

pub use instances::Everything;
pub use run::{Fact, Run};
