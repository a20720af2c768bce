//! Unary minus, which Kind 2 binds as loosely as a sum, and JKind more tightly than a product.

use sheen_language::{Op, Type};

use crate::syntax::ast::{Expr, ExprKind};

/// Whether `op` on these operands, which are of type `ty`, may have another value in JKind.
pub fn binds_otherwise_in_jkind(op: Op, operands: &[Expr], ty: &Type) -> bool {
    let rounds = |op: &Op| *op == Op::Mod || (*op == Op::Div && ty.is_integer());
    match (op, operands) {
        // `-a div b`.
        (Op::Neg, [product]) => factors(product).any(|op| rounds(&op)),
        // `a div -b * c`.
        (Op::Div | Op::Mod, [_, negation]) if let ExprKind::Op(Op::Neg, minus, negated) = &*negation.kind => {
            minus.span.start == negation.span.start && factors(&negated[0]).next().is_some()
        }
        _ => false,
    }
}

/// The operators of a product that has no parentheses around it, from the last to the first.
fn factors(mut expr: &Expr) -> impl Iterator<Item = Op> {
    std::iter::from_fn(move || match &*expr.kind {
        ExprKind::Op(op @ (Op::Mul | Op::Div | Op::Mod), _, operands) if operands[0].span.start == expr.span.start => {
            expr = &operands[0];
            Some(*op)
        }
        _ => None,
    })
}
