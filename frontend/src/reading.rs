//! The files of a program, included and parsed in one dialect, and what that tells of the dialect that they are in.

use std::io::Read;
use std::path::{Path, PathBuf};

use sheen_files::decode;
use sheen_language::blocks::{Program, cycles, cycles_are_conditional};
use sheen_language::{Dialect, Numbers, Span, limits};

use crate::elaborate::{Elaborated, Rules, elaborate};
use crate::syntax::ast;
use crate::syntax::lexer::tokenize;
use crate::syntax::parser::{Parsed, parse};
use crate::{Diagnostic, Options, Rejected, Severity, Sources};

/// How deeply files may include one another.
const DEEPEST_INCLUDE: usize = 200;

/// The files of a program, parsed in one dialect.
pub(super) struct Reading {
    pub(super) dialect: Dialect,
    pub(super) sources: Sources,
    pub(super) parsed: Parsed,
    /// Every file read so far, and whether it is still being read.
    visited: Vec<(PathBuf, bool)>,
}

impl Reading {
    pub(super) fn of(path: &Path, text: &str, dialect: Dialect) -> Reading {
        let mut reading =
            Reading { dialect, sources: Sources::default(), parsed: Parsed::default(), visited: Vec::new() };
        reading.read(path, text.to_owned());
        if reading.parsed.errors.is_empty() && reading.parsed.file.nodes.is_empty() {
            let error = Diagnostic::error(Span::default(), "there is no node in this file");
            reading
                .parsed
                .errors
                .push(error.help("a node is written `node f(x: int) returns (y: int) let y = x; tel`"));
        }
        reading
    }

    /// The value of each constant, the right side of each equation, and each property.
    pub(super) fn definitions(&self) -> impl Iterator<Item = &ast::Expr> {
        let ast::File { constants, nodes, .. } = &self.parsed.file;
        let constants = constants.iter().chain(nodes.iter().flat_map(|node| &node.constants));
        let equations = nodes.iter().flat_map(|node| node.equations.iter().flatten()).map(|equation| &equation.rhs);
        let properties = nodes.iter().flat_map(|node| &node.properties).map(|property| &property.expr);
        constants.filter_map(|constant| constant.value.as_ref()).chain(equations).chain(properties)
    }

    pub(super) fn rejected(&self, diagnostics: Vec<Diagnostic>) -> Rejected {
        Rejected { diagnostics, sources: self.sources.clone(), is_constraint_model: false }
    }

    fn read(&mut self, path: &Path, text: String) {
        let too_long =
            self.sources.files.iter().map(|file| file.text.len()).sum::<usize>() + text.len() > limits::SOURCE_BYTES;
        // To show a line of such a file would take more memory again.
        let file = self.sources.add(path, if too_long { String::new() } else { text });
        let start = Span { start: file.offset, end: file.offset };
        let before = self.parsed.file.nodes.len();
        match too_long {
            true => self.parsed.errors.push(Diagnostic::error(
                start,
                format!("the program is longer than {} MiB", limits::SOURCE_BYTES >> 20),
            )),
            false => match tokenize(&file.text, file.offset, self.dialect == Dialect::Velus) {
                Ok(tokens) => parse(&tokens, self.dialect, &mut self.parsed),
                Err(error) => self.parsed.errors.push(error),
            },
        }
        let includes = std::mem::take(&mut self.parsed.includes);
        if includes.is_empty() {
            return;
        }
        // The file's own nodes stay last, since the last node is the main one.
        let own = self.parsed.file.nodes.split_off(before);
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let place = self.visited.len();
        self.visited.push((identity, true));
        for include in includes {
            let included = path.parent().unwrap_or(Path::new("")).join(include.name.as_str());
            if let Err(why) = self.include(&included) {
                self.parsed
                    .errors
                    .push(Diagnostic::error(include.span, format!("cannot include `{}`: {why}", included.display())));
            }
        }
        self.visited[place].1 = false;
        self.parsed.file.nodes.extend(own);
    }

    fn include(&mut self, path: &Path) -> Result<(), String> {
        let identity = path.canonicalize().map_err(|error| error.to_string())?;
        if self.visited.iter().any(|(other, open)| *other == identity && *open) {
            return Err("it includes itself, directly or through this file".to_owned());
        }
        if self.visited.iter().filter(|(_, open)| *open).count() > DEEPEST_INCLUDE {
            return Err(format!("files include one another more than {DEEPEST_INCLUDE} deep"));
        }
        if !identity.is_file() {
            return Err("it is not a file".to_owned());
        }
        if self.visited.iter().all(|(other, _)| *other != identity) {
            let mut bytes = Vec::new();
            let read = std::fs::File::open(path)
                .and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
            read.map_err(|error| error.to_string())?;
            self.visited.push((identity, false));
            self.read(path, decode(&bytes));
        }
        Ok(())
    }

    /// The dialects whose tools lack the fewest of the file's constructs, in order of preference.
    pub(super) fn candidates(&self) -> Vec<Dialect> {
        let Parsed { foreign, annotated, .. } = self.parsed;
        if self.parsed.file.nodes.iter().any(|node| !node.blocks.is_empty()) {
            return vec![Dialect::Velus];
        }
        let fewest = foreign.into_iter().min();
        let fitting: Vec<Dialect> =
            Dialect::ALL.into_iter().zip(foreign).filter(|&(_, n)| Some(n) == fewest).map(|(d, _)| d).collect();
        if annotated && fitting.contains(&Dialect::Kind2) { vec![Dialect::Kind2] } else { fitting }
    }

    fn elaborate(&self, options: &Options, deduce_clocks: bool) -> Elaborated {
        let numbers =
            if self.dialect == Dialect::Kind2 { options.numbers.unwrap_or_default() } else { Numbers::Machine };
        let (dialect, lenient, given) = (self.dialect, options.lenient, &options.constants[..]);
        elaborate(&self.parsed.file, Rules { dialect, numbers, deduce_clocks, lenient, given })
    }

    pub(super) fn elaborated(&self, options: &Options, deduce_clocks: bool) -> Result<Elaborated, Vec<Diagnostic>> {
        if !self.parsed.errors.is_empty() {
            return Err(self.parsed.errors.clone());
        }
        let elaborated = self.elaborate(options, deduce_clocks);
        if elaborated.is_rejected() {
            return Err(elaborated.diagnostics);
        }
        match options
            .constants
            .iter()
            .find(|(name, _)| !options.shared_constants && !elaborated.used.contains(name.as_str()))
        {
            Some((name, _)) => Err(vec![Diagnostic::error(
                Span::default(),
                format!("`{name}` is given a value, but is no constant that lacks one"),
            )]),
            None => Ok(elaborated),
        }
    }

    /// The program with its clocks deduced, if it has no error but cycles.
    fn but_for_cycles(&self, options: &Options) -> Option<Program> {
        let Elaborated { program: outline, blocks, diagnostics, .. } =
            self.parsed.errors.is_empty().then(|| self.elaborate(options, true))?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        let program = Program { outline, blocks };
        (errors == cycles(program.borrowed()).len()).then_some(program)
    }

    /// Whether all that is wrong with the file is that Vélus deduces no clocks and allows no feedback.
    pub(super) fn is_beyond_velus(&self, options: &Options) -> bool {
        let program = (self.dialect == Dialect::Velus).then(|| self.but_for_cycles(options)).flatten();
        program.is_some_and(|mut program| {
            program.outline.dialect = Dialect::V6;
            cycles(program.borrowed()).is_empty()
        })
    }

    /// Whether the file makes sense once its indices shadow constants, as they do in Kind 2.
    pub(super) fn is_beyond_v6(&self, options: &Options) -> bool {
        let file = &self.sources.files[0];
        self.parsed.index_may_shadow
            && Reading::of(&file.path, &file.text, Dialect::Kind2).elaborated(options, true).is_ok()
    }

    pub(super) fn is_constraint_model(&self, options: &Options) -> bool {
        let program =
            (self.dialect == Dialect::Kind2 && self.parsed.annotated).then(|| self.but_for_cycles(options)).flatten();
        program
            .is_some_and(|program| !cycles(program.borrowed()).is_empty() && cycles_are_conditional(program.borrowed()))
    }
}
