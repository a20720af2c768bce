//! The files of a report.

use std::path::{Path, PathBuf};

use sheen_files::{Kind, Output, write_all};
use sheen_harness::Error;

use crate::{CampaignReport, Shards, page};

const JSON: Kind = Kind::signed("a report", |text| {
    ["\"version\"", "\"release\"", "\"unexamined\""].iter().all(|it| text.contains(it))
});

impl CampaignReport {
    /// Writes it in the folder `out` as JSON and as a page, and gives the path of the page. The files of a shard have
    /// its number in their names, so that shards can share a folder.
    pub fn store(&self, out: &Path) -> Result<PathBuf, Error> {
        let [json, html] = CampaignReport::files(out, self.shards.as_ref(), Output::claim)?;
        let path = html.path().to_owned();
        write_all(&[(json, self.to_json()), (html, page::of_campaign(self))])?;
        Ok(path)
    }

    /// The report of `shards` and its page in `out`, as `take` has them: [`Output::claim`] or [`Output::reserve`].
    pub fn files(
        out: &Path,
        shards: Option<&Shards>,
        take: fn(&Path, Kind) -> Result<Output, sheen_files::Error>,
    ) -> Result<[Output; 2], Error> {
        let stem = match shards {
            Some(Shards { numbers, of }) if let [number] = numbers[..] => format!("report-{number}-of-{of}"),
            _ => "report".to_owned(),
        };
        Ok([take(&out.join(format!("{stem}.json")), JSON)?, take(&out.join(format!("{stem}.html")), page::KIND)?])
    }
}
