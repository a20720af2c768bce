//! A panic in a pass is a finding, not the end of the campaign.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// `Some` while this thread is catching panics: where the latest one happened, if one has.
    static CAUGHT: Cell<Option<String>> = const { Cell::new(None) };
}

/// A panic that was caught.
pub struct Panic {
    /// What it said.
    pub message: String,
    /// The file and the line.
    pub location: String,
}

/// Runs `work`. If it panics, nothing is printed; other threads' panics are, as ever.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| match CAUGHT.take() {
            Some(_) => {
                CAUGHT.set(Some(info.location().map(|at| format!("{}:{}", at.file(), at.line())).unwrap_or_default()))
            }
            None => previous(info),
        }));
    });
    let outer = CAUGHT.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let location = CAUGHT.replace(outer).unwrap_or_default();
    result.map_err(|payload| {
        let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
        Panic { message: text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default(), location }
    })
}
