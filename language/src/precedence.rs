//! How tightly each operator binds in each dialect. The parser and the printer both read this table.

use crate::Dialect;

/// Operators that bind alike in every dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its operators")]
pub enum Class {
    /// A cast to a machine integer.
    SizedCast,
    Else,
    Concat,
    Arrow,
    Quantifier,
    Implies,
    Or,
    Xor,
    And,
    /// `++`.
    Join,
    BitOr,
    BitAnd,
    Equality,
    Order,
    When,
    Shift,
    Sum,
    Product,
    Power,
    Fby,
    Neg,
    Not,
    BitNot,
    Pre,
    Cast,
    Repeat,
    Field,
    Index,
}

/// The level of an expression that nothing can split.
pub const ATOM: u8 = u8::MAX - 1;

impl Class {
    /// Higher is tighter. An operator that a dialect's own tool lacks is placed as in its neighbours.
    pub fn level(self, dialect: Dialect) -> u8 {
        // velus, v6, kind2, jkind, lustrec, heptagon.
        let levels: [u8; Dialect::ALL.len()] = match self {
            Class::SizedCast if dialect == Dialect::Kind2 => return 1,
            Class::SizedCast => return Class::Cast.level(dialect),
            Class::Join => return Class::Product.level(dialect) + 1,
            Class::Else => [1, 1, 2, 2, 1, 3],
            Class::Concat => [2, 2, 1, 1, 2, 1],
            Class::Arrow => [3, 3, 3, 3, 3, 4],
            Class::Quantifier => [4, 4, 4, 4, 2, 2],
            Class::Implies => [5, 5, 5, 5, 5, 7],
            Class::Or => [6, 6, 6, 6, 6, 5],
            Class::BitAnd => [7, 13, 12, 12, 7, 7],
            Class::BitOr => [8, 12, 11, 11, 6, 7],
            Class::Xor => [9, 6, 6, 6, 6, 10],
            Class::And => [10, 7, 7, 7, 7, 6],
            Class::Equality => [11, 8, 8, 8, 9, 7],
            Class::Order => [12, 8, 8, 8, 9, 7],
            Class::When => [13, 15, 1, 1, 4, 9],
            Class::Shift => [14, 14, 13, 13, 12, 7],
            Class::Sum => [15, 10, 9, 9, 10, 10],
            Class::Product => [16, 11, 10, 10, 11, 11],
            Class::Power => [17, 14, 13, 13, 12, 12],
            Class::Fby => [17, 20, 14, 14, 3, 14],
            Class::Neg => [18, 17, 9, 15, 13, 17],
            Class::Pre => [18, 17, 15, 15, 15, 15],
            Class::Cast => [18, 16, 16, 16, 15, 15],
            Class::Not => [18, 9, 17, 15, 8, 13],
            Class::BitNot => [18, 17, 18, 18, 13, 17],
            Class::Repeat => [19, 18, 19, 19, 14, 16],
            Class::Field => [20, 18, 20, 20, 16, 18],
            Class::Index => [20, 19, 20, 20, 16, 18],
        };
        2 * levels[dialect as usize]
    }

    /// Its level in what Vélus prints, which is not the one that Vélus reads.
    fn level_in_dumps(self) -> u8 {
        2 * match self {
            Class::Or | Class::BitOr => 6,
            Class::Xor => 7,
            Class::And | Class::BitAnd => 8,
            Class::Equality => 9,
            Class::Order => 10,
            Class::Shift => 11,
            Class::Sum | Class::When => 12,
            Class::Product => 13,
            Class::Fby | Class::Arrow => 14,
            other => return other.level(Dialect::Velus),
        }
    }

    /// The loosest levels that the left and the right operand may have without parentheses.
    pub fn operands(self, dialect: Dialect) -> (u8, u8) {
        match self {
            // To Heptagon, `a * b -> c` is `a * (b -> c)`.
            Class::Arrow | Class::Fby if dialect == Dialect::Heptagon => (ATOM, self.level(dialect)),
            _ => self.operands_at(self.level(dialect)),
        }
    }

    fn operands_at(self, level: u8) -> (u8, u8) {
        if matches!(self, Class::Arrow | Class::Implies | Class::Fby) { (level + 1, level) } else { (level, level + 1) }
    }
}

/// The rules by which the operators of a text bind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Those of the parser of a dialect.
    Read(Dialect),
    /// Those of the printers of Vélus.
    Dumped,
}

impl Binding {
    /// The [level](Class::level) of an operator.
    pub fn level(self, class: Class) -> u8 {
        if let Binding::Read(dialect) = self { class.level(dialect) } else { class.level_in_dumps() }
    }

    /// The loosest level that the operand on its right may have without parentheses.
    pub fn right(self, class: Class) -> u8 {
        if let Binding::Read(dialect) = self {
            class.operands(dialect).1
        } else {
            class.operands_at(self.level(class)).1
        }
    }
}
