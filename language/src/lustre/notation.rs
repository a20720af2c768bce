//! How types, constants and operators are written. The printers of all the stages share this.

use crate::precedence::{ATOM, Class};
use crate::{
    Cases, Clock, Dialect, FloatType, IntType, Numbers, Op, Range, Tag, Type, Value, Var, Vars, View, join, put,
};

/// Choices among spellings that mean the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// Put parentheses around every operand that has an operator, so that no binding rule matters.
    pub full_parentheses: bool,
    /// Leave out the `when`s around a constant wherever they can be inferred.
    pub infer_sampling: bool,
    /// How a boolean `merge` is written.
    pub merge: MergeStyle,
    /// `whenot c` rather than `when not c`.
    pub whenot: bool,
    /// `when e on c` rather than `e when c`.
    pub when_on: bool,
    /// `:: . on c` in declarations rather than `when c`.
    pub full_clocks: bool,
    /// `int32` and `double` rather than `int` and `real`, and `uint` and `float` too, in the `velus` dialect.
    pub other_type_names: bool,
    /// Declare the first constants, and aliases for their types, after the nodes.
    pub declarations: bool,
    /// `do var … in … done` rather than `var … let … tel`.
    pub do_blocks: bool,
}

/// The spellings of `merge`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MergeStyle {
    /// `merge c (true -> a) (false -> b)`.
    #[default]
    Arrows,
    /// `merge c (true => a) (false => b)`.
    DoubleArrows,
    /// `merge(c; a; b)`.
    Enclosed,
    /// `merge c a b`.
    Juxtaposed,
}

/// A dialect and a style to write in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notation {
    /// The rules by which the text will be read.
    pub dialect: Dialect,
    /// What `int` and `real` will mean.
    pub numbers: Numbers,
    /// The spellings to use.
    pub style: Style,
}

/// The text of an expression, which knows where it needs parentheses.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The text, without parentheses around it.
    pub text: String,
    level: u8,
}

impl Piece {
    /// Text that never needs parentheses.
    pub fn atom(text: impl Into<String>) -> Piece {
        Piece { text: text.into(), level: ATOM }
    }

    /// Text that needs parentheses as any operand.
    pub fn loose(text: String) -> Piece {
        Piece { text, level: 0 }
    }

    /// The text, in parentheses unless it is an atom.
    pub fn enclosed(self) -> String {
        if self.level == ATOM { self.text } else { format!("({})", self.text) }
    }
}

fn texts(pieces: Vec<Piece>) -> String {
    join(pieces.into_iter().map(|piece| piece.text), ", ")
}

impl Notation {
    fn operand(&self, piece: Piece, loosest: u8) -> String {
        let postfix = piece.level >= Class::Field.level(self.dialect) && self.dialect != Dialect::V6;
        if piece.level >= loosest && (!self.style.full_parentheses || postfix) { piece.text } else { piece.enclosed() }
    }

    pub(super) fn infix(&self, class: Class, left: Piece, operator: &str, right: Piece) -> Piece {
        let (before, after) = class.operands(self.dialect);
        // Comparisons do not chain in every tool.
        let chained = matches!(class, Class::Equality | Class::Order) && self.dialect != Dialect::Velus;
        let mut text = self.operand(left, before + u8::from(chained));
        text.extend([" ", operator, " ", &self.operand(right, after)]);
        Piece { text, level: class.level(self.dialect) }
    }

    pub(super) fn prefix(&self, class: Class, operator: &str, operand: Piece) -> Piece {
        let level = class.level(self.dialect);
        let chained = matches!(class, Class::Else | Class::Quantifier);
        Piece { text: format!("{operator}{}", self.operand(operand, level + u8::from(!chained))), level }
    }

    fn postfix(&self, class: Class, operand: Piece, suffix: &str) -> Piece {
        let level = class.level(self.dialect);
        Piece { text: self.operand(operand, level) + suffix, level }
    }

    /// `operand when test`.
    pub fn when(&self, operand: Piece, test: &str) -> Piece {
        if self.style.when_on {
            return Piece::loose(format!("when {} on {test}", operand.enclosed()));
        }
        self.sampled(operand, test)
    }

    fn sampled(&self, operand: Piece, test: &str) -> Piece {
        match test.strip_prefix("not ") {
            Some(var) if self.style.whenot => self.postfix(Class::When, operand, &format!(" whenot {var}")),
            _ => self.postfix(Class::When, operand, &format!(" when {test}")),
        }
    }

    /// `if`, or `case` if the condition's type `ty` is an enumeration.
    pub fn case(&self, condition: Piece, ty: &Type, arms: Cases<Piece>) -> Piece {
        if *ty != Type::Bool {
            let arm = |(tag, arm): (Option<Tag>, &Piece)| {
                format!("({} => {})", tag.map_or("_", |tag| ty.constructor(tag)), arm.text)
            };
            return Piece::loose(format!("case {} of {}", condition.text, join(arms.labelled().map(arm), " ")));
        }
        let [otherwise, then] = <[Piece; 2]>::try_from(arms.into_arms()).expect("`if` has two arms");
        let head = format!("if {} then {} else ", self.operand(condition, 0), self.operand(then, 0));
        self.prefix(Class::Else, &head, otherwise)
    }

    /// `merge` with labelled branches, one for each constructor of `var` in order.
    pub fn merge(&self, var: &Var, branches: Vec<Piece>) -> Piece {
        let arrow = if self.style.merge == MergeStyle::DoubleArrows { "=>" } else { "->" };
        let arms = var
            .ty
            .tags()
            .zip(branches)
            .map(|(tag, branch)| format!("({} {arrow} {})", var.ty.constructor(tag), branch.text));
        let mut arms: Vec<String> = arms.collect();
        if var.ty == Type::Bool {
            arms.reverse();
        }
        Piece::loose(format!("merge {} {}", var.name, arms.join(" ")))
    }

    /// The comments that state the dialect, and the declarations of these enumerations and records.
    pub fn preamble(&self, types: &[Type]) -> String {
        let mut text = format!("--@dialect {}\n", self.dialect);
        if self.dialect.traits().models && self.numbers == Numbers::Machine {
            text.push_str("--@numbers machine\n");
        }
        if self.dialect == Dialect::Heptagon {
            text.push_str("--@syntax lustre\n");
        }
        for ty in types {
            let definition = match ty {
                Type::Enum(enumeration) if self.dialect == Dialect::Velus => {
                    format!("| {}", join(&enumeration.constructors, " | "))
                }
                Type::Enum(enumeration) => format!("enum {{ {} }};", join(&enumeration.constructors, ", ")),
                Type::Record(record) => {
                    let fields =
                        record.fields.iter().map(|f| format!("{}: {}", f.name, self.ty(&f.ty, f.range.as_deref())));
                    format!("struct {{ {} }};", join(fields, "; "))
                }
                _ => continue,
            };
            put!(text, "\ntype {ty} = {definition}\n");
        }
        text
    }

    /// `keyword`, and a line for each declaration; nothing if there is none.
    pub fn section<'v>(&self, keyword: &str, declared: impl IntoIterator<Item = &'v Var>, vars: &Vars) -> String {
        let lines: String = declared.into_iter().map(|var| format!("  {};\n", self.declaration(var, vars))).collect();
        if lines.is_empty() { lines } else { format!("{keyword}\n{lines}") }
    }

    /// A type, with its subrange.
    pub fn ty(&self, ty: &Type, range: Option<&Range>) -> String {
        let other = self.style.other_type_names && self.dialect == Dialect::Velus;
        match (ty, range) {
            (Type::Array(array), _) => format!("{}^{}", self.ty(&array.element, range), array.size),
            (Type::Record(tuple), _) if tuple.name.is_none() => {
                format!("[{}]", join(tuple.fields.iter().map(|field| self.ty(&field.ty, field.range.as_deref())), ", "))
            }
            (_, Some(range)) => format!("subrange {range} of int"),
            (Type::Int(IntType::U32), _) if other => "uint".to_owned(),
            (Type::Float(FloatType::F32), _) if other => "float".to_owned(),
            (Type::Float(FloatType::F64), _) if other => "double".to_owned(),
            _ if !other && *ty == self.dialect.int(self.numbers) => "int".to_owned(),
            _ if *ty == self.dialect.real(self.numbers) => "real".to_owned(),
            _ => ty.to_string(),
        }
    }

    /// `x: int when c`.
    pub fn declaration(&self, var: &Var, vars: &Vars) -> String {
        let constant = if var.role == crate::Role::Parameter { "const " } else { "" };
        let mut text = format!("{constant}{}: {}", var.name, self.ty(&var.ty, var.range.as_deref()));
        match var.clock {
            Clock::Base => text,
            clock if self.style.full_clocks => {
                put!(text, " :: {}", vars.clock_text(clock).replace(" on not ", " onot "));
                text
            }
            Clock::On(x, tag) => self.sampled(Piece::atom(text), &vars.test_text(x, tag)).text,
        }
    }

    /// `(inputs) returns (outputs)`.
    pub fn signature(&self, vars: &Vars) -> String {
        let list = |list: &[Var]| join(list.iter().map(|var| self.declaration(var, vars)), "; ");
        format!("({}) returns ({})", list(vars.inputs()), list(vars.outputs()))
    }

    fn signed(&self, text: String) -> Piece {
        Piece { level: if text.starts_with('-') { Class::Neg.level(self.dialect) } else { ATOM }, text }
    }

    fn cast(&self, operand: Piece, ty: &Type) -> Piece {
        let name = self.ty(ty, None);
        let prefixed = ty.is_integer() || name == "real";
        if self.dialect == Dialect::Velus || !prefixed {
            Piece::atom(format!("({} : {name})", operand.enclosed()))
        } else {
            self.prefix(Class::Cast, &format!("{name} "), Piece::atom(operand.enclosed()))
        }
    }

    /// A constant.
    pub fn constant(&self, value: &Value, ty: &Type) -> Piece {
        let plain = *ty == self.dialect.int(self.numbers) || *ty == self.dialect.real(self.numbers);
        let like_c = self.dialect == Dialect::Velus;
        let cell = || value.display(ty).to_string();
        match value.view() {
            View::Undefined(_) => Piece::atom("nil"),
            View::Aggregate(parts) => {
                let repeated =
                    matches!(ty, Type::Array(_)) && parts.len() > 1 && parts.iter().all(|part| *part == parts[0]);
                let shown = parts.iter().zip(ty.parts()).take(if repeated { 1 } else { parts.len() });
                let operands = shown.map(|(part, ty)| self.constant(part, ty)).collect();
                self.op(if repeated { Op::Repeat } else { Op::Build }, ty, operands, || ty.clone())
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
            View::Int(..) if !plain => self.cast(self.signed(cell()), ty),
            View::F32(_) | View::F64(_) | View::Rational(_) => {
                let suffix = if matches!(value.view(), View::F32(_)) && !plain { "f" } else { "" };
                let literal = |digits: &str| match digits.split_once('e') {
                    _ if digits.contains('.') => self.signed(format!("{digits}{suffix}")),
                    Some((mantissa, exponent)) => self.signed(format!("{mantissa}.0e{exponent}{suffix}")),
                    None => self.signed(format!("{digits}.0{suffix}")),
                };
                let cell = cell();
                let number = match (cell.split_once('/'), cell.strip_suffix("inf")) {
                    (Some((above, below)), _) => self.infix(Class::Product, literal(above), "/", literal(below)),
                    (_, Some(sign)) => self.infix(Class::Product, literal(&format!("{sign}1")), "/", literal("0")),
                    _ if cell == "nan" => self.infix(Class::Product, literal("0"), "/", literal("0")),
                    _ => literal(&cell),
                };
                if plain || !suffix.is_empty() { number } else { self.cast(number, ty) }
            }
            _ => self.signed(cell()),
        }
    }

    fn binary(&self, op: Op, ty: &Type) -> (Class, &'static str) {
        let kind2 = self.dialect.traits().models;
        let logical = *ty == Type::Bool;
        match op {
            Op::Add => (Class::Sum, "+"),
            Op::Sub => (Class::Sum, "-"),
            Op::Mul => (Class::Product, "*"),
            Op::Div | Op::DivEuclid | Op::BvDiv if ty.is_integer() && self.dialect != Dialect::Velus => {
                (Class::Product, "div")
            }
            Op::Div | Op::DivEuclid | Op::BvDiv => (Class::Product, "/"),
            Op::Mod | Op::ModEuclid | Op::BvMod => (Class::Product, "mod"),
            Op::And if logical => (Class::And, "and"),
            Op::Or if logical => (Class::Or, "or"),
            Op::Xor => (Class::Xor, if logical { "xor" } else { "lxor" }),
            Op::And => (Class::BitAnd, if kind2 { "&&" } else { "land" }),
            Op::Or => (Class::BitOr, if kind2 { "||" } else { "lor" }),
            Op::Implies => (Class::Implies, "=>"),
            Op::Shl | Op::BvShl => (Class::Shift, if kind2 { "lsh" } else { "lsl" }),
            Op::Shr | Op::BvShr => (Class::Shift, if kind2 { "rsh" } else { "lsr" }),
            Op::Eq => (Class::Equality, "="),
            Op::Ne => (Class::Equality, "<>"),
            Op::Lt => (Class::Order, "<"),
            Op::Le => (Class::Order, "<="),
            Op::Gt => (Class::Order, ">"),
            Op::Ge => (Class::Order, ">="),
            _ => (Class::Concat, "|"),
        }
    }

    /// An operator whose result is of type `ty`. `first` gives the type of its first operand.
    pub fn op(&self, op: Op, ty: &Type, operands: Vec<Piece>, first: impl FnOnce() -> Type) -> Piece {
        let kind2 = self.dialect.traits().models;
        match (op, ty) {
            (Op::AtMostOne, _) => return Piece::atom(format!("#({})", texts(operands))),
            (Op::Nor, _) => return Piece::atom(format!("nor({})", texts(operands))),
            (Op::Floor, _) if !kind2 => return Piece::atom(format!("floor({})", texts(operands))),
            (Op::Build, Type::Record(record)) => {
                let Some(name) = &record.name else { return Piece::atom(format!("'({})", texts(operands))) };
                let fields =
                    record.fields.iter().zip(operands).map(|(field, part)| format!("{} = {}", field.name, part.text));
                return Piece::atom(format!("{name} {{ {} }}", join(fields, "; ")));
            }
            (Op::Build, _) => return Piece::atom(format!("[{}]", texts(operands))),
            _ => {}
        }
        let mut operands = operands.into_iter();
        let mut next = || operands.next().unwrap_or_else(|| Piece::atom("?"));
        let a = next();
        match op {
            Op::Neg => self.prefix(Class::Neg, "-", a),
            Op::Not => self.prefix(Class::Not, "not ", a),
            Op::BitNot => self.prefix(Class::BitNot, if kind2 { "!" } else { "lnot " }, a),
            Op::Cast | Op::Floor => self.cast(a, ty),
            Op::Repeat => self.postfix(Class::Repeat, a, &format!("^{}", ty.arity())),
            Op::Field(position) => match first().selector(position as usize) {
                // `0^2.x` would begin the number `2.x`.
                field if field.starts_with('.') && a.text.ends_with(|c: char| c.is_ascii_digit()) && a.level < ATOM => {
                    self.postfix(Class::Field, Piece::atom(a.enclosed()), &field)
                }
                field => self.postfix(if field.starts_with('.') { Class::Field } else { Class::Index }, a, &field),
            },
            Op::WithField(position) => {
                let field = ty.selector(position as usize);
                self.postfix(Class::Index, a, &format!("[{} := {}]", field.trim_matches(['.', '[', ']']), next().text))
            }
            Op::Index | Op::IndexOrLast => self.postfix(Class::Index, a, &format!("[{}]", next().text)),
            Op::WithIndex | Op::WithIndexWithin => {
                self.postfix(Class::Index, a, &format!("[{} := {}]", next().text, next().text))
            }
            Op::Slice { first, step } => {
                let stride = if step.abs() == 1 { String::new() } else { format!(" step {step}") };
                self.postfix(
                    Class::Index,
                    a,
                    &format!("[{first}..{}{stride}]", Op::sliced(first, step, ty.arity() - 1)),
                )
            }
            _ => {
                let (class, operator) = self.binary(op, ty);
                self.infix(class, a, operator, next())
            }
        }
    }
}
