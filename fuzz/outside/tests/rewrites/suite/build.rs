//! Rules from functions on the parts of a program, and what they build with.

use std::sync::Arc;

use sheen_language::lustre::{self, Automaton, Block, Call, Expr, ExprKind, Node, NodeId, Transition};
use sheen_language::{Clock, Op, Span, Type, Value, Vars};

use super::Rule;

/// Where an expression stands, in the program as it was given.
pub struct Scope<'p> {
    pub program: &'p lustre::Program,
    pub vars: &'p Vars,
}

impl Scope<'_> {
    /// The type and the clock of a single stream, if that clock has a name.
    pub fn stream(&self, expr: &Expr) -> Option<(Type, Clock)> {
        let [stream] = &lustre::streams(self.program, self.vars, expr)[..] else { return None };
        stream.clock.var().is_none_or(|x| self.vars.get(x).is_some()).then(|| (stream.ty.clone(), stream.clock))
    }

    pub fn constant(&self, value: Value, ty: &Type, clock: Clock) -> Expr {
        Expr::slow(value, ty.clone(), self.vars, clock, Span::default())
    }

    /// Whether there is state in `node`, or in the nodes up to `depth` calls below it.
    pub fn has_state(&self, node: NodeId, depth: usize) -> bool {
        let is_state = |expr: &Expr| match &expr.kind {
            ExprKind::Call(call) => call.activation.is_some() || depth > 0 && self.has_state(call.node, depth - 1),
            kind => matches!(kind, ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Current(..)),
        };
        self.program[node].exprs().any(|expr| expr.any(&is_state))
    }
}

/// Changes each node.
pub fn nodes(f: impl Fn(&mut Node, &Scope) + Send + Sync + 'static) -> Rule {
    Arc::new(move |given, copy| {
        for (node, old) in copy.nodes.iter_mut().zip(&given.nodes) {
            f(node, &Scope { program: given, vars: &old.vars });
        }
    })
}

/// Replaces expressions, innermost first, by others of the same types and clocks.
pub fn exprs(f: impl Fn(&Expr, &Scope) -> Option<Expr> + Send + Sync + 'static) -> Rule {
    nodes(move |node, scope| {
        node.walk_mut(&mut |expr| {
            if let Some(new) = f(expr, scope) {
                *expr = new;
            }
        });
    })
}

/// Changes the value of each constant that is defined.
pub fn constants(f: fn(&Value, &Type) -> Option<Value>) -> Rule {
    exprs(move |expr, _| match &expr.kind {
        ExprKind::Const(value, ty) if value.is_defined() => Some(made(ExprKind::Const(f(value, ty)?, ty.clone()))),
        _ => None,
    })
}

/// Changes each call for which `f` gives something.
pub fn calls(f: fn(&mut Call, &Scope) -> Option<()>) -> Rule {
    exprs(move |expr, scope| {
        let ExprKind::Call(call) = &expr.kind else { return None };
        let mut call = call.clone();
        f(&mut call, scope).map(|()| made(ExprKind::Call(call)))
    })
}

/// Outside control blocks, replaces an expression by the first of its node that has the same `key`.
pub fn shared<K: PartialEq + 'static>(key: fn(&Expr, &Scope) -> Option<K>) -> Rule {
    nodes(move |node, scope| {
        let mut seen: Vec<(K, Expr)> = Vec::new();
        for whole in node.body.iter_mut().filter(|block| !block.is_control()).flat_map(Block::exprs_mut) {
            whole.walk_mut(&mut |expr| {
                let Some(key) = key(expr, scope) else { return };
                match seen.iter().find(|(other, _)| *other == key) {
                    Some((_, first)) => *expr = first.clone(),
                    None => seen.push((key, expr.clone())),
                }
            });
        }
    })
}

/// Changes each block, innermost first.
pub fn each_block(f: impl Fn(&mut Block, &Scope) + Send + Sync + 'static) -> Rule {
    nodes(move |node, scope| {
        lustre::for_each_list(&mut node.body, &mut |list| list.iter_mut().for_each(|it| f(it, scope)))
    })
}

/// Changes each automaton.
pub fn automata(f: impl Fn(&mut Automaton) + Send + Sync + 'static) -> Rule {
    each_block(move |block, _| {
        if let Block::Automaton(automaton) = block {
            f(automaton);
        }
    })
}

/// Changes the transitions of each state, given its position and the automaton as it was.
pub fn transitions(f: fn(&mut Vec<Transition>, usize, &Automaton)) -> Rule {
    automata(move |automaton| {
        let old = automaton.clone();
        for (position, state) in automaton.states.iter_mut().enumerate() {
            f(&mut state.unless.transitions, position, &old);
            f(&mut state.body.transitions, position, &old);
        }
    })
}

/// Whether an expression anywhere in `blocks` is a delay, an arrow or a call.
pub fn has_stateful_expr(blocks: &[Block]) -> bool {
    let is_state = |it: &Expr| matches!(it.kind, ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Call(_));
    lustre::exprs(blocks).any(|expr| expr.any(&is_state))
}

pub fn made(kind: ExprKind) -> Expr {
    kind.at(Span::default())
}

pub fn op(op: Op, ty: &Type, operands: impl Into<Vec<Expr>>) -> Expr {
    made(ExprKind::Op(op, ty.clone(), operands.into()))
}

pub fn logic(operator: Op, operands: impl Into<Vec<Expr>>) -> Expr {
    op(operator, &Type::Bool, operands)
}

pub fn fby(first: Expr, then: Expr) -> Expr {
    made(ExprKind::Fby(vec![first], vec![then]))
}

pub fn arrow(first: Expr, then: Expr) -> Expr {
    made(ExprKind::Arrow(vec![first], vec![then]))
}

/// The operator, the type and the operands of an application.
pub fn applied(expr: &Expr) -> Option<(Op, &Type, &[Expr])> {
    if let ExprKind::Op(op, ty, operands) = &expr.kind { Some((*op, ty, operands)) } else { None }
}

/// The expression of a list that has just one.
pub fn only(list: &[Expr]) -> Option<&Expr> {
    if let [expr] = list { Some(expr) } else { None }
}
