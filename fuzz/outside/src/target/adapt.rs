//! Rewritings that some spellings need. They keep the interface and the meaning of each node.

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Equation, ExprKind, Node, Program, instantiate};
use sheen_language::{Clock, Role, Var, VarId};
use sheen_normalize::{Tally, lower, unnest};

/// Where an equation is restarted rather than a call: each restarted call gets an equation, whose arguments have no
/// state.
pub(super) fn restarts_alone(mut program: Program) -> Program {
    let has =
        |equation: &Equation, test: fn(&ExprKind) -> bool| equation.rhs.iter().any(|rhs| rhs.any(&|it| test(&it.kind)));
    let restarts = |it: &Equation| has(it, |kind| matches!(kind, ExprKind::Call(call) if call.restart.is_some()));
    let needs_lowering = |kind: &ExprKind| match kind {
        ExprKind::Call(call) => call.activation.is_some(),
        other => matches!(other, ExprKind::Current(..)),
    };
    if program.nodes.iter().flat_map(|node| &node.equations).any(|it| restarts(it) && has(it, needs_lowering)) {
        program = lower::run(&program, &mut Tally::default());
    }
    unnest::some(&program, restarts)
}

/// The variables that a clock tests, in a declaration or in an expression.
pub(super) fn tested(node: &Node) -> FxHashSet<VarId> {
    let mut tested: FxHashSet<VarId> = node.vars.all().iter().filter_map(|var| var.clock.var()).collect();
    node.walk(&mut |expr| {
        if let ExprKind::When(_, x, _) | ExprKind::Merge(x, _) = expr.kind {
            tested.insert(x);
        }
    });
    tested
}

/// Where such variables have a type of their own: each gets a copy that serves as the clock and as nothing else, unless
/// the interface tests it. So callers need not know, and values keep their plain types.
pub(super) fn clocks_apart(program: &Program) -> Program {
    let mut adapted = program.clone();
    for node in &mut adapted.nodes {
        let (tested, interface, mut fresh) = (tested(node), node.vars.interface().len(), program.fresh(&node.vars));
        let public: FxHashSet<VarId> = node.vars.interface().iter().filter_map(|var| var.clock.var()).collect();
        let mut renamed: Vec<VarId> = node.vars.ids().collect();
        let mut copies = Vec::new();
        for x in node.vars.ids().filter(|x| tested.contains(x) && !public.contains(x)) {
            let var = node.vars[x].clone();
            renamed[x.index()] = node.vars.push(Var { name: fresh.numbered(&var.name), role: Role::Local, ..var });
            copies.push(Equation::define(renamed[x.index()], ExprKind::Var(x).at(node.span)));
        }
        node.walk_mut(&mut |expr| match &mut expr.kind {
            ExprKind::When(_, x, _) | ExprKind::Merge(x, _) => *x = renamed[x.index()],
            ExprKind::Call(call) => {
                let tested: FxHashSet<VarId> =
                    program[call.node].vars.interface().iter().filter_map(|var| var.clock.var()).collect();
                let args = call.args.iter_mut().zip(0..).filter(|(_, input)| tested.contains(&VarId(*input)));
                args.for_each(|(arg, _)| arg.rename(&|x| renamed[x.index()]));
            }
            _ => {}
        });
        for x in node.vars.ids().skip(interface) {
            node.vars[x].clock =
                instantiate(node.vars[x].clock, Clock::Base, |y| Some(renamed[y.index()])).unwrap_or(Clock::Base);
        }
        node.equations.extend(copies);
    }
    adapted
}
