//! What the functions of one program share: types, constants and helpers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sheen_language::external::External;
use sheen_language::lustre::{NodeId, Notation};
use sheen_language::{Dialect, FloatType, IntType, Numbers, Type, Value, View, join, put};
use sheen_normalize::Tally;

use super::external;
use super::names::{Members, Names};
use crate::obc::Program;

/// An enumeration, a record or an array in C.
pub(super) struct Declared {
    /// `enum t` or `struct t`.
    pub name: String,
    /// Its constructors or its fields.
    pub members: Vec<String>,
}

/// The global names of a class.
pub(super) struct Symbols {
    pub state: String,
    pub reset: String,
    pub step: String,
}

pub(super) struct Unit<'a> {
    pub program: &'a Program,
    pub prefix: &'a str,
    pub tally: &'a mut Tally,
    pub globals: Names,
    pub classes: Vec<Symbols>,
    /// The external functions that are the user's to define, with their names.
    pub externals: Vec<(External, String)>,
    declared: FxHashMap<Type, Declared>,
    pub types: String,
    pub prototypes: String,
    pub helpers: BTreeMap<String, String>,
    pub constants: String,
    /// Whether it computes with floats, which takes more than to copy them.
    pub has_floats: bool,
    /// The constants that are in `constants`, with their names.
    tables: Vec<(Value, Type, String)>,
}

pub(super) fn int_name(int: IntType) -> String {
    format!("{}int{}_t", if int.is_signed() { "" } else { "u" }, int.bits())
}

/// A scalar type as the names of helpers end.
#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn short_name(ty: &Type) -> String {
    match ty {
        Type::Bits(width) => format!("{}{}", if width.signed { 'i' } else { 'u' }, width.bits),
        Type::Abstract(name) => name.to_string(),
        Type::Bool => "bool".to_owned(),
        Type::Int(int) => format!("{}{}", if int.is_signed() { 'i' } else { 'u' }, int.bits()),
        Type::Float(FloatType::F32) => "f32".to_owned(),
        Type::Float(FloatType::F64) => "f64".to_owned(),
        Type::Enum(enumeration) => enumeration.name.to_string(),
        Type::Array(array) => format!("{}_{}", short_name(&array.element), array.size),
        Type::Record(record) => record.name.as_deref().unwrap_or("tuple").to_owned(),
        Type::Integer | Type::Rational => panic!("C has no unbounded numbers"),
    }
}

/// The integer type that holds the values of `ty`. One of an odd width is extended as it is signed or not.
pub(super) fn carrier(ty: &Type) -> Option<IntType> {
    match ty {
        Type::Int(int) => Some(*int),
        Type::Bits(width) if !width.signed => Some(IntType::U64),
        Type::Bits(_) | Type::Abstract(_) => Some(IntType::I64),
        _ => None,
    }
}

impl<'a> Unit<'a> {
    /// `functions` are the external ones.
    pub fn new(program: &'a Program, functions: &[External], prefix: &'a str, tally: &'a mut Tally) -> Self {
        let mut globals = Names::default();
        let own = functions.iter().filter(|function| function.math().is_none());
        let externals = own.map(|&function| (function, globals.unique("", external::name(function), None))).collect();
        let mut symbols = |name: &str| {
            let [state, reset, step] =
                ["state", "reset", "step"].map(|what| globals.claim(prefix, &format!("{name}_{what}"), None));
            Symbols { state: format!("struct {state}"), reset, step }
        };
        let classes = program.classes.iter().map(|class| symbols(&class.name)).collect();
        let (declared, types, prototypes, helpers, constants, has_floats, tables) = Default::default();
        let mut unit = Unit {
            program,
            prefix,
            tally,
            globals,
            classes,
            externals,
            declared,
            types,
            prototypes,
            helpers,
            constants,
            has_floats,
            tables,
        };
        // Constructors are global names, so they are claimed before any variable is.
        program.types.iter().for_each(|ty| _ = unit.ty(ty));
        unit.declare_externals();
        unit
    }

    /// What `read` makes of a unit that has nothing but these external functions.
    pub fn of_externals<T>(functions: &[External], read: impl FnOnce(&mut Unit) -> T) -> T {
        let notation = Notation::new(Dialect::Velus, Numbers::Machine);
        let empty = Program { notation, types: Vec::new(), classes: Vec::new(), main: NodeId(0) };
        read(&mut Unit::new(&empty, functions, "", &mut Tally::default()))
    }

    /// The C type for `ty`, declared if it was not.
    pub fn ty(&mut self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".to_owned(),
            _ if let Some(int) = carrier(ty) => int_name(int),
            Type::Float(FloatType::F32) => "float".to_owned(),
            Type::Float(FloatType::F64) => "double".to_owned(),
            _ => self.declared(ty).name.clone(),
        }
    }

    pub fn declared(&mut self, ty: &Type) -> &Declared {
        if !self.declared.contains_key(ty) {
            let declared = self.declare(ty);
            self.declared.insert(ty.clone(), declared);
        }
        &self.declared[ty]
    }

    fn declare(&mut self, ty: &Type) -> Declared {
        let stem = if let Type::Array(_) = ty { format!("array_{}", short_name(ty)) } else { short_name(ty) };
        // The tags of the standard headers are not all known, so no tag is a bare name.
        let tag = self.globals.claim(
            self.prefix,
            &if let Type::Array(_) = ty { stem.clone() } else { format!("{stem}_type") },
            None,
        );
        let (keyword, members, body): (_, Vec<String>, _) = match ty {
            Type::Enum(enumeration) => {
                let constructors = enumeration
                    .constructors
                    .iter()
                    .map(|name| self.globals.claim(self.prefix, &format!("{stem}__{name}"), None));
                let members: Vec<String> = constructors.collect();
                ("enum", members.clone(), format!("    {}\n", members.join(",\n    ")))
            }
            Type::Array(array) => {
                ("struct", Vec::new(), format!("    {} at[{}];\n", self.ty(&array.element), array.size))
            }
            Type::Record(record) => {
                let (mut members, prefix) = (Members::default(), if record.name.is_some() { "" } else { "f" });
                let names = record.fields.iter().map(|field| members.add(&self.ty(&field.ty), prefix, &field.name));
                ("struct", names.collect(), members.declarations())
            }
            _ => panic!("C has no type for {ty}"),
        };
        put!(self.types, "\n{keyword} {tag} {{\n{body}}};\n");
        Declared { name: format!("{keyword} {tag}"), members }
    }

    /// A scalar constant. An undefined one is zero.
    pub fn scalar(&mut self, value: &Value, ty: &Type) -> String {
        let real = |text: String, suffix: &str| match text.as_str() {
            "NaN" => format!("(0.0{suffix} / 0.0{suffix})"),
            "inf" | "-inf" => format!("({}1.0{suffix} / 0.0{suffix})", &text[..text.len() - 3]),
            _ if text.starts_with('-') => format!("({text}{suffix})"),
            _ => text + suffix,
        };
        self.has_floats |= ty.is_real();
        match value.view() {
            View::Undefined(_) => self.scalar(&Value::default_of(ty), ty),
            View::Enum(tag) => self.declared(ty).members[tag.index()].clone(),
            View::F32(x) => real(format!("{x:?}"), "f"),
            View::F64(x) => real(format!("{x:?}"), ""),
            _ if let Some((int, number)) = carrier(ty).zip(value.to_integer()) => {
                match (i128::try_from(number).unwrap_or(0), int.bits(), int.is_signed()) {
                    (least, width @ 32.., true) if least == int.min() => format!("INT{width}_MIN"),
                    (number, 64, signed) => format!("{}INT64_C({number})", if signed { "" } else { "U" }),
                    (number, 32, false) => format!("{number}u"),
                    (number @ ..0, ..) => format!("({number})"),
                    (number, ..) => number.to_string(),
                }
            }
            _ => value.display(ty).to_string(),
        }
    }

    fn initializer(&mut self, value: &Value, ty: &Type) -> String {
        if !ty.is_aggregate() {
            return self.scalar(value, ty);
        }
        let parts = join(value.parts().iter().zip(ty.parts()).map(|(part, ty)| self.initializer(part, ty)), ", ");
        if let Type::Array(_) = ty { format!("{{{{{parts}}}}}") } else { format!("{{{parts}}}") }
    }

    /// The name of a constant array or record.
    pub fn table(&mut self, value: &Value, ty: &Type) -> String {
        if let Some((.., name)) = self.tables.iter().rev().take(64).find(|(known, of, _)| of == ty && known == value) {
            return name.clone();
        }
        let name = format!("sheen_{}constant_{}", self.prefix, self.tables.len() + 1);
        let (c_type, initializer) = (self.ty(ty), self.initializer(value, ty));
        put!(self.constants, "\nstatic const {c_type} {name} = {initializer};\n");
        self.tables.push((value.clone(), ty.clone(), name.clone()));
        name
    }
}
