//! One main node: the engines run until each claim is settled or the time is up.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sheen_frontend::lustre::Program;

use super::board::Board;
use super::{Analysis, Status, below, bounded, horn, induction, invariants};
use crate::smt::{Answer, Crew, Encoding, Halt, Unrolling};
use crate::system::Blessing;
use crate::{Error, Solver, System};

/// For how many ticks the assumptions are checked to be satisfiable.
const CONSISTENT_TICKS: usize = 12;

/// The stack of an engine, which may replay a deeply nested program.
const STACK_BYTES: usize = sheen_frontend::limits::STACK_BYTES;

type Engine = fn(&Board) -> Result<(), Halt>;

pub(super) fn run(
    program: &Program,
    blessing: &Blessing,
    solver: Solver,
    deadline: Instant,
) -> Result<Analysis, Error> {
    let system = Arc::new(System::blessed(program, blessing)?);
    let (encoding, crew) = (Encoding::new(&system), Crew::new(solver, deadline));
    let board = Board::new(program, &system, &encoding, &crew);
    let engines: [Engine; 4] = [bounded::run, induction::run, invariants::run, horn::run];
    std::thread::scope(|scope| {
        for engine in engines.into_iter().filter(|_| !system.claims.is_empty()) {
            let (board, shift) = (&board, board.start_shift());
            let work = move || shift.end(engine(board));
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, work)
                .expect("a thread can be started");
        }
        board.wait_for_the_end();
        crew.dismiss();
    });
    let outcomes = board.outcomes()?;
    let any_valid = outcomes.iter().any(|outcome| outcome.status() == Status::Valid);
    let longest_run =
        if any_valid && system.has_assumptions() { longest_run(&encoding, solver, deadline)? } else { None };
    let is_replaced = |id| id != program.main && blessing.replaces(program, id);
    let callees = below(program, &[program.main], |id| !is_replaced(id));
    let names =
        |keep: &dyn Fn(_) -> bool| callees.iter().filter(|&&id| keep(id)).map(|&id| program[id].name.clone()).collect();
    Ok(Analysis {
        node: program[program.main].name.clone(),
        outcomes,
        longest_run,
        imported: names(&|id| is_replaced(id) && program[id].imported),
        contracts: names(&|id| is_replaced(id) && !program[id].imported),
        lemmas: names(&|id| !is_replaced(id) && blessing.proved.contains(&id)),
    })
}

/// How many ticks the assumptions can hold for, if that is few. It takes a second at most.
fn longest_run(encoding: &Encoding, solver: Solver, deadline: Instant) -> Result<Option<usize>, Error> {
    let crew = Crew::new(
        solver,
        deadline.clamp(Instant::now() + Duration::from_millis(200), Instant::now() + Duration::from_secs(1)),
    );
    let search = || {
        let mut run = Unrolling::new(crew.hire()?, encoding, true)?;
        while run.session.check()? != Answer::Unsat {
            if run.ticks == CONSISTENT_TICKS {
                return Ok(None);
            }
            run.extend()?;
        }
        Ok(Some(run.ticks - 1))
    };
    let (done, waiting) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || done.send(search()));
        let found = waiting.recv_timeout(crew.deadline.saturating_duration_since(Instant::now()));
        crew.dismiss();
        match found {
            Ok(Err(Halt::Failed(error))) => Err(error),
            Ok(Ok(ticks)) => Ok(ticks),
            _ => Ok(None),
        }
    })
}
