//! The text of a cell to a value, with the habits of spreadsheets in mind.

use std::borrow::Cow;

use sheen_frontend::{Span, Type, Value};

/// What is known so far of the mark that a file puts before decimals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Decimals {
    /// Whether semicolons separate its cells, as they do where the mark is a comma.
    pub semicolons: bool,
    seen_comma: bool,
    seen_point: bool,
    /// Whether a point may have been one of thousands.
    seen_grouping: bool,
}

impl Decimals {
    pub fn with_semicolons(semicolons: bool) -> Decimals {
        Decimals { semicolons, ..Decimals::default() }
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

/// The value in a cell that is not empty.
pub(super) fn read(text: &str, ty: &Type, decimals: &mut Decimals, may_be_nil: bool) -> Result<Value, String> {
    let unreadable =
        |why: String| format!("cannot read `{}` as `{ty}`: {why}", text.chars().take(60).collect::<String>());
    // Word processors write their own minus sign.
    let plain = if text.contains('\u{2212}') { Cow::from(text.replace('\u{2212}', "-")) } else { text.into() };
    let plain = if ty.is_numeric() { decimals.pointed(&plain).map_err(unreadable)? } else { plain.as_ref().into() };
    match Value::parse(&plain, ty) {
        Err(_) if text == "nil" && may_be_nil => Ok(Value::nil(ty, Span::default())),
        Err(_) if text == "nil" => Err("an input cannot be `nil`: give it a value".to_owned()),
        value => value.map_err(unreadable),
    }
}

/// Whether a cell could be a value of type `ty`, or an absence.
pub(super) fn is_value(text: &str, ty: &Type) -> bool {
    matches!(text, "" | "_") || read(text, ty, &mut Decimals::with_semicolons(true), true).is_ok()
}
