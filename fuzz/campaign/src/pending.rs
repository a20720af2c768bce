//! Failures that there was no time to explain. Each is stored as far as it was shrunk, in the folder `pending` of the output,
//! and the next campaign with that output goes on with it.

use std::path::{Path, PathBuf};

use sheen_files::store;
use sheen_harness::Error;

use crate::{MANIFEST, StoredFinding};

/// How many are stored by one campaign. The others are only counted.
pub(crate) const MOST_STORED: usize = 4;

pub(crate) fn folder(out: &Path) -> PathBuf {
    out.join("pending")
}

/// Those that an earlier campaign has left in `out`.
pub(crate) fn stored(out: &Path) -> Vec<StoredFinding> {
    let folders = store::list(&folder(out)).unwrap_or_default().into_iter().filter(|it| it.join(MANIFEST).is_file());
    folders.filter_map(|it| StoredFinding::open(&it).ok()).filter(StoredFinding::is_pending).collect()
}

/// Removes one that has been gone on with, and the folder of them all if that is the last.
pub(crate) fn settle(finding: &StoredFinding) -> Result<(), Error> {
    std::fs::remove_dir_all(finding.folder()).map_err(store::failed("remove", finding.folder()))?;
    let _ = finding.folder().parent().filter(|it| it.ends_with("pending")).map(std::fs::remove_dir);
    Ok(())
}
