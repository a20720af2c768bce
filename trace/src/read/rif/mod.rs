//! The Reactive Input Format of the Lustre V6 tools, as Verimag's `rifIO.ml` reads it.
//!
//! Values are separated by white space, and a tick has one for each name after `#inputs`. Without that pragma, they are
//! in the order of the node's inputs. What follows `#outs` on a line are outputs.

mod tokens;

use rustc_hash::FxHashMap;
use sheen_language::{Clock, Type, Value, Vars, counted};

use super::headings::Headings;
use super::lines::Lines;
use super::{Cells, Result, Source, TraceError};
use crate::{Column, stand_in};
use tokens::{Pragma, Token, Tokens};

/// Whether the comments at the top of a file are RIF's. In a file that `is_named_csv`, they must be beyond doubt.
pub(super) fn begins(lines: &mut Lines, is_named_csv: bool) -> Result<bool> {
    let mut seen = Vec::new();
    let mut found = false;
    while !found && let Some(line) = lines.next_filled()? {
        let text = line.text.trim();
        let telling = text.strip_prefix('#').or_else(|| text.strip_prefix("@#")).map(|after| {
            let pragma = Pragma::new(after.trim_start_matches('@').split(['#', '@']).next().unwrap_or_default());
            let is_numbered = pragma.is_step() && pragma.rest.parse::<u64>().is_ok();
            let declares = pragma.is_declaration() && (pragma.declared().is_ok() || pragma.rest.contains('"'));
            let is_long =
                after.starts_with('@') && (pragma.is_spaced || pragma.name.is_empty() || after.contains("@#"));
            text.starts_with('@')
                || (declares && pragma.name == "inputs")
                || (is_numbered && !pragma.is_spaced)
                || (!is_named_csv && (is_numbered || is_long))
        });
        seen.push(line);
        let Some(telling) = telling else { break };
        found = telling;
    }
    seen.into_iter().rev().for_each(|line| lines.put_back(line));
    Ok(found)
}

/// The place of one value in a tick.
#[derive(Clone)]
struct Slot {
    name: String,
    /// The column that it is for, if any.
    column: Option<usize>,
    /// Whether it is declared with a type that may be an enumeration.
    takes_names: bool,
}

pub(super) struct Rif {
    tokens: Tokens,
    headings: Headings,
    /// Whether it reads the inputs, rather than the outputs.
    inputs: bool,
    /// For each column, whether it may be absent while the node is active.
    is_sampled: Vec<bool>,
    slots: Vec<Slot>,
    is_declared: bool,
    /// A declaration within a comment, which holds if there is no other.
    fallback: Option<(usize, Pragma)>,
    /// How many outputs are declared.
    outputs: usize,
    /// The values of this tick so far.
    values: Cells,
    /// What `#exact` says of them.
    exact: FxHashMap<String, String>,
    /// Once a `#step` has been met: whether the latest has had its values.
    is_step_done: Option<bool>,
    /// The lines of the latest `#outs`, and of the end of the latest tick.
    outs_line: usize,
    tick_line: usize,
    /// The first line on which a second tick begins, and whether that has been told.
    crowded: Option<(usize, bool)>,
    /// What to say if a value follows what may have been the end.
    doubt: Option<TraceError>,
}

impl Rif {
    pub fn new(columns: &[Column], vars: &Vars, inputs: bool) -> Rif {
        let slot =
            |(n, column): (usize, &Column)| Slot { name: column.name.clone(), column: Some(n), takes_names: false };
        Rif {
            tokens: Tokens::new(),
            headings: Headings::new(columns),
            inputs,
            is_sampled: columns.iter().map(|column| vars[column.var].clock != Clock::Base).collect(),
            slots: columns.iter().enumerate().map(slot).collect(),
            is_declared: false,
            fallback: None,
            outputs: 0,
            values: Vec::new(),
            exact: FxHashMap::default(),
            is_step_done: None,
            outs_line: 0,
            tick_line: 0,
            crowded: None,
            doubt: None,
        }
    }

    /// Checks that no tick is half read.
    fn complete(&self) -> Result<()> {
        let Some((line, _)) = self.values.last() else { return Ok(()) };
        let why = format!("this step has {} of its {} values", self.values.len(), self.slots.len());
        Err(TraceError::at(*line, why).in_column(&self.slots[self.values.len()].name))
    }

    fn is_ours(&self, pragma: &Pragma) -> bool {
        pragma.is_declaration() && pragma.name == if self.inputs { "inputs" } else { "outputs" }
    }

    fn declare(&mut self, line: usize, pragma: &Pragma) -> Result<()> {
        self.complete()?;
        let declared = pragma.declared().map_err(|why| TraceError::at(line, why))?;
        let names: Vec<_> = declared.iter().map(|(name, _)| name).collect();
        let places = self.headings.place_all(&names).map_err(|why| TraceError::at(line, why))?;
        let takes_names = |ty: &str| !["bool", "int", "real", "float"].contains(&ty);
        let slot = |(name, ty): (String, String)| Slot { name, column: None, takes_names: takes_names(&ty) };
        self.slots = declared.into_iter().map(slot).collect();
        places.into_iter().enumerate().for_each(|(column, place)| self.slots[place].column = Some(column));
        (self.is_declared, self.fallback) = (true, None);
        Ok(())
    }

    /// Whether `mark` is sure to end the trace. If it may be a comment too, nothing may follow it.
    fn ends(&mut self, line: usize, mark: &str, is_sure: bool) -> bool {
        let why = format!("`{mark}` may end the trace here, but values follow: put it alone on its line, or remove it");
        self.doubt.get_or_insert(TraceError::at(line, why));
        is_sure && line != self.tick_line
    }

    /// Heeds a pragma, and says whether it ends the trace.
    fn pragma(&mut self, line: usize, pragma: &Pragma) -> Result<bool> {
        let is_prose = pragma.is_spaced && !pragma.rest.is_empty();
        match pragma.name.as_str() {
            _ if self.is_ours(pragma) => self.declare(line, pragma)?,
            "outputs" if pragma.is_declaration() => self.outputs = pragma.declared().map_or(0, |names| names.len()),
            _ if pragma.is_step() => {
                self.complete()?;
                self.is_step_done = Some(false);
                self.exact.clear();
            }
            "outs" => {
                if self.inputs {
                    self.complete()?;
                }
                self.outs_line = line;
            }
            "exact" => {
                let pairs = pragma.rest.split_whitespace().filter_map(|pair| pair.strip_prefix('"')?.split_once("\"="));
                self.exact.extend(pairs.map(|(name, text)| (name.to_owned(), text.to_owned())));
            }
            // Verimag's reader does not look at what follows the last value of a tick on its line.
            _ if pragma.is_spaced && line == self.tick_line => {}
            "reset" => return Err(TraceError::at(line, "a run cannot be reset: split the file here")),
            name @ ("ERROR" | "Error") if !pragma.is_spaced => return Err(failed(line, &format!("#{name}"))),
            name @ ("quit" | "end" | "ERROR" | "Error") => {
                let mark = format!("#{}{name}", if pragma.is_spaced { " " } else { "" });
                return Ok(self.ends(line, &mark, !is_prose && matches!(name, "quit" | "end")));
            }
            _ => {}
        }
        Ok(false)
    }

    /// Takes a value or a command, and says whether it ends the trace.
    fn word(&mut self, line: usize, word: String, is_quoted: bool, columns: &[Column]) -> Result<bool> {
        if let Some((line, pragma)) = self.fallback.take() {
            self.declare(line, &pragma)?;
        }
        let is_alone = self.tokens.line.text.trim() == word;
        if self.slots.is_empty() || self.inputs == (line == self.outs_line) {
            return Ok(word == "q" && is_alone);
        }
        let Slot { name, column, takes_names } = self.slots[self.values.len()].clone();
        let ty = column.map(|column| &columns[column].ty);
        let is_constructor = match ty {
            Some(Type::Enum(enumeration)) => enumeration.constructors.iter().any(|it| *it == word),
            Some(_) => false,
            None => takes_names && !is_alone,
        };
        let cell = match word.as_str() {
            "q" if is_constructor && is_alone => {
                let why = "`q` may be the constructor or the end of the trace: write `\"q\"`, or `#quit`";
                return Err(TraceError::at(line, why).in_column(&name));
            }
            _ if is_quoted || is_constructor => word,
            "q" => return Ok(self.ends(line, "q", true)),
            "ERROR" | "Error" | "error" if ty.is_none_or(|ty| Value::parse(&word, ty).is_err()) => {
                return Err(failed(line, &word));
            }
            _ if let Some(exact) = self.exact.remove(&name) => match stand_in::of(&exact) {
                Some(expected) if expected == word => exact,
                _ => {
                    let why = format!("it is `{word}` here, but `{exact}` after `#exact`: remove it there");
                    return Err(TraceError::at(line, why).in_column(&name));
                }
            },
            // The V6 tools have one word for what is absent and for what is undefined.
            "nil" | "?" if self.inputs && column.is_some_and(|column| self.is_sampled[column]) => "_".to_owned(),
            _ if ty == Some(&Type::Bool)
                && word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
                && let Ok(number) = word.parse::<f64>() =>
            {
                (number != 0.0).to_string()
            }
            _ => word,
        };
        if self.values.is_empty() {
            self.begin_tick(line)?;
        }
        self.values.push((line, cell));
        self.doubt.take().map_or(Ok(false), Err)
    }

    fn begin_tick(&mut self, line: usize) -> Result<()> {
        if self.is_step_done.as_mut().is_some_and(|is_done| std::mem::replace(is_done, true)) {
            return Err(TraceError::at(
                line,
                format!("this step has more than its {}", counted(self.slots.len(), "value")),
            ));
        }
        if line == self.tick_line && self.crowded.is_none() {
            if self.tokens.words_left() + 1 == self.outputs {
                let why =
                    "the rest of this line may be the next tick or the outputs: begin a new line, or write `#outs`";
                return Err(TraceError::at(line, why));
            }
            self.crowded = Some((line, false));
        }
        Ok(())
    }
}

fn failed(line: usize, mark: &str) -> TraceError {
    TraceError::at(line, format!("`{mark}` says that the program that wrote this trace failed here"))
}

impl Source for Rif {
    fn tick(&mut self, lines: &mut Lines, columns: &[Column]) -> Result<Option<Cells>> {
        while self.values.len() < self.slots.len().max(1) {
            let is_over = match self.tokens.next(lines)? {
                None => true,
                Some((_, Token::Pragma(pragma))) if pragma.is_step() && self.slots.is_empty() => {
                    return self.doubt.take().map_or(Ok(Some(Vec::new())), Err);
                }
                Some((line, Token::Pragma(pragma))) => self.pragma(line, &pragma)?,
                Some((line, Token::Comment(pragma))) => {
                    if self.is_ours(&pragma) && !self.is_declared && self.tick_line == 0 {
                        self.fallback = Some((line, pragma));
                    }
                    false
                }
                Some((line, Token::Word(word))) => self.word(line, word, false, columns)?,
                Some((line, Token::Text(text))) => self.word(line, text, true, columns)?,
            };
            if is_over {
                return self.complete().map(|()| None);
            }
        }
        self.tick_line = self.tokens.line.number;
        self.exact.clear();
        let mut cells = vec![(0, String::new()); columns.len()];
        for (value, slot) in self.values.drain(..).zip(&self.slots) {
            if let Some(column) = slot.column {
                cells[column] = value;
            }
        }
        Ok(Some(cells))
    }

    fn remark(&mut self) -> Option<TraceError> {
        let (line, is_told) = self.crowded.as_mut()?;
        let why = "several ticks are read from this line, where Verimag's tools read only the first";
        (!std::mem::replace(is_told, true)).then(|| TraceError::at(*line, why))
    }
}
