//! The arguments of static parameters: given, or deduced from the types of a call.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Name, Type, Value, counted};

use super::Operator;
use crate::Diagnostic;
use crate::elaborate::scope::Binding;
use crate::elaborate::types::Declared;
use crate::elaborate::{Elaborator, Lazy, Res, Scope, deeper, fail};
use crate::syntax::ast::{self, Callee, Ident, NodeDecl, Static, StaticArg, StaticKind, TypeDefinition, TypeExpr};

/// What a static parameter stands for.
#[derive(Clone, PartialEq)]
pub enum Actual {
    Const(Value, Type),
    Type(Declared),
    Node(Operator),
    /// Nothing yet. It is an error to use the parameter.
    Missing,
}

impl Scope<'_> {
    /// Gives each of `parameters` the meaning of its actual.
    pub fn bind(&mut self, parameters: &[Static], actuals: &[Actual]) {
        for (Static { name, .. }, actual) in parameters.iter().zip(actuals) {
            let key = name.name.clone();
            match actual.clone() {
                Actual::Const(value, ty) => {
                    let constant = ExprKind::Const(value, ty.clone()).at(name.span);
                    self.names.insert(key, Binding::Constant(Lazy::Done((constant, ty))));
                }
                Actual::Type(declared) => _ = self.types.insert(key, declared),
                Actual::Node(operator) => _ = self.nodes.insert(key, operator),
                Actual::Missing => _ = self.names.insert(key, Binding::Missing),
            }
        }
    }
}

impl<'a> Elaborator<'a> {
    /// What `callee`, which is written in `scope`, gives the static parameters of `decl`. It may give none.
    pub fn actuals(&mut self, scope: &mut Scope<'a>, decl: &NodeDecl, callee: &Callee) -> Res<Vec<Actual>> {
        let Callee { name, statics } = callee;
        if statics.is_empty() {
            return Ok(vec![Actual::Missing; decl.statics.len()]);
        }
        if statics.len() != decl.statics.len() {
            let wanted = counted(decl.statics.len(), "static argument");
            let error =
                Diagnostic::error(name.span, format!("`{}` takes {wanted}, but is given {}", name.name, statics.len()));
            return fail(error.label(decl.name.span, "declared here"));
        }
        let (mut inner, mut actuals) = (self.scope_of(decl), Vec::new());
        for (parameter, arg) in decl.statics.iter().zip(statics) {
            let actual = match (&parameter.kind, arg) {
                (StaticKind::Const(ty), StaticArg::Expr(expr)) => {
                    let ty = self.ty(&mut inner, ty)?.ty;
                    let expr = self.of_type(scope, expr, &ty)?;
                    Actual::Const(self.static_value(scope, &expr)?, ty)
                }
                (StaticKind::Type, _) if let Some(ty) = arg.as_type() => Actual::Type(self.closed_type(scope, &ty)?),
                (StaticKind::Node(..), _) if let Some(node) = arg.as_callee() => {
                    Actual::Node(deeper(|| self.operator_named(scope, &node))?)
                }
                (kind, _) => {
                    let message = format!("`{}` must be given {}", parameter.name.name, kind.described());
                    return fail(Diagnostic::error(name.span, message).label(parameter.name.span, "declared here"));
                }
            };
            inner.bind(std::slice::from_ref(parameter), std::slice::from_ref(&actual));
            actuals.push(actual);
        }
        Ok(actuals)
    }

    /// Fills in the types and the sizes among `actuals` that the types of the inputs give away.
    pub fn deduce(&self, decl: &NodeDecl, actuals: &mut [Actual], inputs: &[Type]) {
        if !actuals.contains(&Actual::Missing) {
            return;
        }
        let mut found = Vec::new();
        decl.inputs.iter().zip(inputs).for_each(|(input, ty)| self.matched(&input.ty, ty, &mut found));
        for (parameter, actual) in decl.statics.iter().zip(actuals).filter(|(_, it)| **it == Actual::Missing) {
            let suits = |it: &Actual| matches!(it, Actual::Type(_)) == (parameter.kind == StaticKind::Type);
            let known = found.iter().find(|(name, it)| *name == parameter.name.name && suits(it));
            *actual = known.map_or(Actual::Missing, |(_, it)| it.clone());
        }
    }

    /// The type of `Box { item = 1 }`, if `written` is a record with type parameters: its fields give them away.
    pub fn deduced_record(
        &mut self,
        scope: &mut Scope<'a>,
        written: &TypeExpr,
        given: &[(Ident, ast::Expr)],
    ) -> Res<Option<Type>> {
        let TypeExpr::Named(name) = written else { return Ok(None) };
        let Some(ast::TypeDecl { parameters, definition: TypeDefinition::Record(fields), .. }) =
            self.generic_types.get(&name.name).copied()
        else {
            return Ok(None);
        };
        let (mut found, mut inner) = (Vec::new(), Scope::default());
        for (field, declared, _) in fields {
            let Some((_, value)) = given.iter().find(|(name, _)| name.name == field.name) else { continue };
            let ty = self.type_apart(scope, value)?;
            self.matched(declared, &ty, &mut found);
        }
        for parameter in parameters {
            let Some((_, Actual::Type(ty))) = found.iter().find(|(name, _)| *name == parameter.name) else {
                return Ok(None);
            };
            inner.types.insert(parameter.name.clone(), ty.clone());
        }
        let applied = TypeExpr::Applied(name.clone(), parameters.iter().cloned().map(TypeExpr::Named).collect());
        self.ty(&mut inner, &applied).map(|it| Some(it.ty))
    }

    /// The type of `expr`, which leaves no trace in `scope`.
    fn type_apart(&mut self, scope: &Scope<'a>, expr: &ast::Expr) -> Res<Type> {
        // Otherwise each level of a nested record would double the work.
        let key = (std::ptr::from_ref(expr), scope.node.name.clone());
        if let Some(ty) = self.deduced_types.get(&key) {
            return Ok(ty.clone());
        }
        let (_, ty) = self.single(&mut scope.clone(), expr)?;
        self.deduced_types.insert(key, ty.clone());
        Ok(ty)
    }

    /// What each name in `written` must be, if that is to be `ty`.
    fn matched(&self, written: &TypeExpr, ty: &Type, found: &mut Vec<(Name, Actual)>) {
        deeper(|| match (written, ty) {
            (TypeExpr::Named(name), _) => found.push((name.name.clone(), Actual::Type(ty.clone().into()))),
            (TypeExpr::Refined(_, inner, _), _) => self.matched(inner, ty, found),
            (TypeExpr::Array(element, size), Type::Array(array)) => {
                let number = Actual::Const(Value::nth(&self.int(), array.size as i64), self.int());
                found.extend(size.as_name().map(|name| (name.name.clone(), number)));
                self.matched(element, &array.element, found);
            }
            (TypeExpr::Tuple(parts, _), _) => parts.iter().zip(ty.parts()).for_each(|(a, b)| self.matched(a, b, found)),
            (TypeExpr::Applied(name, args), _) => {
                // One that is declared in terms of itself has been refused.
                let decl = self.generic_types.get(&name.name).filter(|_| !self.out.is_rejected());
                let Some(decl) = decl else { return };
                let mut inner = Vec::new();
                match &decl.definition {
                    TypeDefinition::Alias(alias) => self.matched(alias, ty, &mut inner),
                    TypeDefinition::Record(fields) => {
                        fields.iter().zip(ty.parts()).for_each(|((_, a, _), b)| self.matched(a, b, &mut inner))
                    }
                    _ => {}
                }
                for (parameter, arg) in decl.parameters.iter().zip(args) {
                    if let Some((_, Actual::Type(part))) = inner.iter().find(|(name, _)| *name == parameter.name) {
                        self.matched(arg, &part.ty, found);
                    }
                }
            }
            _ => {}
        })
    }

    /// Checks what `decl` asks of its static arguments, which `scope` has.
    pub fn check_constraints(&mut self, scope: &mut Scope<'a>, decl: &NodeDecl) -> Res<()> {
        for constraint in &decl.constraints {
            let expr: Expr = self.of_type(scope, constraint, &Type::Bool)?;
            if self.static_value(scope, &expr)? != Value::TRUE {
                let message = format!("`{}` is given static arguments of which this is false", decl.name.name);
                return fail(Diagnostic::error(constraint.span, message));
            }
        }
        Ok(())
    }
}
