//! A program that is kept running, and answers each line of its input with one of its own.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::{Ending, Finished, GLANCE, Group, Limits, text, wait};

/// How long it is given to end by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(100);

/// Such a program. It is a [`Group`].
pub struct Resident {
    requests: Option<Sender<Vec<u8>>>,
    answers: Receiver<Vec<u8>>,
    stderr: File,
    limits: Limits,
    group: Group,
    /// How many lines it has been given.
    pub asked: u64,
}

impl Resident {
    /// Starts `command`, each of whose answers must keep to `limits`.
    pub fn start(command: &mut Command, limits: Limits) -> io::Result<Resident> {
        let stderr = tempfile::tempfile()?;
        let mut group = Group::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr.try_clone()?))?;
        let (mut input, output) = group.child.stdin.take().zip(group.child.stdout.take()).expect("both are piped");
        let ((requests, to_write), (read, answers)) = (mpsc::channel::<Vec<u8>>(), mpsc::sync_channel(1));
        // It may begin its answer before it has read all of the request, so neither waits for the other.
        std::thread::Builder::new().spawn(move || to_write.into_iter().try_for_each(|line| input.write_all(&line)))?;
        std::thread::Builder::new().spawn(move || {
            let mut output = BufReader::with_capacity(1 << 16, output);
            loop {
                let mut line = Vec::new();
                let length = output.by_ref().take(limits.output).read_until(b'\n', &mut line).unwrap_or(0);
                if length == 0 || read.send(line).is_err() {
                    break;
                }
            }
        })?;
        Ok(Resident { requests: Some(requests), answers, stderr, limits, group, asked: 0 })
    }

    /// Whether it can serve this thread: it counts its edges if those are [watched](crate::watching).
    pub fn is_fit(&self) -> bool {
        self.group.map.is_some() || !crate::edges::is_watching()
    }

    /// Its answer to `line`; or how it ended instead, after which it is of no more use.
    pub fn ask(&mut self, line: String) -> io::Result<Result<String, Finished>> {
        self.stderr.set_len(0).and_then(|()| self.stderr.rewind())?;
        self.asked += 1;
        // If it no longer reads, the wait shows why.
        let _ = self.requests.as_ref().map(|requests| requests.send((line + "\n").into_bytes()));
        let child = &mut self.group.child;
        let seen = wait(self.limits, &[&self.stderr], || {
            Ok(match self.answers.recv_timeout(GLANCE) {
                Ok(line) if line.len() as u64 >= self.limits.output => Some(Err(Ending::Flooded)),
                Ok(line) => Some(Ok(line)),
                Err(RecvTimeoutError::Disconnected) => {
                    child.wait_timeout(GLANCE)?.map(|status| Err(Ending::Exited(status)))
                }
                // What it has started may keep its output open.
                Err(RecvTimeoutError::Timeout) => child
                    .try_wait()?
                    .map(|status| self.answers.recv_timeout(FAREWELL).map_err(|_| Ending::Exited(status))),
            })
        })?;
        self.group.map.iter_mut().for_each(|map| map.collect());
        Ok(match seen.flatten() {
            Ok(line) => Ok(sheen_files::decode(&line)),
            Err(ending) => {
                Err(Finished { ending, stdout: String::new(), stderr: text(&mut self.stderr, self.limits)? })
            }
        })
    }
}

impl Drop for Resident {
    fn drop(&mut self) {
        self.requests = None;
        // The group then kills what is left.
        let _ = self.group.child.wait_timeout(FAREWELL);
    }
}
