//! A command line that the user wrote, run on one program after another.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use regex_lite::{Captures, Regex, escape};
use sheen_harness::Error;
use sheen_language::put;
use sheen_process::{Finished, Limits, Resident, Scratch, plain};

use crate::backtrace::with_backtraces;

/// How much it may write.
const LONGEST_OUTPUT: u64 = 256 << 20;

/// The name of the file of inputs.
const INPUTS: &str = "sheen-inputs.csv";

/// What stands for the program, and for its inputs.
const MARKS: [&str; 2] = ["{}", "{inputs}"];

/// A line for `sh`, which runs in the current folder.
///
/// The program is its standard input, and is also in a temporary file: `{}` and `$1` stand for that, and `{inputs}` and
/// `$2` for a file of its inputs. Both paths are [`plain`], so they need no quoting.
#[derive(Clone, Debug)]
pub struct ShellCommand {
    line: String,
    /// The line with a mark in place of each path to an original.
    marked: String,
    limit: Duration,
}

impl ShellCommand {
    /// The command `line`, each run of which may take `limit`.
    pub fn new(line: &str, limit: Duration) -> ShellCommand {
        ShellCommand { line: line.to_owned(), marked: line.to_owned(), limit }
    }

    /// The same command, in which a literal path to `file` stands for the program too, and one to `inputs` for its
    /// inputs. Any other path with the name of either is refused. A lone word is given the program as its argument.
    pub(super) fn about(mut self, file: &Path, inputs: Option<&Path>) -> Result<ShellCommand, Error> {
        if !self.line.trim().contains(|char: char| char.is_whitespace() || ";|&<>()=".contains(char)) {
            self.marked = format!("{} {{}}", self.line.trim());
        }
        let regex = |pattern: String| Regex::new(&pattern).expect("the pattern is well-formed");
        for (path, mark) in [Some(file), inputs].into_iter().zip(MARKS) {
            let Some(path) = path.filter(|path| *path != Path::new("-")) else { continue };
            let (Ok(original), Some(name)) = (path.canonicalize(), path.file_name()) else { continue };
            let (given, name) = (path.to_string_lossy(), name.to_string_lossy());
            let word = regex(format!(r#"(?:{}|[^\s;|&<>()=`'"])+"#, escape(&given)));
            let marked = |word: &Captures| {
                let is_original = Path::new(&word[0]).canonicalize().is_ok_and(|it| it == original);
                if is_original { mark } else { &word[0] }.to_owned()
            };
            self.marked = word.replace_all(&self.marked, marked).into_owned();
            let unquoted = |text: &str| text.replace(['\'', '"', '\\'], "");
            let mention = regex(format!(r"(^|[\s/<>=]|\s-\w){}($|[\s;|&<>)`])", escape(&unquoted(&name))));
            if mention.is_match(&unquoted(&self.marked)) {
                return Err(self.unable(format_args!(
                    "it has a path to a file called `{name}`, and only the shell can tell whether that is the original: \
                     write {mark} for the candidate, and give any other file another name"
                )));
            }
        }
        Ok(self)
    }

    pub(super) fn reads_inputs(&self) -> bool {
        [MARKS[1], "$2", "${2", "$@", "${@", "$*", "shift"].iter().any(|it| self.marked.contains(it))
    }

    /// Runs it on `program`, in a file whose name is the plain form of `name`.
    pub(super) fn run(&self, name: &Path, program: &str, inputs: &str) -> Result<Finished, Error> {
        let (scratch, name) = (Scratch::plain().map_err(|cause| Error::Impossible(cause.to_string()))?, plain(name));
        let trace = if name == Path::new(INPUTS) { "inputs.csv" } else { INPUTS };
        let files = [&name, Path::new(trace)].map(|name| scratch.path().join(name));
        // `${inputs}` is a variable of the shell.
        let fill = |text: &str| {
            text.replace(MARKS[0], &files[0].to_string_lossy()).replace(MARKS[1], &files[1].to_string_lossy())
        };
        let line = Vec::from_iter(self.marked.split("${").map(fill)).join("${");
        let attempt = || -> io::Result<Finished> {
            std::fs::write(&files[0], program)?;
            std::fs::write(&files[1], inputs)?;
            let mut command = Command::new("sh");
            command.arg("-c").arg(&line).arg("sh").args(&files);
            let limits = Limits { time: self.limit, output: LONGEST_OUTPUT };
            sheen_process::run(
                with_backtraces(&mut command).env("TMPDIR", scratch.path()),
                Some(File::open(&files[0])?),
                limits,
            )
        };
        match attempt() {
            Ok(finished) if let Some(why) = finished.missing_command() => Err(self.unable(why)),
            finished => finished.map_err(|cause| self.unable(cause)),
        }
    }

    /// Starts it to answer one request after another, with a folder for its temporary files.
    pub(super) fn start(&self) -> Result<(Resident, Scratch), Error> {
        let (scratch, mut command) =
            (Scratch::plain().map_err(|cause| Error::Impossible(cause.to_string()))?, Command::new("sh"));
        with_backtraces(&mut command).arg("-c").arg(&self.line).env("TMPDIR", scratch.path());
        let resident = Resident::start(&mut command, Limits { time: self.limit, output: LONGEST_OUTPUT });
        Ok((resident.map_err(|cause| self.unable(cause))?, scratch))
    }

    pub(super) fn unable(&self, why: impl std::fmt::Display) -> Error {
        Error::Impossible(format!("cannot run `{}`: {why}", self.line))
    }
}

/// `word` as one would type it. Bytes that are no text come from `printf`.
pub fn quoted(word: impl AsRef<OsStr>) -> String {
    let mut typed = String::from(if word.as_ref().is_empty() { "''" } else { "" });
    for chunk in word.as_ref().as_encoded_bytes().utf8_chunks() {
        match chunk.valid() {
            text if text.chars().all(|char| char.is_alphanumeric() || "_-+=./:,@%".contains(char)) => typed += text,
            text => put!(typed, "'{}'", text.replace('\'', r"'\''")),
        }
        chunk.invalid().iter().for_each(|byte| put!(typed, "\"$(printf '\\{byte:o}')\""));
    }
    typed
}
