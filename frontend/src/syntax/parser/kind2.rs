//! What only Kind 2 has: its blocks, lazy operators and choices, and its polymorphic, refined and sized types.

use sheen_language::Dialect;
use sheen_language::precedence::{ATOM, Class};

use super::{KIND2, Parse, Parser};
use crate::syntax::ast::*;

impl Parser<'_, '_> {
    pub(super) fn imperative_block(&mut self) -> Parse<Block> {
        self.claim(Dialect::Kind2);
        match self.advance().text {
            "if" => self.guarded(Guards::If, ["then", "elsif", "else", "fi"]),
            "when" => self.guarded(Guards::When, ["then", "", "else", "end"]),
            "cond" => self.expect("|").and_then(|()| self.guarded(Guards::When, [":", "|", "otherwise", "end"])),
            _ => self.frame(),
        }
    }

    /// From the first guard on. The words come after a guard, before the next, before the last branch, and at the end.
    fn guarded(&mut self, kind: Guards, [then, next, last, end]: [&str; 4]) -> Parse<Block> {
        let mut arms = Vec::new();
        while arms.is_empty() || (!next.is_empty() && self.eat(next)) {
            let guard = self.expr()?;
            self.expect(then)?;
            arms.push((guard, self.blocks()?));
        }
        let has_last = self.eat(last);
        if has_last && then == ":" {
            self.expect(then)?;
        }
        let otherwise = if has_last { self.blocks()? } else { Vec::new() };
        self.expect(end).map(|()| Block::Guarded(kind, arms, otherwise))
    }

    fn frame(&mut self) -> Parse<Block> {
        self.expect("(")?;
        let (variables, mut first) = (self.until(")", |parser| parser.name("a variable"))?, Vec::new());
        while !self.eat("let") {
            self.item(&mut first)?;
        }
        let (start, body) = (self.position, self.blocks()?);
        let lasts = self.tokens[start..self.position].windows(2).filter(|pair| pair[0].text == "last");
        let lasts = lasts.map(|pair| Ident::new(pair[1].text, pair[1].span)).collect();
        self.expect("tel").map(|()| Block::Frame(variables, first, body, lasts))
    }

    /// `a and then b`, `a or else b` or `a ==> b`, after `a`.
    pub(super) fn short_circuit(&mut self, left: Expr, class: Class) -> Parse<ExprKind> {
        self.only(KIND2);
        let span = self.advance().span;
        self.position += usize::from(class != Class::Implies);
        let (right, decided) = (self.operand(class)?, Expr::boolean(class != Class::And, span));
        let operands = if class == Class::Or { vec![left, decided, right] } else { vec![left, right, decided] };
        Ok(ExprKind::Special(Special::Lazy, operands))
    }

    /// `any@<T>` or `any { x: T | p }`, and the same with `choose`.
    pub(super) fn choice(&mut self) -> Parse<ExprKind> {
        self.only(KIND2);
        let function = self.advance().text == "choose";
        if !self.eat("@") {
            return Ok(ExprKind::Choice { ty: self.refinement()?, function });
        }
        self.expect("<")?;
        let ty = self.type_expr()?;
        self.close_angle().map(|()| ExprKind::Choice { ty, function })
    }

    pub(super) fn subtype(&mut self) -> Parse<TypeExpr> {
        self.eat_of("subtype", KIND2);
        self.refinement()
    }

    /// `{ x: T | p }`.
    fn refinement(&mut self) -> Parse<TypeExpr> {
        self.expect("{")?;
        self.variables.insert(self.peek().text);
        let name = self.name("a name")?;
        self.expect(":")?;
        let ty = self.type_of(&name)?;
        self.expect("}").map(|()| ty)
    }

    /// The type of `name`, which a predicate may follow.
    pub(super) fn type_of(&mut self, name: &Ident) -> Parse<TypeExpr> {
        let ty = self.type_expr()?;
        if !self.eat_of("|", KIND2) {
            return Ok(ty);
        }
        Ok(TypeExpr::Refined(name.clone(), Box::new(ty), Box::new(self.expr()?)))
    }

    /// `sint<N>` or `uint<N>`; as a cast, with `@` before the width.
    pub(super) fn bits(&mut self) -> Parse<TypeExpr> {
        self.only(KIND2);
        let signed = self.advance().text == "sint";
        self.eat("@");
        self.expect("<")?;
        let width = Box::new(self.expr_from(ATOM)?);
        self.close_angle().map(|()| TypeExpr::Bits { signed, width })
    }

    /// `<A; B>`, if it comes next.
    pub(super) fn type_parameters(&mut self) -> Parse<Vec<Ident>> {
        if !self.eat_of("<", KIND2) {
            return Ok(Vec::new());
        }
        self.until(">", |parser| parser.name("a type parameter"))
    }

    /// `<int; bool>` or `<int, bool>`.
    pub(super) fn type_arguments(&mut self) -> Parse<Vec<TypeExpr>> {
        self.only(KIND2);
        self.expect("<")?;
        let mut types = vec![self.type_expr()?];
        while self.eat(";") || self.eat(",") {
            types.push(self.type_expr()?);
        }
        self.close_angle().map(|()| types)
    }

    /// `>`, which may be half of a `>>`.
    fn close_angle(&mut self) -> Parse<()> {
        if !self.at(">>") {
            return self.expect(">");
        }
        self.position += usize::from(self.is_half_closed);
        self.is_half_closed ^= true;
        Ok(())
    }
}
