//! How tightly each operator binds in each dialect. The parser and the printer both read this table.

use crate::Dialect;

/// Operators that bind alike in every dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its operators")]
pub enum Class {
    Else,
    Concat,
    Arrow,
    Quantifier,
    Implies,
    Or,
    Xor,
    And,
    BitOr,
    BitAnd,
    Equality,
    Order,
    When,
    Shift,
    Sum,
    Product,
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
        let [velus, v6, kind2] = match self {
            Class::Else => [1, 1, 2],
            Class::Concat => [2, 2, 1],
            Class::Arrow => [3, 3, 3],
            Class::Quantifier => [4, 4, 4],
            Class::Implies => [5, 5, 5],
            Class::Or => [6, 6, 6],
            Class::BitAnd => [7, 13, 12],
            Class::BitOr => [8, 12, 11],
            Class::Xor => [9, 6, 6],
            Class::And => [10, 7, 7],
            Class::Equality => [11, 8, 8],
            Class::Order => [12, 8, 8],
            Class::When => [13, 15, 1],
            Class::Shift => [14, 14, 13],
            Class::Sum => [15, 10, 9],
            Class::Product => [16, 11, 10],
            Class::Fby => [17, 20, 14],
            Class::Neg => [18, 17, 9],
            Class::Pre => [18, 17, 15],
            Class::Cast => [18, 16, 16],
            Class::Not => [18, 9, 17],
            Class::BitNot => [18, 17, 18],
            Class::Repeat => [19, 18, 19],
            Class::Field => [20, 18, 20],
            Class::Index => [20, 19, 20],
        };
        match dialect {
            Dialect::Velus => velus,
            Dialect::V6 => v6,
            Dialect::Kind2 => kind2,
        }
    }

    /// The loosest levels that the left and the right operand may have without parentheses.
    pub fn operands(self, dialect: Dialect) -> (u8, u8) {
        let level = self.level(dialect);
        match self {
            Class::Arrow | Class::Implies | Class::Fby => (level + 1, level),
            _ => (level, level + 1),
        }
    }
}
