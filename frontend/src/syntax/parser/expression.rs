//! Operators: infix, prefix and postfix.

use sheen_language::lustre::LoopKind;
use sheen_language::precedence::Class;
use sheen_language::{Dialect, Op};

use super::{CHECKERS, KIND2, NOT_JKIND, NOT_LUSTREC, NOT_VELUS, Parse, Parser, Tools, V6, V6_KIND2, VELUS};
use crate::syntax::ast::*;

const ALL: Tools = &super::GUESSED;
const BARS: Tools = &[Dialect::Kind2, Dialect::Lustrec];

/// The binary operator that is spelled `text`, how it binds, and which tools spell it so.
pub(crate) fn binary(text: &str) -> Option<(Op, Class, Tools)> {
    let (usual, tools) = match text {
        "%" => ("mod", V6),
        "!=" => ("<>", ALL),
        "div" | "=>" => (text, NOT_VELUS),
        "land" | "lor" | "lxor" | "lsl" | "lsr" => (text, VELUS),
        "&&" | "||" => (text, BARS),
        "lsh" | "rsh" => (text, KIND2),
        "|" => (text, V6_KIND2),
        _ => (text, ALL),
    };
    Op::infix(usual).map(|(op, class)| (op, class, tools))
}

impl Parser<'_, '_> {
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        self.expr_from(0)
    }

    /// An expression whose operators bind at level `loosest` or tighter.
    pub(super) fn expr_from(&mut self, loosest: u8) -> Parse<Expr> {
        let (outer, deepest) = (self.depth, std::mem::take(&mut self.deepest));
        self.descend()?;
        let mut left = self.prefixed()?;
        while let Some((class, tools)) = self.following()
            && self.binding.level(class) >= loosest
        {
            self.only(tools);
            self.reach(self.deepest + 1)?;
            left = self.continued(left, class)?;
        }
        (self.depth, self.deepest) = (outer, self.deepest.max(deepest));
        Ok(left)
    }

    /// The operator that follows an operand here, if one does.
    fn following(&self) -> Option<(Class, Tools)> {
        Some(match self.peek().text {
            ";" | ")" | "," => return None,
            "|" if self.is_dump() || (self.nesting > 0 && self.ahead(2).text == "do") => return None,
            "=>" if self.is_dump() => return None,
            "->" => (Class::Arrow, ALL),
            "fby" => (Class::Fby, &[Dialect::Velus, Dialect::V6, Dialect::Lustrec]),
            "when" | "whenot" => (Class::When, NOT_JKIND),
            "^" => (Class::Repeat, &[Dialect::V6, Dialect::Kind2, Dialect::Lustrec]),
            "[" => (Class::Index, NOT_VELUS),
            "." => (Class::Field, &[Dialect::V6, Dialect::Kind2, Dialect::Jkind]),
            "{" => (Class::Index, CHECKERS),
            "==>" => (Class::Implies, KIND2),
            "**" => (Class::Power, V6),
            "++" => (Class::Join, KIND2),
            text => binary(text).map(|(_, class, tools)| (class, tools))?,
        })
    }

    /// Whether `word` is a keyword that may follow an operand.
    pub(super) fn goes_on_with(&self, word: &str) -> bool {
        let others = ["fby", "whenot", "of", "on", "onot", "step", "initial", "restart", "provided"];
        binary(word).is_some() || others.contains(&word)
    }

    /// The operand on the right of an operator of `class`.
    pub(super) fn operand(&mut self, class: Class) -> Parse<Expr> {
        self.expr_from(self.binding.right(class))
    }

    fn continued(&mut self, left: Expr, class: Class) -> Parse<Expr> {
        let start = left.span;
        let kind = match class {
            Class::When => ExprKind::When(left, self.sampling()?),
            Class::Field | Class::Index => return self.selected(left),
            _ if matches!((self.peek().text, self.ahead(1).text), ("==>", _) | ("and", "then") | ("or", "else")) => {
                self.short_circuit(left, class)?
            }
            _ => {
                let operator = self.ident();
                if operator.name == "!=" {
                    self.claim(Dialect::Lustrec);
                }
                self.out.has_bars |= matches!(operator.name.as_str(), "&&" | "||");
                let right = self.operand(class)?;
                match binary(&operator.name) {
                    Some((op, ..)) => ExprKind::Op(op, operator, vec![left, right]),
                    None if class == Class::Arrow => ExprKind::Arrow(left, right),
                    None if class == Class::Fby => ExprKind::Fby(left, right),
                    None if class == Class::Power => ExprKind::Special(Special::Power, vec![left, right]),
                    None if class == Class::Join => ExprKind::Special(Special::Join, vec![left, right]),
                    None => ExprKind::Repeat(left, right),
                }
            }
        };
        Ok(kind.at(self.since(start)))
    }

    /// `.x`, `[i]` or `[a..b step s]`.
    pub(super) fn selector(&mut self) -> Parse<Selector> {
        if self.eat(".") {
            if self.eat_of("%", KIND2) {
                return Ok(Selector::Index(self.primary(false)?));
            }
            return Ok(Selector::Field(self.name("the name of a field")?));
        }
        self.expect("[")?;
        let first = self.expr()?;
        self.rest_of_selector(first)
    }

    fn rest_of_selector(&mut self, first: Expr) -> Parse<Selector> {
        let selector = if self.eat("..") {
            self.only_beyond_jkind(NOT_LUSTREC);
            Selector::Slice(first, self.expr()?, self.eat_of("step", V6).then(|| self.expr()).transpose()?)
        } else {
            Selector::Index(first)
        };
        self.expect("]").map(|()| selector)
    }

    /// A selection from `whole`, or updates of it: `[i := v; j := w]`, `{x := v}`.
    fn selected(&mut self, mut whole: Expr) -> Parse<Expr> {
        let start = whole.span;
        if self.at(".") {
            return Ok(ExprKind::Select(whole, self.selector()?).at(self.since(start)));
        }
        let closer = if self.advance().text == "[" { "]" } else { "}" };
        loop {
            let key = self.expr()?;
            if closer == "]" && self.eat_of(":", KIND2) {
                let operands = vec![whole, key, self.expr()?];
                return self.expect("]").map(|()| ExprKind::Special(Special::Extract, operands).at(self.since(start)));
            }
            if closer == "]" && !self.at(":=") {
                return Ok(ExprKind::Select(whole, self.rest_of_selector(key)?).at(self.since(start)));
            }
            self.only(CHECKERS);
            self.expect(":=")?;
            self.reach(self.deepest + 1)?;
            let new = self.expr()?;
            let last = !self.eat(";");
            if last {
                self.expect(closer)?;
            }
            whole = ExprKind::Update(whole, Selector::Index(key), new).at(self.since(start));
            if last {
                return Ok(whole);
            }
        }
    }

    fn prefixed(&mut self) -> Parse<Expr> {
        let start = self.peek();
        let unary = |parser: &mut Self, op, class, tools| {
            parser.only(tools);
            Parse::Ok(ExprKind::Op(op, parser.ident(), vec![parser.operand(class)?]))
        };
        let kind = match start.text {
            "-" => unary(self, Op::Neg, Class::Neg, ALL)?,
            "not" => unary(self, Op::Not, Class::Not, ALL)?,
            "!" => unary(self, Op::BitNot, Class::BitNot, KIND2)?,
            "if" => self.conditional()?,
            "when" => self.when_on()?,
            "external" if self.is_dump() => {
                self.advance();
                return self.primary(true);
            }
            _ if self.begins_with_name() => return self.primary(true),
            "with" => {
                self.eat_of("with", V6);
                let condition = self.expr()?;
                ExprKind::Special(Special::With, self.alternatives(condition)?.into())
            }
            "sint" | "uint" if self.ahead(1).text == "@" => {
                let ty = self.bits()?;
                ExprKind::Cast(self.cast_operand(Class::Order)?, ty)
            }
            "lnot" => unary(self, Op::BitNot, Class::BitNot, VELUS)?,
            "pre" | "current" => {
                self.eat_of(start.text, if start.text == "pre" { NOT_VELUS } else { V6 });
                let operand = self.operand(Class::Pre)?;
                if start.text == "pre" { ExprKind::Pre(operand) } else { ExprKind::Current(operand) }
            }
            "int" | "real" | "int8" | "int16" | "int32" | "int64" | "uint8" | "uint16" | "uint32" | "uint64" => {
                self.only(if start.text == "real" { &[Dialect::V6, Dialect::Kind2, Dialect::Jkind] } else { V6_KIND2 });
                self.note_type_name();
                let ty = TypeExpr::Named(self.ident());
                let class = if matches!(start.text, "int" | "real") { Class::Cast } else { Class::SizedCast };
                ExprKind::Cast(self.cast_operand(class)?, ty)
            }
            "forall" | "exists" => {
                self.eat_of(start.text, KIND2);
                let kind = if start.text == "forall" { LoopKind::Forall } else { LoopKind::Exists };
                ExprKind::Quantifier(kind, self.parameters()?, self.operand(Class::Quantifier)?)
            }
            _ => return self.primary(true),
        };
        Ok(kind.at(self.since(start.span)))
    }

    fn cast_operand(&mut self, class: Class) -> Parse<Expr> {
        self.out.has_sized_cast |= class != Class::Cast;
        self.operand(if self.dialect == Dialect::Kind2 && !self.out.has_tight_casts { class } else { Class::Cast })
    }

    fn conditional(&mut self) -> Parse<ExprKind> {
        let keyword = self.advance().span;
        let condition = self.expr()?;
        let [condition, then, otherwise] = self.alternatives(condition)?;
        Ok(ExprKind::if_else(keyword, condition, then, otherwise))
    }

    /// `condition`, and the two branches that follow it.
    fn alternatives(&mut self, condition: Expr) -> Parse<[Expr; 3]> {
        self.expect("then")?;
        let then = self.expr()?;
        self.expect("else")?;
        Ok([condition, then, self.operand(Class::Else)?])
    }

    /// `when e on c`, or `when c then a else b`.
    fn when_on(&mut self) -> Parse<ExprKind> {
        self.eat_of("when", V6_KIND2);
        let sampled = self.expr()?;
        match self.peek().text {
            "on" | "onot" => Ok(ExprKind::When(sampled, self.sampling()?)),
            "then" => {
                self.only(KIND2);
                Ok(ExprKind::Special(Special::Lazy, self.alternatives(sampled)?.into()))
            }
            _ => Err(self.expected("`on`")),
        }
    }
}
