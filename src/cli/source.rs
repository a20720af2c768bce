//! The options that say which program is read and how, and where its inputs come from.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use sheen_files::store;
use sheen_frontend::{Loaded, Options, Rejected, StandIn};
use sheen_language::external::External;
use sheen_language::lustre::{Equation, Expr, ExprKind, FreeConstant, Program};
use sheen_language::{Dialect, Numbers, Value, Var, join, limits};
use sheen_semantics::Sample;
use sheen_trace::{Reader, Temper, TraceError, random_value};
use sheen_verdict::Premise;

use super::{Outcome, Unable, code, terminal};

/// How many values are tried for the constants that have none.
const CONSTANT_TRIES: usize = 20;

/// How many values an output of an imported node goes round.
const STAND_IN_VALUES: usize = 5;

/// How a program is read.
#[derive(Args, Clone)]
#[command(next_help_heading = "Reading the program")]
pub struct Reading {
    /// velus, v6, kind2, jkind, lustrec or heptagon [default: what a `--@dialect` comment or `.sheen.toml` says, else what the file shows]
    #[arg(long, value_name = "NAME")]
    dialect: Option<Dialect>,
    /// exact or machine: what `int` and `real` are in kind2. C always has machine numbers
    #[arg(long, value_name = "KIND")]
    numbers: Option<Numbers>,
    /// A value for a constant that is declared without one
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    constants: Vec<(String, String)>,
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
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

/// A file that has been read.
pub struct Input {
    /// Its program; or the Lustre that has the outputs of its code.
    pub loaded: Loaded,
    /// Its code, unless it is a text of Lustre.
    pub read: Option<sheen_exchange::Read>,
}

/// Reads a program, and shows its warnings if it is accepted. One that two dialects bind differently is not, unless one of them is
/// that of the `tool` that it is for.
pub fn load(path: &Path, options: &Options, tool: Option<Dialect>) -> Outcome<Result<Input, Rejected>> {
    let (mut bytes, options) = (Vec::new(), options.for_file(path)?);
    open(path)?.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(store::failed("read", path))?;
    if let Some(read) = code::open(path, &bytes, &options)? {
        return Ok(read.map(|read| Input { loaded: code::as_lustre(&read, &options), read: Some(read) }));
    }
    let mut loaded = sheen_frontend::load(path, &bytes, &options);
    if let Ok(loaded) = &mut loaded {
        let tool = tool.filter(|tool| loaded.rivals.contains(tool) || loaded.program.dialect == *tool);
        if let Some(settled) = tool.and_then(|tool| loaded.varied(&[], tool)) {
            *loaded = settled;
        }
        if let Some(error) = loaded.ambiguity() {
            terminal::diagnostics([&error], &loaded.sources);
            return Err(Unable::Said);
        }
        terminal::diagnostics(loaded.warnings.iter().chain(&loaded.lint()), &loaded.sources);
    }
    Ok(loaded.map(|loaded| Input { loaded, read: None }))
}

/// The same, for a program that the command cannot do without.
fn accepted(path: &Path, options: &Options, tool: Option<Dialect>) -> Outcome<Input> {
    load(path, options, tool)?.map_err(|rejected| {
        terminal::diagnostics(&rejected.diagnostics, &rejected.sources);
        Unable::Said
    })
}

impl Reading {
    /// With `machine`, the numbers are C's.
    pub fn options(&self, machine: bool) -> Outcome<Options> {
        if machine && self.numbers == Some(Numbers::Exact) {
            return Err(Unable::Because("compiled code has machine numbers: leave out `--numbers exact`".to_owned()));
        }
        let numbers = if machine { Some(Numbers::Machine) } else { self.numbers };
        Ok(Options { dialect: self.dialect, numbers, constants: self.constants.clone(), ..Options::default() })
    }

    /// Reads the program at `path`, which is to be compared with `first`. What it states of itself comes before the options.
    pub fn beside(&self, path: &Path, first: &Loaded) -> Outcome<Input> {
        let first = &first.program;
        let mut options =
            Options { dialect: None, expected: Some(first.dialect), shared_constants: true, ..self.options(false)? };
        options.numbers = options
            .numbers
            .or((first.dialect.traits().models && first.numbers == Numbers::Machine).then_some(first.numbers));
        options.unless_stated = self.dialect;
        accepted(path, &options, None)
    }
}

/// A program and its main node.
#[derive(Args)]
pub struct Source {
    /// The program: in Lustre, or a .nlus, .stc, .obc or .json file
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
        self.load_for(machine, None).map(|input| input.loaded)
    }

    /// The same with its code, for a tool that reads this dialect.
    pub fn load_for(&self, machine: bool, tool: Option<Dialect>) -> Outcome<Input> {
        let Input { mut loaded, read } =
            accepted(&self.file, &Options { main: self.node.clone(), ..self.reading.options(machine)? }, tool)?;
        if let Some(name) = loaded.options().main.clone() {
            let program = &mut loaded.program;
            program.main = program.node_named(&name).ok_or_else(|| {
                let names = join(program.nodes.iter().take(30).map(|node| &node.name), ", ");
                Unable::Because(format!("there is no node `{name}` in `{}`; it has {names}", self.file.display()))
            })?;
        }
        Ok(Input { loaded, read })
    }
}

/// `program` without its blocks, unless that is too large.
pub fn plain(program: &Program) -> Outcome<Cow<'_, Program>> {
    sheen_normalize::blocks::try_remove(program).map_err(Unable::Because)
}

/// `program` as monitors need it: without its blocks, if it has a property or a subrange.
pub fn monitored(program: &Program) -> Outcome<Cow<'_, Program>> {
    let has_claims = sheen_verify::with_subranges(program).nodes.iter().any(|node| node.properties().next().is_some());
    if has_claims { plain(program) } else { Ok(Cow::Borrowed(program)) }
}

/// Says which sizes the main node has, where nothing gave them. It is for the commands that give no verdict.
pub fn tell_stand_ins(loaded: &Loaded) {
    for StandIn { name, value, .. } in loaded.stand_ins_of(loaded.program.main) {
        terminal::note(format_args!("`{name}` is taken as {value}; `--const {name}=VALUE` sets it"));
    }
}

/// Gives each constant that has no value a random one, which keeps what is assumed of it if a few tries allow. Gives those values,
/// and says which they are.
pub fn bind_at_random(program: &mut Program, seed: u64) -> (Vec<Value>, Vec<Premise>) {
    let (rng, free) = (&mut fastrand::Rng::with_seed(seed), program.free.clone());
    let draws = std::iter::repeat_with(|| {
        Vec::from_iter(free.iter().map(|it| random_value(&it.ty, it.range.as_deref(), Temper::Mild, rng)))
    });
    let draws = Vec::from_iter(draws.take(if free.is_empty() { 0 } else { CONSTANT_TRIES }));
    let suits = |values: &&Vec<Value>| {
        let mut bound = program.clone();
        bound.bind(values);
        let first = monitored(&bound).ok().and_then(|it| sheen_verify::random_inputs(&it, seed, Temper::Mild).next());
        first.is_none_or(|(_, is_broken)| !is_broken)
    };
    let values = draws.iter().find(suits).or(draws.first()).cloned().unwrap_or_default();
    program.bind(&values);
    let premise = |(free, value): (&FreeConstant, &Value)| Premise::Constant {
        name: free.name.to_string(),
        value: value.display(&free.ty).to_string().chars().take(200).collect(),
    };
    let premises = free.iter().zip(&values).map(premise).collect();
    (values, premises)
}

/// Gives each imported node that C cannot stand for a body, in which each output goes round a few random values. Says which.
pub fn stand_in_for_imported(program: &mut Program, seed: u64) -> Option<Premise> {
    let (rng, mut names) = (&mut fastrand::Rng::with_seed(seed), Vec::new());
    for node in program.nodes.iter_mut().filter(|node| node.imported && External::of(node).is_none()) {
        for y in node.vars.output_ids() {
            let Var { ty, range, clock, span, .. } = &node.vars[y];
            let mut value = || {
                Expr::slow(random_value(ty, range.as_deref(), Temper::Mild, rng), ty.clone(), &node.vars, *clock, *span)
            };
            let round = |later, _| ExprKind::Fby(vec![value()], vec![later]).at(*span);
            let round = (0..STAND_IN_VALUES).fold(ExprKind::Var(y).at(*span), round);
            node.push(Equation::define(y, round));
        }
        node.retain(|block| block.as_property().is_none());
        (node.imported, node.function) = (false, false);
        names.push(node.name.to_string());
    }
    (!names.is_empty()).then_some(Premise::RandomBodies { nodes: names })
}

/// Where the inputs come from.
#[derive(Args)]
#[command(next_help_heading = "Inputs")]
pub struct Inputs {
    /// A trace of the inputs, as CSV, JSON or RIF; `-` is standard input [default: random inputs]
    #[arg(long, value_name = "TRACE")]
    pub input: Option<PathBuf>,
    /// The most ticks to run
    #[arg(long, value_name = "N")]
    ticks: Option<usize>,
    /// The seed of the random inputs
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Whether the program does not say which inputs are on slower clocks.
    #[arg(skip)]
    pub is_unclocked: bool,
}

pub type Rows<'a> = Box<dyn Iterator<Item = Outcome<Vec<Sample>>> + 'a>;

impl Inputs {
    pub fn is_standard_input(&self) -> bool {
        self.input.as_deref() == Some(Path::new("-"))
    }

    /// The rows for the main node, each read when it is asked for. Random ones are `usual_ticks` long.
    pub fn rows(&self, program: &Program, loaded: &Loaded, usual_ticks: usize, temper: Temper) -> Outcome<Rows<'_>> {
        let Some(path) = &self.input else {
            let mut said = false;
            let rows = sheen_verify::random_inputs(&*monitored(program)?, self.seed, temper)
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
            .map_err(|error| Unable::Because(located(&error)))?
            .unclocked(self.is_unclocked);
        let is_element = |heading: &String| {
            program.main().vars.inputs().iter().any(|var| heading.starts_with(&format!("{}[", var.name)))
        };
        if let Some(size) = loaded.stand_ins_of(loaded.program.main).next()
            && let Some(heading) = reader.other_headings().into_iter().find(is_element)
        {
            let (name, value) = (&size.name, &size.value);
            let why = format!("it has a column `{heading}`, and `{name}` is taken as {value}: give `--const {name}=N`");
            return Err(Unable::Because(located(&why)));
        }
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

/// Fails unless `program` can be run in a comparison. If it `is_embedded` code of a later stage, it need only be linked.
pub fn comparable(program: &Program, is_embedded: bool) -> Outcome<()> {
    let checked = if is_embedded { sheen_backend::linked(program) } else { sheen_backend::runnable(&*plain(program)?) };
    checked.map_err(Unable::Because)
}
