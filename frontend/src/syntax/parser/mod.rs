//! A recursive-descent parser, with precedence climbing for expressions.
//!
//! A word is a keyword only where the file has not declared it as a name, so `current` can be an operator in one
//! program and a node in another. After an error the parser skips to the next equation or declaration.

mod block;
mod contract;
mod declaration;
mod dump;
mod expression;
mod external;
pub(crate) mod heptagon;
mod kind2;
mod lustrec;
mod package;
mod primary;
mod statics;
mod types;

use rustc_hash::FxHashSet;
use sheen_language::Dialect::{self, Jkind, Kind2, Lustrec, Velus};
use sheen_language::precedence::Binding;
use sheen_language::{Span, limits};

pub(crate) use expression::binary;

use super::ast::{Clause, File, Ident, Module};
use super::lexer::{Kind, Token, is_dump};
use crate::Diagnostic;

/// Words that no dialect lets a program declare.
const RESERVED: [&str; 19] = [
    "node", "returns", "var", "let", "tel", "if", "then", "else", "and", "or", "xor", "not", "mod", "when", "true",
    "false", "assert", "bool", "int",
];

/// The dialects among which the constructs of a file choose, in order of preference.
pub(crate) const GUESSED: [Dialect; 5] = [Velus, Dialect::V6, Kind2, Lustrec, Jkind];

/// Which of their own tools have a construct.
type Tools = &'static [Dialect];
const VELUS: Tools = &[Velus];
const V6: Tools = &[Dialect::V6];
const KIND2: Tools = &[Kind2];
const CHECKERS: Tools = &[Kind2, Jkind];
const V6_KIND2: Tools = &[Dialect::V6, Kind2];
const VELUS_KIND2: Tools = &[Velus, Kind2];
const NOT_VELUS: Tools = &[Dialect::V6, Kind2, Lustrec, Jkind];
const NOT_JKIND: Tools = &[Velus, Dialect::V6, Kind2, Lustrec];
const NOT_LUSTREC: Tools = &[Velus, Dialect::V6, Kind2, Jkind];

/// What the files of a program come to.
#[derive(Default)]
pub(crate) struct Parsed {
    pub file: File,
    /// The files named by `include`, not yet read.
    pub includes: Vec<Ident>,
    /// The modules that it names, not yet read.
    pub imports: Vec<Import>,
    /// Its packages and models.
    pub packages: Vec<Module>,
    pub errors: Vec<Diagnostic>,
    /// The dialect of a construct that no other gives a meaning to.
    pub claimed: Option<Dialect>,
    /// For each of [`GUESSED`], how many constructs were met that its tool lacks.
    pub foreign: [usize; GUESSED.len()],
    /// Whether there are properties in comments, which only the model checkers read.
    pub annotated: bool,
    /// Whether there is a `(*@contract`, which LustreC reads too.
    pub has_contract: bool,
    /// The first comment that is a contract to LustreC alone.
    pub clauses: Option<Span>,
    /// Whether there is a `&&` or a `||`: on booleans in LustreC, and on machine integers in Kind 2.
    pub has_bars: bool,
    /// Whether an equation defines `a[k]` for a declared `k`: one element in V6, and all of them in Kind 2.
    pub index_may_shadow: bool,
    /// Whether there is a cast to a machine integer; and whether those are to bind as `int` does.
    pub has_sized_cast: bool,
    pub has_tight_casts: bool,
    /// The strings of Heptagon so far. Each stands for its position.
    pub strings: Vec<String>,
}

impl Parsed {
    /// Notes a construct that only `tools` have.
    pub fn only(&mut self, tools: Tools) {
        for (count, dialect) in self.foreign.iter_mut().zip(GUESSED) {
            *count = count.saturating_add(usize::from(!tools.contains(&dialect)));
        }
    }

    /// Notes that no other tool can read the file at all.
    pub fn rule_out_all_but(&mut self, tools: Tools) {
        let others = self.foreign.iter_mut().zip(GUESSED).filter(|(_, dialect)| !tools.contains(dialect));
        others.for_each(|(count, _)| *count = usize::MAX);
    }
}

/// A module that a file names.
pub(crate) struct Import {
    pub name: Ident,
    /// Whether its names may be used without a qualifier.
    pub is_opened: bool,
    /// Whether it is looked for beside the file, rather than only in the library.
    pub is_local: bool,
}

type Parse<T> = Result<T, Box<Diagnostic>>;

struct Parser<'a, 's> {
    tokens: &'a [Token<'s>],
    position: usize,
    dialect: Dialect,
    binding: Binding,
    out: &'a mut Parsed,
    /// The nodes and functions that the file declares.
    nodes: FxHashSet<&'s str>,
    /// Where the bodies begin that are only a comment which names their code.
    stubs: Vec<u32>,
    /// The contract that stands before the next node.
    leading: Vec<Clause>,
    /// Its constants and constructors, so far.
    globals: FxHashSet<&'s str>,
    /// The variables of the node being read.
    variables: FxHashSet<&'s str>,
    /// How far below the root of its tree the construct being read is.
    depth: usize,
    /// The same for the lowest leaf of the expression being read.
    deepest: usize,
    /// In how many control blocks this is.
    nesting: usize,
    /// In how many `reset` blocks this is.
    resets: usize,
    /// Whether the file is an interface, whose nodes have no body.
    is_interface: bool,
    /// Whether the first half of the `>>` that comes next has closed a `<`.
    is_half_closed: bool,
}

/// Adds the declarations among `tokens` to `out`. `text` gives what a span covers.
pub(crate) fn parse<'s>(
    tokens: &[Token<'s>],
    text: impl Fn(Span) -> &'s str,
    dialect: Dialect,
    is_interface: bool,
    out: &mut Parsed,
) {
    let declares = |pair: &&[Token]| matches!(pair[0].text, "node" | "function" | "imported" | "external");
    let nodes = tokens.windows(2).filter(declares).map(|pair| pair[1].text).collect();
    let is_stub = |pair: &&[Token]| {
        (pair[0].text, pair[1].text) == ("let", "tel") && lustrec::names_code(text(pair[0].span.to(pair[1].span)))
    };
    let stubs = tokens.windows(2).filter(is_stub).map(|pair| pair[0].span.start).collect();
    let joined = package::with_qualified_names(tokens, text);
    let mut parser =
        Parser { nodes, stubs, ..Parser::new(joined.as_deref().unwrap_or(tokens), dialect, is_interface, out) };
    if is_dump(tokens) {
        parser.binding = Binding::Dumped;
        parser.claim(Velus);
    }
    parser.file();
}

impl<'a, 's> Parser<'a, 's> {
    fn new(tokens: &'a [Token<'s>], dialect: Dialect, is_interface: bool, out: &'a mut Parsed) -> Self {
        let (nodes, stubs, leading, globals, variables) = Default::default();
        let (position, depth, deepest, nesting, resets, is_half_closed) = Default::default();
        Parser {
            tokens,
            position,
            dialect,
            binding: Binding::Read(dialect),
            out,
            nodes,
            stubs,
            leading,
            globals,
            variables,
            depth,
            deepest,
            nesting,
            resets,
            is_interface,
            is_half_closed,
        }
    }

    fn ahead(&self, n: usize) -> Token<'s> {
        self.tokens[(self.position + n).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'s> {
        self.tokens[self.position]
    }

    fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    fn advance(&mut self) -> Token<'s> {
        let token = self.peek();
        self.position += usize::from(!self.at_end());
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    /// Eats `text`, which only `tools` have.
    fn eat_of(&mut self, text: &str, tools: Tools) -> bool {
        let found = self.eat(text);
        if found {
            self.only(tools);
        }
        found
    }

    fn expect(&mut self, text: &str) -> Parse<()> {
        if self.eat(text) {
            return Ok(());
        }
        let error = self.expected(&format!("`{text}`"));
        Err(match text {
            ";" | ")" | "]" | "}" => Box::new(error.label(self.previous(), format!("add `{text}` after this"))),
            _ => error,
        })
    }

    fn previous(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let token = self.peek();
        let found = if self.at_end() { "the end of the file".to_owned() } else { format!("`{}`", token.text) };
        Box::new(Diagnostic::error(token.span, format!("expected {what}, found {found}")))
    }

    /// Refuses, by its name, a construct that begins at the next token.
    fn refuse<T>(&self, what: &str) -> Parse<T> {
        let error = Diagnostic::error(self.peek().span, format!("Sheen does not take {what}"));
        Err(Box::new(error.help("write it with plain nodes and equations")))
    }

    fn only(&mut self, tools: Tools) {
        self.out.only(tools);
    }

    /// Notes a construct that only `tools` have, and that JKind lacks.
    fn only_beyond_jkind(&mut self, tools: Tools) {
        self.only(tools);
        self.only(NOT_JKIND);
    }

    /// Notes a construct that settles the dialect. That of LustreC prevails, for it has much of Kind 2.
    fn claim(&mut self, dialect: Dialect) {
        if self.out.claimed != Some(Lustrec) {
            self.out.claimed = Some(dialect);
        }
    }

    /// Goes into a control block.
    fn enter_block(&mut self) -> Parse<()> {
        self.nesting += 1;
        if self.nesting <= limits::BLOCK_DEPTH {
            return Ok(());
        }
        let message = format!("blocks are nested more than {} deep", limits::BLOCK_DEPTH);
        Err(Box::new(Diagnostic::error(self.peek().span, message).help("make a node of the inner ones")))
    }

    /// Whether the token `n` ahead can be a name.
    fn is_name(&self, n: usize) -> bool {
        let token = self.ahead(n);
        token.kind == Kind::Word && !RESERVED.contains(&token.text)
    }

    fn name(&mut self, what: &str) -> Parse<Ident> {
        if !self.is_name(0) {
            return Err(self.expected(what));
        }
        Ok(self.ident())
    }

    /// The next token, whatever it is, as a name.
    fn ident(&mut self) -> Ident {
        let token = self.advance();
        Ident::new(token.text, token.span)
    }

    /// Whether the word `n` ahead is one that the file declares, and so no keyword here.
    fn is_declared(&self, n: usize) -> bool {
        self.is_value(n) || (self.ahead(n + 1).text == "(" && self.nodes.contains(self.ahead(n).text))
    }

    /// Whether the word `n` ahead is the name of a variable, a constant or a constructor.
    fn is_value(&self, n: usize) -> bool {
        self.variables.contains(self.ahead(n).text) || self.globals.contains(self.ahead(n).text)
    }

    /// Whether the next word, which begins an operand, is a name. That of a value is not if another operand follows it, so
    /// `merge c …` and `pre (x)` can stand beside variables of those names.
    fn begins_with_name(&self) -> bool {
        let next = self.ahead(1);
        match next.text {
            "(" => self.nodes.contains(self.peek().text),
            _ if self.at("merge")
                && self.is_value(1)
                && matches!(self.ahead(4).text, "->" | "=>")
                && self.ahead(2).text == "(" =>
            {
                false
            }
            _ => {
                self.is_value(0) && !(next.kind == Kind::Number || (self.is_value(1) && !self.goes_on_with(next.text)))
            }
        }
    }

    /// One or more of `item`, with `separator` between them.
    fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of `item` up to `closer`, with `;` or `,` between them and perhaps after the last.
    fn until<T>(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(";") && !self.eat(",") {
                self.expect(closer)?;
                break;
            }
        }
        Ok(items)
    }

    /// Goes one level deeper into the tree being built.
    fn descend(&mut self) -> Parse<()> {
        self.depth += 1;
        self.reach(self.depth)
    }

    fn reach(&mut self, depth: usize) -> Parse<()> {
        self.deepest = self.deepest.max(depth);
        if depth <= limits::NESTING {
            return Ok(());
        }
        let error = Diagnostic::error(self.peek().span, format!("this is nested more than {} deep", limits::NESTING));
        Err(Box::new(error.help("give a name to a part of it")))
    }

    fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        while !self.at_end() && !stop(self) {
            self.advance();
        }
    }
}
