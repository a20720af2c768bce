//! What `--bless` would write for a case, and the writing of it.

use std::path::PathBuf;

use sheen_files::{Kind, Output, store, write_all};
use sheen_harness::Error;
use sheen_trace::{Sheet, shortest_csv};

use crate::changes::Changes;

/// The inputs of a new case, which replace nothing.
const CASE: Kind = Kind::signed("a new case", |_| false);

/// A case that differs from its files.
#[derive(Default)]
pub struct Update {
    /// Why it fails until it is accepted: a line for each change.
    pub summary: String,
    /// The chronograms, and the change to the file.
    pub details: String,
    /// Why it cannot be accepted, if so.
    pub refusal: Option<String>,
    /// Whether it has no expected trace yet.
    pub is_new: bool,
    /// The files to write, but for an expected trace that has changed.
    pub(crate) writes: Writes,
    /// That trace: its file, its first line, and how it has changed.
    pub(crate) trace: Option<(PathBuf, &'static str, Changes)>,
    pub(crate) inputs: Sheet,
}

/// Files that are written together or not at all.
#[derive(Clone, Default)]
pub struct Writes {
    pub(crate) files: Vec<(PathBuf, String)>,
    /// Those that must not exist yet.
    pub(crate) new: Vec<PathBuf>,
    /// Those that a person has written, of which a copy is kept.
    pub(crate) own: Vec<PathBuf>,
}

impl Writes {
    /// Adds `others`.
    pub fn add(&mut self, others: Writes) {
        self.files.extend(others.files);
        self.new.extend(others.new);
        self.own.extend(others.own);
    }

    /// Writes them, and gives the copies that it has kept.
    pub fn commit(self) -> Result<Vec<PathBuf>, Error> {
        let claim = |(path, text): (PathBuf, String)| {
            Ok((Output::claim(&path, if self.new.contains(&path) { CASE } else { Kind::REPLACED })?, text))
        };
        let files = self.files.into_iter().map(claim).collect::<Result<Vec<_>, Error>>()?;
        let copies = self.own.iter().map(|path| store::keep_original(path)).collect::<Result<_, _>>()?;
        write_all(&files)?;
        Ok(copies)
    }
}

impl Update {
    /// The outputs that have changed, are new or are gone.
    pub fn outputs(&self) -> Vec<&str> {
        let all = self
            .trace
            .iter()
            .flat_map(|(.., it)| it.changed.iter().map(|it| &it.output).chain(&it.new).chain(&it.gone));
        let mut names: Vec<&str> = Vec::new();
        for name in all.filter_map(|name| name.split(['.', '[']).next()) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    /// The files with all of it.
    pub fn accept(&self) -> Writes {
        self.with(|changes| changes.now.clone())
    }

    /// The files in which only these `outputs` have their new values; unless that changes nothing.
    pub fn accept_outputs(&self, outputs: &[&str]) -> Option<Writes> {
        let is_taken =
            |(name, _): &&(String, Vec<String>)| name.split(['.', '[']).next().is_some_and(|it| outputs.contains(&it));
        let (.., changes) = self.trace.as_ref()?;
        (changes.ticks[0] == changes.ticks[1] && self.outputs().iter().any(|it| outputs.contains(it))).then_some(())?;
        let mut sheet = Sheet::from_iter(
            changes.now.iter().filter(is_taken).chain(changes.recorded.iter().filter(|it| !is_taken(it))).cloned(),
        );
        sheet.sort_by_key(|(name, _)| changes.now.iter().position(|it| it.0 == *name).unwrap_or(usize::MAX));
        Some(self.with(|_| sheet))
    }

    fn with(&self, sheet: impl FnOnce(&Changes) -> Sheet) -> Writes {
        let mut writes = self.writes.clone();
        if let Some((path, mark, changes)) = &self.trace {
            writes.files.push((path.clone(), format!("{mark}{}", shortest_csv(&sheet(changes), changes.ticks[1]))));
        }
        writes
    }
}
