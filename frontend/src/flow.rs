//! The ways that values take through control blocks, as equations for the analysis of initialization to follow.

use sheen_language::blocks::{self, Block, exported, walk};
use sheen_language::lustre::{Equation, Expr, ExprKind, Program, Property, PropertyKind};
use sheen_language::{Span, VarId};

/// The name of the properties that stand for the conditions of blocks.
pub(crate) const CONDITION: &str = "the condition of a block";

/// The program with an equation for each way that a value may take. A variable may have several, so it is not one to run.
pub(crate) fn of(program: &blocks::Program) -> Program {
    let mut flat = program.outline.clone();
    let var = |x: VarId, span: Span| ExprKind::Var(x).at(span);
    // The first tick of a branch, or of the life of a reset block, may be any tick outside.
    let later = |x: VarId, span: Span| ExprKind::Current(vec![var(x, span)], vec![var(x, span)]).at(span);
    let tested =
        |expr: &Expr| Property { kind: PropertyKind::Assert, name: Some(CONDITION.into()), expr: expr.clone() };
    for (node, blocks) in flat.nodes.iter_mut().zip(&program.blocks) {
        walk(blocks, &mut |block| {
            match block {
                Block::Equation(equation) => node.equations.push(equation.clone()),
                Block::Property(property) => node.properties.push(property.clone()),
                Block::Last(last) => {
                    let span = last.first.span;
                    let delay = ExprKind::Fby(vec![last.first.clone()], vec![var(last.var, span)]);
                    node.equations.push(Equation::define(last.last, delay.at(span)));
                }
                Block::Reset(nested, condition) => {
                    let mut unread = exported(nested);
                    block.for_each_expr(&mut |expr| {
                        expr.walk(&mut |part| unread.retain(|&x| part.mentioned() != Some(x)))
                    });
                    node.equations.extend(unread.into_iter().map(|x| Equation::define(x, later(x, condition.span))));
                    node.properties.push(tested(condition));
                }
                Block::Switch(switch) => node.properties.push(tested(&switch.tested)),
                Block::Local(..) | Block::Automaton(_) => {}
            }
            for defined in block.defines() {
                let span = node.vars[defined.var].span;
                node.equations.extend(defined.last.map(|last| Equation::define(defined.var, var(last, span))));
            }
            for branch in block.branches() {
                let own = branch.defined();
                node.equations.extend(branch.aliases.iter().map(|alias| match own.contains_key(&alias.outer) {
                    true => Equation::define(alias.outer, later(alias.inner, branch.span)),
                    false => Equation::define(alias.inner, var(alias.outer, branch.span)),
                }));
                node.properties.extend(branch.transitions.iter().map(|transition| tested(&transition.condition)));
            }
        });
    }
    flat
}
