//! Running outside programs: with a time limit, with no shell, and leaving no process behind.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

/// How much of each output of a program is kept, in bytes.
const LONGEST_OUTPUT: u64 = 1 << 30;

/// What came of running a program.
#[derive(Clone, Debug)]
pub struct Finished {
    /// How it ended; `None` if it ran out of time.
    pub status: Option<ExitStatus>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Finished {
    /// Whether it ended in time, with status zero.
    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }

    /// How it ended, and the first things that it complained of.
    pub fn complaint(&self) -> String {
        let said = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        let lines = said
            .lines()
            .filter(|line| !line.trim().is_empty())
            .take(12)
            .map(|line| line.chars().take(300).collect::<String>());
        let ended = self.status.map_or("it ran out of time".to_owned(), |status| status.to_string());
        std::iter::once(ended).chain(lines).collect::<Vec<_>>().join("\n")
    }
}

/// Runs `command` on `stdin`, for `limit` at most.
///
/// It gets a process group of its own. So whatever it starts ends with it, and Ctrl-C at a terminal does not reach it,
/// where it would look like a crash.
pub fn run(command: &mut Command, stdin: Option<File>, limit: Duration) -> io::Result<Finished> {
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(stdin.map_or_else(Stdio::null, Stdio::from)).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = Group::spawn(command)?;
    let status = child.0.wait_timeout(limit)?;
    drop(child);
    let text = |file: &mut File| {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.take(LONGEST_OUTPUT).read_to_end(&mut bytes)?;
        io::Result::Ok(
            String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
        )
    };
    Ok(Finished { status, stdout: text(&mut stdout)?, stderr: text(&mut stderr)? })
}

/// The process groups that are running.
static RUNNING: std::sync::Mutex<Vec<u32>> = std::sync::Mutex::new(Vec::new());

fn running() -> std::sync::MutexGuard<'static, Vec<u32>> {
    RUNNING.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Ends every program that is running, and then this process with `status`. For a handler of Ctrl-C.
pub fn exit_with_all(status: i32) -> ! {
    let running = running();
    running.iter().copied().for_each(kill_group);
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
