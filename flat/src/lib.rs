//! Flat code: instructions over numbered slots, on which the stages after the source are run.
//!
//! A campaign runs each case at every stage. So each language is lowered once, by its own rules, and a tick is then a loop over
//! instructions. NLustre, Stc and Obc have their lowerings beside their syntax. That of [Lustre](lustre()) is here. The
//! reference does not use this crate, and each run of flat code is compared with it.
//!
//! ```
//! use sheen_semantics::{Machine, Sample};
//!
//! let program = sheen_frontend::parse("node edge(c: bool) returns (y: bool) let y = c and not (false fby c); tel")?;
//! let held = [Sample::Present(true.into())];
//! let rows = sheen_flat::lustre(&program).unwrap().run([&held, &held]);
//! assert!(rows.map(|row| row.unwrap()[1].clone()).eq([true, false].map(|it| Sample::Present(it.into()))));
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```

mod builder;
mod code;
mod lustre;
mod run;

pub use builder::Builder;
pub use code::{Routine, Slot};
pub use lustre::lustre;
pub use run::{Instance, Run};
