//! A trace that was stored for an interface which may have changed since.

use std::path::Path;

use rustc_hash::FxHashSet;
use sheen_language::{Type, Value, VarId, Vars};
use sheen_semantics::Sample;

use super::lines::Lines;
use super::{Result, TraceError, assemble, cell, delimited, json, open};
use crate::{Column, Sheet, Trace, columns};

/// A cell of a stored trace.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// A value of the column's type, or an absence.
    Read(Sample),
    /// Text that is no such value.
    Other(String),
}

impl Cell {
    /// As a file has it, in a column of type `ty`.
    pub fn text(&self, ty: &Type) -> String {
        match self {
            Cell::Read(sample) => sample.value().map_or("_".to_owned(), |value| value.display(ty).to_string()),
            Cell::Other(text) => text.clone(),
        }
    }
}

/// What a file has of the inputs of a node, or of its outputs.
#[derive(Clone, Debug)]
pub struct Stored {
    /// Each column of the interface as it is now, with its cells if the file has it.
    pub columns: Vec<(Column, Option<Vec<Cell>>)>,
    /// The other columns of a CSV file.
    pub others: Sheet,
    /// How many ticks it has.
    pub ticks: usize,
    /// The positions of the renamings that it needed.
    pub renamed: FxHashSet<usize>,
}

struct File<'a> {
    bytes: &'a [u8],
    path: &'a Path,
    vars: &'a Vars,
    inputs: bool,
}

impl File<'_> {
    /// The headings that stand for none of `columns`, if it has all of those.
    fn besides(&self, columns: &[Column]) -> Result<Vec<String>> {
        let mut lines = Lines::new(self.bytes)?;
        let mut source = open(&mut lines, self.path, (self.vars, columns), self.inputs)?;
        source.tick(&mut lines, columns).map(|_| source.other_headings())
    }

    fn has(&self, column: &Column) -> bool {
        self.besides(std::slice::from_ref(column)).is_ok()
    }
}

/// `name`, with the old word of each of `renames` in place of the new one.
fn as_before(name: &str, renames: &[(String, String)]) -> String {
    if let Some((old, _)) = renames.iter().find(|(_, new)| new == name) {
        return old.clone();
    }
    let part = |part: &str| {
        let word = part.trim_end_matches(['.', '[']);
        renames.iter().find(|(_, new)| new == word).map_or(part.to_owned(), |(old, _)| part.replacen(word, old, 1))
    };
    name.split_inclusive(['.', '[']).map(part).collect()
}

impl Stored {
    /// Reads the `inputs` of a node, or else its outputs. Each of `renames` has the old name and the new one of a variable, a
    /// field or a constructor. It holds only where the old name no longer means anything.
    pub fn read(bytes: &[u8], path: &Path, vars: &Vars, inputs: bool, renames: &[(String, String)]) -> Result<Stored> {
        let ids: Vec<VarId> = if inputs { vars.input_ids().collect() } else { vars.output_ids().collect() };
        let (file, wanted, mut renamed) =
            (File { bytes, path, vars, inputs }, columns(vars, ids), FxHashSet::default());
        let whole = file.besides(&wanted);
        let mut on_file = |column: &Column| {
            if whole.is_ok() || file.has(column) {
                return Some(column.clone());
            }
            let tries = renames.chunks(1).chain([renames]).map(|some| as_before(&column.name, some));
            let gone = tries.filter(|name| wanted.iter().all(|it| it.name != *name));
            let old = gone.map(|name| Column { name, ..column.clone() }).find(|old| file.has(old))?;
            let is_used = |&n: &usize| {
                as_before(&column.name, &renames[n..=n]) != column.name && old.name.contains(&renames[n].0)
            };
            renamed.extend((0..renames.len()).filter(is_used));
            Some(old)
        };
        let found = Vec::from_iter(wanted.iter().map(&mut on_file));
        let mut read = Vec::from_iter(found.iter().flatten().cloned());
        let known = read.len();
        let is_json = json::begins(&mut Lines::new(bytes)?)?;
        let is_lost = known == 0 && !wanted.is_empty();
        let mut others =
            if is_lost { delimited::first_headings(&mut Lines::new(bytes)?)? } else { file.besides(&read)? };
        // Any column will do to stand for the others, whose cells stay text.
        let like = |name: &str| Some(Column { name: name.to_owned(), ..wanted.first()?.clone() });
        let mut seen = FxHashSet::default();
        others.retain(|name| !name.is_empty() && seen.insert(name.clone()));
        others.retain(|name| !is_lost || like(name).is_some_and(|it| file.has(&it)));
        match whole {
            Err(error) if known == wanted.len() && renamed.is_empty() || is_lost && others.is_empty() && !is_json => {
                return Err(error);
            }
            _ => read.extend(others.iter().filter_map(|name| like(name))),
        }

        let mut lines = Lines::new(bytes)?;
        let mut source = open(&mut lines, path, (vars, &read), inputs)?;
        let (mut notation, mut cells, mut ticks) = (source.notation(), vec![Vec::new(); known], 0);
        let mut others = Sheet::from_iter(others.into_iter().map(|name| (name, Vec::new())));
        let at = |tick: usize| move |error| TraceError { tick: Some(tick), ..error };
        while let Some(row) = source.tick(&mut lines, &read).map_err(at(ticks))? {
            let mut row = row.into_iter().map(|(_, text)| text);
            for ((cells, column), text) in cells.iter_mut().zip(&read).zip(&mut row) {
                let mut value = |text: &str| cell::read(text, &column.ty, &mut notation, !inputs).ok();
                let now = value(&text).or_else(|| {
                    let position = renames.iter().position(|(old, _)| *old == text)?;
                    value(&renames[position].1).inspect(|_| _ = renamed.insert(position))
                });
                cells.push(match now {
                    _ if matches!(text.as_str(), "" | "_") => Cell::Read(Sample::Absent),
                    Some(value) => Cell::Read(Sample::Present(value)),
                    None => Cell::Other(text),
                });
            }
            others.iter_mut().for_each(|(_, cells)| cells.push(row.next().unwrap_or_default()));
            ticks += 1;
        }
        let mut cells = cells.into_iter();
        let columns =
            wanted.iter().zip(found).map(|(column, found)| (column.clone(), found.and_then(|_| cells.next())));
        Ok(Stored { columns: columns.collect(), others, ticks, renamed })
    }

    /// The inputs that it has, with what `fill` gives in place of each cell that is missing or is no value. An input that is
    /// missing altogether is present where its clock ticks.
    pub fn inputs(&self, vars: &Vars, mut fill: impl FnMut(&Column) -> Value) -> Trace {
        let each = Vec::from_iter(self.columns.chunk_by(|a, b| a.0.var == b.0.var));
        let row = |tick: usize| {
            let (mut row, mut missing) = (vec![Sample::Absent; vars.inputs().len()], Vec::new());
            let absent = |cells: &Vec<Cell>| cells[tick] == Cell::Read(Sample::Absent);
            for leaves in each.iter().filter(|leaves| !leaves.iter().flat_map(|(_, cells)| cells).any(absent)) {
                let x = leaves[0].0.var;
                let mut values = leaves.iter().map(|(column, cells)| match cells.as_ref().map(|it| &it[tick]) {
                    Some(Cell::Read(Sample::Present(value))) => value.clone(),
                    _ => fill(column),
                });
                row[x.index()] = Sample::Present(assemble(&vars[x].ty, &mut values));
                missing.extend(leaves.iter().all(|(_, cells)| cells.is_none()).then_some(x));
            }
            let mut known = self.columns.iter().flat_map(|(_, cells)| cells).peekable();
            let is_active = known.peek().is_none() || !known.all(absent);
            missing.sort_by_key(|&x| vars.ancestry(vars[x].clock).count());
            for x in missing {
                if Sample::ticks(vars[x].clock, &row, is_active) != Some(true) {
                    row[x.index()] = Sample::Absent;
                }
            }
            row
        };
        (0..self.ticks).map(row).collect()
    }
}
