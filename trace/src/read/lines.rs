//! A file as lines of text, whatever its line ends.

use std::io::{self, BufRead, BufReader, Read};

use super::{Result, TraceError};

/// The longest line that is read, in bytes.
const LONGEST_LINE: usize = 256 << 20;

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub number: usize,
    pub text: String,
}

pub(super) struct Lines<'r> {
    bytes: Box<dyn BufRead + 'r>,
    /// Lines that were put back, the next one last.
    returned: Vec<Line>,
    number: usize,
    after_return: bool,
}

fn unreadable(line: usize, error: io::Error) -> TraceError {
    TraceError::at(line, format!("cannot read: {error}"))
}

impl<'r> Lines<'r> {
    pub fn new(file: impl Read + 'r) -> Result<Self> {
        let mut bytes = Box::new(BufReader::with_capacity(1 << 16, sheen_files::decoding(file)));
        let start = bytes.fill_buf().map_err(|error| unreadable(0, error))?;
        if ["PK\x03", "\u{fffd}\u{fffd}\x11"].iter().any(|magic| start.starts_with(magic.as_bytes())) {
            return Err(TraceError::at(0, "this is a workbook or an archive: save the sheet as CSV"));
        }
        Ok(Lines { bytes, returned: Vec::new(), number: 0, after_return: false })
    }

    /// The next line, without its end. It does not wait to see whether a line feed follows a carriage return.
    pub fn next(&mut self) -> Result<Option<Line>> {
        if let Some(line) = self.returned.pop() {
            return Ok(Some(line));
        }
        self.number += 1;
        let mut bytes = Vec::new();
        loop {
            let buffer = self.bytes.fill_buf().map_err(|error| unreadable(self.number, error))?;
            if std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n') {
                self.bytes.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r' | 0));
            let (taken, ender, exhausted) =
                (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]), buffer.is_empty());
            bytes.extend_from_slice(&buffer[..taken]);
            self.bytes.consume(taken + usize::from(end.is_some()));
            match ender {
                Some(0) => {
                    return Err(TraceError::at(
                        self.number,
                        "this is not a text file: it holds a NUL byte; if it is UTF-16, save it as UTF-8",
                    ));
                }
                None if exhausted && bytes.is_empty() => return Ok(None),
                None if bytes.len() > LONGEST_LINE => {
                    return Err(TraceError::at(self.number, "this line is longer than 256 MiB"));
                }
                None if !exhausted => {}
                _ => {
                    self.after_return = ender == Some(b'\r');
                    break;
                }
            }
        }
        let mut text = String::from_utf8(bytes).expect("decoded text is cut at ASCII characters");
        if text.starts_with('\u{feff}') || text.ends_with('\u{1a}') {
            text = text.trim_matches(['\u{feff}', '\u{1a}']).to_owned();
        }
        Ok(Some(Line { number: self.number, text }))
    }

    /// The next line that is not blank.
    pub fn next_filled(&mut self) -> Result<Option<Line>> {
        loop {
            match self.next()? {
                Some(line) if line.text.trim().is_empty() => {}
                other => return Ok(other),
            }
        }
    }

    /// The text of the next line that is not blank, which stays to be read.
    pub fn peek_filled(&mut self) -> Result<Option<String>> {
        let line = self.next_filled()?;
        self.returned.extend(line.clone());
        Ok(line.map(|line| line.text))
    }

    pub fn put_back(&mut self, line: Line) {
        self.returned.push(line);
    }
}
