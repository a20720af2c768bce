//! Values as the cells of a trace.

use std::fmt;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;

use crate::{BigInt, BigRational, FloatType, Tag, Type, Value, View, join, limits};

impl Value {
    /// The value as a trace writes it. `ty` supplies the names of constructors.
    pub fn display<'a>(&'a self, ty: &'a Type) -> impl fmt::Display + 'a {
        Cell(self, ty)
    }

    /// Reads a scalar of type `ty` from a cell, or says what such a cell should hold.
    pub fn parse(text: &str, ty: &Type) -> Result<Value, String> {
        let one_of = |words: &[&str]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
        let not_a_number = || "expected a number, such as `1.5`, `-2e3` or `1/3`".to_owned();
        match ty {
            Type::Bool if one_of(&["true", "t", "tt", "1"]) => Ok(Value::TRUE),
            Type::Bool if one_of(&["false", "f", "ff", "0"]) => Ok(Value::FALSE),
            Type::Bool => Err("expected `true` or `false`".to_owned()),
            Type::Abstract(_) => Value::parse(text, &Type::Integer),
            Type::Int(_) | Type::Bits(_) | Type::Integer => {
                let number = text.parse::<i64>().map(BigInt::from).ok().or_else(|| whole(text));
                let number = number.ok_or("expected an integer")?;
                Value::integer(ty, &number).ok_or_else(|| {
                    ty.width().map_or_else(not_a_number, |it| format!("`{ty}` goes from {} to {}", it.min(), it.max()))
                })
            }
            Type::Float(width) => {
                let fraction = || parse_rational(text);
                let value = match width {
                    FloatType::F32 => {
                        text.parse::<f32>().ok().or_else(|| Some(fraction()?.to_f32().value())).map(Value::from)
                    }
                    FloatType::F64 => {
                        text.parse::<f64>().ok().or_else(|| Some(fraction()?.to_f64().value())).map(Value::from)
                    }
                };
                let overflowed = |value: &Value| {
                    let infinite = value.to_double().is_some_and(f64::is_infinite);
                    infinite && text.bytes().any(|byte| byte.is_ascii_digit())
                };
                match value.ok_or_else(not_a_number)? {
                    value if overflowed(&value) => Err(format!("it is too large for `{ty}`")),
                    value => Ok(value),
                }
            }
            Type::Rational => parse_rational(text).map(Value::from).ok_or_else(not_a_number),
            Type::Enum(enumeration) => {
                let names = &enumeration.constructors;
                let mut alike = (0..names.len()).filter(|&n| names[n].eq_ignore_ascii_case(text));
                let only_alike = alike.next().filter(|_| alike.next().is_none());
                let position = names.iter().position(|name| name == text).or(only_alike);
                position
                    .map(|n| Value::constructor(Tag(n as u32)))
                    .ok_or_else(|| format!("expected one of {}", join(names, ", ")))
            }
            Type::Record(_) | Type::Array(_) => Err(format!("a `{ty}` takes one column for each scalar in it")),
        }
    }
}

/// An integer, also as a spreadsheet writes one: `3.0` or `1e3`. `1.000` may be a thousand, so it is none.
fn whole(text: &str) -> Option<BigInt> {
    let grouped = text.split_once('.').is_some_and(|(_, decimals)| decimals == "000");
    parse_rational(text).filter(|number| number.is_int() && !grouped).map(|number| number.into_parts().0)
}

/// Reads `-12.5e3` or `1/3` exactly.
fn parse_rational(text: &str) -> Option<BigRational> {
    if let Some((numerator, denominator)) = text.split_once('/') {
        let denominator = parse_decimal(denominator.trim()).filter(|number| !number.is_zero())?;
        return Some(parse_decimal(numerator.trim())? / denominator);
    }
    parse_decimal(text)
}

fn parse_decimal(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (integral, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{}{decimals}", integral.strip_prefix(['-', '+']).unwrap_or(integral));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - decimals.len() as i64;
    // A bit is 0.30103 digits, so any number that a run can give reads back.
    let too_large = digits.len() + exponent.unsigned_abs() as usize > 1 + limits::NUMBER_BITS * 302 / 1000;
    if too_large || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let magnitude: BigInt = digits.parse().ok()?;
    let number = if integral.starts_with('-') { -magnitude } else { magnitude };
    let scale = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    Some(if exponent < 0 { BigRational::from_parts(number, scale) } else { (number * scale).into() })
}

/// A decimal if one is exact, and else `1/3`.
fn rational_text(number: &BigRational) -> String {
    let denominator = number.denominator();
    let scale = UBig::from(10u8).pow(denominator.bit_len());
    if !(&scale % denominator).is_zero() {
        return format!("{}/{denominator}", number.numerator());
    }
    let places = denominator.bit_len();
    let digits = (number.numerator().unsigned_abs() * (scale / denominator)).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (integral, decimals) = digits.split_at(digits.len() - places);
    let sign = if *number.numerator() < BigInt::ZERO { "-" } else { "" };
    format!("{sign}{integral}.{:0<1}", decimals.trim_end_matches('0'))
}

struct Cell<'a>(&'a Value, &'a Type);

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Cell(value, ty) = *self;
        match value.view() {
            View::Bool(bit) => write!(f, "{bit}"),
            View::Int(int, bits) => write!(f, "{}", int.number(bits)),
            View::F32(x) if x.is_nan() => f.write_str("nan"),
            View::F64(x) if x.is_nan() => f.write_str("nan"),
            View::F32(x) => write!(f, "{x:?}"),
            View::F64(x) => write!(f, "{x:?}"),
            View::Integer(number) => write!(f, "{number}"),
            View::BigInteger(number) => write!(f, "{number}"),
            View::Rational(number) => f.write_str(&rational_text(number)),
            View::Enum(tag) if value.has_type(ty) => f.write_str(ty.constructor(tag)),
            View::Enum(tag) => write!(f, "#{}", tag.0),
            View::Aggregate(parts) => {
                write!(f, "[{}]", join(parts.iter().zip(ty.parts()).map(|(part, ty)| Cell(part, ty)), ", "))
            }
            View::Undefined(_) => f.write_str(ty.nil_text()),
        }
    }
}

impl Type {
    /// The text of an undefined value: `nil`, unless that is a constructor.
    pub fn nil_text(&self) -> &'static str {
        if self.constructor_names().iter().any(|name| name == "nil") { "?" } else { "nil" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::IntType;

    fn rewritten(text: &str, ty: &Type) -> Result<String, String> {
        Value::parse(text, ty).map(|value| value.display(ty).to_string())
    }

    #[test]
    fn rationals_are_decimals_when_that_is_exact() {
        for (text, shown) in [("1/3", "1/3"), ("-1/8", "-0.125"), ("2", "2.0"), ("1.50e1", "15.0"), (".001", "0.001")] {
            assert_eq!(rewritten(text, &Type::Rational).as_deref(), Ok(shown));
        }
    }

    #[test]
    fn numbers_that_would_be_misread_are_refused() {
        for text in ["256", "-1", "1.5", "1.000", "", "1_0", "0x10", "1e999999999"] {
            assert!(rewritten(text, &Type::Int(IntType::U8)).is_err(), "{text}");
        }
        assert!(rewritten("1e39", &Type::Float(FloatType::F32)).is_err());
        assert!(rewritten("1/0", &Type::Rational).is_err());
    }
}
