//! Wrong rewrites of the `v6` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "`x + y < x` is `y < 0`",
            "the sum wraps around",
            folds(&[("(?order (+ x y) x)", "(? y 0)"), ("(?order x (+ x y))", "(? 0 y)")], integers),
        )
        .on("x, y: int", "bool", "x + y < x", "2147483647,1"),
        v6(
            "`x - y < 0` is `x < y`",
            "the difference wraps around",
            folds(&[("(?order (- x y) 0)", "(? x y)"), ("(?order 0 (- x y))", "(? y x)")], integers),
        )
        .on("x, y: int", "bool", "x - y < 0", "-2147483648,1"),
        v6(
            "`x / c / d` is `x / (c * d)`",
            "the product of the constants wraps around",
            fold("(/ (/ x c) d)", "(/ x (* c d))", integers),
        )
        .on("x: int", "int", "x / 100000 / 100000", "2000000000"),
        v6(
            "`x * c = 0` is `x = 0`, unless `c` is zero",
            "an even factor wraps the product to zero",
            fold("(?equal (* x c) 0)", "(? x 0)", |m| m.int("c").is_some_and(|c| c != 0)),
        )
        .on("x: int", "bool", "x * 4 = 0", "1073741824"),
        v6(
            "a division by a constant is a product with its real reciprocal",
            "an exact multiple, where the reciprocal rounds down",
            fold("(/ x c)", "(cast (* (f64 x) (/ (f64 1) (f64 c))))", |m| m.int("c").is_some_and(|c| c.abs() > 1)),
        )
        .on("x: int", "int", "x / 49", "49"),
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
        v6(
            "`(x => y) => z` needs no parentheses",
            "`x` and `z` are both false",
            fold("(=> (=> x y) z)", "(=> x (=> y z))", always),
        )
        .on("x, y, z: bool", "bool", "(x => y) => z", "false,true,false"),
        v6(
            "an `->` under a delay that is not read at the first tick is needless",
            "the second tick",
            folds(&[("(-> a (pre (-> b x)))", "(-> a (pre x))"), ("(fby a (-> b x))", "(fby a x)")], always),
        )
        .on("x: int", "int", "0 -> pre (1 -> x)", "5; 6"),
        v6(
            "delays in both branches of an `if` are one delay of the `if`",
            "the condition changes",
            folds(
                &[
                    ("(if t (pre x) (pre y))", "(pre (if t x y))"),
                    ("(if t (fby a x) (fby b y))", "(fby (if t a b) (if t x y))"),
                ],
                always,
            ),
        )
        .on("t: bool; x, y: int", "int", "if t then pre x else pre y", "true,1,2; false,3,4"),
        v6(
            "arithmetic with a constant moves into a delay, whose initial value stays",
            "the first tick",
            fold("(?ring (fby c x) d)", "(fby c (? x d))", always),
        )
        .on("x: int", "int", "(0 fby x) + 1", "5"),
        v6(
            "`->` tests a count of ticks that is kept in 8 bits",
            "tick 256",
            nodes(|node, _, scope| {
                let (byte, count) = (Type::Int(IntType::U8), sheen_language::VarId(node.vars.count() as u32));
                let (number, read) =
                    (|n| scope.constant(Value::nth(&byte, n), &byte, Clock::Base), made(ExprKind::Var(count)));
                let mut arrows: Vec<&mut Expr> = Vec::new();
                let mut pending: Vec<&mut Expr> = node.exprs_mut().collect();
                while let Some(e) = pending.pop() {
                    match matches!(e.kind, ExprKind::Arrow(..)) && scope.stream(e).is_some_and(|it| it.1 == Clock::Base)
                    {
                        true => arrows.push(e),
                        false => e.for_each_child_mut(|child| pending.push(child)),
                    }
                }
                if arrows.is_empty() {
                    return;
                }
                for e in arrows {
                    let ExprKind::Arrow(first, then) = e.take().kind else { continue };
                    *e = made(ExprKind::Case(
                        logic(Op::Eq, [read.clone(), number(0)]).into(),
                        Cases::if_else(first, then),
                    ));
                }
                node.vars.push(Var::new(
                    scope.program.fresh(scope.vars).like("ticks"),
                    Role::Local,
                    byte.clone(),
                    Clock::Base,
                ));
                node.equations.push(Equation::define(count, fby(number(0), op(Op::Add, &byte, [read, number(1)]))));
            }),
        )
        .on("x: int", "int", "0 -> x", "1 * 257"),
        v6(
            "equality of arrays is unrolled by four, without the remainder",
            "they differ only after the last full group",
            exprs(|e, scope| {
                let (operator @ (Op::Eq | Op::Ne), _, [a, b]) = applied(e)? else { return None };
                let Type::Array(array) = scope.stream(a)?.0 else { return None };
                let groups = |it: &Expr| {
                    op(Op::Slice { first: 0, step: 1 }, &array.element.array(array.size / 4 * 4), [it.clone()])
                };
                (array.size > 4 && array.size % 4 != 0).then(|| logic(operator, [groups(a), groups(b)]))
            }),
        )
        .on("a, b: int^5", "bool", "a = b", "1,2,3,4,5,1,2,3,4,6"),
        v6(
            "an array that begins and ends with `x` is `x^n`",
            "another element in between",
            exprs(|e, scope| {
                let (Op::Build, ty @ Type::Array(_), [first, .., last]) = applied(e)? else { return None };
                (first == last && scope.stream(first).is_some()).then(|| op(Op::Repeat, ty, [first.clone()]))
            }),
        )
        .on("x, y: int", "int^3", "[x, y, x]", "1,2"),
    ]
}
