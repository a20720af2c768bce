//! The cases that guided campaigns have kept: for each, `SEED.lus` and `SEED.csv`, beside a `corpus.json`; and the
//! program as a tool reads it, in the folder `tool`.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sheen_case::Case;
use sheen_files::{Kind, Output, has_extension, store, write_all};
use sheen_harness::{Error, Outsider};

use super::Signal;
use crate::stored::read_case;

/// The version of the format of a corpus.
const VERSION: u64 = 1;

const MANIFEST: &str = "corpus.json";

/// What the cases of a corpus were kept for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Manifest {
    version: u64,
    /// The name of the pass or the tool.
    subject: String,
    signal: Signal,
}

/// The cases of some folders. The first of those gets what a campaign keeps.
#[derive(Clone, Debug)]
pub struct Corpus {
    folder: PathBuf,
    manifest: Option<Manifest>,
    /// The smallest first, each with its program's file.
    pub(super) cases: Vec<(PathBuf, Case)>,
}

/// The seed that the file of a case is named after.
fn seed_of(path: &Path) -> Option<u64> {
    let stem = path.file_stem()?.to_str().filter(|it| it.len() == 16 && has_extension(path, &["lus"]))?;
    u64::from_str_radix(stem, 16).ok()
}

impl Corpus {
    /// Reads `folder`, which need not exist, and the `others`, which must.
    pub fn open(folder: &Path, others: &[PathBuf]) -> Result<Corpus, Error> {
        let (mut cases, manifest) = (Vec::new(), folder.join(MANIFEST));
        Output::reserve(&manifest, Kind::REPLACED)?;
        for folder in std::iter::once(folder).chain(others.iter().map(PathBuf::as_path)) {
            if folder.join(MANIFEST).exists() {
                store::read_json::<Manifest>(&folder.join(MANIFEST), VERSION)?;
            }
            for (seed, path) in store::list(folder)?.into_iter().filter_map(|path| Some((seed_of(&path)?, path))) {
                match read_case(&path, &path.with_extension("csv"), seed) {
                    // Another shard has just removed it.
                    Err(_) if !path.exists() => {}
                    case => cases.push((path, case?)),
                }
            }
        }
        cases.sort_by_cached_key(|(_, case)| (case.program.operators()[case.program.main.index()], case.seed));
        let manifest = manifest.exists().then(|| store::read_json(&manifest, VERSION)).transpose()?;
        Ok(Corpus { folder: folder.to_owned(), manifest, cases })
    }

    fn path(&self, case: &Case) -> PathBuf {
        self.folder.join(format!("{:016x}.lus", case.seed))
    }

    /// Where `case` is in the syntax of `subject`. Some tools name a module after its file, which must then begin with a letter.
    fn tool_path(&self, case: &Case, subject: &dyn Outsider) -> Option<PathBuf> {
        Some(self.folder.join(format!("tool/case_{:016x}.{}", case.seed, subject.extension()?)))
    }

    /// Stores what is not yet there of `case`. The program comes last, so that none is without its inputs.
    pub(super) fn add(&self, case: &Case, subject: &dyn Outsider) -> Result<(), Error> {
        let path = self.path(case);
        let files = [(path.with_extension("csv"), case.inputs_csv()), (path, case.program.to_string())];
        let missing = self.tool_path(case, subject).filter(|path| !path.exists());
        let spelled = missing.and_then(|path| Some((path, subject.spelled(case)?)));
        for (path, text) in spelled.into_iter().chain(files).filter(|(path, _)| !path.exists()) {
            Output::claim(&path, Kind { is_derived: true, ..Kind::REPLACED })?.write(text)?;
        }
        Ok(())
    }

    /// Removes the cases of its own folder among the `redundant`, and says how many. What is redundant for one tool or one
    /// signal need not be for another, so a corpus that was made for another loses none.
    pub(super) fn prune(&self, subject: &dyn Outsider, signal: Signal, redundant: &[usize]) -> Result<usize, Error> {
        let manifest = Manifest { version: VERSION, subject: subject.name().to_owned(), signal };
        if self.manifest.is_none() {
            write_all(&[(Output::claim(&self.folder.join(MANIFEST), Kind::REPLACED)?, store::json(&manifest))])?;
        }
        let is_own =
            |(path, case): &&(PathBuf, Case)| *path == self.path(case) && self.manifest.as_ref() == Some(&manifest);
        let own = redundant.iter().map(|&position| &self.cases[position]).filter(is_own);
        // Another shard may have removed it.
        let is_removed = |(path, case): &&(PathBuf, Case)| {
            let others = self.tool_path(case, subject).into_iter().chain([path.with_extension("csv")]);
            std::iter::once(path.clone()).chain(others).filter(|path| std::fs::remove_file(path).is_ok()).count() > 0
        };
        Ok(own.filter(is_removed).count())
    }
}
