//! The whole front end: files to a program, in the right dialect.

use std::path::{Path, PathBuf};

use sheen_files::decode;
use sheen_language::external::Qualified;
use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Deduced, Dialect, Name, limits};

use crate::directive::stated;
use crate::elaborate::Elaborated;
use crate::files::Files;
use crate::syntax::parser::Parsed;
use crate::{Diagnostic, Options, Rejected, Settings, Sources, StandIn, flow, initialization};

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
    /// The values that stand in for those that nothing gave.
    pub stand_ins: Vec<StandIn>,
    /// The generic nodes that are no part of the program, since nothing gives them arguments that they are right with.
    pub unchecked: Vec<Name>,
    /// The files of its modules, each after those that it needs.
    pub module_files: Vec<PathBuf>,
    /// The module of each declaration.
    pub qualified: Qualified,
    /// Whether an option or a setting has given a constant its value.
    is_given: bool,
    pub(crate) options: Options,
}

/// Reads a program with the default options.
pub fn parse(text: &str) -> Result<Program, Rejected> {
    load(Path::new("program.lus"), text.as_bytes(), &Options::default()).map(|loaded| loaded.program)
}

/// Reads the program in `bytes`. `path` names it in messages, and is where its `include`s are looked for.
pub fn load(path: &Path, bytes: &[u8], options: &Options) -> Result<Loaded, Rejected> {
    let text = decode(&bytes[..bytes.len().min(limits::SOURCE_BYTES + 1)]);
    let dialect = options.dialect.or_else(|| stated([(text.as_str(), 0)], "dialect").ok().flatten());
    let is_heptagon = sheen_files::has_extension(path, &["ept", "epi"]);
    if dialect.is_some() || !is_heptagon {
        return read(path, &text, dialect, options);
    }
    let heptagon = Some(Dialect::Heptagon);
    read(path, &text, heptagon, &Options { dialect: heptagon, ..options.clone() })
        .or_else(|rejected| options.lenient.then(|| read(path, &text, None, options).ok()).flatten().ok_or(rejected))
}

/// Reads `text`, in `dialect` if the options or the text itself state one.
fn read(path: &Path, text: &str, dialect: Option<Dialect>, options: &Options) -> Result<Loaded, Rejected> {
    let mut reading = Files::of(path, text, dialect.or(options.settings.dialect).unwrap_or(Dialect::Velus));
    let options = with_directives(options, &reading.sources).map_err(|error| reading.rejected(vec![error]))?;
    if !reading.parsed.errors.is_empty() {
        return Err(reading.rejected(reading.parsed.errors.clone()));
    }
    let mut candidates = options.dialect.map_or_else(|| reading.candidates(options.lenient), |stated| vec![stated]);
    let is_open = options.dialect.is_none() && reading.parsed.claimed.is_none();
    if let Some(expected) = options.expected.filter(|it| is_open && *it != Dialect::Heptagon)
        && Files::of(path, text, expected).program(&options).is_ok()
    {
        candidates.retain(|it| *it != expected);
        candidates.insert(0, expected);
    }
    loop {
        let dialect = candidates.remove(0);
        if dialect != reading.dialect {
            reading = Files::of(path, text, dialect);
        }
        // Where a cast makes no sense as Kind 2 binds it, it takes its operand alone. So it does in a stored case.
        if dialect == Dialect::Kind2
            && reading.parsed.has_sized_cast
            && (options.lenient || reading.program(&options).is_err())
        {
            let tight = Files::after(Parsed { has_tight_casts: true, ..Parsed::default() }, path, text, dialect);
            if tight.program(&options).is_ok() {
                reading = tight;
            }
        }
        match reading.elaborated(&options, dialect.traits().deduces != Deduced::Nothing) {
            Ok(Elaborated { program, diagnostics: warnings, stand_ins, unchecked, used, .. }) => {
                let (sources, rivals) = (reading.sources, candidates);
                let mut loaded = Loaded {
                    program,
                    module_files: reading.module_files,
                    qualified: reading.modules.qualified(),
                    sources,
                    warnings,
                    rivals,
                    stand_ins,
                    unchecked,
                    is_given: !used.is_empty(),
                    options,
                };
                loaded.use_adapters();
                return Ok(loaded);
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

/// `options`, with what they leave open as the comments of the files state it, or else the settings.
pub(crate) fn with_directives(options: &Options, sources: &Sources) -> Result<Options, Diagnostic> {
    let files = || sources.files.iter().map(|file| (file.text.as_str(), file.offset));
    let dialect = if options.dialect.is_some() { options.dialect } else { stated(files(), "dialect")? };
    let numbers = if options.numbers.is_some() { options.numbers } else { stated(files(), "numbers")? };
    let Settings { dialect: usual_dialect, numbers: usual_numbers, .. } = options.settings;
    Ok(Options { dialect: dialect.or(usual_dialect), numbers: numbers.or(usual_numbers), ..options.clone() })
}

impl Loaded {
    /// A program that stands for `sources`, which are in another language.
    pub fn standing_for(program: Program, sources: Sources, options: &Options) -> Loaded {
        let options = Options { dialect: Some(program.dialect), numbers: Some(program.numbers), ..options.clone() };
        let (warnings, rivals, stand_ins, unchecked, module_files, qualified) = Default::default();
        Loaded {
            program,
            sources,
            warnings,
            rivals,
            stand_ins,
            unchecked,
            module_files,
            qualified,
            is_given: false,
            options,
        }
    }

    /// See [`Program::use_adapters`]. A program that is read after the adapters are linked has them already.
    pub fn use_adapters(&mut self) {
        let moved = self.program.use_adapters();
        self.stand_ins.iter_mut().flat_map(|it| &mut it.owner).for_each(|owner| *owner = moved[owner.index()]);
    }

    /// Whether an option, a comment, the extension or the settings have stated the dialect.
    pub fn is_dialect_stated(&self) -> bool {
        self.options.dialect.is_some()
    }

    /// The same files and the same main node, with more `constants`, and in `dialect` unless they state one; if that is a program.
    pub fn varied(&self, constants: &[(String, String)], dialect: Dialect) -> Option<Loaded> {
        let options = Options {
            dialect: self.options.dialect.or(Some(dialect)),
            constants: [&self.options.constants, constants].concat(),
            shared_constants: true,
            ..self.options.clone()
        };
        let file = &self.sources.files[0];
        let mut varied = read(&file.path, &file.text, options.dialect, &options).ok()?;
        varied.program.main = varied.program.node_named(&self.program.main().name)?;
        Some(varied)
    }

    /// Whether its text alone gives each constant, and each parameter of the main node, a value.
    pub fn is_closed(&self) -> bool {
        !self.is_given && self.program.free.is_empty() && self.stand_ins_of(self.program.main).next().is_none()
    }

    /// The options that it was read with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The [stand-ins](Loaded::stand_ins) that a run or a proof of `node` depends on.
    pub fn stand_ins_of(&self, node: NodeId) -> impl Iterator<Item = &StandIn> {
        self.stand_ins.iter().filter(move |it| it.owner.is_none_or(|owner| owner == node))
    }

    /// Warnings that take a further analysis: where a `nil` can reach an output, a clock or a property.
    pub fn lint(&self) -> Vec<Diagnostic> {
        initialization::analyse(&flow::of(&self.program))
    }
}
