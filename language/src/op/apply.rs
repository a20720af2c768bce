//! What each operator computes. Constant folding, the reference and every stage's interpreter call this.

use std::cmp::Ordering;

use super::arithmetic::{arithmetic, cast, floor, negate, ring, shift, small};
use crate::{Cause, FloatType, Op, Span, Type, Undefined, Value, View, comparisons, divisions, shifts};

impl Op {
    /// The result, of type `ty`, on operands that the operator [accepts](Op::accepts).
    ///
    /// An undefined operand makes the result undefined, except where it is only moved into or out of an
    /// array or a record. A fault is blamed on `span`.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn apply(self, ty: &Type, operands: &[Value], span: Span) -> Value {
        let (whole, last) = (operands.first().map_or(&[][..], Value::parts), || &operands[operands.len() - 1]);
        let replaced = |position: usize| -> Value {
            whole.iter().enumerate().map(|(n, old)| if n == position { last() } else { old }).cloned().collect()
        };
        let scalar = |result: &dyn Fn(&Value, &Value) -> Result<Value, Cause>| {
            let undefined = operands.iter().find_map(|operand| operand.find_undefined(|_| true));
            undefined.map_or_else(
                || result(&operands[0], last()).unwrap_or_else(|cause| Undefined { cause, span }.into()),
                Value::from,
            )
        };
        let set = || operands.iter().filter(|&operand| *operand == Value::TRUE).count();
        match self {
            Op::External(function) => function.apply(operands, span),
            Op::Probe { .. } => last().clone(),
            Op::Build => operands.iter().cloned().collect(),
            Op::Repeat => std::iter::repeat_n(last().clone(), ty.arity()).collect(),
            Op::Field(n) => whole[n as usize].clone(),
            Op::WithField(n) => replaced(n as usize),
            Op::Slice { first, step } => {
                (0..ty.arity()).map(|n| whole[Op::sliced(first, step, n) as usize].clone()).collect()
            }
            Op::Concat => whole.iter().chain(last().parts()).cloned().collect(),
            Op::Index | Op::IndexOrLast | Op::WithIndex | Op::WithIndexWithin => {
                match operands[1].checked_position(whole.len(), span) {
                    Ok(position) if self.reads_element() => whole[position].clone(),
                    Ok(position) => replaced(position),
                    Err(_) if self == Op::IndexOrLast && operands[1].is_defined() => whole[whole.len() - 1].clone(),
                    Err(_) if self == Op::WithIndexWithin && operands[1].is_defined() => operands[0].clone(),
                    Err(why) => Value::undefined(ty, why),
                }
            }
            Op::AtMostOne => scalar(&|_, _| Ok(Value::from(set() <= 1))),
            Op::Nor => scalar(&|_, _| Ok(Value::from(set() == 0))),
            Op::Not => scalar(&|a, _| Ok(Value::from(cast(a, ty)? == Value::FALSE))),
            Op::Implies => scalar(&|a, b| Ok(Value::from(*a == Value::FALSE || *b == Value::TRUE))),
            Op::And if *ty == Type::Bool => scalar(&|_, _| Ok(Value::from(set() == 2))),
            Op::Or if *ty == Type::Bool => scalar(&|_, _| Ok(Value::from(set() > 0))),
            Op::Xor if *ty == Type::Bool => scalar(&|_, _| Ok(Value::from(set() == 1))),
            Op::Neg => scalar(&|a, _| cast(&negate(cast(a, ty)?), ty)),
            Op::BitNot => scalar(&|a, _| arithmetic(Op::Xor, ty, a, &Value::nth(ty, -1))),
            Op::Cast => scalar(&|a, _| cast(a, ty)),
            Op::Floor => scalar(&|a, _| cast(&floor(a), ty)),
            Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor | divisions!() => {
                scalar(&|a, b| arithmetic(self, ty, a, b))
            }
            shifts!() => scalar(&|a, b| shift(self, ty, a, b)),
            comparisons!() if whole.is_empty() => scalar(&|a, b| Ok(Value::from(self.holds(order(a, b))))),
            comparisons!() => scalar(&|a, b| Ok(Value::from(all_equal(a, b) == (self == Op::Eq)))),
        }
    }

    /// [`Op::apply`] on one operand. The commonest case takes no call.
    #[inline(always)]
    pub fn apply_unary(self, ty: &Type, a: &Value, span: Span) -> Value {
        match (self, a.as_bool()) {
            (Op::Not, Some(bit)) => Value::from(!bit),
            _ => self.apply(ty, std::slice::from_ref(a), span),
        }
    }

    /// [`Op::apply`] on two operands that need not be side by side. The commonest cases take no call.
    #[inline(always)]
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
            (_, Some((a, b)), Type::Integer) => small(self, a, b),
            _ if self == Op::Index => b.position(a.parts().len()).map(|position| a.parts()[position].clone()),
            _ => None,
        };
        quick.unwrap_or_else(|| self.apply(ty, &[a.clone(), b.clone()], span))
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
