//! CSV and its kin: a header and then a line for each tick, or Kind 2's line for each variable.

use super::cell::{Decimals, is_value};
use super::headings::Headings;
use super::lines::{Line, Lines};
use super::{Cells, Result, Source, TraceError};
use crate::trace::Column;

/// The delimiters that are tried on the header. A space stands for any run of white space.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b' '];

/// The delimiter of a file that has one column.
const NONE: u8 = 0x1f;

/// How many lines may come before the header.
const LONGEST_PREAMBLE: usize = 1000;

fn split(text: &str, delimiter: u8) -> Vec<String> {
    let unquoted = |cell: &str| {
        let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        let inside = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
        inside('"').or_else(|| inside('\'')).unwrap_or(cell).trim().to_owned()
    };
    if !text.contains('"') {
        return match delimiter {
            b' ' => text.split_whitespace().map(unquoted).collect(),
            _ => text.split(char::from(delimiter)).map(unquoted).collect(),
        };
    }
    let text = if delimiter == b' ' { text.split_whitespace().collect::<Vec<_>>().join(" ") } else { text.to_owned() };
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .buffer_capacity(256)
        .from_reader(text.as_bytes());
    let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
    record.iter().map(unquoted).collect()
}

/// The text of a line after its comment mark, if it has one. A spreadsheet's `#N/A` is a cell to complain of, and
/// `--5` is no comment either.
fn comment(text: &str) -> Option<&str> {
    ["#", "--", "//", "%"]
        .into_iter()
        .find_map(|mark| text.trim_start().strip_prefix(mark))
        .filter(|rest| !is_cell_error(rest))
}

/// The next line that is neither blank, nor a comment, nor a spreadsheet's empty row.
fn next_row(lines: &mut Lines) -> Result<Option<Line>> {
    next_row_unless(lines, |_| false)
}

/// The same, where it is an error if a comment with no space after its mark `is_a_row` too.
fn next_row_unless(lines: &mut Lines, is_a_row: impl Fn(&str) -> bool) -> Result<Option<Line>> {
    loop {
        match lines.next_filled()? {
            Some(line) if comment(&line.text).is_some_and(|rest| !rest.starts_with(' ') && is_a_row(&line.text)) => {
                let why = "this may be a comment or a row: put a space after its mark, or quote its first cell";
                return Err(TraceError::at(line.number, why));
            }
            Some(line) if comment(&line.text).is_some() => {}
            Some(line) if line.text.chars().all(|c| matches!(c, ',' | ';' | '"') || c.is_whitespace()) => {}
            other => return Ok(other),
        }
    }
}

/// `#N/A`, `#DIV/0!` and `#NAME?`, in the words of any language.
fn is_cell_error(after_mark: &str) -> bool {
    let code = after_mark.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let is_shouted = code.len() > 1 && code.ends_with(['!', '?']) && !code.contains(char::is_lowercase);
    is_shouted || ["N/A", "N/D", "N/B", "NV"].contains(&code) || code.starts_with(|c: char| c.is_ascii_digit())
}

/// A line read as a header, under the delimiter that names the most columns.
struct Header {
    line: usize,
    delimiter: u8,
    cells: Vec<String>,
    named: usize,
}

impl Header {
    fn of(line: &Line, headings: &Headings) -> Header {
        let text = comment(&line.text).unwrap_or(&line.text);
        let under = |delimiter: u8| {
            let cells = split(text, delimiter);
            let named = cells.iter().filter(|cell| !headings.candidates(cell).is_empty()).count();
            Header { line: line.number, delimiter: if cells.len() > 1 { delimiter } else { NONE }, cells, named }
        };
        let all = DELIMITERS.into_iter().rev().map(under);
        all.max_by_key(|header| (header.named, !matches!(header.delimiter, NONE | b' '))).unwrap_or_else(|| under(NONE))
    }

    /// Whether it is rather a line of Kind 2's CSV: a name, and then values.
    fn is_of_one_variable(&self, headings: &Headings, columns: &[Column]) -> bool {
        let [name, values @ ..] = self.cells.as_slice() else { return false };
        let ty = headings.candidates(name).first().map(|&column| &columns[column].ty);
        self.named == 1
            && values.iter().any(|cell| !cell.is_empty())
            && ty.is_some_and(|ty| values.iter().all(|cell| is_value(cell, ty)))
    }

    /// Whether `line` has a value of the right type under each of its headings.
    fn is_above(&self, line: &Line, headings: &Headings, columns: &[Column]) -> bool {
        let cells = split(&line.text, self.delimiter);
        let fits = |(place, column): (usize, &Column)| cells.get(place).is_some_and(|cell| is_value(cell, &column.ty));
        !columns.is_empty()
            && headings.place_all(&self.cells).is_ok_and(|places| places.into_iter().zip(columns).all(fits))
    }

    fn looks_like_data(&self) -> bool {
        let plain = |cell: &String| {
            is_value(cell, &sheen_frontend::Type::Bool) || is_value(cell, &sheen_frontend::Type::Rational)
        };
        self.named == 0 && self.cells.iter().all(plain) && self.cells.iter().any(|cell| !cell.is_empty())
    }
}

/// Finds the header, past any title and comments.
pub(super) fn open(lines: &mut Lines, columns: &[Column]) -> Result<Box<dyn Source>> {
    let headings = Headings::new(columns);
    let mut best: Option<Header> = None;
    for _ in 0..LONGEST_PREAMBLE {
        let Some(line) = lines.next_filled()? else { break };
        let header = Header::of(&line, &headings);
        let is_comment = comment(&line.text).is_some();
        let found = best.as_ref().is_some_and(|best| best.named >= columns.len());
        // A value may be spelled as a column is, such as the constructor `C` beside the variable `c`.
        if found && best.as_ref().is_some_and(|best| best.is_above(&line, &headings, columns)) {
            lines.put_back(line);
            break;
        }
        if !is_comment
            && header.is_of_one_variable(&headings, columns)
            && !data_follows(lines, &header, &headings, columns)?
        {
            lines.put_back(line);
            return ByVariable::read(lines, header.delimiter, &headings, columns);
        }
        // A title may happen to name the columns. If the next line does too, that is the header.
        let is_numbered = columns.is_empty() && best.is_some() && header.cells[0].parse::<f64>().is_ok();
        let is_data = header.looks_like_data() || is_numbered || (found && header.named < columns.len());
        if !is_comment && is_data {
            lines.put_back(line);
            break;
        }
        if best.as_ref().is_none_or(|best| header.named > best.named || (header.named == best.named && !is_comment)) {
            best = Some(header);
        }
    }
    let Some(header) = best else {
        let example = sheen_frontend::join(columns.iter().take(6).map(|column| &column.name), ",");
        let line = lines.next_filled()?.map_or(0, |line| line.number);
        return Err(TraceError::at(
            line,
            format!(
                "there is no header: begin with a line of names, such as `{}`",
                if columns.is_empty() { "tick" } else { &example }
            ),
        ));
    };
    let places = headings.place_all(&header.cells).map_err(|why| TraceError::at(header.line, why))?;
    // A delimiter at the end of the header adds no column.
    let width = header.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let mut others: Vec<Option<String>> = header.cells.into_iter().map(Some).collect();
    places.iter().for_each(|&place| others[place] = None);
    Ok(Box::new(ByTick { delimiter: header.delimiter, places, width, others: others.into_iter().flatten().collect() }))
}

/// Whether the line after `header` is a row under it, as after the header `x,t` of a boolean and a time.
fn data_follows(lines: &mut Lines, header: &Header, headings: &Headings, columns: &[Column]) -> Result<bool> {
    let Some(line) = next_row(lines)? else { return Ok(false) };
    let first = split(&line.text, header.delimiter).into_iter().next().unwrap_or_default();
    lines.put_back(line);
    Ok(headings.candidates(&first).is_empty()
        && is_value(&first, &columns[headings.candidates(&header.cells[0])[0]].ty))
}

struct ByTick {
    delimiter: u8,
    /// For each column, the position of its cell in a line.
    places: Vec<usize>,
    width: usize,
    others: Vec<String>,
}

impl Source for ByTick {
    fn tick(&mut self, lines: &mut Lines, columns: &[Column]) -> Result<Option<Cells>> {
        let is_a_row = |text: &str| {
            let cells = split(text, self.delimiter);
            let fits =
                |(&place, column): (&usize, &Column)| !cells[place].is_empty() && is_value(&cells[place], &column.ty);
            cells.len() == self.width && !columns.is_empty() && self.places.iter().zip(columns).all(fits)
        };
        let Some(line) = next_row_unless(lines, is_a_row)? else { return Ok(None) };
        let mut cells = split(&line.text, self.delimiter);
        let miscounted = |advice: &str| {
            let counts =
                format!("it has {}, but the header has {}", sheen_frontend::counted(cells.len(), "cell"), self.width);
            TraceError::at(line.number, format!("{counts}: {advice}"))
        };
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return Err(miscounted("give each cell a heading, and write decimals with a point"));
        }
        // Where spaces separate, a short line does not say which of its cells is missing.
        let needed =
            if self.delimiter == b' ' { self.width } else { self.places.iter().max().map_or(0, |last| last + 1) };
        if cells.len() < needed {
            let error = miscounted("write `_` for an absent value");
            let missing = self.places.iter().position(|&place| place >= cells.len());
            return Err(missing.map_or(error.clone(), |column| error.in_column(&columns[column].name)));
        }
        Ok(Some(self.places.iter().map(|&place| (line.number, std::mem::take(&mut cells[place]))).collect()))
    }

    fn decimals(&self) -> Decimals {
        Decimals::with_semicolons(self.delimiter == b';')
    }

    fn other_headings(&self) -> Vec<String> {
        self.others.clone()
    }
}

/// Kind 2's CSV. It has to be read whole before its first tick is known.
struct ByVariable {
    delimiter: u8,
    streams: Vec<(usize, std::vec::IntoIter<String>)>,
}

impl ByVariable {
    fn read(lines: &mut Lines, delimiter: u8, headings: &Headings, columns: &[Column]) -> Result<Box<dyn Source>> {
        let (mut names, mut rows) = (Vec::new(), Vec::new());
        while let Some(line) = next_row(lines)? {
            let mut cells = split(&line.text, delimiter).into_iter();
            names.push(cells.next().unwrap_or_default());
            rows.push((line.number, cells.collect::<Vec<_>>()));
        }
        let places =
            headings.place_all(&names).map_err(|why| TraceError::at(rows[0].0, why.replace("no column", "no line")))?;
        let mut streams: Vec<_> = places.into_iter().map(|place| std::mem::take(&mut rows[place])).collect();
        // A delimiter at the end of every line adds no tick.
        let filled = |cells: &Vec<String>| cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let ticks = streams.iter().map(|(_, cells)| filled(cells)).max().unwrap_or(0);
        for ((line, cells), column) in streams.iter_mut().zip(columns) {
            if cells.len() < ticks {
                let why = format!(
                    "it has {}, while another variable has {ticks}",
                    sheen_frontend::counted(cells.len(), "value")
                );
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

    fn decimals(&self) -> Decimals {
        Decimals::with_semicolons(self.delimiter == b';')
    }
}
