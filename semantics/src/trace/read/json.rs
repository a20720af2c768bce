//! Kind 2's JSON: an array with an object for each tick. The brackets may be left out, as in JSON Lines.

use serde_json::Value;

use super::headings::Headings;
use super::lines::{Line, Lines};
use super::{Cells, Result, Source, TraceError};
use crate::trace::Column;

/// Whether the file is JSON. If so, the comments at its top are used up.
pub(super) fn begins(lines: &mut Lines) -> Result<bool> {
    let mut comments = Vec::new();
    while lines.peek_filled()?.is_some_and(|text| text.trim_start().starts_with("//")) {
        comments.extend(lines.next_filled()?);
    }
    let found = lines.peek_filled()?.is_some_and(|text| opens(&text));
    if !found {
        comments.into_iter().rev().for_each(|line| lines.put_back(line));
    }
    Ok(found)
}

fn opens(first: &str) -> bool {
    let mut marks = first.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('['), None | Some('{' | ']')) | (Some('{'), None | Some('"' | '}')))
}

pub(super) struct Json {
    headings: Headings,
    /// The line being read, and how many of its bytes are used up.
    line: Line,
    used: usize,
    /// Whether the array is open.
    open: bool,
}

impl Json {
    pub fn new(columns: &[Column]) -> Json {
        Json { headings: Headings::new(columns), line: Line { number: 0, text: String::new() }, used: 0, open: false }
    }

    fn next_char(&mut self, lines: &mut Lines) -> Result<Option<char>> {
        if let Some(next) = self.line.text[self.used..].chars().next() {
            self.used += next.len_utf8();
            return Ok(Some(next));
        }
        let Some(line) = lines.next()? else { return Ok(None) };
        (self.line, self.used) = (line, 0);
        Ok(Some('\n'))
    }

    /// The first line of the next object, its text, and how many members that has at any depth.
    /// Objects are cut out one at a time, to keep memory bounded.
    fn next_object(&mut self, lines: &mut Lines) -> Result<Option<(usize, String, usize)>> {
        let cut_short = |line| TraceError::at(line, "the file ends before its JSON does");
        loop {
            match self.next_char(lines)? {
                None if self.open => return Err(cut_short(self.line.number)),
                None => return Ok(None),
                Some('{') => break,
                Some('[') if !self.open => self.open = true,
                Some(']') if self.open => self.open = false,
                Some(c) if c == ',' || c.is_whitespace() => {}
                Some(c) => {
                    return Err(TraceError::at(
                        self.line.number,
                        format!("expected an object for each tick, found `{c}`"),
                    ));
                }
            }
        }
        let (first, mut text) = (self.line.number, String::from("{"));
        let (mut depth, mut quoted, mut escaped, mut members) = (1, false, false, 0);
        while depth > 0 {
            let c = self.next_char(lines)?.ok_or_else(|| cut_short(first))?;
            text.push(c);
            match c {
                _ if std::mem::take(&mut escaped) => {}
                '\\' => escaped = true,
                '"' => quoted = !quoted,
                ':' if !quoted => members += 1,
                '{' if !quoted => depth += 1,
                '}' if !quoted => depth -= 1,
                _ => {}
            }
        }
        Ok(Some((first, text, members)))
    }
}

fn members(value: &Value) -> usize {
    match value {
        Value::Array(parts) => parts.iter().map(members).sum(),
        Value::Object(fields) => fields.len() + fields.values().map(members).sum::<usize>(),
        _ => 0,
    }
}

/// Adds each scalar in `value` to `leaves`, under the heading that its column has.
fn flatten(heading: String, value: Value, leaves: &mut Vec<(String, String)>) {
    match value {
        Value::Null => leaves.push((heading, String::new())),
        Value::String(text) => leaves.push((heading, text.trim().to_owned())),
        Value::Array(parts) if parts.is_empty() => leaves.push((heading, "[]".to_owned())),
        Value::Object(fields) if fields.is_empty() && !heading.is_empty() => leaves.push((heading, "{}".to_owned())),
        Value::Array(parts) => {
            parts.into_iter().enumerate().for_each(|(n, part)| flatten(format!("{heading}[{n}]"), part, leaves))
        }
        Value::Object(fields) => {
            if let (2, Some(numerator), Some(denominator)) = (fields.len(), fields.get("num"), fields.get("den")) {
                leaves.push((heading.clone(), format!("{numerator}/{denominator}")));
            }
            for (field, part) in fields {
                flatten(if heading.is_empty() { field } else { format!("{heading}.{field}") }, part, leaves);
            }
        }
        scalar => leaves.push((heading, scalar.to_string())),
    }
}

impl Source for Json {
    fn tick(&mut self, lines: &mut Lines, columns: &[Column]) -> Result<Option<Cells>> {
        let Some((line, text, written)) = self.next_object(lines)? else { return Ok(None) };
        let object = serde_json::from_str(&text).map_err(|error| {
            let cause = error.to_string();
            TraceError::at(
                line + error.line() - 1,
                format!("this is not JSON: {}", cause.split(" at line").next().unwrap_or_default()),
            )
        })?;
        if members(&object) < written {
            return Err(TraceError::at(line, "a member of this object is there twice: remove one"));
        }
        let mut leaves = Vec::new();
        flatten(String::new(), object, &mut leaves);
        let (names, mut cells): (Vec<String>, Vec<String>) = leaves.into_iter().unzip();
        let places = self.headings.place(&names).map_err(|why| TraceError::at(line, why))?;
        // A member that is left out is absent. If all are, the file is for another node, or of another shape.
        if let Some(column) =
            columns.first().filter(|_| places.iter().all(Option::is_none) && cells.iter().any(|cell| !cell.is_empty()))
        {
            return Err(TraceError::at(line, "the object has no member of this name").in_column(&column.name));
        }
        let root = |name: &str| name.split(['[', '.']).next().map(str::to_owned);
        let is_extra = |&(position, name): &(usize, &String)| {
            name.ends_with(']')
                && self.headings.candidates(name).is_empty()
                && !cells[position].is_empty()
                && columns.iter().any(|c| root(&c.name) == root(name))
        };
        if let Some((_, name)) = names.iter().enumerate().find(is_extra) {
            return Err(TraceError::at(line, "the variable has no such element").in_column(name));
        }
        Ok(Some(
            places
                .into_iter()
                .map(|place| (line, place.map(|place| std::mem::take(&mut cells[place])).unwrap_or_default()))
                .collect(),
        ))
    }
}
