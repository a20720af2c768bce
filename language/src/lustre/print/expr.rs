//! Expressions.

use super::{MergeStyle, PREFIXES, Piece, Printer, Spelling};
use crate::lustre::{Binder, Expr, ExprKind, Loop, LoopKind};
use crate::precedence::Class;
use crate::{Fresh, Name, Op, Range, Tag, Type, Value, VarId, join};

impl Printer<'_> {
    /// Names the variables of a loop, and prints its body.
    pub fn under(&mut self, binders: &[Binder], body: &Expr) -> (Vec<Name>, Piece) {
        let (outer, inner) = (self.binders.len(), self.binders.len() + binders.len());
        if self.spare.len() < inner {
            let names = self.vars.all().iter().map(|var| &var.name).chain(self.program.global_names());
            let mut fresh = Fresh::avoiding(names.chain(self.constants.iter().map(|it| &it.name)));
            self.spare = ["i", "j", "k"].into_iter().cycle().take(inner.max(3)).map(|name| fresh.like(name)).collect();
        }
        self.binders.extend_from_slice(&self.spare[outer..inner]);
        let body = self.expr(body);
        (self.binders.split_off(outer), body)
    }

    /// Prints with every `when`, where the context does not fix the clock.
    pub fn explicitly<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.clock_is_known, false);
        let printed = print(self);
        self.clock_is_known = before;
        printed
    }

    /// An expression between delimiters.
    pub fn item(&mut self, expr: &Expr) -> String {
        let piece = self.expr(expr);
        self.notation.item(piece)
    }

    /// The same, where the context does not fix its clock.
    pub fn condition(&mut self, expr: &Expr) -> String {
        self.explicitly(|this| this.item(expr))
    }

    pub fn commas(&mut self, list: &[Expr]) -> String {
        join(list.iter().map(|expr| self.item(expr)), ", ")
    }

    pub fn list(&mut self, list: &[Expr]) -> Piece {
        match list {
            [single] => self.expr(single),
            _ => Piece::atom(format!("({})", self.commas(list))),
        }
    }

    /// The operand of a keyword. A name is never followed by a parenthesis.
    fn after_keyword(&self, operand: Piece) -> Piece {
        if self.has_keyword_name { Piece::atom(format!("({})", operand.text)) } else { operand }
    }

    /// The branch of `merge x` for `tag`.
    fn branch(&mut self, x: VarId, tag: Tag, list: &[Expr]) -> Piece {
        let outer = self.branch.replace((x, tag));
        let piece = self.list(list);
        self.branch = outer;
        piece
    }

    /// Whether a variable hides a name in the text of a constant.
    fn is_hidden(&self, text: &str) -> bool {
        let words = || text.split(|c: char| c.is_whitespace() || "[]{}(),;=^".contains(c));
        self.hidden.iter().any(|name| words().any(|word| *name == word))
    }

    /// `piece`, which is a constant of type `ty`; or if a variable hides a name in it, the name of a new constant.
    fn reachable(&mut self, piece: Piece, ty: &Type) -> Piece {
        if !self.is_hidden(&piece.text) {
            return piece;
        }
        self.reached.push((piece.text, ty.clone()));
        Piece::atom(self.program.reaching_name(self.reached.len() - 1))
    }

    fn constant(&mut self, value: &Value, ty: &Type) -> Piece {
        self.reachable(self.notation.constant(value, ty), ty)
    }

    pub fn type_of(&self, expr: &Expr) -> Type {
        expr.first_type(self.program, self.vars)
    }

    pub fn expr(&mut self, expr: &Expr) -> Piece {
        let notation = self.notation;
        let spelled =
            |class, construct, operands| notation.infix(class, operands, |a, b| notation.fill(construct, &[&a, b]));
        match &expr.kind {
            // The pass `reset` writes a `nil` of its own, for which another tool may be given any value.
            ExprKind::Const(_, ty) if expr.is_nil() => match notation.foreign {
                Some(_) => self.constant(&Value::default_of(ty), ty),
                None => notation.nil(ty),
            },
            ExprKind::Const(value, ty) => self.constant(value, ty),
            ExprKind::Named(it)
                if notation.spells(Spelling::Constant)
                    && !self.is_hidden(&it.name)
                    && !PREFIXES.contains(&it.name.as_str()) =>
            {
                Piece::atom(it.name.as_str())
            }
            ExprKind::Named(it) => self.constant(&it.value, &it.ty),
            ExprKind::Free(position) => {
                let free = &self.program.free[*position];
                self.reachable(Piece::atom(free.name.as_str()), &free.ty)
            }
            ExprKind::Var(x) => Piece::atom(self.name(*x)),
            ExprKind::Last(x) => Piece::atom(notation.fill(Spelling::Last, &[self.name(*x)])),
            ExprKind::Any(_, ty) => Piece::atom(format!("(any@<{} >)", notation.ty(ty, None))),
            ExprKind::Bound(depth, _) => Piece::atom(self.binders[self.binders.len() - 1 - depth].as_str()),
            ExprKind::Own(array, indices) => {
                Piece::atom(format!("{}[{}]", self.name(*array), join(indices.iter().map(|i| self.expr(i).text), "][")))
            }
            ExprKind::Op(op, ty, operands) => self.op(*op, ty, operands),
            ExprKind::Fby(first, then) if first.iter().all(Expr::is_nil) => self.keyword(Spelling::Pre, then),
            ExprKind::Fby(first, then) => spelled(Class::Fby, Spelling::Fby, [self.list(first), self.list(then)]),
            ExprKind::Arrow(first, then) => spelled(Class::Arrow, Spelling::Arrow, [self.list(first), self.list(then)]),
            ExprKind::When(..)
                if notation.style.infer_sampling && self.clock_is_known && expr.as_slow_constant().is_some() =>
            {
                self.expr(expr.unsampled())
            }
            ExprKind::When(list, x, tag) => {
                let inferable = list.len() > 1 || list[0].as_slow_constant().is_none();
                let sampled = if inferable { self.list(list) } else { self.explicitly(|this| this.list(list)) };
                notation.when(sampled, &notation.test(self.vars, *x, *tag))
            }
            // Kind 2 samples a branch that is on the clock of the variable.
            ExprKind::Merge(x, branches) if notation.dialect.traits().models => {
                self.explicitly(|this| this.merge(*x, branches))
            }
            ExprKind::Merge(x, branches) => self.merge(*x, branches),
            ExprKind::Case(condition, cases) => {
                let (tested, ty) = (self.expr(condition), self.type_of(condition));
                let tested = if ty == Type::Bool { tested } else { self.after_keyword(tested) };
                notation.case(tested, &ty, cases.map(|arm| self.list(arm)))
            }
            ExprKind::Lazy(condition, cases) => {
                let [then, otherwise] = [Tag::TRUE, Tag::FALSE].map(|tag| self.list(cases.select(tag)).enclosed());
                Piece::atom(format!("(when {} then {then} else {otherwise})", self.expr(condition).enclosed()))
            }
            ExprKind::Current(_, held) => self.explicitly(|this| this.keyword(Spelling::Current, held)),
            ExprKind::Call(call) if self.program[call.node].vars.outputs().is_empty() => {
                self.explicitly(|this| this.call(call))
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Iterate(iterate) => self.iterate(iterate),
            ExprKind::Loop(quantifier) => self.quantifier(quantifier),
        }
    }

    /// `pre` or `current`.
    fn keyword(&mut self, construct: Spelling, operand: &[Expr]) -> Piece {
        let (operand, notation) = (self.list(operand), self.notation);
        notation.prefix(Class::Pre, self.after_keyword(operand), |a| notation.fill(construct, &[a]))
    }

    fn op(&mut self, op: Op, ty: &Type, operands: &[Expr]) -> Piece {
        let notation = self.notation;
        if op.reads_element() && notation.spells(Spelling::ConstantIndex) && operands[1].as_slow_constant().is_some() {
            let (array, index) = (self.item(&operands[0]), self.item(operands[1].unsampled()));
            return Piece::loose(notation.fill(Spelling::ConstantIndex, &[&array, &index]));
        }
        let print = |this: &mut Self| operands.iter().map(|operand| this.expr(operand)).collect();
        // Without its `when`, `-(1 when c)` would be read as the constant `-1`.
        let mut pieces: Vec<Piece> = if op.writes_a_constant() { self.explicitly(print) } else { print(self) };
        if matches!(op, Op::BitNot | Op::Cast | Op::Floor) {
            pieces = pieces.into_iter().map(|piece| self.after_keyword(piece)).collect();
        }
        notation.op(op, ty, pieces, || self.type_of(&operands[0]))
    }

    fn quantifier(&mut self, quantifier: &Loop) -> Piece {
        let notation = self.notation;
        let (names, body) = self.under(&quantifier.binders, &quantifier.body);
        let declarations = names.iter().zip(&quantifier.binders).map(|(name, binder)| {
            let int = binder.ty == notation.dialect.int(notation.numbers);
            let bounds = |domain: std::ops::Range<i64>| Range {
                low: Some(domain.start.into()),
                high: Some((domain.end - 1).into()),
            };
            format!("{name}: {}", notation.ty(&binder.ty, binder.domain.clone().filter(|_| int).map(bounds).as_ref()))
        });
        let keyword = if quantifier.kind == LoopKind::Exists { "exists" } else { "forall" };
        notation.prefix(Class::Quantifier, body, |body| format!("{keyword} ({}) {body}", join(declarations, "; ")))
    }

    fn merge(&mut self, x: VarId, branches: &[Vec<Expr>]) -> Piece {
        let (notation, var) = (self.notation, &self.vars[x]);
        if var.ty != Type::Bool || !notation.spells(Spelling::MergeBool) {
            return notation
                .merge(var, var.ty.tags().zip(branches).map(|(tag, branch)| self.branch(x, tag, branch)).collect());
        }
        let [a, b] = [Tag::TRUE, Tag::FALSE].map(|tag| {
            match (self.branch(x, tag, &branches[tag.index()]), &branches[tag.index()][..]) {
                (piece, _) if notation.style.merge != MergeStyle::Juxtaposed => notation.item(piece),
                // `(true -> b)` would be read as a labelled branch, and `f (b)` as a call.
                (piece, [Expr { kind: ExprKind::Const(..), .. }]) => piece.enclosed(),
                (piece, [Expr { kind: ExprKind::Var(_), .. }]) if self.program.node_named(&piece.text).is_none() => {
                    piece.text
                }
                (piece, [Expr { kind: ExprKind::Arrow(..), .. }]) => format!("(({}))", piece.text),
                (piece, _) => format!("({})", piece.text),
            }
        });
        let text = notation.fill(Spelling::MergeBool, &[&var.name, &a, &b]);
        if notation.style.merge == MergeStyle::Enclosed { Piece::atom(text) } else { Piece::loose(text) }
    }
}
