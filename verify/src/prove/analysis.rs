//! One main node: the engines run until each claim is settled or the time is up.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use sheen_language::lustre::{Node, NodeId, Program, PropertyKind};

use super::board::Board;
use super::{Analysis, Doubt, GRACE, Verdict, below, circular, team, turns};
use crate::smt::{Answer, Crew, Encoding, Halt, Unrolling};
use crate::system::{Blessing, stack_bytes};
use crate::{Error, Solver, System};

/// For how many ticks the assumptions are checked to be satisfiable.
const CONSISTENT_TICKS: usize = 12;

/// The engines stop at `deadline`. A system must be made by then or soon after, and never after `end`.
pub(super) fn run(
    program: &Program,
    blessing: &Blessing,
    solver: Solver,
    deadline: Instant,
    end: Instant,
) -> Result<Analysis, Error> {
    let (node, unblessed) = (program[program.main].name.clone(), Blessing::default());
    let translated = |blessing| translated(program, blessing, deadline.max(Instant::now() + GRACE).min(end));
    let Some(system) = translated(blessing).transpose()?.map(Arc::new) else {
        return Ok(Analysis { node, is_unfinished: true, ..Analysis::default() });
    };
    let (encoding, crew) = (Encoding::new(&system, Some(solver)), Crew::new(solver, deadline));
    let board = Board::new(program, &system, &encoding, &crew);
    team::run(&board, Some(turns::run));
    let outcomes = board.outcomes();
    let may_be_vacuous = outcomes.iter().any(|outcome| matches!(outcome.verdict, Verdict::Holds { .. }));
    // A contract may rest on an assertion in the body that it replaces.
    let whole = (may_be_vacuous && system.is_abstract && trusts_a_callee(program))
        .then(|| translated(&unblessed)?.ok())
        .flatten();
    let trusting = whole.as_ref().unwrap_or(&system);
    let longest_run =
        match (may_be_vacuous && trusting.has_assumptions()).then(|| longest_run(trusting, solver, deadline)) {
            Some(Ok(ticks)) => ticks,
            Some(Err(Halt::Failed(mishap))) => {
                board.mention(mishap);
                None
            }
            _ => None,
        };
    let is_replaced = |id| id != program.main && blessing.replaces(program, id);
    let callees = below(program, &[program.main], |id| !is_replaced(id));
    let names =
        |keep: &dyn Fn(_) -> bool| callees.iter().filter(|&&id| keep(id)).map(|&id| program[id].name.clone()).collect();
    let assumes = |id: &NodeId| {
        let is_trusted = |kind| kind == PropertyKind::Assert || (kind == PropertyKind::Assume && *id == program.main);
        program[*id].properties().any(|it| is_trusted(it.kind))
    };
    let mut analysis = Analysis {
        node,
        is_unfinished: false,
        is_assuming: callees.iter().any(assumes),
        circular: if may_be_vacuous { circular::of_main(program) } else { Vec::new() },
        outcomes,
        longest_run,
        mishaps: board.mishaps(),
        imported: names(&|id| is_replaced(id) && program[id].imported),
        contracts: names(&|id| is_replaced(id) && !program[id].imported),
        lemmas: names(&|id| !is_replaced(id) && blessing.proved.contains(&id)),
    };
    if analysis.longest_run.is_some() {
        analysis.doubt(Doubt::Contradiction);
    }
    if analysis.circular.iter().any(|it| it.kind == PropertyKind::Assume) {
        analysis.doubt(Doubt::AssumedOutput);
    }
    Ok(analysis)
}

/// The system, unless the time is up first. A thread that is given up on ends by itself, at the limit of size.
fn translated(program: &Program, blessing: &Blessing, deadline: Instant) -> Option<Result<System, Error>> {
    let limit = deadline.checked_duration_since(Instant::now())?;
    let builder = std::thread::Builder::new().stack_size(stack_bytes(program));
    let (program, blessing, (done, waiting)) = (program.clone(), blessing.clone(), mpsc::channel());
    let work = move || _ = done.send(System::blessed(&program, &blessing));
    let thread = builder.spawn(work).ok()?;
    match waiting.recv_timeout(limit) {
        Err(mpsc::RecvTimeoutError::Disconnected) => std::panic::resume_unwind(thread.join().err()?),
        system => system.ok(),
    }
}

/// Whether a node below the main one has an assertion, or is imported.
fn trusts_a_callee(program: &Program) -> bool {
    let is_trusted = |node: &Node| node.imported || node.properties().any(|it| it.kind == PropertyKind::Assert);
    below(program, &[program.main], |_| true).into_iter().any(|id| id != program.main && is_trusted(&program[id]))
}

/// How many ticks the assumptions can hold for, if that is few. It takes a second at most.
pub(super) fn longest_run(system: &System, solver: Solver, deadline: Instant) -> Result<Option<usize>, Halt> {
    let (encoding, now) = (Encoding::of(system, Some(solver), Vec::new(), &[]), Instant::now());
    let crew = Crew::new(solver, deadline.clamp(now + Duration::from_millis(200), now + Duration::from_secs(1)));
    crew.alone(|session| {
        let mut run = Unrolling::new(session, &encoding, true)?;
        while run.session.check()? != Answer::Unsat {
            if run.ticks == CONSISTENT_TICKS {
                return Ok(None);
            }
            run.extend()?;
        }
        Ok(Some(run.ticks - 1))
    })
}
