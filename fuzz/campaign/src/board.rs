//! What the threads of a campaign share about its faults.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use crate::cause::{Cause, Causes};
use crate::lessons::Lessons;
use crate::trials::Trials;

/// The causes so far, for every thread to see. Only the ledger adds to them.
#[derive(Default)]
pub(crate) struct Board {
    causes: RwLock<Causes>,
    /// The microseconds that have gone to learning further forms of faults.
    learning: AtomicU64,
    pub lessons: Lessons,
    pub trials: Trials,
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
        let mut forms = Vec::from_iter(all.iter().filter(is_sibling).cloned().chain([Arc::new(cause.clone())]));
        let earlier = forms.len() - 1;
        let neighbours = forms.iter().filter(|_| cause.failure.has_signature).filter_map(|it| it.trigger.widened());
        let neighbours = neighbours.map(|trigger| Cause { trigger, ..cause.clone() });
        // A variant is steered round its own faults alone, so each that has a form gets the hazards.
        let hazards = forms.iter().rev().map(|it| Cause { trigger: cause.hazards.clone(), ..Cause::clone(it) });
        for wider in Vec::from_iter(neighbours.chain(hazards).filter(|it| earlier > 0 && !it.trigger.is_empty())) {
            if !forms.iter().any(|it| it.trigger == wider.trigger && it.covers(&wider)) {
                forms.push(Arc::new(Cause { is_superseded: false, ..wider }));
            }
        }
        all.extend_from_slice(&forms[earlier..]);
        // The motifs of such a trigger are each found anywhere, so it takes out far more than its hazard does.
        let is_narrow = |it: &Cause| {
            let is_covered = forms.iter().any(|wide| wide.trigger == cause.hazards && wide.covers(it));
            is_covered && cause.hazards.is_part_of(&it.hazards) && !it.trigger.is_part_of(&it.hazards)
        };
        for form in
            all.iter_mut().filter(|it| !it.failure.has_signature && !cause.failure.has_signature && is_narrow(it))
        {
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
