//! Dependencies point one way, and the reference stands on little.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use crate::common::json;

/// Each crate, with those that it may use besides whatever they may.
const LAYERS: &[(&str, &[&str])] = &[
    ("language", &[]),
    ("files", &[]),
    ("verdict", &[]),
    ("process", &["files"]),
    ("frontend", &["language", "files"]),
    ("semantics", &["language"]),
    ("flat", &["semantics"]),
    ("trace", &["flat", "files"]),
    ("normalize", &["flat"]),
    ("backend", &["normalize", "trace", "process"]),
    ("exchange", &["frontend", "backend"]),
    ("verify", &["frontend", "trace", "process", "verdict"]),
    ("explain", &["frontend", "normalize", "trace"]),
    ("inputs", &["trace"]),
    ("generate", &["inputs"]),
    ("shapes", &["generate"]),
    ("case", &["shapes"]),
    ("shrink", &["case", "frontend", "normalize"]),
    ("mutate", &["case", "frontend", "normalize"]),
    ("cause", &["shrink"]),
    ("harness", &["shrink", "exchange", "verify"]),
    ("outside", &["harness", "mutate"]),
    ("campaign", &["outside", "cause"]),
    ("cover", &["mutate", "verify"]),
    ("regression", &["campaign", "cover", "explain"]),
];

/// What each package of the workspace depends on, its tests aside.
fn dependencies() -> BTreeMap<String, BTreeSet<String>> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]).current_dir(env!("CARGO_MANIFEST_DIR"));
    let metadata = json(&String::from_utf8(cargo.output().unwrap().stdout).unwrap());
    let name = |it: &serde_json::Value| it["name"].as_str().unwrap().to_owned();
    let used = |package: &serde_json::Value| {
        package["dependencies"].as_array().unwrap().iter().filter(|it| it["kind"] != "dev").map(name).collect()
    };
    metadata["packages"].as_array().unwrap().iter().map(|package| (name(package), used(package))).collect()
}

fn may_use(user: &str, used: &str) -> bool {
    let (_, below) = LAYERS.iter().find(|(name, _)| *name == user).unwrap_or_else(|| panic!("`{user}` has no layer"));
    below.iter().any(|&next| next == used || may_use(next, used))
}

#[test]
fn each_crate_uses_only_those_below_it() {
    let all = dependencies();
    assert_eq!(all.len(), LAYERS.len() + 1);
    for (user, used) in all.iter().filter_map(|(user, used)| Some((user.strip_prefix("sheen-")?, used))) {
        for used in used.iter().filter_map(|name| name.strip_prefix("sheen-")) {
            assert!(may_use(user, used), "`{user}` may not use `{used}`");
        }
    }
}

#[test]
fn the_reference_stands_on_numbers_and_little_else() {
    let all = dependencies();
    let base: BTreeSet<&str> = all["sheen-semantics"].union(&all["sheen-language"]).map(String::as_str).collect();
    let trusted =
        ["dashu-base", "dashu-int", "dashu-ratio", "rustc-hash", "sheen-language", "smol_str", "stacker", "strum"];
    assert_eq!(base, trusted.into());
}
