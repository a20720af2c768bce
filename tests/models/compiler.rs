//! A pass or a target, held to the cases.

use super::{blessed, says};

const MODEL: &str = "node main(a, b: int) returns (y: int); let y = a - b; tel";

/// A target that is Sheen itself, after a script has had the program.
fn target(script: &str) -> String {
    format!(
        r#"version = 1
name = "mine"
reads = "v6"
takes = ["fby", "calls"]
arithmetic = {{ dialect = "v6" }}
files = {{ generated = "out.lus", volatile = "-- built .*" }}
inputs = {{ format = "csv" }}
outputs = {{ format = "csv" }}
[commands]
compile = ["sh", "-c", "sed '{script}' {{file}} >out.lus; echo -- built $$ >>out.lus"]
run = ["{{sheen}}", "run", "out.lus", "--dialect", "v6", "--input", "-"]
"#
    )
}

#[test]
fn a_wrong_compiler_fails_until_its_bug_is_known() {
    for flags in ["--target t.toml", "--pass \"sed 's/ - / + /'\""] {
        let sandbox = blessed(MODEL).file("t.toml", target("s/ - / + /"));
        let test = |more: &str| sandbox.shell(&format!("sheen test s {flags} {more}"));
        says(
            &test("--findings known --junit j.xml").expect(1),
            &["FAILED  s/m.lus", "`y` of `main`", "stored as the finding"],
        );
        says(&sandbox.read("j.xml"), &["<failure"]);
        sandbox.write("s/other.lus", "--@dialect v6\nnode f(x: int) returns (y: int); let y = x; tel");
        sandbox.test("--bless").expect(0);
        says(&test("--known known --junit j.xml").expect(0), &["known   s/m.lus", "ok      s/other.lus"]);
        says(&sandbox.read("j.xml"), &["<skipped"]);
    }
}

#[test]
fn a_change_in_the_code_is_told_from_one_in_behaviour() {
    let sandbox = blessed(MODEL).file("t.toml", target(""));
    let test = |more: &str| sandbox.sheen(&format!("test s --target t.toml --code {more}"));
    says(&test("").expect(1), &["there is no snapshot of the generated code"]);
    test("--bless").expect(0);
    test("").expect(0);
    sandbox.write("t.toml", target("s/a - b/-b + a/"));
    says(
        &test("").expect(1),
        &["ok      s/m.lus", "FAILED  s/m.main.mine.code", "+node main(a, b: int) returns (y: int); let y = -b + a"],
    );
    sandbox.sheen("test s --until obc --code --bless").expect(0);
    says(&sandbox.read("s/m.main.obc.code"), &["class main"]);
}

#[test]
fn a_case_that_the_tool_cannot_take_is_no_pass() {
    let sandbox = blessed("node main(a: int^2) returns (y: int); let y = a[0]; tel");
    sandbox.write("t.toml", format!("plain-interface = true\n{}", target("")));
    says(&sandbox.sheen("test s --target t.toml").expect(2), &["untried s/m.lus", "does not take"]);
}
