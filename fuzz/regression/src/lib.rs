//! Snapshot regression tests for users' own models.
//!
//! In a folder, `NAME.lus` with `NAME.in.csv` and `NAME.out.csv` is a case for its main node; `NAME.LABEL.in.csv` and
//! `NAME.LABEL.out.csv` are a further one, for the node `LABEL` if there is one. A finding is a case too.
//!
//! It depends on `sheen-campaign`, whose findings it replays, on `sheen-cover`, and on what those use.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("one.lus"), "node one(x: int) returns (y: int) let y = x; tel")?;
//! std::fs::write(folder.path().join("one.in.csv"), "x\n1\n")?;
//! assert_eq!(sheen_regression::discover(folder.path())?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coverage;
mod discover;
mod model;
mod mutation;
mod page;
mod recorded;
mod suite;
mod test;

pub use coverage::Coverage;
pub use discover::discover;
pub use mutation::Mutation;
pub use suite::{Extension, Suite};
pub use test::{Manner, Outcome, Test, importers, unused_constant};
