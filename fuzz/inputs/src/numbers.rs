//! The numbers at which arithmetic is apt to go wrong, for inputs and for constants.

use fastrand::Rng;
use sheen_language::{BigRational, Dialect, FloatType, Op, Span, Type, Value, View};

/// The greatest magnitude that [is tame](is_tame).
const TAME: f64 = 5000.0;

/// `op` on operands of type `ty`, unless that is a fault.
pub(crate) fn computed(op: Op, ty: &Type, operands: &[Value]) -> Option<Value> {
    let op = if let Type::Integer | Type::Bits(_) = ty { op.in_dialect(Dialect::Kind2, ty) } else { op };
    Some(op.apply(ty, operands, Span::default())).filter(Value::is_defined)
}

/// The number of the real type `ty` that is nearest to `number`.
pub fn real(ty: &Type, number: f64) -> Value {
    computed(Op::Cast, ty, &[number.into()]).unwrap_or_else(|| Value::default_of(ty))
}

/// `numerator / denominator`, in the real type `ty`.
pub fn fraction(ty: &Type, numerator: i64, denominator: i64) -> Value {
    Op::Cast.apply(ty, &[(BigRational::from(numerator) / BigRational::from(denominator)).into()], Span::default())
}

/// The least number of `ty` and the greatest, if it has such.
pub(crate) fn limits(ty: &Type) -> Option<[Value; 2]> {
    match ty {
        Type::Int(int) => Some([int.min(), int.max()].map(|limit| int.wrap(limit as i64))),
        Type::Bits(width) => Some([width.min(), width.max()].map(Value::from)),
        Type::Float(FloatType::F32) => Some([f32::MIN, f32::MAX].map(Value::from)),
        Type::Float(FloatType::F64) => Some([f64::MIN, f64::MAX].map(Value::from)),
        _ => None,
    }
}

/// The number just above `number`, or just below.
pub fn neighbour(ty: &Type, number: &Value, is_above: bool) -> Value {
    match number.view() {
        View::F32(x) => if is_above { x.next_up() } else { x.next_down() }.into(),
        View::F64(x) => if is_above { x.next_up() } else { x.next_down() }.into(),
        _ => if is_above { Op::Add } else { Op::Sub }.apply(ty, &[number.clone(), Value::nth(ty, 1)], Span::default()),
    }
}

/// Whether it is a small number with a short decimal text, which any tool reads and prints as it is.
pub fn is_tame(number: &Value) -> bool {
    let double = computed(Op::Cast, &Type::Float(FloatType::F64), std::slice::from_ref(number));
    double
        .and_then(|it| it.to_double())
        .is_some_and(|x| x.abs() <= TAME && (x * 16.0).fract() == 0.0 && !(x == 0.0 && x.is_sign_negative()))
}

/// A power of two up to `2^most`, of either sign, or a neighbour of one.
pub fn near_a_power(ty: &Type, most: u32, rng: &mut Rng) -> Value {
    // Those at the ends of narrower types are the masks and the bounds of conversions.
    let width = Some([7, 8, 8, 15, 16, 16, 31, 32][rng.usize(..8)]).filter(|&width| width <= most && rng.bool());
    let (power, sign) = (1i64 << width.unwrap_or_else(|| rng.u32(1..=most)), if rng.u8(..4) == 0 { -1 } else { 1 });
    if ty.is_real() && rng.u8(..4) == 0 {
        return fraction(ty, sign, power);
    }
    Value::nth(ty, power.wrapping_add([0, 0, 0, -1, -1, -1, 1][rng.usize(..7)]).wrapping_mul(sign))
}

/// A corner of the numeric type `ty`: an end of its range, a zero, or where its precision gives out.
pub fn corner(ty: &Type, rng: &mut Rng) -> Value {
    let (epsilon, least, most) = match ty {
        Type::Float(FloatType::F32) => (f32::EPSILON.into(), f32::MIN_POSITIVE.into(), f32::MAX.into()),
        Type::Float(FloatType::F64) => (f64::EPSILON, f64::MIN_POSITIVE, f64::MAX),
        Type::Int(int) if rng.u8(..4) > 0 => {
            let (min, max) = (int.min(), int.max());
            return int.wrap([min, min, min, max, max, min + 1, max - 1, -1, -1, 0, 1][rng.usize(..11)] as i64);
        }
        Type::Int(int) => return near_a_power(ty, int.bits() - 1, rng),
        _ => return near_a_power(ty, 62, rng),
    };
    let magnitude = match rng.u8(..12) {
        0..=2 => 0.0,
        3 | 4 => f64::INFINITY,
        5 | 6 => return real(ty, f64::NAN),
        7 => [most, most, most / 2.0, most.sqrt() * 2.0][rng.usize(..4)],
        8 => [least, least * epsilon, least * epsilon * 3.0, least.sqrt() / 3.0][rng.usize(..4)],
        9 => [1.0, 1.0 + epsilon, 1.0 - epsilon / 2.0, epsilon / 2.0, 0.5 - epsilon / 4.0][rng.usize(..5)],
        10 => [1.0 / epsilon + 1.0, 2.0 / epsilon, 2.0 / epsilon + 2.0, 16_777_217.0][rng.usize(..4)],
        _ => 2f64.powi([7, 8, 15, 31, 31, 32, 63][rng.usize(..7)]) + [0.0, -1.0, -0.5, 0.5][rng.usize(..4)],
    };
    real(ty, if rng.bool() { -magnitude } else { magnitude })
}

/// A number with digits in every place: an integer of any length, a decimal, or a real that nearly every operator rounds.
pub fn noise(ty: &Type, rng: &mut Rng) -> Value {
    match ty {
        Type::Float(_) if rng.u8(..3) > 0 => real(ty, (rng.f64() - 0.5) * 2f64.powi(rng.i32(-3..12))),
        _ if ty.is_real() => fraction(ty, rng.i64(-99..200), 10),
        // Halfway between two floats, or just beyond.
        Type::Int(int) if int.bits() >= 32 && rng.u8(..4) == 0 => {
            let top = rng.u32(24..int.bits());
            int.wrap(
                (1i64 << top | 1 << (top - if top > 52 && rng.bool() { 53 } else { 24 })).wrapping_add(rng.i64(-1..=1)),
            )
        }
        Type::Int(int) if rng.bool() => int.wrap(rng.i64(..)),
        Type::Int(int) => int.wrap(rng.i64(..) >> (63 - rng.u32(..int.bits()))),
        _ => Value::nth(ty, rng.i64(..) >> rng.u32(..64)),
    }
}

/// A number that is equal to `other`, opposite or next to it; or with which it absorbs, cancels, wraps or comes to one.
pub fn related(ty: &Type, other: &Value, rng: &mut Rng) -> Value {
    let with = |op, first: Value| computed(op, ty, &[first, other.clone()]);
    let (opposite, limit) = (
        computed(Op::Neg, ty, std::slice::from_ref(other)),
        rng.choice(limits(ty).into_iter().flatten().collect::<Vec<_>>()),
    );
    let number = match rng.u8(..12) {
        0..=3 => None,
        4 | 5 => opposite,
        6 | 7 => Some(neighbour(ty, other, rng.bool())),
        8 => opposite.map(|it| neighbour(ty, &it, rng.bool())),
        9 if ty.is_real() => with(Op::Div, Value::nth(ty, 1)),
        _ if ty.is_real() => with(Op::Mul, real(ty, 2f64.powi([-54, -53, -24, 24, 53, 54][rng.usize(..6)]))),
        9 => with(Op::Mul, Value::nth(ty, rng.i64(-2..5))),
        _ => limit
            .and_then(|it| with([Op::Sub, Op::Add, Op::Div][rng.usize(..3)], it))
            .map(|it| neighbour(ty, &it, rng.bool())),
    };
    number.unwrap_or_else(|| other.clone())
}
