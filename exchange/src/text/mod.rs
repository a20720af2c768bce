//! The text of NLustre, Stc and Obc to the tree. As in Lustre, a word is a keyword only where it is not a declared name.

mod declaration;
mod expression;
mod statement;

use rustc_hash::FxHashSet;
use sheen_backend::Language;
use sheen_frontend::{Diagnostic, Listing, Token};
use sheen_language::precedence::Binding;
use sheen_language::{Span, limits};

use crate::tree::{Name, Program};
use crate::{Res, deeper, fail};

struct Parser<'s> {
    tokens: Vec<Token<'s>>,
    position: usize,
    language: Language,
    binding: Binding,
    /// The constructors so far, and the variables of the node that is being read.
    constructors: FxHashSet<&'s str>,
    variables: FxHashSet<&'s str>,
    /// The nodes so far; in Stc, the instances of the system that is being read.
    callees: FxHashSet<&'s str>,
    /// How many indices the innermost definition by index has.
    rank: usize,
    /// How far below the root of its tree the construct being read is.
    depth: usize,
}

pub(crate) fn parse(listing: &Listing, language: Language) -> Res<Program> {
    let (tokens, binding) = listing.tokens()?;
    let (position, constructors, variables, callees, rank, depth) = Default::default();
    Parser { tokens, position, language, binding, constructors, variables, callees, rank, depth }.program()
}

impl<'s> Parser<'s> {
    fn ahead(&self, n: usize) -> Token<'s> {
        self.tokens[(self.position + n).min(self.tokens.len() - 1)]
    }

    /// Whether these come next, where `""` stands for any token.
    fn at(&self, texts: &[&str]) -> bool {
        texts.iter().enumerate().all(|(n, text)| text.is_empty() || self.ahead(n).text == *text)
    }

    fn advance(&mut self) -> Token<'s> {
        let token = self.ahead(0);
        self.position += usize::from(!token.text.is_empty());
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(&[text]);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Res<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let Token { text, span, .. } = self.ahead(0);
        let found = if text.is_empty() { "the end of the file".to_owned() } else { format!("`{text}`") };
        Box::new(Diagnostic::error(span, format!("expected {what}, found {found}")))
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    fn name(&mut self, what: &str) -> Res<Name> {
        let token = self.ahead(0).is_word().then(|| self.advance()).ok_or_else(|| self.expected(what))?;
        Ok(Name { it: token.text.into(), span: token.span })
    }

    fn integer<T: std::str::FromStr>(&mut self) -> Res<T> {
        let sign = if self.eat("-") { "-" } else { "" };
        let number = format!("{sign}{}", self.ahead(0).text).parse().map_err(|_| self.expected("a whole number"))?;
        self.advance();
        Ok(number)
    }

    /// One or more of `item`, with `separator` between them.
    fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Res<T>) -> Res<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of `item` between two brackets, with `;` or `,` after each but perhaps the last.
    fn within<T>(&mut self, [opener, closer]: [&str; 2], mut item: impl FnMut(&mut Self) -> Res<T>) -> Res<Vec<T>> {
        self.expect(opener)?;
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(";") && !self.eat(",") {
                return self.expect(closer).map(|()| items);
            }
        }
        Ok(items)
    }

    /// Goes one level deeper into the tree, until the enclosing [`Parser::nested`] ends.
    fn descend(&mut self) -> Res<()> {
        self.depth += 1;
        let too_deep = || format!("this is nested more than {} deep", limits::NESTING);
        if self.depth > limits::NESTING { fail(self.ahead(0).span, too_deep()) } else { Ok(()) }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Res<T>) -> Res<T> {
        let outer = self.depth;
        let result = self.descend().and_then(|()| deeper(|| read(self)));
        self.depth = outer;
        result
    }
}
