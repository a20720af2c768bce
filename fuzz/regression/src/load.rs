//! Reads the programs of the models, and tells those that are tested from those that others only include.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use sheen_files::store;
use sheen_frontend::{Loaded, Options, load};
use sheen_harness::Error;
use sheen_language::Dialect;

use crate::{ModelFiles, Subject};

/// A subject whose program has been read.
pub enum Read {
    /// A model, its program or why there is none, and the files whose nodes have cases beside them.
    Model(ModelFiles, Result<Box<Loaded>, String>, Arc<FxHashSet<PathBuf>>),
    /// The folder of a finding.
    Finding(PathBuf),
}

pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The options for the program of `files`. One that has been recorded is read as it was then.
fn options_for(files: &ModelFiles, options: &Options) -> Result<Options, Error> {
    let mut options = Options { lenient: files.is_recorded(), ..options.for_file(&files.path)? };
    let recorded = || files.cases.iter().any(|case| case.is_in_lustrec()).then_some(Dialect::Lustrec);
    options.settings.dialect = options.settings.dialect.or_else(recorded);
    Ok(options)
}

/// Reads each program. Of the files without cases, it leaves out those that have no node, and those that are no program alone
/// but are included by one.
pub fn read_all(subjects: Vec<Subject>, options: &Options) -> Vec<Read> {
    let read = |subject: &Subject| {
        let Subject::Model(files) = subject else { return None };
        let loaded = options_for(files, options).and_then(|it| Ok(load(&files.path, &store::read(&files.path)?, &it)));
        let refusal = |why: String| Error::malformed(&files.path, format!("it is refused\n{}", why.trim_end()));
        Some(match loaded {
            Ok(Ok(loaded)) => Ok(Box::new(loaded)),
            Ok(Err(rejected)) => Err((refusal(rejected.to_string()), rejected.has_no_node())),
            Err(error) => Err((error, false)),
        })
    };
    let programs: Vec<_> = subjects.par_iter().map(read).collect();
    let accepted = || programs.iter().flatten().flatten();
    let included = FxHashSet::from_iter(accepted().flat_map(|it| it.sources.paths().skip(1)).map(identity));
    let tested = Arc::new(FxHashSet::from_iter(accepted().flat_map(|it| it.sources.paths().next()).map(identity)));
    let kept = |(subject, program)| match (subject, program) {
        (Subject::Finding(folder), _) => Some(Read::Finding(folder)),
        (Subject::Model(files), Some(Err((_, has_no_node))))
            if files.cases.is_empty()
                && !tested.is_empty()
                && (has_no_node || included.contains(&identity(&files.path))) =>
        {
            None
        }
        (Subject::Model(files), program) => {
            let program: Result<_, (Error, bool)> = program?;
            Some(Read::Model(files, program.map_err(|(error, _)| format!("{error}\n")), Arc::clone(&tested)))
        }
    };
    subjects.into_iter().zip(programs).filter_map(kept).collect()
}

/// `loaded` once more, with other `options`.
pub(crate) fn again(loaded: &Loaded, change: impl FnOnce(&mut Options)) -> Result<Loaded, String> {
    let (mut options, (path, text)) =
        (loaded.options().clone(), loaded.sources.files().next().ok_or("it has no file")?);
    change(&mut options);
    load(path, text.as_bytes(), &options).map_err(|rejected| format!("`{}` is refused\n{rejected}", path.display()))
}

/// The first constant that `options` give a value, and that no program of `subjects` has a use for.
pub fn unused_constant<'o>(subjects: &[Subject], options: &'o Options) -> Option<&'o str> {
    let may_use = |subject: &Subject, constant: &(String, String)| {
        let Subject::Model(ModelFiles { path, .. }) = subject else { return false };
        let (Ok(text), Ok(options)) = (store::read(path), options.for_file(path)) else { return true };
        let read = |shared_constants| {
            load(path, &text, &Options { constants: vec![constant.clone()], shared_constants, ..options.clone() })
        };
        // Of a program that is refused anyway, there is no telling.
        read(false).is_ok() || read(true).is_err_and(|rejected| !rejected.has_no_node())
    };
    let unused = options.constants.iter().find(|constant| !subjects.iter().any(|it| may_use(it, constant)));
    unused.map(|(name, _)| name.as_str())
}
