//! Types, and the constants of each.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::Value as Json;
use sheen_language::lustre::Notation;
use sheen_language::{EnumType, Field, Name, Range, RecordType, Span, Tag, Type, Value, Width, join, limits};

use super::{declare, unknown};
use crate::{Res, deeper, fail, tree};

/// The types of a program.
pub(super) struct Types {
    pub notation: Notation<'static>,
    pub declared: Vec<Type>,
    named: FxHashMap<Name, Type>,
    /// The first enumeration that has each constructor. Vélus lets several have one.
    constructors: FxHashMap<Name, (Type, Tag)>,
}

pub(super) fn range(var: &tree::Var) -> Res<Option<Arc<Range>>> {
    let bound = |bound: &Option<serde_json::Number>| {
        let number = bound.as_ref().map(|number| number.as_str().parse());
        number.transpose().or_else(|_| fail(var.name.span, format!("a bound of `{}` is no integer", var.name.it)))
    };
    let Some([low, high]) = &var.range else { return Ok(None) };
    let range = Range { low: bound(low)?, high: bound(high)? };
    match range {
        Range { low: Some(low), high: Some(high) } if low > high => {
            fail(var.name.span, format!("the subrange of `{}` is empty", var.name.it))
        }
        range => Ok(Some(Arc::new(range))),
    }
}

/// The array of `size` elements, which is written at `span`.
pub(super) fn array(element: &Type, size: usize, span: Span) -> Res<Type> {
    if size == 0 { fail(span, "an array has one element at least") } else { bounded(element.array(size), span) }
}

pub(super) fn bounded(ty: Type, span: Span) -> Res<Type> {
    ty.bounded().or_else(|why| fail(span, why))
}

/// The constructor `label` of `ty`, if it has one.
pub(super) fn tag_of(ty: &Type, label: &str) -> Option<Tag> {
    match (ty, label) {
        (Type::Bool, "true" | "True") => Some(Tag::TRUE),
        (Type::Bool, "false" | "False") => Some(Tag::FALSE),
        _ => ty.constructor_names().iter().position(|name| name == label).map(|position| Tag(position as u32)),
    }
}

/// The constructor `tag` of `ty`, as a value.
pub(super) fn constructor(ty: &Type, tag: Tag) -> Value {
    Value::nth(ty, i64::from(tag.0))
}

impl Types {
    pub fn new(notation: Notation<'static>, declarations: &[tree::TypeDecl]) -> Res<Types> {
        let (declared, named, constructors) = Default::default();
        let mut types = Types { notation, declared, named, constructors };
        for declaration in declarations {
            let ty = types.definition(declaration)?;
            for (name, tag) in ty.constructor_names().iter().zip(ty.tags()) {
                types.constructors.entry(name.clone()).or_insert((ty.clone(), tag));
            }
            declare(&mut types.named, &declaration.name, ty.clone())?;
            types.declared.push(ty);
        }
        Ok(types)
    }

    fn definition(&self, tree::TypeDecl { name, constructors, fields }: &tree::TypeDecl) -> Res<Type> {
        let mut seen = FxHashMap::default();
        let mut once = |name: &tree::Name| declare(&mut seen, name, ()).map(|()| name.it.clone());
        match (constructors, fields) {
            (None, None) => Ok(Type::Abstract(name.it.clone())),
            (Some(all), None) if (1..=limits::CONSTRUCTORS).contains(&all.len()) => {
                let constructors = all.iter().map(once).collect::<Res<_>>()?;
                Ok(Type::Enum(Arc::new(EnumType { name: name.it.clone(), constructors })))
            }
            (None, Some(all)) if !all.is_empty() => {
                let field = |var: &tree::Var| {
                    Ok(Field { range: range(var)?, ..Field::new(once(&var.name)?, self.of_var(var)?) })
                };
                let fields = all.iter().map(field).collect::<Res<_>>()?;
                bounded(Type::Record(Arc::new(RecordType { name: Some(name.it.clone()), fields })), name.span)
            }
            _ => fail(
                name.span,
                format!("`{}` must have fields, or 1 to {} constructors", name.it, limits::CONSTRUCTORS),
            ),
        }
    }

    pub fn of_var(&self, var: &tree::Var) -> Res<Type> {
        let missing = || fail(var.name.span, format!("`{}` has no type", var.name.it));
        var.ty.as_ref().map_or_else(missing, |ty| self.ty(ty, var.name.span))
    }

    /// A type that is written at `span`.
    pub fn ty(&self, ty: &tree::Type, span: Span) -> Res<Type> {
        deeper(|| match ty {
            tree::Type::Array { array: element, size } => array(&self.ty(element, span)?, *size, span),
            tree::Type::Tuple { tuple } if tuple.is_empty() => fail(span, "a tuple has one part at least"),
            tree::Type::Tuple { tuple } => {
                let parts = tuple.iter().map(|part| Ok((self.ty(part, span)?, None)));
                bounded(Type::tuple(parts.collect::<Res<Vec<_>>>()?), span)
            }
            tree::Type::Named(name) => {
                let sized = || {
                    let (sign, bits) = name.it.strip_suffix('>')?.split_once("int<")?;
                    let bits = bits.parse().ok().filter(|bits| (1..=limits::WIDTH).contains(bits))?;
                    matches!(sign, "s" | "u").then(|| Width { signed: sign == "s", bits }.ty())
                };
                let known =
                    self.named.get(&name.it).cloned().or_else(|| self.notation.builtin(&name.it)).or_else(sized);
                known.ok_or_else(|| unknown("type", name, self.named.keys()))
            }
        })
    }

    /// A type as the program's author would write it.
    pub fn show(&self, ty: &Type) -> String {
        self.notation.ty(ty, None)
    }

    /// The constructor of this name: that of the `expected` type, if that has one.
    pub fn constructor(&self, name: &str, expected: Option<&Type>) -> Option<(Value, Type)> {
        let of = |ty: &Type| Some((ty.clone(), tag_of(ty, name)?));
        let first = self.constructors.get(name).cloned();
        let found = first.clone().filter(|(ty, _)| expected.is_none_or(|expected| expected == ty));
        let (ty, tag) = found.or_else(|| of(expected?)).or(first).or_else(|| of(&Type::Bool))?;
        Some((constructor(&ty, tag), ty))
    }

    /// The type that a constant has where nothing says which.
    pub fn of_value(&self, value: &Json, span: Span) -> Res<Type> {
        let Notation { dialect, numbers, .. } = self.notation;
        match value {
            Json::Bool(_) => Ok(Type::Bool),
            Json::Number(number) if number.as_str().contains(['.', 'e', 'E']) => Ok(dialect.real(numbers)),
            Json::Number(_) => Ok(dialect.int(numbers)),
            Json::String(name) => Ok(self.constructor(name, None).map_or(dialect.real(numbers), |(_, ty)| ty)),
            Json::Array(parts) if !parts.is_empty() => {
                array(&deeper(|| self.of_value(&parts[0], span))?, parts.len(), span)
            }
            _ => fail(span, "a constant that is `null`, empty or a record needs its `type`"),
        }
    }

    pub fn value(&self, value: &Json, ty: &Type, span: Span) -> Res<Value> {
        let wrong = |why: &str| fail(span, format!("a constant is no `{}`: {why}", self.show(ty)));
        let scalar = |text: &str| Value::parse(text, ty).or_else(|why| wrong(&format!("{why}, and it is `{text}`")));
        match value {
            Json::Null => Ok(Value::nil(ty, span)),
            Json::Bool(bit) if *ty == Type::Bool => Ok(Value::from(*bit)),
            Json::Number(number) if ty.constructors().is_none() && !ty.is_aggregate() => scalar(number.as_str()),
            Json::String(text) if !ty.is_aggregate() => scalar(text),
            Json::Array(parts) if ty.is_aggregate() && parts.len() == ty.arity() => {
                parts.iter().zip(ty.parts()).map(|(part, ty)| self.value(part, ty, span)).collect()
            }
            Json::Object(parts) if !parts.is_empty() && parts.len() == ty.fields().len() => {
                let names = || format!("it has the fields {}", join(parts.keys(), ", "));
                let part = |it: &Field| {
                    parts.get(it.name.as_str()).map_or_else(|| wrong(&names()), |part| self.value(part, &it.ty, span))
                };
                ty.fields().iter().map(part).collect()
            }
            _ => wrong("it has another shape"),
        }
    }
}
