//! Exact numbers on their way to C and back.

use super::Signature;
use crate::{FloatType, IntType, Op, Span, Type, Value};

/// `signature` with machine numbers in place of exact ones.
pub(super) fn on_machine(signature: &Signature) -> Signature {
    let [inputs, outputs] = [&signature.inputs, &signature.outputs].map(|types| types.iter().map(narrowed).collect());
    Signature { name: signature.name.clone(), inputs, outputs }
}

fn narrowed(ty: &Type) -> Type {
    ty.mapped(&|ty| match ty {
        Type::Integer => Type::Int(IntType::Wide),
        Type::Rational => Type::Float(FloatType::F64),
        other => other,
    })
}

/// A defined value in the type `to`, which has other numbers; unless an integer does not fit, or a float is no fraction.
pub(super) fn converted(value: &Value, to: &Type) -> Option<Value> {
    match to {
        _ if to.is_aggregate() => value.parts().iter().zip(to.parts()).map(|(part, ty)| converted(part, ty)).collect(),
        _ if value.has_type(to) => Some(value.clone()),
        _ if to.is_integer() => Value::integer(to, &value.to_integer()?),
        _ => Some(Op::Cast.apply_unary(to, value, Span::default())).filter(Value::is_defined),
    }
}
