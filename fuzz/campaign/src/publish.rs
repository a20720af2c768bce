//! The files of a report.

use std::path::{Path, PathBuf};

use sheen_files::store;
use sheen_harness::Error;

use crate::{CampaignReport, Shards};

impl CampaignReport {
    /// Writes it in the folder `out` as JSON and as a page, and gives the path of the page. The files of a shard have
    /// its number in their names, so that shards can share a folder.
    pub fn store(&self, out: &Path) -> Result<PathBuf, Error> {
        let [json, html] = CampaignReport::files(out, self.shards.as_ref())?;
        store::write_all(&[(&json, self.to_json()), (&html, crate::page::of_campaign(self))])?;
        Ok(html)
    }

    /// Where the report of `shards` and its page go in `out`, unless a file that Sheen did not write is in the way.
    pub fn files(out: &Path, shards: Option<&Shards>) -> Result<[PathBuf; 2], Error> {
        let stem = match shards {
            Some(Shards { numbers, of }) if let [number] = numbers[..] => format!("report-{number}-of-{of}"),
            _ => "report".to_owned(),
        };
        let [json, html] = ["json", "html"].map(|extension| out.join(format!("{stem}.{extension}")));
        store::ensure_own(&json, |text| {
            ["\"version\"", "\"release\"", "\"unexamined\""].iter().all(|it| text.contains(it))
        })?;
        store::ensure_own(&html, crate::page::is_page)?;
        Ok([json, html])
    }
}
