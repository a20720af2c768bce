//! Wrong rewrites of bits and casts.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus(
            "`x land c = c` is `x land c <> 0`",
            "a mask of several bits, of which only some are set",
            folds(&[("(= (and x c) c)", "(<> (and x c) 0)"), ("(<> (and x c) c)", "(= (and x c) 0)")], |m| {
                m.int("c").is_some_and(|c| c != 0)
            }),
        )
        .on("x: int", "bool", "(x land 6) = 6", "2"),
        velus(
            "fields that are packed by a shift and `lor` may be added",
            "the low field reaches into the high one",
            fold("(or (<< x c) y)", "(+ (<< x c) y)", integers),
        )
        .on("x, y: int8", "int", "(x lsl 8) lor y", "1,-1"),
        velus(
            "the signs of two integers are tested at once, on their `lor`",
            "one of them is unsigned",
            folds(
                &[("(or (< x 0) (< y 0))", "(< (or x y) 0)"), ("(and (>= x 0) (>= y 0))", "(>= (or x y) 0)")],
                integers,
            ),
        )
        .on("x: int32; y: uint32", "bool", "(x < 0) or (y < 0)", "-1,1"),
        velus(
            "an absolute value takes its sign from a shift by 31",
            "a 64-bit or an unsigned operand",
            folds(
                &[
                    ("(if (< x 0) (neg x) x)", "(* x (or (>> x 31) 1))"),
                    ("(if (<= x 0) (neg x) x)", "(* x (or (>> x 31) 1))"),
                    ("(if (> x 0) x (neg x))", "(* x (or (>> x 31) 1))"),
                    ("(if (>= x 0) x (neg x))", "(* x (or (>> x 31) 1))"),
                ],
                integers,
            ),
        )
        .on("x: int64", "int64", "if x < 0 then -x else x", "4294967296"),
        velus(
            "a minimum or a maximum that is narrowed is taken in the narrow type",
            "an operand does not fit",
            folds(
                &[
                    ("(cast (if (?order x y) y x))", "(if (? (cast x) (cast y)) (cast y) (cast x))"),
                    ("(cast (if (?order x y) x y))", "(if (? (cast x) (cast y)) (cast x) (cast y))"),
                ],
                |m| m.result().is_integer() && width(&m.result()) < width(&m.ty("x")),
            ),
        )
        .on("x: int", "uint8", "((if x > 255 then 255 else x) : uint8)", "256"),
        velus(
            "arithmetic with a whole constant, between a cast to a float and a cast back, is done on integers",
            "the float cannot hold the integer",
            fold("(cast (?field (cast x) c))", "(? x (as-x c))", |m| {
                integers(m)
                    && m.result() == m.ty("x")
                    && m.real("c").is_some_and(|c| c.fract() == 0.0 && (1.0..128.0).contains(&c))
            }),
        )
        .on("x: int64", "int64", "(((x : float64) * 2.0) : int64)", "9007199254740993"),
    ]
}
