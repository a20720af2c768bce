//! Reading and writing files, such that a failure never leaves half of one in place of a good one.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::Error;

/// An error for a failure to `verb` the file at `path`.
pub fn failed<'p>(verb: &'static str, path: &'p Path) -> impl FnOnce(io::Error) -> Error + 'p {
    move |cause| Error::File { verb, path: path.to_owned(), cause }
}

/// The bytes of a file.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(failed("read", path))
}

fn parent(path: &Path) -> Result<&Path, Error> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).map_err(failed("create", folder)).map(|()| folder)
}

/// Temporary files that have the permissions of any other once they are in place.
fn builder() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".sheen-");
    builder
}

#[cfg(unix)]
fn with_mode(mut builder: tempfile::Builder<'static, 'static>, mode: u32) -> tempfile::Builder<'static, 'static> {
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    builder
}

#[cfg(not(unix))]
fn with_mode(builder: tempfile::Builder<'static, 'static>, _: u32) -> tempfile::Builder<'static, 'static> {
    builder
}

/// Writes files, and the folders that they are in. None takes its place until all are written.
pub fn write_all<P: AsRef<Path>, T: AsRef<[u8]>>(files: &[(P, T)]) -> Result<(), Error> {
    let mut drafts = Vec::new();
    for (path, text) in files {
        let path = path.as_ref();
        // A device, such as standard output, cannot be replaced.
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            std::fs::write(path, text).map_err(failed("write", path))?;
            continue;
        }
        // A link stays, and what it leads to is replaced.
        let place = path.is_symlink().then(|| path.canonicalize().ok()).flatten().unwrap_or_else(|| path.to_owned());
        let mut draft = with_mode(builder(), 0o666).tempfile_in(parent(&place)?).map_err(failed("write", path))?;
        draft
            .as_file_mut()
            .write_all(text.as_ref())
            .and_then(|()| draft.as_file().sync_all())
            .map_err(failed("write", path))?;
        drafts.push((draft, place));
    }
    drafts.into_iter().try_for_each(|(draft, path)| {
        draft.persist(&path).map(drop).map_err(|error| failed("write", &path)(error.error))
    })
}

/// Writes a file, whole or not at all.
pub fn write(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Error> {
    write_all(&[(path, text)])
}

/// Writes a new folder of files, whole or not at all. If it is there already, it is left as it is.
pub(crate) fn write_folder(path: &Path, files: &[(String, impl AsRef<[u8]>)]) -> Result<(), Error> {
    let draft = with_mode(builder(), 0o777).tempdir_in(parent(path)?).map_err(failed("write", path))?;
    files
        .iter()
        .map(|(name, text)| (draft.path().join(name), text))
        .try_for_each(|(file, text)| {
            std::fs::create_dir_all(file.with_file_name("")).and_then(|()| std::fs::write(file, text))
        })
        .map_err(failed("write", path))?;
    match std::fs::rename(draft.path(), path) {
        Err(_) if path.is_dir() => Ok(()),
        renamed => renamed.map_err(failed("write", path)),
    }
}

/// Reads a JSON file whose member `version` is `newest` at most.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T, Error> {
    let malformed = |why: String| Error::Malformed { path: path.to_owned(), why };
    let text = sheen_frontend::decode(&read(path)?);
    let value: serde_json::Value = serde_json::from_str(&text).map_err(|error| malformed(error.to_string()))?;
    match value["version"].as_u64() {
        None => Err(malformed("it has no format `version` that is a whole number".to_owned())),
        Some(version) if version > newest => Err(malformed(too_new(version, newest))),
        Some(_) => serde_json::from_str(&text).map_err(|error| malformed(error.to_string())),
    }
}

/// `value` as JSON, indented and with a final newline.
pub(crate) fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("a report has only strings for keys") + "\n"
}

/// Eight hexadecimal digits that stand for `text`. It is FNV-1a, to be the same in every release and on every machine.
pub(crate) fn digest(text: &str) -> String {
    let hash = text.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{hash:08x}")
}

/// What is said of a file from a later release.
pub(crate) fn too_new(version: u64, newest: u64) -> String {
    format!("it has format version {version}, and this Sheen reads up to {newest}: upgrade Sheen")
}

/// The paths in a folder, in the order of their names.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let listed = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(failed("read", folder))?;
    paths.sort();
    Ok(paths)
}

/// Copies a folder, whole or not at all, unless the copy is there already.
pub(crate) fn copy_folder(from: &Path, to: &Path) -> Result<(), Error> {
    let (mut files, mut pending) = (Vec::new(), list(from)?);
    while let Some(path) = pending.pop() {
        if path.is_dir() && !path.is_symlink() {
            pending.extend(list(&path)?);
        } else {
            let name = path.strip_prefix(from).unwrap_or(&path).to_string_lossy().into_owned();
            files.push((name, read(&path)?));
        }
    }
    write_folder(to, &files)
}
