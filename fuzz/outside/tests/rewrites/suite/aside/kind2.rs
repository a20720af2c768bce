//! Wrong rewrites of the `kind2` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        kind2(
            "`x mod y` is below `y`",
            "a divisor that is not positive",
            folds(
                &[
                    ("(< (mod x y) y)", "true"),
                    ("(<= (mod x y) y)", "true"),
                    ("(> (mod x y) y)", "false"),
                    ("(>= (mod x y) y)", "false"),
                    ("(= (mod x y) y)", "false"),
                ],
                always,
            ),
        )
        .on("x, y: int", "bool", "x mod y < y", "1,-3"),
        kind2(
            "`floor(x + c)` is `floor(x) + floor(c)` for a whole `c`",
            "the sum rounds up to an integer",
            exprs(|e, _| {
                let (Op::Floor, ty, [sum]) = applied(e)? else { return None };
                let (operator @ (Op::Add | Op::Sub), _, [x, y]) = applied(sum)? else { return None };
                let is_whole =
                    |it: &Expr| it.as_slow_constant().and_then(Value::to_double).is_some_and(|c| c.fract() == 0.0);
                (is_whole(x) && operator == Op::Add || is_whole(y))
                    .then(|| op(operator, ty, [x, y].map(|it| op(Op::Floor, ty, [it.clone()]))))
            }),
        )
        .on("x: real", "int", "floor(x + 1.0)", "-1e-20"),
        kind2(
            "a right shift distributes over a sum",
            "a carry out of the low bits",
            fold("(>> (+ x y) z)", "(+ (>> x z) (>> y z))", always),
        )
        .on("x, y, z: uint8", "uint8", "(x + y) rsh z", "1,1,1"),
        kind2(
            "the activation of a node without state is an `if` with its default",
            "it is inactive after it has run",
            exprs(|e, scope| {
                let ExprKind::Call(mut call) = e.kind.clone() else { return None };
                let activation = call.activation.take()?;
                let default = only(&activation.defaults)?.clone();
                (!scope.has_state(call.node, usize::MAX))
                    .then(|| Expr::if_else(activation.condition, made(ExprKind::Call(call)), default))
            }),
        )
        .given("node f(x: int) returns (y: int) let y = x + 1; tel")
        .on("c: bool; x: int", "int", "condact(c, f(x), 0)", "true,1; false,1"),
        kind2(
            "the arguments of an activated instance are computed within it",
            "a delay in an argument, and a tick without activation",
            nodes(|node, _, scope| {
                let mut added = Vec::new();
                let vars = node.vars.count();
                node.walk_mut(&mut |e| {
                    let ExprKind::Call(call) = &mut e.kind else { return };
                    let Some(activation) = &call.activation else { return };
                    for argument in &mut call.args {
                        let ExprKind::Fby(first, then) = &argument.kind else { continue };
                        let (Some(first), Some(then), Some(stream)) = (only(first), only(then), scope.stream(argument))
                        else {
                            continue;
                        };
                        if !added.is_empty() {
                            return;
                        }
                        let register = sheen_language::VarId(vars as u32);
                        let read = made(ExprKind::Var(register));
                        let next = Expr::if_else(activation.condition.clone(), then.clone(), read.clone());
                        added.push((stream, Equation::define(register, fby(first.clone(), next))));
                        *argument = read;
                    }
                });
                for ((ty, clock), equation) in added {
                    node.vars.push(Var::new(scope.program.fresh(scope.vars).like("held"), Role::Local, ty, clock));
                    node.equations.push(equation);
                }
            }),
        )
        .given("node f(x: int) returns (y: int) let y = x; tel")
        .on("c: bool; x: int", "int", "condact(c, f(pre x), 0)", "true,1; false,2; true,3"),
        kind2(
            "`p{x := q.x}` stores what is there already",
            "`q` is another record",
            exprs(|e, scope| {
                let (Op::WithField(stored), ty, [record, value]) = applied(e)? else { return None };
                let (Op::Field(loaded), _, [source]) = applied(value)? else { return None };
                (stored == loaded && scope.stream(source)?.0 == *ty).then(|| record.clone())
            }),
        )
        .given("type pair = struct { a: int; b: int };")
        .on("p, q: pair", "pair", "p{a := q.a}", "1,2,3,4"),
    ]
}
