//! The harness that holds each stage of a compiler to the reference on a case, and the theorems that it checks.
//!
//! It depends on the generator and the shrinker, and on everything that it tests. It knows other people's passes only as
//! an [`Outsider`].
//!
//! ```
//! use sheen_backend::{Pipeline, Stage};
//! use sheen_case::Case;
//! use sheen_generate::Config;
//!
//! // Without argument initialization, some call soon receives an undefined value.
//! let harness = sheen_harness::Harness::new(Pipeline::standard().skip(Stage::Arginit).until(Stage::Arginit));
//! let mut cases = (0..).map(|index| Case::numbered(1, index, &Config::default()));
//! let (failure, case) = cases.find_map(|case| Some((harness.check(&case).ok()?.failures.pop()?, case))).unwrap();
//! assert!(harness.shrink(case, failure, || false).case.equations() <= 4);
//! ```
//!
//! A [`Harness`] takes a case through a pipeline and checks the [`theorems`] at each stage. It shrinks a [`Failure`]
//! into a [`Finding`].

mod coverage;
mod failure;
mod finding;
mod harness;
mod oracle;
mod outsider;
mod report;
pub mod reword;
mod theorem;
pub mod theorems;

pub use coverage::{Coverage, Share, constructs};
pub use failure::{Failure, Mismatch, Quick, generic};
pub use finding::{Exhibit, Finding};
pub use harness::Harness;
pub use oracle::{Expected, Options, Oracle, Outcome};
pub use outsider::{Evidence, Outsider};
pub use report::{Report, Writes};
pub use theorem::Theorem;

/// Why the harness could not do its job. None of these is a finding.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The C compiler is missing or broken.
    #[error(transparent)]
    Tool(#[from] sheen_backend::c::ToolError),
    /// A file cannot be read or written, or does not hold what it should.
    #[error(transparent)]
    File(#[from] sheen_files::Error),
    /// What was asked for makes no sense, or cannot be done here.
    #[error("{0}")]
    Impossible(String),
}

impl Error {
    /// No generated program is one that the tool of this name takes.
    pub fn takes_nothing(name: &str) -> Error {
        Error::Impossible(format!("no generated program has only what `{name}` takes: add features to `takes`"))
    }

    /// The file at `path` does not hold what it should.
    pub fn malformed(path: &std::path::Path, why: String) -> Error {
        Error::File(sheen_files::Error::Malformed { path: path.to_owned(), why })
    }
}
