//! Finds and parses the files of a program: its own, those that it includes, and its modules.

use std::io::Read;
use std::path::{Path, PathBuf};

use sheen_files::decode;
use sheen_language::{Dialect, Span, limits};

use crate::directive::{Syntax, stated};
use crate::modules::{Modules, library};
use crate::syntax::ast::{Ident, Module};
use crate::syntax::lexer::tokenize;
use crate::syntax::parser::{Import, Parsed, heptagon, parse};
use crate::{Diagnostic, Severity, Sources};

/// How deeply files may include or import one another.
const DEEPEST: usize = 200;

/// The error for a file of types and constants.
pub(crate) const NO_NODE: &str = "there is no node in this file";

/// The dialects in which a comment may hold another.
const NESTING: &[Dialect] = &[Dialect::Velus, Dialect::Lustrec];

/// The files of a program, parsed in one dialect.
pub(crate) struct Files {
    pub dialect: Dialect,
    pub sources: Sources,
    /// Once all are read, with the declarations of every module.
    pub parsed: Parsed,
    pub modules: Modules,
    pub warnings: Vec<Diagnostic>,
    /// The files of the modules, each after those that it needs.
    pub module_files: Vec<PathBuf>,
    imported: Vec<Module>,
    /// Every file read so far, and whether it is still being read.
    visited: Vec<(PathBuf, bool)>,
}

impl Files {
    pub fn of(path: &Path, text: &str, dialect: Dialect) -> Files {
        Files::after(Parsed::default(), path, text, dialect)
    }

    /// The same, where the parser starts from `parsed`.
    pub fn after(parsed: Parsed, path: &Path, text: &str, dialect: Dialect) -> Files {
        let (sources, modules, warnings, module_files, imported, visited) = Default::default();
        let mut files = Files { dialect, sources, parsed, modules, warnings, module_files, imported, visited };
        let mut name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        // A package of V6 is often named as its file is.
        let name = if dialect == Dialect::Heptagon { name.as_str() } else { "" };
        let own = files.module(Ident::new(name, Span::default()), path, text.to_owned(), false);
        let others = [std::mem::take(&mut files.imported), std::mem::take(&mut files.parsed.packages)].concat();
        if others.is_empty() && own.opens.is_empty() || !files.parsed.errors.is_empty() {
            files.parsed.file = own.body;
        } else {
            let (all, mut found) = (std::iter::once(own).chain(others).collect(), Vec::new());
            (files.parsed.file, files.modules) = Modules::link(all, dialect == Dialect::Heptagon, &mut found);
            let (errors, warnings): (_, Vec<_>) = found.into_iter().partition(|it| it.severity == Severity::Error);
            files.parsed.errors = errors;
            files.warnings.extend(warnings);
        }
        if files.parsed.errors.is_empty() && files.parsed.file.nodes.iter().all(|node| node.on_demand) {
            let error = Diagnostic::error(Span::default(), NO_NODE);
            files.parsed.errors.push(error.help("a node is written `node f(x: int) returns (y: int) let y = x; tel`"));
        }
        files
    }

    /// Reads a file as a module, and then the modules that it names.
    fn module(&mut self, name: Ident, path: &Path, text: String, is_library: bool) -> Module {
        self.read(path, text, is_library);
        let mut module = Module { name, body: std::mem::take(&mut self.parsed.file), ..Module::default() };
        let mut imports = std::mem::take(&mut self.parsed.imports);
        if self.dialect == Dialect::Heptagon && !is_library {
            let name = Ident::new(library::PERVASIVES, Span::default());
            imports.insert(0, Import { name, is_opened: true, is_local: false });
        }
        // What a dialect makes of an import is for that dialect to say.
        imports.retain(|it| it.name.name != module.name.name && self.dialect.traits().modules);
        for import in imports {
            let known = self.imported.iter().position(|other| other.name.name == import.name.name);
            let Some(position) = known.or_else(|| self.while_reading(path, |this| this.import(path, &import))) else {
                continue;
            };
            if self.dialect == Dialect::Lustrec {
                module.opens.extend(self.imported[position].opens.iter().cloned());
            }
            module.opens.extend(import.is_opened.then_some(import.name));
            module.opens.sort_by_key(|opened| opened.span.start);
            module.opens.dedup();
        }
        module
    }

    /// Reads a module that the file at `from` names, and gives its position.
    fn import(&mut self, from: &Path, import: &Import) -> Option<usize> {
        let Ident { name, span } = &import.name;
        let (mut stem, mut extensions) = (name.to_string(), ["lus", "lusi"]);
        if self.dialect == Dialect::Heptagon {
            stem.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
            extensions = ["ept", "epi"];
        }
        let beside = extensions.map(|it| from.parent().unwrap_or(Path::new("")).join(format!("{stem}.{it}")));
        let mut module =
            match (beside.iter().find(|path| import.is_local && path.exists()), library::text(self.dialect, name)) {
                (Some(path), _) => match self.text_of(path) {
                    Ok(text) => {
                        let module = self.module(import.name.clone(), path, text?, false);
                        self.module_files.push(path.clone());
                        module
                    }
                    Err(why) => {
                        self.parsed
                            .errors
                            .push(Diagnostic::error(*span, format!("cannot open `{}`: {why}", path.display())));
                        return None;
                    }
                },
                (None, Some(text)) => self.module(import.name.clone(), Path::new(&format!("<{name}>")), text, true),
                (None, None) => {
                    let [source, interface] = beside.map(|path| path.display().to_string());
                    let note = match import.is_local {
                        true => format!("it would be in `{source}` or `{interface}`"),
                        false => "Sheen has `math`, `lustrec_math`, `conv` and `simulink_math_fcn`".to_owned(),
                    };
                    self.warnings.push(Diagnostic::warning(*span, format!("there is no module `{name}`")).note(note));
                    return None;
                }
            };
        module.body.nodes.iter_mut().for_each(|node| node.on_demand = true);
        self.imported.push(module);
        Some(self.imported.len() - 1)
    }

    /// Adds the declarations of a file, and of those that it includes.
    fn read(&mut self, path: &Path, text: String, is_library: bool) {
        let too_long =
            self.sources.files.iter().map(|file| file.text.len()).sum::<usize>() + text.len() > limits::SOURCE_BYTES;
        // To show a line of such a file would take more memory again.
        let file = self.sources.add(path, if too_long { String::new() } else { text }, is_library);
        let (text, offset, out) = (file.text.as_str(), file.offset, &mut self.parsed);
        let before = out.file.nodes.len();
        let is_interface = sheen_files::has_extension(path, &["lusi", "epi"]);
        let is_native = || !is_library && !matches!(stated([(text, offset)], "syntax"), Ok(Some(Syntax::Lustre)));
        if too_long {
            out.errors.push(crate::listing::too_long(Span { start: offset, end: offset }));
        } else if self.dialect == Dialect::Heptagon && is_native() {
            heptagon::parse(text, offset, is_interface, out);
        } else {
            let covered = |span: Span| &text[(span.start - offset) as usize..(span.end - offset) as usize];
            match tokenize(text, offset, NESTING.contains(&self.dialect)) {
                Ok((tokens, has_nested)) => {
                    if has_nested {
                        out.rule_out_all_but(NESTING);
                    }
                    parse(&tokens, covered, self.dialect, is_interface, out)
                }
                Err(error) => out.errors.push(error),
            }
        }
        let includes = std::mem::take(&mut out.includes);
        if includes.is_empty() {
            return;
        }
        // The file's own nodes stay last, since the last node is the main one. So do its packages.
        let (nodes, packages) = (out.file.nodes.split_off(before), std::mem::take(&mut out.packages));
        self.while_reading(path, |this| includes.iter().for_each(|include| this.include(path, include)));
        self.parsed.file.nodes.extend(nodes);
        self.parsed.packages.extend(packages);
    }

    fn while_reading<T>(&mut self, path: &Path, step: impl FnOnce(&mut Self) -> T) -> T {
        let place = self.visited.len();
        self.visited.push((path.canonicalize().unwrap_or_else(|_| path.to_owned()), true));
        let result = step(self);
        self.visited[place].1 = false;
        result
    }

    fn include(&mut self, from: &Path, include: &Ident) {
        let path = from.parent().unwrap_or(Path::new("")).join(include.name.as_str());
        match self.text_of(&path) {
            Ok(text) => text.into_iter().for_each(|text| self.read(&path, text, false)),
            Err(why) => {
                let message = format!("cannot include `{}`: {why}", path.display());
                self.parsed.errors.push(Diagnostic::error(include.span, message));
            }
        }
    }

    /// The text of a file, unless it has been read before.
    fn text_of(&mut self, path: &Path) -> Result<Option<String>, String> {
        let identity = path.canonicalize().map_err(|error| error.to_string())?;
        if self.visited.iter().any(|(other, open)| *other == identity && *open) {
            return Err("it includes itself, directly or through this file".to_owned());
        }
        if self.visited.iter().filter(|(_, open)| *open).count() > DEEPEST {
            return Err(format!("files include one another more than {DEEPEST} deep"));
        }
        if !identity.is_file() {
            return Err("it is not a file".to_owned());
        }
        if self.visited.iter().any(|(other, _)| *other == identity) {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| error.to_string())?;
        self.visited.push((identity, false));
        Ok(Some(decode(&bytes)))
    }
}
