//! Edits of nodes that the generator, the shrinker and the theorems share.

use sheen_language::lustre::{Node, Program, instantiate};
use sheen_language::{Clock, Role, Var, VarId};

/// Keeps the variables in `order`, sorted by role and otherwise as they are there; returns them so sorted. Nothing may
/// mention the others.
pub fn rearrange(node: &mut Node, mut order: Vec<VarId>) -> Vec<VarId> {
    order.sort_by_key(|&x| match node.vars[x].role {
        Role::Input | Role::Parameter => 0,
        Role::Output => 1,
        Role::Ghost => 3,
        _ => 2,
    });
    let mut renamed = vec![VarId(u32::MAX); node.vars.count()];
    order.iter().zip(0..).for_each(|(old, new)| renamed[old.index()] = VarId(new));
    let rename = |x: VarId| renamed[x.index()];
    let moved = |var: &Var| Var {
        clock: instantiate(var.clock, Clock::Base, |x| Some(rename(x))).unwrap_or(Clock::Base),
        ..var.clone()
    };
    node.vars = order.iter().map(|&x| moved(&node.vars[x])).collect();
    node.equations.iter_mut().flat_map(|equation| &mut equation.lhs).for_each(|x| *x = rename(*x));
    node.exprs_mut().for_each(|expr| expr.rename(&rename));
    order
}

/// For each equation of `node`, whether one of `roots` depends on it, at any tick.
pub fn needed_equations(node: &Node, roots: impl IntoIterator<Item = VarId>) -> Vec<bool> {
    let vertex = |position: usize| (node.vars.count() + position) as u32;
    let mut edges: Vec<(u32, u32)> = node.vars.iter().filter_map(|(x, var)| Some((x.0, var.clock.var()?.0))).collect();
    for (position, equation) in node.equations.iter().enumerate() {
        edges.extend(equation.lhs.iter().flat_map(|x| [(x.0, vertex(position)), (vertex(position), x.0)]));
        for expr in &equation.rhs {
            expr.walk(&mut |part| edges.extend(part.mentioned().map(|x| (vertex(position), x.0))));
        }
    }
    let graph = sheen_language::graph::Graph::new(node.vars.count() + node.equations.len(), &edges);
    graph.reached(roots.into_iter().map(VarId::index)).split_off(node.vars.count())
}

/// How many equations a program has.
pub fn equations(program: &Program) -> usize {
    program.nodes.iter().map(|node| node.equations.len()).sum()
}
