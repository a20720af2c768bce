//! Temporary folders that an interrupt does not leave behind.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn in_use() -> MutexGuard<'static, Vec<PathBuf>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `path` with `_` for each character other than letters, digits and `_ . - /`. A shell reads the result as one word, in
/// quotes or out of them.
pub fn plain(path: &Path) -> PathBuf {
    path.to_string_lossy().replace(|char: char| !(char.is_alphanumeric() || "_.-/".contains(char)), "_").into()
}

/// A folder that is removed when this is dropped, or by [`exit_with_all`](crate::exit_with_all).
#[derive(Debug)]
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A new one, in the system's folder for them.
    pub fn new() -> io::Result<Scratch> {
        Scratch::within(&std::env::temp_dir())
    }

    /// A new one whose path is [`plain`]: in `/tmp`, if the path of the system's folder is not.
    pub fn plain() -> io::Result<Scratch> {
        let usual = std::path::absolute(std::env::temp_dir()).ok().filter(|usual| plain(usual) == *usual);
        Scratch::within(&usual.unwrap_or("/tmp".into()))
    }

    fn within(place: &Path) -> io::Result<Scratch> {
        let mut in_use = in_use();
        let folder = tempfile::Builder::new().prefix("sheen-").tempdir_in(place).map_err(|cause| {
            io::Error::other(format!("no temporary folder can be made in `{}`: {}", place.display(), cause.kind()))
        })?;
        in_use.push(folder.path().to_owned());
        Ok(Scratch(folder))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut in_use = in_use();
        let _ = std::fs::remove_dir_all(self.path());
        in_use.retain(|path| path != self.path());
    }
}

/// Removes every one. No other is made while the result is held.
pub(crate) fn remove_all() -> impl Sized {
    let in_use = in_use();
    in_use.iter().for_each(|path| drop(std::fs::remove_dir_all(path)));
    in_use
}
