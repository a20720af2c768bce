//! Takes the reports of the cases in their order, puts each failure down to a cause, and shrinks those that have none yet.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use sheen_case::{Case, panics};
use sheen_cause::Trigger;
use sheen_harness::{Error, Failure, Finding, Harness, Report};

use crate::builds::Harnesses;
use crate::cause::{self, Cause, Causes, Explanation, explain};
use crate::deadline::Deadline;
use crate::known::Replayed;
use crate::{Campaign, CampaignReport, FindingSummary, learned, pending, stored};

/// What came of a case. The case is kept only if it failed.
pub(super) struct Entry {
    index: u64,
    equations: usize,
    failed: Option<Case>,
    report: Report,
    /// What its failure came to when there were so many causes. It holds as long as there are no more.
    explained: Option<(usize, Explanation)>,
    /// How long it took.
    pub time: Duration,
}

impl Entry {
    pub fn new(index: u64, mut case: Case, mut report: Report) -> Entry {
        case.inputs = report.inputs.take().unwrap_or(case.inputs);
        let equations = case.equations();
        Entry {
            index,
            equations,
            failed: (!report.failures.is_empty()).then_some(case),
            report,
            explained: None,
            time: Duration::ZERO,
        }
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
    clock: &'a Deadline<'a>,
    board: &'a Board,
    pub report: CampaignReport,
    /// For each cause, its position among the known findings, or else among the new ones.
    places: Vec<usize>,
    /// The shrunk case of each new cause, by the position of that.
    shrunk: Vec<(usize, Case)>,
    faults: Vec<Fault>,
    /// The time of the cases in which values were compared.
    pub comparing: Duration,
    /// The time that has gone to learning further forms of faults.
    learning: Duration,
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
        let (places, shrunk, faults, comparing, learning) = Default::default();
        Ledger { campaign, harnesses, clock, board, report, places, shrunk, faults, comparing, learning }
    }

    /// Lists a known finding, and takes its causes.
    pub fn know(&mut self, Replayed { summary, causes }: Replayed) {
        self.places.extend(causes.into_iter().map(|cause| self.board.add(cause)).map(|()| self.report.known.len()));
        self.learning = if summary.learned > 0 { self.clock.elapsed() } else { self.learning };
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
            for failure in harness.clone().with_variant(stored.variant()).check(&case)?.failures {
                let explanation = explain(&harness, &self.board.causes(), case.clone(), failure);
                self.conclude(0, explanation)?;
            }
            if self.report.pending.iter().all(|it| it.path != stored.folder()) {
                pending::settle(&stored)?;
            }
        }
        Ok(())
    }

    pub fn enter(
        &mut self,
        Entry { index, equations, failed, report, mut explained, time }: Entry,
    ) -> Result<(), Error> {
        let mut has_compared = report.has_compared();
        for (case, failure) in failed.iter().flat_map(|case| report.failures.iter().map(move |it| (case, it))) {
            let (causes, harness) = (self.board.causes(), &self.harnesses.for_case(index).1);
            let explanation = match explained.take() {
                // Once time is up, there is none to explain it anew.
                Some((count, it)) if count == causes.len() || self.clock.is_over() || self.stands(&it) => it,
                _ => explain(harness, &causes, case.clone(), failure.clone()),
            };
            has_compared |= explanation.has_compared;
            self.conclude(index, explanation)?;
        }
        self.report.count(equations, &report, has_compared);
        self.comparing += if has_compared { time } else { Duration::ZERO };
        Ok(())
    }

    /// Whether an explanation is worth keeping though there are more causes now. Without a time limit none is, so that the
    /// report does not depend on the pace of the threads.
    fn stands(&self, explanation: &Explanation) -> bool {
        explanation.rest.is_none() && self.campaign.limit.time().is_some()
    }

    /// Counts a failure for its causes, and shrinks what has none.
    fn conclude(
        &mut self,
        index: u64,
        Explanation { causes: mut found, rest, new_form, .. }: Explanation,
    ) -> Result<(), Error> {
        match rest {
            Some((case, failure)) if failure.outsider.is_none() => self.file(index, &case, failure)?,
            Some((case, failure)) => found.extend(self.examine(index, case, failure)?),
            None => {
                new_form.into_iter().for_each(|(cause, case, failure)| self.learn_form(index, cause, case, failure))
            }
        }
        let causes = self.board.causes();
        for (is_known, place) in BTreeSet::from_iter(found.into_iter().map(|n| (causes[n].is_known, self.places[n]))) {
            *if is_known { &mut self.report.known[place].cases } else { &mut self.report.findings[place].cases } += 1;
        }
        Ok(())
    }

    /// Learns the trigger of a case that fails with the signature of a `cause`, so that later cases are steered round it too.
    fn learn_form(&mut self, index: u64, cause: usize, case: Case, failure: Failure) {
        let (start, harness) = (Instant::now(), &self.harnesses.for_case(index).1);
        let left = self.clock.time_to_learn().saturating_sub(self.learning);
        let stop = || self.clock.is_closing() || start.elapsed() > left;
        // It may have been learned while this case waited.
        let causes = self.board.causes();
        let is_new =
            |case: &Case| cause::present(&causes, case, |it| !it.is_stored && it.failure.is_like(&failure)).is_empty();
        if self.campaign.limit.time().is_none() || stop() || !is_new(&case) {
            return;
        }
        let finding = harness.shrink(case, failure.clone(), stop);
        let trigger = cause::trigger(harness, &finding.case, &finding.failure, stop);
        if !stop() {
            self.add_form(cause, finding.failure, trigger);
        }
        self.learning += start.elapsed();
    }

    /// Gives the fault of `cause` a further trigger, and saves that in the folder of its finding.
    fn add_form(&mut self, cause: usize, failure: Failure, trigger: Trigger) {
        let (causes, place) = (self.board.causes(), self.places[cause]);
        if trigger.is_empty() || causes.iter().any(|it| it.trigger == trigger && it.failure.is_akin(&failure)) {
            return;
        }
        match causes[cause].is_known {
            true => self.report.known[place].learn(&trigger),
            // The finding is reported all the same.
            false => _ = learned::save_trigger(&self.report.findings[place].path, &trigger),
        }
        self.places.push(place);
        self.board.add(Cause { failure, trigger, is_known: causes[cause].is_known, is_stored: false });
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
        if self.clock.is_over() && !failure.is_signed && self.report.pending.len() >= pending::MOST_STORED {
            self.report.unexamined.push(index);
            return Ok(None);
        }
        let mut finding = self.shrunk(index, case, failure);
        let (stop, harness) = (|| self.clock.is_over(), &self.harnesses.for_case(index).1);
        // A trigger that could not be taken out of the whole case may well come out of what is left.
        if !stop()
            && let Explanation { causes: found, rest: None, .. } =
                explain(harness, &causes, finding.case.clone(), finding.failure.clone())
            && let Some(&position) = found.first()
        {
            return Ok(Some(position));
        }
        let trigger = cause::trigger(harness, &finding.case, &finding.failure, || stop() || finding.is_unfinished);
        // A signature tells a fault from the others. Without one, that takes a trigger.
        if stop() && !finding.failure.is_signed {
 finding.is_unfinished = true;
            let summary = self.store(
                index,
                &finding,
                None,
                &pending::folder(&self.campaign.out),
            )?;
            self.report.pending.push(summary);
            return Ok(None);
        }
        let is_same = |it: &Arc<Cause>| match trigger.family() {
            family @ Some(_) if !finding.failure.is_signed => {
                it.failure.is_akin(&finding.failure) && it.trigger.family() == family
            }
            _ => it.failure.is_like(&finding.failure) && it.trigger == trigger,
        };
        let position = match causes.iter().position(is_same) {
            Some(position) => {
                self.add_form(position, finding.failure.clone(), trigger);
                position
            }
            None => {
                let place =
                    self.record(index, &finding, Some(&trigger).filter(|_| !stop() && !finding.is_unfinished))?;
                self.report.findings[place].cases = 0;
                self.places.push(place);
                self.shrunk.push((causes.len(), finding.case.clone()));
                self.board.add(Cause { failure: finding.failure.clone(), trigger, is_known: false, is_stored: false });
                causes.len()
            }
        };
        if !finding.failure.is_signed && !self.board.causes()[position].is_known {
            self.report.findings[self.places[position]].examined.push(index);
        }
        Ok(Some(position))
    }

    /// Shrinks a case without letting it slip into another cause. It may gain the trigger of a fault that fails alike only by a
    /// step that keeps its meaning, since that shows it to be a form of that fault.
    fn shrunk(&self, index: u64, case: Case, failure: Failure) -> Finding {
        let causes = self.board.causes();
        let present =
            |case: &Case| cause::present(&causes, case, |it| !failure.is_signed && it.failure.is_akin(&failure));
        let is_allowed = |candidate: &Case, best: &Case| {
            let gained = present(candidate);
            gained.is_empty()
                || {
                    let before = present(best);
                    gained.iter().all(|it| before.contains(it))
                }
                || cause::means_the_same(candidate, best)
        };
        self.harnesses.for_case(index).1.shrink_within(case, failure.clone(), || self.clock.is_over(), is_allowed)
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
                state.or_else(|(index, case)| self.record(index, &self.shrunk(index, case, failure), None))?;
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
        for (position, case) in &self.shrunk {
            let (own, place) = (&causes[*position], self.places[*position]);
            let wider = cause::present(&causes, case, |it| {
                !it.is_known && !it.failure.is_signed && it.failure.is_akin(&own.failure)
            });
            if let Some(other) = wider.into_iter().map(|other| self.places[other]).find(|&other| other > place) {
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
