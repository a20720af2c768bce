//! What the second release could store, and the first could not, opens whole and means the same.

use crate::common::{Sandbox, json};
use crate::stored::keeps;

/// The pass of the stored findings.
const PASS: &str = r#"'sed "s/ fby / -> /"'"#;

fn released() -> Sandbox {
    crate::release("2c8139c")
}

fn findings(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path(folder)).unwrap().map(|entry| entry.unwrap());
    let names = entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name().into_string().unwrap());
    names.map(|name| format!("{folder}/{name}")).collect()
}

#[test]
fn each_finding_fails_as_it_did() {
    let sandbox = released();
    let all = ["known", "nightly", "unfinished", "varied"].map(|folder| findings(&sandbox, folder)).concat();
    assert_eq!(all.len(), 6);
    for folder in all {
        let manifest = json(&sandbox.read(&format!("{folder}/finding.json")));
        let ran = sandbox.sheen(&format!("replay {folder}"));
        assert!(!ran.stderr.contains("another way"), "{ran:#?}");
        let first_line = manifest["message"].as_str().unwrap().lines().next().unwrap().to_owned();
        assert!(ran.expect(1).contains(&first_line), "{folder}");
    }
}

/// A trigger that cannot be read is learned again, which would hide that. So the pass here is wrong in the same way, and
/// counts its runs: one for each known finding, and one for the case.
#[test]
fn stored_triggers_are_read_and_not_learned_again() {
    let sandbox = released();
    sandbox.write("pass.sh", "echo >> runs; sed 's/ fby / -> /'");
    let flags = "--dialect velus --only reals --size small --cases 1 --jobs 1 --known known --format json";
    let report = json(&sandbox.shell(&format!("sheen fuzz --pass 'sh pass.sh' {flags}")).expect(0));
    assert!(report["known"].as_array().unwrap().iter().all(|it| it["reproduces"] == true), "{report:#}");
    let runs = sandbox.read("runs").lines().count();
    assert!(runs <= 8, "{runs} runs");
}

#[test]
fn known_findings_still_excuse_their_faults() {
    let sandbox = released();
    sandbox.shell("mv nightly/pass-* known").expect(0);
    let flags = "--dialect velus --only fby --size small --cases 30 --known known --out now --format json";
    let report = json(&sandbox.shell(&format!("sheen fuzz --pass {PASS} {flags}")).stdout);
    let known = report["known"].as_array().unwrap();
    assert!(known.len() == 4 && known.iter().all(|it| it["reproduces"] == true), "{report:#}");
    assert!(known.iter().any(|it| it["cases"].as_u64() > Some(0)), "{report:#}");
}

#[test]
fn an_unfinished_finding_is_shrunk_further() {
    let sandbox = released();
    let folder = findings(&sandbox, "unfinished").remove(0);
    let manifest = format!("{folder}/finding.json");
    assert_eq!(json(&sandbox.read(&manifest))["unfinished"], true);
    // Its pass was slow, so that the time would run out.
    sandbox.write(&manifest, sandbox.read(&manifest).replace("sleep 0.1; ", ""));
    let printed = sandbox.sheen(&format!("replay --shrink {folder}")).expect(1);
    assert!(printed.contains("from 7 equations to 1,"), "{printed}");
}

#[test]
fn reports_keep_their_triggers_their_blame_and_their_known_findings() {
    let sandbox = released();
    for folder in ["known", "nightly", "unfinished", "varied"] {
        let now = json(&sandbox.sheen(&format!("report {folder} --format json")).expect(1));
        keeps(&json(&sandbox.read(&format!("{folder}/report.json"))), &now, &[], folder);
    }
}

#[test]
fn targets_keep_their_variants_their_dumps_and_their_synonyms() {
    let sandbox = released();
    for name in ["heptagon", "kind2", "lustrec", "velus", "varied"] {
        let program = sandbox.sheen(&format!("gen --target targets/{name}.toml --seed 1")).expect(0);
        assert!(program.contains("node main("), "{program}");
    }
    let flags = "--only records,arrays --size small --cases 12 --out now";
    let printed = sandbox.sheen(&format!("fuzz --target targets/varied.toml {flags}")).expect(1);
    assert!(printed.contains("variants that fail: usual, optimized, synonyms; that pass: none"), "{printed}");
    assert!(printed.contains("the first dump that differs from the reference: unnest"), "{printed}");
}

/// They have columns such as `x.value` for an odd width, `k.id` for an abstract type, and `any_1`.
#[test]
fn traces_of_odd_widths_abstract_types_and_choices_give_the_same_values() {
    let sandbox = released();
    let values = |csv: &str| csv.split_once('\n').unwrap().1.to_owned();
    for name in ["widths", "choices"] {
        let now = sandbox.sheen(&format!("run traces/{name}.lus --input traces/{name}.in.rif --format csv")).expect(0);
        assert_eq!(values(&now), values(&sandbox.read(&format!("traces/{name}.out.csv"))), "{name}");
    }
    sandbox.write(
        "copy.lus",
        "--@dialect kind2
        type Key;
        node copy(y: uint<3>; t: sint<12>; same: bool; last_key: Key) returns (a: uint<3>; b: sint<12>; c: bool; d: Key);
        let a, b, c, d = (y, t, same, last_key); tel",
    );
    for format in ["csv", "json"] {
        let now = sandbox.sheen(&format!("run copy.lus --input traces/widths.out.{format} --format csv")).expect(0);
        assert_eq!(values(&now), values(&sandbox.read("traces/widths.out.csv")), "{format}");
    }
}

/// Among the models are two that state no dialect and that another would read otherwise, a `.ept` file that was read as
/// plain Lustre, and one whose array size has no value.
#[test]
fn searched_cases_pass_and_need_no_new_blessing() {
    let printed = released().sheen("test cases --bless").expect(0);
    assert!(!printed.contains("blessed") && printed.ends_with("11 passed, 0 failed\n"), "{printed}");
}
