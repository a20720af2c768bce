//! Planted bugs from `lower` to `schedule`.

use sheen_backend::stc::{Constraint, System};
use sheen_language::lustre::{Equation, Expr, ExprKind, Node, Program};
use sheen_language::{Clock, Op, Role, Tag, Type, Value, Var, VarId};
use sheen_normalize::{Tally, nlustre, unnest};

use super::{Bug, bug};

pub fn bugs() -> Vec<Bug> {
    vec![
        bug!(Lower, "`condact` gives its default at every inactive tick", |before = Lustre, after = Lustre| {
            added(before, after, "held", |rhs| {
                rhs.walk_mut(&mut |expr| match &mut expr.kind {
                    ExprKind::Fby(first, then) if !first[0].is_nil() => then.clone_from(first),
                    _ => {}
                });
            })
        }),
        bug!(Lower, "an inlined call loses its restart", |before = Lustre, after = Lustre| {
                   added(before, after, "pending", |rhs| {
                       if let ExprKind::Op(_, _, operands) = &mut rhs.kind {
                           let signal = operands[0].clone();
        operands[0] = ExprKind::Op(Op::Xor, Type::Bool, vec![signal.clone(), signal]).at(rhs.span);
                       }
                   })
               }),
        bug!(Unnest, "NormArg is forgotten", |_ = Lustre, after = Lustre| after.nodes.iter_mut().for_each(forget_norm_arg)),
        bug!(Unnest, "`when` is distributed into a delay", |before = Lustre, after = Lustre| {
            let mut wrong = before.clone();
            wrong.nodes.iter_mut().for_each(|node| node.walk_mut(&mut sample_inside_delay));
            *after = unnest::run(&wrong, &mut Tally::default());
        }),
        bug!(Unnest, "the second list of a `fby` is taken in reverse", |before = Lustre, after = Lustre| {
            let mut wrong = before.clone();
            for node in &mut wrong.nodes {
                node.walk_mut(&mut |expr| {
                    if let ExprKind::Fby(_, then) = &mut expr.kind {
                        then.reverse();
                    }
                });
            }
            *after = unnest::run(&wrong, &mut Tally::default());
        }),
        bug!(Init, "one initialization flag is shared across clocks", |_ = Lustre, after = Lustre| after.nodes.iter_mut().for_each(share_flags)),
        bug!(Init, "each use gets a flag of its own", |before = Lustre, after = Lustre| {
            before.nodes.iter().zip(&mut after.nodes).for_each(|(old, new)| duplicate_flag(old, new));
        }),
        bug!(Init, "the first value of a `fby` is delayed too", |before = Lustre, after = Lustre| {
            added(before, after, "init", |rhs| {
                if let ExprKind::Fby(first, then) = &mut rhs.kind {
                    first.clone_from(then);
                }
            })
        }),
        bug!(Nlustre, "a restart is dropped", |_ = Lustre, after = Nlustre| {
            for equation in after.nodes.iter_mut().flat_map(|node| &mut node.equations) {
                if let nlustre::Equation::Call { restart, .. } = equation {
                    *restart = None;
                }
            }
        }),
        bug!(Nlustre, "a sampled first value becomes zero", |_ = Lustre, after = Nlustre| {
            for node in &mut after.nodes {
                for equation in &mut node.equations {
                    match equation {
                        nlustre::Equation::Fby { var, first, .. } if node.vars[*var].clock != Clock::Base => *first = Value::default_of(&node.vars[*var].ty),
                        _ => {}
                    }
                }
            }
        }),
        bug!(Stc, "a restart is lost while its instance is inactive", |_ = Nlustre, after = Stc| after.systems.iter_mut().for_each(reset_only_when_active)),
        bug!(Schedule, "a state is written before it is read", |_ = Stc, after = Stc| {
            for system in &mut after.systems {
                swap_first(system, |system, reader, update| {
                    let mut reads = false;
                    reader.reads(&system.vars, &mut |x| reads |= update.written() == [x]);
                    reads && matches!(update, Constraint::Next { .. })
                });
            }
        }),
        bug!(Schedule, "an instance is reset after its step", |_ = Stc, after = Stc| {
            for system in &mut after.systems {
                swap_first(system, |_, reset, step| {
                    matches!((reset, step), (Constraint::Reset { instance: a, .. }, Constraint::Step { instance: b, .. }) if a == b)
                });
            }
        }),
        bug!(Schedule, "a cycle of delays is not cut", |before = Stc, after = Stc| {
            before.systems.iter().zip(&mut after.systems).for_each(|(old, new)| undo_copies(old, new));
        }),
    ]
}

/// Changes the equation of each variable that the pass has added, and named after `stem`.
fn added(before: &Program, after: &mut Program, stem: &str, change: impl Fn(&mut Expr)) {
    for (old, new) in before.nodes.iter().zip(&mut after.nodes) {
        let vars = new.vars.clone();
        let is_added = |x: &VarId| x.index() >= old.vars.count() && vars[*x].name.starts_with(stem);
        new.equations_mut()
            .filter(|equation| equation.lhs.first().is_some_and(is_added))
            .for_each(|equation| change(&mut equation.rhs[0]));
    }
}

fn forget_norm_arg(node: &mut Node) {
    let hoisted = |arg: &Expr| {
        let equation = node
            .equations()
            .find(|equation| Some(equation.lhs.as_slice()) == arg.as_var().as_ref().map(std::slice::from_ref))?;
        let is_added = node.vars[equation.lhs[0]].span.start == equation.rhs[0].span.start;
        (is_added && matches!(equation.rhs[0].unsampled().kind, ExprKind::Op(..))).then(|| equation.rhs[0].clone())
    };
    let mut changed = node.clone();
    for equation in changed.equations_mut() {
        if let ExprKind::Call(call) = &mut equation.rhs[0].kind {
            call.args.iter_mut().for_each(|arg| *arg = hoisted(arg).unwrap_or(arg.clone()));
        }
    }
    *node = changed;
}

/// `(a fby b) when c` to `(a when c) fby (b when c)`.
fn sample_inside_delay(expr: &mut Expr) {
    if let ExprKind::When(list, x, tag) = &expr.kind
        && let [Expr { kind: ExprKind::Fby(first, then), .. }] = list.as_slice()
    {
        let sampled = |list: &Vec<Expr>| vec![ExprKind::When(list.clone(), *x, *tag).at(expr.span)];
        expr.kind = ExprKind::Fby(sampled(first), sampled(then));
    }
}

fn is_flag(node: &Node, equation: &Equation) -> bool {
    let is = |list: &[Expr], value| list[0].as_slow_constant() == Some(&Value::from(value));
    matches!(&equation.rhs[0].kind, ExprKind::Fby(first, then) if is(first, true) && is(then, false))
        && node.vars[equation.lhs[0]].name.starts_with("init")
}

fn share_flags(node: &mut Node) {
    let flags = Vec::from_iter(node.equations().filter(|it| is_flag(node, it)).map(|it| it.lhs[0]));
    let vars = node.vars.clone();
    let Some(&base) = flags.iter().find(|&&x| vars[x].clock == Clock::Base) else { return };
    for Equation { lhs, rhs, span } in node.equations_mut() {
        if let Some(&x) = lhs.first().filter(|&x| flags.contains(x) && vars[*x].clock != Clock::Base) {
            rhs[0] = ExprKind::Var(base).at(*span).sampled(&vars, Clock::Base, vars[x].clock);
        }
    }
}

/// Adds a second flag on a clock whose flag is used twice.
fn duplicate_flag(old: &Node, new: &mut Node) {
    let uses = |x: VarId| new.exprs().filter(|expr| expr.any(&|part| part.as_var() == Some(x))).count();
    let shared = new.equations().find(|equation| {
        is_flag(new, equation) && equation.lhs[0].index() >= old.vars.count() && uses(equation.lhs[0]) > 1
    });
    if let Some(Equation { lhs, rhs, .. }) = shared.cloned() {
        let copy = new.vars.push(Var { name: "init_again".into(), ..new.vars[lhs[0]].clone() });
        new.push(Equation::define(copy, rhs[0].clone()));
    }
}

/// Samples the condition of each restart to the clock of its call.
fn reset_only_when_active(system: &mut System) {
    for position in 0..system.constraints.len() {
        let Constraint::Reset { instance, clock: Clock::On(condition, _) } = system.constraints[position] else {
            continue;
        };
        let (from, to) = (system.vars[condition].clock, system.constraints[position + 1].clock(&system.vars));
        if from != to && system.vars.is_within(to, from) {
            let when = |expr, (x, tag)| nlustre::Expr::When(Box::new(expr), x, tag);
            let rhs = nlustre::Control::Expr(
                system.vars.path(from, to).into_iter().fold(nlustre::Expr::Var(condition), when),
            );
            let var =
                system.vars.push(Var::new(format!("sampled_restart_{position}").into(), Role::Local, Type::Bool, to));
            system.constraints.push(Constraint::Def { var, rhs });
            system.constraints[position] = Constraint::Reset { instance, clock: Clock::On(var, Tag::TRUE) };
        }
    }
}

/// Exchanges the first two neighbours of which `test` holds.
fn swap_first(system: &mut System, test: impl Fn(&System, &Constraint, &Constraint) -> bool) {
    if let Some(position) = system.constraints.windows(2).position(|pair| test(system, &pair[0], &pair[1])) {
        system.constraints.swap(position, position + 1);
    }
}

/// Keeps the order of `new`, and the states of `old`.
fn undo_copies(old: &System, new: &mut System) {
    let original =
        |x: VarId| new.states.iter().zip(&old.states).find(|(moved, _)| moved.0 == x).map_or(x, |(_, state)| state.0);
    let uncopied = |constraint: &Constraint| match constraint.clone() {
        Constraint::Next { var, rhs } => Some(Constraint::Next { var: original(var), rhs }),
        Constraint::Def { var, .. } if old.states.iter().any(|(state, _)| *state == var) => None,
        other => Some(other),
    };
    *new = System { constraints: new.constraints.iter().filter_map(uncopied).collect(), ..old.clone() };
}
