//! The whole front end: files to a program, in the right dialect.

use std::path::Path;

use sheen_files::decode;
use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Deduced, Dialect, Name, blocks, limits};

use crate::directive::stated;
use crate::elaborate::Elaborated;
use crate::files::Files;
use crate::syntax::parser::GUESSED;
use crate::{Diagnostic, Options, Rejected, Sources, flow, initialization};

/// An accepted program.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The program.
    pub program: blocks::Program,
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

/// Reads a program with the default options.
pub fn parse_blocks(text: &str) -> Result<blocks::Program, Rejected> {
    load(Path::new("program.lus"), text.as_bytes(), &Options::default()).map(|loaded| loaded.program)
}

/// The same, for a program that must have no control blocks.
pub fn parse(text: &str) -> Result<Program, Rejected> {
    let Loaded { program, sources, .. } = load(Path::new("program.lus"), text.as_bytes(), &Options::default())?;
    let Some(position) = program.blocks.iter().position(|blocks| !blocks.is_empty()) else {
        return Ok(program.outline);
    };
    let error = Diagnostic::error(program.outline.nodes[position].span, "this node has control blocks");
    Err(Rejected { diagnostics: vec![error], sources, is_constraint_model: false })
}

/// Reads the program in `bytes`. `path` names it in messages, and is where its `include`s are looked for.
pub fn load(path: &Path, bytes: &[u8], options: &Options) -> Result<Loaded, Rejected> {
    let text = decode(&bytes[..bytes.len().min(limits::SOURCE_BYTES + 1)]);
    let dialect = options.dialect.or_else(|| stated([(text.as_str(), 0)], "dialect").ok().flatten());
    let usual = || read(path, &text, dialect, options);
    if dialect.is_some() || path.extension().is_none_or(|it| it != "ept" && it != "epi") {
        return usual();
    }
    // A file of Heptagon that is plain Lustre too is read as that, unless Heptagon gives it another meaning.
    let native =
        read(path, &text, Some(Dialect::Heptagon), &Options { dialect: Some(Dialect::Heptagon), ..options.clone() });
    let agrees = |plain: &Loaded| {
        let (outline, native) = (&plain.program.outline, native.as_ref().map(|it| &it.program.outline));
        GUESSED.contains(&outline.dialect)
            && plain.program.blocks.iter().all(Vec::is_empty)
            && native.map_or(true, |native| native.nodes == outline.nodes)
    };
    usual().ok().filter(agrees).map_or(native, Ok)
}

/// Reads `text`, in `dialect` if the options or the text itself state one.
fn read(path: &Path, text: &str, dialect: Option<Dialect>, options: &Options) -> Result<Loaded, Rejected> {
    let mut reading = Files::of(path, text, dialect.unwrap_or(Dialect::Velus));
    let options = with_directives(options, &reading.sources).map_err(|error| reading.rejected(vec![error]))?;
    if !reading.parsed.errors.is_empty() {
        return Err(reading.rejected(reading.parsed.errors.clone()));
    }
    let mut candidates = options.dialect.map_or_else(|| reading.candidates(), |stated| vec![stated]);
    loop {
        let dialect = candidates.remove(0);
        if dialect != reading.dialect {
            reading = Files::of(path, text, dialect);
        }
        match reading.elaborated(&options, dialect.traits().deduces != Deduced::Nothing) {
            Ok(Elaborated { program: outline, blocks, diagnostics: warnings, stand_ins, .. }) => {
                return Ok(Loaded {
                    program: blocks::Program { outline, blocks },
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
    fn reading(&self, dialect: Dialect) -> Files {
        Files::of(&self.sources.files[0].path, &self.sources.files[0].text, dialect)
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
        initialization::analyse(&flow::of(&self.program))
    }

    /// A warning if one of the [`rivals`](Loaded::rivals) accepts the file and binds its operators otherwise.
    pub fn ambiguity(&self) -> Option<Diagnostic> {
        let ours = (!self.rivals.is_empty()).then(|| self.reading(self.program.outline.dialect))?;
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
