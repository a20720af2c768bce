//! New variables, and expressions that move into branches and out of them.

use std::cell::RefCell;

use sheen_language::lustre::{self, Alias, Branch, Node};
use sheen_language::{VarId, Vars};

use crate::suite::Rule;
use crate::suite::prelude::*;

/// Changes each block, innermost first, and may add to the variables of its node.
pub fn with_vars(f: fn(&mut Block, &mut Vars, &Node, &Scope)) -> Rule {
    nodes(move |node, scope| {
        let (old, Node { vars, body, .. }) = (node.clone(), node);
        lustre::for_each_list(body, &mut |list| list.iter_mut().for_each(|it| f(it, vars, &old, scope)));
    })
}

/// A new local, with a name like `stem`.
pub fn declare(scope: &Scope, vars: &mut Vars, stem: &str, ty: Type, clock: Clock) -> VarId {
    let name = scope.program.fresh(vars).like(stem);
    vars.push(Var::new(name, Role::Local, ty, clock))
}

/// What stands for `outer` among `aliases`, to which it is added if need be.
pub fn alias(aliases: &mut Vec<Alias>, vars: &mut Vars, outer: VarId) -> VarId {
    if let Some(alias) = aliases.iter().find(|it| it.outer == outer) {
        return alias.inner;
    }
    let var = Var::new(vars[outer].name.clone(), Role::Local, vars[outer].ty.clone(), Clock::Base);
    let inner = vars.push(var);
    aliases.push(Alias { outer, inner });
    inner
}

/// What `x` stands for, if it is one of `aliases`.
pub fn outer(aliases: &[Alias], x: VarId) -> Option<VarId> {
    aliases.iter().find(|it| it.inner == x).map(|it| it.outer)
}

/// `expr`, from around `branch`, as it is written within.
pub fn moved_in(expr: &Expr, branch: &mut Branch, vars: &mut Vars) -> Expr {
    let (mut expr, parts) = (expr.clone(), RefCell::new((&mut branch.aliases, vars)));
    expr.rename(&|x| {
        let (aliases, vars) = &mut *parts.borrow_mut();
        alias(aliases, vars, x)
    });
    expr
}

/// `expr`, from a branch with `aliases`, as it is written around that. It must mention no local of the branch.
pub fn moved_out(expr: &Expr, aliases: &[Alias]) -> Option<Expr> {
    let mut expr =
        (!expr.any(&|it| it.mentioned().is_some_and(|x| outer(aliases, x).is_none()))).then(|| expr.clone())?;
    expr.rename(&|x| outer(aliases, x).unwrap_or(x));
    Some(expr)
}

/// The first value of `last x`, if it is a constant and `node` has `x`.
pub fn first_value(node: &Node, x: VarId) -> Option<Value> {
    let declared = *node.declarations().get(x.index())?;
    node.blocks().find_map(|block| match block {
        Block::Last(last) if last.var == declared => last.first.as_slow_constant().cloned(),
        _ => None,
    })
}

/// Makes each `last x` in `blocks` a delay where it stands, if `x` is `chosen` and starts from a constant.
pub fn delay_lasts(blocks: &mut [Block], node: &Node, scope: &Scope, chosen: impl Fn(VarId) -> bool) {
    for whole in lustre::exprs_mut(blocks) {
        whole.walk_mut(&mut |e| {
            if let ExprKind::Last(x) = e.kind
                && let Some(first) = first_value(node, x).filter(|_| chosen(x))
            {
                *e = fby(scope.constant(first, &node.vars[x].ty, node.vars[x].clock), made(ExprKind::Var(x)));
            }
        });
    }
}
