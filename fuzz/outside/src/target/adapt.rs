//! Rewritings that some spellings need. They keep the interface and the meaning of each node.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::blocks::{self, Block, Borrowed, Branch, Program, for_each_list};
use sheen_language::lustre::{self, Equation, Expr, ExprKind, Node, NodeId, streams};
use sheen_language::{EnumType, Fresh, Role, Type, Var, VarId, Vars};
use sheen_normalize::{Tally, lower, unnest};

use super::names;

fn is_restarted(expr: &Expr) -> bool {
    expr.any(&|it| matches!(&it.kind, ExprKind::Call(call) if call.restart.is_some()))
}

fn restarts(equation: &Equation) -> bool {
    equation.rhs.iter().any(is_restarted)
}

/// Whether a restarted call shares an equation with what only lowering removes.
fn restarts_need_lowering(program: &Program) -> bool {
    let needs_lowering = |expr: &Expr| match &expr.kind {
        ExprKind::Call(call) => call.activation.is_some(),
        other => matches!(other, ExprKind::Current(..)),
    };
    let mut found = false;
    let mut look =
        |list: &[Expr]| found |= list.iter().any(is_restarted) && list.iter().any(|it| it.any(&needs_lowering));
    program.outline.nodes.iter().flat_map(|node| &node.equations).for_each(|equation| look(&equation.rhs));
    program.blocks.iter().flatten().for_each(|block| block.for_each_expr(&mut |expr| look(std::slice::from_ref(expr))));
    found
}

/// Where an equation is restarted rather than a call: each restarted call gets an equation, whose arguments have no
/// state.
pub(super) fn restarts_alone(mut program: Program) -> Program {
    if restarts_need_lowering(&program) {
        program = lower::run(&sheen_normalize::blocks::remove(&program), &mut Tally::default()).into();
    }
    program.outline = unnest::some(&program.outline, restarts);
    let bare = |node: &Node| Node { equations: Vec::new(), ..node.clone() };
    let mut scratch = program.outline.with_nodes(program.outline.nodes.iter().map(bare).collect());
    for (position, (node, blocks)) in program.nodes_mut().enumerate() {
        let mut unnester = Unnester { program: &mut scratch, position };
        for_each_list(blocks, &mut |list| {
            *list = std::mem::take(list).into_iter().map(|it| unnester.block(it)).collect()
        });
        node.vars = scratch.nodes[position].vars.clone();
    }
    program
}

/// Unnests within the blocks of the node at `position`, in a program that has no equations.
struct Unnester<'p> {
    program: &'p mut lustre::Program,
    position: usize,
}

impl Unnester<'_> {
    /// The new variables, and the equations that stand for `equation`.
    fn equation(&mut self, equation: Equation) -> (Vec<VarId>, Vec<Block>) {
        let before = self.program.nodes[self.position].vars.count();
        self.program.nodes[self.position].equations.push(equation);
        *self.program = unnest::some(self.program, restarts);
        let node = &mut self.program.nodes[self.position];
        (node.vars.ids().skip(before).collect(), node.equations.drain(..).map(Block::Equation).collect())
    }

    /// If `expr` has a restart, a new variable takes its place, which `locals` and `blocks` declare and define.
    fn hoist(&mut self, expr: &mut Expr, locals: &mut Vec<VarId>, blocks: &mut Vec<Block>) {
        if is_restarted(expr) {
            let vars = &self.program.nodes[self.position].vars;
            let (stream, name) =
                (streams(&*self.program, vars, expr).remove(0), self.program.fresh(vars).numbered("c"));
            let x = self.program.nodes[self.position].vars.push(Var::new(name, Role::Local, stream.ty, stream.clock));
            let whole = std::mem::replace(expr, ExprKind::Var(x).at(expr.span));
            let (more, equations) = self.equation(Equation::define(x, whole));
            locals.extend(more.into_iter().chain([x]));
            blocks.extend(equations);
        }
    }

    fn block(&mut self, mut block: Block) -> Block {
        let (mut locals, mut blocks) = (Vec::new(), Vec::new());
        if let Block::Automaton(automaton) = &mut block {
            for Branch { locals, blocks, transitions, .. } in automaton.states.iter_mut().map(|state| &mut state.body) {
                transitions.iter_mut().for_each(|it| self.hoist(&mut it.condition, locals, blocks));
            }
        }
        match block {
            Block::Equation(equation) if restarts(&equation) => (locals, blocks) = self.equation(equation),
            _ => {
                block.exprs_mut().into_iter().for_each(|expr| self.hoist(expr, &mut locals, &mut blocks));
                blocks.push(block);
            }
        }
        if locals.is_empty() && blocks.len() == 1 { blocks.remove(0) } else { Block::Local(locals, blocks) }
    }
}

/// The variables that a clock tests, in a declaration or in an expression.
pub(super) fn tested(program: Borrowed, node: NodeId) -> FxHashSet<VarId> {
    let mut tested: FxHashSet<VarId> =
        program.outline[node].vars.all().iter().filter_map(|var| var.clock.var()).collect();
    program.walk(node, &mut |expr| {
        if let ExprKind::When(_, x, _) | ExprKind::Merge(x, _) = expr.kind {
            tested.insert(x);
        }
    });
    tested
}

fn tested_by_interface(vars: &Vars) -> FxHashSet<VarId> {
    vars.interface().iter().filter_map(|var| var.clock.var()).collect()
}

/// Each such variable gets a copy that serves as the clock and as nothing else, unless the interface tests it. So where
/// they have a type of their own, callers need not know, and values keep their plain types. Unless `all` do, only those
/// that a branch takes from outside get one.
pub(super) fn clocks_apart(program: &Program, all: bool) -> Program {
    let (mut adapted, outline) = (program.clone(), &program.outline);
    for (id, (node, blocks)) in outline.node_ids().zip(adapted.nodes_mut()) {
        let (tested, public) = (tested(program.borrowed(), id), tested_by_interface(&node.vars));
        let (mut fresh, mut aliases) = (outline.fresh(&node.vars), FxHashSet::default());
        blocks::walk(blocks, &mut |block| {
            aliases.extend(block.branches().into_iter().flat_map(|branch| &branch.aliases).map(|alias| alias.inner));
        });
        let mut copies = FxHashMap::default();
        let is_copied = |x: &VarId| tested.contains(x) && !public.contains(x) && (all || aliases.contains(x));
        for x in node.vars.ids().filter(is_copied) {
            let var = node.vars[x].clone();
            copies.insert(x, node.vars.push(Var { name: fresh.numbered(&var.name), role: Role::Local, ..var }));
        }
        let renamed = |x: VarId| copies.get(&x).copied().unwrap_or(x);
        let mut test_copies = |expr: &mut Expr| match &mut expr.kind {
            ExprKind::When(_, x, _) | ExprKind::Merge(x, _) => *x = renamed(*x),
            ExprKind::Call(call) => {
                let tested = tested_by_interface(&outline[call.node].vars);
                let args = call.args.iter_mut().zip(0..).filter(|(_, input)| tested.contains(&VarId(*input)));
                args.for_each(|(arg, _)| arg.rename(&renamed));
            }
            _ => {}
        };
        node.walk_mut(&mut test_copies);
        blocks.iter_mut().for_each(|block| block.for_each_expr_mut(&mut |expr| expr.walk_mut(&mut test_copies)));
        for x in node.vars.ids().skip(node.vars.interface().len()) {
            node.vars[x].clock = node.vars[x].clock.renamed(renamed);
        }
        declare_copies(node, blocks, copies);
    }
    adapted
}

/// Declares and defines the copy of each variable where that comes into scope.
fn declare_copies(node: &mut Node, blocks: &mut Vec<Block>, mut copies: FxHashMap<VarId, VarId>) {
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
    let rest: Vec<Equation> = node.vars.ids().filter_map(|x| Some(define(*copies.get(&x)?, x))).collect();
    node.equations.extend(rest);
}

/// Where automata and states are named for the whole program: each gets a name that nothing else has.
pub(super) fn states_apart(program: &mut Program) {
    let mut fresh = Fresh::avoiding(names::all(&program.outline).into_iter().map(|(_, name)| name));
    for (node, blocks) in program.nodes_mut() {
        blocks::walk(blocks, &mut |block| {
            if let Block::Automaton(automaton) = block {
                let (var, name) = (&mut node.vars[automaton.state], fresh.numbered("mode"));
                let constructors = var.ty.constructor_names().iter().map(|state| fresh.numbered(state)).collect();
                (var.name, var.ty) = (name.clone(), Type::Enum(Arc::new(EnumType { name, constructors })));
            }
        });
    }
}
