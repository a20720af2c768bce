//! Operands: names, literals, lists, calls, `merge` and `case`.

use sheen_language::{Dialect, Op};

use super::{CHECKERS, KIND2, NOT_JKIND, NOT_LUSTREC, NOT_VELUS, Parse, Parser, V6, VELUS, VELUS_KIND2};
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

impl Parser<'_, '_> {
    /// An operand. Unless `applied`, a variable before `(` is not called: it is a branch of `merge c a (b)`.
    pub(super) fn primary(&mut self, applied: bool) -> Parse<Expr> {
        let start = self.peek();
        let next = self.ahead(1).text;
        let declared = if applied { self.begins_with_name() } else { self.is_declared(0) };
        let kind = match start.text {
            _ if start.kind == Kind::Number => self.number(),
            "true" | "false" => ExprKind::Name(self.ident()),
            "?" if next == ":" => ExprKind::Name(self.ident()),
            "(" => return self.parenthesized(),
            "[" => {
                self.eat_of("[", NOT_VELUS);
                let elements = self.separated(",", Self::expr)?;
                self.expect("]")?;
                ExprKind::Array(elements)
            }
            "'" if next == "(" => {
                self.eat_of("'", KIND2);
                ExprKind::Tuple(self.arguments()?)
            }
            "::" => {
                self.advance();
                ExprKind::Mode(self.separated("::", |parser| parser.name("the name of a mode"))?)
            }
            "{" => return self.refuse("maps and sets; a tuple is written `'(a, b)`"),
            "#" => self.builtin(Op::AtMostOne, &[Dialect::Velus, Dialect::V6])?,
            _ if !self.is_name(0) => return Err(self.expected("an expression")),
            "merge" if !declared => self.merge()?,
            "case" if !declared => self.case()?,
            "nor" if !declared && next == "(" => self.builtin(Op::Nor, V6)?,
            // To LustreC, it is a function of a library.
            "floor" if !declared && next == "(" && self.dialect != Dialect::Lustrec => {
                self.builtin(Op::Floor, CHECKERS)?
            }
            "fbyn" if !declared && next == "(" => self.fbyn()?,
            "condact" if !declared && next == "(" => self.condact()?,
            "any" | "choose" if !declared && matches!(next, "{" | "@") => self.choice()?,
            "map" if !declared && next == "[" => return self.refuse("maps and sets"),
            "match" if !declared && self.is_name(1) => return self.refuse("datatypes"),
            "map" | "set" if !declared && next == "@" => return self.refuse("maps and sets"),
            "last" if self.is_name(1) && (!declared || (applied && self.is_value(1) && !self.begins_operand(2))) => {
                self.advance();
                ExprKind::Last(self.ident())
            }
            "map" | "mapi" | "fold" | "foldi" | "mapfold" if next == "<<" && self.at_sizes() => self.iterator()?,
            _ if matches!(next, "<<" | "@") => self.applied()?,
            _ if next == "(" && (applied || self.nodes.contains(start.text)) => self.applied()?,
            _ if next == "{" && self.ahead(3).text != ":=" => {
                let ty = TypeExpr::Named(self.ident());
                self.record(ty)?
            }
            _ => ExprKind::Name(self.ident()),
        };
        Ok(kind.at(self.since(start.span)))
    }

    /// A name with its static arguments, and then the arguments of a call or the fields of a record.
    fn applied(&mut self) -> Parse<ExprKind> {
        let callee = self.callee()?;
        if self.at("{") {
            let types = callee
                .statics
                .into_iter()
                .filter_map(|arg| if let StaticArg::Type(ty) = arg { Some(ty) } else { None });
            return self.record(TypeExpr::Applied(callee.name, types.collect()));
        }
        let call = Call::new(callee, self.arguments()?);
        Ok(ExprKind::Call(Box::new(Call { restart: self.every()?, ..call })))
    }

    fn begins_operand(&self, n: usize) -> bool {
        self.is_value(n) || self.ahead(n).kind == Kind::Number || matches!(self.ahead(n).text, "(" | "true" | "false")
    }

    fn number(&mut self) -> ExprKind {
        let text = self.advance().text;
        let hex = text.starts_with("0x") || text.starts_with("0X");
        if hex {
            self.only(VELUS_KIND2);
        }
        if text.ends_with(['u', 'U', 'l', 'L']) || (!hex && text.ends_with(['f', 'F'])) {
            self.only(VELUS);
        }
        ExprKind::Number(text.into())
    }

    pub(super) fn arguments(&mut self) -> Parse<Vec<Expr>> {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(Vec::new());
        }
        let arguments = self.separated(",", Self::expr)?;
        self.expect(")").map(|()| arguments)
    }

    fn builtin(&mut self, op: Op, tools: super::Tools) -> Parse<ExprKind> {
        self.only(tools);
        Ok(ExprKind::Op(op, self.ident(), self.arguments()?))
    }

    /// Whether `(keyword f every` or `(keyword (restart` comes next.
    fn at_modifier(&self, keyword: &str) -> bool {
        let is_node = self.nodes.contains(self.ahead(2).text) || !self.variables.contains(keyword);
        let named = matches!(self.ahead(3).text, "every" | "@" | "<<") && is_node;
        let nested = self.ahead(2).text == "(" && self.ahead(3).text == "restart";
        self.at("(") && self.ahead(1).text == keyword && (named || nested)
    }

    fn parenthesized(&mut self) -> Parse<Expr> {
        let start = self.peek().span;
        if self.at_modifier("restart") || self.at_modifier("activate") {
            let call = self.call()?;
            return Ok(ExprKind::Call(Box::new(call)).at(self.since(start)));
        }
        self.advance();
        let mut list = self.separated(",", Self::expr)?;
        let cast = (list.len() == 1 && self.eat_of(":", VELUS_KIND2)).then(|| self.type_expr()).transpose()?;
        self.expect(")")?;
        let span = self.since(start);
        Ok(match cast {
            _ if list.len() > 1 => ExprKind::List(list).at(span),
            Some(ty) => ExprKind::Cast(list.remove(0), ty).at(span),
            None => Expr { span, ..list.remove(0) },
        })
    }

    /// A node, restarted or activated or neither, and its arguments.
    fn call(&mut self) -> Parse<Call> {
        let mut call = if self.at_modifier("activate") { self.activated()? } else { self.restarted()? };
        call.args = self.arguments()?;
        Ok(call)
    }

    /// `f` or `(restart f every r)`.
    fn restarted(&mut self) -> Parse<Call> {
        let restarts = self.eat_of("(", VELUS_KIND2);
        if restarts {
            self.expect("restart")?;
        }
        let mut call = Call::new(self.callee()?, Vec::new());
        if restarts {
            self.expect("every")?;
            call.restart = Some(self.expr()?);
            self.expect(")")?;
        }
        Ok(call)
    }

    /// `(activate f every c initial default d restart every r)`.
    fn activated(&mut self) -> Parse<Call> {
        self.only(KIND2);
        self.position += 2;
        let mut call = self.restarted()?;
        self.expect("every")?;
        let condition = self.expr()?;
        let mut defaults = Vec::new();
        if self.eat("initial") {
            self.expect("default")?;
            defaults = self.separated(",", Self::expr)?;
        }
        call.is_clocked = defaults.is_empty();
        call.activation = Some((condition, defaults));
        if call.restart.is_none() && self.eat("restart") {
            self.expect("every")?;
            call.restart = Some(self.expr()?);
        }
        self.expect(")").map(|()| call)
    }

    /// `condact(c, f(args), defaults)`.
    fn condact(&mut self) -> Parse<ExprKind> {
        self.only(CHECKERS);
        self.position += 2;
        let condition = self.expr()?;
        self.expect(",")?;
        let mut call = self.restarted()?;
        call.args = self.arguments()?;
        let defaults = if self.eat(",") { self.separated(",", Self::expr)? } else { Vec::new() };
        call.activation = Some((condition, defaults));
        self.expect(")").map(|()| ExprKind::Call(Box::new(call)))
    }

    fn record(&mut self, ty: TypeExpr) -> Parse<ExprKind> {
        self.only(NOT_VELUS);
        self.only(NOT_LUSTREC);
        self.advance();
        let base = (self.ahead(1).text == "with").then(|| {
            let base = self.ident();
            self.eat_of("with", V6);
            base.read()
        });
        let fields = self.until("}", |parser| {
            let field = parser.name("the name of a field")?;
            parser.expect("=")?;
            Ok((field, parser.expr()?))
        })?;
        Ok(ExprKind::Record(ty, base, fields))
    }

    /// Whether `(C -> ` or `(C => ` comes next, where `C` is no variable.
    fn at_arm(&self) -> bool {
        let label = self.ahead(1);
        self.at("(")
            && label.kind == Kind::Word
            && matches!(self.ahead(2).text, "->" | "=>")
            && !self.variables.contains(label.text)
    }

    fn arms(&mut self) -> Parse<Vec<Arm>> {
        let mut arms = Vec::new();
        while self.at("(") && matches!(self.ahead(2).text, "->" | "=>") {
            self.advance();
            let label = self.ident();
            if self.advance().text == "=>" {
                self.only(VELUS);
            }
            arms.push((label, self.list()?));
            self.expect(")")?;
        }
        if arms.is_empty() { Err(self.expected("a branch, such as `(true => …)`")) } else { Ok(arms) }
    }

    fn merge(&mut self) -> Parse<ExprKind> {
        self.only(NOT_JKIND);
        let keyword = self.advance().span;
        let enclosed = self.eat_of("(", VELUS_KIND2);
        let var =
            self.name("a variable").map_err(|error| error.help("`merge` tests a variable: name the condition"))?;
        let (then, otherwise) = if enclosed {
            let mut branch = || self.expect(";").and_then(|()| self.list());
            let branches = (branch()?, branch()?);
            self.expect(")")?;
            branches
        } else if self.at_arm() {
            return Ok(ExprKind::Merge(var, self.arms()?));
        } else {
            self.only(VELUS);
            self.descend()?;
            (self.primary(false)?, self.primary(false)?)
        };
        Ok(ExprKind::Merge(var, vec![(Ident::new("true", keyword), then), (Ident::new("false", keyword), otherwise)]))
    }

    /// `a, b` without parentheses.
    fn list(&mut self) -> Parse<Expr> {
        let start = self.peek().span;
        let mut list = self.separated(",", Self::expr)?;
        Ok(if list.len() == 1 { list.remove(0) } else { ExprKind::List(list).at(self.since(start)) })
    }

    fn case(&mut self) -> Parse<ExprKind> {
        self.eat_of("case", VELUS);
        let condition = self.expr()?;
        self.expect("of")?;
        Ok(ExprKind::Case(condition, self.arms()?))
    }
}
