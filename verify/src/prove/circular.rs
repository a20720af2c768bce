//! Assumptions on a node's own outputs. They rule out the very runs in which it goes wrong: under `assume y > 0`,
//! `guarantee y > 0` is valid whatever the body.

use sheen_language::lustre::{Expr, ExprKind, Node, Program, PropertyKind};
use sheen_language::{Name, Role, Span, VarId};

use crate::specification::is_assumed;

/// An assumption or an assertion of a main node that reads one of its outputs at the same tick.
#[derive(Clone, Debug)]
pub struct Circular {
    /// Which of the two it is.
    pub kind: PropertyKind,
    /// Where it is.
    pub span: Span,
    /// The output.
    pub output: Name,
}

/// Those of the main node of `program`.
pub(super) fn of_main(program: &Program) -> Vec<Circular> {
    let (main, mut passes) = (&program[program.main], Vec::new());
    for node in &program.nodes[..program.main.index()] {
        let reached = reached(&reads(node, &passes), node.vars.output_ids().collect(), |_| true);
        passes.push((0..node.vars.inputs().len()).map(|input| node.imported || reached[input]).collect());
    }
    let (reads, is_output) = (reads(main, &passes), |x: VarId| main.vars[x].role == Role::Output);
    let circular = |property: &sheen_language::lustre::Property| {
        let mut read = Vec::new();
        read_now(&property.expr, &passes, &mut read);
        let reached = reached(&reads, read, |x| !is_output(x));
        let output = main.vars.output_ids().find(|y| reached[y.index()])?;
        Some(Circular { kind: property.kind, span: property.expr.span, output: main.vars[output].name.clone() })
    };
    main.properties().filter(|property| is_assumed(property.kind)).filter_map(circular).collect()
}

/// For each variable, those that its equation reads at the same tick.
fn reads(node: &Node, passes: &[Vec<bool>]) -> Vec<Vec<VarId>> {
    let mut reads = vec![Vec::new(); node.vars.count()];
    for equation in node.equations() {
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
