//! Reading traces, as people and other tools write them, a tick at a time.
//!
//! The format is told from the first lines. Each format yields a cell for each [`Column`]; this module turns the cells
//! into samples and holds them to their clocks.

mod cell;
mod delimited;
mod headings;
mod json;
mod lines;
mod rif;
mod stored;

use std::fmt;
use std::io::Read;
use std::path::Path;

use sheen_language::{Clock, Role, Type, Value, VarId, Vars};
use sheen_semantics::{Sample, misaligned};

use super::{Column, Trace, columns};
use cell::Notation;
use lines::Lines;

pub use stored::{Cell, Stored};

/// What is wrong with a trace, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceError {
    /// The line, from 1; zero if the file as a whole is at fault.
    pub line: usize,
    /// The tick that the row would have been.
    pub tick: Option<usize>,
    /// The heading of the column.
    pub column: Option<String>,
    /// The cause, and what would fix it.
    pub message: String,
}

const NO_TICKS: &str = "it has no ticks, so there is nothing to run";

impl TraceError {
    fn at(line: usize, message: impl Into<String>) -> TraceError {
        TraceError { line, tick: None, column: None, message: message.into() }
    }

    /// The complaint about a file that has no row.
    pub fn no_ticks() -> TraceError {
        TraceError::at(0, NO_TICKS)
    }

    /// Whether it is that one, with or without a likely cause.
    pub fn is_of_no_ticks(&self) -> bool {
        self.message.starts_with(NO_TICKS)
    }

    fn in_column(self, name: &str) -> TraceError {
        TraceError { column: Some(name.to_owned()), ..self }
    }
}

impl fmt::Display for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let line = (self.line > 0).then(|| format!("line {}", self.line));
        let row = self.tick.map(|tick| format!("row {} (tick {tick})", tick + 1));
        let column = self.column.as_ref().map(|name| format!("column `{name}`"));
        let place = sheen_language::join([line, row, column].into_iter().flatten(), ", ");
        write!(f, "{place}{}{}", if place.is_empty() { "" } else { ": " }, self.message)
    }
}

impl std::error::Error for TraceError {}

type Result<T> = std::result::Result<T, TraceError>;

/// The cells of one tick, in the order of the columns, each with its line.
type Cells = Vec<(usize, String)>;

/// A format.
trait Source {
    /// The next tick. It reads no further than it must, so that a program can answer before more is typed.
    fn tick(&mut self, lines: &mut Lines, columns: &[Column]) -> Result<Option<Cells>>;

    /// How it writes numbers.
    fn notation(&self) -> Notation {
        Notation::default()
    }

    fn other_headings(&self) -> Vec<String> {
        Vec::new()
    }

    fn remark(&mut self) -> Option<TraceError> {
        None
    }
}

/// Tells the format of a file, and begins to read these `columns` of it.
fn open(lines: &mut Lines, path: &Path, (vars, columns): (&Vars, &[Column]), inputs: bool) -> Result<Box<dyn Source>> {
    let is_named = |format: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(format));
    if json::begins(lines)? {
        Ok(Box::new(json::Json::new(columns, vars)))
    } else if rif::begins(lines, is_named("csv"))? || (is_named("rif") && lines.peek_filled()?.is_some()) {
        Ok(Box::new(rif::Rif::new(columns, vars, inputs)))
    } else {
        delimited::open(lines, columns, inputs, path == Path::new("-"))
    }
}

/// The rows of a trace file. Each is indexed by variable, and ends with the last variable that is read.
pub struct Reader<'r> {
    lines: Lines<'r>,
    source: Box<dyn Source>,
    notation: Notation,
    vars: Vars,
    wanted: Vec<VarId>,
    columns: Vec<Column>,
    /// Whether the variables are inputs, which must be defined and respect their clocks.
    inputs: bool,
    /// Whether an input may be absent whatever its clock is.
    is_unclocked: bool,
    /// The first value of each `const` input.
    parameters: Vec<Option<Value>>,
    tick: usize,
    is_over: bool,
}

impl<'r> Reader<'r> {
    /// Reads the inputs of a node with these variables. The extension of `path` is a hint at the format, and `-` says
    /// that the writer may wait for an answer to each tick.
    ///
    /// There may be no rows, as a finding that needs none has it; whoever runs a trace should refuse that.
    pub fn inputs(file: impl Read + 'r, path: &Path, vars: &Vars) -> Result<Self> {
        Reader::new(file, path, vars, vars.input_ids().collect(), true)
    }

    /// Reads its outputs, which may be `nil`.
    pub fn outputs(file: impl Read + 'r, path: &Path, vars: &Vars) -> Result<Self> {
        Reader::new(file, path, vars, vars.output_ids().collect(), false)
    }

    fn new(file: impl Read + 'r, path: &Path, vars: &Vars, wanted: Vec<VarId>, inputs: bool) -> Result<Self> {
        let mut lines = Lines::new(file)?;
        let columns = columns(vars, wanted.iter().copied());
        let source = open(&mut lines, path, (vars, &columns), inputs)?;
        let (notation, parameters, vars) = (source.notation(), vec![None; wanted.len()], vars.clone());
        Ok(Reader {
            lines,
            source,
            notation,
            vars,
            wanted,
            columns,
            inputs,
            is_unclocked: false,
            parameters,
            tick: 0,
            is_over: false,
        })
    }

    /// For code that does not say which of its inputs are on slower clocks. One that is absent beside others is read as `nil`.
    pub fn unclocked(self, is_unclocked: bool) -> Self {
        Reader { is_unclocked, ..self }
    }

    /// Where the rows so far are not read as the format's own tools read them. Each remark is given once.
    pub fn remark(&mut self) -> Option<TraceError> {
        self.source.remark()
    }

    /// The headings of a CSV file that stand for nothing that is read.
    pub fn other_headings(&self) -> Vec<String> {
        self.source.other_headings()
    }

    /// All the rows that are left.
    pub fn into_trace(self) -> Result<Trace> {
        self.collect()
    }

    fn row(&mut self, cells: &Cells) -> Result<Vec<Sample>> {
        let mut row = vec![Sample::Absent; self.wanted.last().map_or(0, |x| x.index() + 1)];
        let mut starts = Vec::with_capacity(self.wanted.len());
        let mut next = 0;
        for &x in &self.wanted {
            starts.push(next);
            let leaves = next..next + self.vars[x].ty.leaves();
            next = leaves.end;
            let absent = |leaf: usize| matches!(cells[leaf].1.as_str(), "" | "_");
            if leaves.clone().all(absent) {
                continue;
            }
            let values = leaves.map(|leaf| {
                let ((line, text), column) = (&cells[leaf], &self.columns[leaf]);
                let value = match absent(leaf) {
                    true => Err(format!("it is absent, while other parts of `{}` are present", self.vars[x].name)),
                    false => cell::read(text, &column.ty, &mut self.notation, !self.inputs),
                };
                value.map_err(|why| TraceError::at(*line, why).in_column(&column.name))
            });
            row[x.index()] =
                Sample::Present(assemble(&self.vars[x].ty, &mut values.collect::<Result<Vec<_>>>()?.into_iter()));
        }
        if self.is_unclocked && Sample::activates(&row) {
            let absent = row.iter_mut().zip(self.vars.all()).filter(|(sample, _)| !sample.is_present());
            absent.for_each(|(sample, var)| *sample = Sample::Present(Value::nil(&var.ty, var.span)));
        }
        match self.inputs.then(|| self.contradiction(&row)).flatten() {
            Some((x, why)) => {
                Err(TraceError::at(cells[starts[x.index()]].0, why).in_column(&self.columns[starts[x.index()]].name))
            }
            None => Ok(row),
        }
    }

    /// An input that contradicts its clock, or its being `const`, and how.
    fn contradiction(&mut self, row: &[Sample]) -> Option<(VarId, String)> {
        if let Some(mut x) = misaligned(self.vars.inputs(), row, row.iter().any(Sample::is_present)) {
            // If the variable that its clock tests is wrong too, that is the one to fix.
            for (tested, _) in self.vars.ancestry(self.vars[x].clock) {
                if Sample::ticks(self.vars[tested].clock, row, true) == Some(!row[tested.index()].is_present()) {
                    x = tested;
                }
            }
            let var = &self.vars[x];
            let why = match (var.clock, row[x.index()].is_present()) {
                (Clock::Base, _) => "it has no value, but it is on the base clock: give it one".to_owned(),
                (clock, true) => {
                    format!("it has a value, but its clock `{}` does not tick: write `_`", self.vars.clock_text(clock))
                }
                (clock, false) => {
                    format!("it has no value, but its clock `{}` ticks: give it one", self.vars.clock_text(clock))
                }
            };
            return Some((x, why));
        }
        self.wanted.iter().filter(|&&x| self.vars[x].role == Role::Parameter).find_map(|&x| {
            let value = row[x.index()].value()?;
            (self.parameters[x.index()].get_or_insert_with(|| value.clone()) != value)
                .then(|| (x, "it is `const`, but its value changes".to_owned()))
        })
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Vec<Sample>>;

    fn next(&mut self) -> Option<Self::Item> {
        let cells = if self.is_over { None } else { self.source.tick(&mut self.lines, &self.columns).transpose() };
        self.is_over = !matches!(cells, Some(Ok(_)));
        let row = cells?.and_then(|cells| self.row(&cells));
        self.tick += 1;
        Some(row.map_err(|error| TraceError { tick: (!error.is_of_no_ticks()).then_some(self.tick - 1), ..error }))
    }
}

/// A value from its scalars, in order.
fn assemble(ty: &Type, leaves: &mut impl Iterator<Item = Value>) -> Value {
    match ty.is_aggregate() {
        true => ty.parts().map(|part| assemble(part, leaves)).collect(),
        false => leaves.next().expect("there is a cell for each scalar"),
    }
}
