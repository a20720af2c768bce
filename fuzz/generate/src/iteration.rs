//! Nodes that are an iterator, written out. A target that has iterators [recognizes](Iteration::of) one, and spells it as that.

use sheen_language::lustre::{Call, Equation, Expr, ExprKind, Node, NodeId, Program};
use sheen_language::{Clock, Op, Role, Span, Type, Value, Var, VarId};

use crate::expr::{apply, at};
use crate::generator::{Callee, Generator};

/// One instance of a node for each index of some arrays.
///
/// The inputs of that node are the shared ones, an element of each array, the index, and the accumulator. Its outputs are an
/// element of each result, and the next accumulator.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Iteration {
    /// The node.
    pub callee: NodeId,
    /// The number of indices.
    pub size: usize,
    /// How many inputs go whole to each instance.
    pub shared: usize,
    /// Whether there is an accumulator.
    pub folds: bool,
    /// Whether an instance is given its index.
    pub is_indexed: bool,
}

impl Iteration {
    /// The iteration that `node` is, if it is one.
    pub fn of(program: &Program, node: &Node) -> Option<Iteration> {
        let ExprKind::Call(call) = &node.equations.first()?.rhs.first()?.kind else { return None };
        let is_call = |equation: &&Equation| equation.rhs.iter().any(Expr::has_call);
        let (callee, size) = (call.node, node.equations.iter().filter(is_call).count());
        let shared = call.args.iter().take_while(|arg| arg.as_var().is_some()).count();
        let shapes =
            |node: &Node| Vec::from_iter(node.vars.all().iter().map(|var| (var.role, var.ty.clone(), var.clock)));
        let is_it = |it: &Iteration| {
            it.node(program).is_some_and(|made| made.equations == node.equations && shapes(&made) == shapes(node))
        };
        Iteration::forms(callee, size, shared).find(is_it)
    }

    fn forms(callee: NodeId, size: usize, shared: usize) -> impl Iterator<Item = Iteration> {
        (0..4).map(move |bits| Iteration { callee, size, shared, folds: bits & 1 == 1, is_indexed: bits > 1 })
    }

    /// Its name in Heptagon.
    pub fn name(&self, program: &Program) -> &'static str {
        match (self.folds, self.is_indexed) {
            (false, false) => "map",
            (false, true) => "mapi",
            (true, true) => "foldi",
            (true, false) if program[self.callee].vars.outputs().len() == 1 => "fold",
            (true, false) => "mapfold",
        }
    }

    /// Its node, without a name; unless the callee does not suit it.
    fn node(&self, program: &Program) -> Option<Node> {
        let (callee, int, mut node) =
            (&program[self.callee].vars, program.dialect.int(program.numbers), Node::default());
        let (inputs, outputs, folds) = (callee.inputs(), callee.outputs(), usize::from(self.folds));
        let (mapped, results) =
            (inputs.len().checked_sub(folds + usize::from(self.is_indexed))?, outputs.len().checked_sub(folds)?);
        let suits = callee.interface().iter().all(|var| var.clock == Clock::Base && var.role != Role::Parameter)
            && self.shared < mapped
            && (!self.is_indexed || inputs[mapped].ty == int && (!self.folds || results == 0))
            && outputs.last().is_some_and(|last| !self.folds || last.ty == inputs[inputs.len() - 1].ty);
        suits.then_some(())?;
        let mut declare = |role, ty: Type| {
            let name = format!("v{}", node.vars.count()).into();
            node.vars.push(Var::new(name, role, ty, Clock::Base))
        };
        let whole = |(position, var): (usize, &Var)| {
            if position < self.shared { var.ty.clone() } else { var.ty.array(self.size) }
        };
        let given: Vec<VarId> = inputs[..mapped].iter().enumerate().map(|it| declare(Role::Input, whole(it))).collect();
        let mut accumulator = outputs.get(results).map(|var| declare(Role::Input, var.ty.clone()));
        let arrays: Vec<VarId> =
            outputs[..results].iter().map(|var| declare(Role::Output, var.ty.array(self.size))).collect();
        let total = outputs.get(results).map(|var| declare(Role::Output, var.ty.clone()));
        let rows: Vec<Vec<VarId>> =
            (0..self.size).map(|_| outputs.iter().map(|var| declare(Role::Local, var.ty.clone())).collect()).collect();
        let read = |x: VarId| at(ExprKind::Var(x));
        for (row, position) in rows.iter().zip(0..) {
            let index = at(ExprKind::Const(Value::nth(&int, position), int.clone()));
            let element = |(&x, var): (&VarId, &Var)| match x.index() < self.shared {
                true => read(x),
                false => apply(Op::Index, &var.ty, [read(x), index.clone()]),
            };
            let mut args: Vec<Expr> = given.iter().zip(inputs).map(element).collect();
            args.extend(self.is_indexed.then_some(index).into_iter().chain(accumulator.map(read)));
            let call = Call::new(self.callee, args, &node.vars, Clock::Base, Span::default());
            node.equations.push(Equation {
                lhs: row.clone(),
                rhs: vec![at(ExprKind::Call(Box::new(call)))],
                span: Span::default(),
            });
            accumulator = row.get(results).copied();
        }
        for (column, &y) in arrays.iter().enumerate() {
            let elements = rows.iter().map(|row| read(row[column])).collect();
            node.equations.push(Equation::define(y, at(ExprKind::Op(Op::Build, node.vars[y].ty.clone(), elements))));
        }
        node.equations.extend(total.zip(accumulator).map(|(y, last)| Equation::define(y, read(last))));
        Some(node)
    }
}

/// Adds an iteration of the last node, if one suits that.
pub(super) fn add(g: &mut Generator) {
    let Some(callee) = g.program.node_ids().next_back() else { return };
    let (size, shared) = (g.choices.pick(&[2, 3, 1, 2, 3, 4]), g.choices.pick(&[0, 0, 0, 1, 2]));
    let known = g.callees[callee.index()].clone();
    // Few nodes suit the forms that come last, so these are preferred.
    let made: Vec<Node> = Iteration::forms(callee, size, shared).filter_map(|it| it.node(&g.program)).collect();
    let chosen = if g.choices.percent(50) { made.into_iter().next_back() } else { g.choices.among(made.into_iter()) };
    let Some(node) = chosen.filter(|_| !known.defined.contains(&false)) else { return };
    g.callees[callee.index()].called = true;
    g.callees.push(Callee { defined: known.defined, cost: size * known.cost, ..Callee::default() });
    g.program.nodes.push(Node { name: format!("f{}", g.program.nodes.len()).into(), ..node });
    g.blocks.push(Vec::new());
}
