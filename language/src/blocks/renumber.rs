//! The one form of a node with blocks, which is what its text reads back as.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::link::{link, unlink};
use super::{Block, for_each_list, walk};
use crate::lustre::Node;
use crate::{EnumType, Fresh, Name, Role, Type, VarId};

/// Puts a node in the one form that its text stands for, after any edit. It is [linked](link) anew; its variables are in
/// the order of the text, without those that nothing declares any more; and the variables that the text does not name get
/// their names, which are none of `globals`.
///
/// A variable that is not `kept`, and that no block declares, goes. Gives the former number of each variable that is
/// neither an alias nor gone; `None` if one that is gone is still mentioned.
pub fn tidy<'g>(
    node: &mut Node,
    blocks: &mut Vec<Block>,
    kept: impl Fn(VarId) -> bool,
    globals: impl Iterator<Item = &'g Name>,
) -> Option<Vec<VarId>> {
    let mut inner = FxHashSet::default();
    walk(blocks, &mut |block| inner.extend(block.declared()));
    unlink(&mut node.vars, blocks);
    for_each_list(blocks, &mut |list| {
        for block in std::mem::take(list) {
            match block {
                Block::Local(locals, nested) if locals.is_empty() => list.extend(nested),
                block => list.push(block),
            }
        }
    });
    for block in std::mem::take(blocks) {
        match block {
            Block::Equation(equation) => node.equations.push(equation),
            Block::Property(property) => node.properties.push(property),
            block => blocks.push(block),
        }
    }
    let mut order: Vec<VarId> = node.vars.ids().filter(|x| !inner.contains(x) && kept(*x)).collect();
    walk(blocks, &mut |block| order.extend(block.declared()));
    let mut is_kept = vec![false; node.vars.count()];
    order.iter().for_each(|x| is_kept[x.index()] = true);
    if !mentions(node, blocks, &order).iter().all(|x| is_kept[x.index()]) {
        return None;
    }
    let order = rearrange(node, blocks, order);
    name(node, blocks, globals);
    link(&mut node.vars, blocks);
    let ghosts_last = node.vars.ids().collect();
    rearrange(node, blocks, ghosts_last);
    Some(order)
}

/// The variables that the equations and the expressions mention, and the clocks of `declared`.
fn mentions(node: &Node, blocks: &[Block], declared: &[VarId]) -> Vec<VarId> {
    let mut all: Vec<VarId> = declared.iter().filter_map(|&x| node.vars[x].clock.var()).collect();
    all.extend(node.equations.iter().flat_map(|equation| &equation.lhs));
    node.walk(&mut |expr| all.extend(expr.mentioned()));
    blocks
        .iter()
        .for_each(|block| block.for_each_expr(&mut |expr| expr.walk(&mut |part| all.extend(part.mentioned()))));
    walk(blocks, &mut |block| match block {
        Block::Equation(equation) => all.extend(&equation.lhs),
        Block::Last(last) => all.push(last.var),
        _ => {}
    });
    all
}

fn rearrange(node: &mut Node, blocks: &mut [Block], order: Vec<VarId>) -> Vec<VarId> {
    // What a switch defines may be stale, and is worked out again.
    let mut renamed = vec![VarId(0); node.vars.count()];
    let order = node.rearrange(order);
    order.iter().zip(0..).for_each(|(old, new)| renamed[old.index()] = VarId(new));
    blocks.iter_mut().for_each(|block| block.rename(&|x| renamed[x.index()]));
    order
}

/// Names `last x` after `x`, and the state of each automaton `state`, with a number if it takes one.
fn name<'g>(node: &mut Node, blocks: &[Block], globals: impl Iterator<Item = &'g Name>) {
    let (vars, mut states) = (&mut node.vars, Vec::new());
    walk(blocks, &mut |block| match block {
        Block::Last(last) => {
            let name = format!("last {}", vars[last.var].name).into();
            vars[last.last] = crate::Var { name, role: Role::Local, range: None, ..vars[last.var].clone() };
        }
        Block::Automaton(automaton) => {
            vars[automaton.state].name = Name::default();
            states.push(automaton.state);
        }
        _ => {}
    });
    let taken: Vec<Name> = globals.cloned().collect();
    let mut fresh = Fresh::avoiding(taken.iter().chain(vars.all().iter().map(|var| &var.name)));
    for x in states {
        let (name, constructors) = (fresh.like("state"), vars[x].ty.constructor_names().to_vec());
        (vars[x].name, vars[x].ty) = (name.clone(), Type::Enum(Arc::new(EnumType { name, constructors })));
    }
}
