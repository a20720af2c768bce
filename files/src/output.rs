//! The one guard on every file that a command writes. A file is replaced only if Sheen wrote it, for the same purpose; and it
//! is written whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::store::{destination, digest_of, draft_in, failed, parent, read, sync_folder};
use crate::{Error, decode};

/// What a file is for, and how one that Sheen wrote is known.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// Its name, with the article.
    pub name: &'static str,
    /// Whether a text is one. Without this, a file is known by its time of modification.
    pub signature: Option<fn(&str) -> bool>,
    /// Whether it can be made again at will, and so need not reach the disk before the command ends.
    pub is_derived: bool,
}

impl Kind {
    /// A trace.
    pub const TRACE: Kind = Kind { name: "a trace", signature: None, is_derived: false };
    /// A program.
    pub const PROGRAM: Kind = Kind { name: "a program", ..Kind::TRACE };
    /// A file that the command is there to replace: an expected trace under `--bless`, or one whose original has been kept.
    pub const REPLACED: Kind = Kind::signed("a file", |_| true);

    /// One that is known by its text.
    pub const fn signed(name: &'static str, signature: fn(&str) -> bool) -> Kind {
        Kind { name, signature: Some(signature), is_derived: false }
    }
}

/// A path that may be written.
#[derive(Clone, Debug)]
pub struct Output {
    path: PathBuf,
    kind: Kind,
}

impl Output {
    /// Takes `path` for a file of this `kind`, unless something else is there.
    pub fn claim(path: &Path, kind: Kind) -> Result<Output, Error> {
        let output = Output { path: path.to_owned(), kind };
        output.check(&[]).map(|()| output)
    }

    /// The same, for a command that will be at work for some time before it writes: the folder must take a file now.
    pub fn reserve(path: &Path, kind: Kind) -> Result<Output, Error> {
        let output = Output::claim(path, kind)?;
        if !output.is_stream() {
            let mut draft = draft_in(parent(&destination(path))?).map_err(failed("write", path))?;
            draft.write_all(b"\n").map_err(failed("write", path))?;
        }
        Ok(output)
    }

    /// Refuses it if it is one of `others`, which the command reads or also writes.
    pub fn apart_from<'p>(self, others: impl IntoIterator<Item = &'p Path>) -> Result<Output, Error> {
        let place = destination(&self.path);
        match others.into_iter().any(|other| !self.is_stream() && destination(other) == place) {
            true => Err(Error::InUse(self.path)),
            false => Ok(self),
        }
    }

    /// The path, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the file.
    pub fn write(&self, text: impl AsRef<[u8]>) -> Result<(), Error> {
        write_all(&[(self.clone(), text)])
    }

    /// A device, such as standard output, cannot be replaced; nor should the file that it was sent to.
    fn is_stream(&self) -> bool {
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| self.path.starts_with(it))
            || self.path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
    }

    /// Checks that nothing is lost if the file gets the text `new`.
    fn check(&self, new: &[u8]) -> Result<(), Error> {
        let Some(metadata) = self.path.metadata().ok().filter(|_| !self.is_stream()) else { return Ok(()) };
        if metadata.is_dir() {
            return Err(failed("write", &self.path)(io::ErrorKind::IsADirectory.into()));
        }
        let old = read(&self.path)?;
        let is_own = match self.kind.signature {
            Some(signature) => signature(&decode(&old)),
            None => metadata.modified().is_ok_and(|time| time == stamp(time, self.kind, &old)),
        };
        match is_own || old.is_empty() || old == new {
            true => Ok(()),
            false => Err(Error::Foreign { path: self.path.clone(), kind: self.kind.name }),
        }
    }

    fn fill(&self, file: &mut File, text: &[u8]) -> io::Result<()> {
        file.write_all(text)?;
        if let Ok(old) = self.path.metadata() {
            file.set_permissions(old.permissions())?;
        }
        if self.kind.signature.is_none() {
            file.set_modified(stamp(SystemTime::now(), self.kind, text))?;
        }
        if self.kind.is_derived { Ok(()) } else { file.sync_all() }
    }
}

/// `time`, with a digest of a file in its digits below the millisecond. A trace or a program has no room for a signature, so
/// that is its time of modification, which an edit or a copy does not keep.
fn stamp(time: SystemTime, kind: Kind, text: &[u8]) -> SystemTime {
    let milliseconds = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_millis();
    let digest = digest_of(kind.name.bytes().chain(text.iter().copied())) % 999_999 + 1;
    SystemTime::UNIX_EPOCH + Duration::from_millis(milliseconds as u64) + Duration::from_nanos(digest.into())
}

/// Writes files, and the folders that they are in. One that is replaced keeps its permissions. None takes its place until all
/// are written.
pub fn write_all<T: AsRef<[u8]>>(files: &[(Output, T)]) -> Result<(), Error> {
    let mut drafts = Vec::new();
    for (output, text) in files {
        let (path, text) = (&output.path, text.as_ref());
        if output.is_stream() {
            let opened = File::options().append(true).open(path);
            opened.and_then(|mut device| device.write_all(text)).map_err(failed("write", path))?;
            continue;
        }
        // Something may have come there since it was claimed.
        output.check(text)?;
        let place = destination(path);
        let mut draft = draft_in(parent(&place)?).map_err(failed("write", path))?;
        output.fill(draft.as_file_mut(), text).map_err(failed("write", path))?;
        drafts.push((draft, place, output.kind));
    }
    drafts.into_iter().try_for_each(|(draft, path, kind)| {
        draft.persist(&path).map_err(|error| failed("write", &path)(error.error))?;
        if kind.is_derived { Ok(()) } else { sync_folder(&path) }
    })
}
