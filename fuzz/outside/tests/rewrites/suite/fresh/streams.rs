//! Wrong rewrites of choices and clocks.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "a delay of a `merge` is a delay in each of its branches",
            "the clock changes",
            exprs(|e, _| {
                let ExprKind::Fby(first, then) = &e.kind else { return None };
                let ExprKind::Merge(c, branches) = &only(then)?.kind else { return None };
                let delayed = (0..).zip(branches).map(|(n, branch)| {
                    let first = made(ExprKind::When(first.clone(), *c, Tag(n)));
                    vec![made(ExprKind::Fby(vec![first], branch.clone()))]
                });
                Some(made(ExprKind::Merge(*c, delayed.collect())))
            }),
        )
        .on("c: bool; x: int", "int", "0 fby (merge c (true -> (x when c)) (false -> 1))", "true,5; false,6"),
        v6(
            "a stream that is held and then sampled needs no hold",
            "it is sampled on another clock than at first",
            exprs(|e, _| {
                let ExprKind::When(list, c, tag) = &e.kind else { return None };
                let ExprKind::Current(_, held) = &only(list)?.kind else { return None };
                let ExprKind::When(source, ..) = &only(held)?.kind else { return None };
                Some(made(ExprKind::When(source.clone(), *c, *tag)))
            }),
        )
        .on("c, d: bool; x: int", "int", "current ((current (x when c)) when d)", "true,true,1; false,true,2"),
        v6(
            "an operand that both branches of an `if` have moves out, whichever side it is on",
            "a difference or a quotient",
            folds(
                &[
                    ("(if t (+ x y) (+ z x))", "(+ x (if t y z))"),
                    ("(if t (* x y) (* z x))", "(* x (if t y z))"),
                    ("(if t (- x y) (- z x))", "(- x (if t y z))"),
                    ("(if t (- y x) (- x z))", "(- (if t y z) x)"),
                    ("(if t (/ x y) (/ z x))", "(/ x (if t y z))"),
                    ("(if t (/ y x) (/ x z))", "(/ (if t y z) x)"),
                ],
                always,
            ),
        )
        .on("t: bool; x, y, z: int", "int", "if t then x - y else z - x", "false,1,2,3"),
    ]
}
