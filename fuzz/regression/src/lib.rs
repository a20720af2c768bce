//! Snapshot regression tests for users' own models.
//!
//! In a folder, `NAME.lus` with `NAME.in.csv` and `NAME.out.csv` is a case for its main node; `NAME.LABEL.in.csv` and
//! `NAME.LABEL.out.csv` are a further one, for the node `LABEL` if there is one. A finding is a case too.
//!
//! It depends on `sheen-campaign`, whose findings it replays, and on what that uses.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("one.lus"), "node one(x: int) returns (y: int) let y = x; tel")?;
//! std::fs::write(folder.path().join("one.in.csv"), "x\n1\n")?;
//! assert_eq!(sheen_regression::discover(folder.path())?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod discover;
mod recorded;
mod test;

pub use discover::discover;
pub use test::{Manner, Test, Verdict, unused_constant};
