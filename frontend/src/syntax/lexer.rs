//! Text to tokens. No word is reserved here: most keywords are ordinary names in some dialect.

use std::ops::Range;

use logos::{FilterResult, Lexer, Logos};
use rustc_hash::FxHashSet;
use sheen_language::Span;

use super::annotation::{Annotation, annotation};
use crate::Diagnostic;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Comments)]
#[logos(skip r"[ \t\n\x0b\x0c\x1a\u{a0}\u{feff}]+")]
pub(crate) enum Kind {
    #[regex(r"[A-Za-z_~]", word)]
    Word,
    #[regex(r"\.?[0-9]", number)]
    Number,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text,
    #[regex(r"[-+*/%^#=<>|!,;:.()\[\]{}@'?$]|->|=>|==>|<=|>=|<>|::|:=|\.\.|&&|\|\||<<|>>|!=|\*\*|\+\+")]
    #[regex(r"\*\)|\*/")]
    Symbol,
    #[regex(r"--|//", line_comment)]
    #[regex(r"\(\*|/\*", block_comment)]
    Annotation(Annotation),
    End,
}

#[derive(Default)]
pub(crate) struct Comments {
    /// Whether a comment may hold another of its kind, as in Vélus.
    nest: bool,
    /// Where the comments `--@…` are, so far.
    directives: Vec<Range<usize>>,
}

/// A word, a number or a sign.
#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub(crate) kind: Kind,
    /// Its text, which is empty at the end of the file.
    pub text: &'s str,
    /// Its place.
    pub span: Span,
}

impl Token<'_> {
    /// Whether it is a name or a keyword.
    pub fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    /// Whether it begins as a number does.
    pub fn is_number(&self) -> bool {
        self.kind == Kind::Number
    }
}

/// A declaration that each dump of Vélus has, and that no program may.
pub(crate) const BOOL: [&str; 6] = ["type", "bool", "=", "False", "|", "True"];

pub(crate) fn declares_bool(tokens: &[Token]) -> bool {
    tokens.iter().map(|token| token.text).take(BOOL.len()).eq(BOOL)
}

/// Whether Vélus has printed these tokens.
pub(crate) fn is_dump(tokens: &[Token]) -> bool {
    tokens.windows(BOOL.len()).take_while(|next| !matches!(next[0].text, "node" | "class")).any(declares_bool)
}

/// Takes the rest of a word. It may have a `!` in it, but not that of `!=`.
fn word(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder().as_bytes();
    let continues = |n: usize| match rest[n] {
        b'!' => rest.get(n + 1) != Some(&b'='),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'~' | b'\'' | b'$'),
    };
    lexer.bump((0..rest.len()).find(|&n| !continues(n)).unwrap_or(rest.len()));
}

/// Takes a number with whatever clings to it, as C's preprocessor does, but stops before `..`, and before the
/// next selector of `t.%0.%1`.
fn number(lexer: &mut Lexer<Kind>) {
    let hex = lexer.slice() == "0" && lexer.remainder().starts_with(['x', 'X']);
    let exponent = if hex { b'p' } else { b'e' };
    let rest = lexer.remainder().as_bytes();
    let is_selector = lexer.source()[..lexer.span().start].ends_with(".%");
    let continues = |n: usize| match rest[n] {
        b'.' if is_selector => false,
        b'.' => rest.get(n + 1) != Some(&b'.'),
        b'+' | b'-' => n > 0 && rest[n - 1].to_ascii_lowercase() == exponent,
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    lexer.bump((0..rest.len()).find(|&n| !continues(n)).unwrap_or(rest.len()));
}

/// Takes the mark of an annotation, if the comment that has just begun is one.
fn mark(lexer: &mut Lexer<Kind>) -> Option<Annotation> {
    let (annotation, length) = annotation(lexer.slice(), lexer.remainder())?;
    lexer.bump(length);
    Some(annotation)
}

fn line_comment(lexer: &mut Lexer<Kind>) -> FilterResult<Annotation, ()> {
    if let Some(annotation) = mark(lexer) {
        return FilterResult::Emit(annotation);
    }
    let is_directive = lexer.slice() == "--" && lexer.remainder().trim_start_matches(' ').starts_with('@');
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
    if is_directive {
        lexer.extras.directives.push(lexer.span());
    }
    FilterResult::Skip
}

fn block_comment(lexer: &mut Lexer<Kind>) -> FilterResult<Annotation, ()> {
    let (opener, closer) = if lexer.slice() == "(*" { ("(*", "*)") } else { ("/*", "*/") };
    if let Some(annotation) = mark(lexer) {
        return FilterResult::Emit(annotation);
    }
    let (rest, mut open, mut from) = (lexer.remainder(), 1, 0);
    let end = rest.match_indices(closer).map(|(end, _)| end).find(|&end| {
        open += if lexer.extras.nest { rest[from..end].matches(opener).count() } else { 0 };
        (open, from) = (open - 1, end + 2);
        open == 0
    });
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    if end.is_some() { FilterResult::Skip } else { FilterResult::Error(()) }
}

/// Where the comments `--@…` are. The text is read no further than the first token after `last`.
pub(crate) fn directives(text: &str, last: usize) -> Vec<Range<usize>> {
    let mut lexer = Kind::lexer(text);
    while lexer.span().end <= last && lexer.next().is_some() {}
    lexer.extras.directives
}

/// The tokens of a file that starts at `offset`, ended by [`Kind::End`].
///
/// If comments `may_nest`, they are taken to wherever the file makes no sense otherwise. Says whether they are.
pub(crate) fn tokenize(text: &str, offset: u32, may_nest: bool) -> Result<(Vec<Token<'_>>, bool), Diagnostic> {
    let closes_nothing = |tokens: &[Token]| {
        let count = |is: fn(&Token) -> bool| tokens.iter().filter(|token| is(token)).count();
        count(|it| matches!(it.text, "*)" | "*/"))
            > count(|it| matches!(it.kind, Kind::Annotation(_)) && !it.text.starts_with("--"))
    };
    let flat = tokens(text, offset, false);
    let nested =
        (may_nest && flat.as_deref().map_or(true, closes_nothing)).then(|| tokens(text, offset, true).ok()).flatten();
    let has_nested = nested.is_some();
    nested.map_or(flat, Ok).map(|tokens| (with_lines_closed(tokens, text, offset), has_nested))
}

/// Puts a `*)` at the end of each line of clauses, `--@ …`, so that it reads like a block of them.
fn with_lines_closed<'s>(tokens: Vec<Token<'s>>, text: &str, offset: u32) -> Vec<Token<'s>> {
    let opens = |token: &Token| token.kind == Kind::Annotation(Annotation::Clauses) && token.text.starts_with("--");
    if !tokens.iter().any(opens) {
        return tokens;
    }
    let (mut closed, mut line_end) = (Vec::with_capacity(tokens.len()), None);
    for token in tokens {
        if let Some(end) = line_end.take_if(|end| *end <= token.span.start || token.kind == Kind::End) {
            closed.push(Token { kind: Kind::Symbol, text: "*)", span: Span { start: end, end } });
        }
        if opens(&token) {
            let rest = &text[(token.span.start - offset) as usize..];
            line_end = Some(token.span.start + rest.find('\n').unwrap_or(rest.len()) as u32);
        }
        closed.push(token);
    }
    closed
}

/// What a lexer has found in a file that starts at `offset`, as tokens ended by [`Kind::End`]; or its first error.
pub(crate) fn located(
    text: &str,
    offset: u32,
    lexemes: impl Iterator<Item = (Result<Kind, ()>, Range<usize>)>,
) -> Result<Vec<Token<'_>>, Diagnostic> {
    let span = |start: usize, end: usize| Span { start: offset + start as u32, end: offset + end as u32 };
    let mut tokens = Vec::with_capacity(text.len() / 3);
    for (kind, range) in lexemes {
        if kind == Ok(Kind::Annotation(Annotation::Misspelt)) {
            let end = text[range.start..].find('\n').map_or(text.len(), |length| range.start + length);
            return Err(Diagnostic::error(span(range.start, end), "this looks like a claim, and Sheen cannot read it")
                .note("it reads `--%PROPERTY e;`, `--%MAIN`, `(*@contract … *)` and `check e;`; in Heptagon, `() = assert(e)`")
                .help("if it is a comment, put a space before its `%`, `!` or `@`"));
        }
        let lexeme = &text[range.clone()];
        if (kind.is_err() && lexeme.starts_with('\u{fffd}')) || (lexeme.starts_with('"') && lexeme.contains('\u{fffd}'))
        {
            let message = format!("cannot read this: {}", sheen_files::NOT_UTF8);
            return Err(Diagnostic::error(span(range.start, range.end), message));
        }
        let Ok(kind) = kind else {
            let rest = &text[range.start..];
            let first = rest.chars().next().unwrap_or_default();
            let here = span(range.start, range.start + first.len_utf8());
            return Err(match first {
                '(' => Diagnostic::error(here, "this comment is never closed").help("end it with `*)`"),
                '/' => Diagnostic::error(here, "this comment is never closed").help("end it with `*/`"),
                '"' => Diagnostic::error(here, "this string is never closed").help("end it with `\"`"),
                '\0' => Diagnostic::error(here, "this is not a text file: it holds a NUL byte")
                    .help("if it is UTF-16, save it as UTF-8"),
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

fn tokens(text: &str, offset: u32, nest: bool) -> Result<Vec<Token<'_>>, Diagnostic> {
    let lexer = Kind::lexer_with_extras(text, Comments { nest, ..Comments::default() });
    let mut tokens = located(text, offset, lexer.spanned())?;
    if tokens.iter().any(|token| token.kind == Kind::Annotation(Annotation::Property))
        && tokens.iter().any(|token| token.text == ".")
    {
        tokens = with_dotted_names(tokens, |span| &text[(span.start - offset) as usize..(span.end - offset) as usize]);
    }
    Ok(tokens)
}

/// JKind lets a name have dots and indices in it: `msg.buff[0]`. Where the file declares such a run of tokens, it is
/// made one word.
fn with_dotted_names<'s>(tokens: Vec<Token<'s>>, text: impl Fn(Span) -> &'s str) -> Vec<Token<'s>> {
    // Where the run that begins with the word at `start` ends.
    let run = |start: usize| {
        let mut end = start + 1;
        loop {
            end += match &tokens[end..] {
                [dot, word, ..]
                    if (dot.text, word.kind, dot.span.start) == (".", Kind::Word, tokens[end - 1].span.end) =>
                {
                    2
                }
                [open, index, close, ..] if (open.text, index.kind, close.text) == ("[", Kind::Number, "]") => 3,
                _ => return end,
            };
        }
    };
    let follows = |position: usize| tokens.get(position).map_or("", |token| token.text);
    let starts = (1..tokens.len())
        .filter(|&n| tokens[n].kind == Kind::Word && matches!(follows(n + 1), "." | "[") && follows(n - 1) != ".");
    let whole = |start: usize| text(tokens[start].span.to(tokens[run(start) - 1].span));
    // `(p.x : int)` is a cast if `p` is declared.
    let plain: FxHashSet<&str> =
        (0..tokens.len()).filter(|&n| matches!(follows(n + 1), ":" | ",")).map(follows).collect();
    let is_declared = |&n: &usize| match (follows(n - 1), follows(run(n))) {
        ("(" | ";" | "var", ":") => !plain.contains(follows(n)),
        around => around == ("function", "("),
    };
    let declared: FxHashSet<&str> = starts.filter(is_declared).map(whole).collect();
    if declared.is_empty() {
        return tokens;
    }
    let (mut joined, mut start) = (Vec::with_capacity(tokens.len()), 0);
    while let Some(&first) = tokens.get(start) {
        start = if declared.contains(whole(start)) { run(start) } else { start + 1 };
        let span = first.span.to(tokens[start - 1].span);
        joined.push(Token { text: text(span), span, ..first });
    }
    joined
}
