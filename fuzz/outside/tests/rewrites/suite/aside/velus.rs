//! Wrong rewrites of the `velus` dialect.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus(
            "of two casts between integers, the inner is needless if it does not narrow",
            "it changes the sign, and the outer widens",
            exprs(|e, scope| {
                let (Op::Cast, to, [inner]) = applied(e)? else { return None };
                let (Op::Cast, middle, [x]) = applied(inner)? else { return None };
                (to.is_integer() && width(middle)? >= width(&scope.stream(x)?.0)?)
                    .then(|| op(Op::Cast, to, [x.clone()]))
            }),
        )
        .on("x: int8", "int64", "((x : uint16) : int64)", "-1"),
        velus(
            "`x lsr c` is a division by a power of two",
            "a negative operand",
            fold("(>> x c)", "(/ x (<< (cast 1) c))", |m| {
                integers(m) && m.int("c").is_some_and(|c| (1..31).contains(&c))
            }),
        )
        .on("x: int", "int", "x lsr 1", "-1"),
        velus(
            "a cast to `float32` and back is needless",
            "rounding",
            exprs(|e, scope| {
                let (Op::Cast, ty @ Type::Float(FloatType::F64), [inner]) = applied(e)? else { return None };
                let (Op::Cast, Type::Float(FloatType::F32), [x]) = applied(inner)? else { return None };
                (scope.stream(x)?.0 == *ty).then(|| x.clone())
            }),
        )
        .on("x: float64", "float64", "((x : float32) : float64)", "0.1"),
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
        velus_blocks(
            "transitions are tried in the order of their targets",
            "two conditions hold at once",
            transitions(|list, _, _| list.sort_by_key(|it| it.target)),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = 1 until c then B | d then A state B do o = 2 end; tel",
            "true,true; true,true",
        ),
        velus_blocks(
            "a state is reset on every entry if it is on one",
            "both `then` and `continue` enter it",
            transitions(|list, _, automaton| {
                for transition in list {
                    transition.resets = automaton.transitions().any(|it| it.target == transition.target && it.resets);
                }
            }),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = sum(1) until c then A | d continue A end; tel",
            "false,true; false,true",
        ),
        velus_blocks(
            "`last x` starts from a static value, or else from zero",
            "its first value is computed from a stream",
            each_block(|block, scope| {
                if let Block::Last(last) = block
                    && last.first.fold(&[]).is_none()
                {
                    let var = &scope.vars[last.var];
                    last.first = scope.constant(Value::default_of(&var.ty), &var.ty, var.clock);
                }
            }),
        )
        .on_body("x: int", "int", "let last o = x; o = last o + 1; tel", "5"),
        velus_blocks(
            "an automaton starts in the state that is written first",
            "`initially` names another",
            automata(|automaton| automaton.initial = Tag(0)),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially B state A do o = 1 state B do o = 2 until c then A end; tel",
            "false",
        ),
    ]
}
