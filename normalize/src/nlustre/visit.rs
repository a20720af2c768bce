//! Walking over NLustre, and changing it in place.

use sheen_language::{Clock, Fresh, Type, VarId, Vars};

use super::{Control, Equation, Expr, Program};

impl Program {
    /// A source of names for new variables beside `vars`.
    pub fn fresh(&self, vars: &Vars) -> Fresh {
        let constructors = self.types.iter().flat_map(Type::constructor_names);
        Fresh::avoiding(constructors.chain(vars.all().iter().map(|var| &var.name)))
    }
}

impl Expr {
    /// Calls `f` on all the expressions within this one, and then on it.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Const(..) | Expr::Var(_) => {}
            Expr::When(sampled, ..) => sampled.walk_mut(f),
            Expr::Op(_, operands) => operands.iter_mut().for_each(|operand| operand.walk_mut(f)),
        }
        f(self);
    }

    /// What is left under its `when`s.
    pub fn unsampled(&self) -> &Expr {
        if let Expr::When(sampled, ..) = self { sampled.unsampled() } else { self }
    }

    /// This expression, which is on the base clock, under as many `when`s as put it on `clock`.
    pub fn sampled(self, vars: &Vars, clock: Clock) -> Expr {
        vars.path(Clock::Base, clock).into_iter().fold(self, |expr, (x, tag)| Expr::When(Box::new(expr), x, tag))
    }
}

impl Control {
    /// Calls `f` on all the control expressions within this one, and then on it.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Control)) {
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
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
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
    pub fn for_each_use(&mut self, f: &mut impl FnMut(&mut VarId)) {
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
    pub fn rename(&mut self, renamed: &[VarId]) {
        let mut rename = |x: &mut VarId| *x = renamed[x.index()];
        self.for_each_use(&mut rename);
        match self {
            Equation::Def { var, .. } | Equation::Fby { var, .. } => rename(var),
            Equation::Call { outputs, .. } => outputs.iter_mut().for_each(rename),
        }
    }
}
