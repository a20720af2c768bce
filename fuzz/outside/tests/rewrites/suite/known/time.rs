//! Wrong rewrites of delays and clocks.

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
            nodes(|node, scope| {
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
                node.push(Equation::define(count, fby(number(0), op(Op::Add, &byte, [read, number(1)]))));
            }),
        )
        .on("x: int", "int", "0 -> x", "1 * 257"),
        v6(
            "in a branch of an `if` on a variable, that variable is known",
            "it is read under a delay",
            exprs(|e, scope| {
                let ExprKind::Case(tested, cases) = &e.kind else { return None };
                let (x, mut cases) = (tested.as_var()?, cases.clone());
                (scope.vars[x].ty == Type::Bool && cases.arms().len() == 2).then_some(())?;
                for (position, arm) in cases.arms_mut().iter_mut().enumerate() {
                    let known = scope.constant((position == 1).into(), &Type::Bool, scope.vars[x].clock);
                    for whole in arm {
                        whole.walk_mut(&mut |part| {
                            if part.as_var() == Some(x) {
                                *part = known.clone();
                            }
                        });
                    }
                }
                Some(made(ExprKind::Case(tested.clone(), cases)))
            }),
        )
        .on("t: bool", "bool", "if t then (false fby t) else false", "false; true"),
        v6(
            "`when` goes into the operands of `->`",
            "the clock is false at the first tick",
            exprs(|e, _| {
                let ExprKind::When(list, c, tag) = &e.kind else { return None };
                let ExprKind::Arrow(first, then) = &only(list)?.kind else { return None };
                let sample = |it: &[Expr]| made(ExprKind::When(it.to_vec(), *c, *tag));
                Some(arrow(sample(first), sample(then)))
            }),
        )
        .on("c: bool; x: int", "int", "merge c (true -> ((0 -> x) when c)) (false -> 1)", "false,5; true,6"),
        v6(
            "`current (pre x)` is `pre (current x)`",
            "the tick after the clock was true",
            exprs(|e, _| {
                let ExprKind::Current(nils, held) = &e.kind else { return None };
                let ExprKind::Fby(first, then) = &only(held)?.kind else { return None };
                only(first)?.is_nil().then(|| {
                    made(ExprKind::Fby(nils.clone(), vec![made(ExprKind::Current(nils.clone(), then.clone()))]))
                })
            }),
        )
        .on("c: bool; x: int", "int", "current (pre (x when c))", "true,1; true,2; false,3"),
        v6(
            "registers are stored in the order of their equations",
            "one is stored from an earlier one",
            nodes(|node, _| {
                let mut stored = Vec::new();
                for equation in node.equations_mut() {
                    let ([x], [Expr { kind: ExprKind::Fby(_, then), .. }]) = (&equation.lhs[..], &mut equation.rhs[..])
                    else {
                        continue;
                    };
                    let [next] = &mut then[..] else { continue };
                    if let Some((_, new)) = stored.iter().find(|(y, _)| next.as_var() == Some(*y)) {
                        *next = Expr::clone(new);
                    }
                    stored.push((*x, next.clone()));
                }
            }),
        )
        .on_body("x: int", "int", "var a: int; let a = 0 fby x; o = 0 fby a; tel", "5; 6"),
        v6(
            "`a -> pre x` is `a fby x`, and so under an operator with a constant",
            "the first tick",
            folds(
                &[("(-> a (?ring (pre x) c))", "(? (fby a x) c)"), ("(-> a (not (pre x)))", "(not (fby a x))")],
                always,
            ),
        )
        .on("x: int", "int", "0 -> (pre x) + 1", "5"),
    ]
}
