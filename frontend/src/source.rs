//! Source files and positions in them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use sheen_language::Span;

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
    /// Where each line starts, once that is asked for.
    lines: OnceLock<Vec<usize>>,
    /// Whether it is a module of Sheen's own library, and so on no disk.
    pub is_built_in: bool,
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
    pub(crate) fn add(&mut self, path: &Path, text: String, is_built_in: bool) -> &File {
        let offset = self.files.last().map_or(0, |file| file.offset + file.text.len() as u32 + 1);
        self.files.push(File { path: path.to_owned(), text, offset, lines: OnceLock::new(), is_built_in });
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
        self.files().map(|(path, _)| path)
    }

    /// Those files, each with its text.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().filter(|file| !file.is_built_in).map(|file| (file.path.as_path(), file.text.as_str()))
    }

    /// Whether `span` is in a module that comes with Sheen.
    pub fn is_built_in(&self, span: Span) -> bool {
        self.files[self.resolve(span).0].is_built_in
    }

    /// The file that holds `span`.
    pub fn path_of(&self, span: Span) -> &Path {
        &self.files[self.resolve(span).0].path
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        let (file, range) = self.resolve(span);
        self.files[file].text.get(range).unwrap_or_default()
    }

    /// Where `span` starts.
    pub fn locate(&self, span: Span) -> Location {
        let (file, range) = self.resolve(span);
        let File { path, text, lines, .. } = &self.files[file];
        let starts = lines.get_or_init(|| codespan_reporting::files::line_starts(text).collect());
        let line = starts.partition_point(|&start| start <= range.start);
        let column = text.get(starts[line - 1]..range.start).unwrap_or_default().chars().count() + 1;
        Location { path: path.clone(), line, column }
    }
}
