//! The transition system and the prover, held to the reference.

use fastrand::Rng;
use sheen_language::lustre::{Block, Expr, ExprKind, Node, Program, Property, PropertyKind, for_each_list};
use sheen_language::{Name, Op, Role, Span, Type, Value, VarId, Vars};
use sheen_normalize::blocks::remove;
use sheen_semantics::{Machine, Reference, Sample};
use sheen_trace::{History, RandomInputs, Temper, Trace, columns, random_value};
use sheen_verify::{Doubt, Monitor, Place, Prover, Run, Sight, Solver, Status, System, Verdict, with_subranges};

use super::Holds;
use crate::reword::choices;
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

/// With random properties added to `program`, within its blocks and its calls: no run of the reference falsifies one that the
/// prover calls valid, each counterexample of the solver replays, and a modular proof does not contradict one of the whole.
/// `history` is a run of the program.
///
/// Gives the status of each property.
pub fn proofs_are_sound(program: &Program, history: &History, seed: u64, prover: &Prover) -> Holds<Vec<Status>> {
    let (program, count) = (with_random_properties(program, history, seed), program.main().vars.inputs().len());
    let inputs = history.trace.rows().map(|row| &row[..count]).collect();
    Ok(sound_verdicts(&program, &inputs, seed, prover)?.into_iter().map(|(_, status)| status).collect())
}

/// The same for the properties that `source` has, with their names.
pub(super) fn sound_verdicts(
    source: &Program,
    inputs: &Trace,
    seed: u64,
    prover: &Prover,
) -> Holds<Vec<(Option<Name>, Status)>> {
    let program = remove(source);
    let failure = |kind: &str| Failure::new(Theorem::ProofsAreSound, kind, format!("{kind}\n{source}"));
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
    let is_valid = |name: &Option<Name>| {
        let mut named = reports[0].outcomes().filter(|it| it.place.name == *name).peekable();
        name.is_some() && named.peek().is_some() && named.all(|it| it.status() == Status::Valid)
    };
    let random = (0..RUNS).map(|run| RandomInputs::new(vars, seed ^ run, Temper::Wild).take(TICKS).collect::<Trace>());
    for inputs in random.chain([inputs.clone()]) {
        let (mut reference, mut monitor) = (Reference::new(checked, checked.main), Monitor::new(checked));
        let mut owed = 0;
        for (tick, row) in inputs.rows().enumerate() {
            let seen = reference.step(row, &mut Vec::new()).ok().map(|()| monitor.look(&reference));
            let Some(seen) = seen.filter(|seen| !seen.iter().any(|(place, _)| place.is_trusted())) else { break };
            if seen.iter().any(|(place, sight)| *sight == Sight::False && is_proved(place)) {
                return Err(failure("a run falsifies a property that is called valid"));
            }
            let is_assumed = |place: &Place| matches!(place.kind, PropertyKind::Assume | PropertyKind::Assert);
            owed += usize::from(owed == tick && !seen.iter().any(|(place, _)| is_assumed(place)));
        }
        // The prover and the monitor both read the program without its blocks.
        for instance in History::record(source, &inputs.prefix(owed)).instances() {
            if source[instance.node].properties().any(|it| is_valid(&it.name) && is_refuted(&it.expr, &instance.trace))
            {
                return Err(failure("a run of the source falsifies a property that is called valid"));
            }
        }
    }
    Ok(reports[0].outcomes().map(|it| (it.place.name.clone(), it.status())).collect())
}

/// Whether `trace` shows that a [`plausible`] comparison need not hold. A `nil` may be any value.
fn is_refuted(comparison: &Expr, trace: &Trace) -> bool {
    let ExprKind::Op(op, _, operands) = &comparison.kind else { return false };
    let [x, bound] = &operands[..] else { return false };
    let Some((x, bound)) = x.as_var().zip(bound.as_slow_constant()).filter(|_| op.is_comparison()) else {
        return false;
    };
    trace.stream(x).filter_map(Sample::value).any(|value| {
        match op.apply_binary(&Type::Bool, value, bound, comparison.span).as_bool() {
            Some(holds) => !holds,
            None => *op == Op::Eq && value.fault().is_none() && bound.tag().is_none_or(|_| bound.as_bool().is_some()),
        }
    })
}

/// `program` with some checks, each beside the equation of its variable; and half of the time a guarantee in each node that
/// the main one calls. Some of those say nothing, so that a modular proof has to look inside.
pub(super) fn with_random_properties(program: &Program, history: &History, seed: u64) -> Program {
    let (mut checked, mut seen) = (program.clone(), Vec::new());
    for instance in history.instances().into_iter().filter(|it| !program[it.node].imported && it.digested.is_empty()) {
        if seen.contains(&instance.node) {
            continue;
        }
        seen.push(instance.node);
        let (node, Node { body, .. }) = (&program[instance.node], &mut checked.nodes[instance.node.index()]);
        let property = |kind, x: VarId, expr| {
            Block::Property(Property { kind, name: Some(format!("{kind:?} of {} {}", node.name, x.0).into()), expr })
        };
        let sometimes = |x: VarId, odds: u8| {
            let mut rng = choices(seed ^ u64::from(odds), node, x);
            (rng.u8(..odds) == 0 && node.vars[x].role != Role::Ghost)
                .then(|| plausible(&node.vars, x, &instance.trace, &mut rng))
                .flatten()
        };
        for_each_list(body, &mut |list| {
            let defined = Vec::from_iter(list.iter().filter_map(Block::as_equation).flat_map(|it| it.lhs.clone()));
            list.extend(defined.into_iter().filter_map(|x| Some(property(PropertyKind::Check, x, sometimes(x, 6)?))));
        });
        if let Some(y) = node.vars.output_ids().next().filter(|_| seed & 1 << 20 == 0 && instance.node != program.main)
            && node.properties().all(|it| it.kind != PropertyKind::Guarantee)
        {
            let nothing = || ExprKind::Const(Value::TRUE, Type::Bool).at(Span::default());
            body.push(property(PropertyKind::Guarantee, y, sometimes(y, 2).unwrap_or_else(nothing)));
        }
    }
    checked
}

/// A comparison of `x`, if that is a scalar, with a value that it has in `trace`. It holds throughout `trace`, or nearly.
fn plausible(vars: &Vars, x: VarId, trace: &Trace, rng: &mut Rng) -> Option<Expr> {
    let (x, span) = (Some(x).filter(|&x| !vars[x].ty.is_aggregate())?, Span::default());
    let (ty, column) = (&vars[x].ty, columns(vars, [x]).pop()?);
    let values: Vec<_> = trace.rows().filter_map(|row| column.value(row).filter(|value| value.is_defined())).collect();
    let op = rng.choice(if ty.is_numeric() { &[Op::Le, Op::Ge, Op::Ne, Op::Eq][..] } else { &[Op::Eq, Op::Ne] })?;
    let holds = |a, b| op.apply_binary(&Type::Bool, a, b, span) == Value::TRUE;
    let bound = values.iter().max_by_key(|&&bound| values.iter().filter(|&&value| holds(value, bound)).count())?;
    let bound = Expr::slow((*bound).clone(), ty.clone(), vars, vars[x].clock, span);
    Some(ExprKind::Op(*op, Type::Bool, vec![ExprKind::Var(x).at(span), bound]).at(span))
}
