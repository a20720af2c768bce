//! Normalization: Lustre to Lustre, and then to NLustre (§3 to §5 of the Vélus paper).
//!
//! It depends on `sheen-language`, and on `sheen-flat` to run NLustre. It uses none of the stream operators of the reference.
//!
//! ```
//! use sheen_normalize::{Tally, init, lower, transcribe, unnest};
//!
//! let source = sheen_frontend::parse("node down(n: int) returns (c: int) let c = n fby (c - 1); tel")?;
//! let tally = &mut Tally::default();
//! let normal = init::run(&unnest::run(&lower::run(&source, tally), tally), tally);
//! assert!(transcribe::run(&normal, tally).to_string().contains("= true fby false;"));
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```
//!
//! Each pass is a module with a function `run`, the list `RULES` of the cases that it tells apart, and, where it
//! produces Lustre, a function `check` of the form that it promises. A pass needs what the one before it promises, and
//! may panic on anything else.

pub mod blocks;
mod builder;
pub mod expand;
pub mod init;
pub mod lower;
pub mod nlustre;
pub mod optimize;
mod tally;
pub mod transcribe;
pub mod unnest;

pub use tally::Tally;
