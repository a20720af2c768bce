//! When a campaign must wind down.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use sheen_harness::Harness;
use sheen_process::Patience;

use crate::Limit;

pub(crate) struct Clock<'a> {
    start: Instant,
    deadline: Option<Instant>,
    stop: &'a AtomicBool,
}

impl<'a> Clock<'a> {
    pub fn start(limit: Limit, stop: &'a AtomicBool) -> Clock<'a> {
        let start = Instant::now();
        Clock { start, deadline: if let Limit::Time(time) = limit { start.checked_add(time) } else { None }, stop }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn is_interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn is_over(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Does `work`. Past the deadline, an outside pass or tool that has run far longer than it usually does is taken to hang.
    pub fn holding<T>(&self, harness: &Harness, work: impl FnOnce() -> T) -> T {
        match self.deadline.filter(|_| harness.outsider.is_some()) {
            Some(from) => Patience { from, limit: harness.long_wait() }.during(work),
            None => work(),
        }
    }
}
