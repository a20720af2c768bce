//! Chronograms, as in Fig. 4 of the Vélus paper.

use std::io;
use std::io::Write;

use sheen_semantics::Sample;

use crate::Column;

/// The width beyond which a chronogram goes on in another block.
const WIDTH: usize = 100;

/// `T` or `F` for a boolean, and nothing for absence.
pub(super) fn cell(column: &Column, row: &[Sample]) -> String {
    match column.value(row) {
        None => String::new(),
        Some(value) if let Some(bit) = value.as_bool() => if bit { "T" } else { "F" }.to_owned(),
        Some(value) => value.display(&column.ty).to_string(),
    }
}

/// The ticks that are not written yet.
pub(super) struct Block {
    names: Vec<String>,
    /// Each tick's number, and then its cells.
    ticks: Vec<Vec<String>>,
    next: usize,
    width: usize,
    written: bool,
}

fn widest(cells: &[String]) -> usize {
    cells.iter().map(String::len).max().unwrap_or(0)
}

impl Block {
    pub fn new(mut names: Vec<String>, first: usize) -> Block {
        let is_taken = names.iter().any(|name| name.split(['[', '.']).next() == Some("tick"));
        names.insert(0, if is_taken { "(tick)" } else { "tick" }.to_owned());
        Block { names, ticks: Vec::new(), next: first, width: 0, written: false }
    }

    pub fn push(&mut self, out: &mut impl Write, mut cells: Vec<String>) -> io::Result<()> {
        cells.insert(0, self.next.to_string());
        self.next += 1;
        if widest(&self.names).min(WIDTH / 2) + 2 + self.width + widest(&cells) + 2 > WIDTH {
            self.flush(out)?;
        }
        self.width += widest(&cells) + 2;
        self.ticks.push(cells);
        Ok(())
    }

    pub fn flush(&mut self, out: &mut impl Write) -> io::Result<()> {
        if self.ticks.is_empty() {
            return Ok(());
        }
        if std::mem::replace(&mut self.written, true) {
            writeln!(out)?;
        }
        let (margin, widths) = (widest(&self.names), self.ticks.iter().map(|cells| widest(cells)).collect::<Vec<_>>());
        let pad = |text: &str, width: usize| " ".repeat(width - text.len());
        for (line, name) in self.names.iter().enumerate() {
            let cells =
                self.ticks.iter().zip(&widths).map(|(cells, width)| pad(&cells[line], width + 2) + &cells[line]);
            writeln!(out, "{name}{} |{}", pad(name, margin), cells.collect::<String>().trim_end())?;
        }
        self.ticks.clear();
        self.width = 0;
        Ok(())
    }
}

/// The chronogram of `rows`, the first of which is tick `first`.
pub fn chronogram<'r>(columns: &[Column], rows: impl IntoIterator<Item = &'r [Sample]>, first: usize) -> String {
    let mut block = Block::new(columns.iter().map(|column| column.name.clone()).collect(), first);
    let mut text = Vec::new();
    let cells = |row| columns.iter().map(|column| cell(column, row)).collect();
    // Writing to memory does not fail.
    let _ =
        rows.into_iter().try_for_each(|row| block.push(&mut text, cells(row))).and_then(|()| block.flush(&mut text));
    String::from_utf8_lossy(&text).into_owned()
}
