//! `sheen shrink`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use sheen_frontend::counted;
use sheen_fuzz::{Case, Reduction, ShellCommand, store};
use sheen_semantics::Temper;

use super::options::{apart, duration};
use super::source::{Inputs, Source};
use super::{Outcome, Status, Unable, interrupt, terminal};

/// How many random ticks stand in for inputs that are not given.
const USUAL_TICKS: usize = 20;

const EXAMPLES: &str = "\
The command is run by `sh` in the current folder. Each candidate is its standard input, and is in a
file that {}, $1 and FILE as you wrote it all stand for. {inputs} is a CSV trace for the candidate.

Examples:
  sheen shrink big.lus --while 'my-compiler {} 2>&1 | grep -q Assertion' -o small.lus
  sheen shrink big.lus --input in.csv --while '! sheen diff {} --input {inputs}' --inputs-out small.csv

Ctrl-C ends it with the smallest program so far.";

/// Reduce a program for as long as a command succeeds on it. Every candidate is well-clocked
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Shrink {
    /// The command that succeeds on an interesting program
    #[arg(long = "while", value_name = "COMMAND")]
    command: String,
    /// Write the result to this file, and not to standard output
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
        let whole = |path: &Option<PathBuf>| {
            let path = std::path::absolute(path.as_ref()?).ok()?;
            Some(
                path.parent()?
                    .canonicalize()
                    .ok()
                    .zip(path.file_name())
                    .map_or(path.clone(), |(up, name)| up.join(name)),
            )
        };
        if whole(&self.out).is_some_and(|out| Some(out) == whole(&self.inputs_out)) {
            return Err(Unable::Because("`--out` and `--inputs-out` name the same file".to_owned()));
        }
        let inputs = self.inputs.rows(&loaded.program, USUAL_TICKS, Temper::Mild)?.collect::<Outcome<_>>()?;
        let case = Case { program: loaded.program, inputs, seed: self.inputs.seed };
        let (before, command) = (case.equations(), ShellCommand::new(&self.command, self.timeout));
        let original = loaded.sources.text(sheen_frontend::Span { start: 0, end: u32::MAX });
        let reduction = Reduction::new(command, &self.source.file, original, case)?;
        if reduction.succeeds_on_nothing() {
            terminal::note(
                "the command succeeds even on an empty file; if it does not read the candidate, name that as {}",
            );
        }
        let (case, text) = reduction.run(&interrupt::STOP);
        if !Reduction::reads_as(&text, &case) {
            let dialect = case.program.dialect;
            terminal::note(format_args!("the result does not state its dialect: read it with `--dialect {dialect}`"));
        }
        terminal::note(format_args!("from {} to {}", counted(before, "equation"), case.equations()));
        self.inputs_out.iter().try_for_each(|path| store::write(path, case.inputs_csv()))?;
        match &self.out {
            Some(path) => store::write(path, text)?,
            None => terminal::print(text)?,
        }
        Ok(Status::Fine)
    }
}
