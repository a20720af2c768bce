//! A command line that the user wrote, run on one program after another.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use sheen_process::{Finished, Limits, Scratch};

use crate::Error;

/// How much it may write.
const LONGEST_OUTPUT: u64 = 256 << 20;

/// A line for `sh`, which runs in the current folder.
///
/// The program is its standard input, and is also in a temporary file: `{}` and `$1` stand for that, and `{inputs}` and
/// `$2` for a file of its inputs. The shell reads the user's line and nothing else.
#[derive(Clone, Debug)]
pub struct ShellCommand {
    line: String,
    limit: Duration,
}

impl ShellCommand {
    /// The command `line`, each run of which may take `limit`.
    pub fn new(line: &str, limit: Duration) -> ShellCommand {
        ShellCommand { line: line.to_owned(), limit }
    }

    /// The same command, in which `file` stands for the program too. A lone word is given the program as its argument.
    pub(super) fn about(self, file: &Path) -> ShellCommand {
        let (file, is_break) = (file.to_string_lossy(), |c: char| c.is_whitespace() || ";|&<>()=".contains(c));
        let word = |piece: &str| {
            let word = piece.trim_end_matches(is_break);
            let is_file =
                file != "-" && word.trim_matches(['"', '\'']).trim_start_matches("./") == file.trim_start_matches("./");
            if is_file { format!("{{}}{}", &piece[word.len()..]) } else { piece.to_owned() }
        };
        let line = match self.line.trim().contains(is_break) {
            true => self.line.split_inclusive(is_break).map(word).collect(),
            false => format!("{} {{}}", self.line),
        };
        ShellCommand { line, ..self }
    }

    pub(super) fn reads_inputs(&self) -> bool {
        self.script().contains("$2")
    }

    /// Runs it on `program`, in a file called `name`.
    pub(super) fn run(&self, name: &Path, program: &str, inputs: &str) -> Result<Finished, Error> {
        let scratch = Scratch::new().map_err(|cause| Error::Impossible(cause.to_string()))?;
        let attempt = || -> io::Result<Finished> {
            let (file, trace) = (scratch.path().join(name), scratch.path().join("sheen-inputs.csv"));
            std::fs::write(&file, program)?;
            std::fs::write(&trace, inputs)?;
            let mut command = Command::new("sh");
            command.arg("-c").arg(self.script()).arg("sh").args([&file, &trace]).env("TMPDIR", scratch.path());
            let limits = Limits { time: self.limit, output: LONGEST_OUTPUT };
            sheen_process::run(&mut command, Some(File::open(&file)?), limits)
        };
        match attempt() {
            Ok(finished) if let Some(why) = finished.missing_command() => Err(self.unable(why)),
            finished => finished.map_err(|cause| self.unable(cause)),
        }
    }

    fn script(&self) -> String {
        // `'{}'` is how `find` is often written, and `$1` would not be expanded there.
        let marks = [("'{}'", "\"$1\""), ("\"{}\"", "\"$1\""), ("{inputs}", "\"$2\"")];
        let line = marks.iter().fold(self.line.clone(), |line, (mark, variable)| line.replace(mark, variable));
        // Within a quoted script for `awk`, say, braces are that script's own.
        let is_unquoted = |position: usize| position.is_multiple_of(2);
        let parts = line.split('\'').enumerate();
        let parts = parts.map(|(n, part)| if is_unquoted(n) { part.replace("{}", "\"$1\"") } else { part.to_owned() });
        sheen_frontend::join(parts, "'")
    }

    fn unable(&self, why: impl std::fmt::Display) -> Error {
        Error::Impossible(format!("cannot run `{}`: {why}", self.line))
    }
}
