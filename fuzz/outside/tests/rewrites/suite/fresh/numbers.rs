//! Wrong rewrites of arithmetic and comparisons.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "`x + (y - x) / 2` is `(x + y) / 2`, and the other way round",
            "an odd difference that is rounded the other way, or a sum that wraps around",
            folds(&[("(+ x (/ (- y x) 2))", "(/ (+ x y) 2)"), ("(/ (+ x y) 2)", "(+ x (/ (- y x) 2))")], integers),
        )
        .on("x, y: int", "int", "(x + y) / 2", "3,0"),
        v6(
            "adding the modulus before a remainder changes nothing",
            "the sum has another sign, or wraps around",
            folds(&[("(mod (+ (mod x y) y) y)", "(mod x y)"), ("(mod (+ x y) y)", "(mod x y)")], integers),
        )
        .on("x: int", "int", "((x mod 5) + 5) mod 5", "-1"),
        v6(
            "a bound on an absolute value is two comparisons",
            "the least integer",
            folds(
                &[
                    ("(< (if (< x 0) (neg x) x) y)", "(and (< x y) (> x (neg y)))"),
                    ("(< (if (>= x 0) x (neg x)) y)", "(and (< x y) (> x (neg y)))"),
                    ("(<= (if (< x 0) (neg x) x) y)", "(and (<= x y) (>= x (neg y)))"),
                    ("(<= (if (>= x 0) x (neg x)) y)", "(and (<= x y) (>= x (neg y)))"),
                    ("(> (if (< x 0) (neg x) x) y)", "(or (> x y) (< x (neg y)))"),
                    ("(> (if (>= x 0) x (neg x)) y)", "(or (> x y) (< x (neg y)))"),
                ],
                always,
            ),
        )
        .on("x: int", "bool", "(if x < 0 then -x else x) < 10", "-2147483648"),
        v6(
            "a distance is the absolute value of one difference",
            "the difference wraps around",
            folds(
                &[
                    ("(if (> x y) (- x y) (- y x))", "(if (< (- x y) 0) (neg (- x y)) (- x y))"),
                    ("(if (>= x y) (- x y) (- y x))", "(if (< (- x y) 0) (neg (- x y)) (- x y))"),
                    ("(if (< x y) (- y x) (- x y))", "(if (< (- x y) 0) (neg (- x y)) (- x y))"),
                    ("(if (<= x y) (- y x) (- x y))", "(if (< (- x y) 0) (neg (- x y)) (- x y))"),
                ],
                integers,
            ),
        )
        .on("x, y: int", "int", "if x > y then x - y else y - x", "2147483647,-2"),
        v6(
            "two values that are no numbers, and differ from a third, are equal",
            "a type with more than two values",
            folds(
                &[
                    ("(and (<> x y) (<> x z))", "(and (<> x y) (= y z))"),
                    ("(or (= x y) (= x z))", "(or (= x y) (<> y z))"),
                ],
                |m| !m.ty("x").is_numeric(),
            ),
        )
        .given("type t = enum { A, B, C };")
        .on("x: t", "bool", "(x <> A) and (x <> B)", "C"),
        v6(
            "the sign of a product of reals is told from the signs of its factors",
            "the product underflows to zero",
            folds(
                &[
                    ("(< (* x y) 0)", "(or (and (< x 0) (> y 0)) (and (> x 0) (< y 0)))"),
                    ("(> (* x y) 0)", "(or (and (> x 0) (> y 0)) (and (< x 0) (< y 0)))"),
                ],
                reals,
            ),
        )
        .on("x: real", "bool", "x * (0.0 fby x) < 0.0", "1e-200; -1e-200"),
        v6(
            "a ratio of reals is compared with a constant without dividing",
            "a divisor that is not positive, or rounding",
            folds(&[("(?order (/ x y) c)", "(? x (* c y))"), ("(?order c (/ x y))", "(? (* c y) x)")], reals),
        )
        .on("x, y: real", "bool", "x / y < 0.5", "1.0,-1.0"),
        kind2(
            "a weighted mean needs only one product",
            "rounding, or infinity",
            fold("(+ (* (- 1 t) x) (* t y))", "(+ x (* t (- y x)))", reals),
        )
        .on("t, x, y: real", "real", "(1.0 - t) * x + t * y", "1.0,1e30,1.0"),
        kind2(
            "a quotient that is rounded up is `-((-x) div y)`",
            "a negative divisor, or a sum that wraps around",
            folds(
                &[
                    ("(/ (- (+ x y) 1) y)", "(neg (/ (neg x) y))"),
                    ("(/ (+ x (- y 1)) y)", "(neg (/ (neg x) y))"),
                    ("(+ (/ (- x 1) y) 1)", "(neg (/ (neg x) y))"),
                ],
                |m| m.ty("x") == Type::Int(IntType::Wide),
            ),
        )
        .on("x, y: int", "int", "((x + y) - 1) div y", "4,-2"),
    ]
}
