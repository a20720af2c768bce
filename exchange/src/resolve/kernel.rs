//! The operators that only compiled code has: selections, external functions, and loops closed into functions.

use std::sync::Arc;

use sheen_language::{Op, Span, Type, Value};
use sheen_normalize::nlustre::{Function, Kernel, Operator, Term};

use super::Scope;
use super::expr::{Expression, describe, single};
use crate::tree::{self, ExprKind};
use crate::{Res, fail};

impl Scope<'_> {
    /// `expr` as such an operator and its operands, or the error that it is none.
    pub fn compiled<E: Expression>(&mut self, expr: &tree::Expr, expected: Option<&Type>) -> Res<(Operator, Vec<E>)> {
        let span = expr.span;
        let (function, ty, operands) = match &*expr.it {
            ExprKind::Op(tree::Op { name, args, .. }) if name.it == "select" => {
                let [condition, then, otherwise] = &args[..] else { return fail(span, "`select` has three operands") };
                let (condition, (then, ty)) = (self.typed(condition, &Type::Bool)?, self.expr(then, expected)?);
                (Function::Select, ty.clone(), vec![condition, then, self.typed(otherwise, &ty)?])
            }
            ExprKind::Op(tree::Op { names, args, .. }) => {
                let function = self.external(names.first().unwrap_or(&"".into()))?;
                let inputs = &function.signature().inputs;
                if inputs.len() != args.len() {
                    return fail(span, format!("expected {}", sheen_language::counted(inputs.len(), "argument")));
                }
                let operands = args.iter().zip(inputs).map(|(arg, ty)| self.typed(arg, ty)).collect::<Res<_>>()?;
                (Function::Scalar(Op::External(function)), function.result().clone(), operands)
            }
            ExprKind::Loop(repeated) => {
                let outer = (std::mem::take(&mut self.binders), std::mem::take(&mut self.operands));
                let (kind, binders, body, ty) = self.repetition(repeated, expected)?;
                let operands = std::mem::take(&mut self.operands);
                let operands = operands.iter().map(|it| self.expr(it, None).map(|(it, _)| it)).collect::<Res<_>>()?;
                (self.binders, self.operands) = outer;
                (Function::Loop(Arc::new(Kernel { kind, binders, body })), ty, operands)
            }
            _ => return self.misplaced(describe(expr), span),
        };
        Ok((Operator { function, ty, span }, operands))
    }

    /// `expr`, which the body of a kernel reads from outside.
    fn operand(&mut self, expr: &tree::Expr) -> Res<(Term, Type)> {
        let outer = (std::mem::take(&mut self.binders), std::mem::take(&mut self.operands));
        let ty = match self.globals.language {
            sheen_backend::Language::Obc => self.expr::<sheen_backend::obc::Expr>(expr, None)?.1,
            _ => self.expr::<sheen_normalize::nlustre::Expr>(expr, None)?.1,
        };
        (self.binders, self.operands) = outer;
        let position = self.operands.iter().position(|known| known == expr).unwrap_or_else(|| {
            self.operands.push(expr.clone());
            self.operands.len() - 1
        });
        Ok((Term::Operand(position, ty.clone()), ty))
    }
}

impl Expression for Term {
    fn constant(value: Value, ty: Type) -> Self {
        Term::Const(value, ty)
    }

    fn as_constant(&self) -> Option<&Value> {
        if let Term::Const(value, _) = self { Some(value) } else { None }
    }

    fn operator(op: Op, ty: Type, operands: Vec<Self>, _: Span) -> Self {
        Term::Op(op, ty, operands)
    }

    fn other(scope: &mut Scope, expr: &tree::Expr, expected: Option<&Type>) -> Res<(Self, Type)> {
        match &*expr.it {
            ExprKind::Var(name) if let Some((depth, ty)) = scope.bound(name) => {
                Ok((Term::Bound(depth, ty.clone()), ty))
            }
            ExprKind::Own(indices) => {
                scope.own(indices, expr.span).map(|(indices, ty)| (Term::Own(indices, ty.clone()), ty))
            }
            ExprKind::Case(branches) => {
                let (condition, tested) = scope.expr(&branches.on, None)?;
                let cases = scope
                    .cases(branches, &tested, None, |scope, _, arm| scope.expr(single(arm, expr.span)?, expected))?;
                let ty = cases.arms()[0].1.clone();
                cases.arms().iter().try_for_each(|(_, found)| scope.expect(found, &ty, expr.span))?;
                Ok((Term::Case(Box::new(condition), cases.map_into(|(term, _)| term)), ty))
            }
            ExprKind::Loop(repeated) if repeated.kind.it != "for" => {
                let (kind, binders, body, ty) = scope.repetition(repeated, None)?;
                Ok((Term::Quantifier(Box::new(Kernel { kind, binders, body })), ty))
            }
            _ => scope.operand(expr),
        }
    }
}
