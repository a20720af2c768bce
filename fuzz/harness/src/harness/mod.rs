//! Takes a case through the pipeline, and checks the theorems at each stage.

mod pace;
mod run;
mod shrink;
mod source;

use std::borrow::Borrow;
use std::sync::Arc;
use std::time::Duration;

use sheen_backend::c::{Build, Outcome, Toolchain};
use sheen_backend::{Pipeline, Stage, c};
use sheen_case::Case;
use sheen_generate::Config;
use sheen_verify::Prover;

use crate::theorems::{Holds, once_reworded};
use crate::{Error, Expected, Failure, Outsider, Quick, Report, Theorem, generic};
use pace::Pace;
use run::{Run, never_panics};
use sheen_language::Numbers;

/// A case in which a pass changes so many places, or fewer, always gets its variations.
const FEW_PLACES: usize = 3;

/// Checks cases. It may be shared among threads.
#[derive(Clone)]
pub struct Harness {
    /// The passes that it takes a case through.
    pub pipeline: Pipeline,
    toolchains: Vec<Arc<Toolchain>>,
    generated: bool,
    rewords: bool,
    explores: bool,
    records: bool,
    prover: Option<Prover>,
    /// What is under test, if that is not Sheen's.
    pub outsider: Option<Arc<dyn Outsider>>,
    /// The one variant of its commands that is run, if not each.
    variant: Option<Box<str>>,
    pace: Arc<Pace>,
    /// The theorem whose failure is being looked for, if no other matters.
    sought: Option<Theorem>,
    quick: Quick,
}

/// A case that has reached C, and what that must give.
struct Pending {
    program: c::Program,
    expected: Expected,
}

impl Harness {
    /// A harness for generated cases, with every theorem. If the pipeline goes down to C, it needs a
    /// [toolchain](Harness::with_toolchain).
    pub fn new(pipeline: Pipeline) -> Harness {
        let (toolchains, prover, outsider, variant, pace, sought, quick) = Default::default();
        Harness {
            pipeline,
            toolchains,
            generated: true,
            rewords: true,
            explores: false,
            records: false,
            prover,
            outsider,
            variant,
            pace,
            sought,
            quick,
        }
    }

    /// For programs that people wrote. It leaves out the theorems that test the front end and the reference on variants
    /// of a program, which say nothing about that program.
    pub fn for_written_programs(self) -> Harness {
        Harness { generated: false, rewords: false, ..self }
    }

    /// Has programs that people wrote [reworded](crate::reword) all the same, unless it tests an outsider.
    pub fn rewording(self) -> Harness {
        Harness { rewords: self.outsider.is_none(), ..self }
    }

    /// For a campaign. It counts what each case covers, and tries a program that an outside pass has changed on
    /// [further inputs](crate::Oracle::on_further_traces). The theorems about the front end and the reference run on a sample of the cases.
    pub fn exploring(self) -> Harness {
        Harness { explores: true, quick: Quick::First, ..self }
    }

    /// Its reports have the code that the outsider has made.
    pub fn recording(self) -> Harness {
        Harness { records: true, ..self }
    }

    /// Makes this use of the quick commands of a tool.
    pub fn quickly(self, quick: Quick) -> Harness {
        Harness { quick, ..self }
    }

    /// For a stored case: it is checked as it is, on its own inputs.
    pub fn for_replay(self) -> Harness {
        Harness { explores: false, quick: Quick::Never, ..self }
    }

    /// Runs only this variant of a tool's commands, if the tool has it.
    pub fn with_variant(self, variant: Option<&str>) -> Harness {
        Harness { variant: variant.map(Box::from), ..self }
    }

    /// Builds and runs the C with this toolchain, besides any others.
    pub fn with_toolchain(mut self, toolchain: Arc<Toolchain>) -> Harness {
        self.toolchains.push(toolchain);
        self
    }

    /// Also gives each generated case, with random properties, to this prover; or else what an outside pass has made of it.
    pub fn with_prover(self, prover: Option<Prover>) -> Harness {
        Harness { prover, ..self }
    }

    /// Gives the code of the last stage to `outsider`, which is then what is under test.
    pub fn with_outsider(self, outsider: Arc<dyn Outsider>) -> Harness {
        Harness { outsider: Some(outsider), ..self.for_written_programs() }
    }

    /// The same harness, ended where `failure` is blamed.
    pub fn until(&self, failure: &Failure) -> Harness {
        let outsider = self.outsider.clone().filter(|_| failure.outsider.is_some());
        Harness {
            outsider,
            explores: false,
            quick: match (failure.quick, self.quick) {
                (Quick::Never, _) => Quick::Never,
                (_, Quick::Values) => Quick::Values,
                _ => Quick::First,
            },
            variant: failure.variant.as_ref().map(|it| it.as_str().into()),
            ..self.clone().ended_at(failure.stage)
        }
    }

    /// The same harness, without the stages after `last`.
    pub fn ended_at(self, last: Stage) -> Harness {
        Harness { pipeline: self.pipeline.until(last), ..self }
    }

    /// The name of the pass or the tool that it tests, if that is not Sheen's.
    pub fn outsider(&self) -> Option<&str> {
        self.outsider.as_deref().map(Outsider::name)
    }

    /// What of `config` may be generated for what is under test.
    pub fn config(&self, config: &Config) -> Config {
        self.outsider.as_ref().map_or_else(|| config.clone(), |it| it.config(config))
    }

    /// A case that was made for [its configuration](Harness::config), as what is under test may be given that; if it may.
    pub fn fitted(&self, case: Case) -> Option<Case> {
        match &self.outsider {
            Some(outsider) => outsider.fitted(case),
            None => Some(case),
        }
    }

    /// A case that it did not generate, as what is under test may be given that; if it may.
    pub fn adopt(&self, case: Case) -> Option<Case> {
        match &self.outsider {
            Some(outsider) => outsider.adopt(case),
            None => Some(case),
        }
    }

    /// Whether `case` can be given to what is under test at all.
    pub fn can_take(&self, case: &Case) -> bool {
        let has_numbers = self.pipeline.end() < Stage::C || case.program.numbers == Numbers::Machine;
        has_numbers && self.adopt(case.clone()).is_some()
    }

    /// An edited case, cut to the ticks at which its outputs are specified; if it may be expected to get that right.
    pub fn trimmed(&self, case: Case) -> Option<Case> {
        match &self.outsider {
            Some(outsider) => outsider.trimmed(case),
            None => Some(case),
        }
    }

    /// Checks a case.
    pub fn check(&self, case: &Case) -> Result<Report, Error> {
        Ok(self.check_all(&[case])?.remove(0))
    }

    /// A case to check next, if a pass has rewritten `case` and its `report` shows no failure: variations on the places that it
    /// has changed. A pass that changes many places is well tested as it is, so it gets those only now and then.
    pub fn variations(&self, case: &Case, report: &Report, config: &Config) -> Option<Case> {
        let mut rng = fastrand::Rng::with_seed(!case.seed);
        let is_due =
            report.failures.is_empty() && !report.places.is_empty() && rng.usize(..report.places.len()) < FEW_PLACES;
        is_due.then(|| sheen_shapes::variations(&case.program, &report.places, config, rng.u64(..)))?.map(Case::from)
    }

    /// How long a run that is expected to hang is waited for.
    pub fn short_wait(&self) -> Duration {
        self.pace.limit(4, Duration::from_millis(250))
    }

    /// How long a run of what is under test may take before it is all but sure to hang.
    pub fn long_wait(&self) -> Duration {
        self.pace.limit(10, Duration::from_secs(2))
    }

    /// The report of a case that the outsider has already [got right](Outsider::clear).
    pub fn cleared(&self, case: &Case) -> Result<Report, Error> {
        Harness { outsider: None, ..self.clone() }.check(case)
    }

    /// Checks several, with one run of each C compiler for them all.
    pub fn check_all(&self, cases: &[impl Borrow<Case>]) -> Result<Vec<Report>, Error> {
        if self.pipeline.end() == Stage::C && self.toolchains.is_empty() {
            return Err(Error::Impossible("the pipeline goes down to C, and the harness has no toolchain".to_owned()));
        }
        let (mut reports, mut pending) = (Vec::with_capacity(cases.len()), Vec::new());
        for (position, case) in cases.iter().map(Borrow::borrow).enumerate() {
            let (mut report, compiled) = Run::check(self, position, case)?;
            pending.extend(compiled.map(|compiled| (position, compiled, None)));
            match report.failures.is_empty().then(|| never_panics(|| self.reworded(case))) {
                Some(Ok(Some((text, reworded)))) => {
                    let written = Harness { explores: false, ..self.clone().for_written_programs() };
                    let (its, compiled) = Run::check(&written, cases.len() + position, &reworded)?;
                    report.failures.extend(its.failures.into_iter().map(|failure| once_reworded(failure, &text)));
                    pending.extend(compiled.map(|compiled| (position, compiled, Some(text))));
                }
                Some(Err(failure)) => {
                    report.failures.push(Failure { theorem: Theorem::RewordingChangesNothing, ..failure });
                }
                _ => {}
            }
            reports.push(report);
        }
        c::Link::check()?;
        for toolchain in &self.toolchains {
            let outcomes = toolchain
                .run(&pending.iter().map(|(_, case, _)| (&case.program, &case.expected.inputs)).collect::<Vec<_>>())?;
            let mut outcomes = outcomes.into_iter();
            pending.retain(|(position, case, text)| {
                let failure = outcomes.next().and_then(|outcome| judge(case, outcome).err());
                let failure = failure.map(|failure| naming(toolchain, failure));
                let failure = failure.map(|failure| text.iter().fold(failure, |it, text| once_reworded(it, text)));
                // What is wrong with a case as it is, is likely to be wrong once it is reworded.
                let (failures, is_right) = (&mut reports[*position].failures, failure.is_none());
                failures.extend(
                    failure.filter(|_| text.is_none() || failures.is_empty()).map(|it| it.blaming(Stage::C, None)),
                );
                is_right
            });
        }
        pending
            .iter()
            .filter(|(.., text)| text.is_none())
            .for_each(|(position, ..)| reports[*position].passed.push(Stage::C));
        Ok(reports)
    }
}

/// `failure` with the build that showed it, unless that is the usual one or a sanitizer speaks for itself.
fn naming(toolchain: &Toolchain, mut failure: Failure) -> Failure {
    if !matches!(toolchain.build(), Build::Plain | Build::Sanitized | Build::MemorySanitized) {
        let end = failure.message.find('\n').unwrap_or(failure.message.len());
        failure.message.insert_str(end, &format!(", when built with `{}`", toolchain.summary()));
    }
    failure
}

fn judge(case: &Pending, outcome: Outcome) -> Holds {
    let telling = |complaint: &str| {
        let line = complaint
            .lines()
            .find(|line| line.contains("error") || line.contains("Sanitizer"))
            .or(complaint.lines().next());
        let line = line.unwrap_or_default().rsplit("error: ").next().unwrap_or_default();
        // A sanitizer's line begins with a process number, and goes on with addresses.
        line.rsplit("==").next().unwrap_or_default().split(" on ").next().unwrap_or_default().to_owned()
    };
    let failure = |theorem, what: &str, complaint: String| {
        let line = telling(&complaint);
        Err(Failure::new(
            theorem,
            format!("{what}: {}", generic(line.split(':').take(3).collect::<String>().as_str())),
            format!("{what}: {line}\n{complaint}"),
        ))
    };
    match outcome {
        Outcome::Ran(actual) => case.expected.is_refined_by(&actual, None),
        Outcome::Refused(complaint) => failure(Theorem::IsWellFormed, "the C does not build", complaint),
        Outcome::Crashed(complaint) => failure(Theorem::RefinesReference, "the C crashes", complaint),
    }
}
