//! Completion of partial definitions.
//!
//! Needs a well-formed program. Guarantees that each branch has an equation for each variable that its switch or its
//! automaton defines.
//!
//! ```text
//! switch up | true do n = last n + 1 | false do end     ⇒     switch up | true do … | false do n = last n end
//! ```

use sheen_language::lustre::{Block, Branch, Defined, Equation, ExprKind, IllFormed, Program, for_each_list};

use crate::{Tally, rules};

rules! {
    TOTAL = "a definition is total already",
    IN_BRANCH = "a branch of a switch is completed",
    IN_STATE = "a state is completed",
}

/// Completes the definitions of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut program = program.clone();
    for node in &mut program.nodes {
        for_each_list(&mut node.body, &mut |list| {
            for block in list {
                tally.add(TOTAL, block.defines().iter().filter(|defined| !defined.is_partial).count());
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
        node.link();
    }
    program
}

/// Adds the equations that `branch` lacks, and says how many they are.
fn complete(branch: &mut Branch, defines: &[Defined]) -> usize {
    let (own, before, span) = (branch.defined(), branch.blocks.len(), branch.span);
    let missing = defines.iter().map(|defined| defined.var).filter(|x| !own.contains_key(x));
    branch.blocks.extend(missing.map(|x| Equation::define(x, ExprKind::Last(x).at(span)).into()));
    branch.blocks.len() - before
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    crate::builder::check_blocks(program, "a definition is partial", |block| {
        block.defines().iter().any(|it| it.is_partial)
    })
}
