//! The transition system and the prover, held to the reference.

use fastrand::Rng;
use sheen_language::lustre::{Block, Expr, ExprKind, Node, Program, Property, PropertyKind};
use sheen_language::{Op, Span, Type, Value, Vars};
use sheen_semantics::{Machine, Reference, Sample};
use sheen_trace::{History, RandomInputs, Temper, Trace, columns, random_value};
use sheen_verify::{Doubt, Monitor, Place, Prover, Run, Sight, Solver, Status, System, Verdict, with_subranges};

use super::Holds;
use crate::{Failure, Theorem};

/// How many further runs of the reference a proof is tested on, and how long they are.
const RUNS: u64 = 8;
const TICKS: usize = 40;

/// Theorems 4 and 6 of the Pipit paper: whatever its free variables are, the transition system gives the streams of the
/// reference, and its claims and its assumptions are false just where the monitor sees them to be.
pub fn system_refines_reference(program: &Program, inputs: &Trace, seed: u64) -> Holds {
    const NAME: Theorem = Theorem::SystemRefinesReference;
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

/// With random properties added to `program`: no run of the reference falsifies one that the prover calls valid, each
/// counterexample of the solver replays, and a modular proof does not contradict one of the whole. `history` is a run of
/// the program.
///
/// Gives the status of each property.
pub fn proofs_are_sound(program: &Program, history: &History, seed: u64, prover: &Prover) -> Holds<Vec<Status>> {
    let program = with_random_properties(program, history, &mut Rng::with_seed(seed));
    let failure = |kind: &str| Failure::new(Theorem::ProofsAreSound, kind, format!("{kind}\n{program}"));
    let has_contracts =
        program.nodes.iter().flat_map(|node| node.properties()).any(|it| it.kind == PropertyKind::Guarantee);
    let mut reports = Vec::new();
    for modular in [false].into_iter().chain(has_contracts.then_some(true)) {
        let mut prover = prover.clone();
        prover.modular = modular;
        reports.push(prover.prove(&program, &[program.main]).map_err(|error| failure(&error.to_string()))?);
    }
    // A solver that dies is not the program's fault, nor is one that refuses everything.
    let mut mishaps = reports.iter().flat_map(|report| &report.analyses).flat_map(|analysis| &analysis.mishaps);
    if let Some(refusal) = mishaps.find(|it| it.is_refusal() && Solver::find(Some(it.solver)).is_ok()) {
        return Err(failure(&format!("`{}` fails: {}", refusal.solver, refusal.last_words[0])));
    }
    let outcomes = || reports.iter().flat_map(sheen_verify::Report::outcomes);
    if outcomes().any(|outcome| matches!(outcome.verdict, Verdict::Unknown { doubt: Doubt::NoReplay, .. })) {
        return Err(failure("a counterexample does not replay"));
    }
    let (checked, vars) = (&with_subranges(&program), &program[program.main].vars);
    let is_proved =
        |place: &Place| outcomes().any(|it| it.place == *place && matches!(it.verdict, Verdict::Holds { .. }));
    if outcomes().any(|it| matches!(it.verdict, Verdict::Fails { .. }) && is_proved(&it.place)) {
        return Err(failure("a property is both valid and falsified"));
    }
    let given = history.trace.rows().map(|row| row[..vars.inputs().len()].to_vec()).collect();
    let random = (0..RUNS).map(|run| RandomInputs::new(vars, seed ^ run, Temper::Wild).take(TICKS).collect::<Vec<_>>());
    for inputs in random.chain([given]) {
        let (mut reference, mut monitor) = (Reference::new(checked, checked.main), Monitor::new(checked));
        for row in inputs {
            let seen = reference.step(&row, &mut Vec::new()).ok().map(|()| monitor.look(&reference));
            let Some(seen) = seen.filter(|seen| !seen.iter().any(|(place, _)| place.is_trusted())) else { break };
            if seen.iter().any(|(place, sight)| *sight == Sight::False && is_proved(place)) {
                return Err(failure("a run falsifies a property that is called valid"));
            }
        }
    }
    Ok(reports[0].outcomes().map(sheen_verify::Outcome::status).collect())
}

/// `program` with some checks in its main node, and half of the time a guarantee in each node that it calls. Some of those
/// say nothing, so that a modular proof has to look inside.
fn with_random_properties(program: &Program, history: &History, rng: &mut Rng) -> Program {
    let (mut program, has_contracts) = (program.clone(), rng.bool());
    for (position, instance) in history.instances().into_iter().enumerate() {
        let Node { vars, body, .. } = &mut program.nodes[instance.node.index()];
        let property = |kind, expr| Block::Property(Property { kind, name: None, expr });
        if position == 0 {
            let computed = (0..4).filter_map(|_| plausible(vars, vars.count(), &instance.trace, rng));
            body.extend(computed.map(|expr| property(PropertyKind::Check, expr)));
        } else if has_contracts
            && body.iter().filter_map(Block::as_property).all(|it| it.kind != PropertyKind::Guarantee)
        {
            let promise = rng.bool().then(|| plausible(vars, vars.interface().len(), &instance.trace, rng)).flatten();
            let nothing = || ExprKind::Const(Value::TRUE, Type::Bool).at(Span::default());
            body.push(property(PropertyKind::Guarantee, promise.unwrap_or_else(nothing)));
        }
    }
    program
}

/// A comparison of a scalar, among the first `count` of `vars` but no input, with a value that it has in `trace`. It holds
/// throughout `trace`, or nearly.
fn plausible(vars: &Vars, count: usize, trace: &Trace, rng: &mut Rng) -> Option<Expr> {
    let (computed, span) = (vars.ids().take(count).skip(vars.inputs().len()), Span::default());
    let x = rng.choice(computed.filter(|&x| !vars[x].ty.is_aggregate()).collect::<Vec<_>>())?;
    let (ty, column) = (&vars[x].ty, columns(vars, [x]).pop()?);
    let values: Vec<_> = trace.rows().filter_map(|row| column.value(row).filter(|value| value.is_defined())).collect();
    let op = rng.choice(if ty.is_numeric() { &[Op::Le, Op::Ge, Op::Ne, Op::Eq][..] } else { &[Op::Eq, Op::Ne] })?;
    let holds = |a, b| op.apply_binary(&Type::Bool, a, b, span) == Value::TRUE;
    let bound = values.iter().max_by_key(|&&bound| values.iter().filter(|&&value| holds(value, bound)).count())?;
    let bound = Expr::slow((*bound).clone(), ty.clone(), vars, vars[x].clock, span);
    Some(ExprKind::Op(*op, Type::Bool, vec![ExprKind::Var(x).at(span), bound]).at(span))
}
