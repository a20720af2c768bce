//! A header, and then a row for each tick.

use sheen_language::counted;

use super::record::{Splitter, next_row};
use super::shape::fits;
use crate::Column;
use crate::read::cell::Notation;
use crate::read::lines::{Line, Lines};
use crate::read::{Cells, Result, Source, TraceError};
use crate::stretch::Stretch;

pub(super) struct ByTick {
    pub splitter: Splitter,
    /// For each column, the position of its cell in a row.
    pub places: Vec<usize>,
    pub width: usize,
    /// The headings that stand for no column.
    pub others: Vec<String>,
    /// What is wrong with the file if no row follows.
    pub if_alone: Option<TraceError>,
    /// The position of the cell that says how many ticks a row stands for, if there is one.
    pub count: Option<usize>,
    /// The latest such row, with its line.
    pub stretch: (usize, Stretch),
}

impl Source for ByTick {
    fn tick(&mut self, lines: &mut Lines, columns: &[Column]) -> Result<Option<Cells>> {
        if let Some(cells) = self.stretch.1.tick() {
            return Ok(Some(cells.into_iter().map(|cell| (self.stretch.0, cell)).collect()));
        }
        let delimiter = self.splitter.delimiter;
        let refuse_a_row = |comment: Line| {
            let (cells, is_open) = Splitter::new(delimiter).glance(&comment.text);
            let is_a_row = cells.len() + usize::from(is_open) == self.width
                && fits(&cells, &self.places, columns)
                && self.places.iter().all(|&place| !cells[place].is_empty());
            let why = "this may be a comment or a row: put a space after its mark, or quote its first cell";
            if is_a_row { Err(TraceError::at(comment.number, why)) } else { Ok(()) }
        };
        let if_alone = self.if_alone.take();
        let Some((line, mut cells)) = next_row(lines, &mut self.splitter, refuse_a_row)? else {
            return if_alone.map_or(Ok(None), Err);
        };
        let miscounted = |advice: &str| {
            let counts = format!("it has {}, but the header has {}", counted(cells.len(), "cell"), self.width);
            TraceError::at(line.number, format!("{counts}: {advice}"))
        };
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return Err(miscounted("give each cell a heading, and write decimals with a point"));
        }
        // Where spaces separate, a short line does not say which of its cells is missing.
        let needed = if delimiter == b' ' { self.width } else { self.places.iter().max().map_or(0, |last| last + 1) };
        if cells.len() < needed {
            let error = miscounted("write `_` for an absent value");
            let missing = self.places.iter().position(|&place| place >= cells.len());
            return Err(missing.map_or(error.clone(), |column| error.in_column(&columns[column].name)));
        }
        let count = self.count.map(|place| cells.get(place).cloned().unwrap_or_default());
        let own = self.places.iter().map(|&place| std::mem::take(&mut cells[place]));
        let Some(count) = count else { return Ok(Some(own.map(|cell| (line.number, cell)).collect())) };
        self.stretch.0 = line.number;
        self.stretch.1.begin(own.collect(), &count).map_err(|why| TraceError::at(line.number, why))?;
        self.tick(lines, columns)
    }

    fn notation(&self) -> Notation {
        Notation::delimited_by(self.splitter.delimiter)
    }

    fn other_headings(&self) -> Vec<String> {
        self.others.clone()
    }
}
