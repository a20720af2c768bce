//! Causality of blocks, branch by branch: `x` may need `y` in one branch, and `y` need `x` in another.
//!
//! All that a block defines needs its condition: that of a `reset` or a `switch`, and the initial conditions and the strong
//! transitions of an automaton. A weak transition is needed only at the next tick.

use std::slice::from_ref;

use rustc_hash::FxHashMap;

use super::{Dependencies, Targets};
use crate::VarId;
use crate::lustre::{Alias, Block, Branch, Defined, Expr, Label};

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
                self.alternatives(switch.branches.iter(), &switch.defines, control);
            }
            Block::Automaton(automaton) => {
                let control = self.under(&automaton.pace, control);
                for first in automaton.states.iter().map(|state| &state.unless).chain([&automaton.entry]) {
                    self.alternatives([first].into_iter(), &[], control);
                    first.transitions.iter().for_each(|it| _ = self.expr(&it.condition, Targets::All(control)));
                }
                self.edge(automaton.state.0, control);
                self.alternatives(automaton.states.iter().map(|state| &state.body), &automaton.defines, control);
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

    fn alternatives<'b>(&mut self, branches: impl Iterator<Item = &'b Branch>, defines: &[Defined], control: u32) {
        let is_partial: FxHashMap<VarId, bool> = defines.iter().map(|it| (it.var, it.is_partial)).collect();
        for branch in branches {
            branch.blocks.iter().for_each(|block| self.block(block, Some(control)));
            let own = branch.defined();
            for &Alias { outer, inner } in &branch.aliases {
                match is_partial.get(&outer) {
                    Some(_) => self.edge(outer.0, inner.0),
                    None => self.edge(inner.0, outer.0),
                }
                let lasts = [inner, outer].map(|x| self.of_label(Label::Last(x)));
                self.edge(lasts[0], lasts[1]);
                if is_partial.get(&outer) == Some(&true) && !own.contains_key(&outer) {
                    self.completed(inner, outer, control);
                }
            }
        }
        defines.iter().filter(|it| it.is_partial).for_each(|it| self.completed(it.var, it.var, control));
    }

    /// `x` is `last outer` in a branch that has no equation for it.
    fn completed(&mut self, x: VarId, outer: VarId, control: u32) {
        let last = self.of_label(Label::Last(outer));
        [last, control].into_iter().for_each(|needed| self.edge(x.0, needed));
    }
}
