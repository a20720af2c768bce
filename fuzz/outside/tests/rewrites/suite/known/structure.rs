//! Wrong rewrites of arrays, records and names.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "a slice of a slice starts at the sum of their starts",
            "the inner slice has a step",
            exprs(|e, scope| {
                let (Op::Slice { first, step }, ty, [inner]) = applied(e)? else { return None };
                let (Op::Slice { first: start, step: stride }, _, [whole]) = applied(inner)? else { return None };
                let fused = Op::Slice { first: start + first, step: step.checked_mul(stride)? };
                fused
                    .accepts(scope.program.dialect, &[scope.stream(whole)?.0], ty)
                    .then(|| op(fused, ty, [whole.clone()]))
            }),
        )
        .on("a: int^5", "int^2", "(a[0 .. 4 step 2])[1 .. 2]", "1,2,3,4,5"),
        v6(
            "a slice as long as its array is that array",
            "a negative step",
            exprs(|e, scope| {
                let (Op::Slice { .. }, ty, [whole]) = applied(e)? else { return None };
                (scope.stream(whole)?.0 == *ty).then(|| whole.clone())
            }),
        )
        .on("a: int^2", "int^2", "a[1 .. 0 step -1]", "1,2"),
        v6(
            "a record built from the fields of one record is that record",
            "fields of one type change places",
            exprs(|e, scope| {
                let (Op::Build, ty @ Type::Record(_), parts) = applied(e)? else { return None };
                let source = |it| applied(it).filter(|it| matches!(it.0, Op::Field(_))).map(|it| &it.2[0]);
                let record = source(&parts[0])?;
                (parts.iter().all(|it| source(it) == Some(record)) && scope.stream(record)?.0 == *ty)
                    .then(|| record.clone())
            }),
        )
        .given("type pair = struct { a: int; b: int };")
        .on("p: pair", "pair", "pair { a = p.b; b = p.a }", "1,2"),
        v6(
            "only the first 31 characters of a name count",
            "two long names that start alike",
            shared(|e, scope| {
                let var = &scope.vars[e.as_var()?];
                Some((var.name.get(..31)?.to_owned(), var.ty.clone(), var.clock))
            }),
        )
        .on(
            "the_speed_of_the_wheel_at_the_front, the_speed_of_the_wheel_at_the_flank: int",
            "int",
            "the_speed_of_the_wheel_at_the_front - the_speed_of_the_wheel_at_the_flank",
            "1,2",
        ),
        v6(
            "expressions that differ only in real constants are shared",
            "two of one shape in a node",
            shared(|e, _| {
                let is_compound = matches!(e.kind, ExprKind::Op(..) | ExprKind::Case(..));
                let mut shape = is_compound.then(|| e.clone())?;
                shape.walk_mut(&mut |part| match &mut part.kind {
                    ExprKind::Const(value, ty) if ty.is_real() && value.is_defined() => *value = Value::default_of(ty),
                    _ => {}
                });
                Some(shape)
            }),
        )
        .on("x: real", "real", "(x * 2.0) + (x * 3.0)", "1.0"),
        kind2(
            "`a[i := v][j]` is `a[j]` if the indices are written differently",
            "they have one value",
            fold("(index (update a i v) j)", "(index a j)", |m| m.expr("i") != m.expr("j")),
        )
        .on("a: int^2; i, j: int", "int", "(a[i := 9])[j]", "1,2,0,0"),
        kind2(
            "updates of an array at indices that are written differently commute",
            "they have one value",
            fold("(update (update a i v) j w)", "(update (update a j w) i v)", |m| m.expr("i") != m.expr("j")),
        )
        .on("a: int^2; i, j: int", "int^2", "(a[i := 8])[j := 9]", "1,2,0,0"),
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
