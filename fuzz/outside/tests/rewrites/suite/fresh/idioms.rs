//! Wrong rewrites of the idioms of control software.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "an edge detector needs no `->` if its register starts false",
            "the stream is true at the first tick",
            folds(
                &[
                    ("(-> false (and x (not (pre x))))", "(and x (not (fby false x)))"),
                    ("(-> false (and x (pre (not x))))", "(and x (not (fby false x)))"),
                    ("(-> false (<> x (pre x)))", "(<> x (fby false x))"),
                ],
                always,
            ),
        )
        .on("x: bool", "bool", "false -> (x and not (pre x))", "true"),
        v6(
            "each way to write a latch is `(s or y) and not r`",
            "it is set and reset at once",
            folds(
                &[
                    ("(if s true (if r false y))", "(and (or s y) (not r))"),
                    ("(if s true (and y (not r)))", "(and (or s y) (not r))"),
                    ("(or s (and y (not r)))", "(and (or s y) (not r))"),
                ],
                always,
            ),
        )
        .on("s, r: bool", "bool", "if s then true else if r then false else (false fby o)", "true,true"),
        v6(
            "a saturation is a maximum and then a minimum",
            "the lower bound is tested first, and is above the upper",
            folds(
                &[
                    ("(if (< x l) l (if (> x h) h x))", "(if (> (if (< x l) l x) h) h (if (< x l) l x))"),
                    ("(if (<= x l) l (if (>= x h) h x))", "(if (>= (if (<= x l) l x) h) h (if (<= x l) l x))"),
                ],
                always,
            ),
        )
        .on("x, l, h: int", "int", "if x < l then l else if x > h then h else x", "0,5,3"),
        v6(
            "a count that goes back to zero at its bound is a remainder",
            "it is outside its range",
            folds(
                &[
                    ("(if (>= x c) 0 (+ x 1))", "(mod (+ x 1) (+ c 1))"),
                    ("(if (= x c) 0 (+ x 1))", "(mod (+ x 1) (+ c 1))"),
                    ("(if (< x c) (+ x 1) 0)", "(mod (+ x 1) (+ c 1))"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "int", "x fby (if o >= 3 then 0 else o + 1)", "5; 5"),
        v6(
            "a count that stops at its bound is a minimum or a maximum",
            "a step passes the bound, or it starts beyond",
            folds(
                &[
                    ("(if (< x h) (+ x c) x)", "(if (< (+ x c) h) (+ x c) h)"),
                    ("(if (>= x h) x (+ x c))", "(if (< (+ x c) h) (+ x c) h)"),
                    ("(if (> x l) (- x c) x)", "(if (> (- x c) l) (- x c) l)"),
                    ("(if (<= x l) x (- x c))", "(if (> (- x c) l) (- x c) l)"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "int", "x fby (if o < 3 then o + 2 else o)", "0 * 3"),
        v6(
            "the first value of a hold is that of its register",
            "it samples at the first tick",
            folds(
                &[("(-> a (if t x (pre y)))", "(if t x (fby a y))"), ("(-> a (if t (pre y) x))", "(if t (fby a y) x)")],
                always,
            ),
        )
        .on("t: bool; x: int", "int", "0 -> (if t then x else pre o)", "true,5"),
        v6(
            "a hysteresis tests only the threshold that would change it",
            "the thresholds cross, or NaN",
            folds(
                &[
                    ("(if (> x h) true (if (< x l) false y))", "(if y (>= x l) (> x h))"),
                    ("(if (>= x h) true (if (<= x l) false y))", "(if y (> x l) (>= x h))"),
                    ("(if (< x l) false (if (> x h) true y))", "(if y (>= x l) (> x h))"),
                    ("(if (<= x l) false (if (>= x h) true y))", "(if y (> x l) (>= x h))"),
                ],
                always,
            ),
        )
        .on(
            "x: real",
            "bool",
            "if x > 2.0 then true else if x < 1.0 then false else (false fby o)",
            "3.0; nan",
        ),
        v6(
            "a running maximum needs no `->` if its register starts from zero",
            "the first value is negative",
            folds(
                &[
                    ("(-> x (if (> x (pre y)) x (pre y)))", "(if (> x (fby 0 y)) x (fby 0 y))"),
                    ("(-> x (if (>= x (pre y)) x (pre y)))", "(if (>= x (fby 0 y)) x (fby 0 y))"),
                    ("(-> x (if (< x (pre y)) (pre y) x))", "(if (< x (fby 0 y)) (fby 0 y) x)"),
                    ("(-> x (if (> (pre y) x) (pre y) x))", "(if (> (fby 0 y) x) (fby 0 y) x)"),
                    ("(-> x (if (< (pre y) x) x (pre y)))", "(if (< (fby 0 y) x) x (fby 0 y))"),
                ],
                always,
            ),
        )
        .on("x: int", "int", "x -> (if x > (pre o) then x else pre o)", "-1"),
    ]
}
