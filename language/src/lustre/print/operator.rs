//! How constants and operators are written.

use super::{Notation, Piece, Spelling};
use crate::op::Form;
use crate::precedence::{ATOM, Class};
use crate::{Dialect, IntType, Op, Type, Value, View, join, template};

impl Notation<'_> {
    fn signed(&self, text: String) -> Piece {
        Piece { level: if text.starts_with('-') { Class::Neg.level(self.binding()) } else { ATOM }, text }
    }

    fn cast(&self, operand: Piece, ty: &Type) -> Piece {
        let name = if let Type::Bits(_) = ty { ty.to_string().replace('<', "@<") } else { self.ty(ty, None) };
        let prefixed = ty.is_integer() || name == "real";
        if self.dialect == Dialect::Velus || !prefixed {
            Piece::atom(format!("({} : {name})", operand.enclosed()))
        } else {
            let class = if name == "int" || name == "real" { Class::Cast } else { Class::SizedCast };
            let cast = self.prefix(class, Piece::atom(operand.enclosed()), |a| format!("{name} {a}"));
            // Where it binds most loosely, it would take in all that follows.
            if cast.level < Class::Else.level(self.dialect) { Piece::atom(cast.enclosed()) } else { cast }
        }
    }

    /// An undefined value.
    pub(super) fn nil(&self, ty: &Type) -> Piece {
        Piece::atom(format!("(? : {})", self.ty(ty, None)))
    }

    /// A constant.
    pub fn constant(&self, value: &Value, ty: &Type) -> Piece {
        let plain = *ty == self.dialect.int(self.numbers) || *ty == self.dialect.real(self.numbers);
        let like_c = self.dialect == Dialect::Velus;
        let cell = || value.display(ty).to_string();
        match value.view() {
            View::Undefined(_) => self.nil(ty),
            View::Aggregate(parts) => {
                let repeated = self.foreign.is_none()
                    && matches!(ty, Type::Array(_))
                    && parts.len() > 1
                    && parts.iter().all(|part| *part == parts[0]);
                let shown = parts.iter().zip(ty.parts()).take(if repeated { 1 } else { parts.len() });
                let operands = shown.map(|(part, ty)| self.constant(part, ty)).collect();
                self.op(if repeated { Op::Repeat } else { Op::Build }, ty, operands, || ty.clone())
            }
            _ if ty.is_numeric()
                && let Some(number) = self.foreign_number(value, ty) =>
            {
                number
            }
            View::Int(IntType::I64, i64::MIN) if !self.dialect.traits().models => {
                self.cast(Piece::atom("9223372036854775808ULL"), ty)
            }
            View::Int(IntType::I32, bits) if like_c && bits == i64::from(i32::MIN) => {
                self.cast(self.signed(cell()), ty)
            }
            View::Int(IntType::U32, _) if !self.dialect.traits().models => Piece::atom(cell() + "U"),
            View::Int(IntType::I64, _) if !self.dialect.traits().models => self.signed(cell() + "LL"),
            View::Int(IntType::U64, _) if !self.dialect.traits().models => Piece::atom(cell() + "ULL"),
            _ if ty.is_integer() && !plain => self.cast(self.signed(cell()), ty),
            _ if let Type::Abstract(name) = ty => self.closed(format!("{name} {{ id = {} }}", cell())),
            View::F32(_) | View::F64(_) | View::Rational(_) => {
                let suffix = if matches!(value.view(), View::F32(_)) && !plain { "f" } else { "" };
                let literal = |digits: &str| match digits.split_once('e') {
                    _ if digits.contains('.') => self.signed(format!("{digits}{suffix}")),
                    Some((mantissa, exponent)) => self.signed(format!("{mantissa}.0e{exponent}{suffix}")),
                    None => self.signed(format!("{digits}.0{suffix}")),
                };
                let cell = cell();
                let number = match (cell.split_once('/'), cell.strip_suffix("inf")) {
                    (Some((above, below)), _) => self.between(Class::Product, literal(above), "/", literal(below)),
                    (_, Some(sign)) => self.between(Class::Product, literal(&format!("{sign}1")), "/", literal("0")),
                    _ if cell == "nan" => self.between(Class::Product, literal("0"), "/", literal("0")),
                    _ => literal(&cell),
                };
                if plain || !suffix.is_empty() { number } else { self.cast(number, ty) }
            }
            _ => self.signed(cell()),
        }
    }

    /// A number as the tool writes its digits, if it has a way of its own.
    fn foreign_number(&self, value: &Value, ty: &Type) -> Option<Piece> {
        let (spelling, cell) = (self.foreign?.of_literal(ty)?, value.display(ty).to_string());
        let mut digits = cell.trim_start_matches('-').to_owned();
        if ty.is_real() && !digits.contains('.') {
            digits = digits.replace('e', ".0e");
        }
        let literal = Piece::atom(template::fill(spelling, &["digits"], &[&digits]));
        Some(if cell.starts_with('-') { self.op(Op::Neg, ty, vec![literal], || ty.clone()) } else { literal })
    }

    /// A constant with no parentheses around its parts, as its declaration has it.
    pub fn literal(&self, value: &Value, ty: &Type) -> String {
        let parts = value.parts().iter().zip(ty.parts()).map(|(part, ty)| Piece::atom(self.literal(part, ty)));
        match self.foreign.is_some() && ty.is_aggregate() {
            true => self.op(Op::Build, ty, parts.collect(), || ty.clone()).text,
            false => self.constant(value, ty).text,
        }
    }

    fn between(&self, class: Class, left: Piece, word: &str, right: Piece) -> Piece {
        self.infix(class, [left, right], |mut text, right| {
            text.extend([" ", word, " ", right]);
            text
        })
    }

    /// An operator whose result is of type `ty`. `first` gives the type of its first operand.
    pub fn op(&self, op: Op, ty: &Type, operands: Vec<Piece>, first: impl FnOnce() -> Type) -> Piece {
        let (first, kind2) = (std::cell::LazyCell::new(first), self.dialect.traits().models);
        if let Some(spelling) = self.foreign.and_then(|spellings| spellings.of_operator(op, &first)) {
            // A cast is spelled by the type of its operand, so as one to the other sort of number.
            if op == Op::Cast && *first == *ty {
                return Piece::loose(self.items(operands));
            }
            let (mut operands, words) = (operands.into_iter(), Vec::from_iter(spelling.split(' ')));
            let mut next = || operands.next().unwrap_or_else(|| Piece::atom("?"));
            match (op.row().form, &words[..]) {
                _ if self.encloses() => {}
                (Form::Infix(class, _), ["{a}", word, "{b}"]) => return self.between(class, next(), word, next()),
                (Form::Quotient, ["{a}", word, "{b}"]) => return self.between(Class::Product, next(), word, next()),
                (Form::Prefix(class, _), [word, "{a}"]) => {
                    return self.prefix(class, next(), |a| format!("{word} {a}"));
                }
                _ => {}
            }
            let mut operands = operands.map(Piece::enclosed);
            let [a, b, c] = [(); 3].map(|()| operands.next().unwrap_or_default());
            return Piece::loose(template::fill(spelling, &["a", "b", "c", "type"], &[&a, &b, &c, &self.ty(ty, None)]));
        }
        let mut operands = operands.into_iter();
        let mut next = || operands.next().unwrap_or_else(|| Piece::atom("?"));
        match op.row().form {
            Form::Prefix(class, words) => self.prefix(class, next(), |a| format!("{}{a}", words[usize::from(kind2)])),
            Form::Logical(class, word, ..) if *ty == Type::Bool => self.between(class, next(), word, next()),
            Form::Infix(class, words) | Form::Logical(_, _, class, words) => {
                self.between(class, next(), words[usize::from(kind2)], next())
            }
            Form::Quotient => {
                let word = if ty.is_integer() && self.dialect != Dialect::Velus { "div" } else { "/" };
                self.between(Class::Product, next(), word, next())
            }
            Form::Call(word) => self.closed(format!("{word}({})", self.items(operands))),
            Form::Cast if op == Op::Floor && !kind2 => self.closed(format!("floor({})", self.items(operands))),
            Form::Cast => self.cast(next(), ty),
            Form::Build => self.closed(self.aggregate(ty, operands)),
            Form::Repeat if self.spells(Spelling::Repetition) => {
                let a = format!("({})", self.items(operands));
                let elements = join(std::iter::repeat_n(&a, ty.arity()), ", ");
                self.closed(self.fill(Spelling::Repetition, &[&a, &ty.arity().to_string(), &elements]))
            }
            Form::Repeat => self.postfix(Class::Repeat, next(), |a| format!("{a}^{}", ty.arity())),
            Form::Select { update } => {
                let whole = next();
                let (selector, is_named) = match op {
                    Op::Field(n) | Op::WithField(n) => {
                        (first.fields()[n as usize].name.to_string(), first.selector(n as usize).starts_with('.'))
                    }
                    Op::Slice { first, step } => {
                        let stride = if step.abs() == 1 { String::new() } else { format!(" step {step}") };
                        (format!("{first}..{}{stride}", Op::sliced(first, step, ty.arity() - 1)), false)
                    }
                    _ => (self.item(next()), false),
                };
                self.selection(whole, &selector, is_named, update.then(|| self.item(next())))
            }
        }
    }

    /// An array, a record or a tuple of these parts.
    fn aggregate(&self, ty: &Type, parts: impl Iterator<Item = Piece>) -> String {
        let Type::Record(record) = ty else { return format!("[{}]", self.items(parts)) };
        let Some(name) = &record.name else { return format!("'({})", self.items(parts)) };
        let fields =
            record.fields.iter().zip(parts).map(|(field, part)| format!("{} = {}", field.name, self.item(part)));
        match self.spells(Spelling::ReversedRecord) {
            true => self.fill(Spelling::ReversedRecord, &[name, &join(Vec::from_iter(fields).into_iter().rev(), "; ")]),
            false => self.fill(Spelling::RecordValue, &[name, &join(fields, "; ")]),
        }
    }

    /// A part of `whole`, which is a field if it `is_named`; or `whole` with a `new` value there.
    fn selection(&self, whole: Piece, selector: &str, is_named: bool, new: Option<String>) -> Piece {
        match (new, is_named) {
            (Some(new), true) => {
                self.postfix(Class::Index, whole, |a| self.fill(Spelling::WithField, &[&a, selector, &new]))
            }
            (Some(new), false) => self.postfix(Class::Index, whole, |a| format!("{a}[{selector} := {new}]")),
            (None, true) => {
                // `0^2.x` would begin the number `2.x`.
                let is_glued = whole.text.ends_with(|c: char| c.is_ascii_digit());
                let whole = if is_glued { Piece::atom(whole.enclosed()) } else { whole };
                self.postfix(Class::Field, whole, |a| self.fill(Spelling::Field, &[&a, selector]))
            }
            (None, false) => self.postfix(Class::Index, whole, |a| format!("{a}[{selector}]")),
        }
    }
}
