//! Which files of a folder are cases.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_campaign::MANIFEST;
use sheen_files::store;
use sheen_frontend::Settings;
use sheen_harness::Error;

use crate::ModelFiles;
use crate::files::{CaseFiles, INPUTS};

/// What has cases.
#[derive(Clone, Debug)]
pub enum Subject {
    /// A program.
    Model(ModelFiles),
    /// The folder of a finding, whose fault should be gone.
    Finding(PathBuf),
}

/// The models of one folder, by the names of their programs.
type Models = BTreeMap<String, Vec<CaseFiles>>;

/// What is in these folders and in those within them, and what these files are part of.
pub fn discover(paths: &[PathBuf]) -> Result<Vec<Subject>, Error> {
    let (mut found, mut seen, mut listed) = (Vec::new(), FxHashSet::default(), BTreeMap::new());
    for path in paths {
        let before = found.len();
        if path.is_file() {
            let folder = path.with_file_name("");
            let models = match listed.entry(folder.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(models(&folder, &store::list(&Path::new(".").join(&folder))?)?),
            };
            found.extend(named(&folder, models, &name(path)).map(Subject::Model));
        } else if in_depth(path, &mut seen, &mut found)? {
            continue;
        }
        if found.len() == before {
            let path = path.display();
            return Err(Error::Impossible(format!(
                "there is no `.lus` file, no `.ept` file and no finding in `{path}`"
            )));
        }
    }
    Ok(merged(found))
}

/// The model that has the file with this `name`. If that is a trace, only its case is chosen.
fn named(folder: &Path, models: &Models, name: &str) -> Option<ModelFiles> {
    if let Some(cases) = models.get(name) {
        return Some(ModelFiles { path: folder.join(name), cases: cases.clone(), is_whole: true });
    }
    let has_it = |case: &CaseFiles| case.inputs.ends_with(name) || case.outputs().ends_with(name);
    let (program, cases) = models.iter().find(|(_, cases)| cases.iter().any(has_it))?;
    let cases = cases.iter().map(|case| CaseFiles { is_chosen: has_it(case), ..case.clone() }).collect();
    Some(ModelFiles { path: folder.join(program), cases, is_whole: false })
}

/// One subject for a model that was named several times.
fn merged(found: Vec<Subject>) -> Vec<Subject> {
    let (mut all, mut places) = (Vec::new(), FxHashMap::default());
    for subject in found {
        let Subject::Model(model) = &subject else {
            all.push(subject);
            continue;
        };
        let folder = Path::new(".").join(model.path.with_file_name("")).canonicalize().ok();
        let place = *places.entry((folder, name(&model.path))).or_insert(all.len());
        match all.get_mut(place) {
            Some(Subject::Model(first)) => {
                first.is_whole |= model.is_whole;
                first.cases.iter_mut().zip(&model.cases).for_each(|(case, again)| case.is_chosen |= again.is_chosen);
            }
            _ => all.push(subject),
        }
    }
    all
}

/// Adds what is in `folder`, unless that has been `seen`, and then says so. A link may lead back to a folder.
fn in_depth(folder: &Path, seen: &mut FxHashSet<PathBuf>, found: &mut Vec<Subject>) -> Result<bool, Error> {
    if !seen.insert(folder.canonicalize().map_err(store::failed("read", folder))?) {
        return Ok(true);
    }
    if folder.join(MANIFEST).is_file() {
        found.push(Subject::Finding(folder.to_owned()));
        return Ok(false);
    }
    let entries = store::list(folder)?;
    let models = models(folder, &entries)?.into_iter().map(|(name, cases)| (folder.join(name), Some(cases)));
    let inner = entries.iter().filter(|entry| entry.is_dir() && !name(entry).starts_with('.'));
    for (path, cases) in BTreeMap::from_iter(inner.map(|it| (it.clone(), None)).chain(models)) {
        match cases {
            _ if Settings::of(&path)?.is_ignored => {}
            Some(cases) => found.push(Subject::Model(ModelFiles { path, cases, is_whole: true })),
            None => _ = in_depth(&path, seen, found)?,
        }
    }
    Ok(false)
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Each program among `entries`, with a case for each file of inputs and for each expected trace. Inputs without a program are
/// listed under the one that is missing.
fn models(folder: &Path, entries: &[PathBuf]) -> Result<Models, Error> {
    let files = entries.iter().filter(|entry| !entry.is_dir()).map(|entry| name(entry));
    let names = std::collections::BTreeSet::from_iter(files.filter(|it| !it.starts_with('.')));
    let ending = |suffix: &'static str| names.iter().filter_map(move |name| Some((name.strip_suffix(suffix)?, suffix)));
    let program =
        |stem: &str| ["lus", "ept"].map(|it| format!("{stem}.{it}")).into_iter().find(|it| names.contains(it));
    let owner = |case: &'_ str| match (program(case), case.rsplit_once('.')) {
        (None, Some((stem, label))) => (program(stem).unwrap_or(format!("{stem}.lus")), Some(label.to_owned())),
        (own, _) => (own.unwrap_or(format!("{case}.lus")), None),
    };
    let mut cases = BTreeMap::new();
    for (case, suffix) in INPUTS.into_iter().flat_map(ending) {
        if let Some(other) = cases.insert(case, suffix) {
            let [a, b] = [other, suffix].map(|suffix| folder.join(format!("{case}{suffix}")));
            let (a, b) = (a.display(), b.display());
            return Err(Error::Impossible(format!("`{a}` and `{b}` would share an expected trace: give one a label")));
        }
    }
    for (case, _) in ending(".out.csv").filter(|(case, _)| names.contains(&owner(case).0)) {
        cases.entry(case).or_insert(INPUTS[0]);
    }
    let programs = [".lus", ".ept"].into_iter().flat_map(ending).filter_map(|(stem, _)| program(stem));
    let mut models = Models::from_iter(programs.map(|name| (name, Vec::new())));
    for (case, suffix) in cases {
        let (program, label) = owner(case);
        let inputs = folder.join(format!("{case}{suffix}"));
        models.entry(program).or_default().push(CaseFiles { label, inputs, is_chosen: true });
    }
    Ok(models)
}
