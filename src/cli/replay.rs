//! `sheen replay`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clap::Args;
use sheen_campaign::StoredFinding;
use sheen_language::counted;

use super::comparison::Comparison;
use super::{Outcome, Unable, interrupt, terminal};

/// Check the case of a finding again, with the settings that found it
#[derive(Args)]
#[command(
    after_help = "Example:\n  sheen replay sheen-findings/arginit-1a2b3c4d\n\nIt exits with 1 if the failure still occurs."
)]
pub struct Replay {
    /// The folder of the finding
    finding: PathBuf,
    /// Shrink it further, and write the result beside it. Ctrl-C stops with the smallest case so far
    #[arg(long)]
    pub shrink: bool,
}

impl Replay {
    pub fn run(self) -> Outcome {
        if self.finding.join("report.json").exists() {
            let folder = self.finding.display();
            return Err(Unable::Because(format!(
                "`{folder}` is the output of a campaign: name one of its folders, or replay all with `sheen test {folder} --outside`"
            )));
        }
        let finding = StoredFinding::open(&self.finding)?;
        let setup = finding.setup();
        // They come from the folder, which may come from anyone.
        if setup.pass.is_some() || setup.target.is_some() {
            terminal::note(format_args!("the finding is replayed with{}", setup.flags()));
        }
        let harness = finding.harness()?;
        let case = finding.case()?;
        let report = harness.check(&case)?;
        if !report.failures.is_empty() && !report.failures.iter().any(|failure| finding.is_like(failure)) {
            terminal::note(format_args!("it fails in another way than it did, which was: {}", finding.kind()));
        }
        let status = Comparison::of_run(case.clone(), &report, &setup, harness.outsider())?.show()?;
        if let Some(failure) = report.failures.into_iter().next().filter(|_| self.shrink || finding.is_pending()) {
            let (smaller, path) = finding.shrink(&harness, failure, || interrupt::STOP.load(Ordering::Relaxed))?;
            let (before, after) = (counted(case.equations(), "equation"), smaller.case.equations());
            terminal::print(format_args!(
                "\n{}\nfrom {before} to {after}, in {}\n",
                smaller.program_text(),
                path.display()
            ))?;
        }
        Ok(status)
    }
}
