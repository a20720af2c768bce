//! The tokens of Heptagon. As in OCaml, a run of signs is one operator, and comments nest.

use logos::{FilterResult, Lexer, Logos};

use crate::Diagnostic;
use crate::syntax::annotation::{Annotation, annotation};
use crate::syntax::lexer::{Kind, Token, located};

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\n\x0c\u{feff}]+")]
enum Lexeme {
    #[regex(r"[A-Za-z][A-Za-z0-9_']*")]
    Word,
    #[regex(r"[0-9]+", fraction)]
    #[regex(r"0[xX][0-9A-Fa-f]+|0[oO][0-7]+|0[bB][01]+")]
    Number,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text,
    #[regex(r"[(){}\[\],;]|\.\.?\.?|::?|\)>|\[>")]
    #[regex(r"[!?~=<>&|$@^+*/%-]", operator)]
    #[token("(*", comment)]
    Symbol,
}

/// Takes the fraction and the exponent of a number. Each has a digit, so `0..3` has neither.
fn fraction(lexer: &mut Lexer<Lexeme>) {
    for openers in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
        let rest = lexer.remainder();
        let digits = openers.iter().find_map(|opener| rest.strip_prefix(opener)).unwrap_or_default();
        let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        if after.len() < digits.len() {
            lexer.bump(rest.len() - after.len());
        }
    }
}

/// Takes the rest of an operator, or skips a comment that begins with `--`.
fn operator(lexer: &mut Lexer<Lexeme>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    if lexer.slice() == "-" && rest.starts_with('-') && annotation("--", &rest[1..]).is_none() {
        lexer.bump(rest.find('\n').unwrap_or(rest.len()));
        return FilterResult::Skip;
    }
    let is_bracket = lexer.slice() == "<" && rest.starts_with(['(', ']']);
    let after = rest.trim_start_matches(|c| "!$%&*+-./:<=>?@^|~".contains(c));
    lexer.bump(if is_bracket { 1 } else { rest.len() - after.len() });
    FilterResult::Emit(())
}

/// The length of the string that `text` begins with, if that ends.
fn string(text: &[u8]) -> Option<usize> {
    let mut position = 1;
    while *text.get(position)? != b'"' {
        position += if text[position] == b'\\' { 2 } else { 1 };
    }
    Some(position + 1)
}

/// Skips a comment. As in OCaml, it may hold others, and a string in it neither begins nor ends one.
fn comment(lexer: &mut Lexer<Lexeme>) -> FilterResult<(), ()> {
    if annotation("(*", lexer.remainder()).is_some() {
        return FilterResult::Emit(());
    }
    let (rest, mut open, mut position) = (lexer.remainder().as_bytes(), 1, 0);
    while open > 0 {
        match rest.get(position..position + 2) {
            Some(b"(*") => (open, position) = (open + 1, position + 2),
            Some(b"*)") => (open, position) = (open - 1, position + 2),
            Some([b'\'', _]) if rest.get(position + 2) == Some(&b'\'') => position += 3,
            Some([b'"', _]) => position += string(&rest[position..]).unwrap_or(1),
            Some(_) => position += 1,
            None => return FilterResult::Error(()),
        }
    }
    lexer.bump(position);
    FilterResult::Skip
}

/// The tokens of a file that starts at `offset`, ended by [`Kind::End`].
pub(super) fn tokenize(text: &str, offset: u32) -> Result<Vec<Token<'_>>, Diagnostic> {
    let kind = |lexeme, start: usize| match lexeme {
        // A comment is a token only if it looks like a claim.
        Lexeme::Symbol if ["--", "(*"].iter().any(|it| text[start..].starts_with(it)) => {
            Kind::Annotation(Annotation::Misspelt)
        }
        Lexeme::Word => Kind::Word,
        Lexeme::Number => Kind::Number,
        Lexeme::Text => Kind::Text,
        Lexeme::Symbol => Kind::Symbol,
    };
    located(
        text,
        offset,
        Lexeme::lexer(text).spanned().map(|(found, place)| (found.map(|it| kind(it, place.start)), place)),
    )
}
