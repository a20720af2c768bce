//! What only Kind 2 has: its blocks, lazy operators and choices, and its polymorphic, refined and sized types.

use sheen_language::Dialect;
use sheen_language::precedence::{ATOM, Class};

use super::{KIND2, Parse, Parser};
use crate::syntax::ast::*;

impl Parser<'_, '_> {
    pub(super) fn imperative_block(&mut self) -> Parse<Block> {
        self.claim(Dialect::Kind2);
        match self.advance().text {
            "if" => self.if_block(),
            "when" => {
                let condition = self.expr()?;
                self.expect("then")?;
                let then = self.blocks()?;
                let otherwise = if self.eat("else") { self.blocks()? } else { Vec::new() };
                self.expect("end").map(|()| Block::When(condition, then, otherwise))
            }
            "cond" => self.cond_block(),
            _ => self.frame(),
        }
    }

    /// What follows `if` or `elsif`, with the `fi`.
    fn if_block(&mut self) -> Parse<Block> {
        let condition = self.expr()?;
        self.expect("then")?;
        let then = self.blocks()?;
        if self.eat("elsif") {
            return Ok(Block::If(condition, then, vec![self.chained(Self::if_block)?]));
        }
        let otherwise = if self.eat("else") { self.blocks()? } else { Vec::new() };
        self.expect("fi").map(|()| Block::If(condition, then, otherwise))
    }

    /// The guarded branches of a `cond`, with the `end`.
    fn cond_block(&mut self) -> Parse<Block> {
        self.expect("|")?;
        let condition = self.expr()?;
        self.expect(":")?;
        let then = self.blocks()?;
        if self.at("|") {
            return Ok(Block::When(condition, then, vec![self.chained(Self::cond_block)?]));
        }
        let otherwise = if self.eat("otherwise") { self.expect(":").and_then(|()| self.blocks())? } else { Vec::new() };
        self.expect("end").map(|()| Block::When(condition, then, otherwise))
    }

    /// The rest of a chain of conditions, which is a block within the first.
    fn chained(&mut self, rest: fn(&mut Self) -> Parse<Block>) -> Parse<Block> {
        self.enter_block()?;
        rest(self).inspect(|_| self.nesting -= 1)
    }

    fn frame(&mut self) -> Parse<Block> {
        self.expect("(")?;
        let (variables, mut first) = (self.until(")", |parser| parser.name("a variable"))?, Vec::new());
        while !self.eat("let") {
            self.item(&mut first)?;
        }
        let body = self.blocks()?;
        self.expect("tel").map(|()| Block::Frame(variables, first, body))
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

    /// `<int; bool>`.
    pub(super) fn type_arguments(&mut self) -> Parse<Vec<TypeExpr>> {
        self.only(KIND2);
        self.expect("<")?;
        let types = self.separated(";", Self::type_expr)?;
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
