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

/// Whether each stage of `pipeline` from `lower` to the last in NLustre refines `source` on all inputs. They share the
/// prover's time, and none is tried after one that differs.
pub fn prove_stages(source: &Program, pipeline: &Pipeline, prover: &Prover) -> Result<Vec<(Stage, Refinement)>, Error> {
    let (plain, order) =
        (remove(source), Vec::from_iter(source.main().vars.ids().take(source.main().vars.interface().len())));
    let (start, mut code, mut results) = (std::time::Instant::now(), Code::from(source), Vec::new());
    let steps = Vec::from_iter(pipeline.steps().iter().filter(|step| step.stage < Stage::Stc));
    for (position, step) in steps.iter().enumerate() {
        code = step.run(&code, "", &mut Tally::default());
        let program = match &code {
            Code::Lustre(program) if !step.stage.is_for_blocks() => program.clone(),
            Code::Nlustre(program) => program.to_lustre(),
            _ => continue,
        };
        let differs = |inputs: &Trace| {
            let mut oracle = Oracle::new(source, inputs, &History::record(source, inputs), &mut Report::default());
            oracle.observe_interface_only();
            code.machine(step.stage).is_some_and(|mut machine| {
                let (actual, stuck) = Trace::record(machine.as_mut(), &oracle.expected.inputs);
                oracle.expected.is_refined_by(&actual, stuck.as_ref()).is_err()
            })
        };
        let share = prover.timeout.saturating_sub(start.elapsed()) / (steps.len() - position).min(2) as u32;
        let refinement =
            Prover::new(prover.solver, share).refines(&plain, &program, &order, &differs).map_err(impossible)?;
        results.push((step.stage, refinement));
        if let Some((_, Refinement::Differs(_))) = results.last() {
            break;
        }
    }
    Ok(results)
}
