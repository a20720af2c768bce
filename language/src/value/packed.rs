//! How a value is held.
//!
//! Interpreters spend their time moving values. An enumeration whose every variant is one whole word goes from function
//! to function in two registers, where one with fields of several sizes is copied through memory, piece by piece, and
//! stalls the processor. So [`Packed`] is the former, and [`View`] is the latter, for matching on.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::{BigInt, BigRational, Cause, IntType, Span, Tag, Undefined};

/// What a present stream holds at one tick. [`Value::view`] shows which it is.
///
/// Equality is bit for bit, with all NaNs alike. Only a scalar is ever undefined: an array or a record is undefined
/// part by part.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Value(Packed);

/// A [`Value`], to match on.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    /// A boolean.
    Bool(bool),
    /// A machine integer, extended to 64 bits as its type is signed or not.
    Int(IntType, i64),
    /// A binary32 float.
    F32(f32),
    /// A binary64 float.
    F64(f64),
    /// An unbounded integer that fits 64 bits; or such a value of an odd width, or of an abstract type.
    Integer(i64),
    /// An unbounded integer that does not.
    BigInteger(&'a BigInt),
    /// An exact fraction.
    Rational(&'a BigRational),
    /// A constructor of an enumeration.
    Enum(Tag),
    /// The elements of an array, or the fields of a record.
    Aggregate(&'a [Value]),
    /// No value, and why.
    Undefined(Undefined),
}

macro_rules! packed {
    ($($int:ident)*) => {
        #[derive(Clone, PartialEq, Eq, Hash)]
        enum Packed {
            $($int(i64),)*
            Bool(u64),
            Enum(u64),
            F32(u64),
            F64(u64),
            Integer(i64),
            Undefined(Why),
            BigInteger(Arc<BigInt>),
            Rational(Arc<BigRational>),
            Aggregate(Arc<Vec<Value>>),
        }

        impl Value {
            /// What it is.
            #[inline(always)]
            pub fn view(&self) -> View<'_> {
                match &self.0 {
                    $(Packed::$int(bits) => View::Int(IntType::$int, *bits),)*
                    Packed::Bool(bit) => View::Bool(*bit != 0),
                    Packed::Enum(tag) => View::Enum(Tag(*tag as u32)),
                    Packed::F32(bits) => View::F32(f32::from_bits(*bits as u32)),
                    Packed::F64(bits) => View::F64(f64::from_bits(*bits)),
                    Packed::Integer(number) => View::Integer(*number),
                    Packed::Undefined(why) => View::Undefined(why.unpacked()),
                    Packed::BigInteger(number) => View::BigInteger(number),
                    Packed::Rational(number) => View::Rational(number),
                    Packed::Aggregate(parts) => View::Aggregate(parts),
                }
            }

            /// The type and the bits, for a machine integer that is defined.
            #[inline(always)]
            pub fn as_int(&self) -> Option<(IntType, i64)> {
                match self.0 {
                    $(Packed::$int(bits) => Some((IntType::$int, bits)),)*
                    _ => None,
                }
            }

            /// `bits` must be within the type.
            #[inline(always)]
            pub(crate) fn machine(int: IntType, bits: i64) -> Value {
                Value(match int {
                    $(IntType::$int => Packed::$int(bits),)*
                })
            }
        }
    };
}

packed!(I8 I16 I32 I64 U8 U16 U32 U64 Wide);

impl Value {
    /// `true`.
    pub const TRUE: Value = Value(Packed::Bool(1));
    /// `false`.
    pub const FALSE: Value = Value(Packed::Bool(0));

    /// An unbounded integer.
    #[inline(always)]
    pub fn unbounded(number: i64) -> Value {
        Value(Packed::Integer(number))
    }

    /// A constructor of a declared enumeration.
    #[inline(always)]
    pub fn constructor(tag: Tag) -> Value {
        Value(Packed::Enum(tag.0.into()))
    }

    /// An array or a record whose parts the caller can count the owners of.
    pub fn sharing(parts: Arc<Vec<Value>>) -> Value {
        Value(Packed::Aggregate(parts))
    }

    /// The truth, for a boolean that is defined.
    #[inline(always)]
    pub fn as_bool(&self) -> Option<bool> {
        if let Packed::Bool(bit) = self.0 { Some(bit != 0) } else { None }
    }

    /// The number, for an unbounded integer that fits 64 bits.
    #[inline(always)]
    pub(crate) fn as_small(&self) -> Option<i64> {
        if let Packed::Integer(number) = self.0 { Some(number) } else { None }
    }

    /// The constructor, for a boolean or an enumeration that is defined.
    #[inline(always)]
    pub fn tag(&self) -> Option<Tag> {
        if let Packed::Bool(tag) | Packed::Enum(tag) = self.0 { Some(Tag(tag as u32)) } else { None }
    }
}

/// An [`Undefined`] in a word: thirty bits for each end of its span, which is more than a program may have, and its
/// cause.
#[derive(Clone, Copy)]
struct Why(u64);

const POSITION: u64 = (1 << 30) - 1;
const _: () = assert!(crate::limits::SOURCE_BYTES as u64 * 2 < POSITION);

/// In the order of their declaration.
const CAUSES: [Cause; 7] = {
    use Cause::*;
    [Nil, DivisionByZero, DivisionOverflow, Shift, Cast, Index, TooLarge]
};

impl Why {
    fn cause(self) -> usize {
        (self.0 >> 60) as usize
    }

    #[inline]
    fn unpacked(self) -> Undefined {
        let span = Span { start: (self.0 >> 30 & POSITION) as u32, end: (self.0 & POSITION) as u32 };
        Undefined { cause: CAUSES[self.cause()], span }
    }
}

/// All spans are alike.
impl PartialEq for Why {
    fn eq(&self, other: &Why) -> bool {
        self.cause() == other.cause()
    }
}

impl Eq for Why {}

impl Hash for Why {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cause().hash(state);
    }
}

macro_rules! conversions {
    ($($name:ident: $from:ty => $packed:expr,)*) => {$(
        impl From<$from> for Value {
            #[inline(always)]
            fn from($name: $from) -> Value {
                Value($packed)
            }
        }
    )*};
}

conversions! {
    bit: bool => Packed::Bool(bit.into()),
    x: f32 => Packed::F32(if x.is_nan() { f32::NAN } else { x }.to_bits().into()),
    x: f64 => Packed::F64(if x.is_nan() { f64::NAN } else { x }.to_bits()),
    number: BigInt => i64::try_from(&number).map_or_else(|_| Packed::BigInteger(Arc::new(number)), Packed::Integer),
    number: BigRational => Packed::Rational(Arc::new(number)),
    why: Undefined => {
        let [start, end] = [why.span.start, why.span.end].map(|position| u64::from(position).min(POSITION));
        Packed::Undefined(Why((why.cause as u64) << 60 | start << 30 | end))
    },
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(parts: I) -> Value {
        Value::sharing(Arc::new(Vec::from_iter(parts)))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.view().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undefined_value_keeps_its_cause_and_its_place() {
        for cause in CAUSES {
            let value = Value::from(Undefined { cause, span: Span { start: 7, end: 1 << 28 } });
            let View::Undefined(why) = value.view() else { panic!("{value:?}") };
            assert_eq!((why.cause, why.span.start, why.span.end), (cause, 7, 1 << 28));
        }
    }
}
