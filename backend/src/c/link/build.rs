//! Compiling the user's files, and linking them with the server.

use std::path::{Path, PathBuf};

use sheen_language::external::External;
use sheen_language::join;
use sheen_process::Finished;

use super::{Linker, server};
use crate::c::unit::Unit;
use crate::c::{INCLUDES, ToolError, Toolchain, guard, is_standard_header};

/// The header that comes before each of the user's files.
const DECLARATIONS: &str = "sheen_prototypes.h";

impl Linker {
    /// Compiles each file in `folder`, after the prototypes: a definition with other types is then an error, not garbage.
    pub(super) fn compile(&self, toolchain: &Toolchain, folder: &Path) -> Result<Vec<PathBuf>, ToolError> {
        let (types, prototypes) = Unit::of_externals(&self.functions, |it| (it.types.clone(), it.prototypes.clone()));
        // A file may include the header of its model, whether or not that has been generated.
        for stem in self.stems.iter().filter(|stem| !is_standard_header(stem)) {
            std::fs::write(folder.join(format!("{stem}.h")), "")?;
        }
        let guards = String::from_iter(self.stems.iter().map(|stem| format!("#define {}\n", guard(stem, ""))));
        let compile = |(position, file): (usize, &PathBuf)| {
            let object = folder.join(format!("{position}.o"));
            let attempt = |prototypes: &str| {
                std::fs::write(folder.join(DECLARATIONS), format!("{guards}{INCLUDES}{types}{prototypes}"))?;
                let flags = ["-I.", "-include", DECLARATIONS, "-c"].map(PathBuf::from);
                toolchain.lenient(folder, &[&flags[..], &[file.clone(), "-o".into(), object.clone()]].concat())
            };
            let finished = attempt(&prototypes)?;
            // To C that is another type, though it is passed in the same way.
            let long = prototypes.replace("uint64_t", "unsigned long long").replace("int64_t", "long long");
            if finished.succeeded() || (long != prototypes && attempt(&long)?.succeeded()) {
                return Ok(object);
            }
            Err(refusal(&format!("`{}` does not compile", file.display()), &finished))
        };
        self.files.iter().enumerate().map(compile).collect()
    }

    /// Builds the server in `folder`, and drops the functions that no file defines.
    pub(super) fn server(
        &mut self,
        toolchain: &Toolchain,
        folder: &Path,
        objects: &[PathBuf],
    ) -> Result<PathBuf, ToolError> {
        loop {
            std::fs::write(folder.join("server.c"), server::source(&self.functions))?;
            let args = [&["server.c".into()], objects, &["-lm", "-o", "server"].map(PathBuf::from)].concat();
            let finished = toolchain.compiler(folder, &args, toolchain.limit)?;
            if finished.succeeded() {
                return Ok(folder.join("server"));
            }
            let is_missing =
                |unit: &mut Unit, function: External| is_undefined(&unit.callee(function), &finished.stderr);
            let missing: Vec<External> = Unit::of_externals(&self.functions, |unit| {
                self.functions.iter().copied().filter(|&function| is_missing(unit, function)).collect()
            });
            if missing.is_empty() {
                return Err(refusal("the external functions cannot be built", &finished));
            }
            // One such as `lut__sin` is left to the C library.
            let goes = Vec::from_iter(missing.iter().filter(|it| !it.has_prefix() || it.math().is_some()));
            self.functions.retain(|function| !goes.contains(&function));
            missing.iter().for_each(|function| function.set_own(false));
        }
    }
}

/// Whether a linker that has `said` this lacks the symbol `name`.
fn is_undefined(name: &str, said: &str) -> bool {
    let last_word =
        |line| str::rsplit(line, |c: char| !(c.is_ascii_alphanumeric() || c == '_')).find(|it| !it.is_empty());
    said.lines().filter(|line| line.contains("undefined ")).any(|line| last_word(line) == Some(name))
}

pub(super) fn refusal(what: &str, finished: &Finished) -> ToolError {
    let complaint = finished.complaint();
    // The first line is the exit status, which is worth a word only if there is no other.
    let lines = complaint.lines().skip(usize::from(complaint.contains('\n')));
    ToolError::Link(format!("{what}:\n  {}", join(lines, "\n  ")))
}
