//! Reductions that drop nodes, variables and clocks.

use sheen_case::Case;
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, NodeId, Program, for_each_list};
use sheen_language::{Role, Tag, VarId, Vars};
use sheen_semantics::Sample;
use sheen_trace::{History, Trace};

use crate::edit::{Proposals, block_at, changed, locate, pruned, replace_block, sweep_node, swept_first};
use crate::inputs::realigned;

/// Drops all that is dead, with the properties or with the subranges; or only the nodes and types that are.
pub(super) fn sweep(case: &Case, site: usize) -> Proposals {
    let mut copy = case.clone();
    match site {
        0 => copy.program.nodes.iter_mut().for_each(|node| node.retain(|block| block.as_property().is_none())),
        1 => copy.program = pruned(&case.program),
        2 => {
            for node in &mut copy.program.nodes {
                for x in node.vars.ids() {
                    let var = &mut node.vars[x];
                    (var.range, var.role) = (None, if var.role == Role::Parameter { Role::Input } else { var.role });
                }
            }
        }
        _ => return None,
    }
    Some(swept_first(Some(copy)))
}

/// Makes a called node the main one, with the inputs that one of its instances had.
pub(super) fn callee_as_main(case: &Case, site: usize) -> Proposals {
    let id = case.program.node_ids().filter(|&id| id != case.program.main).nth(site)?;
    let history = History::record(&case.program, &case.inputs);
    let program = pruned(&Program { main: id, ..case.program.clone() });
    let proposals = recorded_inputs(&history, id, &program.main().vars).into_iter();
    Some(proposals.map(|inputs| Case { program: program.clone(), inputs, seed: case.seed }).collect())
}

/// The inputs that some instances of a node had, or else any.
fn recorded_inputs(history: &History, id: NodeId, vars: &Vars) -> Vec<Trace> {
    let is_usable = |it: &&History| it.node == id && it.active.contains(&true) && it.digested.is_empty();
    let instances = history.instances().into_iter().filter(is_usable);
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
pub(super) fn drop_node(case: &Case, site: usize) -> Proposals {
    let (program, id) = (&case.program, case.program.node_ids().rev().nth(site)?);
    let rest = program.needed_by(program.main, program.node_ids().filter(|&other| other != id));
    Some(Vec::from_iter((rest.nodes.len() < program.nodes.len()).then(|| case.with_program(rest))))
}

/// `case` with these `outputs` for its main node, and those that their clocks test; without what they do not need.
pub(super) fn with_outputs(case: &Case, outputs: &[VarId]) -> Vec<Case> {
    let vars = case.vars();
    let roots =
        Vec::from_iter(outputs.iter().flat_map(|&x| vars.ancestry(vars[x].clock).map(|(tested, _)| tested).chain([x])));
    let proposal = changed(case, case.program.main, |node| {
        for (x, _) in vars.iter().filter(|(_, var)| matches!(var.role, Role::Output | Role::Local)) {
            node.vars[x].role = if roots.contains(&x) { Role::Output } else { Role::Local };
        }
        node.tidy(case.program.global_names()).map(|_| sweep_node(node))
    });
    swept_first(proposal.filter(|proposal| proposal.equations() < case.equations()))
}

/// Keeps a half of the outputs of the main node, or a quarter.
pub(super) fn fewer_outputs(case: &Case, site: usize) -> Proposals {
    let (outputs, &(parts, nth)) =
        (Vec::from_iter(case.vars().output_ids()), [(2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (4, 3)].get(site)?);
    let kept = outputs.chunks(outputs.len().div_ceil(parts).max(1)).nth(nth).filter(|_| outputs.len() >= parts);
    Some(kept.map(|kept| with_outputs(case, kept)).unwrap_or_default())
}

/// Halves and quarters of `case`, each with some of the outputs and only what those need.
pub fn with_fewer_outputs(case: &Case) -> impl Iterator<Item = Case> {
    let each = (0..).map_while(|site| fewer_outputs(case, site));
    each.filter_map(|proposals| proposals.into_iter().find(|it| sheen_language::lustre::check(&it.program).is_ok()))
}

/// Makes one variable the only output of the main node.
pub(super) fn one_output(case: &Case, site: usize) -> Proposals {
    let inner = Vec::from_iter(case.program.main().blocks().flat_map(Block::declared));
    let mut outer =
        case.vars().iter().filter(|(x, var)| matches!(var.role, Role::Output | Role::Local) && !inner.contains(x));
    Some(with_outputs(case, &[outer.nth(site)?.0]))
}

/// If `equation` calls or iterates `callee`, takes out what receives the output at `position`, and the default of that.
fn drop_result(equation: &mut Equation, callee: NodeId, position: usize) {
    if let [expr] = equation.rhs.as_mut_slice()
        && let Some(call) = expr.as_call_mut().filter(|call| call.node == callee)
    {
        if let Some(activation) = call.activation.as_mut().filter(|it| it.defaults.len() == equation.lhs.len()) {
            activation.defaults.remove(position);
        }
        equation.lhs.remove(position);
    }
}

/// Makes an output a local variable. In each caller, nothing may use the variable that received it.
pub(super) fn drop_output(case: &Case, site: usize) -> Proposals {
    let (callee, position) = locate(case, site, |node| node.vars.outputs().len())?;
    let y = case.program[callee].vars.output_ids().nth(position)?;
    let proposal = case.program.node_ids().try_fold(case.clone(), |case, id| {
        changed(&case, id, |node| {
            if id == callee {
                node.vars[y].role = Role::Local;
            }
            node.equations_mut().for_each(|equation| drop_result(equation, callee, position));
            Some(())
        })
    });
    // Without any output there is nothing to observe, and nothing would be left after a sweep.
    Some(swept_first(proposal.filter(|case| callee != case.program.main || !case.vars().outputs().is_empty())))
}

/// Makes the variables of an equation of the main node inputs, with the streams that they had.
pub(super) fn variable_as_input(case: &Case, site: usize) -> Proposals {
    let (id, position, block) = block_at(case, site)?;
    let proposal = block.as_equation().filter(|_| id == case.program.main).and_then(|equation| {
        changed(case, id, |node| {
            replace_block(node, position, Vec::new());
            equation.lhs.iter().for_each(|&x| node.vars[x].role = Role::Input);
            Some(())
        })
    });
    Some(swept_first(proposal))
}

/// Drops all the inputs of the main node that nothing uses.
pub(super) fn drop_unused_inputs(case: &Case, site: usize) -> Proposals {
    let (main, vars) = (case.program.main(), case.vars());
    let mut used =
        Vec::from_iter(vars.all().iter().filter_map(|var| var.clock.var()).chain(main.aliases().map(|it| it.outer)));
    main.walk(&mut |expr| used.extend(expr.mentioned()));
    // Some tools take no node without inputs.
    let unused = vars.input_ids().filter(|x| !used.contains(x)).take(vars.inputs().len().saturating_sub(1));
    let proposal = || {
        changed(case, case.program.main, |node| {
            unused.for_each(|x| node.vars[x].role = Role::Local);
            Some(())
        })
    };
    (site == 0).then(|| proposal().into_iter().collect())
}

/// Drops an input that nothing uses, and its argument in each call.
pub(super) fn drop_input(case: &Case, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.vars.inputs().len())?;
    let inputs = case.program[id].vars.inputs().len();
    let mut proposal = changed(case, id, |node| {
        node.vars[VarId(position as u32)].role = Role::Local;
        Some(())
    });
    if let Some(Case { program, .. }) = &mut proposal {
        program.walk_mut(&mut |expr| match &mut expr.kind {
            ExprKind::Call(call) if call.node == id && call.args.len() == inputs => drop(call.args.remove(position)),
            _ => {}
        });
    }
    Some(swept_first(proposal))
}

/// Puts all that is on a clock that tests one variable on the clock of that variable. A `merge` keeps one branch.
pub(super) fn drop_clock(case: &Case, site: usize) -> Proposals {
    fn unsample(mut expr: Expr, x: VarId, kept: Tag, out: &mut Vec<Expr>) {
        let holds = |list: &[Expr]| {
            list.iter().any(|held| held.any(&|part| matches!(part.kind, ExprKind::When(_, y, _) if y == x)))
        };
        let inner = match &mut expr.kind {
            ExprKind::When(list, y, _) if *y == x => std::mem::take(list),
            ExprKind::Merge(y, branches) if *y == x => branches.swap_remove(kept.index()),
            ExprKind::Current(_, held) if holds(held) => std::mem::take(held),
            _ => {
                if let Some(call) = expr.as_call_mut() {
                    call.base.expand(|base, list| unsample(base, x, kept, list));
                }
                expr.expand_children(|child, list| unsample(child, x, kept, list));
                return out.push(expr);
            }
        };
        inner.into_iter().for_each(|expr| unsample(expr, x, kept, out));
    }
    let (id, position) = locate(case, site, |node| node.vars.count())?;
    let (old, x) = (&case.program[id], VarId(position as u32));
    let proposal = |kept: Tag| {
        let mut copy = changed(case, id, |node| {
            for y in old.vars.ids().filter(|&y| old.vars[y].clock.var() == Some(x)) {
                node.vars[y].clock = old.vars[x].clock;
            }
            node.expand_exprs(|expr, list| unsample(expr, x, kept, list));
            for_each_list(&mut node.body, &mut |list| {
                let paces = list.iter_mut().filter(|block| block.as_automaton().is_some()).flat_map(Block::exprs_mut);
                paces.for_each(|pace| pace.expand(|pace, list| unsample(pace, x, kept, list)));
            });
            Some(())
        })?;
        // What receives such an output goes to the clock of what receives `x`.
        let outputs = Vec::from_iter(old.vars.output_ids());
        for caller in &mut copy.program.nodes {
            let is_call =
                |it: &&Equation| matches!(&it.rhs[..], [rhs] if rhs.as_call().is_some_and(|call| call.node == id));
            for lhs in Vec::from_iter(caller.equations().filter(is_call).map(|it| it.lhs.clone())) {
                let Some(&tested) = outputs.iter().position(|&y| y == x).and_then(|position| lhs.get(position)) else {
                    continue;
                };
                let slow = lhs.iter().zip(&outputs).filter(|(_, y)| old.vars[**y].clock.var() == Some(x));
                slow.for_each(|(&receiver, _)| caller.vars[receiver].clock = caller.vars[tested].clock);
            }
        }
        copy.inputs = realigned(copy.vars(), case.inputs.rows());
        Some(copy)
    };
    let is_clock = old.tested().contains(&x);
    Some(old.vars[x].ty.tags().rev().filter(|_| is_clock).flat_map(|kept| swept_first(proposal(kept))).collect())
}
