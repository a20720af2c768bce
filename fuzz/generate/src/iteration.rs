//! Nodes that iterate another.

use sheen_language::lustre::{Call, End, Equation, ExprKind, Iterate, Iteration, Node, NodeId, Passed, Program};
use sheen_language::{Clock, Dialect, Role, Span, Type, Var};

use crate::expr::at;
use crate::generator::{Callee, Generator};

/// The most operators of a node that is iterated. Along a chain of nodes, iterations multiply.
const COSTLIEST: usize = 1000;

/// Adds an iteration of the last node, if one suits that.
pub(super) fn add(g: &mut Generator) {
    let Some(callee) = g.program.node_ids().next_back() else { return };
    let (is_v6, known) = (g.program.dialect == Dialect::V6, g.callees[callee.index()].clone());
    let sizes =
        g.choices.pick::<&[usize]>(&[&[2], &[3], &[1], &[2], &[3], &[4], if is_v6 { &[2] } else { &[2, 1] }]).to_vec();
    let (shared, end) = if is_v6 { (0, End::First) } else { (g.choices.pick(&[0, 0, 0, 1, 2]), End::Last) };
    let forms = [(false, None), (false, Some(end)), (true, None), (true, Some(end))]
        .into_iter()
        .filter(|form| !(is_v6 && form.0));
    let forms =
        forms.map(|(is_indexed, accumulator)| Iteration { sizes: sizes.clone(), shared, is_indexed, accumulator });
    // Few nodes suit the forms that come last, so these are preferred.
    let made: Vec<Node> = forms.filter_map(|iteration| node(&g.program, callee, iteration)).collect();
    let chosen = if g.choices.percent(50) { made.into_iter().next_back() } else { g.choices.among(made.into_iter()) };
    let Some(node) = chosen.filter(|_| !known.defined.contains(&false) && known.cost <= COSTLIEST) else { return };
    g.callees[callee.index()].called = true;
    g.callees.push(Callee {
        defined: known.defined,
        cost: sizes.iter().product::<usize>() * known.cost,
        ..Callee::default()
    });
    g.program.nodes.push(node);
}

/// A node that is `iteration` of `callee`, if that suits it.
fn node(program: &Program, callee: NodeId, iteration: Iteration) -> Option<Node> {
    let (theirs, span) = (&program[callee].vars, Span::default());
    let count = theirs.inputs().len().checked_sub(if iteration.is_indexed { iteration.sizes.len() } else { 0 })?;
    iteration.name(count, theirs.outputs().len()).filter(|_| !theirs.outputs().is_empty())?;
    let (passed, results) = (iteration.inputs(count), iteration.results(theirs.outputs().iter().map(|var| &var.ty)));
    let suits = |(passed, var): (&Passed, &Var)| match passed {
        Passed::Whole(_) | Passed::Element(_) => true,
        Passed::Accumulator(_) => {
            iteration.accumulator_among(results.len()).is_some_and(|position| results[position] == var.ty)
        }
        Passed::Index(_) => var.ty == program.dialect.int(program.numbers),
    };
    let is_plain = theirs.interface().iter().all(|var| var.clock == Clock::Base && var.role != Role::Parameter);
    (is_plain
        && passed.iter().any(|it| matches!(it, Passed::Element(_)))
        && passed.iter().zip(theirs.inputs()).all(suits))
    .then_some(())?;

    let mut node = Node { name: format!("f{}", program.nodes.len()).into(), ..Node::default() };
    let mut declare =
        |role, ty: Type| node.vars.push(Var::new(format!("v{}", node.vars.count()).into(), role, ty, Clock::Base));
    let args = iteration
        .arguments(theirs.inputs().iter().map(|var| &var.ty))
        .into_iter()
        .map(|ty| at(ExprKind::Var(declare(Role::Input, ty))));
    let (args, lhs) = (args.collect(), results.into_iter().map(|ty| declare(Role::Output, ty)).collect());
    let call = Call::new(callee, args, &node.vars, Clock::Base, span);
    node.push(Equation { lhs, rhs: vec![at(ExprKind::Iterate(Box::new(Iterate { call, iteration })))], span });
    Some(node)
}
