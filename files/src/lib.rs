//! Bytes as text, and writes that lose nothing: neither a file of the user's, nor half of a good one.
//!
//! It depends on no other crate of Sheen.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("new/model.lus");
//! sheen_files::Output::claim(&path, sheen_files::Kind::PROGRAM)?.write(b"-- caf\xe9\r\n")?;
//! assert_eq!(sheen_files::decode(&sheen_files::store::read(&path)?), "-- caf\u{fffd}\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod markdown;
mod output;
pub mod store;
mod text;

pub use output::{Kind, Output, write_all};
pub use text::{NOT_UTF8, decode, decoding, on_one_line};

/// What is wrong with a file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file could not be read or written.
    #[error("cannot {verb} `{}`: {cause}", path.display())]
    File {
        /// What was tried.
        verb: &'static str,
        /// The file.
        path: std::path::PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A file does not hold what it should.
    #[error("{}: {why}", path.display())]
    Malformed {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        why: String,
    },
    /// A file of the user's has the name that one of Sheen's would get.
    #[error("`{}` was not written by Sheen as {kind}, so it is not replaced: move it, or choose another path", path.display())]
    Foreign {
        /// The file.
        path: std::path::PathBuf,
        /// What was to be written.
        kind: &'static str,
    },
    /// A file that is to be written has another use in the same command.
    #[error("`{}` is read or written by this command already, so it is not replaced", .0.display())]
    InUse(std::path::PathBuf),
}

/// Whether the extension of `path` is one of these, in any letter case.
pub fn has_extension(path: &std::path::Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|it| found.eq_ignore_ascii_case(it)))
}
