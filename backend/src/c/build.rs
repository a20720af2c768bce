//! The compilers and the flags that generated C is built with.

use std::ffi::OsString;
use std::path::Path;

/// How C is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    /// `$CC`, or else `cc`, without optimization.
    Plain,
    /// The same with `-O2`.
    Optimized,
    /// The same with `-O3`, `-march=native` if it has that, and leave to fuse operators on floats.
    Native,
    /// `clang` with those flags.
    Clang,
    /// `tcc`, which compiles some forty times faster.
    Tiny,
    /// `$CC` with UndefinedBehaviorSanitizer and AddressSanitizer.
    Sanitized,
    /// `clang` with MemorySanitizer, checking parameters too.
    MemorySanitized,
}

impl Build {
    /// The words that run the compiler, and its flags.
    pub(super) fn command(self) -> (Vec<OsString>, &'static str) {
        // With `-std=c99`, GCC fuses nothing unless it is told to, as it is by default.
        let native = "-O3 -march=native -ffp-contract=fast";
        match self {
            Build::Plain => (cc(), "-O0"),
            Build::Optimized => (cc(), "-O2"),
            Build::Native => (cc(), native),
            Build::Clang => (vec!["clang".into()], native),
            Build::Tiny => (vec!["tcc".into()], ""),
            Build::Sanitized => {
                (cc(), "-O0 -fsanitize=undefined,address,float-cast-overflow -fno-sanitize-recover=all")
            }
            Build::MemorySanitized => (vec!["clang".into()], "-O0 -fsanitize=memory -fsanitize-memory-param-retval"),
        }
    }
}

/// `$CC`, which is a file or some words, or else `cc`.
fn cc() -> Vec<OsString> {
    let named = std::env::var_os("CC").unwrap_or_default();
    match named.to_str() {
        Some(words) if words.trim().is_empty() => vec!["cc".into()],
        Some(words) if !Path::new(words).is_file() => words.split_whitespace().map(OsString::from).collect(),
        _ => vec![named],
    }
}
