//! `sheen shrink`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;
use sheen_case::Case;
use sheen_files::store;
use sheen_language::counted;
use sheen_outside::{Reduction, ShellCommand};
use sheen_trace::Temper;

use super::options::{apart, behind, duration};
use super::source::{Inputs, Source};
use super::{Outcome, Status, Unable, interrupt, terminal};

/// How many random ticks stand in for inputs that are not given.
const USUAL_TICKS: usize = 20;

const EXAMPLES: &str = "\
The command is run by `sh` in the current folder. Each candidate is its standard input, and is in a
file that {}, $1 and any path to FILE all stand for. {inputs} is a CSV trace for the candidate.
The command must fail on an empty file.

Examples:
  sheen shrink big.lus --while 'my-compiler {} 2>&1 | grep -q Assertion' -o small.lus
  sheen shrink big.lus --input in.csv --inputs-out small.csv \\
    --while 'sheen diff {} --input {inputs} | grep -q FAILED'

Ctrl-C ends it with the smallest program so far.";

/// Reduce a program for as long as a command succeeds on it. Every candidate is well-clocked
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
        // The program and the inputs may each be shrunk in place.
        apart(self.inputs_out.as_deref(), loaded.sources.paths())?;
        apart(self.out.as_deref(), loaded.sources.paths().skip(1).chain(self.inputs.input.as_deref()))?;
        if let Some(folder) = self.out.iter().chain(&self.inputs_out).find(|path| path.is_dir()) {
            return Err(Unable::Because(format!("`{}` is a folder: name a file", folder.display())));
        }
        let [out, inputs_out] = [&self.out, &self.inputs_out].map(|path| path.as_deref().map(store::destination));
        if out.is_some() && out == inputs_out {
            return Err(Unable::Because("`--out` and `--inputs-out` name the same file".to_owned()));
        }
        let inputs = self.inputs.rows(&loaded.program, USUAL_TICKS, Temper::Mild)?.collect::<Outcome<_>>()?;
        let case = Case { program: loaded.program, inputs, seed: self.inputs.seed };
        let (before, command) = (case.equations(), ShellCommand::new(&self.command, self.timeout));
        let original = loaded.sources.text(sheen_language::Span { start: 0, end: u32::MAX });
        // Inputs that are to be saved must be the ones that were tested.
        let trace = self.inputs.input.as_deref().filter(|_| self.inputs_out.is_some());
        let reduction = Reduction::new(command, (&self.source.file, trace), original, case)?;
        if interrupt::STOP.load(Ordering::Relaxed) {
            return Err(Unable::Because("it was interrupted before any candidate, and nothing is written".to_owned()));
        }
        let (case, text) = reduction.run(&interrupt::STOP);
        if !Reduction::reads_as(&text, &case) {
            let dialect = case.program.outline.dialect;
            terminal::note(format_args!("the result does not state its dialect: read it with `--dialect {dialect}`"));
        }
        terminal::note(format_args!("from {} to {}", counted(before, "equation"), case.equations()));
        for (read, written) in [(Some(self.source.file.as_path()), out), (trace, inputs_out)] {
            let read = read.map(|path| store::destination(behind(path)));
            if let Some(path) = read.filter(|path| path.is_file() && Some(path) == written.as_ref()) {
                terminal::note(format_args!("the original is kept as `{}`", store::keep_original(&path)?.display()));
            }
        }
        let files = [(&self.out, &text), (&self.inputs_out, &case.inputs_csv())];
        let files: Vec<_> = files.iter().filter_map(|(path, text)| Some((path.as_ref()?, text))).collect();
        let written = store::write_all(&files);
        // The search may have been long, and its result should not be lost with the file.
        if self.out.is_none() || written.is_err() {
            terminal::print(&text)?;
        }
        written?;
        Ok(Status::Fine)
    }
}
