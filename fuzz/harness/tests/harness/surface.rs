//! What the texts of a campaign have: each rewording, and each word and sign that the parser knows.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;
use sheen_case::Case;
use sheen_generate::{Config, Features};
use sheen_harness::reword::REWORDINGS;
use sheen_harness::theorems::rewording_changes_nothing;
use sheen_trace::History;

/// The productions that no case reaches, by the words that begin them, and why.
const UNREACHED: &[(&str, &str)] = &[
    ("?", "only a dump has it"),
    ("include", "`files_change_nothing` adds it"),
    ("lib prototype", "they are about C code, which a case lacks"),
    ("assumption_vars datatype from fun history match present rec set within", "they are refused by name"),
    ("0X 0x condition datatypes y x{count} {DISCARDED}{}", "they are no tokens"),
];

/// The words and the signs that the parser compares a token with.
fn terminals() -> BTreeSet<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../frontend/src/syntax/parser");
    let files =
        std::fs::read_dir(folder).unwrap().filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    let code = String::from_iter(files.map(|text| text.replace("\\\"", "").replace("'\"'", "")));
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let quoted = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
    quoted.filter(|it| !it.is_empty() && !it.contains([' ', '`', '\\'])).map(str::to_owned).collect()
}

#[test]
fn each_rewording_keeps_the_meaning_and_each_production_is_reached() {
    let mut config = Config::default();
    config.features = Features::ALL;
    let text = |index| {
        let mut case = Case::numbered(5, index, &config);
        (case.program, case.inputs) =
            (sheen_frontend::parse(&case.program.to_string()).unwrap(), case.inputs.prefix(12));
        rewording_changes_nothing(&case, &History::record(&case.program, &case.inputs), None).map(|(text, _)| text)
    };
    let pool = rayon::ThreadPoolBuilder::new().stack_size(32 << 20).build().unwrap();
    let results: Vec<_> = pool.install(|| (0..400).into_par_iter().map(text).collect());
    let mut kinds = BTreeSet::new();
    let failures = results.iter().filter_map(|it| it.as_ref().err()).filter(|it| kinds.insert(&it.kind));
    let failures = Vec::from_iter(failures.map(|it| format!("## {}", it.message)));
    assert!(failures.is_empty(), "{}", failures.join("\n"));

    let all = String::from_iter(results.into_iter().flatten());
    let unused =
        Vec::from_iter(REWORDINGS.iter().map(|it| it.name).filter(|name| !all.contains(&format!("-- {name}\n"))));
    assert!(unused.is_empty(), "{unused:?}");
    let code =
        String::from_iter(all.lines().map(|line| line.split(" -- ").next().unwrap_or_default().to_owned() + "\n"));
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let words = BTreeSet::from_iter(code.split(|c| !is_word(c)));
    let is_reached =
        |it: &String| if it.chars().all(is_word) { words.contains(it.as_str()) } else { code.contains(it) };
    let excused = BTreeSet::from_iter(UNREACHED.iter().flat_map(|(words, _)| words.split(' ')));
    let terminals = terminals();
    let missed = Vec::from_iter(terminals.iter().filter(|it| !is_reached(it) && !excused.contains(it.as_str())));
    assert!(terminals.len() > 150 && missed.is_empty(), "of {}, no case has {missed:?}", terminals.len());
}

#[test]
fn iterations_along_a_chain_of_nodes_do_not_multiply_without_end() {
    let mut config = Config::default();
    (config.features, config.dialect) = (Features::ALL, Some(sheen_language::Dialect::Heptagon));
    let programs = (0..1500).map(|index| Case::numbered(0, index, &config).program);
    let most = programs.map(|it| it.operators()[it.main.index()]).max().unwrap();
    assert!(most < 200_000, "{most}");
}
