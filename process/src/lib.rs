//! Running outside programs: with a time limit, with no shell, and leaving no process behind.
//!
//! ```
//! use std::{process::Command, time::Duration};
//!
//! let finished = sheen_process::run(Command::new("sleep").arg("60"), None, Duration::from_millis(50))?;
//! assert_eq!(finished.ending, sheen_process::Ending::TimedOut);
//! # Ok::<(), std::io::Error>(())
//! ```

mod scratch;

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use scratch::Scratch;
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
/// It gets a process group of its own. So whatever it starts ends with it, and Ctrl-C at a terminal does not reach it,
/// where it would look like a crash.
pub fn run(command: &mut Command, stdin: Option<File>, limits: impl Into<Limits>) -> io::Result<Finished> {
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(stdin.map_or_else(Stdio::null, Stdio::from)).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let (mut child, limits, mut waited) = (Group::spawn(command)?, limits.into(), Duration::ZERO);
    let ending = loop {
        let (start, status) = (Instant::now(), child.0.wait_timeout(GLANCE)?);
        waited += start.elapsed().min(LONGEST_GLANCE);
        match status {
            Some(status) => break Ending::Exited(status),
            None if stdout.metadata()?.len() + stderr.metadata()?.len() > limits.output => break Ending::Flooded,
            None if waited > limits.time => break Ending::TimedOut,
            None if waited > GRACE && IS_HURRIED.load(Ordering::Relaxed) => {
                return Err(io::ErrorKind::Interrupted.into());
            }
            None => {}
        }
    };
    drop(child);
    let text = |file: &mut File| {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.take(limits.output).read_to_end(&mut bytes)?;
        io::Result::Ok(
            String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
        )
    };
    Ok(Finished { ending, stdout: text(&mut stdout)?, stderr: text(&mut stderr)? })
}

/// The process groups that are running.
static RUNNING: std::sync::Mutex<Vec<u32>> = std::sync::Mutex::new(Vec::new());

fn running() -> std::sync::MutexGuard<'static, Vec<u32>> {
    RUNNING.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Ends every program that is running, removes every [`Scratch`], and ends this process with `status`.
pub fn exit_with_all(status: i32) -> ! {
    let running = running();
    running.iter().copied().for_each(kill_group);
    let _removed = scratch::remove_all();
    std::process::exit(status)
}

/// A child in a process group of its own, all of which is killed when this is dropped.
pub struct Group(pub std::process::Child);

impl Group {
    /// Starts `command`.
    pub fn spawn(command: &mut Command) -> io::Result<Group> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut running = running();
        let child = command.spawn()?;
        running.push(child.id());
        Ok(Group(child))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        kill_group(self.0.id());
        running().retain(|&group| group != self.0.id());
        // It may have ended already, and then there is nothing to report.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[cfg(unix)]
fn kill_group(leader: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    if let Some(group) = Pid::from_raw(leader as i32) {
        let _ = kill_process_group(group, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn kill_group(_: u32) {}
