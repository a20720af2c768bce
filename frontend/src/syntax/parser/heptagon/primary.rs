//! Simple expressions: names, literals, and whatever is in brackets.

use super::operator::{narrowed, widened};
use super::{Heptagon, Parse};
use crate::Diagnostic;
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

impl Heptagon<'_, '_> {
    pub(super) fn simple(&mut self) -> Parse<Expr> {
        let (start, depth) = (self.peek(), self.depth);
        self.descend()?;
        let kind =
            match start.text {
                _ if start.kind == Kind::Number => self.number()?,
                _ if start.kind == Kind::Text => self.string(),
                "true" | "false" => ExprKind::Name(self.ident()),
                _ if self.eat("(") => self.parenthesized()?,
                _ if self.eat("[") => self.array()?,
                _ if self.eat("{") => self.record()?,
                _ if self.is_name(0) || self.is_capitalized(0) => ExprKind::Name(self.qualified(|parser| {
                    if parser.is_capitalized(0) { Ok(parser.ident()) } else { parser.variable() }
                })?),
                _ => return Err(self.expected("an expression")),
            };
        let mut simple = kind.at(self.since(start.span));
        while self.ahead(1).text != "[" && self.eat(".") {
            self.descend()?;
            simple = ExprKind::Select(simple, Selector::Field(self.field()?.1)).at(self.since(start.span));
        }
        self.depth = depth;
        Ok(simple)
    }

    /// A string is a value of an abstract type: all that a stream can tell of it is which one it is.
    fn string(&mut self) -> ExprKind {
        let (token, strings) = (self.advance(), &mut self.out.strings);
        let position = strings.iter().position(|known| known == token.text).unwrap_or(strings.len());
        strings.extend((position == strings.len()).then(|| token.text.to_owned()));
        let id = (Ident::new("id", token.span), ExprKind::Number(position.to_string().into()).at(token.span));
        ExprKind::Record(TypeExpr::Named(Ident::new("string", token.span)), None, vec![id])
    }

    fn number(&mut self) -> Parse<ExprKind> {
        let token = self.advance();
        let radix = match token.text.get(..2) {
            Some("0x" | "0X") => 16,
            Some("0o" | "0O") => 8,
            Some("0b" | "0B") => 2,
            _ => return Ok(ExprKind::Number(token.text.into())),
        };
        let number = u32::from_str_radix(&token.text[2..], radix);
        let number =
            number.map_err(|_| Diagnostic::error(token.span, "this number does not fit the 32 bits of `int`"))?;
        let literal = ExprKind::Number(number.to_string().into());
        Ok(if i32::try_from(number).is_ok() { literal } else { narrowed(widened(literal.at(token.span))) })
    }

    fn parenthesized(&mut self) -> Parse<ExprKind> {
        let mut list = self.separated(",", Self::expr)?;
        let kind = match list.len() {
            1 => match self.clock()? {
                Some(tests) => ExprKind::Clocked(list.remove(0), tests),
                None => *list.remove(0).kind,
            },
            _ => ExprKind::List(list),
        };
        self.expect(")").map(|()| kind)
    }

    /// What follows `[`: elements, or `a with [i] = v`.
    fn array(&mut self) -> Parse<ExprKind> {
        let mut elements = self.separated(",", Self::expr)?;
        let kind = if elements.len() == 1 && self.eat("with") {
            let mut operands = self.indexed(elements.remove(0), "[", "]")?;
            operands.push(self.expect("=").and_then(|()| self.expr())?);
            ExprKind::Special(Special::UpdateWithin, operands)
        } else {
            ExprKind::Array(elements)
        };
        self.expect("]").map(|()| kind)
    }

    /// What follows `{`: fields, or `r with .x = v`.
    fn record(&mut self) -> Parse<ExprKind> {
        if self.ahead(if self.is_capitalized(0) { 3 } else { 1 }).text != "=" {
            let whole = self.simple()?;
            let (_, field) = self.expect("with").and_then(|()| self.expect(".")).and_then(|()| self.field())?;
            let new = self.expect("=").and_then(|()| self.expr())?;
            return self.expect("}").map(|()| ExprKind::Update(whole, Selector::Field(field), new));
        }
        let mut owner = None;
        let fields = self.separated(";", |parser| {
            let (ty, field) = parser.field()?;
            owner.get_or_insert(ty);
            parser.expect("=")?;
            Ok((field, parser.expr()?))
        })?;
        self.expect("}").map(|()| ExprKind::Record(TypeExpr::Named(owner.unwrap_or_default()), None, fields))
    }

    /// A field: what stands for its record, and its bare name.
    fn field(&mut self) -> Parse<(Ident, Ident)> {
        let mut bare = Ident::default();
        let written = self.qualified(|parser| parser.variable().inspect(|name| bare = name.clone()))?;
        Ok((written.of_field(), bare))
    }
}
