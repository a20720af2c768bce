//! A command line that the user wrote, run on one program after another.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sheen_harness::Error;
use sheen_process::{Finished, Limits, Scratch};

use crate::marks::Marks;
use crate::script::is_break;

/// How much it may write.
const LONGEST_OUTPUT: u64 = 256 << 20;

/// The name of the file of inputs.
const INPUTS: &str = "sheen-inputs.csv";

/// A line for `sh`, which runs in the current folder.
///
/// The program is its standard input, and is also in a temporary file: `{}` and `$1` stand for that, and `{inputs}` and
/// `$2` for a file of its inputs. No part of the path of either is ever read as a command.
#[derive(Clone, Debug)]
pub struct ShellCommand {
    line: String,
    marks: Marks,
    limit: Duration,
}

impl ShellCommand {
    /// The command `line`, each run of which may take `limit`.
    pub fn new(line: &str, limit: Duration) -> ShellCommand {
        ShellCommand { line: line.to_owned(), marks: Marks::of(line, [None; 2]), limit }
    }

    /// The same command, in which any path to `file` stands for the program too, and any to `inputs` for its inputs. A
    /// lone word is given the program as its argument.
    pub(super) fn about(self, file: &Path, inputs: Option<&Path>) -> ShellCommand {
        let is_lone = !self.line.trim().contains(|char| is_break(char) || char == '=');
        let line = if is_lone { format!("{} {{}}", self.line.trim()) } else { self.line };
        let originals = [Some(file), inputs].map(|path| path.filter(|path| *path != Path::new("-")));
        ShellCommand { marks: Marks::of(&line, originals), line, ..self }
    }

    pub(super) fn reads_inputs(&self) -> bool {
        self.marks.has_inputs() || ["$2", "${2", "$@", "${@", "$*", "shift"].iter().any(|it| self.line.contains(it))
    }

    /// Runs it on `program`, in a file called `name`, or as nearly that as is safe.
    pub(super) fn run(&self, name: &Path, program: &str, inputs: &str) -> Result<Finished, Error> {
        let impossible = |cause: io::Error| Error::Impossible(cause.to_string());
        let scratch = Scratch::new().map_err(impossible)?;
        let is_odd = self.marks.need_plain_paths && plain(scratch.path().as_os_str()) != scratch.path();
        let elsewhere = is_odd.then(|| Scratch::within(Path::new("/tmp"))).transpose().map_err(impossible)?;
        let name = if self.marks.need_plain_paths { plain(name.as_os_str()) } else { name.to_owned() };
        let trace = if name == Path::new(INPUTS) { "inputs.csv" } else { INPUTS };
        let files = [&name, Path::new(trace)].map(|name| elsewhere.as_ref().unwrap_or(&scratch).path().join(name));
        let attempt = || -> io::Result<Finished> {
            std::fs::write(&files[0], program)?;
            std::fs::write(&files[1], inputs)?;
            let mut command = Command::new("sh");
            command.arg("-c").arg(self.marks.fill(&self.line, &files)).arg("sh").args(&files);
            let limits = Limits { time: self.limit, output: LONGEST_OUTPUT };
            sheen_process::run(command.env("TMPDIR", scratch.path()), Some(File::open(&files[0])?), limits)
        };
        match attempt() {
            Ok(finished) if let Some(why) = finished.missing_command() => Err(self.unable(why)),
            finished => finished.map_err(|cause| self.unable(cause)),
        }
    }

    pub(super) fn unable(&self, why: impl std::fmt::Display) -> Error {
        Error::Impossible(format!("cannot run `{}`: {why}", self.line))
    }
}

/// `path` with `_` for each character that some language may give a meaning.
fn plain(path: &OsStr) -> PathBuf {
    path.to_string_lossy().replace(|char: char| !(char.is_alphanumeric() || "_-./".contains(char)), "_").into()
}
