//! `sheen diff --prove`.

use std::time::Duration;

use clap::Args;
use sheen_backend::{Code, Pipeline, Stage};
use sheen_campaign::Setup;
use sheen_language::lustre::Program;
use sheen_outside::{prove_code, prove_programs, prove_stages};
use sheen_trace::Trace;
use sheen_verdict::{Gap, Premise, Tally, Verdict};
use sheen_verify::{Prover, Refinement, Solver, Status};

use super::against::Other;
use super::comparison::{Comparison, Row};
use super::options::duration;
use super::{Outcome, Unable};

/// How long a solver may look for inputs that give each output a value.
const UNDEFINED_TIME: Duration = Duration::from_secs(10);

#[derive(Args)]
#[command(next_help_heading = "For all inputs")]
pub struct Proving {
    /// Ask a solver whether the other program, or else each stage before C, is right on all inputs
    #[arg(long, conflicts_with_all = ["target", "input"])]
    pub prove: bool,
    /// The time limit of --prove: `90` seconds, `10m`
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = duration, requires = "prove")]
    proof_time: Duration,
    /// z3 or cvc5 [default: the first that is installed]
    #[arg(long, value_name = "NAME", requires = "prove")]
    solver: Option<Solver>,
}

/// What came of the things that were to be proved.
pub struct Proofs {
    pub comparison: Comparison,
    /// The inputs on which one of them differs.
    pub counterexample: Option<Trace>,
}

impl Proving {
    /// How long the proofs may take in all.
    pub fn time(&self) -> Duration {
        self.proof_time
    }

    /// Whether `other` refines `program`; or else the stages, with those of `-O` whatever `setup` has.
    pub fn run(&self, program: &Program, other: Option<&Other>, setup: &Setup, time: Duration) -> Outcome<Proofs> {
        let (program, prover) = (program.rooted_at(program.main), Prover::new(Solver::find(self.solver)?, time));
        let plain = super::source::plain(&program)?;
        sheen_backend::runnable(&plain).map_err(Unable::Because)?;
        let all = match other {
            Some(Other { name, code: Code::Lustre(other), .. }) => {
                vec![(name.clone(), prove_programs(&program, other, name, &prover)?)]
            }
            Some(Other { name, code, stage }) => {
                vec![(
                    name.clone(),
                    prove_code(&program, code, stage.unwrap_or(*code.language().stages().start()), &prover)?,
                )]
            }
            None => {
                let pipeline = Pipeline::new(setup.until.min(Stage::Arginit), true, &[]).map_err(Unable::Because)?;
                let pipeline = setup.skip.iter().fold(pipeline, |pipeline, &stage| pipeline.skip(stage));
                prove_stages(&program, &pipeline, &prover)?
                    .into_iter()
                    .map(|(stage, it)| (stage.to_string(), it))
                    .collect()
            }
        };
        if all.is_empty() {
            return Err(Unable::Because("`--prove` is for the stages from `lower` on".to_owned()));
        }
        let count = |status| all.iter().filter(|(_, it)| it.status() == status).count() as u64;
        let [proved, different, unknown] = [Status::Valid, Status::Falsified, Status::Unknown].map(count);
        let mut verdict = Verdict::new(Tally::Refinements { proved, different, unknown });
        if proved > 0 && different == 0 {
            let outputs = Prover::new(prover.solver, time.min(UNDEFINED_TIME)).undefined_outputs(&plain)?;
            outputs.into_iter().for_each(|output| verdict.narrow(Gap::UndefinedOutput { output }));
            if plain[plain.main].vars.outputs().is_empty() {
                verdict.narrow(Gap::NothingCompared);
            }
            if sheen_verify::assumes(&plain) {
                verdict.rest_on(Premise::Assumptions { node: plain[plain.main].name.to_string() });
            }
        }
        let counterexample = all
            .iter()
            .find_map(|(_, it)| if let Refinement::Differs(inputs) = it { Some(inputs.clone()) } else { None });
        let row = |it: Refinement| {
            if it.status() == Status::Valid { Row::Proved(it.to_string()) } else { Row::Other(it.to_string()) }
        };
        let rows = all.into_iter().map(|(name, it)| (name, row(it))).collect();
        Ok(Proofs {
            comparison: Comparison { rows, failures: Vec::new(), verdict, case: None, findings: Vec::new() },
            counterexample,
        })
    }
}
