//! Reductions toward a canonical form: one expression over inputs, with nothing around it that only makes a fault show.

use sheen_case::{Case, sites};
use sheen_language::lustre::{Equation, Expr, ExprKind};
use sheen_language::{Role, Var, VarId};

use crate::edit::{Proposals, changed, sweep_node, swept_first};

/// The most equations in a case that these are tried on. The other reductions are quicker on a larger one.
const MOST_EQUATIONS: usize = 12;

/// The operand at `site` among those of the main node, outside its blocks. If it is one stream, `case` with a new variable
/// for it, and the name of that.
fn named(case: &Case, site: usize) -> Option<Option<(Case, sheen_language::Name)>> {
    let is_part = |it: &sheen_case::Site| {
        it.node == case.program.main && it.parent.is_some() && it.within.is_empty() && !it.is_specification
    };
    let is_leaf = |expr: &Expr| expr.as_var().is_some() || expr.as_slow_constant().is_some();
    let all = sites(&case.program).into_iter().filter(|it| is_part(it) && !is_leaf(it.expr));
    let site = all.filter(|_| case.equations() <= MOST_EQUATIONS).nth(site)?;
    let is_closed =
        !site.expr.any(&|it| matches!(it.kind, ExprKind::Bound(..) | ExprKind::Own(..) | ExprKind::Loop(_)));
    let name = case.program.fresh(case.vars()).like("part");
    let with_variable = site.stream().filter(|_| is_closed).and_then(|stream| {
        changed(case, case.program.main, |node| {
            let x = node.vars.push(Var::new(name.clone(), Role::Local, stream.ty, stream.clock));
            // Every copy goes at once, since a fault may need them to be equal.
            node.walk_mut(&mut |expr| {
                if expr == site.expr {
                    expr.kind = ExprKind::Var(x);
                }
            });
            node.push(Equation::define(x, site.expr.clone()));
            Some(())
        })
    });
    Some(with_variable.filter(|it| sheen_language::lustre::check(&it.program).is_ok()).map(|it| (it, name)))
}

fn variable(case: &Case, name: &str) -> Option<VarId> {
    case.vars().iter().find(|(_, var)| var.name == name).map(|(x, _)| x)
}

/// Makes an operand the only output.
pub(super) fn part_as_output(case: &Case, site: usize) -> Proposals {
    let proposal = named(case, site)?.and_then(|(case, name)| {
        let (x, vars) = (variable(&case, &name)?, case.vars());
        let kept = Vec::from_iter(vars.ancestry(vars[x].clock).map(|(tested, _)| tested).chain([x]));
        changed(&case, case.program.main, |node| {
            for (y, _) in vars.iter().filter(|(_, var)| matches!(var.role, Role::Output | Role::Local)) {
                node.vars[y].role = if kept.contains(&y) { Role::Output } else { Role::Local };
            }
            node.tidy(case.program.global_names()).map(|_| sweep_node(node))
        })
    });
    Some(smaller(case, proposal))
}

/// Makes an operand an input, with the stream that it had.
pub(super) fn part_as_input(case: &Case, site: usize) -> Proposals {
    let proposal = named(case, site)?.and_then(|(case, name)| {
        let x = variable(&case, &name)?;
        changed(&case, case.program.main, |node| {
            node.retain(|block| block.as_equation().is_none_or(|it| it.lhs != [x]));
            node.vars[x].role = Role::Input;
            Some(())
        })
    });
    Some(smaller(case, proposal))
}

/// Naming an operand alone makes nothing smaller, and another reduction would undo it.
fn smaller(case: &Case, proposal: Option<Case>) -> Vec<Case> {
    let size = |case: &Case| {
        let mut count = 0;
        case.program.walk(&mut |_| count += 1);
        count
    };
    swept_first(proposal).into_iter().filter(|it| size(it) < size(case)).take(1).collect()
}
