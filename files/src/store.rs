//! Reading and writing files, such that a failure never leaves half of one in place of a good one.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::Error;

/// How many links in a row are followed.
const MOST_LINKS: usize = 40;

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

/// The file that writing to `path` gives, though it may not exist yet. A link stays, and what it leads to is written.
pub fn destination(path: &Path) -> PathBuf {
    let followed = |path: &PathBuf| Some(path.with_file_name("").join(path.read_link().ok()?));
    let end = std::iter::successors(Some(path.to_owned()), followed).take(MOST_LINKS).last().unwrap_or_default();
    let resolved = || {
        let whole = std::path::absolute(&end).ok()?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    resolved().unwrap_or(end)
}

/// Refuses a file at `path`, unless it is empty or its text `is_own`. For a file whose name the user did not choose.
pub fn ensure_own(path: &Path, is_own: impl Fn(&str) -> bool) -> Result<(), Error> {
    let old = if path.is_file() { read(path)? } else { Vec::new() };
    match old.is_empty() || is_own(&crate::decode(&old)) {
        true => Ok(()),
        false => Err(Error::Foreign(path.to_owned())),
    }
}

/// Copies a file to `NAME.orig`, or to `NAME.orig.2` and so on if that is taken, and gives the path of the copy.
pub fn keep_original(path: &Path) -> Result<PathBuf, Error> {
    let first = path.with_added_extension("orig");
    let mut copies = std::iter::once(first.clone()).chain((2..).map(|n| first.with_added_extension(format!("{n}"))));
    let copy = copies.find(|copy| copy.symlink_metadata().is_err()).expect("the names have no end");
    let copied = std::fs::copy(path, &copy).and_then(|_| std::fs::File::open(&copy)?.sync_all());
    copied.map_err(failed("write", &copy))?;
    Ok(copy)
}

/// Writes files, and the folders that they are in. One that is replaced keeps its permissions. None takes its place until all are written.
pub fn write_all<P: AsRef<Path>, T: AsRef<[u8]>>(files: &[(P, T)]) -> Result<(), Error> {
    let mut drafts = Vec::new();
    for (path, text) in files {
        let path = path.as_ref();
        // A device, such as standard output, cannot be replaced; nor should the file that it was sent to.
        let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it));
        let existing = path.metadata().ok();
        if is_stream || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            let opened = std::fs::OpenOptions::new().append(true).open(path);
            opened.and_then(|mut device| device.write_all(text.as_ref())).map_err(failed("write", path))?;
            continue;
        }
        let place = destination(path);
        let mut draft = with_mode(builder(), 0o666).tempfile_in(parent(&place)?).map_err(failed("write", path))?;
        // A write that fails only when it reaches the disk must not cost the file that was there.
        let is_replaced = existing.is_some();
        draft
            .as_file_mut()
            .write_all(text.as_ref())
            .and_then(|()| existing.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions())))
            .and_then(|()| if is_replaced { draft.as_file().sync_all() } else { Ok(()) })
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
pub fn write_folder(path: &Path, files: &[(String, impl AsRef<[u8]>)]) -> Result<(), Error> {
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
pub fn read_json<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T, Error> {
    let malformed = |why: String| Error::Malformed { path: path.to_owned(), why };
    let text = crate::decode(&read(path)?);
    let value: serde_json::Value = serde_json::from_str(&text).map_err(|error| malformed(error.to_string()))?;
    match value["version"].as_u64() {
        None => Err(malformed("it has no format `version` that is a whole number".to_owned())),
        Some(version) if version > newest => Err(malformed(too_new(version, newest))),
        Some(_) => serde_json::from_str(&text).map_err(|error| malformed(error.to_string())),
    }
}

/// `value` as JSON, indented and with a final newline.
pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("a report has only strings for keys") + "\n"
}

/// Eight hexadecimal digits that stand for `text`. It is FNV-1a, to be the same in every release and on every machine.
pub fn digest(text: &str) -> String {
    let hash = text.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{hash:08x}")
}

/// What is said of a file from a later release.
pub fn too_new(version: u64, newest: u64) -> String {
    format!("it has format version {version}, and this Sheen reads up to {newest}: upgrade Sheen")
}

/// The paths in a folder, in the order of their names.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let listed = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(failed("read", folder))?;
    paths.sort();
    Ok(paths)
}

/// The files in `folder` and in the folders within it, in the order of their names. Hidden ones are left out.
pub fn files_within(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    // A link may lead back to a folder that was seen.
    let (mut files, mut pending, mut seen) = (Vec::new(), vec![folder.to_owned()], Vec::new());
    while let Some(folder) = pending.pop() {
        let identity = folder.canonicalize().map_err(failed("read", &folder))?;
        let entries = if seen.contains(&identity) { Vec::new() } else { list(&folder)? };
        seen.push(identity);
        let is_hidden = |path: &PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        for path in entries.into_iter().filter(|path| !is_hidden(path)) {
            if path.is_dir() { pending.push(path) } else { files.push(path) }
        }
    }
    files.sort();
    Ok(files)
}

/// Copies a folder, whole or not at all, unless the copy is there already.
pub fn copy_folder(from: &Path, to: &Path) -> Result<(), Error> {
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
