//! Wrong rewrites of calls, restarts and activations.

use sheen_language::lustre::Activation;

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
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
            nodes(|node, scope| {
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
                    node.push(equation);
                }
            }),
        )
        .given("node f(x: int) returns (y: int) let y = x; tel")
        .on("c: bool; x: int", "int", "condact(c, f(pre x), 0)", "true,1; false,2; true,3"),
        velus(
            "a restart on a constant is no restart",
            "the constant is true",
            calls(|call, _| call.restart.take_if(|it| it.as_slow_constant().is_some()).map(drop)),
        )
        .on("x: int", "int", "(restart sum every true)(x)", "1; 1"),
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
    ]
}
