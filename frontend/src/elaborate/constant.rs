//! Constants, folded by the operators that run.

use sheen_language::lustre::{Constant, Expr, ExprKind, FreeConstant};
use sheen_language::{BigInt, Name, Range, Role, Type, Value, Vars};

use super::scope::Binding;
use super::types::Declared;
use super::{Elaborator, Lazy, REPORTED, Res, Scope, circular, deeper, fail};
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::Ident;
use crate::{Diagnostic, StandIn};

/// How many operators a constant that cannot be folded may have. It is copied to each place that uses it.
const LARGEST_UNFOLDED: u64 = 10_000;

/// Whether an expression is the same at every tick, known or not.
pub(super) fn is_constant(expr: &Expr, vars: &Vars) -> bool {
    !expr.any(&|part| match part.kind {
        ExprKind::Var(x) => vars[x].role != Role::Parameter,
        ExprKind::Const(..)
        | ExprKind::Named(_)
        | ExprKind::Free(_)
        | ExprKind::Op(..)
        | ExprKind::Case(..)
        | ExprKind::Bound(..)
        | ExprKind::Loop(_)
        | ExprKind::When(..) => false,
        _ => true,
    })
}

/// Whether each integer in `value` is within its subrange.
pub(super) fn within(value: &Value, ty: &Type, range: Option<&Range>) -> bool {
    match ty {
        Type::Array(array) => value.parts().iter().all(|part| within(part, &array.element, range)),
        Type::Record(record) => {
            value.parts().iter().zip(&record.fields).all(|(v, f)| within(v, &f.ty, f.range.as_deref()))
        }
        _ => range.zip(value.to_integer()).is_none_or(|(range, number)| range.contains(&number)),
    }
}

impl<'a> Elaborator<'a> {
    /// The global constant that has this unique name, if there is one.
    pub(super) fn global_constant(&mut self, name: &Ident) -> Option<Res<(Expr, Type)>> {
        Some(match self.constants.get(&name.name)?.clone() {
            Lazy::Done(constant) => Ok(constant),
            Lazy::Failed => Err(REPORTED),
            Lazy::Underway => fail(circular("constant", name)),
            Lazy::Pending(decl) => {
                self.constants.insert(name.name.clone(), Lazy::Underway);
                let constant = deeper(|| self.named_constant(&mut self.home(Sort::Value, name), name, decl));
                let constant = self.report(constant);
                self.constants.insert(name.name.clone(), constant.clone().map_or(Lazy::Failed, Lazy::Done));
                constant.ok_or(REPORTED)
            }
        })
    }

    /// A global constant keeps its `name`, if it has a value.
    fn named_constant(&mut self, scope: &mut Scope<'a>, name: &Ident, decl: &'a ast::ConstDecl) -> Res<(Expr, Type)> {
        let (mut expr, ty) = self.constant(scope, decl)?;
        if let ExprKind::Const(value, _) = expr.kind {
            let alias = decl
                .ty
                .as_ref()
                .map(|ty| self.ty(scope, ty))
                .transpose()?
                .and_then(|it| it.alias.filter(|_| it.range.is_none()));
            expr.kind = ExprKind::Named(Constant { name: name.name.clone(), value, ty: ty.clone(), alias }.into());
        }
        Ok((expr, ty))
    }

    /// A constant of a node or a contract, whose state so far is `state`.
    pub(super) fn local_constant(
        &mut self,
        scope: &mut Scope<'a>,
        name: &Ident,
        state: Lazy<&'a ast::ConstDecl, (Expr, Type)>,
    ) -> Res<(Expr, Type)> {
        match state {
            Lazy::Done(constant) => Ok(constant),
            Lazy::Failed => Err(REPORTED),
            Lazy::Underway => fail(circular("constant", name)),
            Lazy::Pending(decl) => {
                scope.names.insert(name.name.clone(), Binding::Constant(Lazy::Underway));
                let binders = std::mem::take(&mut scope.binders);
                let constant = deeper(|| self.constant(scope, decl));
                scope.binders = binders;
                let constant = scope.report(constant);
                scope
                    .names
                    .insert(name.name.clone(), Binding::Constant(constant.clone().map_or(Lazy::Failed, Lazy::Done)));
                constant.ok_or(REPORTED)
            }
        }
    }

    fn constant(&mut self, scope: &mut Scope<'a>, decl: &'a ast::ConstDecl) -> Res<(Expr, Type)> {
        let (expr, ty) = self.constant_value(scope, decl)?;
        self.refine_constant(scope, decl, &expr).map(|()| (expr, ty))
    }

    fn constant_value(&mut self, scope: &mut Scope<'a>, decl: &'a ast::ConstDecl) -> Res<(Expr, Type)> {
        let declared = decl.ty.as_ref().map(|ty| self.ty(scope, ty)).transpose()?;
        let Some(definition) = &decl.value else { return self.free_constant(&decl.name, declared.ok_or(REPORTED)?) };
        let (expr, ty) = self.single(scope, definition)?;
        let Declared { ty: expected, range, .. } = declared.unwrap_or_else(|| ty.clone().into());
        if expected != ty {
            return fail(self.mismatch(expr.span, &ty, &expected));
        }
        let refused =
            |why: String| fail(Diagnostic::error(expr.span, format!("the constant `{}` {why}", decl.name.name)));
        let sampled = expr.any(&|part| matches!(part.kind, ExprKind::When(..)));
        match expr.fold(&[]).filter(|_| !sampled) {
            Some(value) => match value.fault() {
                Some(fault) => refused(format!("has no value: it comes to {}", fault.cause)),
                None if !within(&value, &expected, range.as_deref()) => refused("is outside its subrange".to_owned()),
                None => Ok((ExprKind::Const(value, ty.clone()).at(expr.span), ty)),
            },
            None if sampled || !is_constant(&expr, &scope.node.vars) => refused("changes from tick to tick".to_owned()),
            None if expr.operators(&[]) > LARGEST_UNFOLDED => {
                refused(format!("has more than {LARGEST_UNFOLDED} operators"))
            }
            None => Ok((expr, ty)),
        }
    }

    fn free_constant(&mut self, name: &Ident, declared: Declared) -> Res<(Expr, Type)> {
        let is_size = self.sizes.iter().position(|size| *size == name.name);
        let value = match (self.given(name, &declared)?, is_size) {
            (Some(value), _) => Some(value),
            (None, Some(rank)) => Some(self.stand_in(&name.name, &declared, rank)),
            (None, None) => None,
        };
        let Declared { ty, range, .. } = declared;
        let kind = value.map(|value| ExprKind::Const(value, ty.clone())).unwrap_or_else(|| {
            let free = &mut self.out.program.free;
            let mut taken = sheen_language::Fresh::avoiding(free.iter().map(|constant| &constant.name));
            free.push(FreeConstant { name: taken.like(&name.name), ty: ty.clone(), range });
            ExprKind::Free(free.len() - 1)
        });
        Ok((kind.at(name.span), ty))
    }

    /// The value that the user gave for `name`.
    pub(super) fn given(&mut self, name: &Ident, declared: &Declared) -> Res<Option<Value>> {
        let Some((_, text)) = self.rules.given.iter().rfind(|(given, _)| *given == name.name) else { return Ok(None) };
        self.out.used.insert(name.name.clone());
        let mut cells = text.split([',', '[', ']']).map(str::trim).filter(|cell| !cell.is_empty());
        let value = read_value(&declared.ty, &mut cells).and_then(|value| match cells.next() {
            Some(_) => Err("there are too many values".to_owned()),
            None if !within(&value, &declared.ty, declared.range.as_deref()) => {
                Err("it is outside its subrange".to_owned())
            }
            None => Ok(value),
        });
        value.map(Some).map_err(|why| {
            Diagnostic::error(name.span, format!("`{text}` is not a value for `{}`: {why}", name.name)).into()
        })
    }

    /// A value for an array size that has none, so that the rest can be checked. Later ones are larger.
    pub(super) fn stand_in(&mut self, name: &Name, declared: &Declared, rank: usize) -> Value {
        let range = declared.ty.is_integer().then(|| allowed(declared.range.as_deref()));
        let value = range.as_ref().map_or_else(
            || Value::default_of(&declared.ty),
            |range| Value::nth(&declared.ty, (3 + rank as i64).max(*range.start()).min(*range.end())),
        );
        let text = value.display(&declared.ty).to_string();
        self.out.stand_ins.push(StandIn { owner: None, name: name.clone(), value: text, range });
        value
    }

    /// The value of an expression that types depend on.
    ///
    /// If it needs `const` inputs or free constants, they are noted and it fails without a message: the node, or the
    /// whole file, is then elaborated again with values for them.
    pub(super) fn static_value(&mut self, scope: &mut Scope<'a>, expr: &Expr) -> Res<Value> {
        if let Some(value) = expr.fold(&[]) {
            return match value.fault() {
                Some(fault) => {
                    fail(Diagnostic::error(expr.span, format!("this has no value: it comes to {}", fault.cause)))
                }
                None => Ok(value),
            };
        }
        if !is_constant(expr, &scope.node.vars) || expr.any(&|part| matches!(part.kind, ExprKind::Bound(..))) {
            let error = Diagnostic::error(expr.span, "this must be known before the program runs");
            return fail(error.help("use literals, constants and `const` inputs"));
        }
        expr.walk(&mut |part| match part.kind {
            ExprKind::Var(x) => scope.sizes.push(x.index()),
            ExprKind::Free(position) if !self.sizes.contains(&self.out.program.free[position].name) => {
                self.sizes.push(self.out.program.free[position].name.clone());
            }
            _ => {}
        });
        if scope.sizes.is_empty() {
            fail(Diagnostic::error(expr.span, "this must be known before the program runs"))
        } else {
            Err(REPORTED)
        }
    }

    /// A bound of a subrange, unless it stays symbolic. It is then part of the [predicate](Elaborator::predicate).
    pub(super) fn known_bound(&mut self, scope: &mut Scope<'a>, bound: &ast::Expr) -> Res<Option<BigInt>> {
        let (expr, ty) = self.single(scope, bound)?;
        let is_recorded = self.rules.lenient && expr.any(&|part| matches!(part.kind, ExprKind::Free(_)));
        let needs_value = is_recorded || self.rules.dialect.traits().typed_subranges || scope.enumerates;
        if !needs_value && ty == self.int() && expr.fold(&[]).is_none() && is_constant(&expr, &scope.node.vars) {
            return Ok(None);
        }
        self.static_integer(scope, bound).map(Some)
    }

    pub(super) fn static_integer(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<BigInt> {
        let (expr, ty) = self.single(scope, expr)?;
        let number = ty.is_integer().then(|| self.static_value(scope, &expr)).transpose()?;
        number.and_then(|value| value.to_integer()).ok_or_else(|| self.mismatch(expr.span, &ty, &self.int()).into())
    }
}

/// The words that are within `range`.
pub(super) fn allowed(range: Option<&Range>) -> std::ops::RangeInclusive<i64> {
    let bound = |pick: fn(&Range) -> &Option<BigInt>| i64::try_from(pick(range?).as_ref()?).ok();
    bound(|range| &range.low).unwrap_or(i64::MIN)..=bound(|range| &range.high).unwrap_or(i64::MAX)
}

/// A value of any type from its scalars, in order.
fn read_value<'t>(ty: &Type, cells: &mut impl Iterator<Item = &'t str>) -> Result<Value, String> {
    if ty.is_aggregate() {
        return ty.parts().map(|part| read_value(part, cells)).collect();
    }
    Value::parse(cells.next().ok_or("there are too few values")?, ty)
}
