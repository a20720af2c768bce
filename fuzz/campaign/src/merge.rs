//! The reports of the shards of a campaign, as the report that one run would have given.

use std::path::{Path, PathBuf};

use sheen_files::store;
use sheen_harness::Error;
use sheen_language::join;

use crate::{CampaignReport, FindingSummary};

/// The file of a report that is not of one shard.
const WHOLE: &str = "report.json";

/// What a merge comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The report. Its [`shards`](CampaignReport::shards) tell whether any are missing.
    pub report: CampaignReport,
    /// The files of the reports that were interrupted.
    pub interrupted: Vec<PathBuf>,
    /// Those of whole campaigns, which lie beside shards and are left out.
    pub left_out: Vec<PathBuf>,
}

impl CampaignReport {
    /// Merges the reports at `paths`. Each is a report, or a folder with reports in it or in the folders that it holds.
    pub fn merge(paths: &[PathBuf]) -> Result<Merged, Error> {
        let mut files = Vec::new();
        // A shard that never started has no folder, and is named among the missing.
        for path in paths.iter().filter(|path| path.exists()) {
            files.extend(reports_at(path)?);
        }
        let nothing = || {
            Error::Impossible(format!("there is no report in `{}`", join(paths.iter().map(|it| it.display()), "`, `")))
        };
        let reports = files.iter().map(|file| Ok((file, relocated(file)?))).collect::<Result<Vec<_>, Error>>()?;
        let interrupted = reports.iter().filter(|(_, it)| it.interrupted).map(|(file, _)| file.to_path_buf()).collect();
        let left_out =
            paths.iter().map(|path| path.join(WHOLE)).filter(|file| file.is_file() && !files.contains(file)).collect();
        let mut reports = reports.into_iter();
        let (first, mut merged) = reports.next().ok_or_else(nothing)?;
        for (file, report) in reports {
            let malformed = |why| Error::malformed(file, why);
            merged
                .absorb(report)
                .map_err(|why| malformed(format!("it does not go with `{}`: {why}", first.display())))?;
        }
        merged.regroup();
        merged.shards.take_if(|shards| shards.missing().next().is_none());
        Ok(Merged { report: merged, interrupted, left_out })
    }

    /// Copies the folder of each finding into `out`, and refers to it there.
    pub fn gather_findings(&mut self, out: &Path) -> Result<(), Error> {
        for finding in self.findings.iter_mut().filter(|it| it.unstored.is_none()) {
            let copy = out.join(finding.path.file_name().unwrap_or_default());
            store::copy_folder(&std::mem::replace(&mut finding.path, copy), &finding.path)?;
        }
        Ok(())
    }

    fn absorb(&mut self, other: CampaignReport) -> Result<(), String> {
        let settings = |report: &CampaignReport| {
            let limit = report.limit.map_or("--time".to_owned(), |cases| format!("--cases {cases}"));
            let asked = [(" --prove", report.setup.prove), (" --invalid", report.setup.invalid)];
            let more = String::from_iter(asked.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| *flag));
            let flags = format!(
                " --seed {} {limit} {}{}{more}",
                report.seed,
                report.generator,
                report.setup.portable().flags()
            );
            flags.split(" -").skip(1).map(|flag| format!("`-{}`", flag.trim())).collect::<Vec<_>>()
        };
        let (ours, theirs) = (settings(self), settings(&other));
        let only = |these: &[String], those: &[String]| join(these.iter().filter(|it| !those.contains(it)), ", ");
        match (only(&theirs, &ours), only(&ours, &theirs)) {
            _ if ours == theirs => {}
            (with, without) if without.is_empty() => return Err(format!("it was run with {with}")),
            (with, without) if with.is_empty() => return Err(format!("it was run without {without}")),
            (with, without) => return Err(format!("it was run with {with}, and not {without}")),
        }
        if other.target_digest != self.target_digest {
            return Err("the files of their targets differ".to_owned());
        }
        if other.release != self.release {
            return Err(format!("it is from Sheen {}, whose cases are not those of {}", other.release, self.release));
        }
        let (Some(ours), Some(theirs)) = (&mut self.shards, other.shards) else {
            return Err("one of them is a whole campaign, and no shard".to_owned());
        };
        if theirs.of != ours.of {
            return Err(format!("it is one of {} shards, and not of {}", theirs.of, ours.of));
        }
        if let Some(number) = theirs.numbers.iter().find(|number| ours.numbers.contains(number)) {
            return Err(format!("shard {number}/{} is there twice", ours.of));
        }
        ours.numbers.extend(theirs.numbers);
        ours.numbers.sort_unstable();
        self.compared = Some(self.compared() + other.compared.unwrap_or(other.cases));
        self.cases += other.cases;
        self.equations += other.equations;
        self.ticks += other.ticks;
        self.unexamined.extend(other.unexamined);
        self.pending.extend(other.pending);
        self.least = self.least.zip(other.least).map(|(ours, theirs)| ours + theirs);
        self.comparing = self.comparing.into_iter().chain(other.comparing).reduce(f64::min);
        self.changed = self.changed.zip(other.changed).map(|(ours, theirs)| ours + theirs);
        self.variations += other.variations;
        other.small.into_iter().for_each(|(set, share)| self.cover(set, share));
        // The shards reach much the same, so their counts do not add up.
        self.guidance = self.guidance.take().into_iter().chain(other.guidance).max_by_key(|it| it.reached());
        self.writes += other.writes;
        self.proofs.iter_mut().zip(other.proofs).for_each(|(sum, count)| *sum += count);
        self.seconds = self.seconds.max(other.seconds);
        self.interrupted |= other.interrupted;
        self.coverage.add(&other.coverage);
        self.findings.extend(other.findings);
        for (ours, theirs) in self.known.iter_mut().zip(other.known) {
            (ours.cases, ours.reproduces) = (ours.cases + theirs.cases, ours.reproduces || theirs.reproduces);
            ours.learned += theirs.learned;
        }
        Ok(())
    }

    /// Keeps one finding for each fault: the one that a single run would have shrunk.
    fn regroup(&mut self) {
        self.unexamined.sort_unstable();
        let mut all = std::mem::take(&mut self.findings);
        all.sort_by_key(|finding| (finding.provisional, finding.case));
        for finding in all {
            let cause = |it: &FindingSummary| {
                let trigger = it.family.clone().or(it.trigger.clone()).filter(|_| !it.examined.is_empty());
                (it.stage.clone(), it.kind.clone(), trigger.ok_or_else(|| it.constructs.clone()))
            };
            match self.findings.iter_mut().find(|known| cause(known) == cause(&finding)) {
                Some(known) => {
                    known.cases += finding.cases;
                    known.examined.extend(finding.examined);
                    known.examined.sort_unstable();
                }
                None => self.findings.push(finding),
            }
        }
        self.sort_findings();
    }
}

/// The report in `file`. Its findings are beside it, wherever it has been moved.
fn relocated(file: &Path) -> Result<CampaignReport, Error> {
    let mut report = CampaignReport::open(file)?;
    for finding in &mut report.findings {
        finding.path = file.with_file_name(finding.path.file_name().unwrap_or_default());
    }
    for finding in &mut report.pending {
        finding.path =
            crate::pending::folder(&file.with_file_name("")).join(finding.path.file_name().unwrap_or_default());
    }
    Ok(report)
}

/// The reports of shards at `path`; or else that of a whole campaign.
fn reports_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let mut paths = store::list(path)?;
    for folder in paths.clone().iter().filter(|path| path.is_dir()) {
        paths.extend(store::list(folder)?);
    }
    let is_of_shard = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with("report-") && name.contains("-of-") && name.ends_with(".json")
    };
    paths.retain(is_of_shard);
    let whole = path.join(WHOLE);
    paths.extend((paths.is_empty() && whole.is_file()).then_some(whole));
    Ok(paths)
}
