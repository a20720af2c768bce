//! Which files of a folder are cases.

use std::path::{Path, PathBuf};

use sheen_campaign::MANIFEST;
use sheen_files::store;
use sheen_frontend::Settings;
use sheen_harness::Error;

use crate::Test;

/// The extensions that a file of inputs may have.
const INPUTS: [&str; 3] = [".in.csv", ".in.json", ".in.rif"];

/// The cases in `path` and the folders within it, in the order of their names; or those that the file `path` is part of.
pub fn discover(path: &Path) -> Result<Vec<Test>, Error> {
    if !path.is_file() {
        return in_depth(path, &mut Vec::new());
    }
    let folder = path.parent().filter(|up| !up.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let has_it = |test: &Test| matches!(test, Test::Model { program, inputs, .. } if [program, inputs].iter().any(|it| name(it) == name(path)));
    Ok(models(folder, &store::list(folder)?, &name(path))?.into_iter().filter(has_it).collect())
}

/// `seen` are the folders so far, since a link may lead back to one.
fn in_depth(folder: &Path, seen: &mut Vec<PathBuf>) -> Result<Vec<Test>, Error> {
    let identity = folder.canonicalize().map_err(store::failed("read", folder))?;
    if seen.contains(&identity) {
        return Ok(Vec::new());
    }
    seen.push(identity);
    if folder.join(MANIFEST).is_file() {
        return Ok(vec![Test::Finding(folder.to_owned())]);
    }
    let (entries, mut tests) = (store::list(folder)?, Vec::new());
    for test in models(folder, &entries, "")? {
        let Test::Model { program, .. } = &test else { continue };
        tests.extend((!Settings::of(program)?.is_ignored).then_some(test));
    }
    for inner in entries.iter().filter(|entry| entry.is_dir() && !name(entry).starts_with('.')) {
        tests.extend(if Settings::of(inner)?.is_ignored { Vec::new() } else { in_depth(inner, seen)? });
    }
    tests.sort_by(|a, b| a.path().cmp(b.path()));
    Ok(tests)
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A case for each file of inputs among `entries`; and one whose inputs are missing for each expected trace, and for each
/// program, that is in no other. A file of Heptagon may be only a module, so that is for the one that is `named`.
fn models(folder: &Path, entries: &[PathBuf], named: &str) -> Result<Vec<Test>, Error> {
    let names: Vec<String> = entries
        .iter()
        .filter(|entry| !entry.is_dir())
        .map(|entry| name(entry))
        .filter(|it| !it.starts_with('.'))
        .collect();
    let ending = |suffix: &'static str| names.iter().filter_map(move |name| Some((name.strip_suffix(suffix)?, suffix)));
    let program = |stem: &str| match ["lus", "ept"].map(|extension| folder.join(format!("{stem}.{extension}"))) {
        [lustre, heptagon] if !lustre.is_file() && heptagon.is_file() => heptagon,
        [lustre, _] => lustre,
    };
    let owner = |case: &'_ str| match case.rsplit_once('.').filter(|_| !program(case).is_file()) {
        Some((stem, label)) => (program(stem), Some(label.to_owned())),
        None => (program(case), None),
    };
    let mut cases = std::collections::BTreeMap::new();
    for (case, suffix) in INPUTS.into_iter().flat_map(ending) {
        if let Some(other) = cases.insert(case, suffix) {
            let [a, b] = [other, suffix].map(|suffix| folder.join(format!("{case}{suffix}")));
            let (a, b) = (a.display(), b.display());
            return Err(Error::Impossible(format!("`{a}` and `{b}` would share an expected trace: give one a label")));
        }
    }
    for (case, _) in ending(".out.csv").filter(|(case, _)| owner(case).0.is_file()) {
        cases.entry(case).or_insert(INPUTS[0]);
    }
    let tested: rustc_hash::FxHashSet<PathBuf> = cases.keys().map(|case| owner(case).0).collect();
    let stems = ending(".lus").map(|(stem, _)| stem).chain(named.strip_suffix(".ept"));
    cases.extend(stems.filter(|stem| !tested.contains(&program(stem))).map(|stem| (stem, INPUTS[0])));
    let test = |(case, suffix): (&str, &str)| {
        let (program, label) = owner(case);
        Test::Model { program, label, inputs: folder.join(format!("{case}{suffix}")) }
    };
    Ok(cases.into_iter().map(test).collect())
}
