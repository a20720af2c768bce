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
    ]
}
