//! Edits of NLustre that the optimizations share.

use sheen_frontend::lustre::instantiate;
use sheen_frontend::{Clock, Role, VarId, Vars};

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

impl Expr {
    /// Calls `f` on all the expressions within this one, and then on it.
    pub(super) fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Const(..) | Expr::Var(_) => {}
            Expr::When(sampled, ..) => sampled.walk_mut(f),
            Expr::Op(_, operands) => operands.iter_mut().for_each(|operand| operand.walk_mut(f)),
        }
        f(self);
    }

    /// What is left under its `when`s.
    pub(super) fn unsampled(&self) -> &Expr {
        if let Expr::When(sampled, ..) = self { sampled.unsampled() } else { self }
    }

    /// This expression, which is on the base clock, under as many `when`s as put it on `clock`.
    pub(super) fn sampled(self, vars: &Vars, clock: Clock) -> Expr {
        vars.path(Clock::Base, clock).into_iter().fold(self, |expr, (x, tag)| Expr::When(Box::new(expr), x, tag))
    }
}

impl Control {
    /// Calls `f` on all the control expressions within this one, and then on it.
    pub(super) fn walk_mut(&mut self, f: &mut impl FnMut(&mut Control)) {
        match self {
            Control::Merge(_, branches) => branches.iter_mut().for_each(|branch| branch.walk_mut(f)),
            Control::Case(_, cases) => cases.arms_mut().iter_mut().for_each(|arm| arm.walk_mut(f)),
            Control::Expr(_) => {}
        }
        f(self);
    }
}

impl Equation {
    /// [`Expr::walk_mut`] on each of its expressions.
    pub(super) fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        match self {
            Equation::Def { rhs, .. } => rhs.walk_mut(&mut |control| match control {
                Control::Case(expr, _) | Control::Expr(expr) => expr.walk_mut(f),
                Control::Merge(..) => {}
            }),
            Equation::Fby { next, .. } => next.walk_mut(f),
            Equation::Call { args, .. } => args.iter_mut().for_each(|arg| arg.walk_mut(f)),
        }
    }

    /// Calls `f` on each variable that it names, but for those that it defines.
    pub(super) fn for_each_use(&mut self, f: &mut impl FnMut(&mut VarId)) {
        self.walk_mut(&mut |expr| {
            if let Expr::Var(x) | Expr::When(_, x, _) = expr {
                f(x);
            }
        });
        match self {
            Equation::Def { rhs, .. } => rhs.walk_mut(&mut |control| {
                if let Control::Merge(x, _) = control {
                    f(x);
                }
            }),
            Equation::Call { clock, restart, .. } => {
                let tested = if let Clock::On(x, _) = clock { Some(x) } else { None };
                tested.into_iter().chain(restart).for_each(f);
            }
            Equation::Fby { .. } => {}
        }
    }

    /// Replaces each variable `x`, used or defined, by `renamed[x]`.
    pub(super) fn rename(&mut self, renamed: &[VarId]) {
        let mut rename = |x: &mut VarId| *x = renamed[x.index()];
        self.for_each_use(&mut rename);
        match self {
            Equation::Def { var, .. } | Equation::Fby { var, .. } => rename(var),
            Equation::Call { outputs, .. } => outputs.iter_mut().for_each(rename),
        }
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
