//! Wrong rewrites of numbers in the `v6` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "a positive factor cancels in a comparison",
            "a product wraps around",
            folds(
                &[
                    ("(?order (* x c) (* y c))", "(? x y)"),
                    ("(?order (* x c) 0)", "(? x 0)"),
                    ("(?order 0 (* x c))", "(? 0 x)"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "bool", "x * 2 > 0", "1073741824"),
        v6(
            "`(x + c) / d` is `x / d + c / d` if `d` divides `c`",
            "the sum has another sign than `x`",
            folds(&[("(/ (+ x c) d)", "(+ (/ x d) (/ c d))"), ("(/ (- x c) d)", "(- (/ x d) (/ c d))")], |m| {
                m.int("c").zip(m.int("d")).and_then(|(c, d)| c.checked_rem(d)) == Some(0)
            }),
        )
        .on("x: int", "int", "(x + 4) / 2", "-1"),
        v6(
            "`x / c < d` is `x < c * d` for a positive `c`",
            "a bound that is not positive, or that wraps around",
            folds(
                &[
                    ("(< (/ x c) d)", "(< x (* c d))"),
                    ("(>= (/ x c) d)", "(>= x (* c d))"),
                    ("(> (/ x c) d)", "(>= x (* c (+ d 1)))"),
                    ("(<= (/ x c) d)", "(< x (* c (+ d 1)))"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "bool", "x / 2 < 0", "-1"),
        v6(
            "`x * y mod y` is 0, and so for a constant that divides a factor",
            "the product wraps around",
            exprs(|e, scope| {
                let (Op::Mod, ty, [product, divisor]) = applied(e)? else { return None };
                let (Op::Mul, _, factors) = applied(product)? else { return None };
                let number = |it: &Expr| i128::try_from(it.as_slow_constant()?.to_integer()?).ok();
                let remainder = |it| number(it)?.checked_rem(number(divisor)?);
                let clock = scope.stream(e)?.1;
                factors
                    .iter()
                    .any(|it| it == divisor || remainder(it) == Some(0))
                    .then(|| scope.constant(Value::nth(ty, 0), ty, clock))
            }),
        )
        .on("x: int", "int", "(x * 6) mod 3", "1073741824"),
        v6(
            "`x <= c` is `x < c + 1`, and `x >= c` is `x > c - 1`",
            "the greatest or the least integer",
            folds(
                &[
                    ("(<= x c)", "(< x (+ c 1))"),
                    ("(>= x c)", "(> x (- c 1))"),
                    ("(>= c x)", "(< x (+ c 1))"),
                    ("(<= c x)", "(> x (- c 1))"),
                ],
                integers,
            ),
        )
        .on("x: int", "bool", "x <= 2147483647", "0"),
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
    ]
}
