//! The back end: NLustre to Stc, to Obc, to C (§6 of the Vélus paper), and the [`Pipeline`] that chains all the passes.
//!
//! It depends on `sheen-normalize` and what that uses, and on `sheen-trace` and `sheen-process` to run the C.
//!
//! ```
//! use sheen_backend::{arginit, c, fuse, schedule, to_obc, to_stc};
//! use sheen_normalize::{Tally, transcribe};
//!
//! let normal = sheen_frontend::parse("node count() returns (n: int) let n = 0 fby (n + 1); tel")?;
//! let tally = &mut Tally::default();
//! let stc = schedule::run(&to_stc::run(&transcribe::run(&normal, tally), tally), tally);
//! let obc = arginit::run(&fuse::run(&to_obc::run(&stc, tally), tally), tally);
//! assert!(c::generate(&obc, "", tally).header("count").contains("void count_step("));
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```
//!
//! Each language is a folder with its syntax, printer, checker and interpreter. Each pass is a file beside them, with a
//! function `run` and the list `RULES` of the cases that it tells apart.

pub mod arginit;
pub mod c;
mod code;
pub mod fuse;
pub mod obc;
mod pipeline;
mod promise;
pub mod schedule;
mod stage;
pub mod stc;
pub mod to_obc;
pub mod to_stc;

pub use code::{Code, Language};
pub use pipeline::{Pipeline, Step, compilable, linked, runnable};
pub use stage::Stage;
