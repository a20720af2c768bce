//! Arrays, records and tuples: making them, selecting from them, updating them.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{BigInt, Field, Op, Span, Type, Value, VarId};

use super::constant::is_constant;
use super::scope::Binding;
use super::types::bounded;
use super::{Elaborator, Res, Scope, circular, fail, repeats, unknown};
use crate::Diagnostic;
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::{ExprKind as Source, Ident, Selector, TypeDefinition};

impl<'a> Elaborator<'a> {
    /// `[a, b]`, `'(a, b)`, `a^n` or `T { x = a }`.
    pub(super) fn construction(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<(Expr, Type)> {
        let (op, ty, operands) = match &*expr.kind {
            Source::Repeat(element, size) => {
                let (element, ty) = self.single(scope, element)?;
                (Op::Repeat, ty.array(self.size(scope, size)?), vec![element])
            }
            Source::Array(elements) => {
                let (first, ty) = self.single(scope, &elements[0])?;
                let rest = elements[1..].iter().map(|element| self.of_type(scope, element, &ty));
                (Op::Build, ty.array(elements.len()), std::iter::once(Ok(first)).chain(rest).collect::<Res<_>>()?)
            }
            Source::Tuple(parts) => match self.list(scope, parts)? {
                parts if parts.types.is_empty() => {
                    return fail(Diagnostic::error(expr.span, "a tuple needs one part at least"));
                }
                parts => (Op::Build, Type::tuple(parts.types.into_iter().map(|ty| (ty, None))), parts.exprs),
            },
            Source::Record(name, base, fields) => return self.record(scope, name, base.as_ref(), fields, expr.span),
            _ => return self.single(scope, expr),
        };
        let ty = bounded(ty, expr.span)?;
        Ok((Expr::apply(op, ty.clone(), operands, expr.span), ty))
    }

    fn record(
        &mut self,
        scope: &mut Scope<'a>,
        written: &ast::TypeExpr,
        base: Option<&ast::Expr>,
        given: &[(Ident, ast::Expr)],
        span: Span,
    ) -> Res<(Expr, Type)> {
        let ty = match self.deduced_record(scope, written, given)? {
            Some(ty) => ty,
            None => self.ty(scope, written)?.ty,
        };
        let name =
            &Ident::new(&self.show(&ty), if let ast::TypeExpr::Named(name) = written { name.span } else { span });
        // Kind 2 cannot write a value of an abstract type. A dump has to, as the first value of a delay.
        if let (Type::Abstract(_), None, [(field, number)]) = (&ty, base, given)
            && field.name == "id"
        {
            return Ok((ExprKind::Const(self.static_integer(scope, number)?.into(), ty.clone()).at(span), ty));
        }
        let Type::Record(record) = &ty else {
            return fail(Diagnostic::error(name.span, format!("`{}` is not a record", name.name)));
        };
        if let Some(error) = repeats(given.iter().map(|(field, _)| field)).pop() {
            return fail(error);
        }
        let mut values = vec![None; record.fields.len()];
        for (field, value) in given {
            values[self.field(&ty, field, name.span)?] = Some(value);
        }
        let base = base.map(|base| self.of_type(scope, base, &ty)).transpose()?;
        let declaration = self.file.types.iter().find(|decl| Some(&decl.name.name) == record.name.as_ref());
        let default = |position: usize| match &declaration?.definition {
            TypeDefinition::Record(fields) => fields[position].2.as_ref(),
            _ => None,
        };
        let mut operands = Vec::new();
        for (position, field) in record.fields.iter().enumerate() {
            operands.push(match (values[position], &base, default(position)) {
                (Some(value), ..) => self.of_type(scope, value, &field.ty)?,
                (_, Some(base), _) => {
                    ExprKind::Op(Op::Field(position as u32), field.ty.clone(), vec![base.clone()]).at(span)
                }
                (.., Some(default)) => self.field_default(&mut self.home(Sort::Type, name), default, field)?,
                _ => return fail(Diagnostic::error(span, format!("the field `{}` has no value", field.name))),
            });
        }
        Ok((Expr::apply(Op::Build, ty.clone(), operands, span), ty))
    }

    fn field_default(&mut self, scope: &mut Scope<'a>, default: &ast::Expr, field: &Field) -> Res<Expr> {
        if self.defaults.contains(&default.span.start) {
            return fail(circular("default of the field", &Ident::new(&field.name, default.span)));
        }
        self.defaults.push(default.span.start);
        let value = self.of_type(scope, default, &field.ty);
        self.defaults.pop();
        match value? {
            value if is_constant(&value, &scope.node.vars) => Ok(value),
            _ => fail(Diagnostic::error(default.span, "the default of a field must be a constant")),
        }
    }

    /// The position of a field in the record `ty`, which the expression at `whole` has.
    fn field(&mut self, ty: &Type, field: &Ident, whole: Span) -> Res<usize> {
        let Type::Record(record) = ty else {
            return fail(Diagnostic::error(whole, format!("expected a record, found `{}`", self.show(ty))));
        };
        let positions = || record.fields.iter().map(|it| it.name.clone()).zip(0..).collect();
        let position = self.positions.entry(ty.clone()).or_insert_with(positions).get(&field.name).copied();
        position.ok_or_else(|| unknown("field", field, record.fields.iter().map(|known| &known.name)).into())
    }

    /// The positions in `ty` that a constant selector denotes: one, unless it is a slice.
    pub(super) fn positions(
        &mut self,
        scope: &mut Scope<'a>,
        ty: &Type,
        whole: Span,
        selector: &Selector,
    ) -> Res<Vec<usize>> {
        let position = |this: &mut Self, scope: &mut Scope<'a>, index: &ast::Expr| {
            let number = this.static_integer(scope, index)?;
            usize::try_from(&number).ok().filter(|&position| position < ty.arity()).ok_or_else(|| {
                super::Failure::from(Diagnostic::error(
                    index.span,
                    format!("`{}` has nothing at {number}", this.show(ty)),
                ))
            })
        };
        match (selector, ty) {
            (Selector::Field(field), _) => Ok(vec![self.field(ty, field, whole)?]),
            (Selector::Index(index), Type::Record(record)) if record.name.is_some() => match index.as_name() {
                Some(field) => Ok(vec![self.field(ty, field, whole)?]),
                None => fail(Diagnostic::error(index.span, "expected the name of a field")),
            },
            (Selector::Index(index), Type::Record(_) | Type::Array(_)) => Ok(vec![position(self, scope, index)?]),
            (Selector::Slice(first, last, step), Type::Array(_)) => {
                let (from, to) = (position(self, scope, first)?, position(self, scope, last)?);
                let sign = if from <= to { BigInt::ONE } else { BigInt::NEG_ONE };
                let stride = step.as_ref().map(|step| self.static_integer(scope, step)).transpose()?;
                match stride.map_or(Ok(1), |stride| usize::try_from(stride * sign)) {
                    Ok(stride @ 1..) if from <= to => Ok((from..=to).step_by(stride).collect()),
                    Ok(stride @ 1..) => Ok((to..=from).rev().step_by(stride).collect()),
                    _ => fail(Diagnostic::error(
                        first.span.to(last.span),
                        "the step does not lead from the first index to the last",
                    )),
                }
            }
            _ => fail(Diagnostic::error(whole, format!("expected an array, found `{}`", self.show(ty)))),
        }
    }

    fn index(&mut self, scope: &mut Scope<'a>, index: &ast::Expr) -> Res<Expr> {
        let (index, ty) = self.single(scope, index)?;
        if ty.is_integer() { Ok(index) } else { fail(self.mismatch(index.span, &ty, &self.int())) }
    }

    pub(super) fn selection(
        &mut self,
        scope: &mut Scope<'a>,
        whole: &ast::Expr,
        selector: &Selector,
        span: Span,
    ) -> Res<(Expr, Type)> {
        if let Some((array, indices)) = own_element(scope, whole, selector) {
            return self.own(scope, array, &indices, span);
        }
        let (expr, ty) = self.single(scope, whole)?;
        // A variable that is defined piece by piece is read piece by piece, so that each may depend on others.
        // A call is never dropped, for its properties count whether or not its outputs are read.
        let is_built = !scope.pieces.is_empty()
            && matches!(&expr.kind, ExprKind::Op(Op::Build, _, parts) if parts.len() == ty.arity())
            && !expr.has_call();
        if let (Selector::Index(index), Type::Array(array)) = (selector, &ty) {
            let (op, index) = (Op::Index.in_dialect(self.rules.dialect, &ty), self.index(scope, index)?);
            let known =
                index.fold(&[]).filter(|_| is_built && !index.has_call()).map(|value| value.position(array.size));
            let element = match (known, expr.kind) {
                (Some(Some(position)), ExprKind::Op(_, _, mut parts)) => parts.swap_remove(position),
                // It is a fault whatever the pieces are, so it depends on none.
                (Some(None), _) if op == Op::Index => {
                    let any = ExprKind::Const(Value::default_of(&ty), ty.clone()).at(expr.span);
                    ExprKind::Op(Op::Index, array.element.clone(), vec![any, index]).at(span)
                }
                (_, kind) => ExprKind::Op(op, array.element.clone(), vec![kind.at(expr.span), index]).at(span),
            };
            return Ok((element, array.element.clone()));
        }
        let positions = self.positions(scope, &ty, whole.span, selector)?;
        let part = ty.part(positions[0]).cloned().unwrap_or(Type::Bool);
        let sliced = matches!(selector, Selector::Slice(..));
        let result = if sliced { part.array(positions.len()) } else { part };
        let step = positions.get(1).map_or(1, |&second| second as i32 - positions[0] as i32);
        let kind = match expr.kind {
            ExprKind::Op(_, _, parts) if is_built && sliced => {
                ExprKind::Op(Op::Build, result.clone(), positions.iter().map(|&n| parts[n].clone()).collect())
            }
            ExprKind::Op(_, _, mut parts) if is_built => parts.swap_remove(positions[0]).kind,
            _ if sliced => ExprKind::Op(Op::Slice { first: positions[0] as u32, step }, result.clone(), vec![expr]),
            _ => ExprKind::Op(Op::Field(positions[0] as u32), result.clone(), vec![expr]),
        };
        Ok((kind.at(span), result))
    }

    /// An element of the array that is being defined by index.
    fn own(&mut self, scope: &mut Scope<'a>, array: VarId, indices: &[&ast::Expr], span: Span) -> Res<(Expr, Type)> {
        let indices = indices.iter().map(|index| self.index(scope, index)).collect::<Res<Vec<_>>>()?;
        let ty = scope.node.vars[array].ty.element(indices.len()).clone();
        Ok((ExprKind::Own(array, indices).at(span), ty))
    }

    pub(super) fn update(
        &mut self,
        scope: &mut Scope<'a>,
        whole: &ast::Expr,
        selector: &Selector,
        new: &ast::Expr,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let (expr, ty) = self.single(scope, whole)?;
        let (op, position, mut operands) = match (selector, &ty) {
            (Selector::Index(index), Type::Array(_)) => {
                (Op::WithIndex.in_dialect(self.rules.dialect, &ty), 0, vec![expr, self.index(scope, index)?])
            }
            _ => {
                let position = self.positions(scope, &ty, whole.span, selector)?[0];
                (Op::WithField(position as u32), position, vec![expr])
            }
        };
        operands.push(self.of_type(scope, new, ty.part(position).unwrap_or(&ty))?);
        Ok((ExprKind::Op(op, ty.clone(), operands).at(span), ty))
    }
}

/// If `whole[selector]` is an element of the array that is being defined by index: that array, and the indices.
fn own_element<'a>(
    scope: &Scope,
    mut whole: &'a ast::Expr,
    selector: &'a Selector,
) -> Option<(VarId, Vec<&'a ast::Expr>)> {
    let (array, dimensions) = scope.own?;
    let Selector::Index(last) = selector else { return None };
    let mut indices = vec![last];
    while indices.len() < dimensions {
        let Source::Select(inner, Selector::Index(index)) = &*whole.kind else { return None };
        indices.insert(0, index);
        whole = inner;
    }
    let name = &whole.as_name()?.name;
    let hidden = scope.binders.iter().any(|(bound, _)| bound == name);
    (!hidden && matches!(scope.names.get(name), Some(Binding::Var(x)) if *x == array)).then_some((array, indices))
}
