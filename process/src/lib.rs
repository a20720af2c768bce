//! Running outside programs: with a time limit, with no shell, and leaving no process behind.
//!
//! It depends on `sheen-files`.
//!
//! ```
//! use std::{process::Command, time::Duration};
//!
//! let finished = sheen_process::run(Command::new("sleep").arg("60"), None, Duration::from_millis(50))?;
//! assert_eq!(finished.ending, sheen_process::Ending::TimedOut);
//! # Ok::<(), std::io::Error>(())
//! ```

mod edges;
mod group;
mod patience;
mod resident;
mod scratch;
mod watchdog;

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use edges::watching;
pub use group::{Group, exit_with_all};
pub use patience::Patience;
pub use resident::Resident;
pub use scratch::{Scratch, plain};
use wait_timeout::ChildExt;

/// How often the length of the outputs is looked at.
const GLANCE: Duration = Duration::from_millis(10);

/// One that takes longer means that this process was suspended, which is not the program's fault.
const LONGEST_GLANCE: Duration = Duration::from_millis(200);

/// How long a program may take once [`hurry`] is called.
const GRACE: Duration = Duration::from_secs(2);

static IS_HURRIED: AtomicBool = AtomicBool::new(false);

/// From now on, [`run`] gives up on a program that takes more than a moment, with an error of the kind `Interrupted`.
/// For a handler of Ctrl-C.
pub fn hurry() {
    IS_HURRIED.store(true, Ordering::Relaxed);
}

/// What a program may use before it is killed.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The time.
    pub time: Duration,
    /// The bytes of its two outputs together.
    pub output: u64,
}

/// That time, and a gibibyte of output.
impl From<Duration> for Limits {
    fn from(time: Duration) -> Limits {
        Limits { time, output: 1 << 30 }
    }
}

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By itself.
    Exited(ExitStatus),
    /// It was killed, for it ran out of time.
    TimedOut,
    /// It was killed, for it wrote too much.
    Flooded,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ending::Exited(status) => status.fmt(f),
            Ending::TimedOut => f.write_str("it ran out of time"),
            Ending::Flooded => f.write_str("it writes without end"),
        }
    }
}

/// What came of running a program.
#[derive(Clone, Debug)]
pub struct Finished {
    /// How it ended.
    pub ending: Ending,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Finished {
    /// Whether it ended in time, with status zero.
    pub fn succeeded(&self) -> bool {
        self.code() == Some(0)
    }

    /// Its exit status, unless a signal ended it.
    pub fn code(&self) -> Option<i32> {
        if let Ending::Exited(status) = self.ending { status.code() } else { None }
    }

    /// What it said last, if it ended as a shell does when a command is not there or cannot be executed.
    pub fn missing_command(&self) -> Option<String> {
        let last = || self.stderr.trim().lines().last().map_or(self.ending.to_string(), str::to_owned);
        matches!(self.code(), Some(126 | 127)).then(last)
    }

    /// How it ended, and the first things that it complained of.
    pub fn complaint(&self) -> String {
        let said = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        let lines = said
            .lines()
            .filter(|line| !line.trim().is_empty())
            .take(12)
            .map(|line| line.chars().take(300).collect::<String>());
        std::iter::once(self.ending.to_string()).chain(lines).collect::<Vec<_>>().join("\n")
    }
}

/// Runs `command` on `stdin`, within `limits`.
///
/// It is a [`Group`]. So whatever it starts ends with it, and Ctrl-C at a terminal does not reach it,
/// where it would look like a crash.
pub fn run(command: &mut Command, stdin: Option<File>, limits: impl Into<Limits>) -> io::Result<Finished> {
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(stdin.map_or_else(Stdio::null, Stdio::from)).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let (mut group, limits) = (Group::spawn(command)?, limits.into());
    let ending =
        wait(limits, &[&stdout, &stderr], || group.child.wait_timeout(GLANCE))?.map_or_else(|it| it, Ending::Exited);
    drop(group);
    Ok(Finished { ending, stdout: text(&mut stdout, limits)?, stderr: text(&mut stderr, limits)? })
}

/// Has one `glance` after another at a program, until that gives something or the program is past its `limits`.
fn wait<T>(
    limits: Limits,
    outputs: &[&File],
    mut glance: impl FnMut() -> io::Result<Option<T>>,
) -> io::Result<Result<T, Ending>> {
    let (mut waited, written) =
        (Duration::ZERO, || outputs.iter().map(|file| Ok(file.metadata()?.len())).sum::<io::Result<u64>>());
    loop {
        let (start, seen) = (Instant::now(), glance()?);
        waited += start.elapsed().min(LONGEST_GLANCE);
        match seen {
            Some(seen) => return Ok(Ok(seen)),
            None if written()? > limits.output => return Ok(Err(Ending::Flooded)),
            None if waited > limits.time || Patience::is_spent(waited) => return Ok(Err(Ending::TimedOut)),
            None if waited > GRACE && IS_HURRIED.load(Ordering::Relaxed) => {
                return Err(io::ErrorKind::Interrupted.into());
            }
            None => {}
        }
    }
}

/// What a program has written to `file`.
fn text(file: &mut File, limits: Limits) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(limits.output).read_to_end(&mut bytes)?;
    Ok(sheen_files::decode(&bytes))
}
