//! Solver processes. They belong to a [`Crew`], which can end them all at once, and does when it is dropped.

use std::fmt;
use std::io::{BufReader, BufWriter, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use sheen_process::Group;

use super::Sexp;
use crate::Error;

/// An SMT solver, which is looked for in `PATH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Z3.
    Z3,
    /// cvc5. It has no engine for Horn clauses.
    Cvc5,
}

impl Solver {
    /// `wanted`, or else the first that is installed.
    pub fn find(wanted: Option<Solver>) -> Result<Solver, Error> {
        let probe = |solver: Solver| {
            let ran =
                sheen_process::run(Command::new(solver.to_string()).arg("--version"), None, Duration::from_secs(10));
            match ran.map_err(|cause| Error::NoSolver(solver, cause))? {
                ran if ran.succeeded() => Ok(solver),
                ran => Err(Error::Solver(solver, ran.complaint().replace('\n', ": "))),
            }
        };
        wanted.map_or_else(|| probe(Solver::Z3).or_else(|error| probe(Solver::Cvc5).map_err(|_| error)), probe)
    }

    /// It gets a time limit of its own as well, in case this process is killed.
    fn command(self, limit: Duration) -> Command {
        let (mut command, seconds) = (Command::new(self.to_string()), limit.as_secs().min(1 << 21) + 2);
        match self {
            Solver::Z3 => command.args(["-in", "-smt2", &format!("-T:{seconds}")]),
            Solver::Cvc5 => command.args([
                "--lang=smt2",
                "--incremental",
                "--produce-models",
                "--force-logic=ALL",
                &format!("--tlimit={seconds}000"),
            ]),
        };
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Solver::Z3 { "z3" } else { "cvc5" })
    }
}

impl FromStr for Solver {
    type Err = String;

    fn from_str(name: &str) -> Result<Solver, String> {
        let found = [Solver::Z3, Solver::Cvc5].into_iter().find(|solver| solver.to_string() == name);
        found.ok_or_else(|| format!("the solvers are `z3` and `cvc5`, not `{name}`"))
    }
}

/// Why an engine ends early.
pub(crate) enum Halt {
    /// Its crew was dismissed.
    Dismissed,
    Failed(Error),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    Sat,
    Unsat,
    Unknown,
}

type Process = Mutex<Option<Group>>;

/// The solvers that work on one analysis.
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

    pub fn hire(&self) -> Result<Session<'_>, Halt> {
        let mut members = self.members.lock().unwrap_or_else(PoisonError::into_inner);
        let members = members.as_mut().ok_or(Halt::Dismissed)?;
        let mut command = self.solver.command(self.deadline.saturating_duration_since(Instant::now()));
        let mut group =
            Group::spawn(&mut command).map_err(|cause| Halt::Failed(Error::NoSolver(self.solver, cause)))?;
        let (input, output) = group.child.stdin.take().zip(group.child.stdout.take()).expect("both are piped");
        let process = Arc::new(Mutex::new(Some(group)));
        members.push(Arc::downgrade(&process));
        Ok(Session { crew: self, _process: process, input: BufWriter::new(input), output: BufReader::new(output) })
    }

    /// Kills the solvers, which ends whatever waits for one.
    pub fn dismiss(&self) {
        let members = self.members.lock().unwrap_or_else(PoisonError::into_inner).take();
        for process in members.iter().flatten().filter_map(Weak::upgrade) {
            process.lock().unwrap_or_else(PoisonError::into_inner).take();
        }
    }

    pub fn is_dismissed(&self) -> bool {
        self.members.lock().unwrap_or_else(PoisonError::into_inner).is_none()
    }
}

/// A conversation with a solver, which ends with it.
pub(crate) struct Session<'c> {
    crew: &'c Crew,
    _process: Arc<Process>,
    input: BufWriter<ChildStdin>,
    output: BufReader<ChildStdout>,
}

impl Session<'_> {
    fn halt(&self, why: impl fmt::Display) -> Halt {
        match self.crew.is_dismissed() || Instant::now() >= self.crew.deadline {
            true => Halt::Dismissed,
            false => Halt::Failed(Error::Solver(self.crew.solver, why.to_string().chars().take(300).collect())),
        }
    }

    /// Sends commands that have no reply.
    pub fn say(&mut self, commands: impl fmt::Display) -> Result<(), Halt> {
        writeln!(self.input, "{commands}").map_err(|_| self.halt("it has ended"))
    }

    pub fn ask(&mut self, command: impl fmt::Display) -> Result<Sexp, Halt> {
        self.say(command)?;
        let reply = self.input.flush().ok().and_then(|()| Sexp::read(&mut self.output));
        reply.ok_or_else(|| self.halt("it has ended"))
    }

    pub fn check(&mut self) -> Result<Answer, Halt> {
        let reply = self.ask("(check-sat)")?;
        match reply.atom() {
            Some("sat") => Ok(Answer::Sat),
            Some("unsat") => Ok(Answer::Unsat),
            Some("unknown") => Ok(Answer::Unknown),
            _ => Err(self.halt(reply)),
        }
    }

    /// What each of these is in the model.
    pub fn values(&mut self, terms: impl IntoIterator<Item = String>) -> Result<Vec<Sexp>, Halt> {
        let terms: Vec<String> = terms.into_iter().collect();
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let reply = self.ask(format_args!("(get-value ({}))", terms.join(" ")))?;
        let values: Option<Vec<Sexp>> = reply.items().iter().map(|pair| pair.items().get(1).cloned()).collect();
        values.filter(|values| values.len() == terms.len()).ok_or_else(|| self.halt(reply))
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
