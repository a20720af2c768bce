//! Numeric literals.

use dashu_int::UBig;
use sheen_language::lustre::{Expr, ExprKind, Notation};
use sheen_language::{BigInt, BigRational, Dialect, FloatType, IntType, Op, Span, Type, Value, limits};

use crate::Diagnostic;

/// The digits of an integer, its radix and its suffix.
fn split_integer(text: &str, octal: bool) -> (&str, u32, &str) {
    let (body, suffix) = text.split_at(text.trim_end_matches(['u', 'U', 'l', 'L']).len());
    match body.strip_prefix("0x").or_else(|| body.strip_prefix("0X")) {
        Some(digits) => (digits, 16, suffix),
        None if octal && body.len() > 1 && body.starts_with('0') => (body, 8, suffix),
        None => (body, 10, suffix),
    }
}

/// `1.8p3`, after its `0x`.
fn hexadecimal_real(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (integral, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = BigInt::from_str_radix(&format!("{integral}{fraction}"), 16).ok()?;
    let exponent = i64::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as i64;
    let scale = UBig::ONE << exponent.unsigned_abs() as usize;
    Some(if exponent < 0 { BigRational::from_parts(digits, scale) } else { (digits * scale).into() })
}

/// A literal. Under a cast to `target`, an integer need only fit that type.
pub fn literal(
    notation: Notation,
    text: &str,
    negated: bool,
    target: Option<&Type>,
    span: Span,
) -> Result<(Expr, Type), Box<Diagnostic>> {
    let hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let real = text.contains('.') || text.contains(if hexadecimal { ['p', 'P'] } else { ['e', 'E'] });
    let like_c = notation.dialect == Dialect::Velus;
    // In C, `-2147483648` is the negation of a 64-bit literal; elsewhere it is the least `int`.
    let apart = real || like_c || text.ends_with(['u', 'U', 'l', 'L']);
    let result = match real {
        _ if text.len() > limits::NUMBER_BITS / 4 => Err("it has too many digits".to_owned()),
        true => real_literal(notation, text, hexadecimal),
        false => integer_literal(notation, text, negated && !apart, target.filter(|_| !apart)),
    };
    let shown = text.get(..40).map_or(text.to_owned(), |start| format!("{start}…"));
    let (value, ty) =
        result.map_err(|why| Diagnostic::error(span, format!("cannot read the number `{shown}`: {why}")))?;
    let expr = ExprKind::Const(value, ty.clone()).at(span);
    Ok((if negated && apart { Expr::apply(Op::Neg, ty.clone(), vec![expr], span) } else { expr }, ty))
}

fn real_literal(notation: Notation, text: &str, hexadecimal: bool) -> Result<(Value, Type), String> {
    let suffixed = text.strip_suffix(['f', 'F']).filter(|body| !hexadecimal || body.contains(['p', 'P']));
    let ty = if suffixed.is_some() { Type::Float(FloatType::F32) } else { notation.dialect.real(notation.numbers) };
    let body = suffixed.unwrap_or(text);
    let value = if hexadecimal {
        Op::Cast.apply(&ty, &[hexadecimal_real(&body[2..]).ok_or("it is malformed")?.into()], Span::default())
    } else {
        Value::parse(body, &ty)?
    };
    if matches!(ty, Type::Float(_)) && value.to_double().is_some_and(f64::is_infinite) {
        return Err(format!("it is too large for `{ty}`"));
    }
    Ok((value, ty))
}

fn integer_literal(
    notation: Notation,
    text: &str,
    negated: bool,
    target: Option<&Type>,
) -> Result<(Value, Type), String> {
    use IntType::*;
    let like_c = notation.dialect == Dialect::Velus;
    let (digits, radix, suffix) = split_integer(text, like_c);
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(if radix == 8 { "a leading 0 makes it octal" } else { "it is malformed" }.to_owned());
    }
    let magnitude = BigInt::from_str_radix(digits, radix).map_err(|error| error.to_string())?;
    let number = if negated { -magnitude } else { magnitude };
    // C99 §6.4.4.1: the first type that holds it, where `long` has 64 bits.
    let sized: &[IntType] = match (suffix.to_ascii_lowercase().as_str(), radix) {
        ("", _) if !like_c => &[],
        ("", 10) => &[I32, I64],
        ("", _) => &[I32, U32, I64, U64],
        ("u", _) => &[U32, U64],
        ("l" | "ll", 10) => &[I64],
        ("l" | "ll", _) => &[I64, U64],
        ("ul" | "lu" | "ull" | "llu", _) => &[U64],
        _ => return Err(format!("`{suffix}` is no suffix")),
    };
    let plain = sized.is_empty().then(|| notation.dialect.int(notation.numbers));
    let types = plain.into_iter().chain(target.cloned()).chain(sized.iter().map(|&int| Type::Int(int)));
    let value = |ty: &Type| match ty {
        Type::Float(_) if !like_c => Some(Op::Cast.apply(ty, &[number.clone().into()], Span::default()))
            .filter(|real| real.to_double().is_some_and(f64::is_finite)),
        _ => Value::integer(ty, &number),
    };
    types.clone().find_map(|ty| Some((value(&ty)?, ty))).ok_or_else(|| {
        let widest = types.filter(Type::is_integer).last().unwrap_or_else(|| notation.dialect.int(notation.numbers));
        let bits = widest.width().map_or(0, |it| it.bits);
        format!("it does not fit the {bits} bits of `{}`", notation.ty(&widest, None))
    })
}
