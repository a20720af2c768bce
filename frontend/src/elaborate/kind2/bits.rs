//! `sint<N>` and `uint<N>`, and the operators that change a width, which are casts and shifts.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Op, Span, Type, Value, Width, limits};

use crate::Diagnostic;
use crate::elaborate::{Elaborator, Res, Scope, fail};
use crate::syntax::ast;

fn of_width(signed: bool, bits: u32, span: Span) -> Res<Type> {
    match (1..=limits::WIDTH).contains(&bits) {
        true => Ok(Width { signed, bits }.ty()),
        false => fail(Diagnostic::error(span, format!("a machine integer has from 1 to {} bits", limits::WIDTH))),
    }
}

fn cast(expr: Expr, ty: &Type, span: Span) -> Expr {
    Expr::apply(Op::Cast, ty.clone(), vec![expr], span)
}

fn shifted(op: Op, expr: Expr, ty: &Type, amount: u32, span: Span) -> Expr {
    Expr::apply(op, ty.clone(), vec![expr, ExprKind::Const(Value::nth(ty, amount.into()), ty.clone()).at(span)], span)
}

impl<'a> Elaborator<'a> {
    pub fn bits_type(&mut self, scope: &mut Scope<'a>, signed: bool, width: &ast::Expr) -> Res<Type> {
        of_width(signed, self.static_integer(scope, width)?.try_into().unwrap_or(0), width.span)
    }

    /// An unsigned machine integer, with its type and its number of bits.
    fn unsigned(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<(Expr, Type, u32)> {
        let (expr, ty) = self.single(scope, expr)?;
        match ty.width() {
            Some(Width { signed: false, bits }) => Ok((expr, ty, bits)),
            _ => fail(Diagnostic::error(
                expr.span,
                format!("expected an unsigned machine integer, found `{}`", self.show(&ty)),
            )),
        }
    }

    /// `high ++ low`.
    pub fn join(&mut self, scope: &mut Scope<'a>, high: &ast::Expr, low: &ast::Expr, span: Span) -> Res<(Expr, Type)> {
        let ((high, _, above), (low, _, below)) = (self.unsigned(scope, high)?, self.unsigned(scope, low)?);
        let ty = of_width(false, above + below, span)?;
        let parts = vec![shifted(Op::BvShl, cast(high, &ty, span), &ty, below, span), cast(low, &ty, span)];
        Ok((Expr::apply(Op::Or, ty.clone(), parts, span), ty))
    }

    /// `whole[high:low]`.
    pub fn extract(
        &mut self,
        scope: &mut Scope<'a>,
        whole: &ast::Expr,
        [high, low]: [&ast::Expr; 2],
        span: Span,
    ) -> Res<(Expr, Type)> {
        let (whole, from, bits) = self.unsigned(scope, whole)?;
        match (u32::try_from(self.static_integer(scope, high)?), u32::try_from(self.static_integer(scope, low)?)) {
            (Ok(high), Ok(low)) if low <= high && high < bits => {
                let ty = of_width(false, high - low + 1, span)?;
                Ok((cast(shifted(Op::BvShr, whole, &from, low, span), &ty, span), ty))
            }
            _ => fail(Diagnostic::error(high.span.to(low.span), format!("the bits go from {} down to 0", bits - 1))),
        }
    }
}
