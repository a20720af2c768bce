//! Where in an outside compiler a fault is, and the faults that a plain run does not show.

use crate::common::{Sandbox, has, json};
use crate::targets::{TARGET, faulty, findings};

const PLUS_FOR_MINUS: &str = "sed -i.old 's/ - / + /' program.lus";

#[test]
fn a_finding_says_which_variants_fail_and_is_replayed_with_its_own() {
    let sandbox = faulty(Sandbox::new(), &format!("case \"$*\" in *' -O '*) {PLUS_FOR_MINUS}; esac"), "");
    let found = findings(&sandbox, "--cases 60 --only fby");
    assert!(found.iter().all(|it| it["blame"][0] == "variants that fail: optimized; that pass: usual"), "{found:#?}");
    sandbox.sheen(&format!("replay {}", found[0]["path"].as_str().unwrap())).expect(1);
}

#[test]
fn a_finding_names_the_first_dump_that_is_wrong() {
    let edit =
        "sed 's/ - / + /' program.lus > edited.lus; sheen=$1; shift 3; set -- \"$sheen\" compile edited.lus \"$@\"";
    let late = format!("case \"$*\" in *unnest) ;; *init) {edit};; *) cp program.lus kept.lus; {PLUS_FOR_MINUS}; esac");
    let sandbox = faulty(Sandbox::new(), &late, "[ ! -e kept.lus ] || mv kept.lus program.lus");
    let found = findings(&sandbox, "--cases 30 --only fby");
    assert_eq!(found[0]["blame"][1], "the first dump that differs from the reference: init; right: unnest");
}

#[test]
fn a_batch_takes_one_run_of_the_tool_and_hides_no_fault() {
    let count = "echo >> \"$(dirname \"$0\")/runs\"";
    let sandbox = faulty(Sandbox::new(), count, "");
    sandbox.sheen("fuzz --target tool.toml --cases 48 --size small").expect(0);
    assert!(sandbox.read("runs").len() < 16, "{}", sandbox.read("runs").len());

    let failing = |batch: &str| {
        let sandbox = faulty(Sandbox::new(), PLUS_FOR_MINUS, "");
        sandbox.write("tool.toml", sandbox.read("tool.toml").replace("batch = 24", batch));
        Vec::from_iter(
            findings(&sandbox, "--cases 24 --only fby").iter().map(|it| [it["case"].clone(), it["cases"].clone()]),
        )
    };
    assert_eq!(failing("batch = 24"), failing(""));
}

#[test]
fn an_uninitialized_argument_in_the_code_of_a_tool_takes_the_sanitizers() {
    let sandbox = Sandbox::new().file("tool.toml", TARGET.replace("\"--main\"", "\"--main\", \"--skip\", \"arginit\""));
    sandbox.shell(&format!("cp '{}/corpus/velus/'slow_argument.* .", env!("CARGO_MANIFEST_DIR"))).expect(0);
    let line = "diff slow_argument.lus --input slow_argument.in.csv --target tool.toml";
    sandbox.sheen(line).expect(0);
    let ran = sandbox.sheen(&format!("{line} --sanitize"));
    if has("clang with MemorySanitizer", !ran.stderr.contains("MemorySanitizer is skipped")) {
        assert!(ran.expect(1).contains("use-of-uninitialized-value"));
    }
}

#[test]
fn a_tool_must_refuse_each_kind_of_invalid_program_unless_it_tolerates_that() {
    let flags = "--invalid --cases 36 --only fby,clocks";
    let strict =
        faulty(Sandbox::new(), "", "").sheen(&format!("fuzz --target tool.toml --size small {flags}")).expect(0);
    assert!(strict.contains("planted errors: 3"), "{strict}");

    let sandbox = Sandbox::new();
    let lax =
        |flags: &str| json(&sandbox.sheen(&format!("fuzz --size small --format json --out found {flags}")).expect(1));
    assert_eq!(lax(&format!("--pass cat {flags}"))["findings"].as_array().unwrap().len(), 6);

    let silent = "\"$@\" 2> said || { grep -q 'depends on itself' said || exit 1; }; exit 0";
    let sandbox = faulty(Sandbox::new(), silent, "");
    let found = findings(&sandbox, flags);
    assert!(found.len() == 1 && found[0]["theorem"] == "refuses_invalid_programs", "{found:#?}");
    sandbox.sheen(&format!("replay {}", found[0]["path"].as_str().unwrap())).expect(1);
    sandbox.write("tool.toml", format!("tolerates = ['cycle']\n{}", sandbox.read("tool.toml")));
    sandbox.sheen(&format!("fuzz --target tool.toml --size small {flags}")).expect(0);
}
