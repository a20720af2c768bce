//! The one table of the operators: the name of each, how it is written, and how it binds.

use crate::Op;
use crate::precedence::Class;

/// What the table has of an operator.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Its name. Stored triggers have these, so none may change.
    pub name: &'static str,
    /// The key by which a target spells it, if one can.
    pub key: Option<&'static str>,
    /// How it is written.
    pub form: Form,
}

/// How an operator is written.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// Before its operand, as Vélus has it and as Kind 2 does.
    Prefix(Class, [&'static str; 2]),
    /// Between its operands, likewise.
    Infix(Class, [&'static str; 2]),
    /// As the first on booleans, and as the second on integers, bit by bit.
    Logical(Class, &'static str, Class, [&'static str; 2]),
    /// `/`; or on integers, outside of Vélus, `div`.
    Quotient,
    /// As a call.
    Call(&'static str),
    /// As a cast.
    Cast,
    /// As its parts, in brackets or braces.
    Build,
    /// `a^n`.
    Repeat,
    /// As a selection from its first operand, which an `update` replaces by its last.
    Select {
        /// Whether it is one.
        update: bool,
    },
}

impl Op {
    /// The operators that a program writes by a sign or a word, in every dialect.
    const WRITTEN: [Op; 26] = {
        use Op::*;
        [
            Neg, Not, BitNot, Cast, Add, Sub, Mul, Div, Mod, And, Or, Xor, Implies, Shl, Shr, Eq, Ne, Lt, Le, Gt, Ge,
            Index, WithIndex, Concat, AtMostOne, Nor,
        ]
    };

    /// Its row of the table.
    #[rustfmt::skip]
    pub fn row(self) -> Row {
        use Form::*;
        let (read, write) = (Select { update: false }, Select { update: true });
        let (name, key, form) = match self {
            Op::Neg             => ("neg",         "neg",        Prefix(Class::Neg, ["-"; 2])),
            Op::Not             => ("not",         "not",        Prefix(Class::Not, ["not "; 2])),
            Op::BitNot          => ("bitnot",      "bit-not",    Prefix(Class::BitNot, ["lnot ", "!"])),
            Op::Cast            => ("cast",        "cast",       Cast),
            Op::Floor           => ("floor",       "cast",       Cast),
            Op::Add             => ("add",         "add",        Infix(Class::Sum, ["+"; 2])),
            Op::Sub             => ("sub",         "sub",        Infix(Class::Sum, ["-"; 2])),
            Op::Mul             => ("mul",         "mul",        Infix(Class::Product, ["*"; 2])),
            Op::Div             => ("div",         "div",        Quotient),
            Op::DivEuclid       => ("diveuclid",   "div",        Quotient),
            Op::BvDiv           => ("bvdiv",       "div",        Quotient),
            Op::Mod             => ("mod",         "mod",        Infix(Class::Product, ["mod"; 2])),
            Op::ModEuclid       => ("modeuclid",   "mod",        Infix(Class::Product, ["mod"; 2])),
            Op::BvMod           => ("bvmod",       "mod",        Infix(Class::Product, ["mod"; 2])),
            Op::And             => ("and",         "and",        Logical(Class::And, "and", Class::BitAnd, ["land", "&&"])),
            Op::Or              => ("or",          "or",         Logical(Class::Or, "or", Class::BitOr, ["lor", "||"])),
            Op::Xor             => ("xor",         "xor",        Logical(Class::Xor, "xor", Class::Xor, ["lxor"; 2])),
            Op::Implies         => ("implies",     "implies",    Infix(Class::Implies, ["=>"; 2])),
            Op::Shl             => ("shl",         "shl",        Infix(Class::Shift, ["lsl", "lsh"])),
            Op::BvShl           => ("bvshl",       "shl",        Infix(Class::Shift, ["lsl", "lsh"])),
            Op::Shr             => ("shr",         "shr",        Infix(Class::Shift, ["lsr", "rsh"])),
            Op::BvShr           => ("bvshr",       "shr",        Infix(Class::Shift, ["lsr", "rsh"])),
            Op::Eq              => ("eq",          "eq",         Infix(Class::Equality, ["="; 2])),
            Op::Ne              => ("ne",          "ne",         Infix(Class::Equality, ["<>"; 2])),
            Op::Lt              => ("lt",          "lt",         Infix(Class::Order, ["<"; 2])),
            Op::Le              => ("le",          "le",         Infix(Class::Order, ["<="; 2])),
            Op::Gt              => ("gt",          "gt",         Infix(Class::Order, [">"; 2])),
            Op::Ge              => ("ge",          "ge",         Infix(Class::Order, [">="; 2])),
            Op::Concat          => ("concat",      "concat",     Infix(Class::Concat, ["|"; 2])),
            Op::AtMostOne       => ("atmostone",   "",           Call("#")),
            Op::Nor             => ("nor",         "",           Call("nor")),
            Op::External(_)     => ("external",    "",           Call("external")),
            Op::Probe { .. }    => ("probe",       "",           Call("probe")),
            Op::Build           => ("build",       "",           Build),
            Op::Repeat          => ("repeat",      "",           Repeat),
            Op::Field(_)        => ("field",       "",           read),
            Op::WithField(_)    => ("withfield",   "",           write),
            Op::Index           => ("index",       "index",      read),
            Op::IndexOrLast     => ("index",       "index",      read),
            Op::WithIndex       => ("withindex",   "with-index", write),
            Op::WithIndexWithin => ("withindex",   "with-index", write),
            Op::Slice { .. }    => ("slice",       "",           read),
        };
        Row { name, key: Some(key).filter(|key| !key.is_empty()), form }
    }

    /// The operator that is written alike in every dialect, and of which [`Op::in_dialect`] makes this one.
    pub fn as_written(self) -> Op {
        let key = self.row().key.filter(|_| self != Op::Floor);
        Op::WRITTEN.into_iter().find(|op| key.is_some() && op.row().key == key).unwrap_or(self)
    }

    /// The written operator of this name, among those that have no field, size or range.
    pub fn named(name: &str) -> Option<Op> {
        Op::WRITTEN.into_iter().chain([Op::Floor]).find(|op| op.row().name == name)
    }

    /// The keys by which a target spells operators.
    pub(crate) fn keys() -> Vec<&'static str> {
        Op::WRITTEN.into_iter().filter_map(|op| op.row().key).collect()
    }

    /// The operator that `word` stands for between two operands, and how it binds.
    pub fn infix(word: &str) -> Option<(Op, Class)> {
        Op::WRITTEN.into_iter().find_map(|op| match op.row().form {
            Form::Logical(class, logical, ..) if word == logical => Some((op, class)),
            Form::Infix(class, words) | Form::Logical(_, _, class, words) => {
                words.contains(&word).then_some((op, class))
            }
            Form::Quotient => matches!(word, "/" | "div").then_some((op, Class::Product)),
            Form::Prefix(..) | Form::Call(_) | Form::Cast | Form::Build | Form::Repeat | Form::Select { .. } => None,
        })
    }
}
