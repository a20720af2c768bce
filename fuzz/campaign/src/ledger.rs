//! Takes the reports of the cases in their order, puts each failure down to a cause, and shrinks those that have none yet.

use std::sync::{Arc, PoisonError, RwLock};

use sheen_case::{Case, panics};
use sheen_cause::Trigger;
use sheen_harness::{Error, Failure, Finding, Harness, Report};

use crate::builds::Harnesses;
use crate::cause::{self, Cause, Causes, Explanation, explain};
use crate::clock::Clock;
use crate::{Campaign, CampaignReport, FindingSummary, KnownSummary, stored};

/// What came of a case. The case is kept only if it failed.
pub(super) struct Entry {
    index: u64,
    equations: usize,
    failed: Option<Case>,
    report: Report,
    /// What its failure came to when there were so many causes. It holds as long as there are no more.
    explained: Option<(usize, Explanation)>,
}

impl Entry {
    pub fn new(index: u64, mut case: Case, mut report: Report) -> Entry {
        case.inputs = report.inputs.take().unwrap_or(case.inputs);
        let equations = case.equations();
        Entry { index, equations, failed: (!report.failures.is_empty()).then_some(case), report, explained: None }
    }

    /// Explains its failure ahead of its turn, on the thread that found it.
    pub fn explained(mut self, harness: &Harness, causes: &Causes) -> Entry {
        if let (Some(case), [failure]) = (&self.failed, &self.report.failures[..]) {
            self.explained = Some((causes.len(), explain(harness, causes, case.clone(), failure.clone())));
        }
        self
    }
}

/// The causes so far, for every thread to see.
#[derive(Default)]
pub(super) struct Board(RwLock<Causes>);

impl Board {
    pub fn causes(&self) -> Causes {
        Arc::clone(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    fn add(&self, cause: Cause) {
        Arc::make_mut(&mut self.0.write().unwrap_or_else(PoisonError::into_inner)).push(Arc::new(cause));
    }
}

pub(super) struct Ledger<'a> {
    campaign: &'a Campaign,
    harnesses: &'a Harnesses,
    clock: &'a Clock<'a>,
    board: &'a Board,
    pub report: CampaignReport,
    /// For each cause, its position among the known findings, or else among the new ones.
    places: Vec<usize>,
    /// The shrunk case of each new cause, by the position of that.
    shrunk: Vec<(usize, Case)>,
    faults: Vec<Fault>,
}

/// A fault of Sheen's own, which is known by its stage and its kind.
struct Fault {
    failure: Failure,
    /// How many cases have shown it.
    cases: u64,
    /// Its position among the findings; or its first case, while it waits for one whose run shows it.
    state: Result<usize, (u64, Case)>,
}

impl<'a> Ledger<'a> {
    pub fn new(campaign: &'a Campaign, harnesses: &'a Harnesses, clock: &'a Clock, board: &'a Board) -> Self {
        let report = CampaignReport::new(campaign, harnesses.for_case(0).1.outsider.as_deref());
        Ledger { campaign, harnesses, clock, board, report, places: Vec::new(), shrunk: Vec::new(), faults: Vec::new() }
    }

    /// Lists a known finding, and takes its cause if it has one.
    pub fn know(&mut self, summary: KnownSummary, cause: Option<Cause>) {
        self.places.extend(cause.map(|cause| self.board.add(cause)).map(|()| self.report.known.len()));
        self.report.known.push(summary);
    }

    pub fn enter(&mut self, Entry { index, equations, failed, report, mut explained }: Entry) -> Result<(), Error> {
        self.report.count(equations, &report);
        let Some(case) = failed else { return Ok(()) };
        for failure in report.failures {
            let (causes, harness) = (self.board.causes(), &self.harnesses.for_case(index).1);
            let Explanation { causes: mut found, rest } = match explained.take() {
                // Once time is up, there is none to explain it anew.
                Some((count, explanation)) if count == causes.len() || self.clock.is_over() => explanation,
                _ => explain(harness, &causes, case.clone(), failure),
            };
            match rest {
                Some((case, failure)) if failure.outsider.is_none() => self.file(index, &case, failure)?,
                Some((case, failure)) => found.extend(self.examine(index, case, failure)?),
                None => {}
            }
            found.sort_unstable();
            found.dedup();
            for (cause, place) in found.into_iter().map(|n| (Arc::clone(&self.board.causes()[n]), self.places[n])) {
                *if cause.is_known {
                    &mut self.report.known[place].cases
                } else {
                    &mut self.report.findings[place].cases
                } += 1;
            }
        }
        Ok(())
    }

    fn file(&mut self, index: u64, case: &Case, failure: Failure) -> Result<(), Error> {
        let position = self.faults.iter().position(|fault| fault.failure.is_like(&failure)).unwrap_or_else(|| {
            self.faults.push(Fault { failure: failure.clone(), cases: 0, state: Err((index, case.clone())) });
            self.faults.len() - 1
        });
        self.faults[position].cases += 1;
        // The analysis of assignments may be first to see what a later run will show, and a run is the better evidence.
        if self.faults[position].state.is_err() && !failure.theorem.is_about_paths() {
            self.faults[position].state = Ok(self.record(index, &self.shrunk(index, case.clone(), failure), None)?);
        }
        Ok(())
    }

    /// Shrinks a failure of an outside pass or tool that no cause explains, and gives the cause that it comes to.
    fn examine(&mut self, index: u64, case: Case, failure: Failure) -> Result<Option<usize>, Error> {
        let causes = self.board.causes();
        let alike = causes.iter().position(|it| !it.is_known && it.failure.is_like(&failure));
        if failure.is_signed && alike.is_some() {
            return Ok(alike);
        }
        if self.clock.is_over() && alike.is_some() {
            self.report.unexamined.push(index);
            return Ok(None);
        }
        let finding = self.shrunk(index, case, failure);
        let (stop, harness) = (|| finding.is_unfinished || self.clock.is_over(), &self.harnesses.for_case(index).1);
        // A trigger that could not be taken out of the whole case may well come out of what is left.
        if !stop()
            && let Explanation { causes: found, rest: None } =
                explain(harness, &causes, finding.case.clone(), finding.failure.clone())
            && let Some(&position) = found.first()
        {
            return Ok(Some(position));
        }
        let trigger = cause::trigger(harness, &finding.case, &finding.failure, stop);
        // A wrong value that reaches a clock is a wrong presence.
        let is_akin = |other: &Failure| {
            other.is_like(&finding.failure)
                || (other.difference.is_some() && finding.failure.difference.is_some() && !trigger.is_empty())
        };
        let same = causes.iter().position(|it| is_akin(&it.failure) && it.trigger == trigger);
        let position = match same {
            Some(position) => position,
            None => {
                let place = self.record(index, &finding, Some(&trigger).filter(|_| !stop()))?;
                self.report.findings[place].cases = 0;
                self.places.push(place);
                self.shrunk.push((causes.len(), finding.case.clone()));
                self.board.add(Cause { failure: finding.failure.clone(), trigger, is_known: false });
                causes.len()
            }
        };
        if !finding.failure.is_signed && !self.board.causes()[position].is_known {
            self.report.findings[self.places[position]].examined.push(index);
        }
        Ok(Some(position))
    }

    /// Shrinks a case without letting it slip into another cause: it may gain no trigger of a fault that fails alike.
    fn shrunk(&self, index: u64, case: Case, failure: Failure) -> Finding {
        let causes = self.board.causes();
        let present =
            |case: &Case| cause::present(&causes, case, |it| !failure.is_signed && it.failure.is_like(&failure));
        let before = present(&case);
        let gains_none = |candidate: &Case| present(candidate).iter().all(|it| before.contains(it));
        self.harnesses.for_case(index).1.shrink_within(case, failure.clone(), || self.clock.is_over(), gains_none)
    }

    fn record(&mut self, index: u64, finding: &Finding, trigger: Option<&Trigger>) -> Result<usize, Error> {
        let (Campaign { out, setup, .. }, build) = (self.campaign, self.harnesses.for_case(index).0);
        // A case that is not well-formed may have no text. The report so far is worth keeping all the same.
        let stored = panics::catch(|| stored::write(finding, trigger, out, setup, build)).map_err(|panic| {
            Error::Impossible(format!("case {index} fails, and cannot be stored: a panic at {}", panic.location))
        })?;
        // One that cannot be stored is still in the report, whole.
        let unstored = stored.as_ref().err().map(|why| [why.to_string(), finding.case.inputs_csv()]);
        let path = stored.unwrap_or_else(|_| out.join(format!("case-{index}-{}", self.report.findings.len())));
        self.report.findings.push(FindingSummary { unstored, ..FindingSummary::new(finding, trigger, path, index) });
        Ok(self.report.findings.len() - 1)
    }

    pub fn close(&mut self) -> Result<(), Error> {
        for Fault { failure, cases, state } in std::mem::take(&mut self.faults) {
            let provisional = state.is_err();
            let position =
                state.or_else(|(index, case)| self.record(index, &self.shrunk(index, case, failure), None))?;
            let summary = &mut self.report.findings[position];
            (summary.cases, summary.provisional) = (cases, provisional);
        }
        self.absorb();
        self.report.sort_findings();
        Ok(())
    }

    /// Lists a finding under a later one that it would have been put down to, had that come first.
    fn absorb(&mut self) {
        let (causes, findings, mut gone) = (self.board.causes(), &mut self.report.findings, Vec::new());
        for (position, case) in &self.shrunk {
            let (own, place) = (&causes[*position], self.places[*position]);
            let wider = cause::present(&causes, case, |it| !it.failure.is_signed && it.failure.is_like(&own.failure));
            if let Some(other) = wider.into_iter().find(|other| other > position).map(|other| self.places[other]) {
                let (cases, examined) = (findings[place].cases, std::mem::take(&mut findings[place].examined));
                findings[other].cases += cases;
                findings[other].examined.extend(examined);
                findings[other].examined.sort_unstable();
                gone.push(findings[place].path.clone());
            }
        }
        findings.retain(|finding| !gone.contains(&finding.path));
    }
}
