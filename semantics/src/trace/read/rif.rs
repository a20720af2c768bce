//! The Reactive Input Format of the Lustre V6 tools.
//!
//! Values are separated by white space, and a tick has one for each name after `#inputs`. Without that pragma, they are
//! in the order of the node's inputs. What follows `#outs` on a line are outputs; any other `#` begins a comment.

use std::collections::VecDeque;

use super::headings::Headings;
use super::lines::Lines;
use super::{Cells, Result, Source, TraceError};
use crate::trace::Column;

/// The name of the pragma on this line, and what follows it.
fn pragma(text: &str) -> Option<(&str, &str)> {
    let rest = text.trim_start().strip_prefix('#')?.trim_start_matches('@').trim_start();
    Some(rest.split_once(char::is_whitespace).unwrap_or((rest, "")))
}

/// The names that a pragma declares: `"x":int "y":bool`.
fn declared(text: &str) -> impl Iterator<Item = String> {
    text.split_whitespace().filter_map(|word| Some(word.split_once(':')?.0.trim_matches('"').to_owned()))
}

/// Whether the comments at the top of a file declare inputs or number a step.
pub(super) fn begins(lines: &mut Lines) -> Result<bool> {
    let mut seen = Vec::new();
    let mut found = false;
    while !found && let Some(line) = lines.next_filled()? {
        let comment = pragma(&line.text).map(|(name, rest)| match name {
            "inputs" => rest.trim().is_empty() || declared(rest).next().is_some(),
            "step" => rest.trim().parse::<u64>().is_ok(),
            _ => false,
        });
        seen.push(line);
        let Some(telling) = comment else { break };
        found = telling;
    }
    seen.into_iter().rev().for_each(|line| lines.put_back(line));
    Ok(found)
}

pub(super) struct Rif {
    headings: Headings,
    /// Whether it reads the inputs, rather than the outputs.
    inputs: bool,
    /// The names of the values of a tick.
    names: Vec<String>,
    /// For each column, the position of its value among those.
    places: Vec<usize>,
    values: VecDeque<(usize, String)>,
    /// Once a `#step` has been met: whether the latest has had its values.
    is_step_done: Option<bool>,
}

impl Rif {
    pub fn new(columns: &[Column], inputs: bool) -> Rif {
        let names = columns.iter().map(|column| column.name.clone()).collect();
        Rif {
            headings: Headings::new(columns),
            inputs,
            names,
            places: (0..columns.len()).collect(),
            values: VecDeque::new(),
            is_step_done: None,
        }
    }

    fn incomplete(&self) -> Result<()> {
        let Some((line, _)) = self.values.back() else { return Ok(()) };
        let error =
            TraceError::at(*line, format!("this step has {} of its {} values", self.values.len(), self.names.len()));
        Err(self.names.get(self.values.len()).map_or(error.clone(), |name| error.in_column(name)))
    }
}

impl Source for Rif {
    fn tick(&mut self, lines: &mut Lines, _: &[Column]) -> Result<Option<Cells>> {
        while self.values.len() < self.names.len().max(1) {
            let Some(mut line) = lines.next_filled()? else { return self.incomplete().map(|()| None) };
            // `#@ … @#` is a pragma or a comment of several lines.
            while line.text.trim_start().starts_with("#@") && !line.text.contains("@#") {
                let more = lines.next()?.ok_or_else(|| TraceError::at(line.number, "this `#@` has no `@#`"))?;
                line.text = format!("{} {}", line.text, more.text);
            }
            match pragma(&line.text) {
                Some((name, rest)) if name == if self.inputs { "inputs" } else { "outputs" } => {
                    self.incomplete()?;
                    self.names = declared(rest).collect();
                    self.places =
                        self.headings.place_all(&self.names).map_err(|why| TraceError::at(line.number, why))?;
                }
                Some(("step", _)) if self.names.is_empty() => return Ok(Some(Vec::new())),
                Some(("step", _)) => self.is_step_done = self.incomplete().map(|()| Some(false))?,
                Some(("reset", _)) => {
                    return Err(TraceError::at(line.number, "a run cannot be reset: split the file here"));
                }
                _ if line.text.trim() == "q" => return self.incomplete().map(|()| None),
                _ if self.names.is_empty() => {}
                _ => {
                    let ours = if self.inputs {
                        &line.text
                    } else {
                        line.text.split_once("#outs").map_or("", |(_, outputs)| outputs)
                    };
                    let words = ours.split('#').next().unwrap_or_default().split_whitespace();
                    self.values.extend(words.map(|word| (line.number, word.to_owned())));
                }
            }
        }
        if self.is_step_done.as_mut().is_some_and(|is_done| std::mem::replace(is_done, true)) {
            let why = format!("this step has more than its {}", sheen_frontend::counted(self.names.len(), "value"));
            return Err(TraceError::at(self.values[0].0, why));
        }
        let mut step: Vec<_> = self.values.drain(..self.names.len()).collect();
        Ok(Some(self.places.iter().map(|&place| std::mem::take(&mut step[place])).collect()))
    }
}
