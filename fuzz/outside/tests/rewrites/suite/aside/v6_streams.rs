//! Wrong rewrites of choices, delays, clocks, calls and arrays in the `v6` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "a chain of tests of one stream is sorted by its constants",
            "two of the tests hold at once",
            exprs(|e, _| {
                let split = |it: &Expr| {
                    let ExprKind::Case(test, cases) = &it.kind else { return None };
                    let (Op::Eq | Op::Lt | Op::Le | Op::Gt | Op::Ge, _, [x, c]) = applied(test)? else { return None };
                    let [no, yes] = cases.arms() else { return None };
                    Some((x.clone(), integer(c)?, (**test).clone(), only(yes)?.clone(), only(no)?.clone()))
                };
                let (x, c, outer, first, rest) = split(e)?;
                let (y, d, inner, second, last) = split(&rest)?;
                (x == y && d < c).then(|| Expr::if_else(inner, second, Expr::if_else(outer, first, last)))
            }),
        )
        .on("x: int", "int", "if x > 10 then 2 else if x > 5 then 1 else 0", "11"),
        v6(
            "an `->` within an initial value is its right side",
            "the first tick",
            folds(&[("(-> (-> a b) x)", "(-> b x)"), ("(fby (-> a b) x)", "(fby b x)")], always),
        )
        .on("x: int", "int", "(1 -> 2) fby x", "5"),
        v6(
            "a variable that only holds its own value is its initial expression",
            "that is not constant",
            nodes(|node, _| {
                for equation in node.equations_mut() {
                    if let Some((x, first, next)) = recurrence(equation)
                        && next.as_var() == Some(x)
                    {
                        equation.rhs = vec![first];
                    }
                }
            }),
        )
        .on("x: int", "int", "x -> pre o", "1; 2"),
        v6(
            "a counter that goes up is never below its start",
            "it wraps around",
            nodes(|node, scope| {
                for (x, first, next) in node.equations().filter_map(recurrence).collect::<Vec<_>>() {
                    let (Some(start), Some((Op::Add, _, [a, b]))) = (integer(&first), applied(&next)) else { continue };
                    if ![(a, b), (b, a)].iter().any(|(own, step)| own.as_var() == Some(x) && integer(step) > Some(0)) {
                        continue;
                    }
                    node.walk_mut(&mut |e| {
                        let Some((operator, _, [read, bound])) = applied(e) else { return };
                        let Some(bound) = integer(bound).filter(|_| read.as_var() == Some(x)) else { return };
                        let holds = match operator {
                            Op::Lt | Op::Ge if bound <= start => operator == Op::Ge,
                            Op::Le | Op::Gt if bound < start => operator == Op::Gt,
                            _ => return,
                        };
                        *e = scope.constant(holds.into(), &Type::Bool, scope.vars[x].clock);
                    });
                }
            }),
        )
        .on_body("x: int", "bool", "var n: int; let n = 0 fby (n + 1073741824); o = n >= 0; tel", "0 * 3"),
        v6(
            "expressions are compared for sharing down to their fourth level",
            "they differ only below that",
            shared(|e, scope| {
                fn cut(expr: &mut Expr, depth: usize) {
                    match depth {
                        0 => *expr = Expr::boolean(true, expr.span),
                        _ => expr.for_each_child_mut(|child| cut(child, depth - 1)),
                    }
                }
                let mut top = applied(e).map(|_| e.clone())?;
                cut(&mut top, 4);
                Some((top, scope.stream(e)?))
            }),
        )
        .on("x, y: int", "int", "((((x + 1) * 3) + 2) * 5) - ((((y + 1) * 3) + 2) * 5)", "1,2"),
        v6(
            "holds of one stream share a register",
            "it is sampled on two clocks",
            shared(|e, _| {
                let ExprKind::Current(_, held) = &e.kind else { return None };
                let ExprKind::When(list, ..) = &only(held)?.kind else { return None };
                Some(list.clone())
            }),
        )
        .on(
            "c, d: bool; x: int",
            "int",
            "(current (x when c)) + (current (x when d))",
            "true,true,1; true,false,2",
        ),
        v6(
            "`current` goes into the operands of `->`",
            "the clock is false just after its first tick",
            exprs(|e, _| {
                let ExprKind::Current(nils, held) = &e.kind else { return None };
                let ExprKind::Arrow(first, then) = &only(held)?.kind else { return None };
                let hold = |it: &[Expr]| made(ExprKind::Current(nils.clone(), it.to_vec()));
                Some(arrow(hold(first), hold(then)))
            }),
        )
        .on("c: bool; x: int", "int", "current ((0 when c) -> (x when c))", "true,5; false,6"),
        v6(
            "a call with `a -> b` as an argument is specialized for the first tick and for the rest",
            "the node remembers its first input",
            exprs(|e, _| {
                let ExprKind::Call(call) = &e.kind else { return None };
                let (mut early, mut late) = (call.clone(), call.clone());
                for (a, b) in early.args.iter_mut().zip(&mut late.args) {
                    if let ExprKind::Arrow(first, then) = a.kind.clone() {
                        (*a, *b) = (only(&first)?.clone(), only(&then)?.clone());
                    }
                }
                (early != late).then(|| arrow(made(ExprKind::Call(early)), made(ExprKind::Call(late))))
            }),
        )
        .on("x: int", "int", "sum(0 -> x)", "5; 6"),
        v6(
            "an array of more than four elements is delayed by keeping its address",
            "it changes",
            fold("(fby a x)", "(-> a x)", |m| matches!(m.ty("x"), Type::Array(array) if array.size > 4)),
        )
        .on("a: int^5", "int^5", "(0^5) fby a", "1,2,3,4,5; 6,7,8,9,10"),
        v6(
            "a matrix is laid out flat, with its number of rows as the stride",
            "it is wider than it is high",
            exprs(|e, scope| {
                let (Op::Index, ty, [row, j]) = applied(e)? else { return None };
                let (Op::Index, row_type @ Type::Array(columns), [matrix, i]) = applied(row)? else { return None };
                let (Type::Array(rows), _) = scope.stream(matrix)? else { return None };
                let offset = i64::try_from(integer(i)? * rows.size as i128 + integer(j)?).ok()?;
                let ((int, clock), stride) = (scope.stream(j)?, columns.size as i64);
                let at = |n| scope.constant(Value::nth(&int, n), &int, clock);
                let row = op(Op::Index, row_type, [matrix.clone(), at(offset / stride)]);
                (rows.size < columns.size).then(|| op(Op::Index, ty, [row, at(offset % stride)]))
            }),
        )
        .on("m: int^3^2", "int", "m[1][0]", "1,2,3,4,5,6"),
        v6(
            "records are equal if their bytes are",
            "a field is NaN",
            exprs(|e, scope| {
                let (operator @ (Op::Eq | Op::Ne), _, [a, b]) = applied(e)? else { return None };
                let (Type::Record(record), _) = scope.stream(a)? else { return None };
                record.fields.iter().find(|it| it.ty.is_real())?;
                let same = (0..).zip(&record.fields).map(|(n, field)| {
                    let parts = [a, b].map(|it| op(Op::Field(n), &field.ty, [it.clone()]));
                    let are_nan = parts.clone().map(|it| logic(Op::Ne, [it.clone(), it]));
                    logic(Op::Or, [logic(Op::Eq, parts), logic(Op::And, are_nan)])
                });
                let all = same.reduce(|all, next| logic(Op::And, [all, next]))?;
                Some(if operator == Op::Eq { all } else { logic(Op::Not, [all]) })
            }),
        )
        .given("type pair = struct { a: int; b: real };")
        .on("p, q: pair", "bool", "p = q", "1,nan,1,nan"),
    ]
}

/// The value of an integer constant.
fn integer(expr: &Expr) -> Option<i128> {
    i128::try_from(expr.as_slow_constant()?.to_integer()?).ok()
}

/// `x`, `first` and `next` of `x = first fby next`, or of the same with `->` and `pre x`.
fn recurrence(equation: &Equation) -> Option<(sheen_language::VarId, Expr, Expr)> {
    let (&[x], [whole]) = (&equation.lhs[..], &equation.rhs[..]) else { return None };
    let (ExprKind::Fby(first, then) | ExprKind::Arrow(first, then)) = &whole.kind else { return None };
    let mut next = only(then)?.clone();
    if matches!(whole.kind, ExprKind::Arrow(..)) {
        next.walk_mut(&mut |part| {
            if let ExprKind::Fby(nil, read) = &part.kind
                && only(nil).is_some_and(Expr::is_nil)
                && only(read).and_then(Expr::as_var) == Some(x)
            {
                *part = made(ExprKind::Var(x));
            }
        });
    }
    Some((x, only(first)?.clone(), next))
}
