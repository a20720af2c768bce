//! Assumptions on a node's own outputs. They rule out the very runs in which it goes wrong: under `assume y > 0`,
//! `guarantee y > 0` is valid whatever the body.

use sheen_frontend::Diagnostic;
use sheen_language::lustre::{Expr, ExprKind, Node, NodeId, Program};
use sheen_language::{Role, VarId};

use crate::place::noun;
use crate::specification::is_assumed;

/// One for each assumption or assertion of these nodes that reads one of their outputs at the same tick.
pub(super) fn warnings(program: &Program, mains: &[NodeId]) -> Vec<Diagnostic> {
    let (mut passes, mut warnings) = (Vec::new(), Vec::new());
    for id in program.node_ids() {
        let (node, is_main) = (&program[id], mains.contains(&id));
        let reads = reads(node, &passes);
        let is_output = |x: &VarId| node.vars[*x].role == Role::Output;
        for property in node.properties.iter().filter(|property| is_main && is_assumed(property.kind)) {
            let mut read = Vec::new();
            read_now(&property.expr, &passes, &mut read);
            let reached = reached(&reads, read, |x| !is_output(&x));
            let Some(output) = node.vars.ids().find(|x| is_output(x) && reached[x.index()]) else { continue };
            let (noun, output) = (noun(property.kind), &node.vars[output].name);
            let message =
                format!("this {noun} depends on `{output}`, an output of `{}`, and is taken on trust", node.name);
            warnings.push(
                Diagnostic::warning(property.expr.span, message)
                    .note(format!("the proofs leave out every run in which `{output}` breaks it"))
                    .help(format!(
                        "to prove it, make it a `guarantee` or a `check`; to constrain the inputs, use `pre {output}`"
                    )),
            );
        }
        let reached = reached(&reads, node.vars.ids().filter(is_output).collect(), |_| true);
        passes.push((0..node.vars.inputs().len()).map(|input| node.imported || reached[input]).collect());
    }
    warnings
}

/// For each variable, those that its equation reads at the same tick.
fn reads(node: &Node, passes: &[Vec<bool>]) -> Vec<Vec<VarId>> {
    let mut reads = vec![Vec::new(); node.vars.count()];
    for equation in &node.equations {
        let is_paired = equation.lhs.len() == equation.rhs.len();
        for (position, x) in equation.lhs.iter().enumerate() {
            let rhs = if is_paired { &equation.rhs[position..=position] } else { &equation.rhs[..] };
            rhs.iter().for_each(|expr| read_now(expr, passes, &mut reads[x.index()]));
        }
    }
    reads
}

/// Adds to `read` what `expr` reads at the same tick. `passes` says which inputs of each node its outputs read so.
fn read_now(expr: &Expr, passes: &[Vec<bool>], read: &mut Vec<VarId>) {
    read.extend(expr.mentioned());
    let mut within = |expr: &Expr| stacker::maybe_grow(64 << 10, 8 << 20, || read_now(expr, passes, read));
    match &expr.kind {
        ExprKind::Fby(first, _) => first.iter().for_each(within),
        ExprKind::Call(call) if call.args.len() == passes[call.node.index()].len() => {
            let args = call.args.iter().zip(&passes[call.node.index()]).filter(|(_, passes)| **passes);
            let activation = call.activation.iter().flat_map(|it| it.defaults.iter().chain([&it.condition]));
            args.map(|(arg, _)| arg).chain(&call.restart).chain(activation).for_each(within);
        }
        _ => expr.for_each_child(&mut within),
    }
}

/// For each variable, whether it is `pending`, or is read by one that is reached and `entered`.
fn reached(reads: &[Vec<VarId>], mut pending: Vec<VarId>, entered: impl Fn(VarId) -> bool) -> Vec<bool> {
    let mut reached = vec![false; reads.len()];
    while let Some(x) = pending.pop() {
        if !std::mem::replace(&mut reached[x.index()], true) && entered(x) {
            pending.extend(&reads[x.index()]);
        }
    }
    reached
}
