//! Which nodes get cases, and what those cover.

use super::{QUICK, blessed, model, says};
use crate::common::Sandbox;

const TWO_ROOTS: &str = "node up(x: int) returns (y: int); let y = x + 2; tel
node down(x: int) returns (y: int); let y = x - 3; tel\n";

#[test]
fn each_root_gets_cases_unless_one_is_chosen() {
    let sandbox = blessed(TWO_ROOTS);
    sandbox.change("+ 2", "+ 4");
    says(&sandbox.test("").expect(1), &["FAILED  s/m.up+1.in.csv", "ok      s/m.lus (node down)"]);
    assert!(!sandbox.test("--node down").expect(0).contains("up"));
    sandbox.test("--node sideways").complains(2, "no model has a node `sideways`");

    let marked = blessed(&TWO_ROOTS.replacen("let", "let --%MAIN\n", 1));
    let stated = model(TWO_ROOTS).file("s/.sheen.toml", "[main]\n'm.lus' = 'up'");
    stated.test("--bless").expect(0);
    for sandbox in [marked, stated] {
        assert!(sandbox.traces().contains("# node: up") && !sandbox.traces().contains("down"));
        says(&sandbox.test("--fail-under 60").expect(1), &["50.0% of the targets", "`down`: a case runs this node"]);
        sandbox.test("--fail-under 50").expect(0);
    }
}

#[test]
fn a_case_stays_with_its_node() {
    let sandbox = blessed("node main(x: int) returns (y: int); let y = x * 2; tel\n");
    sandbox.change("tel", "tel\nnode late(x: int) returns (y: int); let y = 0 fby x; tel");
    says(&sandbox.test("").expect(0), &["ok      s/m.lus\n", "no case runs `late`"]);
    sandbox.change("main", "double");
    says(&sandbox.test("--bless").expect(1), &["`--bless --rename main=NEW`"]);
    let before = sandbox.read("s/m.out.csv");
    sandbox.test("--bless --rename main=double").expect(0);
    says(&sandbox.test("").expect(0), &["(node double)", "(node late)"]);
    assert_eq!(sandbox.read("s/m.out.csv"), before);
}

#[test]
fn a_node_gets_cases_of_its_own_only_if_its_callers_hide_it() {
    let callee = "node sum(x: int) returns (s: int); let s = x + (0 fby s); tel\n";
    let open = blessed(&format!("{callee}node main(x: int) returns (y: int); let y = sum(x); tel"));
    assert!(!open.traces().contains("# node: sum"));
    let hidden = blessed(&format!(
        "{callee}node wire(a, b: int) returns (y: int); let y = a; tel
         node main(x: int) returns (ok: bool); let ok = wire(sum(x), x) * 0 = 0; tel"
    ));
    for (old, new) in [("0 fby s", "1 fby s"), ("y = a", "y = b")] {
        hidden.change(old, new);
        hidden.test("").expect(1);
        hidden.change(new, old);
    }
}

#[test]
fn a_library_is_tested_once_and_a_fragment_through_its_includer() {
    let sandbox = model(
        "include \"lib.lus\"\ninclude \"part.lus\"\nconst K = 2;
        node main(x: int) returns (y: int); let y = half(x) + scaled(x); tel",
    )
    .file(
        "s/lib.lus",
        "--@dialect v6\nnode half(x: int) returns (y: int); let y = x / 2; tel
            node spare(x: bool) returns (y: bool); let y = not x; tel",
    )
    .file("s/part.lus", "node scaled(x: int) returns (y: int); let y = K * x; tel")
    .file("s/types.lus", "type colour = enum { Red, Green };");
    let said = sandbox.test("--bless --coverage").expect(0);
    assert_eq!(said.matches("spare").count(), 1, "{said}");
    says(&said, &["nodes 4/4"]);
    assert!(!said.contains("part.lus") && !said.contains("types.lus"), "{said}");
    sandbox.write("s/broken.lus", "node f(");
    says(&sandbox.test("").expect(1), &["FAILED  s/broken.lus"]);
}

#[test]
fn timers_of_thousands_of_ticks_are_run_out_in_a_few_lines() {
    let timers = [
        "var n: int; let n = if go then (0 fby n) + 1 else 0; left = 12000 - n; done = n >= 12000; tel",
        "let left = 4500 fby (if go and left > 0 then left - 1 else left); done = left = 0; tel",
        "var s: int; let s = 0 fby (if go then (s + 1) mod 60 else s);
             left = 50 fby (if go and s = 59 then left - 1 else left); done = left < 0; tel",
    ];
    for body in timers {
        let sandbox = blessed(&format!("node main(go: bool) returns (left: int; done: bool); {body}"));
        let traces = sandbox.traces();
        assert!(traces.contains("(ticks)") && traces.lines().count() < 900, "{traces}");
        sandbox.change("done = ", "done = false and ");
        says(&sandbox.test("").expect(1), &["`done` of `main` is false"]);
    }
}

#[test]
fn a_row_may_stand_for_many_ticks() {
    let sandbox = Sandbox::with("node f(x: int) returns (y: int) let y = x; tel");
    let run = |rows: &str| {
        sandbox.write("in.csv", format!("x,(ticks)\n{rows}\n"));
        sandbox.sheen("run p.lus --input in.csv --format csv")
    };
    assert_eq!(run("7,2\n9..3,3\n1,").expect(0), "y\n7\n7\n9\n6\n3\n1\n");
    run("1..4,3").complains(2, "`1..4` cannot be 3 ticks in equal steps");
    run("1,0").complains(2, "line 2");
    run("1,99999999999").complains(2, "more than 10000000 ticks");
}

#[test]
fn many_files_can_be_named() {
    let sandbox = Sandbox::new();
    for n in 0..300 {
        sandbox.write(&format!("m{n}.lus"), "node f(x: int) returns (y: int) let y = x; tel");
        ["in.csv", "out.csv"]
            .iter()
            .zip(["x\n1\n", "y\n1\n"])
            .for_each(|(end, text)| sandbox.write(&format!("m{n}.{end}"), text));
    }
    says(&sandbox.shell(&format!("sheen test *.lus m7.in.csv {QUICK}")).expect(0), &["300 passed"]);
}
