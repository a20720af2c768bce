//! Lustre names as C names. A name is kept unless C, its library or the generated code may have a use for it.

use std::str::FromStr;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::put;

/// The keywords of C up to C23 and of GNU C, and the macros and objects in lower case of the standard headers.
const RESERVED: &[&str] = &[
    "alignas",
    "alignof",
    "and",
    "asm",
    "assert",
    "auto",
    "bool",
    "break",
    "case",
    "char",
    "complex",
    "const",
    "constexpr",
    "continue",
    "default",
    "do",
    "double",
    "else",
    "enum",
    "errno",
    "extern",
    "false",
    "float",
    "for",
    "goto",
    "i386",
    "if",
    "imaginary",
    "inline",
    "int",
    "linux",
    "long",
    "main",
    "math_errhandling",
    "noreturn",
    "nullptr",
    "offsetof",
    "register",
    "restrict",
    "return",
    "self",
    "short",
    "signed",
    "sizeof",
    "static",
    "static_assert",
    "stderr",
    "stdin",
    "stdout",
    "struct",
    "switch",
    "thread_local",
    "true",
    "typedef",
    "typeof",
    "typeof_unqual",
    "union",
    "unix",
    "unsigned",
    "void",
    "volatile",
    "while",
];

/// The keywords of C++ up to C++26 that are names in C, but for those that end in `_t`.
const CPP_KEYWORDS: &str = "and_eq bitand bitor catch class co_await co_return co_yield compl concept const_cast consteval \
constinit contract_assert decltype delete dynamic_cast explicit export friend mutable namespace new noexcept not not_eq \
operator or or_eq private protected public reinterpret_cast requires static_cast template this throw try typeid typename \
using virtual xor xor_eq";

fn is_cpp_keyword(name: &str) -> bool {
    static KEYWORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| CPP_KEYWORDS.split(' ').collect());
    KEYWORDS.contains(name)
}

/// The families of standard macros in capitals that have no underscore, by how they begin.
const MACROS: &[&str] = &[
    "E", "SIG", "PRI", "SCN", "NULL", "NAN", "INFINITY", "BUFSIZ", "FILE", "NDEBUG", "WIN", "WNO", "WST", "WEX", "WUN",
    "WCO", "NFDBITS", "MAXFLOAT",
];

/// Whether a header may define `name`. Capitals with an underscore are left to macros, and `_t` to types.
fn is_reserved(name: &str) -> bool {
    let shouts = name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().nth(1).is_none_or(|c| !c.is_ascii_lowercase());
    let is_macro = shouts
        && (name == "I"
            || name.contains('_')
            || (name.len() > 2 && MACROS.iter().any(|family| name.starts_with(family))));
    is_macro || name.ends_with("_t") || RESERVED.binary_search(&name).is_ok()
}

/// Any text as a string literal.
pub(super) fn string(text: &str) -> String {
    let escaped = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escaped).collect::<String>())
}

/// What a user may put before every name that a program exports.
#[derive(Clone, Debug, Default)]
pub struct Prefix(String);

impl Prefix {
    /// Its text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Prefix {
    type Err = String;

    fn from_str(text: &str) -> Result<Prefix, String> {
        let why = match text.chars().find(|&c| !(c.is_ascii_alphanumeric() || c == '_')) {
            Some(other) => format!("a name in C has no {other:?}"),
            None if text.starts_with(|c: char| c.is_ascii_digit()) => "no name in C begins with a digit".to_owned(),
            None if text.starts_with('_') => "C keeps the names that begin with `_` for itself".to_owned(),
            None if text.to_ascii_lowercase().starts_with("sheen_") => {
                "the generated code keeps the names that begin with `sheen_` for itself".to_owned()
            }
            None => return Ok(Prefix(text.to_owned())),
        };
        Err(format!("{why}; write a prefix such as `pump_`"))
    }
}

/// The members of a struct.
#[derive(Default)]
pub(super) struct Members {
    names: Names,
    /// The type and the name of each.
    declared: Vec<(String, String)>,
}

impl Members {
    /// Adds one, and gives its name in C.
    pub fn add(&mut self, c_type: &str, prefix: &str, wanted: &str) -> String {
        let name = self.names.unique(prefix, stem(wanted), None);
        self.declared.push((c_type.to_owned(), name.clone()));
        name
    }

    /// Their declarations. Callers in C rely on the names, so one that is a keyword of C++ has another there alone.
    pub fn declarations(mut self) -> String {
        let mut text = String::new();
        for (c_type, name) in &self.declared {
            if is_cpp_keyword(name) {
                let other = self.names.claim("", name, None);
                put!(text, "#ifdef __cplusplus\n    {c_type} {other};\n#else\n    {c_type} {name};\n#endif\n");
            } else {
                put!(text, "    {c_type} {name};\n");
            }
        }
        text
    }
}

/// `wanted`, or the closest to it that C leaves to us.
fn stem(wanted: &str) -> String {
    let mut stem = wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if stem.starts_with('_') || stem.to_ascii_lowercase().starts_with("sheen_") {
        stem.insert(0, 'v');
    } else if is_reserved(&stem) {
        stem.push('_');
    }
    stem
}

/// `wanted`, or the closest to it that both C and C++ leave to us.
fn identifier(wanted: &str) -> String {
    let stem = stem(wanted);
    if is_cpp_keyword(&stem) { stem + "_" } else { stem }
}

/// The name of a function that the user defines. It may be in use already, so it is kept wherever it can be.
pub(super) fn imported(wanted: &str) -> String {
    let name = wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let is_taken = RESERVED.binary_search(&name.as_str()).is_ok() || is_cpp_keyword(&name);
    if is_taken || name.to_ascii_lowercase().starts_with("sheen_") { identifier(&name) } else { name }
}

/// A scope of C names.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    /// For each name that was taken when it was asked for, the last number that it was given.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    /// A new name in this scope that is `prefix` and `wanted`, or close to that, and that `outer` does not have.
    pub fn claim(&mut self, prefix: &str, wanted: &str, outer: Option<&Names>) -> String {
        self.unique(prefix, identifier(wanted), outer)
    }

    /// The same for a `stem` that is fit to be a name.
    pub fn unique(&mut self, prefix: &str, stem: String, outer: Option<&Names>) -> String {
        let (wanted, taken) = (format!("{prefix}{stem}"), &self.taken);
        let mut name = wanted.clone();
        while taken.contains(&name) || outer.is_some_and(|outer| outer.taken.contains(&name)) {
            let number = self.numbers.entry(wanted.clone()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(name.clone());
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reserved_words_are_sorted_for_the_search() {
        assert!(RESERVED.is_sorted());
    }

    #[test]
    fn names_are_kept_unless_they_clash() {
        let mut names = Names::default();
        let claimed = ["OK", "Speed", "while", "while_", "int8_t", "EOF", "INT32_MAX", "_x", "sheen_add_i32", "x'"]
            .map(|name| names.claim("", name, None));
        assert_eq!(
            claimed,
            ["OK", "Speed", "while_", "while__2", "int8_t_", "EOF_", "INT32_MAX_", "v_x", "vsheen_add_i32", "x_"]
        );
    }
}
