//! The C that Heptagon and LustreC expect of an external node or function, and the text of an adapter for it.
//!
//! | | Heptagon | LustreC |
//! | --- | --- | --- |
//! | a step | `M__f_step(inputs, M__f_out *)` | `f_step(inputs, a pointer for each output)` |
//! | with state, a last argument | `M__f_mem *` | `struct f_mem *` |
//! | a reset | `M__f_reset(M__f_mem *)` | `f_reset(struct f_mem *)` |
//!
//! Their types and Sheen's may have the same names, so an adapter has two halves in two units, which pass scalars.

use rustc_hash::FxHashMap;
use sheen_language::external::{Qualified, Signature};
use sheen_language::lustre::{Node, Program};
use sheen_language::{Dialect, FloatType, Name, Type, join, put};

use crate::c::unit::{carrier, int_name};

/// What both halves begin with.
pub(super) const SCALARS: &str = "#include <stdint.h>\n#include <string.h>\n\
    typedef union { uint64_t word; double real; } sheen_scalar;\n";

/// What comes before the size of the state of an adapter, in its object file.
pub(super) const SIZE_MARK: &str = "SHEEN_STATE_";

/// How one compiler names the declarations of a program.
#[derive(Clone, Copy)]
pub(super) struct Convention<'a> {
    pub program: &'a Program,
    pub qualified: &'a Qualified,
}

impl Convention<'_> {
    pub fn is_heptagon(self) -> bool {
        self.program.dialect == Dialect::Heptagon
    }

    fn name(self, names: &FxHashMap<Name, [Name; 2]>, name: &Name) -> String {
        match names.get(name) {
            Some([module, own]) if self.is_heptagon() => format!("{module}__{own}"),
            Some([_, own]) => own.to_string(),
            None => name.to_string(),
        }
    }

    /// What the names of the C of `node` begin with.
    pub fn stem(self, node: &Node) -> String {
        self.name(&self.qualified.nodes, &node.name)
    }

    /// The declaration of `name`, of type `ty`.
    fn declaration(self, ty: &Type, name: &str) -> String {
        let named = |name: &Name| self.name(&self.qualified.types, name);
        let ty = match ty {
            Type::Array(array) => return self.declaration(&array.element, &format!("{name}[{}]", array.size)),
            Type::Record(record) => record.name.as_ref().map_or("void".to_owned(), named),
            Type::Enum(enumeration) => named(&enumeration.name),
            Type::Bool => if self.is_heptagon() { "int" } else { "_Bool" }.to_owned(),
            Type::Float(FloatType::F32) => "float".to_owned(),
            _ if ty.is_real() => "double".to_owned(),
            _ => carrier(ty).map_or("int64_t".to_owned(), int_name),
        };
        format!("{ty} {name}")
    }

    /// What the compiler's own headers would declare, each with the name that it declares.
    pub fn declarations(self) -> Vec<(String, String)> {
        let (mut all, Qualified { types, values, .. }) = (Vec::new(), self.qualified);
        for ty in &self.program.types {
            let (name, body) = match ty {
                Type::Enum(it) => {
                    let constructors = join(it.constructors.iter().map(|name| self.name(values, name)), ", ");
                    (self.name(types, &it.name), format!("enum {{ {constructors} }}"))
                }
                Type::Record(it) if let Some(name) = &it.name => {
                    let fields = join(it.fields.iter().map(|it| self.declaration(&it.ty, &it.name) + "; "), "");
                    (self.name(types, name), format!("struct {} {{ {fields}}}", self.name(types, name)))
                }
                _ => continue,
            };
            all.push((name.clone(), format!("typedef {body} {name};\n")));
        }
        for alias in self.program.aliases() {
            let name = self.name(types, &alias.name);
            all.push((name.clone(), format!("typedef {};\n", self.declaration(&alias.ty, &name))));
        }
        for constant in self.program.constants().into_iter().filter(|it| self.is_heptagon() && it.ty.is_numeric()) {
            let (name, value) = (self.name(values, &constant.name), constant.value.display(&constant.ty));
            all.push((name.clone(), format!("static const {} = {value};\n", self.declaration(&constant.ty, &name))));
        }
        all
    }

    /// The half of adapter `number` that follows the user's code for `node`, which has this `signature` on machine numbers.
    pub fn adapter(self, number: usize, node: &Node, signature: &Signature, has_state: bool) -> String {
        let (stem, mut text) = (self.stem(node), String::new());
        let memory = format!("{}{stem}_mem", if self.is_heptagon() { "" } else { "struct " });
        let digits = (0..8).rev().map(|power| format!("'0' + sizeof({memory}) / {} % 10", 10u32.pow(power)));
        if has_state {
            let mark = format!("{SIZE_MARK}{number}=");
            let letters = join(mark.chars().map(|letter| format!("'{letter}'")).chain(digits), ", ");
            put!(text, "const char sheen_size_{number}[] = {{ {letters} }};\n");
        }
        put!(
            text,
            "void sheen_adapter_{number}(sheen_scalar *sheen_start)\n{{\nsheen_scalar *sheen_at = sheen_start;\n"
        );
        let mut args = Vec::from_iter((0..signature.inputs.len()).map(|n| format!("sheen_in{n}")));
        for (place, ty) in args.iter().zip(&signature.inputs) {
            put!(text, "static {};\n", self.declaration(ty, place));
            text += &each_scalar(place, ty, &|place, kind| format!("{place} = sheen_at++->{kind};"));
        }
        let outputs = node.vars.outputs().iter().zip(&signature.outputs).enumerate();
        let outputs = Vec::from_iter(outputs.map(|(n, (var, ty))| match self.is_heptagon() {
            true => (format!("sheen_out.{}", var.name), ty),
            false => (format!("sheen_out{n}"), ty),
        }));
        let mut pointer = |declaration: String, place: &str, is_array: bool| {
            put!(text, "static {declaration};\nmemset(&{place}, 0, sizeof {place});\n");
            args.push(format!("{}{place}", if is_array { "" } else { "&" }));
        };
        if self.is_heptagon() {
            pointer(format!("{stem}_out sheen_out"), "sheen_out", false);
        } else {
            outputs
                .iter()
                .for_each(|(place, ty)| pointer(self.declaration(ty, place), place, matches!(ty, Type::Array(_))));
        }
        // The first word of the state says whether there has been a reset.
        let words = "for (size_t sheen_i = 0; sheen_i < sizeof sheen_words / 4; sheen_i++)";
        if has_state {
            pointer(format!("{memory} sheen_memory"), "sheen_memory", false);
            put!(
                text,
                "static int32_t sheen_words[1 + (sizeof sheen_memory + 3) / 4];\n{words} sheen_words[sheen_i] = sheen_at++->word;\n\
                 if (sheen_words[0]) memcpy(&sheen_memory, sheen_words + 1, sizeof sheen_memory); else {stem}_reset(&sheen_memory);\n"
            );
        }
        put!(text, "{stem}_step({});\nsheen_at = sheen_start;\n", args.join(", "));
        for (place, ty) in &outputs {
            text += &each_scalar(place, ty, &|place, kind| format!("sheen_at++->{kind} = {place};"));
        }
        if has_state {
            put!(
                text,
                "sheen_words[0] = 1;\nmemcpy(sheen_words + 1, &sheen_memory, sizeof sheen_memory);\n\
                 {words} sheen_at++->word = sheen_words[sheen_i];\n"
            );
        }
        text + "}\n"
    }
}

/// `statement` for each scalar of `place`, given that and the member of `sheen_scalar` that holds it.
fn each_scalar(place: &str, ty: &Type, statement: &dyn Fn(&str, &str) -> String) -> String {
    match ty {
        Type::Array(array) => {
            let i = format!("sheen_i{}", place.matches('[').count());
            let body = each_scalar(&format!("{place}[{i}]"), &array.element, statement);
            format!("for (int {i} = 0; {i} < {}; {i}++) {{\n{body}}}\n", array.size)
        }
        Type::Record(record) => {
            record.fields.iter().map(|it| each_scalar(&format!("{place}.{}", it.name), &it.ty, statement)).collect()
        }
        _ => statement(place, if ty.is_real() { "real" } else { "word" }) + "\n",
    }
}
