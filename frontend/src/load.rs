//! The whole front end: files to a program, in the right dialect.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::directive::stated;
use crate::elaborate::Elaborated;
use crate::lustre::{NodeId, Program};
use crate::reading::Reading;
use crate::{Diagnostic, Dialect, Name, Numbers, Sources, decode, initialization, limits};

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
    /// Whether to take, with a warning, what has a meaning though the dialect's own tool refuses it: an `activate` off
    /// its clock, or an index that is known to be wrong. Stored cases may have these, and so may the output of a pass.
    pub lenient: bool,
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
#[non_exhaustive]
pub struct Rejected {
    /// The errors, and then any warnings.
    #[doc(hidden)]
    pub diagnostics: Vec<Diagnostic>,
    /// The text that they refer to.
    #[doc(hidden)]
    pub sources: Sources,
    /// Whether it is a model for JKind, which takes *algebraic loops* as constraints: it has `--%PROPERTY`s, and all
    /// that is wrong with it are cycles through the conditions of `if`s. It is a good model, with no run to compute.
    #[doc(hidden)]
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
    let own = || stated([(text.as_str(), 0)], "dialect").ok().flatten();
    let mut reading = Reading::of(path, &text, options.dialect.or_else(own).unwrap_or(Dialect::Velus));
    let options = with_directives(options, &reading.sources).map_err(|error| reading.rejected(vec![error]))?;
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

/// `options`, with what they leave open as the comments of the files state it.
fn with_directives(options: &Options, sources: &Sources) -> Result<Options, Diagnostic> {
    let files = || sources.files.iter().map(|file| (file.text.as_str(), file.offset));
    let dialect = if options.dialect.is_some() { options.dialect } else { stated(files(), "dialect")? };
    let numbers = if options.numbers.is_some() { options.numbers } else { stated(files(), "numbers")? };
    Ok(Options { dialect, numbers, ..options.clone() })
}

impl Loaded {
    fn reading(&self, dialect: Dialect) -> Reading {
        Reading::of(&self.sources.files[0].path, &self.sources.files[0].text, dialect)
    }

    /// Whether an option or a comment has stated the dialect.
    pub fn is_dialect_stated(&self) -> bool {
        self.options.dialect.is_some()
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
