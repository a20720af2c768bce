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
        kind2(
            "`floor(x + c)` is `floor(x) + floor(c)` for a whole `c`",
            "the sum rounds up to an integer",
            exprs(|e, _| {
                let (Op::Floor, ty, [sum]) = applied(e)? else { return None };
                let (operator @ (Op::Add | Op::Sub), _, [x, y]) = applied(sum)? else { return None };
                let is_whole =
                    |it: &Expr| it.as_slow_constant().and_then(Value::to_double).is_some_and(|c| c.fract() == 0.0);
                (is_whole(x) && operator == Op::Add || is_whole(y))
                    .then(|| op(operator, ty, [x, y].map(|it| op(Op::Floor, ty, [it.clone()]))))
            }),
        )
        .on("x: real", "int", "floor(x + 1.0)", "-1e-20"),
        v6(
            "`real(x) < c` is `x < int(c)`",
            "a fraction, beside the integer that it is cut to",
            folds(
                &[
                    ("(?order (cast x) c)", "(? x (as-x c))"),
                    ("(?order c (cast x))", "(? (as-x c) x)"),
                    ("(?equal (cast x) c)", "(? x (as-x c))"),
                ],
                |m| integers(m) && m.real("c").is_some_and(|c| c.abs() < 2e9),
            ),
        )
        .on("x: int", "bool", "real(x) < 2.5", "2"),
        v6(
            "`x + y - y` is `x` on reals",
            "rounding, or infinity",
            folds(&[("(- (+ x y) y)", "x"), ("(+ (- x y) y)", "x"), ("(- y (- y x))", "x")], reals),
        )
        .on("x, y: real", "real", "(x + y) - y", "1.0,1e30"),
        v6(
            "two divisions of reals are one division and a product",
            "rounding, or overflow",
            folds(&[("(/ (/ x y) z)", "(/ x (* y z))"), ("(/ x (/ y z))", "(/ (* x z) y)")], reals),
        )
        .on("x, y, z: real", "real", "(x / y) / z", "1e300,1e200,1e200"),
        v6(
            "`if x = y then x else y` is `y`",
            "zeros of both signs",
            folds(&[("(if (= x y) x y)", "y"), ("(if (<> x y) x y)", "x")], always),
        )
        .on("x: real", "real", "if x = 0.0 then 0.0 else x", "-0.0"),
        v6(
            "each way to write an absolute value is `if x < 0 then -x else x`",
            "a real zero",
            folds(
                &[
                    ("(if (> x 0) x (neg x))", "(if (< x 0) (neg x) x)"),
                    ("(if (<= x 0) (neg x) x)", "(if (< x 0) (neg x) x)"),
                    ("(if (>= x 0) x (neg x))", "(if (< x 0) (neg x) x)"),
                ],
                always,
            ),
        )
        .on("x: real", "real", "if x > 0.0 then x else -x", "0.0"),
        v6(
            "a common term cancels in an equality of reals",
            "infinity, or a term that absorbs the others",
            folds(
                &[
                    ("(?equal (- x y) 0)", "(? x y)"),
                    ("(?equal (+ x y) x)", "(? y 0)"),
                    ("(?equal (+ x y) (+ x z))", "(? y z)"),
                ],
                reals,
            ),
        )
        .on("x, y: real", "bool", "x - y = 0.0", "inf,inf"),
        v6(
            "two comparisons of one pair are one",
            "NaN",
            folds(
                &[
                    ("(or (< x y) (> x y))", "(<> x y)"),
                    ("(or (< x y) (< y x))", "(<> x y)"),
                    ("(or (< x y) (>= x y))", "true"),
                    ("(or (> x y) (<= x y))", "true"),
                    ("(or (<= x y) (>= x y))", "true"),
                ],
                always,
            ),
        )
        .on("x, y: real", "bool", "x < y or x > y", "nan,1.0"),
        v6(
            "`if t then x + y else x` is `x + (if t then y else 0)`",
            "negative zero",
            folds(&[("(if t (+ x y) x)", "(+ x (if t y 0))"), ("(if t x (+ x y))", "(+ x (if t 0 y))")], always),
        )
        .on("t: bool; x, y: real", "real", "if t then x + y else x", "false,-0.0,1.0"),
        v6(
            "`int(x * c)` is `int(x) * int(c)` for a whole `c`",
            "the fraction of `x` carries",
            fold("(cast (* x c))", "(* (cast x) (cast c))", |m| {
                m.result().is_integer() && m.real("c").is_some_and(|c| c.fract() == 0.0)
            }),
        )
        .on("x: real", "int", "int(x * 2.0)", "1.5"),
        velus(
            "an integer becomes a `float32` by way of `float64`",
            "a 64-bit integer is rounded twice",
            fold("(cast x)", "(cast (f64 x))", |m| integers(m) && m.result() == Type::Float(FloatType::F32)),
        )
        .on("x: int64", "float32", "(x : float32)", "1152921573326323713"),
        velus(
            "a float becomes a `bool` by way of an integer",
            "a fraction below one",
            fold("(cast x)", "(cast (i64 x))", |m| reals(m) && m.result() == Type::Bool),
        )
        .on("x: float64", "bool", "(x : bool)", "0.5"),
        velus(
            "a negation moves out of a cast to a float",
            "zero, the least integer, or an unsigned one",
            fold("(cast (neg x))", "(neg (cast x))", |m| integers(m) && m.result().is_real()),
        )
        .on("x: int", "float64", "((-x) : float64)", "0"),
        velus(
            "a cast to `float32` goes into the operands of arithmetic",
            "an operand is rounded first",
            fold("(cast (?field x y))", "(? (cast x) (cast y))", |m| {
                m.result() == Type::Float(FloatType::F32) && m.ty("x") == Type::Float(FloatType::F64)
            }),
        )
        .on("x, y: float64", "float32", "((x - y) : float32)", "16777217.0,16777216.0"),
    ]
}
