//! Wrong rewrites of numbers in the `v6` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "a remainder by a positive constant is never negative",
            "a negative dividend",
            folds(
                &[
                    ("(< (mod x c) 0)", "false"),
                    ("(>= (mod x c) 0)", "true"),
                    ("(> (mod x c) 0)", "(<> (mod x c) 0)"),
                    ("(<= (mod x c) 0)", "(= (mod x c) 0)"),
                    ("(?equal (mod x c) -1)", "(? 0 1)"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "bool", "x mod 3 > 0", "-1"),
        v6(
            "of two remainders by constants, only that by the smaller counts",
            "it does not divide the larger",
            fold("(mod (mod x c) d)", "(mod x d)", |m| m.int("c").map(i128::abs) >= m.int("d").map(i128::abs)),
        )
        .on("x: int", "int", "(x mod 10) mod 4", "10"),
        v6(
            "a common term cancels in a comparison of integers",
            "one side wraps around",
            folds(
                &[
                    ("(?order (+ x z) (+ y z))", "(? x y)"),
                    ("(?order (- x z) (- y z))", "(? x y)"),
                    ("(?order (- z x) (- z y))", "(? y x)"),
                ],
                integers,
            ),
        )
        .on("x, y, z: int", "bool", "x + z < y + z", "2147483647,0,1"),
        v6(
            "a square is never negative",
            "it wraps around, or is NaN",
            folds(
                &[
                    ("(>= (* x x) 0)", "true"),
                    ("(<= 0 (* x x))", "true"),
                    ("(< (* x x) 0)", "false"),
                    ("(> 0 (* x x))", "false"),
                    ("(> (* x x) 0)", "(<> x 0)"),
                ],
                always,
            ),
        )
        .on("x: int", "bool", "x * x >= 0", "46341"),
        v6(
            "negations of both operands cancel in a quotient, and leave a remainder",
            "the least integer",
            folds(&[("(/ (neg x) (neg y))", "(/ x y)"), ("(mod (neg x) y)", "(neg (mod x y))")], integers),
        )
        .on("x: int", "int", "(-x) mod 3", "-2147483648"),
        v6(
            "a constant term moves out of a minimum or a maximum",
            "the sum wraps around",
            folds(
                &[
                    ("(if (?order (+ x c) d) (+ x c) d)", "(+ (if (? x (- d c)) x (- d c)) c)"),
                    ("(if (?order (+ x c) d) d (+ x c))", "(+ (if (? x (- d c)) (- d c) x) c)"),
                ],
                integers,
            ),
        )
        .on("x: int", "int", "if x + 1 < 9 then x + 1 else 9", "2147483647"),
        v6(
            "nothing lies between constants that differ by one at most",
            "a real",
            folds(
                &[
                    ("(and (> x c) (< x d))", "false"),
                    ("(and (< c x) (< x d))", "false"),
                    ("(or (<= x c) (>= x d))", "true"),
                ],
                |m| {
                    let number = |name| m.real(name).or_else(|| Some(m.int(name)? as f64));
                    number("c").zip(number("d")).is_some_and(|(c, d)| d <= c + 1.0)
                },
            ),
        )
        .on("x: real", "bool", "x > 0.0 and x < 1.0", "0.5"),
        v6(
            "a positive constant over `x` has the sign of `x`",
            "infinity, or a quotient that underflows",
            folds(&[("(?order (/ c x) 0)", "(? x 0)"), ("(?order 0 (/ c x))", "(? 0 x)")], |m| m.real("c") > Some(0.0)),
        )
        .on("x: real", "bool", "1.0 / x > 0.0", "inf"),
        v6(
            "a constant term moves across a comparison of reals",
            "rounding, at the bound",
            folds(
                &[
                    ("(?order (+ x c) d)", "(? x (- d c))"),
                    ("(?order (- x c) d)", "(? x (+ d c))"),
                    ("(?equal (+ x c) d)", "(? x (- d c))"),
                    ("(?equal (- x c) d)", "(? x (+ d c))"),
                ],
                reals,
            ),
        )
        .on("x: real", "bool", "x + 1.0 > 1.0", "1e-20"),
        v6(
            "quotients of reals by one divisor are added before the division",
            "rounding, or overflow",
            folds(&[("(+ (/ x z) (/ y z))", "(/ (+ x y) z)"), ("(- (/ x z) (/ y z))", "(/ (- x y) z)")], reals),
        )
        .on("x, y: real", "real", "x / 2.0 + y / 2.0", "1e308,1e308"),
        v6("`0.0 / x` is `0.0`", "a negative or NaN divisor", fold("(/ 0 x)", "0", reals))
            .on("x: real", "real", "0.0 / x", "-1.0"),
        v6(
            "a whole real constant is loaded from a 64-bit integer",
            "2^63 or more, or negative zero",
            constants(|value, ty| {
                let whole = value.to_double().filter(|c| ty.is_real() && c.fract() == 0.0)?;
                Some((whole as i64 as f64).into())
            }),
        )
        .on("x: real", "real", "x * 100000000000000000000.0", "1.0"),
        v6(
            "`int(x) < c` is `x < real(c)`",
            "a fraction within one of the bound",
            folds(&[("(?order (cast x) c)", "(? x (as-x c))"), ("(?order c (cast x))", "(? (as-x c) x)")], |m| {
                reals(m) && m.int("c").is_some()
            }),
        )
        .on("x: real", "bool", "int(x) < 0", "-0.5"),
    ]
}
