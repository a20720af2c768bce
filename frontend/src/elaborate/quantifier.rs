//! `forall` and `exists`, with the bounds that their guards put on their variables.

use sheen_language::lustre::{Binder, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Name, Op, Span, Tag, Type, Value, limits};

use super::kind2::{lazily, shifted};
use super::{Elaborator, Res, Scope, fail};
use crate::Diagnostic;
use crate::syntax::ast;

/// What is known of an integer: its least and its greatest value.
type Bounds = (Option<i64>, Option<i64>);

/// A condition on the variables of a quantifier.
struct Guard {
    test: Expr,
    /// Whether what it guards runs only where it holds.
    is_lazy: bool,
}

impl From<Expr> for Guard {
    fn from(test: Expr) -> Guard {
        Guard { test, is_lazy: false }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn quantifier(
        &mut self,
        scope: &mut Scope<'a>,
        kind: LoopKind,
        declarations: &[ast::VarDecl],
        body: &ast::Expr,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let outer = scope.binders.len();
        let guarded = self.guarded_body(scope, kind, declarations, body);
        let binders: Vec<Binder> = scope.binders.split_off(outer).into_iter().map(|(_, binder)| binder).collect();
        let vacuous = || Expr::boolean(kind == LoopKind::Forall, span);
        let Some((guards, body)) = guarded? else { return Ok((vacuous(), Type::Bool)) };
        if let Some(unbounded) = binders.iter().position(|binder| binder.domain.is_none()).filter(|_| !scope.specifying)
        {
            let name = &declarations[unbounded].name;
            let error =
                Diagnostic::error(name.span, format!("nothing bounds `{}`, so this cannot be computed", name.name));
            return fail(error.help("declare it in a subrange, or move the quantifier to a property"));
        }
        // The guards decide first: `i < n => a[i] > 0` must not fault where `i` is out of range.
        let body = guards.into_iter().rfold(body, |body, Guard { test, is_lazy }| {
            lazily(is_lazy && body.runs(), test, vec![body], vec![vacuous()])
        });
        Ok((ExprKind::Loop(Box::new(Loop { kind, binders, body })).at(span), Type::Bool))
    }

    /// Brings the variables into scope, and gives the guards and what these guard; nothing if they leave no value.
    fn guarded_body(
        &mut self,
        scope: &mut Scope<'a>,
        kind: LoopKind,
        declarations: &[ast::VarDecl],
        mut body: &ast::Expr,
    ) -> Res<Option<(Vec<Guard>, Expr)>> {
        let (mut bounds, mut guards) = (Vec::new(), Vec::new());
        for (position, decl) in declarations.iter().enumerate() {
            let enumerates = std::mem::replace(&mut scope.enumerates, !scope.specifying);
            let declared = self.ty(scope, &decl.ty);
            scope.enumerates = enumerates;
            // Its type sees the variables before it, and its predicate sees it too. Neither sees a later one.
            let (declared, predicate) = (declared?, self.predicate(scope, &decl.ty)?);
            let later = declarations.len() - 1 - position;
            if declared.ty.find(&|it| matches!(it, Type::Abstract(_))).is_some() {
                let error = Diagnostic::error(decl.name.span, "Sheen does not take a quantifier over an abstract type");
                return fail(error.note("nothing says how many values it has"));
            }
            let range = declared.range.as_deref();
            let word = |bound: Option<&sheen_language::BigInt>| i64::try_from(bound?).ok();
            let known = (word(range.and_then(|r| r.low.as_ref())), word(range.and_then(|r| r.high.as_ref())));
            let domain = match &declared.ty {
                Type::Int(int) if int.bits() == 8 => Some(int.min() as i64..int.max() as i64 + 1),
                ty if ty.is_integer() => enumerable(known),
                ty => ty.constructors().map(|count| 0..count as i64),
            };
            if domain.is_none() {
                let this = ExprKind::Bound(later, declared.ty.clone()).at(decl.name.span);
                guards.extend(
                    this.within(&declared.ty, range, &self.int(), &scope.node.vars, sheen_language::Clock::Base)
                        .map(Guard::from),
                );
            }
            bounds.push(known);
            scope.binders.push((decl.name.name.clone(), Binder { ty: declared.ty, domain }));
            let own = decl.predicate.as_ref().map(|it| self.of_type(scope, it, &Type::Bool)).transpose()?;
            // The value of a predicate is its innermost variable, as this one now is.
            predicate.into_iter().chain(own).for_each(|it| conjuncts(shifted(it, 0, later as isize), &mut guards));
        }
        let connective = if kind == LoopKind::Forall { Op::Implies } else { Op::And };
        loop {
            body = match &*body.kind {
                ast::ExprKind::List(list) if let [enclosed] = &list[..] => enclosed,
                ast::ExprKind::Op(op, _, operands)
                    if let [guard, rest] = &operands[..]
                        && *op == connective =>
                {
                    conjuncts(self.of_type(scope, guard, &Type::Bool)?, &mut guards);
                    rest
                }
                ast::ExprKind::Special(ast::Special::Lazy, operands)
                    if operands[2].as_name().is_some_and(|it| it.name == (kind == LoopKind::Forall).to_string()) =>
                {
                    guards.push(Guard { test: self.of_type(scope, &operands[0], &Type::Bool)?, is_lazy: true });
                    &operands[1]
                }
                _ => break,
            };
        }
        // A quantifier in the body may be bounded by these variables.
        self.bound(&mut scope.binders, &bounds, &guards);
        let mut body = self.of_type(scope, body, &Type::Bool)?;
        if kind == LoopKind::Exists {
            // The last conjunct may be a bound too.
            guards.push(std::mem::replace(&mut body, Expr::boolean(true, Span::default())).into());
            if !matches!(guards.last().map(|last| &last.test.kind), Some(ExprKind::Op(op, ..)) if op.is_comparison())
                || guards.len() == 1
            {
                body = guards.pop().map_or(body, |last| last.test);
            }
        }
        Ok(self.bound(&mut scope.binders, &bounds, &guards).then_some((guards, body)))
    }

    /// Gives the last of `binders`, which are declared with these bounds, the domains that `guards` leave them. Says
    /// whether each has a value.
    fn bound(&self, binders: &mut [(Name, Binder)], declared: &[Bounds], guards: &[Guard]) -> bool {
        let (outer, own) = binders.split_at_mut(binders.len() - declared.len());
        // Innermost first, as `Bound` counts them.
        let mut bounds: Vec<Bounds> =
            declared.iter().rev().copied().chain(outer.iter().rev().map(|(_, binder)| bounds_of(binder))).collect();
        for _ in 0..=own.len() {
            guards.iter().for_each(|guard| narrow(&guard.test, &self.int(), &mut bounds));
        }
        for ((_, binder), bounds) in own.iter_mut().rev().zip(bounds).filter(|((_, it), _)| it.ty == self.int()) {
            if bounds.0.zip(bounds.1).is_some_and(|(low, high)| low > high) {
                return false;
            }
            binder.domain = enumerable(bounds);
        }
        true
    }
}

fn conjuncts(expr: Expr, all: &mut Vec<Guard>) {
    match expr.kind {
        ExprKind::Op(Op::And, _, operands) if operands.len() == 2 => {
            operands.into_iter().for_each(|operand| conjuncts(operand, all))
        }
        _ => all.push(expr.into()),
    }
}

/// The values within `bounds`, if they are few enough to go through.
fn enumerable((low, high): Bounds) -> Option<std::ops::Range<i64>> {
    Some(low?..high?.checked_add(1)?).filter(|domain| domain.end.abs_diff(domain.start) <= limits::LEAVES as u64)
}

fn bounds_of(binder: &Binder) -> Bounds {
    binder.domain.as_ref().map_or((None, None), |domain| (Some(domain.start), Some(domain.end - 1)))
}

/// Narrows the bounds of the variables that `guard` compares with constants or with each other, if both are of the type
/// `int`. Between two types, C's conversions may change the order.
fn narrow(guard: &Expr, int: &Type, bounds: &mut [Bounds]) {
    if let ExprKind::Case(first, cases) | ExprKind::Lazy(first, cases) = &guard.kind
        && matches!(&cases.select(Tag::FALSE)[..], [otherwise] if otherwise.as_constant() == Some(&Value::FALSE))
        && cases.constructors() == 2
    {
        // `first and then …`.
        return cases.select(Tag::TRUE).iter().chain([&**first]).for_each(|part| narrow(part, int, bounds));
    }
    let ExprKind::Op(op, _, operands) = &guard.kind else { return };
    if *op == Op::And {
        return operands.iter().for_each(|part| narrow(part, int, bounds));
    }
    let [a, b] = operands.as_slice() else { return };
    let mut at_most = |small: &Expr, large: &Expr, gap: i64| {
        let known = |expr: &Expr| match expr.kind {
            ExprKind::Bound(depth, ref ty) if ty == int => bounds[depth],
            _ => {
                let number = expr.fold(&[]).and_then(|value| {
                    let number = i64::try_from(value.to_integer()?).ok()?;
                    (value == Value::nth(int, number)).then_some(number)
                });
                (number, number)
            }
        };
        let (low, high) =
            (known(small).0.map(|n| n.saturating_add(gap)), known(large).1.map(|n| n.saturating_sub(gap)));
        if let ExprKind::Bound(depth, ref ty) = small.kind
            && ty == int
        {
            bounds[depth].1 = bounds[depth].1.into_iter().chain(high).min();
        }
        if let ExprKind::Bound(depth, ref ty) = large.kind
            && ty == int
        {
            bounds[depth].0 = bounds[depth].0.max(low);
        }
    };
    match op {
        Op::Lt | Op::Le => at_most(a, b, i64::from(*op == Op::Lt)),
        Op::Gt | Op::Ge => at_most(b, a, i64::from(*op == Op::Gt)),
        Op::Eq => {
            at_most(a, b, 0);
            at_most(b, a, 0);
        }
        _ => {}
    }
}
