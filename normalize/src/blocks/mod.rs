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

use sheen_language::blocks::{Block, Program, walk};
use sheen_language::lustre;
use sheen_language::lustre::IllFormed;

use crate::Tally;

/// The program as plain Lustre.
pub fn remove(program: &Program) -> Cow<'_, lustre::Program> {
    program.as_lustre().map(Cow::Borrowed).unwrap_or_else(|| {
        let (tally, passes) = (&mut Tally::default(), [automata::run, switch::run, flatten::run, last::run]);
        let flat = passes.iter().fold(complete::run(program, tally), |program, pass| pass(&program, tally));
        Cow::Owned(reset::run(&flat, tally))
    })
}

/// Checks that no block `is_left`.
fn check_none(program: &Program, reason: &str, is_left: impl Fn(&Block) -> bool) -> Result<(), IllFormed> {
    program.outline.nodes.iter().zip(&program.blocks).try_for_each(|(node, blocks)| {
        let mut found = false;
        walk(blocks, &mut |block| found |= is_left(block));
        if found { Err(IllFormed { node: node.name.clone(), reason: reason.to_owned() }) } else { Ok(()) }
    })
}
