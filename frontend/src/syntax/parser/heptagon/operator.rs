//! The operators: how each binds, and which are predefined.

use sheen_language::Op;
use sheen_language::precedence::Class;

use crate::syntax::ast::{Expr, ExprKind, Ident, TypeExpr};

/// How the infix operator `text` binds. As in OCaml, its first sign decides.
pub(super) fn class(text: &str) -> Option<Class> {
    Some(match text {
        "|" | "->" | "<<" | ">>" | "<(" | "<]" | "==" | "&&" | "||" => return None,
        "@" => Class::Concat,
        "^" => Class::Repeat,
        "or" => Class::Or,
        "and" | "&" => Class::And,
        "when" | "whenot" => Class::When,
        "lor" | "xor" => Class::Sum,
        "quo" | "mod" | "land" => Class::Product,
        "lsl" | "lsr" | "asr" => Class::Power,
        _ if text.starts_with("**") => Class::Power,
        _ if text.starts_with(['*', '/', '%']) => Class::Product,
        _ if text.starts_with(['+', '-']) => Class::Sum,
        _ if text.starts_with(['=', '<', '>', '&', '|', '$']) => Class::Order,
        _ => return None,
    })
}

/// The operator of `Pervasives` that is written `text`: what it is, how Lustre writes it, and the type of its operands
/// unless that is plain or free.
pub(super) fn predefined(text: &str) -> Option<(Op, &'static str, Option<&'static str>)> {
    let (stem, ty) = text.strip_suffix('.').map_or((text, "int"), |stem| (stem, "float"));
    let (op, spelling, ty) = match (stem, ty) {
        ("+", _) => (Op::Add, "+", Some(ty)),
        ("-", _) => (Op::Sub, "-", Some(ty)),
        ("*", _) => (Op::Mul, "*", Some(ty)),
        ("/", _) => (Op::Div, "/", Some(ty)),
        ("<", _) => (Op::Lt, "<", Some(ty)),
        ("<=", _) => (Op::Le, "<=", Some(ty)),
        (">", _) => (Op::Gt, ">", Some(ty)),
        (">=", _) => (Op::Ge, ">=", Some(ty)),
        ("~-", _) => (Op::Neg, "Lustre::uminus", Some(ty)),
        (_, "float") => return None,
        ("%", _) => (Op::Mod, "mod", Some(ty)),
        ("&&&", _) => (Op::And, "land", Some(ty)),
        ("|||", _) => (Op::Or, "lor", Some(ty)),
        ("<<<", _) => (Op::Shl, "lsl", Some(ty)),
        (">>>", _) => (Op::Shr, "lsr", Some(ty)),
        ("~~", _) => (Op::BitNot, "lnot", Some(ty)),
        ("=", _) => (Op::Eq, "=", None),
        ("<>", _) => (Op::Ne, "<>", None),
        ("&" | "and", _) => (Op::And, "and", None),
        ("or", _) => (Op::Or, "or", None),
        ("xor", _) => (Op::Xor, "xor", None),
        ("not", _) => (Op::Not, "not", None),
        ("=>", _) => (Op::Implies, "=>", None),
        ("@", _) => (Op::Concat, "|", None),
        _ => return None,
    };
    Some((op, spelling, ty))
}

/// The name of the node that defines an operator: `(++)` is `op_plus_plus`.
pub(super) fn node_name(operator: &Ident) -> Ident {
    const SIGNS: &str = "!$%&*+-./:<=>?@^|~";
    const NAMES: &str =
        "bang dollar percent amp star plus minus dot slash colon less equal greater query at hat bar tilde";
    let spelled = |sign: char| match SIGNS.chars().zip(NAMES.split(' ')).find(|(known, _)| *known == sign) {
        Some((_, name)) => format!("_{name}"),
        None => sign.to_string(),
    };
    let joint = if operator.name.starts_with(char::is_alphabetic) { "_" } else { "" };
    Ident::new(&format!("op{joint}{}", operator.name.chars().map(spelled).collect::<String>()), operator.span)
}

/// Whether `expr` has a literal beyond the greatest `int` among its operands. Heptagon's C then computes it in 64 bits, and
/// its grammar has no other cast.
pub(super) fn is_wide(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Cast(..))
}

/// The 64 bits of an `int`.
pub(super) fn widened(expr: Expr) -> Expr {
    let span = expr.span;
    match *expr.kind {
        ExprKind::Cast(wide, _) => wide,
        kind => ExprKind::Cast(kind.at(span), TypeExpr::Named(Ident::new("int64", span))).at(span),
    }
}

/// The `int` that is left of 64 bits.
pub(super) fn narrowed(wide: Expr) -> ExprKind {
    let span = wide.span;
    ExprKind::Cast(wide, TypeExpr::Named(Ident::new("int", span)))
}
