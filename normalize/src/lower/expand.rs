//! Expands a call to a small function into an expression, which can stay within a loop.

use sheen_language::lustre::{Call, Expr, ExprKind, Node, Program};
use sheen_language::{Clock, Role, Vars};

/// How many operators a function may come to, to be expanded in a loop.
const LARGEST_EXPANSION: usize = 2_000;

/// The output of a call as an expression of its arguments, if the callee is a small function on one clock.
pub(super) fn expansion(program: &Program, vars: &Vars, call: &Call) -> Option<Expr> {
    let mut expander = Expander { program, vars, clock: call.clock(), budget: LARGEST_EXPANSION };
    expander.call(call, &call.args)
}

struct Expander<'a> {
    program: &'a Program,
    /// The variables of the node that holds the loop, and the clock of the call there.
    vars: &'a Vars,
    clock: Clock,
    budget: usize,
}

impl Expander<'_> {
    fn call(&mut self, call: &Call, args: &[Expr]) -> Option<Expr> {
        let callee = &self.program[call.node];
        let is_plain = call.restart.is_none()
            && call.activation.is_none()
            && callee.properties().next().is_none()
            && !callee.vars.locals().iter().any(|var| matches!(var.role, Role::Monitor(_)));
        let one_each = args.len() == callee.vars.inputs().len() && args.iter().all(|arg| arg.width(self.program) == 1);
        let unclocked = callee.vars.all().iter().all(|var| var.clock == Clock::Base);
        let output = callee.vars.output_ids().next().filter(|_| callee.vars.outputs().len() == 1)?;
        (is_plain && one_each && unclocked).then(|| self.expr(callee, args, &ExprKind::Var(output).at(callee.span)))?
    }

    fn expr(&mut self, callee: &Node, args: &[Expr], expr: &Expr) -> Option<Expr> {
        self.budget = self.budget.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Const(..) | ExprKind::Free(_) => Some(expr.clone().sampled(self.vars, Clock::Base, self.clock)),
            ExprKind::Var(x) if x.index() < args.len() => {
                args[x.index()].walk(&mut |_| self.budget = self.budget.saturating_sub(1));
                Some(args[x.index()].clone())
            }
            ExprKind::Var(x) => match callee.equations().find(|equation| equation.lhs == [*x])?.rhs.as_slice() {
                [definition] => self.expr(callee, args, definition),
                _ => None,
            },
            ExprKind::Call(call) => {
                let inner: Option<Vec<Expr>> = call.args.iter().map(|arg| self.expr(callee, args, arg)).collect();
                self.call(call, &inner?)
            }
            ExprKind::Op(..) | ExprKind::Case(..) => {
                let (mut copy, mut complete) = (expr.clone(), true);
                copy.for_each_child_mut(|child| match self.expr(callee, args, child) {
                    Some(expanded) => *child = expanded,
                    None => complete = false,
                });
                complete.then_some(copy)
            }
            _ => None,
        }
    }
}
