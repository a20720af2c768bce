//! Causality of blocks, branch by branch: `x` may need `y` in one branch, and `y` need `x` in another.
//!
//! All that a block defines needs its condition: that of a `reset` or a `switch`, and the initial conditions and the strong
//! transitions of an automaton. A weak transition is needed only at the next tick.

use std::slice::from_ref;

use rustc_hash::FxHashSet;

use super::{Block, Borrowed, Branch, Defined};
use crate::VarId;
use crate::lustre::Expr;
use crate::lustre::causality::{Cycle, Dependencies, Targets, cycles_with};

/// Each cycle of the program.
pub fn cycles(program: Borrowed) -> Vec<Cycle> {
    find(program, true)
}

/// Whether each cycle of the program goes through the condition of an `if`.
pub fn cycles_are_conditional(program: Borrowed) -> bool {
    find(program, false).is_empty()
}

fn find(program: Borrowed, conditions: bool) -> Vec<Cycle> {
    cycles_with(program.outline, conditions, &|node, graph| {
        let control = graph.vertex();
        graph.blocks(program.blocks(node), control);
    })
}

impl Dependencies<'_> {
    /// Adds the edges of `blocks`. The vertex `control` stands for the conditions of the blocks around them.
    fn blocks(&mut self, blocks: &[Block], control: u32) {
        for block in blocks {
            match block {
                Block::Equation(equation) => self.definition(&equation.lhs, &equation.rhs, control),
                Block::Property(_) => {}
                Block::Last(last) => self.definition(&[last.last], from_ref(&last.first), control),
                Block::Local(_, nested) => self.blocks(nested, control),
                Block::Reset(nested, condition) => {
                    let control = self.under(condition, control);
                    self.blocks(nested, control);
                }
                Block::Switch(switch) => {
                    let control = self.under(&switch.tested, control);
                    switch.branches.iter().for_each(|branch| self.branch(branch, &switch.defines, control));
                }
                Block::Automaton(automaton) => {
                    let control = self.under(&automaton.pace, control);
                    for first in automaton.states.iter().map(|state| &state.unless).chain([&automaton.entry]) {
                        self.branch(first, &[], control);
                        first
                            .transitions
                            .iter()
                            .for_each(|it| _ = self.list(from_ref(&it.condition), Targets::All(control)));
                    }
                    self.edge(automaton.state.0, control);
                    automaton.states.iter().for_each(|state| self.branch(&state.body, &automaton.defines, control));
                }
            }
        }
    }

    fn definition(&mut self, lhs: &[VarId], rhs: &[Expr], control: u32) {
        self.list(rhs, Targets::Each(lhs));
        lhs.iter().for_each(|x| self.edge(x.0, control));
    }

    /// A vertex for `condition`, and for those around it.
    fn under(&mut self, condition: &Expr, control: u32) -> u32 {
        let inner = self.vertex();
        self.edge(inner, control);
        self.list(from_ref(condition), Targets::All(inner));
        inner
    }

    fn branch(&mut self, branch: &Branch, defines: &[Defined], control: u32) {
        let (own, shared): (_, FxHashSet<VarId>) = (branch.defined(), defines.iter().map(|it| it.var).collect());
        for alias in &branch.aliases {
            match shared.contains(&alias.outer) {
                true => self.edge(alias.outer.0, alias.inner.0),
                false => self.edge(alias.inner.0, alias.outer.0),
            }
        }
        for (var, last) in
            defines.iter().filter_map(|it| Some((it.var, it.last?))).filter(|it| !own.contains_key(&it.0))
        {
            let completed = branch.inner(var).unwrap_or(var);
            [last.0, control].into_iter().for_each(|needed| self.edge(completed.0, needed));
        }
        self.blocks(&branch.blocks, control);
    }
}
