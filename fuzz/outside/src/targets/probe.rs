//! Tiny programs for one feature at a time, to learn what a tool takes.

use std::sync::Arc;

use sheen_backend::{Pipeline, Stage};
use sheen_generate::{Config, Feature, Features, Size};
use sheen_harness::{Error, Failure, Harness};

use super::vet::BEYOND_TARGETS;
use super::{Target, Tool, needs};
use crate::trivial::trivial_cases;

/// How many programs are generated for a feature, and how many of the smallest are run.
const PROGRAMS: (u64, usize) = (60, 4);

/// The features that are a matter of values, names or dependencies, which no construct shows.
const UNSEEN: [Feature; 4] = [Feature::Boundaries, Feature::AwkwardNames, Feature::DelayCycles, Feature::Products];

/// What a tool makes of a feature.
pub enum Probed {
    /// It gives the right outputs.
    Taken,
    /// It fails on this program, in its own syntax.
    Failed(Box<Failure>, String),
    /// No program was run, for this reason.
    Untried(String),
}

impl Target {
    /// The features that a target may take.
    pub fn features() -> impl Iterator<Item = Feature> {
        let is_construct =
            |it: &Feature| !matches!(it, Feature::AllDialects | Feature::Blocks | Feature::CrossedBranches);
        Feature::ALL.iter().copied().filter(|it| !BEYOND_TARGETS.contains(it)).filter(is_construct)
    }

    fn harness(self) -> Result<Harness, Error> {
        Ok(Harness::new(Pipeline::to(Stage::Source)).with_outsider(Arc::new(Tool::find(self, None, false)?)))
    }

    /// Runs the tool on two trivial programs. If it gets one wrong, its set-up is at fault.
    pub fn try_out(&self) -> Result<(), Error> {
        let harness = self.clone().harness()?;
        for case in trivial_cases(self.dialect(), self.numbers()) {
            if let Some(failure) = harness.check(&case)?.failures.first() {
                let text = self.spell(&case.program)?;
                return Err(self.unable(format!(
                    "it fails on a trivial program: {}\n\n{}",
                    failure.message.trim_end(),
                    text.trim()
                )));
            }
        }
        Ok(())
    }

    /// Runs the tool on tiny programs that have `feature`, what that needs, and nothing else.
    pub fn probe(&self, feature: Feature) -> Result<Probed, Error> {
        let takes = Features::from_iter([feature]).with_prerequisites();
        if let Err((_, why)) = self.description.check_blocks(takes) {
            return Ok(Probed::Untried(why));
        }
        let (target, mut config) = (Target { takes, ..self.clone() }, Config::default());
        (config.features, config.size) = (takes, Some(Size::Small));
        config.source = Some(sheen_generate::Source::Random);
        let mut cases = Vec::from_iter((0..PROGRAMS.0).filter_map(|index| target.case(0, index, &config).ok()));
        if !UNSEEN.contains(&feature) {
            cases.retain(|case| needs::needs(&case.program).has(feature));
            cases.sort_by_cached_key(|case| case.program.to_string().len());
        }
        if cases.is_empty() {
            return Ok(Probed::Untried(
                "no program with it is generated for this dialect and these spellings".to_owned(),
            ));
        }
        let harness = target.clone().harness()?.quickly(sheen_harness::Quick::First);
        for case in cases.iter().take(PROGRAMS.1) {
            if let Some(failure) = harness.check(case)?.failures.into_iter().next() {
                return Ok(Probed::Failed(Box::new(failure), target.spell(&case.program)?));
            }
        }
        Ok(Probed::Taken)
    }
}
