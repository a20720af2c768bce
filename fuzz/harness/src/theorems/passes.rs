//! Theorems about the passes.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_backend::{Code, Stage, obc, stc};
use sheen_language::lustre::{ExprKind, IllFormed, Node, Program};
use sheen_language::{Clock, Role, Value, Var, VarId, lustre};
use sheen_normalize::Tally;
use sheen_semantics::{Reference, Sample, Stuck};
use sheen_trace::{History, Trace};

use super::Holds;
use crate::{Failure, Theorem};

/// The code is well-typed, well-clocked and causal, as far as its language has those notions.
pub fn is_well_formed(code: &Code) -> Holds {
    code.check().map_err(|error| Failure::ill_formed(Theorem::IsWellFormed, error))
}

/// A well-formed Lustre program is in the form that the passes up to `stage` promise.
pub fn is_in_promised_form(stage: Stage, program: &Program) -> Holds {
    stage.check_lustre(program).map_err(broken_form)
}

/// The same in any language. In Stc that is [`schedule_is_valid`], and in Obc [`no_double_writes`].
pub fn has_its_form(stage: Stage, code: &Code) -> Holds {
    stage.check_form(code).map_err(broken_form)
}

fn broken_form((since, error): (Stage, IllFormed)) -> Failure {
    let theorem = match since {
        Stage::Schedule => Theorem::ScheduleIsValid,
        Stage::Obc => Theorem::NoDoubleWrites,
        _ if since.is_for_blocks() => Theorem::BlocksAreGone,
        _ => Theorem::IsInPromisedForm,
    };
    Failure::ill_formed(theorem, error)
}

/// §4.1: a pass changes nothing in what it has made.
pub fn is_idempotent(after: &Code, pass: impl Fn(&Code, &mut Tally) -> Code) -> Holds {
    let message = "the pass changes its own result";
    if pass(after, &mut Tally::default()) == *after {
        Ok(())
    } else {
        Err(Failure::new(Theorem::IsIdempotent, message, message))
    }
}

/// §5.1: expression initialization adds one `true fby false` for each clock at most.
pub fn one_flag_per_clock(before: &Program, after: &Program) -> Holds {
    let is = |list: &[lustre::Expr], value| {
        list.first().and_then(lustre::Expr::as_slow_constant) == Some(&Value::from(value))
    };
    let has_two = |(old, new): &(&Node, &Node)| {
        let (mut clocks, names) =
            (FxHashSet::default(), FxHashSet::from_iter(old.vars.all().iter().map(|var| &var.name)));
        new.equations().any(|equation| match (equation.lhs.as_slice(), &equation.rhs[0].kind) {
            ([x], ExprKind::Fby(first, then))
                if is(first, true) && is(then, false) && !names.contains(&new.vars[*x].name) =>
            {
                !clocks.insert(new.vars[*x].clock)
            }
            _ => false,
        })
    };
    let (kind, namesakes) =
        ("a clock has two initialization flags", FxHashMap::from_iter(after.nodes.iter().map(|it| (&it.name, it))));
    match before.nodes.iter().filter_map(|old| Some((old, *namesakes.get(&old.name)?))).find(has_two) {
        Some((node, _)) => Err(Failure::new(Theorem::OneFlagPerClock, kind, format!("in `{}`, {kind}", node.name))),
        None => Ok(()),
    }
}

/// Theorems 4.1 and 5.1: each variable of each instance of `before` has the same stream after the pass.
///
/// Gives the history of `after`.
pub fn history_is_preserved(before: &Program, expected: &History, after: &Program, inputs: &Trace) -> Holds<History> {
    history_such_that(after, inputs, |actual| has_the_same_streams(before, expected, actual))
}

/// The history of a well-formed `program`, if `check` holds of it. Flat code is tried first, and a failure is the reference's to
/// find.
pub(crate) fn history_such_that(
    program: &Program,
    inputs: &Trace,
    check: impl Fn(&History) -> Holds,
) -> Holds<History> {
    let checked = |history: History| check(&history).map(|()| history);
    let flat = History::record_flat(program, inputs).map(checked).filter(Result::is_ok);
    flat.unwrap_or_else(|| checked(History::record_in_place(program, inputs)))
}

fn has_the_same_streams(before: &Program, expected: &History, actual: &History) -> Holds {
    const NAME: Theorem = Theorem::HistoryIsPreserved;
    let (theirs, ours) = (expected.instances(), actual.instances());
    if actual.trace.ticks() > 0
        && !theirs.iter().map(|history| history.node).eq(ours.iter().map(|history| history.node))
    {
        return Err(Failure::new(NAME, "the instances are not the same", "the instances are not the same"));
    }
    let differences = theirs.iter().zip(&ours).filter_map(|(theirs, ours)| {
        let node = &before[theirs.node];
        Failure::compare(NAME, (&node.name, &theirs.recorded(&node.vars)), [&theirs.trace, &ours.trace], Sample::eq)
            .err()
    });
    // Among the earliest, the innermost instance is nearest to the cause.
    match (differences.rev().min_by_key(|failure| failure.tick), &actual.stuck) {
        (Some(failure), _) => Err(failure),
        (None, Some(stuck)) => Err(Failure::stuck(NAME, stuck, actual.trace.ticks())),
        (None, None) => Ok(()),
    }
}

/// The same of a pass that may number variables and instances as it likes: each variable of the main node that still has its
/// name, and shares that with no other, has the same stream.
pub fn namesakes_are_preserved(before: &Program, after: &Program, inputs: &Trace) -> Holds {
    let (old, new) = (before.main(), after.main());
    let pairs = Vec::from_iter(old.vars.namesakes(&new.vars).into_iter().filter(|&(x, y)| {
        old.vars.clock_text(old.vars[x].clock) == new.vars.clock_text(new.vars[y].clock)
            && old.vars[x].role != Role::Ghost
    }));
    let shown = |program: &Program, column: fn(&(VarId, VarId)) -> VarId| {
        let trace = Trace::record(&mut Reference::new(program, program.main), inputs).0;
        trace
            .rows()
            .map(|row| Vec::from_iter(pairs.iter().map(|pair| row[column(pair).index()].clone())))
            .collect::<Trace>()
    };
    let vars = pairs.iter().map(|&(x, _)| Var { clock: Clock::Base, ..old.vars[x].clone() }).collect();
    let traces = [shown(before, |pair| pair.0), shown(after, |pair| pair.1)];
    Failure::compare(Theorem::HistoryIsPreserved, (&old.name, &vars), traces.each_ref(), Sample::eq)
}

/// A stage's `actual` trace of `node` refines the reference's, and its run went on as long.
pub fn refines_reference(node: &Node, expected: &Trace, actual: &Trace, stuck: Option<&Stuck>) -> Holds {
    // Compiled code does not have the ghost variables of a contract.
    let shown = node.vars.all().iter().take_while(|var| var.role != Role::Ghost);
    let vars = match shown.clone().count() == node.vars.count() {
        true => Cow::Borrowed(&node.vars),
        false => Cow::Owned(shown.cloned().collect()),
    };
    Failure::compare(Theorem::RefinesReference, (&node.name, &vars), [expected, actual], Sample::refines)?;
    stuck.map_or(Ok(()), |stuck| Err(Failure::stuck(Theorem::RefinesReference, stuck, actual.ticks())))
}

/// Once its blocks are removed, a program is undefined wherever it was. The prover, the monitors and coverage rely on that.
pub fn nil_is_kept(node: &Node, expected: &Trace, actual: &Trace) -> Holds {
    Failure::compare(Theorem::NilIsKept, (&node.name, &node.vars), [expected, actual], |ours, theirs| {
        theirs.refines(ours)
    })
}

/// The schedule defines each variable before it is read, reads each state before it is updated, and resets each
/// instance before its step.
pub fn schedule_is_valid(program: &stc::Program) -> Holds {
    stc::check_schedule(program).map_err(|error| Failure::ill_formed(Theorem::ScheduleIsValid, error))
}

/// §6.4: before argument initialization, no path writes a variable twice.
pub fn no_double_writes(program: &obc::Program) -> Holds {
    obc::check_single_writes(program).map_err(|error| Failure::ill_formed(Theorem::NoDoubleWrites, error))
}
