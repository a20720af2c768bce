//! What a campaign did and found.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sheen_backend::Stage;
use sheen_cause::Trigger;
use sheen_files::store;
use sheen_harness::{Coverage, Error, Finding, Outsider, Report, Share, Writes, constructs};
use sheen_language::{counted, join};
use sheen_verdict::{Gap, Premise, Tally, Verdict};

use crate::order::ordered;
use crate::{Campaign, Guidance, KnownSummary, Setup, Shards};

/// The version of the format of a report.
const VERSION: u64 = 1;

/// A campaign has done its job if it has compared values in one case in so many, and for as much of its time.
const FAIR_SHARE: u64 = 10;

/// The report of a campaign. It is stored, and printed by `--format json`, as one JSON object.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CampaignReport {
    /// The version of this format.
    pub version: u64,
    /// The version of Sheen. A seed gives the same cases only within one.
    pub release: String,
    /// The seed.
    pub seed: u64,
    /// The flags of the generator.
    pub generator: String,
    /// How many cases the whole campaign was to have, unless a time was its limit.
    pub limit: Option<u64>,
    /// The shards that it covers, unless it is of a whole campaign.
    pub shards: Option<Shards>,
    /// The name of the pass or the tool under test, if that is not Sheen's.
    pub subject: Option<String>,
    /// A digest of the file of its target, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_digest: Option<String>,
    /// What was checked.
    pub setup: Setup,
    /// How many cases were.
    pub cases: u64,
    /// In how many of them values were compared, unless it is from a release that did not count those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compared: Option<u64>,
    /// How many that had to be.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub least: Option<u64>,
    /// The share of its time that went to those cases, if that ran out on an outside pass or tool.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub comparing: Option<f64>,
    /// How many of their programs a pass changed, if there is one under test.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub changed: Option<u64>,
    /// How many programs of variations on those changes were checked too.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub variations: u64,
    /// For each set of small programs: how many were in a case, of how many.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub small: BTreeMap<String, Share>,
    /// What guidance has come to, if there was any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guidance: Option<Guidance>,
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
    pub proofs: [u64; 3],
    /// What the cases exercised.
    pub coverage: Coverage,
    /// One for each distinct fault.
    pub findings: Vec<FindingSummary>,
    /// The failures that there was no time to explain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pending: Vec<FindingSummary>,
    /// The numbers of further such cases, which are not stored.
    pub unexamined: Vec<u64>,
    /// The findings of `--known`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub known: Vec<KnownSummary>,
    /// What its verdict rests on, of what only the command knows.
    #[serde(skip)]
    pub premises: Vec<Premise>,
    /// For a merge: what it lacks, to be of the whole campaign.
    #[serde(skip)]
    pub lacks: Option<String>,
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
    #[serde(serialize_with = "as_text")]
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
    /// For a pass that is not given that program: the code that it was given, and what it made of that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<[String; 2]>,
    /// For a wrong trace of an outside pass or tool: the constructs of that program.
    pub constructs: Vec<String>,
    /// For the same: the numbers of the cases that were shrunk to it.
    pub examined: Vec<u64>,
    /// Whether only an analysis saw the fault in its cases, and no run did.
    pub provisional: bool,
    /// For an outside pass or tool: what a program must have to show it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trigger: Option<String>,
    /// What that has in common with the other forms of its fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    /// Which variants of a tool have it, and which of its dumps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blame: Vec<String>,
    /// Whether its shrinking was cut short.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unfinished: bool,
    /// If its folder could not be written: why, and its inputs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unstored: Option<[String; 2]>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// JSON has no other strings. A finding is looked for beside its report, under the last part of its path.
fn as_text<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

impl FindingSummary {
    pub(super) fn new(finding: &Finding, trigger: Option<&Trigger>, path: PathBuf, case: u64) -> FindingSummary {
        let failure = &finding.failure;
        FindingSummary {
            stage: failure.blamed().to_owned(),
            theorem: failure.theorem.to_string(),
            kind: failure.kind.clone(),
            message: failure.message.lines().next().unwrap_or_default().to_owned(),
            tick: failure.tick,
            path,
            equations: finding.case.equations(),
            ticks: finding.case.inputs.ticks(),
            case,
            cases: 1,
            program: finding.program_text(),
            code: (failure.outsider.is_some() && failure.stage != Stage::Source).then(|| finding.evidence.code.clone()),
            constructs: if failure.outsider.is_some() && !failure.has_signature {
                constructs(&finding.case.program)
            } else {
                Vec::new()
            },
            examined: Vec::new(),
            provisional: false,
            trigger: trigger.map(Trigger::to_string),
            family: trigger.and_then(|it| match it.hazards(&finding.case) {
                hazards if hazards.is_empty() => it.family(),
                hazards => Some(hazards.to_string()),
            }),
            blame: finding.evidence.blame.clone(),
            unfinished: finding.is_unfinished,
            unstored: None,
        }
    }

    /// How often it was seen, how small it is, and where.
    pub(crate) fn remark(&self) -> String {
        let size = format!("{} and {}", counted(self.equations, "equation"), counted(self.ticks, "tick"));
        let place = match &self.unstored {
            Some([why, _]) => format!("; it is NOT stored: {why}"),
            None => format!(" in {}", self.path.display()),
        };
        format!("seen in {}, and shrunk to {size}{place}", counted(self.cases, "case"))
    }

    /// What else there is to say of it, a line for each thing.
    pub fn details(&self) -> Vec<String> {
        let trigger = self
            .trigger
            .iter()
            .filter(|it| !it.is_empty() && !self.examined.is_empty())
            .map(|it| format!("trigger: {it}"));
        let further =
            self.unfinished.then(|| "its shrinking was cut short: `sheen replay --shrink` takes it further".to_owned());
        let is_trivial = self.stage == "pass" && self.equations == 0 && self.tick.is_none();
        let setup = is_trivial.then(|| {
            "it fails even on an empty node: check the command, and whether it needs `--exchange json` or `--resident`".to_owned()
        });
        trigger.chain(self.blame.iter().cloned()).chain(setup).chain(further).collect()
    }
}

impl CampaignReport {
    pub(super) fn new(campaign: &Campaign, outsider: Option<&dyn Outsider>) -> CampaignReport {
        CampaignReport {
            version: VERSION,
            release: env!("CARGO_PKG_VERSION").to_owned(),
            seed: campaign.seed,
            generator: campaign.generator(),
            limit: campaign.limit.cases(),
            least: campaign.least,
            shards: campaign.shard.map(Shards::from),
            subject: outsider.map(|outsider| outsider.name().to_owned()),
            target_digest: outsider.and_then(Outsider::digest),
            setup: campaign.setup.clone(),
            changed: (campaign.setup.pass.is_some() && !campaign.setup.invalid).then_some(0),
            ..CampaignReport::default()
        }
    }

    pub(super) fn sort_findings(&mut self) {
        self.findings = ordered(std::mem::take(&mut self.findings));
    }

    pub(super) fn count(&mut self, equations: usize, report: &Report, has_compared: bool) {
        self.compared = Some(self.compared() + u64::from(has_compared));
        self.changed = self.changed.map(|changed| changed + u64::from(report.is_changed));
        self.cases += 1;
        self.equations += equations as u64;
        self.ticks += report.ticks as u64;
        self.writes += report.writes.unwrap_or_default();
        report.proofs.iter().for_each(|&status| self.proofs[status as usize] += 1);
        self.coverage.add(&report.coverage);
    }

    /// Counts some members of a set of small programs. Fewer features make a smaller set.
    pub(crate) fn cover(&mut self, set: String, Share { part, whole }: Share) {
        if whole > 0 {
            let share = self.small.entry(set).or_default();
            share.whole = share.whole.max(whole);
            share.part = (share.part + part).min(share.whole);
        }
    }

    /// A line for how much of the small programs was covered, and one for guidance.
    pub(crate) fn exploration(&self) -> Vec<String> {
        let percent = |it: &Share| if it.part == it.whole { "all".to_owned() } else { it.part.to_string() };
        let sets = self.small.iter().map(|(set, share)| format!("  {} of {} {set}", percent(share), share.whole));
        let guided = self.guidance.iter().map(|it| {
            let ways = join(it.kept.iter().map(|(way, count)| format!("{count} {way}")), ", ");
            let removed = if it.removed > 0 {
                format!("; {} removed from the corpus as redundant", it.removed)
            } else {
                String::new()
            };
            format!("guided: {} {} reached; cases that reached new ones: {ways}{removed}", it.reached(), it.signal)
        });
        (!self.small.is_empty())
            .then(|| "small programs covered:".to_owned())
            .into_iter()
            .chain(sets)
            .chain(guided)
            .collect()
    }

    pub(crate) fn compared(&self) -> u64 {
        self.compared.unwrap_or(self.cases)
    }

    /// Its conclusion.
    pub fn verdict(&self) -> Verdict {
        // Such a campaign compares no values: it sees whether errors are refused.
        let compared = self.coverage.shares().get(sheen_outside::TRIED).map_or(self.compared(), |tried| tried.part);
        let (findings, has_known) = (self.findings.len() as u64, !self.known.is_empty());
        let mut verdict = Verdict::new(Tally::Campaign { compared, findings, has_known });
        self.premises.iter().for_each(|premise| verdict.rest_on(premise.clone()));
        let is_few =
            compared * FAIR_SHARE < self.cases || self.comparing.is_some_and(|share| share * (FAIR_SHARE as f64) < 1.0);
        match self.least {
            Some(least) if compared < least => verdict.narrow(Gap::UnderLeast { compared, least }),
            None if is_few && compared > 0 && findings == 0 && !self.setup.invalid => {
                verdict.narrow(Gap::FewCompared { compared, cases: self.cases })
            }
            _ => {}
        }
        if let cases @ 1.. = (self.pending.len() + self.unexamined.len()) as u64 {
            verdict.narrow(Gap::Pending { cases });
        }
        match &self.lacks {
            Some(why) => verdict.narrow(Gap::NotWhole { why: why.clone() }),
            None if self.interrupted => verdict.narrow(Gap::Interrupted),
            None => {}
        }
        verdict
    }

    /// The report as JSON, with its verdict.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Concluded<'r> {
            #[serde(flatten)]
            report: &'r CampaignReport,
            verdict: Verdict,
        }
        store::json(&Concluded { report: self, verdict: self.verdict() })
    }

    /// Reads a report from its file.
    pub fn open(path: &Path) -> Result<CampaignReport, Error> {
        Ok(store::read_json(path, VERSION)?)
    }

    /// A line for each failure that is pending.
    pub(crate) fn leftovers(&self) -> Vec<String> {
        let stored = self.pending.iter().map(|it| format!("pending: {}: {}", it.path.display(), it.message));
        let more = self
            .unexamined
            .first()
            .map(|first| format!("pending: {}, from case {first} on", counted(self.unexamined.len(), "more case")));
        stored.chain(more).collect()
    }

    /// The size and the speed of the campaign, in one line.
    pub fn headline(&self) -> String {
        let each = |total: u64| total as f64 / self.cases.max(1) as f64;
        let shards = self.shards.as_ref().map(|it| format!(", shard {} of {}", join(&it.numbers, ", "), it.of));
        let shards = shards.unwrap_or_default();
        format!(
            "{} {} with seed {}{shards}, in {:.1} s ({:.0} a second); {:.1} equations and {:.1} ticks on average{}",
            counted(self.cases, "case"),
            self.subject.as_ref().map_or(format!("up to {}", self.setup.until), |name| format!("through {name}")),
            self.seed,
            self.seconds,
            self.cases as f64 / self.seconds.max(1e-9),
            each(self.equations),
            each(self.ticks),
            if self.interrupted { "; interrupted" } else { "" },
        )
    }
}
