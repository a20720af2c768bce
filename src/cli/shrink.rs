//! `sheen shrink`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;
use sheen_case::Case;
use sheen_files::{Kind, Output, store, write_all};
use sheen_language::counted;
use sheen_outside::{Reduction, ShellCommand};
use sheen_trace::Temper;

use super::options::{behind, duration};
use super::source::{Inputs, Source, tell_stand_ins};
use super::{Outcome, Status, Unable, interrupt, terminal};

/// How many random ticks stand in for inputs that are not given.
const USUAL_TICKS: usize = 20;

const EXAMPLES: &str = "\
The command is run by `sh` in the current folder. Each candidate is its standard input, and is in a
file that {}, $1 and a literal path to FILE all stand for. {inputs} is a CSV trace for the candidate.
The command must fail on an empty file.

Examples:
  sheen shrink big.lus --while 'my-compiler {} 2>&1 | grep -q Assertion' -o small.lus
  sheen shrink big.lus --input in.csv --inputs-out small.csv \\
    --while 'sheen diff {} --input {inputs} | grep -q FAILED'

Ctrl-C ends it with the smallest program so far.";

/// Reduce a program while a command still succeeds on it. Every candidate is well-typed and well-clocked
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Shrink {
    /// The command that succeeds on an interesting program
    #[arg(long = "while", value_name = "COMMAND")]
    command: String,
    /// Write the result to this file, and not to standard output. If it is the program, that is kept as FILE.orig
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write what is left of the inputs to this file
    #[arg(long, value_name = "FILE")]
    inputs_out: Option<PathBuf>,
    /// How long one run of the command may take; one that takes longer has failed
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = duration)]
    timeout: Duration,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    inputs: Inputs,
}

impl Shrink {
    pub fn run(self) -> Outcome {
        let loaded = self.source.load(false)?;
        tell_stand_ins(&loaded);
        // Inputs that are to be saved must be the ones that were tested.
        let trace = self.inputs.input.as_deref().filter(|_| self.inputs_out.is_some());
        let read = Vec::from_iter(loaded.sources.paths().chain(self.inputs.input.as_deref()).map(behind));
        let out =
            output(self.out.as_deref(), Kind::PROGRAM, Some(&self.source.file), &read, self.inputs_out.as_deref())?;
        let inputs_out = output(self.inputs_out.as_deref(), Kind::TRACE, trace, &read, None)?;
        let inputs = self.inputs.rows(&loaded.program, &loaded, USUAL_TICKS, Temper::Mild)?.collect::<Outcome<_>>()?;
        let case = Case { program: loaded.program, inputs, seed: self.inputs.seed };
        let (before, command) = (case.equations(), ShellCommand::new(&self.command, self.timeout));
        let original = loaded.sources.text(sheen_language::Span { start: 0, end: u32::MAX });
        let reduction = Reduction::new(command, (&self.source.file, trace), original, case)?;
        if interrupt::STOP.load(Ordering::Relaxed) {
            return Err(Unable::Because("it was interrupted before any candidate, and nothing is written".to_owned()));
        }
        let (case, text) = reduction.run(&interrupt::STOP);
        if !Reduction::reads_as(&text, &case) && !sheen_files::has_extension(&self.source.file, &["ept"]) {
            let dialect = case.program.dialect;
            terminal::note(format_args!("the result does not state its dialect: read it with `--dialect {dialect}`"));
        }
        terminal::note(format_args!("from {} to {}", counted(before, "equation"), case.equations()));
        let files = [(out, text.clone()), (inputs_out, case.inputs_csv())];
        let written = write(files.into_iter().filter_map(|(output, text)| Some((output?, text))).collect());
        // The search may have been long, and its result should not be lost with the file.
        if self.out.is_none() || written.is_err() {
            terminal::print(&text)?;
        }
        if self.inputs_out.is_some() && written.is_err() {
            terminal::note(format_args!("the inputs that are left:\n{}", case.inputs_csv()));
        }
        written.map(|()| Status::Fine)
    }
}

/// Where a result goes, and whether that is in place of its `original`. It replaces nothing else that is `read`, nor the `other`.
fn output(
    path: Option<&Path>,
    kind: Kind,
    original: Option<&Path>,
    read: &[&Path],
    other: Option<&Path>,
) -> Outcome<Option<(Output, bool)>> {
    let Some(path) = path else { return Ok(None) };
    let is_in_place =
        path.is_file() && original.is_some_and(|it| store::destination(behind(it)) == store::destination(path));
    let output = Output::reserve(path, if is_in_place { Kind::REPLACED } else { kind })?;
    let read =
        read.iter().copied().filter(|it| !is_in_place || original.is_some_and(|original| behind(original) != *it));
    Ok(Some((output.apart_from(read.chain(other))?, is_in_place)))
}

/// Writes the results. An original is copied before it is replaced.
fn write(files: Vec<((Output, bool), String)>) -> Outcome<()> {
    for ((output, _), _) in files.iter().filter(|((_, is_in_place), _)| *is_in_place) {
        let copy = store::keep_original(&store::destination(output.path()))?;
        terminal::note(format_args!("the original is kept as `{}`", copy.display()));
    }
    Ok(write_all(&Vec::from_iter(files.into_iter().map(|((output, _), text)| (output, text))))?)
}
