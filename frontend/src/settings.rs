//! `.sheen.toml`: what holds of the programs in a folder, and in the folders within it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Deserialize;
use sheen_files::{Error, decode, store};
use sheen_language::{Dialect, Numbers, join};
use toml::{Spanned, Value};

/// The name of the file.
const FILE: &str = ".sheen.toml";

/// The version of its format.
const VERSION: u64 = 1;

/// What the settings files above a program say of it. For each key, the nearest file that has it counts.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Its dialect, unless it states one.
    pub dialect: Option<Dialect>,
    /// Its numbers, unless it states them.
    pub numbers: Option<Numbers>,
    /// Values for the constants that it declares without one, the nearest last.
    pub constants: Vec<(String, String)>,
    /// The C files of its external functions.
    pub link: Vec<PathBuf>,
    /// Its main node.
    pub main: Option<String>,
    /// Whether it is left out of a search of its folder.
    pub is_ignored: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    version: Option<u64>,
    dialect: Option<Spanned<String>>,
    numbers: Option<Spanned<String>>,
    link: Option<Vec<PathBuf>>,
    #[serde(default)]
    ignore: Vec<Spanned<String>>,
    #[serde(default)]
    constants: BTreeMap<String, Value>,
    #[serde(default)]
    main: BTreeMap<Spanned<String>, String>,
}

impl Settings {
    /// Those of the file or the folder at `path`.
    pub fn of(path: &Path) -> Result<Settings, Error> {
        let folder = path.parent().filter(|up| !up.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (mut settings, Ok(folder)) = (Settings::default(), folder.canonicalize()) else {
            return Ok(Settings::default());
        };
        let path = folder.join(path.file_name().unwrap_or_default());
        let files = Vec::from_iter(folder.ancestors().map(|folder| folder.join(FILE)).filter(|file| file.is_file()));
        files.iter().rev().try_for_each(|file| settings.add(file, &path))?;
        Ok(settings)
    }

    /// Takes what `file` says of the program at `path`.
    fn add(&mut self, file: &Path, path: &Path) -> Result<(), Error> {
        let (text, folder) = (decode(&store::read(file)?), file.with_file_name(""));
        let malformed = |at: Option<std::ops::Range<usize>>, why: &dyn std::fmt::Display| {
            let line = at.map(|at| format!("line {}: ", text[..at.start].matches('\n').count() + 1));
            Error::Malformed { path: file.to_owned(), why: format!("{}{why}", line.unwrap_or_default()) }
        };
        let written: Written = toml::from_str(&text).map_err(|error| malformed(error.span(), &error.message()))?;
        if let Some(version) = written.version.filter(|&version| version > VERSION) {
            return Err(malformed(None, &store::too_new(version, VERSION)));
        }
        fn parsed<T: FromStr>(word: Option<Spanned<String>>) -> Result<Option<T>, (std::ops::Range<usize>, T::Err)> {
            word.map(|word| word.get_ref().parse().map_err(|why| (word.span(), why))).transpose()
        }
        let located = |(at, why): (_, String)| malformed(Some(at), &why);
        self.dialect = parsed(written.dialect).map_err(located)?.or(self.dialect);
        self.numbers = parsed(written.numbers).map_err(located)?.or(self.numbers);
        self.constants.extend(written.constants.iter().map(|(name, value)| (name.clone(), cells(value))));
        if let Some(link) = written.link {
            if !is_trusted(file, path) {
                return Err(malformed(None, &"it names C to run, and belongs to another user than the program"));
            }
            self.link = link.iter().map(|name| folder.join(name)).collect();
        }
        let matches = |pattern: &Spanned<String>| {
            let glob = glob::Pattern::new(pattern.get_ref().trim_start_matches("./").trim_end_matches('/'));
            let glob = glob.map_err(|error| malformed(Some(pattern.span()), &error.msg))?;
            let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
            Ok(path.strip_prefix(&folder).unwrap_or(path).ancestors().any(|it| glob.matches_path_with(it, options)))
        };
        for pattern in &written.ignore {
            self.is_ignored |= matches(pattern)?;
        }
        for (pattern, node) in written.main {
            self.main = matches(&pattern)?.then_some(node).or(self.main.take());
        }
        Ok(())
    }
}

/// A value as `--const` takes it.
fn cells(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::Boolean(bit) => bit.to_string(),
        Value::Array(parts) => join(parts.iter().map(cells), ", "),
        Value::Datetime(_) | Value::Table(_) => format!("a {}", value.type_str()),
    }
}

/// Whether `file` is the administrator's, or has the owner of `program`. Anyone can leave one in a shared folder.
#[cfg(unix)]
fn is_trusted(file: &Path, program: &Path) -> bool {
    let owner = |path: &Path| path.metadata().ok().map(|it| std::os::unix::fs::MetadataExt::uid(&it));
    owner(file) == Some(0) || owner(program).is_none_or(|user| owner(file) == Some(user))
}

#[cfg(not(unix))]
fn is_trusted(_: &Path, _: &Path) -> bool {
    true
}
