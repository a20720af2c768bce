//! Refinement types, which come to assumptions and obligations; and `any`, `choose` and ascriptions, which are built on them.
//!
//! The *predicate* of a type is a boolean expression with one more bound variable than its context: the value.

use sheen_language::lustre::{Binder, Expr, ExprKind, Loop, LoopKind, Property, PropertyKind};
use sheen_language::{Clock, Op, Role, Span, Type, Value};

use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::types::Declared;
use crate::elaborate::{Elaborator, Lazy, REPORTED, Res, Scope, circular, deeper, fail};
use crate::modules::Sort;
use crate::syntax::ast::{ConstDecl, Ident, TypeDecl, TypeDefinition, TypeExpr};

/// How many operators a predicate may have. It is copied to each declaration.
const LARGEST_PREDICATE: usize = 100_000;

/// Calls `change` on each bound variable of `expr` that is not its own, with the number of its own there.
fn for_each_free(expr: &mut Expr, depth: usize, change: &impl Fn(&mut Expr, usize, usize)) {
    match &expr.kind {
        ExprKind::Bound(level, _) if *level >= depth => change(expr, *level, depth),
        kind => {
            let depth = depth + if let ExprKind::Loop(repeated) = kind { repeated.binders.len() } else { 0 };
            deeper(|| expr.for_each_child_mut(|child| for_each_free(child, depth, change)));
        }
    }
}

/// `expr` with each variable of its context from the one at `from` on counted `by` further out.
pub fn shifted(mut expr: Expr, from: usize, by: isize) -> Expr {
    for_each_free(&mut expr, from, &|bound, _, _| {
        if let ExprKind::Bound(level, _) = &mut bound.kind {
            *level = level.saturating_add_signed(by);
        }
    });
    expr
}

/// What `predicate` says of `value`.
pub fn applied_to(mut predicate: Expr, value: &Expr) -> Expr {
    for_each_free(&mut predicate, 0, &|bound, level, depth| match level == depth {
        true => bound.kind = shifted(value.clone(), 0, depth as isize).kind,
        false => *bound = shifted(bound.take(), 0, -1),
    });
    predicate
}

/// Both; the first decides first.
fn both(predicates: impl IntoIterator<Item = Expr>) -> Option<Expr> {
    predicates.into_iter().reduce(|first, second| {
        let span = second.span;
        Expr { span, ..Expr::if_else(first, second, Expr::boolean(false, span)) }
    })
}

impl<'a> Elaborator<'a> {
    /// The predicate of `ty`, if it has one. The bounds of a subrange are part of it only if they are symbolic.
    pub fn predicate(&mut self, scope: &mut Scope<'a>, ty: &TypeExpr) -> Res<Option<Expr>> {
        deeper(|| match ty {
            TypeExpr::Named(name) if let Some(declared) = scope.types.get(&name.name) => Ok(declared.predicate.clone()),
            TypeExpr::Named(name) => {
                self.global(scope, Sort::Type, name).map_or(Ok(None), |it| self.named_predicate(&it))
            }
            TypeExpr::Bits { .. } => Ok(None),
            TypeExpr::Subrange(low, high, span) => {
                let mut symbolic = Vec::new();
                for (op, bound) in [(Op::Ge, low), (Op::Le, high)] {
                    let Some(bound) = bound else { continue };
                    let (bound, ty) = self.single(scope, bound)?;
                    if bound.fold(&[]).is_none() {
                        let operands = vec![ExprKind::Bound(0, ty).at(*span), shifted(bound, 0, 1)];
                        symbolic.push(ExprKind::Op(op, Type::Bool, operands).at(*span));
                    }
                }
                Ok(both(symbolic))
            }
            TypeExpr::Refined(name, inner, predicate) => {
                let (first, ty) = (self.predicate(scope, inner)?, self.ty(scope, inner)?.ty);
                scope.binders.push((name.name.clone(), Binder { ty, domain: None }));
                let specifying = std::mem::replace(&mut scope.specifying, true);
                let own = self.of_type(scope, predicate, &Type::Bool);
                scope.specifying = specifying;
                scope.binders.pop();
                Ok(both(first.into_iter().chain([own?])))
            }
            TypeExpr::Array(element, size) => {
                let Some(predicate) = self.predicate(scope, element)? else { return Ok(None) };
                let (ty, span) = (self.ty(scope, ty)?.ty, size.span);
                let operands = vec![ExprKind::Bound(1, ty.clone()).at(span), ExprKind::Bound(0, self.int()).at(span)];
                let element = ExprKind::Op(Op::Index, ty.element(1).clone(), operands).at(span);
                let body = applied_to(shifted(predicate, 1, 2), &element);
                let binders = vec![Binder { ty: self.int(), domain: Some(0..ty.arity() as i64) }];
                let span = body.span;
                Ok(Some(ExprKind::Loop(Box::new(Loop { kind: LoopKind::Forall, binders, body })).at(span)))
            }
            TypeExpr::Tuple(parts, _) => {
                let whole = self.ty(scope, ty)?.ty;
                self.of_parts(scope, &whole, parts.iter())
            }
            TypeExpr::Applied(name, args) => {
                let whole = self.ty(scope, ty)?.ty;
                let (decl, mut inner) = self.type_scope(scope, name, args, Self::closed_type)?;
                self.defined_predicate(&mut inner, decl, &whole)
            }
        })
    }

    fn of_parts<'t>(
        &mut self,
        scope: &mut Scope<'a>,
        whole: &Type,
        parts: impl Iterator<Item = &'t TypeExpr>,
    ) -> Res<Option<Expr>> {
        let (mut all, mut size) = (Vec::new(), 0);
        for ((part, ty), position) in parts.zip(whole.parts()).zip(0..) {
            let Some(predicate) = self.predicate(scope, part)? else { continue };
            let span = predicate.span;
            predicate.walk(&mut |_| size += 1);
            if size > LARGEST_PREDICATE {
                return fail(Diagnostic::error(span, format!("this type has more than {LARGEST_PREDICATE} operators")));
            }
            let field = ExprKind::Op(Op::Field(position), ty.clone(), vec![ExprKind::Bound(0, whole.clone()).at(span)]);
            all.push(applied_to(shifted(predicate, 1, 1), &field.at(span)));
        }
        Ok(both(all))
    }

    fn defined_predicate(&mut self, scope: &mut Scope<'a>, decl: &TypeDecl, whole: &Type) -> Res<Option<Expr>> {
        match &decl.definition {
            TypeDefinition::Alias(ty) => self.predicate(scope, ty),
            TypeDefinition::Record(fields) => self.of_parts(scope, whole, fields.iter().map(|(_, ty, _)| ty)),
            _ => Ok(None),
        }
    }

    /// The predicate of the type that has this unique name.
    pub fn named_predicate(&mut self, name: &Ident) -> Res<Option<Expr>> {
        match self.predicates.get(&name.name).cloned() {
            None => Ok(None),
            Some(Lazy::Done(predicate)) => Ok(predicate),
            Some(Lazy::Failed) => Err(REPORTED),
            Some(Lazy::Underway) => fail(circular("type", name)),
            Some(Lazy::Pending(decl)) => {
                let whole = self.named_type(name)?.ty;
                self.predicates.insert(name.name.clone(), Lazy::Underway);
                let predicate = self.defined_predicate(&mut self.home(Sort::Type, name), decl, &whole);
                let predicate = self.report(predicate);
                self.predicates.insert(name.name.clone(), predicate.clone().map_or(Lazy::Failed, Lazy::Done));
                predicate.ok_or(REPORTED)
            }
        }
    }

    fn refined(&mut self, scope: &mut Scope<'a>, ty: &TypeExpr) -> Res<Declared> {
        let declared = self.ty(scope, ty)?;
        Ok(Declared { predicate: self.predicate(scope, ty)?, ..declared })
    }

    /// A type with its predicate, which another declaration is to be given.
    pub fn closed_type(&mut self, scope: &mut Scope<'a>, ty: &TypeExpr) -> Res<Declared> {
        let declared = self.refined(scope, ty)?;
        match self.capture(scope, declared.predicate.clone().as_mut_slice(), 1)?.args.first() {
            Some(read) => fail(Diagnostic::error(read.span, "a type that is an argument cannot depend on a variable")),
            None => Ok(declared),
        }
    }

    /// The predicate of a type and its subranges together.
    pub fn membership(&self, declared: &Declared, span: Span) -> Option<Expr> {
        let value = ExprKind::Bound(0, declared.ty.clone()).at(span);
        let within =
            value.within(&declared.ty, declared.range.as_deref(), &self.int(), &Default::default(), Clock::Base);
        both(within.into_iter().chain(declared.predicate.clone()))
    }

    /// States that `value`, which is declared as `name`, satisfies the predicate of `ty`.
    pub fn state_refinement(
        &mut self,
        scope: &mut Scope<'a>,
        kind: PropertyKind,
        name: &Ident,
        ty: &TypeExpr,
        value: &Expr,
    ) {
        let predicate = self.predicate(scope, ty);
        if let Some(predicate) = scope.report(predicate).flatten() {
            let expr = Expr { span: name.span, ..applied_to(predicate, value) };
            scope.node.push(Property { kind, name: Some(format!("{} is in its type", name.name).into()), expr });
        }
    }

    /// Checks a constant against its type, or leaves that to a proof if its value is not known. Of a free one, the type is all
    /// that is known.
    pub fn refine_constant(&mut self, scope: &mut Scope<'a>, decl: &ConstDecl, value: &Expr) -> Res<()> {
        let Some(declared) = decl.ty.as_ref().map(|ty| self.refined(scope, ty)).transpose()? else { return Ok(()) };
        let is_in_range = decl.value.is_none() || value.as_constant().is_some();
        let predicate = if is_in_range { declared.predicate } else { self.membership(&declared, decl.name.span) };
        let Some(expr) = predicate.map(|it| Expr { span: decl.name.span, ..applied_to(it, value) }) else {
            return Ok(());
        };
        let kind = if decl.value.is_none() { PropertyKind::Assert } else { PropertyKind::Check };
        let name = Some(format!("{} is in its type", decl.name.name).into());
        match expr.fold(&[]) {
            Some(Value::TRUE) => {}
            Some(_) => {
                let error =
                    Diagnostic::error(expr.span, format!("the constant `{}` is outside its type", decl.name.name));
                return fail(if decl.value.is_some() { error } else { error.help("give it a value with `--const`") });
            }
            None if !scope.node.name.is_empty() => scope.node.push(Property { kind, name, expr }),
            None if expr.has_call() => {
                return fail(Diagnostic::error(expr.span, "the type of a global constant cannot call a node"));
            }
            None => self.facts.push(Property { kind, name, expr }),
        }
        Ok(())
    }

    /// `any@<T>`: a [choice](Elaborator::any), through a function which asserts that it is a `T`. `choose@<T>`
    /// is a function without a body, which guarantees that.
    pub fn choice(&mut self, scope: &mut Scope<'a>, ty: &TypeExpr, function: bool, span: Span) -> Res<Typed> {
        let mut declared = self.refined(scope, ty)?;
        if !function {
            let value = self.any(scope, &declared.ty, span)?;
            return self.constrained(scope, value, declared, PropertyKind::Assert, span).map(Typed::from);
        }
        let captured = self.capture(scope, declared.predicate.as_mut_slice(), 1)?;
        let node = self.generate(&Ident::new("choose", span), &captured.inputs, |this, scope, _| {
            (scope.node.imported, scope.node.function) = (true, true);
            let y = this.add(scope, "value", Role::Output, &declared.ty, span);
            scope.deduced.clear();
            scope.node.vars[y].range = declared.range;
            let claim = declared.predicate.map(|predicate| applied_to(predicate, &ExprKind::Var(y).at(span)));
            scope
                .node
                .body
                .extend(claim.map(|expr| Property { kind: PropertyKind::Guarantee, name: None, expr }.into()));
            Ok(Typed::default())
        })?;
        Ok(self.plain_call(node, captured.args, span))
    }

    /// `(value : T)`. That it is within `T` is assumed of it, and so is for the caller to prove.
    pub fn ascribed(&mut self, scope: &mut Scope<'a>, value: Expr, ty: &TypeExpr, span: Span) -> Res<(Expr, Type)> {
        let declared = self.refined(scope, ty)?;
        let holds = self.membership(&declared, span).and_then(|it| applied_to(it, &value).fold(&[]));
        if holds == Some(Value::TRUE) {
            return Ok((value, declared.ty));
        }
        self.constrained(scope, value, declared, PropertyKind::Assume, span)
    }

    /// `value`, through a function which states that it is of the `declared` type.
    fn constrained(
        &mut self,
        scope: &mut Scope<'a>,
        value: Expr,
        declared: Declared,
        kind: PropertyKind,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let Some(mut predicate) = self.membership(&declared, span) else { return Ok((value, declared.ty)) };
        let mut captured = self.capture(scope, std::slice::from_mut(&mut predicate), 1)?;
        captured.push("value".into(), &declared.ty, value);
        let node = self.generate(&Ident::new("within_type", span), &captured.inputs, |_, scope, mut args| {
            let value = args.exprs.pop().ok_or(REPORTED)?;
            scope.node.push(Property { kind, name: None, expr: applied_to(predicate, &value) });
            Ok((value, declared.ty).into())
        })?;
        self.plain_call(node, captured.args, span).into_single(span)
    }
}
