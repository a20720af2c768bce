//! The encodings of text files.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that a file's first bytes announce: by a byte-order mark, or by the zeros of UTF-16.
pub fn sniff_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(start), start) {
        (Some((encoding, _)), _) => Some(encoding),
        (None, [1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes a text file: UTF-8, UTF-16 or, failing those, Latin-1. Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked = || if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let (text, ..) = sniff_encoding(bytes).unwrap_or_else(unmarked).decode(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

/// `text` with an escape, such as `\n`, for each character that would end a line or drive a terminal.
pub fn on_one_line(text: &str) -> String {
    let is_special = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    text.chars().map(|c| if is_special(c) { c.escape_debug().to_string() } else { c.to_string() }).collect()
}
