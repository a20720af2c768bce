//! Both errors of triage, on wrong rewrites, whose causes are known: duplicates, and distinct bugs that are merged.
//!
//! `cargo bench -p sheen-outside --bench triage -- [STEP [CASES]]` takes every STEPth rewrite.

#[path = "../tests/rewrites/suite/mod.rs"]
#[allow(dead_code, reason = "the witnesses and the trials are for others")]
mod suite;

use std::path::Path;

use rayon::prelude::*;
use sheen_backend::Stage;
use sheen_campaign::{Campaign, CampaignReport, Known, Limit};
use sheen_generate::Config;
use suite::Rewrite;
use suite::trial::{STACK, harness};

fn campaign(rewrite: &Rewrite, cases: u64, out: &Path, known: Known) -> CampaignReport {
    let mut campaign = Campaign::new(1, out.to_owned());
    if !rewrite.needs_blocks {
        campaign.config = Config::default();
    }
    (campaign.config.dialect, campaign.limit, campaign.jobs) = (Some(rewrite.dialect), Limit::Cases(cases), 1);
    (campaign.setup.until, campaign.known) = (Stage::Source, known);
    campaign.run_on(&harness(rewrite), &false.into()).expect("it runs")
}

fn main() {
    let mut numbers = std::env::args().filter_map(|it| it.parse::<u64>().ok());
    let (step, cases) = (numbers.next().unwrap_or(4), numbers.next().unwrap_or(500));
    rayon::ThreadPoolBuilder::new().stack_size(STACK).build_global().expect("the threads start");
    let rewrites = Vec::from_iter(suite::known::all().into_iter().chain(suite::aside::all()).step_by(step as usize));
    let each = |rewrite: &Rewrite| {
        campaign(rewrite, cases, tempfile::tempdir().expect("there is room").path(), Known::default())
    };
    let reports: Vec<_> = rewrites.par_iter().with_max_len(1).map(each).collect();
    let caught = Vec::from_iter(rewrites.iter().zip(&reports).filter(|(_, report)| !report.findings.is_empty()));
    for (rewrite, report) in caught.iter().filter(|(_, report)| report.findings.len() > 1) {
        println!("{}:", rewrite.name);
        report.findings.iter().for_each(|it| println!("    {}", it.trigger.as_deref().unwrap_or(&it.kind)));
    }
    // Had two rewrites been in one pass, findings of one family would have been one.
    let families = |report: &CampaignReport| Vec::from_iter(report.findings.iter().filter_map(|it| it.family.clone()));
    let is_hidden = |&&(rewrite, report): &&(&Rewrite, &CampaignReport)| {
        let mut others = caught.iter().filter(|(other, _)| other.name != rewrite.name);
        others.any(|(_, theirs)| families(report).iter().all(|it| families(theirs).contains(it)))
    };
    let hidden = Vec::from_iter(caught.iter().filter(is_hidden).map(|(rewrite, _)| rewrite.name));
    let findings: usize = reports.iter().map(|report| report.findings.len()).sum();
    println!("{} of {} rewrites are caught in {cases} cases, as {findings} findings", caught.len(), rewrites.len());
    println!("{} would be merged with another: {}", hidden.len(), hidden.join("; "));
}
