//! The command line: a file for each subcommand, and what they share.

mod against;
mod check;
mod ci;
mod code;
mod comparison;
mod compile;
mod diff;
mod fuzz;
mod generate;
mod idioms;
mod interrupt;
mod link;
mod options;
mod progress;
mod prove;
mod proving;
mod readings;
mod replay;
mod report;
mod review;
mod run;
mod shrink;
mod source;
mod target;
pub mod terminal;
mod test;

use clap::{CommandFactory, Parser};
pub use sheen_verdict::Status;

const EXAMPLES: &str = "\
Examples:
  sheen fuzz --cases 1000              test each pass of Sheen's compiler on random programs
  sheen fuzz --pass ./my-pass          test your pass in the same way
  sheen fuzz --target heptagon         test another compiler
  sheen run model.lus --ticks 10       run a program on the reference semantics
  sheen diff model.lus                 compare each stage with the reference, down to the C
  sheen test models/                   run a folder of regression cases
  sheen prove model.lus                prove or falsify its properties and contracts

Exit status: 0 success, 1 a finding, 2 the command could not do its job, 3 a proof was
inconclusive.";

/// A reference semantics for Lustre, and a tool that tests compilers against it.
#[derive(Parser)]
#[command(name = "sheen", version, after_help = EXAMPLES, max_term_width = 100)]
pub enum Command {
    Check(check::Check),
    Run(run::Run),
    Compile(compile::Compile),
    Diff(diff::Diff),
    Gen(generate::Generate),
    Fuzz(fuzz::Fuzz),
    Idioms(idioms::Idioms),
    Report(report::Report),
    Replay(replay::Replay),
    Shrink(shrink::Shrink),
    Target(target::Target),
    Test(test::Test),
    Prove(prove::Prove),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  sheen completions bash > ~/.local/share/bash-completion/completions/sheen")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Why a command could not do its job.
pub enum Unable {
    Because(String),
    /// The reasons have been printed.
    Said,
    /// Nobody reads the rest of its output.
    Closed,
}

impl Unable {
    pub fn say(self) -> Status {
        match self {
            Unable::Because(reason) => terminal::error(reason),
            Unable::Said => {}
            Unable::Closed => return Status::Closed,
        }
        Status::Unable
    }
}

impl From<sheen_harness::Error> for Unable {
    fn from(error: sheen_harness::Error) -> Unable {
        Unable::Because(error.to_string())
    }
}

impl From<sheen_backend::c::ToolError> for Unable {
    fn from(error: sheen_backend::c::ToolError) -> Unable {
        Unable::Because(error.to_string())
    }
}

impl From<sheen_files::Error> for Unable {
    fn from(error: sheen_files::Error) -> Unable {
        Unable::Because(error.to_string())
    }
}

impl From<sheen_verify::Error> for Unable {
    fn from(error: sheen_verify::Error) -> Unable {
        Unable::Because(error.to_string())
    }
}

/// Files have errors of their own, with their names. What is left is standard output.
impl From<std::io::Error> for Unable {
    fn from(error: std::io::Error) -> Unable {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Unable::Closed,
            _ => Unable::Because(format!("cannot write to standard output: {error}")),
        }
    }
}

type Outcome<T = Status> = Result<T, Unable>;

impl Command {
    pub fn run(self) -> Status {
        interrupt::listen(matches!(
            self,
            Command::Fuzz(_) | Command::Shrink(_) | Command::Replay(replay::Replay { shrink: true, .. })
        ));
        let outcome = match self {
            Command::Check(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Compile(command) => command.run(),
            Command::Diff(command) => command.run(),
            Command::Gen(command) => command.run(),
            Command::Fuzz(command) => command.run(),
            Command::Idioms(command) => command.run(),
            Command::Report(command) => command.run(),
            Command::Shrink(command) => command.run(),
            Command::Target(command) => command.run(),
            Command::Replay(command) => command.run(),
            Command::Test(command) => command.run(),
            Command::Prove(command) => command.run(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Command::command(), "sheen", &mut script);
                terminal::print(String::from_utf8_lossy(&script)).map(|()| Status::Fine)
            }
        };
        outcome.unwrap_or_else(Unable::say)
    }
}
