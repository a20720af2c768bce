//! One case on its way through the stages.

use std::borrow::Cow;
use std::time::Instant;

use sheen_backend::c::Build;
use sheen_backend::{Code, Stage, Step};
use sheen_case::{Case, panics};
use sheen_language::blocks::Program;
use sheen_language::lustre;
use sheen_normalize::Tally;
use sheen_normalize::blocks::remove;
use sheen_trace::History;

use super::Pending;
use crate::theorems::Holds;
use crate::{Coverage, Error, Failure, Harness, Oracle, Report, Writes, theorems};

/// How many ticks a theorem about the reference itself gets, when it is not its turn.
const SHORT_RUN: usize = 5;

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
        let (source, history) = self.source(case)?;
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

    fn source<'c>(&mut self, case: &'c Case) -> Holds<(Cow<'c, Program>, History)> {
        let (text, program) = match self.harness.generated {
            true => {
                theorems::reads_back(&case.program, case.style()).map(|(text, read)| (Some(text), Cow::Owned(read)))?
            }
            false => (None, Cow::Borrowed(&case.program)),
        };
        sheen_language::blocks::check(&program).map_err(|error| Failure::ill_formed("is_well_formed", error))?;
        let history = theorems::has_meaning(&*program, &case.inputs)?;
        // The clocks within a branch are checked where they are explicit, at the stage `reset`.
        program.as_lustre().map_or(Ok(()), |plain| theorems::clocks_are_aligned(plain, &history))?;
        if let Some(text) = text {
            // These four test the reference against itself. They take turns to have the whole run; the others get its
            // start.
            let start = case.inputs.prefix(SHORT_RUN);
            let inputs = |turn: u64| if case.seed % 4 == turn { &case.inputs } else { &start };
            theorems::is_deterministic(&*program, inputs(0), &history.trace)?;
            theorems::order_is_immaterial(&*program, inputs(1), &history.trace, case.seed)?;
            theorems::prefix_suffices(&*program, inputs(2), &history.trace, case.seed)?;
            theorems::idle_ticks_change_nothing(&*program, inputs(3), &history.trace, case.seed)?;
            let refused = theorems::checker_is_sound(&text, case.seed)?;
            self.report.coverage = Coverage::of(case, &history, Some(refused));
            // If a pass for blocks panics or is wrong, its own stage will say so.
            if let Ok(Some(plain)) = panics::catch(|| {
                Some(remove(&program)).filter(|plain| program.as_lustre().is_some() || lustre::check(plain).is_ok())
            }) {
                theorems::system_refines_reference(&plain, inputs(case.seed / 4 % 4), case.seed)?;
                if let Some(prover) = &self.harness.prover {
                    let history = History::record(&*plain, &case.inputs);
                    self.report.proofs = theorems::proofs_are_sound(&plain, &history, case.seed, prover)?;
                }
            }
        } else if self.harness.explores {
            self.report.coverage = Coverage::of(case, &history, None);
        }
        Ok((program, history))
    }

    fn step(&mut self, step: &Step, before: &Code, after: &Code, oracle: &mut Oracle) -> Holds {
        let stage = step.stage;
        theorems::is_well_formed(after)?;
        match (before, after) {
            (Code::Blocks(old), Code::Blocks(new)) => {
                theorems::blocks_are_gone(stage, new)?;
                if old != new {
                    oracle.history =
                        theorems::history_is_preserved(&old.outline, &oracle.history, new, &oracle.inputs)?;
                }
                theorems::is_idempotent(after, |code, tally| step.run(code, "", tally))
            }
            (Code::Blocks(_), Code::Lustre(new)) => {
                oracle.follow(new)?;
                theorems::clocks_are_aligned(new, &oracle.history)
            }
            (Code::Lustre(old), Code::Lustre(new)) => {
                theorems::is_in_promised_form(stage, new)?;
                if stage == Stage::Init {
                    theorems::one_flag_per_clock(old, new)?;
                }
                if old != new && stage == Stage::Lower {
                    oracle.follow(new)?;
                } else if old != new {
                    oracle.history = theorems::history_is_preserved(old, &oracle.history, new, &oracle.inputs)?;
                }
                theorems::is_idempotent(after, |code, tally| step.run(code, "", tally))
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
                oracle.holds_of(stage, after)
            }
        }
    }
}
