//! The options that say which program is read and how, and where its inputs come from.

use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use sheen_files::store;
use sheen_frontend::{Loaded, Options, Rejected};
use sheen_language::{Dialect, Numbers, Role, Var, blocks, join, limits};
use sheen_normalize::blocks::remove;
use sheen_semantics::Sample;
use sheen_trace::{Reader, Temper, TraceError, random_value};

use super::{Outcome, Unable, terminal};

/// How a program is read.
#[derive(Args, Clone)]
#[command(next_help_heading = "Reading the program")]
pub struct Reading {
    /// velus, v6, kind2, jkind, lustrec or heptagon [default: what a `--@dialect` comment says, else what the file shows]
    #[arg(long, value_name = "NAME")]
    dialect: Option<Dialect>,
    /// exact or machine: what `int` and `real` are in kind2. C always has machine numbers
    #[arg(long, value_name = "KIND")]
    numbers: Option<Numbers>,
    /// A value for a constant that is declared without one
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    constants: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()))
        .ok_or("expected NAME=VALUE")
}

/// The file at `path`, or standard input for `-`.
fn open(path: &Path) -> Outcome<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(std::fs::File::open(path).map_err(store::failed("read", path))?))
}

impl Reading {
    /// With `machine`, the numbers are C's whatever the user said.
    pub fn options(&self, machine: bool) -> Options {
        if machine && self.numbers == Some(Numbers::Exact) {
            terminal::note("compiled code has machine numbers, so `--numbers exact` does not apply");
        }
        Options {
            dialect: self.dialect,
            numbers: if machine { Some(Numbers::Machine) } else { self.numbers },
            constants: self.constants.clone(),
            ..Options::default()
        }
    }

    /// Reads a program that the command cannot do without.
    pub fn accepted(&self, path: &Path, machine: bool) -> Outcome<Loaded> {
        self.load(path, machine)?.map_err(|rejected| {
            terminal::diagnostics(&rejected.diagnostics, &rejected.sources);
            Unable::Said
        })
    }

    /// The same options, with this dialect unless one was asked for.
    pub fn or_dialect(&self, dialect: Dialect) -> Reading {
        Reading { dialect: self.dialect.or(Some(dialect)), ..self.clone() }
    }

    /// Reads a program, and shows its warnings if it is accepted.
    pub fn load(&self, path: &Path, machine: bool) -> Outcome<Result<Loaded, Rejected>> {
        let mut bytes = Vec::new();
        open(path)?
            .take(limits::SOURCE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(store::failed("read", path))?;
        let loaded = sheen_frontend::load(path, &bytes, &self.options(machine));
        if let Ok(loaded) = &loaded {
            terminal::diagnostics(loaded.warnings.iter().chain(&loaded.lint()), &loaded.sources);
        }
        Ok(loaded)
    }
}

/// A program and its main node.
#[derive(Args)]
pub struct Source {
    /// The Lustre program
    pub file: PathBuf,
    /// The main node [default: the one marked `--%MAIN`, else the last]
    #[arg(long, value_name = "NAME")]
    pub node: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
}

impl Source {
    /// The accepted program, with the main node that was asked for.
    pub fn load(&self, machine: bool) -> Outcome<Loaded> {
        let mut loaded = self.reading.accepted(&self.file, machine)?;
        let program = &mut loaded.program.outline;
        if let Some(name) = &self.node {
            program.main = program.node_named(name).ok_or_else(|| {
                let names = join(program.nodes.iter().take(30).map(|node| &node.name), ", ");
                Unable::Because(format!("there is no node `{name}` in `{}`; it has {names}", self.file.display()))
            })?;
        }
        for (_, name, value) in
            loaded.stand_ins.iter().filter(|(node, ..)| node.is_none_or(|node| node == program.main))
        {
            terminal::note(format_args!("the array size `{name}` is taken as {value}; `--const {name}=N` sets it"));
        }
        let fixed = |var: &Var| {
            let range = var.range.as_deref().filter(|range| var.role == Role::Parameter && range.low == range.high)?;
            Some(format!("{} = {}", var.name, range.low.as_ref()?))
        };
        let main = &program[program.main];
        let sizes = join(main.vars.inputs().iter().filter_map(fixed), ", ");
        if !sizes.is_empty() && program.called()[program.main.index()] {
            terminal::note(format_args!("`{}` is taken as one of its calls has it, with {sizes}", main.name));
        }
        Ok(loaded)
    }
}

/// Gives each constant that has no value a random one, and says so.
pub fn bind_at_random(program: &mut blocks::Program, seed: u64) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let values: Vec<_> = program
        .outline
        .free
        .iter()
        .map(|free| random_value(&free.ty, free.range.as_deref(), Temper::Mild, rng))
        .collect();
    for (free, value) in program.outline.free.iter().zip(&values) {
        let shown: String = value.display(&free.ty).to_string().chars().take(200).collect();
        terminal::note(format_args!("the constant `{0}` is taken as {shown}; `--const {0}=VALUE` sets it", free.name));
    }
    program.bind(&values);
}

/// Where the inputs come from.
#[derive(Args)]
#[command(next_help_heading = "Inputs")]
pub struct Inputs {
    /// A trace of the inputs, as CSV, JSON or RIF; `-` is standard input [default: random inputs]
    #[arg(long, value_name = "TRACE")]
    pub input: Option<PathBuf>,
    /// How many ticks to run at most
    #[arg(long, value_name = "N")]
    ticks: Option<usize>,
    /// The seed of the random inputs
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
}

pub type Rows<'a> = Box<dyn Iterator<Item = Outcome<Vec<Sample>>> + 'a>;

impl Inputs {
    pub fn is_standard_input(&self) -> bool {
        self.input.as_deref() == Some(Path::new("-"))
    }

    /// The rows for the main node, each read when it is asked for. Random ones are `usual_ticks` long.
    pub fn rows(&self, program: &blocks::Program, usual_ticks: usize, temper: Temper) -> Outcome<Rows<'_>> {
        let Some(path) = &self.input else {
            let mut said = false;
            let rows = sheen_verify::random_inputs(&remove(program), self.seed, temper)
                .take(self.ticks.unwrap_or(usual_ticks));
            return Ok(Box::new(rows.enumerate().map(move |(tick, (row, is_broken))| {
                if is_broken && !std::mem::replace(&mut said, true) {
                    let what = "no random inputs were found that keep the assertions and the assumptions";
                    terminal::note(format_args!("at tick {tick}, {what}; give some with `--input`"));
                }
                Ok(row)
            })));
        };
        let name = if self.is_standard_input() { "standard input".to_owned() } else { path.display().to_string() };
        let located = move |what: &dyn Display| format!("{name}: {what}");
        let mut reader = Reader::inputs(open(path)?, path, &program.main().vars)
            .map_err(|error| Unable::Because(located(&error)))?;
        let rows = (0..self.ticks.unwrap_or(usize::MAX)).map_while(move |tick| {
            let row = match reader.next() {
                None if tick == 0 => Err(located(&TraceError::no_ticks())),
                row => row?.map_err(|error| located(&error)),
            };
            if let Some(remark) = reader.remark() {
                terminal::note(located(&remark));
            }
            Some(row.map_err(Unable::Because))
        });
        Ok(Box::new(rows))
    }
}
