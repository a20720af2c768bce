//! Inputs that reach goals, and proofs that none do. One solver is asked, within a count of its own steps and not a time, so that
//! the answers are the same on every run.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sheen_trace::Trace;

use super::bounded::modelled;
use crate::smt::{Answer, Crew, Encoding, Formula, Halt, Session, Unrolling};
use crate::system::term::Term;
use crate::{Simulator, Solver, System};

/// For how many ticks from the start it searches.
const DEEPEST: usize = 12;

/// How many ticks the step of the induction assumes.
const ASSUMED: usize = 2;

/// How many questions each of the two may ask, and how many of the solver's steps each may take.
const MOST_QUESTIONS: usize = 60;
const MOST_STEPS: u64 = 1_500_000;

/// After how long a solver that does not count its steps is given up.
const PATIENCE: Duration = Duration::from_secs(20);

/// What a solver says of some goals.
#[derive(Debug, Default)]
pub struct Reach {
    /// Inputs, the last tick of each of which reaches one.
    pub traces: Vec<Trace>,
    /// Those that no run reaches.
    pub unreachable: Vec<usize>,
}

impl Simulator {
    /// Asks `solver` about the `goals` at these positions, which are in order. If it fails, what it has said so far stands.
    pub fn reach(&self, goals: &[usize], solver: Solver) -> Reach {
        let (crew, mut reach) = (Crew::new(solver, Instant::now() + PATIENCE), Reach::default());
        let system = Arc::new(self.avoiding(goals, crew.deadline));
        let (never, open): (Vec<_>, Vec<_>) =
            (0..goals.len()).partition(|&claim| system.claims[claim].holds == Term::TRUE);
        reach.unreachable = never;
        if !open.is_empty() {
            let encoding = Encoding::of(&system, Some(solver), open.clone(), &[]);
            let _ = crew.alone(|session| {
                Asker { system: &system, encoding: &encoding, crew: &crew, reach: &mut reach }.ask(session, open)
            });
        }
        reach.unreachable.iter_mut().for_each(|claim| *claim = goals[*claim]);
        reach
    }
}

struct Asker<'a> {
    system: &'a Arc<System>,
    encoding: &'a Encoding<'a>,
    crew: &'a Crew,
    reach: &'a mut Reach,
}

impl<'a> Asker<'a> {
    fn unrolling(&self, mut session: Session<'a>, initial: bool) -> Result<Unrolling<'a>, Halt> {
        session.say(format_args!("(set-option :reproducible-resource-limit {MOST_STEPS})"))?;
        Unrolling::new(session, self.encoding, initial)
    }

    fn ask(mut self, session: Session<'a>, mut open: Vec<usize>) -> Result<(), Halt> {
        let (mut run, mut questions) = (self.unrolling(session, true)?, MOST_QUESTIONS);
        while !open.is_empty() && self.winnow(&mut run, &mut open, 0, &mut questions)? && run.ticks < DEEPEST {
            if run.ticks == ASSUMED {
                let (mut path, mut never) = (self.unrolling(self.crew.hire()?, false)?, open.clone());
                (0..ASSUMED).try_for_each(|_| path.extend())?;
                if self.winnow(&mut path, &mut never, ASSUMED, &mut { MOST_QUESTIONS })? {
                    open.retain(|claim| !never.contains(claim));
                    self.reach.unreachable.extend(never);
                }
            }
            run.extend()?;
        }
        Ok(())
    }

    /// Drops the `claims` that can be false at the last tick of `path`, after the `assumed` ticks at which all hold. Says whether
    /// the rest cannot. With nothing assumed, each model is a run.
    fn winnow(
        &mut self,
        path: &mut Unrolling,
        claims: &mut Vec<usize>,
        assumed: usize,
        questions: &mut usize,
    ) -> Result<bool, Halt> {
        let last = path.ticks - 1;
        while let Some(left) = questions.checked_sub(1) {
            *questions = left;
            let formulas = Vec::from_iter(claims.iter().map(|&claim| self.encoding.claim(claim)));
            let look = |session: &mut Session| {
                if assumed == 0 {
                    self.reach
                        .traces
                        .push(modelled(self.system, self.encoding, session, last)?.1.into_iter().collect());
                }
                session.truths(formulas.iter().map(|formula| formula.at(last)))
            };
            match path.session.suppose(&Formula::all(&formulas).fails_after(last - assumed..last), look)? {
                (_, Some(truths)) => {
                    let mut truths = truths.into_iter();
                    claims.retain(|_| truths.next() == Some(true));
                }
                (answer, None) => return Ok(answer == Answer::Unsat),
            }
        }
        Ok(false)
    }
}
