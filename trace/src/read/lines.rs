//! A file as lines of text, whatever its encoding and its line ends.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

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
    pub fn new(mut file: impl Read + 'r) -> Result<Self> {
        let mut start = Vec::new();
        file.by_ref().take(2).read_to_end(&mut start).map_err(|error| unreadable(0, error))?;
        if start == b"PK" || start == [0xd0, 0xcf] {
            file.by_ref().take(1).read_to_end(&mut start).map_err(|error| unreadable(0, error))?;
            if matches!(start.last(), Some(3 | 0x11)) {
                return Err(TraceError::at(0, "this is a workbook or an archive: save the sheet as CSV"));
            }
        }
        let wide = sheen_files::sniff_encoding(&start).filter(|&encoding| encoding != UTF_8);
        let file = Cursor::new(start).chain(file);
        let bytes: Box<dyn BufRead> = match wide {
            Some(_) => Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(wide).build(file))),
            None => Box::new(BufReader::with_capacity(1 << 16, file)),
        };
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
                Some(0) => return Err(TraceError::at(self.number, "this is not a text file: it holds a NUL byte")),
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
        let mut text =
            String::from_utf8(bytes).unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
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
