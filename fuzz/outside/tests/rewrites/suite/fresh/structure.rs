//! Wrong rewrites of arrays and records.

use sheen_language::VarId;

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "operators are compared for sharing by their kind, their type and their operands",
            "two fields or two slices of one stream have one type",
            shared(|e, _| {
                let (operator, ty, operands) = applied(e)?;
                Some((std::mem::discriminant(&operator), ty.clone(), operands.to_vec()))
            }),
        )
        .given("type pair = struct { a: int; b: int };")
        .on("p: pair", "int", "p.a - p.b", "1,2"),
        v6(
            "the register of an array or a record is stored in place, part by part",
            "a part is computed from an earlier one",
            nodes(|node, _| {
                for equation in node.equations_mut() {
                    let (&[x], [Expr { kind: ExprKind::Fby(_, then), .. }]) =
                        (&equation.lhs[..], &mut equation.rhs[..])
                    else {
                        continue;
                    };
                    let [Expr { kind: ExprKind::Op(Op::Build, _, parts), .. }] = &mut then[..] else { continue };
                    for n in 1..parts.len() {
                        let (stored, rest) = parts.split_at_mut(n);
                        rest[0].walk_mut(&mut |e| {
                            if let Some(new) = part_of(x, e).and_then(|position| stored.get(position)) {
                                *e = new.clone();
                            }
                        });
                    }
                }
            }),
        )
        .on("x: int", "int^2", "(0^2) fby [x, o[0]]", "5; 6"),
        kind2(
            "a conditional update always stores, the old element if need be",
            "the condition guards an index that is undefined",
            folds(
                &[
                    ("(if t (update a i v) a)", "(update a i (if t v (index a i)))"),
                    ("(if t a (update a i v))", "(update a i (if t (index a i) v))"),
                ],
                always,
            ),
        )
        .on("a: int^2; x: int", "int^2", "if x <> 0 then a[(6 div x) := 9] else a", "1,2,0"),
    ]
}

/// The position of the field or the element of `x` that `expr` reads, if that is static.
fn part_of(x: VarId, expr: &Expr) -> Option<usize> {
    match applied(expr)? {
        (Op::Field(n), _, [whole]) if whole.as_var() == Some(x) => Some(n as usize),
        (Op::Index, _, [whole, index]) if whole.as_var() == Some(x) => {
            usize::try_from(i128::try_from(index.as_slow_constant()?.to_integer()?).ok()?).ok()
        }
        _ => None,
    }
}
