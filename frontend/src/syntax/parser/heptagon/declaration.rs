//! Types, constants, nodes and their variables.

use sheen_language::Fresh;

use super::{Heptagon, Parse, operator};
use crate::Diagnostic;
use crate::syntax::ast::*;

/// Variables, and a block for each that has a `last`.
#[derive(Default)]
pub(super) struct Variables {
    pub declared: Vec<VarDecl>,
    pub lasts: Vec<Block>,
    /// Whether they end with `...`.
    pub is_variadic: bool,
}

impl Heptagon<'_, '_> {
    pub(super) fn file(&mut self) -> Parse<()> {
        while self.eat("open") {
            self.module(true)?;
        }
        while !self.at_end() {
            if self.eat("type") {
                let name = self.name("the name of a type")?;
                let definition = if self.eat("=") { self.type_definition()? } else { TypeDefinition::Abstract };
                self.out.file.types.push(TypeDecl { name, parameters: Vec::new(), definition });
            } else if self.eat("const") {
                let name = self.variable()?;
                let ty = self.expect(":").and_then(|()| self.type_expr())?;
                let value = self.expect("=").and_then(|()| self.expr())?;
                self.out.file.constants.push(ConstDecl { name, ty: Some(ty), value: Some(value) });
            } else {
                let node = self.node()?;
                self.out.file.nodes.push(node);
            }
        }
        Ok(())
    }

    fn type_definition(&mut self) -> Parse<TypeDefinition> {
        if self.is_capitalized(0) && self.ahead(1).text != "." {
            return self.separated("|", |parser| parser.capitalized("a constructor")).map(TypeDefinition::Enum);
        }
        if !self.eat("{") {
            return self.type_expr().map(TypeDefinition::Alias);
        }
        let fields = self.until(";", "}", |parser| {
            let name = parser.variable()?;
            parser.expect(":")?;
            Ok((name, parser.type_expr()?, None))
        });
        fields.map(TypeDefinition::Record)
    }

    fn type_expr(&mut self) -> Parse<TypeExpr> {
        let name = if self.at("string") { self.ident() } else { self.qualified(|parser| parser.name("a type"))? };
        let (depth, mut ty) = (self.depth, TypeExpr::Named(name));
        while self.eat("^") {
            self.descend()?;
            ty = TypeExpr::Array(Box::new(ty), Box::new(self.simple()?));
        }
        self.depth = depth;
        // `at r` says where in memory the values are kept, which changes none of them.
        if self.eat("at") {
            self.name("a location")?;
        }
        Ok(ty)
    }

    fn node(&mut self) -> Parse<NodeDecl> {
        let _ = (self.is_interface && self.eat("external"), self.eat("unsafe"), self.is_interface && self.eat("val"));
        let function = self.eat("fun");
        if !function && !self.eat("node") {
            return Err(self.expected("`node`, `fun`, `type` or `const`"));
        }
        let defined = self.at("(").then(|| self.ahead(1).text);
        let name = match defined {
            Some(_) => self.enclosed_operator().map(|symbol| operator::node_name(&symbol))?,
            None => self.variable()?,
        };
        let mut node = NodeDecl { name, function, ..NodeDecl::default() };
        if self.eat("<<") {
            self.static_parameters(&mut node)?;
        }
        let inputs = self.parameters("x", false)?;
        (node.inputs, node.is_variadic) = (inputs.declared, inputs.is_variadic);
        if !self.eat("=") {
            self.expect("returns")?;
        }
        let Variables { declared, mut lasts, .. } = self.parameters("y", true)?;
        node.outputs = declared;
        if node.is_variadic && !node.outputs.is_empty() {
            return Err(Box::new(Diagnostic::error(
                node.name.span,
                "Sheen takes `...` only in a function without outputs",
            )));
        }
        if self.is_interface {
            // The names in an interface are only for its readers, so they may repeat.
            let mut fresh = Fresh::default();
            node.inputs.iter_mut().chain(&mut node.outputs).for_each(|var| var.name.name = fresh.like(&var.name.name));
        } else {
            self.eat(";");
            if self.at("contract") {
                return self.refuse("contracts for controller synthesis");
            }
            let (locals, body) = self.block("let")?;
            self.expect("tel")?;
            self.eat(";");
            lasts.extend(body);
            node.locals = locals;
            node.set_body(lasts);
        }
        // In its own body, an operator is still the one from before.
        self.operators.extend(defined);
        Ok(node)
    }

    /// What follows `<<`: constants, and perhaps what they must satisfy.
    fn static_parameters(&mut self, node: &mut NodeDecl) -> Parse<()> {
        let mut constants = Variables::default();
        while self.is_name(0) {
            self.group(&mut constants, false)?;
            self.eat(";");
        }
        let constants = constants.declared.into_iter();
        node.statics = constants.map(|var| Static { name: var.name, kind: StaticKind::Const(var.ty) }).collect();
        if self.eat("|") {
            node.constraints = self.separated(";", Self::expr)?;
        }
        self.expect(">>")
    }

    /// Inputs or outputs. In an interface, one that has only a type is named after `stem`.
    fn parameters(&mut self, stem: &str, may_last: bool) -> Parse<Variables> {
        let mut all = Variables::default();
        self.expect("(")?;
        self.until(";", ")", |parser| {
            if parser.is_interface && parser.eat("...") {
                all.is_variadic = true;
                return Ok(());
            }
            if !parser.is_interface || matches!(parser.ahead(1).text, ":" | ",") {
                return parser.group(&mut all, may_last);
            }
            let name = Ident::new(&format!("{stem}_{}", all.declared.len() + 1), parser.peek().span);
            let var = VarDecl::new(name, parser.type_expr()?);
            parser.clock().map(|clock| all.declared.push(VarDecl { clock, ..var }))
        })?;
        Ok(all)
    }

    /// `x, y: int :: . on c`, or `last x: int = 0`.
    pub(super) fn group(&mut self, all: &mut Variables, may_last: bool) -> Parse<()> {
        let has_last = may_last && self.eat("last");
        let names = if has_last { vec![self.variable()?] } else { self.separated(",", Self::variable)? };
        self.expect(":")?;
        let ty = self.type_expr()?;
        let clock = if self.eat("when") { Some(vec![self.test(false)?]) } else { self.clock()? };
        if has_last {
            all.lasts.push(Block::Last(names[0].clone(), self.eat("=").then(|| self.expr()).transpose()?));
        }
        let declared = |name| VarDecl { clock: clock.clone(), ..VarDecl::new(name, ty.clone()) };
        all.declared.extend(names.into_iter().map(declared));
        Ok(())
    }

    /// `:: . on a onot b` or `on a`, if it comes next.
    pub(super) fn clock(&mut self) -> Parse<Option<Vec<Test>>> {
        if !(self.eat("::") || self.eat("on")) {
            return Ok(None);
        }
        let mut tests = if self.eat(".") { Vec::new() } else { vec![self.test(false)?] };
        while self.at("on") || self.at("onot") {
            let negated = self.advance().text == "onot";
            tests.push(self.test(negated)?);
        }
        Ok(Some(tests.into_iter().map(|test| Test { in_full: true, ..test }).collect()))
    }

    /// `x`, `not x` or `C(x)`.
    pub(super) fn test(&mut self, negated: bool) -> Parse<Test> {
        let negated = negated || self.eat("not");
        if negated || self.is_name(0) {
            let var = self.variable()?;
            return Ok(Test {
                constructor: Ident::new(&(!negated).to_string(), var.span),
                var,
                in_full: false,
                condition: None,
            });
        }
        let constructor = self.constructor()?;
        let var = self.expect("(").and_then(|()| self.variable())?;
        self.expect(")").map(|()| Test { var, constructor, in_full: false, condition: None })
    }
}
