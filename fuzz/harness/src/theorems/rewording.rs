//! The front end, held to the meaning of another text.

use std::collections::BTreeSet;

use sheen_backend::{Pipeline, Stage};
use sheen_case::Case;
use sheen_frontend::{Loaded, Options, Rejected, load};
use sheen_language::lustre::{Program, PropertyKind};
use sheen_language::{Dialect, Role, Value, Vars};
use sheen_normalize::blocks::remove;
use sheen_process::Scratch;
use sheen_semantics::{Machine, Reference, Sample};
use sheen_trace::{History, Trace};
use sheen_verify::{Monitor, Prover, Sight, Status, instrumented, with_subranges};

use super::verify::{sound_verdicts, with_random_properties};
use super::{Holds, has_meaning};
use crate::reword::Draft;
use crate::{Failure, Theorem, generic};

const NAME: Theorem = Theorem::RewordingChangesNothing;

fn read(text: &str) -> Result<Loaded, Rejected> {
    load(std::path::Path::new("program.lus"), text.as_bytes(), &Options::default())
}

/// A failure of a reworded `text`, as one of the case that it came from.
pub(crate) fn once_reworded(failure: Failure, text: &str) -> Failure {
    let (kind, message) =
        (format!("once reworded, {}", failure.kind), format!("once reworded, {}\n{text}", failure.message));
    Failure { theorem: NAME, kind, message, difference: None, ..failure }
}

/// With random properties added, and its equations [reworded](crate::reword), a program has the same outputs, the same
/// properties fail at the same ticks, and `prover` gives no opposite verdict. With a mistake in it, it is still refused.
/// `history` is the run of the case.
///
/// Gives the reworded text and its case, whose stages are still to be checked.
pub fn rewording_changes_nothing(case: &Case, history: &History, prover: Option<&Prover>) -> Holds<(String, Case)> {
    let failure = |kind: &str| Failure::new(NAME, kind, kind);
    let accepted = |text: &str| {
        read(text).map_err(|rejected| {
            let first = &rejected.diagnostics[0].message;
            once_reworded(
                Failure::new(
                    NAME,
                    format!("it is refused: {}", generic(first)),
                    format!("it is refused: {first}\n{rejected}"),
                ),
                text,
            )
        })
    };
    let plain = with_random_properties(&case.program, history, case.seed).print(case.style());
    let first = accepted(&plain)?.program;
    let draft = Draft::of(&plain, &first);
    if let Some([before, after]) = draft.damaged(case.seed).map(|it| [it.text(None), it.text(Some(case.seed))])
        && let Err(rejected) = read(&before)
        && read(&after).is_ok()
    {
        let kind = format!("a mistake is accepted: {}", generic(&rejected.diagnostics[0].message));
        return Err(once_reworded(failure(&kind), &after));
    }
    let text = draft.text(Some(case.seed));
    let second = accepted(&text)?;
    let same = || {
        let (main, other) = (first.main(), second.program.main());
        let types = |vars: &Vars| Vec::from_iter(vars.interface().iter().map(|it| (it.ty.clone(), it.clock)));
        if types(&main.vars) != types(&other.vars) {
            return Err(failure("it has another interface"));
        }
        sheen_language::lustre::check(&second.program).map_err(|error| Failure::ill_formed(NAME, error))?;
        let (interface, actual) =
            (main.vars.interface().iter().cloned().collect(), has_meaning(&second.program, &case.inputs)?);
        Failure::compare(NAME, (&main.name, &interface), [&history.trace, &actual.trace], |a, b| {
            a.refines(b) && b.refines(a)
        })?;
        let [before, after] = [&first, &second.program].map(|program| sightings(program, &case.inputs));
        if let Some(tick) = before.iter().zip(&after).position(|(a, b)| a != b) {
            let message = format!("the properties that fail are {:?}, and were {:?}", after[tick], before[tick]);
            return Err(Failure::new(NAME, "other properties fail", message).at_tick(tick));
        }
        monitors_are_kept(&second, &case.inputs)?;
        files_change_nothing(&text, &case.inputs, case.seed)?;
        let Some(prover) = prover else { return Ok(()) };
        let [before, after] = [&first, &second.program].map(|it| sound_verdicts(it, &case.inputs, case.seed, prover));
        let (before, after) = (before?, after?);
        let is_opposite = |(name, status): &(_, Status)| {
            let is = |all: &[(Option<_>, Status)], status| all.contains(&(Option::clone(name), status));
            let is_valid = |all| is(all, Status::Valid) && all.iter().all(|it| it.0 != *name || it.1 == Status::Valid);
            name.is_some() && *status == Status::Falsified && (is_valid(&before) || is_valid(&after))
        };
        if before.iter().chain(&after).any(is_opposite) {
            Err(failure("a property has the opposite verdict"))
        } else {
            Ok(())
        }
    };
    same().map_err(|failure| once_reworded(failure, &text))?;
    Ok((text, case.with_program(second.program)))
}

/// With all but its last node moved to a file of their own, the program in `text` has the same outputs. `seed` chooses how
/// that file is reached, among the ways of its dialect: it is included, or opened as a module.
pub fn files_change_nothing(text: &str, inputs: &Trace, seed: u64) -> Holds {
    let Ok(Loaded { program, .. }) = read(text) else { return Ok(()) };
    let opener = match program.dialect {
        Dialect::Lustrec if seed & 1 << 12 == 0 => "#open \"lib\"",
        Dialect::V6 | Dialect::Kind2 | Dialect::Lustrec => "include \"lib.lus\"",
        _ => return Ok(()),
    };
    let start = text[..program.main().span.start as usize].rfind('\n').map_or(0, |end| end + 1);
    let heading = text.find("\n\n").unwrap_or(0);
    // A module cannot see the declarations that follow the main node.
    if heading >= start || text[start..].split_once("\ntel\n").is_none_or(|(_, rest)| !rest.trim().is_empty()) {
        return Ok(());
    }
    let own = format!("{}\n{opener}\n{}", &text[..heading], &text[start..]);
    let Ok(scratch) = Scratch::plain() else { return Ok(()) };
    let Ok(()) = std::fs::write(scratch.path().join("lib.lus"), &text[..start]) else { return Ok(()) };
    let in_two = |failure: Failure| {
        let (kind, message) =
            (format!("in two files, {}", failure.kind), format!("with `{opener}`, {}", failure.message));
        Failure { kind, message, ..failure }
    };
    let split = load(&scratch.path().join("program.lus"), own.as_bytes(), &Options::default()).map_err(|rejected| {
        let first = &rejected.diagnostics[0].message;
        in_two(Failure::new(
            NAME,
            format!("it is refused: {}", generic(first)),
            format!("it is refused: {first}\n{rejected}"),
        ))
    })?;
    let [expected, actual] =
        [&program, &split.program].map(|it| Trace::record(&mut Reference::new(it, it.main), inputs).0);
    let interface = program.main().vars.interface().iter().cloned().collect();
    Failure::compare(NAME, (&program.main().name, &interface), [&expected, &actual], |a, b| {
        a.refines(b) && b.refines(a)
    })
    .map_err(in_two)
}

/// For each tick, the properties that the monitor sees to be false or undefined.
fn sightings(program: &Program, inputs: &Trace) -> Vec<BTreeSet<String>> {
    let program = &with_subranges(&remove(program));
    let (mut reference, mut monitor) = (Reference::new(program, program.main), Monitor::new(program));
    let look = |row: &[Sample]| {
        reference.step(row, &mut Vec::new()).ok()?;
        let seen = monitor.look(&reference).into_iter().filter(|(place, _)| place.kind != PropertyKind::Reachable);
        let text = |(place, sight): (sheen_verify::Place, Sight)| {
            format!(
                "{:?} {} {}",
                place.kind,
                place.name.unwrap_or_default(),
                if sight == Sight::False { "false" } else { "undefined" }
            )
        };
        Some(seen.map(text).collect())
    };
    inputs.rows().map_while(look).collect()
}

/// Under `-O`, the monitors that `compile --checks` adds are false where they were, and nowhere else.
fn monitors_are_kept(loaded: &Loaded, inputs: &Trace) -> Holds {
    let program = instrumented(&remove(&loaded.program), &loaded.sources).program;
    let monitors = |vars: &Vars, row: &[Sample], test: fn(&Value) -> bool| -> BTreeSet<u32> {
        let each = vars.all().iter().zip(row).filter(|(_, sample)| sample.value().is_some_and(test));
        each.filter_map(|(var, _)| if let Role::Monitor(number) = var.role { Some(number) } else { None }).collect()
    };
    let (history, code) =
        (History::record(&program, inputs), Pipeline::optimizing().until(Stage::Select).compile(&program));
    let Some((mut machine, vars)) = code.machine(Stage::Select).zip(code.main_vars()) else { return Ok(()) };
    let (actual, instances) = (Trace::record(machine.as_mut(), inputs).0, history.instances());
    for (tick, row) in actual.rows().enumerate().take(history.trace.ticks()) {
        let of = |it: &History, test| monitors(&program[it.node].vars, it.trace.row(tick), test);
        let is_false = |value: &Value| *value == Value::FALSE;
        let may_fail = instances.iter().flat_map(|it| of(it, |value| *value != Value::TRUE)).collect();
        let failed = monitors(vars, row, is_false);
        if !(failed.is_subset(&may_fail) && of(&history, is_false).is_subset(&failed)) {
            let kind = "under `-O`, a monitor fails at other ticks";
            return Err(Failure::new(NAME, kind, kind).at_tick(tick));
        }
    }
    Ok(())
}
