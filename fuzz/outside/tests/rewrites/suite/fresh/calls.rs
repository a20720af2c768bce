//! Wrong rewrites of calls, restarts and activations.

use super::scopes::declare;
use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        kind2(
            "an activation gives its default until it has run",
            "the default changes before then",
            nodes(|node, scope| {
                let (mut vars, mut added) = (node.vars.clone(), Vec::new());
                node.walk_mut(&mut |e| {
                    let Some(activation) = e.as_call().and_then(|call| call.activation.clone()) else { return };
                    let stream = Scope { vars: &vars, ..*scope }.stream(e);
                    let (Some(default), Some((_, clock))) = (only(&activation.defaults), stream) else { return };
                    if default.as_slow_constant().is_some() {
                        return;
                    }
                    let has_run = declare(scope, &mut vars, "has_run", Type::Bool, clock);
                    let read = made(ExprKind::Var(has_run));
                    let before = fby(scope.constant(false.into(), &Type::Bool, clock), read.clone());
                    added.push(Equation::define(has_run, logic(Op::Or, [activation.condition.clone(), before])));
                    *e = Expr::if_else(read, e.take(), default.clone());
                });
                node.vars = vars;
                added.into_iter().for_each(|equation| node.push(equation));
            }),
        )
        .on("c: bool; x: int", "int", "condact(c, sum(x), x)", "false,1; false,2"),
        kind2(
            "a delay of a call is a call on delayed arguments",
            "the node has state",
            exprs(|e, _| {
                let ExprKind::Fby(first, then) = &e.kind else { return None };
                let ExprKind::Call(mut call) = only(then)?.kind.clone() else { return None };
                call.args.iter_mut().for_each(|it| *it = fby(it.clone(), it.clone()));
                (call.restart.is_none() && call.activation.is_none())
                    .then(|| made(ExprKind::Arrow(first.clone(), vec![made(ExprKind::Call(call))])))
            }),
        )
        .on("x: int", "int", "0 -> pre sum(x)", "1; 2"),
        velus(
            "an instance that is not read at the tick of its restart may restart at the next",
            "the step at the tick of the restart leaves a trace",
            exprs(|e, scope| {
                let ExprKind::Case(tested, cases) = &e.kind else { return None };
                let (mut cases, (Type::Bool, clock)) = (cases.clone(), scope.stream(tested)?) else { return None };
                let late = fby(scope.constant(false.into(), &Type::Bool, clock), (**tested).clone());
                let [otherwise] = &mut cases.arms_mut()[0][..] else { return None };
                *otherwise.as_call_mut()?.restart.as_mut().filter(|it| **it == **tested)? = late;
                Some(made(ExprKind::Case(tested.clone(), cases)))
            }),
        )
        .on("r: bool; x: int", "int", "if r then 0 else (restart sum every r)(x)", "true,1; false,1"),
    ]
}
