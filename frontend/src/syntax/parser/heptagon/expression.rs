//! Operators, calls and iterators.
//!
//! What stands before `fby` or `->` is a simple expression, however tightly the operator before that binds: `-1 fby x` is
//! `-(1 fby x)`.

use sheen_language::Op;
use sheen_language::precedence::Class;

use super::{Heptagon, Parse, operator};
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

impl Heptagon<'_, '_> {
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        self.expr_from(0)
    }

    /// An expression whose operators bind at level `loosest` or tighter.
    fn expr_from(&mut self, loosest: u8) -> Parse<Expr> {
        let (start, outer, deepest) = (self.peek().span, self.depth, std::mem::take(&mut self.deepest));
        self.descend()?;
        let mut left = self.prefixed()?;
        while let Some(class) = operator::class(self.peek().text).filter(|class| class.level(self.dialect) >= loosest) {
            let (lower, operator) = (self.deepest + 1, self.ident());
            self.reach(lower)?;
            let kind = match class {
                Class::When => ExprKind::When(left, self.test(operator.name == "whenot")?),
                Class::Repeat => ExprKind::Repeat(left, self.simple()?),
                _ => {
                    let right = self.operand(class)?;
                    self.applied(operator, vec![left, right])
                }
            };
            left = kind.at(self.since(start));
        }
        (self.depth, self.deepest) = (outer, self.deepest.max(deepest));
        Ok(left)
    }

    /// The operand on the right of an operator of `class`.
    fn operand(&mut self, class: Class) -> Parse<Expr> {
        self.expr_from(class.operands(self.dialect).1)
    }

    /// An operator on its operands: the file's own, a predefined one, or else that of a module.
    fn applied(&self, operator: Ident, mut operands: Vec<Expr>) -> ExprKind {
        let Some((op, spelling, ty)) = self.predefined(&operator) else {
            return ExprKind::Call(Box::new(Call::new(operator::node_name(&operator).into(), operands)));
        };
        if (ty == Some("int") || op.is_comparison()) && operands.iter().any(operator::is_wide) {
            let wide = ExprKind::Op(op, operator.clone(), operands.into_iter().map(operator::widened).collect());
            return if op.is_comparison() { wide } else { operator::narrowed(wide.at(operator.span)) };
        }
        // A negated literal is a literal, or `-2147483648` would not fit.
        let is_literal = op == Op::Neg && matches!(*operands[0].kind, ExprKind::Number(_));
        let typed = |ty: &str, expr: Expr| {
            let span = expr.span;
            ExprKind::Typed(expr, TypeExpr::Named(Ident::new(ty, span)))
        };
        let span = operands[0].span;
        if let Some(ty) = ty.filter(|_| !is_literal) {
            let first = typed(ty, operands.remove(0)).at(span);
            operands.insert(0, first);
        }
        let spelling = if spelling == "and" { spelling } else { &operator.name };
        let kind = ExprKind::Op(op, Ident::new(spelling, operator.span), operands);
        match ty.filter(|_| is_literal) {
            Some(ty) => typed(ty, kind.at(operator.span.to(span))),
            None => kind,
        }
    }

    fn predefined(&self, operator: &Ident) -> Option<(Op, &'static str, Option<&'static str>)> {
        operator::predefined(&operator.name).filter(|_| !self.operators.contains(operator.name.as_str()))
    }

    fn prefixed(&mut self) -> Parse<Expr> {
        let start = self.peek();
        let kind = match start.text {
            "-" | "-." | "not" => {
                self.advance();
                let operand = self.operand(if start.text == "not" { Class::Not } else { Class::Neg })?;
                let name = if start.text == "not" { "not".to_owned() } else { format!("~{}", start.text) };
                self.applied(Ident::new(&name, start.span), vec![operand])
            }
            _ if start.kind == Kind::Symbol && start.text.starts_with(['!', '?', '~']) => {
                let (operator, operand) = (self.ident(), self.operand(Class::Neg)?);
                self.applied(operator, vec![operand])
            }
            _ if self.eat("pre") => ExprKind::Pre(self.operand(Class::Pre)?),
            _ if self.eat("last") => ExprKind::Last(self.variable()?),
            _ if self.eat("if") => {
                let condition = self.expr()?;
                let then = self.expect("then").and_then(|()| self.expr())?;
                let otherwise = self.expect("else").and_then(|()| self.operand(Class::Else))?;
                ExprKind::if_else(start.span, condition, then, otherwise)
            }
            _ if self.eat("merge") => self.merge()?,
            _ if self.eat("split") => ExprKind::Special(Special::Split, vec![self.variable()?.read(), self.simple()?]),
            // `reinit(a, b)` is `b`, kept where `a` was.
            _ if self.eat("reinit") => {
                let place = self.expect("(").and_then(|()| self.expr())?;
                let value = self.expect(",").and_then(|()| self.expr())?;
                self.expect(")")?;
                ExprKind::if_else(start.span, Expr::boolean(true, start.span), value, place)
            }
            "map" | "mapi" | "fold" | "foldi" | "mapfold" => self.iterator()?,
            _ if self.eat("inlined") || self.at_call() => self.call()?,
            _ => return self.after_simple(),
        };
        Ok(kind.at(self.since(start.span)))
    }

    /// A simple expression, and an operator that takes only such a one on its left.
    fn after_simple(&mut self) -> Parse<Expr> {
        let (start, mut left) = (self.peek().span, self.simple()?);
        let kind = match self.peek().text {
            _ if self.eat("fby") => ExprKind::Fby(left, self.operand(Class::Fby)?),
            _ if self.eat("->") => ExprKind::Arrow(left, self.operand(Class::Arrow)?),
            "[>" => ExprKind::Special(Special::IndexClamped, self.indexed(left, "[>", "<]")?),
            _ if self.eat(".") => {
                let mut operands = self.indexed(left, "[", "]")?;
                operands.push(self.expect("default").and_then(|()| self.operand(Class::Else))?);
                ExprKind::Special(Special::IndexOr, operands)
            }
            _ => {
                while self.eat("[") {
                    self.descend()?;
                    let first = self.expr()?;
                    let upward = ExprKind::Number("1".into()).at(first.span);
                    let selector = if self.eat("..") {
                        Selector::Slice(first, self.expr()?, Some(upward))
                    } else {
                        Selector::Index(first)
                    };
                    self.expect("]")?;
                    left = ExprKind::Select(left, selector).at(self.since(start));
                }
                return Ok(left);
            }
        };
        Ok(kind.at(self.since(start)))
    }

    /// `array`, and one index or more, each between `opener` and `closer`.
    pub(super) fn indexed(&mut self, array: Expr, opener: &str, closer: &str) -> Parse<Vec<Expr>> {
        let mut operands = vec![array];
        while operands.len() == 1 || self.at(opener) {
            operands.push(self.expect(opener).and_then(|()| self.expr())?);
            self.expect(closer)?;
        }
        Ok(operands)
    }

    fn merge(&mut self) -> Parse<ExprKind> {
        let (var, mut arms) = (self.variable()?, Vec::new());
        let at_arm = |parser: &Self| {
            let arrow = if parser.ahead(2).text == "." { 4 } else { 2 };
            let is_label = parser.is_capitalized(arrow - 1) || matches!(parser.ahead(1).text, "true" | "false");
            parser.at("(") && is_label && parser.ahead(arrow).text == "->"
        };
        while at_arm(self) {
            self.advance();
            let (label, _) = (self.constructor()?, self.advance());
            arms.push((label, self.expr()?));
            self.expect(")")?;
        }
        if arms.is_empty() {
            arms =
                vec![(Ident::new("true", var.span), self.simple()?), (Ident::new("false", var.span), self.simple()?)];
        }
        Ok(ExprKind::Merge(var, arms))
    }

    /// Whether `(+)` is `n` ahead.
    fn is_enclosed_operator(&self, n: usize) -> bool {
        let inner = self.ahead(n + 1).text;
        let is_operator = operator::class(inner).is_some() || inner == "not" || inner.starts_with(['!', '?', '~']);
        self.ahead(n).text == "(" && is_operator && self.ahead(n + 2).text == ")"
    }

    pub(super) fn enclosed_operator(&mut self) -> Parse<Ident> {
        if !self.is_enclosed_operator(0) {
            return Err(self.expected("a name, or an operator in parentheses"));
        }
        let (_, operator, _) = (self.advance(), self.ident(), self.advance());
        Ok(operator)
    }

    fn at_call(&self) -> bool {
        let name = if self.is_capitalized(0) && self.ahead(1).text == "." { 2 } else { 0 };
        self.is_enclosed_operator(name) || (self.is_name(name) && matches!(self.ahead(name + 1).text, "(" | "<<"))
    }

    fn call(&mut self) -> Parse<ExprKind> {
        let node = self.callee(true)?;
        Ok(ExprKind::Call(Box::new(Call::new(node, self.arguments()?))))
    }

    /// A node or an operator; with its static arguments, if it `may_have` some here.
    fn callee(&mut self, may_have: bool) -> Parse<Callee> {
        let name = self.qualified(|parser| {
            if !parser.at("(") {
                return parser.variable();
            }
            let operator = parser.enclosed_operator()?;
            let common = parser.predefined(&operator).map(|(_, spelling, _)| Ident::new(spelling, operator.span));
            Ok(common.unwrap_or_else(|| operator::node_name(&operator)))
        })?;
        let statics = if may_have && self.eat("<<") { self.until(",", ">>", Self::expr)? } else { Vec::new() };
        Ok(Callee { name, statics: statics.into_iter().map(StaticArg::Expr).collect() })
    }

    fn arguments(&mut self) -> Parse<Vec<Expr>> {
        self.expect("(")?;
        self.until(",", ")", Self::expr)
    }

    fn iterator(&mut self) -> Parse<ExprKind> {
        let iterator = self.ident();
        self.expect("<<")?;
        let sizes = self.separated(",", Self::simple)?;
        self.expect(">>")?;
        let is_enclosed = !self.is_enclosed_operator(0) && self.eat("(");
        let node = self.callee(is_enclosed)?;
        if is_enclosed {
            self.expect(")")?;
        }
        let shared = if self.eat("<(") { self.until(",", ")>", Self::expr)? } else { Vec::new() };
        Ok(ExprKind::Iterate(Box::new(Iterate { iterator, sizes, node, shared, args: self.arguments()? })))
    }
}
