//! Random well-clocked Lustre programs, and the harness that holds each stage of a compiler to the reference on them.
//!
//! ```
//! use sheen_fuzz::{Case, Config, Harness, Pipeline, Stage, shrink};
//!
//! // Without argument initialization, some call soon receives an undefined value.
//! let harness = Harness::new(Pipeline::standard().skip(Stage::Arginit).until(Stage::Arginit));
//! let fails = |case: &Case| harness.check(case).is_ok_and(|report| !report.failures.is_empty());
//! let found = (0..).map(|index| Case::numbered(1, index, &Config::default())).find(fails).unwrap();
//! assert!(shrink(found, fails).equations() <= 4);
//! ```
//!
//! A [`Case`] is a program and its inputs. A [`Harness`] takes it through a [`Pipeline`] and checks the [`theorems`] at
//! each stage. A [`Campaign`] does that for many cases, and [`shrink`]s each distinct failure into a [`Finding`].

mod campaign;
mod case;
mod coverage;
mod edit;
mod failure;
mod finding;
mod generate;
mod harness;
mod history;
mod outside;
pub mod page;
mod panics;
mod pipeline;
pub mod regression;
mod setup;
mod shrink;
mod stage;
pub mod store;
#[cfg(feature = "proptest")]
mod strategy;
mod target;
pub mod theorems;

pub use campaign::{Campaign, CampaignReport, FindingSummary, Halted, Limit, Merged, Shard, Shards};
pub use case::Case;
pub use coverage::{Coverage, Share};
pub use failure::Failure;
pub use finding::{Finding, StoredFinding};
pub use generate::{Config, Feature, Features, Size};
pub use harness::{Harness, Report, Writes};
pub use history::History;
pub use outside::{Language, Pass, Reduction, ShellCommand, compare_programs, counterpart};
pub use pipeline::{Pipeline, Step, runnable};
pub use setup::{COMMAND_TIME, Setup, toolchain};
pub use shrink::shrink;
pub use stage::{Code, Stage};
#[cfg(feature = "proptest")]
pub use strategy::cases;
pub use target::Target;

/// Why the harness could not do its job. None of these is a finding.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The C compiler is missing or broken.
    #[error(transparent)]
    Tool(#[from] sheen_backend::c::ToolError),
    /// A file could not be read or written.
    #[error("cannot {verb} `{}`: {cause}", path.display())]
    File {
        /// What was tried.
        verb: &'static str,
        /// The file.
        path: std::path::PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A file does not hold what it should.
    #[error("{}: {why}", path.display())]
    Malformed {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        why: String,
    },
    /// What was asked for makes no sense, or cannot be done here.
    #[error("{0}")]
    Impossible(String),
}
