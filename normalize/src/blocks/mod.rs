//! The passes that remove control blocks, in the order in which they run: [`complete`], [`automata`], [`switch`],
//! [`flatten`], [`last`] and [`reset`].
//!
//! Each keeps every variable at its position and with its stream, and adds others after them. A `nil` stays `nil`, so the
//! prover, the monitors and coverage may work on the result.

pub mod automata;
pub mod complete;
pub mod flatten;
pub mod last;
pub mod reset;
pub mod switch;

use std::borrow::Cow;

use sheen_language::limits::COMPLETIONS;
use sheen_language::lustre::{Block, Program};

use crate::{Tally, expand};

/// The program [expanded](expand), and without blocks. Its nodes keep their names, but not their numbers.
pub fn remove(program: &Program) -> Cow<'_, Program> {
    let (tally, passes) =
        (&mut Tally::default(), [complete::run, automata::run, switch::run, flatten::run, last::run, reset::run]);
    let passes = passes.into_iter().filter(|_| program.has_blocks());
    passes.fold(expand::expanded(program), |program, pass| Cow::Owned(pass(&program, tally)))
}

/// [`remove`], unless that would add more than [`COMPLETIONS`] equations.
pub fn try_remove(program: &Program) -> Result<Cow<'_, Program>, String> {
    let added = |block: &Block| block.defines().iter().filter(|it| it.is_partial).count() * block.alternatives();
    match program.nodes.iter().flat_map(|node| node.blocks()).map(added).sum::<usize>() {
        count if count > COMPLETIONS => Err(format!(
            "without its control blocks, this program would have some {count} equations `x = last x`, and the limit is {COMPLETIONS}: \
             only `check`, and `run` without properties, can take it"
        )),
        _ => Ok(remove(program)),
    }
}
