//! A lazy operator becomes a node, in which each branch is on a clock of its own.
//!
//! ```text
//! when c then f(x) else 0     ⇒     x_1 = x when c;  y_2 = f(x_1);  y_3 = 0 when not c;
//!                                   y = merge c (true -> y_2) (false -> y_3);
//! ```

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Captured, Equation, Expr, ExprKind, NodeId, streams};
use sheen_language::{Clock, Role, Span, Tag, Type, VarId, Vars};

use super::Expand;
use crate::builder::Builder;

impl Expand<'_> {
    /// The node for a lazy operator on `clock`, and its arguments.
    pub(super) fn lazy(
        &mut self,
        vars: &Vars,
        clock: Clock,
        condition: Expr,
        arms: &mut [Vec<Expr>],
        span: Span,
    ) -> (NodeId, Vec<Expr>) {
        let types =
            Vec::from_iter(arms[0].iter().flat_map(|expr| streams(&self.out, vars, expr)).map(|stream| stream.ty));
        let mut captured = Captured::default();
        for arm in arms.iter_mut() {
            std::mem::take(arm).into_iter().for_each(|expr| unsample(vars, clock, expr, arm));
            arm.iter_mut().for_each(|expr| captured.take(vars, expr, 0).expect("no array is being defined"));
        }
        for arg in &mut captured.args {
            let from = arg.mentioned().map_or(Clock::Base, |x| vars[x].clock);
            *arg = arg.take().sampled(vars, from, clock);
        }
        let tested = captured.push("condition".into(), &Type::Bool, condition);
        let node = self.outline("lazy", captured.inputs, &types, span, |builder, lhs| {
            let branches =
                Type::Bool.tags().zip(arms).map(|(tag, arm)| branch(builder, tested, tag, std::mem::take(arm), &types));
            let merge = ExprKind::Merge(tested, branches.collect()).at(span);
            builder.equations.push(Equation { lhs, rhs: vec![merge], span });
        });
        (node, captured.args)
    }
}

/// Appends `expr` to `out`, without the `when`s that lead to `clock`, which is to be its base clock.
fn unsample(vars: &Vars, clock: Clock, mut expr: Expr, out: &mut Vec<Expr>) {
    let samples = expr.samples_toward(vars, clock);
    if let Some(call) = expr.as_call_mut() {
        call.base.expand(|base, list| unsample(vars, clock, base, list));
    }
    expr.expand_children(|child, list| unsample(vars, clock, child, list));
    match expr.kind {
        ExprKind::When(list, ..) if samples => out.extend(list),
        _ => out.push(expr),
    }
}

/// Variables of these `types` for the streams of `rhs`, which runs only where `tested` is `tag`.
fn branch(builder: &mut Builder, tested: VarId, tag: Tag, mut rhs: Vec<Expr>, types: &[Type]) -> Vec<Expr> {
    let (clock, span, mut sampled) = (Clock::On(tested, tag), rhs[0].span, FxHashMap::default());
    for expr in &mut rhs {
        expr.walk_mut(&mut |part| {
            let (when, is_read) =
                (|x| ExprKind::When(vec![ExprKind::Var(x).at(span)], tested, tag).at(span), part.as_var().is_some());
            match part.mentioned_mut() {
                // It stays a constant, for a `const` input.
                Some(x) if is_read && builder.vars[*x].role == Role::Parameter => *part = when(*x),
                Some(x) => {
                    *x =
                        *sampled.entry(*x).or_insert_with(|| builder.variable(&builder.vars[*x].name.clone(), when(*x)))
                }
                None => {}
            }
        });
        expr.rebase(&builder.vars, clock);
    }
    let lhs = Vec::from_iter(types.iter().map(|ty| builder.local("y", ty.clone(), clock, span)));
    let read = lhs.iter().map(|&y| ExprKind::Var(y).at(span)).collect();
    builder.equations.push(Equation { lhs, rhs, span });
    read
}
