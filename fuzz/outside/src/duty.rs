//! What a pass must satisfy: the promises of the stage whose code it takes, or the theorems of the pass that it replaces.

use sheen_backend::{Code, Language, Stage, arginit};
use sheen_case::Case;
use sheen_harness::theorems::{self, Holds};
use sheen_harness::{Error, Evidence, Finding, Oracle, Report, Writes};
use sheen_language::Vars;
use sheen_normalize::Tally;
use sheen_shapes::Place;
use sheen_verify::{Refinement, Status};

use crate::rewrite;

/// What is asked of the code that a pass gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// It gets the code of this stage, and must keep what the stage promises.
    Keep(Stage),
    /// It gets the code before this stage, and must satisfy the theorems of Sheen's pass.
    Replace(Stage),
}

impl Duty {
    /// The stage of the code that it gets.
    pub fn given(self) -> Stage {
        match self {
            Duty::Keep(stage) => stage,
            Duty::Replace(stage) => stage.previous().unwrap_or(stage),
        }
    }

    /// The stage of the code that it gives.
    pub fn produced(self) -> Stage {
        let (Duty::Keep(stage) | Duty::Replace(stage)) = self;
        stage
    }

    /// Whether the pass must change nothing in what it has made, as those of Sheen that give Lustre do not.
    pub(crate) fn is_idempotent(self) -> bool {
        matches!(self, Duty::Replace(stage) if stage.language() == Language::Lustre)
    }

    /// Well-formed `after`, which the pass has made of `before`, does this duty.
    pub(crate) fn check(self, before: &Code, after: &Code, oracle: &mut Oracle) -> Holds {
        let (stage, is_changed) = (self.produced(), before != after);
        oracle.observe_interface_only();
        oracle.outcome.is_changed = is_changed;
        oracle.outcome.made = oracle.options.records.then(|| after.to_string());
        oracle.outcome.places = match (before, after) {
            _ if !(is_changed && oracle.options.explores) || before.language() != after.language() => Vec::new(),
            (Code::Lustre(old), Code::Lustre(new)) => Place::between(old, new),
            _ => Place::by_lines(oracle.source, &before.to_string(), &after.to_string()),
        };
        rewrite::keeps_the_interface(&oracle.expected.main.vars, after.main_vars())?;
        match (self, before, after) {
            (Duty::Keep(_), _, Code::Lustre(new)) => {
                theorems::is_in_promised_form(stage, new)?;
                return rewrite::check(new, oracle);
            }
            (Duty::Replace(_), Code::Lustre(old), Code::Lustre(new)) => {
                theorems::is_in_promised_form(stage, new)?;
                if stage == Stage::Init {
                    theorems::one_flag_per_clock(old, new)?;
                }
                rewrite::check(new, oracle)?;
                let keeps_nil = stage != Stage::Lower && is_changed;
                return if keeps_nil {
                    theorems::namesakes_are_preserved(old, new, &oracle.expected.inputs)
                } else {
                    Ok(())
                };
            }
            (Duty::Replace(Stage::Arginit), Code::Obc(old), Code::Obc(new)) => {
                let paper = Writes::of(old, &arginit::run(old, &mut Tally::default())).added;
                oracle.outcome.writes = Some(Writes { paper: Some(paper), ..Writes::of(old, new) });
                let runs = |it: &Oracle| {
                    it.expected.is_refined_by(&theorems::arguments_are_defined(old, new, &it.expected.inputs)?, None)
                };
                runs(oracle)?;
                oracle.on_further_traces(runs)?;
                theorems::arguments_are_assigned(new)?;
            }
            _ => {
                oracle.holds_of(stage, after)?;
                oracle.on_further_traces(|it| it.expected.is_met_by(stage, after))?;
            }
        }
        let Some(prover) = oracle.options.prover.as_ref().filter(|_| is_changed) else { return Ok(()) };
        let refinement = crate::prove_code(oracle.source, after, stage, prover).ok();
        oracle.outcome.proofs.push(refinement.as_ref().map_or(Status::Unknown, Refinement::status));
        let Some(Refinement::Differs(inputs)) = refinement else { return Ok(()) };
        oracle.switch_to(&inputs);
        oracle.expected.is_met_by(stage, after)
    }
}

/// Gives the classes of `code` that have no clocks those of their namesakes in `before`; and the main one, if it still has none,
/// those of `interface`. Obc needs them only to tell which inputs and outputs matter.
pub fn restore_clocks(code: &mut Code, before: Option<&Code>, interface: &Vars) {
    let Code::Obc(program) = code else { return };
    let namesakes = rustc_hash::FxHashMap::from_iter(before.into_iter().flat_map(Code::nodes));
    for class in program.classes.iter_mut().filter(|class| !class.has_clocks()) {
        namesakes.get(&class.name).into_iter().for_each(|vars| class.take_clocks_of(vars));
    }
    if let Some(main) = program.classes.get_mut(program.main.index()).filter(|class| !class.has_clocks()) {
        main.take_clocks_of(&interface.interface().iter().cloned().collect());
    }
}

/// Code that is compared with a program.
pub struct Translation<'a> {
    /// What its failures are blamed on.
    pub name: &'a str,
    /// The code that it was made from, unless that is the program itself.
    pub before: Option<&'a Code>,
    /// The code.
    pub after: &'a Code,
    /// The stage whose promises it must keep, if any. At `arginit`, it must also keep the values of `before`.
    pub stage: Option<Stage>,
}

impl Translation<'_> {
    /// Runs it on the inputs of `case`. A failure is not shrunk.
    pub fn compare(&self, case: &Case) -> Result<(Report, Option<Finding>), Error> {
        let (Translation { name, before, after, stage }, source) = (self, Code::from(&case.program));
        rewrite::keeps_the_interface(case.vars(), after.main_vars())
            .map_err(|failure| Error::Impossible(format!("in `{name}`, {}", failure.message)))?;
        let (before, mut report, loosest) =
            (before.unwrap_or(&source), Report::default(), *after.language().stages().start());
        let holds = theorems::has_meaning(&case.program, &case.inputs).and_then(|history| {
            let mut oracle = Oracle::new(&case.program, &case.inputs, &history, &mut report);
            let holds = match (*stage, after) {
                (Some(Stage::Arginit), _) if self.before.is_some() => {
                    Duty::Replace(Stage::Arginit).check(before, after, &mut oracle)
                }
                (None, Code::Obc(program)) => oracle
                    .expected
                    .interface()
                    .is_met_by(loosest, after)
                    .and_then(|()| theorems::reads_are_assigned(program)),
                _ => Duty::Keep(stage.unwrap_or(loosest)).check(before, after, &mut oracle),
            };
            report.writes = oracle.outcome.writes;
            holds.map_err(|failure| failure.blaming(Stage::Source, Some(name)))
        });
        report.failures.extend(holds.clone().err());
        let evidence = || Evidence { code: [before.to_string(), after.to_string()], ..Evidence::default() };
        Ok((report, holds.err().map(|failure| Finding::new(case.clone(), failure, Default::default(), evidence()))))
    }
}
