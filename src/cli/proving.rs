//! `sheen diff --prove`.

use std::time::Duration;

use clap::Args;
use sheen_backend::{Pipeline, Stage};
use sheen_campaign::Setup;
use sheen_language::blocks::Program;
use sheen_outside::{prove_programs, prove_stages};
use sheen_trace::Trace;
use sheen_verify::{Prover, Refinement, Solver};

use super::options::duration;
use super::{Outcome, Status, Unable, terminal};

#[derive(Args)]
#[command(next_help_heading = "For all inputs")]
pub struct Proving {
    /// Ask a solver whether the other program, or else each dataflow stage, is right on all inputs
    #[arg(long, conflicts_with_all = ["target", "input"])]
    pub prove: bool,
    /// How long that may take: `90` seconds, `10m`
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = duration, requires = "prove")]
    proof_time: Duration,
    /// z3 or cvc5 [default: the first that is installed]
    #[arg(long, value_name = "NAME", requires = "prove")]
    solver: Option<Solver>,
}

/// What came of each thing that was to be proved, by its name.
pub struct Proofs(Vec<(String, Refinement)>);

impl Proving {
    /// Whether `other` refines `program`; or else the stages, with those of `-O` whatever `setup` has.
    pub fn run(&self, program: &Program, other: Option<&(String, Program)>, setup: &Setup) -> Outcome<Proofs> {
        if let Some(name) = program.outline.free.first().map(|constant| &constant.name) {
            return Err(Unable::Because(format!(
                "the constant `{name}` has no value: give it one with `--const {name}=VALUE`"
            )));
        }
        let (program, prover) =
            (program.rooted_at(program.outline.main), Prover::new(Solver::find(self.solver)?, self.proof_time));
        sheen_backend::runnable(&sheen_normalize::blocks::remove(&program)).map_err(Unable::Because)?;
        if let Some((name, other)) = other {
            return Ok(Proofs(vec![(name.clone(), prove_programs(&program, other, name, &prover)?)]));
        }
        let pipeline = Pipeline::new(setup.until.min(Stage::Select), true, &[]).map_err(Unable::Because)?;
        let pipeline = setup.skip.iter().fold(pipeline, |pipeline, &stage| pipeline.skip(stage));
        match prove_stages(&program, &pipeline, &prover)? {
            none if none.is_empty() => Err(Unable::Because("`--prove` is for the stages from `lower` on".to_owned())),
            all => Ok(Proofs(all.into_iter().map(|(stage, it)| (stage.to_string(), it)).collect())),
        }
    }
}

impl Proofs {
    /// The inputs on which something differs.
    pub fn counterexample(&self) -> Option<&Trace> {
        self.0.iter().find_map(|(_, it)| if let Refinement::Differs(inputs) = it { Some(inputs) } else { None })
    }

    /// Prints a line for each, given that none differs.
    pub fn show(&self) -> Outcome {
        let width = self.0.iter().map(|(name, _)| name.len() + 1).max().unwrap_or(0).max(9);
        self.0.iter().try_for_each(|(name, it)| terminal::print(format_args!("{name:width$} {it}\n")))?;
        let is_proved = self.0.iter().all(|(_, it)| matches!(it, Refinement::Holds(_)));
        Ok(if is_proved { Status::Fine } else { Status::Inconclusive })
    }
}
