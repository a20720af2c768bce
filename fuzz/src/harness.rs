//! Takes a case through the pipeline, and checks the theorems at each stage.

use std::sync::Arc;

use sheen_backend::c::{self, Outcome, Toolchain};
use sheen_frontend::lustre::Program;
use sheen_normalize::Tally;
use sheen_semantics::Stuck;
use sheen_semantics::trace::Trace;
use sheen_verify::Prover;

use crate::failure::generic;
use crate::theorems::{self, Holds};
use crate::{Case, Code, Coverage, Error, Failure, History, Pipeline, Stage, Step, panics};

/// How many ticks a theorem about the reference itself gets, when it is not its turn.
const SHORT_RUN: usize = 5;

/// Checks cases. It may be shared among threads.
#[derive(Clone)]
pub struct Harness {
    pub(crate) pipeline: Pipeline,
    toolchains: Vec<Arc<Toolchain>>,
    generated: bool,
    prover: Option<Prover>,
}

/// What came of checking a case.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The stages at which every theorem held.
    pub passed: Vec<Stage>,
    /// The first that did not. After a skipped pass, the C that was built without it may add one of its own.
    pub failures: Vec<Failure>,
    /// How many ticks were compared: fewer than the inputs have, if an undefined value reached a clock.
    pub ticks: usize,
    /// How it did.
    pub stuck: Option<Stuck>,
    /// How many samples of the outputs were undefined, in whole or in part. A stage may give any value for those.
    pub undefined: usize,
    /// What argument initialization cost, if it was reached.
    pub writes: Option<Writes>,
    /// What the prover said of each property, if it was asked.
    pub(crate) proofs: Vec<sheen_verify::Status>,
    /// What the case exercised.
    pub coverage: Coverage,
}

/// The cost of argument initialization.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Writes {
    /// The assignments that the pass added.
    pub added: u64,
    /// Those that initializing every local variable and output would add.
    pub naive: u64,
}

/// A case that has reached C, and what that must give.
struct Pending {
    report: usize,
    program: c::Program,
    source: Program,
    inputs: Trace,
    expected: Trace,
}

impl Harness {
    /// A harness for generated cases, with every theorem. If the pipeline goes down to C, it needs a
    /// [toolchain](Harness::with_toolchain).
    pub fn new(pipeline: Pipeline) -> Harness {
        Harness { pipeline, toolchains: Vec::new(), generated: true, prover: None }
    }

    /// For programs that people wrote. It leaves out the theorems that test the front end and the reference on variants
    /// of a program, which say nothing about that program.
    pub fn for_written_programs(self) -> Harness {
        Harness { generated: false, ..self }
    }

    /// Builds and runs the C with this toolchain, besides any others.
    pub fn with_toolchain(mut self, toolchain: Arc<Toolchain>) -> Harness {
        self.toolchains.push(toolchain);
        self
    }

    /// Also gives each generated case, with random properties, to this prover.
    pub(crate) fn with_prover(self, prover: Option<Prover>) -> Harness {
        Harness { prover, ..self }
    }

    /// The same harness, with its pipeline ended at `stage`.
    pub(crate) fn until(&self, stage: Stage) -> Harness {
        Harness { pipeline: self.pipeline.clone().until(stage), ..self.clone() }
    }

    /// The builds of C that it runs.
    pub fn builds(&self) -> impl Iterator<Item = c::Build> {
        self.toolchains.iter().map(|toolchain| toolchain.build())
    }

    /// Checks a case.
    pub fn check(&self, case: &Case) -> Result<Report, Error> {
        Ok(self.check_all(std::slice::from_ref(case))?.remove(0))
    }

    /// Checks several, with one run of each C compiler for them all.
    pub fn check_all(&self, cases: &[Case]) -> Result<Vec<Report>, Error> {
        if self.pipeline.end() == Stage::C && self.toolchains.is_empty() {
            return Err(Error::Impossible("the pipeline goes down to C, and the harness has no toolchain".to_owned()));
        }
        let (mut reports, mut pending) = (Vec::with_capacity(cases.len()), Vec::new());
        for (position, case) in cases.iter().enumerate() {
            let mut run = Run {
                harness: self,
                position,
                stage: Stage::Source,
                report: Report::default(),
                tally: Tally::default(),
            };
            let outcome = panics::catch(|| run.case(case)).unwrap_or_else(|panic| {
                let kind = format!("a panic at {}", panic.location.rsplit(['/', '\\']).next().unwrap_or_default());
                Err(Failure::new("never_panics", kind, format!("it panics at {}: {}", panic.location, panic.message)))
            });
            match outcome {
                Ok(compiled) => pending.extend(compiled),
                Err(failure) => run.fail(failure),
            }
            run.report.coverage.add_rules(&run.tally);
            reports.push(run.report);
        }
        for toolchain in &self.toolchains {
            let outcomes =
                toolchain.run(&pending.iter().map(|case| (&case.program, &case.inputs)).collect::<Vec<_>>())?;
            let mut outcomes = outcomes.into_iter();
            pending.retain(|case| {
                let failure = outcomes.next().and_then(|outcome| judge(case, outcome).err());
                reports[case.report]
                    .failures
                    .extend(failure.clone().map(|failure| Failure { stage: Stage::C, ..failure }));
                failure.is_none()
            });
        }
        pending.iter().for_each(|case| reports[case.report].passed.push(Stage::C));
        Ok(reports)
    }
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
        Outcome::Ran(actual) => {
            theorems::refines_reference(&case.source[case.source.main], &case.expected, &actual, None)
        }
        Outcome::Refused(complaint) => failure("is_well_formed", "the C does not build", complaint),
        Outcome::Crashed(complaint) => failure("refines_reference", "the C crashes", complaint),
    }
}

/// One case on its way.
struct Run<'h> {
    harness: &'h Harness,
    position: usize,
    /// The stage that is being checked.
    stage: Stage,
    report: Report,
    tally: Tally,
}

/// What the stages are held to.
struct Oracle<'a> {
    source: &'a Program,
    inputs: Trace,
    expected: Trace,
    /// The history of the latest stage in Lustre.
    history: History,
}

impl Run<'_> {
    fn fail(&mut self, failure: Failure) {
        self.report.failures.push(Failure { stage: self.stage, ..failure });
    }

    fn case(&mut self, case: &Case) -> Holds<Option<Pending>> {
        let (source, history) = self.source(case)?;
        let mut oracle = Oracle {
            source: &source,
            inputs: case.inputs.prefix(history.trace.ticks()),
            expected: history.trace.clone(),
            history,
        };
        self.report.ticks = oracle.expected.ticks();
        let outputs = source[source.main].vars.output_ids().flat_map(|y| oracle.expected.stream(y));
        self.report.undefined =
            outputs.filter(|sample| sample.value().is_some_and(|value| !value.is_defined())).count();
        self.report.passed.push(Stage::Source);
        let (mut code, prefix) = (Code::Lustre(source.clone()), format!("p{}_", self.position));
        for step in self.harness.pipeline.steps() {
            self.stage = step.stage;
            let after = step.run(&code, &prefix, &mut self.tally);
            if let Code::C(program) = after {
                let Oracle { inputs, expected, .. } = oracle;
                return Ok(Some(Pending { report: self.position, program, source, inputs, expected }));
            }
            match self.step(step, &code, &after, &mut oracle) {
                Ok(()) => self.report.passed.push(step.stage),
                // A sanitizer should see what a skipped pass leaves undone.
                Err(failure)
                    if step.skipped && self.harness.builds().any(|build| build == c::Build::MemorySanitized) =>
                {
                    self.fail(failure)
                }
                Err(failure) => return Err(failure),
            }
            code = after;
        }
        Ok(None)
    }

    fn source(&mut self, case: &Case) -> Holds<(Program, History)> {
        let (text, program) = match self.harness.generated {
            true => theorems::reads_back(&case.program, case.style()).map(|(text, read)| (Some(text), read))?,
            false => (None, case.program.clone()),
        };
        sheen_frontend::lustre::check(&program).map_err(|error| Failure::ill_formed("is_well_formed", error))?;
        let history = theorems::has_meaning(&program, &case.inputs)?;
        self.report.stuck = history.stuck.clone();
        theorems::clocks_are_aligned(&program, &history)?;
        if let Some(text) = text {
            // These four test the reference against itself. They take turns to have the whole run; the others get its start.
            let start = case.inputs.prefix(SHORT_RUN);
            let inputs = |turn: u64| if case.seed % 4 == turn { &case.inputs } else { &start };
            theorems::is_deterministic(&program, inputs(0), &history.trace)?;
            theorems::order_is_immaterial(&program, inputs(1), &history.trace, case.seed)?;
            theorems::prefix_suffices(&program, inputs(2), &history.trace, case.seed)?;
            theorems::idle_ticks_change_nothing(&program, inputs(3), &history.trace, case.seed)?;
            let refused = theorems::checker_is_sound(&text, case.seed)?;
            self.report.coverage = Coverage::of(case, &history, refused);
            theorems::system_refines_reference(&program, inputs(case.seed / 4 % 4), case.seed)?;
            if let Some(prover) = &self.harness.prover {
                self.report.proofs = theorems::proofs_are_sound(&program, &history.trace, case.seed, prover)?;
            }
        }
        Ok((program, history))
    }

    fn step(&mut self, step: &Step, before: &Code, after: &Code, oracle: &mut Oracle) -> Holds {
        let (stage, main) = (step.stage, &oracle.source[oracle.source.main]);
        theorems::is_well_formed(after)?;
        match (before, after) {
            (Code::Lustre(old), Code::Lustre(new)) => {
                theorems::is_in_promised_form(stage, new)?;
                if stage == Stage::Init {
                    theorems::one_flag_per_clock(old, new)?;
                }
                if old != new && stage == Stage::Lower {
                    let history = History::record(new, &oracle.inputs);
                    theorems::refines_reference(main, &oracle.expected, &history.trace, history.stuck.as_ref())?;
                    oracle.history = history;
                } else if old != new {
                    oracle.history = theorems::history_is_preserved(old, &oracle.history, new, &oracle.inputs)?;
                }
                return theorems::is_idempotent(after, |code, tally| step.run(code, "", tally));
            }
            (Code::Obc(old), Code::Obc(new)) if stage == Stage::Arginit => {
                let added = new.assignments().saturating_sub(old.assignments()) as u64;
                self.report.writes = Some(Writes { added, naive: old.variables() as u64 });
                let actual = theorems::arguments_are_defined(old, new, &oracle.inputs)?;
                theorems::refines_reference(main, &oracle.expected, &actual, None)?;
                theorems::arguments_are_assigned(new)?;
                return theorems::no_needless_writes(old, new);
            }
            (_, Code::Obc(new)) => theorems::no_double_writes(new)?,
            _ => {}
        }
        // A wrong value says more than a broken rule, so the code is run before it is analysed.
        if let Some(mut machine) = after.machine(stage) {
            let (actual, stuck) = Trace::record(machine.as_mut(), &oracle.inputs);
            theorems::refines_reference(main, &oracle.expected, &actual, stuck.as_ref())?;
        }
        match after {
            Code::Stc(new) if stage == Stage::Schedule => theorems::schedule_is_valid(new),
            Code::Obc(new) => theorems::reads_are_assigned(new),
            _ => Ok(()),
        }
    }
}
