//! Errors and warnings, and how they are shown.

use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::{diagnostic as report, term};
use sheen_language::Span;

use crate::Sources;

/// Lines longer than this are cited by position only: generated models have lines of a megabyte.
const LONGEST_QUOTED_LINE: usize = 1000;

/// How many diagnostics are shown. The others are counted, and no time is spent on their details.
pub const MOST_DIAGNOSTICS: usize = 50;

/// Whether a [`Diagnostic`] rejects the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is accepted, but may not mean what its author thinks.
    Warning,
}

/// A message about a place in a program.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Whether it rejects the program.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where.
    pub span: Span,
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Error, message: message.into(), span, labels: Vec::new(), notes: Vec::new() }
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// "No such thing", with a guess at which of the `known` names was meant.
    pub fn unknown<'n>(span: Span, what: &str, name: &str, known: impl IntoIterator<Item = &'n str>) -> Self {
        let error = Diagnostic::error(span, format!("there is no {what} `{name}`"));
        match closest(name, known) {
            Some(guess) => error.help(format!("did you mean `{guess}`?")),
            None => error.help("declare it, or check its spelling"),
        }
    }

    /// Adds a remark on a piece of the source.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Adds a line of explanation.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Says what would fix it.
    pub fn help(self, text: impl std::fmt::Display) -> Self {
        self.note(format!("help: {text}"))
    }

    /// The message with the source lines that it concerns, with terminal colours if `colour`.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut files = SimpleFiles::new();
        for file in &sources.files {
            files.add(file.path.display().to_string(), file.text.as_str());
        }
        let is_primary = |span: Span| (span.start, span.end) == (self.span.start, self.span.end);
        let unlabelled = !self.labels.iter().any(|(span, _)| is_primary(*span));
        let primary = unlabelled.then(|| (self.span, String::new()));
        let (mut labels, mut notes) = (Vec::new(), Vec::new());
        for (span, text) in primary.iter().chain(&self.labels) {
            let (file, range) = sources.resolve(*span);
            if on_long_line(&sources.files[file].text, &range) {
                notes.push(format!("at {} {text}", sources.locate(*span)).trim_end().to_owned());
            } else {
                let style = if is_primary(*span) { report::LabelStyle::Primary } else { report::LabelStyle::Secondary };
                labels.push(report::Label::new(style, file, range).with_message(text));
            }
        }
        notes.extend(self.notes.iter().cloned());
        let severity = match self.severity {
            Severity::Error => report::Severity::Error,
            Severity::Warning => report::Severity::Warning,
        };
        let report =
            report::Diagnostic::new(severity).with_message(&self.message).with_labels(labels).with_notes(notes);
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        match term::emit_to_write_style(&mut buffer, &config, &files, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}: {}\n", sources.locate(self.span), self.message),
        }
    }
}

fn on_long_line(text: &str, range: &std::ops::Range<usize>) -> bool {
    let bytes = text.as_bytes();
    let start = bytes[..range.start].iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
    let end = bytes[range.end..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |n| range.end + n);
    bytes[start..end].split(|&byte| byte == b'\n').any(|line| line.len() > LONGEST_QUOTED_LINE)
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&lower, &candidate.to_lowercase());
    let near = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(name.len()) <= 2).take(20_000);
    let (distance, best) = near.map(|candidate| (distance(candidate), candidate)).min()?;
    (distance * 3 <= name.len()).then_some(best)
}
