//! Inlines the calls that feedback passes through: one `step` function cannot give an output before it has its inputs.

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Block, Call, Equation, Expr, ExprKind, Node, Program, Property, feedback};
use sheen_language::{Clock, Op, Span, Type, VarId};

use super::{INLINED, INLINED_RESTART};
use crate::builder::Builder;
use crate::{Tally, unnest};

/// `node`, in which no input of a call depends on an output of it. The nodes of `program` are so already.
pub(super) fn feedback_calls(program: &Program, mut node: Node, tally: &mut Tally) -> Node {
    // An inlined body may put calls of its own on the cycle. They are to earlier nodes, so this ends.
    while !feedback(program, &node).is_empty() {
        // Unnesting gives each call an equation to itself. It is a means here, so its rules are not counted.
        node = unnest::node(program, &node, &mut Tally::default());
        let cyclic = feedback(program, &node);
        let mut builder = Builder::new(program, &node);
        let mut properties = Vec::from_iter(node.properties().cloned());
        for (position, equation) in std::mem::take(&mut node.body).into_iter().enumerate() {
            let Block::Equation(equation) = equation else { continue };
            match &equation.rhs[0].kind {
                ExprKind::Call(call) if cyclic.binary_search(&position).is_ok() && !program[call.node].imported => {
                    tally.note(INLINED);
                    tally.add(INLINED_RESTART, usize::from(call.restart.is_some()));
                    properties.extend(inline(&mut builder, &equation.lhs, call, equation.span));
                }
                _ => builder.equations.push(equation),
            }
        }
        node = builder.finish(&node, properties);
    }
    node
}

/// Adds the equations of the callee in place of `outputs = call`, and returns its properties.
fn inline(builder: &mut Builder, outputs: &[VarId], call: &Call, span: Span) -> Vec<Property> {
    let mut callee = unnest::node(builder.program, &builder.program[call.node], &mut Tally::default());
    let base = call.clock();
    let mut renamed: Vec<VarId> = call.args.iter().map(|arg| builder.variable("arg", arg.clone())).collect();
    renamed.extend(outputs);
    let first_local = renamed.len();
    renamed.extend((0..callee.vars.locals().len()).map(|n| VarId((builder.vars.count() + n) as u32)));
    for var in &callee.vars.all()[first_local..] {
        let clock = sheen_language::lustre::instantiate(var.clock, base, |x| Some(renamed[x.index()])).unwrap_or(base);
        let copy = builder.local(&var.name, var.ty.clone(), clock, var.span);
        builder.vars[copy].role = var.role;
    }
    for expr in callee.exprs_mut() {
        expr.rename(&|x| renamed[x.index()]);
        expr.walk_mut(&mut |part| {
            if let ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Bound(..) = part.kind {
                *part = part.take().sampled(&builder.vars, Clock::Base, base);
            }
        });
    }
    let mut restart = call.restart.as_ref().map(|condition| Restart::new(builder, condition.clone(), span));
    for mut equation in callee.equations().cloned() {
        equation.lhs.iter_mut().for_each(|x| *x = renamed[x.index()]);
        if let Some(restart) = &mut restart {
            restart.apply(builder, &mut equation);
        }
        builder.equations.push(equation);
    }
    callee.properties().cloned().collect()
}

/// The restart of an inlined instance. Its condition and its state may be on any clocks, so they meet on the base
/// clock.
struct Restart {
    /// True where the condition is present and true.
    signal: VarId,
    /// For each clock, the variable that is true at its first tick since the start or the latest restart.
    firsts: FxHashMap<Clock, VarId>,
    span: Span,
}

impl Restart {
    fn new(builder: &mut Builder, condition: Expr, span: Span) -> Restart {
        let signal = on_base(builder, condition);
        Restart { signal: builder.variable("restart", signal), firsts: FxHashMap::default(), span }
    }

    fn logic(&self, op: Op, operands: Vec<Expr>) -> Expr {
        ExprKind::Op(op, Type::Bool, operands).at(self.span)
    }

    fn var(&self, x: VarId) -> Expr {
        ExprKind::Var(x).at(self.span)
    }

    /// `pending = signal or (true fby (pending and not ticks))`, sampled on `clock`.
    fn first(&mut self, builder: &mut Builder, clock: Clock) -> Expr {
        if let Some(&first) = self.firsts.get(&clock) {
            return self.var(first);
        }
        let pending = builder.local("pending", Type::Bool, Clock::Base, self.span);
        let silent = self.logic(Op::Not, vec![on_base(builder, builder.boolean(true, clock, self.span))]);
        let stays = self.logic(Op::And, vec![self.var(pending), silent]);
        let before = ExprKind::Fby(vec![Expr::boolean(true, self.span)], vec![stays]).at(self.span);
        builder.equations.push(Equation::define(pending, self.logic(Op::Or, vec![self.var(self.signal), before])));
        let first = builder.variable("first", self.var(pending).sampled(&builder.vars, Clock::Base, clock));
        self.firsts.insert(clock, first);
        self.var(first)
    }

    /// Makes an unnested equation start afresh.
    fn apply(&mut self, builder: &mut Builder, equation: &mut Equation) {
        let (rhs, span) = (&mut equation.rhs[0], self.span);
        let (first, later) = match &mut rhs.kind {
            ExprKind::Call(call) => {
                let own = call.restart.take().map(|condition| on_base(builder, condition));
                call.restart = Some(own.into_iter().fold(self.var(self.signal), |a, b| self.logic(Op::Or, vec![a, b])));
                return;
            }
            ExprKind::Arrow(first, then) => (first.remove(0), then.remove(0)),
            // What a `pre` holds after a restart is undefined, so its old value will do.
            ExprKind::Fby(first, _) if first[0].is_nil() => return,
            ExprKind::Fby(first, then) => {
                let var = &builder.vars[equation.lhs[0]];
                let nil = Expr::nil(&var.ty, span).sampled(&builder.vars, Clock::Base, var.clock);
                (first.remove(0), ExprKind::Fby(vec![nil], std::mem::take(then)).at(span))
            }
            _ => return,
        };
        *rhs = Expr::if_else(self.first(builder, builder.vars[equation.lhs[0]].clock), first, later);
    }
}

/// A boolean stream on the base clock, which is false where `slow` is absent.
fn on_base(builder: &Builder, slow: Expr) -> Expr {
    let clock = builder.streams(&slow)[0].clock;
    slow.on_base(&builder.vars, clock, false)
}
