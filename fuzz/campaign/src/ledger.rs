//! Takes the reports of the cases in their order, tells their faults apart, and shrinks each.
//!
//! What is shrunk depends on the numbers of the failing cases alone, in such a way that the shards of a campaign shrink
//! all that one run would.

use std::sync::atomic::{AtomicBool, Ordering};

use sheen_case::Case;
use sheen_harness::{Error, Failure, Finding, Report};

use crate::builds::Harnesses;
use crate::{Campaign, CampaignReport, FindingSummary, stored};

/// How many wrong traces of an outside pass or tool are shrunk. A wrong value does not say what caused it; the
/// constructs that are left in the shrunk program do.
pub(super) const MOST_EXAMINED: usize = 8;

/// What came of a case. The case is kept only if it failed.
pub(super) struct Entry {
    index: u64,
    equations: usize,
    failed: Option<Case>,
    report: Report,
}

impl Entry {
    pub fn new(index: u64, mut case: Case, mut report: Report) -> Entry {
        case.inputs = report.inputs.take().unwrap_or(case.inputs);
        Entry { index, equations: case.equations(), failed: (!report.failures.is_empty()).then_some(case), report }
    }
}

pub(super) struct Ledger<'a> {
    campaign: &'a Campaign,
    harnesses: &'a Harnesses,
    stop: &'a AtomicBool,
    pub report: CampaignReport,
    faults: Vec<Fault>,
    examined: usize,
}

/// A fault that is known by its stage and its kind.
struct Fault {
    failure: Failure,
    /// How many cases have shown it.
    cases: u64,
    /// Its position among the findings; or its first case, while it waits for one whose run shows it.
    state: Result<usize, (u64, Case)>,
}

impl<'a> Ledger<'a> {
    pub fn new(campaign: &'a Campaign, harnesses: &'a Harnesses, stop: &'a AtomicBool) -> Self {
        let report = CampaignReport::new(campaign, harnesses.for_case(0).1.outsider.as_deref());
        Ledger { campaign, harnesses, stop, report, faults: Vec::new(), examined: 0 }
    }

    pub fn enter(&mut self, Entry { index, equations, failed, report }: Entry) -> Result<(), Error> {
        self.report.count(equations, &report);
        let Some(case) = failed else { return Ok(()) };
        report.failures.into_iter().try_for_each(|failure| {
            match failure.outsider.is_some() && failure.difference.is_some() {
                true => self.examine(index, &case, failure),
                false => self.file(index, &case, failure),
            }
        })
    }

    fn file(&mut self, index: u64, case: &Case, failure: Failure) -> Result<(), Error> {
        let position = self.faults.iter().position(|fault| fault.failure.is_like(&failure)).unwrap_or_else(|| {
            self.faults.push(Fault { failure: failure.clone(), cases: 0, state: Err((index, case.clone())) });
            self.faults.len() - 1
        });
        self.faults[position].cases += 1;
        // The analysis of assignments may be first to see what a later run will show, and a run is the better evidence.
        if self.faults[position].state.is_err() && !failure.theorem.ends_with("_are_assigned") {
            self.faults[position].state = Ok(self.record(index, &self.shrunk(index, case.clone(), failure))?);
        }
        Ok(())
    }

    fn examine(&mut self, index: u64, case: &Case, failure: Failure) -> Result<(), Error> {
        if self.examined == MOST_EXAMINED {
            self.report.unexamined.push(index);
            return Ok(());
        }
        self.examined += 1;
        let finding = self.shrunk(index, case.clone(), failure);
        let constructs = sheen_harness::constructs(&finding.case.program);
        let is_alike = |known: &FindingSummary| known.kind == finding.failure.kind && known.constructs == constructs;
        let position =
            self.report.findings.iter().position(is_alike).map_or_else(|| self.record(index, &finding), Ok)?;
        let summary = &mut self.report.findings[position];
        summary.examined.push(index);
        (summary.constructs, summary.cases) = (constructs, summary.examined.len() as u64);
        Ok(())
    }

    fn shrunk(&self, index: u64, case: Case, failure: Failure) -> Finding {
        self.harnesses.for_case(index).1.shrink(case, failure, || self.stop.load(Ordering::Relaxed))
    }

    fn record(&mut self, index: u64, finding: &Finding) -> Result<usize, Error> {
        let path = stored::write(finding, &self.campaign.out, &self.campaign.setup, self.harnesses.for_case(index).0)?;
        self.report.findings.push(FindingSummary::new(finding, path, index));
        Ok(self.report.findings.len() - 1)
    }

    pub fn close(&mut self) -> Result<(), Error> {
        for Fault { failure, cases, state } in std::mem::take(&mut self.faults) {
            let provisional = state.is_err();
            let position = state.or_else(|(index, case)| self.record(index, &self.shrunk(index, case, failure)))?;
            let summary = &mut self.report.findings[position];
            (summary.cases, summary.provisional) = (cases, provisional);
        }
        self.report.sort_findings();
        Ok(())
    }
}
