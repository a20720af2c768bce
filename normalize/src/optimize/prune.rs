//! Pruning: the equations that no output and no monitor depends on go, with their variables, state and instances.
//!
//! ```text
//! n = 0 fby (n + 1);  y = a;     ⇒     y = a;
//! ```

use sheen_language::graph::Graph;
use sheen_language::{Clock, Role, Var, VarId};

use super::edit::moved;
use crate::nlustre::{Equation, Node, Program};
use crate::{Tally, rules};

rules! {
    DEFINITION = "a dead definition is removed",
    STATE = "a dead delay is removed",
    INSTANCE = "a dead call is removed",
}

/// Prunes each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    // For each node so far, whether it has a monitor, or calls one that does.
    let mut watched: Vec<bool> = Vec::new();
    program.map_nodes(|_, node| {
        let is_watched = |equation: &Equation| match equation {
            Equation::Call { node: callee, .. } if watched[callee.index()] => true,
            _ => equation.defined().iter().any(|&x| matches!(node.vars[x].role, Role::Monitor(_))),
        };
        let roots: Vec<usize> = (0..node.equations.len()).filter(|&n| is_watched(&node.equations[n])).collect();
        watched.push(!roots.is_empty());
        prune(node, roots, tally);
    })
}

/// Keeps what the interface and the equations at `roots` need.
fn prune(node: &mut Node, roots: Vec<usize>, tally: &mut Tally) {
    // The vertices are the variables, and then the equations.
    let first = node.vars.count();
    let mut edges: Vec<(u32, u32)> = node.vars.iter().filter_map(|(x, var)| Some((x.0, var.clock.var()?.0))).collect();
    for (equation, vertex) in node.equations.iter_mut().zip(first as u32..) {
        edges.extend(equation.defined().iter().flat_map(|x| [(x.0, vertex), (vertex, x.0)]));
        equation.for_each_use(&mut |x| edges.push((vertex, x.0)));
    }
    let roots = (0..node.vars.interface().len()).chain(roots.into_iter().map(|position| first + position));
    let is_live = Graph::new(first + node.equations.len(), &edges).reached(roots);

    let next = |count: &mut u32, &is_live: &bool| Some(VarId(std::mem::replace(count, *count + u32::from(is_live))));
    let renamed: Vec<VarId> = is_live[..first].iter().scan(0, next).collect();
    let kept = node.vars.iter().filter(|(x, _)| is_live[x.index()]);
    node.vars = kept.map(|(_, var)| Var { clock: moved(var.clock, Clock::Base, &renamed), ..var.clone() }).collect();
    let mut is_live = is_live[first..].iter();
    node.equations.retain_mut(|equation| {
        let is_live = is_live.next() == Some(&true);
        match equation {
            _ if is_live => equation.rename(&renamed),
            Equation::Def { .. } => tally.note(DEFINITION),
            Equation::Fby { .. } => tally.note(STATE),
            Equation::Call { .. } => tally.note(INSTANCE),
        }
        is_live
    });
}
