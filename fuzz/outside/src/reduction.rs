//! Shrinking a written program for as long as a command succeeds on it.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use sheen_case::Case;
use sheen_frontend::states_dialect;
use sheen_harness::Error;
use sheen_language::Dialect;
use sheen_language::lustre::{MergeStyle, Style};
use sheen_shrink::Shrinker;

use crate::{ShellCommand, Target};

/// A program that a command succeeds on, and a way to print it that the command still succeeds on.
pub struct Reduction {
    command: ShellCommand,
    /// The name of the file of each candidate.
    name: PathBuf,
    case: Case,
    style: Style,
    /// Whether candidates state their dialect. Other tools take that comment for an annotation, and refuse it.
    states_dialect: bool,
    /// The target whose syntax the original is in, if that is not the one that Sheen prints.
    syntax: Option<Target>,
}

impl Reduction {
    /// Checks that `command` succeeds on the `case` of `file` as Sheen prints it, and fails on an empty file. `original`
    /// is the text of `file`. In the command, a path to `file` stands for the candidate, and one to `inputs` for its inputs.
    pub fn new(
        command: ShellCommand,
        (file, inputs): (&Path, Option<&Path>),
        original: &str,
        case: Case,
    ) -> Result<Reduction, Error> {
        let name = file.file_name().filter(|name| *name != "-").map_or("program.lus".into(), PathBuf::from);
        let (command, style) = (command.about(file, inputs)?, Style::default());
        let is_native = case.program.dialect == Dialect::Heptagon && !original.contains("--@syntax lustre");
        let syntax = is_native.then(|| Target::open("heptagon")).transpose()?;
        let mut reduction = Reduction { command, name, case, style, states_dialect: states_dialect(original), syntax };
        for merge in [MergeStyle::Arrows, MergeStyle::DoubleArrows, MergeStyle::Enclosed, MergeStyle::Juxtaposed] {
            for (infer_sampling, full_parentheses) in [(true, false), (false, false), (false, true)] {
                reduction.style = Style { merge, infer_sampling, full_parentheses, ..Style::default() };
                if reduction.succeeds(&reduction.text(&reduction.case), &reduction.case.inputs_csv())? {
                    return reduction.unless_blind();
                }
            }
        }
        let finished = reduction.command.run(&reduction.name, original, &reduction.case.inputs_csv())?;
        Err(Error::Impossible(match finished.succeeded() {
            true => "the command succeeds on the file, but not once Sheen has printed it: it may need a comment or a \
                     spelling, which `sheen compile --emit source` shows to be gone"
                .to_owned(),
            false => format!("the command does not succeed on `{}` itself: {}", file.display(), finished.complaint()),
        }))
    }

    fn text(&self, case: &Case) -> String {
        if let Some(target) = &self.syntax {
            // No command succeeds on an empty file.
            return target.spell(&case.program).unwrap_or_default();
        }
        let text = case.program.print(self.style);
        let lines = text.split_inclusive('\n');
        lines.skip_while(|line| !self.states_dialect && (line.starts_with("--@") || line.trim().is_empty())).collect()
    }

    fn succeeds(&self, program: &str, inputs: &str) -> Result<bool, Error> {
        Ok(self.command.run(&self.name, program, inputs)?.succeeded())
    }

    /// A command that succeeds on an empty file may never look at the candidate, and nothing would be left of the program.
    fn unless_blind(self) -> Result<Reduction, Error> {
        let inputs = self.case.inputs_csv();
        match self.succeeds("", &inputs).unwrap_or(false) {
            false => Ok(self),
            true => Err(Error::Impossible(
                "the command succeeds even on an empty file, so nothing is shrunk or written: have it read the candidate, \
                 which is {}, and look for the symptom itself"
                    .to_owned(),
            )),
        }
    }

    /// The smallest case that is reached before `stop` is set, and its text. That states its dialect where it must, if the
    /// command lets it.
    pub fn run(&self, stop: &AtomicBool) -> (Case, String) {
        // Many candidates differ in their inputs alone, which most commands do not read.
        let (mut shrinker, mut accepted) = (Shrinker::new(self.case.clone()), None);
        while let Some(candidate) = shrinker.candidate().filter(|_| !stop.load(Ordering::Relaxed)) {
            let files = (
                self.text(&candidate),
                if self.command.reads_inputs() { candidate.inputs_csv() } else { String::new() },
            );
            // A command that is cut short by `stop`, or that cannot run, has not succeeded.
            if accepted.as_ref() == Some(&files) || self.succeeds(&files.0, &files.1).unwrap_or(false) {
                accepted = Some(files);
                shrinker.accept(candidate);
            }
        }
        let (case, plain) = (&shrinker.best, self.text(&shrinker.best));
        let stated = case.program.print(self.style);
        let is_stated = self.syntax.is_none()
            && !Reduction::reads_as(&plain, case)
            && self.succeeds(&stated, &case.inputs_csv()).unwrap_or(false);
        (shrinker.best, if is_stated { stated } else { plain })
    }

    /// Whether Sheen would read `text` in the dialect of `case`.
    pub fn reads_as(text: &str, case: &Case) -> bool {
        sheen_frontend::parse(text)
            .is_ok_and(|read| (read.dialect, read.numbers) == (case.program.dialect, case.program.numbers))
    }
}
