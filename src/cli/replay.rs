//! `sheen replay`.

use std::path::PathBuf;

use clap::Args;
use sheen_fuzz::StoredFinding;

use super::Outcome;

/// Check the case of a finding again, with the settings that found it
#[derive(Args)]
#[command(
    after_help = "Example:\n  sheen replay sheen-findings/arginit-1a2b3c4d\n\nIt exits with 1 while the fault is there."
)]
pub struct Replay {
    /// The folder of the finding
    finding: PathBuf,
}

impl Replay {
    pub fn run(self) -> Outcome {
        let finding = StoredFinding::open(&self.finding)?;
        super::diff::show(&finding.replay()?, finding.setup())
    }
}
