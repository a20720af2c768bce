//! Finds the files that follow a [convention](super::convention) of another compiler, and builds their adapters.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use sheen_language::external::{Adapter, External, Qualified};
use sheen_language::lustre::Program;
use sheen_language::{Type, join, put};

use super::build::refusal;
use super::convention::{Convention, SCALARS, SIZE_MARK};
use super::{Linker, server};
use crate::c::external::returns_its_output;
use crate::c::unit::Unit;
use crate::c::{INCLUDES, ToolError, Toolchain, is_standard_header};

/// The header that stands for all those that the other compiler would generate.
const TYPES: &str = "sheen_types.h";

/// The most bytes of state that an external node may have.
const LARGEST_STATE: usize = 1 << 16;

/// A file of the user's, after the preprocessor.
struct Preprocessed {
    /// Those that it defines.
    functions: FxHashSet<String>,
    /// Whether it needs the other compiler's headers.
    is_foreign: bool,
    /// The halves of adapters that follow it.
    adapters: String,
}

fn last_name(text: &str) -> &str {
    text.trim_end().rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// Whether the C in `text` calls or declares the function `name`.
pub(super) fn mentions(text: &str, name: &str) -> bool {
    text.split('(').any(|before| last_name(before) == name)
}

/// The functions that the C in `text` defines: each is named before a list in parentheses that a brace follows.
fn definitions(text: &str) -> FxHashSet<String> {
    let (mut names, mut open) = (FxHashSet::default(), Vec::new());
    for (position, mark) in text.match_indices(['(', ')']) {
        if mark == "(" {
            open.push(position);
        } else if let Some(start) = open.pop()
            && text[position + 1..].trim_start().starts_with('{')
        {
            names.insert(last_name(&text[..start]).to_owned());
        }
    }
    names
}

/// Writes in `folder` the headers of these `modules`.
fn write_headers(folder: &Path, models: &[Convention], modules: &[&Path]) -> std::io::Result<()> {
    let mut seen = FxHashSet::default();
    let declarations = models.iter().flat_map(|it| it.declarations()).filter(|(name, _)| seen.insert(name.clone()));
    let types = String::from_iter(declarations.map(|(_, text)| text));
    let includes = String::from_iter(["assert", "stdbool", "stdint"].map(|it| format!("#include <{it}.h>\n")));
    std::fs::write(folder.join(TYPES), format!("#ifndef SHEEN_TYPES\n#define SHEEN_TYPES\n{includes}{types}#endif\n"))?;
    let stems = modules.iter().filter_map(|path| path.file_stem()?.to_str()).chain(["pervasives"]);
    let names = stems.flat_map(|stem| [stem.to_owned(), format!("{stem}_types")]);
    names
        .filter(|name| !is_standard_header(name) && format!("{name}.h") != TYPES)
        .try_for_each(|name| std::fs::write(folder.join(format!("{name}.h")), format!("#include \"{TYPES}\"\n")))
}

impl Linker {
    /// [Registers](Adapter::register) an adapter for each node of `models` that the files define as Heptagon or LustreC would
    /// call it. `modules` are all the files of those models.
    pub fn adapt(
        &mut self,
        toolchain: &Toolchain,
        models: &[(&Program, &Qualified)],
        modules: &[&Path],
    ) -> Result<(), ToolError> {
        let models = Vec::from_iter(models.iter().map(|&(program, qualified)| Convention { program, qualified }));
        let folder = &self.scratch.path().join("adapters");
        std::fs::create_dir(folder).and_then(|()| write_headers(folder, &models, modules))?;
        let preprocess = |file: &PathBuf| {
            let text = toolchain.lenient(folder, &["-I.".into(), "-E".into(), file.clone()])?.stdout;
            Ok(Preprocessed {
                functions: definitions(&text),
                is_foreign: text.contains(TYPES),
                adapters: String::new(),
            })
        };
        let mut units = self.files.iter().map(preprocess).collect::<Result<Vec<_>, ToolError>>()?;
        let (mut wanted, mut seen, mut plain) = (Vec::new(), FxHashSet::default(), Vec::new());
        for (model, node) in models.iter().flat_map(|model| model.program.nodes.iter().map(move |node| (model, node))) {
            let Some(signature) = Adapter::wanted_by(node).filter(|it| seen.insert(it.clone())) else { continue };
            let stem = model.stem(node);
            let defines = |unit: &Preprocessed, end: &str| unit.functions.contains(&format!("{stem}{end}"));
            let is_plain = node.function && units.iter().any(|unit| defines(unit, ""));
            let Some(host) = units.iter_mut().find(|it| !is_plain && defines(it, "_step")) else {
                plain.extend(External::of(node).map(External::on_machine));
                continue;
            };
            let has_state = !node.function && defines(host, "_reset");
            host.adapters += &model.adapter(wanted.len(), node, &signature, has_state);
            host.is_foreign = true;
            wanted.push((node, signature, stem));
        }
        if wanted.is_empty() {
            return Ok(());
        }

        // The functions in Sheen's own convention keep their prototypes, as far as those name no type of Sheen's.
        let is_builtin = |ty: &Type| *ty == Type::Bool || ty.is_numeric();
        plain.retain(|it| it.signature().inputs.iter().chain(&it.signature().outputs).all(is_builtin));
        let prototypes = Unit::of_externals(&plain, |unit| unit.prototypes.clone());
        let mut bytes = Vec::new();
        for (position, (file, unit)) in std::mem::take(&mut self.files).into_iter().zip(units).enumerate() {
            if !unit.is_foreign {
                self.files.push(file);
                continue;
            }
            let strict = ["incompatible-pointer-types", "int-conversion"]
                .map(|it| format!("#pragma GCC diagnostic error \"-W{it}\"\n"));
            let text = format!("{INCLUDES}{SCALARS}{prototypes}{}{}", strict.concat(), unit.adapters);
            self.objects.push(compile(toolchain, folder, &position.to_string(), &text, Some(&file))?);
            bytes.extend(std::fs::read(&self.objects[self.objects.len() - 1])?);
        }
        let (objects, mut functions) = (String::from_utf8_lossy(&bytes), Vec::new());
        for (number, (node, signature, stem)) in wanted.into_iter().enumerate() {
            let size =
                objects.split_once(&format!("{SIZE_MARK}{number}=")).and_then(|(_, rest)| rest.get(..8)?.parse().ok());
            if size > Some(LARGEST_STATE) {
                return Err(ToolError::Link(format!(
                    "the state of `{}` has more than {LARGEST_STATE} bytes",
                    node.name
                )));
            }
            let state = size.map_or(0, |size: usize| 1 + size.div_ceil(4));
            let adapter = Adapter { function: format!("{stem}_adapter{number}").into(), state };
            functions.extend(External::of(&adapter.declaration(node)).map(External::on_machine));
            adapter.register(signature);
        }
        self.objects.push(compile(toolchain, folder, "functions", &own_halves(&functions), None)?);
        Ok(())
    }
}

/// Compiles `text`, after the user's `file` if there is one.
fn compile(
    toolchain: &Toolchain,
    folder: &Path,
    name: &str,
    text: &str,
    file: Option<&PathBuf>,
) -> Result<PathBuf, ToolError> {
    let (source, object) = (PathBuf::from(format!("adapter-{name}.c")), folder.join(format!("{name}.o")));
    std::fs::write(folder.join(&source), text)?;
    let before = file.into_iter().flat_map(|file| ["-include".into(), file.clone()]);
    let args = Vec::from_iter(before.chain(["-I.".into(), "-c".into(), source, "-o".into(), object.clone()]));
    let finished = toolchain.lenient(folder, &args)?;
    let what = file.map_or("the adapters do".to_owned(), |file| format!("`{}` does", file.display()));
    finished.succeeded().then_some(object).ok_or_else(|| refusal(&format!("{what} not compile"), &finished))
}

/// The adapters as external functions of Sheen's, each of which calls its other half.
fn own_halves(functions: &[External]) -> String {
    Unit::of_externals(functions, |unit| {
        let mut text = String::new();
        for (number, &function) in functions.iter().enumerate() {
            let (signature, returns) = (function.signature(), returns_its_output(function));
            let (mut parameters, mut reads, mut writes) = (Vec::new(), String::new(), String::new());
            for (n, ty) in signature.inputs.iter().enumerate() {
                let (before, star) = if ty.is_aggregate() { ("const ", "*") } else { ("", "") };
                parameters.push(format!("{before}{} {star}sheen_in{n}", unit.ty(ty)));
                let put = |place: &str, _: &str, kind: &str| format!("sheen_at++->{kind} = {place};");
                reads += &server::each_scalar(unit, &format!("({star}sheen_in{n})"), ty, &put);
            }
            for (n, ty) in signature.outputs.iter().enumerate() {
                parameters.extend((!returns).then(|| format!("{} *sheen_out{n}", unit.ty(ty))));
                let get = |place: &str, ty: &str, kind: &str| {
                    format!(
                        "{} ({ty})sheen_at++->{kind};",
                        if returns { "return".to_owned() } else { format!("{place} =") }
                    )
                };
                writes += &server::each_scalar(unit, &format!("(*sheen_out{n})"), ty, &get);
            }
            let result = if returns { unit.ty(function.result()) } else { "void".to_owned() };
            let scalars: usize = signature.inputs.iter().chain(&signature.outputs).map(Type::leaves).sum();
            put!(
                text,
                "void sheen_adapter_{number}(sheen_scalar *);\n{result} {}({})\n{{\n\
                 static sheen_scalar sheen_all[{scalars} + 1];\nsheen_scalar *sheen_at = sheen_all;\n{reads}\
                 sheen_adapter_{number}(sheen_at = sheen_all);\n{writes}}}\n",
                unit.callee(function),
                if parameters.is_empty() { "void".to_owned() } else { join(parameters, ", ") },
            );
        }
        format!("{INCLUDES}{SCALARS}{}{text}", unit.types)
    })
}
