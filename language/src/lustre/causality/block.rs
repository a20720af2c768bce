//! Causality of blocks, branch by branch: `x` may need `y` in one branch, and `y` need `x` in another.
//!
//! All that a block defines needs its condition: that of a `reset` or a `switch`, and the initial conditions and the strong
//! transitions of an automaton. A weak transition is needed only at the next tick.

use std::slice::from_ref;

use rustc_hash::FxHashSet;

use super::{Dependencies, Targets};
use crate::VarId;
use crate::lustre::{Block, Branch, Defined, Expr, Label};

impl Dependencies<'_> {
    /// Adds the edges of `block`. The vertex `control` stands for the conditions of the blocks around it.
    pub(super) fn block(&mut self, block: &Block, control: Option<u32>) {
        match block {
            Block::Equation(equation) => {
                self.list(&equation.rhs, Targets::Each(&equation.lhs));
                self.edges.extend(equation.lhs.iter().filter_map(|x| Some((x.0, control?))));
            }
            Block::Property(_) => {}
            Block::Last(last) => {
                let (vertex, first) = (self.of_label(Label::Last(last.var)), self.under(&last.first, control));
                self.edge(vertex, first);
            }
            Block::Local(_, nested) => nested.iter().for_each(|block| self.block(block, control)),
            Block::Reset(nested, condition) => {
                let control = self.under(condition, control);
                nested.iter().for_each(|block| self.block(block, Some(control)));
            }
            Block::Switch(switch) => {
                let control = self.under(&switch.tested, control);
                switch.branches.iter().for_each(|branch| self.branch(branch, &switch.defines, control));
            }
            Block::Automaton(automaton) => {
                let control = self.under(&automaton.pace, control);
                for first in automaton.states.iter().map(|state| &state.unless).chain([&automaton.entry]) {
                    self.branch(first, &[], control);
                    first.transitions.iter().for_each(|it| _ = self.expr(&it.condition, Targets::All(control)));
                }
                self.edge(automaton.state.0, control);
                automaton.states.iter().for_each(|state| self.branch(&state.body, &automaton.defines, control));
            }
        }
    }

    /// A vertex for `condition`, and for those around it.
    fn under(&mut self, condition: &Expr, control: Option<u32>) -> u32 {
        let inner = self.vertex();
        self.edges.extend(control.map(|control| (inner, control)));
        self.list(from_ref(condition), Targets::All(inner));
        inner
    }

    fn branch(&mut self, branch: &Branch, defines: &[Defined], control: u32) {
        let (own, shared): (_, FxHashSet<VarId>) = (branch.defined(), defines.iter().map(|it| it.var).collect());
        branch.blocks.iter().for_each(|block| self.block(block, Some(control)));
        for alias in &branch.aliases {
            match shared.contains(&alias.outer) {
                true => self.edge(alias.outer.0, alias.inner.0),
                false => self.edge(alias.inner.0, alias.outer.0),
            }
            let [inner, outer] = [alias.inner, alias.outer].map(|x| self.of_label(Label::Last(x)));
            self.edge(inner, outer);
        }
        for &Defined { var, .. } in defines.iter().filter(|it| it.is_partial && !own.contains_key(&it.var)) {
            let (completed, last) = (branch.inner(var).unwrap_or(var), self.of_label(Label::Last(var)));
            [last, control].into_iter().for_each(|needed| self.edge(completed.0, needed));
        }
    }
}
