//! When a campaign must wind down, and how its time is shared.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use sheen_harness::Harness;
use sheen_process::Patience;

use crate::Limit;

/// The part of the time that is kept back to explain the last failures, and the most of it.
const RESERVE: (u32, Duration) = (8, Duration::from_secs(60));

/// The part of the time that may go to learning about known findings, and how much may where there is no time limit.
const LEARNING: (u32, Duration) = (3, Duration::from_secs(60));

pub(crate) struct Deadline<'a> {
    start: Instant,
    limit: Option<Duration>,
    stop: &'a AtomicBool,
    /// Whether a case has failed.
    pub has_failed: AtomicBool,
}

impl<'a> Deadline<'a> {
    pub fn start(limit: Limit, stop: &'a AtomicBool) -> Deadline<'a> {
        Deadline { start: Instant::now(), limit: limit.time(), stop, has_failed: false.into() }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn is_interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn is_over(&self) -> bool {
        self.is_interrupted() || self.limit.is_some_and(|limit| self.elapsed() >= limit)
    }

    /// Whether no more cases are to be begun. Where cases fail, that is some time before the end.
    pub fn is_closing(&self) -> bool {
        let limit = self.limit.filter(|_| self.has_failed.load(Ordering::Relaxed));
        self.is_over() || limit.is_some_and(|limit| self.elapsed() >= limit - (limit / RESERVE.0).min(RESERVE.1))
    }

    /// How long may go to learning about known findings, in all.
    pub fn time_to_learn(&self) -> Duration {
        self.limit.map_or(LEARNING.1, |limit| limit / LEARNING.0)
    }

    /// Does `work`. Past the deadline, an outside pass or tool that has run far longer than it usually does is taken to hang.
    pub fn holding<T>(&self, harness: &Harness, work: impl FnOnce() -> T) -> T {
        match self.limit.and_then(|limit| self.start.checked_add(limit)).filter(|_| harness.outsider.is_some()) {
            Some(from) => Patience { from, limit: harness.long_wait() }.during(work),
            None => work(),
        }
    }
}
