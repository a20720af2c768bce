//! Wrong rewrites of the `velus` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus(
            "a masked value is positive unless it is zero",
            "the mask keeps the sign bit",
            folds(
                &[
                    ("(> (and x y) 0)", "(<> (and x y) 0)"),
                    ("(< 0 (and x y))", "(<> (and x y) 0)"),
                    ("(<= (and x y) 0)", "(= (and x y) 0)"),
                ],
                integers,
            ),
        )
        .on("x, y: int", "bool", "(x land y) > 0", "-1,-8"),
        velus(
            "a negation or a complement of a narrow integer is done before it is promoted",
            "an unsigned operand, or the least one",
            exprs(|e, scope| {
                let (Op::Neg | Op::BitNot, ty, [x]) = applied(e)? else { return None };
                let narrow = scope.stream(x)?.0;
                (width(&narrow)? < width(ty)?).then(|| op(Op::Cast, ty, [op(Op::Cast, &narrow, [e.clone()])]))
            }),
        )
        .on("x: uint8", "int", "-x", "1"),
        velus(
            "integers that are cast to floats are compared as integers",
            "both round to one float",
            exprs(|e, scope| {
                let (operator @ (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge), _, [a, b]) = applied(e)? else {
                    return None;
                };
                let ((Op::Cast, to, [x]), (Op::Cast, other, [y])) = (applied(a)?, applied(b)?) else { return None };
                let from = scope.stream(x)?.0;
                (to.is_real() && to == other && from.is_integer() && from == scope.stream(y)?.0)
                    .then(|| logic(operator, [x.clone(), y.clone()]))
            }),
        )
        .on("x, y: int", "bool", "(x : float32) = (y : float32)", "16777217,16777216"),
        velus(
            "a 64-bit division takes the 32-bit path if its divisor is a small constant",
            "the dividend does not fit",
            exprs(|e, scope| {
                let (operator @ (Op::Div | Op::Mod), ty, [x, c]) = applied(e)? else { return None };
                i32::try_from(c.as_slow_constant()?.to_integer()?).ok()?;
                let half = Type::Int(if is_unsigned(ty) { IntType::U32 } else { IntType::I32 });
                let halves = [x, c].map(|it| op(Op::Cast, &half, [it.clone()]));
                (width(&scope.stream(e)?.0)? == 64).then(|| op(Op::Cast, ty, [op(operator, &half, halves)]))
            }),
        )
        .on("x: int64", "int64", "x / 10", "4294967296"),
        velus(
            "a product is true if both its factors are",
            "it wraps around or underflows to zero",
            fold("(cast (* x y))", "(and (cast x) (cast y))", |m| m.result() == Type::Bool),
        )
        .on("x, y: int", "bool", "((x * y) : bool)", "65536,65536"),
        velus(
            "a delay in an argument is restarted with the instance",
            "a restart after the first tick",
            calls(|call, scope| {
                let restart = call.restart.clone()?;
                let clock = scope.stream(&restart)?.1;
                for argument in &mut call.args {
                    if let ExprKind::Fby(first, _) = &argument.kind
                        && scope.stream(argument).is_some_and(|it| it.1 == clock)
                    {
                        *argument = Expr::if_else(restart.clone(), only(first)?.clone(), argument.clone());
                    }
                }
                Some(())
            }),
        )
        .on("r: bool; x: int", "int", "(restart sum every r)(0 fby x)", "false,5; true,6"),
    ]
}
