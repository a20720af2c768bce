//! The slips of one token: another operator, another constant, a delay more or less.

use sheen_case::Site;
use sheen_language::lustre::{Expr, ExprKind, streams};
use sheen_language::{Op, Type, Value};

/// What may stand at a site in place of what does. It has the same type and clock, but may close a cycle.
#[derive(Clone, Debug)]
pub struct Edit {
    /// What is changed, in words.
    pub what: String,
    /// The new expression.
    pub expr: Expr,
    /// Whether that is the operand of the old one.
    pub is_removal: bool,
}

/// Each operator, as it is usually written, and those that it may be mistaken for.
const OPERATORS: &[(Op, &str, &[Op])] = {
    use Op::*;
    &[
        (Lt, "<", &[Le, Gt]),
        (Le, "<=", &[Lt, Ge]),
        (Gt, ">", &[Ge, Lt]),
        (Ge, ">=", &[Gt, Le]),
        (Eq, "=", &[Ne]),
        (Ne, "<>", &[Eq]),
        (Add, "+", &[Sub]),
        (Sub, "-", &[Add]),
        (Mul, "*", &[Add]),
        (Div, "/", &[Mul]),
        (DivEuclid, "div", &[Mul]),
        (BvDiv, "div", &[Mul]),
        (Mod, "mod", &[Div]),
        (ModEuclid, "mod", &[DivEuclid]),
        (BvMod, "mod", &[BvDiv]),
        (And, "and", &[Or]),
        (Or, "or", &[And]),
        (Xor, "xor", &[Or]),
        (Implies, "=>", &[And]),
        (Shl, "lsl", &[Shr]),
        (Shr, "lsr", &[Shl]),
        (BvShl, "lsh", &[BvShr]),
        (BvShr, "rsh", &[BvShl]),
    ]
};

/// The edits of the outermost token at `site`.
pub fn edits(site: &Site) -> Vec<Edit> {
    let edit =
        |what: &str, kind: ExprKind| Edit { what: what.to_owned(), expr: kind.at(site.expr.span), is_removal: false };
    let without =
        |token: &str, rest: &Expr| vec![Edit { what: format!("no `{token}`"), expr: rest.clone(), is_removal: true }];
    let types = |expr: &Expr| streams(site.program, site.vars(), expr).into_iter().map(|stream| stream.ty);
    match &site.expr.kind {
        _ if let ExprKind::Const(value, ty) = &site.expr.unsampled().kind => constants(site.expr, value, ty),
        ExprKind::Op(op @ (Op::Not | Op::Neg | Op::BitNot), ty, operands) if types(&operands[0]).eq([ty.clone()]) => {
            without(if *op == Op::Neg { "-" } else { "not" }, &operands[0])
        }
        ExprKind::Op(op, ty, operands) if let Some((_, old, others)) = OPERATORS.iter().find(|it| it.0 == *op) => {
            let types = Vec::from_iter(operands.iter().flat_map(types));
            let fitting = OPERATORS.iter().filter(|it| it.0.accepts(site.program.dialect, &types, ty));
            let others = others.iter().filter_map(|other| fitting.clone().find(|it| it.0 == *other));
            others
                .map(|(op, new, _)| {
                    edit(&format!("`{new}` for `{old}`"), ExprKind::Op(*op, ty.clone(), operands.clone()))
                })
                .collect()
        }
        ExprKind::Fby(first, then) if first.iter().all(Expr::is_nil) => match &then[..] {
            [delayed] => without("pre", delayed),
            _ => Vec::new(),
        },
        ExprKind::Fby(first, then) => vec![edit("`->` for `fby`", ExprKind::Arrow(first.clone(), then.clone()))],
        ExprKind::Arrow(first, then) => vec![edit("`fby` for `->`", ExprKind::Fby(first.clone(), then.clone()))],
        _ => Vec::new(),
    }
}

/// The slow constant `expr`, with each number or constructor that is next to its `value`.
fn constants(expr: &Expr, value: &Value, ty: &Type) -> Vec<Edit> {
    let others = match value.tag() {
        _ if !value.is_defined() || ty.is_aggregate() => Vec::new(),
        Some(tag) => vec![Value::nth(ty, ((tag.index() + 1) % ty.tags().count()) as i64)],
        None if let Some(id) = value.to_integer().filter(|_| !ty.is_numeric()) => vec![Value::from(id + 1)],
        None => [Op::Add, Op::Sub].map(|op| op.apply(ty, &[value.clone(), Value::nth(ty, 1)], expr.span)).into(),
    };
    let edit = |other: Value| {
        let mut expr = expr.clone();
        expr.walk_mut(&mut |part| {
            if let ExprKind::Const(value, _) = &mut part.kind {
                *value = other.clone();
            }
        });
        Edit { what: format!("`{}` for `{}`", other.display(ty), value.display(ty)), expr, is_removal: false }
    };
    others.into_iter().filter(|other| other != value).map(edit).collect()
}
