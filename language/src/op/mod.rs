//! The scalar operators: functions of the values of one tick.

mod apply;
mod arithmetic;
mod table;
mod typing;

pub(crate) use table::Form;

use crate::external::External;
use crate::{Dialect, IntType, Type};

/// An operator on values. The type of its result completes it: that is what a cast casts to.
///
/// Operands of different types, which only the `velus` dialect allows, are first converted as C would.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `-a`.
    Neg,
    /// `not a`; of a number, whether it is zero.
    Not,
    /// `lnot a`.
    BitNot,
    /// A conversion between scalars. Integers wrap around, and reals go toward zero.
    Cast,
    /// A real to the greatest integer that is not above it.
    Floor,
    /// `a + b`.
    Add,
    /// `a - b`.
    Sub,
    /// `a * b`.
    Mul,
    /// `a / b`; toward zero on integers.
    Div,
    /// The remainder of [`Op::Div`], with the sign of `a`.
    Mod,
    /// The integer quotient whose remainder is never negative.
    DivEuclid,
    /// The remainder of [`Op::DivEuclid`].
    ModEuclid,
    /// `a and b`, bit by bit on integers.
    And,
    /// `a or b`, bit by bit on integers.
    Or,
    /// `a xor b`, bit by bit on integers.
    Xor,
    /// `a => b`.
    Implies,
    /// `a lsl b`.
    Shl,
    /// `a lsr b`, which keeps the sign of a signed `a`.
    Shr,
    /// `a = b`, part by part on arrays and records.
    Eq,
    /// `a <> b`.
    Ne,
    /// `a < b`.
    Lt,
    /// `a <= b`.
    Le,
    /// `a > b`.
    Gt,
    /// `a >= b`.
    Ge,
    /// `#(a, b, …)`.
    AtMostOne,
    /// `nor(a, b, …)`.
    Nor,
    /// An array, record or tuple from its parts.
    Build,
    /// `a^n`.
    Repeat,
    /// The field at this position.
    Field(u32),
    /// A record with another value in the field at this position.
    WithField(u32),
    /// `a[i]`.
    Index,
    /// `a[i := v]`.
    WithIndex,
    /// Elements of an array, at regular intervals.
    Slice {
        /// The index of the first.
        first: u32,
        /// The distance to the next.
        step: i32,
    },
    /// `a | b`.
    Concat,
    /// Kind 2's `a lsh b`, which is SMT-LIB's: zero where [`Op::Shl`] is a fault.
    BvShl,
    /// Kind 2's `a rsh b`: where [`Op::Shr`] is a fault, all that is left is the sign of `a`.
    BvShr,
    /// Kind 2's `a div b` on machine integers. It is [`Op::Div`], but wraps around, and by zero gives all ones; or 1,
    /// for a negative `a`.
    BvDiv,
    /// The remainder of [`Op::BvDiv`]: by zero, `a`.
    BvMod,
    /// JKind's `a[i]`: the last element, where [`Op::Index`] is a fault.
    IndexOrLast,
    /// `a[i := v]` in Kind 2 and JKind: `a` itself, where [`Op::WithIndex`] is a fault.
    WithIndexWithin,
    /// Its operand, at which coverage has these goals. No text has one.
    Probe {
        /// The first goal.
        first: u32,
        /// One past the last.
        end: u32,
    },
    /// A function whose code is C's. Only from NLustre on, where it is the body of the node that declares that function.
    External(External),
}

/// The pattern of the six comparisons. This and the next keep a `match` on [`Op`] short with no wildcard, so that a new
/// operator stops the build wherever it needs a rule.
#[macro_export]
macro_rules! comparisons {
    () => {
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge
    };
}

/// The pattern of the quotients and the remainders.
#[macro_export]
macro_rules! divisions {
    () => {
        Op::Div | Op::Mod | Op::DivEuclid | Op::ModEuclid | Op::BvDiv | Op::BvMod
    };
}

/// The pattern of the shifts.
#[macro_export]
macro_rules! shifts {
    () => {
        Op::Shl | Op::Shr | Op::BvShl | Op::BvShr
    };
}

/// The pattern of the operators that only move values about, or whose code is not Sheen's.
#[macro_export]
macro_rules! moves {
    () => {
        Op::Build
            | Op::Repeat
            | Op::Field(_)
            | Op::WithField(_)
            | Op::Slice { .. }
            | Op::Concat
            | Op::Index
            | Op::IndexOrLast
            | Op::WithIndex
            | Op::WithIndexWithin
            | Op::Probe { .. }
            | Op::External(_)
    };
}

impl Op {
    /// Whether, on constants, it is just how another constant is written: `-1`, `(1 : int8)`, `[1, 2]`.
    pub fn writes_a_constant(self) -> bool {
        matches!(self, Op::Neg | Op::Cast | Op::Build | Op::Repeat)
    }

    /// Whether it is one of the six comparisons.
    #[inline]
    pub fn is_comparison(self) -> bool {
        matches!(self, comparisons!())
    }

    /// Whether it is a quotient or a remainder.
    pub fn is_division(self) -> bool {
        matches!(self, divisions!())
    }

    /// Whether it is `a[i]`.
    pub fn reads_element(self) -> bool {
        matches!(self, Op::Index | Op::IndexOrLast)
    }

    /// Whether it is `a[i := v]`.
    pub fn writes_element(self) -> bool {
        matches!(self, Op::WithIndex | Op::WithIndexWithin)
    }

    /// Whether it is a shift.
    pub fn is_shift(self) -> bool {
        matches!(self, shifts!())
    }

    /// What `dialect` means by the spelling of this operator, when the first operand is of type `ty`.
    pub fn in_dialect(self, dialect: Dialect, ty: &Type) -> Op {
        let is_unbounded = matches!(ty, Type::Integer | Type::Int(IntType::Wide));
        let is_vector = dialect.traits().models && ty.width().is_some();
        match self {
            Op::Div if is_unbounded => Op::DivEuclid,
            Op::Mod if is_unbounded => Op::ModEuclid,
            Op::Div if is_vector => Op::BvDiv,
            Op::Mod if is_vector => Op::BvMod,
            Op::Shl if is_vector => Op::BvShl,
            Op::Shr if is_vector => Op::BvShr,
            Op::Index if dialect == Dialect::Jkind => Op::IndexOrLast,
            Op::WithIndex if dialect.traits().models => Op::WithIndexWithin,
            _ => self,
        }
    }

    /// The index in its operand of element `position` of a slice.
    pub fn sliced(first: u32, step: i32, position: usize) -> i64 {
        i64::from(first) + i64::from(step) * position as i64
    }
}
