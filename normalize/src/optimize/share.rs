//! Sharing: of two equations with the same right side on the same clock, the second becomes a copy of the first.
//!
//! That goes for delays and calls too, whose state a C compiler could not merge. What two expressions have in common
//! within them is left to it.
//!
//! ```text
//! a = 0 fby x;  b = 0 fby x;  y = a + b;     ⇒     a = 0 fby x;  b = a;  y = a + a;
//! ```

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use sheen_language::Vars;

use crate::nlustre::{Control, Equation, Expr, Function, Node, Program};
use crate::{Tally, rules};

rules! {
    DEFINITION = "a definition is shared",
    DELAY = "a delay is shared",
    CALL = "an instance is shared",
}

/// How often a node is gone through at most. What is shared makes the equations that use it alike, for the next round.
const ROUNDS: usize = 8;

/// Shares within each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.map_nodes(|_, node| {
        for _ in 0..ROUNDS {
            if !round(node, tally) {
                break;
            }
            node.bypass_copies();
        }
    })
}

/// Says whether it shared anything.
fn round(node: &mut Node, tally: &mut Tally) -> bool {
    let (mut seen, mut any) = (FxHashMap::<u64, Vec<usize>>::default(), false);
    for mut equation in std::mem::take(&mut node.equations) {
        let alike = seen.entry(digest(&node.vars, &mut equation)).or_default();
        let first =
            alike.iter().map(|&position| &node.equations[position]).find(|first| same(&node.vars, first, &equation));
        let Some(first) = first.map(|first| first.defined().to_vec()) else {
            alike.extend(is_worth_sharing(&equation).then_some(node.equations.len()));
            node.equations.push(equation);
            continue;
        };
        any = true;
        tally.note(match equation {
            Equation::Def { .. } => DEFINITION,
            Equation::Fby { .. } => DELAY,
            Equation::Call { .. } => CALL,
        });
        let copies = equation.defined().iter().zip(first);
        node.equations.extend(copies.map(|(&var, x)| Equation::Def { var, rhs: Control::Expr(Expr::Var(x)) }));
    }
    any
}

fn is_worth_sharing(equation: &Equation) -> bool {
    !matches!(equation, Equation::Def { rhs: Control::Expr(expr), .. } if !matches!(expr.unsampled(), Expr::Op(..)))
}

fn same(vars: &Vars, a: &Equation, b: &Equation) -> bool {
    let are_alike = match (a, b) {
        (Equation::Def { rhs: a, .. }, Equation::Def { rhs: b, .. }) => a == b,
        (Equation::Fby { first, next, .. }, Equation::Fby { first: start, next: then, .. }) => {
            (first, next) == (start, then)
        }
        (
            Equation::Call { node, clock, args, restart, .. },
            Equation::Call { node: callee, clock: pace, args: inputs, restart: condition, .. },
        ) => (node, clock, args, restart) == (callee, pace, inputs, condition),
        _ => false,
    };
    // An output whose clock tests another output is on a clock of its own in each call.
    are_alike && a.defined().iter().zip(b.defined()).all(|(&x, &y)| vars[x].clock == vars[y].clock)
}

/// A number that is the same for equations that are the [`same`].
fn digest(vars: &Vars, equation: &mut Equation) -> u64 {
    let mut hasher = FxHasher::default();
    equation.defined().iter().for_each(|&x| (&vars[x].ty, vars[x].clock).hash(&mut hasher));
    match equation {
        Equation::Def { .. } => {}
        Equation::Fby { first, .. } => first.hash(&mut hasher),
        Equation::Call { node, .. } => node.hash(&mut hasher),
    }
    equation.for_each_use(&mut |x| x.hash(&mut hasher));
    equation.walk_mut(&mut |expr| match expr {
        Expr::Const(constant, _) => constant.hash(&mut hasher),
        Expr::Op(operator, _) if let Function::Scalar(op) = operator.function => op.hash(&mut hasher),
        _ => {}
    });
    hasher.finish()
}
