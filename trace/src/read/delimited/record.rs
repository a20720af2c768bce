//! Lines as records of cells. A record goes on over the next lines while a quote is open.

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};

use crate::read::lines::{Line, Lines};
use crate::read::{Result, TraceError};

/// The longest quoted cell of several lines that is read, in bytes.
const LONGEST_CELL: usize = 16 << 20;

/// What tells `csv_core` that a line is over. No line holds it.
const END: u8 = 0;

/// Cuts records at a delimiter. A space stands for any run of white space.
pub(super) struct Splitter {
    pub delimiter: u8,
    /// It is costly to make, and is made at the first quote.
    parser: Option<Box<csv_core::Reader>>,
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || c == '\u{200b}'
}

fn bare(cell: &str) -> String {
    let cell = cell.trim_matches(is_padding);
    cell.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(cell).trim().to_owned()
}

/// Whether nothing but padding follows the closing quote of a cell, as it is written.
fn ends_at_its_quote(written: &str) -> bool {
    let inside = written.trim_end_matches(is_padding)[1..].strip_suffix('"');
    inside.is_some_and(|inside| inside.split("\"\"").all(|part| !part.contains('"')))
}

impl Splitter {
    pub fn new(delimiter: u8) -> Splitter {
        Splitter { delimiter, parser: None }
    }

    /// The cells of the record that `line` begins. The other lines of that record are added to it.
    pub fn record(&mut self, line: &mut Line, lines: &mut Lines) -> Result<Vec<String>> {
        Ok(self.split(line, Some(lines))?.0)
    }

    /// The cells that are whole in `text` alone, and whether a quote is open at its end.
    pub fn glance(&mut self, text: &str) -> (Vec<String>, bool) {
        self.split(&mut Line { number: 0, text: text.to_owned() }, None).unwrap_or_default()
    }

    fn split(&mut self, line: &mut Line, mut lines: Option<&mut Lines>) -> Result<(Vec<String>, bool)> {
        let delimiter = self.delimiter;
        if !line.text.contains('"') {
            return Ok(match delimiter {
                b' ' => (line.text.split_whitespace().map(bare).collect(), false),
                _ => (line.text.split(char::from(delimiter)).map(bare).collect(), false),
            });
        }
        let parser = self.parser.get_or_insert_with(|| {
            Box::new(ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(END)).build())
        });
        parser.reset();
        let (mut cells, mut at, mut last_line) = (Vec::new(), 0, line.number);
        loop {
            // People put a space after a comma, even before a quote.
            let is_passed = |c: char| is_padding(c) && (delimiter == b' ' || c != char::from(delimiter));
            at = line.text.len() - line.text[at..].trim_start_matches(is_passed).len();
            if delimiter == b' ' && at == line.text.len() {
                return Ok((cells, false));
            }
            let (start, first_line, mut content) = (at, last_line, Vec::new());
            let at_fault =
                |why: &str| TraceError::at(first_line, format!("the quote that opens cell {} {why}", cells.len() + 1));
            let is_last = loop {
                let next = line.text.as_bytes().get(at).copied();
                let byte = next.map_or(END, |byte| if (delimiter, byte) == (b' ', b'\t') { b' ' } else { byte });
                let mut copied = [0];
                let (result, _, count) = parser.read_field(&[byte], &mut copied);
                match (result, next, lines.as_deref_mut()) {
                    (ReadFieldResult::Field { record_end }, ..) => break record_end,
                    (_, Some(_), _) => {
                        content.extend_from_slice(&copied[..count]);
                        at += 1;
                    }
                    (_, None, None) => return Ok((cells, true)),
                    (_, None, Some(lines)) => {
                        let more = if content.len() > LONGEST_CELL { None } else { lines.next()? };
                        let more = more.ok_or_else(|| at_fault("is not closed: close it, or remove it"))?;
                        line.text.extend(["\n", &more.text]);
                        last_line = more.number;
                    }
                }
            };
            let written = &line.text[start..at];
            cells.push(match written.starts_with('"') && !ends_at_its_quote(written) {
                true if last_line > first_line => {
                    return Err(at_fault(&format!("runs into a cell of line {last_line}: close it, or remove it")));
                }
                // `"1"2` is not 12.
                true => written.to_owned(),
                false => bare(&String::from_utf8_lossy(&content)),
            });
            if is_last {
                return Ok((cells, false));
            }
            at += 1;
        }
    }
}

/// The text of a line after its comment mark, if it has one. A spreadsheet's `#N/A` is a cell to complain of, and
/// `--5` is no comment either.
pub(super) fn comment(text: &str) -> Option<&str> {
    ["#", "--", "//", "%"]
        .into_iter()
        .find_map(|mark| text.trim_start().strip_prefix(mark))
        .filter(|rest| !is_cell_error(rest))
}

/// `#N/A`, `#DIV/0!` and `#NAME?`, in the words of any language.
fn is_cell_error(after_mark: &str) -> bool {
    let code = after_mark.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let is_shouted = code.len() > 1 && code.ends_with(['!', '?']) && !code.contains(char::is_lowercase);
    is_shouted || ["N/A", "N/D", "N/B", "NV"].contains(&code) || code.starts_with(|c: char| c.is_ascii_digit())
}

/// The next record that is neither blank, nor a comment, nor a spreadsheet's empty row. It has at least one cell.
/// `doubtful` is given each comment that has no space after its mark, and so may be a row.
pub(super) fn next_row(
    lines: &mut Lines,
    splitter: &mut Splitter,
    mut doubtful: impl FnMut(Line) -> Result<()>,
) -> Result<Option<(Line, Vec<String>)>> {
    while let Some(mut line) = lines.next_filled()? {
        match comment(&line.text) {
            Some(rest) if rest.starts_with(' ') => {}
            Some(_) => doubtful(line)?,
            None => {
                let cells = splitter.record(&mut line, lines)?;
                if !line.text.chars().all(|c| matches!(c, ',' | ';' | '"') || is_padding(c)) {
                    return Ok(Some((line, cells)));
                }
            }
        }
    }
    Ok(None)
}

/// `cells` without the empty ones at their end.
pub(super) fn filled(cells: &[String]) -> &[String] {
    &cells[..cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
}
