//! Bugs in the passes of `-O`.

use sheen_language::{Type, Value};
use sheen_normalize::Tally;
use sheen_normalize::nlustre::{Control, Equation, Expr, Function, Node, Program};
use sheen_normalize::optimize::inline;

use super::{Bug, bug};

/// Calls `f` on each equation, with the node as it was.
fn each(program: &mut Program, mut f: impl FnMut(&Node, &mut Equation)) {
    for node in &mut program.nodes {
        let before = node.clone();
        node.equations.iter_mut().for_each(|equation| f(&before, equation));
    }
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::When(sampled, ..) => is_constant(sampled),
        other => matches!(other, Expr::Const(..)),
    }
}

pub fn bugs() -> Vec<Bug> {
    vec![
        bug!(Inline, "a restarted node is inlined with its state", |before = Nlustre, after = Nlustre| {
            let mut careless = before.clone();
            each(&mut careless, |_, equation| {
                if let Equation::Call { restart, .. } = equation {
                    *restart = None;
                }
            });
            *after = inline::run(&careless, &mut Tally::default())
        }),
        bug!(Propagate, "a delay of a constant is taken for that constant", |_ = Nlustre, after = Nlustre| {
            each(after, |_, equation| match equation {
                Equation::Fby { var, next, .. } if is_constant(next) => {
                    *equation = Equation::Def { var: *var, rhs: Control::Expr(next.clone()) }
                }
                _ => {}
            })
        }),
        bug!(Share, "delays are shared whatever their first values", |_ = Nlustre, after = Nlustre| {
            each(after, |node, equation| {
                if let Equation::Fby { first, next, .. } = equation {
                    let alike = node.equations.iter().find_map(|other| match other {
                        Equation::Fby { first, next: then, .. } if then == next => Some(first.clone()),
                        _ => None,
                    });
                    *first = alike.unwrap_or(Value::FALSE);
                }
            })
        }),
        bug!(Prune, "what only a restart reads is taken for dead", |_ = Nlustre, after = Nlustre| {
            for node in &mut after.nodes {
                let restarts = |equation: &Equation| if let Equation::Call { restart, .. } = equation { *restart } else { None };
                let conditions: Vec<_> = node.equations.iter().filter_map(restarts).collect();
                node.equations.retain(|equation| !matches!(equation.defined(), [x] if conditions.contains(x)));
            }
        }),
        bug!(Select, "a selection of integers has its values reversed", |_ = Nlustre, after = Nlustre| {
            each(after, |_, equation| match equation {
                Equation::Def { rhs: Control::Expr(Expr::Op(operator, operands)), .. }
                    if operator.function == Function::Select && matches!(operator.ty, Type::Int(_)) =>
                {
                    operands.swap(1, 2)
                }
                _ => {}
            })
        }),
    ]
}
