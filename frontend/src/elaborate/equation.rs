//! Equations, and definitions by index.

use sheen_language::lustre::{Binder, Equation, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Role, Span, Type, Value, VarId, counted};

use super::definition::assemble;
use super::expr::nils;
use super::scope::{Binding, Pieces};
use super::{Elaborator, MOST_UNROLLED, REPORTED, Res, Scope, fail};
use crate::Diagnostic;
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::{Ident, Pattern, Selector};

impl<'a> Elaborator<'a> {
    /// Adds an equation. If only its right side is at fault, it still defines its variables.
    pub(super) fn equation(&mut self, scope: &mut Scope<'a>, equation: &'a ast::Equation) -> Res<()> {
        let targets = Vec::from_iter(equation.lhs.iter().map(|pattern| {
            let x = match scope.targets.get(&std::ptr::from_ref(pattern)) {
                Some(piece) => piece.map(Some).ok_or(REPORTED),
                None if pattern.var.name.starts_with(ast::DISCARDED)
                    && !scope.names.contains_key(&pattern.var.name) =>
                {
                    Ok(None)
                }
                None => scope.definable(&pattern.var).map(Some),
            };
            scope.report(x)
        }));
        let Some(mut lhs) = targets.into_iter().collect::<Option<Vec<_>>>() else {
            let is_plain = equation.lhs.iter().all(|pattern| pattern.selectors.is_empty());
            let rhs = if is_plain { self.expr(scope, &equation.rhs).map(drop) } else { Err(REPORTED) };
            // With one name on its left, it is the definition of no other variable.
            return rhs.and(if equation.lhs.len() == 1 && !scope.is_sound() { Ok(()) } else { Err(REPORTED) });
        };
        let rhs = self.right_side(scope, equation, &mut lhs);
        let lhs: Vec<VarId> = lhs.into_iter().flatten().collect();
        let types = Vec::from_iter(lhs.iter().map(|&x| scope.node.vars[x].ty.clone()));
        let rhs = scope.report(rhs).unwrap_or_else(|| {
            scope.is_damaged |= scope.is_sound();
            nils(&types, equation.span)
        });
        scope.node.push(Equation { lhs, rhs, span: equation.span });
        Ok(())
    }

    /// The names of the indices, if `pattern` is that of a definition by index.
    pub(super) fn indices(&self, scope: &Scope, pattern: &'a Pattern) -> Option<Vec<&'a Ident>> {
        let constant = |name: &Ident| {
            scope.names.contains_key(&name.name)
                || self.global(scope, Sort::Value, name).is_some_and(|it| self.constants.contains_key(&it.name))
        };
        let index = |selector: &'a Selector| match selector {
            Selector::Index(index) => {
                index.as_name().filter(|name| self.rules.dialect.traits().models || !constant(name))
            }
            _ => None,
        };
        pattern.selectors.iter().map(index).collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())
    }

    /// The streams for `lhs`. Each `_` among those gets a variable.
    fn right_side(
        &mut self,
        scope: &mut Scope<'a>,
        equation: &'a ast::Equation,
        lhs: &mut [Option<VarId>],
    ) -> Res<Vec<Expr>> {
        if let Some(indices) = equation.lhs.iter().find_map(|pattern| self.indices(scope, pattern)) {
            let [Some(x)] = *lhs else {
                return fail(Diagnostic::error(equation.span, "an array defined by index needs an equation to itself"));
            };
            let ty = &scope.node.vars[x].ty;
            let is_in_cycle = self.in_cycles.as_ref().is_none_or(|it| it.contains(&scope.node.vars[x].span.start));
            let is_unrolled =
                is_in_cycle && self.unrolled.contains(&scope.node.span.start) && ty.leaves() <= MOST_UNROLLED;
            let array = self.by_index(scope, x, &indices, &equation.rhs, is_unrolled);
            (scope.own, scope.binders) = (None, Vec::new());
            return Ok(vec![array?]);
        }
        let typed = self.expr(scope, &equation.rhs)?;
        for (x, ty) in lhs.iter_mut().zip(typed.types.iter().chain(std::iter::repeat(&Type::Bool))) {
            x.get_or_insert_with(|| self.add(scope, "unused", Role::Local, ty, equation.span));
        }
        self.expect_definition(scope, &Vec::from_iter(lhs.iter().flatten().copied()), &typed.types, equation.rhs.span)?;
        Ok(typed.exprs)
    }

    /// The array `x`, from an equation for each element, in which the indices are constants.
    fn element_by_element(
        &mut self,
        scope: &mut Scope<'a>,
        x: VarId,
        indices: &[&Ident],
        body: &ast::Expr,
    ) -> Res<Expr> {
        let (binders, mut pieces) = (Vec::from_iter(scope.binders.drain(..).map(|(_, binder)| binder)), Pieces::new());
        let (var, hidden) =
            (scope.node.vars[x].clone(), Vec::from_iter(indices.iter().map(|it| scope.names.get(&it.name).cloned())));
        let defined = (0..Binder::combinations(&binders)).try_for_each(|position| {
            let values: Vec<Value> = Binder::combination(&binders, position).collect();
            for (index, value) in indices.iter().zip(&values) {
                let constant = ExprKind::Const(value.clone(), self.int()).at(index.span);
                scope.names.insert(index.name.clone(), Binding::Constant(super::Lazy::Done((constant, self.int()))));
            }
            let (ty, path) =
                (var.ty.element(indices.len()), values.iter().filter_map(|it| it.position(usize::MAX)).collect());
            let (piece, rhs) = (self.add(scope, &var.name, Role::Local, ty, body.span), self.of_type(scope, body, ty)?);
            scope.node.push(Equation::define(piece, rhs));
            pieces.insert(path, piece);
            Res::Ok(())
        });
        for (index, binding) in indices.iter().zip(hidden) {
            scope.names.remove(&index.name);
            scope.names.extend(binding.map(|binding| (index.name.clone(), binding)));
        }
        defined.and_then(|()| assemble(&pieces, &var.ty, &mut Vec::new(), body.span).map_err(|_| REPORTED))
    }

    /// Checks that the streams at `span` are of the types of `lhs`.
    pub(super) fn expect_definition(&self, scope: &Scope, lhs: &[VarId], types: &[Type], span: Span) -> Res<()> {
        if lhs.len() != types.len() {
            let message = format!(
                "this is {}, but the equation defines {}",
                counted(types.len(), "stream"),
                counted(lhs.len(), "variable")
            );
            return fail(Diagnostic::error(span, message));
        }
        match lhs.iter().map(|&x| &scope.node.vars[x]).zip(types).find(|(var, ty)| var.ty != **ty) {
            Some((var, ty)) => fail(
                self.mismatch(span, ty, &var.ty).label(var.span, format!("`{}` is `{}`", var.name, self.show(&var.ty))),
            ),
            None => Ok(()),
        }
    }

    fn by_index(
        &mut self,
        scope: &mut Scope<'a>,
        x: VarId,
        indices: &[&Ident],
        body: &ast::Expr,
        is_unrolled: bool,
    ) -> Res<Expr> {
        let mut ty = scope.node.vars[x].ty.clone();
        for index in indices {
            let Type::Array(array) = ty else {
                return fail(Diagnostic::error(
                    index.span,
                    format!("this indexes `{}`, which is not an array", self.show(&ty)),
                ));
            };
            scope.binders.push((index.name.clone(), Binder { ty: self.int(), domain: Some(0..array.size as i64) }));
            ty = array.element.clone();
        }
        if is_unrolled {
            return self.element_by_element(scope, x, indices, body);
        }
        scope.own = Some((x, indices.len()));
        let body = self.of_type(scope, body, &ty)?;
        let binders = scope.binders.iter().map(|(_, binder)| binder.clone()).collect();
        let span = body.span;
        Ok(ExprKind::Loop(Box::new(Loop { kind: LoopKind::Array, binders, body })).at(span))
    }
}
