//! Inlining: the equations of a small node take the place of a call to it, where the other optimizations can see them.
//!
//! A restarted call stays, unless its node has no state. So does a call of an external function, which no pass may
//! compute or move.
//!
//! ```text
//! y = twice(a + 1);     ⇒     x_1 = a + 1;  y = 2 * x_1;
//! ```

use std::collections::VecDeque;

use sheen_language::{Clock, Fresh, Role, Var, VarId, Vars};

use super::edit::moved;
use crate::nlustre::{Control, Equation, Expr, Node, Program};
use crate::{Tally, rules};

rules! {
    INLINED = "a small node is inlined",
    SLOW = "a node is inlined on a slower clock",
    STATELESS = "a restarted node without state is inlined",
    KEPT = "a call stays",
}

/// The most equations that an inlined node has, with what has been inlined into it.
const LARGEST: usize = 64;

/// The main node takes in a node of any size, for as long as it then has no more equations than this.
const LARGEST_MAIN: usize = 2000;

/// Inlines within each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.map_nodes(|earlier, node| {
        let (mut fresh, is_main) = (program.fresh(&node.vars), earlier.len() == program.main.index());
        let mut pending = VecDeque::from(std::mem::take(&mut node.equations));
        while let Some(equation) = pending.pop_front() {
            let size = node.equations.len() + pending.len();
            let room = LARGEST.max(if is_main { LARGEST_MAIN.saturating_sub(size) } else { 0 });
            match equation {
                Equation::Call { outputs, node: id, clock, args, restart }
                    if suits(&earlier[id.index()], restart, room) =>
                {
                    tally.note(INLINED);
                    tally.add(SLOW, usize::from(clock != Clock::Base));
                    tally.add(STATELESS, usize::from(restart.is_some()));
                    let before = node.equations.len();
                    inline(node, &mut fresh, &earlier[id.index()], (args, outputs), clock);
                    // The calls that were too large for the callee may not be so here.
                    if is_main {
                        node.equations.drain(before..).rev().for_each(|it| pending.push_front(it));
                    }
                }
                kept => {
                    tally.add(KEPT, usize::from(matches!(kept, Equation::Call { .. })));
                    node.equations.push(kept);
                }
            }
        }
    })
}

fn suits(callee: &Node, restart: Option<VarId>, room: usize) -> bool {
    let is_stateless = || callee.equations.iter().all(|equation| matches!(equation, Equation::Def { .. }));
    callee.equations.len() <= room && !callee.is_external() && (restart.is_none() || is_stateless())
}

fn inline(node: &mut Node, fresh: &mut Fresh, callee: &Node, (args, outputs): (Vec<Expr>, Vec<VarId>), base: Clock) {
    let mut declare = |vars: &mut Vars, var: &Var, role, clock| {
        vars.push(Var { name: fresh.numbered(&var.name), role, clock, ..var.clone() })
    };
    let mut renamed = Vec::with_capacity(callee.vars.count());
    for (arg, input) in args.into_iter().zip(callee.vars.inputs()) {
        renamed.push(if let Expr::Var(x) = arg {
            x
        } else {
            let clock = arg.clock(&node.vars);
            let var = declare(&mut node.vars, input, Role::Local, clock);
            node.equations.push(Equation::Def { var, rhs: Control::Expr(arg) });
            var
        });
    }
    renamed.extend(outputs);
    renamed.extend((0..callee.vars.locals().len()).map(|n| VarId((node.vars.count() + n) as u32)));
    for var in callee.vars.locals() {
        declare(&mut node.vars, var, var.role, moved(var.clock, base, &renamed));
    }
    for mut equation in callee.equations.iter().cloned() {
        equation.rename(&renamed);
        if let Equation::Call { clock: clock @ Clock::Base, .. } = &mut equation {
            *clock = base;
        }
        equation.walk_mut(&mut |expr| match expr {
            Expr::Op(_, operands) if !operands.is_empty() => {}
            Expr::Const(..) | Expr::Op(..) => *expr = expr.clone().sampled(&node.vars, base),
            Expr::Var(_) | Expr::When(..) => {}
        });
        node.equations.push(equation);
    }
}
