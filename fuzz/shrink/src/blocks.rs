//! Reductions of whole equations, properties and control blocks.

use sheen_case::Case;
use sheen_language::lustre::{Automaton, Block, Equation, Expr, Label, NodeId, exported};
use sheen_language::{EnumType, Tag, Type, Value, VarId, Vars};
use sheen_normalize::blocks::remove;
use sheen_normalize::expand::expanded;

use crate::edit::{Proposals, block_at, changed, replace_block, swept_first, with_block};

/// The same program expanded, or as plain Lustre too, for a fault that is not in what those passes remove.
pub(crate) fn compiled_away(case: &Case, site: usize) -> Proposals {
    let program = [expanded, remove].get(site)?(&case.program).into_owned();
    Some(vec![case.with_program(program)])
}

/// Drops an equation, a property or a block; or leaves of a block only what is within it, or makes it plainer.
pub(crate) fn simplify(case: &Case, site: usize) -> Proposals {
    let (id, position, block) = block_at(case, site)?;
    let (mut forms, mut others) = (vec![Vec::new()], Vec::new());
    forms.extend(block.is_control().then(|| constants(block, &case.program[id].vars)));
    for branch in block.branches().into_iter().filter(|branch| !branch.blocks.is_empty()) {
        let mut inside = Block::Local(branch.locals.clone(), branch.blocks.clone());
        inside.rename(&|x| branch.aliases.iter().find(|alias| alias.inner == x).map_or(x, |alias| alias.outer));
        forms.push(vec![inside]);
    }
    match block {
        Block::Local(_, nested) | Block::Reset(nested, _) => forms.push(nested.clone()),
        Block::Automaton(automaton) => {
            forms.extend(plainer(automaton).into_iter().map(|it| vec![Block::Automaton(Box::new(it))]));
            others.extend(
                (0..automaton.states.len()).filter_map(|state| drop_state(case, id, position, automaton, state)),
            );
        }
        Block::Equation(_) | Block::Property(_) | Block::Last(_) | Block::Switch(_) => {}
    }
    let each = forms.into_iter().filter_map(|form| with_block(case, id, position, form));
    Some(each.chain(others).flat_map(|case| swept_first(Some(case))).collect())
}

/// An equation of a constant for each variable that `block` defines.
fn constants(block: &Block, vars: &Vars) -> Vec<Block> {
    let constant = |x: VarId| {
        Expr::slow(Value::default_of(&vars[x].ty), vars[x].ty.clone(), vars, vars[x].clock, Default::default())
    };
    let defined = exported(std::slice::from_ref(block)).into_iter().filter_map(Label::as_var);
    defined.map(|x| Block::Equation(Equation::define(x, constant(x)))).collect()
}

/// `case` with constants in place of the block of node `id` at `position` among all its blocks.
pub fn block_as_constants(case: &Case, id: NodeId, position: usize) -> Option<Case> {
    let node = &case.program[id];
    let edited = with_block(case, id, position, constants(node.blocks().nth(position)?, &node.vars))?;
    Some(edited.with_program(crate::edit::pruned(&edited.program)))
}

/// `case` where that block resets nothing: a `reset` gives way to what is in it, and each `then` to `continue`.
pub fn block_without_reset(case: &Case, id: NodeId, position: usize) -> Option<Case> {
    let mut block = case.program[id].blocks().nth(position)?.clone();
    block.branches_mut().into_iter().flat_map(|it| &mut it.transitions).for_each(|it| it.resets = false);
    with_block(case, id, position, if let Block::Reset(nested, _) = block { nested } else { vec![block] })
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
    changed(case, id, |node| {
        replace_block(node, position, vec![block]);
        let constructors = (0..left).map(|number| format!("S{number}").into()).collect();
        node.vars[variable].ty = Type::Enum(EnumType { name: "state".into(), constructors }.into());
        Some(())
    })
}
