//! The comments that some tool reads: properties, contracts and marks. One that only looks like these is an error, since a
//! claim that is taken for a comment is never checked.

/// A comment that a tool reads. Its contents follow as tokens, up to `*)` or `*/` if it is a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Annotation {
    Main,
    Property,
    Contract,
    /// JKind's `--%IVC` and `--%REALIZABLE`: names, up to a `;`. Neither changes what is to be proved.
    Names,
    /// LustreC's `(*@ … *)` and `--@ …`: clauses of a contract.
    Clauses,
    /// It looks like one of the others.
    Misspelt,
}

/// The words after `%` or `!`.
const MARKS: [&str; 10] =
    ["property", "properties", "main", "ivc", "realizable", "contract", "guarantee", "assume", "assert", "check"];

/// The words that begin a clause.
const CLAUSES: [&str; 13] = [
    "assume",
    "guarantee",
    "require",
    "requires",
    "ensure",
    "ensures",
    "mode",
    "import",
    "var",
    "const",
    "contract",
    "observer",
    "invariant",
];

/// Whether `word` is one of `known`, but for its case or a slip.
fn resembles(word: &str, known: &[&str]) -> bool {
    let word = word.to_ascii_lowercase();
    known.iter().any(|known| strsim::damerau_levenshtein(&word, known) <= (known.len() - 3) / 3)
}

/// What the comment is that begins with `opener` and goes on with `rest`, and how much of `rest` says so.
pub(crate) fn annotation(opener: &str, rest: &str) -> Option<(Annotation, usize)> {
    let sign = rest.chars().next().filter(|sign| "%!@".contains(*sign))?;
    let is_block = opener.ends_with('*');
    let text = rest[1..].trim_start_matches(|c: char| c == ' ' || c == '\t' || (is_block && c == '\n'));
    let word = text.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_')).next()?;
    let is_close = opener != "//" && text.len() + 1 == rest.len();
    let is_statement = || text.split('\n').next().is_some_and(|line| line.contains(';'));
    let is_shouted = !word.contains(char::is_lowercase);
    Some(match (sign, word) {
        ('%' | '!', "MAIN") if is_close => (Annotation::Main, 1 + word.len()),
        ('%' | '!', "PROPERTY") if is_close => (Annotation::Property, 1 + word.len()),
        // Vélus's own examples have these two. The first claims nothing.
        ('%', "main") if is_close => return None,
        ('%', "property") if is_close && is_statement() => (Annotation::Property, 1 + word.len()),
        ('%', "IVC" | "REALIZABLE") if is_close && !is_block => (Annotation::Names, 1 + word.len()),
        ('@', "contract") if is_close && is_block => (Annotation::Contract, 1 + word.len()),
        ('@', _) if opener != "//" && CLAUSES.contains(&word) => (Annotation::Clauses, 1),
        ('@', _) if is_block && (text.starts_with("--") || text.starts_with("(*")) => (Annotation::Clauses, 1),
        _ if word.starts_with("PROPERTY") => (Annotation::Misspelt, 1),
        _ if (is_shouted || is_statement()) && (resembles(word, &MARKS) || resembles(word, &CLAUSES)) => {
            (Annotation::Misspelt, 1)
        }
        _ => return None,
    })
}
