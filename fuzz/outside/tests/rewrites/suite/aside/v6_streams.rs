//! Wrong rewrites of choices, delays, clocks, calls and arrays in the `v6` dialect.

use sheen_language::lustre::Activation;

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "nested `if`s with a common branch are one",
            "the inner condition is undefined where it is not reached",
            folds(
                &[("(if t (if u x y) y)", "(if (and t u) x y)"), ("(if t x (if u x y))", "(if (or t u) x y)")],
                always,
            ),
        )
        .on("x: int", "int", "if x <> 0 then (if 6 / x > 1 then 1 else 2) else 2", "0"),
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
            nodes(|node, _, _| {
                let mut stored = Vec::new();
                for equation in &mut node.equations {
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
        v6(
            "a call in a branch of an `if` runs only where that is chosen",
            "the node has state",
            exprs(|e, scope| {
                let ExprKind::Case(tested, cases) = &e.kind else { return None };
                let ((ty, clock), mut cases) = (scope.stream(e)?, cases.clone());
                (scope.stream(tested)?.0 == Type::Bool).then_some(())?;
                let conditions = [logic(Op::Not, [(**tested).clone()]), (**tested).clone()];
                for (arm, condition) in cases.arms_mut().iter_mut().zip(conditions) {
                    if let [Expr { kind: ExprKind::Call(call), .. }] = &mut arm[..] {
                        let defaults = vec![scope.constant(Value::default_of(&ty), &ty, clock)];
                        call.activation.get_or_insert(Activation { condition, defaults });
                    }
                }
                Some(made(ExprKind::Case(tested.clone(), cases)))
            }),
        )
        .on("t: bool; x: int", "int", "if t then sum(x) else 0", "false,1; true,1"),
        v6(
            "a call on constants is computed once",
            "the node has state",
            exprs(|e, scope| {
                let ExprKind::Call(mut call) = e.kind.clone() else { return None };
                let (ty, clock) = scope.stream(e)?;
                let flag = |it: bool| scope.constant(it.into(), &Type::Bool, clock);
                let defaults = vec![scope.constant(Value::default_of(&ty), &ty, clock)];
                call.activation.get_or_insert(Activation { condition: arrow(flag(true), flag(false)), defaults });
                call.args.iter().all(|it| it.as_slow_constant().is_some()).then(|| made(ExprKind::Call(call)))
            }),
        )
        .on("x: int", "int", "x + sum(1)", "0; 0"),
        v6(
            "calls are shared by their node and their first two arguments",
            "a later argument differs",
            shared(|e, _| match &e.kind {
                ExprKind::Call(call) if call.restart.is_none() && call.activation.is_none() => {
                    Some((call.node, call.args.get(..2)?.to_vec(), call.base.clone()))
                }
                _ => None,
            }),
        )
        .given("node f(a, b, c: int) returns (y: int) let y = a + b + c; tel")
        .on("x: int", "int", "f(x, x, 1) - f(x, x, 2)", "0"),
        v6(
            "the operands of a binary operator are sorted for sharing, but for arithmetic and order",
            "`=>` or `|` both ways round",
            nodes(|node, _, _| {
                let mut seen: Vec<(Op, Expr, Expr)> = Vec::new();
                node.walk_mut(&mut |e| {
                    let ExprKind::Op(operator @ (Op::Implies | Op::Concat), _, operands) = &mut e.kind else { return };
                    let [a, b] = &mut operands[..] else { return };
                    if seen.contains(&(*operator, b.clone(), a.clone())) {
                        std::mem::swap(a, b);
                    }
                    seen.push((*operator, a.clone(), b.clone()));
                });
            }),
        )
        .on("a, b: bool", "bool", "(a => b) and (b => a)", "false,true"),
        v6(
            "`(a | b)[i]` reads `b` at `i` modulo its size, past the end of `a`",
            "the size of `b` does not divide that of `a`",
            exprs(|e, scope| {
                let (Op::Index, ty, [whole, index]) = applied(e)? else { return None };
                let (Op::Concat, _, [a, b]) = applied(whole)? else { return None };
                let (Type::Array(left), Type::Array(right)) = (scope.stream(a)?.0, scope.stream(b)?.0) else {
                    return None;
                };
                let (i, (int, clock)) =
                    (i64::try_from(index.as_slow_constant()?.to_integer()?).ok()?, scope.stream(index)?);
                let within = scope.constant(Value::nth(&int, i.checked_rem(right.size as i64)?), &int, clock);
                (i >= left.size as i64).then(|| op(Op::Index, ty, [b.clone(), within]))
            }),
        )
        .on("a: int^1; b: int^2", "int", "(a | b)[1]", "1,2,3"),
        v6(
            "two slices of one array, joined, are one slice",
            "the second does not start where the first ends",
            exprs(|e, scope| {
                let (Op::Concat, ty, [left, right]) = applied(e)? else { return None };
                let (slice @ Op::Slice { .. }, _, [a]) = applied(left)? else { return None };
                let (Op::Slice { .. }, _, [b]) = applied(right)? else { return None };
                (a == b && slice.accepts(scope.program.dialect, &[scope.stream(a)?.0], ty))
                    .then(|| op(slice, ty, [a.clone()]))
            }),
        )
        .on("a: int^5", "int^4", "a[0 .. 1] | a[3 .. 4]", "1,2,3,4,5"),
        v6(
            "`<>` on arrays goes element by element, as `=` does",
            "some elements differ and some do not",
            exprs(|e, scope| {
                let (Op::Ne, _, [a, b]) = applied(e)? else { return None };
                let (Type::Array(array), _) = scope.stream(a)? else { return None };
                let part = |it: &Expr, first| op(Op::Slice { first, step: 1 }, &array.element.array(1), [it.clone()]);
                let differ = (0..).zip(0..array.size).map(|(n, _)| logic(Op::Ne, [part(a, n), part(b, n)]));
                differ.reduce(|all, next| logic(Op::And, [all, next]))
            }),
        )
        .on("a, b: int^2", "bool", "a <> b", "1,2,1,3"),
    ]
}
