//! `when` and `cond` blocks. A branch runs only where it is chosen, and so does a call in the guard of an inner one. But a
//! delay in such a guard ticks with the outermost block: Kind 2 makes a node of a branch that has one, and never of a guard.

use sheen_language::blocks::{Block, Switch};
use sheen_language::lustre::{Equation, Expr, ExprKind, streams};
use sheen_language::{Cases, Role, Type};

use crate::Diagnostic;
use crate::elaborate::{Elaborator, Res, Scope, deeper, fail};
use crate::syntax::ast;

impl<'a> Elaborator<'a> {
    /// A switch on `guard`, with the delays of the guards within it beside it.
    pub fn when_block(
        &mut self,
        scope: &mut Scope<'a>,
        guard: &ast::Expr,
        branches: [&'a [ast::Block]; 2],
    ) -> Res<Block> {
        let (mut tested, is_outermost) = (self.of_type(scope, guard, &Type::Bool)?, scope.guards.is_none());
        if !is_outermost {
            self.hoist_delays(scope, &mut tested)?;
        }
        scope.guards.get_or_insert_default();
        let [then, otherwise] = branches.map(|blocks| self.branch(scope, (&[], blocks, &[]), &Type::Bool, guard.span));
        let delays = scope.guards.take_if(|_| is_outermost).unwrap_or_default();
        let switch = Block::Switch(Switch { tested, branches: vec![otherwise?, then?], defines: Vec::new() });
        if delays.is_empty() {
            return Ok(switch);
        }
        let locals = delays.iter().flat_map(|delay| delay.lhs.clone()).collect();
        Ok(Block::Local(locals, delays.into_iter().map(Block::Equation).chain([switch]).collect()))
    }

    fn hoist_delays(&self, scope: &mut Scope, expr: &mut Expr) -> Res<()> {
        let stays = |part: &Expr| match &part.kind {
            ExprKind::Call(call) => self.stateful[call.node.index()],
            kind => matches!(kind, ExprKind::Bound(..)),
        };
        let (span, is_pinned) = (expr.span, expr.any(&stays));
        match &mut expr.kind {
            ExprKind::Arrow(first, then) if is_pinned => {
                let flag = ExprKind::Arrow(vec![Expr::boolean(true, span)], vec![Expr::boolean(false, span)]);
                expr.kind =
                    ExprKind::Case(flag.at(span).into(), Cases::if_else(std::mem::take(first), std::mem::take(then)));
            }
            ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Current(..) => {
                let streams = (!is_pinned).then(|| streams(&self.out.program, &scope.node.vars, expr));
                let Some([stream]) = streams.as_deref() else {
                    let error =
                        Diagnostic::error(span, "Sheen does not take this delay in the guard of an inner branch");
                    return fail(error.help("give it a name outside the block"));
                };
                let x = self.add(scope, "guard", Role::Local, &stream.ty, span);
                let delay = std::mem::replace(expr, ExprKind::Var(x).at(span));
                scope.guards.get_or_insert_default().push(Equation::define(x, delay));
            }
            _ => {}
        }
        let mut result = Ok(());
        expr.for_each_child_mut(|child| {
            result = std::mem::replace(&mut result, Ok(())).and_then(|()| deeper(|| self.hoist_delays(scope, child)))
        });
        result
    }
}
