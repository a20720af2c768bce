//! Declarations, and the bodies of nodes.

use sheen_language::Dialect;

use super::{KIND2, NOT_JKIND, NOT_VELUS, Parse, Parser, V6, VELUS};
use crate::Diagnostic;
use crate::syntax::annotation::Annotation;
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

impl Parser<'_, '_> {
    pub(super) fn file(&mut self) {
        while !self.at_end() {
            let start = self.position;
            (self.depth, self.nesting, self.resets, self.is_half_closed) = (0, 0, 0, false);
            self.variables.clear();
            if let Err(error) = self.declaration() {
                self.out.errors.push(*error);
                if matches!(self.tokens[start].text, "package" | "model") {
                    return;
                }
                self.position = self.position.max(start + 1);
                self.skip_until(|parser| matches!(parser.peek().text, "node" | "function") && parser.is_name(1));
            }
        }
    }

    pub(super) fn declaration(&mut self) -> Parse<()> {
        let _ = self.eat_of("unsafe", V6) || self.eat_of("opaque", KIND2) || self.eat_of("transparent", KIND2);
        let external = self.eat_of("extern", V6);
        match self.peek().text {
            "node" | "function" => {
                let node = self.node(external)?;
                self.out.file.nodes.push(node);
            }
            "type" => self.types()?,
            "const" | "param" => {
                let constants = self.constants(true)?;
                self.out.file.constants.extend(constants);
            }
            "contract" => {
                let contract = self.contract_declaration()?;
                self.out.file.contracts.push(contract);
            }
            "include" => {
                self.advance();
                self.only_beyond_jkind(NOT_VELUS);
                let span = self.peek().span;
                let name = self.string().ok_or_else(|| self.expected("a file name in double quotes"))?;
                self.out.includes.push(Ident { name, span });
                self.eat(";");
            }
            "package" | "model" => self.package()?,
            "#" if self.ahead(1).text == "open" => self.open()?,
            "datatype" => return self.refuse("datatypes"),
            "open" | "fun" => {
                let help = "a file of Heptagon is named `.ept`, or is read with `--dialect heptagon`";
                return Err(Box::new(self.expected("`node`, `function`, `type` or `const`").help(help)));
            }
            "external" => self.external()?,
            _ if self.at_commented_contract() => {
                self.claim(Dialect::Lustrec);
                self.position += usize::from(self.peek().kind == Kind::Annotation(Annotation::Clauses));
                while matches!(self.peek().text, "contract" | "(*@contract" | "/*@contract") {
                    let contract = self.contract_declaration()?;
                    self.out.file.contracts.push(contract);
                }
                self.close_annotation()?;
            }
            _ if self.peek().kind == Kind::Annotation(Annotation::Clauses) => self.leading_contract()?,
            _ if matches!(self.peek().kind, Kind::Annotation(_)) => {
                return Err(Box::new(self.expected("a declaration").help("this annotation belongs inside a node")));
            }
            _ => return Err(self.expected("`node`, `function`, `type` or `const`")),
        }
        Ok(())
    }

    pub(super) fn string(&mut self) -> Option<sheen_language::Name> {
        (self.peek().kind == Kind::Text).then(|| {
            let text = self.advance().text;
            text[1..text.len() - 1].replace("\\\"", "\"").replace("\\\\", "\\").into()
        })
    }

    /// Whether another item of a `var`, `const` or `type` section follows.
    pub(super) fn section_goes_on(&self) -> bool {
        self.is_name(0) && matches!(self.ahead(1).text, ":" | "," | "=")
    }

    /// `const a = 1; b, c: int;`.
    pub(super) fn constants(&mut self, global: bool) -> Parse<Vec<ConstDecl>> {
        self.advance();
        self.only(NOT_VELUS);
        let mut constants = Vec::new();
        loop {
            let names = self.separated(",", |parser| {
                if global { &mut parser.globals } else { &mut parser.variables }
                    .insert(parser.tokens[parser.position].text);
                parser.name("the name of a constant")
            })?;
            let ty = self.eat(":").then(|| self.type_of(&names[0])).transpose()?;
            let value = (self.eat("=")).then(|| self.expr()).transpose()?;
            if ty.is_none() && value.is_none() {
                return Err(self.expected("`:` or `=`"));
            }
            self.expect(";")?;
            constants.extend(names.into_iter().map(|name| ConstDecl { name, ty: ty.clone(), value: value.clone() }));
            if !self.section_goes_on() {
                return Ok(constants);
            }
        }
    }

    /// A name, its inputs and its outputs.
    pub(super) fn signature(&mut self, function: bool) -> Parse<NodeDecl> {
        let mut node = NodeDecl { name: self.name("a name")?, function, ..NodeDecl::default() };
        node.statics = self.static_parameters()?;
        if !self.at("=") {
            node.inputs = self.parameters()?;
            self.eat(";");
            self.expect("returns")?;
            node.outputs = self.parameters()?;
            self.prototype()?;
            self.eat(";");
        }
        Ok(node)
    }

    pub(super) fn parameters(&mut self) -> Parse<Vec<VarDecl>> {
        self.expect("(")?;
        Ok(self.until(")", Self::var_group)?.concat())
    }

    fn node(&mut self, external: bool) -> Parse<NodeDecl> {
        let function = self.advance().text == "function";
        if self.at("rec") && self.is_name(1) {
            return self.refuse("recursive functions");
        }
        let imported = self.is_interface || (self.is_name(1) && self.eat_of("imported", KIND2)) || external;
        let mut node = self.signature(function)?;
        if self.at("=") {
            return self.alias(node);
        }
        node.contract = std::mem::take(&mut self.leading);
        self.contract(&mut node.contract)?;
        if imported || (function && !self.body_follows()) {
            self.only(NOT_VELUS);
            return Ok(node);
        }
        if self.stub(&mut node) {
            return Ok(node);
        }
        loop {
            match self.peek().text {
                "var" => self.locals(&mut node.locals, Some(&mut node.untyped))?,
                "const" | "param" => node.constants.extend(self.constants(false)?),
                _ if self.peek().kind == Kind::Annotation(Annotation::Main) => node.marked_main |= self.main_mark()?,
                _ => break,
            }
        }
        self.expect("let")?;
        let mut items = Vec::new();
        while !self.eat("tel") {
            if self.at_end() || self.at("node") {
                return Err(Box::new(
                    self.expected("`tel`").label(node.name.span, "the body of this node is not closed"),
                ));
            }
            let item = match self.peek().kind {
                Kind::Annotation(Annotation::Main) => self.main_mark().map(|marked| node.marked_main |= marked),
                Kind::Annotation(Annotation::Names) => self.names_mark(),
                _ => self.item(&mut items),
            };
            match item {
                // There is no telling where a broken block ends.
                Err(error) if self.nesting > 0 => return Err(error),
                Err(error) => {
                    self.out.errors.push(*error);
                    self.recover_in_body();
                }
                Ok(()) => {}
            }
        }
        node.set_body(items);
        let _ = self.eat(";") || self.eat(".");
        Ok(node)
    }

    /// Whether a function has a body: its local constants look like the global ones after one that has none.
    fn body_follows(&self) -> bool {
        let decisive = |text: &&str| matches!(*text, "let" | "var" | "node" | "function" | "type" | "contract");
        matches!(self.tokens[self.position..].iter().map(|token| token.text).find(decisive), Some("let" | "var"))
    }

    /// Skips to what looks like the next item of a body.
    fn recover_in_body(&mut self) {
        self.depth = 0;
        self.skip_until(|parser| {
            let after_semicolon = parser.tokens[parser.position - 1].text == ";";
            let defines = parser.is_name(0) && matches!(parser.ahead(1).text, "=" | ",");
            matches!(parser.peek().text, "tel" | "node") || (after_semicolon && defines)
        });
    }

    /// A `var` section. Only if there is a list for them may some be `untyped`.
    pub(super) fn locals(&mut self, locals: &mut Vec<VarDecl>, mut untyped: Option<&mut Vec<Ident>>) -> Parse<()> {
        self.expect("var")?;
        loop {
            while untyped.as_mut().is_some_and(|untyped| self.untyped_locals(untyped)) {}
            if !(self.section_goes_on() || self.at("(")) {
                return Ok(());
            }
            locals.extend(self.var_group()?);
            if !matches!(self.peek().text, "let" | "in" | "do") {
                self.expect(";")?;
            }
        }
    }

    /// `x, y: int when c`, or `(x: int; y: bool) when c`.
    pub(super) fn var_group(&mut self) -> Parse<Vec<VarDecl>> {
        let mut group = if self.at("(") {
            self.descend()?;
            let group = self.parameters()?;
            self.depth -= 1;
            group
        } else {
            let constant = self.is_name(1) && self.eat("const");
            if constant {
                self.only_beyond_jkind(NOT_VELUS);
            }
            if self.at("last") && self.is_name(1) {
                let error = Diagnostic::error(self.peek().span, "`last` is not part of a declaration");
                return Err(Box::new(error.help("give the first value among the equations: `last x = 0;`")));
            }
            let names = self.separated(",", |parser| {
                parser.variables.insert(parser.peek().text);
                parser.name("the name of a variable")
            })?;
            self.expect(":")?;
            let ty = self.type_expr()?;
            let mut group: Vec<VarDecl> =
                names.into_iter().map(|name| VarDecl { constant, ..VarDecl::new(name, ty.clone()) }).collect();
            if self.eat_of("|", KIND2) {
                group[0].predicate = Some(self.expr()?);
            }
            group
        };
        if let Some(clock) = self.declared_clock()? {
            if let Some(var) = group.iter().find(|var| var.clock.is_some()) {
                let error = Diagnostic::error(var.name.span, format!("`{}` is given two clocks", var.name.name));
                return Err(Box::new(error.help("declare it outside the group")));
            }
            group.iter_mut().for_each(|var| var.clock = Some(clock.clone()));
        }
        Ok(group)
    }

    fn declared_clock(&mut self) -> Parse<Option<Vec<Test>>> {
        if self.at("when") || self.at("whenot") {
            let mut tests = vec![self.sampling()?];
            while self.at("when") || self.at("whenot") {
                self.claim(Dialect::Lustrec);
                tests.push(self.sampling()?);
            }
            return Ok(Some(tests));
        }
        if !self.eat_of("::", VELUS) {
            return Ok(None);
        }
        self.expect(".")?;
        let mut tests = Vec::new();
        while self.at("on") || self.at("onot") {
            tests.push(self.sampling()?);
        }
        Ok(Some(tests))
    }

    /// `when`, `whenot`, `on` or `onot`, and the test after it.
    pub(super) fn sampling(&mut self) -> Parse<Test> {
        let keyword = self.advance();
        let fused = matches!(keyword.text, "whenot" | "onot");
        self.only(match keyword.text {
            "whenot" => &[Dialect::Velus, Dialect::Lustrec],
            "onot" => VELUS,
            _ => NOT_JKIND,
        });
        let negated = fused || self.eat("not");
        let named = |parser: &mut Self| {
            parser
                .name("a variable")
                .map_err(|error| Box::new(error.help("a clock tests a variable: name the condition")))
        };
        let constructor = if !negated
            && self.peek().kind == Kind::Word
            && self.ahead(1).text == "("
            && !self.variables.contains(self.peek().text)
        {
            self.ident()
        } else {
            Ident::new(if negated { "false" } else { "true" }, keyword.span)
        };
        if self.at("(") && !(self.is_name(1) && self.ahead(2).text == ")") && self.dialect != Dialect::Lustrec {
            self.only(V6);
            let condition = self.primary(false)?;
            let var = Ident::new("condition", condition.span);
            return Ok(Test { var, constructor, in_full: false, condition: Some(condition) });
        }
        let parenthesized = self.eat("(");
        let var = named(self)?;
        if parenthesized && !self.eat(")") {
            return Err(Box::new(self.expected("`)`").help("a clock tests a variable: name the condition")));
        }
        Ok(Test { var, constructor, in_full: keyword.text.starts_with("on"), condition: None })
    }

    /// `--%IVC a, b;` or `--%REALIZABLE a, b;`.
    fn names_mark(&mut self) -> Parse<()> {
        self.advance();
        while !self.eat(";") {
            self.name("a variable")?;
            while self.at(".") || self.at("[") {
                self.selector()?;
            }
            if !self.at(";") {
                self.expect(",")?;
            }
        }
        Ok(())
    }

    /// `--%MAIN` in any of its spellings; false for `--!MAIN: false`.
    fn main_mark(&mut self) -> Parse<bool> {
        let block = !self.advance().text.starts_with("--");
        let marked = !self.eat(":") || self.advance().text != "false";
        self.eat(";");
        if block {
            self.close_annotation()?;
        }
        Ok(marked)
    }
}
