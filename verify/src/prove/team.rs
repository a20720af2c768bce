//! The engines, side by side.

use sheen_language::limits::STACK_BYTES;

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
            // An engine may replay a deeply nested program.
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || shift.end(engine(board)))
                .expect("a thread can be started");
        }
        board.see_out();
    });
}
