//! The traces that go to a tool and come from it.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use serde_json::Value as Json;
use sheen_language::{Value, Var, Vars, View, join, put};
use sheen_semantics::Sample;
use sheen_trace::{Column, Format, Reader, Trace, columns};

use super::description::{Absent, Description, InputFormat, OutputFormat, Tolerance};

/// What is wrong with a trace that is too long.
pub(super) const SURPLUS: &str = "it goes on after the last tick";

impl Description {
    /// The name of the file of inputs.
    pub(super) fn inputs_file(&self) -> &'static str {
        match self.inputs.get_ref().format {
            InputFormat::Words => "stdin.txt",
            InputFormat::Csv => "stdin.csv",
            InputFormat::Json => "stdin.json",
            InputFormat::Rif => "stdin.rif",
        }
    }

    /// The inputs as the tool reads them. Here and below, `vars` is the interface under the names that it knows.
    pub(super) fn write_inputs(&self, vars: &Vars, inputs: &Trace) -> String {
        static DECIMAL: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\b(\d+)\.(\d+)\b").expect("the pattern is well-formed"));
        let fraction = |decimal: &Captures| {
            let digits = format!("{}{}", &decimal[1], &decimal[2]);
            format!("{:0>1}/1{}", digits.trim_start_matches('0'), "0".repeat(decimal[2].len()))
        };
        let text = self.with_decimals(vars, inputs);
        if self.inputs.get_ref().fractions { DECIMAL.replace_all(&text, fraction).into_owned() } else { text }
    }

    fn with_decimals(&self, vars: &Vars, inputs: &Trace) -> String {
        let filled = |(sample, var): (&Sample, &Var)| match (sample, self.inputs.get_ref().absent) {
            (Sample::Absent, Absent::Filled) => Sample::Present(Value::default_of(&var.ty)),
            _ => sample.clone(),
        };
        let rows = inputs.rows().map(|row| row.iter().zip(vars.inputs()).map(filled).collect::<Vec<_>>());
        let format = match self.inputs.get_ref().format {
            InputFormat::Words => {
                let columns = columns(vars, vars.input_ids());
                let line =
                    |row: Vec<Sample>| join(columns.iter().filter_map(|column| self.word(column, &row)), " ") + "\n";
                return rows.map(line).collect();
            }
            InputFormat::Csv => Format::Csv,
            InputFormat::Json => Format::Json,
            InputFormat::Rif => Format::Rif,
        };
        rows.collect::<Trace>().to_text(format, vars, vars.input_ids())
    }

    fn word(&self, column: &Column, row: &[Sample]) -> Option<String> {
        match (column.value(row).map(Value::view), &self.inputs.get_ref().booleans) {
            (None, _) if self.inputs.get_ref().absent == Absent::Omitted => None,
            (Some(View::Bool(bit)), Some(words)) => Some(words[usize::from(bit)].clone()),
            _ => Some(column.cell(row)),
        }
    }

    /// The trace that the tool printed, with the inputs put before it. What its format cannot tell is taken from
    /// `expected`: which outputs are absent, and the digits that it does not print.
    pub(super) fn read_outputs(&self, printed: &str, vars: &Vars, expected: &Trace) -> Result<Trace, String> {
        let outputs = self.outputs.get_ref();
        let (text, hint) = match outputs.format {
            OutputFormat::Words => (self.words(printed, vars, expected)?, ""),
            OutputFormat::Kind2 => (kind2(printed, vars)?, ""),
            OutputFormat::Csv | OutputFormat::Json => (printed.to_owned(), ""),
            OutputFormat::Rif => (printed.to_owned(), "outputs.rif"),
        };
        let mut reader = Reader::outputs(text.as_bytes(), Path::new(hint), vars).map_err(|error| error.to_string())?;
        let mut trace = Trace::default();
        for (expected, row) in expected.rows().zip(&mut reader) {
            let row = row.map_err(|error| sheen_trace::TraceError { line: 0, ..error }.to_string())?;
            let samples = vars.iter().zip(expected).map(|((x, var), expected)| match (expected, row.get(x.index())) {
                (Sample::Present(expected), Some(Sample::Present(actual))) => {
                    Sample::Present(outputs.tolerance.absorb(actual, expected))
                }
                (Sample::Absent, _) if outputs.absent == Absent::Filled => Sample::Absent,
                (_, Some(actual)) if !var.is_input() => actual.clone(),
                _ => expected.clone(),
            });
            trace.push(samples);
        }
        self.without_surplus(trace, reader.next().is_some())
    }

    /// `read`, unless there is more after it, from a program that should have stopped.
    fn without_surplus<T>(&self, read: T, has_more: bool) -> Result<T, String> {
        if has_more && !self.commands.endless { Err(SURPLUS.to_owned()) } else { Ok(read) }
    }

    /// The values that the pattern finds, one for each scalar of each output in turn, as CSV.
    fn words(&self, printed: &str, vars: &Vars, expected: &Trace) -> Result<String, String> {
        let (outputs, columns) = (self.outputs.get_ref(), columns(vars, vars.output_ids()));
        let mut words: Box<dyn Iterator<Item = &str>> = match &outputs.pattern {
            Some(pattern) => Box::new(
                pattern.0.captures_iter(printed).filter_map(|found| Some(found.iter().flatten().last()?.as_str())),
            ),
            None => Box::new(printed.split_whitespace()),
        };
        let mut csv = header(&columns);
        for row in expected.rows() {
            let cell = |column: &Column| match (column.value(row).map(Value::view), outputs.absent) {
                (None, Absent::Omitted) => Some("_"),
                // It may be anything, even something that is no value of its type.
                (None, Absent::Filled) => words.next().map(|_| "_"),
                (Some(View::Undefined(_)), _) => words.next().map(|_| "nil"),
                _ => words.next(),
            };
            let Some(cells) = columns.iter().map(cell).collect::<Option<Vec<_>>>() else { break };
            put!(csv, "{}\n", if cells.is_empty() { "0".to_owned() } else { cells.join(",") });
        }
        self.without_surplus(csv, words.next().is_some())
    }
}

fn header(columns: &[Column]) -> String {
    if columns.is_empty() { "tick\n".to_owned() } else { join(columns.iter().map(|column| &column.name), ",") + "\n" }
}

/// The execution in an answer of Kind 2, as CSV.
fn kind2(printed: &str, vars: &Vars) -> Result<String, String> {
    let answer: Json = serde_json::from_str(printed).map_err(|error| error.to_string())?;
    let execution = answer.as_array().into_iter().flatten().find(|object| object["objectType"] == "execution");
    let streams = execution.and_then(|it| it["trace"][0]["streams"].as_array()).ok_or("there is no execution")?;
    let (columns, mut values) = (columns(vars, vars.output_ids()), Vec::new());
    for column in &columns {
        let stream = streams.iter().find(|stream| stream["name"] == *column.name && stream["class"] == "output");
        values
            .push(stream.and_then(|it| it["instantValues"].as_array()).ok_or(format!("`{}` is missing", column.name))?);
    }
    let cell = |pair: &Json| match &pair[1] {
        Json::Object(fraction) => {
            format!("{}/{}", fraction.get("num").unwrap_or(&Json::Null), fraction.get("den").unwrap_or(&Json::Null))
        }
        Json::String(text) => text.clone(),
        other => other.to_string(),
    };
    let ticks = values.iter().map(|pairs| pairs.len()).max().unwrap_or(0);
    let is_whole = |pairs: &[Json]| pairs.iter().map(|pair| pair[0].as_u64()).eq((0..ticks as u64).map(Some));
    if let Some((column, _)) = columns.iter().zip(&values).find(|(_, pairs)| !is_whole(pairs)) {
        return Err(format!("`{}` does not have one value for each tick in turn", column.name));
    }
    let rows = (0..ticks).map(|tick| join(values.iter().map(|pairs| cell(&pairs[tick])), ",") + "\n");
    Ok(header(&columns) + &rows.collect::<String>())
}

impl Tolerance {
    /// `actual`, with each real that is near enough to its like in `expected` replaced by that.
    fn absorb(self, actual: &Value, expected: &Value) -> Value {
        let is_exact = self.absolute <= 0.0 && self.relative <= 0.0;
        match (actual.view(), actual.to_double().zip(expected.to_double()).filter(|_| !is_exact)) {
            (View::Aggregate(parts), _) => parts.iter().zip(expected.parts()).map(|(a, b)| self.absorb(a, b)).collect(),
            (_, Some((a, b))) if b.is_finite() && (a - b).abs() <= self.absolute + self.relative * b.abs() => {
                expected.clone()
            }
            _ => actual.clone(),
        }
    }
}
