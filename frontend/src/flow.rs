//! The ways that values take through control blocks, as equations for the analysis of initialization to follow.

use sheen_language::lustre::{
    Block, Equation, Expr, ExprKind, Label, Node, Program, Property, PropertyKind, exported, exprs,
};
use sheen_language::{Role, Span, Var, VarId};

/// The name of the properties that stand for the conditions of blocks.
pub(crate) const CONDITION: &str = "the condition of a block";

/// The program with an equation for each way that a value may take. A variable may have several, so it is not one to run.
pub(crate) fn of(program: &Program) -> Program {
    program.with_nodes(
        program.nodes.iter().map(|node| if node.has_blocks() { flat(node) } else { node.clone() }).collect(),
    )
}

fn flat(node: &Node) -> Node {
    // Each variable gets another, which stands for its `last`.
    let lasts = node.vars.iter().map(|(x, var)| Var {
        name: Label::Last(x).text(&node.vars).into(),
        role: Role::Local,
        ..var.clone()
    });
    let mut flat = node.with_body(node.vars.all().iter().cloned().chain(lasts).collect(), Vec::new());
    let last = |x: VarId| VarId(x.0 + node.vars.count() as u32);
    let var = |x: VarId, span: Span| ExprKind::Var(x).at(span);
    // The first tick of a branch, or of the life of a reset block, may be any tick outside.
    let later = |x: VarId, span: Span| ExprKind::Current(vec![var(x, span)], vec![var(x, span)]).at(span);
    let tested =
        |expr: &Expr| Property { kind: PropertyKind::Assert, name: Some(CONDITION.into()), expr: expr.clone() };
    for block in node.blocks() {
        match block {
            Block::Equation(_) | Block::Property(_) => flat.push(block.clone()),
            Block::Last(it) => {
                let delay = ExprKind::Fby(vec![it.first.clone()], vec![var(it.var, it.first.span)]);
                flat.push(Equation::define(last(it.var), delay.at(it.first.span)));
            }
            Block::Reset(nested, condition) => {
                let mut unread = exported(nested);
                for expr in exprs(std::slice::from_ref(block)) {
                    expr.walk(&mut |part| unread.retain(|&label| part.label() != Some(label)));
                }
                for x in unread.into_iter().map(|label| label.as_var().unwrap_or(last(label.var()))) {
                    flat.push(Equation::define(x, later(x, condition.span)));
                }
                flat.push(tested(condition));
            }
            Block::Switch(switch) => flat.push(tested(&switch.tested)),
            Block::Local(..) | Block::Automaton(_) => block.guards().for_each(|guard| flat.push(tested(guard))),
        }
        for x in block.defines().iter().filter(|it| it.is_partial).map(|it| it.var) {
            flat.push(Equation::define(x, var(last(x), node.vars[x].span)));
        }
        for branch in block.branches() {
            let own = branch.defined();
            for alias in &branch.aliases {
                flat.push(Equation::define(last(alias.inner), var(last(alias.outer), branch.span)));
                flat.push(match own.contains_key(&alias.outer) {
                    true => Equation::define(alias.outer, later(alias.inner, branch.span)),
                    false => Equation::define(alias.inner, var(alias.outer, branch.span)),
                });
            }
        }
    }
    flat.walk_mut(&mut |expr| {
        if let ExprKind::Last(x) = expr.kind {
            expr.kind = ExprKind::Var(last(x));
        }
    });
    flat
}
