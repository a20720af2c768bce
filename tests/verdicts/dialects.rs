//! A file is read by the rules that it was written for, or not at all.

use super::{has_z3, values};
use crate::common::Sandbox;

fn node(inputs: &str, output: &str, body: &str) -> String {
    format!("node f({inputs}) returns (y: {output});\nlet\n  {body};\ntel\n")
}

#[test]
fn two_bindings_stop_every_command() {
    let sandbox = Sandbox::with(&node("a, b, c: bool", "bool", "y = a or b xor c"));
    for command in ["check", "run", "compile", "diff", "prove", "shrink --while true"] {
        let ran = sandbox.sheen(&format!("{command} p.lus"));
        for said in ["in velus: a or (b xor c)", "in v6: (a or b) xor c", "--dialect v6", "p.lus:3:7"] {
            ran.complains(2, said);
        }
    }
    assert!(sandbox.sheen("test p.lus --bless").expect(2).contains("in v6: (a or b) xor c"));
    sandbox.sheen("check p.lus --dialect v6").expect(0);
}

#[test]
fn bindings_are_compared_everywhere_and_by_their_values() {
    let status = |text: &str| Sandbox::with(text).sheen("check p.lus").status;
    assert_eq!(status(&node("x: int", "int", "y = 1 fby y * x")), 2);
    assert_eq!(status(&node("x: int", "bool", "y = -x div 2 > 0; --%PROPERTY y")), 2);
    assert_eq!(status(&node("x: int", "bool", "y = true; assert x > 1 or x < 0 xor y")), 2);
    assert_eq!(status(&node("x: int; a, b: bool", "int", "y = if not a = b then -x * 3 else -2 * x * x")), 0);
}

#[test]
fn a_run_stops_where_the_dialects_part() {
    let sandbox =
        Sandbox::with(&node("x: int", "int", "y = x mod 3")).file("up.csv", "x\n4\n5\n").file("down.csv", "x\n4\n-5\n");
    assert_eq!(values(&sandbox, "p.lus --input up.csv"), "y 1 2");
    let ran = sandbox.sheen("run p.lus --input down.csv");
    ["at tick 1", "in velus: `y` is -2", "in kind2: `y` is 1"].iter().for_each(|said| ran.complains(2, said));
    sandbox.sheen("compile p.lus").complains(2, "round this division differently");
    sandbox.sheen("test p.lus --bless").expect(2);
    sandbox.write("late.lus", "const step: int;\nnode f() returns (y: int); let y = 0 -> pre y + step; tel");
    sandbox.sheen("run late.lus --const step=500000 --ticks 5000 --format csv").complains(2, "at tick 4295");
}

#[test]
fn a_yes_must_hold_in_each_dialect_that_takes_the_files() {
    let sandbox = Sandbox::with(&node("x: int", "bool", "y = x mod 2 < 0"))
        .file("q.lus", node("x: int", "bool", "y = x < 0 and x mod 2 <> 0"));
    for flags in ["", "--prove"].into_iter().filter(|flags| flags.is_empty() || has_z3()) {
        sandbox
            .sheen(&format!("diff p.lus --against q.lus {flags}"))
            .complains(2, "velus and kind2 give different answers");
        sandbox.sheen(&format!("diff p.lus --against q.lus --dialect v6 {flags}")).expect(0);
    }
}

#[test]
fn the_second_file_has_its_own_dialect() {
    let body = node("x: int", "int", "y = 1 fby x + 1");
    let sandbox = Sandbox::with(&body).file("q.lus", format!("--@dialect lustrec\n{body}")).file("other/r.lus", &body);
    sandbox.sheen("diff p.lus --dialect v6 --against q.lus").expect(1);
    sandbox.sheen("diff q.lus --against p.lus").complains(2, "states no dialect");
    sandbox.write("other/.sheen.toml", "dialect = 'velus'");
    sandbox.sheen("diff q.lus --against other/r.lus").expect(1);
}

#[test]
fn only_lustrec_has_bars_on_booleans() {
    let sandbox = Sandbox::with(&node("x: int", "int", "y = if (x > 0) && (x < 9) then 1 fby x + 1 else x / 2"))
        .file("p.in.csv", "x\n2\n3\n-3\n");
    assert_eq!(values(&sandbox, "p.lus --input p.in.csv"), "y 1 3 -1");
    sandbox.sheen("check p.lus --dialect kind2").complains(1, "`&&` does not apply");
    sandbox.sheen("test . --bless").expect(0);
    sandbox.sheen("test .").expect(0);
}

#[test]
fn a_file_of_heptagon_is_read_as_nothing_else() {
    let sandbox = Sandbox::new().file("m.ept", node("x: int", "int", "y = x div 2"));
    sandbox.sheen("check m.ept").expect(1);
    sandbox.sheen("check m.ept --dialect v6").expect(0);
}

#[test]
fn settings_hold_of_a_folder_and_those_within() {
    let program = "const k: int;\nnode g(x: int) returns (y: int); let y = k fby x + 1; tel\nnode f() returns (y: int); let y = 0; tel";
    let sandbox = Sandbox::new().file("a/b/m.lus", program).file("in.csv", "x\n5\n6\n");
    sandbox.write(
        ".sheen.toml",
        "dialect = 'lustrec'\n[constants]\nk = 1\nunused = [1.5, 2.0]\n[main]\n'**/m.lus' = 'g'\n",
    );
    assert_eq!(values(&sandbox, "a/b/m.lus --input in.csv"), "y 1 6");
    sandbox.write("a/.sheen.toml", "\u{feff}dialect = \"v6\"\r\n");
    assert_eq!(values(&sandbox, "a/b/m.lus --input in.csv"), "y 2 6");
    assert_eq!(values(&sandbox, "a/b/m.lus --input in.csv --const k=3 --dialect lustrec"), "y 3 6");
    sandbox.sheen("test a --bless").expect(0);
    assert!(sandbox.read("a/b/m.in.csv").starts_with("x\n"));
    for (text, why) in [
        ("\ndialect = 'scade'", "line 2: no dialect `scade`"),
        ("dialekt = 'v6'", "line 1: unknown field"),
        ("version = 2", "upgrade"),
    ] {
        sandbox.write("a/.sheen.toml", text);
        sandbox.sheen("check a/b/m.lus").complains(2, why);
    }
}
