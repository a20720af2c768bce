//! One case on its way through the stages.

use std::time::Instant;

use sheen_backend::c::Build;
use sheen_backend::{Code, Stage, Step};
use sheen_case::{Case, panics};
use sheen_language::lustre::Program;
use sheen_normalize::Tally;
use sheen_trace::History;

use super::Pending;
use crate::coverage::Turn;
use crate::theorems::Holds;
use crate::{Error, Expected, Failure, Harness, Options, Oracle, Outcome, Outsider, Report, Theorem, Writes, theorems};

pub(super) struct Run<'h> {
    harness: &'h Harness,
    /// The stage that is being checked, and the outsider once it has the code.
    blamed: (Stage, Option<&'h str>),
    report: Report,
    tally: Tally,
    /// The history of the latest stage in Lustre.
    history: Option<History>,
}

/// What `work` gives, where a panic is a failure.
pub(super) fn never_panics<T>(work: impl FnOnce() -> Holds<T>) -> Holds<T> {
    panics::catch(work).unwrap_or_else(|panic| {
        let kind = format!("a panic at {}", panic.location.rsplit(['/', '\\']).next().unwrap_or_default());
        Err(Failure::new(Theorem::NeverPanics, kind, format!("it panics at {}: {}", panic.location, panic.message)))
    })
}

impl Run<'_> {
    /// Checks all but the C of the case at `position` in its batch.
    pub fn check(harness: &Harness, position: usize, case: &Case) -> Result<(Report, Option<Pending>), Error> {
        let mut run = Run {
            harness,
            blamed: (Stage::Source, None),
            report: Report::default(),
            tally: Tally::default(),
            history: None,
        };
        let pending = never_panics(|| run.case(position, case)).unwrap_or_else(|failure| {
            run.fail(failure);
            Ok(None)
        })?;
        run.report.coverage.add_rules(&run.tally);
        Ok((run.report, pending))
    }

    fn fail(&mut self, failure: Failure) {
        self.report.failures.push(failure.blaming(self.blamed.0, self.blamed.1));
    }

    fn case(&mut self, position: usize, case: &Case) -> Holds<Result<Option<Pending>, Error>> {
        let (source, history) = self.harness.source(case, &mut self.report)?;
        let mut oracle = Oracle::new(&source, &case.inputs, &history, &mut self.report);
        self.history = Some(history);
        let Some(outsider) = &self.harness.outsider else {
            let Code::C(program) = self.compile(position, case, &mut oracle)? else { return Ok(Ok(None)) };
            return Ok(Ok(Some(Pending { program, expected: oracle.expected })));
        };
        // In a campaign only the outsider is on trial. Sheen's own stages are checked once there is a failure to place.
        let trusted = self.harness.explores.then(|| panics::catch(|| self.unchecked(&source)).ok()).flatten();
        let is_trusted = trusted.is_some();
        let code = trusted.map_or_else(|| self.compile(position, case, &mut oracle), Ok)?;
        let holds = match self.try_outsider(&**outsider, case, &code, &mut oracle) {
            Ok(holds) => holds,
            Err(error) => return Ok(Err(error)),
        };
        if holds.is_err() && is_trusted {
            self.history = Some(History::record(&source, &oracle.expected.inputs));
            self.compile(position, case, &mut oracle)?;
        }
        self.blamed = (self.harness.pipeline.end(), Some(outsider.name()));
        holds.map(|()| Ok(None))
    }

    /// The code of the last stage, with nothing checked.
    fn unchecked(&mut self, source: &Program) -> Code {
        let steps = self.harness.pipeline.steps_for(source);
        steps.fold(source.into(), |code, step| step.run(&code, "", &mut self.tally))
    }

    /// The same, with the theorems of each stage but C.
    fn compile(&mut self, position: usize, case: &Case, oracle: &mut Oracle) -> Holds<Code> {
        let (mut code, prefix) = (Code::from(oracle.source), format!("p{position}_"));
        for step in self.harness.pipeline.steps_for(oracle.source) {
            self.blamed.0 = step.stage;
            let after = step.run(&code, &prefix, &mut self.tally);
            if step.stage == Stage::C {
                return Ok(after);
            }
            let has_sanitizer = || self.harness.toolchains.iter().any(|it| it.build() == Build::MemorySanitized);
            // A sanitizer should see what a skipped pass leaves undone.
            let goes_on = step.skipped && has_sanitizer();
            match self.step(step, &code, &after, oracle) {
                Err(failure) if goes_on => self.fail(failure),
                holds => holds.map(|()| self.report.passed.push(step.stage))?,
            }
            if self.harness.generated && !step.skipped && Turn::stage_of(case) == Some(step.stage) {
                theorems::code_reads_back(step.stage, &after, &oracle.expected)?;
                theorems::embedding_refines_reference(&after, &oracle.expected)?;
            }
            code = after;
        }
        Ok(code)
    }

    fn try_outsider(
        &mut self,
        outsider: &dyn Outsider,
        case: &Case,
        code: &Code,
        oracle: &mut Oracle,
    ) -> Result<Holds, Error> {
        let Harness { explores, records, sought, variant, prover, quick, .. } = self.harness.clone();
        oracle.options =
            Options { seed: case.seed, explores, records, variant, sought, quick, prover: prover.filter(|_| explores) };
        let start = Instant::now();
        let holds = never_panics(|| Ok(outsider.check(self.harness.pipeline.end(), code, oracle)))
            .unwrap_or_else(|panic| Ok(Err(panic)));
        if sought.is_none() && holds.as_ref().is_ok_and(|holds| !holds.as_ref().is_err_and(Failure::is_time_out)) {
            self.harness.pace.note(start.elapsed());
        }
        let Outcome { shares, proofs, is_changed, places, made, writes, has_other_inputs } =
            std::mem::take(&mut oracle.outcome);
        (self.report.places, self.report.made) = (places, made);
        shares.into_iter().for_each(|(name, holds)| self.report.coverage.count(name, holds));
        (self.report.proofs, self.report.is_changed, self.report.writes) =
            (proofs, is_changed, writes.or(self.report.writes));
        self.report.inputs = has_other_inputs.then(|| oracle.expected.inputs.clone());
        holds
    }

    /// The history of `new`, which the pass of `stage` has made of `old`. Most passes keep each stream of each instance.
    fn keeps_the_meaning(&self, stage: Stage, [old, new]: [&Program; 2], expected: &Expected) -> Holds<History> {
        if let Some(history) =
            self.history.as_ref().filter(|_| !matches!(stage, Stage::Expand | Stage::Reset | Stage::Lower))
        {
            return theorems::history_is_preserved(old, history, new, &expected.inputs);
        }
        theorems::history_such_that(new, &expected.inputs, |history| {
            expected.is_refined_by(&history.trace, history.stuck.as_ref())?;
            if stage == Stage::Lower {
                Ok(())
            } else {
                theorems::nil_is_kept(&expected.main, &expected.trace, &history.trace)
            }
        })
    }

    fn step(&mut self, step: &Step, before: &Code, after: &Code, oracle: &mut Oracle) -> Holds {
        let stage = step.stage;
        // What a pass has left as it was need not be checked or run again. It must still keep the promises of the stage.
        let is_changed = before != after;
        if is_changed {
            theorems::is_well_formed(after)?;
        }
        match (before, after) {
            (Code::Lustre(old), Code::Lustre(new)) => {
                theorems::is_in_promised_form(stage, new)?;
                if stage == Stage::Init {
                    theorems::one_flag_per_clock(old, new)?;
                }
                if is_changed {
                    self.history = Some(self.keeps_the_meaning(stage, [old, new], &oracle.expected)?);
                    theorems::is_idempotent(after, |code, tally| step.run(code, "", tally))?;
                }
                // The clocks within a branch are explicit from here on.
                let explicit = self.history.as_ref().filter(|_| stage == Stage::Reset);
                explicit.map_or(Ok(()), |history| theorems::clocks_are_aligned(new, history))
            }
            (Code::Obc(old), Code::Obc(new)) if stage == Stage::Arginit => {
                self.report.writes = self.report.writes.or(Some(Writes::of(old, new)));
                let actual = theorems::arguments_are_defined(old, new, &oracle.expected.inputs)?;
                oracle.expected.is_refined_by(&actual, None)?;
                theorems::arguments_are_assigned(new)?;
                theorems::no_needless_writes(old, new)
            }
            _ => {
                if stage.is_optimization() {
                    oracle.observe_interface_only();
                }
                // The stage `schedule` has an interpreter of its own.
                if is_changed || stage == Stage::Schedule { oracle.holds_of(stage, after) } else { Ok(()) }
            }
        }
    }
}
