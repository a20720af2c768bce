//! What each operator computes. Constant folding, the reference and every stage's interpreter call this.

use std::cmp::Ordering;

use super::arithmetic::{arithmetic, cast, floor, negate, ring, shift, small};
use crate::{Cause, FloatType, Op, Span, Type, Undefined, Value, View};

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
            (Op::External(function), _) => function.apply(operands, span),
            (Op::Build, _) => operands.iter().cloned().collect(),
            (Op::AtMostOne | Op::Nor, _) => match operands.iter().find(|operand| !operand.is_defined()) {
                Some(undefined) => undefined.clone(),
                None => {
                    let set = operands.iter().filter(|&operand| *operand == Value::TRUE).count();
                    Value::from(set <= usize::from(self == Op::AtMostOne))
                }
            },
            (Op::Repeat, [element]) => std::iter::repeat_n(element.clone(), ty.arity()).collect(),
            (Op::Field(n), [record]) => record.parts()[n as usize].clone(),
            (Op::WithField(n), [record, new]) => replaced(record, n as usize, new),
            (Op::Slice { first, step }, [array]) => {
                (0..ty.arity()).map(|n| array.parts()[Op::sliced(first, step, n) as usize].clone()).collect()
            }
            (Op::Concat, [a, b]) => a.parts().iter().chain(b.parts()).cloned().collect(),
            (Op::Index | Op::IndexOrLast, [array, index]) => match index.checked_position(array.parts().len(), span) {
                Ok(position) => array.parts()[position].clone(),
                Err(_) if self == Op::IndexOrLast && index.is_defined() => {
                    array.parts()[array.parts().len() - 1].clone()
                }
                Err(why) => Value::undefined(ty, why),
            },
            (Op::WithIndex | Op::WithIndexWithin, [array, index, new]) => {
                match index.checked_position(array.parts().len(), span) {
                    Ok(position) => replaced(array, position, new),
                    Err(_) if self == Op::WithIndexWithin && index.is_defined() => array.clone(),
                    Err(why) => Value::undefined(ty, why),
                }
            }
            (_, [a]) => self.apply_unary(ty, a, span),
            (_, [a, b]) => self.apply_binary(ty, a, b, span),
            _ => panic!("{self:?} does not take {} operands", operands.len()),
        }
    }

    /// [`Op::apply`] on one operand.
    #[inline(always)]
    #[doc(hidden)]
    pub fn apply_unary(self, ty: &Type, a: &Value, span: Span) -> Value {
        match (self, a.as_bool()) {
            (Op::Not, Some(bit)) => Value::from(!bit),
            (Op::External(function), _) => function.apply(std::slice::from_ref(a), span),
            _ => self.unary(ty, a).unwrap_or_else(|cause| Value::from(Undefined { cause, span })),
        }
    }

    /// [`Op::apply`] on two operands that need not be side by side. The commonest cases take no call.
    #[inline(always)]
    #[doc(hidden)]
    pub fn apply_binary(self, ty: &Type, a: &Value, b: &Value, span: Span) -> Value {
        match (self, a.as_bool().zip(b.as_bool())) {
            (Op::And, Some((a, b))) => Value::from(a & b),
            (Op::Or, Some((a, b))) => Value::from(a | b),
            _ => self.binary(ty, a, b, span),
        }
    }

    /// Integers of one type, which most operands are, take a short way.
    #[inline(never)]
    fn binary(self, ty: &Type, a: &Value, b: &Value, span: Span) -> Value {
        let quick = match (a.as_int().zip(b.as_int()), a.as_small().zip(b.as_small()), ty) {
            (Some(((s, a), (t, b))), ..) if s == t && self.is_comparison() => {
                Some(Value::from(self.holds(Some(s.number(a).cmp(&t.number(b))))))
            }
            (Some(((s, a), (t, b))), _, Type::Int(int)) if s == *int && t == *int => ring(self, *int, a, b),
            (_, Some((a, b)), _) if self.is_comparison() => Some(Value::from(self.holds(Some(a.cmp(&b))))),
            (_, Some((a, b)), _) => small(self, a, b),
            _ => None,
        };
        quick.unwrap_or_else(|| self.any_binary(ty, a, b, span))
    }

    #[inline(never)]
    fn any_binary(self, ty: &Type, a: &Value, b: &Value, span: Span) -> Value {
        if self.is_comparison() {
            return self.compare(a, b);
        }
        let result = match (self, a.view(), b.view()) {
            (Op::Xor, View::Bool(a), View::Bool(b)) => return Value::from(a ^ b),
            (Op::Implies, View::Bool(a), View::Bool(b)) => return Value::from(!a | b),
            (Op::Index, View::Aggregate(parts), _) if let Some(position) = b.position(parts.len()) => {
                return parts[position].clone();
            }
            (
                Op::Build
                | Op::AtMostOne
                | Op::Nor
                | Op::WithField(_)
                | Op::Concat
                | Op::Index
                | Op::IndexOrLast
                | Op::External(_),
                ..,
            ) => {
                return self.apply(ty, &[a.clone(), b.clone()], span);
            }
            (_, View::Undefined(_), _) => return a.clone(),
            (_, _, View::Undefined(_)) => return b.clone(),
            _ if self.is_shift() => shift(self, ty, a, b),
            _ => arithmetic(self, ty, a, b),
        };
        result.unwrap_or_else(|cause| Value::from(Undefined { cause, span }))
    }

    fn unary(self, ty: &Type, a: &Value) -> Result<Value, Cause> {
        match (self, a.view()) {
            (Op::Build | Op::Repeat | Op::Field(_) | Op::Slice { .. } | Op::AtMostOne | Op::Nor, _) => {
                Ok(self.apply(ty, std::slice::from_ref(a), Span::default()))
            }
            (_, View::Undefined(_)) => Ok(a.clone()),
            (Op::Not, View::Bool(bit)) => Ok(Value::from(!bit)),
            (Op::Not, _) => self.unary(ty, &cast(a, &Type::Bool)?),
            (Op::Neg, _) => Ok(negate(cast(a, ty)?)),
            (Op::BitNot, _) => arithmetic(Op::Xor, ty, a, &Value::nth(ty, -1)),
            (Op::Floor, _) => cast(&floor(a), ty),
            _ => cast(a, ty),
        }
    }

    fn compare(self, a: &Value, b: &Value) -> Value {
        match a.find_undefined(|_| true).or_else(|| b.find_undefined(|_| true)) {
            Some(why) => Value::from(why),
            None if a.parts().is_empty() => Value::from(self.holds(order(a, b))),
            None => Value::from(all_equal(a, b) == (self == Op::Eq)),
        }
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
    pub(crate) fn checked_position(&self, size: usize, span: Span) -> Result<usize, Undefined> {
        match self.view() {
            View::Undefined(why) => Err(why),
            _ => self.position(size).ok_or(Undefined { cause: Cause::Index, span }),
        }
    }
}

fn all_equal(a: &Value, b: &Value) -> bool {
    match a.view() {
        View::Aggregate(parts) => parts.iter().zip(b.parts()).all(|(a, b)| all_equal(a, b)),
        _ => order(a, b) == Some(Ordering::Equal),
    }
}

/// How two defined scalars compare; `None` if one is a NaN.
fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a.view(), b.view()) {
        (View::Int(s, a), View::Int(t, b)) if s == t => Some(s.number(a).cmp(&t.number(b))),
        (View::Integer(a), View::Integer(b)) => Some(a.cmp(&b)),
        (View::Bool(a), View::Bool(b)) => Some(a.cmp(&b)),
        (View::Enum(a), View::Enum(b)) => Some(a.cmp(&b)),
        (View::F32(a), View::F32(b)) => a.partial_cmp(&b),
        (View::F64(a), View::F64(b)) => a.partial_cmp(&b),
        (View::Rational(a), View::Rational(b)) => Some(a.cmp(b)),
        (View::BigInteger(_), _) | (_, View::BigInteger(_)) => Some(a.to_integer()?.cmp(&b.to_integer()?)),
        _ => {
            let common = machine_type(a)?.usual(&machine_type(b)?)?;
            order(&cast(a, &common).ok()?, &cast(b, &common).ok()?)
        }
    }
}

fn machine_type(value: &Value) -> Option<Type> {
    match value.view() {
        View::Bool(_) => Some(Type::Bool),
        View::Int(int, _) => Some(Type::Int(int)),
        View::F32(_) => Some(Type::Float(FloatType::F32)),
        View::F64(_) => Some(Type::Float(FloatType::F64)),
        _ => None,
    }
}
