//! A sign of life from a long job: a line that changes on a terminal, and elsewhere a note now and then.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use indicatif::ProgressBar;

use super::terminal;

/// How long a job runs before the first note, and between two notes.
const QUIET: [Duration; 2] = [Duration::from_secs(3), Duration::from_secs(15)];

pub struct Progress {
    /// It draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    /// The notes end when this is dropped.
    _alive: Sender<()>,
}

impl Progress {
    pub fn start() -> Progress {
        let (bar, (alive, ended)) = (ProgressBar::new_spinner(), mpsc::channel());
        let watched = bar.clone();
        std::thread::spawn(move || {
            let mut waits = std::iter::once(QUIET[0]).chain(std::iter::repeat(QUIET[1]));
            while !std::io::stderr().is_terminal()
                && waits.next().is_some_and(|wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout))
            {
                Some(watched.message())
                    .filter(|it| !it.is_empty())
                    .into_iter()
                    .for_each(|it| terminal::note(format_args!("{it}…")));
            }
        });
        Progress { bar, _alive: alive }
    }

    pub fn tell(&self, what: String) {
        self.bar.set_message(what);
    }

    /// Clears the line, before results are printed.
    pub fn pause(&self) {
        self.bar.set_message("");
        self.bar.finish_and_clear();
        self.bar.reset();
    }
}
