//! Wrong rewrites of reals.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6("`x * 0.0` is `0.0`", "a negative, infinite or NaN operand", fold("(* x 0)", "0", reals))
            .on("x: real", "real", "x * 0.0", "inf"),
        v6("`x + 0.0` is `x`", "negative zero", fold("(+ x 0)", "x", reals)).on("x: real", "real", "x + 0.0", "-0.0"),
        v6("`0.0 - x` is `-x`", "positive zero", fold("(- 0 x)", "(neg x)", reals))
            .on("x: real", "real", "0.0 - x", "0.0"),
        v6("`x / c` is `x * (1.0 / c)`", "rounding of the reciprocal", fold("(/ x c)", "(* x (/ 1 c))", reals))
            .on("x: real", "real", "x / 49.0", "49.0"),
        v6(
            "`(x + c) + d` is `x + (c + d)` on reals, and so for products",
            "rounding",
            folds(&[("(+ (+ x c) d)", "(+ x (+ c d))"), ("(* (* x c) d)", "(* x (* c d))")], reals),
        )
        .on("x: real", "real", "(x + 1.0) + 1.0", "9007199254740992.0"),
        v6("`not (x < y)` is `x >= y`", "NaN", fold("(not (?order x y))", "(?opposite x y)", reals)).on(
            "x, y: real",
            "bool",
            "not (x < y)",
            "nan,0.0",
        ),
        v6("`x = x` is true", "NaN", folds(&[("(= x x)", "true"), ("(<> x x)", "false")], always))
            .on("x: real", "bool", "x = x", "nan"),
        v6(
            "a minimum or a maximum of reals commutes",
            "NaN, or zeros of both signs",
            folds(
                &[("(if (?order x y) x y)", "(if (? y x) y x)"), ("(if (?order x y) y x)", "(if (? y x) x y)")],
                reals,
            ),
        )
        .on("x, y: real", "real", "if x < y then x else y", "nan,1.0"),
        v6(
            "a real constant is written out with 15 digits",
            "a constant that needs 16 or 17",
            constants(|value, _| Some(format!("{:.14e}", value.to_double()?).parse::<f64>().ok()?.into())),
        )
        .on("x: real", "real", "x * 0.30000000000000004", "1.0"),
        kind2("`floor` is a cast toward zero", "a negative fraction", fold("(floor x)", "(cast x)", always))
            .on("x: real", "int", "floor(x)", "-0.5"),
        kind2("`floor(real(x))` is `x`", "an integer beyond 2^53", fold("(floor (cast x))", "x", integers)).on(
            "x: int",
            "int",
            "floor(real(x))",
            "9007199254740993",
        ),
        velus(
            "a `float32` is compared with a `float64` constant in `float32`",
            "the operand is the rounded constant",
            folds(&[("(?order x c)", "(? x (f32 c))"), ("(?equal x c)", "(? x (f32 c))")], |m| {
                m.ty("x") == Type::Float(FloatType::F32) && m.ty("c") == Type::Float(FloatType::F64)
            }),
        )
        .on("x: float32", "bool", "x > 0.1", "0.1"),
        velus(
            "an unsigned integer becomes a float by the signed 64-bit conversion",
            "the top bit of a `uint64`",
            fold("(cast x)", "(cast (i64 x))", |m| is_unsigned(&m.ty("x")) && m.result().is_real()),
        )
        .on("x: uint64", "float64", "(x : float64)", "9223372036854775808"),
        velus(
            "a chain of `float32` operations is rounded once, at its end",
            "excess precision",
            fold("(+ (?field x y) z)", "(+ (? (f64 x) (f64 y)) (f64 z))", |m| {
                ["x", "y", "z"].iter().all(|it| m.ty(it) == Type::Float(FloatType::F32))
            }),
        )
        .on("x, y, z: float32", "float32", "(x + y) + z", "16777216.0,1.0,1.0"),
        v6("`x - x` is `0.0`", "infinity or NaN", fold("(- x x)", "0", reals)).on("x: real", "real", "x - x", "inf"),
        v6("`-(x - y)` is `y - x`", "equal reals give the other zero", fold("(neg (- x y))", "(- y x)", reals)).on(
            "x, y: real",
            "real",
            "-(x - y)",
            "1.0,1.0",
        ),
        v6(
            "`real(x) + real(y)` is `real(x + y)`",
            "the integers wrap around",
            fold("(?ring (cast x) (cast y))", "(cast (? x y))", |m| integers(m) && m.result().is_real()),
        )
        .on("x, y: int", "real", "real(x) + real(y)", "2147483647,1"),
        kind2(
            "`x * y + x * z` is `x * (y + z)` on reals",
            "rounding, or overflow",
            fold("(+ (* x y) (* x z))", "(* x (+ y z))", reals),
        )
        .on("x, y, z: real", "real", "x * y + x * z", "1e308,2.0,-2.0"),
        velus(
            "a cast to `float32` and back is needless",
            "rounding",
            exprs(|e, scope| {
                let (Op::Cast, ty @ Type::Float(FloatType::F64), [inner]) = applied(e)? else { return None };
                let (Op::Cast, Type::Float(FloatType::F32), [x]) = applied(inner)? else { return None };
                (scope.stream(x)?.0 == *ty).then(|| x.clone())
            }),
        )
        .on("x: float64", "float64", "((x : float32) : float64)", "0.1"),
    ]
}
