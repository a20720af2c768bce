//! JSON to the tree.

use serde::Deserialize;
use sheen_backend::Language;
use sheen_frontend::{Listing, Options};
use sheen_language::lustre::Notation;
use sheen_language::{Dialect, Numbers, Span, limits};

use crate::{Res, fail, tree};

/// The version of the format.
pub(crate) const VERSION: u64 = 1;

/// The JSON Schema of a program as a tree.
pub const SCHEMA: &str = include_str!("../tree.schema.json");

/// The stack that one level of brackets may take to read.
const STACK_A_LEVEL: usize = 4 << 10;

/// What says how the rest is read. It is read first, so that a later version is refused as that.
#[derive(Default, Deserialize)]
struct Heading {
    version: Option<u64>,
    language: Option<String>,
}

pub(crate) fn name_of(language: Language) -> String {
    language.to_string().to_lowercase()
}

/// The language that a tree says it is in.
pub fn language_of_json(bytes: &[u8]) -> Option<Language> {
    let name = serde_json::from_str::<Heading>(&sheen_files::decode(bytes)).ok()?.language?;
    [Language::Lustre, Language::Nlustre, Language::Stc, Language::Obc].into_iter().find(|it| name_of(*it) == name)
}

/// How deeply the brackets of `text` nest.
fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut is_quoted, mut bytes) = (0usize, 0, false, text.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b'{' | b'[' if !is_quoted => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            b'}' | b']' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    deepest
}

fn tree(text: &str) -> Res<tree::Program> {
    let (depth, later) =
        (depth(text), |version| format!("this is version {version} of the format, and Sheen reads {VERSION}"));
    if depth > limits::NESTING {
        return fail(Span::default(), format!("this is nested more than {} deep", limits::NESTING));
    }
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let stack = (depth + 16) * STACK_A_LEVEL;
    let read = stacker::maybe_grow(stack, stack, || tree::Program::deserialize(&mut reader));
    match read.and_then(|tree| reader.end().map(|()| tree)) {
        Ok(tree::Program { version: Some(version), .. }) if version != VERSION => fail(Span::default(), later(version)),
        Ok(tree) => Ok(tree),
        Err(error) => {
            if let Some(version) =
                serde_json::from_str::<Heading>(text).unwrap_or_default().version.filter(|it| *it != VERSION)
            {
                return fail(Span::default(), later(version));
            }
            let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let start = text.floor_char_boundary(line + error.column().saturating_sub(1)) as u32;
            let message = error.to_string();
            fail(Span { start, end: start }, message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what))
        }
    }
}

/// The tree in `listing`, which is given the dialect and the numbers that the tree states, unless `options` do.
pub(crate) fn parse(listing: &mut Listing, language: Language, options: &Options) -> Res<tree::Program> {
    let tree = tree(listing.text())?;
    if let Some(name) = tree.language.as_ref().filter(|name| **name != name_of(language)) {
        return fail(Span::default(), format!("its `language` is `{name}`, and should be `{}`", name_of(language)));
    }
    fn stated<T: std::str::FromStr<Err = String>>(name: &Option<String>) -> Res<Option<T>> {
        name.as_deref().map(str::parse).transpose().or_else(|why| fail(Span::default(), why))
    }
    let dialect: Dialect = options.dialect.or(stated(&tree.dialect)?).unwrap_or(listing.notation.dialect);
    let numbers = options.numbers.or(stated(&tree.numbers)?).unwrap_or_default();
    listing.notation = Notation::new(dialect, if dialect.traits().models { numbers } else { Numbers::Machine });
    Ok(tree)
}

#[cfg(test)]
mod tests {
    /// `BLESS=1` writes it anew.
    #[test]
    fn the_published_schema_is_that_of_the_tree() {
        let schema = sheen_files::store::json(&schemars::schema_for!(crate::tree::Program));
        if std::env::var_os("BLESS").is_some() {
            return std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/tree.schema.json"), schema).unwrap();
        }
        assert_eq!(super::SCHEMA, schema);
    }
}
