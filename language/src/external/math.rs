//! The usual functions of `math.h`: which node is one, and what it computes.
//!
//! The reference must have the bits of the C library. So a function is built in only if IEEE 754 fixes its result, or Rust
//! calls that library for it. The others are [linked](super::External::link) to it.

use super::Signature;
use crate::{FloatType, IntType, Type, Value, View};

/// A function of `math.h`.
#[derive(Clone, Debug)]
pub struct Math {
    /// Its name there.
    pub name: &'static str,
    code: Implementation,
}

/// Built-in code on `double`s and on `float`s, or the inputs of a function that has none.
#[derive(Clone, Copy, Debug)]
enum Implementation {
    Reals(usize, fn(&[f64]) -> f64, fn(&[f32]) -> f32),
    Library(usize),
    /// A real and an `int`.
    Scaling,
}

/// Rows for the table: the name on `double`s, the name on `float`s, and the code.
macro_rules! functions {
    ($($name:ident $code:tt,)*) => { &[$((stringify!($name), concat!(stringify!($name), "f"), functions!(@ $code))),*] };
    (@ [$($arg:ident),* => $value:expr]) => {
        Implementation::Reals(
            [$(stringify!($arg)),*].len(),
            |args| if let &[$($arg),*] = args { $value } else { f64::NAN },
            |args| if let &[$($arg),*] = args { $value } else { f32::NAN },
        )
    };
    (@ ($code:expr)) => { $code };
}

const FUNCTIONS: &[(&str, &str, Implementation)] = functions! {
    sin [x => x.sin()],
    cos [x => x.cos()],
    tan [x => x.tan()],
    asin [x => x.asin()],
    acos [x => x.acos()],
    atan [x => x.atan()],
    atan2 [y, x => y.atan2(x)],
    sinh [x => x.sinh()],
    cosh [x => x.cosh()],
    tanh [x => x.tanh()],
    exp [x => x.exp()],
    exp2 [x => x.exp2()],
    expm1 [x => x.exp_m1()],
    log [x => x.ln()],
    log2 [x => x.log2()],
    log10 [x => x.log10()],
    log1p [x => x.ln_1p()],
    pow [x, y => x.powf(y)],
    sqrt [x => x.sqrt()],
    hypot [x, y => x.hypot(y)],
    fabs [x => x.abs()],
    floor [x => x.floor()],
    ceil [x => x.ceil()],
    trunc [x => x.trunc()],
    round [x => x.round()],
    rint [x => x.round_ties_even()],
    nearbyint [x => x.round_ties_even()],
    fmod [x, y => x % y],
    fdim [x, y => if x <= y { 0.0 } else { x - y }],
    fma [x, y, z => x.mul_add(y, z)],
    // C leaves the order of the zeros open, and all NaNs are alike here. The generated C makes the same choices.
    fmin [x, y => if x == y && x.is_sign_negative() { x } else if x == y { y } else { x.min(y) }],
    fmax [x, y => if x == y && x.is_sign_positive() { x } else if x == y { y } else { x.max(y) }],
    copysign [x, y => if y.is_nan() { x.abs() } else { x.copysign(y) }],
    asinh (Implementation::Library(1)),
    acosh (Implementation::Library(1)),
    atanh (Implementation::Library(1)),
    cbrt (Implementation::Library(1)),
    erf (Implementation::Library(1)),
    erfc (Implementation::Library(1)),
    tgamma (Implementation::Library(1)),
    lgamma (Implementation::Library(1)),
    logb (Implementation::Library(1)),
    remainder (Implementation::Library(2)),
    nextafter (Implementation::Library(2)),
    ldexp (Implementation::Scaling),
    scalbn (Implementation::Scaling),
};

/// Each function, with the type that it computes in.
fn all() -> impl Iterator<Item = (Math, FloatType)> {
    FUNCTIONS.iter().flat_map(|&(double, float, code)| {
        [(Math { name: double, code }, FloatType::F64), (Math { name: float, code }, FloatType::F32)]
    })
}

impl Math {
    /// The function that has this name and these types. A module may come before the name: `M.sin`, `M::sin` or `M__sin`.
    pub(super) fn of(signature: &Signature) -> Option<Math> {
        let name = signature.name.rsplit(['.', ':']).next()?.rsplit("__").next()?;
        let (math, float) = all().find(|(math, _)| math.name == name)?;
        let real = Type::Float(float);
        let inputs = match math.code {
            Implementation::Reals(count, ..) | Implementation::Library(count) => vec![real.clone(); count],
            Implementation::Scaling => vec![real.clone(), Type::Int(IntType::I32)],
        };
        (signature.inputs == inputs && signature.outputs == [real]).then_some(math)
    }

    /// Whether one has this name, whatever its types.
    pub fn has(name: &str) -> bool {
        all().any(|(math, _)| math.name == name)
    }

    /// Whether it can be computed before it is linked.
    pub(super) fn is_built_in(&self) -> bool {
        matches!(self.code, Implementation::Reals(..))
    }

    /// Its result on defined arguments, if it is built in.
    pub(super) fn apply(&self, args: &[Value]) -> Option<Value> {
        let Implementation::Reals(count, double, float) = self.code else { return None };
        let reals: [f64; 3] = std::array::from_fn(|n| args.get(n).and_then(Value::to_double).unwrap_or_default());
        Some(match args[0].view() {
            View::F32(_) => Value::from(float(&reals.map(|x| x as f32)[..count])),
            _ => Value::from(double(&reals[..count])),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_is_known_by_its_name_and_its_types() {
        let [double, float] = [FloatType::F64, FloatType::F32].map(Type::Float);
        let known = |name: &str, inputs: &[&Type], output: &Type| {
            let inputs = inputs.iter().copied().cloned().collect();
            Math::of(&Signature { name: name.into(), inputs, outputs: vec![output.clone()] }).map(|math| math.name)
        };
        for name in ["sinf", "Mathlib.sinf", "math::sinf", "Mathlib__sinf"] {
            assert_eq!(known(name, &[&float], &float), Some("sinf"));
        }
        assert_eq!(known("erf", &[&double], &double), Some("erf"));
        assert_eq!(known("my_sin", &[&double], &double), None);
        assert_eq!(known("sin", &[&float], &float), None);
        assert_eq!(known("sin", &[&double, &double], &double), None);
        assert_eq!(known("floor", &[&double], &Type::Int(IntType::I32)), None);
    }
}
