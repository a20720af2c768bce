//! Findings of format 1, in which a node that a target was given as an iterator is written out, with a call for each index.

use sheen_case::Case;
use sheen_language::Op;
use sheen_language::lustre::{Call, End, Equation, Expr, ExprKind, Iterate, Iteration, Node, Program, check};
use sheen_trace::History;

/// `case` with those iterators, so that the tool is given what it was.
pub(crate) fn with_iterators(case: Case) -> Case {
    let outputs = |case: &Case| {
        let trace = History::record(&case.program, &case.inputs).trace;
        Vec::from_iter(case.vars().output_ids().flat_map(|y| trace.stream(y)).cloned())
    };
    case.program.node_ids().fold(case, |case, id| {
        let mut changed = case.clone();
        changed.program.nodes[id.index()] =
            iterator(&case.program, &case.program[id]).unwrap_or_else(|| case.program[id].clone());
        if changed != case && check(&changed.program).is_ok() && outputs(&changed) == outputs(&case) {
            changed
        } else {
            case
        }
    })
}

/// The iterator that `node` stands for, as its first call tells.
fn iterator(program: &Program, node: &Node) -> Option<Node> {
    let calls = Vec::from_iter(node.equations().map_while(|equation| equation.rhs.first()?.as_call()));
    let (first, span) = (calls.first()?, node.span);
    let is_element = |arg: &Expr| matches!(&arg.kind, ExprKind::Op(Op::Index, _, of) if of[0].as_var().is_some());
    let is_whole = node.body.len() == calls.len() + node.vars.outputs().len() && first.args.iter().any(is_element);
    let iteration = Iteration {
        sizes: vec![calls.len()],
        shared: first.args.iter().take_while(|arg| arg.as_var().is_some()).count(),
        is_indexed: first.args.iter().any(|arg| arg.as_constant().is_some()),
        accumulator: first.args.last()?.as_var().map(|_| End::Last),
    };
    let args = node.vars.input_ids().map(|x| ExprKind::Var(x).at(span)).collect();
    let iterate = Iterate { call: Call { args, ..Call::clone(first) }, iteration };
    let equation =
        Equation { lhs: node.vars.output_ids().collect(), rhs: vec![ExprKind::Iterate(iterate.into()).at(span)], span };
    let mut made = node.with_body(node.vars.clone(), vec![equation.into()]);
    made.tidy(program.global_names()).filter(|_| is_whole).map(|_| made)
}
