//! Reductions that drop nodes, variables, equations and clocks.

use sheen_case::needed;
use sheen_language::lustre::{Equation, Expr, ExprKind, Node, NodeId, Program};
use sheen_language::{Clock, Role, Tag, Type, VarId, Vars, blocks};
use sheen_semantics::Sample;
use sheen_trace::{History, Trace};

use crate::inputs::realigned;
use crate::site::{Plain, Proposals, changed, locate};

/// Whether an expression or the clock of another variable mentions `x`.
pub(super) fn is_mentioned(node: &Node, x: VarId) -> bool {
    node.vars.all().iter().any(|var| var.clock.var() == Some(x))
        || node.exprs().any(|expr| expr.any(&|part| part.mentioned() == Some(x)))
}

/// Drops the declarations of the variables that have lost their equations, unless something still mentions one.
pub(super) fn tidy(node: &mut Node) -> Option<Vec<VarId>> {
    let mut kept: Vec<bool> =
        node.vars.all().iter().map(|var| var.is_input() || (node.imported && var.role == Role::Output)).collect();
    node.equations.iter().flat_map(|equation| &equation.lhs).for_each(|x| kept[x.index()] = true);
    let dangles = node.vars.iter().any(|(x, var)| kept[x.index()] && var.clock.var().is_some_and(|y| !kept[y.index()]))
        || node.exprs().any(|expr| expr.any(&|part| part.mentioned().is_some_and(|x| !kept[x.index()])));
    (!dangles).then(|| node.rearrange(node.vars.ids().filter(|x| kept[x.index()]).collect()))
}

/// The program without the nodes and the types that nothing uses.
fn pruned(program: &Program) -> Program {
    let mut program = blocks::Program::from(program.rooted_at(program.main));
    drop_unused_types(&mut program);
    program.outline
}

pub(super) fn drop_unused_types(program: &mut blocks::Program) {
    let used = used_types(program);
    program.outline.types.retain(|ty| used.contains(ty));
}

/// Each type that a constant, a variable or an expression has, or a part of one.
pub(super) fn used_types(program: &blocks::Program) -> Vec<Type> {
    fn collect(ty: &Type, used: &mut Vec<Type>) {
        if !used.contains(ty) {
            used.push(ty.clone());
            ty.parts().take(if let Type::Array(_) = ty { 1 } else { usize::MAX }).for_each(|part| collect(part, used));
        }
    }
    let mut used = Vec::new();
    program.outline.free.iter().for_each(|constant| collect(&constant.ty, &mut used));
    for id in program.outline.node_ids() {
        program.outline[id].vars.all().iter().for_each(|var| collect(&var.ty, &mut used));
        program.borrowed().walk(id, &mut |expr| match &expr.kind {
            ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => collect(ty, &mut used),
            ExprKind::Loop(repeated) => repeated.binders.iter().for_each(|binder| collect(&binder.ty, &mut used)),
            _ => {}
        });
    }
    used
}

/// Drops from `node` the equations that its outputs and its properties do not need.
fn sweep_node(node: &mut Node) -> Option<()> {
    let mut roots: Vec<VarId> = node.vars.output_ids().collect();
    node.properties.iter().for_each(|property| property.expr.walk(&mut |part| roots.extend(part.mentioned())));
    let needed = needed(node, &[], roots);
    node.equations.retain(|equation| equation.lhs.iter().any(|x| needed[x.index()]));
    tidy(node).map(drop)
}

/// `case` without all that its outputs do not need, and then as it is.
pub(super) fn swept_first(case: Option<Plain>) -> Vec<Plain> {
    let Some(case) = case else { return Vec::new() };
    let mut swept = case.clone();
    let complete = swept.program.nodes.iter_mut().try_for_each(sweep_node).is_some();
    swept.program = pruned(&swept.program);
    complete.then_some(swept).into_iter().chain([case]).collect()
}

/// Drops all that is dead, or only the nodes and types that are; or the properties, or the subranges.
pub(super) fn sweep(case: &Plain, site: usize) -> Proposals {
    let mut copy = case.clone();
    match site {
        0 => copy.program.nodes.iter_mut().for_each(|node| node.properties.clear()),
        1 => copy.program = pruned(&case.program),
        2 => {
            for (node, x) in
                case.program.nodes.iter().enumerate().flat_map(|(n, node)| node.vars.ids().map(move |x| (n, x)))
            {
                let var = &mut copy.program.nodes[node].vars[x];
                (var.range, var.role) = (None, if var.is_input() { Role::Input } else { var.role });
            }
        }
        _ => {
            let (id, position) = locate(case, site - 3, |node| node.properties.len())?;
            copy.program.nodes[id.index()].properties.remove(position);
        }
    }
    Some(swept_first(Some(copy)))
}

/// Makes a called node the main one, with the inputs that one of its instances had.
pub(super) fn callee_as_main(case: &Plain, site: usize) -> Proposals {
    let id = case.program.node_ids().filter(|&id| id != case.program.main).nth(site)?;
    let history = History::record(&case.program, &case.inputs);
    let program = pruned(&Program { main: id, ..case.program.clone() });
    let proposals = recorded_inputs(&history, id, &program[program.main].vars).into_iter();
    Some(proposals.map(|inputs| Plain { program: program.clone(), inputs, seed: case.seed }).collect())
}

/// The inputs that some instances of a node had, or else any.
pub(super) fn recorded_inputs(history: &History, id: NodeId, vars: &Vars) -> Vec<Trace> {
    let instances =
        history.instances().into_iter().filter(|instance| instance.node == id && instance.active.contains(&true));
    let inputs = |instance: &History| {
        let rows = instance.trace.rows().zip(&instance.active).filter(|(_, active)| **active);
        realigned(vars, rows.map(|(row, _)| &row[..vars.inputs().len()]))
    };
    match instances.take(3).map(inputs).collect::<Vec<_>>() {
        none if none.is_empty() => vec![realigned(vars, [vec![Sample::Absent; vars.inputs().len()]])],
        some => some,
    }
}

/// Drops one node that nothing calls, and keeps the others.
pub(super) fn drop_node(case: &Plain, site: usize) -> Proposals {
    let (mut copy, id) = (case.clone(), case.program.node_ids().rev().nth(site)?);
    let mut is_needed = false;
    let mut renumber = |node: &mut NodeId| {
        is_needed |= *node == id;
        node.0 -= u32::from(*node > id);
    };
    copy.program.nodes.remove(id.index());
    renumber(&mut copy.program.main);
    for node in &mut copy.program.nodes {
        node.walk_mut(&mut |expr| {
            if let ExprKind::Call(call) = &mut expr.kind {
                renumber(&mut call.node);
            }
        });
    }
    Some((!is_needed).then_some(copy).into_iter().collect())
}

/// Makes one variable, with those that its clock tests, the only output of the main node.
pub(super) fn one_output(case: &Plain, site: usize) -> Proposals {
    let vars = case.vars();
    let (x, _) = vars.iter().filter(|(_, var)| !var.is_input() && var.role != Role::Ghost).nth(site)?;
    let proposal = changed(case, case.program.main, |node| {
        for (y, _) in vars.iter().filter(|(_, var)| !var.is_input() && var.role != Role::Ghost) {
            let exported = y == x || vars.ancestry(vars[x].clock).any(|(tested, _)| tested == y);
            node.vars[y].role = if exported { Role::Output } else { Role::Local };
        }
        tidy(node).and_then(|_| sweep_node(node))
    });
    Some(swept_first(proposal.filter(|proposal| proposal.equations() < case.equations())))
}

/// If `equation` is a call of `callee`, takes out what receives the output at `position`, and the default of that.
pub(super) fn drop_result(equation: &mut Equation, callee: NodeId, position: usize) {
    if let [Expr { kind: ExprKind::Call(call), .. }] = equation.rhs.as_mut_slice()
        && call.node == callee
    {
        if let Some(activation) = call.activation.as_mut().filter(|it| it.defaults.len() == equation.lhs.len()) {
            activation.defaults.remove(position);
        }
        equation.lhs.remove(position);
    }
}

/// Makes an output a local variable. In each caller, nothing may use the variable that received it.
pub(super) fn drop_output(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.vars.outputs().len())?;
    let proposal = changed(case, id, |node| {
        let y = node.vars.output_ids().nth(position)?;
        node.vars[y].role = Role::Local;
        tidy(node).map(drop)
    });
    let proposal = proposal.and_then(|mut case| {
        case.program.nodes.iter_mut().flat_map(|node| &mut node.equations).for_each(|it| drop_result(it, id, position));
        case.program.nodes.iter_mut().try_for_each(|node| tidy(node).map(drop)).map(|()| case)
    });
    // Without any output there is nothing to observe, and nothing would be left after a sweep.
    Some(swept_first(proposal.filter(|case| id != case.program.main || !case.vars().outputs().is_empty())))
}

/// Drops an equation whose variables nothing else uses.
pub(super) fn drop_equation(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.equations.len())?;
    let proposal = changed(case, id, |node| {
        node.equations.remove(position);
        tidy(node).map(drop)
    });
    Some(proposal.into_iter().collect())
}

/// The case with a changed main node, whose variables were those at `order`, and inputs from its old history.
fn with_recorded_inputs(case: &Plain, change: impl FnOnce(&mut Node) -> Option<Vec<VarId>>) -> Option<Plain> {
    let mut copy = case.clone();
    let order = change(&mut copy.program.nodes[case.program.main.index()])?;
    let vars = copy.vars().clone();
    vars.check().ok()?;
    let history = History::record(&case.program, &case.inputs);
    let inputs =
        |row: &[Sample]| order[..vars.inputs().len()].iter().map(|x| row[x.index()].clone()).collect::<Vec<_>>();
    copy.inputs = realigned(&vars, history.trace.rows().map(inputs));
    (copy.inputs.ticks() > 0).then_some(copy)
}

/// Makes the variables of an equation of the main node inputs, with the streams that they had.
pub(super) fn variable_as_input(case: &Plain, site: usize) -> Proposals {
    case.program[case.program.main].equations.get(site)?;
    let proposal = with_recorded_inputs(case, |node| {
        for x in node.equations.remove(site).lhs {
            node.vars[x].role = Role::Input;
        }
        tidy(node)
    });
    Some(swept_first(proposal))
}

/// Drops an input that nothing uses, and its argument in each call.
pub(super) fn drop_input(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.vars.inputs().len())?;
    let x = VarId(position as u32);
    let without = |node: &mut Node| {
        (!is_mentioned(node, x)).then(|| node.rearrange(node.vars.ids().filter(|&y| y != x).collect()))
    };
    if id == case.program.main {
        return Some(with_recorded_inputs(case, without).into_iter().collect());
    }
    let inputs = case.program[id].vars.inputs().len();
    let proposal = changed(case, id, |node| without(node).map(drop)).map(|mut case| {
        for node in &mut case.program.nodes {
            node.walk_mut(&mut |expr| match &mut expr.kind {
                ExprKind::Call(call) if call.node == id && call.args.len() == inputs => {
                    drop(call.args.remove(position))
                }
                _ => {}
            });
        }
        case
    });
    Some(swept_first(proposal))
}

/// Puts all that is on a clock that tests one variable on the clock of that variable. A `merge` keeps one branch.
pub(super) fn drop_clock(case: &Plain, site: usize) -> Proposals {
    fn unsample(mut expr: Expr, x: VarId, kept: Tag, out: &mut Vec<Expr>) {
        let holds = |list: &[Expr]| {
            list.iter().any(|held| held.any(&|part| matches!(part.kind, ExprKind::When(_, y, _) if y == x)))
        };
        let inner = match &mut expr.kind {
            ExprKind::When(list, y, _) if *y == x => std::mem::take(list),
            ExprKind::Merge(y, branches) if *y == x => branches.swap_remove(kept.index()),
            ExprKind::Current(_, held) if holds(held) => std::mem::take(held),
            _ => {
                if let ExprKind::Call(call) = &mut expr.kind {
                    let mut base = Vec::new();
                    unsample(call.base.take(), x, kept, &mut base);
                    call.base = base.remove(0);
                }
                expr.expand_children(|child, list| unsample(child, x, kept, list));
                return out.push(expr);
            }
        };
        inner.into_iter().for_each(|expr| unsample(expr, x, kept, out));
    }
    let (id, position) = locate(case, site, |node| node.vars.count())?;
    let (old, x) = (&case.program[id], VarId(position as u32));
    let samples = |part: &Expr| matches!(part.kind, ExprKind::When(_, y, _) | ExprKind::Merge(y, _) if y == x);
    let is_clock =
        old.vars.all().iter().any(|var| var.clock.var() == Some(x)) || old.exprs().any(|expr| expr.any(&samples));
    let proposal = |kept: Tag| {
        let mut copy = changed(case, id, |node| {
            for y in old.vars.ids().filter(|&y| matches!(old.vars[y].clock, Clock::On(tested, _) if tested == x)) {
                node.vars[y].clock = old.vars[x].clock;
            }
            for equation in &mut node.equations {
                std::mem::take(&mut equation.rhs)
                    .into_iter()
                    .for_each(|expr| unsample(expr, x, kept, &mut equation.rhs));
            }
            Some(())
        })?;
        copy.inputs = realigned(copy.vars(), case.inputs.rows());
        Some(copy)
    };
    Some(old.vars[x].ty.tags().rev().filter(|_| is_clock).flat_map(|kept| swept_first(proposal(kept))).collect())
}
