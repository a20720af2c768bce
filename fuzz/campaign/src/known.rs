//! The findings of earlier campaigns, whose faults are not news.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sheen_backend::c::Build;
use sheen_case::Case;
use sheen_files::store;
use sheen_harness::{Error, Failure, Harness};
use sheen_process::Patience;

use crate::cause::{Cause, Explanation, explain, trigger};
use crate::{MANIFEST, Setup, StoredFinding};

/// A folder of findings.
#[derive(Clone, Debug, Default)]
pub struct Known(Vec<(StoredFinding, Case)>);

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
    /// How many cases were put down to it.
    pub cases: u64,
}

impl Known {
    /// The findings in `folder` and in those within it. There may be none.
    pub fn open(folder: &Path) -> Result<Known, Error> {
        let manifests = store::files_within(folder)?.into_iter().filter(|path| path.ends_with(MANIFEST));
        let open = |path: PathBuf| StoredFinding::open(&path).and_then(|finding| Ok((finding.case()?, finding)));
        manifests.map(|path| open(path).map(|(case, finding)| (finding, case))).collect::<Result<_, _>>().map(Known)
    }

    /// What stands for them, wherever they are; unless there are none.
    pub(crate) fn digest(&self) -> Option<String> {
        (!self.0.is_empty())
            .then(|| store::digest(&String::from_iter(self.0.iter().map(|(_, case)| format!("{case:?}")))))
    }

    /// Gives each to what is under test, and not to the command that it was stored with. One that reproduces has a cause.
    pub(crate) fn replay(&self, harness: &Harness) -> Result<Vec<(KnownSummary, Option<Cause>)>, Error> {
        let harness = harness.clone().for_replay();
        let replay = |(finding, case): &(StoredFinding, Case)| {
            let harness = harness.clone().with_variant(finding.variant());
            let check = || {
                (harness.outsider().unwrap_or(finding.blamed()) == finding.blamed() && harness.can_take(case))
                    .then(|| harness.check(case))
                    .transpose()
            };
            let report =
                if harness.outsider.is_some() { Patience::of(harness.long_wait()).during(check) } else { check() }?;
            let cause = report.and_then(|it| it.failures.into_iter().find(|it| finding.is_like(it))).map(|failure| {
                let trigger = finding.trigger().unwrap_or_else(|| trigger(&harness, case, &failure, || false));
                Cause { failure, trigger, is_known: true }
            });
            let (path, kind) = (finding.folder().display().to_string(), finding.kind().to_owned());
            Ok((KnownSummary { path, kind, reproduces: cause.is_some(), cases: 0 }, cause))
        };
        self.0.par_iter().map(replay).collect()
    }
}

/// The known findings that still fail, to put other failures down to.
pub struct Recognizer {
    causes: Vec<Arc<Cause>>,
    paths: Vec<String>,
}

impl Recognizer {
    /// Replays `known` with `harness`.
    pub fn new(known: &Known, harness: &Harness) -> Result<Recognizer, Error> {
        let alive = known.replay(harness)?.into_iter().filter_map(|(it, cause)| Some((Arc::new(cause?), it.path)));
        let (causes, paths) = alive.unzip();
        Ok(Recognizer { causes, paths })
    }

    /// The folder of a finding that explains the `failure` of `case`, unless another failure is behind it.
    pub fn recognize(&self, harness: &Harness, case: &Case, failure: &Failure) -> Option<&str> {
        let Explanation { causes, rest } = explain(harness, &self.causes, case.clone(), failure.clone());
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
