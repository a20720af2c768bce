//! `when c then a else b`, and the operators that stand for it. A branch runs only where it is chosen.

use sheen_language::lustre::{Activation, Expr, ExprKind};
use sheen_language::{Cases, Op, Span, Type, Value};

use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, Res, Scope, fail};
use crate::syntax::ast::{self, Ident};

impl<'a> Elaborator<'a> {
    /// It is an `if`, unless a branch has state or a call. It is then a node, in which such a branch is an activated one.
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
        let types = then.types.clone();
        if !runs(&then) && !runs(&otherwise) {
            let choice = ExprKind::Case(Box::new(condition), Cases::if_else(then.exprs, otherwise.exprs));
            return Ok(Typed { exprs: vec![choice.at(span)], types });
        }
        let count = then.exprs.len();
        let mut both = [then.exprs, otherwise.exprs].concat();
        let is_unbounded =
            |it: &Expr| matches!(&it.kind, ExprKind::Loop(it) if it.binders.iter().any(|it| it.domain.is_none()));
        if let Some(expr) = both.iter().find(|expr| expr.any(&is_unbounded)) {
            let error =
                Diagnostic::error(expr.span, "a lazy operator cannot have both calls and an unbounded quantifier");
            return fail(error.help("use `if`, `and`, `or` or `=>`"));
        }
        let mut captured = self.capture(scope, &mut both, 0)?;
        let (shared, otherwise) = (captured.inputs.clone(), both.split_off(count));
        captured.inputs.push(("condition".into(), Type::Bool));
        captured.args.push(condition);
        let node = self.generate(&Ident::new("lazy", span), &captured.inputs, |this, _, mut args| {
            let condition = args.exprs.remove(shared.len());
            let negation = ExprKind::Op(Op::Not, Type::Bool, vec![condition.clone()]).at(span);
            let mut branch = |exprs, condition| {
                let body = Typed { exprs, types: types.clone() };
                if !runs(&body) {
                    return Ok(body.exprs);
                }
                let node = this.generate(&Ident::new("branch", span), &shared, |_, _, _| Ok(body))?;
                let mut call = this.plain_call(node, args.exprs.clone(), span);
                let unread = |ty: &Type| ExprKind::Const(Value::default_of(ty), ty.clone()).at(span);
                call.activate(Activation { condition, defaults: types.iter().map(unread).collect() });
                Res::Ok(call.exprs)
            };
            let cases = Cases::if_else(branch(both, condition.clone())?, branch(otherwise, negation)?);
            Ok(Typed { exprs: vec![ExprKind::Case(Box::new(condition), cases).at(span)], types: types.clone() })
        })?;
        Ok(self.plain_call(node, captured.args, span))
    }
}

/// Whether it matters at which ticks it is computed.
fn runs(branch: &Typed) -> bool {
    let runs = |it: &Expr| {
        matches!(it.kind, ExprKind::Call(_) | ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Current(..))
    };
    branch.exprs.iter().any(|expr| expr.any(&runs))
}
