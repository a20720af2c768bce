//! From a failure to a finding.

use sheen_backend::Code;
use sheen_case::{Case, panics};
use sheen_normalize::Tally;
use sheen_shrink::shrink;
use sheen_trace::{History, Trace};

use crate::{Evidence, Failure, Finding, Harness};

/// How many time-outs are waited for while a case is shrunk.
const MOST_TIMEOUTS: usize = 12;

impl Harness {
    /// Shrinks a case on which it gives `failure`. It gives up early if `stop` says so.
    pub fn shrink(&self, case: Case, failure: Failure, stop: impl Fn() -> bool) -> Finding {
        let harness = self.until(&failure);
        let admits = |case: &Case| harness.outsider.as_ref().is_none_or(|outsider| outsider.admits(case));
        let (mut best, was_admitted, mut timeouts) = (failure, admits(&case), 0);
        let case = shrink(case, |candidate| {
            if stop() || timeouts >= MOST_TIMEOUTS || (was_admitted && !admits(candidate)) {
                return false;
            }
            let failures = harness.check(candidate).map(|report| report.failures).unwrap_or_default();
            timeouts += failures.iter().filter(|failure| failure.theorem == "ends_in_time").count();
            // What a run has shown should not be left to an analysis to claim.
            let found = failures
                .into_iter()
                .find(|found| found.is_like(&best) && (found.tick.is_some() || best.tick.is_none()));
            found.map(|found| best = found).is_some()
        });
        harness.finding(case, best)
    }

    /// A case on which it gives `failure`, as it is.
    fn finding(&self, case: Case, failure: Failure) -> Finding {
        let (mut evidence, mut traces) = (Evidence::default(), <[String; 2]>::default());
        // The pass, or the printer after it, may be what panics.
        let _ = panics::catch(|| {
            let (vars, mut code) = (case.vars(), Code::from(&case.program));
            let outputs = |trace: &Trace| trace.to_csv(vars, vars.output_ids());
            evidence.code[0] = code.to_string();
            traces[0] = outputs(&History::record(&case.program, &case.inputs).trace);
            for step in self.pipeline.steps() {
                if !step.applies_to(&code) {
                    continue;
                }
                evidence.code[0] = code.to_string();
                code = step.run(&code, "", &mut Tally::default());
            }
            if let Some(outsider) = &self.outsider {
                evidence.code[0] = code.to_string();
                return outsider.show(&case, code, &mut evidence);
            }
            evidence.code[1] = code.to_string();
            if let Some(mut machine) = code.machine(failure.stage) {
                traces[1] = outputs(&Trace::record(machine.as_mut(), &case.inputs).0);
            }
        });
        Finding::new(case, failure, traces, evidence)
    }
}
