//! Which operands each operator takes, and the type of its result.

use crate::{Dialect, FloatType, IntType, Op, Type, Width, shifts};

impl Type {
    /// C's integer promotion: `bool` and the narrow integers become `int32`.
    pub fn promoted(&self) -> Type {
        match self {
            Type::Bool => Type::Int(IntType::I32),
            Type::Int(int) if int.bits() < 32 => Type::Int(IntType::I32),
            _ => self.clone(),
        }
    }

    /// C's usual arithmetic conversions: the type that both operands are converted to.
    pub fn usual(&self, other: &Type) -> Option<Type> {
        const RANKS: [Type; 6] = [
            Type::Int(IntType::I32),
            Type::Int(IntType::U32),
            Type::Int(IntType::I64),
            Type::Int(IntType::U64),
            Type::Float(FloatType::F32),
            Type::Float(FloatType::F64),
        ];
        let rank = |ty: &Type| match ty {
            Type::Bool => Some(0),
            Type::Int(int) if int.bits() < 32 => Some(0),
            _ => RANKS.iter().position(|ranked| ranked == ty),
        };
        Some(RANKS[rank(self)?.max(rank(other)?)].clone())
    }
}

impl Op {
    /// The type of the result, if the operands are acceptable and determine it.
    ///
    /// They never do for `Cast`, `Floor`, `Build`, `Repeat` and `Slice`: see [`Op::accepts`].
    pub fn result(self, dialect: Dialect, operands: &[Type]) -> Option<Type> {
        let like_c = dialect == Dialect::Velus;
        let widened = |ty: &Type| if like_c { ty.promoted() } else { ty.clone() };
        let common = |a: &Type, b: &Type| if like_c { a.usual(b) } else { (a == b).then(|| a.clone()) };
        let total = !matches!(self, Op::Div | Op::Mod | Op::Shl | Op::Shr);
        let machine = |ty: &Type| matches!(ty, Type::Int(_)) || (total && ty.width().is_some());
        match (self, operands) {
            (Op::Not, [Type::Bool]) | (Op::And | Op::Or | Op::Xor | Op::Implies, [Type::Bool, Type::Bool]) => {
                Some(Type::Bool)
            }
            (Op::Probe { .. }, [a]) => Some(a.clone()),
            (Op::External(function), _) => (function.signature().inputs == operands).then(|| function.result().clone()),
            (Op::Not, [a]) => (like_c && a.is_numeric()).then_some(Type::Bool),
            (Op::Neg, [a]) => Some(widened(a)).filter(Type::is_numeric),
            (Op::BitNot, [a]) => Some(widened(a)).filter(machine),
            (Op::Add | Op::Sub | Op::Mul, [a, b]) => common(a, b).filter(Type::is_numeric),
            (Op::Div, [a, b]) => common(a, b).filter(|ty| machine(ty) || ty.is_real()),
            (Op::Mod | Op::BvDiv | Op::BvMod | Op::And | Op::Or | Op::Xor, [a, b]) => common(a, b).filter(machine),
            (Op::DivEuclid | Op::ModEuclid, [a, b]) => {
                common(a, b).filter(|ty| matches!(ty, Type::Integer | Type::Int(IntType::Wide)))
            }
            (Op::BvShl | Op::BvShr, [a @ Type::Bits(width), b]) => {
                (*b == Width { signed: false, ..*width }.ty()).then(|| a.clone())
            }
            (shifts!(), [a, b]) => Some(widened(a)).filter(|a| machine(a) && matches!(widened(b), Type::Int(_))),
            (Op::Eq | Op::Ne, [a, b]) => (a == b || common(a, b).is_some()).then_some(Type::Bool),
            (Op::Lt | Op::Le | Op::Gt | Op::Ge, [a, b]) => common(a, b).filter(Type::is_numeric).map(|_| Type::Bool),
            (Op::AtMostOne | Op::Nor, [_, ..]) => operands.iter().all(|ty| *ty == Type::Bool).then_some(Type::Bool),
            (Op::Field(n), [record @ Type::Record(_)]) => record.part(n as usize).cloned(),
            (Op::WithField(n), [record @ Type::Record(_), new]) => {
                (record.part(n as usize) == Some(new)).then(|| record.clone())
            }
            (Op::Index | Op::IndexOrLast, [Type::Array(array), index]) => {
                index.is_integer().then(|| array.element.clone())
            }
            (Op::WithIndex | Op::WithIndexWithin, [whole @ Type::Array(array), index, new]) => {
                (index.is_integer() && *new == array.element).then(|| whole.clone())
            }
            (Op::Concat, [Type::Array(a), Type::Array(b)]) => {
                (a.element == b.element).then(|| a.element.array(a.size + b.size))
            }
            _ => None,
        }
    }

    /// Whether the operator takes these operands to a value of type `result`.
    pub fn accepts(self, dialect: Dialect, operands: &[Type], result: &Type) -> bool {
        let castable = |ty: &Type| ty.is_numeric() || *ty == Type::Bool;
        match (self, operands, result) {
            (Op::Cast, [from], to) => castable(from) && castable(to),
            (Op::Floor, [from], to) => from.is_real() && to.is_integer(),
            (Op::Build, [_, ..], _) => result.parts().eq(operands),
            (Op::Repeat, [element], Type::Array(array)) => array.element == *element,
            (Op::Slice { first, step }, [Type::Array(whole)], Type::Array(slice)) => {
                let within = |position| (0..whole.size as i64).contains(&Op::sliced(first, step, position));
                whole.element == slice.element && step != 0 && within(0) && within(slice.size - 1)
            }
            _ => self.result(dialect, operands).as_ref() == Some(result),
        }
    }

    /// The type to which the operand at `position` is converted before the operator applies.
    pub fn converts_to(self, position: usize, operands: &[Type], result: &Type) -> Type {
        match (self, operands) {
            (_, [a, b]) if self.is_comparison() && a != b => a.usual(b).unwrap_or_else(|| a.clone()),
            (Op::Lt | Op::Le | Op::Gt | Op::Ge, [Type::Bool, _]) => Type::Bool.promoted(),
            _ if self.is_shift() && position == 1 => operands[1].clone(),
            (Op::Not, _) => Type::Bool,
            (Op::Neg | Op::BitNot | Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor, _) => result.clone(),
            _ if self.is_division() || self.is_shift() => result.clone(),
            _ => operands[position].clone(),
        }
    }
}
