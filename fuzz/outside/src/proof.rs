//! Proofs that a program refines another. The prover has both without control blocks, and the reference replays what it finds on
//! them as they are.

use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_harness::{Error, Oracle, Report};
use sheen_language::lustre::Program;
use sheen_normalize::Tally;
use sheen_normalize::blocks::remove;
use sheen_trace::{History, Trace};
use sheen_verify::{Prover, Refinement};

use crate::compare_programs;
use crate::rewrite::counterparts;

fn impossible(error: sheen_verify::Error) -> Error {
    Error::Impossible(error.to_string())
}

/// Whether `other`, which has this `name`, refines `first` on all inputs.
pub fn prove_programs(first: &Program, other: &Program, name: &str, prover: &Prover) -> Result<Refinement, Error> {
    let differs = |inputs: &Trace| {
        let case = Case { program: first.clone(), inputs: inputs.clone(), seed: 0 };
        compare_programs(&case, other, name).is_ok_and(|(_, finding)| finding.is_some())
    };
    prover.refines(&remove(first), &remove(other), &counterparts(first, other, name)?, &differs).map_err(impossible)
}

/// Whether well-formed `code` refines `source` on all inputs, under the semantics of `stage`. It must have the same interface,
/// and keep the promises of that stage: the prover sees neither the order of Stc, nor that a variable of Obc has no value.
pub fn prove_code(source: &Program, code: &Code, stage: Stage, prover: &Prover) -> Result<Refinement, Error> {
    let embedded = code.to_lustre().ok_or_else(|| Error::Impossible("no proof is about C".to_owned()))?;
    let differs = |inputs: &Trace| {
        let oracle = Oracle::new(source, inputs, &History::record(source, inputs), &mut Report::default());
        oracle.expected.interface().is_met_by(stage, code).is_err()
    };
    let order = Vec::from_iter(source.main().vars.ids().take(source.main().vars.interface().len()));
    prover.refines(&remove(source), &remove(&embedded), &order, &differs).map_err(impossible)
}

/// Whether each stage of `pipeline` from `lower` to `arginit` refines `source` on all inputs. They share the prover's time, and
/// none is tried after one that differs.
pub fn prove_stages(source: &Program, pipeline: &Pipeline, prover: &Prover) -> Result<Vec<(Stage, Refinement)>, Error> {
    let (start, mut code, mut results) = (std::time::Instant::now(), Code::from(source), Vec::new());
    let steps = Vec::from_iter(pipeline.steps().iter().filter(|step| step.stage < Stage::C));
    for (position, step) in steps.iter().enumerate() {
        code = step.run(&code, "", &mut Tally::default());
        if step.stage.is_for_blocks() {
            continue;
        }
        let share = prover.timeout.saturating_sub(start.elapsed()) / (steps.len() - position).min(2) as u32;
        results.push((step.stage, prove_code(source, &code, step.stage, &Prover::new(prover.solver, share))?));
        if let Some((_, Refinement::Differs(_))) = results.last() {
            break;
        }
    }
    Ok(results)
}
