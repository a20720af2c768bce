//! One case on its way through the stages.

use std::time::Instant;

use sheen_backend::c::Build;
use sheen_backend::{Code, Stage, Step};
use sheen_case::{Case, panics};
use sheen_normalize::Tally;

use super::Pending;
use crate::theorems::Holds;
use crate::{Error, Failure, Harness, Oracle, Report, Writes, theorems};

pub(super) struct Run<'h> {
    harness: &'h Harness,
    /// The stage that is being checked, and the outsider once it has the code.
    blamed: (Stage, Option<&'h str>),
    report: Report,
    tally: Tally,
}

impl Run<'_> {
    /// Checks all but the C of the case at `position` in its batch.
    pub fn check(harness: &Harness, position: usize, case: &Case) -> Result<(Report, Option<Pending>), Error> {
        let mut run =
            Run { harness, blamed: (Stage::Source, None), report: Report::default(), tally: Tally::default() };
        let outcome = panics::catch(|| run.case(position, case)).unwrap_or_else(|panic| {
            let kind = format!("a panic at {}", panic.location.rsplit(['/', '\\']).next().unwrap_or_default());
            Err(Failure::new("never_panics", kind, format!("it panics at {}: {}", panic.location, panic.message)))
        });
        let pending = outcome.unwrap_or_else(|failure| {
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
        let mut oracle = Oracle::new(&source, &case.inputs, history, &mut self.report);
        let (mut code, prefix) = (Code::from(&*source), format!("p{position}_"));
        for step in self.harness.pipeline.steps() {
            self.blamed.0 = step.stage;
            if !step.applies_to(&code) {
                continue;
            }
            let after = step.run(&code, &prefix, &mut self.tally);
            if let Code::C(program) = after {
                let Oracle { main, inputs, expected, .. } = oracle;
                return Ok(Ok(Some(Pending { program, main, inputs, expected })));
            }
            let has_sanitizer = || self.harness.toolchains.iter().any(|it| it.build() == Build::MemorySanitized);
            // A sanitizer should see what a skipped pass leaves undone.
            let goes_on = step.skipped && has_sanitizer();
            match self.step(step, &code, &after, &mut oracle) {
                Ok(()) => self.report.passed.push(step.stage),
                Err(failure) if goes_on => self.fail(failure),
                Err(failure) => return Err(failure),
            }
            code = after;
        }
        let Some(outsider) = &self.harness.outsider else { return Ok(Ok(None)) };
        self.blamed.1 = Some(outsider.name());
        (oracle.explores, oracle.prover) =
            (self.harness.explores, self.harness.prover.clone().filter(|_| self.harness.explores));
        (oracle.seed, oracle.variant, oracle.sought) = (case.seed, self.harness.variant.clone(), self.harness.sought);
        let start = Instant::now();
        let holds = outsider.check(self.blamed.0, &code, &mut oracle);
        if oracle.sought.is_none() && holds.as_ref().is_ok_and(|holds| !holds.as_ref().is_err_and(Failure::is_time_out))
        {
            self.harness.pace.note(start.elapsed());
        }
        oracle.shares.drain(..).for_each(|(name, holds)| self.report.coverage.count(name, holds));
        self.report.proofs = oracle.proofs;
        self.report.inputs = oracle.has_other_inputs.then_some(oracle.inputs);
        holds.map_or_else(|error| Ok(Err(error)), |holds| holds.map(|()| Ok(None)))
    }

    fn step(&mut self, step: &Step, before: &Code, after: &Code, oracle: &mut Oracle) -> Holds {
        let stage = step.stage;
        // What a pass has left as it was need not be checked or run again. It must still keep the promises of the stage.
        let is_changed = match (before, after) {
            (Code::Blocks(old), Code::Lustre(new)) => old.as_lustre() != Some(new),
            _ => before != after,
        };
        let is_idempotent = || theorems::is_idempotent(after, |code, tally| step.run(code, "", tally));
        if is_changed {
            theorems::is_well_formed(after)?;
        }
        match (before, after) {
            (Code::Blocks(old), Code::Blocks(new)) => {
                theorems::blocks_are_gone(stage, new)?;
                if !is_changed {
                    return Ok(());
                }
                oracle.history = theorems::history_is_preserved(&old.outline, &oracle.history, new, &oracle.inputs)?;
                is_idempotent()
            }
            (Code::Blocks(_), Code::Lustre(new)) => {
                if is_changed {
                    oracle.follow(new)?;
                    theorems::nil_is_kept(&oracle.main, &oracle.expected, &oracle.history.trace)?;
                }
                theorems::clocks_are_aligned(new, &oracle.history)
            }
            (Code::Lustre(old), Code::Lustre(new)) => {
                theorems::is_in_promised_form(stage, new)?;
                if stage == Stage::Init {
                    theorems::one_flag_per_clock(old, new)?;
                }
                match stage {
                    _ if !is_changed => return Ok(()),
                    Stage::Lower => oracle.follow(new)?,
                    _ => oracle.history = theorems::history_is_preserved(old, &oracle.history, new, &oracle.inputs)?,
                }
                is_idempotent()
            }
            (Code::Obc(old), Code::Obc(new)) if stage == Stage::Arginit => {
                let added = new.assignments().saturating_sub(old.assignments()) as u64;
                self.report.writes = Some(Writes { added, naive: old.variables() as u64 });
                let actual = theorems::arguments_are_defined(old, new, &oracle.inputs)?;
                theorems::refines_reference(&oracle.main, &oracle.expected, &actual, None)?;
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
