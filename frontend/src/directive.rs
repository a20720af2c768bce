//! The comments that say how a program is read: `--@dialect v6`, `--@numbers machine`.

use std::str::FromStr;

use sheen_language::{Dialect, Span};

use crate::Diagnostic;
use crate::syntax::lexer::directives;

/// The grammar of a file of the `heptagon` dialect, if it is not Heptagon's own. Sheen prints in that of the other dialects.
#[derive(PartialEq)]
pub(crate) enum Syntax {
    Lustre,
}

impl FromStr for Syntax {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if name == "lustre" { Ok(Syntax::Lustre) } else { Err(format!("there is no syntax `{name}`")) }
    }
}

/// Whether `text` has a `--@dialect` comment, even a mistaken one.
pub fn states_dialect(text: &str) -> bool {
    !matches!(stated::<Dialect>([(text, 0)], "dialect"), Ok(None))
}

/// What the directives called `name` state in `files`, each of which is a text with its offset. They must agree.
pub(crate) fn stated<'t, T: FromStr<Err = String> + PartialEq>(
    files: impl IntoIterator<Item = (&'t str, u32)>,
    name: &str,
) -> Result<Option<T>, Diagnostic> {
    let mark = format!("@{name}");
    let mut first: Option<(T, Span)> = None;
    for (text, offset) in files {
        let Some(last) = text.rfind(&mark) else { continue };
        for place in directives(text, last) {
            let (start, comment) = (place.start, text[place].trim_end());
            let Some(rest) = comment[2..].trim_start_matches(' ').strip_prefix(&mark) else { continue };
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

/// `text` with a plain comment in place of each directive, which LustreC would take for a contract. `None` if it is printed in
/// another grammar than that of its dialect's tool.
pub fn without_directives(text: &str) -> Option<String> {
    let mut plain = text.to_owned();
    for place in directives(text, text.len()) {
        let sign = place.start + text[place.clone()].find('@')?;
        match &text[sign + 1..place.end] {
            rest if rest.starts_with("syntax") => return None,
            rest if rest.starts_with("dialect") || rest.starts_with("numbers") => plain.replace_range(sign..=sign, " "),
            _ => {}
        }
    }
    Some(plain)
}
