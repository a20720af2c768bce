//! Removal of `last`.
//!
//! Needs a flattened program. Guarantees that no `last` is left. The delay stands where `last x = e` did, so the same
//! blocks reset it.
//!
//! ```text
//! last n = 0;  n = last n + 1;     ⇒     last_n = 0 fby n;  n = last_n + 1;
//! ```

use sheen_language::Role;
use sheen_language::blocks::{Block, Last, Program, for_each_list};
use sheen_language::lustre::{Equation, ExprKind, IllFormed};

use crate::{Tally, rules};

rules! {
    OF_OUTPUT = "the `last` of an output becomes a delay",
    OF_LOCAL = "the `last` of a local becomes a delay",
}

/// Removes `last` from each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut result = program.clone();
    for (node, blocks) in result.nodes_mut().filter(|(_, blocks)| !blocks.is_empty()) {
        let (mut fresh, vars) = (program.outline.fresh(&node.vars), &mut node.vars);
        for_each_list(blocks, &mut |list| {
            for block in list {
                let Block::Last(Last { var, last, first }) = block else { continue };
                tally.note(if vars[*var].role == Role::Output { OF_OUTPUT } else { OF_LOCAL });
                vars[*last].name = fresh.like(&format!("last_{}", vars[*var].name));
                let span = first.span;
                let delay = ExprKind::Fby(vec![first.take()], vec![ExprKind::Var(*var).at(span)]).at(span);
                *block = Block::Equation(Equation::define(*last, delay));
            }
        });
    }
    result
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    super::check_none(program, "a `last` is left", |block| matches!(block, Block::Last(_)))
}
