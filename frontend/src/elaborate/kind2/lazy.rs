//! `when c then a else b`, and the operators that stand for it. A branch runs only where it is chosen.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Cases, Span, Type};

use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, Res, Scope, fail};
use crate::syntax::ast;

impl<'a> Elaborator<'a> {
    /// It is an `if`, unless a branch has state or a call.
    pub fn lazy(
        &mut self,
        scope: &mut Scope<'a>,
        condition: &ast::Expr,
        branches: [&ast::Expr; 2],
        span: Span,
    ) -> Res<Typed> {
        let condition = self.of_type(scope, condition, &Type::Bool)?;
        let (then, otherwise) = (self.streams(scope, branches[0])?, self.streams(scope, branches[1])?);
        self.expect_types(&otherwise.types, branches[1].span, &then.types, branches[0].span)?;
        let mut both = then.exprs.iter().chain(&otherwise.exprs);
        let is_lazy = both.clone().any(Expr::runs);
        let is_unbounded =
            |it: &Expr| matches!(&it.kind, ExprKind::Loop(it) if it.binders.iter().any(|it| it.domain.is_none()));
        if let Some(expr) = both.find(|expr| is_lazy && expr.any(&is_unbounded)) {
            let error =
                Diagnostic::error(expr.span, "a lazy operator cannot have both calls and an unbounded quantifier");
            return fail(error.help("use `if`, `and`, `or` or `=>`"));
        }
        Ok(Typed {
            exprs: vec![Expr { span, ..lazily(is_lazy, condition, then.exprs, otherwise.exprs) }],
            types: then.types,
        })
    }
}

/// A lazy operator if it `is_lazy`, and else an `if`.
pub fn lazily(is_lazy: bool, condition: Expr, then: Vec<Expr>, otherwise: Vec<Expr>) -> Expr {
    let (span, form) = (condition.span, if is_lazy { ExprKind::Lazy } else { ExprKind::Case });
    form(Box::new(condition), Cases::if_else(then, otherwise)).at(span)
}
