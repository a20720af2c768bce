//! Wrong rewrites of the `velus` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus(
            "casts that do not narrow are needless on both sides of a comparison",
            "they change the sign",
            exprs(|e, scope| {
                let (operator @ (Op::Lt | Op::Le | Op::Gt | Op::Ge), _, [a, b]) = applied(e)? else { return None };
                let ((Op::Cast, to, [x]), (Op::Cast, other, [y])) = (applied(a)?, applied(b)?) else { return None };
                let from = scope.stream(x)?.0;
                (to == other && from == scope.stream(y)?.0 && width(to)? >= width(&from)?)
                    .then(|| logic(operator, [x.clone(), y.clone()]))
            }),
        )
        .on("x, y: int32", "bool", "(x : uint32) < (y : uint32)", "-1,1"),
        velus(
            "an integer becomes a `float32` by way of `float64`",
            "a 64-bit integer is rounded twice",
            fold("(cast x)", "(cast (f64 x))", |m| integers(m) && m.result() == Type::Float(FloatType::F32)),
        )
        .on("x: int64", "float32", "(x : float32)", "1152921573326323713"),
        velus(
            "a float becomes a `bool` by way of an integer",
            "a fraction below one",
            fold("(cast x)", "(cast (i64 x))", |m| reals(m) && m.result() == Type::Bool),
        )
        .on("x: float64", "bool", "(x : bool)", "0.5"),
        velus(
            "a mask that keeps all the bits of a narrow integer is needless",
            "a negative operand",
            fold("(and x c)", "x", |m| {
                width(&m.ty("x")).zip(m.int("c")).is_some_and(|(bits, c)| bits < 32 && c.trailing_ones() >= bits)
            }),
        )
        .on("x: int8", "int", "x land 255", "-1"),
        velus(
            "a negation moves out of a cast to a float",
            "zero, the least integer, or an unsigned one",
            fold("(cast (neg x))", "(neg (cast x))", |m| integers(m) && m.result().is_real()),
        )
        .on("x: int", "float64", "((-x) : float64)", "0"),
        velus(
            "a cast to `float32` goes into the operands of arithmetic",
            "an operand is rounded first",
            fold("(cast (?field x y))", "(? (cast x) (cast y))", |m| {
                m.result() == Type::Float(FloatType::F32) && m.ty("x") == Type::Float(FloatType::F64)
            }),
        )
        .on("x, y: float64", "float32", "((x - y) : float32)", "16777217.0,16777216.0"),
        velus(
            "a restart on a constant is no restart",
            "the constant is true",
            calls(|call, _| call.restart.take_if(|it| it.as_slow_constant().is_some()).map(drop)),
        )
        .on("x: int", "int", "(restart sum every true)(x)", "1; 1"),
    ]
}
