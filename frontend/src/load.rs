//! The whole front end: files to a program, in the right dialect.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::elaborate::{Elaborated, Rules, elaborate};
use crate::lustre::{NodeId, Program, check_causality, cycles_are_conditional};
use crate::syntax::ast;
use crate::syntax::lexer::tokenize;
use crate::syntax::parser::{Parsed, parse};
use crate::{Diagnostic, Dialect, Name, Numbers, Severity, Sources, Span, decode, initialization, limits};

/// How deeply files may include one another.
const DEEPEST_INCLUDE: usize = 200;

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The dialect. Without one, a `--@dialect` comment decides, or else the constructs in the file do.
    pub dialect: Option<Dialect>,
    /// The numbers of the `kind2` dialect. Without them, a `--@numbers` comment decides, or else they are exact.
    pub numbers: Option<Numbers>,
    /// Values for constants that are declared without one, as names and cells: `("N", "4")`, `("A", "[1, 2]")`.
    pub constants: Vec<(String, String)>,
    /// Whether they are for several programs, so that one need not have them all.
    pub shared_constants: bool,
}

/// An accepted program.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The program.
    pub program: Program,
    /// The text that its spans refer to.
    pub sources: Sources,
    /// What elaboration found odd. [`Loaded::lint`] finds more.
    pub warnings: Vec<Diagnostic>,
    /// If the dialect was not stated, the others whose own tools have every construct in the file.
    pub rivals: Vec<Dialect>,
    /// The array sizes that nothing gave a value: the node if they are its inputs, and the value that stands in.
    pub stand_ins: Vec<(Option<NodeId>, Name, i64)>,
    options: Options,
}

/// A program that was not accepted. It displays as its errors, each with its source lines.
#[derive(Clone)]
pub struct Rejected {
    /// The errors, and then any warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The text that they refer to.
    pub sources: Sources,
    /// Whether it is a model for JKind, which takes *algebraic loops* as constraints: it has `--%PROPERTY`s, and all
    /// that is wrong with it are cycles through the conditions of `if`s. It is a good model, with no run to compute.
    pub is_constraint_model: bool,
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.diagnostics.iter().try_for_each(|diagnostic| f.write_str(&diagnostic.render(&self.sources, false)))
    }
}

impl fmt::Debug for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Rejected {}

impl FromStr for Program {
    type Err = Rejected;

    fn from_str(text: &str) -> Result<Program, Rejected> {
        load(Path::new("program.lus"), text.as_bytes(), &Options::default()).map(|loaded| loaded.program)
    }
}

/// Reads the program in `bytes`. `path` names it in messages, and is where its `include`s are looked for.
pub fn load(path: &Path, bytes: &[u8], options: &Options) -> Result<Loaded, Rejected> {
    let text = decode(&bytes[..bytes.len().min(limits::SOURCE_BYTES + 1)]);
    let directives = directive(&text, "dialect").and_then(|dialect| Ok((dialect, directive(&text, "numbers")?)));
    let (dialect, numbers) =
        directives.map_err(|error| Reading::of(path, &text, Dialect::Velus).rejected(vec![error]))?;
    let options =
        Options { dialect: options.dialect.or(dialect), numbers: options.numbers.or(numbers), ..options.clone() };
    let mut reading = Reading::of(path, &text, options.dialect.unwrap_or(Dialect::Velus));
    if !reading.parsed.errors.is_empty() {
        return Err(reading.rejected(reading.parsed.errors.clone()));
    }
    let mut candidates = options.dialect.map_or_else(|| reading.candidates(), |stated| vec![stated]);
    loop {
        let dialect = candidates.remove(0);
        if dialect != reading.dialect {
            reading = Reading::of(path, &text, dialect);
        }
        match reading.elaborated(&options, dialect != Dialect::Velus) {
            Ok(Elaborated { program, diagnostics: warnings, stand_ins, .. }) => {
                return Ok(Loaded {
                    program,
                    sources: reading.sources,
                    warnings,
                    rivals: candidates,
                    stand_ins,
                    options,
                });
            }
            Err(_) if !candidates.is_empty() && reading.is_beyond_velus(&options) => {}
            Err(_) if candidates.contains(&Dialect::Kind2) && reading.is_beyond_v6(&options) => {}
            Err(diagnostics) => {
                return Err(Rejected {
                    is_constraint_model: reading.is_constraint_model(&options),
                    ..reading.rejected(diagnostics)
                });
            }
        }
    }
}

/// The value in a comment such as `--@dialect v6`.
fn directive<T: FromStr<Err = String>>(text: &str, name: &str) -> Result<Option<T>, Diagnostic> {
    let named = |(at, _): (usize, &str)| {
        let after = text[at + 2..].trim_start_matches(' ').strip_prefix('@')?.strip_prefix(name)?;
        Some((at, text.len() - after.len(), after.lines().next().unwrap_or_default()))
    };
    let Some((at, end, rest)) = text.match_indices("--").find_map(named) else { return Ok(None) };
    let span = Span { start: at as u32, end: (end + rest.len()) as u32 };
    let word = rest.split([' ', '\t', ';', ':', '=']).find(|word| !word.is_empty()).unwrap_or_default();
    word.parse().map(Some).map_err(|why| Diagnostic::error(span, why))
}

impl Loaded {
    fn reading(&self, dialect: Dialect) -> Reading {
        Reading::of(&self.sources.files[0].path, &self.sources.files[0].text, dialect)
    }

    /// The same files as each of the [`rivals`](Loaded::rivals) reads them, if it accepts them.
    pub fn rival_programs(&self) -> Vec<Program> {
        let read = |&rival: &Dialect| {
            self.reading(rival).elaborated(&self.options, true).ok().map(|elaborated| elaborated.program)
        };
        self.rivals.iter().filter_map(read).collect()
    }

    /// Warnings that take a further analysis: where a `nil` can reach an output, a clock or a property.
    pub fn lint(&self) -> Vec<Diagnostic> {
        initialization::analyse(&self.program)
    }

    /// A warning if one of the [`rivals`](Loaded::rivals) accepts the file and binds its operators otherwise.
    pub fn ambiguity(&self) -> Option<Diagnostic> {
        let ours = (!self.rivals.is_empty()).then(|| self.reading(self.program.dialect))?;
        self.rivals.iter().find_map(|&rival| {
            let theirs = self.reading(rival);
            let (differing, _) = ours.definitions().zip(theirs.definitions()).find(|(a, b)| a != b)?;
            theirs.elaborated(&self.options, true).ok()?;
            let message = format!(
                "the file is read as {}; the {rival} dialect would bind these operators otherwise",
                ours.dialect
            );
            Some(
                Diagnostic::warning(differing.span, message)
                    .help(format!("state the dialect, with `--@dialect {}` or `--dialect`", ours.dialect)),
            )
        })
    }
}

/// The files of a program, parsed in one dialect.
struct Reading {
    dialect: Dialect,
    sources: Sources,
    parsed: Parsed,
    /// Every file read so far, and whether it is still being read.
    visited: Vec<(PathBuf, bool)>,
}

impl Reading {
    fn of(path: &Path, text: &str, dialect: Dialect) -> Reading {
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

    /// The right side of each equation.
    fn definitions(&self) -> impl Iterator<Item = &ast::Expr> {
        self.parsed.file.nodes.iter().flat_map(|node| node.equations.iter().flatten()).map(|equation| &equation.rhs)
    }

    fn rejected(&self, diagnostics: Vec<Diagnostic>) -> Rejected {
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
            false => match tokenize(&file.text, file.offset) {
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
    fn candidates(&self) -> Vec<Dialect> {
        let Parsed { foreign, annotated, .. } = self.parsed;
        let fewest = foreign.into_iter().min();
        let fitting: Vec<Dialect> =
            Dialect::ALL.into_iter().zip(foreign).filter(|&(_, n)| Some(n) == fewest).map(|(d, _)| d).collect();
        if annotated && fitting.contains(&Dialect::Kind2) { vec![Dialect::Kind2] } else { fitting }
    }

    fn elaborate(&self, options: &Options, deduce_clocks: bool) -> Elaborated {
        let numbers =
            if self.dialect == Dialect::Kind2 { options.numbers.unwrap_or_default() } else { Numbers::Machine };
        elaborate(&self.parsed.file, Rules { dialect: self.dialect, numbers, deduce_clocks, given: &options.constants })
    }

    fn elaborated(&self, options: &Options, deduce_clocks: bool) -> Result<Elaborated, Vec<Diagnostic>> {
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
        let Elaborated { program, diagnostics, .. } =
            self.parsed.errors.is_empty().then(|| self.elaborate(options, true))?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        (errors == check_causality(&program).len()).then_some(program)
    }

    /// Whether all that is wrong with the file is that Vélus deduces no clocks and allows no feedback.
    fn is_beyond_velus(&self, options: &Options) -> bool {
        let program = (self.dialect == Dialect::Velus).then(|| self.but_for_cycles(options)).flatten();
        program.is_some_and(|program| check_causality(&Program { dialect: Dialect::V6, ..program }).is_empty())
    }

    /// Whether the file makes sense once its indices shadow constants, as they do in Kind 2.
    fn is_beyond_v6(&self, options: &Options) -> bool {
        let file = &self.sources.files[0];
        self.parsed.index_may_shadow
            && Reading::of(&file.path, &file.text, Dialect::Kind2).elaborated(options, true).is_ok()
    }

    fn is_constraint_model(&self, options: &Options) -> bool {
        let program =
            (self.dialect == Dialect::Kind2 && self.parsed.annotated).then(|| self.but_for_cycles(options)).flatten();
        program.is_some_and(|program| !check_causality(&program).is_empty() && cycles_are_conditional(&program))
    }
}
