//! Campaigns: many cases in parallel, with their stored findings, their reports and their pages.
//!
//! Without guidance, a case depends on the seed and on its number alone. Workers take batches of numbers in turn, and their reports are
//! put back in order before anything is concluded, so each fault is shrunk from the first case that shows it.
//!
//! It depends on the harness, on `sheen-outside` and `sheen-cause`, and on what those use.
//!
//! ```
//! use sheen_campaign::{Campaign, Limit};
//!
//! let out = tempfile::tempdir()?;
//! let mut campaign = Campaign::new(7, out.path().to_owned());
//! (campaign.limit, campaign.setup.until) = (Limit::Cases(20), sheen_backend::Stage::Obc);
//! let report = campaign.run(&false.into(), &mut |_| {}).map_err(|halted| halted.error)?;
//! assert_eq!((report.cases, report.findings.len()), (20, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod board;
mod builds;
mod campaign;
mod cause;
mod deadline;
mod guide;
mod known;
mod learned;
mod ledger;
mod lessons;
mod merge;
mod migrate;
mod order;
mod outside;
pub mod page;
mod pending;
mod plan;
mod publish;
mod report;
mod setup;
mod shard;
mod stored;
mod study;
mod summary;
mod supply;
mod trials;

pub use campaign::Halted;
pub use guide::{Corpus, Guidance, Signal};
pub use known::{Bug, Known, KnownSummary, Recognizer, store_failure};
pub use merge::Merged;
pub use plan::{Campaign, Limit};
pub use report::{CampaignReport, FindingSummary};
pub use setup::{Setup, toolchain};
pub use shard::{Shard, Shards};
pub use stored::{MANIFEST, StoredFinding};
