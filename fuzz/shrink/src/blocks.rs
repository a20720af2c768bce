//! Reductions of a program with blocks. Once it has none, the others take over.

use sheen_case::Case;
use sheen_language::blocks::{Automaton, Block, Program, for_each_list, tidy, walk};
use sheen_language::lustre::{Equation, Expr, ExprKind, Node, NodeId, streams};
use sheen_language::{EnumType, Role, Tag, Type, Value, VarId, Vars};
use sheen_semantics::Sample;
use sheen_trace::History;

use crate::expressions::{replace_in, replacements, sites_in};
use crate::inputs::realigned;
use crate::structure::{drop_result, drop_unused_types};

type Proposals = crate::site::Proposals<Case>;

/// The program with the edits of `change` to one node, unless that says that it does not apply. What has lost its
/// definition goes, unless something still mentions it.
fn changed(
    case: &Case,
    id: NodeId,
    change: impl FnOnce(&mut Node, &mut Vec<Block>) -> Option<()>,
) -> Option<(Case, Vec<VarId>)> {
    let mut copy = case.clone();
    let (node, blocks) = copy.program.nodes_mut().nth(id.index())?;
    change(node, blocks)?;
    let mut is_defined: Vec<bool> = node.vars.all().iter().map(|var| var.is_input()).collect();
    node.equations.iter().flat_map(|equation| &equation.lhs).for_each(|x| is_defined[x.index()] = true);
    walk(blocks, &mut |block| {
        if let Block::Equation(equation) = block {
            equation.lhs.iter().for_each(|x| is_defined[x.index()] = true);
        }
    });
    // An alias comes after its variable.
    let mut aliases = Vec::new();
    walk(blocks, &mut |block| aliases.extend(block.branches().into_iter().flat_map(|branch| branch.aliases.clone())));
    aliases.iter().rev().for_each(|alias| is_defined[alias.outer.index()] |= is_defined[alias.inner.index()]);
    let is_kept = |x: &VarId| is_defined[x.index()];
    for_each_list(blocks, &mut |list| {
        list.retain(|block| !matches!(block, Block::Last(last) if !is_kept(&last.var)));
        for block in list {
            block.branches_mut().into_iter().for_each(|branch| branch.locals.retain(is_kept));
            if let Block::Local(locals, _) = block {
                locals.retain(is_kept);
            }
        }
    });
    let mut was_inner = vec![false; is_defined.len()];
    walk(&case.program.blocks[id.index()], &mut |block| {
        block.declared().iter().for_each(|x| was_inner[x.index()] = true)
    });
    // A local that no block declares any more is now the node's.
    let is_alias = |x: VarId| case.program.outline[id].vars[x].role == Role::Local && was_inner[x.index()];
    let mut still_named = vec![false; is_defined.len()];
    walk(&case.program.blocks[id.index()], &mut |block| {
        let own = if let Block::Local(locals, _) = block { &locals[..] } else { &[] };
        own.iter()
            .chain(block.branches().into_iter().flat_map(|it| &it.locals))
            .for_each(|x| still_named[x.index()] = true);
    });
    let kept = |x: VarId| is_kept(&x) && (!is_alias(x) || still_named[x.index()]);
    let order = tidy(node, blocks, kept, case.program.outline.global_names())?;
    copy.program = copy.program.rooted_at(copy.program.outline.main);
    drop_unused_types(&mut copy.program);
    Some((copy, order))
}

fn edited(case: &Case, id: NodeId, change: impl FnOnce(&mut Node, &mut Vec<Block>) -> Option<()>) -> Option<Case> {
    changed(case, id, change).map(|(case, _)| case)
}

/// The item at `site` among those of all the nodes, from the last node to the first: its node, and its position there.
fn locate(case: &Case, mut site: usize, count: impl Fn(&Node, &[Block]) -> usize) -> Option<(NodeId, usize)> {
    case.program.outline.node_ids().rev().find_map(|id| {
        let rest = site.checked_sub(count(&case.program.outline[id], &case.program.blocks[id.index()]));
        rest.map_or(Some((id, site)), |rest| {
            site = rest;
            None
        })
    })
}

fn count_blocks(_: &Node, blocks: &[Block]) -> usize {
    let mut count = 0;
    walk(blocks, &mut |_| count += 1);
    count
}

/// Puts what `f` makes of the block at `position`, in the order of [`walk`], in its place.
fn replace_block(blocks: &mut Vec<Block>, position: &mut usize, f: &mut Option<impl FnOnce(Block) -> Vec<Block>>) {
    for mut block in std::mem::take(blocks) {
        match f.take_if(|_| *position == 0) {
            Some(f) => blocks.extend(f(block)),
            None => {
                *position = position.wrapping_sub(1);
                block.nested_mut().into_iter().for_each(|nested| replace_block(nested, position, f));
                blocks.push(block);
            }
        }
    }
}

/// The same program as plain Lustre, for a fault that is not in the passes for blocks.
pub(crate) fn without_blocks(case: &Case, site: usize) -> Proposals {
    let flat = || sheen_normalize::blocks::remove(&case.program).into_owned().into();
    (site == 0).then(|| vec![Case { program: flat(), inputs: case.inputs.clone(), seed: case.seed }])
}

/// Makes a called node the main one, with the inputs that one of its instances had.
pub(crate) fn callee_as_main(case: &Case, site: usize) -> Proposals {
    let id = case.program.outline.node_ids().filter(|&id| id != case.program.outline.main).nth(site)?;
    let (history, program) = (History::record(&case.program, &case.inputs), case.program.rooted_at(id));
    let proposals = crate::structure::recorded_inputs(&history, id, &program.main().vars).into_iter();
    Some(proposals.map(|inputs| Case { program: program.clone(), inputs, seed: case.seed }).collect())
}

/// Drops every equation for the variables that neither the outputs nor a condition on their way need; with one variable of
/// the main node as its only output, or as it is.
pub(crate) fn sweep(case: &Case, site: usize) -> Proposals {
    let main = case.program.outline.main;
    let (id, only) = match site.checked_sub(case.program.outline.nodes.len()) {
        None => (NodeId(site as u32), None),
        Some(position) => (main, Some(case.vars().ids().skip(case.vars().inputs().len()).nth(position)?)),
    };
    let mut is_inner = false;
    walk(&case.program.blocks[id.index()], &mut |block| {
        is_inner |= only.is_some_and(|x| block.declared().contains(&x))
    });
    let outputs = only.map_or_else(|| case.program.outline[id].vars.output_ids().collect(), |x| vec![x]);
    Some((!is_inner).then(|| swept(case, id, &outputs)).flatten().into_iter().collect())
}

/// Makes an output of a called node a local variable. In each caller, nothing may use the variable that received it.
pub(crate) fn drop_output(case: &Case, site: usize) -> Proposals {
    let (callee, position) = locate(case, site, |node, _| node.vars.outputs().len())?;
    let edit = |case: Case, id| {
        edited(&case, id, |node, blocks| {
            if id == callee {
                let y = node.vars.output_ids().nth(position)?;
                node.vars[y].role = Role::Local;
            }
            node.equations.iter_mut().for_each(|equation| drop_result(equation, callee, position));
            for_each_list(blocks, &mut |list| {
                for block in list {
                    if let Block::Equation(equation) = block {
                        drop_result(equation, callee, position);
                    }
                }
            });
            Some(())
        })
    };
    let outline = &case.program.outline;
    // Each edit drops the nodes that nothing calls, which would give the others new numbers.
    let is_called = callee != outline.main && case.program.rooted_at(outline.main).blocks.len() == outline.nodes.len();
    Some(is_called.then(|| outline.node_ids().try_fold(case.clone(), edit)).flatten().into_iter().collect())
}

/// Keeps a half of the outputs of the main node, or a quarter, and what those need. It is for any program.
pub(crate) fn fewer_outputs(case: &Case, site: usize) -> Proposals {
    let (outputs, &(parts, nth)) =
        (Vec::from_iter(case.vars().output_ids()), [(2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (4, 3)].get(site)?);
    let kept = outputs.chunks(outputs.len().div_ceil(parts).max(1)).nth(nth).filter(|_| outputs.len() >= parts);
    Some(kept.and_then(|kept| swept(case, case.program.outline.main, kept)).into_iter().collect())
}

/// Drops all the inputs of the main node that nothing uses. It is for any program.
pub(crate) fn drop_unused_inputs(case: &Case, site: usize) -> Proposals {
    let (main, vars) = (case.program.outline.main, case.vars());
    let mut used = Vec::from_iter(vars.all().iter().filter_map(|var| var.clock.var()));
    case.program.borrowed().walk(main, &mut |expr| used.extend(expr.mentioned()));
    walk(&case.program.blocks[main.index()], &mut |block| {
        used.extend(block.branches().into_iter().flat_map(|branch| &branch.aliases).map(|alias| alias.outer))
    });
    // Some tools take no node without inputs.
    let unused = vars.input_ids().filter(|x| !used.contains(x)).take(vars.inputs().len().saturating_sub(1));
    (site == 0).then(|| {
        with_recorded_inputs(case, |node| unused.for_each(|x| node.vars[x].role = Role::Local)).into_iter().collect()
    })
}

/// `case` with these `outputs` for one node, and without what they do not need.
fn swept(case: &Case, id: NodeId, outputs: &[VarId]) -> Option<Case> {
    edited(case, id, |node, blocks| {
        node.properties.clear();
        let with_clocks = |&x: &VarId| node.vars.ancestry(node.vars[x].clock).map(|(tested, _)| tested).chain([x]);
        let roots: Vec<VarId> = outputs.iter().flat_map(with_clocks).collect();
        for x in node.vars.ids().skip(node.vars.inputs().len()) {
            node.vars[x].role = if roots.contains(&x) { Role::Output } else { Role::Local };
        }
        let needed = sheen_case::needed(node, blocks, roots);
        let is_needed = |equation: &Equation| equation.lhs.iter().any(|x| needed[x.index()]);
        node.equations.retain(is_needed);
        for_each_list(blocks, &mut |list| {
            list.retain(|block| match block {
                Block::Equation(equation) => is_needed(equation),
                Block::Last(last) => needed[last.last.index()],
                _ => block.nested().iter().any(|nested| !nested.is_empty()),
            })
        });
        Some(())
    })
}

/// Drops a block, or leaves of it only what is within it, or makes it plainer.
pub(crate) fn simplify_block(case: &Case, site: usize) -> Proposals {
    let (id, position) = locate(case, site, count_blocks)?;
    let (mut all, vars) = (Vec::new(), &case.program.outline[id].vars);
    walk(&case.program.blocks[id.index()], &mut |block| all.push(block));
    let mut forms = vec![Vec::new(), constants(all[position], vars)];
    for branch in all[position].branches().into_iter().filter(|branch| !branch.blocks.is_empty()) {
        let mut inside = Block::Local(branch.locals.clone(), branch.blocks.clone());
        inside.rename(&|x| branch.aliases.iter().find(|alias| alias.inner == x).map_or(x, |alias| alias.outer));
        forms.push(vec![inside]);
    }
    let mut proposals = Vec::new();
    match all[position] {
        Block::Local(_, nested) | Block::Reset(nested, _) => forms.push(nested.clone()),
        Block::Automaton(automaton) => {
            forms.extend(plainer(automaton).into_iter().map(|it| vec![Block::Automaton(Box::new(it))]));
            proposals.extend(
                (0..automaton.states.len()).filter_map(|state| drop_state(case, id, position, automaton, state)),
            );
        }
        _ => {}
    }
    let each = forms.into_iter().filter_map(|form| with_block(case, id, position, form, |_| ()));
    Some(each.chain(proposals).collect())
}

/// An equation of a constant for each variable that `block` defines.
fn constants(block: &Block, vars: &Vars) -> Vec<Block> {
    let constant = |x: VarId| {
        Expr::slow(Value::default_of(&vars[x].ty), vars[x].ty.clone(), vars, vars[x].clock, Default::default())
    };
    let defined = sheen_language::blocks::exported(std::slice::from_ref(block)).into_iter();
    defined.map(|x| Block::Equation(Equation::define(x, constant(x)))).collect()
}

/// `case` with constants in place of the block of node `id` at `position`, in the order of [`walk`].
pub fn block_as_constants(case: &Case, id: NodeId, position: usize) -> Option<Case> {
    let mut all = Vec::new();
    walk(&case.program.blocks[id.index()], &mut |block| all.push(block));
    with_block(case, id, position, constants(all.get(position)?, &case.program.outline[id].vars), |_| ())
}

fn with_block(
    case: &Case,
    id: NodeId,
    mut position: usize,
    form: Vec<Block>,
    also: impl FnOnce(&mut Node),
) -> Option<Case> {
    edited(case, id, |node, blocks| {
        replace_block(blocks, &mut position, &mut Some(|_| form));
        also(node);
        Some(())
    })
}

/// The automaton with one transition less, or with one that resets no more, or with its first state as the initial one.
fn plainer(automaton: &Automaton) -> Vec<Automaton> {
    let mut all = Vec::new();
    let whole = Block::Automaton(Box::new(automaton.clone()));
    for (number, branch) in whole.branches().into_iter().enumerate() {
        for (position, transition) in branch.transitions.iter().enumerate() {
            for keeps in [false].into_iter().chain(transition.resets.then_some(true)) {
                let mut copy = whole.clone();
                let transitions = &mut copy.branches_mut().swap_remove(number).transitions;
                if keeps {
                    transitions[position].resets = false
                } else {
                    _ = transitions.remove(position)
                }
                all.extend(if let Block::Automaton(copy) = copy { Some(*copy) } else { None });
            }
        }
    }
    all.extend((automaton.initial != Tag(0)).then(|| Automaton { initial: Tag(0), ..automaton.clone() }));
    all
}

/// Drops a state. What led to it leads where its first transition did, or else to the next state.
fn drop_state(case: &Case, id: NodeId, position: usize, automaton: &Automaton, state: usize) -> Option<Case> {
    let mut automaton = automaton.clone();
    let (gone, left) = (automaton.states.remove(state), automaton.states.len().checked_sub(1)? + 1);
    let mut onward = gone.unless.transitions.iter().chain(&gone.body.transitions).map(|it| it.target.index());
    let heir = onward.find(|&target| target != state).unwrap_or((state + 1) % (left + 1));
    let moved = |tag: Tag| {
        let old = if tag.index() == state { heir } else { tag.index() };
        Tag((old - usize::from(old > state)) as u32)
    };
    automaton.initial = moved(automaton.initial);
    let (variable, mut block) = (automaton.state, Block::Automaton(Box::new(automaton)));
    block.branches_mut().into_iter().flat_map(|it| &mut it.transitions).for_each(|it| it.target = moved(it.target));
    with_block(case, id, position, vec![block], |node| {
        let constructors = (0..left).map(|number| format!("S{number}").into()).collect();
        node.vars[variable].ty = Type::Enum(EnumType { name: "state".into(), constructors }.into());
    })
}

/// Drops an equation that is in no block; or makes its variables, in the main node, inputs with the streams that they had.
pub(crate) fn simplify_equation(case: &Case, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node, _| node.equations.len())?;
    let dropped = edited(case, id, |node, _| Some(_ = node.equations.remove(position)));
    let as_inputs = (id == case.program.outline.main).then(|| {
        with_recorded_inputs(case, |node| {
            node.equations.remove(position).lhs.iter().for_each(|&x| node.vars[x].role = Role::Input)
        })
    });
    Some(dropped.into_iter().chain(as_inputs.flatten()).collect())
}

/// Drops an input of the main node that nothing uses.
pub(crate) fn drop_input(case: &Case, site: usize) -> Proposals {
    let x = case.vars().input_ids().nth(site)?;
    Some(with_recorded_inputs(case, |node| node.vars[x].role = Role::Local).into_iter().collect())
}

fn with_recorded_inputs(case: &Case, change: impl FnOnce(&mut Node)) -> Option<Case> {
    let (mut copy, order) = changed(case, case.program.outline.main, |node, _| {
        change(node);
        Some(())
    })?;
    copy.vars().check_clocks().ok()?;
    let (history, count) = (History::record(&case.program, &case.inputs), copy.vars().inputs().len());
    let inputs = |row: &[Sample]| order[..count].iter().map(|x| row[x.index()].clone()).collect::<Vec<_>>();
    copy.inputs = realigned(copy.vars(), history.trace.rows().map(inputs));
    (copy.inputs.ticks() > 0).then_some(copy)
}

/// Calls `f` on each list of whole expressions: the right side of each equation, and each condition.
fn for_each_side(node: &mut Node, blocks: &mut Vec<Block>, f: &mut impl FnMut(&mut Vec<Expr>)) {
    let single = |f: &mut dyn FnMut(&mut Vec<Expr>), expr: &mut Expr| {
        let mut list = vec![expr.take()];
        f(&mut list);
        *expr = list.remove(0);
    };
    node.equations.iter_mut().for_each(|equation| f(&mut equation.rhs));
    for_each_list(blocks, &mut |list| {
        for block in list {
            match block {
                Block::Equation(equation) => f(&mut equation.rhs),
                Block::Automaton(_) => {}
                _ => block.exprs_mut().into_iter().for_each(|expr| single(f, expr)),
            }
            block
                .branches_mut()
                .into_iter()
                .flat_map(|it| &mut it.transitions)
                .for_each(|it| single(f, &mut it.condition));
        }
    });
}

/// Replaces an expression by a constant, by a part of itself, by an input, or by a plainer form.
pub(crate) fn simplify_expression(case: &Case, site: usize) -> Proposals {
    let sites = |node: &Node, blocks: &[Block]| {
        let mut count = 0;
        for_each_side(&mut node.clone(), &mut blocks.to_vec(), &mut |side| count += sites_in(side));
        count
    };
    let (id, position) = locate(case, site, sites)?;
    let replace = |node: &mut Node, blocks: &mut Vec<Block>, f: &mut dyn FnMut(Expr) -> Vec<Expr>| {
        let (mut left, mut f) = (position, Some(f));
        for_each_side(node, blocks, &mut |side| replace_in(side, &mut left, &mut f));
    };
    let (Program { outline, blocks }, mut found) = (&case.program, None);
    replace(&mut outline[id].clone(), &mut blocks[id.index()].clone(), &mut |expr| vec![found.insert(expr).clone()]);
    let (expr, vars) = (found?, &outline[id].vars);
    let mut forms = replacements(outline, vars, &expr);
    // In a branch, an input is linked to its alias.
    if let ([stream], None) = (&streams(outline, vars, &expr)[..], expr.as_slow_constant()) {
        let inputs = vars.input_ids().filter(|&x| {
            vars[x].ty == stream.ty && expr.as_var().is_none_or(|y| vars[x].name != vars[y].name && x < y)
        });
        forms.extend(inputs.take(2).map(|x| vec![ExprKind::Var(x).at(expr.span)]));
    }
    let proposal = |form: Vec<Expr>| {
        edited(case, id, |node, blocks| {
            replace(node, blocks, &mut |_| form.clone());
            Some(())
        })
    };
    Some(forms.into_iter().filter_map(proposal).collect())
}
