//! The comments that say how a program is read: `--@dialect v6`, `--@numbers machine`.

use std::str::FromStr;

use crate::syntax::lexer::is_annotation;
use crate::{Diagnostic, Span};

/// What the directives called `name` state in `files`, each of which is a text with its offset. They must agree.
pub(crate) fn stated<'t, T: FromStr<Err = String> + PartialEq>(
    files: impl IntoIterator<Item = (&'t str, u32)>,
    name: &str,
) -> Result<Option<T>, Diagnostic> {
    let mut first: Option<(T, Span)> = None;
    for (text, offset) in files {
        for (start, comment) in line_comments(text) {
            let directive = comment[2..].trim_start_matches(' ').strip_prefix('@');
            let Some(rest) = directive.and_then(|directive| directive.strip_prefix(name)) else { continue };
            let span = Span { start: offset + start as u32, end: offset + (start + comment.len()) as u32 };
            let word = rest.split([' ', '\t', ';', ':', '=']).find(|word| !word.is_empty()).unwrap_or_default();
            let value = word.parse().map_err(|why| Diagnostic::error(span, why))?;
            match &first {
                None => first = Some((value, span)),
                Some((known, _)) if *known == value => {}
                Some((_, other)) => {
                    let error = Diagnostic::error(span, format!("two `--@{name}` comments disagree"));
                    return Err(error.label(*other, "the other one").help(format!("settle it with `--{name}`")));
                }
            }
        }
    }
    Ok(first.map(|(value, _)| value))
}

/// Each comment that begins with `--`, and where. One within another comment or within a string is none.
fn line_comments(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut position = 0;
    let past = |from: usize, closer: &str| text[from..].find(closer).map_or(text.len(), |at| from + at + closer.len());
    std::iter::from_fn(move || {
        loop {
            let start = position + text.as_bytes()[position..].iter().position(|byte| b"-/(\"".contains(byte))?;
            // What follows the mark of an annotation is code.
            let is_annotation = is_annotation(&text[start..]);
            position = match &text.as_bytes()[start..] {
                _ if is_annotation => start + 2,
                [b'-', b'-', ..] | [b'/', b'/', ..] => past(start, "\n"),
                [b'(', b'*', ..] => past(start + 2, "*)"),
                [b'/', b'*', ..] => past(start + 2, "*/"),
                [b'"', ..] => past_string(text, start),
                _ => start + 1,
            };
            if text[start..].starts_with("--") && !is_annotation {
                return Some((start, text[start..position].trim_end()));
            }
        }
    })
}

fn past_string(text: &str, start: usize) -> usize {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text[start + 1..].bytes().position(closes).map_or(text.len(), |at| start + at + 2)
}
