//! A fault, with a shrunk case that shows it.

mod stored;

use std::fmt;

use sheen_frontend::lustre::Style;
use sheen_normalize::Tally;
use sheen_semantics::trace::Trace;
pub(crate) use stored::MANIFEST;
pub use stored::StoredFinding;

use crate::outside::Evidence;
use crate::{Case, Code, Failure, Harness, History, panics, shrink};

/// How many time-outs are waited for while a case is shrunk.
const MOST_TIMEOUTS: usize = 12;

/// A fault, with a case that shows it. It displays as the failure, the program, its inputs and what the pass made of
/// it.
#[non_exhaustive]
pub struct Finding {
    /// The case.
    pub case: Case,
    /// How it fails.
    pub failure: Failure,
    /// What the reference gives for the outputs, and what the stage gave if it got that far, as CSV.
    traces: [String; 2],
    evidence: Evidence,
}

/// A finding as text alone, which is how a page shows it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exhibit {
    pub blamed: String,
    pub message: String,
    pub tick: Option<usize>,
    pub variable: Option<String>,
    pub program: String,
    /// The inputs, what the reference gives, and what the stage gave, as CSV.
    pub traces: [String; 3],
    /// The code before the guilty pass, and after it.
    pub code: [String; 2],
}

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
            let (vars, mut code) = (case.vars(), Code::Lustre(case.program.clone()));
            let outputs = |trace: &Trace| trace.to_csv(vars, vars.output_ids());
            evidence.code[0] = code.to_string();
            traces[0] = outputs(&History::record(&case.program, &case.inputs).trace);
            for step in self.pipeline.steps() {
                evidence.code[0] = code.to_string();
                code = step.run(&code, "", &mut Tally::default());
            }
            if let Some(outsider) = &self.outsider {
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

impl Finding {
    /// The `traces` are kept unless the failure has two of its own.
    pub(crate) fn new(case: Case, failure: Failure, mut traces: [String; 2], evidence: Evidence) -> Finding {
        if let Some(difference) = &failure.difference {
            let shown = difference.vars.ids().skip(difference.vars.inputs().len());
            traces =
                [&difference.expected, &difference.actual].map(|trace| trace.to_csv(&difference.vars, shown.clone()));
        }
        Finding { case, failure, traces, evidence }
    }

    /// The program: in the syntax of the tool that is blamed, or else in the plainest spelling.
    pub(crate) fn program_text(&self) -> String {
        match self.evidence.commands.is_empty() {
            true => self.case.program.print(Style { infer_sampling: true, ..Style::default() }),
            false => self.evidence.code[0].clone(),
        }
    }

    pub(crate) fn exhibit(&self) -> Exhibit {
        let Finding { case, failure, traces: [expected, actual], evidence } = self;
        Exhibit {
            blamed: failure.blamed().to_owned(),
            message: failure.message.clone(),
            tick: failure.tick,
            variable: failure.difference.as_ref().map(|difference| difference.column.name.clone()),
            program: case.program.to_string(),
            traces: [case.inputs_csv(), expected.clone(), actual.clone()],
            code: evidence.code.clone(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [before, after] = &self.evidence.code;
        write!(f, "{}\n{}\n-- inputs\n{}", self.failure, self.program_text(), self.case.inputs_csv())?;
        write!(f, "\n-- before the pass\n{before}\n-- after the pass\n{after}")
    }
}

/// As it displays, since this is what a failed test prints.
impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Finding {}
