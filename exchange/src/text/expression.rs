//! Expressions, which are written and bind as in Lustre.

use serde_json::Value as Json;
use sheen_backend::Language;
use sheen_language::precedence::{Binding, Class};
use sheen_language::{Op as Operator, Span};

use super::Parser;
use crate::tree::{Arm, Binder, Branches, Clock, Expr, ExprKind, Loop, Name, Op, Type};
use crate::{Res, fail};

/// The types whose names begin a cast.
const CASTS: [&str; 12] =
    ["int", "real", "sint", "uint", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"];

fn op(name: &str, span: Span, args: Vec<Expr>) -> Op {
    Op::new(Name { it: name.into(), span }, args)
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Res<Expr> {
        self.expr_from(0)
    }

    pub(super) fn arguments(&mut self) -> Res<Vec<Expr>> {
        self.within(["(", ")"], Self::expr)
    }

    /// An expression whose operators bind at level `loosest` or tighter.
    fn expr_from(&mut self, loosest: u8) -> Res<Expr> {
        self.nested(|parser| {
            let start = parser.ahead(0).span;
            let mut left = parser.prefixed()?.at(parser.since(start));
            while let Some(class) = parser.following().filter(|&class| parser.binding.level(class) >= loosest) {
                parser.descend()?;
                left = parser.continued(left, class)?.at(parser.since(start));
            }
            Ok(left)
        })
    }

    fn operand(&mut self, class: Class) -> Res<Expr> {
        self.expr_from(self.binding.right(class))
    }

    /// The operator that follows an operand here, if one does.
    fn following(&self) -> Option<Class> {
        match self.ahead(0).text {
            // The next arm of a `switch`.
            "|" if matches!(self.ahead(2).text, ":" | "=>") && self.language == Language::Obc => None,
            "fby" => Some(Class::Fby),
            "when" => Some(Class::When),
            "^" => Some(Class::Repeat),
            "[" => Some(Class::Index),
            "." => Some(Class::Field),
            word => Operator::infix(word).map(|(_, class)| class),
        }
    }

    fn continued(&mut self, left: Expr, class: Class) -> Res<ExprKind> {
        let token = self.advance();
        Ok(ExprKind::Op(match Operator::infix(token.text) {
            Some((operator, _)) => op(operator.row().name, token.span, vec![left, self.operand(class)?]),
            None if class == Class::Fby => {
                return Ok(ExprKind::Fby { first: vec![left], then: vec![self.operand(class)?] });
            }
            None if class == Class::When => {
                return self.test().map(|Clock { var, is }| ExprKind::When { values: vec![left], var, is });
            }
            None if class == Class::Repeat => {
                Op { numbers: vec![self.integer()?], ..op("repeat", token.span, vec![left]) }
            }
            None if class == Class::Field => {
                Op { names: vec![self.name("a field")?], ..op("field", token.span, vec![left]) }
            }
            None => {
                let selection = self.selection(left, token.span)?;
                self.expect("]").map(|()| selection)?
            }
        }))
    }

    /// What follows `whole[`: `i`, `i := v` or `first..last step s`.
    fn selection(&mut self, whole: Expr, span: Span) -> Res<Op> {
        if self.at(&["", ".."]) {
            let (first, last): (i64, i64) = (self.integer()?, self.expect("..").and_then(|()| self.integer())?);
            let step =
                self.eat("step").then(|| self.integer()).transpose()?.unwrap_or(if last < first { -1 } else { 1 });
            return Ok(Op { numbers: vec![first, last, step], ..op("slice", span, vec![whole]) });
        }
        // A field may be named as a keyword is.
        let index = match self.ahead(0).is_word() && self.at(&["", ":="]) {
            true => self.name("a field").map(|name| (name.span, ExprKind::Var(name))).map(|(span, it)| it.at(span))?,
            false => self.expr()?,
        };
        Ok(if self.eat(":=") {
            op("withindex", span, vec![whole, index, self.expr()?])
        } else {
            op("index", span, vec![whole, index])
        })
    }

    /// Whether the next word is the name of a value here. It is not if an operand follows it.
    fn at_value(&self) -> bool {
        let (word, next) = (self.ahead(0).text, self.ahead(1));
        let goes_on = Operator::infix(next.text).is_some()
            || matches!(next.text, "fby" | "when" | "then" | "else" | "of" | "tel");
        let is_operand = next.is_number() || matches!(next.text, "(" | "$" | "@") || (next.is_word() && !goes_on);
        (self.variables.contains(word) || self.constructors.contains(word)) && !is_operand
    }

    fn prefixed(&mut self) -> Res<ExprKind> {
        let (span, word) = (self.ahead(0).span, self.ahead(0).text);
        let unary = |parser: &mut Self, name, class| {
            parser.advance();
            parser.operand(class).map(|operand| ExprKind::Op(op(name, span, vec![operand])))
        };
        let call = |parser: &mut Self, name| {
            parser.advance();
            parser.arguments().map(|args| ExprKind::Op(op(name, span, args)))
        };
        match word {
            _ if self.ahead(0).is_number() => Ok(ExprKind::Literal(self.advance().text.into(), false)),
            _ if self.ahead(0).is_word() && self.at(&["", "{", "", "="]) => self.record(),
            _ if self.at_value() => self.name("a variable").map(ExprKind::Var),
            "-" => unary(self, "neg", Class::Neg).map(|negation| match &negation {
                ExprKind::Op(it) if let ExprKind::Literal(text, false) = &*it.args[0].it => {
                    ExprKind::Literal(text.clone(), true)
                }
                _ => negation,
            }),
            "not" => unary(self, "not", Class::Not),
            "lnot" | "!" => unary(self, "bitnot", Class::BitNot),
            "if" => self.conditional(),
            "case" | "merge" => self.choice(),
            "state" => self.state().map(ExprKind::State),
            "<" | "[" if word == "<" || self.binding == Binding::Dumped => {
                let var = self.expect(word).and_then(|()| self.name("a variable"))?;
                self.expect(if word == "<" { ">" } else { "]" }).map(|()| ExprKind::Valid(var))
            }
            "[" | "(" if self.at(&["", "", "$", "", "in"]) => self.repetition(),
            "[" => Ok(ExprKind::Op(op("array", span, self.within(["[", "]"], Self::expr)?))),
            "(" => self.parenthesized(),
            "$" if self.at(&["$", "["]) => {
                self.advance();
                let indices = (0..self.rank).map(|_| self.within(["[", "]"], Self::expr));
                Ok(ExprKind::Own(indices.collect::<Res<Vec<_>>>()?.concat()))
            }
            "$" => self.bound().map(ExprKind::Var),
            "'" => call(self, "tuple"),
            "#" => call(self, "atmostone"),
            "nor" | "floor" | "select" => call(self, word),
            "external" if self.ahead(1).is_word() => {
                let names = vec![self.expect(word).and_then(|()| self.name("a function"))?];
                Ok(ExprKind::Op(Op { names, ..op(word, span, self.arguments()?) }))
            }
            _ if CASTS.contains(&word) => {
                let (ty, class) =
                    (self.type_name()?, if matches!(word, "int" | "real") { Class::Cast } else { Class::SizedCast });
                Ok(ExprKind::Op(Op { ty: Some(Type::Named(ty)), ..op("cast", span, vec![self.operand(class)?]) }))
            }
            _ if self.ahead(0).is_word() && self.at(&["", "("]) => match self.language {
                Language::Obc => {
                    fail(span, format!("`{word}` is no operator; a call is written `y := instance.step(x)`"))
                }
                _ if self.callees.contains(word) => fail(span, "a call is the whole right side of its equation"),
                Language::Stc => fail(span, format!("there is no instance `{word}`")),
                _ => fail(span, format!("there is no node `{word}` before this one")),
            },
            _ => self.name("an expression").map(ExprKind::Var),
        }
    }

    /// `(e)`, `(e : type)` or `(? : type)`.
    fn parenthesized(&mut self) -> Res<ExprKind> {
        let span = self.advance().span;
        let inner = (!self.eat("?")).then(|| self.expr()).transpose()?;
        let ty = (inner.is_none() || self.at(&[":"])).then(|| self.expect(":").and_then(|()| self.ty())).transpose()?;
        self.expect(")")?;
        Ok(match inner {
            None => ExprKind::Const { value: Json::Null, ty },
            Some(inner) if ty.is_none() => *inner.it,
            Some(inner) => ExprKind::Op(Op { ty, ..op("cast", span, vec![inner]) }),
        })
    }

    fn record(&mut self) -> Res<ExprKind> {
        let name = self.name("a type")?;
        let field = |parser: &mut Self| Ok((parser.name("a field")?, parser.expect("=").and_then(|()| parser.expr())?));
        let (names, args) = self.within(["{", "}"], field)?.into_iter().unzip();
        Ok(ExprKind::Op(Op { names, ty: Some(Type::Named(name.clone())), ..op("record", name.span, args) }))
    }

    fn conditional(&mut self) -> Res<ExprKind> {
        let (span, on) = (self.advance().span, self.expr()?);
        let arm = |is: &str, value| Arm { is: Name { it: is.into(), span }, body: vec![value] };
        let then = arm("true", self.expect("then").and_then(|()| self.expr())?);
        let otherwise = arm("false", self.expect("else").and_then(|()| self.operand(Class::Else))?);
        Ok(ExprKind::Case(Branches { on, arms: vec![then, otherwise] }))
    }

    /// `case e of (A => a) (_ => b)` or `merge x (A -> a) (B -> b)`.
    fn choice(&mut self) -> Res<ExprKind> {
        let (is_merge, span) = (self.advance().text == "merge", self.ahead(0).span);
        let on = if is_merge { ExprKind::Var(self.name("a variable")?).at(span) } else { self.expr()? };
        if !is_merge {
            self.expect("of")?;
        }
        let mut arms = Vec::new();
        while arms.is_empty() || self.at(&["("]) {
            let is = self.expect("(").and_then(|()| self.name("a constructor"))?;
            if !self.eat("->") {
                self.expect("=>")?;
            }
            arms.push(Arm { is, body: vec![self.expr()?] });
            self.expect(")")?;
        }
        Ok(if is_merge { ExprKind::Merge } else { ExprKind::Case }(Branches { on, arms }))
    }

    /// `$0`.
    fn bound(&mut self) -> Res<Name> {
        let start = self.ahead(0).span;
        let level: usize = self.expect("$").and_then(|()| self.integer())?;
        Ok(Name { it: format!("${level}").into(), span: self.since(start) })
    }

    /// `[for $0 in 0..2: e]`, or `(forall …)` or `(exists …)` likewise.
    fn repetition(&mut self) -> Res<ExprKind> {
        let (closer, kind) =
            (if self.advance().text == "[" { "]" } else { ")" }, self.name("`for`, `forall` or `exists`")?);
        let binders = self.separated(",", |parser| {
            let name = parser.bound()?;
            parser.expect("in")?;
            if parser.at(&["", ":"]) || parser.at(&["", ","]) {
                return Ok(Binder { name, range: None, ty: Some(parser.ty()?) });
            }
            Ok(Binder {
                name,
                range: Some([parser.expr()?, parser.expect("..").and_then(|()| parser.expr())?]),
                ty: None,
            })
        })?;
        let outer = self.rank;
        self.rank = if kind.it == "for" { binders.len() } else { outer };
        let body = self.expect(":").and_then(|()| self.expr())?;
        self.rank = outer;
        self.expect(closer).map(|()| ExprKind::Loop(Loop { kind, binders, body }))
    }
}
