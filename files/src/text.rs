//! Where bytes become text: as UTF-8, or as UTF-16 after a byte-order mark. What is neither becomes U+FFFD.

use std::io::Read;

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

/// What to say of a name or a value that has U+FFFD in it.
pub const NOT_UTF8: &str = "it has a byte that is not UTF-8: save the file as UTF-8";

/// The text of a file, or of a program's output. Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let (text, ..) = UTF_8.decode(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

/// The text of a stream, as valid UTF-8. Line ends are kept.
pub fn decoding(bytes: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().encoding(Some(UTF_8)).bom_override(true).strip_bom(true).build(bytes)
}

/// `text` with an escape, such as `\n`, for each character that would end a line or drive a terminal.
pub fn on_one_line(text: &str) -> String {
    let is_special = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    text.chars().map(|c| if is_special(c) { c.escape_debug().to_string() } else { c.to_string() }).collect()
}
