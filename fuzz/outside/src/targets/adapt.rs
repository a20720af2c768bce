//! Rewritings that some spellings need. They keep the interface and the meaning of each node.

use std::slice::from_ref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Block, Branch, Equation, Expr, ExprKind, Node, Program, for_each_list, streams};
use sheen_language::{EnumType, Fresh, Role, Type, Var, VarId, Vars};
use sheen_normalize::{Tally, lower, unnest};

use super::names;

fn is_restarted(expr: &Expr) -> bool {
    expr.any(&|it| matches!(&it.kind, ExprKind::Call(call) if call.restart.is_some()))
}

/// Whether a restarted call shares an equation with what only lowering removes.
fn restarts_need_lowering(program: &Program) -> bool {
    let needs_lowering = |expr: &Expr| match &expr.kind {
        ExprKind::Call(call) => call.activation.is_some(),
        other => matches!(other, ExprKind::Current(..)),
    };
    let shares = |list: &[Expr]| list.iter().any(is_restarted) && list.iter().any(|it| it.any(&needs_lowering));
    program
        .nodes
        .iter()
        .flat_map(Node::blocks)
        .any(|block| shares(block.exprs()) || block.guards().any(|it| shares(from_ref(it))))
}

/// Where an equation is restarted rather than a call: each restarted call gets an equation, whose arguments have no
/// state.
pub(super) fn restarts_alone(mut program: Program) -> Program {
    if restarts_need_lowering(&program) {
        program = lower::run(&sheen_normalize::blocks::remove(&program), &mut Tally::default());
    }
    program.nodes = program.nodes.iter().map(|node| conditions_named(&program, node.clone())).collect();
    unnest::some(&program, |equation| equation.rhs.iter().any(is_restarted))
}

/// `node`, where each condition that has a restart has an equation beside it, if there is room for one.
fn conditions_named(program: &Program, mut node: Node) -> Node {
    let (mut fresh, vars) = (program.fresh(&node.vars), &mut node.vars);
    let mut name = |expr: &mut Expr, locals: &mut Vec<VarId>, blocks: &mut Vec<Block>| {
        if is_restarted(expr) {
            let stream = streams(program, vars, expr).remove(0);
            let x = vars.push(Var::auxiliary(fresh.numbered("c"), &stream.ty, stream.clock, expr.span));
            locals.push(x);
            blocks.push(Equation::define(x, std::mem::replace(expr, ExprKind::Var(x).at(expr.span))).into());
        }
    };
    for_each_list(&mut node.body, &mut |list| {
        for block in list.iter_mut().filter(|block| block.is_control()) {
            if let Block::Automaton(automaton) = block {
                for Branch { locals, blocks, transitions, .. } in
                    automaton.states.iter_mut().map(|state| &mut state.body)
                {
                    transitions.iter_mut().for_each(|it| name(&mut it.condition, locals, blocks));
                }
            }
            let (mut locals, mut blocks) = (Vec::new(), Vec::new());
            block.exprs_mut().iter_mut().for_each(|expr| name(expr, &mut locals, &mut blocks));
            if !locals.is_empty() {
                blocks.push(block.clone());
                *block = Block::Local(locals, blocks);
            }
        }
    });
    node
}

fn tested_by_interface(vars: &Vars) -> FxHashSet<VarId> {
    vars.interface().iter().filter_map(|var| var.clock.var()).collect()
}

/// Each such variable gets a copy that serves as the clock and as nothing else, unless the interface tests it. So where
/// they have a type of their own, callers need not know, and values keep their plain types. Unless `all` do, only those
/// that a branch takes from outside get one.
pub(super) fn clocks_apart(program: &Program, all: bool) -> Program {
    let mut adapted = program.clone();
    for node in &mut adapted.nodes {
        let (tested, mut kept, mut fresh) = (node.tested(), tested_by_interface(&node.vars), program.fresh(&node.vars));
        let aliases: FxHashSet<VarId> = node.aliases().map(|alias| alias.inner).collect();
        // Where there are only transitions, there is no room for a copy.
        let bare = node.automata().flat_map(|it| it.states.iter().map(|state| &state.unless).chain([&it.entry]));
        kept.extend(bare.flat_map(|branch| &branch.aliases).map(|alias| alias.inner));
        let mut copies = FxHashMap::default();
        let is_copied = |x: &VarId| tested.contains(x) && !kept.contains(x) && (all || aliases.contains(x));
        for x in node.vars.ids().filter(is_copied) {
            let var = node.vars[x].clone();
            copies.insert(x, node.vars.push(Var { name: fresh.numbered(&var.name), role: Role::Local, ..var }));
        }
        let renamed = |x: VarId| copies.get(&x).copied().unwrap_or(x);
        let mut test_copies = |expr: &mut Expr| match &mut expr.kind {
            ExprKind::When(_, x, _) | ExprKind::Merge(x, _) => *x = renamed(*x),
            ExprKind::Call(call) => {
                let tested = tested_by_interface(&program[call.node].vars);
                let args = call.args.iter_mut().zip(0..).filter(|(_, input)| tested.contains(&VarId(*input)));
                args.for_each(|(arg, _)| arg.rename(&renamed));
            }
            _ => {}
        };
        node.walk_mut(&mut test_copies);
        for x in node.vars.ids().skip(node.vars.interface().len()) {
            node.vars[x].clock = node.vars[x].clock.renamed(renamed);
        }
        declare_copies(node, copies);
    }
    adapted
}

/// Declares and defines the copy of each variable where that comes into scope.
fn declare_copies(node: &mut Node, mut copies: FxHashMap<VarId, VarId>) {
    let blocks = &mut node.body;
    let define = |x: VarId, from: VarId| Equation::define(x, ExprKind::Var(from).at(node.span));
    // Where a call gives both a clock and a stream on that clock, it defines the copy, and the copy the variable.
    let mut swapped = FxHashSet::default();
    for_each_list(blocks, &mut |list| {
        for block in list {
            let Block::Equation(Equation { lhs, rhs, .. }) = block else { continue };
            let tested: Vec<VarId> = lhs.iter().filter_map(|&y| node.vars[y].clock.var()).collect();
            for x in lhs.iter_mut().filter(|_| rhs.iter().any(|it| matches!(it.kind, ExprKind::Call(_)))) {
                if let Some(&copy) = copies.get(x).filter(|copy| tested.contains(copy)) {
                    swapped.insert(std::mem::replace(x, copy));
                }
            }
        }
    });
    let mut declare = |scope: Vec<VarId>, locals: &mut Vec<VarId>, blocks: &mut Vec<Block>| {
        for (x, copy) in scope.into_iter().filter_map(|x| copies.remove_entry(&x)) {
            locals.push(copy);
            blocks.push(Block::Equation(if swapped.contains(&x) { define(x, copy) } else { define(copy, x) }));
        }
    };
    for_each_list(blocks, &mut |list| {
        for block in list {
            if let Block::Local(locals, nested) = block {
                declare(locals.clone(), locals, nested);
            }
            let is_switch = matches!(block, Block::Switch(_));
            for Branch { aliases, locals, blocks, .. } in block.branches_mut() {
                declare(aliases.iter().map(|alias| alias.inner).chain(locals.clone()).collect(), locals, blocks);
                if is_switch && !locals.is_empty() {
                    *blocks = vec![Block::Local(std::mem::take(locals), std::mem::take(blocks))];
                }
            }
        }
    });
    declare(node.vars.ids().collect(), &mut Vec::new(), blocks);
}

/// Where automata and states are named for the whole program: each gets a name that nothing else has.
pub(super) fn states_apart(program: &mut Program) {
    let mut fresh = Fresh::avoiding(names::all(program).into_iter().map(|(_, name)| name));
    for node in &mut program.nodes {
        for state in Vec::from_iter(node.automata().map(|automaton| automaton.state)) {
            let (var, name) = (&mut node.vars[state], fresh.numbered("mode"));
            let constructors = var.ty.constructor_names().iter().map(|state| fresh.numbered(state)).collect();
            (var.name, var.ty) = (name.clone(), Type::Enum(Arc::new(EnumType { name, constructors })));
        }
    }
}
