//! How long an outside pass or tool usually takes, which tells a hang long before its time limit does.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// What a run is taken to last until one has ended.
const UNKNOWN: Duration = Duration::from_millis(200);

#[derive(Default)]
pub(super) struct Pace {
    microseconds: AtomicU64,
    runs: AtomicU64,
}

impl Pace {
    /// Counts a run that ended by itself.
    pub fn note(&self, time: Duration) {
        self.microseconds.fetch_add(time.as_micros() as u64, Ordering::Relaxed);
        self.runs.fetch_add(1, Ordering::Relaxed);
    }

    /// So many `times` the mean, and `least` at least.
    pub fn limit(&self, times: u32, least: Duration) -> Duration {
        let mean = self.microseconds.load(Ordering::Relaxed).checked_div(self.runs.load(Ordering::Relaxed));
        (mean.map_or(UNKNOWN, Duration::from_micros) * times).max(least)
    }
}
