//! From a failure to a finding.

use std::time::{Duration, Instant};

use sheen_backend::Code;
use sheen_case::{Case, panics};
use sheen_normalize::Tally;
use sheen_process::Patience;
use sheen_shrink::Shrinker;
use sheen_trace::{Excerpt, History, Trace};

use crate::{Evidence, Failure, Finding, Harness, Quick};

/// How long the case of an outside pass or tool is shrunk for at most.
const BUDGET: Duration = Duration::from_secs(120);

/// How many runs may go to finding the last step of a shrinking that holds.
const MOST_CONFIRMATIONS: usize = 5;

impl Harness {
    /// Shrinks a case on which it gives `failure`. It gives up early if `stop` says so.
    pub fn shrink(&self, case: Case, failure: Failure, stop: impl Fn() -> bool) -> Finding {
        self.shrink_within(case, failure, stop, |_, _| true)
    }

    /// The same, among the candidates that are `allowed` after the smallest case so far.
    pub fn shrink_within(
        &self,
        case: Case,
        failure: Failure,
        stop: impl Fn() -> bool,
        allowed: impl Fn(&Case, &Case) -> bool,
    ) -> Finding {
        let (harness, (mut steps, mut is_unfinished)) =
            (self.until(&failure), self.steps(case, &failure, &stop, allowed));
        // What was taken for a hang may have been slow, and the usual commands have the last word. With no variant given,
        // the usual one comes first.
        let any = Harness { variant: None, quick: Quick::Never, ..harness.clone() };
        let confirmed = |case: &Case| match failure.is_time_out() {
            true => any.check(case).ok()?.failures.into_iter().find(Failure::is_time_out),
            false => any.fails_like(case, &failure),
        };
        let (mut sure, mut next, mut doubtful) = (0, steps.len() - 1, steps.len());
        for _ in 0..MOST_CONFIRMATIONS {
            if harness.outsider.is_none() || (stop() && failure.is_time_out()) || next == sure && steps.len() > 1 {
                break;
            }
            match confirmed(&steps[next].0) {
                Some(found) => (steps[next].1, sure) = (Failure { quick: failure.quick, ..found }, next),
                None => (doubtful, is_unfinished) = (next, true),
            }
            next = sure.midpoint(doubtful);
            if next == sure {
                break;
            }
        }
        let is_trusted = harness.outsider.is_none() || doubtful == steps.len();
        let (case, best) = steps.swap_remove(if is_trusted { steps.len() - 1 } else { sure });
        let harness = Harness { quick: Quick::Never, ..harness };
        Finding { is_unfinished, ..harness.briefly(&failure, || harness.finding(case, best)) }
    }

    /// The `failure` of `case`; or, if only the quick commands of a tool have been run, how the usual ones fail on it.
    pub fn confirmed(&self, case: &Case, failure: &Failure) -> Option<Failure> {
        if failure.quick != Quick::Values {
            return Some(failure.clone());
        }
        self.until(failure).quickly(Quick::First).check(case).ok()?.failures.into_iter().next()
    }

    /// The smallest case and its failure, with nothing confirmed and no evidence gathered.
    pub fn shrink_hastily(&self, case: Case, failure: Failure, stop: impl Fn() -> bool) -> (Case, Failure) {
        self.steps(case, &failure, &stop, |_, _| true).0.pop().expect("the case itself is a step")
    }

    /// The steps from `case` to the smallest, as far as one may have to be taken back; and whether they were cut short.
    fn steps(
        &self,
        case: Case,
        failure: &Failure,
        stop: &impl Fn() -> bool,
        allowed: impl Fn(&Case, &Case) -> bool,
    ) -> (Vec<(Case, Failure)>, bool) {
        let (harness, start) = (self.hasty(failure), Instant::now());
        let is_over = || stop() || (harness.outsider.is_some() && start.elapsed() > BUDGET);
        let (mut shrinker, was_admitted) = (Shrinker::new(case.clone()), harness.admits(&case));
        if let Some((tick, difference)) =
            failure.tick.zip(failure.difference.as_ref()).filter(|_| harness.outsider.is_some())
        {
            shrinker.aim_at(difference.column.var, tick);
        }
        let mut steps = vec![(case, failure.clone())];
        while let Some(candidate) = shrinker.candidate() {
            if is_over() {
                return (steps, true);
            }
            let is_fit = allowed(&candidate, &shrinker.best) && (!was_admitted || harness.admits(&candidate));
            let found = is_fit.then(|| harness.fails_like(&candidate, &steps[steps.len() - 1].1)).flatten();
            if let Some(found) = found {
                steps.truncate(if failure.is_time_out() || harness.quick == Quick::Only { usize::MAX } else { 0 });
                steps.push((candidate.clone(), found));
                shrinker.accept(candidate);
            }
        }
        (steps, false)
    }

    /// The same harness, with the quick commands of a tool as far as those show `failure`.
    pub fn hasty(&self, failure: &Failure) -> Harness {
        self.until(failure).quickly(failure.quick)
    }

    /// Whether what is under test may be expected to get a case right.
    pub fn admits(&self, case: &Case) -> bool {
        self.outsider.as_ref().is_none_or(|outsider| outsider.admits(case))
    }

    /// How `case` fails, if that is like `failure`. A hang is not waited out.
    pub fn fails_like(&self, case: &Case, failure: &Failure) -> Option<Failure> {
        let harness = Harness { sought: Some(failure.theorem).filter(|_| failure.has_signature), ..self.clone() };
        let failures = self.briefly(failure, || harness.check(case)).map(|report| report.failures).unwrap_or_default();
        // What a run has shown should not be left to an analysis to claim.
        let is_like = |found: &Failure| found.is_like(failure) && (found.tick.is_some() || failure.tick.is_none());
        // What a tool has left in memory may or may not read as a value.
        let is_garbled =
            |found: &Failure| found.difference.is_some() != failure.difference.is_some() && found.is_akin(failure);
        failures.into_iter().find(|found| is_like(found) || is_garbled(found))
    }

    /// Does `work` with little patience for an outsider; with very little, if `failure` is a hang, since most runs then are.
    fn briefly<T>(&self, failure: &Failure, work: impl FnOnce() -> T) -> T {
        match self.outsider {
            None => work(),
            Some(_) if failure.is_time_out() => Patience::of(self.short_wait()).during(work),
            Some(_) => Patience::of(self.long_wait()).during(work),
        }
    }

    /// A case on which it gives `failure`, as it is.
    fn finding(&self, case: Case, failure: Failure) -> Finding {
        let (mut evidence, mut traces) = (Evidence::default(), <[Option<Excerpt>; 2]>::default());
        // The pass, or the printer after it, may be what panics.
        let _ = panics::catch(|| {
            let (vars, mut code) = (case.vars(), Code::from(&case.program));
            let outputs = |trace| Some(Excerpt::new(vars, vars.output_ids(), trace));
            evidence.code[0] = code.to_string();
            traces[0] = outputs(History::record(&case.program, &case.inputs).trace);
            for step in self.pipeline.steps_for(&case.program) {
                evidence.code[0] = code.to_string();
                code = step.run(&code, "", &mut Tally::default());
            }
            if let Some(outsider) = &self.outsider {
                evidence.code[0] = code.to_string();
                return outsider.show(&case, &failure, code, &mut evidence);
            }
            evidence.code[1] = code.to_string();
            if let Some(mut machine) = code.machine(failure.stage) {
                traces[1] = outputs(Trace::record(machine.as_mut(), &case.inputs).0);
            }
        });
        Finding::new(case, failure, traces, evidence)
    }
}
