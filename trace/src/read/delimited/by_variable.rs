//! Kind 2's CSV: a line for each variable. It has to be read whole before its first tick is known.

use sheen_language::counted;

use super::record::{Splitter, filled, next_row};
use super::shape::{Wanted, is_literal};
use crate::Column;
use crate::read::cell::Notation;
use crate::read::lines::{Line, Lines};
use crate::read::{Cells, Result, Source, TraceError};

pub(super) struct ByVariable {
    delimiter: u8,
    streams: Vec<(usize, std::vec::IntoIter<String>)>,
}

impl ByVariable {
    /// Reads the rest of `lines`. A line among those `passed` as titles stands for a variable that has no other.
    pub fn read(passed: &[Line], lines: &mut Lines, delimiter: u8, wanted: &Wanted) -> Result<Box<dyn Source>> {
        let (Wanted { headings, columns, .. }, mut splitter) = (wanted, Splitter::new(delimiter));
        let (mut names, mut rows) = (Vec::new(), Vec::new());
        while let Some((line, mut cells)) = next_row(lines, &mut splitter, |_| Ok(()))? {
            let name = cells.remove(0);
            if is_literal(&name) && wanted.type_of(&name).is_none() {
                let why = format!(
                    "the lines above each hold a variable, as in Kind 2's CSV, but this one begins with the value \
                     `{name}`, as a row under a header would: give each variable one line, or each tick"
                );
                return Err(TraceError::at(line.number, why));
            }
            names.push(name);
            rows.push((line.number, cells));
        }
        let first = rows.first().map(|(line, _)| *line).or(passed.first().map(|line| line.number)).unwrap_or(0);
        let placed = headings.place(&names).map_err(|why| TraceError::at(first, why))?;
        for line in passed {
            if let [name, values @ ..] = &splitter.glance(&line.text).0[..]
                && headings.candidates(name).iter().any(|&column| placed[column].is_none())
            {
                names.push(name.clone());
                rows.push((line.number, values.to_vec()));
            }
        }
        let places =
            headings.place_all(&names).map_err(|why| TraceError::at(first, why.replace("no column", "no line")))?;
        let mut streams: Vec<_> = places.into_iter().map(|place| std::mem::take(&mut rows[place])).collect();
        // A delimiter at the end of every line adds no tick.
        let ticks = streams.iter().map(|(_, cells)| filled(cells).len()).max().unwrap_or(0);
        for ((line, cells), column) in streams.iter_mut().zip(*columns) {
            if cells.len() < ticks {
                let why = format!("it has {}, while another variable has {ticks}", counted(cells.len(), "value"));
                return Err(TraceError::at(*line, why).in_column(&column.name));
            }
            cells.truncate(ticks);
        }
        Ok(Box::new(ByVariable {
            delimiter,
            streams: streams.into_iter().map(|(line, cells)| (line, cells.into_iter())).collect(),
        }))
    }
}

impl Source for ByVariable {
    fn tick(&mut self, _: &mut Lines, _: &[Column]) -> Result<Option<Cells>> {
        Ok(self.streams.iter_mut().map(|(line, cells)| Some((*line, cells.next()?))).collect())
    }

    fn notation(&self) -> Notation {
        Notation::delimited_by(self.delimiter).of_kind2()
    }
}
