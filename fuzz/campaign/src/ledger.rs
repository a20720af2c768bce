//! Takes the reports of the cases, counts each failure for its cause, and stores those that have none yet.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use sheen_case::{Case, panics};
use sheen_cause::Trigger;
use sheen_harness::{Error, Failure, Finding, Share};

use crate::board::Board;
use crate::builds::Harnesses;
use crate::cause::{self, Cause, Explanation, Place, explain};
use crate::deadline::Deadline;
use crate::known::Replayed;
use crate::study::{Entry, Student, Study};
use crate::{Campaign, CampaignReport, FindingSummary, learned, pending, stored};

pub(super) struct Ledger<'a> {
    campaign: &'a Campaign,
    harnesses: &'a Harnesses,
    clock: &'a Deadline<'a>,
    board: &'a Board,
    pub report: CampaignReport,
    /// The shrunk case of each new finding of an outside pass or tool, with the position of that in the report.
    shrunk: Vec<(usize, Cause, Case)>,
    faults: Vec<Fault>,
    /// The time of the cases in which values were compared.
    pub comparing: Duration,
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
    pub fn new(campaign: &'a Campaign, harnesses: &'a Harnesses, clock: &'a Deadline, board: &'a Board) -> Self {
        let report = CampaignReport::new(campaign, harnesses.for_case(0).1.outsider.as_deref());
        let (shrunk, faults, comparing) = Default::default();
        Ledger { campaign, harnesses, clock, board, report, shrunk, faults, comparing }
    }

    /// Lists a known finding, and takes its causes.
    pub fn know(&mut self, Replayed { summary, causes }: Replayed) {
        causes.into_iter().for_each(|cause| self.board.add_form(cause));
        self.report.known.push(summary);
    }

    /// Goes on with the failures that an earlier campaign had no time to explain. Of shards, the first does.
    pub fn resume(&mut self) -> Result<(), Error> {
        let harness = self.harnesses.for_case(0).1.clone().for_replay();
        let is_first = self.campaign.shard.is_none_or(|shard| shard.case(0) == 0);
        for stored in pending::stored(&self.campaign.out)
            .into_iter()
            .filter(|it| is_first && harness.outsider() == Some(it.blamed()))
        {
            let case = stored.case()?;
            if self.campaign.setup.lacks_options_of(&stored.setup()) || !harness.can_take(&case) {
                continue;
            }
            let uncounted = self.report.unexamined.len();
            for failure in harness.clone().with_variant(stored.variant()).check(&case)?.failures {
                let explanation = explain(&harness, &self.board.causes(), case.clone(), failure);
                self.conclude(0, explanation, None)?;
            }
            // One that is pending again, and was not stored anew, keeps its folder.
            let is_left = self.report.unexamined.len() > uncounted;
            if !is_left && self.report.pending.iter().all(|it| it.path != stored.folder()) {
                pending::settle(&stored)?;
            }
        }
        Ok(())
    }

    fn student(&self, index: u64) -> Student<'a> {
        Student { harness: &self.harnesses.for_case(index).1, deadline: self.clock, board: self.board }
    }

    pub fn enter(
        &mut self,
        Entry { index, equations, taken, is_varied, failed, report, mut explained, mut study, time }: Entry,
    ) -> Result<(), Error> {
        let mut has_compared = report.has_compared();
        for (case, failure) in failed.iter().flat_map(|case| report.failures.iter().map(move |it| (case, it))) {
            let causes = self.board.causes();
            let explanation = match explained.take() {
                Some((count, it)) if count == causes.len() || self.campaign.limit.time().is_some() => it,
                _ => explain(self.student(index).harness, &causes, case.clone(), failure.clone()),
            };
            has_compared |= explanation.has_compared;
            self.conclude(index, explanation, study.take())?;
        }
        self.report.count(equations, &report, has_compared);
        self.report.variations += u64::from(is_varied);
        taken.into_iter().for_each(|it| self.report.cover(it.set, Share { part: it.new, whole: it.all }));
        self.comparing += if has_compared { time } else { Duration::ZERO };
        Ok(())
    }

    /// Counts a failure for its causes. What has none is studied, unless there is a `study` of it.
    fn conclude(
        &mut self,
        index: u64,
        Explanation { causes: mut found, rest, .. }: Explanation,
        study: Option<Study>,
    ) -> Result<(), Error> {
        let study = match rest {
            Some((case, failure)) if failure.outsider.is_none() => self.file(index, &case, failure).map(|()| None)?,
            Some((case, failure)) => study.or_else(|| Some(self.student(index).examine(&case, &failure))),
            None => study,
        };
        match study {
            Some(Study::Explained(cause)) => found.push(cause),
            Some(Study::Form(cause, failure, trigger)) => self.add_form(cause, failure, trigger),
            Some(Study::Shrunk(finding, trigger)) => found.extend(self.settle(index, *finding, trigger)?),
            Some(Study::Dismissed) | None => {}
        }
        let causes = self.board.causes();
        for place in BTreeSet::from_iter(found.into_iter().map(|n| causes[n].place)) {
            match place {
                Place::Known(n) => self.report.known[n].cases += 1,
                Place::New(n) => self.report.findings[n].cases += 1,
            }
        }
        Ok(())
    }

    /// Gives the fault of `cause` a further trigger, and saves that in the folder of its finding.
    fn add_form(&mut self, cause: usize, failure: Failure, trigger: Trigger) {
        let causes = self.board.causes();
        if trigger.is_empty() || causes.iter().any(|it| it.trigger == trigger && it.failure.is_akin(&failure)) {
            return;
        }
        match causes[cause].place {
            Place::Known(n) => self.report.known[n].learn(&trigger),
            // The finding is reported all the same.
            Place::New(n) => _ = learned::save_trigger(&self.report.findings[n].path, &trigger),
        }
        self.board.add_form(Cause { failure, trigger, is_stored: false, ..Cause::clone(&causes[cause]) });
    }

    fn file(&mut self, index: u64, case: &Case, failure: Failure) -> Result<(), Error> {
        let position = self.faults.iter().position(|fault| fault.failure.is_like(&failure)).unwrap_or_else(|| {
            self.faults.push(Fault { failure: failure.clone(), cases: 0, state: Err((index, case.clone())) });
            self.faults.len() - 1
        });
        self.faults[position].cases += 1;
        // The analysis of assignments may be first to see what a later run will show, and a run is the better evidence.
        if self.faults[position].state.is_err() && !failure.theorem.is_about_paths() {
            self.faults[position].state =
                Ok(self.record(index, &self.student(index).shrunk(case.clone(), failure), None)?);
        }
        Ok(())
    }

    /// The cause that a shrunk failure of an outside pass or tool comes to: one of its family, or a new one. A signature tells a
    /// fault from the others. Without one that takes a trigger, and without that it is pending.
    fn settle(&mut self, index: u64, finding: Finding, trigger: Option<Trigger>) -> Result<Option<usize>, Error> {
        let (causes, failure) = (self.board.causes(), &finding.failure);
        if trigger.is_none() && !failure.has_signature {
            match self.report.pending.len() < pending::MOST_STORED {
                true => {
                    self.report.pending.push(self.store(index, &finding, None, &pending::folder(&self.campaign.out))?)
                }
                false => self.report.unexamined.push(index),
            }
            return Ok(None);
        }
        let stored = trigger.clone().filter(|_| !finding.is_unfinished);
        let place = Place::New(self.report.findings.len());
        let own = Cause::new(place, &finding.case, failure.clone(), stored.clone().unwrap_or_default());
        let position = match causes.iter().position(|it| it.has_form(&own)) {
            Some(position) => {
                self.add_form(position, own.failure, own.trigger);
                position
            }
            None => {
                let place = self.record(index, &finding, stored.as_ref())?;
                self.report.findings[place].cases = 0;
                self.shrunk.push((place, own.clone(), finding.case.clone()));
                self.board.add_form(own);
                causes.len()
            }
        };
        if let (false, Place::New(n)) = (failure.has_signature, self.board.causes()[position].place) {
            self.report.findings[n].examined.push(index);
        }
        Ok(Some(position))
    }

    fn record(&mut self, index: u64, finding: &Finding, trigger: Option<&Trigger>) -> Result<usize, Error> {
        let summary = self.store(index, finding, trigger, &self.campaign.out)?;
        self.report.findings.push(summary);
        Ok(self.report.findings.len() - 1)
    }

    fn store(
        &self,
        index: u64,
        finding: &Finding,
        trigger: Option<&Trigger>,
        out: &Path,
    ) -> Result<FindingSummary, Error> {
        let (setup, build) = (&self.campaign.setup, self.harnesses.for_case(index).0);
        // A case that is not well-formed may have no text. The report so far is worth keeping all the same.
        let stored = panics::catch(|| stored::write(finding, trigger, out, setup, build)).map_err(|panic| {
            Error::Impossible(format!("case {index} fails, and cannot be stored: a panic at {}", panic.location))
        })?;
        // One that cannot be stored is still in the report, whole.
        let unstored = stored.as_ref().err().map(|why| [why.to_string(), finding.case.inputs_csv()]);
        let path = stored.unwrap_or_else(|_| out.join(format!("case-{index}-{}", self.report.findings.len())));
        Ok(FindingSummary { unstored, ..FindingSummary::new(finding, trigger, path, index) })
    }

    pub fn close(&mut self) -> Result<(), Error> {
        for Fault { failure, cases, state } in std::mem::take(&mut self.faults) {
            let provisional = state.is_err();
            let position =
                state.or_else(|(index, case)| self.record(index, &self.student(index).shrunk(case, failure), None))?;
            let summary = &mut self.report.findings[position];
            (summary.cases, summary.provisional) = (cases, provisional);
        }
        self.absorb();
        self.report.sort_findings();
        Ok(())
    }

    /// Lists a finding under a later one that it would have been put down to, had that come first. Its folder moves into that
    /// of the other.
    fn absorb(&mut self) {
        let (causes, findings, mut gone) = (self.board.causes(), &mut self.report.findings, Vec::new());
        for &(place, ref own, ref case) in &self.shrunk {
            let is_later =
                |it: &Cause| it.place > own.place && !it.failure.has_signature && it.failure.is_akin(&own.failure);
            let wider = cause::present(&causes, case, is_later).into_iter().map(|n| &causes[n]);
            let first = wider.chain(causes.iter().filter(|it| is_later(it) && it.has_form(own))).next();
            if let Some(Place::New(other)) = first.map(|it| it.place) {
                let (cases, examined) = (findings[place].cases, std::mem::take(&mut findings[place].examined));
                findings[other].cases += cases;
                findings[other].examined.extend(examined);
                findings[other].examined.sort_unstable();
                let (from, within) = (findings[place].path.clone(), findings[other].path.join("forms"));
                // If it cannot move, it stays where it is.
                let _ = std::fs::create_dir_all(&within)
                    .and_then(|()| std::fs::rename(&from, within.join(from.file_name().unwrap_or_default())));
                gone.push(from);
            }
        }
        findings.retain(|finding| !gone.contains(&finding.path));
    }
}
