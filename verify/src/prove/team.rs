//! The engines, side by side.

use super::board::Board;
use super::{bounded, horn, induction, invariants};
use crate::smt::Halt;

type Engine = fn(&Board) -> Result<(), Halt>;

/// Runs the engines, and a `further` one, until each claim of `board` is settled or its time is up.
pub(super) fn run(board: &Board, further: Option<Engine>) {
    let engines: [Engine; 4] = [bounded::run, induction::run, invariants::run, horn::run];
    std::thread::scope(|scope| {
        for engine in engines.into_iter().chain(further).filter(|_| !board.encoding.claims.is_empty()) {
            let shift = board.start_shift();
            // Where there is no room for a thread, the others do without this engine.
            let thread = std::thread::Builder::new().stack_size(board.system.stack_bytes);
            let _ = thread.spawn_scoped(scope, move || shift.end(engine(board)));
        }
        board.see_out();
    });
}
