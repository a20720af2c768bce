//! Results go to standard output; diagnostics and progress go to standard error.

use std::fmt::Display;
use std::io;
use std::io::{IsTerminal, Write};

use sheen_frontend::{Diagnostic, MOST_DIAGNOSTICS, Sources};
use sheen_verdict::{Status, Verdict};

use super::Outcome;

/// Writes a result. If the reader has gone, as `head` does, the command still finishes and gives its own exit status.
pub fn print(text: impl Display) -> Outcome<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    unless_closed(write!(out, "{text}").and_then(|()| out.flush()))
}

/// Prints a result that ends in `verdict`, and gives the status of that. If the job is not done, standard error says why too.
pub fn conclude(verdict: &Verdict, text: impl Display) -> Outcome {
    print(text)?;
    verdict.gaps().first().filter(|_| verdict.status() == Status::Unable).into_iter().for_each(error);
    Ok(verdict.status())
}

/// What came of writing to standard output, where a closed pipe is no error.
pub fn unless_closed(written: io::Result<()>) -> Outcome<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
fn say(text: impl Display) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}

pub fn prompt(text: &str) {
    say(text);
}

pub fn error(text: impl Display) {
    say(format_args!("error: {text}\n"));
}

pub fn note(text: impl Display) {
    say(format_args!("note: {text}\n"));
}

pub fn diagnostics<'d>(diagnostics: impl IntoIterator<Item = &'d Diagnostic>, sources: &Sources) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut diagnostics = diagnostics.into_iter();
    diagnostics.by_ref().take(MOST_DIAGNOSTICS).for_each(|diagnostic| say(diagnostic.render(sources, colour)));
    if let more @ 1.. = diagnostics.count() {
        note(format_args!("{more} more are not shown"));
    }
}
