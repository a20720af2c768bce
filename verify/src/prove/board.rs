//! What the engines share: the state of each claim, and the lemmas.
//!
//! Engines work in teams. The first team has all the claims of a node, and the others have some of them for a while.
//! Each sees the notes through a board of its own.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sheen_language::lustre::Program;

use super::refine::Replay;
use super::{Doubt, Engine, Outcome, Verdict};
use crate::smt::{Crew, Encoding, Formula, Halt, Unrolling};
use crate::{Mishap, System};

/// How many different failures of the solver are reported of a node.
const MOST_MISHAPS: usize = 4;

pub(super) struct Board<'a> {
    pub program: &'a Program,
    pub system: &'a Arc<System>,
    pub encoding: &'a Encoding<'a>,
    pub crew: &'a Crew,
    /// For the product of two programs: what says whether they differ on some inputs.
    pub replay: Option<Replay<'a>>,
    shared: Arc<(Mutex<Notes>, Condvar)>,
    team: usize,
}

#[derive(Default)]
struct Notes {
    verdicts: Vec<Option<Verdict>>,
    /// For each claim, how many ticks from the start it is known to hold for.
    clear: Vec<usize>,
    /// For each claim, whether a solver has failed while working on it.
    lost: Vec<bool>,
    mishaps: Vec<Mishap>,
    teams: Vec<Team>,
}

#[derive(Default)]
struct Team {
    /// What holds at every tick of every run, among what its encoding has.
    lemmas: Vec<Formula>,
    working: usize,
    is_dismissed: bool,
    progress: Progress,
}

/// How far a team has got.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// How many ticks the bounded search has been through.
    pub searched: usize,
    /// How many depths the induction has been through.
    pub stepped: usize,
    /// Whether more time would not help: its engines had all ended, or one of its solvers has failed.
    pub is_final: bool,
}

/// An engine at work. When it ends, in whatever way, the board hears of it.
pub(super) struct Shift<'b>(&'b Board<'b>);

impl Shift<'_> {
    pub fn end(self, result: Result<(), Halt>) {
        let (board, Err(Halt::Failed(mishap))) = (self.0, result) else { return };
        board.mention(mishap);
        board.change(|notes| {
            notes.teams[board.team].progress.is_final = true;
            board.encoding.claims.iter().for_each(|&claim| notes.lost[claim] = true);
        });
    }
}

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        self.0.change(|notes| notes.teams[self.0.team].working -= 1);
    }
}

impl<'a> Board<'a> {
    /// For the first team.
    pub fn new(program: &'a Program, system: &'a Arc<System>, encoding: &'a Encoding<'a>, crew: &'a Crew) -> Self {
        let claims = system.claims.len();
        let (verdicts, clear, lost) = (vec![None; claims], vec![0; claims], vec![false; claims]);
        let notes = Notes { verdicts, clear, lost, mishaps: Vec::new(), teams: vec![Team::default()] };
        Board {
            program,
            system,
            encoding,
            crew,
            replay: None,
            shared: Arc::new((Mutex::new(notes), Condvar::new())),
            team: 0,
        }
    }

    /// For another team, which has the claims of `encoding`, and starts from `lemmas`.
    pub fn part<'b>(&'b self, encoding: &'b Encoding<'b>, crew: &'b Crew, lemmas: Vec<Formula>) -> Board<'b> {
        let teams = &mut self.notes().teams;
        teams.push(Team { lemmas, ..Team::default() });
        Board { encoding, crew, shared: self.shared.clone(), team: teams.len() - 1, ..*self }
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Notes)) {
        change(&mut self.notes());
        self.shared.1.notify_all();
    }

    fn is_over(&self, notes: &Notes) -> bool {
        let team = &notes.teams[self.team];
        let is_settled = |&claim: &usize| notes.verdicts[claim].is_some();
        team.working == 0
            || team.is_dismissed
            || notes.teams[0].is_dismissed
            || self.encoding.claims.iter().all(is_settled)
    }

    /// Waits until `ready`, or for `limit`. It is an error if the work of the team is over by then.
    fn wait(&self, limit: Duration, ready: impl Fn(&Notes) -> bool) -> Result<(), Halt> {
        let limit = limit.min(self.time_left());
        let waited =
            self.shared.1.wait_timeout_while(self.notes(), limit, |notes| !ready(notes) && !self.is_over(notes));
        let is_over = self.is_over(&waited.unwrap_or_else(PoisonError::into_inner).0);
        if is_over || self.time_left().is_zero() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    pub fn time_left(&self) -> Duration {
        self.crew.time_left()
    }

    pub fn start_shift(&'a self) -> Shift<'a> {
        self.change(|notes| notes.teams[self.team].working += 1);
        Shift(self)
    }

    /// Waits for the end of the team's work, and dismisses it. Once a contract has proved too weak, most of the time
    /// that is left is kept for the body.
    pub fn see_out(&self) {
        let is_too_abstract = |notes: &Notes| {
            self.team == 0 && self.system.is_abstract && notes.verdicts.iter().flatten().any(Verdict::is_spurious)
        };
        let _ = self.wait(Duration::MAX, is_too_abstract).and_then(|()| self.pause(self.time_left() / 4));
        self.change(|notes| {
            let team = &mut notes.teams[self.team];
            team.is_dismissed = true;
            team.progress.is_final |= team.working == 0;
        });
        self.crew.dismiss();
    }

    /// Leaves the cheaper engines alone for a while.
    pub fn pause(&self, time: Duration) -> Result<(), Halt> {
        self.wait(time, |_| false)
    }

    /// The same, but only while there are other engines, and none of their solvers has failed.
    pub fn stand_by(&self, time: Duration) -> Result<(), Halt> {
        self.wait(time, |notes| notes.teams[self.team].working == 1 || notes.teams[self.team].progress.is_final)
    }

    pub fn progress(&self) -> Progress {
        self.notes().teams[self.team].progress
    }

    /// A new solver that knows of one tick.
    pub fn unrolling(&self, initial: bool) -> Result<Unrolling<'a>, Halt> {
        Unrolling::new(self.crew.hire()?, self.encoding, initial)
    }

    /// The team's claims that have no verdict, and that are known to hold for the first `ticks` ticks.
    pub fn open(&self, ticks: usize) -> Vec<usize> {
        let (notes, claims) = (self.notes(), self.encoding.claims.iter().copied());
        claims.filter(|&claim| notes.verdicts[claim].is_none() && notes.clear[claim] >= ticks).collect()
    }

    pub fn is_proved(&self, claim: usize) -> bool {
        matches!(self.notes().verdicts[claim], Some(Verdict::Holds { .. }))
    }

    /// Records that the bounded search has been through `ticks` ticks, and that these claims hold for them.
    pub fn searched(&self, ticks: usize, clear: &[usize]) {
        self.change(|notes| {
            notes.teams[self.team].progress.searched = ticks;
            clear.iter().for_each(|&claim| notes.clear[claim] = notes.clear[claim].max(ticks));
        });
    }

    /// Records that the induction has come to the depth `ticks`, and waits for its base case.
    pub fn wait_for_search(&self, ticks: usize) -> Result<(), Halt> {
        self.notes().teams[self.team].progress.stepped = ticks;
        self.wait(Duration::MAX, |notes| notes.teams[self.team].progress.searched >= ticks)
    }

    /// The first verdict on a claim stands.
    pub fn settle(&self, claim: usize, verdict: Verdict) {
        self.change(|notes| _ = notes.verdicts[claim].get_or_insert(verdict));
    }

    /// Records that these claims and `lemmas` always hold.
    pub fn prove(&self, claims: &[usize], lemmas: Vec<Formula>, engine: Engine, depth: usize) {
        let proved = || claims.iter().map(|&claim| self.encoding.claim(claim));
        self.change(|notes| {
            notes.teams[self.team].lemmas.extend(proved().chain(lemmas));
            notes.teams[0].lemmas.extend(proved().filter(|_| self.team != 0));
            claims.iter().for_each(|&claim| _ = notes.verdicts[claim].get_or_insert(Verdict::Holds { engine, depth }));
        });
    }

    /// The lemmas, but for the first `known`.
    pub fn lemmas(&self, known: usize) -> Vec<Formula> {
        self.notes().teams[self.team].lemmas[known..].to_vec()
    }

    /// Puts a failure of the solver in the report.
    pub fn mention(&self, mishap: Mishap) {
        let mishaps = &mut self.notes().mishaps;
        if mishaps.len() < MOST_MISHAPS && !mishaps.contains(&mishap) {
            mishaps.push(mishap);
        }
    }

    pub fn mishaps(&self) -> Vec<Mishap> {
        self.notes().mishaps.clone()
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        let mut notes = self.notes();
        let outcome = |(position, claim): (usize, &crate::system::Claim)| {
            let searched = notes.clear[position];
            let doubt = match notes.lost[position] {
                true => Doubt::Mishap,
                false if searched < notes.teams[0].progress.searched => Doubt::Solver,
                false => Doubt::Time,
            };
            let verdict = notes.verdicts[position].take().unwrap_or(Verdict::Unknown { searched, doubt });
            Outcome { place: claim.place.clone(), verdict }
        };
        self.system.claims.iter().enumerate().map(outcome).collect()
    }
}
