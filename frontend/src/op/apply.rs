//! What each operator computes. Constant folding, the reference and every stage's interpreter call this.

use std::cmp::Ordering;

use super::arithmetic::{arithmetic, cast, floor, negate, shift};
use crate::{Cause, FloatType, Op, Span, Type, Undefined, Value};

impl Op {
    /// The result, of type `ty`, on operands that the operator [accepts](Op::accepts).
    ///
    /// An undefined operand makes the result undefined, except where it is only moved into or out of an
    /// array or a record. A fault is blamed on `span`.
    pub fn apply(self, ty: &Type, operands: &[Value], span: Span) -> Value {
        let replaced = |whole: &Value, position: usize, new: &Value| -> Value {
            whole.parts().iter().enumerate().map(|(n, old)| if n == position { new } else { old }).cloned().collect()
        };
        match (self, operands) {
            (Op::Build, _) => operands.iter().cloned().collect(),
            (Op::AtMostOne | Op::Nor, _) => match operands.iter().find(|operand| !operand.is_defined()) {
                Some(undefined) => undefined.clone(),
                None => {
                    let set = operands.iter().filter(|&operand| *operand == Value::Bool(true)).count();
                    Value::Bool(set <= usize::from(self == Op::AtMostOne))
                }
            },
            (Op::Repeat, [element]) => std::iter::repeat_n(element.clone(), ty.arity()).collect(),
            (Op::Field(n), [record]) => record.parts()[n as usize].clone(),
            (Op::WithField(n), [record, new]) => replaced(record, n as usize, new),
            (Op::Slice { first, step }, [array]) => {
                (0..ty.arity()).map(|n| array.parts()[Op::sliced(first, step, n) as usize].clone()).collect()
            }
            (Op::Concat, [a, b]) => a.parts().iter().chain(b.parts()).cloned().collect(),
            (Op::Index, [array, index]) => match index.checked_position(array.parts().len(), span) {
                Ok(position) => array.parts()[position].clone(),
                Err(why) => Value::undefined(ty, why),
            },
            (Op::WithIndex, [array, index, new]) => match index.checked_position(array.parts().len(), span) {
                Ok(position) => replaced(array, position, new),
                Err(why) => Value::undefined(ty, why),
            },
            (_, [a]) => self.unary(ty, a).unwrap_or_else(|cause| Value::Undefined(Undefined { cause, span })),
            (_, [a, b]) => self.apply_binary(ty, a, b, span),
            _ => panic!("{self:?} does not take {} operands", operands.len()),
        }
    }

    /// [`Op::apply`] on one operand.
    #[inline(always)]
    pub fn apply_unary(self, ty: &Type, a: &Value, span: Span) -> Value {
        match (self, a) {
            (Op::Not, Value::Bool(bit)) => Value::Bool(!bit),
            _ => self.apply(ty, std::slice::from_ref(a), span),
        }
    }

    /// [`Op::apply`] on two operands that need not be side by side. The commonest cases take no call.
    #[inline(always)]
    pub fn apply_binary(self, ty: &Type, a: &Value, b: &Value, span: Span) -> Value {
        match (self, a, b) {
            (Op::And, Value::Bool(a), Value::Bool(b)) => Value::Bool(a & b),
            (Op::Or, Value::Bool(a), Value::Bool(b)) => Value::Bool(a | b),
            (_, Value::Integer(a), Value::Integer(b)) if self.is_comparison() => Value::Bool(self.holds(Some(a.cmp(b)))),
            _ => self.binary(ty, a, b, span),
        }
    }

    fn binary(self, ty: &Type, a: &Value, b: &Value, span: Span) -> Value {
        let result = match (self, a, b) {
            (Op::Xor, Value::Bool(a), Value::Bool(b)) => return Value::Bool(a ^ b),
            (Op::Implies, Value::Bool(a), Value::Bool(b)) => return Value::Bool(!a | b),
            (Op::Index, ..) if let Some(position) = b.position(a.parts().len()) => return a.parts()[position].clone(),
            (Op::Build | Op::AtMostOne | Op::Nor | Op::WithField(_) | Op::Concat | Op::Index, ..) => {
                return self.apply(ty, &[a.clone(), b.clone()], span);
            }
            (_, Value::Undefined(why), _) | (_, _, Value::Undefined(why)) => return Value::Undefined(*why),
            _ if self.is_comparison() => return self.compare(a, b),
            (Op::Shl | Op::Shr, ..) => shift(self, ty, a, b),
            _ => arithmetic(self, ty, a, b),
        };
        result.unwrap_or_else(|cause| Value::Undefined(Undefined { cause, span }))
    }

    fn unary(self, ty: &Type, a: &Value) -> Result<Value, Cause> {
        match (self, a) {
            (_, Value::Undefined(_)) => Ok(a.clone()),
            (Op::Not, Value::Bool(bit)) => Ok(Value::Bool(!bit)),
            (Op::Not, _) => self.unary(ty, &cast(a, &Type::Bool)?),
            (Op::Neg, _) => Ok(negate(cast(a, ty)?)),
            (Op::BitNot, _) => arithmetic(Op::Xor, ty, a, &Value::nth(ty, -1)),
            (Op::Floor, _) => cast(&floor(a), ty),
            _ => cast(a, ty),
        }
    }

    fn compare(self, a: &Value, b: &Value) -> Value {
        if let Value::Aggregate(_) = a {
            return match a.find_undefined(|_| true).or_else(|| b.find_undefined(|_| true)) {
                Some(why) => Value::Undefined(why),
                None => Value::Bool(all_equal(a, b) == (self == Op::Eq)),
            };
        }
        Value::Bool(self.holds(order(a, b)))
    }

    /// Whether this comparison holds of operands in this order. It takes no branch that depends on them.
    #[inline]
    fn holds(self, order: Option<Ordering>) -> bool {
        let is = |wanted| order == Some(wanted);
        (is(Ordering::Less) & matches!(self, Op::Lt | Op::Le | Op::Ne))
            | (is(Ordering::Equal) & matches!(self, Op::Le | Op::Eq | Op::Ge))
            | (is(Ordering::Greater) & matches!(self, Op::Gt | Op::Ge | Op::Ne))
            | (order.is_none() & (self == Op::Ne))
    }
}

impl Value {
    /// The position that this index denotes in an array of `size` elements, or why it denotes none.
    pub fn checked_position(&self, size: usize, span: Span) -> Result<usize, Undefined> {
        match self {
            Value::Undefined(why) => Err(*why),
            _ => self.position(size).ok_or(Undefined { cause: Cause::Index, span }),
        }
    }
}

fn all_equal(a: &Value, b: &Value) -> bool {
    match a {
        Value::Aggregate(parts) => parts.iter().zip(b.parts()).all(|(a, b)| all_equal(a, b)),
        _ => order(a, b) == Some(Ordering::Equal),
    }
}

/// How two defined scalars compare; `None` if one is a NaN.
fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Int(s, a), Value::Int(t, b)) if s == t => Some(s.number(*a).cmp(&t.number(*b))),
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        (Value::Bool(a), Value::Bool(b)) => Some(a.cmp(b)),
        (Value::Enum(a), Value::Enum(b)) => Some(a.cmp(b)),
        (Value::F32(a), Value::F32(b)) => a.partial_cmp(b),
        (Value::F64(a), Value::F64(b)) => a.partial_cmp(b),
        (Value::Rational(a), Value::Rational(b)) => Some(a.cmp(b)),
        (Value::BigInteger(_), _) | (_, Value::BigInteger(_)) => Some(a.to_integer()?.cmp(&b.to_integer()?)),
        _ => {
            let common = machine_type(a)?.usual(&machine_type(b)?)?;
            order(&cast(a, &common).ok()?, &cast(b, &common).ok()?)
        }
    }
}

fn machine_type(value: &Value) -> Option<Type> {
    match value {
        Value::Bool(_) => Some(Type::Bool),
        Value::Int(int, _) => Some(Type::Int(*int)),
        Value::F32(_) => Some(Type::Float(FloatType::F32)),
        Value::F64(_) => Some(Type::Float(FloatType::F64)),
        _ => None,
    }
}
