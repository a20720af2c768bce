//! The description of a main node, from which the driver in `driver.c` reads its inputs and writes its outputs.

use rustc_hash::FxHashMap;
use sheen_language::{Clock, FloatType, Type, Width, join, put};

use super::names::string;
use super::unit::Unit;

/// The types of the descriptions.
pub(super) const INTERFACE: &str = include_str!("driver.h");

/// The driver, which is the same for every program.
pub(super) const RUNTIME: &str = concat!(include_str!("numbers.c"), include_str!("driver.c"));

/// Defines `sheen_PREFIXnode`.
pub(super) fn describe(unit: &mut Unit) -> String {
    let (prefix, main) = (format!("sheen_{}", unit.prefix), unit.program.main.index());
    let vars = &unit.program.classes[main].vars;
    let mut tables = Tables { unit, prefix: &prefix, names: FxHashMap::default(), text: String::from("\n") };
    let (mut ports, mut args) = (String::new(), String::new());
    for (position, var) in vars.interface().iter().enumerate() {
        let (ty, place) = (tables.ty(&var.ty), format!("{prefix}port_{position}"));
        put!(tables.text, "static {} {place};\n", tables.unit.ty(&var.ty));
        let (tested, tag) = if let Clock::On(x, tag) = var.clock { (i64::from(x.0), tag.0) } else { (-1, 0) };
        put!(ports, "    {{{}, &{ty}, &{place}, {tested}, {tag}, 0}},\n", string(&var.name));
        put!(args, ", {}{place}", if var.is_input() && !var.ty.is_aggregate() { "" } else { "&" });
    }
    let Tables { mut text, unit, .. } = tables;
    let symbols = &unit.classes[main];
    put!(text, "static {} {prefix}state;\n", symbols.state);
    put!(text, "static void {prefix}reset(void) {{ {}(&{prefix}state); }}\n", symbols.reset);
    put!(text, "static void {prefix}step(void) {{ {}(&{prefix}state{args}); }}\n", symbols.step);
    put!(text, "static struct sheen_port {prefix}ports[] = {{\n{ports}    {{0, 0, 0, 0, 0, 0}}\n}};\n");
    let (inputs, outputs) = (vars.inputs().len(), vars.outputs().len());
    put!(
        text,
        "static const struct sheen_node {prefix}node = {{{prefix}ports, {inputs}, {outputs}, {prefix}reset, {prefix}step}};\n"
    );
    text
}

struct Tables<'t, 'a> {
    unit: &'t mut Unit<'a>,
    prefix: &'t str,
    names: FxHashMap<Type, String>,
    text: String,
}

impl Tables<'_, '_> {
    /// The name of the description of `ty`, which is defined if it was not.
    fn ty(&mut self, ty: &Type) -> String {
        if let Some(name) = self.names.get(ty) {
            return name.clone();
        }
        let c_type = self.unit.ty(ty);
        let (kind, count, parts): (_, _, Vec<String>) = match ty {
            _ if let Some(Width { signed, bits }) = ty.width() => {
                (if signed { "SIGNED" } else { "UNSIGNED" }, bits as usize, Vec::new())
            }
            Type::Abstract(_) => ("SIGNED", 64, Vec::new()),
            Type::Float(FloatType::F32 | FloatType::F64) => ("REAL", 0, Vec::new()),
            Type::Array(array) => ("ARRAY", array.size, vec![format!("{{0, 0, &{}}}", self.ty(&array.element))]),
            Type::Record(_) => {
                let field = |(position, part): (usize, &Type)| {
                    let member = self.unit.declared(ty).members[position].clone();
                    format!("{{{}, offsetof({c_type}, {member}), &{}}}", string(&ty.selector(position)), self.ty(part))
                };
                ("RECORD", ty.arity(), ty.parts().enumerate().map(field).collect())
            }
            Type::Enum(enumeration) => (
                "ENUM",
                ty.tags().count(),
                enumeration.constructors.iter().map(|name| format!("{{{}, 0, 0}}", string(name))).collect(),
            ),
            _ => ("BOOL", 0, Vec::new()),
        };
        let name = format!("{}type_{}", self.prefix, self.names.len());
        let list = if parts.is_empty() { "0".to_owned() } else { format!("{name}_parts") };
        if !parts.is_empty() {
            put!(self.text, "static const struct sheen_part {list}[] = {{{}}};\n", join(parts, ", "));
        }
        put!(
            self.text,
            "static const struct sheen_type {name} = {{SHEEN_{kind}, sizeof({c_type}), {count}, {list}}};\n"
        );
        self.names.insert(ty.clone(), name.clone());
        name
    }
}
