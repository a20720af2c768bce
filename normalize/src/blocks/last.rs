//! Removal of `last`.
//!
//! Needs a flattened program. Guarantees that no `last` is left. The delay stands where `last x = e` did, so the same
//! blocks reset it.
//!
//! ```text
//! last n = 0;  n = last n + 1;     ⇒     last_n = 0 fby n;  n = last_n + 1;
//! ```

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Block, Equation, ExprKind, IllFormed, Last, Program, for_each_list};
use sheen_language::{Role, Var};

use crate::{Tally, rules};

rules! {
    OF_OUTPUT = "the `last` of an output becomes a delay",
    OF_LOCAL = "the `last` of a local becomes a delay",
}

/// Removes `last` from each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut result = program.clone();
    for node in result.nodes.iter_mut().filter(|node| node.has_blocks()) {
        let (mut fresh, vars, mut lasts) = (program.fresh(&node.vars), &mut node.vars, FxHashMap::default());
        for_each_list(&mut node.body, &mut |list| {
            for block in list {
                let Block::Last(Last { var, first }) = block else { continue };
                let Var { name, role, ty, clock, span, .. } = &vars[*var];
                tally.note(if *role == Role::Output { OF_OUTPUT } else { OF_LOCAL });
                let last = vars.push(Var::auxiliary(fresh.like(&format!("last_{name}")), ty, *clock, *span));
                lasts.insert(*var, last);
                let span = first.span;
                let delay = ExprKind::Fby(vec![first.take()], vec![ExprKind::Var(*var).at(span)]).at(span);
                *block = Block::Equation(Equation::define(last, delay));
            }
        });
        node.walk_mut(&mut |expr| {
            if let ExprKind::Last(x) = expr.kind {
                expr.kind = ExprKind::Var(lasts[&x]);
            }
        });
    }
    result
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    crate::builder::check_blocks(program, "a `last` is left", |block| matches!(block, Block::Last(_)))
}
