//! What the reductions share: numbering the places where one applies, and editing a case there.

use sheen_case::{Case, needed};
use sheen_language::lustre::{Block, Node, NodeId, Program};
use sheen_language::{Role, Type};
use sheen_semantics::Sample;
use sheen_trace::History;

use crate::inputs::realigned;
use crate::types::used_types;

/// The proposals at one site, best first; `None` beyond the last site.
pub(crate) type Proposals = Option<Vec<Case>>;

/// The item at `site` among those of all the nodes, from the last node to the first: its node, and its position there.
pub(crate) fn locate(case: &Case, mut site: usize, count: impl Fn(&Node) -> usize) -> Option<(NodeId, usize)> {
    case.program.node_ids().rev().find_map(|id| match site.checked_sub(count(&case.program[id])) {
        Some(rest) => {
            site = rest;
            None
        }
        None => Some((id, site)),
    })
}

/// Likewise the block at `site`, with its position in the order of [`Node::blocks`].
pub(crate) fn block_at(case: &Case, site: usize) -> Option<(NodeId, usize, &Block)> {
    let (id, position) = locate(case, site, |node| node.blocks().count())?;
    Some((id, position, case.program[id].blocks().nth(position)?))
}

/// Puts `form` in place of the block at `position`.
pub(crate) fn replace_block(node: &mut Node, mut position: usize, form: Vec<Block>) {
    fn visit(blocks: &mut Vec<Block>, position: &mut usize, form: &mut Option<Vec<Block>>) {
        for mut block in std::mem::take(blocks) {
            match form.take_if(|_| *position == 0) {
                Some(form) => blocks.extend(form),
                None => {
                    *position = position.wrapping_sub(1);
                    block.nested_mut().into_iter().for_each(|nested| visit(nested, position, form));
                    blocks.push(block);
                }
            }
        }
    }
    visit(&mut node.body, &mut position, &mut Some(form));
}

/// A copy of `case` with one node changed, unless `change` says that it does not apply. A variable that has lost its
/// definition goes, unless something still reads it. A new input of the main node has the stream that it had.
pub(crate) fn changed(case: &Case, id: NodeId, change: impl FnOnce(&mut Node) -> Option<()>) -> Option<Case> {
    let (mut copy, is_main) = (case.clone(), id == case.program.main);
    let node = &mut copy.program.nodes[id.index()];
    change(node)?;
    for x in node.vars.input_ids().skip(node.vars.declared_inputs().len()).filter(|_| is_main) {
        if node.vars[x].role == Role::Choice
            && !node.any(&|part| part.mentioned() == Some(x))
            && node.aliases().all(|it| it.outer != x)
        {
            node.vars[x].role = Role::Local;
        }
    }
    let mut order = node.tidy(case.program.global_names())?;
    order.truncate(node.vars.inputs().len());
    if is_main && !order.iter().copied().eq(case.vars().input_ids()) {
        copy.vars().check_clocks().ok()?;
        let inputs = |row: &[Sample]| Vec::from_iter(order.iter().map(|x| row[x.index()].clone()));
        copy.inputs = realigned(copy.vars(), History::record(&case.program, &case.inputs).trace.rows().map(inputs));
        (copy.inputs.ticks() > 0).then_some(())?;
    }
    Some(copy)
}

/// [`changed`], where the block at `position` becomes `form`.
pub(crate) fn with_block(case: &Case, id: NodeId, position: usize, form: Vec<Block>) -> Option<Case> {
    changed(case, id, |node| {
        replace_block(node, position, form);
        Some(())
    })
}

/// Drops from `node` the equations that its outputs and its properties do not need, and the blocks that are then empty.
pub(crate) fn sweep_node(node: &mut Node) {
    let needed = needed(node, node.vars.output_ids(), true);
    node.retain(|block| match block {
        Block::Equation(equation) => equation.lhs.iter().any(|x| needed[x.index()]),
        Block::Property(_) => true,
        Block::Last(last) => needed[last.var.index()],
        _ => block.nested().iter().any(|nested| !nested.is_empty()),
    });
}

/// The program without the nodes and the types that nothing uses.
pub(crate) fn pruned(program: &Program) -> Program {
    let mut program = program.rooted_at(program.main);
    drop_unused_types(&mut program);
    program
}

pub(crate) fn drop_unused_types(program: &mut Program) {
    let used: Vec<Type> = used_types(program);
    program.types.retain(|ty| used.contains(ty));
}

/// `case` without all that its outputs do not need, and then as it is.
pub(crate) fn swept_first(case: Option<Case>) -> Vec<Case> {
    let Some(case) = case else { return Vec::new() };
    let mut swept = case.program.clone();
    let is_whole = swept.nodes.iter_mut().all(|node| {
        sweep_node(node);
        node.tidy(case.program.global_names()).is_some()
    });
    is_whole.then(|| case.with_program(pruned(&swept))).into_iter().chain([case]).collect()
}
