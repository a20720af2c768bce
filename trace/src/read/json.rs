//! Kind 2's JSON: an array with an object for each tick. The brackets may be left out, as in JSON Lines.
//! Like Kind 2, it passes over comments.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use sheen_language::{Type, Vars};

use super::cell::Notation;
use super::headings::Headings;
use super::lines::{Line, Lines};
use super::{Cells, Result, Source, TraceError};
use crate::Column;

/// How many lines of comment may come before the array.
const LONGEST_PREAMBLE: usize = 100_000;

/// Whether the file is JSON, by what follows the comments at its top.
pub(super) fn begins(lines: &mut Lines) -> Result<bool> {
    let (mut seen, mut is_within, mut found) = (Vec::new(), false, None);
    while found.is_none()
        && seen.len() < LONGEST_PREAMBLE
        && let Some(line) = lines.next_filled()?
    {
        let mut rest = line.text.trim_start();
        while let Some(inside) = if is_within { Some(rest) } else { rest.strip_prefix("/*") } {
            let after = inside.split_once("*/").map(|(_, after)| after.trim_start());
            (is_within, rest) = (after.is_none(), after.unwrap_or_default());
            if is_within {
                break;
            }
        }
        found = (!rest.is_empty() && !rest.starts_with("//")).then(|| opens(rest));
        seen.push(line);
    }
    seen.into_iter().rev().for_each(|line| lines.put_back(line));
    Ok(found == Some(true))
}

fn opens(first: &str) -> bool {
    let mut marks = first.chars().filter(|c| !c.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('['), None | Some('{' | ']' | '/')) | (Some('{'), None | Some('"' | '}' | '/'))
    )
}

/// The name of a column in Kind 2, for which an array of records is a record of arrays: `a.x[1]` for `a[1].x`.
fn with_indices_last(column: &Column, vars: &Vars) -> String {
    let (mut ty, mut name, mut indices) = (&vars[column.var].ty, vars[column.var].name.to_string(), String::new());
    for &position in &column.path {
        match ty {
            Type::Record(record) if record.name.is_none() => name += &format!("_{position}"),
            Type::Record(_) => name += &ty.selector(position),
            _ => indices += &ty.selector(position),
        }
        ty = ty.part(position).unwrap_or(ty);
    }
    name + &indices
}

/// The variable that a heading is within.
fn root(heading: &str) -> &str {
    heading.split(['[', '.']).next().unwrap_or_default()
}

pub(super) struct Json {
    headings: Headings,
    /// The names of the columns that Kind 2 has other names for, by those. A dot is written `_` in the keys.
    aliases: FxHashMap<String, String>,
    names: FxHashSet<String>,
    /// The first column of each variable.
    roots: FxHashMap<String, usize>,
    /// The line being read, and how many of its bytes are used up.
    line: Line,
    used: usize,
    /// Whether the array is open.
    open: bool,
}

impl Json {
    pub fn new(columns: &[Column], vars: &Vars) -> Json {
        let mut aliases = FxHashMap::<_, Option<String>>::default();
        for column in columns.iter().filter(|column| column.path.len() > 1) {
            let alias = aliases.entry(with_indices_last(column, vars).replace('.', "_"));
            alias.and_modify(|shared| *shared = None).or_insert_with(|| Some(column.name.clone()));
        }
        let backwards = columns.iter().enumerate().rev();
        Json {
            headings: Headings::new(columns),
            aliases: aliases.into_iter().filter_map(|(alias, name)| Some((alias, name?))).collect(),
            names: columns.iter().map(|column| column.name.clone()).collect(),
            roots: backwards.map(|(position, column)| (root(&column.name).to_owned(), position)).collect(),
            line: Line { number: 0, text: String::new() },
            used: 0,
            open: false,
        }
    }

    /// Passes over the comment that the `/` just read begins, if it begins one, and gives the line breaks in it.
    fn comment(&mut self, lines: &mut Lines) -> Result<Option<usize>> {
        let (first, rest) = (self.line.number, &self.line.text[self.used..]);
        if rest.starts_with('/') {
            self.used = self.line.text.len();
        } else if rest.starts_with('*') {
            self.used += 1;
            while !self.line.text[self.used..].starts_with("*/") {
                self.next_char(lines)?.ok_or_else(|| TraceError::at(first, "this `/*` has no `*/`"))?;
            }
            self.used += 2;
        } else {
            return Ok(None);
        }
        Ok(Some(self.line.number - first))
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
                Some('/') if self.comment(lines)?.is_some() => {}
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
            if c == '/'
                && !quoted
                && let Some(breaks) = self.comment(lines)?
            {
                text += &format!(" {}", "\n".repeat(breaks));
                continue;
            }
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

impl Json {
    /// Adds each scalar in `value` to `leaves`, under the heading that its column has.
    fn flatten(&self, heading: String, value: Value, leaves: &mut Vec<(String, String)>) {
        let cell = match value {
            Value::Null => "_".to_owned(),
            Value::Array(parts) if !parts.is_empty() => {
                let indexed = parts.into_iter().enumerate();
                return indexed.for_each(|(n, part)| self.flatten(format!("{heading}[{n}]"), part, leaves));
            }
            // Kind 2 prints a rational so.
            Value::Object(ref fields)
                if let (2, Some(above), Some(below)) = (fields.len(), fields.get("num"), fields.get("den"))
                    && !(heading.is_empty() || above.is_array())
                    && self.headings.candidates(&self.column(format!("{heading}.num"))).is_empty() =>
            {
                format!("{}/{}", scalar(above), scalar(below))
            }
            Value::Object(fields) if !fields.is_empty() || heading.is_empty() => {
                let within = |field| if heading.is_empty() { field } else { format!("{heading}.{field}") };
                return fields.into_iter().for_each(|(field, part)| self.flatten(within(field), part, leaves));
            }
            other => scalar(&other),
        };
        leaves.push((self.column(heading), cell));
    }

    /// `heading` as the columns are named.
    fn column(&self, heading: String) -> String {
        let is_known = self.aliases.is_empty() || self.names.contains(&heading);
        let alias = if is_known { None } else { self.aliases.get(&heading.replace('.', "_")) };
        alias.cloned().unwrap_or(heading)
    }
}

fn scalar(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned())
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
        self.flatten(String::new(), object, &mut leaves);
        let (names, mut cells): (Vec<String>, Vec<String>) = leaves.into_iter().unzip();
        let places = self.headings.place(&names).map_err(|why| TraceError::at(line, why))?;
        let strays =
            names.iter().zip(&cells).filter(|(name, cell)| *cell != "_" && self.headings.candidates(name).is_empty());
        for (name, cell) in strays {
            let Some(&first) = self.roots.get(root(name)) else { continue };
            let is_empty = matches!(cell.as_str(), "" | "[]" | "{}");
            if name.ends_with(']') && !is_empty {
                return Err(TraceError::at(line, "the variable has no such element").in_column(name));
            }
            if places[first].is_none() && !cell.is_empty() {
                let why = format!("`{name}` is `{cell}`, which does not have the shape of the variable");
                return Err(TraceError::at(line, why).in_column(&columns[first].name));
            }
        }
        // A member that is left out is absent. If all are, the file is for another node, or of another shape.
        let is_known = |name: &String| self.roots.keys().any(|known| root(name).eq_ignore_ascii_case(known));
        if let Some(column) = columns.first().filter(|_| places.iter().all(Option::is_none))
            && (cells.iter().any(|cell| cell != "_") || !(names.is_empty() || names.iter().any(is_known)))
        {
            return Err(TraceError::at(line, "the object has no member of this name").in_column(&column.name));
        }
        // Kind 2 takes an empty string for zero. Only a clock can tell that it is an absence.
        let given = || places.iter().zip(columns).filter_map(|(place, column)| Some((&cells[(*place)?], column)));
        if given().all(|(cell, _)| matches!(cell.as_str(), "" | "_"))
            && let Some((_, column)) = given().find(|(cell, _)| cell.is_empty())
        {
            return Err(TraceError::at(line, "it is an empty string: write a value, or `null`").in_column(&column.name));
        }
        Ok(Some(
            places
                .into_iter()
                .map(|place| (line, place.map(|place| std::mem::take(&mut cells[place])).unwrap_or_default()))
                .collect(),
        ))
    }

    fn notation(&self) -> Notation {
        Notation::default().of_kind2()
    }
}
