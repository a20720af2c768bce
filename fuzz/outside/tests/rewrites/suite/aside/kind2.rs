//! Wrong rewrites of the `kind2` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        kind2(
            "`(-x) div y` is `-(x div y)`",
            "a Euclidean division with a remainder",
            fold("(/ (neg x) y)", "(neg (/ x y))", |m| m.ty("x") == Type::Int(IntType::Wide)),
        )
        .on("x: int", "int", "(-x) div 2", "7"),
        kind2(
            "a shift takes its amount modulo the width",
            "a shift by the width or more",
            folds(
                &[("(<< x y)", "(<< x (and (as-x y) (- bits 1)))"), ("(>> x y)", "(>> x (and (as-x y) (- bits 1)))")],
                always,
            ),
        )
        .on("x, y: uint8", "uint8", "x lsh y", "1,8"),
        kind2("`(x lsh y) rsh y` is `x`", "high bits are shifted out", fold("(>> (<< x y) y)", "x", always)).on(
            "x, y: uint8",
            "uint8",
            "(x lsh y) rsh y",
            "200,1",
        ),
        kind2(
            "`x * y + x * z` is `x * (y + z)` on reals",
            "rounding, or overflow",
            fold("(+ (* x y) (* x z))", "(* x (+ y z))", reals),
        )
        .on("x, y, z: real", "real", "x * y + x * z", "1e308,2.0,-2.0"),
        kind2(
            "an instance restarts on the rising edge of its condition",
            "two restarts running",
            calls(|call, scope| {
                let restart = call.restart.take()?;
                let before = fby(scope.constant(false.into(), &Type::Bool, scope.stream(&restart)?.1), restart.clone());
                call.restart = Some(logic(Op::And, [restart, logic(Op::Not, [before])]));
                Some(())
            }),
        )
        .on("r: bool; x: int", "int", "(restart sum every r)(x)", "true,1; true,1"),
    ]
}
