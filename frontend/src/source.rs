//! Source files and positions in them.

use std::fmt;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A range of bytes in [`Sources`].
///
/// All spans compare equal, so two programs are equal when they differ in layout alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.start) }
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Span) -> bool {
        true
    }
}

impl Eq for Span {}

/// The files of one program, laid end to end so that a [`Span`] needs no file number.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub(crate) files: Vec<File>,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub path: PathBuf,
    pub text: String,
    pub offset: u32,
}

/// A position as people write it: `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file, as it was named.
    pub path: PathBuf,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path.display(), self.line, self.column)
    }
}

impl Sources {
    pub(crate) fn add(&mut self, path: &Path, text: String) -> &File {
        let offset = self.files.last().map_or(0, |file| file.offset + file.text.len() as u32 + 1);
        self.files.push(File { path: path.to_owned(), text, offset });
        &self.files[self.files.len() - 1]
    }

    /// The file that holds `span`, and the span's bytes within it.
    pub(crate) fn resolve(&self, span: Span) -> (usize, std::ops::Range<usize>) {
        let index = self.files.partition_point(|file| file.offset <= span.start) - 1;
        let file = &self.files[index];
        let within = |position: u32| (position.saturating_sub(file.offset) as usize).min(file.text.len());
        (index, within(span.start)..within(span.end))
    }

    /// The program's own file, and then those that it includes.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        let (file, range) = self.resolve(span);
        self.files[file].text.get(range).unwrap_or_default()
    }

    /// Where `span` starts.
    pub fn locate(&self, span: Span) -> Location {
        let (file, range) = self.resolve(span);
        let before = self.files[file].text.get(..range.start).unwrap_or_default();
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Location {
            path: self.files[file].path.clone(),
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
        }
    }
}

/// The encoding that a file's first bytes announce: by a byte-order mark, or by the zeros of UTF-16.
pub fn sniff_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(start), start) {
        (Some((encoding, _)), _) => Some(encoding),
        (None, [1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes a text file: UTF-8, UTF-16 or, failing those, Latin-1. Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked = || if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let (text, ..) = sniff_encoding(bytes).unwrap_or_else(unmarked).decode(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}
