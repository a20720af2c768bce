//! A tool that keeps running: a line `{"folder": …, "file": …, "inputs": …, "node": …}` in, and a line `{"output": "…"}` or
//! `{"error": "…"}` out.

use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, PoisonError};

use serde::Deserialize;
use sheen_process::{Ending, Finished, Limits, Resident, Scratch};

/// The processes that wait for a request. There come to be as many as there are jobs.
#[derive(Default)]
pub(super) struct Kept(Mutex<Vec<(Resident, Scratch)>>);

#[derive(Deserialize)]
struct Line {
    output: Option<String>,
    error: Option<String>,
}

#[cfg(unix)]
fn status(code: u8) -> ExitStatus {
    std::os::unix::process::ExitStatusExt::from_raw(i32::from(code) << 8)
}

#[cfg(windows)]
fn status(code: u8) -> ExitStatus {
    std::os::windows::process::ExitStatusExt::from_raw(code.into())
}

impl Kept {
    /// Its answer to `request`, as if a command had ended so. A new process is started by `words`, in a folder with `files`.
    pub fn ask(
        &self,
        request: String,
        words: &[String],
        files: &[(String, String)],
        limits: Limits,
    ) -> io::Result<Finished> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let start = || {
            let scratch = Scratch::plain()?;
            let folder: &Path = scratch.path();
            files.iter().try_for_each(|(name, text)| std::fs::write(folder.join(name), text))?;
            let resident = Resident::start(Command::new(&words[0]).args(&words[1..]).current_dir(folder), limits)?;
            Ok::<_, io::Error>((resident, scratch))
        };
        let waiting = idle().pop();
        let (mut resident, scratch) = waiting.filter(|(it, _)| it.is_fit()).map_or_else(start, Ok)?;
        let line = match resident.ask(request)? {
            Ok(line) => line,
            Err(finished) => return Ok(finished),
        };
        let (code, stdout, stderr) = match serde_json::from_str(&line) {
            Ok(Line { error: Some(why), .. }) => (1, String::new(), why),
            Ok(Line { output: Some(text), .. }) => (0, text, String::new()),
            _ => return Err(io::Error::other(format!("it prints a line that is no answer: {:.300}", line.trim_end()))),
        };
        idle().push((resident, scratch));
        Ok(Finished { ending: Ending::Exited(status(code)), stdout, stderr })
    }
}
