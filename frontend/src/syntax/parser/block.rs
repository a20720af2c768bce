//! The items of a body: equations, properties and control blocks.

use sheen_language::lustre::PropertyKind;

use super::{KIND2, Parse, Parser, V6_KIND2};
use crate::Diagnostic;
use crate::syntax::annotation::Annotation;
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

/// The words that end a list of blocks.
const CLOSERS: [&str; 12] =
    ["tel", "done", "every", "end", "state", "until", "unless", "|", "else", "elsif", "fi", "otherwise"];

impl Parser<'_, '_> {
    /// Whether an equation for a variable of this name begins here, whatever else the name might be.
    pub(super) fn at_definition(&self) -> bool {
        let word = self.peek().text;
        // After a keyword, `[` begins an array.
        let is_keyword = || (word == "switch" || CLOSERS.contains(&word)) && !self.variables.contains(word);
        match self.ahead(1).text {
            "[" => self.is_name(0) && !is_keyword(),
            next => self.is_name(0) && matches!(next, "=" | "," | "."),
        }
    }

    fn at_closer(&self) -> bool {
        CLOSERS.contains(&self.peek().text) && !self.at_definition()
    }

    /// The next item, with the `;` after it. A `check` may come to two.
    pub(super) fn item(&mut self, blocks: &mut Vec<Block>) -> Parse<()> {
        let start = self.peek();
        match start.text {
            _ if start.kind == Kind::Annotation(Annotation::Property) => {
                self.out.annotated |= start.text.ends_with("PROPERTY");
                blocks.extend(self.check()?.into_iter().map(Block::Property));
                if !start.text.starts_with("--") {
                    self.eat(";");
                    return self.close_annotation();
                }
            }
            "assert" => blocks.push(Block::Property(self.property(PropertyKind::Assert)?)),
            "check" if !(self.at_definition() && self.variables.contains("check")) => {
                self.only(KIND2);
                blocks.extend(self.check()?.into_iter().map(Block::Property));
            }
            _ if self.at_definition() => blocks.push(self.equation()?),
            "if" | "present" | "cond" | "when" | "frame" | "last" | "var" | "let" | "do" | "reset" | "switch"
            | "automaton" => {
                let needs_no_end = matches!(start.text, "if" | "cond" | "when" | "frame") || self.at_named_automaton();
                blocks.push(self.control_block()?);
                if needs_no_end {
                    self.eat(";");
                    return Ok(());
                }
            }
            _ => blocks.push(self.equation()?),
        }
        if self.at_closer() { Ok(()) } else { self.expect(";") }
    }

    fn equation(&mut self) -> Parse<Block> {
        let start = self.peek().span;
        let lhs = self.patterns()?;
        self.expect("=")?;
        if let Some(block) = self.restarted_equation(&lhs, start)? {
            return Ok(block);
        }
        Ok(Block::Equation(Equation { lhs, rhs: self.expr()?, span: self.since(start) }))
    }

    fn patterns(&mut self) -> Parse<Vec<Pattern>> {
        let pattern = |parser: &mut Self| {
            if parser.at("_") && !parser.variables.contains("_") {
                parser.only(KIND2);
                let span = parser.advance().span;
                return Ok(Pattern {
                    var: Ident::new(&format!("{DISCARDED}{}", span.start), span),
                    selectors: Vec::new(),
                });
            }
            parser.variables.insert(parser.peek().text);
            let var = parser.name("an equation")?;
            let mut selectors = Vec::new();
            while parser.at("[") || parser.at(".") {
                let index = parser.ahead(1).text;
                let by_index = parser.at("[") && parser.is_name(1) && parser.ahead(2).text == "]";
                let constant = parser.globals.contains(index) || parser.variables.contains(index);
                parser.only(if by_index && !constant { KIND2 } else { V6_KIND2 });
                parser.out.index_may_shadow |= by_index && constant;
                selectors.push(parser.selector()?);
            }
            Ok(Pattern { var, selectors })
        };
        if self.eat("(") { self.until(")", pattern) } else { self.separated(",", pattern) }
    }

    pub(super) fn blocks(&mut self) -> Parse<Vec<Block>> {
        let mut blocks = Vec::new();
        while !self.at_closer() && !self.at_end() {
            self.item(&mut blocks)?;
        }
        Ok(blocks)
    }

    /// After an error in one, `nesting` stays as it was there.
    fn control_block(&mut self) -> Parse<Block> {
        self.enter_block()?;
        if !self.dialect.traits().blocks {
            let message = format!("Sheen does not take control blocks in the {} dialect", self.dialect);
            let error = Diagnostic::error(self.peek().span, message);
            return Err(Box::new(error.help("write those of Vélus, in the velus dialect")));
        }
        let block = match self.peek().text {
            "if" | "when" | "cond" | "frame" => self.imperative_block()?,
            "present" => return self.refuse("`present` outside a file of Heptagon"),
            "automaton" if self.at_named_automaton() => self.named_automaton()?,
            "automaton"
                if [1, 2].iter().any(|&n| (self.ahead(n).text, self.ahead(n + 1).text) == ("initial", "state")) =>
            {
                return self.refuse("the automata of Kind 2's first versions");
            }
            "last" => {
                self.advance();
                let var = self.name("a variable")?;
                let first = (!self.at(";")).then(|| self.expect("=").and_then(|()| self.expr())).transpose()?;
                self.restarted_last(Block::Last(var, first))?
            }
            "reset" => {
                self.advance();
                self.resets += 1;
                let blocks = self.blocks()?;
                self.resets -= 1;
                self.expect("every")?;
                Block::Reset(blocks, self.expr()?)
            }
            "switch" => self.switch()?,
            "automaton" => self.automaton()?,
            _ => {
                let [opener, closer] = if self.eat("do") { ["in", "done"] } else { ["let", "tel"] };
                let locals = self.block_locals()?;
                self.expect(opener)?;
                let blocks = self.blocks()?;
                self.expect(closer).map(|()| Block::Local(locals, blocks))?
            }
        };
        self.nesting -= 1;
        Ok(block)
    }

    pub(super) fn block_locals(&mut self) -> Parse<Vec<VarDecl>> {
        let mut locals = Vec::new();
        while self.at("var") {
            self.locals(&mut locals, None)?;
        }
        Ok(locals)
    }

    fn switch(&mut self) -> Parse<Block> {
        self.advance();
        let (tested, mut branches) = (self.expr()?, Vec::new());
        while self.eat("|") {
            let constructor = if self.peek().kind == Kind::Word { self.ident() } else { self.name("a constructor")? };
            self.expect("do")?;
            branches.push((constructor, self.blocks()?));
        }
        if branches.is_empty() {
            return Err(self.expected("a branch, such as `| true do …`"));
        }
        self.expect("end").map(|()| Block::Switch(tested, branches))
    }

    fn automaton(&mut self) -> Parse<Block> {
        let span = self.advance().span;
        if !self.eat("initially") {
            let help =
                "that of Vélus begins `automaton initially STATE`, and that of LustreC `automaton NAME state STATE:`";
            return Err(Box::new(self.expected("`initially`").help(help)));
        }
        let (mut entry, mut states) = (Vec::new(), Vec::new());
        while self.eat("if") {
            let condition = self.expr()?;
            self.expect("then")?;
            entry.push(Transition { condition, target: self.name("a state")?, resets: false });
            self.expect(";")?;
        }
        self.eat("otherwise");
        let initial = self.name("a state")?;
        while self.eat("state") {
            let (name, locals) = (self.name("the name of a state")?, self.block_locals()?);
            self.expect("do")?;
            let blocks = self.blocks()?;
            states.push(State {
                name,
                locals,
                blocks,
                until: self.transitions("until")?,
                unless: self.transitions("unless")?,
            });
        }
        if states.is_empty() {
            return Err(self.expected("`state`"));
        }
        self.expect("end").map(|()| Block::Automaton(Automaton { entry, initial, states, is_named: false, span }))
    }

    fn transitions(&mut self, keyword: &str) -> Parse<Vec<Transition>> {
        if !self.eat(keyword) {
            return Ok(Vec::new());
        }
        self.separated("|", |parser| {
            let condition = parser.expr()?;
            let resets = parser.eat("then");
            if !resets && !parser.eat("continue") {
                return Err(parser.expected("`then` or `continue`"));
            }
            Ok(Transition { condition, target: parser.name("a state")?, resets })
        })
    }
}
