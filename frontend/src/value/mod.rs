//! Values, defined or not.

mod text;

use std::fmt;
use std::sync::Arc;

use crate::{BigInt, BigRational, FloatType, IntType, Span, Tag, Type};

/// What a present stream holds at one tick.
///
/// Equality is bit for bit, with all NaNs alike. Only a scalar is ever undefined: an array or a record is
/// undefined part by part.
#[derive(Debug)]
pub enum Value {
    /// A boolean.
    Bool(bool),
    /// A machine integer, extended to 64 bits as its type is signed or not.
    Int(IntType, i64),
    /// A binary32 float.
    F32(f32),
    /// A binary64 float.
    F64(f64),
    /// An unbounded integer that fits 64 bits.
    Integer(i64),
    /// An unbounded integer that does not.
    BigInteger(Arc<BigInt>),
    /// An exact fraction.
    Rational(Arc<BigRational>),
    /// A constructor of an enumeration.
    Enum(Tag),
    /// The elements of an array, or the fields of a record.
    Aggregate(Arc<Vec<Value>>),
    /// No value, and why.
    Undefined(Undefined),
}

/// Why a value is undefined, and where it arose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undefined {
    /// Why.
    pub cause: Cause,
    /// The operator that produced it.
    pub span: Span,
}

/// Why a value is undefined. Every cause but `Nil` is a *fault*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A `pre` or a `current` that has no value yet.
    Nil,
    /// A divisor of zero.
    DivisionByZero,
    /// The least signed integer, divided by -1.
    DivisionOverflow,
    /// A shift by a negative amount, or by the width or more.
    Shift,
    /// A real that does not fit the integer type that it is cast to.
    Cast,
    /// An index outside its array.
    Index,
    /// An unbounded number beyond [`NUMBER_BITS`](crate::limits::NUMBER_BITS).
    TooLarge,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Cause::Nil => "nil",
            Cause::DivisionByZero => "a division by zero",
            Cause::DivisionOverflow => "a division of the least integer by -1",
            Cause::Shift => "a shift out of range",
            Cause::Cast => "a cast out of range",
            Cause::Index => "an index out of range",
            Cause::TooLarge => "a number of more than a million bits",
        })
    }
}

/// By hand, so that the commonest values are copied in line.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        match *self {
            Value::Bool(bit) => Value::Bool(bit),
            Value::Int(int, bits) => Value::Int(int, bits),
            Value::Integer(number) => Value::Integer(number),
            _ => self.cloned(),
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Value) -> bool {
        use Value::*;
        match (self, other) {
            (Bool(a), Bool(b)) => a == b,
            (Int(s, a), Int(t, b)) => s == t && a == b,
            (F32(a), F32(b)) => a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()),
            (F64(a), F64(b)) => a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()),
            (Integer(a), Integer(b)) => a == b,
            (BigInteger(a), BigInteger(b)) => a == b,
            (Rational(a), Rational(b)) => a == b,
            (Enum(a), Enum(b)) => a == b,
            (Aggregate(a), Aggregate(b)) => a == b,
            (Undefined(a), Undefined(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl From<BigInt> for Value {
    fn from(number: BigInt) -> Value {
        i64::try_from(&number).map_or_else(|_| Value::BigInteger(Arc::new(number)), Value::Integer)
    }
}

impl From<BigRational> for Value {
    fn from(number: BigRational) -> Value {
        Value::Rational(Arc::new(number))
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(parts: I) -> Value {
        Value::Aggregate(Arc::new(parts.into_iter().collect()))
    }
}

impl Value {
    fn cloned(&self) -> Value {
        use Value::*;
        match self {
            Bool(bit) => Bool(*bit),
            Int(int, bits) => Int(*int, *bits),
            F32(x) => F32(*x),
            F64(x) => F64(*x),
            Integer(number) => Integer(*number),
            BigInteger(number) => BigInteger(Arc::clone(number)),
            Rational(number) => Rational(Arc::clone(number)),
            Enum(tag) => Enum(*tag),
            Aggregate(parts) => Aggregate(Arc::clone(parts)),
            Undefined(why) => Undefined(*why),
        }
    }

    /// The value of type `ty` whose every scalar is `leaf` of that scalar's type.
    fn filled(ty: &Type, leaf: &impl Fn(&Type) -> Value) -> Value {
        match ty {
            Type::Array(array) => std::iter::repeat_n(Value::filled(&array.element, leaf), array.size).collect(),
            Type::Record(_) => ty.parts().map(|part| Value::filled(part, leaf)).collect(),
            _ => leaf(ty),
        }
    }

    /// Zero, `false` or the first constructor, throughout: the paper's `def`.
    pub fn default_of(ty: &Type) -> Value {
        Value::filled(ty, &|scalar| Value::nth(scalar, 0))
    }

    /// The value of type `ty` that is undefined throughout.
    pub fn undefined(ty: &Type, why: Undefined) -> Value {
        Value::filled(ty, &|_| Value::Undefined(why))
    }

    /// What a `pre` at `span` starts with.
    pub fn nil(ty: &Type, span: Span) -> Value {
        Value::undefined(ty, Undefined { cause: Cause::Nil, span })
    }

    /// The number `n` in a scalar type, wrapped around; for `bool` or an enumeration, constructor `n`.
    pub fn nth(ty: &Type, n: i64) -> Value {
        match ty {
            Type::Bool => Value::Bool(n != 0),
            Type::Int(int) => int.wrap(n),
            Type::Float(FloatType::F32) => Value::F32(n as f32),
            Type::Float(FloatType::F64) => Value::F64(n as f64),
            Type::Integer => Value::Integer(n),
            Type::Rational => BigRational::from(n).into(),
            Type::Enum(_) | Type::Record(_) | Type::Array(_) => Value::Enum(Tag(n as u32)),
        }
    }

    /// The integer `number` in the integer type `ty`, if it fits.
    pub fn integer(ty: &Type, number: &BigInt) -> Option<Value> {
        match ty {
            Type::Integer => Some(number.clone().into()),
            Type::Int(int) => {
                let number = i128::try_from(number).ok()?;
                (int.min()..=int.max()).contains(&number).then(|| int.wrap(number as i64))
            }
            _ => None,
        }
    }

    /// The same shape, undefined throughout.
    pub fn erased(&self, why: Undefined) -> Value {
        match self {
            Value::Aggregate(parts) => parts.iter().map(|part| part.erased(why)).collect(),
            _ => Value::Undefined(why),
        }
    }

    /// The constructor, for a boolean or an enumeration that is defined.
    #[inline]
    pub fn tag(&self) -> Option<Tag> {
        match self {
            Value::Bool(bit) => Some(Tag(u32::from(*bit))),
            Value::Enum(tag) => Some(*tag),
            _ => None,
        }
    }

    /// The constructor of a boolean or an enumeration, or why it has none.
    #[inline]
    pub fn checked_tag(&self) -> Result<Tag, Undefined> {
        match self {
            Value::Undefined(why) => Err(*why),
            _ => Ok(self.tag().expect("only a boolean or an enumeration is tested")),
        }
    }

    /// The number, for an integer that is defined.
    pub fn to_integer(&self) -> Option<BigInt> {
        match self {
            Value::Int(int, bits) => Some(int.number(*bits).into()),
            Value::Integer(number) => Some((*number).into()),
            Value::BigInteger(number) => Some(BigInt::clone(number)),
            _ => None,
        }
    }

    /// The position that it denotes in an array of `size` elements.
    #[inline]
    pub fn position(&self, size: usize) -> Option<usize> {
        match self {
            Value::Int(_, number) | Value::Integer(number) => usize::try_from(*number).ok().filter(|&n| n < size),
            _ => None,
        }
    }

    /// Its elements or fields; none for a scalar.
    #[inline]
    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Aggregate(parts) => parts,
            _ => &[],
        }
    }

    /// The first thing in it that is undefined for a cause that `matters`.
    pub fn find_undefined(&self, matters: impl Fn(Cause) -> bool + Copy) -> Option<Undefined> {
        match self {
            Value::Undefined(why) => matters(why.cause).then_some(*why),
            _ => self.parts().iter().find_map(|part| part.find_undefined(matters)),
        }
    }

    /// Whether it is defined throughout.
    pub fn is_defined(&self) -> bool {
        self.find_undefined(|_| true).is_none()
    }

    /// The first fault in it.
    pub fn fault(&self) -> Option<Undefined> {
        self.find_undefined(|cause| cause != Cause::Nil)
    }

    /// Whether it equals `reference` wherever `reference` is defined.
    #[inline]
    pub fn refines(&self, reference: &Value) -> bool {
        match (self, reference) {
            (_, Value::Undefined(_)) => true,
            (Value::Aggregate(ours), Value::Aggregate(theirs)) => {
                ours.len() == theirs.len() && ours.iter().zip(theirs.iter()).all(|(a, b)| a.refines(b))
            }
            _ => self == reference,
        }
    }

    /// Whether it is a value of type `ty`.
    pub fn has_type(&self, ty: &Type) -> bool {
        match (self, ty) {
            (Value::Undefined(_), _) => !ty.is_aggregate(),
            (Value::Int(int, bits), Type::Int(declared)) => int == declared && int.wrap(*bits) == *self,
            (Value::Enum(tag), Type::Enum(enumeration)) => tag.index() < enumeration.constructors.len(),
            (Value::Aggregate(parts), Type::Array(_) | Type::Record(_)) => {
                parts.len() == ty.arity() && parts.iter().zip(ty.parts()).all(|(part, ty)| part.has_type(ty))
            }
            (Value::Bool(_), Type::Bool)
            | (Value::F32(_), Type::Float(FloatType::F32))
            | (Value::F64(_), Type::Float(FloatType::F64))
            | (Value::Integer(_) | Value::BigInteger(_), Type::Integer)
            | (Value::Rational(_), Type::Rational) => true,
            _ => false,
        }
    }
}
