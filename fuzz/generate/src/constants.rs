//! The constants of a region: those that rewrites single out, and those that go with one already there.

use fastrand::Rng;
use sheen_inputs::numbers::{corner, fraction, is_tame, near_a_power, noise, related};
use sheen_language::lustre::Expr;
use sheen_language::{Clock, Op, Type, Value};

use crate::Feature;
use crate::expr::apply;
use crate::node::Builder;
use crate::policy::Form;

#[derive(Clone, Copy)]
enum Class {
    /// What is neutral, absorbs or doubles.
    Exactly(i64),
    Small,
    Power,
    /// What binary cannot hold, or an integer of many digits.
    Decimal,
    Corner,
    /// Nothing in particular: a rewrite may be wrong for one constant in ten.
    Any,
    /// Opposite to the constant before, or next to it.
    Relative,
}

const CLASSES: &[(usize, Class)] = &[
    (16, Class::Exactly(0)),
    (16, Class::Exactly(1)),
    (18, Class::Exactly(2)),
    (5, Class::Exactly(-1)),
    (12, Class::Small),
    (10, Class::Power),
    (10, Class::Decimal),
    (7, Class::Corner),
    (9, Class::Any),
    (6, Class::Relative),
];

/// The chances in a hundred that a constant is the one before it again, and that it is zero where it is compared with.
const REPEATS: usize = 35;
const SIGNS: usize = 35;

impl Builder<'_, '_, '_> {
    /// A number that has a literal, if this is in a region.
    pub fn region_number(&mut self, ty: &Type) -> Option<Value> {
        let (region, g) = (self.region.as_ref().filter(|_| ty.is_numeric())?, &mut *self.g);
        let (rng, is_wild) = (&mut Rng::with_seed(g.choices.within(0..=0xffff) as u64), g.has(Feature::Boundaries));
        let earlier =
            region.terms.iter().rev().filter(|it| it.shape.0 == *ty).find_map(|it| it.expr.as_slow_constant());
        let is_compared = matches!(region.above, Some(Form::Operator(op)) if op.is_comparison());
        let bits = if let Type::Int(int) = ty { int.bits() } else { 32 };
        let number = match g.choices.weighted(CLASSES) {
            _ if is_compared && g.choices.percent(SIGNS) => Value::nth(ty, 0),
            _ if let Some(earlier) = earlier.filter(|_| g.choices.percent(REPEATS)) => earlier.clone(),
            Class::Exactly(number) => Value::nth(ty, number),
            Class::Small if ty.is_real() && g.choices.percent(25) => fraction(ty, g.choices.pick(&[1, 1, 3, -1]), 2),
            Class::Small => Value::nth(ty, g.choices.pick(&[3, 3, 3, 4, 4, 5, 7, 8, 10, -2, -3])),
            Class::Power => near_a_power(ty, if g.choices.percent(45) { 5 } else { bits - 1 }, rng),
            Class::Decimal if ty.is_real() => {
                fraction(ty, g.choices.pick(&[1, 1, 2, 3, 7, 11, -1]), g.choices.pick(&[10, 10, 3, 1000]))
            }
            Class::Decimal => Value::nth(ty, g.choices.pick(&[6, 9, 12, 60, 100, 1000, 100_000, 1_000_000_000])),
            Class::Any if g.choices.percent(65) => Value::nth(ty, g.choices.within(3..=255) as i64),
            Class::Any => noise(ty, rng),
            Class::Corner => corner(ty, rng),
            Class::Relative => related(ty, earlier.unwrap_or(&Value::nth(ty, 1)), rng),
        };
        let has_literal = number.to_double().is_none_or(f64::is_finite);
        (has_literal && (is_wild || is_tame(&number))).then_some(number)
    }

    /// A constant that no integer is a fault to divide by.
    pub fn region_divisor(&mut self, ty: &Type) -> Option<Value> {
        (0..3).find_map(|_| {
            self.region_number(ty)
                .filter(|it| ![0, -1].map(|n| Value::nth(ty, n)).contains(it) && it.to_double() != Some(0.0))
        })
    }

    /// Now and then, an infinity or a NaN, which has no literal and which the inputs of some tools cannot spell.
    pub fn extreme(&mut self, ty: &Type, clock: Clock) -> Option<Expr> {
        let is_due =
            matches!(ty, Type::Float(_)) && self.g.has(Feature::Division) && self.g.sometimes(Feature::Boundaries, 4);
        let dividend = is_due.then(|| self.g.choices.pick(&[0, 1, -1]))?;
        Some(apply(Op::Div, ty, [self.number(dividend, ty, clock), self.number(0, ty, clock)]))
    }
}
