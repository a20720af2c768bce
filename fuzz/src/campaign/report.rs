//! What a campaign did and found.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sheen_frontend::counted;

use super::Campaign;
use crate::{Case, Coverage, Error, Finding, Report, Setup, Writes, store};

/// The version of the format of a report.
const VERSION: u64 = 1;

/// The report of a campaign. It is stored, and printed by `--format json`, as one JSON object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CampaignReport {
    /// The version of this format.
    pub version: u64,
    /// The seed.
    pub seed: u64,
    /// What was checked.
    pub setup: Setup,
    /// How many cases were.
    pub cases: u64,
    /// How long it took.
    pub seconds: f64,
    /// Whether it was stopped before its limit.
    pub interrupted: bool,
    /// The equations of all the cases.
    pub equations: u64,
    /// The ticks of all the cases.
    pub ticks: u64,
    /// What argument initialization cost, over all the cases.
    pub writes: Writes,
    /// How many properties the prover called valid, unknown and falsified.
    #[serde(default)]
    pub proofs: [u64; 3],
    /// What the cases exercised.
    pub coverage: Coverage,
    /// One for each distinct fault.
    pub findings: Vec<FindingSummary>,
}

/// A finding, in a report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FindingSummary {
    /// The stage that it blames.
    pub stage: String,
    /// The theorem that fails.
    pub theorem: String,
    /// What tells it apart from the other faults at that stage.
    pub kind: String,
    /// How its shrunk case fails.
    pub message: String,
    /// At which tick, unless it was found without running.
    pub tick: Option<usize>,
    /// Its folder.
    pub path: PathBuf,
    /// The equations of its shrunk case.
    pub equations: usize,
    /// The ticks of its shrunk case.
    pub ticks: usize,
    /// The number of the case that it was shrunk from.
    pub case: u64,
    /// How many cases showed it.
    pub cases: u64,
    /// The text of its shrunk program.
    pub program: String,
}

impl FindingSummary {
    pub(super) fn new(finding: &Finding, path: PathBuf, case: u64) -> FindingSummary {
        let failure = &finding.failure;
        FindingSummary {
            stage: failure.stage.to_string(),
            theorem: failure.theorem.to_owned(),
            kind: failure.kind.clone(),
            message: failure.message.lines().next().unwrap_or_default().to_owned(),
            tick: failure.tick,
            path,
            equations: finding.case.equations(),
            ticks: finding.case.inputs.ticks(),
            case,
            cases: 1,
            program: finding.program_text(),
        }
    }
}

impl CampaignReport {
    /// The name of its file in the folder of a campaign.
    pub const FILE: &str = "report.json";

    pub(super) fn new(campaign: &Campaign) -> CampaignReport {
        let (cases, seconds, interrupted, equations, ticks, writes, proofs, coverage, findings) = Default::default();
        let (seed, setup) = (campaign.seed, campaign.setup.clone());
        CampaignReport {
            version: VERSION,
            seed,
            setup,
            cases,
            seconds,
            interrupted,
            equations,
            ticks,
            writes,
            proofs,
            coverage,
            findings,
        }
    }

    pub(super) fn count(&mut self, case: &Case, report: &Report) {
        let writes = report.writes.unwrap_or_default();
        self.cases += 1;
        self.equations += case.equations() as u64;
        self.ticks += report.ticks as u64;
        self.writes = Writes { added: self.writes.added + writes.added, naive: self.writes.naive + writes.naive };
        report.proofs.iter().for_each(|&status| self.proofs[status as usize] += 1);
        self.coverage.add(&report.coverage);
    }

    /// The report as JSON.
    pub fn to_json(&self) -> String {
        store::json(self)
    }

    /// Reads a report from its file.
    pub fn open(path: &Path) -> Result<CampaignReport, Error> {
        store::read_json(path, VERSION)
    }

    /// The size and the speed of the campaign, in one line.
    pub fn headline(&self) -> String {
        let each = |total: u64| total as f64 / self.cases.max(1) as f64;
        format!(
            "{} up to {} with seed {}, in {:.1} s ({:.0} a second); {:.1} equations and {:.1} ticks on average{}",
            counted(self.cases, "case"),
            self.setup.until,
            self.seed,
            self.seconds,
            self.cases as f64 / self.seconds.max(1e-9),
            each(self.equations),
            each(self.ticks),
            if self.interrupted { "; interrupted" } else { "" },
        )
    }
}

impl fmt::Display for Writes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} added, against {} to initialize every local", counted(self.added, "write"), self.naive)
    }
}

impl fmt::Display for CampaignReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.coverage)?;
        for finding in &self.findings {
            let tick = finding.tick.map(|tick| format!(", tick {tick}")).unwrap_or_default();
            writeln!(f, "finding at stage {}{tick}: {}", finding.stage, finding.message)?;
            let size = format!("{} and {}", counted(finding.equations, "equation"), counted(finding.ticks, "tick"));
            writeln!(
                f,
                "  seen in {}, and shrunk to {size} in {}\n",
                counted(finding.cases, "case"),
                finding.path.display()
            )?;
            finding.program.lines().try_for_each(|line| writeln!(f, "{}", format!("    {line}").trim_end()))?;
            writeln!(f)?;
        }
        writeln!(f, "{}", self.headline())?;
        if self.setup.prove {
            let [valid, unknown, falsified] = self.proofs;
            writeln!(f, "properties: {valid} valid, {falsified} falsified, {unknown} unknown")?;
        }
        if self.writes.naive > 0 {
            writeln!(f, "argument initialization: {}", self.writes)?;
        }
        writeln!(
            f,
            "{}",
            if self.findings.is_empty() { "no findings".to_owned() } else { counted(self.findings.len(), "finding") }
        )
    }
}
