//! What RIF has no word for. A word that Verimag's tools can read stands in for it, and the pragma `#exact`, which is a
//! comment to them, gives the cell itself.

use sheen_language::{Type, Value};

/// The word that stands in for `cell`, which is an absence or a real, if it needs one.
pub(super) fn of(cell: &str) -> Option<String> {
    let nearest = match cell {
        "_" | "nan" => return Some("?".to_owned()),
        "inf" => f64::INFINITY,
        "-inf" => f64::NEG_INFINITY,
        _ if cell.contains('/') => Value::parse(cell, &Type::Rational).ok()?.to_double()?,
        _ => return None,
    };
    Some(format!("{nearest:?}").replace("inf", "1e999"))
}
