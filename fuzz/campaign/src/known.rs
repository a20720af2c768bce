//! The findings of earlier campaigns, whose faults are not news.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sheen_backend::c::Build;
use sheen_case::Case;
use sheen_cause::Trigger;
use sheen_files::{decode, store};
use sheen_harness::{Error, Failure, Harness, Quick};
use sheen_language::counted;
use sheen_outside::USUAL;
use sheen_process::Patience;

use crate::cause::{Cause, Explanation, Place, explain, trigger};
use crate::{MANIFEST, Setup, StoredFinding, learned};

/// The file that makes a folder of findings one bug.
const BUG: &str = "bug.toml";

/// How long a known finding that is no hang may take to fail.
const FIRST_WAIT: Duration = Duration::from_secs(15);

/// A folder of findings.
#[derive(Clone, Debug, Default)]
pub struct Known(Vec<(StoredFinding, Case, Option<Bug>)>);

/// What a person has said of the findings in a folder: that they are one bug.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bug {
    /// Its name; unless one is given, that of the folder.
    pub name: String,
    /// Anything.
    pub note: String,
    /// A variant of the tool. Each wrong value that it gives, where the usual commands give none, is this bug.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant: Option<String>,
}

/// A known finding, in a report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KnownSummary {
    /// Its folder.
    pub path: String,
    /// What told its fault from others.
    pub kind: String,
    /// Whether its case still fails so. If not, it excuses nothing.
    pub reproduces: bool,
    /// Whether it takes another tool, other options or other features than the campaign has.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub untried: bool,
    /// How many cases were put down to it.
    pub cases: u64,
    /// The bug that it is a finding of, if a person has said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bug: Option<Bug>,
    /// How many triggers the campaign has learned for it.
    #[serde(default)]
    pub learned: u64,
    /// Why those could not be saved, if so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unsaved: Option<String>,
}

impl KnownSummary {
    /// What the campaign has to say of it.
    pub fn state(&self) -> String {
        match self {
            KnownSummary { reproduces: true, cases, .. } => format!("known, in {}", counted(*cases, "case")),
            KnownSummary { untried: true, .. } => "not tried by this campaign".to_owned(),
            _ => "no longer reproduces".to_owned(),
        }
    }

    /// Saves a further `trigger` in its folder.
    pub(crate) fn learn(&mut self, trigger: &Trigger) {
        self.learned += 1;
        self.unsaved = learned::save_trigger(Path::new(&self.path), trigger).err().map(|why| why.to_string());
    }
}

/// A known finding that has been run, with a cause for each of its triggers if it reproduces.
pub(crate) struct Replayed {
    pub summary: KnownSummary,
    pub causes: Vec<Cause>,
}

impl Bug {
    /// That of the nearest folder around `finding` that has one, up to `root`.
    fn around(finding: &Path, root: &Path) -> Result<Option<Bug>, Error> {
        let mut folders = finding.ancestors().take_while(|it| it.starts_with(root));
        let Some(folder) = folders.find(|it| it.join(BUG).is_file()) else { return Ok(None) };
        let (path, name) = (folder.join(BUG), folder.file_name().unwrap_or_default().to_string_lossy());
        let bug: Bug =
            toml::from_str(&decode(&store::read(&path)?)).map_err(|why| Error::malformed(&path, why.to_string()))?;
        Ok(Some(Bug { name: if bug.name.is_empty() { name.into_owned() } else { bug.name }, ..bug }))
    }
}

impl Known {
    /// The findings in `folder` and in those within it. There may be none.
    pub fn open(folder: &Path) -> Result<Known, Error> {
        let manifests = store::files_within(folder)?.into_iter().filter(|path| path.ends_with(MANIFEST));
        let open = |path: PathBuf| {
            let finding = StoredFinding::open(&path)?;
            let (case, bug) = (finding.case()?, Bug::around(finding.folder(), folder)?);
            Ok((finding, case, bug))
        };
        manifests.map(open).collect::<Result<_, _>>().map(Known)
    }

    /// What stands for them, wherever they are; unless there are none.
    pub(crate) fn digest(&self) -> Option<String> {
        (!self.0.is_empty())
            .then(|| store::digest(&String::from_iter(self.0.iter().map(|(_, case, _)| format!("{case:?}")))))
    }

    /// Gives each to what is under test in `setup`, and not to the command that it was stored with. For one that has no trigger,
    /// that is learned until `stop` says so, and what has been learned is saved.
    pub(crate) fn replay(
        &self,
        harness: &Harness,
        setup: &Setup,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Replayed>, Error> {
        let harness = harness.clone().for_replay();
        let replay = |(position, (finding, case, bug)): (usize, &(StoredFinding, Case, Option<Bug>))| {
            let (harness, mut triggers) =
                (harness.clone().with_variant(finding.variant()), learned::triggers(finding.folder()));
            let smallest =
                if triggers.is_empty() && finding.is_unfinished() { &finding.smallest_case()? } else { case };
            let is_taken =
                harness.outsider().unwrap_or(finding.blamed()) == finding.blamed() && harness.can_take(smallest);
            let shown_by = |harness: &Harness| {
                let report = is_taken.then(|| harness.check(smallest)).transpose()?;
                Ok::<_, Error>(report.and_then(|it| {
                    it.failures
                        .into_iter()
                        .find(|it| finding.is_like(it) || (it.is_wrong_trace() && finding.is_wrong_trace()))
                }))
            };
            // A finding names a variant that has it, and the usual commands may have it too.
            let quick = harness.clone().quickly(Quick::Values);
            let usual = finding.variant().filter(|it| *it != USUAL).map(|_| quick.clone().with_variant(Some(USUAL)));
            let lacks_options = setup.lacks_options_of(&finding.setup());
            let slow = (!finding.is_time_out() && !lacks_options).then(|| harness.clone());
            let ways = usual.into_iter().chain([quick]).chain(slow);
            let check = || ways.filter_map(|it| shown_by(&it).transpose()).next().transpose();
            // A tool that is slow to start has not been fixed.
            let wait = if finding.is_time_out() { harness.short_wait() } else { harness.long_wait().max(FIRST_WAIT) };
            let failure =
                if harness.outsider.is_some() { Patience::of(wait).during(check) } else { shown_by(&harness) }?;
            let mut summary = KnownSummary {
                path: finding.folder().display().to_string(),
                kind: finding.kind().to_owned(),
                reproduces: failure.is_some(),
                untried: failure.is_none() && (!is_taken || lacks_options),
                cases: 0,
                bug: bug.clone(),
                learned: 0,
                unsaved: None,
            };
            if let Some(failure) = failure.as_ref().filter(|_| triggers.is_empty()) {
                triggers.push(first_trigger(&harness, finding, (smallest, failure), stop, &mut summary));
            }
            let variant = bug.as_ref().and_then(|it| it.variant.clone());
            let first = failure.zip(triggers.first().cloned());
            let first = first
                .map(|(failure, it)| Cause { variant, ..Cause::new(Place::Known(position), smallest, failure, it) });
            let cause = |trigger| Some(Cause { trigger, ..first.clone()? });
            Ok::<_, Error>(Replayed { causes: triggers.into_iter().filter_map(cause).collect(), summary })
        };
        // The hangs come last, when the pace is known.
        let some = |hang: bool| self.0.par_iter().enumerate().filter(move |(_, it)| it.0.is_time_out() == hang);
        let mut all = Vec::new();
        for hang in [false, true] {
            all.extend(some(hang).map(|it| Ok((it.0, replay(it)?))).collect::<Result<Vec<_>, Error>>()?);
        }
        all.sort_by_key(|(position, _)| *position);
        Ok(all.into_iter().map(|(_, it)| it).collect())
    }
}

/// The trigger of a finding that was stored without one. If there is no time for it, it is empty, and the progress is kept.
fn first_trigger(
    harness: &Harness,
    finding: &StoredFinding,
    (case, failure): (&Case, &Failure),
    stop: &dyn Fn() -> bool,
    summary: &mut KnownSummary,
) -> Trigger {
    let shrunk = (finding.is_unfinished() && !stop()).then(|| harness.shrink(case.clone(), failure.clone(), stop));
    if let Some(shrunk) = shrunk.as_ref().filter(|it| it.case != *case) {
        summary.unsaved = learned::save_case(finding.folder(), &shrunk.case).err().map(|why| why.to_string());
    }
    let (case, failure) = shrunk.as_ref().map_or((case, failure), |it| (&it.case, &it.failure));
    let learned = Some(trigger(harness, case, failure, stop)).filter(|_| !stop());
    learned.inspect(|it| summary.learn(it)).unwrap_or_default()
}

/// The known findings that still fail, to put other failures down to.
pub struct Recognizer {
    causes: Vec<Arc<Cause>>,
    paths: Vec<String>,
}

impl Recognizer {
    /// Replays `known` with `harness`.
    pub fn new(known: &Known, harness: &Harness, setup: &Setup) -> Result<Recognizer, Error> {
        let each = |Replayed { summary, causes }| {
            let name = summary.bug.map_or(summary.path, |bug| bug.name);
            causes.into_iter().map(move |cause| (Arc::new(cause), name.clone()))
        };
        let (causes, paths) = known.replay(harness, setup, &|| false)?.into_iter().flat_map(each).unzip();
        Ok(Recognizer { causes, paths })
    }

    /// The bug or the finding that explains the `failure` of `case`, unless another failure is behind it.
    pub fn recognize(&self, harness: &Harness, case: &Case, failure: &Failure) -> Option<&str> {
        let Explanation { causes, rest, .. } = explain(harness, &self.causes, case.clone(), failure.clone());
        causes.first().filter(|_| rest.is_none()).map(|&position| self.paths[position].as_str())
    }
}

/// Shrinks the `failure` of `case`, and stores it in `out` as a finding that may become known.
pub fn store_failure(
    harness: &Harness,
    setup: &Setup,
    (case, failure): (&Case, &Failure),
    out: &Path,
) -> Result<PathBuf, Error> {
    let finding = harness.shrink(case.clone(), failure.clone(), || false);
    let trigger = harness.outsider().map(|_| trigger(harness, &finding.case, &finding.failure, || false));
    crate::stored::write(&finding, trigger.as_ref(), out, setup, Build::Plain)
}
