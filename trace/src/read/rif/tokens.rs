//! The words, pragmas and comments of RIF.

use crate::read::lines::{Line, Lines};
use crate::read::{Result, TraceError};

/// The longest declaration of several lines that is read, in bytes.
const LONGEST_DECLARATION: usize = 64 << 20;

pub(super) enum Token {
    /// A value, or a command such as `q`.
    Word(String),
    /// A value in double quotes.
    Text(String),
    /// `#name rest`, or `@#name rest #@`. One of no known name is a comment.
    Pragma(Pragma),
    /// `#@ name rest @#`. Only the `rest` of a declaration is kept.
    Comment(Pragma),
}

pub(super) struct Pragma {
    pub name: String,
    pub rest: String,
    /// Whether a space follows the mark, as it does in prose.
    pub is_spaced: bool,
}

/// The name at the start of `text`, and what follows it.
fn named(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').unwrap_or(text.len()))
}

impl Pragma {
    /// The one that has `text` after its mark.
    pub fn new(text: &str) -> Pragma {
        let (name, rest) = named(text);
        Pragma { name: name.to_owned(), rest: rest.trim().to_owned(), is_spaced: text.starts_with(char::is_whitespace) }
    }

    /// The names and the types in `"x":int "y":bool`.
    pub fn declared(&self) -> std::result::Result<Vec<(String, String)>, String> {
        let text = self.rest.split(':').map(str::trim).collect::<Vec<_>>().join(":");
        let name = |word: &str| match word.split_once(':') {
            Some((_, ty)) if ty.contains('^') => Err(format!("`{word}` is an array: declare each of its elements")),
            Some((name, ty)) if !name.is_empty() => Ok((name.trim_matches('"').to_owned(), ty.to_owned())),
            _ => Err(format!("expected a name and its type, such as `\"x\":int`, found `{word}`")),
        };
        text.split_whitespace().map(name).collect()
    }

    /// Whether it is `#inputs` or `#outputs`, rather than prose that begins with that word.
    pub fn is_declaration(&self) -> bool {
        let has_names = || self.declared().is_ok_and(|names| !names.is_empty()) || self.rest.contains("\":");
        matches!(self.name.as_str(), "inputs" | "outputs")
            && !self.rest.starts_with(':')
            && (!self.is_spaced || has_names())
    }

    pub fn is_step(&self) -> bool {
        self.name == "step" && (!self.is_spaced || self.rest.parse::<u64>().is_ok())
    }
}

pub(super) struct Tokens {
    /// The line being read, and how many of its bytes are used up.
    pub line: Line,
    used: usize,
}

impl Tokens {
    pub fn new() -> Tokens {
        Tokens { line: Line { number: 0, text: String::new() }, used: 0 }
    }

    /// How many words are left on this line, before any pragma.
    pub fn words_left(&self) -> usize {
        self.line.text[self.used..].split('#').next().unwrap_or_default().split_whitespace().count()
    }

    /// The next token, and the line that it begins on.
    pub fn next(&mut self, lines: &mut Lines) -> Result<Option<(usize, Token)>> {
        loop {
            let (number, rest) = (self.line.number, self.line.text[self.used..].trim_start());
            self.used = self.line.text.len() - rest.len();
            let (length, token) = if rest.is_empty() {
                let Some(line) = lines.next()? else { return Ok(None) };
                (self.line, self.used) = (line, 0);
                continue;
            } else if rest.starts_with("#@") {
                (0, Token::Comment(self.enclosed("#@", "@#", lines)?))
            } else if let Some(after) = rest.strip_prefix("@#") {
                if named(after).0.is_empty() {
                    return Err(TraceError::at(number, "this `@#` ends no comment, and has no pragma after it"));
                }
                (0, Token::Pragma(Pragma { is_spaced: false, ..self.enclosed("@#", "#@", lines)? }))
            } else if rest.starts_with("(*") {
                let unclosed = || TraceError::at(number, "this `(*` has no `*)` on its line");
                self.used += nested_comment(rest).ok_or_else(unclosed)?;
                continue;
            } else if let Some(after) = rest.strip_prefix('#') {
                // Values or another pragma may follow these. Any other is a comment to the end of its line.
                let own = &after[..after.find('#').unwrap_or(after.len())];
                let (pragma, following) = (Pragma::new(own), named(after).1);
                let length = match pragma.name.as_str() {
                    "outs" => after.len() - following.len(),
                    _ if pragma.is_declaration() || pragma.is_step() => own.len(),
                    _ => after.len(),
                };
                (1 + length, Token::Pragma(pragma))
            } else if let Some((text, _)) = rest.strip_prefix('"').and_then(|after| after.split_once('"')) {
                (text.len() + 2, Token::Text(text.to_owned()))
            } else {
                let ends = |&(at, c): &(usize, char)| c.is_whitespace() || c == '#' || rest[at..].starts_with("(*");
                let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                (length, Token::Word(rest[..length].to_owned()))
            };
            self.used += length;
            return Ok(Some((number, token)));
        }
    }

    /// What stands between the mark `open`, which comes next, and `close`.
    fn enclosed(&mut self, open: &str, close: &str, lines: &mut Lines) -> Result<Pragma> {
        let (first, mut text) = (self.line.number, String::new());
        self.used += open.len();
        loop {
            let rest = &self.line.text[self.used..];
            let end = rest.find(close);
            if text.is_empty() || matches!(named(&text).0, "inputs" | "outputs") {
                let part = &rest[..end.unwrap_or(rest.len())];
                text.extend([" ", part].into_iter().filter(|_| !part.trim().is_empty()));
            }
            if let Some(end) = end {
                self.used += end + close.len();
                return Ok(Pragma::new(&text));
            }
            let more = if text.len() > LONGEST_DECLARATION { None } else { lines.next()? };
            self.line = more.ok_or_else(|| TraceError::at(first, format!("this `{open}` has no `{close}`")))?;
            self.used = 0;
        }
    }
}

/// The length of the `(* … *)` at the start of `text`.
fn nested_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" if depth == 1 => return Some(at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}
