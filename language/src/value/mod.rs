//! Values, defined or not.

mod packed;
mod text;

use std::fmt;

use crate::{BigInt, BigRational, FloatType, IntType, Span, Tag, Type};

pub use packed::{Value, View};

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
#[non_exhaustive]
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

impl IntType {
    /// The value of this type that has the low bits of `bits`.
    #[inline]
    pub fn wrap(self, bits: i64) -> Value {
        let spare = 64 - self.bits();
        let high = bits << spare;
        Value::machine(self, if self.is_signed() { high >> spare } else { (high as u64 >> spare) as i64 })
    }
}

impl Value {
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
        Value::filled(ty, &|_| Value::from(why))
    }

    /// What a `pre` at `span` starts with.
    pub fn nil(ty: &Type, span: Span) -> Value {
        Value::undefined(ty, Undefined { cause: Cause::Nil, span })
    }

    /// The number `n` in `ty`, which must be a scalar type, wrapped around; for `bool` or an enumeration, constructor
    /// `n`.
    pub fn nth(ty: &Type, n: i64) -> Value {
        match ty {
            Type::Bool => Value::from(n != 0),
            Type::Int(int) => int.wrap(n),
            Type::Float(FloatType::F32) => Value::from(n as f32),
            Type::Float(FloatType::F64) => Value::from(n as f64),
            Type::Integer | Type::Abstract(_) => Value::unbounded(n),
            Type::Bits(width) => width.wrap(n.into()).into(),
            Type::Rational => BigRational::from(n).into(),
            Type::Enum(_) | Type::Record(_) | Type::Array(_) => Value::constructor(Tag(n as u32)),
        }
    }

    /// The integer `number` in the integer type `ty`, if it fits.
    pub fn integer(ty: &Type, number: &BigInt) -> Option<Value> {
        match ty {
            Type::Integer => Some(number.clone().into()),
            Type::Bits(width) => (width.min()..=width.max()).contains(number).then(|| number.clone().into()),
            Type::Int(int) => {
                let number = i128::try_from(number).ok()?;
                (int.min()..=int.max()).contains(&number).then(|| int.wrap(number as i64))
            }
            _ => None,
        }
    }

    /// The same shape, undefined throughout.
    pub fn erased(&self, why: Undefined) -> Value {
        match self.view() {
            View::Aggregate(parts) => parts.iter().map(|part| part.erased(why)).collect(),
            _ => Value::from(why),
        }
    }

    /// The constructor of a boolean or an enumeration, or why it has none.
    #[inline]
    pub fn checked_tag(&self) -> Result<Tag, Undefined> {
        self.tag().ok_or_else(|| self.find_undefined(|_| true).expect("only a boolean or an enumeration is tested"))
    }

    /// The number, for an integer that is defined.
    pub fn to_integer(&self) -> Option<BigInt> {
        match self.view() {
            View::Int(int, bits) => Some(int.number(bits).into()),
            View::Integer(number) => Some(number.into()),
            View::BigInteger(number) => Some(number.clone()),
            _ => None,
        }
    }

    /// The nearest binary64, for a real that is defined.
    pub fn to_double(&self) -> Option<f64> {
        match self.view() {
            View::F32(x) => Some(x.into()),
            View::F64(x) => Some(x),
            View::Rational(x) => Some(x.to_f64().value()),
            _ => None,
        }
    }

    /// The position that it denotes in an array of `size` elements.
    #[inline]
    pub fn position(&self, size: usize) -> Option<usize> {
        match self.view() {
            View::Int(_, number) | View::Integer(number) => usize::try_from(number).ok().filter(|&n| n < size),
            _ => None,
        }
    }

    /// Its elements or fields; none for a scalar.
    #[inline]
    pub fn parts(&self) -> &[Value] {
        match self.view() {
            View::Aggregate(parts) => parts,
            _ => &[],
        }
    }

    /// The first thing in it that is undefined for a cause that `matters`.
    pub(crate) fn find_undefined(&self, matters: impl Fn(Cause) -> bool + Copy) -> Option<Undefined> {
        match self.view() {
            View::Undefined(why) => matters(why.cause).then_some(why),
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
        self == reference || self.refines_in_part(reference)
    }

    fn refines_in_part(&self, reference: &Value) -> bool {
        match (self.view(), reference.view()) {
            (_, View::Undefined(_)) => true,
            (View::Aggregate(ours), View::Aggregate(theirs)) => {
                ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.refines(b))
            }
            _ => false,
        }
    }

    /// Whether it is a value of type `ty`.
    pub fn has_type(&self, ty: &Type) -> bool {
        match (self.view(), ty) {
            (View::Undefined(_), _) => !ty.is_aggregate(),
            (View::Int(int, _), Type::Int(declared)) => int == *declared,
            (View::Enum(tag), Type::Enum(enumeration)) => tag.index() < enumeration.constructors.len(),
            (View::Aggregate(parts), Type::Array(_) | Type::Record(_)) => {
                parts.len() == ty.arity() && parts.iter().zip(ty.parts()).all(|(part, ty)| part.has_type(ty))
            }
            (View::Integer(_) | View::BigInteger(_), Type::Bits(_)) => {
                self.to_integer().and_then(|it| Value::integer(ty, &it)).is_some()
            }
            (View::Bool(_), Type::Bool)
            | (View::F32(_), Type::Float(FloatType::F32))
            | (View::F64(_), Type::Float(FloatType::F64))
            | (View::Integer(_) | View::BigInteger(_), Type::Integer | Type::Abstract(_))
            | (View::Rational(_), Type::Rational) => true,
            _ => false,
        }
    }
}
