//! Edits of NLustre that the optimizations share.

use sheen_language::lustre::instantiate;
use sheen_language::{Clock, Role, VarId};

use crate::nlustre::{Control, Equation, Expr, Node, Program};

impl Program {
    /// A copy in which `change` has been at each node. It sees the nodes before that one, as they have become.
    pub(super) fn map_nodes(&self, mut change: impl FnMut(&[Node], &mut Node)) -> Program {
        let mut program = self.clone();
        for position in 0..program.nodes.len() {
            let (earlier, rest) = program.nodes.split_at_mut(position);
            change(earlier, &mut rest[0]);
        }
        program
    }
}

/// `clock`, with `base` for the base clock and `renamed[x]` for each variable `x`.
pub(super) fn moved(clock: Clock, base: Clock, renamed: &[VarId]) -> Clock {
    instantiate(clock, base, |x| Some(renamed[x.index()])).unwrap_or(base)
}

impl Node {
    pub(super) fn order(&self) -> Vec<usize> {
        self.causal_order().expect("the program is causal")
    }

    /// Wherever a local variable that is a copy of another is used, even by a clock, uses that other. Gives the number
    /// of such uses.
    pub(super) fn bypass_copies(&mut self) -> usize {
        let mut original: Vec<VarId> = self.vars.ids().collect();
        for position in self.order() {
            if let Equation::Def { var, rhs: Control::Expr(Expr::Var(copied)) } = &self.equations[position]
                && self.vars[*var].role == Role::Local
            {
                original[var.index()] = original[copied.index()];
            }
        }
        let mut uses = 0;
        for equation in &mut self.equations {
            equation.for_each_use(&mut |x| uses += usize::from(std::mem::replace(x, original[x.index()]) != *x));
        }
        self.vars.ids().for_each(|x| self.vars[x].clock = moved(self.vars[x].clock, Clock::Base, &original));
        uses
    }
}
