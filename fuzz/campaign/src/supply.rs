//! Where the cases of a campaign come from.

use sheen_case::{Case, first_fit};
use sheen_generate::Config;
use sheen_harness::{Error, Harness};
use sheen_trace::Temper;

use crate::Campaign;
use crate::board::Board;
use crate::cause::{Cause, without};

/// One case in so many keeps the known triggers.
const UNSTEERED: u64 = 32;

impl Campaign {
    /// The cases with these numbers. Most lose the triggers of the known findings, so that what is behind those is reached.
    pub(crate) fn cases(&self, harness: &Harness, indices: &[u64], board: &Board) -> Result<Vec<Case>, Error> {
        let (causes, is_timed) = (&board.causes(), self.limit.time().is_some());
        // What is found on the way would make the cases depend on the pace of the threads.
        let is_avoided = |cause: &Cause| cause.is_stored || (is_timed && cause.failure.outsider.is_some());
        let case = |&index: &u64| {
            let (mut config, is_steered) = (self.config.clone(), !index.is_multiple_of(UNSTEERED));
            if is_timed && is_steered {
                config.features = board.lessons.leave(config.features, index);
            }
            let steered = |case: Case| without(causes, &case, |it| is_steered && is_avoided(it)).unwrap_or(case);
            self.case(harness, index, &harness.config(&config), &steered)
        };
        indices.iter().map(case).collect()
    }

    fn case(
        &self,
        harness: &Harness,
        index: u64,
        config: &Config,
        steered: &dyn Fn(Case) -> Case,
    ) -> Result<Case, Error> {
        let Some(models) = &self.models else {
            return first_fit(self.seed, |seed| harness.fitted(steered(Case::numbered(seed, index, config))))
                .ok_or_else(|| Error::takes_nothing(harness.outsider().unwrap_or_default()));
        };
        let temper = if self.setup.target.is_some() { Temper::Mild } else { Temper::Wild };
        let why = "the target takes none of the programs of `--from`: `sheen diff FILE --target` says why";
        first_fit(self.seed, |seed| harness.trimmed(steered(harness.adopt(models.case(seed, index, temper))?)))
            .ok_or_else(|| Error::Impossible(why.to_owned()))
    }

    /// The flags that decide its cases, besides the seed. A folder is named by a digest of what it holds.
    pub(crate) fn generator(&self) -> String {
        let from = self.models.as_ref().map(|models| format!(" --from {}", models.digest()));
        let known = self.known.digest().map(|digest| format!(" --known {digest}"));
        format!("{}{}{}", self.config, from.unwrap_or_default(), known.unwrap_or_default()).trim().to_owned()
    }
}
