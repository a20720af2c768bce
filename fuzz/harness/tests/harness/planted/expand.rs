//! Bugs in the pass `expand`, planted as the right pass on a wrong reading of its input.

use sheen_language::lustre::{Expr, ExprKind, Program};
use sheen_language::{Op, Value};
use sheen_normalize::{Tally, expand};

use super::{Bug, bug};

/// What the pass makes of a program, if it misreads each expression so.
fn misread(program: &Program, mut change: impl FnMut(&mut Expr)) -> Program {
    let mut program = program.clone();
    program.walk_mut(&mut change);
    expand::run(&program, &mut Tally::default())
}

pub fn bugs() -> Vec<Bug> {
    vec![
        bug!(Expand, "both branches of a lazy operator run", |before = Lustre, after = Lustre| {
            *after = misread(before, |expr| {
                if let ExprKind::Lazy(condition, arms) = &expr.kind {
                    expr.kind = ExprKind::Case(condition.clone(), arms.clone());
                }
            })
        }),
        bug!(Expand, "a declared constant is zero", |before = Lustre, after = Lustre| {
            *after = misread(before, |expr| {
                if let ExprKind::Named(constant) = &expr.kind {
                    expr.kind = ExprKind::Const(Value::default_of(&constant.ty), constant.ty.clone());
                }
            })
        }),
        bug!(Expand, "`any` is always zero", |before = Lustre, after = Lustre| {
            *after = misread(before, |expr| {
                if let ExprKind::Any(_, ty) = &expr.kind {
                    expr.kind = ExprKind::Const(Value::default_of(ty), ty.clone());
                }
            })
        }),
        bug!(Expand, "an unrolled iterator reads the first element each time", |_ = Lustre, after = Lustre| {
            for node in after.nodes.iter_mut().filter(|node| ["map", "fold"].iter().any(|it| node.name.starts_with(it))) {
                node.walk_mut(&mut |expr| {
                    if let ExprKind::Op(Op::Index, _, operands) = &mut expr.kind
                        && let ExprKind::Const(index, int) = &mut operands[1].kind
                    {
                        *index = Value::default_of(int);
                    }
                });
            }
        }),
    ]
}
