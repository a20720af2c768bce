//! The transition system and the prover, held to the reference.

use fastrand::Rng;
use sheen_frontend::lustre::{Expr, ExprKind, Program, Property, PropertyKind};
use sheen_frontend::{Op, Span, Type, VarId};
use sheen_semantics::trace::{Trace, columns};
use sheen_semantics::{Machine, RandomInputs, Reference, Sample, Temper, random_value};
use sheen_verify::{Doubt, Monitor, Place, Prover, Run, Sight, Status, System, Verdict, with_subranges};

use super::Holds;
use crate::Failure;

/// How many further runs of the reference a proof is tested on, and how long they are.
const RUNS: u64 = 8;
const TICKS: usize = 40;

/// Theorems 4 and 6 of the Pipit paper: whatever its free variables are, the transition system gives the streams of the
/// reference, and its claims and its assumptions are false just where the monitor sees them to be.
pub fn system_refines_reference(program: &Program, inputs: &Trace, seed: u64) -> Holds {
    const NAME: &str = "system_refines_reference";
    let (program, rng) = (&with_subranges(program), &mut Rng::with_seed(seed));
    let system = System::new(program).map_err(|error| Failure::new(NAME, "there is no system", error.to_string()))?;
    let (mut run, mut reference, mut monitor) =
        (Run::new(system), Reference::new(program, program.main), Monitor::new(program));
    let (main, mut expected, mut actual, mut disputed) = (&program[program.main], Vec::new(), Vec::new(), None);
    let mut trusted = true;
    for inputs in inputs.rows().filter(|inputs| Sample::activates(inputs)) {
        let mut row = Vec::new();
        if reference.step(inputs, &mut row).is_err() {
            break;
        }
        run.try_inputs(inputs, &mut |ty| random_value(ty, None, Temper::Mild, rng));
        run.commit();
        let seen = monitor.look(&reference);
        let is_broken = |place: &Place| {
            if place.is_trusted() { run.breaks_rely() } else { run.broken_claims().any(|it| it == place) }
        };
        let missed = seen.iter().any(|(place, sight)| *sight == Sight::False && !is_broken(place));
        let invented = match run.breaks_rely() {
            true => !seen.iter().any(|(place, _)| place.is_trusted()),
            false => run.broken_claims().any(|place| seen.iter().all(|(other, _)| other != place)),
        };
        if trusted && (missed || invented) {
            disputed.get_or_insert(expected.len());
        }
        // After a broken assertion, the monitor is silent on what the system need not get right.
        trusted &= !run.breaks_rely();
        expected.push(row);
        actual.push(run.row());
    }
    let [expected, actual] = [expected, actual].map(Trace::from_iter);
    Failure::compare(NAME, (&main.name, &main.vars), [&expected, &actual], Sample::refines)?;
    let message = "the system and the monitor disagree on a property";
    disputed.map_or(Ok(()), |tick| Err(Failure::new(NAME, message, message).at_tick(tick)))
}

/// With random properties added to `program`: no run of the reference falsifies one that the prover calls valid, and
/// each counterexample of the solver replays. `trace` is a run of the program.
///
/// Gives the status of each property.
pub fn proofs_are_sound(program: &Program, trace: &Trace, seed: u64, prover: &Prover) -> Holds<Vec<Status>> {
    let failure =
        |kind: &str, program: &Program| Failure::new("proofs_are_sound", kind, format!("{kind}, in\n{program}"));
    let (mut program, rng) = (program.clone(), &mut Rng::with_seed(seed));
    let guesses: Vec<Property> = (0..4).filter_map(|_| plausible(&program, trace, rng)).collect();
    program.nodes[program.main.index()].properties.extend(guesses);
    let report = prover.prove(&program, &[program.main]).map_err(|error| failure(&error.to_string(), &program))?;
    if report.outcomes().any(|outcome| matches!(outcome.verdict, Verdict::Unknown { doubt: Doubt::NoReplay, .. })) {
        return Err(failure("a counterexample does not replay", &program));
    }
    let (checked, vars) = (&with_subranges(&program), &program[program.main].vars);
    let is_proved =
        |place: &Place| report.outcomes().any(|it| it.place == *place && matches!(it.verdict, Verdict::Holds { .. }));
    let given = trace.rows().map(|row| row[..vars.inputs().len()].to_vec()).collect();
    let random = (0..RUNS).map(|run| RandomInputs::new(vars, seed ^ run, Temper::Wild).take(TICKS).collect::<Vec<_>>());
    for inputs in random.chain([given]) {
        let (mut reference, mut monitor) = (Reference::new(checked, checked.main), Monitor::new(checked));
        for row in inputs {
            let seen = reference.step(&row, &mut Vec::new()).ok().map(|()| monitor.look(&reference));
            let Some(seen) = seen.filter(|seen| !seen.iter().any(|(place, _)| place.is_trusted())) else { break };
            if seen.iter().any(|(place, sight)| *sight == Sight::False && is_proved(place)) {
                return Err(failure("a run falsifies a property that is called valid", &program));
            }
        }
    }
    Ok(report.outcomes().map(sheen_verify::Outcome::status).collect())
}

/// A comparison of a scalar of the main node with a value that it has in `trace`. It holds throughout `trace`, or
/// nearly.
fn plausible(program: &Program, trace: &Trace, rng: &mut Rng) -> Option<Property> {
    let (vars, span) = (&program[program.main].vars, Span::default());
    let computed = (vars.inputs().len()..trace.width()).map(|x| VarId(x as u32));
    let x = rng.choice(computed.filter(|&x| !vars[x].ty.is_aggregate()).collect::<Vec<_>>())?;
    let (ty, column) = (&vars[x].ty, columns(vars, [x]).pop()?);
    let values: Vec<_> = trace.rows().filter_map(|row| column.value(row).filter(|value| value.is_defined())).collect();
    let op = rng.choice(if ty.is_numeric() { &[Op::Le, Op::Ge, Op::Ne, Op::Eq][..] } else { &[Op::Eq, Op::Ne] })?;
    let holds = |a, b| op.apply_binary(&Type::Bool, a, b, span) == sheen_frontend::Value::TRUE;
    let bound = values.iter().max_by_key(|&&bound| values.iter().filter(|&&value| holds(value, bound)).count())?;
    let bound = Expr::slow((*bound).clone(), ty.clone(), vars, vars[x].clock, span);
    let expr = ExprKind::Op(*op, Type::Bool, vec![ExprKind::Var(x).at(span), bound]).at(span);
    Some(Property { kind: PropertyKind::Check, name: None, expr })
}
