//! The experiments on a failure: putting it down to causes, shrinking what has none, and learning its trigger.
//!
//! Under a time limit, the thread that found the failure makes them. Otherwise the [ledger](crate::ledger) does, in the order of
//! the cases, so that the findings do not depend on the pace of the threads.

use std::time::{Duration, Instant};

use sheen_case::{Case, Taken};
use sheen_cause::Trigger;
use sheen_harness::{Failure, Finding, Harness, Report};

use crate::board::Board;
use crate::cause::{self, Causes, Explanation, explain};
use crate::deadline::Deadline;
use crate::supply::Drawn;

/// What came of a case. The case is kept only if it failed.
pub(super) struct Entry {
    pub index: u64,
    pub equations: usize,
    pub taken: Vec<Taken>,
    /// Whether variations on it were checked too.
    pub is_varied: bool,
    pub failed: Option<Case>,
    pub report: Report,
    /// What its failure came to when there were so many causes.
    pub explained: Option<(usize, Explanation)>,
    /// What came of the rest of that, if it has been studied already.
    pub study: Option<Study>,
    /// How long it took to compare its values.
    pub time: Duration,
}

impl Entry {
    pub fn new(Drawn { index, mut case, taken, .. }: Drawn, mut report: Report) -> Entry {
        case.inputs = report.inputs.take().unwrap_or(case.inputs);
        let (equations, failed) = (case.equations(), (!report.failures.is_empty()).then_some(case));
        Entry {
            index,
            equations,
            taken,
            is_varied: false,
            failed,
            report,
            explained: None,
            study: None,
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

/// What a failure of an outside pass or tool comes to.
pub(super) enum Study {
    /// Once shrunk, it is put down to the cause at this position.
    Explained(usize),
    /// It is a form of that cause, with a trigger that is new.
    Form(usize, Failure, Trigger),
    /// It has no cause so far. It has a trigger unless the time ran out.
    Shrunk(Box<Finding>, Option<Trigger>),
    /// Only the quick commands of the tool have it.
    Dismissed,
}

#[derive(Clone, Copy)]
pub(super) struct Student<'a> {
    pub harness: &'a Harness,
    pub deadline: &'a Deadline<'a>,
    pub board: &'a Board,
}

impl Student<'_> {
    /// Studies what `explanation` leaves open, if anything. It is of the `nth` case that the campaign has run.
    pub fn follow(self, explanation: &Explanation, nth: u64) -> Option<Study> {
        match (&explanation.rest, &explanation.new_form) {
            (Some((case, failure)), _) => failure.outsider.is_some().then(|| self.examine(case, failure)),
            (None, Some((cause, case, failure))) if self.board.lessons.is_due(&failure.kind, nth) => {
                self.learn_form(*cause, case, failure)
            }
            (None, _) => None,
        }
    }

    pub fn examine(self, case: &Case, failure: &Failure) -> Study {
        let signed =
            |causes: &Causes| causes.iter().position(|it| failure.has_signature && it.failure.is_like(failure));
        if let Some(position) = signed(&self.board.causes()) {
            return Study::Explained(position);
        }
        let failure = &match self.harness.confirmed(case, failure) {
            Some(failure) => failure,
            None => return Study::Dismissed,
        };
        let (mut finding, stop) = (self.shrunk(case.clone(), failure.clone()), || self.deadline.is_over());
        // A trigger that could not be taken out of the whole case may well come out of what is left.
        if !stop()
            && !failure.has_signature
            && let Explanation { causes: found, rest: None, .. } =
                explain(self.harness, &self.board.causes(), finding.case.clone(), finding.failure.clone())
            && let Some(&position) = found.first()
        {
            return Study::Explained(position);
        }
        let trigger = cause::trigger(self.harness, &finding.case, &finding.failure, || stop() || finding.is_unfinished);
        finding.is_unfinished |= stop();
        let trigger = Some(trigger).filter(|_| !stop());
        Study::Shrunk(Box::new(finding), trigger)
    }

    /// Learns the trigger of a case that has the signature of a `cause`, so that later cases are steered round it too.
    fn learn_form(self, cause: usize, case: &Case, failure: &Failure) -> Option<Study> {
        let (start, left) = (Instant::now(), self.deadline.time_to_learn().checked_sub(self.board.learning_time())?);
        let stop = || self.deadline.is_closing() || start.elapsed() > left;
        let finding = (!stop()).then(|| self.harness.shrink_hastily(case.clone(), failure.clone(), stop))?;
        let trigger = cause::trigger(self.harness, &finding.0, &finding.1, stop);
        self.board.spend_on_learning(start.elapsed());
        let features = self.harness.outsider.as_ref().filter(|_| !stop())?.features(&finding.0);
        self.board.lessons.note(&failure.kind, features);
        trigger.taken_out_of(&finding.0).map(|_| Study::Form(cause, finding.1, trigger))
    }

    /// Shrinks a case without letting it slip into another cause. It may gain the trigger of a fault that fails alike only by a
    /// step that keeps its meaning, since that shows it to be a form of that fault.
    pub fn shrunk(self, case: Case, failure: Failure) -> Finding {
        let causes = self.board.causes();
        let present =
            |case: &Case| cause::present(&causes, case, |it| !failure.has_signature && it.failure.is_akin(&failure));
        let is_allowed = |candidate: &Case, best: &Case| {
            let (now, before) = (present(candidate), std::cell::LazyCell::new(|| present(best)));
            now.iter().all(|it| before.contains(it)) || cause::means_the_same(candidate, best)
        };
        self.harness.shrink_within(case, failure.clone(), || self.deadline.is_over(), is_allowed)
    }
}
