//! The text of a cell to a value, with the habits of spreadsheets in mind.

use std::borrow::Cow;

use sheen_language::{BigInt, Span, Type, Value};

/// How many characters a number may have in another base than ten.
const LONGEST_IN_ANOTHER_BASE: usize = 1 << 14;

/// How a file writes numbers, and what is known so far of the mark that it puts before decimals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Notation {
    /// Whether semicolons separate its cells, as they do where the mark is a comma.
    semicolons: bool,
    /// Whether it is in a format of Kind 2, which has other bases than ten.
    bases: bool,
    seen_comma: bool,
    seen_point: bool,
    /// Whether a point may have been one of thousands.
    seen_grouping: bool,
}

impl Notation {
    pub fn delimited_by(delimiter: u8) -> Notation {
        Notation { semicolons: delimiter == b';', ..Notation::default() }
    }

    pub fn of_kind2(self) -> Notation {
        Notation { bases: true, ..self }
    }

    /// A number or a fraction, as [`Value::parse`] reads it.
    fn plain<'t>(&mut self, text: &'t str, ty: &Type) -> Result<Cow<'t, str>, String> {
        let mut term = |text: &'t str| match self.bases.then(|| in_base_ten(text, ty)).flatten() {
            Some(decimal) => Ok(decimal.into()),
            None => self.pointed(text),
        };
        match text.split_once('/') {
            Some((above, below)) => Ok(format!("{}/{}", term(above.trim())?, term(below.trim())?).into()),
            None => term(text),
        }
    }

    /// `text` with a point for its decimal mark.
    fn pointed<'t>(&mut self, text: &'t str) -> Result<Cow<'t, str>, String> {
        let Some((before, after)) = text.split_once([',', '.']) else { return Ok(text.into()) };
        if after.contains([',', '.']) {
            return Err("it seems to have a separator of thousands: write it without".to_owned());
        }
        let digits = before.trim_start_matches(['-', '+']);
        let might_group = (1..=3).contains(&digits.len())
            && !digits.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|b| b.is_ascii_digit());
        let comma = text.contains(',');
        let doubtful = if comma { self.seen_point || !(self.seen_comma || self.semicolons) } else { self.seen_comma };
        if might_group && doubtful {
            return Err(format!(
                "it may be `{before}{after}` or `{before}.{after}`: write the one that is meant, with one decimal mark throughout"
            ));
        }
        if comma && self.seen_grouping {
            return Err(
                "it has a decimal comma, so the point in an earlier number may separate thousands: use one mark"
                    .to_owned(),
            );
        }
        self.seen_grouping |= might_group && !comma;
        *if comma { &mut self.seen_comma } else { &mut self.seen_point } = true;
        Ok(if comma { format!("{before}.{after}").into() } else { text.into() })
    }
}

/// Kind 2's `0x1F`, `-0b101`, `0o17` and `1_000`, and its real `0x1.8p-3`, in decimal.
fn in_base_ten(text: &str, ty: &Type) -> Option<String> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = &text[..text.len() - unsigned.len()];
    let (radix, body) = match unsigned.as_bytes() {
        _ if text.len() > LONGEST_IN_ANOTHER_BASE => return None,
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'o' | b'O', ..] => (8, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        _ if unsigned.contains('_') => (10, unsigned),
        _ => return None,
    };
    let (digits, exponent) = if radix == 16 && ty.is_real() {
        let (mantissa, exponent) = body.split_once(['p', 'P']).unwrap_or((body, "0"));
        let (integral, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let places = fraction.bytes().filter(u8::is_ascii_hexdigit).count() as i32;
        (format!("{integral}{fraction}"), i32::from(exponent.parse::<i16>().ok()?) - 4 * places)
    } else {
        (body.to_owned(), 0)
    };
    let number = BigInt::from_str_radix(&digits, radix).ok().filter(|_| digits.starts_with(char::is_alphanumeric))?;
    Some(match exponent.unsigned_abs() as usize {
        // A half is five tenths.
        places if exponent < 0 => format!("{sign}{}e-{places}", number * BigInt::from(5).pow(places)),
        places => format!("{sign}{}", number << places),
    })
}

/// The value in a cell that is not empty.
pub(super) fn read(text: &str, ty: &Type, notation: &mut Notation, may_be_nil: bool) -> Result<Value, String> {
    let unreadable = |why: String| {
        let why = if text.contains('\u{fffd}') { sheen_files::NOT_UTF8 } else { &why };
        format!("cannot read `{}` as `{ty}`: {why}", text.chars().take(60).collect::<String>().replace('\n', "\\n"))
    };
    // Word processors write their own minus sign.
    let plain = if text.contains('\u{2212}') { Cow::from(text.replace('\u{2212}', "-")) } else { text.into() };
    let plain = if ty.is_numeric() { notation.plain(&plain, ty).map_err(unreadable)? } else { plain.as_ref().into() };
    let is_nil = text == "?" || text == ty.nil_text();
    match Value::parse(&plain, ty) {
        _ if is_nil && may_be_nil => Ok(Value::nil(ty, Span::default())),
        Err(_) if is_nil => Err("an input cannot be `nil`: give it a value".to_owned()),
        value => value.map_err(unreadable),
    }
}

/// Whether a cell could be a value of type `ty`, or an absence.
pub(super) fn is_value(text: &str, ty: &Type) -> bool {
    matches!(text, "" | "_") || read(text, ty, &mut Notation::delimited_by(b';').of_kind2(), true).is_ok()
}

/// Whether it is one in the program's own spelling: `true` rather than `t`, and `Stop` rather than `stop`.
pub(super) fn is_spelled_plainly(text: &str, ty: &Type) -> bool {
    match ty {
        Type::Bool => matches!(text, "true" | "false" | "_"),
        Type::Enum(enumeration) => text == "_" || enumeration.constructors.iter().any(|name| name == text),
        _ => !text.is_empty() && is_value(text, ty),
    }
}
