//! A pass that keeps running: a line `{"program": …}` in, and a line `{"program": …}` or `{"error": "…"}` out.

use std::sync::{Mutex, PoisonError};

use serde::Deserialize;
use serde_json::value::RawValue;
use sheen_exchange::Form;
use sheen_harness::Error;
use sheen_process::{Finished, Resident, Scratch};

use crate::ShellCommand;

/// How much of a line that is no answer is kept.
const KEPT: usize = 300;

/// What a pass has said to one program.
#[derive(Clone, Debug)]
pub(crate) enum Answer {
    /// A program, in the form that it was asked in.
    Program(String),
    Refusal(String),
    /// The start of a line that is neither.
    Noise(String),
    /// How it ended, where it should have answered.
    Ended(Finished),
}

#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    program: Option<&'a RawValue>,
    error: Option<String>,
}

/// The processes that wait for a request. There come to be as many as there are jobs.
#[derive(Default)]
pub(crate) struct Residents(Mutex<Vec<(Resident, Scratch)>>);

/// The line that asks about `program`.
pub(crate) fn request(program: &str, form: Form) -> String {
    match form {
        Form::Text => serde_json::json!({ "program": program }).to_string(),
        Form::Json => format!(r#"{{"program":{program}}}"#),
    }
}

fn answer(line: &str, form: Form) -> Answer {
    let answer = serde_json::from_str(line).ok().and_then(|line| match line {
        Line { error: Some(why), .. } => Some(Answer::Refusal(why)),
        Line { program, .. } if form == Form::Json => Some(Answer::Program(program?.get().to_owned())),
        Line { program, .. } => serde_json::from_str(program?.get()).ok().map(Answer::Program),
    });
    answer.unwrap_or_else(|| Answer::Noise(line.trim_end().chars().take(KEPT).collect()))
}

impl Residents {
    /// What a process says to `program`, and whether that was its first request. It is a new one if it must be `fresh`.
    pub fn ask(&self, command: &ShellCommand, program: &str, form: Form, fresh: bool) -> Result<(Answer, bool), Error> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let (mut resident, scratch) =
            waiting.filter(|(it, _)| !fresh && it.is_fit()).map_or_else(|| command.start(), Ok)?;
        let said = resident.ask(request(program, form)).map_err(|cause| command.unable(cause))?;
        let (answer, is_first) = (said.map_or_else(Answer::Ended, |line| answer(&line, form)), resident.asked == 1);
        match &answer {
            Answer::Ended(finished) if let Some(why) = finished.missing_command() => return Err(command.unable(why)),
            Answer::Program(_) | Answer::Refusal(_) => idle().push((resident, scratch)),
            Answer::Noise(_) | Answer::Ended(_) => {}
        }
        Ok((answer, is_first))
    }
}
