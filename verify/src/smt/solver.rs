//! The solvers, how each is started, and how one fails.

use std::fmt;
use std::process::Command;
use std::time::Duration;

/// An SMT solver, which is looked for in `PATH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase", parse_err_ty = String, parse_err_fn = Solver::unknown)]
#[non_exhaustive]
pub enum Solver {
    /// Z3.
    Z3,
    /// cvc5. It has no engine for Horn clauses.
    Cvc5,
}

impl Solver {
    fn unknown(name: &str) -> String {
        format!("the solvers are `z3` and `cvc5`, not `{name}`")
    }

    /// It gets a time limit of its own as well, in case this process is killed.
    pub(super) fn command(self, limit: Duration) -> Command {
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
        command
    }
}

/// A solver that died, or said something that is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mishap {
    /// Which.
    pub solver: Solver,
    /// What became of it: its signal, its exit status, or why it was given up.
    pub ending: String,
    /// The last lines that it wrote, on either output.
    pub last_words: Vec<String>,
}

impl Mishap {
    /// `said` is what it wrote in place of an answer, and `errors` the end of its standard error.
    pub(super) fn new(solver: Solver, ending: String, said: &[u8], errors: &[u8]) -> Mishap {
        const LINES: usize = 4;
        let lines = |bytes| -> Vec<String> {
            let printable = |line: &str| line.trim().replace(char::is_control, " ").chars().take(300).collect();
            sheen_files::decode(bytes).lines().filter(|line| !line.trim().is_empty()).map(printable).collect()
        };
        let (mut last_words, errors) = (lines(said), lines(errors));
        last_words.truncate(LINES);
        last_words.extend_from_slice(&errors[errors.len().saturating_sub(LINES)..]);
        last_words.dedup();
        Mishap { solver, ending, last_words }
    }

    /// Whether it refused a command.
    pub fn is_refusal(&self) -> bool {
        self.last_words.first().is_some_and(|line| line.starts_with("(error") && !line.contains("memory"))
    }
}

impl fmt::Display for Mishap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{}` failed: {}", self.solver, self.ending)?;
        self.last_words.iter().try_for_each(|line| write!(f, "\n  | {line}"))
    }
}
