//! Properties and contracts.

use sheen_language::lustre::PropertyKind;

use super::{KIND2, NOT_JKIND, Parse, Parser};
use crate::syntax::annotation::Annotation;
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

impl Parser<'_, '_> {
    /// A keyword, perhaps a name in quotes, and an expression.
    pub(super) fn property(&mut self, kind: PropertyKind) -> Parse<Property> {
        self.advance();
        let name = self.string();
        self.eat(":");
        Ok(Property { kind, name, expr: self.expr()? })
    }

    /// What follows `check` or `--%PROPERTY`. `check p provided g` also asks that `g` be reachable.
    pub(super) fn check(&mut self) -> Parse<Vec<Property>> {
        let word = self.ahead(1).text;
        let qualified = matches!(word, "invariant" | "reachable")
            && (!self.is_declared(1) || self.ahead(2).kind == Kind::Text || self.ahead(2).text == ":");
        self.position += usize::from(qualified);
        let kind = if qualified && word == "reachable" { PropertyKind::Reachable } else { PropertyKind::Check };
        let property = self.property(kind)?;
        if matches!(self.peek().text, "within" | "from" | "at") {
            return self.refuse("time bounds on reachability");
        }
        if !self.eat("provided") {
            return Ok(vec![property]);
        }
        let guard = self.expr()?;
        let span = property.expr.span.to(guard.span);
        // The guard decides first, so that it can keep the property from a fault.
        let otherwise = Expr::boolean(kind == PropertyKind::Check, span);
        let expr = ExprKind::if_else(span, guard.clone(), property.expr, otherwise).at(span);
        Ok(vec![Property { expr, ..property }, Property { kind: PropertyKind::Reachable, name: None, expr: guard }])
    }

    pub(super) fn close_annotation(&mut self) -> Parse<()> {
        if self.eat("*)") || self.eat("*/") { Ok(()) } else { Err(self.expected("the end of the annotation")) }
    }

    /// The contract after the signature of a node, if it has one.
    pub(super) fn contract(&mut self, clauses: &mut Vec<Clause>) -> Parse<()> {
        if self.eat_of("con", KIND2) {
            self.clauses(clauses)?;
            self.expect("noc")?;
        }
        while let Kind::Annotation(annotation @ (Annotation::Contract | Annotation::Clauses)) = self.peek().kind {
            let span = self.advance().span;
            if annotation == Annotation::Contract {
                self.out.has_contract = true;
                self.only(NOT_JKIND);
            } else {
                self.out.clauses.get_or_insert(span);
                self.eat("contract");
            }
            self.clauses(clauses)?;
            self.close_annotation()?;
        }
        Ok(())
    }

    /// A contract before its node, where the first versions of LustreC have it.
    pub(super) fn leading_contract(&mut self) -> Parse<()> {
        let mut clauses = Vec::new();
        self.contract(&mut clauses)?;
        if !matches!(self.peek().text, "node" | "function") {
            return Err(self.expected("the node that this contract is of"));
        }
        self.leading = clauses;
        Ok(())
    }

    /// Whether a comment comes next that declares a contract, as LustreC has them.
    pub(super) fn at_commented_contract(&self) -> bool {
        let name = match self.peek().kind {
            Kind::Annotation(Annotation::Contract) => 1,
            Kind::Annotation(Annotation::Clauses) if self.ahead(1).text == "contract" => 2,
            _ => return false,
        };
        self.is_name(name)
            && self.ahead(name + 1).text == "("
            && !matches!(self.ahead(name).text, "assume" | "guarantee")
    }

    pub(super) fn contract_declaration(&mut self) -> Parse<NodeDecl> {
        if !self.eat_of("contract", KIND2) {
            self.advance();
        }
        let mut contract = self.signature(false)?;
        self.expect("let")?;
        self.clauses(&mut contract.contract)?;
        self.expect("tel")?;
        let _ = self.eat(";") || self.eat(".");
        Ok(contract)
    }

    fn clauses(&mut self, clauses: &mut Vec<Clause>) -> Parse<()> {
        loop {
            self.eat("weakly");
            let clause = match self.peek().text {
                "const" => {
                    clauses.extend(self.constants(false)?.into_iter().map(Clause::Const));
                    continue;
                }
                "assume" | "requires" => Clause::Property(self.property(PropertyKind::Assume)?),
                "guarantee" | "ensures" => Clause::Property(self.property(PropertyKind::Guarantee)?),
                "var" => {
                    self.advance();
                    let ghosts = self.separated(",", Self::var_group)?.concat();
                    self.expect("=")?;
                    Clause::Ghosts(ghosts, self.expr()?)
                }
                "mode" => self.mode()?,
                "import" => self.import()?,
                "assumption_vars" => return self.refuse("`assumption_vars`"),
                "noc" | "tel" | "*)" | "*/" => return Ok(()),
                _ => return Err(self.expected("`assume`, `guarantee`, `mode`, `var`, `const` or `import`")),
            };
            self.expect(";")?;
            clauses.push(clause);
        }
    }

    fn mode(&mut self) -> Parse<Clause> {
        self.advance();
        let name = self.name("the name of a mode")?;
        self.expect("(")?;
        let mut all = |keyword| {
            let mut properties = Vec::new();
            while self.at(keyword) {
                properties.push(self.property(PropertyKind::Guarantee)?);
                self.expect(";")?;
            }
            Parse::Ok(properties)
        };
        let (requires, ensures) = (all("require")?, all("ensure")?);
        self.expect(")")?;
        Ok(Clause::Mode { name, requires, ensures })
    }

    fn import(&mut self) -> Parse<Clause> {
        self.advance();
        let contract = self.callee()?;
        let args = self.arguments()?;
        self.expect("returns")?;
        self.expect("(")?;
        Ok(Clause::Import { contract, args, results: self.until(")", |parser| parser.name("an output"))? })
    }
}
