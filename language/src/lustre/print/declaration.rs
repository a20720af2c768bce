//! How types and variables are declared.

use super::{Notation, Spelling};
use crate::{Clock, Dialect, FloatType, IntType, Numbers, Range, Role, Type, TypeAlias, Var, Vars, join};

impl Notation<'_> {
    /// The type that has this name without a declaration.
    pub fn builtin(&self, name: &str) -> Option<Type> {
        Some(match name {
            "bool" => Type::Bool,
            "int" => self.dialect.int(self.numbers),
            "real" => self.dialect.real(self.numbers),
            "string" if self.dialect == Dialect::Heptagon => Type::Abstract(name.into()),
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

    /// A type, with its subrange.
    pub fn ty(&self, ty: &Type, range: Option<&Range>) -> String {
        self.aliased(ty, range, None)
    }

    /// The same, by the name of `alias` where that stands for it or for its elements.
    pub(super) fn aliased(&self, ty: &Type, range: Option<&Range>, alias: Option<&TypeAlias>) -> String {
        if let Some(alias) =
            alias.filter(|it| it.ty == *ty && it.range.as_deref() == range && self.spells(Spelling::Alias))
        {
            return alias.name.to_string();
        }
        let other = self.style.other_type_names && self.dialect == Dialect::Velus;
        match (ty, range) {
            (Type::Array(array), _) => {
                self.fill(Spelling::Array, &[&self.aliased(&array.element, range, alias), &array.size.to_string()])
            }
            (Type::Record(tuple), _) if tuple.name.is_none() => {
                format!("[{}]", join(tuple.fields.iter().map(|field| self.ty(&field.ty, field.range.as_deref())), ", "))
            }
            (Type::Enum(_) | Type::Record(_) | Type::Abstract(_), _) => ty.to_string(),
            _ if let Some(name) = self.foreign.and_then(|spellings| spellings.of_type(ty)) => name.to_owned(),
            (_, Some(range)) if self.foreign.is_none() => format!("subrange {range} of int"),
            (Type::Int(IntType::U32), _) if other => "uint".to_owned(),
            (Type::Float(FloatType::F32), _) if other => "float".to_owned(),
            (Type::Float(FloatType::F64), _) if other => "double".to_owned(),
            _ if !other && *ty == self.dialect.int(self.numbers) => "int".to_owned(),
            _ if *ty == self.dialect.real(self.numbers) => "real".to_owned(),
            _ => ty.to_string(),
        }
    }

    /// What a file begins with. For Sheen, that is the comments that state the dialect.
    pub(super) fn heading(&self) -> String {
        if self.foreign.is_some() {
            return self.fill(Spelling::Preamble, &[]);
        }
        let numbers =
            if self.dialect.traits().models && self.numbers == Numbers::Machine { "\n--@numbers machine" } else { "" };
        let syntax = if self.dialect == Dialect::Heptagon { "\n--@syntax lustre" } else { "" };
        format!("--@dialect {}{numbers}{syntax}", self.dialect)
    }

    /// The declaration of a type that has a name.
    pub(super) fn definition(&self, ty: &Type) -> String {
        if let Type::Abstract(name) = ty {
            return format!("type {name};");
        }
        if let Type::Enum(it) = ty {
            return self
                .fill(Spelling::Enum, &[&it.name, &join(&it.constructors, &self.fill(Spelling::EnumSeparator, &[]))]);
        }
        let fields = ty.fields().iter().map(|it| {
            self.fill(
                Spelling::RecordField,
                &[&it.name, &self.aliased(&it.ty, it.range.as_deref(), it.alias.as_deref())],
            )
        });
        self.fill(Spelling::Record, &[&ty.to_string(), &join(fields, "; ")])
    }

    /// The comments that state the dialect, and the declarations of these types.
    pub fn preamble(&self, types: &[Type]) -> String {
        join(std::iter::once(self.heading()).chain(types.iter().map(|ty| self.definition(ty))), "\n\n") + "\n"
    }

    /// `keyword`, and a line for each declaration; nothing if there is none.
    pub fn section<'v>(&self, keyword: &str, declared: impl IntoIterator<Item = &'v Var>, vars: &Vars) -> String {
        section(keyword, declared.into_iter().map(|var| self.declaration(var, vars)))
    }

    /// `x: int when c`.
    pub fn declaration(&self, var: &Var, vars: &Vars) -> String {
        self.declared_as(
            var,
            vars,
            self.aliased(&var.ty, var.range.as_deref(), var.alias.as_deref()),
            Spelling::SlowType,
        )
    }

    /// The same, where its type is written `ty`, and as `slow` has it if it is on a slower clock.
    pub(super) fn declared_as(&self, var: &Var, vars: &Vars, mut ty: String, slow: Spelling) -> String {
        if let Clock::On(x, tag) = var.clock {
            let tests = vars.path(Clock::Base, var.clock).into_iter().map(|(x, tag)| self.test(vars, x, tag));
            ty = self
                .fill(slow, &[&ty, &self.test(vars, x, tag), &join(tests, &self.fill(Spelling::TestSeparator, &[]))]);
            if self.style.whenot || self.style.full_clocks {
                ty = ty.replace(" when not ", " whenot ").replace(" on not ", " onot ");
            }
        }
        let is_const = var.role == Role::Parameter && !self.spells(Spelling::Statics);
        let plain = self.fill(Spelling::Declaration, &[&var.name, &ty]);
        if is_const { format!("const {plain}") } else { plain }
    }

    /// `(inputs) returns (outputs)`.
    pub fn signature(&self, vars: &Vars) -> String {
        let list = |list: &[Var]| join(list.iter().map(|var| self.declaration(var, vars)), "; ");
        format!("({}) returns ({})", list(vars.inputs()), list(vars.outputs()))
    }
}

fn section(keyword: &str, declarations: impl Iterator<Item = String>) -> String {
    let lines: String = declarations.map(|declaration| format!("  {declaration};\n")).collect();
    if lines.is_empty() { lines } else { format!("{keyword}\n{lines}") }
}
