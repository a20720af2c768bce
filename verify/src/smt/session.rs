//! Conversations with solvers. They belong to a [`Crew`], which can end them all at once.

use std::fmt;
use std::io::{BufReader, BufWriter, Read, Write};
use std::process::{ChildStdin, ChildStdout, Command};
use std::sync::{Arc, Mutex, Weak, mpsc};
use std::time::{Duration, Instant};

use super::process::{Process, locked};
use super::{Mishap, Sexp, Solver};
use crate::Error;

/// How much is kept of what a solver writes in place of an answer.
const QUOTED_BYTES: usize = 2048;

/// The most bytes in a reply, and how many more there may be for each value that is asked for.
const REPLY_BYTES: [usize; 2] = [8 << 20, 256];

/// Why an engine ends early.
#[derive(Debug)]
pub(crate) enum Halt {
    /// Its crew was dismissed.
    Dismissed,
    Failed(Mishap),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    Sat,
    Unsat,
    Unknown,
}

impl Solver {
    /// `wanted`, or else the first that is installed. It is an error if that fails on a trivial question; one that is
    /// merely slow to answer passes.
    pub fn find(wanted: Option<Solver>) -> Result<Solver, Error> {
        let installed = |solver: Solver| {
            let ran =
                sheen_process::run(Command::new(solver.to_string()).arg("--version"), None, Duration::from_secs(10));
            match ran.map_err(|cause| Error::NoSolver(solver, cause))? {
                ran if ran.succeeded() => Ok(solver),
                ran => Err(Error::Solver(solver, ran.complaint().replace('\n', ": "))),
            }
        };
        let first = || installed(Solver::Z3).or_else(|error| installed(Solver::Cvc5).map_err(|_| error));
        let solver = wanted.map_or_else(first, installed)?;
        match Crew::new(solver, Instant::now() + Duration::from_secs(1)).alone(|mut session| session.check()) {
            Err(Halt::Failed(Mishap { ending, last_words, .. })) => {
                Err(Error::Solver(solver, [vec![ending], last_words].concat().join(": ")))
            }
            _ => Ok(solver),
        }
    }
}

/// The solvers that work side by side on some claims.
pub(crate) struct Crew {
    pub solver: Solver,
    pub deadline: Instant,
    /// `None` once they are dismissed.
    members: Mutex<Option<Vec<Weak<Process>>>>,
}

impl Crew {
    pub fn new(solver: Solver, deadline: Instant) -> Crew {
        Crew { solver, deadline, members: Mutex::new(Some(Vec::new())) }
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn hire(&self) -> Result<Session<'_>, Halt> {
        let mut members = locked(&self.members);
        let members = members.as_mut().ok_or(Halt::Dismissed)?;
        let (process, input, output) = Process::start(self.solver.command(self.time_left())).map_err(|cause| {
            Halt::Failed(Mishap::new(self.solver, format!("it cannot be started: {cause}"), &[], &[]))
        })?;
        let process = Arc::new(process);
        members.push(Arc::downgrade(&process));
        Ok(Session { crew: self, process, input: BufWriter::new(input), output: BufReader::new(output) })
    }

    /// Has one conversation, which is cut short at the deadline, and dismisses the crew.
    pub fn alone<'c, T: Send>(&'c self, talk: impl FnOnce(Session<'c>) -> Result<T, Halt>) -> Result<T, Halt> {
        let (talking, done) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let _ = done.recv_timeout(self.time_left());
                self.dismiss();
            });
            let _talking = talking;
            talk(self.hire()?)
        })
    }

    /// Kills the solvers, which ends whatever waits for one.
    pub fn dismiss(&self) {
        let members = locked(&self.members).take();
        members.iter().flatten().filter_map(Weak::upgrade).for_each(|process| _ = process.kill());
    }

    pub fn is_dismissed(&self) -> bool {
        locked(&self.members).is_none()
    }
}

/// A conversation with a solver, which ends with it.
pub(crate) struct Session<'c> {
    crew: &'c Crew,
    /// It is dropped before `input`, whose last flush would else wait for a solver that does not read.
    process: Arc<Process>,
    input: BufWriter<ChildStdin>,
    output: BufReader<ChildStdout>,
}

impl Session<'_> {
    /// Ends a solver that has `said` this in place of an answer, and finds out whose fault that is.
    fn halt(&mut self, mut said: Vec<u8>) -> Halt {
        // Soon after the deadline, it stops by itself.
        if self.crew.deadline.elapsed() >= Duration::from_secs(1) {
            return Halt::Dismissed;
        }
        let (is_dismissed, status) = (self.crew.is_dismissed(), self.process.finish());
        let _ = self.output.by_ref().take(QUOTED_BYTES as u64).read_to_end(&mut said);
        let ending = match status {
            Some(status) => status.to_string(),
            None if is_dismissed && !said.starts_with(b"(error") => return Halt::Dismissed,
            None if said.is_empty() => "it has closed a pipe".to_owned(),
            None => "what it says is no answer".to_owned(),
        };
        Halt::Failed(Mishap::new(self.crew.solver, ending, &said, &self.process.errors()))
    }

    /// Sends commands that have no reply.
    pub fn say(&mut self, commands: impl fmt::Display) -> Result<(), Halt> {
        writeln!(self.input, "{commands}").map_err(|_| self.halt(Vec::new()))
    }

    /// The reply to `command`, which asks for so many `values`, as `understood`.
    fn ask<T>(
        &mut self,
        command: impl fmt::Display,
        values: usize,
        understood: impl FnOnce(Sexp) -> Option<T>,
    ) -> Result<T, Halt> {
        self.say(command)?;
        self.input.flush().map_err(|_| self.halt(Vec::new()))?;
        let mut said = Vec::new();
        let bytes = self.output.by_ref().bytes().map_while(Result::ok).take(REPLY_BYTES[0] + values * REPLY_BYTES[1]);
        let reply = Sexp::read(bytes.inspect(|&byte| said.extend((said.len() < QUOTED_BYTES).then_some(byte))));
        let is_error = |reply: &Sexp| reply.items().first().and_then(Sexp::atom) == Some("error");
        let reply = reply.filter(|reply| !is_error(reply)).and_then(understood);
        reply.ok_or_else(|| self.halt(said.trim_ascii_start().to_vec()))
    }

    pub fn check(&mut self) -> Result<Answer, Halt> {
        self.answer("(check-sat)")
    }

    pub(super) fn answer(&mut self, question: &str) -> Result<Answer, Halt> {
        self.ask(question, 0, |reply| match reply.atom()? {
            "sat" => Some(Answer::Sat),
            "unsat" => Some(Answer::Unsat),
            "unknown" => Some(Answer::Unknown),
            _ => None,
        })
    }

    /// The whole model.
    pub fn model(&mut self) -> Result<Sexp, Halt> {
        self.ask("(get-model)", 0, Some)
    }

    /// What each of these is in the model.
    pub fn values(&mut self, terms: impl IntoIterator<Item = String>) -> Result<Vec<Sexp>, Halt> {
        let terms: Vec<String> = terms.into_iter().collect();
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        self.ask(format_args!("(get-value ({}))", terms.join(" ")), terms.len(), |reply| {
            let values: Option<Vec<Sexp>> = reply.items().iter().map(|pair| pair.items().get(1).cloned()).collect();
            values.filter(|values| values.len() == terms.len())
        })
    }

    /// Whether each of these is true in the model.
    pub fn truths(&mut self, formulas: impl IntoIterator<Item = String>) -> Result<Vec<bool>, Halt> {
        Ok(self.values(formulas)?.iter().map(|value| value.atom() == Some("true")).collect())
    }

    /// Checks with `formula` asserted for the while. If it is satisfiable, `look` reads the model.
    pub fn suppose<T>(
        &mut self,
        formula: &str,
        look: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(Answer, Option<T>), Halt> {
        self.say(format_args!("(push 1) (assert {formula})"))?;
        let answer = self.check()?;
        let seen = (answer == Answer::Sat).then(|| look(self)).transpose()?;
        self.say("(pop 1)").map(|()| (answer, seen))
    }
}
