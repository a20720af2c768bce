//! Wrong rewrites of delays, clocks and restarts.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "two nested delays are a shift register filled with the first initial value",
            "the second tick",
            fold("(fby a (fby b x))", "(fby a (fby a x))", always),
        )
        .on("x: int", "int", "0 fby (1 fby x)", "5; 6"),
        v6(
            "an `->` on a slow clock uses the first-tick flag of the base clock",
            "the clock is false at the first tick",
            exprs(|e, scope| {
                let ExprKind::Arrow(first, then) = &e.kind else { return None };
                let (_, clock @ Clock::On(..)) = scope.stream(e)? else { return None };
                let flag = arrow(Expr::boolean(true, e.span), Expr::boolean(false, e.span)).sampled(
                    scope.vars,
                    Clock::Base,
                    clock,
                );
                Some(Expr::if_else(flag, only(first)?.clone(), only(then)?.clone()))
            }),
        )
        .on(
            "c: bool; x: int",
            "int",
            "merge c (true -> ((0 when c) -> (x when c))) (false -> 1)",
            "false,5; true,6",
        ),
        v6(
            "a delay of a sampled stream is the sampled delay",
            "the clock is false at the tick before",
            exprs(|e, _| {
                let ExprKind::Fby(first, then) = &e.kind else { return None };
                let (ExprKind::When(a, c, tag), ExprKind::When(x, ..)) = (&only(first)?.kind, &only(then)?.kind) else {
                    return None;
                };
                Some(made(ExprKind::When(vec![made(ExprKind::Fby(a.clone(), x.clone()))], *c, *tag)))
            }),
        )
        .on(
            "c: bool; x: int",
            "int",
            "merge c (true -> ((0 when c) fby (x when c))) (false -> 1)",
            "true,5; false,6; true,7",
        ),
        v6(
            "`current (x when c)` is `if c then x else pre x`",
            "the clock is false twice running",
            exprs(|e, scope| {
                let ExprKind::Current(nils, held) = &e.kind else { return None };
                let ExprKind::When(x, c, tag) = &only(held)?.kind else { return None };
                let arm = |it| if it == *tag { x.clone() } else { vec![made(ExprKind::Fby(nils.clone(), x.clone()))] };
                Some(made(ExprKind::Case(
                    made(ExprKind::Var(*c)).into(),
                    Cases::each(scope.vars[*c].ty.tags().map(arm).collect()),
                )))
            }),
        )
        .on("c: bool; x: int", "int", "current (x when c)", "true,1; false,2; false,3"),
        v6(
            "delays of one stream from constants share a register",
            "the first tick, with other initial values",
            shared(|e, _| match &e.kind {
                ExprKind::Fby(first, then) if first.iter().all(|it| it.as_slow_constant().is_some()) => {
                    Some(then.clone())
                }
                _ => None,
            }),
        )
        .on("x: int", "int", "(0 fby x) + (1 fby x)", "5"),
        v6(
            "a node with no delay of its own runs only where its result is sampled",
            "the state is in a node that it calls",
            exprs(|e, scope| {
                let ExprKind::When(list, c, tag) = &e.kind else { return None };
                let ExprKind::Call(mut call) = only(list)?.kind.clone() else { return None };
                let is_plain = scope.program[call.node].vars.interface().iter().all(|var| var.clock == Clock::Base);
                let sample = |it: &mut Expr| *it = made(ExprKind::When(vec![it.take()], *c, *tag));
                call.args.iter_mut().chain([&mut call.base]).for_each(sample);
                (is_plain && call.activation.is_none() && !scope.has_state(call.node, 0))
                    .then(|| made(ExprKind::Call(call)))
            }),
        )
        .given("node f(x: int) returns (y: int) let y = sum(x); tel")
        .on("c: bool; x: int", "int", "merge c (true -> (f(x) when c)) (false -> 0)", "false,1; true,2"),
        kind2(
            "a restart at a tick where an instance is not activated waits a tick",
            "a restart just before an activation",
            calls(|call, scope| {
                let (restart, active) = (call.restart.clone()?, call.activation.as_ref()?.condition.clone());
                let never = scope.constant(false.into(), &Type::Bool, scope.stream(&active)?.1);
                let missed = logic(Op::And, [restart.clone(), logic(Op::Not, [active])]);
                call.restart = Some(logic(Op::Or, [restart, fby(never, missed)]));
                Some(())
            }),
        )
        .on(
            "c, r: bool; x: int",
            "int",
            "(activate sum every c initial default 0 restart every r)(x)",
            "true,false,1; false,true,1; true,false,1",
        ),
        kind2(
            "a node needs no restart if inlining one level of calls shows no state",
            "the state is two calls down",
            calls(|call, scope| call.restart.take_if(|_| !scope.has_state(call.node, 1)).map(drop)),
        )
        .given(
            "node g(x: int) returns (y: int) let y = sum(x); tel node f(x: int) returns (y: int) let \
             y = g(x); tel",
        )
        .on("r: bool; x: int", "int", "(restart f every r)(x)", "false,1; true,1"),
        velus(
            "a delay whose initial value equals zero starts from cleared memory",
            "negative zero",
            fold("(fby c x)", "(fby 0 x)", |m| m.expr("c").as_slow_constant().and_then(Value::to_double) == Some(0.0)),
        )
        .on("x: float64", "float64", "(-0.0) fby x", "1.0"),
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
        velus(
            "calls of one node on the same arguments share an instance",
            "their restarts differ",
            shared(|e, _| match &e.kind {
                ExprKind::Call(call) => Some((call.node, call.args.clone(), call.base.clone())),
                _ => None,
            }),
        )
        .on("r: bool; x: int", "int", "sum(x) + (restart sum every r)(x)", "false,1; true,1"),
        velus(
            "a restart condition is sampled to the clock of its instance",
            "a restart while the instance is absent",
            calls(|call, scope| {
                let (restart, to) = (call.restart.take()?, scope.stream(&call.base)?.1);
                let from = scope.stream(&restart)?.1;
                call.restart = Some(restart.sampled(scope.vars, from, to));
                scope.vars.is_within(to, from).then_some(())
            }),
        )
        .on(
            "c, r: bool; x: int",
            "int",
            "merge(c; (restart sum every r)(x when c); 0)",
            "true,false,1; false,true,1; true,false,1",
        ),
    ]
}
