//! CSV and its kin: a header and then a row for each tick, or Kind 2's line for each variable.

mod by_tick;
mod by_variable;
mod record;
mod shape;

use sheen_language::{Type, join};

use super::cell::{Notation, is_value};
use super::headings::Headings;
use super::lines::{Line, Lines};
use super::{NO_TICKS, Result, Source, TraceError, cell};
use crate::{Column, stretch};
use by_tick::ByTick;
use by_variable::ByVariable;
use record::{Splitter, comment, filled};
use shape::{Shape, Wanted, fits};

/// The delimiters that are tried on the header. A space stands for any run of white space.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b' '];

/// The delimiter of a file that has one column.
const NONE: u8 = 0x1f;

/// How many lines may come before the header.
const LONGEST_PREAMBLE: usize = 1000;

/// A line read as a header, under the delimiter that names the most columns.
struct Header {
    line: usize,
    delimiter: u8,
    cells: Vec<String>,
    named: usize,
}

impl Header {
    /// Reads `line`, and adds to it the lines that a quoted cell of it goes on over.
    fn read(line: &mut Line, lines: &mut Lines, headings: &Headings) -> Result<Header> {
        let header = Header::of(line, headings);
        // Words in a title are not cells.
        let is_likely =
            |&delimiter: &u8| if header.named > 0 { delimiter == header.delimiter } else { delimiter != b' ' };
        let mut splitters = DELIMITERS.into_iter().filter(is_likely).map(Splitter::new);
        let open = splitters.find_map(|mut splitter| splitter.glance(&line.text).1.then_some(splitter));
        match open.filter(|_| comment(&line.text).is_none()) {
            Some(mut splitter) => splitter.record(line, lines).map(|_| Header::of(line, headings)),
            None => Ok(header),
        }
    }

    fn of(line: &Line, headings: &Headings) -> Header {
        let text = comment(&line.text).unwrap_or(&line.text);
        let under = |delimiter: u8| {
            let (cells, is_open) = Splitter::new(delimiter).glance(text);
            let named = cells.iter().filter(|cell| !headings.candidates(cell).is_empty()).count();
            let delimiter = if cells.len() + usize::from(is_open) > 1 { delimiter } else { NONE };
            Header { line: line.number, delimiter, cells, named }
        };
        let all = DELIMITERS.into_iter().rev().map(under);
        all.max_by_key(|header| (header.named, !matches!(header.delimiter, NONE | b' '))).unwrap_or_else(|| under(NONE))
    }

    /// Whether the record that `line` begins has a value of the right type under each of its headings.
    fn is_above(&self, line: &mut Line, lines: &mut Lines, wanted: &Wanted) -> Result<bool> {
        let mut splitter = Splitter::new(self.delimiter);
        let cells = match comment(&line.text) {
            Some(_) => splitter.glance(&line.text).0,
            None => splitter.record(line, lines)?,
        };
        // With nothing to read, any line may be a title. One that numbers the ticks is none.
        let numbers_ticks = wanted.columns.is_empty() && self.cells.iter().any(|it| it.eq_ignore_ascii_case("tick"));
        let places = wanted.headings.place_all(&self.cells);
        Ok((numbers_ticks && self.delimiter != b' ')
            || places.is_ok_and(|places| fits(&cells, &places, wanted.columns)))
    }

    fn looks_like_data(&self) -> bool {
        let plain = |cell: &String| is_value(cell, &Type::Bool) || is_value(cell, &Type::Rational);
        self.named == 0 && self.cells.iter().all(plain) && self.cells.iter().any(|cell| !cell.is_empty())
    }

    /// What is wrong with a file that has no row below it, if it may be meant as a line of Kind 2's CSV.
    fn if_alone(&self, wanted: &Wanted) -> Option<TraceError> {
        let [name, values @ ..] = filled(&self.cells) else { return None };
        let ty = wanted.type_of(name).filter(|_| self.named < values.len() + 1)?;
        let stray = values.iter().find(|cell| !is_value(cell, ty))?;
        let why = cell::read(stray, ty, &mut Notation::delimited_by(self.delimiter).of_kind2(), true).err()?;
        let why = format!(
            "{NO_TICKS}. As a header, this line has no row below it; as the values of `{name}` in Kind 2's CSV, {why}"
        );
        Some(TraceError::at(self.line, why))
    }
}

/// Finds the header, past any title and comments. With `live`, the writer may wait for an answer to each row.
pub(super) fn open(lines: &mut Lines, columns: &[Column], inputs: bool, live: bool) -> Result<Box<dyn Source>> {
    let wanted = &Wanted { headings: Headings::new(columns), columns, live: live || !inputs };
    let (mut best, mut passed) = (None::<Header>, Vec::new());
    for _ in 0..LONGEST_PREAMBLE {
        let Some(mut line) = lines.next_filled()? else { break };
        let is_comment = comment(&line.text).is_some();
        let found = best.as_ref().filter(|best| best.named >= columns.len());
        // A value may be spelled as a column is, such as the constructor `C` beside the variable `c`.
        if found.map_or(Ok(false), |best| best.is_above(&mut line, lines, wanted))? {
            lines.put_back(line);
            break;
        }
        let header = Header::read(&mut line, lines, &wanted.headings)?;
        if !is_comment {
            match wanted.shape(&header.cells, header.delimiter, lines)? {
                Shape::Heading => {}
                Shape::Either => return Err(shape::either(line.number, &header.cells[0])),
                Shape::OfOneVariable => {
                    lines.put_back(line);
                    return ByVariable::read(&passed, lines, header.delimiter, wanted);
                }
            }
            // A title may happen to name the columns. If the next line does too, that is the header.
            let is_numbered = header.cells.first().is_some_and(|cell| cell.parse::<f64>().is_ok());
            let is_data = found.is_some() && (header.named < columns.len() || (columns.is_empty() && is_numbered));
            if is_data || header.looks_like_data() {
                lines.put_back(line);
                break;
            }
            passed.push(line);
        }
        if best.as_ref().is_none_or(|best| header.named > best.named || (header.named == best.named && !is_comment)) {
            best = Some(header);
        }
    }
    let Some(header) = best else {
        let example = join(columns.iter().take(6).map(|column| &column.name), ",");
        let example = if columns.is_empty() { "tick" } else { &example };
        let line = lines.next_filled()?.map_or(0, |line| line.number);
        return Err(TraceError::at(
            line,
            format!("there is no header: begin with a line of names, such as `{example}`"),
        ));
    };
    let mut splitter = Splitter::new(header.delimiter);
    let places = match wanted.headings.place_all(&header.cells) {
        Ok(places) => places,
        Err(why) => {
            // Lines of Kind 2's may each have a cell that is wrong.
            let names: Vec<_> =
                passed.iter().filter_map(|line| splitter.glance(&line.text).0.into_iter().next()).collect();
            return match wanted.headings.place_all(&names) {
                Ok(_) if names.len() > 1 => ByVariable::read(&passed, lines, header.delimiter, wanted),
                _ => Err(TraceError::at(header.line, why)),
            };
        }
    };
    // A delimiter at the end of the header adds no column.
    let (width, if_alone) = (filled(&header.cells).len(), header.if_alone(wanted).filter(|_| inputs));
    let count = header.cells.iter().position(|heading| heading.eq_ignore_ascii_case(stretch::HEADING));
    let mut others: Vec<Option<String>> = header.cells.into_iter().map(Some).collect();
    places.iter().chain(&count).for_each(|&place| others[place] = None);
    let others = others.into_iter().flatten().collect();
    Ok(Box::new(ByTick { splitter, places, width, others, if_alone, count, stretch: Default::default() }))
}

/// The cells of the first line that is no comment.
pub(super) fn first_headings(lines: &mut Lines) -> Result<Vec<String>> {
    while let Some(line) = lines.next_filled()? {
        if comment(&line.text).is_none() {
            let cells = Header::of(&line, &Headings::new(&[])).cells;
            return Ok(cells.into_iter().filter(|heading| heading != stretch::HEADING).collect());
        }
    }
    Ok(Vec::new())
}
