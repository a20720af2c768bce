//! What is learned about a finding after it was stored: further triggers, and a smaller case. It is kept in the folder
//! `learned` of the finding, a file for each thing, so that shards can share that.

use std::path::Path;

use serde::{Deserialize, Serialize};
use sheen_case::Case;
use sheen_cause::Trigger;
use sheen_files::{Kind, Output, store, write_all};
use sheen_harness::Error;

/// The version of the format of a trigger.
const VERSION: u64 = 1;

/// The file of the first trigger of a finding.
pub(crate) const TRIGGER: &str = "trigger.json";

pub(crate) const FOLDER: &str = "learned";

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    trigger: Trigger,
}

pub(crate) fn text(trigger: &Trigger) -> String {
    store::json(&Stored { version: VERSION, trigger: trigger.clone() })
}

/// The triggers of the finding in `folder`. One that cannot be read is learned again.
pub(crate) fn triggers(folder: &Path) -> Vec<Trigger> {
    let later = store::list(&folder.join(FOLDER))
        .unwrap_or_default()
        .into_iter()
        .filter(|it| sheen_files::has_extension(it, &["json"]));
    let files = std::iter::once(folder.join(TRIGGER)).chain(later);
    files.filter_map(|path| store::read_json(&path, VERSION).ok()).map(|it: Stored| it.trigger).collect()
}

fn save(folder: &Path, files: &[(&str, String)]) -> Result<(), Error> {
    let claim = |(name, text): &(&str, String)| {
        Ok((Output::claim(&folder.join(FOLDER).join(name), Kind::REPLACED)?, text.clone()))
    };
    Ok(write_all(&files.iter().map(claim).collect::<Result<Vec<_>, Error>>()?)?)
}

pub(crate) fn save_trigger(folder: &Path, trigger: &Trigger) -> Result<(), Error> {
    let text = text(trigger);
    save(folder, &[(&format!("{}.json", store::digest(&text)), text.clone())])
}

/// Keeps how far the shrinking of its case has come.
pub(crate) fn save_case(folder: &Path, case: &Case) -> Result<(), Error> {
    save(folder, &[("program.lus", case.program.to_string()), ("inputs.csv", case.inputs_csv())])
}
