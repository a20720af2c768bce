//! How the text of a construct is made from that of its parts. The printers of all the stages share this.

use super::{Spelling, Spellings, Style};
use crate::precedence::{ATOM, Class};
use crate::{Cases, Dialect, Numbers, Tag, Type, Var, VarId, Vars, join, template};

/// A dialect and a style to write in, or the syntax of another tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notation<'s> {
    /// The rules by which the text will be read.
    pub dialect: Dialect,
    /// What `int` and `real` will mean.
    pub numbers: Numbers,
    /// The spellings to choose.
    pub style: Style,
    /// Those of the tool that will read the text, unless that is Sheen.
    pub foreign: Option<&'s Spellings>,
}

/// The text of an expression, which knows where it needs parentheses.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The text, without parentheses around it.
    pub text: String,
    pub(super) level: u8,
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

impl<'s> Notation<'s> {
    /// The usual spellings of a dialect.
    pub fn new(dialect: Dialect, numbers: Numbers) -> Self {
        Notation { dialect, numbers, style: Style::default(), foreign: None }
    }

    /// How a construct is written, if at all.
    pub(super) fn spelling(&self, construct: Spelling) -> Option<&'s str> {
        match self.foreign {
            Some(spellings) => spellings.get(construct),
            None => self.style.spelling(construct, self.dialect).or(construct.usual()),
        }
    }

    pub(super) fn spells(&self, construct: Spelling) -> bool {
        self.spelling(construct).is_some()
    }

    /// The text of a construct, with these in its holes.
    pub(super) fn fill(&self, construct: Spelling, values: &[&str]) -> String {
        template::fill(self.spelling(construct).unwrap_or_default(), construct.holes(), values)
    }

    /// The dialect by whose rules operators bind.
    pub(super) fn binding(&self) -> Dialect {
        self.foreign.and_then(|it| it.binding).unwrap_or(self.dialect)
    }

    /// Whether nothing is known of how the reader binds operators.
    pub(super) fn encloses(&self) -> bool {
        self.foreign.is_some_and(|it| it.binding.is_none())
    }

    /// An operand whose operator binds at `loosest` or more tightly.
    pub(super) fn operand(&self, piece: Piece, loosest: u8) -> String {
        let postfix = piece.level >= Class::Field.level(self.dialect) && self.dialect != Dialect::V6;
        let is_bare = !self.encloses() && piece.level >= loosest && (!self.style.full_parentheses || postfix);
        if is_bare { piece.text } else { piece.enclosed() }
    }

    /// An expression between delimiters.
    pub(super) fn item(&self, piece: Piece) -> String {
        if self.foreign.is_some() { piece.enclosed() } else { piece.text }
    }

    pub(super) fn items(&self, pieces: impl IntoIterator<Item = Piece>) -> String {
        join(pieces.into_iter().map(|piece| self.item(piece)), ", ")
    }

    /// Text that ends with a delimiter of its own.
    pub(super) fn closed(&self, text: String) -> Piece {
        if self.foreign.is_some() { Piece::loose(text) } else { Piece::atom(text) }
    }

    /// What `write` makes of the two operands of an operator of this class.
    pub(super) fn infix(
        &self,
        class: Class,
        [left, right]: [Piece; 2],
        write: impl FnOnce(String, &str) -> String,
    ) -> Piece {
        let (before, after) = class.operands(self.binding());
        // Comparisons do not chain in every tool.
        let chained = matches!(class, Class::Equality | Class::Order) && self.binding() != Dialect::Velus;
        // To Heptagon, `=>` is one of them.
        let after = after + u8::from(class == Class::Implies && self.binding() == Dialect::Heptagon);
        let text = write(self.operand(left, before + u8::from(chained)), &self.operand(right, after));
        Piece { text, level: class.level(self.binding()) }
    }

    /// What `write` makes of the operand that an operator of this class ends with.
    pub(super) fn prefix(&self, class: Class, operand: Piece, write: impl FnOnce(&str) -> String) -> Piece {
        let level = class.level(self.binding());
        let chained = matches!(class, Class::Else | Class::Quantifier);
        Piece { text: write(&self.operand(operand, level + u8::from(!chained))), level }
    }

    /// What `write` makes of the operand that an operator of this class begins with.
    pub(super) fn postfix(&self, class: Class, operand: Piece, write: impl FnOnce(String) -> String) -> Piece {
        let level = class.level(self.binding());
        // Heptagon selects only from a name or from brackets.
        let loosest = if self.foreign.is_some() && class != Class::When { ATOM } else { level };
        Piece { text: write(self.operand(operand, loosest)), level }
    }

    /// The test of a clock: `c`, `not c` or `Idle(mode)`.
    pub fn test(&self, vars: &Vars, x: VarId, tag: Tag) -> String {
        match (&vars[x].ty, tag) {
            (Type::Bool, Tag::TRUE) => self.fill(Spelling::Test, &[&vars[x].name]),
            (Type::Bool, _) => self.fill(Spelling::TestNot, &[&vars[x].name]),
            (ty, _) => self.fill(Spelling::TestEnum, &[ty.constructor(tag), &vars[x].name]),
        }
    }

    /// `operand when test`.
    pub fn when(&self, operand: Piece, test: &str) -> Piece {
        match test.strip_prefix("not ") {
            _ if self.style.when_on => Piece::loose(self.fill(Spelling::When, &[&operand.enclosed(), test])),
            Some(var) if self.style.whenot => self.postfix(Class::When, operand, |a| format!("{a} whenot {var}")),
            _ => self.postfix(Class::When, operand, |a| self.fill(Spelling::When, &[&a, test])),
        }
    }

    /// The `construct` for each arm of a choice on `ty`, with `true` before `false`.
    pub(super) fn arms(
        &self,
        construct: Spelling,
        ty: &Type,
        arms: impl Iterator<Item = (Option<Tag>, String)>,
    ) -> Vec<String> {
        let arm = |(tag, text): (Option<Tag>, String)| {
            self.fill(construct, &[tag.map_or("_", |tag| ty.constructor(tag)), &text])
        };
        let mut arms = Vec::from_iter(arms.map(arm));
        if *ty == Type::Bool {
            arms.reverse();
        }
        arms
    }

    /// `if`, or `case` if the condition's type `ty` is an enumeration.
    pub fn case(&self, condition: Piece, ty: &Type, arms: Cases<Piece>) -> Piece {
        if *ty != Type::Bool {
            let arms =
                self.arms(Spelling::CaseBranch, ty, arms.labelled().map(|(tag, arm)| (tag, self.item(arm.clone()))));
            return Piece::loose(self.fill(Spelling::Case, &[&self.item(condition), &arms.join(" ")]));
        }
        let [otherwise, then] = <[Piece; 2]>::try_from(arms.into_arms()).expect("`if` has two arms");
        let (condition, then) = (self.operand(condition, 0), self.operand(then, 0));
        self.prefix(Class::Else, otherwise, |otherwise| self.fill(Spelling::If, &[&condition, &then, otherwise]))
    }

    /// `merge` with labelled branches, one for each constructor of `var` in order.
    pub fn merge(&self, var: &Var, branches: Vec<Piece>) -> Piece {
        let branches = var.ty.tags().zip(branches).map(|(tag, branch)| (Some(tag), self.item(branch)));
        Piece::loose(
            self.fill(Spelling::Merge, &[&var.name, &self.arms(Spelling::MergeBranch, &var.ty, branches).join(" ")]),
        )
    }
}
