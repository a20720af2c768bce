//! Wrong rewrites of booleans and enumerations.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6(
            "`#` is `nor` or the `xor` of its operands",
            "three operands are true",
            exprs(|e, scope| {
                let (Op::AtMostOne, _, operands) = applied(e)? else { return None };
                operands.iter().try_for_each(|it| scope.stream(it).map(drop))?;
                let odd = operands.iter().cloned().reduce(|a, b| logic(Op::Xor, [a, b]))?;
                Some(logic(Op::Or, [logic(Op::Nor, operands), odd]))
            }),
        )
        .on("a, b, c: bool", "bool", "#(a, b, c)", "true,true,true"),
        v6(
            "`#` and `nor` need an operand only once",
            "a repeated operand of `#` is true",
            exprs(|e, _| {
                let (operator @ (Op::AtMostOne | Op::Nor), _, operands) = applied(e)? else { return None };
                let firsts = operands.iter().enumerate().filter(|(n, it)| !operands[..*n].contains(it));
                Some(logic(operator, firsts.map(|(_, it)| it.clone()).collect::<Vec<_>>()))
            }),
        )
        .on("a, b: bool", "bool", "#(a, b, a)", "true,false"),
        v6(
            "`if x then y else false` is `x and y`",
            "`y` is undefined where it is not chosen",
            folds(
                &[
                    ("(if x y false)", "(and x y)"),
                    ("(if x y true)", "(=> x y)"),
                    ("(if x false y)", "(and (not x) y)"),
                    ("(if x true y)", "(=> (not x) y)"),
                ],
                always,
            ),
        )
        .on("x: int", "bool", "if x <> 0 then 6 / x > 1 else false", "0"),
        v6(
            "a constructor is kept in three bits",
            "the ninth constructor",
            constants(|value, ty| matches!(ty, Type::Enum(_)).then_some(Value::nth(ty, (value.tag()?.0 % 8).into()))),
        )
        .given("type t = enum { A, B, C, D, E, F, G, H, I };")
        .on("x: t", "bool", "x = I", "I"),
        v6(
            "`(x => y) => z` needs no parentheses",
            "`x` and `z` are both false",
            fold("(=> (=> x y) z)", "(=> x (=> y z))", always),
        )
        .on("x, y, z: bool", "bool", "(x => y) => z", "false,true,false"),
        velus(
            "a `case` of more than four constructors is a jump table, bounded one short",
            "the last constructor",
            exprs(|e, _| {
                let ExprKind::Case(tested, cases) = &e.kind else { return None };
                let last = cases.constructors().checked_sub(1).filter(|&last| last >= 4)? as u32;
                let arms = (0..=last).map(|n| cases.select(Tag(n.min(last - 1))).clone());
                Some(made(ExprKind::Case(tested.clone(), Cases::each(arms.collect()))))
            }),
        )
        .given("type t = A | B | C | D | E")
        .on("x: t", "int", "case x of (A => 1) (B => 2) (C => 3) (D => 4) (E => 5)", "E"),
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
            "the operands of a binary operator are sorted for sharing, but for arithmetic and order",
            "`=>` or `|` both ways round",
            nodes(|node, _| {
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
    ]
}
