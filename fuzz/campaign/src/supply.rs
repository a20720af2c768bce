//! Where the cases of a campaign come from.

use std::sync::Arc;

use fastrand::Rng;
use sheen_case::{Case, Taken, first_fit};
use sheen_generate::{Config, Source};
use sheen_harness::{Error, Harness, Report};
use sheen_mutate::Models;
use sheen_trace::Temper;

use crate::Campaign;
use crate::board::Board;
use crate::cause::{Cause, present, without};
use crate::deadline::Deadline;
use crate::guide::{Guide, Origin, Plan};

/// One case in so many keeps the known triggers.
const UNSTEERED: u64 = 32;

/// With `--from`, one case in so many is a pack of the idioms of the models.
const THEIR_IDIOMS: u64 = 8;

/// A campaign that is under way.
#[derive(Clone, Copy)]
pub(crate) struct Supply<'a> {
    pub campaign: &'a Campaign,
    pub clock: &'a Deadline<'a>,
    pub board: &'a Board,
    pub guide: Option<&'a Guide<'a>>,
}

/// A case of a campaign.
pub(crate) struct Drawn {
    pub index: u64,
    pub case: Case,
    /// What it has of the small programs.
    pub taken: Vec<Taken>,
    /// Under guidance, how it was made.
    pub origin: Option<Origin>,
}

impl Supply<'_> {
    /// The cases with these numbers.
    pub fn cases(&self, harness: &Harness, indices: &[u64]) -> Result<Vec<Drawn>, Error> {
        indices.iter().map(|&index| self.case(harness, index)).collect()
    }

    /// Most cases lose the triggers of the known findings, so that what is behind those is reached.
    pub fn steered(&self, harness: &Harness, case: Case, index: u64) -> Case {
        self.without_triggers(harness, case, index, false)
    }

    /// A hang takes as long as hundreds of cases, so even a case that `is_unsteered` loses the triggers of those.
    fn without_triggers(&self, harness: &Harness, case: Case, index: u64, is_unsteered: bool) -> Case {
        // What is found on the way would make the cases depend on the pace of the threads.
        let is_timed = self.campaign.limit.time().is_some();
        let variant = harness.outsider.as_ref().and_then(|it| it.variant(&case));
        let is_spared = |position: usize| match is_timed {
            true => self.board.trials.spares(position),
            false => (index + position as u64).is_multiple_of(UNSTEERED),
        };
        let is_avoided = |(position, it): &(usize, &Arc<Cause>)| {
            let stays =
                is_unsteered || index.is_multiple_of(UNSTEERED) || (it.failure.has_signature && is_spared(*position));
            let counts = it.is_stored || (is_timed && it.failure.outsider.is_some());
            counts && it.is_shown_by(variant) && (it.failure.is_time_out() || !stays)
        };
        let avoided = Vec::from_iter(self.board.causes().iter().enumerate().filter(is_avoided).map(|it| it.1.clone()));
        without(&avoided, &case, |_| true).unwrap_or(case)
    }

    /// Counts what has come of `case` for each trigger of a crash that it has.
    pub fn count_trials(&self, harness: &Harness, case: &Case, report: &Report) {
        let (causes, variant) = (self.board.causes(), harness.outsider.as_ref().and_then(|it| it.variant(case)));
        let outcome = |position: usize| match report.failures.iter().find(|it| it.has_signature) {
            Some(failure) => failure.is_like(&causes[position].failure).then_some((position, true)),
            None => Some((position, false)),
        };
        let tried = present(&causes, case, |it| it.failure.has_signature && it.is_shown_by(variant));
        self.board.trials.record(tried.into_iter().filter_map(outcome));
    }

    fn case(&self, harness: &Harness, index: u64) -> Result<Drawn, Error> {
        let (Campaign { seed, limit, models, .. }, mut config) = (self.campaign, harness.config(&self.campaign.config));
        if limit.time().is_some() && !index.is_multiple_of(UNSTEERED) {
            config.features = self.board.lessons.leave(config.features, index);
        }
        let fit = |case, origin: Option<Origin>| {
            harness.fitted(self.without_triggers(harness, case, index, origin.is_some_and(Origin::is_unsteered)))
        };
        let mut origin = None;
        while let Some((from, plan)) = self.guide.map(|it| it.plan(&config, Rng::new())) {
            origin = Some(from);
            match plan {
                Plan::Ready(case) if let Some(case) = fit(case.clone(), origin) => {
                    return Ok(Drawn { index, case, taken: Vec::new(), origin });
                }
                Plan::Ready(_) => {}
                Plan::Generate(own) => {
                    config = own;
                    break;
                }
            }
        }
        let (case, taken) = match models {
            Some(models) => (self.mutant(harness, models, index, &config)?, Vec::new()),
            None => Case::fitting(*seed, index, &config, |case| fit(case, origin))
                .ok_or_else(|| Error::takes_nothing(harness.outsider().unwrap_or_default()))?,
        };
        // Under guidance, the packs do not come in their order.
        Ok(Drawn { index, case, taken: if origin.is_some() { Vec::new() } else { taken }, origin })
    }

    fn mutant(&self, harness: &Harness, models: &Models, index: u64, config: &Config) -> Result<Case, Error> {
        let (seed, wants_idioms) = (self.campaign.seed, index % THEIR_IDIOMS == THEIR_IDIOMS - 1);
        let pack =
            config.source.map_or(wants_idioms, |it| it == Source::Idioms).then(|| models.pack(seed, index, config));
        let temper = if self.campaign.setup.target.is_some() { Temper::Mild } else { Temper::Wild };
        let mutant =
            |seed| harness.trimmed(self.steered(harness, harness.adopt(models.case(seed, index, temper))?, index));
        let why = "the target takes none of the programs of `--from`: `sheen diff FILE --target` says why";
        let pack = pack.flatten().and_then(|case| harness.fitted(self.steered(harness, case, index)));
        pack.or_else(|| first_fit(seed, mutant)).ok_or_else(|| Error::Impossible(why.to_owned()))
    }
}

impl Campaign {
    /// The flags that decide its cases, besides the seed. A folder is named by a digest of what it holds.
    pub(crate) fn generator(&self) -> String {
        let from = self.models.as_ref().map(|models| format!(" --from {}", models.digest()));
        let known = self.known.digest().map(|digest| format!(" --known {digest}"));
        let guided = if self.is_guided { " --guided" } else { "" };
        format!("{}{}{}{guided}", self.config, from.unwrap_or_default(), known.unwrap_or_default()).trim().to_owned()
    }
}
