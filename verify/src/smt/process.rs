//! A running solver, and what is known of it once it has ended.

use std::io::{self, Read};
use std::process::{ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use sheen_process::Group;

/// How much is kept of the end of its standard error.
const KEPT_BYTES: usize = 2048;

/// How long it is given to finish dying.
const MOMENT: Duration = Duration::from_millis(300);

pub(super) struct Process {
    /// Once it is over: its status, if it ended by itself.
    life: Mutex<Result<Group, Option<ExitStatus>>>,
    errors: Arc<Mutex<Vec<u8>>>,
    listener: JoinHandle<()>,
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits until `is_done`, for a moment at most.
fn linger(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() && start.elapsed() < MOMENT {
        thread::sleep(Duration::from_millis(2));
    }
}

impl Process {
    pub fn start(mut command: Command) -> io::Result<(Process, ChildStdin, ChildStdout)> {
        let mut group = Group::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let (input, output) = group.child.stdin.take().zip(group.child.stdout.take()).expect("both are piped");
        let (mut stderr, errors) = (group.child.stderr.take().expect("it is piped"), Arc::new(Mutex::new(Vec::new())));
        let (kept, mut block) = (errors.clone(), [0; KEPT_BYTES]);
        let listener = thread::Builder::new().spawn(move || {
            while let Ok(count @ 1..) = stderr.read(&mut block) {
                let mut kept = locked(&kept);
                kept.extend(&block[..count]);
                let excess = kept.len().saturating_sub(KEPT_BYTES);
                kept.drain(..excess);
            }
        })?;
        Ok((Process { life: Mutex::new(Ok(group)), errors, listener }, input, output))
    }

    /// Ends it, with whatever it has started. Gives its status, if it had ended by itself.
    pub fn kill(&self) -> Option<ExitStatus> {
        let mut life = locked(&self.life);
        let status = life.as_mut().map_or_else(|status| *status, |group| group.child.try_wait().ok().flatten());
        *life = Err(status);
        status
    }

    /// The same, for one that seems to be ending.
    pub fn finish(&self) -> Option<ExitStatus> {
        linger(|| !locked(&self.life).as_mut().is_ok_and(|group| matches!(group.child.try_wait(), Ok(None))));
        self.kill()
    }

    /// The end of its standard error, once it is over.
    pub fn errors(&self) -> Vec<u8> {
        linger(|| self.listener.is_finished());
        locked(&self.errors).clone()
    }
}
