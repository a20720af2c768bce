//! Reads the file of a target, and checks what its schema does not.

use sheen_files::store;
use sheen_generate::{Feature, Features};
use sheen_language::{Dialect, Numbers, template};
use toml::Spanned;

use super::HOLES;
use super::description::{
    Absent, Description, Dump, InputFormat, Mistake, Modules, OutputFormat, SYNONYMS, Tolerance, USUAL,
};

/// The version of the format.
const VERSION: u64 = 1;

/// What has no spelling in a target, or would make a program fault.
pub(super) const BEYOND_TARGETS: [Feature; 11] = {
    use Feature::*;
    [ByIndex, Quantifiers, Subranges, Undefined, Assertions, Properties, Lazy, Any, Names, OddWidths, AbstractTypes]
};

/// How a tool with the dialect of JKind writes what the others write otherwise.
const IN_JKIND: [(&str, &str); 6] = [
    ("with-field", "{a}{ {name} := {b} }"),
    ("array", "{type}[{size}]"),
    ("repetition", "[{elements}]"),
    ("cast-real", "floor({a})"),
    ("cast-int", "real({a})"),
    ("fby", "{a} -> (pre {b})"),
];

const PLAIN_NAME: &str = "a name has only letters, digits, `.`, `_` and `-`";

fn is_plain(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric) && name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c))
}

/// Reads and checks the text of a target.
pub(super) fn describe(text: &str) -> Result<(Description, Features), Mistake> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: u64,
    }
    let located = |error: toml::de::Error| (error.span().filter(|span| span.end > 0), error.message().to_owned());
    if let newer @ 2.. = toml::from_str::<Versioned>(text).map_err(located)?.version {
        return Err((None, store::too_new(newer, VERSION)));
    }
    let mut description: Description = toml::from_str(text).map_err(located)?;
    let require = |holds: bool, span, why: &str| if holds { Ok(()) } else { Err((Some(span), why.to_owned())) };
    for name in [Some(&description.name), description.files.program.as_ref()].into_iter().flatten() {
        require(is_plain(name.get_ref()), name.span(), PLAIN_NAME)?;
    }
    let name = &description.name;
    require(
        !name
            .get_ref()
            .parse::<sheen_backend::Stage>()
            .is_ok_and(|stage| stage > sheen_backend::Stage::Reset || stage == sheen_backend::Stage::Source),
        name.span(),
        "that is the name of a stage of Sheen",
    )?;
    if let Some(name) = &description.files.program {
        require(name.get_ref() != description.inputs_file(), name.span(), "that is the name of the file of inputs")?;
    }
    let feature = |name: &Spanned<String>| match name.get_ref().parse() {
        Ok(feature) if BEYOND_TARGETS.contains(&feature) => {
            Err((Some(name.span()), format!("no target is given programs with `{feature}`")))
        }
        feature => feature.map_err(|why| (Some(name.span()), why)),
    };
    let takes = Features::meant_by(description.takes.iter().map(feature).collect::<Result<Vec<_>, _>>()?);
    let reads = description.reads.as_ref().map(|it| it.0);
    let usual: &[_] = if description.dialect() == Dialect::Jkind { &IN_JKIND } else { &[] };
    let plain = &mut description.spellings;
    usual.iter().try_for_each(|(key, text)| plain.set(key, text)).map_err(|why| (None, why))?;
    for (key, spelling) in &description.syntax {
        plain.set(key.get_ref(), spelling.get_ref()).map_err(|why| (Some(key.span()), why))?;
    }
    let variants = description.variants.iter().map(|(name, it)| (name.as_str(), &it.syntax));
    for (name, syntax) in variants.chain([(SYNONYMS, &description.synonyms)]) {
        for (key, spelling) in syntax {
            let own = description.other_spellings.entry(name.to_owned()).or_insert_with(|| plain.clone());
            own.binding = reads;
            own.set_synonym(key.get_ref(), spelling.get_ref()).map_err(|why| (Some(key.span()), why))?;
        }
    }
    if let Some(key) = description.synonyms.keys().next() {
        require(!description.variants.contains_key(SYNONYMS), key.span(), "a variant is called `synonyms` already")?;
    }
    description.check_blocks(takes)?;
    let known: Vec<&str> =
        HOLES.into_iter().chain(["here", "sheen"]).chain(description.places.keys().map(String::as_str)).collect();
    let commands = &description.commands;
    for dump in &description.dumps {
        let Dump { command, file, .. } = dump.get_ref();
        require(command.is_some() || file.is_some(), dump.span(), "a dump has a `command`, a `file` or both")?;
    }
    if description.variants.contains_key(USUAL) {
        return Err((None, format!("`{USUAL}` is the name of the variant that `commands` gives")));
    }
    let variants = description.variants.values().flat_map(|it| [&it.compile, &it.build, &it.run]);
    let others = variants
        .chain(description.dumps.iter().map(|it| &it.get_ref().command))
        .chain(description.modules.iter().map(|it| &it.build));
    let quick = description.quick.iter().map(|it| &it.build);
    for words in [&commands.compile, &commands.build, &commands.resident]
        .into_iter()
        .chain(others)
        .flatten()
        .chain([&commands.run])
        .chain(quick)
    {
        require(!words.get_ref().is_empty(), words.span(), "a command has one word at least")?;
        words
            .get_ref()
            .iter()
            .try_for_each(|word| template::check(word, &known))
            .map_err(|why| (Some(words.span()), why))?;
    }
    if let Some(Modules { compile, each, .. }) = &description.modules {
        require(!compile.get_ref().is_empty(), compile.span(), "a command has one word at least")?;
        let known = [&known[..], &["module", "stem"]].concat();
        let mut words = compile.get_ref().iter().chain(each);
        words.try_for_each(|word| template::check(word, &known)).map_err(|why| (Some(compile.span()), why))?;
    }
    for list in description.lists.values() {
        list.get_ref().check().map_err(|why| (Some(list.span()), why))?;
    }
    let holes = [&known[..], &Vec::from_iter(description.lists.keys().map(String::as_str))].concat();
    for (name, text) in &description.templates {
        require(is_plain(name.get_ref()), name.span(), PLAIN_NAME)?;
        template::check(text.get_ref(), &holes).map_err(|why| (Some(text.span()), why))?;
    }
    let outputs = description.outputs.get_ref();
    require(outputs.file.as_deref().is_none_or(is_plain), description.outputs.span(), PLAIN_NAME)?;
    let has_use = outputs.pattern.is_none() || outputs.format == OutputFormat::Words;
    require(has_use, description.outputs.span(), "`pattern` is for the format `words`")?;
    let can_omit = matches!(outputs.format, OutputFormat::Words | OutputFormat::Json);
    require(
        can_omit || outputs.absent != Absent::Omitted,
        description.outputs.span(),
        "`omitted` is for the formats `words` and `json`",
    )?;
    let (inputs, span) = (description.inputs.get_ref(), description.inputs.span());
    let has_use =
        inputs.format == InputFormat::Words || (inputs.booleans.is_none() && inputs.absent != Absent::Omitted);
    require(has_use, span.clone(), "`booleans` and `omitted` are for the format `words`")?;
    require(!inputs.fractions || description.numbers() == Numbers::Exact, span, "`fractions` is for exact numbers")?;
    let Tolerance { absolute, relative } = outputs.tolerance;
    require(absolute >= 0.0 && relative >= 0.0, description.outputs.span(), "a tolerance is zero or more")?;
    Ok((description, takes))
}
