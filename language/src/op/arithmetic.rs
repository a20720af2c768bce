//! Arithmetic and conversions on defined numbers.

use std::ops::{Add, Div, Mul, Sub};

use dashu_base::{BitTest, DivEuclid, RemEuclid};

use crate::{BigInt, BigRational, Cause, FloatType, IntType, Op, Type, Value, View, Width, limits};

/// A binary operator whose operands are converted to the type of its result.
#[inline]
pub(super) fn arithmetic(op: Op, ty: &Type, a: &Value, b: &Value) -> Result<Value, Cause> {
    match (ty, a.view(), b.view()) {
        (Type::Int(int), View::Int(s, a), View::Int(t, b)) if s == *int && t == *int => machine(op, *int, a, b),
        (Type::Float(FloatType::F32), View::F32(a), View::F32(b)) => Ok(Value::from(field::<_, f32>(op, a, b))),
        (Type::Float(FloatType::F64), View::F64(a), View::F64(b)) => Ok(Value::from(field::<_, f64>(op, a, b))),
        (Type::Integer, View::Integer(x), View::Integer(y)) => small(op, x, y).map_or_else(|| big(op, a, b), Ok),
        (Type::Integer, ..) => big(op, a, b),
        (Type::Bits(width), ..) => Ok(vector(op, *width, a, b)),
        (Type::Rational, View::Rational(a), View::Rational(b)) => rational(op, a, b),
        _ => converted(op, ty, a, b),
    }
}

fn converted(op: Op, ty: &Type, a: &Value, b: &Value) -> Result<Value, Cause> {
    assert!(ty.is_numeric(), "{op:?} has no result of type {ty}");
    arithmetic(op, ty, &cast(a, ty)?, &cast(b, ty)?)
}

fn machine(op: Op, int: IntType, a: i64, b: i64) -> Result<Value, Cause> {
    ring(op, int, a, b).map_or_else(|| Ok(int.wrap(divide(op, int, int.number(a), int.number(b))? as i64)), Ok)
}

/// The operators on machine integers that cannot fault; `None` for any other.
#[inline]
pub(super) fn ring(op: Op, int: IntType, a: i64, b: i64) -> Option<Value> {
    let bits = match op {
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        _ => return None,
    };
    Some(int.wrap(bits))
}

fn divide(op: Op, int: IntType, a: i128, b: i128) -> Result<i128, Cause> {
    match op {
        Op::BvDiv => Ok(a.checked_div(b).unwrap_or(if a < 0 { 1 } else { -1 })),
        Op::BvMod => Ok(a.checked_rem(b).unwrap_or(a)),
        _ if !op.is_division() => panic!("{op:?} has no rule on machine integers"),
        _ if b == 0 => Err(Cause::DivisionByZero),
        _ if b == -1 && a == int.min() => Err(Cause::DivisionOverflow),
        Op::Div => Ok(a / b),
        Op::Mod => Ok(a % b),
        Op::DivEuclid => Ok(a.div_euclid(b)),
        Op::ModEuclid => Ok(a.rem_euclid(b)),
        _ => panic!("{op:?} has no rule on machine integers"),
    }
}

fn field<T, R>(op: Op, a: T, b: T) -> R
where
    T: Add<Output = R> + Sub<Output = R> + Mul<Output = R> + Div<Output = R>,
{
    match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        _ => panic!("{op:?} has no rule on these numbers"),
    }
}

/// Unbounded arithmetic while the result fits a word.
#[inline]
pub(super) fn small(op: Op, a: i64, b: i64) -> Option<Value> {
    let number = match op {
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::DivEuclid => a.checked_div_euclid(b),
        Op::ModEuclid => a.checked_rem_euclid(b),
        _ => None,
    };
    number.map(Value::unbounded)
}

fn big(op: Op, a: &Value, b: &Value) -> Result<Value, Cause> {
    let (a, b) = a.to_integer().zip(b.to_integer()).expect("the operands are integers");
    let number: BigInt = match op {
        Op::DivEuclid | Op::ModEuclid if b.is_zero() => return Err(Cause::DivisionByZero),
        Op::DivEuclid => a.div_euclid(b),
        Op::ModEuclid => a.rem_euclid(b).into(),
        _ => field(op, a, b),
    };
    if number.bit_len() > limits::NUMBER_BITS { Err(Cause::TooLarge) } else { Ok(number.into()) }
}

/// An operator on integers of an odd width, as SMT-LIB defines it.
fn vector(op: Op, width: Width, a: &Value, b: &Value) -> Value {
    let (a, b) = a.to_integer().zip(b.to_integer()).expect("the operands are integers");
    let amount = usize::try_from(&b).unwrap_or(usize::MAX).min(width.bits as usize);
    let number: BigInt = match op {
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::BvShl => a << amount,
        Op::BvShr => a >> amount,
        Op::BvDiv if b.is_zero() => {
            if a < b {
                BigInt::ONE
            } else {
                BigInt::NEG_ONE
            }
        }
        Op::BvDiv => a / b,
        Op::BvMod => {
            if b.is_zero() {
                a
            } else {
                a % b
            }
        }
        Op::Add | Op::Sub | Op::Mul => field(op, a, b),
        _ => panic!("{op:?} has no rule on odd widths"),
    };
    width.wrap(number).into()
}

fn rational(op: Op, a: &BigRational, b: &BigRational) -> Result<Value, Cause> {
    if op == Op::Div && b.is_zero() {
        return Err(Cause::DivisionByZero);
    }
    let number: BigRational = field(op, a, b);
    let bits = number.numerator().bit_len() + number.denominator().bit_len();
    if bits > limits::NUMBER_BITS { Err(Cause::TooLarge) } else { Ok(number.into()) }
}

pub(super) fn shift(op: Op, ty: &Type, a: &Value, amount: &Value) -> Result<Value, Cause> {
    if let Type::Bits(width) = ty {
        return Ok(vector(op, *width, a, amount));
    }
    let Some((int, bits)) = cast(a, ty)?.as_int() else { panic!("a shift has no result of type {ty}") };
    let beyond = matches!(op, Op::BvShl | Op::BvShr).then_some(int.bits() as usize);
    let amount =
        cast(amount, &Type::Int(IntType::I64))?.position(int.bits() as usize).or(beyond).ok_or(Cause::Shift)?;
    let number = int.number(bits);
    Ok(int.wrap(if matches!(op, Op::Shl | Op::BvShl) { number << amount } else { number >> amount } as i64))
}

pub(super) fn negate(number: Value) -> Value {
    match number.view() {
        View::Int(int, bits) => int.wrap(bits.wrapping_neg()),
        View::F32(x) => Value::from(-x),
        View::F64(x) => Value::from(-x),
        View::Rational(x) => (-x).into(),
        _ => (-number.to_integer().expect("the operand is a number")).into(),
    }
}

pub(super) fn floor(real: &Value) -> Value {
    match real.view() {
        View::F32(x) => Value::from(x.floor()),
        View::F64(x) => Value::from(x.floor()),
        View::Rational(x) => BigRational::from(x.floor()).into(),
        _ => real.clone(),
    }
}

/// The conversion of a boolean or a number to another such type.
pub(super) fn cast(value: &Value, ty: &Type) -> Result<Value, Cause> {
    match value.view() {
        View::Bool(bit) => Ok(Value::nth(ty, i64::from(bit))),
        View::Int(IntType::U64, bits) if bits < 0 => Ok(from_exact(&BigRational::from(bits as u64), ty)),
        View::Int(_, number) | View::Integer(number) => Ok(Value::nth(ty, number)),
        View::BigInteger(number) => Ok(from_exact(&number.clone().into(), ty)),
        View::F32(x) => from_float(f64::from(x), ty),
        View::F64(x) => from_float(x, ty),
        View::Rational(x) if ty.is_integer() => Value::integer(ty, &x.trunc()).ok_or(Cause::Cast),
        View::Rational(x) => Ok(from_exact(x, ty)),
        _ => panic!("{value:?} cannot be cast"),
    }
}

fn from_exact(number: &BigRational, ty: &Type) -> Value {
    match ty {
        Type::Bool => Value::from(!number.is_zero()),
        Type::Int(int) => {
            let low = number.trunc().rem_euclid(BigInt::ONE << 64);
            int.wrap(u64::try_from(low).unwrap_or_default() as i64)
        }
        Type::Float(FloatType::F32) => Value::from(number.to_f32().value()),
        Type::Float(FloatType::F64) => Value::from(number.to_f64().value()),
        Type::Integer => number.trunc().into(),
        Type::Bits(width) => width.wrap(number.trunc()).into(),
        Type::Rational => number.clone().into(),
        Type::Abstract(_) | Type::Enum(_) | Type::Record(_) | Type::Array(_) => panic!("nothing is cast to {ty}"),
    }
}

fn from_float(x: f64, ty: &Type) -> Result<Value, Cause> {
    match ty {
        Type::Bool => Ok(Value::from(x != 0.0)),
        Type::Float(FloatType::F32) => Ok(Value::from(x as f32)),
        Type::Float(FloatType::F64) => Ok(Value::from(x)),
        Type::Int(int) if !x.is_nan() && (int.min()..=int.max()).contains(&(x as i128)) => {
            Ok(int.wrap(x as i128 as i64))
        }
        Type::Int(_) => Err(Cause::Cast),
        _ => cast(&BigRational::try_from(x).map_err(|_| Cause::Cast)?.into(), ty),
    }
}
