//! What V6, LustreC and Kind 2 let a program leave unsaid about its clocks.

use sheen_language::lustre::{Call, Equation, Expr, ExprKind, Node, Program, streams};
use sheen_language::{Clock, Span, VarId, Vars};

/// V6 lets an argument that is a clock in the callee be an expression. Where that is just how a variable is defined,
/// it is that variable.
pub(super) fn name_clock_arguments(program: &Program, node: &mut Node) {
    let is_unnamed = |call: &Call, position: usize| {
        let callee = &program[call.node].vars;
        let is_tested = callee.interface().iter().any(|var| var.clock.var() == Some(VarId(position as u32)));
        is_tested && call.args.len() == callee.inputs().len() && call.args[position].as_var().is_none()
    };
    let mut needed = false;
    node.for_each_call(|call| needed |= (0..call.args.len()).any(|position| is_unnamed(call, position)));
    if !needed {
        return;
    }
    let equations: Vec<Equation> = node.equations().filter(|it| !node.is_ghost(it)).cloned().collect();
    node.walk_mut(&mut |expr| {
        let ExprKind::Call(call) = &mut expr.kind else { return };
        for position in 0..call.args.len() {
            let defines =
                |equation: &&Equation| equation.lhs.len() == 1 && equation.rhs == call.args[position..=position];
            if let Some(equation) = equations.iter().find(defines).filter(|_| is_unnamed(call, position)) {
                call.args[position].kind = ExprKind::Var(equation.lhs[0]);
            }
        }
    });
}

/// Puts in the `when`s that Kind 2 lets the branches of a `merge` leave out, and V6 the operand of another `when`.
/// A branch that is just a call runs only where it is chosen, so it is the arguments that are sampled. One in a list
/// runs at every tick.
///
/// Gives the place of an operand that cannot be sampled, because its streams are on several clocks.
pub(super) fn sample_operands(program: &Program, vars: &Vars, expr: &mut Expr) -> Option<Span> {
    let is_merge = matches!(expr.kind, ExprKind::Merge(..));
    let operands: Vec<(Clock, &mut Vec<Expr>)> = match &mut expr.kind {
        ExprKind::Merge(x, branches) => vars[*x].ty.tags().map(|tag| Clock::On(*x, tag)).zip(branches).collect(),
        ExprKind::When(list, x, _) => vec![(vars[*x].clock, list)],
        _ => return None,
    };
    for (clock, list) in operands {
        let is_whole_branch = is_merge && list.len() == 1;
        for part in list {
            let streams = streams(program, vars, part);
            let Some(from) = streams.first().map(|stream| stream.clock) else { continue };
            if streams.iter().any(|stream| stream.clock != from) {
                return Some(part.span);
            }
            let is_plain = |call: &Call| {
                call.restart.is_none()
                    && call.activation.is_none()
                    && program[call.node].vars.interface().iter().all(|var| var.clock == Clock::Base)
            };
            let sample = |expr: &mut Expr| *expr = expr.take().sampled(vars, from, clock);
            match &mut part.kind {
                ExprKind::Call(call) if is_whole_branch && is_plain(call) => {
                    call.args.iter_mut().chain([&mut call.base]).for_each(sample)
                }
                _ => sample(part),
            }
        }
    }
    None
}

/// In LustreC a restart counts only on the clock of its call, so a faster condition is sampled.
pub(super) fn sample_restart(program: &Program, vars: &Vars, expr: &mut Expr) {
    let ExprKind::Call(call) = &mut expr.kind else { return };
    let clock = call.clock();
    if let Some(condition) = &mut call.restart
        && let from = streams(program, vars, condition)[0].clock
        && vars.is_within(clock, from)
    {
        *condition = condition.take().sampled(vars, from, clock);
    }
}
