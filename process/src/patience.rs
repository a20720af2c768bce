//! Less time for the programs that one thread runs than their own limits give them.

use std::cell::RefCell;
use std::time::{Duration, Instant};

thread_local! {
    static SCOPES: RefCell<Vec<Patience>> = const { RefCell::new(Vec::new()) };
}

/// From some moment on, a program that has run for longer than this is out of time.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    /// The moment.
    pub from: Instant,
    /// How long a program may then have run.
    pub limit: Duration,
}

impl Patience {
    /// That limit, from now on.
    pub fn of(limit: Duration) -> Patience {
        Patience { from: Instant::now(), limit }
    }

    /// Holds each program to it that this thread [runs](crate::run) during `work`.
    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        struct Scope;
        impl Drop for Scope {
            fn drop(&mut self) {
                SCOPES.with_borrow_mut(Vec::pop);
            }
        }
        SCOPES.with_borrow_mut(|scopes| scopes.push(self));
        let _scope = Scope;
        work()
    }

    pub(crate) fn is_spent(waited: Duration) -> bool {
        SCOPES.with_borrow(|scopes| scopes.iter().any(|it| waited > it.limit && Instant::now() >= it.from))
    }
}
