//! Types.

use std::sync::Arc;

use sheen_language::{EnumType, Field, FloatType, IntType, Range, RecordType, Span, Type, limits};

use super::{Elaborator, Lazy, REPORTED, Res, Scope, circular, deeper, fail, repeats, unknown};
use crate::Diagnostic;
use crate::syntax::ast;
use crate::syntax::ast::{Ident, TypeDefinition, TypeExpr};

/// How deeply arrays and records may nest.
const DEEPEST_TYPE: usize = 100;

/// A type as a declaration has it: with a subrange, perhaps.
#[derive(Clone)]
pub(super) struct Declared {
    pub ty: Type,
    pub range: Option<Arc<Range>>,
}

impl From<Type> for Declared {
    fn from(ty: Type) -> Declared {
        Declared { ty, range: None }
    }
}

fn depth(ty: &Type) -> usize {
    match ty {
        Type::Array(array) => 1 + depth(&array.element),
        _ => ty.parts().map(depth).max().map_or(0, |deepest| deepest + 1),
    }
}

/// `ty`, unless its values would be too large.
pub(super) fn bounded(ty: Type, span: Span) -> Res<Type> {
    if ty.leaves() > limits::LEAVES {
        return fail(Diagnostic::error(
            span,
            format!("a value of this type would hold more than {} scalars", limits::LEAVES),
        ));
    }
    if depth(&ty) > DEEPEST_TYPE {
        return fail(Diagnostic::error(span, format!("this type nests more than {DEEPEST_TYPE} arrays and records")));
    }
    Ok(ty)
}

impl<'a> Elaborator<'a> {
    fn builtin(&self, name: &str) -> Option<Type> {
        Some(match name {
            "bool" => Type::Bool,
            "int" => self.int(),
            "real" => self.real(),
            "uint" => Type::Int(IntType::U32),
            "float" | "float32" => Type::Float(FloatType::F32),
            "double" | "float64" => Type::Float(FloatType::F64),
            _ => {
                let unsigned = name.strip_prefix('u');
                let bits: u32 = unsigned.unwrap_or(name).strip_prefix("int")?.parse().ok()?;
                Type::Int(
                    IntType::SIZED
                        .into_iter()
                        .find(|int| int.bits() == bits && int.is_signed() == unsigned.is_none())?,
                )
            }
        })
    }

    pub(super) fn named_type(&mut self, name: &Ident) -> Res<Declared> {
        match self.types.get(&name.name).cloned() {
            None => match self.builtin(&name.name) {
                Some(ty) => Ok(ty.into()),
                None => {
                    fail(unknown("type", name, self.types.keys().chain(&["bool".into(), "int".into(), "real".into()])))
                }
            },
            Some(Lazy::Done(declared)) => Ok(declared),
            Some(Lazy::Failed) => Err(REPORTED),
            Some(Lazy::Underway) => fail(circular("type", name)),
            Some(Lazy::Pending(decl)) => {
                self.types.insert(name.name.clone(), Lazy::Underway);
                let declared = deeper(|| self.type_definition(decl));
                let declared = self.report(declared);
                self.types.insert(name.name.clone(), declared.clone().map_or(Lazy::Failed, Lazy::Done));
                declared.ok_or(REPORTED)
            }
        }
    }

    fn type_definition(&mut self, decl: &'a ast::TypeDecl) -> Res<Declared> {
        let scope = &mut Scope::default();
        let name = decl.name.name.clone();
        let ty = match &decl.definition {
            TypeDefinition::Alias(ty) => return self.ty(scope, ty),
            TypeDefinition::Enum(names) if names.len() > limits::CONSTRUCTORS => {
                let message = format!("an enumeration has {} constructors at most", limits::CONSTRUCTORS);
                return fail(Diagnostic::error(decl.name.span, message));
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
                    self.ty(scope, ty).map(|Declared { ty, range }| Field { name: name.name.clone(), ty, range })
                });
                let fields = fields.collect::<Res<_>>()?;
                bounded(Type::Record(Arc::new(RecordType { name: Some(name), fields })), decl.name.span)?
            }
        };
        self.out.program.types.push(ty.clone());
        Ok(ty.into())
    }

    pub(super) fn ty(&mut self, scope: &mut Scope<'a>, ty: &'a TypeExpr) -> Res<Declared> {
        match ty {
            TypeExpr::Named(name) => self.named_type(name),
            TypeExpr::Array(element, size) => {
                let element = deeper(|| self.ty(scope, element))?;
                Ok(Declared { ty: bounded(element.ty.array(self.size(scope, size)?), size.span)?, ..element })
            }
            TypeExpr::Tuple(parts, span) => {
                let parts = parts.iter().map(|part| deeper(|| self.ty(scope, part)).map(|part| (part.ty, part.range)));
                Ok(bounded(Type::tuple(parts.collect::<Res<Vec<_>>>()?), *span)?.into())
            }
            TypeExpr::Subrange(low, high, span) => {
                let mut bound = |bound: &'a Option<Box<ast::Expr>>| {
                    bound.as_ref().map(|e| self.static_integer(scope, e)).transpose()
                };
                let range = Range { low: bound(low)?, high: bound(high)? };
                if range.low.as_ref().is_some_and(|low| !range.contains(low)) {
                    return fail(Diagnostic::error(*span, format!("the subrange {range} is empty")));
                }
                Ok(Declared { ty: self.int(), range: Some(Arc::new(range)) })
            }
        }
    }

    /// The size of an array.
    pub(super) fn size(&mut self, scope: &mut Scope<'a>, size: &'a ast::Expr) -> Res<usize> {
        match self.static_integer(scope, size)? {
            number if number < 1.into() => {
                fail(Diagnostic::error(size.span, format!("an array cannot have {number} elements")))
            }
            number => Ok(usize::try_from(number).unwrap_or(usize::MAX)),
        }
    }
}
