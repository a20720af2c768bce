//! Which triggers of crashes are worth steering round.
//!
//! A trigger has what a fault needs, as far as a trigger can say it, and that may be far less than what makes it happen. A crash
//! on a variable that is both a clock and a value has the trigger `when(_)`. To take that out of each case would leave clocks
//! untested. A crash is known by its signature, so its trigger can stay in for as long as most cases that have it pass.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// How many cases with a trigger must pass for each that shows its fault.
const PASSES: u64 = 3;

/// So many cases of any kind count as one that passes, so that bad luck does not last.
const RESPITE: u64 = 128;

#[derive(Default)]
pub(crate) struct Trials(Mutex<Tally>);

#[derive(Default)]
struct Tally {
    cases: u64,
    /// By the position of a cause: of the cases with its trigger, how many have passed, and how many have shown it.
    outcomes: FxHashMap<usize, (u64, u64)>,
}

impl Trials {
    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a case. Each of its `outcomes` is a cause whose trigger it has, and whether it shows that, or else passes.
    pub fn record(&self, outcomes: impl Iterator<Item = (usize, bool)>) {
        let mut tally = self.tally();
        tally.cases += 1;
        for (cause, is_shown) in outcomes {
            let (passed, shown) = tally.outcomes.entry(cause).or_default();
            *(if is_shown { shown } else { passed }) += 1;
        }
    }

    /// Whether cases may keep the trigger of the cause at this position.
    pub fn spares(&self, cause: usize) -> bool {
        let tally = self.tally();
        tally.outcomes.get(&cause).is_none_or(|(passed, shown)| passed + tally.cases / RESPITE >= shown * PASSES)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_sure_trigger_is_seldom_kept_and_a_loose_one_nearly_always() {
        let (trials, mut kept) = (super::Trials::default(), [0; 2]);
        for case in 0..4000 {
            let spared = Vec::from_iter((0..2).filter(|&cause| trials.spares(cause)));
            spared.iter().for_each(|&cause| kept[cause] += 1);
            trials.record(spared.into_iter().map(|cause| (cause, cause == 0 || case % 10 == 0)));
        }
        assert!(kept[0] < 15 && kept[1] > 3500, "{kept:?}");
    }
}
