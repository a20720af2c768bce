//! Reading files, and writing whole folders. A single file is written through an [`Output`](crate::Output).

use std::fs::File;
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

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The folder of `path`, which is made if need be.
pub(crate) fn parent(path: &Path) -> Result<&Path, Error> {
    let folder = folder_of(path);
    std::fs::create_dir_all(folder).map_err(failed("create", folder)).map(|()| folder)
}

/// Temporary files or folders that have the permissions of any other once they are in place.
fn builder(#[cfg_attr(not(unix), allow(unused_variables))] mode: u32) -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".sheen-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    builder
}

pub(crate) fn draft_in(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    builder(0o666).tempfile_in(folder)
}

/// Makes the name of the file at `path` reach the disk, where a folder can be opened for that.
pub(crate) fn sync_folder(path: &Path) -> Result<(), Error> {
    File::open(folder_of(path)).map_or(Ok(()), |folder| folder.sync_all()).map_err(failed("write", path))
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

/// Copies a file to `NAME.orig`, or to `NAME.orig.2` and so on if that is taken, and gives the path of the copy.
pub fn keep_original(path: &Path) -> Result<PathBuf, Error> {
    let first = path.with_added_extension("orig");
    let mut copies = std::iter::once(first.clone()).chain((2..).map(|n| first.with_added_extension(format!("{n}"))));
    let copy = copies.find(|copy| copy.symlink_metadata().is_err()).expect("the names have no end");
    let mut draft = draft_in(folder_of(path)).map_err(failed("write", &copy))?;
    let mut copied = || {
        io::copy(&mut File::open(path)?, &mut draft)?;
        draft.as_file().set_permissions(path.metadata()?.permissions())?;
        draft.as_file().sync_all()
    };
    copied().and_then(|()| Ok(draft.persist_noclobber(&copy)?)).map_err(failed("write", &copy))?;
    sync_folder(&copy).map(|()| copy)
}

/// Writes a new folder of files, whole or not at all. If it is there already, it is left as it is.
pub fn write_folder(path: &Path, files: &[(String, impl AsRef<[u8]>)]) -> Result<(), Error> {
    let draft = builder(0o777).tempdir_in(parent(path)?).map_err(failed("write", path))?;
    let write = |path: &Path, text: &[u8]| {
        std::fs::create_dir_all(folder_of(path))?;
        let mut file = File::create(path)?;
        file.write_all(text).and_then(|()| file.sync_all())
    };
    for (name, text) in files {
        write(&draft.path().join(name), text.as_ref()).map_err(failed("write", path))?;
    }
    files.last().map_or(Ok(()), |(name, _)| sync_folder(&draft.path().join(name)))?;
    match std::fs::rename(draft.path(), path) {
        Err(_) if path.is_dir() => Ok(()),
        renamed => renamed.map_err(failed("write", path)).and_then(|()| sync_folder(path)),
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
    format!("{:08x}", digest_of(text.bytes()))
}

pub(crate) fn digest_of(bytes: impl Iterator<Item = u8>) -> u32 {
    bytes.fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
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
