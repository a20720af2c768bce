//! What the threads of a campaign share about its faults.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use crate::cause::{Cause, Causes};
use crate::lessons::Lessons;

/// The causes so far, for every thread to see. Only the ledger adds to them.
#[derive(Default)]
pub(crate) struct Board {
    causes: RwLock<Causes>,
    /// The microseconds that have gone to learning further forms of faults.
    learning: AtomicU64,
    pub lessons: Lessons,
}

impl Board {
    pub fn causes(&self) -> Causes {
        Arc::clone(&self.causes.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// Adds a form of a fault. A fault that has come in two forms will come in more, so it then gets wider triggers too: its
    /// hazards, and for a crash the neighbours of each form.
    pub fn add_form(&self, cause: Cause) {
        let mut guard = self.causes.write().unwrap_or_else(PoisonError::into_inner);
        let all = Arc::make_mut(&mut guard);
        let is_sibling = |it: &&Arc<Cause>| {
            it.place == cause.place || (it.hazards.is_part_of(&cause.hazards) && it.failure.is_akin(&cause.failure))
        };
        let mut forms = Vec::from_iter(all.iter().filter(is_sibling).map(|it| it.trigger.clone()));
        all.push(Arc::new(cause.clone()));
        if forms.is_empty() {
            return;
        }
        forms.push(cause.trigger.clone());
        let neighbours = Vec::from_iter(forms.iter().filter(|_| cause.failure.is_signed).filter_map(|it| it.widened()));
        for trigger in neighbours.into_iter().chain([cause.hazards.clone()]) {
            if !trigger.is_empty() && !forms.contains(&trigger) {
                forms.push(trigger.clone());
                all.push(Arc::new(Cause { trigger, is_superseded: false, ..cause.clone() }));
            }
        }
        // The motifs of such a trigger are each found anywhere, so it takes out far more than its hazard does.
        let is_narrow = |it: &Cause| cause.hazards.is_part_of(&it.hazards) && !it.trigger.is_part_of(&it.hazards);
        for form in all.iter_mut().filter(|it| !it.failure.is_signed && !cause.failure.is_signed && is_narrow(it)) {
            Arc::make_mut(form).is_superseded = true;
        }
    }

    pub fn spend_on_learning(&self, time: Duration) {
        self.learning.fetch_add(time.as_micros() as u64, Ordering::Relaxed);
    }

    pub fn learning_time(&self) -> Duration {
        Duration::from_micros(self.learning.load(Ordering::Relaxed))
    }
}
