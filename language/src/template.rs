//! Text with holes. A hole is a word in braces, such as `{name}`; any other brace is just a brace.

/// The pieces of a template: some text, and then the hole after it, if there is one.
pub fn pieces(mut rest: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    std::iter::from_fn(move || {
        let hole = |(open, _): (usize, _)| {
            let name = rest[open + 1..].split_once('}')?.0;
            let is_word = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
            is_word.then_some((open, name))
        };
        let (piece, after) = match rest.match_indices('{').find_map(hole) {
            Some((open, name)) => ((&rest[..open], Some(name)), &rest[open + name.len() + 2..]),
            None if rest.is_empty() => return None,
            None => ((rest, None), ""),
        };
        rest = after;
        Some(piece)
    })
}

/// Checks that each hole of `template` is one of `known`.
pub fn check(template: &str, known: &[&str]) -> Result<(), String> {
    match pieces(template).filter_map(|(_, hole)| hole).find(|hole| !known.contains(hole)) {
        Some(hole) if known.is_empty() => Err(format!("`{{{hole}}}` stands for nothing here")),
        Some(hole) => Err(format!("`{{{hole}}}` stands for nothing here; there is `{{{}}}`", known.join("}`, `{"))),
        None => Ok(()),
    }
}

/// `template` with each of its `holes` filled by the value at the same position. That is not searched for holes.
pub fn fill(template: &str, holes: &[&str], values: &[&str]) -> String {
    let value = |hole: &str| values.get(holes.iter().position(|name| *name == hole)?).copied();
    pieces(template).flat_map(|(text, hole)| [text, hole.and_then(value).unwrap_or_default()]).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_words_in_braces_are_holes() {
        let filled = super::fill("{ {a} } {} {b}{a}", &["a", "b"], &["{b}", "1"]);
        assert_eq!(filled, "{ {b} } {} 1{b}");
    }
}
