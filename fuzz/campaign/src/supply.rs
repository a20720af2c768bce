//! Where the cases of a campaign come from.

use sheen_case::Case;
use sheen_generate::Config;
use sheen_harness::{Error, Harness};
use sheen_trace::Temper;

use crate::Campaign;
use crate::cause::{Cause, present, without};
use crate::study::Board;

/// How many mutants are made in search of one that a tool takes.
const MOST_ATTEMPTS: u64 = 200;

/// One case in so many keeps the known triggers.
const UNSTEERED: u64 = 16;

impl Campaign {
    /// The cases with these numbers. Most lose the triggers of the known findings, so that what is behind those is reached.
    pub(crate) fn cases(&self, harness: &Harness, indices: &[u64], board: &Board) -> Result<Vec<Case>, Error> {
        let causes = &board.causes();
        let steered = |&index: &u64| {
            let mut config = self.config.clone();
            if self.limit.time().is_some() && !index.is_multiple_of(UNSTEERED) {
                config.features = board.lessons.leave(config.features, index);
            }
            let case = self.case(harness, index, &config)?;
            // What is found on the way would make the cases depend on the pace of the threads.
            let is_avoided =
                |cause: &Cause| cause.is_stored || (self.limit.time().is_some() && cause.failure.outsider.is_some());
            let known = present(causes, &case, |it| is_avoided(it) && !index.is_multiple_of(UNSTEERED));
            Ok(without(harness, causes, &known, &case).unwrap_or(case))
        };
        indices.iter().map(steered).collect()
    }

    fn case(&self, harness: &Harness, index: u64, config: &Config) -> Result<Case, Error> {
        let Some(models) = &self.models else { return harness.case(self.seed, index, config) };
        let temper = if self.setup.target.is_some() { Temper::Mild } else { Temper::Wild };
        let mutant = |attempt: u64| harness.adopt(models.case(self.seed ^ attempt.rotate_right(16), index, temper));
        let why = "the target takes none of the programs of `--from`: `sheen diff FILE --target` says why";
        (0..MOST_ATTEMPTS).find_map(mutant).ok_or_else(|| Error::Impossible(why.to_owned()))
    }

    /// The flags that decide its cases, besides the seed. A folder is named by a digest of what it holds.
    pub(crate) fn generator(&self) -> String {
        let from = self.models.as_ref().map(|models| format!(" --from {}", models.digest()));
        let known = self.known.digest().map(|digest| format!(" --known {digest}"));
        format!("{}{}{}", self.config, from.unwrap_or_default(), known.unwrap_or_default()).trim().to_owned()
    }
}
