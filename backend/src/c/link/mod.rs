//! The user's C files, as the code of the external functions.
//!
//! They are compiled once, against the prototypes. The same objects then go into the generated C, and into a program that
//! runs beside Sheen and computes the functions for the reference and for each interpreter. That program also has the
//! functions of `math.h` that are not built in. A process links once.

mod adapt;
mod build;
mod client;
mod convention;
mod server;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use sheen_language::external::External;
use sheen_language::lustre::Program;
use sheen_process::Scratch;

use super::{ToolError, Toolchain};
use client::Client;

static OBJECTS: OnceLock<Vec<PathBuf>> = OnceLock::new();

static SOURCES: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// What went wrong first in a call.
static FAILURE: OnceLock<String> = OnceLock::new();

/// The objects of the user's files.
pub(super) fn objects() -> &'static [PathBuf] {
    OBJECTS.get().map_or(&[], Vec::as_slice)
}

/// What is to be linked.
pub struct Linker {
    /// The user's files.
    sources: Vec<PathBuf>,
    /// Those that are still to be compiled.
    files: Vec<PathBuf>,
    /// The objects of the others.
    objects: Vec<PathBuf>,
    scratch: Scratch,
    functions: Vec<External>,
    /// The names of the models' headers, which the files may include.
    stems: Vec<String>,
}

/// The functions have their code for as long as this is kept.
pub struct Link {
    _client: Arc<Mutex<Client>>,
    _scratch: Scratch,
}

impl Linker {
    /// One for these C files, of which there may be none.
    pub fn new(files: &[PathBuf]) -> Result<Linker, ToolError> {
        let (sources, objects, functions, stems) = Default::default();
        let mut linker = Linker { sources, files: Vec::new(), objects, scratch: Scratch::new()?, functions, stems };
        for file in files {
            let refusal = |why: String| ToolError::Link(format!("cannot link `{}`: {why}", file.display()));
            let path = file.canonicalize().map_err(|cause| refusal(cause.to_string()))?;
            if !path.is_file() || file.extension().is_none_or(|it| it != "c") {
                return Err(refusal("`--link` takes a file of C source, whose name ends in `.c`".to_owned()));
            }
            if !linker.files.contains(&path) {
                linker.files.push(path);
            }
        }
        linker.sources.clone_from(&linker.files);
        Ok(linker)
    }

    /// Makes `rand` of the C library give the same number at each call, if a file calls it, and says whether one does. Lustre
    /// does not say in which order functions are called, so no trace could hold a sequence.
    pub fn fix_rand(&mut self) -> Result<bool, ToolError> {
        let calls_it = |file: &PathBuf| {
            std::fs::read(file).is_ok_and(|bytes| adapt::mentions(&sheen_files::decode(&bytes), "rand"))
        };
        let is_called = self.sources.iter().any(calls_it);
        if is_called {
            // A target looks for headers beside each file, so this one has a folder to itself.
            let path = self.scratch.path().join("rand/fixed.c");
            std::fs::create_dir(path.with_file_name(""))?;
            std::fs::write(
                &path,
                "#include <stdlib.h>\n__attribute__((weak)) int rand(void) { return RAND_MAX / 7 * 5; }\n",
            )?;
            self.files.push(path.clone());
            self.sources.push(path);
        }
        Ok(is_called)
    }

    /// Adds the functions that `program`, which is in the file at `path`, calls.
    pub fn add(&mut self, path: &Path, program: &Program) {
        let called = program.called();
        let used = program.node_ids().filter(|&id| called[id.index()] || id == program.main);
        for function in used.filter_map(|id| External::of(&program[id])).map(External::on_machine) {
            // A file may have a `sin` of its own, which the generated C would then call.
            let is_wanted =
                if self.sources.is_empty() { function.math().is_some() && !function.has_code() } else { true };
            if is_wanted && !function.signature().outputs.is_empty() && !self.functions.contains(&function) {
                self.functions.push(function);
            }
        }
        self.functions.sort_by_key(|function| &function.signature().name);
        self.stems.push(super::stem(path));
    }

    /// Whether no function needs it.
    pub fn is_empty(&self) -> bool {
        self.functions.is_empty()
    }

    /// Gives their code to the functions of `math.h`, and to those that the files define.
    pub fn link(mut self, toolchain: &Toolchain) -> Result<Link, ToolError> {
        let folder = self.scratch.path().to_owned();
        self.functions.iter().for_each(|function| function.set_own(!self.sources.is_empty()));
        let objects = [self.compile(toolchain, &folder)?, self.objects.clone()].concat();
        let server = self.server(toolchain, &folder, &objects)?;
        let _ = (OBJECTS.set(objects), SOURCES.set(self.sources));
        let client = Arc::new(Mutex::new(Client::start(&server, toolchain.limit)?));
        for (number, function) in self.functions.into_iter().enumerate() {
            let client = Arc::downgrade(&client);
            function.link(Box::new(move |args| {
                let client = client.upgrade()?;
                let mut client = client.lock().unwrap_or_else(PoisonError::into_inner);
                Link::check().ok()?;
                client.call(number, function, args).map_err(|why| FAILURE.set(why)).ok()
            }));
        }
        Ok(Link { _client: client, _scratch: self.scratch })
    }
}

impl Link {
    /// The C files that have been linked.
    pub fn sources() -> &'static [PathBuf] {
        SOURCES.get().map_or(&[], Vec::as_slice)
    }

    /// Checks that no call has gone wrong. From one that does on, each gives `nil`, so no result is to be believed.
    pub fn check() -> Result<(), ToolError> {
        FAILURE.get().map_or(Ok(()), |why| Err(ToolError::Link(why.clone())))
    }
}
