//! `sheen report`.

use std::path::PathBuf;

use clap::Args;
use sheen_campaign::{CampaignReport, Merged};
use sheen_files::Output;
use sheen_language::join;

use super::ci::Ci;
use super::options::Printing;
use super::{Outcome, terminal};

/// How many missing shards are named.
const MOST_NAMED: usize = 1000;

const EXAMPLES: &str = "\
Example:
  parallel sheen fuzz --cases 100000 --jobs 1 --shard {}/4 --out shards ::: 1 2 3 4
  sheen report shards --out merged

Exit status: 0 no findings, 1 findings, 2 a shard is missing or was interrupted.";

/// Merge the reports and the findings of the shards of a campaign
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Report {
    /// The folders that the shards wrote, or one that holds those
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Write the merged report, its page and its findings in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    ci: Ci,
}

impl Report {
    pub fn run(self) -> Outcome {
        let ci = self.ci.reserve()?;
        let Merged { mut report, interrupted, left_out, .. } = CampaignReport::merge(&self.folders)?;
        for file in left_out {
            terminal::note(format_args!("`{}` is not of a shard, and is left out", file.display()));
        }
        for absent in self.folders.iter().filter(|folder| !folder.exists()) {
            terminal::note(format_args!("there is no `{}`", absent.display()));
        }
        for finding in report.findings.iter().filter(|finding| !finding.path.exists()) {
            terminal::note(format_args!("the folder of a finding is gone: `{}`", finding.path.display()));
        }
        report.lacks = match &report.shards {
            Some(shards) => Some(format!(
                "missing: shard {}",
                join(shards.missing().take(MOST_NAMED).map(|number| format!("{number}/{}", shards.of)), ", ")
            )),
            None if interrupted.is_empty() => None,
            None => Some(format!("interrupted: `{}`", join(interrupted.iter().map(|file| file.display()), "`, `"))),
        };
        if let Some(out) = &self.out {
            CampaignReport::files(out, report.shards.as_ref(), Output::claim)?;
            report.gather_findings(out)?;
            terminal::note(format_args!("the report is in `{}`", report.store(out)?.display()));
        }
        let status = terminal::conclude(&report.verdict(), self.printing.text(&report))?;
        ci.write_campaign(&report).map(|()| status)
    }
}
