//! What the engines share: the state of each claim, and the lemmas.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sheen_frontend::lustre::Program;

use super::{Doubt, Engine, Outcome, Verdict};
use crate::smt::{Crew, Encoding, Formula, Halt, Unrolling};
use crate::{Error, System};

pub(super) struct Board<'a> {
    pub program: &'a Program,
    pub system: &'a Arc<System>,
    pub encoding: &'a Encoding<'a>,
    pub crew: &'a Crew,
    notes: Mutex<Notes>,
    changed: Condvar,
}

#[derive(Default)]
struct Notes {
    verdicts: Vec<Option<Verdict>>,
    /// For each claim, how many ticks from the start it is known to hold for.
    clear: Vec<usize>,
    /// How many ticks the bounded search has been through.
    searched: usize,
    /// What holds at every tick of every run.
    lemmas: Vec<Formula>,
    working: usize,
    error: Option<Error>,
}

/// An engine at work. When it ends, in whatever way, the board hears of it.
pub(super) struct Shift<'b>(&'b Board<'b>);

impl Shift<'_> {
    pub fn end(self, result: Result<(), Halt>) {
        if let Err(Halt::Failed(error)) = result {
            self.0.change(|notes| _ = notes.error.get_or_insert(error));
        }
    }
}

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        self.0.change(|notes| notes.working -= 1);
    }
}

impl Notes {
    fn is_over(&self) -> bool {
        self.working == 0 || self.error.is_some() || self.verdicts.iter().all(Option::is_some)
    }
}

impl<'a> Board<'a> {
    pub fn new(program: &'a Program, system: &'a Arc<System>, encoding: &'a Encoding<'a>, crew: &'a Crew) -> Self {
        let claims = system.claims.len();
        let notes = Notes { verdicts: vec![None; claims], clear: vec![0; claims], ..Notes::default() };
        Board { program, system, encoding, crew, notes: Mutex::new(notes), changed: Condvar::new() }
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Notes)) {
        change(&mut self.notes());
        self.changed.notify_all();
    }

    /// Waits until `ready`, or for `limit`. It is an error if the analysis is over by then.
    fn wait(&self, limit: Duration, ready: impl Fn(&Notes) -> bool) -> Result<(), Halt> {
        let limit = limit.min(self.time_left());
        let waited = self.changed.wait_timeout_while(self.notes(), limit, |notes| !ready(notes) && !notes.is_over());
        let is_over = waited.unwrap_or_else(PoisonError::into_inner).0.is_over();
        if is_over || self.time_left().is_zero() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    pub fn time_left(&self) -> Duration {
        self.crew.deadline.saturating_duration_since(Instant::now())
    }

    pub fn start_shift(&'a self) -> Shift<'a> {
        self.change(|notes| notes.working += 1);
        Shift(self)
    }

    /// Once a contract has proved too weak, most of the time that is left is kept for the body.
    pub fn wait_for_the_end(&self) {
        let is_too_abstract =
            |notes: &Notes| self.system.is_abstract && notes.verdicts.iter().flatten().any(Verdict::is_spurious);
        let _ = self.wait(Duration::MAX, is_too_abstract).and_then(|()| self.pause(self.time_left() / 4));
    }

    /// Leaves the cheaper engines alone for a while.
    pub fn pause(&self, time: Duration) -> Result<(), Halt> {
        self.wait(time, |_| false)
    }

    /// A new solver that knows of one tick.
    pub fn unrolling(&self, initial: bool) -> Result<Unrolling<'a>, Halt> {
        Unrolling::new(self.crew.hire()?, self.encoding, initial)
    }

    /// The claims that have no verdict, and that are known to hold for the first `ticks` ticks.
    pub fn open(&self, ticks: usize) -> Vec<usize> {
        let notes = self.notes();
        (0..notes.clear.len()).filter(|&claim| notes.verdicts[claim].is_none() && notes.clear[claim] >= ticks).collect()
    }

    /// Records that the bounded search has been through `ticks` ticks, and that these claims hold for them.
    pub fn searched(&self, ticks: usize, clear: &[usize]) {
        self.change(|notes| {
            notes.searched = ticks;
            clear.iter().for_each(|&claim| notes.clear[claim] = ticks);
        });
    }

    pub fn wait_for_search(&self, ticks: usize) -> Result<(), Halt> {
        self.wait(Duration::MAX, |notes| notes.searched >= ticks)
    }

    /// The first verdict on a claim stands.
    pub fn settle(&self, claim: usize, verdict: Verdict) {
        self.change(|notes| _ = notes.verdicts[claim].get_or_insert(verdict));
    }

    /// Records that these claims and `lemmas` always hold.
    pub fn prove(&self, claims: &[usize], lemmas: Vec<Formula>, engine: Engine, depth: usize) {
        self.change(|notes| {
            notes.lemmas.extend(claims.iter().map(|&claim| self.encoding.claim(claim)).chain(lemmas));
            claims.iter().for_each(|&claim| _ = notes.verdicts[claim].get_or_insert(Verdict::Holds { engine, depth }));
        });
    }

    /// The lemmas, but for the first `known`.
    pub fn lemmas(&self, known: usize) -> Vec<Formula> {
        self.notes().lemmas[known..].to_vec()
    }

    pub fn outcomes(&self) -> Result<Vec<Outcome>, Error> {
        let notes = std::mem::take(&mut *self.notes());
        let unknown = |searched| Verdict::Unknown {
            searched,
            doubt: if searched < notes.searched { Doubt::Solver } else { Doubt::Time },
        };
        let verdicts =
            notes.verdicts.into_iter().zip(notes.clear).map(|(verdict, clear)| verdict.unwrap_or(unknown(clear)));
        let outcomes = self
            .system
            .claims
            .iter()
            .zip(verdicts)
            .map(|(claim, verdict)| Outcome { place: claim.place.clone(), verdict });
        notes.error.map_or(Ok(outcomes.collect()), Err)
    }
}
