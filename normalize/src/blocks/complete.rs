//! Completion of partial definitions.
//!
//! Needs a well-formed program. Guarantees that each branch has an equation for each variable that its switch or its
//! automaton defines.
//!
//! ```text
//! switch up | true do n = last n + 1 | false do end     ⇒     switch up | true do … | false do n = last n end
//! ```

use sheen_language::blocks::{Block, Branch, Defined, Program, for_each_list, link};
use sheen_language::lustre::{Equation, ExprKind, IllFormed};

use crate::{Tally, rules};

rules! {
    TOTAL = "a definition is total already",
    IN_BRANCH = "a branch of a switch is completed",
    IN_STATE = "a state is completed",
}

/// Completes the definitions of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut program = program.clone();
    for (node, blocks) in program.nodes_mut() {
        for_each_list(blocks, &mut |list| {
            for block in list {
                tally.add(TOTAL, block.defines().iter().filter(|defined| defined.last.is_none()).count());
                match block {
                    Block::Switch(switch) => {
                        switch.branches.iter_mut().for_each(|it| tally.add(IN_BRANCH, complete(it, &switch.defines)))
                    }
                    Block::Automaton(automaton) => {
                        let bodies = automaton.states.iter_mut().map(|state| &mut state.body);
                        bodies.for_each(|body| tally.add(IN_STATE, complete(body, &automaton.defines)));
                    }
                    _ => {}
                }
            }
        });
        link(&mut node.vars, blocks);
    }
    program
}

/// Adds the equations that `branch` lacks, and says how many they are.
fn complete(branch: &mut Branch, defines: &[Defined]) -> usize {
    let (own, before, span) = (branch.defined(), branch.blocks.len(), branch.span);
    for &Defined { var, last } in defines.iter().filter(|defined| !own.contains_key(&defined.var)) {
        branch.blocks.extend(last.map(|last| Block::Equation(Equation::define(var, ExprKind::Var(last).at(span)))));
    }
    branch.blocks.len() - before
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    super::check_none(program, "a definition is partial", |block| block.defines().iter().any(|it| it.last.is_some()))
}
