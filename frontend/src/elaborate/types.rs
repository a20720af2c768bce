//! Types.

use std::sync::Arc;

use sheen_language::lustre::Expr;
use sheen_language::{EnumType, Field, Name, Range, RecordType, Span, Type, TypeAlias, counted, limits};

use super::scope::Binding;
use super::{Elaborator, Lazy, REPORTED, Res, Scope, circular, deeper, fail, repeats, unknown};
use crate::Diagnostic;
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::{Ident, TypeDefinition, TypeExpr};

/// A type as a declaration has it: with a subrange, perhaps.
#[derive(Clone)]
pub struct Declared {
    pub ty: Type,
    pub range: Option<Arc<Range>>,
    /// The name that it is written with, which does not make it another.
    pub alias: Option<Arc<TypeAlias>>,
    /// Its [predicate](Elaborator::predicate), where that has been asked for.
    pub predicate: Option<Expr>,
}

impl PartialEq for Declared {
    fn eq(&self, other: &Declared) -> bool {
        (&self.ty, &self.range, &self.predicate) == (&other.ty, &other.range, &other.predicate)
    }
}

impl From<Type> for Declared {
    fn from(ty: Type) -> Declared {
        Declared { ty, range: None, alias: None, predicate: None }
    }
}

/// `ty`, unless its values would be too large.
pub(super) fn bounded(ty: Type, span: Span) -> Res<Type> {
    ty.bounded().or_else(|why| fail(Diagnostic::error(span, why)))
}

impl<'a> Elaborator<'a> {
    fn undeclared_type(&self, name: &Ident) -> Res<Declared> {
        match (self.generic_types.get(&name.name), self.out.program.notation().builtin(&name.name)) {
            (Some(decl), _) => fail(wrong_arguments(name, decl)),
            (_, Some(ty)) => Ok(ty.into()),
            _ => fail(unknown("type", name, self.types.keys().chain(&["bool".into(), "int".into(), "real".into()]))),
        }
    }

    /// The type that has this unique name.
    pub(super) fn named_type(&mut self, name: &Ident) -> Res<Declared> {
        match self.types.get(&name.name).cloned() {
            None => self.undeclared_type(name),
            Some(Lazy::Done(declared)) => Ok(declared),
            Some(Lazy::Failed) => Err(REPORTED),
            Some(Lazy::Underway) => fail(circular("type", name)),
            Some(Lazy::Pending(decl)) => {
                self.types.insert(name.name.clone(), Lazy::Underway);
                let declared =
                    deeper(|| self.type_definition(&mut self.home(Sort::Type, name), decl, name.name.clone()));
                let declared = self.report(declared);
                self.types.insert(name.name.clone(), declared.clone().map_or(Lazy::Failed, Lazy::Done));
                declared.ok_or(REPORTED)
            }
        }
    }

    /// A type of which nothing is known but equality.
    pub(super) fn abstract_type(&mut self, name: Name) -> Type {
        self.out.program.types.push(Type::Abstract(name.clone()));
        Type::Abstract(name)
    }

    /// The declaration of `name<args>`, and the scope that it is read in. `argument` elaborates each of `args`.
    pub(super) fn type_scope(
        &mut self,
        scope: &mut Scope<'a>,
        name: &Ident,
        args: &[TypeExpr],
        argument: fn(&mut Self, &mut Scope<'a>, &TypeExpr) -> Res<Declared>,
    ) -> Res<(&'a ast::TypeDecl, Scope<'a>)> {
        let Some(&decl) = self.generic_types.get(&name.name) else {
            return fail(unknown("type with parameters", name, self.generic_types.keys()));
        };
        if args.len() != decl.parameters.len() {
            return fail(wrong_arguments(name, decl));
        }
        let mut inner = Scope::default();
        for (parameter, arg) in decl.parameters.iter().zip(args) {
            let mut declared = deeper(|| argument(self, scope, arg))?;
            // Records of one type share their declaration, which so cannot have the subranges.
            if let TypeDefinition::Record(_) = decl.definition {
                let whole = Declared { range: declared.range.take(), alias: declared.alias.take(), ..declared.clone() };
                declared.predicate =
                    if whole.range.is_some() { self.membership(&whole, name.span) } else { whole.predicate };
            }
            inner.types.insert(parameter.name.clone(), declared);
        }
        Ok((decl, inner))
    }

    fn applied_type(&mut self, scope: &mut Scope<'a>, name: &Ident, args: &[TypeExpr]) -> Res<Declared> {
        let (decl, mut inner) = self.type_scope(scope, name, args, Self::ty)?;
        let types: Vec<Type> = decl.parameters.iter().map(|it| inner.types[&it.name].ty.clone()).collect();
        if let Some((.., ty)) = self.records.iter().find(|(of, known, _)| *of == name.name && *known == types) {
            return Ok(ty.clone().into());
        }
        if self.expanding.contains(&name.name) {
            return fail(circular("type", name));
        }
        let is_new = match decl.definition {
            TypeDefinition::Enum(_) => {
                return fail(Diagnostic::error(decl.name.span, "an enumeration has no parameters"));
            }
            TypeDefinition::Alias(_) => false,
            _ => true,
        };
        self.expanding.push(name.name.clone());
        let own = if is_new { self.type_names.numbered(&name.name) } else { Name::default() };
        let declared = deeper(|| self.type_definition(&mut inner, decl, own));
        self.expanding.pop();
        self.records
            .extend(declared.iter().filter(|_| is_new).map(|it| (name.name.clone(), types.clone(), it.ty.clone())));
        declared
    }

    /// The type that `decl` defines. A new one is called `name`.
    fn type_definition(&mut self, scope: &mut Scope<'a>, decl: &'a ast::TypeDecl, name: Name) -> Res<Declared> {
        let ty = match &decl.definition {
            TypeDefinition::Alias(ty) if name.is_empty() || self.out.program.notation().builtin(&name).is_some() => {
                return self.ty(scope, ty);
            }
            TypeDefinition::Alias(ty) => {
                let mut declared = self.ty(scope, ty)?;
                let (ty, range, alias) = (declared.ty.clone(), declared.range.clone(), declared.alias.take());
                return Ok(Declared { alias: Some(Arc::new(TypeAlias { name, ty, range, alias })), ..declared });
            }
            TypeDefinition::Abstract => return Ok(self.abstract_type(name).into()),
            TypeDefinition::Enum(names) if names.len() > limits::CONSTRUCTORS => {
                let message = format!("an enumeration has {} constructors at most", limits::CONSTRUCTORS);
                return fail(Diagnostic::error(decl.name.span, message));
            }
            TypeDefinition::Enum(names) if let Some(blank) = names.iter().find(|it| it.name == "_") => {
                return fail(Diagnostic::error(
                    blank.span,
                    "`_` cannot be a constructor: in a trace, it is an absence",
                ));
            }
            TypeDefinition::Enum(names) => {
                let constructors = names.iter().map(|constructor| constructor.name.clone()).collect();
                let ty = Type::Enum(Arc::new(EnumType { name, constructors }));
                self.constructors
                    .extend(names.iter().zip(ty.tags()).map(|(name, tag)| (name.name.clone(), (ty.clone(), tag))));
                ty
            }
            TypeDefinition::Record(fields) => {
                if let Some(error) = repeats(fields.iter().map(|(name, ..)| name)).pop() {
                    return fail(error);
                }
                if fields.is_empty() {
                    return fail(Diagnostic::error(decl.name.span, "a record needs one field at least"));
                }
                let fields = fields.iter().map(|(name, ty, _)| {
                    self.ty(scope, ty).map(|Declared { ty, range, alias, .. }| Field {
                        name: name.name.clone(),
                        ty,
                        range,
                        alias,
                    })
                });
                let fields = fields.collect::<Res<_>>()?;
                bounded(Type::Record(Arc::new(RecordType { name: Some(name), fields })), decl.name.span)?
            }
        };
        self.out.program.types.push(ty.clone());
        Ok(ty.into())
    }

    pub(super) fn ty(&mut self, scope: &mut Scope<'a>, ty: &TypeExpr) -> Res<Declared> {
        match ty {
            TypeExpr::Named(name) if let Some(declared) = scope.types.get(&name.name) => Ok(declared.clone()),
            TypeExpr::Named(name) if let Some(Binding::Missing) = scope.names.get(&name.name) => {
                self.name(scope, name).and(Err(REPORTED))
            }
            TypeExpr::Named(name) => match self.global(scope, Sort::Type, name) {
                Some(unique) => self.named_type(&unique),
                None => self.undeclared_type(name),
            },
            TypeExpr::Applied(name, args) => self.applied_type(scope, name, args),
            TypeExpr::Refined(_, inner, _) => deeper(|| self.ty(scope, inner)),
            TypeExpr::Bits { signed, width } => Ok(self.bits_type(scope, *signed, width)?.into()),
            TypeExpr::Array(element, size) => {
                let element = deeper(|| self.ty(scope, element))?;
                Ok(Declared { ty: bounded(element.ty.array(self.size(scope, size)?), size.span)?, ..element })
            }
            TypeExpr::Tuple(parts, span) => {
                let parts = parts.iter().map(|part| deeper(|| self.ty(scope, part)).map(|part| (part.ty, part.range)));
                Ok(bounded(Type::tuple(parts.collect::<Res<Vec<_>>>()?), *span)?.into())
            }
            TypeExpr::Subrange(low, high, span) => {
                let mut bound =
                    |bound: &Option<Box<ast::Expr>>| bound.as_ref().map_or(Ok(None), |it| self.known_bound(scope, it));
                let range = Range { low: bound(low)?, high: bound(high)? };
                if range.low.as_ref().is_some_and(|low| !range.contains(low)) {
                    return fail(Diagnostic::error(*span, format!("the subrange {range} is empty")));
                }
                Ok(Declared {
                    range: (range != Range::default() || (low.is_none() && high.is_none())).then(|| Arc::new(range)),
                    ..self.int().into()
                })
            }
        }
    }

    /// The size of an array.
    pub(super) fn size(&mut self, scope: &mut Scope<'a>, size: &ast::Expr) -> Res<usize> {
        match self.static_integer(scope, size)? {
            number if number < 1.into() => {
                fail(Diagnostic::error(size.span, format!("an array cannot have {number} elements")))
            }
            number => Ok(usize::try_from(number).unwrap_or(usize::MAX)),
        }
    }
}

fn wrong_arguments(name: &Ident, decl: &ast::TypeDecl) -> Diagnostic {
    let message = format!("`{}` takes {}", name.name, counted(decl.parameters.len(), "type argument"));
    Diagnostic::error(name.span, message).label(decl.name.span, "declared here")
}
