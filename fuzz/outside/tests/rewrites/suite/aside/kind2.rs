//! Wrong rewrites of the `kind2` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        kind2(
            "`x div y` is the floor of the real quotient",
            "a negative divisor, or an integer beyond 2^53",
            exprs(|e, _| {
                let (Op::DivEuclid, ty, [x, y]) = applied(e)? else { return None };
                let real = Type::Float(FloatType::F64);
                Some(op(Op::Floor, ty, [op(Op::Div, &real, [x, y].map(|it| op(Op::Cast, &real, [it.clone()])))]))
            }),
        )
        .on("x, y: int", "int", "x div y", "7,-2"),
        kind2(
            "two divisions commute, so that the one by a constant comes last",
            "a negative divisor",
            fold("(/ (/ x c) y)", "(/ (/ x y) c)", integers),
        )
        .on("x, y: int", "int", "(x div 2) div y", "7,-2"),
        kind2(
            "a left shift keeps what is equal and what is not",
            "the bits that differ are shifted out",
            folds(&[("(?equal (<< x z) (<< y z))", "(? x y)"), ("(?equal (<< x z) 0)", "(? x 0)")], always),
        )
        .on("x, y, z: uint8", "bool", "(x lsh z) = (y lsh z)", "129,1,1"),
        kind2(
            "a chain of updates is done in place",
            "the second reads the element that the first has stored",
            fold("(update (update a i v) j (index a k))", "(update (update a i v) j (index (update a i v) k))", always),
        )
        .on("a: int^2", "int^2", "(a[0 := a[1]])[1 := a[0]]", "1,2"),
        kind2(
            "`floor(-x)` is `-floor(x) - 1`",
            "a whole real",
            exprs(|e, scope| {
                let (Op::Floor, ty, [negated]) = applied(e)? else { return None };
                let (Op::Neg, _, [x]) = applied(negated)? else { return None };
                let minus_one = scope.constant(Value::nth(ty, -1), ty, scope.stream(e)?.1);
                Some(op(Op::Sub, ty, [minus_one, op(Op::Floor, ty, [x.clone()])]))
            }),
        )
        .on("x: real", "int", "floor(-x)", "2.0"),
        kind2(
            "activations of one node on the same condition and arguments share an instance",
            "their defaults differ, and it has not yet run",
            shared(|e, _| {
                let ExprKind::Call(mut call) = e.kind.clone() else { return None };
                call.activation.as_mut()?.defaults.clear();
                Some(call)
            }),
        )
        .on("c: bool; x: int", "int", "condact(c, sum(x), 0) + condact(c, sum(x), 1)", "false,1"),
    ]
}
