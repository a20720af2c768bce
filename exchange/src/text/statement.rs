//! Equations, constraints and statements.

use sheen_backend::Language;

use super::Parser;
use crate::Res;
use crate::tree::{Arm, At, Branches, Call, ExprKind, Name, Stmt, StmtKind};

impl Parser<'_> {
    fn variable(&mut self) -> Res<Name> {
        self.name("a variable")
    }

    /// An equation of NLustre, or a constraint of Stc.
    pub(super) fn equation(&mut self) -> Res<Stmt> {
        let (start, is_keyword) = (self.ahead(0).span, self.language == Language::Stc && self.ahead(1).is_word());
        let it = if is_keyword && self.eat("next") {
            StmtKind::Next { var: self.variable()?, value: self.expect("=").and_then(|()| self.expr())? }
        } else if is_keyword && self.eat("reset") {
            StmtKind::Reset {
                instance: self.name("an instance")?,
                clock: self.eat("when").then(|| self.test()).transpose()?,
            }
        } else {
            let lhs = if self.at(&["("]) {
                self.within(["(", ")"], Self::variable)
            } else {
                self.separated(",", Self::variable)
            }?;
            self.expect("=")?;
            let rhs = self.ahead(0).span;
            match self.call()? {
                Some(Call { node: instance, args, restart: None, .. }) if self.language == Language::Stc => {
                    StmtKind::Step { outputs: lhs, instance, args, clock: None }
                }
                Some(call) => StmtKind::Equation { lhs, rhs: vec![ExprKind::Call(call).at(self.since(rhs))] },
                None => StmtKind::Equation { lhs, rhs: vec![self.expr()?] },
            }
        };
        Ok(At { it, span: self.since(start) })
    }

    /// `f(args)` or `(restart f every r)(args)`, if that comes next.
    fn call(&mut self) -> Res<Option<Call>> {
        if self.callees.contains(self.ahead(0).text) && self.at(&["", "("]) {
            return Ok(Some(Call::new(self.name("a node")?, self.arguments()?)));
        }
        if !self.at(&["(", "restart", "", "every"]) {
            return Ok(None);
        }
        self.position += 2;
        let (node, restart) = (self.name("a node")?, Some(self.expect("every").and_then(|()| self.expr())?));
        self.expect(")")?;
        Ok(Some(Call { restart, ..Call::new(node, self.arguments()?) }))
    }

    pub(super) fn block(&mut self) -> Res<Vec<Stmt>> {
        self.expect("{")?;
        let block = self.statements()?;
        self.expect("}").map(|()| block)
    }

    /// Statements, up to a `}` or to the next arm.
    pub(super) fn statements(&mut self) -> Res<Vec<Stmt>> {
        let (mut block, at_end) = (Vec::new(), |parser: &Self| parser.at(&["}"]) || parser.at(&["|"]));
        while !at_end(self) {
            block.extend(self.nested(Self::statement)?);
            let is_closed = matches!(block.last(), Some(At { it: StmtKind::Switch(_), .. }));
            if !self.eat(";") && !at_end(self) && !is_closed {
                return Err(self.expected("`;`"));
            }
        }
        Ok(block)
    }

    /// A statement, unless it is `skip`. The place of a conditional is that of its test.
    fn statement(&mut self) -> Res<Option<Stmt>> {
        let start = self.ahead(0).span;
        let it = match self.ahead(0).text {
            _ if self.at_method() => self.method(Vec::new())?,
            _ if matches!(self.ahead(1).text, ":=" | ",") => {
                let mut vars = self.separated(",", Self::variable)?;
                self.expect(":=")?;
                match vars.len() > 1 || self.at_method() {
                    true => self.method(vars)?,
                    false => StmtKind::Assign { var: vars.remove(0), value: self.expr()? },
                }
            }
            "state" => {
                let var = self.state()?;
                StmtKind::Store { var, value: self.expect(":=").and_then(|()| self.expr())? }
            }
            "if" | "switch" => {
                let (is_if, on) = (self.advance().text == "if", self.expr()?);
                let (span, arms) = (self.since(start), if is_if { self.alternatives() } else { self.switch_arms() }?);
                return Ok(Some(At { it: StmtKind::Switch(Branches { on, arms }), span }));
            }
            _ if self.eat("skip") => return Ok(None),
            _ => return Err(self.expected("a statement")),
        };
        Ok(Some(At { it, span: self.since(start) }))
    }

    /// `state(x)`.
    pub(super) fn state(&mut self) -> Res<Name> {
        self.expect("state").and_then(|()| self.expect("("))?;
        let var = self.name("a state")?;
        self.expect(")").map(|()| var)
    }

    /// Whether `i.step(`, or Vélus's `class(i).step(`, comes next.
    fn at_method(&self) -> bool {
        self.at(&["", ".", "", "("]) || self.at(&["", "(", "", ")", ".", "", "("])
    }

    fn method(&mut self, outputs: Vec<Name>) -> Res<StmtKind> {
        let mut instance = self.name("an instance")?;
        if self.eat("(") {
            instance = self.name("an instance")?;
            self.expect(")")?;
        }
        self.expect(".")?;
        if outputs.is_empty() && self.eat("reset") {
            return self
                .expect("(")
                .and_then(|()| self.expect(")"))
                .map(|()| StmtKind::Reset { instance, clock: None });
        }
        self.expect("step")?;
        Ok(StmtKind::Step { outputs, instance, args: self.arguments()?, clock: None })
    }

    /// `{ … } else { … }`.
    fn alternatives(&mut self) -> Res<Vec<Arm<Stmt>>> {
        let span = self.ahead(0).span;
        let mut arms = vec![Arm { is: Name { it: "true".into(), span }, body: self.block()? }];
        if self.eat("else") {
            let body = if self.at(&["if"]) { Vec::from_iter(self.nested(Self::statement)?) } else { self.block()? };
            arms.push(Arm { is: Name { it: "false".into(), span }, body });
        }
        Ok(arms)
    }

    /// `{ | A: … | _: … }`. Vélus writes `| A => …`, and `| A => _` for a constructor that has the last arm.
    fn switch_arms(&mut self) -> Res<Vec<Arm<Stmt>>> {
        self.expect("{")?;
        let mut arms = Vec::new();
        while self.eat("|") {
            let is = self.name("a constructor")?;
            if !self.eat("=>") {
                self.expect(":")?;
            }
            if !(self.at(&["_", "|"]) && self.eat("_")) {
                arms.push(Arm { is, body: self.statements()? });
            }
        }
        self.expect("}").map(|()| arms)
    }
}
