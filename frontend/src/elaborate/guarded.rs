//! `when`, `cond` and `present`: one switch, on the number of the first guard that holds.
//!
//! A branch runs only where it is chosen, and a guard only where those before it are false. But in Kind 2, a delay in a guard
//! ticks with the outermost block: it makes a node of a branch that has one, and never of a guard.

use std::sync::Arc;

use sheen_language::lustre::{Equation, Expr, ExprKind, Switch, streams};
use sheen_language::{Cases, EnumType, Fresh, Role, Type, Value, limits};

use super::kind2::lazily;
use super::{Elaborator, Res, Scope, deeper, fail};
use crate::Diagnostic;
use crate::syntax::ast::{self, Guards};

impl<'a> Elaborator<'a> {
    pub(super) fn guarded_block(
        &mut self,
        scope: &mut Scope<'a>,
        kind: Guards,
        arms: &'a [(ast::Expr, Vec<ast::Block>)],
        otherwise: &'a [ast::Block],
    ) -> Res<Switch> {
        let (span, is_outermost) = (arms[arms.len() - 1].0.span, scope.guards.is_none());
        if arms.len() >= limits::CONSTRUCTORS {
            return fail(Diagnostic::error(span, format!("a block has {} branches at most", limits::CONSTRUCTORS)));
        }
        let each = Vec::from_iter(arms.iter().map(|(guard, blocks)| {
            let mut guard = self.of_type(scope, guard, &Type::Bool)?;
            if scope.guards.is_some() {
                self.hoist_delays(scope, &mut guard)?;
            } else if kind == Guards::When {
                scope.guards = Some(Vec::new());
            }
            Ok((self.plain_branch(scope, blocks, guard.span)?, guard))
        }));
        let last = self.plain_branch(scope, otherwise, span);
        for delay in scope.guards.take_if(|_| is_outermost).unwrap_or_default() {
            scope.unowned.extend(&delay.lhs);
            scope.node.push(delay);
        }
        let (mut branches, mut guards): (Vec<_>, Vec<_>) =
            each.into_iter().collect::<Res<Vec<_>>>()?.into_iter().unzip();
        if guards.len() == 1 {
            return Ok(Switch {
                tested: guards.remove(0),
                branches: vec![last?, branches.remove(0)],
                defines: Vec::new(),
            });
        }
        branches.push(last?);
        let ty = self.numbering(branches.len());
        let number = |position: usize| ExprKind::Const(Value::nth(&ty, position as i64), ty.clone()).at(span);
        let (tested, _) =
            guards.into_iter().enumerate().rfold((number(arms.len()), false), |(later, is_lazy), (position, guard)| {
                let is_next_lazy = is_lazy || guard.runs();
                (lazily(is_lazy, guard, vec![number(position)], vec![later]), is_next_lazy)
            });
        Ok(Switch { tested, branches, defines: Vec::new() })
    }

    /// An enumeration of so many branches.
    fn numbering(&mut self, count: usize) -> Type {
        if let Some(ty) = self.branches.iter().find(|ty| ty.constructors() == Some(count)) {
            return ty.clone();
        }
        let mut fresh = Fresh::avoiding(self.out.program.global_names().chain(self.constants.keys()));
        let constructors = (0..count).map(|_| fresh.numbered("Branch")).collect();
        let ty = Type::Enum(Arc::new(EnumType { name: self.type_names.numbered("branches"), constructors }));
        self.out.program.types.push(ty.clone());
        self.branches.push(ty.clone());
        ty
    }

    fn hoist_delays(&self, scope: &mut Scope, expr: &mut Expr) -> Res<()> {
        let stays = |part: &Expr| {
            matches!(part.kind, ExprKind::Bound(..))
                || part.as_call().is_some_and(|call| self.stateful[call.node.index()])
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
                scope.unowned.pop();
                let delay = std::mem::replace(expr, ExprKind::Var(x).at(span));
                scope.guards.get_or_insert_default().push(Equation::define(x, delay));
            }
            // Its delays tick where it chooses them.
            ExprKind::Lazy(condition, _) => return self.hoist_delays(scope, condition),
            _ => {}
        }
        let mut result = Ok(());
        expr.for_each_child_mut(|child| {
            result = std::mem::replace(&mut result, Ok(())).and_then(|()| deeper(|| self.hoist_delays(scope, child)))
        });
        result
    }
}
