//! Snapshot regression tests for users' own models.
//!
//! In a folder, `NAME.lus` with `NAME.in.csv` and `NAME.out.csv` is a case of a model; `NAME.LABEL.in.csv` and
//! `NAME.LABEL.out.csv` are a further one. A finding is a case too.
//!
//! [`discover`] finds the files, [`Model::open`] gathers the cases of each node, [`Model::extend`] searches for more, and
//! [`Model::check`] runs them. Nothing is written until an [`Update`] is accepted.
//!
//! It depends on `sheen-campaign`, whose findings it replays, on `sheen-cover` and `sheen-explain`, and on what those use.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("one.lus"), "node one(x: int) returns (y: int) let y = x; tel")?;
//! std::fs::write(folder.path().join("one.in.csv"), "x\n1\n")?;
//! assert_eq!(sheen_regression::discover(&[folder.path().to_owned()])?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod changes;
mod check;
mod compiler;
mod coverage;
mod discover;
mod earlier;
mod files;
mod finding;
mod inputs;
mod load;
mod model;
mod mutation;
mod page;
mod search;
mod update;

pub use check::{Checked, Checker, Outcome};
pub use compiler::Compiler;
pub use coverage::Coverage;
pub use discover::{Subject, discover};
pub use files::ModelFiles;
pub use inputs::Migration;
pub use load::{Read, read_all, unused_constant};
pub use model::Model;
pub use mutation::Mutation;
pub use page::changes_page;
pub use search::Searched;
pub use update::{Update, Writes};

/// Is told what a long job is at.
pub type Progress<'a> = &'a (dyn Fn(String) + Sync);
