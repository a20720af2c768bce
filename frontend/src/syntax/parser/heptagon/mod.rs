//! The grammar of Heptagon's `.ept` and `.epi` files. It has too little in common with the others to share theirs: its
//! keywords are reserved, the case of a name tells a constructor, and a user may define operators.

mod declaration;
mod equation;
mod expression;
mod lexer;
mod operator;
mod primary;

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;
use sheen_language::Dialect;

use super::{Import, Parse, Parsed, Parser};
use crate::syntax::ast::Ident;
use crate::syntax::lexer::Kind;

const KEYWORDS: &str = "and asr assume at attractive automaton const continue contract default do done else end enforce \
    every external false fby fold foldi fun if in init inlined land last let lor lsl lsr map mapfold mapi merge mod node not \
    on onot open or pre present quo reachable reinit reset returns split state switch tel then true type unless unsafe until \
    val var when whenot with xor";

/// A cursor over tokens, with the rules of Heptagon.
struct Heptagon<'a, 's> {
    cursor: Parser<'a, 's>,
    keywords: FxHashSet<&'static str>,
    /// The operators that the file has defined so far.
    operators: FxHashSet<&'s str>,
}

/// Adds the declarations of a file that starts at `offset` to `out`.
pub(crate) fn parse(text: &str, offset: u32, is_interface: bool, out: &mut Parsed) {
    let read = lexer::tokenize(text, offset).map_err(Box::new).and_then(|tokens| {
        let cursor = Parser::new(&tokens, Dialect::Heptagon, is_interface, out);
        Heptagon { cursor, keywords: KEYWORDS.split_whitespace().collect(), operators: FxHashSet::default() }.file()
    });
    out.errors.extend(read.err().map(|error| *error));
}

impl<'a, 's> Deref for Heptagon<'a, 's> {
    type Target = Parser<'a, 's>;

    fn deref(&self) -> &Self::Target {
        &self.cursor
    }
}

impl DerefMut for Heptagon<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cursor
    }
}

impl Heptagon<'_, '_> {
    /// Whether the token `n` ahead is the name of a constructor, a state or a module.
    fn is_capitalized(&self, n: usize) -> bool {
        self.ahead(n).kind == Kind::Word && self.ahead(n).text.starts_with(char::is_uppercase)
    }

    fn is_name(&self, n: usize) -> bool {
        self.ahead(n).kind == Kind::Word && !self.is_capitalized(n) && !self.keywords.contains(self.ahead(n).text)
    }

    fn name(&mut self, what: &str) -> Parse<Ident> {
        if self.is_name(0) { Ok(self.ident()) } else { Err(self.expected(what)) }
    }

    /// The name of a variable or a constant. One that Lustre reserves gets a `_`, so that the program can be printed.
    fn variable(&mut self) -> Parse<Ident> {
        let name = self.name("the name of a variable")?;
        Ok(if super::RESERVED.contains(&&*name.name) {
            Ident::new(&format!("{}_", name.name), name.span)
        } else {
            name
        })
    }

    fn capitalized(&mut self, what: &str) -> Parse<Ident> {
        if self.is_capitalized(0) { Ok(self.ident()) } else { Err(self.expected(what)) }
    }

    /// What `last` reads, with the module before it if there is one.
    fn qualified(&mut self, last: impl FnOnce(&mut Self) -> Parse<Ident>) -> Parse<Ident> {
        if !(self.is_capitalized(0) && self.ahead(1).text == ".") {
            return last(self);
        }
        let module = self.module(false)?;
        self.advance();
        let name = last(self)?;
        Ok(Ident::new(&format!("{}::{}", module.name, name.name), module.span.to(name.span)))
    }

    fn module(&mut self, is_opened: bool) -> Parse<Ident> {
        if self.at("Iostream") {
            return self.refuse("`Iostream`, whose functions have side effects");
        }
        let name = self.capitalized("the name of a module")?;
        self.out.imports.push(Import { name: name.clone(), is_opened, is_local: true });
        Ok(name)
    }

    /// `true`, `false`, `C` or `M.C`.
    fn constructor(&mut self) -> Parse<Ident> {
        if self.at("true") || self.at("false") {
            return Ok(self.ident());
        }
        self.qualified(|parser| parser.capitalized("a constructor"))
    }

    /// One or more of `item`, with `separator` between them.
    fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of `item` up to `closer`, with `separator` between them and perhaps after the last.
    fn until<T>(
        &mut self,
        separator: &str,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(separator) {
                return self.expect(closer).map(|()| items);
            }
        }
        Ok(items)
    }
}
