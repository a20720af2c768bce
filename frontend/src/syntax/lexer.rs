//! Text to tokens. No word is reserved here: most keywords are ordinary names in some dialect.

use logos::{FilterResult, Lexer, Logos};

use crate::{Diagnostic, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0b\x0c\x1a\u{a0}\u{feff}]+")]
pub(crate) enum Kind {
    #[regex(r"[A-Za-z_~][A-Za-z0-9_~']*")]
    Word,
    #[regex(r"\.?[0-9]", number)]
    Number,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text,
    #[regex(r"[-+*/%^#=<>|!,;:.()\[\]{}@'?]|->|=>|==>|<=|>=|<>|::|:=|\.\.|&&|\|\||<<|>>")]
    #[regex(r"\*\)|\*/")]
    Symbol,
    #[regex(r"--|//", line_comment)]
    #[regex(r"\(\*|/\*", block_comment)]
    Annotation(Annotation),
    End,
}

/// A comment that Kind 2 reads. Its contents follow as tokens, up to `*)` or `*/` if it is a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Annotation {
    Main,
    Property,
    Contract,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

/// Takes a number with whatever clings to it, as C's preprocessor does, but stops before `..`.
fn number(lexer: &mut Lexer<Kind>) {
    let hex = lexer.slice() == "0" && lexer.remainder().starts_with(['x', 'X']);
    let exponent = if hex { b'p' } else { b'e' };
    let rest = lexer.remainder().as_bytes();
    let continues = |n: usize| match rest[n] {
        b'.' => rest.get(n + 1) != Some(&b'.'),
        b'+' | b'-' => n > 0 && rest[n - 1].to_ascii_lowercase() == exponent,
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    lexer.bump((0..rest.len()).find(|&n| !continues(n)).unwrap_or(rest.len()));
}

fn annotation(lexer: &mut Lexer<Kind>, block: bool) -> Option<Annotation> {
    let marks = [
        ("%MAIN", Annotation::Main),
        ("!MAIN", Annotation::Main),
        ("%PROPERTY", Annotation::Property),
        ("!PROPERTY", Annotation::Property),
        ("@contract", Annotation::Contract),
    ];
    let begins = |mark: &str| {
        let after = lexer.remainder().strip_prefix(mark);
        after.is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_'))
    };
    let (mark, annotation) = marks.into_iter().take(if block { 5 } else { 4 }).find(|(mark, _)| begins(mark))?;
    lexer.bump(mark.len());
    Some(annotation)
}

fn line_comment(lexer: &mut Lexer<Kind>) -> FilterResult<Annotation, ()> {
    if lexer.slice() == "--"
        && let Some(annotation) = annotation(lexer, false)
    {
        return FilterResult::Emit(annotation);
    }
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
    FilterResult::Skip
}

fn block_comment(lexer: &mut Lexer<Kind>) -> FilterResult<Annotation, ()> {
    let closer = if lexer.slice() == "(*" { "*)" } else { "*/" };
    if let Some(annotation) = annotation(lexer, true) {
        return FilterResult::Emit(annotation);
    }
    let end = lexer.remainder().find(closer);
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    if end.is_some() { FilterResult::Skip } else { FilterResult::Error(()) }
}

/// The tokens of a file that starts at `offset`, ended by [`Kind::End`].
pub(crate) fn tokenize(text: &str, offset: u32) -> Result<Vec<Token<'_>>, Diagnostic> {
    let span = |start: usize, end: usize| Span { start: offset + start as u32, end: offset + end as u32 };
    let mut tokens = Vec::with_capacity(text.len() / 3);
    for (kind, range) in Kind::lexer(text).spanned() {
        let Ok(kind) = kind else {
            let rest = &text[range.start..];
            let first = rest.chars().next().unwrap_or_default();
            let here = span(range.start, range.start + first.len_utf8());
            return Err(match first {
                '(' => Diagnostic::error(here, "this comment is never closed").help("end it with `*)`"),
                '/' => Diagnostic::error(here, "this comment is never closed").help("end it with `*/`"),
                '"' => Diagnostic::error(here, "this string is never closed").help("end it with `\"`"),
                '\0' => Diagnostic::error(here, "this is not a text file: it holds a NUL byte"),
                _ => Diagnostic::error(here, format!("unexpected character `{}`", first.escape_debug()))
                    .help("names are made of ASCII letters, digits and `_`; a comment starts with `--`"),
            });
        };
        tokens.push(Token { kind, text: &text[range.clone()], span: span(range.start, range.end) });
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", span: span(end, end) });
    Ok(tokens)
}
